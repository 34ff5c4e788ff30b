//! Aligned takes as JSON and CSV, and a group of takes as a mix, as aligned files and as a REAPER project.

use std::collections::HashSet;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::reaper::{self, Track};
use super::{ExportPreset, mix};
use crate::base::cell::escape_formula;
use crate::base::new_file::{name_part, write_under_free_name};
use crate::base::{AtPath, Error, Progress, Result};
use crate::labels::segment_table::json_line;
use crate::recording::Recording;
use crate::takes::{self, Alignment, LOSS_REASONS, Take, TakeGroup};

/// How the mixes are written, and what beside them. Preferences hold these names.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct TakesExtras {
    pub preset: ExportPreset,
    /// Whether each take is also written, as a file that starts when its group does.
    pub with_aligned_takes: bool,
}

fn rounded(value: impl Into<f64>, decimals: i32) -> f64 {
    (value.into() * 10f64.powi(decimals)).round() / 10f64.powi(decimals) + 0.0
}

fn path_of(recording: &Recording, file: usize) -> String {
    recording.files()[file].path.to_string_lossy().into_owned()
}

/// The JSON names of the reasons for which a take loses quality. Scripts rely on these names: add, never rename.
const LOSS_NAMES: [&str; LOSS_REASONS.len()] = ["noise", "room_and_crowd", "bandwidth", "clipping"];

const CSV_HEADER: &str = "file,group,rank,offset,duration,drift_ppm,quality,gain_db,source_start";

/// A take's numeric fields in JSON and CSV. Scripts rely on these names: add, never rename.
fn numbers(take: &Take) -> [(&'static str, f64); 6] {
    [
        ("offset", rounded(take.span.start_secs, 5)),
        ("duration", rounded(take.span.length_secs(), 5)),
        ("drift_ppm", rounded(take.drift_ppm(), 1)),
        ("quality", rounded(take.quality.points, 2)),
        ("gain_db", rounded(take.gain_db, 1)),
        ("source_start", rounded(take.source.span.start_secs, 5)),
    ]
}

pub fn json(out: &mut dyn Write, recording: &Recording, alignment: &Alignment, warnings: &[Error]) -> io::Result<()> {
    let take = |take: &Take| {
        let losses = Value::from_iter(LOSS_NAMES.into_iter().zip(take.quality.losses.map(|points| rounded(points, 1))));
        let numbers = numbers(take).map(|(name, number)| (name, json!(number)));
        let file = ("file", json!(path_of(recording, take.source.file)));
        Value::from_iter([file].into_iter().chain(numbers).chain([("losses", losses)]))
    };
    let group_json = |group: &TakeGroup| {
        let stretches = group.stretches.iter().map(|stretch| {
            let ranking =
                Value::from_iter(stretch.ranking.iter().map(|&(member, _)| path_of(recording, group.takes[member].source.file)));
            json!({"start": rounded(stretch.span.start_secs, 5), "end": rounded(stretch.span.end_secs, 5), "ranking": ranking})
        });
        json!({"takes": Value::from_iter(group.takes.iter().map(take)), "stretches": Value::from_iter(stretches)})
    };
    let unmatched = Value::from_iter(alignment.unmatched_files().into_iter().map(|file| path_of(recording, file)));
    let groups = Value::from_iter(alignment.groups.iter().map(group_json));
    let warnings = Value::from_iter(warnings.iter().map(Error::to_string));
    json_line(out, &json!({"groups": groups, "unmatched": unmatched, "warnings": warnings}))
}

/// Writes a row for each take. The row of an unmatched file has only its name.
pub fn csv(out: &mut dyn Write, recording: &Recording, alignment: &Alignment) -> io::Result<()> {
    let mut csv = csv::Writer::from_writer(out);
    csv.write_record(CSV_HEADER.split(','))?;
    for (group_number, group) in (1u32..).zip(&alignment.groups) {
        for (rank, take) in (1u32..).zip(&group.takes) {
            let first_cells =
                [escape_formula(&path_of(recording, take.source.file)), group_number.to_string(), rank.to_string()];
            csv.write_record(first_cells.into_iter().chain(numbers(take).map(|(_, number)| number.to_string())))?;
        }
    }
    for file in alignment.unmatched_files() {
        csv.write_record([escape_formula(&path_of(recording, file))].into_iter().chain([const { String::new() }; 8]))?;
    }
    csv.flush()
}

/// Writes the JSON and the CSV table into `folder`, and gives the path of the CSV.
pub fn write_tables(
    folder: &Path,
    recording: &Recording,
    alignment: &Alignment,
    warnings: &[Error],
) -> Result<PathBuf> {
    write_under_free_name(folder, "takes", "json", |out, path| json(out, recording, alignment, warnings).at(path))?;
    write_under_free_name(folder, "takes", "csv", |out, path| csv(out, recording, alignment).at(path))
}

/// Writes a group's best-of mix with its cue list, and its REAPER project. Gives the path of the mix.
pub fn write_group(
    folder: &Path,
    recording: &Arc<Recording>,
    number: usize,
    group: &TakeGroup,
    extras: TakesExtras,
    progress: &Progress,
) -> Result<PathBuf> {
    let stem = format!("group_{number}");
    let best_takes = best_take_of_each_file(group);
    let file_count = 1 + if extras.with_aligned_takes { best_takes.len() } else { 0 };
    let part = |done: usize| progress.step(done, file_count);
    let mix_path = mix::write_into(
        folder,
        &format!("{stem}_mix"),
        &Arc::new(takes::best_of(recording, group)),
        extras.preset,
        &part(0),
    )?;
    reaper::write_into(folder, &stem, &reaper_tracks(recording, group))?;
    for (done, take) in (1..).zip(best_takes).filter(|_| extras.with_aligned_takes) {
        let aligned = Arc::new(takes::whole_file(recording, group, take.source.file));
        let take_stem = PathBuf::from(recording.name_of_file(take.source.file)).with_extension("");

        let stem = format!("{stem}_{}", name_part(&take_stem.to_string_lossy()));
        write_under_free_name(folder, &stem, extras.preset.format().extension(), |out, path| {
            mix::write(out, path, &aligned, extras.preset, &part(done)).map(drop)
        })?;
    }
    Ok(mix_path)
}

/// Writes the tables, and every group as [`write_group`] does. Gives the path of the CSV.
pub fn write_all(
    folder: &Path,
    recording: &Arc<Recording>,
    alignment: &Alignment,
    warnings: &[Error],
    extras: TakesExtras,
    progress: &Progress,
) -> Result<PathBuf> {
    let table_path = write_tables(folder, recording, alignment, warnings)?;
    for (index, group) in alignment.groups.iter().enumerate() {
        let progress = progress.step(index, alignment.groups.len());
        write_group(folder, recording, index + 1, group, extras, &progress)?;
    }
    Ok(table_path)
}

/// A file has several takes if its recorder was paused.
fn best_take_of_each_file(group: &TakeGroup) -> Vec<&Take> {
    let mut seen = HashSet::new();
    group.takes.iter().filter(|take| seen.insert(take.source.file)).collect()
}

/// A track for each file, of which all but the best are muted.
fn reaper_tracks(recording: &Arc<Recording>, group: &TakeGroup) -> Vec<Track> {
    let track = |(member, take): (usize, &Take)| Track {
        name: recording.name_of_file(take.source.file),
        gain: 10f32.powf(take.gain_db / 20.0),
        is_muted: member > 0,
        parts: takes::whole_file(recording, group, take.source.file).parts,
    };
    best_take_of_each_file(group).into_iter().enumerate().map(track).collect()
}
