//! What an action on the open recording works with.

use crate::action::Actions;
use crate::app::document::Document;
use crate::app::listening::Listening;
use crate::app::shell::Shell;
use crate::app::workspace::Workspace;
use crate::notices::Tone;
use crate::session::{Refusal, Screen, SegmentEditor};
use crate::views::View;

pub struct Target<'a> {
    pub document: &'a mut Document,
    pub shell: &'a mut Shell,
    /// These actions are applied next, in order.
    pub next: &'a mut Actions,
    is_being_replaced: bool,
}

impl<'a> Target<'a> {
    /// `None` while no recording is open.
    pub fn of(workspace: &'a mut Workspace, shell: &'a mut Shell, next: &'a mut Actions) -> Option<Self> {
        let is_being_replaced = workspace.opening_share_done().is_some();
        Some(Self { document: workspace.document_mut()?, shell, next, is_being_replaced })
    }

    pub fn screen(&self) -> Screen<'_> {
        self.document.screen(self.shell)
    }

    pub fn hint(&mut self, text: impl Into<String>) {
        self.shell.notices.say(Tone::Hint, text);
    }

    /// Tells the player something about what is on screen.
    pub fn listen(&mut self, tell: impl FnOnce(&mut Listening, &Screen, &dyn View)) {
        let screen = self.document.screen(self.shell);
        tell(&mut self.shell.listening, &screen, self.document.view());
    }

    /// Changes the marks, or tells the user why that cannot be done and gives `None`.
    pub fn try_edit<T>(&mut self, edit: impl FnOnce(&mut SegmentEditor) -> Result<T, Refusal>) -> Option<T> {
        // The project has had its last save, so an edit made now would be lost.
        let outcome = if self.is_being_replaced {
            Err("Another recording is being opened. Cancel that to go on here.")
        } else {
            edit(&mut self.document.editor())
        };
        outcome.map_err(|refusal| self.hint(refusal)).ok()
    }

    /// Makes a change to the marks that has no reason of its own to fail.
    pub fn edit(&mut self, edit: impl FnOnce(&mut SegmentEditor)) {
        self.try_edit(|editor| {
            edit(editor);
            Ok(())
        });
    }
}
