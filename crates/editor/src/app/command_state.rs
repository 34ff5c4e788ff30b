//! How a command stands just now: whether it can be run and why not, its name, and whether it is ticked.

use super::document::Document;
use super::shell::Shell;
use crate::action::MainPage;
use crate::catalogue::OPEN_IN_RECORDING;
use crate::commands::Command::*;
use crate::commands::{Command, Shortcut};
use crate::panels::inspector::REMOVE_SEARCH;
use crate::preferences::SidebarPage;
use crate::review::ExportScope;
use crate::views::{Availability, VIEWS, ViewClass, all_commands, titles_text};

/// Each copy is a file that stays on the disk.
const MAX_CLIPS_COPIED: usize = 100;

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
            Open | OpenFolder
                | OpenPath
                | OpenSample(_)
                | Quit
                | ShowShortcuts
                | ShowManual(_)
                | ShowAbout
                | GoToMenus
                | Larger
                | Smaller
                | UsualSize
                | SearchCatalogue
                | AddToCatalogue
                | ExportCatalogue
                | ImportCatalogue
                | Forget
                | ShowModels
        ) || shell.catalogue.page().is_some_and(|page| page.can_run(command, shell.files.is_exporting()));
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
    Some(match Vec::from_iter(classes.copied())[..] {
        [only] => format!("That is for the {} view.", only.title()),
        ref few @ ([_, _] | [_, _, _]) => format!("That is for the {} views.", titles_text(few)),
        _ => format!("The {} view has no use for that.", document.class().title()),
    })
}

/// The state of a command that the view on show offers.
fn availability(command: Command, document: &Document, shell: &Shell) -> Availability {
    if command.entry().is_export && shell.files.is_exporting() {
        return Availability::Refused("An export is still running.");
    }
    let screen = document.screen(shell);
    if command == Export && screen.time_selection().is_some() {
        return Availability::Available;
    }
    if let Some(availability) = document.view_for(command).availability(command, &screen) {
        return availability;
    }
    let review = screen.review;
    // While a view is finding its own segments, those that are listed may be for the last settings.
    let is_current = || document.view().review().is_none() || document.view().work().is_none();
    match command {
        ClearVerdict | Split | SplitBand | Merge | Delete | AcceptProposal => Availability::when_selected(&screen),
        CopyClip if review.selection().count().max(screen.time_selection_parts().len()) > MAX_CLIPS_COPIED => {
            Availability::Refused("That is too many to copy. Export them instead.")
        }
        Keep | Reject | Unsure | EditDetails | StartEarlier | StartLater | EndEarlier | EndLater | ZoomToSelection
        | PlaySelected | PlayWithContext | CopyClip | ExportSelected | FindLikeSelection => {
            Availability::when_any_selected(&screen)
        }
        ExportActivity => Availability::when_exportable(review.list().len() > 0),
        ExportThresholds => Availability::when_or_say(
            review.stats().score_range().is_some(),
            "Thresholds are for imported rows that have scores.",
        ),
        AddColleague => {
            Availability::when_or_say(review.layer().is_imported(), "Import the table that you both judged first.")
        }
        NextLabel | PreviousLabel => {
            Availability::when_or_say(review.stats().labels().in_use().next().is_some(), "No segment has a label.")
        }
        ToggleChannels => Availability::when_or_say(
            screen.spectrograms.channels().is_some()
                || screen.detector.settings().channels.among(screen.recording().max_channels()).len() > 1,
            "There is only one channel on show.",
        ),
        Export => Availability::when_exportable(is_current() && ExportScope::Unrejected.count(review) > 0),
        ExportLabels => Availability::when_exportable(is_current() && !review.segments().is_empty()),
        NextBoundary | PreviousBoundary => Availability::when(!review.segments().is_empty()),
        ImportMarkers => Availability::when(screen.recording().files().iter().any(|file| file.contents.has_markers)),
        ToggleJoint => Availability::when_or_say(screen.recording().files().len() > 1, "There is only one file."),
        NextLayer => Availability::when(review.marked().layers().len() > 1),
        RemoveLayer => Availability::when(review.layer().is_added()),
        RestoreDeleted => Availability::when(!review.layer().erased.is_empty()),
        Undo | Redo => Availability::when(review.marked().history().next(command == Redo).is_some()),
        NextUnreviewed => {
            Availability::when_or_say(review.listed_count(None) > 0, "Every listed segment has a verdict.")
        }
        NameEach | NextPage | PreviousPage | Next | Previous | First | Last | SelectAll | SelectDown | SelectUp
        | SelectRight | SelectLeft => Availability::when(review.list().len() > 0),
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
        (RemoveLayer, Some(document)) if document.review().layer().holds_finds() => REMOVE_SEARCH.to_owned(),
        (Next, Some(document)) => format!("Next {}", document.review().kind().noun()),
        (Previous, Some(document)) => format!("Previous {}", document.review().kind().noun()),
        _ => command.label().to_owned(),
    }
}

/// What a menu calls `command` just now.
pub fn menu_label(command: Command, document: Option<&Document>, shell: &Shell) -> String {
    match (command, document.map(|document| document.screen(shell))) {
        (Undo | Redo, Some(screen)) if let Some(step) = screen.review.marked().history().next(command == Redo) => {
            format!("{} {}", command.label(), step.name())
        }
        (EditDetails, None) if shell.catalogue.page().is_some() => OPEN_IN_RECORDING.to_owned(),
        (AddHere, Some(screen)) if screen.time_selection().is_some() => "Make it a segment".to_owned(),
        _ => label(command, document),
    }
}

/// Whether `command` has a tick in its menu.
pub fn is_checked(command: Command, document: &Document, shell: &Shell) -> bool {
    match command {
        ShowView(_) => document.class().show == command,
        ToggleSheet => document.screen(shell).timeline.page() == MainPage::Sheet,
        ToggleTable => document.screen(shell).timeline.page() == MainPage::Table,
        ToggleActivity => document.screen(shell).timeline.page() == MainPage::Activity,
        ToggleFileList => shell.preferences.sidebar == Some(SidebarPage::Files),
        ToggleLabelList => shell.preferences.sidebar == Some(SidebarPage::Labels),
        ToggleLabelColours => shell.preferences.colours_by_label,
        ToggleChannels => document.screen(shell).spectrograms.channels().is_some(),
        ToggleFollow => document.screen(shell).timeline.follows_selection,
        ToggleLoop => shell.listening.player().is_looping(),
        ToggleBand => shell.listening.options().only_band,
        ToggleRaised => shell.listening.options().is_boosted,
        _ => document.view().is_checked(command),
    }
}
