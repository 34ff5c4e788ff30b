//! What the menus, the tooltips and the sheet of shortcuts know of a command.

use egui::{Key, Modifiers};
use strum::EnumIter;

pub type Shortcut = (Modifiers, Key);

pub const PLAIN: Modifiers = Modifiers::NONE;
pub const SHIFT: Modifiers = Modifiers::SHIFT;
pub const ALT: Modifiers = Modifiers::ALT;
/// Ctrl, or Cmd on a Mac.
pub const COMMAND: Modifiers = Modifiers::COMMAND;
pub const COMMAND_SHIFT: Modifiers = Modifiers::COMMAND.plus(Modifiers::SHIFT);

/// A variant's name is the menu's title.
#[derive(Clone, Copy, Debug, PartialEq, Eq, EnumIter)]
pub enum Menu {
    File,
    Edit,
    Review,
    View,
    Play,
    Tools,
    Help,
}

/// Which views offer a command. Each variant takes in fewer views than the one before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd)]
pub enum Scope {
    Everywhere,
    /// The views that list segments.
    Segments,
    /// The views whose segments are the detector's, or imported ones.
    Detector,
    /// Only the view that declares the command.
    OwnView,
}

/// The menu that a right click opens, by what was clicked.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ContextMenu {
    /// A segment on the timeline, in the list, in the sheet or in the table.
    Segment,
    TimeSelection,
    /// A place on the timeline that has neither.
    Timeline,
    TimeRuler,
    FrequencyRuler,
}

#[derive(Debug, PartialEq, Eq)]
pub struct Entry {
    pub menu: Menu,
    pub label: &'static str,
    /// The first is the one that is shown.
    pub shortcuts: &'static [Shortcut],
    pub scope: Scope,
    /// Whether a rule is drawn above it in its menu.
    pub starts_group: bool,
    /// Whether it is one of nine on the number keys. The menus leave those out, and the sheet gives them one row.
    pub is_number_key: bool,
    /// Whether it starts an export, of which only one runs at a time.
    pub is_export: bool,
    /// For a view's command, the label of the shared command that it is listed after. Without one it comes last.
    pub follows: Option<&'static str>,
    /// The title of the submenu that holds it and its neighbours. They keep a menu short enough for a small screen.
    pub submenu: Option<&'static str>,
    /// The right-click menus that offer it too.
    pub context_menus: &'static [ContextMenu],
}

impl Entry {
    /// A command that every view offers.
    pub const fn shared(menu: Menu, label: &'static str, shortcuts: &'static [Shortcut]) -> Self {
        Self {
            menu,
            label,
            shortcuts,
            scope: Scope::Everywhere,
            starts_group: false,
            is_number_key: false,
            is_export: false,
            follows: None,
            submenu: None,
            context_menus: &[],
        }
    }

    /// A command that a view declares, and that no other view offers.
    pub const fn of_view(menu: Menu, label: &'static str, shortcuts: &'static [Shortcut]) -> Self {
        Self::shared(menu, label, shortcuts).offered_in(Scope::OwnView)
    }

    pub const fn offered_in(self, scope: Scope) -> Self {
        Self { scope, ..self }
    }

    pub const fn starting_group(self) -> Self {
        Self { starts_group: true, ..self }
    }

    pub const fn on_number_key(self) -> Self {
        Self { is_number_key: true, ..self }
    }

    pub const fn exporting(self) -> Self {
        Self { is_export: true, ..self }
    }

    pub const fn in_submenu(self, title: &'static str) -> Self {
        Self { submenu: Some(title), ..self }
    }

    pub const fn on_right_click(self, context_menus: &'static [ContextMenu]) -> Self {
        Self { context_menus, ..self }
    }

    pub const fn listed_after(self, label: &'static str) -> Self {
        Self { follows: Some(label), ..self }
    }
}
