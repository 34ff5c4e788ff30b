//! The commands and actions of Songs.

use std::path::PathBuf;

use earmark_core::export::clips::ClipFormat;
use earmark_core::project::{Album, SongsSettings};
use egui::Key;

use super::panel::Page;
use crate::action::{FilePick, PickKind, ViewAction};
use crate::commands::{COMMAND, Command, Entry, Menu};

pub const SHOW: Command = Command::ShowView(&Entry::shared(Menu::View, "Songs", &[(COMMAND, Key::Num3)]));
pub const LOAD_SET_LIST: Command = Command::OfView(&Entry::of_view(Menu::Tools, "Load a set list…", &[]));
pub const TOGGLE_LANES: Command = Command::OfView(&Entry::of_view(Menu::Tools, "Show the analysis lanes", &[]));

pub const ALL: &[Command] = &[LOAD_SET_LIST, TOGGLE_LANES];

pub const PICK_SET_LIST: FilePick = FilePick {
    title: "Load a set list",
    verb: "Open",
    kind: PickKind::File,
    action: |paths| SongsAction::LoadSetList(paths[0].clone()).into(),
};

#[derive(Clone)]
pub enum SongsAction {
    Set(Box<SongsSettings>),
    SetAlbum(Album),
    ShowPage(Page),
    LoadSetList(PathBuf),
    /// The text of a set list has been read.
    UseSetList(String),
    Export(ClipFormat, PathBuf),
}

impl ViewAction for SongsAction {}
