//! One key a segment: a verdict or a label, and on to the next.

use crate::base::text;
use crate::editor::app::App;
use crate::editor::command::Command;
use crate::editor::document::Document;
use crate::editor::editing::Refusal;
use crate::editor::notice::{Notice, Tone};
use crate::editor::panels::Dialog;
use crate::editor::review::SelectMode;
use crate::project::{LabelKey, Segment, Verdict};

impl App {
    pub(super) fn select(&mut self, how: SelectMode, which: impl FnOnce(&Document) -> Option<usize>) {
        let Some(index) = self.document.as_ref().and_then(which) else { return };
        self.edit(|document| document.select(index, how));
        if how == SelectMode::Only {
            self.play();
        }
    }

    pub(super) fn select_group(&mut self, place: usize) {
        if self.document.as_mut().is_some_and(|document| document.select_group(place)) {
            self.play();
        }
    }

    /// The commands that go through the list go through the groups instead, while those are on show.
    pub(super) fn walk_groups(&mut self, command: Command) -> bool {
        let Some(document) = self.document.as_ref().filter(|document| document.walks_groups()) else { return false };
        let (rows, current) = (&document.sounds.group_rows, document.current_group());
        let next = current.map_or(0, |place| place + 1);
        let place = match command {
            Command::Next => Some(next),
            Command::Previous => current.unwrap_or(rows.len()).checked_sub(1),
            Command::First => Some(0),
            Command::Last => Some(rows.len() - 1),
            Command::NextUnreviewed => (next..rows.len()).chain(0..next).find(|&place| rows[place].verdict.is_none()),
            _ => return false,
        };
        place.into_iter().for_each(|place| self.select_group(place));
        true
    }

    /// Gives all that is selected a verdict, and perhaps a label, and plays the next.
    pub(super) fn judge(&mut self, verdict: Verdict, label: Option<&str>) {
        let (mut has_next, mut was_last) = (false, false);
        self.mark(|document| {
            let (indices, next) = (document.review.selection.indices(), document.next_after_selection());
            let group = document.selected_group();
            document.rewrite(&indices, |segment| {
                let segment = Segment { verdict: Some(verdict), ..segment };
                label.into_iter().fold(segment, Segment::with_label)
            });
            has_next = match group {
                Some(place) => document.select_group(place + 1),
                None => document.select_again(next),
            };
            was_last = !has_next;
        });
        if has_next {
            self.play();
        } else if let Some(document) = self.document.as_ref().filter(|_| was_last) {
            let key = Command::NextUnreviewed.key_text(&self.ctx).unwrap_or_default();
            let message = match (document.review.census.count(None), document.review.lineup.is_filtered()) {
                (0, _) if document.is_complete() || document.review.layer().is_imported() => {
                    "Every segment has a verdict.".to_owned()
                }
                (0, _) => "That is the last so far; the analysis has not reached the end.".to_owned(),
                (_, true) => "That is the last that the filter lists.".to_owned(),
                (left, false) => {
                    format!("That is the last. {key} goes to the {} with no verdict.", text::count(left, "segment"))
                }
            };
            self.notices.say(Tone::Hint, message);
            self.player.stop();
        }
    }

    /// A key that has no label yet asks for one.
    pub(super) fn use_label_key(&mut self, key: usize) {
        let Some(document) = &self.document else { return };
        match document.label_keys[key].clone() {
            LabelKey { label, .. } if label.is_empty() => {
                self.dialog = Some(Dialog::LabelKeys(Box::new(document.label_keys.clone()), key))
            }
            _ if document.review.selection.count() == 0 => self.explain_refusal(Command::Keep),
            LabelKey { label, verdict: Some(verdict) } => self.judge(verdict, Some(&label)),
            LabelKey { label, verdict: None } => self.apply(super::Action::SetLabel(label)),
        }
    }

    pub(super) fn merge(&mut self) {
        let count = self.document.as_ref().map_or(0, |document| document.review.selection.count().max(2));
        self.tell_of_loss(Document::merge, format!("Merged {}.", text::count(count, "segment")));
    }

    pub(super) fn delete(&mut self) {
        let count = self.document.as_ref().map_or(0, |document| document.review.selection.count());
        let delete = |document: &mut Document| {
            document.delete();
            Ok(())
        };
        self.tell_of_loss(delete, format!("Deleted {}.", text::count(count, "segment")));
    }

    /// Rows that vanish from a long list are easily missed.
    fn tell_of_loss(&mut self, change: impl FnOnce(&mut Document) -> Result<(), Refusal>, told: String) {
        let revision = |app: &Self| app.document.as_ref().map(|document| document.review.marks.revision());
        let before = revision(self);
        self.try_to_mark(change);
        if revision(self) != before {
            self.notices.add(Notice::new(Tone::Hint, told).offering("Undo", Command::Undo.into()));
        }
    }

    pub(super) fn try_to_mark(&mut self, change: impl FnOnce(&mut Document) -> Result<(), Refusal>) {
        let mut outcome = Ok(());
        self.mark(|document| outcome = change(document));
        if let Err(why) = outcome {
            self.notices.say(Tone::Hint, why);
        }
    }
}
