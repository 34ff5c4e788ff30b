//! Exporting the songs as an album.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use earmark_core::base::new_file::free_folder;
use earmark_core::base::text;
use earmark_core::export::clips::{ClipFormat, album};
use earmark_core::project::Album;
use egui::Ui;

use super::commands::SongsAction;
use crate::action::Actions;
use crate::dialogs::{Dialog, FolderField, form};
use crate::notices::{Notice, Notices, Tone};
use crate::review::{ExportScope, Review};
use crate::session::Screen;
use crate::views::view::ViewContext;
use crate::widgets;

pub struct AlbumDialog {
    album: Album,
    format: ClipFormat,
    folder: FolderField,
}

impl AlbumDialog {
    pub fn new(album: Album, format: ClipFormat, folder: &Path) -> Self {
        Self { album, format, folder: FolderField::at(folder) }
    }
}

impl Dialog for AlbumDialog {
    fn show(&mut self, ui: &mut Ui, screen: Option<&Screen>, actions: &mut Actions) {
        let Self { album, format, folder } = self;
        form::heading(ui, "Export songs");
        ui.label("A tagged file for each song that is not rejected, a CUE sheet, and their times as text.");
        let before = album.clone();
        let mut fields = Vec::new();
        for (caption, text) in [("Artist", &mut album.artist), ("Album", &mut album.title), ("Date", &mut album.date)] {
            fields.push(form::captioned(ui, caption, |ui| {
                form::text_field(ui, text, &format!("{caption} tag"), f32::INFINITY)
            }));
        }
        form::captioned(ui, "Files", |ui| {
            widgets::segmented(ui, format, ClipFormat::ALL, ClipFormat::label);
            ui.add_space(12.0);
            let label = |is_gapless| if is_gapless { "Gapless" } else { "Trimmed" };
            widgets::segmented(ui, &mut album.is_gapless, [false, true], label);
        });
        let gaps = if album.is_gapless {
            "Each song runs on to the next, so nothing is left out."
        } else {
            "The applause and talk between the songs are left out."
        };
        widgets::note(ui, gaps);
        fields.push(folder.show_as_parent(ui, actions));
        actions.extend((*album != before).then(|| SongsAction::SetAlbum(album.clone()).into()));
        let count = screen.map_or(0, |screen| ExportScope::Unrejected.count(screen.review));
        let label = format!("Export {}", text::count(count, "song"));
        if form::confirmed(ui, &label, count > 0 && folder.is_given(), &fields, actions) {
            actions.push(SongsAction::Export(*format, folder.path()).into());
        }
    }

    fn folder_mut(&mut self) -> Option<&mut FolderField> {
        Some(&mut self.folder)
    }
}

pub fn write_album(folder: PathBuf, format: ClipFormat, album: &Album, review: &Review, cx: &mut ViewContext) {
    cx.preferences.clips.format = format;
    let recording = Arc::clone(cx.session.recording());
    let songs = Vec::from_iter(ExportScope::Unrejected.indices(review).map(|index| review.segments()[index].clone()));
    let mut album = album.clone();
    if album.date.trim().is_empty() {
        album.date = recording.date_text();
    }
    cx.files.export(folder, move |folder, progress| {
        let folder = &free_folder(folder, "songs");
        let written = album::write(folder, &recording, &songs, &album, format, progress)?;
        let text = format!("Exported {} to {}", text::count(written.song_count, "song"), folder.display());
        let mut notices = Notices::from(Notice::new(Tone::Done, text).pointing_to(written.chapters));
        notices.report(Tone::Warning, &written.warnings);
        Ok(notices)
    });
}
