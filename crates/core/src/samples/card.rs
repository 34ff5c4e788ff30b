//! Samples from a recorder that woke by the pond once an hour: its memory card, and a survey with detections to check.

use std::path::{Path, PathBuf};

use fastrand::Rng;

use super::pond::{self, Caller, Heard};
use super::{mono, write_wave};
use crate::base::{AtPath, Progress, Result, atomic};

const FILE_SECS: f32 = 90.0;
const FIRST_HOUR: u8 = 5;
const FILES_ON_THE_CARD: u8 = 5;
const FILES_IN_THE_SURVEY: u8 = 3;
/// BirdNET judges a recording in steps of this length.
const BIRDNET_STEP_SECS: f32 = 3.0;
const BIRDNET_HEADER: &str = "Start (s),End (s),Scientific name,Common name,Confidence\n";

pub fn write_memory_card(samples_folder: &Path, progress: &Progress) -> Result<Vec<PathBuf>> {
    let card = samples_folder.join("Memory card");
    for index in 0..FILES_ON_THE_CARD {
        progress.report(index.into(), FILES_ON_THE_CARD.into())?;
        write_hour(&card, 12, FIRST_HOUR + index)?;
    }
    Ok(vec![card])
}

/// Gives the folder of recordings and the folder of results. The results are made up, in BirdNET's format.
pub fn write_survey(samples_folder: &Path, progress: &Progress) -> Result<Vec<PathBuf>> {
    let recordings = samples_folder.join("Bird survey");
    let results = samples_folder.join("BirdNET results");
    let mut random = Rng::with_seed(1);
    for index in 0..FILES_IN_THE_SURVEY {
        progress.report(index.into(), FILES_IN_THE_SURVEY.into())?;
        let (stem, heard) = write_hour(&recordings, 19, FIRST_HOUR + index)?;
        let rows = String::from_iter(heard.iter().map(|heard| birdnet_row(heard, &mut random)));
        let table = results.join(format!("{stem}.BirdNET.results.csv"));
        atomic::replace_unless_same(&table, format!("{BIRDNET_HEADER}{rows}").as_bytes()).at(&table)?;
    }
    Ok(vec![recordings, results])
}

/// Writes the recording of one hour on one day of April, named by its time as recorders do. Gives its stem and its sounds.
fn write_hour(folder: &Path, day: u8, hour: u8) -> Result<(String, Vec<Heard>)> {
    let stem = format!("202604{day:02}_{hour:02}0000");
    let (samples, heard) = pond::visit(FILE_SECS, 24 * u64::from(day) + u64::from(hour));
    write_wave(&folder.join(format!("{stem}.WAV")), mono(pond::FORMAT.rate_hz), &samples)?;
    Ok((stem, heard))
}

/// A bird gets its own name. Any other sound is mistaken for a bird, with a lower confidence on the whole.
fn birdnet_row(heard: &Heard, random: &mut Rng) -> String {
    let (names, is_right) = match heard.caller {
        Caller::Blackbird => ("Turdus merula,Eurasian Blackbird", true),
        Caller::Cuckoo => ("Cuculus canorus,Common Cuckoo", true),
        Caller::Woodpecker => ("Dendrocopos major,Great Spotted Woodpecker", true),
        Caller::Wren => ("Troglodytes troglodytes,Eurasian Wren", true),
        Caller::Ducks => ("Anas platyrhynchos,Mallard", true),
        Caller::Heron => ("Ardea cinerea,Gray Heron", true),
        Caller::Bell => ("Cuculus canorus,Common Cuckoo", false),
        Caller::Drips => ("Coturnix coturnix,Common Quail", false),
        Caller::Frog => ("Anas platyrhynchos,Mallard", false),
    };
    let confidence = if is_right { 0.5 + 0.49 * random.f32() } else { 0.15 + 0.5 * random.f32() };
    let start_secs = (heard.middle_secs / BIRDNET_STEP_SECS).floor() * BIRDNET_STEP_SECS;
    format!("{start_secs:.1},{:.1},{names},{confidence:.4}\n", start_secs + BIRDNET_STEP_SECS)
}
