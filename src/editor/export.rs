//! An export as the window runs it.

use std::path::PathBuf;
use std::sync::Arc;

use super::document::Document;
use super::notice::{Notice, Notices, Tone};
use super::preferences::Preferences;
use super::workers::Job;
use crate::analysis::{Analysis, Faults};
use crate::base::{Error, Result, Span, text};
use crate::exchange::{Export, Exported};
use crate::project::{Segment, Verdict};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Which {
    Kept,
    /// All but the rejected.
    All,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Order {
    pub which: Which,
    /// As typed.
    pub folder: String,
}

pub struct Outcome {
    analysis: Arc<Analysis>,
    verdicts: Vec<(Span, Option<Verdict>)>,
    clips: Result<Faults>,
    page: Option<Result<Exported>>,
}

impl Which {
    pub fn count(self, document: &Document) -> usize {
        match self {
            Self::Kept => document.marks.count(Verdict::Kept),
            Self::All => document.segments.len() - document.marks.count(Verdict::Rejected),
        }
    }

    fn includes(self, segment: &Segment) -> bool {
        segment.verdict.map_or(self == Self::All, |verdict| verdict == Verdict::Kept)
    }
}

pub fn start(
    ctx: &egui::Context,
    document: &Document,
    which: Which,
    folder: PathBuf,
    preferences: &Preferences,
) -> Job<Outcome> {
    let numbered = (1..).zip(&document.segments).filter(|(_, segment)| which.includes(segment));
    let segments: Vec<(usize, Segment)> = numbered.map(|(number, segment)| (number, segment.clone())).collect();
    let verdicts = document.verdicts().collect();
    let (analysis, pad_secs, look) =
        (Arc::clone(&document.analysis), document.choices.tuning.pad_secs, preferences.look);
    Job::spawn("export", ctx, move |progress, _| {
        let folder = std::path::absolute(&folder).unwrap_or(folder);
        let (clips, page) = match Export::new(&folder, pad_secs, (look.scale, look.colours)) {
            Ok(mut export) => {
                (export.add(&analysis, &segments, progress), (export.clip_count() > 0).then(|| export.finish()))
            }
            Err(error) => (Err(error), None),
        };
        Outcome { analysis, verdicts, clips, page }
    })
}

impl Outcome {
    pub fn announce(self, notices: &mut Notices, document: Option<&mut Document>) {
        let is_whole = self.clips.as_ref().is_ok_and(|faults| faults.failures.is_empty());
        if let Some(document) =
            document.filter(|document| is_whole && Arc::ptr_eq(document.recording(), &self.analysis.recording))
        {
            document.exported = self.verdicts;
        }
        match self.page {
            Some(Ok(Exported { page, clip_count })) => {
                let (lead, folder) = (
                    if self.clips.is_ok() { "Exported" } else { "Stopped after exporting" },
                    page.parent().unwrap_or(&page),
                );
                let text = format!("{lead} {} to {}", text::count(clip_count, "clip"), folder.display());
                notices.add(Notice {
                    tone: if is_whole { Tone::Done } else { Tone::Warning },
                    text,
                    details: Vec::new(),
                    page: Some(page),
                });
            }
            Some(Err(error)) => notices.report(Tone::Failure, &[error]),
            None => {}
        }
        match self.clips {
            Ok(faults) => notices.report_faults(faults),
            Err(Error::Cancelled) => {}
            Err(error) => notices.say(Tone::Failure, format!("The export failed. {error}")),
        }
    }
}
