//! Commands: what the menus, the shortcuts, the tooltips and the sheet of shortcuts all offer.

mod entry;
mod shortcuts;
mod table;

use earmark_core::project::Verdict;
use earmark_core::samples::Sample;
use egui::Key;
pub use entry::{ALT, COMMAND, ContextMenu, Entry, Menu, PLAIN, Scope, Shortcut};
#[cfg(test)]
pub use shortcuts::find as find_shortcut;
pub use shortcuts::take_shortcuts;
pub use table::TABLE;

/// A shared command has its entry in [`TABLE`]. A view's command is a constant that carries its entry.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Command {
    /// Goes to the view that declares it.
    ShowView(&'static Entry),
    /// The view that declares it carries it out.
    OfView(&'static Entry),
    Open,
    OpenFolder,
    OpenPath,
    AddFiles,
    OpenSample(Sample),
    Save,
    SaveAs,
    SearchCatalogue,
    AddToCatalogue,
    ExportCatalogue,
    ImportCatalogue,
    Forget,
    ImportLabels,
    ImportLabelFolder,
    ImportMarkers,
    RemoveLayer,
    Export,
    ExportSelected,
    ExportLabels,
    ExportAmbience,
    ExportActivity,
    ExportThresholds,
    Close,
    Quit,
    Undo,
    Redo,
    CopyClip,
    EditDetails,
    NameEach,
    Split,
    SplitBand,
    Merge,
    Delete,
    Draw,
    AddHere,
    RestoreDeleted,
    StartEarlier,
    StartLater,
    EndEarlier,
    EndLater,
    ToggleJoint,
    SetClock,
    SetSites,
    Keep,
    Reject,
    Unsure,
    ClearVerdict,
    EditLabelKeys,
    /// Gives the label on a number key, counted from 0.
    Label(usize),
    NextUnreviewed,
    Next,
    Previous,
    NextPage,
    PreviousPage,
    NextLabel,
    PreviousLabel,
    First,
    Last,
    SelectAll,
    SelectDown,
    SelectUp,
    SelectRight,
    SelectLeft,
    Filter,
    Reverse,
    NextLayer,
    FindMore,
    FindLikeSelection,
    SetReviewer,
    AddColleague,
    FindWithLearnt,
    FindByName,
    FindClean,
    AcceptProposal,
    ShowModels,
    ToggleFileList,
    ToggleLabelList,
    ToggleSheet,
    ToggleTable,
    ToggleActivity,
    ToggleChannels,
    ToggleLabelColours,
    ToggleFollow,
    ToggleClock,
    ZoomIn,
    ZoomOut,
    ZoomToSelection,
    ZoomToAll,
    PanLeft,
    PanRight,
    GoToTime,
    ZoomInOnFrequency,
    ZoomOutOnFrequency,
    PanUp,
    PanDown,
    Larger,
    Smaller,
    UsualSize,
    PlayOrStop,
    PlaySelected,
    PlayWithContext,
    NextBoundary,
    PreviousBoundary,
    ToggleLoop,
    ToggleBand,
    NextIsolation,
    ToggleRaised,
    Slower,
    Faster,
    /// Opens a page of the manual, given by its path in the source folder without the extension.
    ShowManual(&'static str),
    ShowShortcuts,
    GoToMenus,
    ShowAbout,
}

impl Command {
    pub fn giving(verdict: Verdict) -> Self {
        match verdict {
            Verdict::Kept => Self::Keep,
            Verdict::Unsure => Self::Unsure,
            Verdict::Rejected => Self::Reject,
        }
    }

    pub fn entry(self) -> &'static Entry {
        match self {
            Self::ShowView(entry) | Self::OfView(entry) => entry,
            _ => &TABLE.iter().find(|(command, _)| *command == self).expect("every shared command is in the table").1,
        }
    }

    pub fn label(self) -> &'static str {
        self.entry().label
    }

    /// Its first shortcut as it is written on this system, such as `Ctrl+E`.
    pub fn key_text(self, ctx: &egui::Context) -> Option<String> {
        let &(modifiers, key) = self.entry().shortcuts.first()?;
        let is_sign = matches!(
            key,
            Key::Comma
                | Key::Period
                | Key::Plus
                | Key::Minus
                | Key::OpenBracket
                | Key::CloseBracket
                | Key::Questionmark
        );
        let name = if is_sign { key.symbol_or_name() } else { key.name() };
        Some(if modifiers.is_none() { name.to_owned() } else { format!("{}+{name}", ctx.format_modifiers(modifiers)) })
    }

    /// Its label, with its shortcut in brackets if it has one.
    pub fn tooltip(self, ctx: &egui::Context) -> String {
        self.key_text(ctx).map_or(self.label().to_owned(), |key| format!("{} ({key})", self.label()))
    }
}
