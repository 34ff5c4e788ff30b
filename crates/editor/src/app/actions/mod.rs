//! What each action and each shared command does, unless the view on show takes it over.

mod cataloguing;
mod commands;
mod correcting;
mod document;
mod exporting;
mod finding;
mod importing;
mod naming;
mod pointing;
mod reviewing;
mod target;
mod validating;

use std::path::PathBuf;

pub use cataloguing::update_catalogue;
use target::Target;

use super::command_state;
use super::shell::Shell;
use super::workspace::Workspace;
use crate::action::{Action, Actions};
use crate::commands::Command;
use crate::dialogs::{DeletePresetDialog, FolderField, MissingAudioDialog};
use crate::notices::Tone;
use crate::session::opening::split_off_labels;

/// Actions that `action` leads to are added to `next`.
pub fn carry_out(action: Action, workspace: &mut Workspace, shell: &mut Shell, next: &mut Actions) {
    if let Action::Command(command) = action {
        log::debug!("command: {}", command.label());
        if !command_state::can_run(command, workspace.shown(shell), shell) {
            if let Some(reason) =
                workspace.shown(shell).and_then(|document| command_state::refusal(command, document, shell))
            {
                shell.notices.say(Tone::Hint, reason);
            }
            return;
        }
        shell.notices.dismiss_hints();
        if shell.catalogue.page().is_some_and(|page| page.can_run(command, false)) {
            return cataloguing::run_on_page(command, shell, next);
        }
        // A time selection comes before whatever else the view would export.
        if command == Command::Export
            && workspace.document().is_some_and(|document| document.screen(shell).time_selection().is_some())
        {
            return next.push(Command::ExportSelected.into());
        }
    }
    if shell.catalogue.page().is_none()
        && workspace.document_mut().is_some_and(|document| document.offer_to_views(&action, shell, next))
    {
        return;
    }
    match action {
        Action::Command(command) => commands::run(command, workspace, shell, next),
        Action::Shortcut(shortcut) => {
            next.extend(command_state::command_with(shortcut, workspace.shown(shell)).map(Action::from))
        }
        Action::Catalogue(action) => cataloguing::carry_out(action, workspace, shell, next),
        Action::Escape if shell.catalogue.page().is_some() => next.push(Command::Close.into()),
        Action::Open(paths) | Action::Drop(paths) => next.push(open(paths, workspace.shown(shell).is_some())),
        Action::Close(intent) => workspace.close(intent, shell),
        Action::CloseWithoutSaving(intent) => workspace.close_without_saving(intent, shell),
        Action::LocateAudio(request, names) => shell.open_dialog(MissingAudioDialog::new(request, names)),
        Action::Pick(pick) => shell.pick(pick),
        Action::SetDialogFolder(path) => {
            if let Some(folder) = shell.dialog.as_mut().and_then(|dialog| dialog.folder_mut()) {
                *folder = FolderField::at(&path);
            }
        }
        Action::CloseDialog => shell.dialog = None,
        Action::OpenPage(page) => shell.hand_over(page, shell.services.open_file),
        Action::ShowInFolder(file) => shell.hand_over(file, shell.services.show_in_folder),
        Action::DismissNotice(index) => shell.notices.dismiss(index),
        Action::Hint(text) => shell.notices.say(Tone::Hint, text),
        Action::OfferModels(job) => shell.show_models(Some(job)),
        Action::AddModelFiles(files) => shell.add_model_files(files),
        Action::Cancel => cancel(workspace, shell),
        Action::AskToDeletePreset(name) => shell.open_dialog(DeletePresetDialog { name }),
        Action::DeletePreset(name) => shell.presets.delete(name),
        Action::ShowSidebar(page) => shell.preferences.sidebar = page,
        Action::SetReviewer(name) => shell.preferences.reviewer = name,
        Action::SetTheme(theme) => shell.preferences.theme = theme,
        Action::Stop => shell.listening.stop(),
        Action::SetVolume(volume) => {
            shell.preferences.volume = volume;
            shell.listening.player().set_volume(shell.preferences.gain());
        }
        Action::ListDevices => shell.listening.list_devices(),
        Action::ChooseDevice(id) => {
            if shell.listening.player().choose_device(id.clone()) {
                shell.preferences.device = id;
            }
        }
        // The controls that lead to any other action are drawn only while a recording is open.
        _ => {
            if let Some(mut target) = Target::of(workspace, shell, next) {
                document::carry_out(action, &mut target);
            }
        }
    }
}

/// Text files alone are for the recording that is open. Anything else takes its place.
fn open(paths: Vec<PathBuf>, is_recording_shown: bool) -> Action {
    match split_off_labels(paths.clone()) {
        (mut text_files, others) if others.is_empty() && !text_files.is_empty() && is_recording_shown => {
            if text_files.len() == 1 {
                Action::OpenTextFile(text_files.swap_remove(0))
            } else {
                Action::ImportLabels(text_files)
            }
        }
        _ => Action::open_instead(paths),
    }
}

/// Stops the first kind of work that is running, in the order in which the progress bar shows them.
fn cancel(workspace: &mut Workspace, shell: &mut Shell) {
    if workspace.cancel_opening() {
        return;
    }
    match workspace.document_mut() {
        _ if shell.files.work().is_some() => shell.files.cancel(),
        _ if shell.catalogue.page().is_some() => shell.catalogue.cancel(),
        Some(document) if document.changed_files_share_done().is_some() => document.stop_checking_changed_files(),
        Some(document) if document.session().measuring().share_done().is_some() => {
            document.session_mut().measuring_mut().stop()
        }
        Some(document) if document.session().detector().share_done().is_some() => {
            document.session_mut().detector_mut().stop()
        }
        Some(document) if document.session().search_share_done().is_some() => document.session_mut().stop_search(),
        Some(document) => {
            if document.view().work().is_none() {
                document.session_mut().spectrograms_mut().stop_channels();
            }
            document.view_mut().stop();
        }
        None => {}
    }
}
