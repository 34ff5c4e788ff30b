//! Exports of clips and of labels, as the window runs them.

use std::path::PathBuf;
use std::sync::Arc;

use super::action::Action;
use super::app::App;

use super::document::Document;
use super::notice::{Notice, Notices, Tone};
use super::workers::Job;
use crate::analysis::Faults;
use crate::base::new_file::write_beside;
use crate::base::{Error, Result, text};
use crate::exchange::clips::{ClipFormat, ClipOptions, Export, Exported, album};
use crate::exchange::labels::{LabelFormat, Labels};
use crate::project::{Segment, Verdict};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Which {
    Kept,
    Unrejected,
    All,
    /// By the filter, and in the list's order.
    Listed,
    Selected,
}

impl Which {
    pub const ALL: [Self; 5] = [Self::Kept, Self::Unrejected, Self::All, Self::Listed, Self::Selected];

    pub fn label(self, document: &Document) -> &'static str {
        match self {
            Self::Kept => "Kept",
            Self::Unrejected if Self::All.is_offered(document) => "All but the rejected",
            Self::Unrejected | Self::All => "All",
            Self::Listed => "As listed",
            Self::Selected => "Selected",
        }
    }

    pub fn count(self, document: &Document) -> usize {
        let review = &document.review;
        let with = |verdict| {
            review
                .lineup
                .count(Some(verdict))
                .filter(|_| document.hides_repeats())
                .unwrap_or(review.census.count(Some(verdict)))
        };
        let all = if document.hides_repeats() {
            review.lineup.len()
        } else {
            review.segments().len() - review.suggested.len()
        };
        match self {
            Self::Kept => with(Verdict::Kept),
            Self::Unrejected => all - with(Verdict::Rejected),
            Self::All => all,
            Self::Listed => review.lineup.len(),
            Self::Selected => review.selection.count(),
        }
    }

    /// Whether it holds anything, and something else than the others.
    pub fn is_offered(self, document: &Document) -> bool {
        match self {
            Self::All => Self::Unrejected.count(document) < self.count(document),
            Self::Listed => !document.review.lineup.is_plain() && self.count(document) > 0,
            Self::Selected => {
                self.count(document) > 1 && !(document.hides_repeats() && document.selected_group().is_some())
            }
            _ => self.count(document) > 0,
        }
    }

    pub fn indices(self, document: &Document) -> Box<dyn Iterator<Item = usize> + '_> {
        let with_verdict = |wanted: fn(Option<Verdict>) -> bool| {
            let (segments, hides_repeats) = (document.segments(), document.hides_repeats());
            let counts = move |index: usize| {
                !segments[index].is_suggested() && (!hides_repeats || document.review.lineup.place_of(index).is_some())
            };
            Box::new((0..segments.len()).filter(move |&index| counts(index) && wanted(segments[index].verdict)))
        };
        match self {
            Self::Kept => with_verdict(|verdict| verdict == Some(Verdict::Kept)),
            Self::Unrejected => with_verdict(|verdict| verdict != Some(Verdict::Rejected)),
            Self::All => with_verdict(|_| true),
            Self::Listed => Box::new(document.review.listed()),
            Self::Selected => Box::new(document.review.selection.indices().into_iter()),
        }
    }

    /// Gives the segments with their numbers, on a worker: looking up 100,000 ranges would stall the window.
    pub fn gather(self, document: &Document) -> impl FnOnce() -> Vec<(usize, Segment)> + Send + use<> {
        Self::gather_these(self.indices(document).collect(), document)
    }

    pub fn gather_these(
        indices: Vec<usize>,
        document: &Document,
    ) -> impl FnOnce() -> Vec<(usize, Segment)> + Send + use<> {
        let curve = document.finishing_curve().cloned();
        let segments = Arc::clone(document.review.segments());
        move || {
            indices
                .into_iter()
                .map(|index| {
                    (
                        index + 1,
                        curve.iter().fold(segments[index].clone(), |segment, curve| segment.finished_from(curve)),
                    )
                })
                .collect()
        }
    }
}

pub struct Outcome {
    clips: Result<Faults>,
    page: Option<Result<Exported>>,
    noun: &'static str,
}

impl App {
    pub fn export_clips(&mut self, which: Which, options: ClipOptions, folder: PathBuf) {
        (self.dialog, self.preferences.clips, self.last_export_folder) = (None, options.clone(), Some(folder.clone()));
        let Some(document) = &self.document else { return };
        let (analysis, columns) = (Arc::clone(&document.analysis), document.review.layer().columns.clone());
        let (segments, padding_secs, look) =
            (which.gather(document), document.choices.tuning.padding_secs(), self.preferences.look);
        self.jobs.exporting = Some(Job::spawn("export", &self.ctx, move |progress, _| {
            let (segments, folder) = (segments(), std::path::absolute(&folder).unwrap_or(folder));
            match Export::new(&folder, options, (look.scale, look.colours), &columns) {
                Ok(mut export) => Outcome {
                    clips: export.add(&analysis, &segments, padding_secs, progress),
                    page: (export.clip_count() > 0).then(|| export.finish()),
                    noun: "clip",
                },
                Err(error) => Outcome { clips: Err(error), page: None, noun: "clip" },
            }
        }));
    }

    pub fn export_songs(&mut self, format: ClipFormat, folder: PathBuf) {
        (self.dialog, self.preferences.clips.format, self.last_export_folder) = (None, format, Some(folder.clone()));
        let Some(document) = &self.document else { return };
        let (recording, songs, mut album) = (
            Arc::clone(document.recording()),
            Which::Unrejected.gather(document),
            document.songs.settings.album.clone(),
        );
        if album.date.trim().is_empty() {
            album.date = recording.date_text();
        }
        self.jobs.exporting = Some(Job::spawn("songs", &self.ctx, move |progress, _| {
            let (songs, folder) = (
                Vec::from_iter(songs().into_iter().map(|(_, song)| song)),
                std::path::absolute(&folder).unwrap_or(folder),
            );
            match album::write(&folder, &recording, &songs, (&album, format), progress) {
                Ok(album::Written { chapters, song_count, warnings }) => Outcome {
                    clips: Ok(Faults { warnings, failures: Vec::new() }),
                    page: Some(Ok(Exported { page: chapters, clip_count: song_count })),
                    noun: "song",
                },
                Err(error) => Outcome { clips: Err(error), page: None, noun: "song" },
            }
        }));
    }

    pub fn export_labels(&mut self, which: Which, format: LabelFormat, folder: PathBuf) {
        (self.dialog, self.preferences.label_format, self.last_export_folder) = (None, format, Some(folder.clone()));
        let Some(document) = &self.document else { return };
        let (recording, columns) = (Arc::clone(document.recording()), document.review.layer().columns.clone());
        let (segments, stem) = (which.gather(document), document.recording().stem());
        self.jobs.saving = Some(Job::spawn("labels", &self.ctx, move |progress, _| {
            let mut labels = Labels { columns, segments: segments().into_iter().map(|(_, segment)| segment).collect() };
            labels.segments.sort_by(Segment::order);
            write_beside(&folder, &stem, format.extension(), |out, path| {
                format.write((out, path), &recording, &labels, progress)
            })
        }));
    }
}

impl Outcome {
    pub fn announce(self, notices: &mut Notices) {
        let is_whole = self.clips.as_ref().is_ok_and(|faults| faults.failures.is_empty());
        match self.page {
            Some(Ok(Exported { page, clip_count })) => {
                let lead = if self.clips.is_ok() { "Exported" } else { "Stopped after exporting" };
                let text = format!(
                    "{lead} {} to {}",
                    text::count(clip_count, self.noun),
                    page.parent().unwrap_or(&page).display()
                );
                let notice = Notice::new(if is_whole { Tone::Done } else { Tone::Warning }, text);
                let is_page = page.extension().is_some_and(|own| own == "html");
                let notice =
                    if is_page { notice.offering("Open the page", Action::OpenPage(page.clone())) } else { notice };
                notices.add(notice.offering("Show in folder", Action::ShowInFolder(page)));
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
