//! A row for each clip: the columns of `--format csv`, so that it reads as a label file, and then those about the clip.

use std::io::{self, Write};

use super::levels::Levels;
use super::section::Section;
use crate::base::cell::escape_formula;
use crate::labels::segment_table::{rounded_secs, segment_cells, segment_header};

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
    let without_old_clip_columns = |cells: Vec<String>| {
        cells.into_iter().zip(&header).filter(|(_, name)| !COLUMNS.contains(&name.as_str())).map(|(cell, _)| cell)
    };
    csv.write_record(without_old_clip_columns(header.clone()).chain(COLUMNS.map(str::to_owned)))?;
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
                .chain(levels.map(|level| level.map(|level| format!("{level:.1}")).unwrap_or_default()));
            csv.write_record(cells)?;
        }
    }
    csv.flush()
}
