//! The controls of a search by example, and how far it has got.

use earmark_core::base::text;
use earmark_core::find_by_example::THRESHOLD;
use earmark_core::project::{Field, Query, RowSettings};
use egui::{RichText, Ui};

use crate::action::{Action, Actions};
use crate::commands::Command;
use crate::session::{MAX_CANDIDATES, Screen, Search, has_kept};
use crate::{theme, widgets};

/// When nothing that is left scores this much, the rest are likely all wrong. Listing the doubtful first lowers the
/// threshold to it.
const DOUBTFUL_SCORE: f64 = 0.25;
const DOUBTFUL_HELP: &str = "Lists first the finds that could go either way. Their verdicts teach the most.";

pub fn set_threshold(screen: &Screen, score: f64) -> Action {
    let threshold = Some((THRESHOLD.clamp(score) * 100.0).round() as f32 / 100.0);
    Action::SetRowSettings(RowSettings { threshold, ..screen.review.marked().row_settings() })
}

/// The controls of a layer of finds.
pub fn show(ui: &mut Ui, screen: &Screen, actions: &mut Actions) {
    let threshold = screen.review.marked().find_threshold();
    actions.extend(widgets::parameter_slider(ui, &THRESHOLD, threshold).map(|score| set_threshold(screen, score)));
    widgets::slider_hint(ui, "How like the kept a sound must be; lower finds more");
    let query = screen.review.list().query();
    let is_doubtful_first = query.sort == Field::Doubtful;
    ui.horizontal(|ui| {
        if widgets::switch(ui, is_doubtful_first, "Doubtful first", DOUBTFUL_HELP) {
            let sort = if is_doubtful_first { Field::Likeliest } else { Field::Doubtful };
            actions.extend(
                (!is_doubtful_first && threshold > DOUBTFUL_SCORE).then(|| set_threshold(screen, DOUBTFUL_SCORE)),
            );
            actions.push(Action::SetQuery(Query { sort, descending: false, ..query.clone() }));
        }
        let again =
            widgets::trailing(ui, |ui| ui.button("Search again")).on_hover_text(Command::FindMore.tooltip(ui.ctx()));
        if again.clicked() {
            // With a time selection, the command would search for that instead.
            actions.extend([Action::Escape, Command::FindMore.into()]);
        }
    });
    status(ui, screen);
}

/// One line on the search of the layer on show, if it has one. It never wraps, so that the list under it holds still.
pub fn status(ui: &mut Ui, screen: &Screen) {
    let Some(search) = screen.search else { return };
    let (line, colour) = match warning(search, screen) {
        Some(warning) => (warning, theme::colours().warning),
        None => (progress(search), theme::colours().text_weak),
    };
    ui.add(egui::Label::new(RichText::new(line).size(12.0).color(colour)).truncate());
}

fn warning(search: &Search, screen: &Screen) -> Option<String> {
    let review = screen.review;
    let best_left = review.ranking().best_score_left().map_or(0.0, f64::from);
    let is_all_judged = review.stats().count(None) == 0;
    Some(match search.contradiction_secs() {
        _ if !has_kept(search.examples()) => "Keep one, as an example of what to find.".to_owned(),
        Some(secs) => format!("The sound at {} is both kept and rejected.", screen.place_text(secs, 1)),

        None if search.share_done().is_some() => return None,
        None if search.is_full() => format!("It stopped after {} candidates.", text::grouped(MAX_CANDIDATES)),
        None if !search.is_complete() => "It stopped before the end.".to_owned(),
        None if review.ranking().best_score_left().is_none() && (search.is_busy() || review.layer().is_imported()) => {
            return None;
        }
        None if best_left < DOUBTFUL_SCORE && is_all_judged => "Nothing else here is likely to be right.".to_owned(),
        None if best_left < DOUBTFUL_SCORE => "The rest are likely all wrong.".to_owned(),
        None if let Some(secs) = search.doubtful_rejection_secs() => {
            format!("The rejected {} sounds like the kept.", screen.place_text(secs, 1))
        }
        None if is_all_judged => "Lower the threshold for the doubtful ones.".to_owned(),
        None => return None,
    })
}

fn progress(search: &Search) -> String {
    if search.share_done().is_some() {
        return "Searching the recording…".to_owned();
    }
    let kept = search.examples().iter().filter(|example| example.is_kept).count();
    let [kept, rejected] = [kept, search.examples().len() - kept].map(text::grouped);
    format!("Learnt from {kept} kept and {rejected} rejected")
}
