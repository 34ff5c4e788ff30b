//! How a command stands just now: whether it can be run and why not, its name, and whether it is ticked.

use super::document::Document;
use super::shell::Shell;
use crate::editor::commands::Command::{self, *};
use crate::editor::commands::Shortcut;
use crate::editor::review::ExportScope;
use crate::editor::views::{Availability, VIEWS, ViewClass, all_commands};

/// The class of the view on show. With nothing open, it is the one that a new recording opens in.
pub fn class_of(document: Option<&Document>) -> &'static ViewClass {
    document.map_or(VIEWS[0], Document::class)
}

/// The command that has `shortcut` in the view on show, or else one that has it elsewhere, so that the user is told where.
pub fn command_with(shortcut: Shortcut, document: Option<&Document>) -> Option<Command> {
    let mut commands = all_commands().iter().copied().filter(|command| command.entry().shortcuts.contains(&shortcut));
    commands.clone().find(|&command| class_of(document).offers(command)).or_else(|| commands.next())
}

pub fn can_run(command: Command, document: Option<&Document>, shell: &Shell) -> bool {
    let Some(document) = document else {
        return matches!(
            command,
            Open | OpenFolder | OpenPath | TrySample | Quit | ShowShortcuts | GoToMenus | Larger | Smaller | UsualSize
        );
    };
    document.class().offers(command) && availability(command, document, shell) == Availability::Available
}

/// Why `command` cannot be run, unless that speaks for itself.
pub fn refusal(command: Command, document: &Document, shell: &Shell) -> Option<String> {
    if document.class().offers(command) {
        let Availability::Refused(reason) = availability(command, document, shell) else { return None };
        return Some(reason.to_owned());
    }
    let shortcut = command.entry().shortcuts.first();
    let has_same_key =
        |other: Command| other == command || shortcut.is_some_and(|key| other.entry().shortcuts.contains(key));
    let classes = VIEWS.iter().filter(|class| class.offered_commands(all_commands()).any(has_same_key));
    Some(match Vec::from_iter(classes.map(|class| class.title()))[..] {
        [only] => format!("That is for the {only} view."),
        [one, other] => format!("That is for the {one} and {other} views."),
        _ => format!("The {} view has no use for that.", document.class().title()),
    })
}

/// The state of a command that the view on show offers.
fn availability(command: Command, document: &Document, shell: &Shell) -> Availability {
    if command.entry().is_export && shell.files.is_exporting() {
        return Availability::Refused("An export is still running.");
    }
    let screen = document.screen(shell);
    if let Some(availability) = document.view_for(command).availability(command, &screen) {
        return availability;
    }
    let review = screen.review;
    // While a view is finding its own segments, those that are listed may be for the last settings.
    let is_current = || document.view().review().is_none() || document.view().work().is_none();
    match command {
        Keep | Reject | Unsure | ClearVerdict | EditDetails | Split | Merge | Delete | StartEarlier | StartLater
        | EndEarlier | EndLater | ZoomToSegment | PlayWithContext => Availability::when_selected(&screen),
        Export => Availability::when_exportable(is_current() && ExportScope::Unrejected.count(review) > 0),
        ExportLabels => Availability::when_exportable(is_current() && !review.segments().is_empty()),
        NextBoundary | PreviousBoundary => Availability::when(!review.segments().is_empty()),
        ImportMarkers => Availability::when(screen.recording().files().iter().any(|file| file.contents.has_markers)),
        ToggleJoint => Availability::when_or_say(screen.recording().files().len() > 1, "There is only one file."),
        NextLayer => Availability::when(review.marks().layers().len() > 1),
        RemoveLayer => Availability::when(review.layer().is_imported()),
        RestoreDeleted => Availability::when(!review.layer().erased.is_empty()),
        Undo => Availability::when(review.marks().can_undo()),
        Redo => Availability::when(review.marks().can_redo()),
        NextUnreviewed => {
            Availability::when_or_say(review.unreviewed_count() > 0, "Every listed segment has a verdict.")
        }
        Next | Previous | First | Last | SelectAll | SelectDown | SelectUp | SelectRight | SelectLeft => {
            Availability::when(review.list().len() > 0)
        }
        ToggleClock => Availability::when_or_say(
            screen.recording().has_clock(),
            "This recording does not say when it was made. Set the clock in the Edit menu.",
        ),
        _ => Availability::Available,
    }
}

/// What the view on show calls `command`.
pub fn label(command: Command, document: Option<&Document>) -> String {
    match (command, document) {
        (Export, Some(document)) if let Some(label) = document.view().export_label() => label.to_owned(),
        (Next, Some(document)) => format!("Next {}", document.review().kind().noun()),
        (Previous, Some(document)) => format!("Previous {}", document.review().kind().noun()),
        _ => command.label().to_owned(),
    }
}

/// Whether `command` has a tick in its menu.
pub fn is_checked(command: Command, document: &Document, shell: &Shell) -> bool {
    match command {
        ShowView(_) => document.class().show == command,
        ToggleSheet => document.screen(shell).timeline.shows_sheet(),
        ToggleFollow => document.screen(shell).timeline.follows_selection(),
        ToggleLoop => shell.listening.player().is_looping(),
        ToggleBand => shell.listening.options().only_band,
        ToggleRaised => shell.listening.options().is_boosted,
        _ => document.view().is_checked(command),
    }
}
