//! The actions on the catalogue, and what the shared commands do while its page is on show.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use earmark_core::analysis::ReadProblems;
use earmark_core::base::paths::tidy;
use earmark_core::base::text;
use earmark_core::detect::DetectorParams;
use earmark_core::export::clips::ClipOptions;
use earmark_core::labels::Labels;
use earmark_core::project::saving::note_answered;

use super::exporting::{clip_options, export_clips};
use crate::action::{Action, Actions, CatalogueAction, CloseIntent, FilePick, SelectMode};
use crate::app::opening_notices::OFFER_TOPIC;
use crate::app::shell::Shell;
use crate::app::workspace::Workspace;
use crate::catalogue::{ExportFoundDialog, ForgetDialog, Found, analysis_of, search_field_id};
use crate::commands::Command::{self, *};
use crate::notices::{Notice, Notices, Tone};
use crate::widgets;

/// Takes in the catalogue's work, and keeps its page in step. Call it once a frame.
pub fn update_catalogue(workspace: &Workspace, shell: &mut Shell) {
    shell.catalogue.receive(&mut shell.notices);
    // A notice that came now would go with the recording that is being closed.
    if !workspace.is_changing_recording() {
        shell.notices.report(Tone::Warning, &shell.services.catalogue.take_warnings());
        if let Some(path) = shell.catalogue.waiting_to_forget.take().filter(|path| !has_files_in(workspace, path)) {
            forget(path, shell);
        }
    }
    // The last verdict must be in the catalogue before that is searched.
    let is_saving = shell.catalogue.page().is_some()
        && workspace.document().is_some_and(|open| open.autosave().outcome().is_ok() && open.has_unsaved_work(shell));
    let Some(page) = shell.catalogue.page_mut() else { return };
    if !is_saving {
        page.update(&shell.ctx);
    }
    if let Some((recording, span)) = page.take_ready_to_play() {
        shell.listening.play_other(recording, span);
    }
    if shell.listening.playback().playhead_secs.is_some() {
        shell.ctx.request_repaint();
    }
}

fn has_files_in(workspace: &Workspace, path: &Path) -> bool {
    workspace
        .document()
        .is_some_and(|open| open.session().recording().files_on_disk().any(|(_, file)| file.path.starts_with(path)))
}

/// Shows the page, so that the progress of the catalogue's work is on show too.
fn show_page(shell: &mut Shell) {
    if shell.catalogue.page().is_none() {
        shell.listening.stop();
        shell.context_menu = None;
        shell.catalogue.open_page();
    }
}

/// Runs one of the catalogue's own commands.
pub fn run(command: Command, workspace: &Workspace, shell: &mut Shell, next: &mut Actions) {
    match command {
        AddToCatalogue => shell.pick(&FilePick::FOLDER_FOR_CATALOGUE),
        ExportCatalogue => shell.pick(&FilePick::CATALOGUE_TO_WRITE),
        ImportCatalogue => shell.pick(&FilePick::CATALOGUE_TO_READ),
        Forget => {
            let open = workspace.document().map(|open| open.session().recording().path.clone());
            next.push(CatalogueAction::AskToForget(open.unwrap_or_default()).into());
        }
        _ => {
            show_page(shell);
            next.push(Filter.into());
        }
    }
}

/// Runs a command that [`crate::catalogue::Page::can_run`].
pub fn run_on_page(command: Command, shell: &mut Shell, next: &mut Actions) {
    let Some(page) = shell.catalogue.page_mut() else { return };
    let row = page.columns() as isize;
    let mut select = |index, mode| next.push(CatalogueAction::Select(index, mode).into());
    match command {
        Next => select(page.neighbour(row), SelectMode::Only),
        Previous => select(page.neighbour(-row), SelectMode::Only),
        PanRight => select(page.neighbour(1), SelectMode::Only),
        PanLeft => select(page.neighbour(-1), SelectMode::Only),
        SelectDown => select(page.neighbour(row), SelectMode::Range),
        SelectUp => select(page.neighbour(-row), SelectMode::Range),
        SelectRight => select(page.neighbour(1), SelectMode::Range),
        SelectLeft => select(page.neighbour(-1), SelectMode::Range),
        First => select(0, SelectMode::Only),
        Last => select(page.found().len() - 1, SelectMode::Only),
        SelectAll => page.select_all(),
        PlayOrStop if shell.listening.playback().playhead_secs.is_some() => shell.listening.stop(),
        PlayOrStop if page.current().is_none() => select(0, SelectMode::Only),
        PlayOrStop => page.prepare_to_play(&shell.ctx),
        EditDetails => next.extend(page.current().map(|index| CatalogueAction::OpenInRecording(index).into())),
        FindMore | FindLikeSelection => {
            next.extend(page.current().map(|index| CatalogueAction::MoreLike(index).into()))
        }
        Filter => widgets::select_all_text(&shell.ctx, search_field_id(), page.filter()),
        Export => {
            let options = ClipOptions { isolation: None, ..clip_options(shell) };
            let dialog = shell.catalogue.page().map(|page| {
                ExportFoundDialog::new(
                    page,
                    options,
                    &shell.services.cache,
                    &shell.services.models,
                    &shell.files.folder_for_found(),
                )
            });
            dialog.into_iter().for_each(|dialog| shell.open_dialog(dialog));
        }
        _ => shell.close_catalogue(),
    }
}

pub fn carry_out(action: CatalogueAction, workspace: &mut Workspace, shell: &mut Shell, next: &mut Actions) {
    match action {
        CatalogueAction::Search(filter) => {
            show_page(shell);
            shell.catalogue.open_page().set_filter(filter);
        }
        CatalogueAction::MoreLike(index) => shell.catalogue.open_page().rank_by_likeness_to(index),
        CatalogueAction::ShowMore => shell.catalogue.open_page().show_more(),
        CatalogueAction::SetColumns(columns) => {
            shell.catalogue.page_mut().into_iter().for_each(|page| page.set_columns(columns))
        }
        CatalogueAction::Select(index, mode) => {
            let page = shell.catalogue.open_page();
            page.select(index, mode);
            shell.listening.stop();
            let is_at_hand = page.found().get(index).is_some_and(|found| found.sound.is_at_hand());
            if mode == SelectMode::Only && is_at_hand {
                page.prepare_to_play(&shell.ctx);
            }
        }
        CatalogueAction::OpenInRecording(index) => match shell.catalogue.open_page().visit(index) {
            Some(Ok(visit)) => workspace.visit(visit, shell, next),
            Some(Err(error)) => shell.notices.report(Tone::Hint, &[error]),
            None => {}
        },
        CatalogueAction::ExportClips(options, folder) => export_found(options, folder, shell),
        CatalogueAction::Export(path) => {
            show_page(shell);
            shell.catalogue.start("Exporting", move |catalogue, _| {
                catalogue.export(&path).map(|()| Notices::of_export(tidy(&path), Default::default()))
            });
        }
        CatalogueAction::Import(path) => {
            show_page(shell);
            shell.catalogue.start("Importing", move |catalogue, progress| {
                let marks = text::count(catalogue.import(&path, progress)?, "mark");
                Ok(Notice::new(Tone::Done, format!("Imported {marks} from {}.", text::file_name(&path))).into())
            });
        }
        CatalogueAction::AddFiles(paths) => {
            show_page(shell);
            shell.catalogue.start("Reading tags", move |catalogue, progress| {
                let mut failures = Vec::new();
                let files = text::count(catalogue.add_files(&paths, &mut failures, progress)?, "file");
                let mut notices = Notices::from(Notice::new(
                    Tone::Done,
                    format!("Found {files} with a title, notes, keywords or marks."),
                ));
                notices.report(Tone::Failure, &failures);
                Ok(notices)
            });
        }
        CatalogueAction::AskToForget(path) => shell.open_dialog(ForgetDialog::new(&shell.services.catalogue, &path)),
        CatalogueAction::Forget(path) => {
            let path = tidy(&path);
            // An open recording would be saved again.
            next.extend(has_files_in(workspace, &path).then_some(Action::Close(CloseIntent::ShowWelcome)));
            shell.catalogue.waiting_to_forget = Some(path);
        }
        CatalogueAction::Decline(offers) => {
            shell.notices.withdraw(OFFER_TOPIC);
            shell
                .catalogue
                .start("Saving", move |catalogue, _| note_answered(&offers, catalogue).map(|()| Notices::default()));
        }
    }
}

fn forget(path: PathBuf, shell: &mut Shell) {
    shell.preferences.recent.retain(|paths| !paths.iter().any(|recent| recent.starts_with(&path)));
    shell.catalogue.start("Forgetting", move |catalogue, progress| {
        let forgotten = catalogue.forget(&path, progress)?;
        let message = format!("Forgot {}. {}", forgotten.text(), forgotten.caveat().unwrap_or_default());
        Ok(Notice::new(Tone::Done, message.trim_end()).into())
    });
}

fn export_found(options: ClipOptions, folder: PathBuf, shell: &mut Shell) {
    let is_at_hand = |found: &&Found| found.sound.is_at_hand();
    let chosen = Vec::from_iter(shell.catalogue.open_page().chosen().filter(is_at_hand).cloned());
    let mut columns = Vec::new();
    let mut numbers = 1..;
    let sounds = chosen.chunk_by(|a, b| Arc::ptr_eq(&a.sound, &b.sound)).map(|of_one_sound| {
        let sound = Arc::clone(&of_one_sound[0].sound);
        let segments = of_one_sound.iter().map(|found| found.segment().clone()).collect();
        let segments = Labels { columns: sound.columns.clone(), segments }.into_segments_under(&mut columns);
        (sound, Vec::from_iter(segments.into_iter().zip(&mut numbers).map(|(segment, number)| (number, segment))))
    });
    let sounds = Vec::from_iter(sounds);
    let cache = shell.services.cache.clone();
    export_clips(shell, options, folder, columns, move |export, progress| {
        let mut problems = ReadProblems::default();
        for (done, (sound, segments)) in sounds.iter().enumerate() {
            let progress = &progress.step(done, sounds.len());
            match analysis_of(sound, &cache, &progress.silent_part()) {
                Ok(analysis) => problems.absorb(export.add(
                    &analysis,
                    segments,
                    DetectorParams::default().padding_secs(),
                    progress,
                )?),
                Err(error) => problems.failures.push(progress.check().map(|()| error)?),
            }
        }
        Ok(problems)
    });
}
