//! Undo for adding files to the timeline and removing them.
//!
//! Other files put every sound at another time, so no earlier step would fit. The marks and their history are set
//! aside instead, and come back when the change of files has been undone.

use earmark_core::project::saving::FileLayout;
use earmark_core::project::{History, MarksWithHistory, ProjectSettings, UndoStep};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum FileChangeCause {
    NewEdit,
    Undo,
    Redo,
}

/// The work on a timeline at the moment when its files were changed.
pub struct TimelineWork {
    pub layout: FileLayout,
    pub settings: ProjectSettings,
    /// One for each review.
    pub reviews: Vec<MarksWithHistory>,
}

/// What a timeline that is back takes over from the last time.
#[derive(Default)]
pub struct Restored {
    /// For each review. `None` for one that has been edited since, and so keeps what the project file gave it.
    pub reviews: Vec<Option<MarksWithHistory>>,
    /// `None` if any review has been edited since.
    pub settings: Option<ProjectSettings>,
}

/// Each step is the work on the timeline that it leads to.
#[derive(Default)]
pub struct FileHistory(History<TimelineWork>);

impl FileHistory {
    /// Notes a new change of files, which has ended the timeline of `left`.
    pub fn record(&mut self, left: TimelineWork) {
        self.0.record(left);
    }

    /// Notes that a change has been undone, or with `is_redo` made again, and has led from `left` to `layout`.
    pub fn step(&mut self, is_redo: bool, left: TimelineWork, layout: &FileLayout) -> Restored {
        let is_at_change = |review: &MarksWithHistory| matches!(review.history.next(is_redo), Some(UndoStep::Files(_)));
        let is_unedited = Vec::from_iter(left.reviews.iter().map(is_at_change));
        let mut earlier = None;
        self.0.step(is_redo, |work| {
            earlier = Some(work);
            left
        });
        earlier.map(|earlier| self.restore(earlier, layout, |review| is_unedited[review])).unwrap_or_default()
    }

    /// What is still true of `work` on the timeline of `layout`. `is_unedited` takes the index of a review.
    pub fn restore(
        &mut self,
        work: TimelineWork,
        layout: &FileLayout,
        is_unedited: impl Fn(usize) -> bool,
    ) -> Restored {
        if work.layout != *layout {
            // A file has gone or changed on the disk meanwhile.
            *self = Self::default();
            return Restored::default();
        }
        let restored = |(index, review): (usize, MarksWithHistory)| is_unedited(index).then_some(review);
        Restored {
            settings: (0..work.reviews.len()).all(&is_unedited).then_some(work.settings),
            reviews: work.reviews.into_iter().enumerate().map(restored).collect(),
        }
    }
}

/// What the user is told after the step with this name has been undone, or with `is_redo` done again.
pub fn undone_text(name: &str, is_redo: bool) -> String {
    format!("{} {name}.", if is_redo { "Redid" } else { "Undid" })
}
