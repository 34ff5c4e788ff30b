//! The words to find by name, or to find the stretches without.

use std::sync::Arc;

use earmark_core::models::{FAMILIES, Model, Models, Role, nearest_words};
use earmark_core::recognition::roles_for;
use egui::Ui;

use super::form::{confirmed, heading, hinted_field};
use super::modal::Dialog;
use crate::action::{Action, Actions, WordSearch};
use crate::session::Screen;
use crate::tasks::{Derived, Worker};
use crate::widgets;

pub struct WordsDialog {
    search: WordSearch,
    models: Models,
    model: Derived<(), Option<Arc<dyn Model>>>,
}

impl WordsDialog {
    pub fn new(is_without: bool, models: &Models) -> Self {
        let words = if is_without { "speech, aircraft" } else { "" }.to_owned();
        Self { search: WordSearch { words, is_without }, models: models.clone(), model: Derived::new("words") }
    }
}

impl Dialog for WordsDialog {
    fn show(&mut self, ui: &mut Ui, _: Option<&Screen>, actions: &mut Actions) {
        let models = self.models.clone();
        self.model.update(ui.ctx(), (), || move |_: &Worker| models.get(Role::Sounds));
        let vocabulary = self.model.result().and_then(Option::as_ref).map(|model| model.vocabulary());
        let WordSearch { words, is_without } = &mut self.search;
        heading(ui, if *is_without { "Find clean stretches" } else { "Find by name" });
        ui.label(match is_without {
            true => "Lists the stretches in which none of these is heard, the longest first.",
            false => "Lists where any of these is heard, labelled or not.",
        });
        let field = hinted_field(ui, words, "Words", "thunder, church bell");
        let others = vocabulary.iter().flat_map(|vocabulary| &vocabulary.terms).map(|term| term.word.as_str());
        let known = Vec::from_iter(FAMILIES.into_iter().chain(others.filter(|word| !FAMILIES.contains(word))));
        let is_unknown = |word: &&str| {
            roles_for(word) == [Role::Sounds] && vocabulary.is_some_and(|vocabulary| vocabulary.term(word).is_none())
        };
        let unknown = words.split(',').map(str::trim).find(is_unknown).map(str::to_owned);
        let nearest =
            |word: &String| format!("No “{word}”. Try {}.", nearest_words(word, known.iter().copied()).join(", "));
        let advice = unknown.as_ref().map(nearest).unwrap_or_default();
        let last_start = words.len() - words.rsplit(',').next().unwrap_or_default().trim_start().len();
        let mut last = words[last_start..].to_owned();
        // An earlier word that is unknown must be told of, whatever the last one offers.
        let offered = if words[..last_start].split(',').any(|word| is_unknown(&word)) { &[] } else { &known[..] };
        widgets::completion(ui, &field, &mut last, offered, &advice);
        if last != words[last_start..] {
            words.replace_range(last_start.., &last);
            widgets::put_caret_at_end(ui.ctx(), field.id, words);
        }
        widgets::note(ui, "Put commas between words. The model knows kinds of sound, and not species.");
        if confirmed(ui, "Find", unknown.is_none() && !roles_for(words).is_empty(), &[field], actions) {
            actions.push(Action::FindWords(self.search.clone()));
        }
    }
}
