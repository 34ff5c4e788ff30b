//! A week of dawns at two sites, with made-up detections in BirdNET's format.

use std::path::{Path, PathBuf};

use fastrand::Rng;

use super::pond::{self, Caller};
use super::{mono, write_wave};
use crate::base::{AtPath, Progress, Result, atomic};

/// Each has its name, and how busy it is beside the other.
const SITES: [(&str, f32); 2] = [("Marsh", 0.7), ("Wood", 1.0)];
const DAYS_OF_MAY: std::ops::Range<u8> = 4..11;
/// Each hour in which the recorders woke, with the chance of a call in each of its slots.
const HOURS: [(u8, f32); 4] = [(4, 0.35), (5, 1.0), (6, 0.8), (7, 0.45)];
/// BirdNET judges a recording in steps of this length.
const STEP_SECS: f32 = 3.0;
/// A call may come in every other step.
const SLOTS: u8 = 3;
const FILE_SECS: f32 = 2.0 * STEP_SECS * SLOTS as f32;
const HEADER: &str = "Start (s),End (s),Scientific name,Common name,Confidence\n";

/// Gives the folder of recordings and the folder of results.
pub fn write_survey(samples_folder: &Path, progress: &Progress) -> Result<Vec<PathBuf>> {
    use Caller::*;
    let callers = [
        Cuckoo, Cuckoo, Cuckoo, Cuckoo, Cuckoo, Bell, Bell, Blackbird, Blackbird, Wren, Wren, Woodpecker, Ducks, Frog,
        Drips,
    ];
    let recordings = samples_folder.join("Dawn survey");
    let results = samples_folder.join("Dawn survey by BirdNET");
    let mut random = Rng::with_seed(1);
    let visits =
        SITES.into_iter().flat_map(|site| DAYS_OF_MAY.flat_map(move |day| HOURS.map(|hour| (site, day, hour))));
    let visits = Vec::from_iter(visits);
    for (done, &((site, share), day, (hour, chance))) in visits.iter().enumerate() {
        progress.report(done as f64, visits.len() as f64)?;
        let mut calls = Vec::new();
        let mut table = HEADER.to_owned();
        for step_secs in (0..SLOTS).map(|slot| 2.0 * STEP_SECS * f32::from(slot)) {
            if random.f32() < share * chance {
                let caller = callers[random.usize(..callers.len())];
                calls.push((step_secs + 0.2, caller));
                table += &birdnet_row(caller, step_secs, &mut random);
            }
        }
        let stem = format!("{site}_202605{day:02}_{hour:02}0000");
        let samples = pond::with_calls(FILE_SECS, &calls, done as u64);
        // No call reaches a quarter of the rate, and half the rate halves what the sample takes on disk.
        let halved = Vec::from_iter(samples.chunks_exact(2).map(|pair| pair[0].midpoint(pair[1])));
        write_wave(&recordings.join(format!("{site}/{stem}.WAV")), mono(pond::FORMAT.rate_hz / 2), &halved)?;
        let path = results.join(format!("{site}/{stem}.BirdNET.results.csv"));
        atomic::replace_unless_same(&path, table.as_bytes()).at(&path)?;
    }
    Ok(vec![recordings, results])
}

/// A bird gets its own name. Any other sound is mistaken for a bird, with a lower confidence on the whole.
fn birdnet_row(caller: Caller, start_secs: f32, random: &mut Rng) -> String {
    let (names, is_right) = match caller {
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
    let confidence = if is_right { 0.3 + 0.69 * random.f32() } else { 0.1 + 0.45 * random.f32() };
    format!("{start_secs:.1},{:.1},{names},{confidence:.4}\n", start_secs + STEP_SECS)
}
