//! Tells, before clips are exported, which of them seem to hold a voice.

use earmark_core::base::{Progress, Result, text};
use egui::Ui;

use super::form::warning;
use crate::tasks::{Derived, Worker};
use crate::widgets;

const MAX_NAMED: usize = 8;

/// The names of the clips that seem to hold a voice. `None` without a model of speech.
pub type Voices = Option<Vec<String>>;

/// `I` stands for the clips.
pub struct VoiceCheck<I>(Derived<I, Voices>);

impl<I: Clone + PartialEq> VoiceCheck<I> {
    pub fn new() -> Self {
        Self(Derived::new("voices"))
    }

    /// `prepare` gives the work that listens to the clips, and is called when those have changed.
    pub fn show<W>(&mut self, ui: &mut Ui, clips: I, prepare: impl FnOnce() -> W)
    where
        W: FnOnce(&Progress) -> Result<Voices> + Send + 'static,
    {
        self.0.update(ui.ctx(), clips.clone(), || {
            let listen = prepare();
            move |worker: &Worker| listen(worker.progress())
        });
        match self.0.result_for(&clips) {
            None if self.0.halt().is_some() => warning(ui, "The check for voices failed."),
            None => {
                let percent = 100.0 * self.0.share_done().unwrap_or(0.0);
                widgets::note(ui, &format!("Listening for voices… {percent:.0}%"));
            }
            Some(None) => widgets::note(ui, "Not checked for voices. That needs Tools > Pretrained models."),
            Some(Some(names)) if names.is_empty() => {
                widgets::note(ui, "No voice was heard, though a faint one can be missed.")
            }
            Some(Some(names)) => {
                let more = names.len().saturating_sub(MAX_NAMED);
                let rest = if more > 0 { format!(" and {} more", text::grouped(more)) } else { String::new() };
                let named = names[..names.len() - more].join(", ");
                warning(ui, &format!("There seems to be a voice in {named}{rest}. Listen before you publish."));
            }
        }
    }
}
