//! The commands and actions of Events. Most of its commands are also offered wherever else the detector's segments are shown.

use std::path::PathBuf;

use earmark_core::detect::Step;
use earmark_core::project::Segment;
use egui::Key;

use super::panel::Tab;
use crate::action::{FilePick, PickKind, ViewAction};
use crate::commands::{COMMAND, Command, ContextMenu, Entry, Menu, PLAIN, Scope, Shortcut};

const fn entry(menu: Menu, label: &'static str, shortcuts: &'static [Shortcut]) -> Entry {
    Entry::of_view(menu, label, shortcuts).offered_in(Scope::Detector)
}

pub const SHOW: Command = Command::ShowView(&Entry::shared(Menu::View, "Events", &[(COMMAND, Key::Num1)]));
pub const EXPORT_FIGURE: Command =
    Command::OfView(&entry(Menu::File, "Export the view as a figure…", &[]).listed_after("Export labels…").exporting());
pub const EXPORT_CURVE: Command =
    Command::OfView(&entry(Menu::File, "Export the curve…", &[]).listed_after("Export labels…").exporting());
pub const EXPORT_LEARNT: Command = Command::OfView(
    &entry(Menu::Tools, "Export what was learnt…", &[]).listed_after("Find with what was learnt…").exporting(),
);
pub const DRAG_BAND: Command = Command::OfView(
    &Entry::of_view(Menu::Tools, "Drag a band", &[(PLAIN, Key::B)]).on_right_click(&[ContextMenu::FrequencyRuler]),
);
pub const DRAG_LEFT_OUT: Command = Command::OfView(&entry(Menu::Tools, "Drag a time to leave out", &[(PLAIN, Key::O)]));
pub const SAVE_PRESET: Command = Command::OfView(&entry(Menu::Tools, "Save as a preset…", &[]));
pub const PIN: Command = Command::OfView(&entry(Menu::Tools, "Pin this result", &[(PLAIN, Key::P)]).starting_group());
pub const LOAD_REFERENCE: Command = Command::OfView(&entry(Menu::Tools, "Load reference labels…", &[]));
pub const FIT_TO_VERDICTS: Command = Command::OfView(&entry(Menu::Tools, "Fit to my verdicts", &[]).starting_group());
pub const FIT_TO_REFERENCE: Command = Command::OfView(&entry(Menu::Tools, "Fit to the reference", &[]));

pub const LOWER_THRESHOLD: Command =
    Command::OfView(&Entry::of_view(Menu::Tools, "Lower the threshold", &[(PLAIN, Key::Comma)]).starting_group());
pub const RAISE_THRESHOLD: Command =
    Command::OfView(&Entry::of_view(Menu::Tools, "Raise the threshold", &[(PLAIN, Key::Period)]));

pub const ALL: &[Command] = &[
    EXPORT_FIGURE,
    EXPORT_CURVE,
    LOWER_THRESHOLD,
    RAISE_THRESHOLD,
    DRAG_BAND,
    DRAG_LEFT_OUT,
    SAVE_PRESET,
    PIN,
    LOAD_REFERENCE,
    FIT_TO_VERDICTS,
    FIT_TO_REFERENCE,
    EXPORT_LEARNT,
];

pub const PICK_REFERENCE: FilePick = FilePick {
    title: "Load reference labels",
    verb: "Open",
    kind: PickKind::File,
    action: |paths| EventsAction::LoadReference(paths[0].clone()).into(),
};

#[derive(Clone)]
pub enum EventsAction {
    ShowTab(Tab),
    ShowStep(Option<Step>),
    /// The middle step's lane is this many pixels wide and high.
    ResizeStep([usize; 2]),
    ShowLowThreshold(bool),
    Unpin,
    LoadReference(PathBuf),
    /// The labels of this file have been read.
    SetReference(PathBuf, Vec<Segment>),
    RemoveReference,
    /// Cancels the fit, or discards its result.
    ForgetFit,
    ExportFigure(PathBuf),
    ExportCurve(PathBuf),
    ExportLearnt(PathBuf),
}

impl ViewAction for EventsAction {}
