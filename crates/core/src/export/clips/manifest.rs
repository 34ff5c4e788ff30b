//! A row for each clip: the columns of `--format csv`, so that it reads as a label file, then those about the clip, and
//! then the measurements.

use std::io::{self, Write};

use super::levels::Levels;
use super::section::Section;
use crate::base::cell::escape_formula;
use crate::labels::segment_table::{rounded_secs, segment_cells, segment_header};
use crate::reports::added_columns::{measurement_cells, measurement_columns};

const COLUMNS: [&str; 9] = [
    "clip",
    "picture",
    "padded_start",
    "padded_end",
    "clip_start",
    "clip_end",
    "gain_db",
    "clip_peak_db",
    "clip_loudness_lufs",
];

pub fn write(out: &mut dyn Write, sections: &[Section], columns: &[String]) -> io::Result<()> {
    let mut csv = csv::Writer::from_writer(out);
    // Labels that came from a manifest still have the clip columns of that export, which are replaced.
    let header: Vec<String> = segment_header(columns).collect();
    let own = Vec::from_iter(COLUMNS.map(str::to_owned).into_iter().chain(measurement_columns(columns)));
    let without_old_clip_columns = |cells: Vec<String>| {
        cells.into_iter().zip(&header).filter(|(_, name)| !own.contains(name)).map(|(cell, _)| cell)
    };
    csv.write_record(without_old_clip_columns(header.clone()).chain(own.clone()))?;
    for Section { recording, cards, .. } in sections {
        for card in cards {
            let padded = card.clip;
            let placed = card.placement.span;
            let times = [padded.start_secs, padded.end_secs, placed.start_secs, placed.end_secs].map(rounded_secs);
            let gain_db = (card.placement.gain_db * 100.0).round() / 100.0;
            let Levels { peak, loudness_lufs } = card.placement.levels;
            let levels = [(peak > 0.0).then(|| 20.0 * peak.log10()), loudness_lufs];
            let cells = without_old_clip_columns(segment_cells(recording, &card.segment, columns.len()).collect())
                .chain([escape_formula(&card.sound), escape_formula(&card.picture)])
                .chain(times.map(|secs| secs.to_string()))
                .chain([gain_db.to_string()])
                .chain(levels.map(|level| level.map(|level| format!("{level:.1}")).unwrap_or_default()))
                .chain(measurement_cells(card.measured.as_ref()));
            csv.write_record(cells)?;
        }
    }
    csv.flush()
}
