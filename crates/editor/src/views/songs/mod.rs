//! Songs: a concert split into its songs. It is analysed on a worker, and cut again whenever a setting changes.

mod commands;
mod export;
mod lanes;
mod panel;
#[cfg(test)]
mod tests;

use std::path::PathBuf;
use std::sync::Arc;

use commands::*;
use earmark_core::analysis::ReadProblems;
use earmark_core::base::{Error, TextFile};
use earmark_core::project::{Automatic, LayerKind, Project, ProjectSettings, Segment, SongsSettings, Verdict};
use earmark_core::recording::ChannelChoice;
use earmark_core::songs::{Concert, SongsMethod, titles_in};
use egui::Ui;
use export::AlbumDialog;
use panel::Page;

use super::view::{View, ViewClass, ViewContext, ViewSetup};
use crate::action::{Action, Actions};
use crate::commands::{Command, Scope};
use crate::review::{Review, SegmentKind};
use crate::session::Screen;
use crate::tasks::{Derived, Work, Worker};

pub const CLASS: ViewClass = ViewClass {
    name: "songs",
    show: SHOW,
    scope: Scope::Segments,
    is_under_more: true,
    next_step: None,
    commands: commands::ALL,
    mouse_help: &[],
    open: |setup| Box::new(Songs::new(setup)),
};

const LONGEST_SET_LIST_BYTES: usize = 50_000;

struct Song;

impl SegmentKind for Song {
    fn noun(&self) -> &'static str {
        "song"
    }

    fn shares_boundaries(&self) -> bool {
        true
    }

    /// Its number among the songs that would be exported.
    fn default_title(&self, songs: &[Segment], index: usize) -> String {
        let counts = |song: &&Segment| song.verdict != Some(Verdict::Rejected);
        if counts(&&songs[index]) {
            format!("Song {}", songs[..=index].iter().filter(counts).count())
        } else {
            "No song".to_owned()
        }
    }
}

struct Songs {
    settings: SongsSettings,
    page: Page,
    shows_lanes: bool,
    seems_to_be_nature: bool,
    concert: Derived<(SongsMethod, ChannelChoice), Concert>,
    review: Review,
}

impl Songs {
    fn new(setup: &ViewSetup) -> Self {
        let mut songs = Self {
            settings: setup.project.settings.songs.clone(),
            page: Page::default(),
            shows_lanes: false,
            seems_to_be_nature: false,
            concert: Derived::new("songs"),
            review: setup.review(LayerKind::Songs, &Song),
        };
        songs.recut();
        songs
    }

    fn recut(&mut self) {
        let SongsSettings { splitting, set_list, uses_count, .. } = &self.settings;
        let titles = titles_in(set_list);
        let count = Some(titles.len()).filter(|&count| *uses_count && count > 0);
        let detections = self.concert.result().map(|concert| concert.songs(*splitting, count)).unwrap_or_default();
        self.seems_to_be_nature = self.concert.result().is_some_and(|concert| concert.seems_to_be_nature(&detections));
        self.review.change_automatic(|automatic| *automatic = Automatic { detections, titles, ..Automatic::default() });
    }

    fn carry_out(&mut self, action: SongsAction, cx: &mut ViewContext) {
        match action {
            SongsAction::Set(settings) => {
                self.settings = *settings;
                self.recut();
            }
            SongsAction::SetAlbum(album) => self.settings.album = album,
            SongsAction::ShowPage(page) => self.page = page,
            SongsAction::LoadSetList(path) => load_set_list(path, cx),
            SongsAction::UseSetList(set_list) => {
                self.settings.set_list = set_list;
                self.recut();
                cx.actions.push(SHOW.into());
            }
            SongsAction::Export(format, folder) => {
                export::write_album(folder, format, &self.settings.album, &self.review, cx)
            }
        }
    }
}

fn load_set_list(path: PathBuf, cx: &mut ViewContext) {
    cx.files.import(move |worker| {
        let file = TextFile::read(&path)?;
        if file.text().len() > LONGEST_SET_LIST_BYTES {
            return Err(Error::file(&path, "it is too long to be a set list"));
        }
        worker.report(ReadProblems { warnings: Vec::from_iter(file.warning.clone()), ..ReadProblems::default() });
        Ok(SongsAction::UseSetList(file.text().to_owned()).into())
    });
}

impl View for Songs {
    fn side_panel(&self, ui: &mut Ui, screen: &Screen, actions: &mut Actions) {
        panel::show(ui, self, screen, actions);
    }

    fn main_area(&self, ui: &mut Ui, screen: &Screen, actions: &mut Actions) {
        let concert = self.concert.result().filter(|_| self.shows_lanes);
        lanes::show(ui, concert.map_or(&[], |concert| &concert.traces), screen, actions);
    }

    fn apply(&mut self, action: &Action, cx: &mut ViewContext) -> bool {
        match action {
            Action::Command(LOAD_SET_LIST) => cx.actions.push(Action::Pick(&PICK_SET_LIST)),
            Action::Command(TOGGLE_LANES) => self.shows_lanes ^= true,
            Action::Command(Command::Export) => {
                cx.open_dialog(AlbumDialog::new(
                    self.settings.album.clone(),
                    cx.preferences.clips.format,
                    &cx.export_folder(),
                ));
            }
            Action::OpenTextFile(path)
                if path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("txt")) =>
            {
                load_set_list(path.clone(), cx);
            }
            _ if let Some(action) = action.as_view_action() => self.carry_out(action, cx),
            _ => return false,
        }
        true
    }

    fn update(&mut self, cx: &mut ViewContext) {
        self.review.update();
        let analysis = Arc::clone(cx.session.detector().analysis());
        let method = self.settings.method;
        let input = (method, analysis.settings.channels.clone());
        let analyse =
            move |worker: &Worker| Ok(worker.report_and_keep(Concert::listen(&analysis, method, worker.progress())?));
        if self.concert.update(cx.ctx, input, || analyse) {
            self.recut();
        }
    }

    fn save(&self, project: &mut Project) {
        project.settings.songs = self.settings.clone();
    }

    fn restore(&mut self, settings: &ProjectSettings) {
        if self.settings != settings.songs {
            self.settings = settings.songs.clone();
            self.recut();
        }
    }

    fn review(&self) -> Option<&Review> {
        Some(&self.review)
    }

    fn review_mut(&mut self) -> Option<&mut Review> {
        Some(&mut self.review)
    }

    fn is_checked(&self, command: Command) -> bool {
        command == TOGGLE_LANES && self.shows_lanes
    }

    fn export_label(&self) -> Option<&'static str> {
        Some("Export songs…")
    }

    fn work(&self) -> Option<Work> {
        Work::first_running([("Listening", self.concert.share_done())])
    }

    fn stop(&mut self) {
        self.concert.stop();
    }

    fn is_stopped(&self) -> bool {
        self.concert.halt().is_some()
    }

    fn resume(&mut self) {
        self.concert.resume();
    }
}
