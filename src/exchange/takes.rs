//! Sorted takes as JSON and CSV, and an event as a mix, as aligned files and as a REAPER project.

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde_json::{Value, json};

use super::cell::guarded;
use super::mix;
use super::report::json_line;
use crate::audio::Recording;
use crate::base::new_file::{name_part, write_beside};
use crate::base::{AtPath, Error, Progress, Result};
use crate::takes::{self, Alignment, REASONS, Take, TakeGroup};

fn rounded(value: impl Into<f64>, decimals: i32) -> f64 {
    (value.into() * 10f64.powi(decimals)).round() / 10f64.powi(decimals) + 0.0
}

fn path_of(recording: &Recording, file: usize) -> String {
    recording.files()[file].path.to_string_lossy().into_owned()
}

/// Scripts rely on these names: add, never rename.
const LOSSES: [&str; REASONS.len()] = ["noise", "room_and_crowd", "bandwidth", "clipping"];

/// Likewise.
fn numbers(take: &Take) -> [(&'static str, f64); 5] {
    [
        ("offset", rounded(take.span.start_secs, 5)),
        ("duration", rounded(take.span.length_secs(), 5)),
        ("drift_ppm", rounded(take.drift_ppm(), 1)),
        ("quality", rounded(take.quality.quality, 2)),
        ("gain_db", rounded(take.gain_db, 1)),
    ]
}

pub fn json(out: &mut dyn Write, recording: &Recording, alignment: &Alignment, warnings: &[Error]) -> io::Result<()> {
    let take = |take: &Take| {
        let losses = Value::from_iter(LOSSES.into_iter().zip(take.quality.losses.map(|points| rounded(points, 1))));
        let numbers = numbers(take).map(|(name, number)| (name, json!(number)));
        Value::from_iter(
            [("file", json!(path_of(recording, take.file)))].into_iter().chain(numbers).chain([("losses", losses)]),
        )
    };
    let group = |event: &TakeGroup| {
        let stretches = event.stretches.iter().map(|own| {
            let ranking =
                Value::from_iter(own.ranking.iter().map(|&(member, _)| path_of(recording, event.takes[member].file)));
            json!({"start": rounded(own.span.start_secs, 5), "end": rounded(own.span.end_secs, 5), "ranking": ranking})
        });
        json!({"takes": Value::from_iter(event.takes.iter().map(take)), "stretches": Value::from_iter(stretches)})
    };
    let unmatched = Value::from_iter(alignment.unmatched.iter().map(|&file| path_of(recording, file)));
    let (groups, warnings) =
        (Value::from_iter(alignment.groups.iter().map(group)), Value::from_iter(warnings.iter().map(Error::to_string)));
    json_line(out, &json!({"groups": groups, "unmatched": unmatched, "warnings": warnings}))
}

/// An unmatched file has its name alone.
pub fn csv(out: &mut dyn Write, recording: &Recording, alignment: &Alignment) -> io::Result<()> {
    let mut csv = csv::Writer::from_writer(out);
    csv.write_record(["file", "group", "rank", "offset", "duration", "drift_ppm", "quality", "gain_db"])?;
    for (group, event) in (1u32..).zip(&alignment.groups) {
        for (rank, take) in (1u32..).zip(&event.takes) {
            let lead = [guarded(&path_of(recording, take.file)), group.to_string(), rank.to_string()];
            csv.write_record(lead.into_iter().chain(numbers(take).map(|(_, number)| number.to_string())))?;
        }
    }
    for &file in &alignment.unmatched {
        csv.write_record([guarded(&path_of(recording, file))].into_iter().chain([const { String::new() }; 7]))?;
    }
    csv.flush()
}

/// Both tables. Gives the path of the CSV.
pub fn write_tables(
    folder: &Path,
    recording: &Recording,
    alignment: &Alignment,
    warnings: &[Error],
) -> Result<PathBuf> {
    write_beside(folder, "takes", "json", |out, path| json(out, recording, alignment, warnings).at(path))?;
    write_beside(folder, "takes", "csv", |out, path| csv(out, recording, alignment).at(path))
}

/// The best-of mix with its cue list, and the REAPER project; if asked, each take as a file that starts with the group.
pub fn write_event(
    folder: &Path,
    recording: &Arc<Recording>,
    (number, event): (usize, &TakeGroup),
    has_takes: bool,
    progress: &Progress,
) -> Result<PathBuf> {
    let (stem, files) = (format!("group_{number}"), 1.0 + if has_takes { event.takes.len() as f32 } else { 0.0 });
    let part = |done: usize| progress.part(done as f32 / files..(done + 1) as f32 / files);
    let best = mix::write_into(folder, &format!("{stem}_mix"), &Arc::new(takes::best_of(recording, event)), &part(0))?;
    write_beside(folder, &stem, "rpp", |out, path| reaper(out, recording, event).at(path))?;
    for (member, take) in event.takes.iter().enumerate().filter(|_| has_takes) {
        let (mut aligned, own_stem) = (
            takes::solo(recording, event, member),
            PathBuf::from(recording.name_of_file(take.file)).with_extension(""),
        );
        aligned.parts[0].gains = [1.0; 2];
        let (aligned, stem) = (Arc::new(aligned), format!("{stem}_{}", name_part(&own_stem.to_string_lossy())));
        write_beside(folder, &stem, "wav", |out, path| {
            mix::write_wav((out, path), &aligned, &part(member + 1)).map(drop)
        })?;
    }
    Ok(best)
}

/// A track for each take, on the original file. All but the best are muted.
fn reaper(out: &mut dyn Write, recording: &Recording, event: &TakeGroup) -> io::Result<()> {
    // The format has no escape, but three kinds of quote.
    let quoted = |text: &str| {
        let text = text.replace(char::is_control, " ");
        let mark = ['"', '\'', '`'].into_iter().find(|&mark| !text.contains(mark));
        mark.map_or_else(|| format!("`{}`", text.replace('`', "'")), |mark| format!("{mark}{text}{mark}"))
    };
    writeln!(out, "<REAPER_PROJECT 0.1")?;
    for (member, take) in event.takes.iter().enumerate() {
        let (path, name) =
            (std::path::absolute(&recording.files()[take.file].path)?, quoted(&recording.name_of_file(take.file)));
        let kind = match path.extension().unwrap_or_default().to_string_lossy().to_lowercase().as_str() {
            "mp3" => "MP3",
            "flac" => "FLAC",
            "ogg" => "VORBIS",
            "opus" => "OPUS",
            "mp4" | "m4a" | "mov" | "mkv" | "webm" | "aac" => "VIDEO",
            _ => "WAVE",
        };
        writeln!(
            out,
            "  <TRACK\n    NAME {name}\n    VOLPAN {:.4} 0\n    MUTESOLO {} 0",
            10f32.powf(take.gain_db / 20.0),
            member.min(1)
        )?;
        writeln!(
            out,
            "    <ITEM\n      POSITION {:.6}\n      LENGTH {:.6}",
            take.span.start_secs,
            take.span.length_secs()
        )?;
        writeln!(out, "      NAME {name}\n      PLAYRATE {:.9} 0", take.clock.stretch.recip())?;
        writeln!(out, "      <SOURCE {kind}\n        FILE {}\n      >\n    >\n  >", quoted(&path.to_string_lossy()))?;
    }
    writeln!(out, ">")
}
