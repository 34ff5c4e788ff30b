//! The commands and actions of Identify.

use std::path::PathBuf;

use earmark_core::project::IdentifySettings;
use egui::Key;

use super::panel::Page;
use crate::action::{FilePick, PickKind, ViewAction};
use crate::commands::{COMMAND, Command, Entry, Menu, PLAIN};

pub const SHOW: Command = Command::ShowView(&Entry::shared(Menu::View, "Identify", &[(COMMAND, Key::Num5)]));
pub const TOGGLE_ORIGINAL: Command = Command::OfView(
    &Entry::of_view(Menu::Play, "Broadcast or original", &[(PLAIN, Key::Y)]).listed_after("Play the previous boundary"),
);
pub const ADD_TRACKS: Command = Command::OfView(&Entry::of_view(Menu::Tools, "Add tracks to the library…", &[]));
pub const ADD_FOLDER: Command = Command::OfView(&Entry::of_view(Menu::Tools, "Add a folder to the library…", &[]));
pub const OPEN_LIBRARY: Command =
    Command::OfView(&Entry::of_view(Menu::Tools, "Open a library…", &[]).starting_group());
pub const NEW_LIBRARY: Command = Command::OfView(&Entry::of_view(Menu::Tools, "New library…", &[]));

pub const ALL: &[Command] = &[TOGGLE_ORIGINAL, ADD_TRACKS, ADD_FOLDER, OPEN_LIBRARY, NEW_LIBRARY];

pub const PICK_TRACKS: FilePick = FilePick {
    title: "Add tracks to the library",
    verb: "Add",
    kind: PickKind::Files,
    action: |paths| IdentifyAction::AddTracks(paths).into(),
};
pub const PICK_FOLDER: FilePick =
    FilePick { title: "Add a folder to the library", kind: PickKind::Folder, ..PICK_TRACKS };
pub const PICK_LIBRARY: FilePick = FilePick {
    title: "Open a library",
    verb: "Open",
    kind: PickKind::File,
    action: |paths| IdentifyAction::UseLibrary(paths[0].clone()).into(),
};
pub const PICK_NEW_LIBRARY: FilePick = FilePick {
    title: "New library",
    verb: "Create",
    kind: PickKind::NewFile("Library.db"),
    action: |paths| IdentifyAction::NewLibrary(paths[0].clone()).into(),
};

#[derive(Clone)]
pub enum IdentifyAction {
    Set(Box<IdentifySettings>),
    /// Sets the clock at the broadcast's start, as it was typed.
    SetStartClock(String),
    ShowPage(Page),
    FilterTracks(String),
    UseLibrary(PathBuf),
    NewLibrary(PathBuf),
    /// Adds these files, and those in these folders, to the library.
    AddTracks(Vec<PathBuf>),
    /// Removes the track with this id from the library.
    RemoveTrack(i64),
    /// Reads the library again, for what other programs have done to it.
    Reload,
    ExportLog(PathBuf),
}

impl ViewAction for IdentifyAction {}
