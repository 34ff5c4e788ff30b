//! Correcting what the files say of their joints and their clock, and which files there are.

use std::path::PathBuf;
use std::sync::Arc;

use earmark_core::analysis::Analysis;
use earmark_core::base::text;
use earmark_core::project::saving::OpenRequest;
use earmark_core::recording::Overrides;

use super::target::Target;
use crate::action::Action;
use crate::app::file_history::FileChangeCause;

/// Turns the nearest joint in view from a break into none, or the other way.
pub fn toggle_joint(target: &mut Target) {
    let screen = target.screen();
    let recording = Arc::clone(screen.recording());
    let visible = screen.viewport().span();

    let Some(file) = recording
        .file_starting_near(screen.focus_secs())
        .filter(|&file| visible.contains(recording.file_starts_secs()[file]))
    else {
        return target.hint("Click near the place where one file ends and the next starts.");
    };
    let Some(overrides) = recording.with_joint_toggled(file) else {
        return target.hint("The sample rate or the channels change here, so it is always a break.");
    };
    let name = text::isolated(&recording.name_of_file(file));
    target.hint(if recording.joint_before(file).carries_on() {
        format!("There is now a break before {name}.")
    } else {
        format!("{name} now carries on from the file before it.")
    });
    target.next.push(Action::SetOverrides(overrides));
}

/// Starts an analysis of the corrected recording. That opens the cache, so it is done on a worker.
pub fn set_overrides(Target { document, shell, .. }: &mut Target, overrides: Overrides) {
    document.wanted_overrides = overrides.clone();
    let present = Arc::clone(document.session().detector().analysis());
    shell.files.import(move |_| {
        let recording = Arc::new(present.recording.with_overrides(overrides));
        let analysis = Analysis::new(recording, present.settings.clone(), present.cache().clone()).with_picture();
        Ok(Action::UseCorrected(Arc::new(analysis)))
    });
}

/// Saves the project, and opens it again with files added to its timeline or taken off it.
pub fn change_files(target: &mut Target, add: Vec<PathBuf>, remove: Vec<Vec<PathBuf>>, cause: FileChangeCause) {
    target.document.file_change_cause = cause;
    target.next.push(Action::Reopen(Box::new(OpenRequest { add, remove, ..OpenRequest::default() })));
}
