//! One key a segment: a verdict or a label, and on to the next.

use earmark_core::base::text;
use earmark_core::project::{Annotation, LabelKey, Segment, UndoStep, Verdict};

use super::correcting;
use super::target::Target;
use crate::action::{Action, SelectMode};
use crate::app::file_history::{FileChangeCause, undone_text};
use crate::commands::Command;
use crate::dialogs::{LabelKeysDialog, NamingDialog};
use crate::notices::{Notice, Tone};
use crate::session::{Refusal, SegmentEditor};
use crate::views::Availability;

/// Selects the segment whose index `find` gives, if it gives one. A segment that is selected alone is played.
pub fn select(target: &mut Target, mode: SelectMode, find: impl FnOnce(&mut SegmentEditor) -> Option<usize>) {
    let mut editor = target.document.editor();
    if let Some(index) = find(&mut editor) {
        editor.select(index, mode);
        target.next.extend((mode == SelectMode::Only).then_some(Action::Play));
    }
}

/// Gives all selected segments a verdict, and a label if there is one.
pub fn judge(editor: &mut SegmentEditor, verdict: Verdict, label: Option<&str>) {
    let columns = editor.review().layer().columns.clone();
    editor.rewrite_selected(|segment| {
        let segment = segment.judged(Some(verdict), &columns);
        match label {
            Some(label) => segment.with_label(label),
            None => segment,
        }
    });
}

pub fn judge_and_go_on(target: &mut Target, verdict: Verdict, label: Option<&str>) {
    if add_time_selection(target, |segment| Segment {
        verdict: Some(verdict),
        ..segment.with_label(label.unwrap_or_default())
    }) {
        return;
    }
    let has_next = target.try_edit(|editor| {
        // The next one is found first, since the verdict may take these out of a filtered list.
        let following = editor.next_to_judge();
        judge(editor, verdict, label);
        Ok(editor.select_again(following))
    });
    target.next.extend(has_next.map(|has_next| if has_next { Action::Play } else { Action::ReachEndOfList }));
}

/// Opens the dialog that names the listed segments, from the current one or else from the first.
pub fn start_naming(target: &mut Target) {
    select(target, SelectMode::Only, |editor| {
        let review = editor.review();
        review.list().index_at(review.selection().position(review.list()).unwrap_or(0))
    });
    target.shell.open_dialog(NamingDialog::default());
}

pub fn name_and_go_on(target: &mut Target, name: &str) {
    let has_next = target.try_edit(|editor| {
        let following = editor.next_after_selection();
        let columns = editor.review().layer().columns.clone();
        if editor.review().selected().is_some_and(|segment| !name.is_empty() || !segment.annotation().name.is_empty()) {
            editor.rewrite_selected(|segment| {
                let annotation = Annotation { name: name.to_owned(), ..segment.annotation().clone() };
                let named = segment.with_annotation(annotation);
                if name.is_empty() || named.verdict.is_some() {
                    named
                } else {
                    named.judged(Some(Verdict::Kept), &columns)
                }
            });
        }
        Ok(editor.select_again(following))
    });
    if has_next == Some(true) {
        return target.next.push(Action::Play);
    }
    target.next.extend([Action::CloseDialog, Action::Stop]);
    let export = Notice::new(Tone::Hint, "That was the last.").offering("Export…", Command::Export.into());
    target.shell.notices.add(export);
}

/// Makes an edit that leaves the selection as it is, and says so if the sliders no longer show all of that.
pub fn edit_selected(target: &mut Target, edit: impl FnOnce(&mut SegmentEditor)) {
    let count_before = target.document.review().selection().count();
    target.edit(edit);
    let review = target.document.review();
    if review.selection().count() < count_before && !review.marked().row_settings().shows_all() {
        target.hint("The change is made, but the sliders now hide or join what you changed.");
    }
}

/// Makes a segment of the time selection, as `finish` gives it, or one on each side of a break. Gives false if there is
/// no time selection.
pub fn add_time_selection(target: &mut Target, finish: impl Fn(Segment) -> Segment) -> bool {
    let parts = Vec::from_iter(target.screen().time_selection_parts().into_iter().map(|part| finish(part.into())));
    let count = parts.len();
    if count > 0 && target.try_edit(|editor| editor.add_all(parts)).is_some() && count > 1 {
        target.hint(format!("The selection reached over a break, so it became {}.", text::count(count, "segment")));
    }
    count > 0
}

/// Takes back the last edit or change of a setting, or with `is_redo` makes it again, and says what that was.
pub fn undo(target: &mut Target, is_redo: bool) {
    let Some(step) = target.try_edit(|editor| Ok(editor.review().history_mut().step(is_redo))).flatten() else {
        return;
    };
    match &step {
        UndoStep::Marks(_) => target.document.editor().undo_edit(is_redo),
        UndoStep::Settings(change) => {
            let change = if is_redo { (**change).clone() } else { change.reversed() };
            target.document.replay_change(&change, target.shell, target.next);
        }
        // The user is told once the project is open again.
        UndoStep::Files(change) => {
            let (change, cause) = if is_redo {
                (change.clone(), FileChangeCause::Redo)
            } else {
                (change.clone().reversed(), FileChangeCause::Undo)
            };
            return correcting::change_files(target, change.added.concat(), change.removed, cause);
        }
    }
    target.hint(undone_text(&step.name(), is_redo));
}

pub fn reach_end_of_list(target: &mut Target) {
    let review = target.document.review();
    let session = target.document.session();
    let is_complete = if review.layer().is_added() {
        session.search_share_done().is_none()
    } else {
        session.detector().is_complete()
    };
    let message = match review.stats().count(None) {
        0 if is_complete => "Every segment has a verdict.".to_owned(),
        0 => "That is the last so far; the end of the recording has not been reached.".to_owned(),
        _ if review.list().is_filtered() => "That is the last of those listed.".to_owned(),
        left => {
            let key = Command::NextUnreviewed.key_text(&target.shell.ctx).unwrap_or_default();
            format!("That is the last. {key} goes to the {} with no verdict.", text::count(left, "segment"))
        }
    };
    target.hint(message);
    target.shell.listening.stop();
}

/// Gives the selection the label on a number key, counted from 0. A key that has no label yet asks for one.
pub fn use_label_key(target: &mut Target, key: usize) {
    let keys = target.document.session().label_keys.clone();
    match keys[key].clone() {
        LabelKey { label, .. } if label.is_empty() => target.shell.open_dialog(LabelKeysDialog { keys, first: key }),
        _ if let Availability::Refused(reason) = Availability::when_any_selected(&target.screen()) => {
            target.hint(reason)
        }
        LabelKey { label, verdict: Some(verdict) } => target.next.push(Action::JudgeAndGoOn(verdict, Some(label))),
        LabelKey { label, verdict: None } => target.next.push(Action::LabelSelected(label)),
    }
}

pub fn merge(target: &mut Target) {
    let count = target.document.review().selection().count().max(2);
    edit_and_offer_undo(target, |editor| editor.merge(), format!("Merged {}.", text::count(count, "segment")));
}

pub fn delete(target: &mut Target) {
    let count = target.document.review().selection().count();
    let delete = |editor: &mut SegmentEditor| {
        editor.delete();
        Ok(())
    };
    edit_and_offer_undo(target, delete, format!("Deleted {}.", text::count(count, "segment")));
}

/// Says `done` if `edit` changed anything, since rows that vanish from a long list are easily missed.
fn edit_and_offer_undo(
    target: &mut Target,
    edit: impl FnOnce(&mut SegmentEditor) -> Result<(), Refusal>,
    done: String,
) {
    let revision = target.document.review().marked().marks().revision();
    target.try_edit(edit);
    if target.document.review().marked().marks().revision() != revision {
        target.shell.notices.add(Notice::new(Tone::Hint, done).offering("Undo", Command::Undo.into()));
    }
}
