//! When each command can be run, and why not.

use crate::editor::app::App;
use crate::editor::command::Command::{self, *};
use crate::editor::document::Document;
use crate::editor::notice::Tone;
use crate::editor::study::FitTo;
use crate::editor::which::ExportScope;
use crate::project::Mode;

fn needs_a_selection(command: Command) -> bool {
    matches!(
        command,
        Keep | Reject
            | Unsure
            | ClearVerdict
            | EditDetails
            | Split
            | Merge
            | Delete
            | StartEarlier
            | StartLater
            | EndEarlier
            | EndLater
            | ZoomToSegment
            | PlayWithContext
            | FindLike
    )
}

fn is_an_export(command: Command) -> bool {
    matches!(command, Export | ExportLabels | SaveFigure | SaveCurve | SaveDescriptors)
}

impl App {
    /// Menus grey out what this says no to.
    pub fn can(&self, command: Command) -> bool {
        let Some(document) = &self.document else {
            return matches!(
                command,
                Open | OpenFolder | OpenPath | TrySample | Quit | ShowKeys | GoToMenus | Larger | Smaller | UsualSize
            );
        };
        if !command.views().contains(&document.mode) || (is_an_export(command) && self.jobs.exporting.is_some()) {
            return false;
        }
        if document.mode == Mode::Takes {
            can_in_takes(command, document)
        } else {
            can_with_segments(command, document)
        }
    }

    /// Reaching the end of the list or of the history speaks for itself; these do not.
    pub(super) fn explain_refusal(&mut self, command: Command) {
        let Some(mode) = self.document.as_ref().map(|document| document.mode) else { return };
        let why = match (command, command.views()) {
            (_, [only]) if *only != mode => &format!("That is for the {only:?} view."),
            (_, [one, other]) if ![*one, *other].contains(&mode) => {
                &format!("That is for the {one:?} and {other:?} views.")
            }
            (_, views) if !views.contains(&mode) => &format!("The {mode:?} view has no use for that."),
            _ if is_an_export(command) && self.jobs.exporting.is_some() => "An export is still running.",
            _ if mode == Mode::Takes => return,
            _ if needs_a_selection(command) => "Select a segment first: press Down, or click one.",
            (Export | ExportLabels, _) => "There is nothing to export yet.",
            (SaveFigure | SaveCurve | Pin, _) => "The analysis must finish first.",
            (PlayArrangement, _) => "Open Summary or Compose first.",
            (ToggleOriginal, _) => "Select a play whose track can be opened.",
            (NextUnreviewed, _) => "Every listed segment has a verdict.",
            (ToggleClock, _) => "This recording does not say when it was made.",
            _ => return,
        };
        self.notices.say(Tone::Hint, why);
    }
}

fn can_with_segments(command: Command, document: &Document) -> bool {
    let (review, original) = (&document.review, &document.identify.original);
    match command {
        _ if needs_a_selection(command) => review.selection.count() > 0,
        ToggleOriginal => original.track_match.is_some() && original.failure().is_none(),
        // What is listed may still be the answer to the last settings.
        Export | ExportLabels if document.mode != Mode::Sounds && document.view_work().is_some() => false,
        Export if document.piece_on_show().is_some() => document.arrangement().is_some(),
        Export => ExportScope::Unrejected.count(document) > 0,
        ExportLabels | NextBoundary | PreviousBoundary => !document.segments().is_empty(),
        SaveFigure | SaveCurve | Pin => document.is_complete(),
        ImportMarkers => document.recording().files().iter().any(|file| file.contents.has_markers),
        NextLayer => review.marks.layers().len() > 1,
        RemoveLayer => review.layer().is_imported(),
        RestoreDeleted => !review.layer().erased.is_empty(),
        SaveDescriptors => !document.sounds.group_rows.is_empty(),
        PlayArrangement => document.arrangement().is_some(),
        FitToVerdicts => document.can_fit(FitTo::Verdicts),
        FitToReference => document.can_fit(FitTo::Reference),
        Undo => review.marks.can_undo(),
        Redo => review.marks.can_redo(),
        NextUnreviewed => review.left() > 0,
        Next | Previous | First | Last | SelectAll | AlsoNext | AlsoPrevious | AlsoRight | AlsoLeft => {
            review.lineup.len() > 0
        }
        ToggleClock => document.recording().has_clock(),
        _ => true,
    }
}

fn can_in_takes(command: Command, Document { takes, .. }: &Document) -> bool {
    match command {
        Undo => !takes.undone_by.is_empty(),
        Redo => !takes.redone_by.is_empty(),
        Export | Next | Previous | Label(_) | NextGroup | PreviousGroup | Keep | StartEarlier | StartLater
        | PlayOrStop | PlayArrangement | EachEar => takes.event().is_some(),
        _ => true,
    }
}
