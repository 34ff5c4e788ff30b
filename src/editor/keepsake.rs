//! What a view can be saved as. Each is gathered from the document at once, and written on a worker.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::document::Document;
use super::preferences::SpectrogramStyle;
use super::which::ExportScope;
use crate::base::new_file::write_beside;
use crate::base::{Progress, Result};
use crate::exchange::clips::{ClipOptions, Export};
use crate::exchange::figure::Figure;
use crate::exchange::labels::{LabelFormat, Labels};
use crate::exchange::play_log::{PlayLog, clock_from_typed};
use crate::exchange::{curve_table, mix, takes};
use crate::project::Segment;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum ExportKind {
    Figure,
    Curve,
    Descriptors,
    Summary,
    Piece,
    Takes { are_aligned: bool },
    PlayLog,
}

/// Is given the folder, and says which file to show.
pub type Writing = Box<dyn FnOnce(&Path, &Progress) -> Result<PathBuf> + Send>;

impl ExportKind {
    /// A title and a sentence.
    pub fn texts(self) -> (&'static str, &'static str) {
        match self {
            Self::Figure => ("Export a figure", "A PNG of what is on view, on white, with its axes and settings."),
            Self::Curve => {
                ("Export the curve", "A CSV file of the whole curve, with the threshold and each row's segment.")
            }
            Self::Descriptors => (
                "Export the descriptors",
                "A CSV file with each segment's group, level, envelope, MFCCs, chroma and more.",
            ),
            Self::Summary => {
                ("Export the summary", "The digest as one WAV, a clip of each sound, and a page that plays them.")
            }
            Self::Takes { .. } => (
                "Export this group",
                "Its best-of mix and a REAPER project of its takes, with tables of all the groups in JSON and CSV.",
            ),
            Self::PlayLog => ("Export the play log", "All plays but the rejected, with totals, as a page and in CSV."),
            Self::Piece => ("Export the piece", "A stereo WAV, and a CSV file of what comes when."),
        }
    }

    pub fn writing(self, document: &Document, look: SpectrogramStyle) -> Option<Writing> {
        let (stem, analysis, columns) =
            (document.recording().stem(), Arc::clone(&document.analysis), document.review.layer().columns.clone());
        Some(match self {
            Self::Figure => {
                let figure = figure(document, look);
                Box::new(move |folder, progress| figure.write(folder, &format!("{stem}_figure"), progress))
            }
            Self::Curve => {
                let (curve, cut) = (Arc::clone(&document.curve), document.shown.params.cut());
                Box::new(move |folder, progress| {
                    curve_table::write(folder, &format!("{stem}_curve"), &curve, cut, progress)
                })
            }
            Self::Descriptors => {
                let (sounds, segments) =
                    (&document.sounds, ExportScope::gather_these((0..document.segments().len()).collect(), document));
                let (atlas, grouping, rows) =
                    (sounds.atlas.clone()?, sounds.grouping.clone()?, Arc::clone(&sounds.rows));
                Box::new(move |folder, progress| {
                    let labels =
                        Labels { columns, segments: segments().into_iter().map(|(_, segment)| segment).collect() };
                    let labels = labels
                        .with_descriptors(&atlas.catalogue, &grouping.numbers, |index| Some(rows[index]? as usize));
                    write_beside(folder, &format!("{stem}_descriptors"), "csv", |out, path| {
                        LabelFormat::Csv.write((out, path), &analysis.recording, &labels, progress)
                    })
                })
            }
            Self::Summary => {
                let (summary, segments) = (document.sounds.summary.clone()?, ExportScope::Listed.gather(document));
                let padding_secs =
                    if summary.excerpt.is_some() { [0.0; 2] } else { document.detection.params.padding_secs() };
                Box::new(move |folder, progress| {
                    let mut export = Export::new(folder, ClipOptions::default(), (look.scale, look.colours), &columns)?;
                    let problems = export.add(
                        &analysis,
                        &summary.excerpt.map_or_else(segments, |span| vec![(1, Segment::new(span))]),
                        padding_secs,
                        &progress.part(0.0..0.7),
                    )?;
                    problems.into_warnings()?;
                    if summary.excerpt.is_none() {
                        export.add_digest(&summary.digest, &progress.part(0.7..1.0))?;
                    }
                    Ok(export.finish()?.page)
                })
            }
            Self::Takes { are_aligned } => {
                let (alignment, (group, _)) = (document.takes.alignment.clone()?, document.takes.place()?);
                Box::new(move |folder, progress| {
                    takes::write_tables(
                        folder,
                        &analysis.recording,
                        &alignment,
                        &Vec::from_iter(analysis.recording.warnings()),
                    )?;
                    takes::write_event(
                        folder,
                        &analysis.recording,
                        (group + 1, &alignment.groups[group]),
                        are_aligned,
                        progress,
                    )
                })
            }
            Self::PlayLog => {
                let (segments, start) = (
                    Arc::clone(document.review.segments()),
                    clock_from_typed(&document.identify.settings.starts_at).ok(),
                );
                Box::new(move |folder, _| {
                    let mut log = PlayLog::default();
                    log.add(&analysis.recording, &segments, start);
                    log.write(folder)
                })
            }
            Self::Piece => {
                let (piece, seed) = (Arc::clone(document.arrangement()?), document.sounds.settings.piece.seed);
                Box::new(move |folder, progress| {
                    mix::write_into(folder, &format!("{stem}_piece_{seed}"), &piece, progress)
                })
            }
        })
    }
}

fn figure(document: &Document, look: SpectrogramStyle) -> Figure {
    Figure {
        analysis: Arc::clone(&document.analysis),
        curve: Arc::clone(&document.curve),
        params: document.shown.params.clone(),
        span: document.viewport.span(),
        axis: document.axis,
        colours: look.colours,
        step: document.step(),
        shows_low_threshold: document.study.shows_low_threshold,
        rows: document.figure_rows(),
    }
}
