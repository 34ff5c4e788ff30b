//! The Compare tab: the segments against a pinned result or reference labels, and fitting the settings.

use earmark_core::base::text;
use earmark_core::evaluate::{Fit, Score};
use egui::{Button, Color32, Grid, Label, RichText, Ui, vec2};

use super::commands::{EventsAction, FIT_TO_REFERENCE, FIT_TO_VERDICTS, LOAD_REFERENCE, PIN};
use super::comparison_lane::Agreement;
use super::comparisons::{Comparisons, Pinned, Reference};
use super::fitting::{FitTarget, Fitting};
use crate::action::{Action, Actions};
use crate::session::Screen;
use crate::{theme, widgets};

pub fn show(ui: &mut Ui, comparisons: &Comparisons, fitting: &Fitting, screen: &Screen, actions: &mut Actions) {
    pinned(ui, comparisons.pinned(), screen, actions);
    reference(ui, comparisons.reference(), actions);
    widgets::section(ui, "Fit");
    match (fitting.share_done(), fitting.result()) {
        (Some(share_done), _) => {
            widgets::row(ui, "Fitting", "Each band that is tried takes an analysis of its own.", |ui| {
                if widgets::named(ui.button("Cancel"), "Cancel the fit").clicked() {
                    actions.push(EventsAction::ForgetFit.into());
                }
                widgets::progress_bar(ui, "Fitting", share_done, 110.0);
            });
        }
        (None, Some(fit)) => outcome(ui, screen, fit, actions),
        (None, None) => {
            widgets::note(
                ui,
                "Finds the threshold, kernel size and band that agree best with what you kept and rejected, or with the reference.",
            );
            ui.horizontal_wrapped(|ui| {
                for (target, command, lack) in [
                    (FitTarget::Verdicts, FIT_TO_VERDICTS, "Keep or reject some segments first."),
                    (FitTarget::Reference, FIT_TO_REFERENCE, "Load reference labels first."),
                ] {
                    let why = if screen.detector.is_complete() { lack } else { "The analysis must finish first." };
                    let button = ui
                        .add_enabled(target.can_be_fitted(screen, comparisons), Button::new(command.label()))
                        .on_disabled_hover_text(why);
                    actions.extend(button.clicked().then_some(command.into()));
                }
            });
        }
    }
}

fn pinned(ui: &mut Ui, pinned: Option<&Pinned>, screen: &Screen, actions: &mut Actions) {
    widgets::section(ui, "Pinned result");
    let Some(pinned) = pinned else {
        widgets::note(
            ui,
            "Keeps the present segments in a lane, to show what another detector or setting gains and loses.",
        );
        return widgets::command_button(ui, PIN.label(), PIN, actions);
    };
    widgets::note(ui, &pinned.settings.params.description(false));
    legend(ui, pinned.target.comparison.score, theme::colours().rejected, ["Same", "Lost", "Gained"]);
    ui.horizontal(|ui| {
        widgets::command_button(ui, "Pin anew", PIN, actions);
        let back = ui.add_enabled(pinned.settings != *screen.detector.settings(), Button::new("Go back to it"));
        actions.extend(back.clicked().then(|| Action::SetDetection(pinned.settings.clone())));
        actions.extend(ui.button("Unpin").clicked().then_some(EventsAction::Unpin.into()));
    });
}

fn reference(ui: &mut Ui, reference: Option<&Reference>, actions: &mut Actions) {
    widgets::section(ui, "Reference");
    let Some(reference) = reference else {
        widgets::note(
            ui,
            "A file of labels that you trust. A hit shares 30% or more of the time that it and its label cover.",
        );
        return widgets::command_button(ui, LOAD_REFERENCE.label(), LOAD_REFERENCE, actions);
    };
    ui.horizontal(|ui| {
        widgets::trailing(ui, |ui| {
            if widgets::named(ui.button("Remove"), "Remove the reference").clicked() {
                actions.push(EventsAction::RemoveReference.into());
            }
            widgets::leading(ui, |ui| ui.add(Label::new(text::file_name(&reference.path)).truncate()));
        });
    });
    let score = reference.target.comparison.score;
    let [hits, misses, false_alarms, figures @ ..] = score.rows();
    legend(ui, score, theme::colours().kept, [hits.0, misses.0, false_alarms.0]);
    for row in figures.chunks(3) {
        ui.columns(3, |columns| {
            columns.iter_mut().zip(row).for_each(|(ui, (name, value))| figure(ui, name, value, None))
        });
    }
}

fn legend(ui: &mut Ui, score: Score, shared: Color32, names: [&str; 3]) {
    let counts = [
        (Agreement::Shared(shared), score.hits),
        (Agreement::Missing, score.misses()),
        (Agreement::Extra, score.false_alarms()),
    ];
    ui.columns(3, |columns| {
        for ((ui, name), (agreement, count)) in columns.iter_mut().zip(names).zip(counts) {
            figure(ui, name, &count.to_string(), Some(agreement));
        }
    });
}

/// A number under its name, perhaps beside its sign in the lane.
fn figure(ui: &mut Ui, name: &str, value: &str, sign: Option<Agreement>) {
    ui.spacing_mut().item_spacing = vec2(6.0, 0.0);
    ui.spacing_mut().interact_size.y = 18.0;
    ui.label(RichText::new(name).small().weak());
    ui.horizontal(|ui| {
        if let Some(sign) = sign {
            let (_, rect) = ui.allocate_space(vec2(16.0, 10.0));
            sign.paint(ui.painter(), rect);
        }
        widgets::described(ui.label(widgets::strong(value)), &format!("{name} {value}"));
    });
}

fn outcome(ui: &mut Ui, screen: &Screen, fit: &Fit, actions: &mut Actions) {
    let before = &screen.detector.settings().params;
    let card = theme::card_frame().inner_margin(10).show(ui, |ui| {
        ui.set_width(ui.available_width());
        ui.visuals_mut().widgets.inactive.weak_bg_fill = theme::colours().hovered;
        if fit.params == *before {
            ui.label(format!(
                "Nothing fits better than the present settings, with an F1 of {:.2}.",
                fit.before.score.f1()
            ));
            return actions.extend(ui.button("Done").clicked().then_some(EventsAction::ForgetFit.into()));
        }
        let [now, fitted] = [(before, fit.before), (&fit.params, fit.after)].map(|(params, outcome)| {
            let [_, misses, false_alarms, _, _, f1, start_error, end_error] = outcome.score.rows();
            let segments = ("Segments", format!("{}, {}", outcome.count, text::length(outcome.total_secs)));
            let threshold = format!("{} {}", text::number(params.threshold), params.threshold_parameter().unit);
            let band = text::range(params.band.ends_hz(screen.recording().top_hz()));
            [
                f1,
                misses,
                false_alarms,
                start_error,
                end_error,
                segments,
                ("Threshold", threshold),
                ("Kernel size", text::length(params.kernel_secs)),
                ("Band", band),
            ]
        });
        Grid::new("fit").min_row_height(16.0).spacing(vec2(theme::GAP, 2.0)).show(ui, |ui| {
            ["", "Now", "Fitted"].into_iter().for_each(|title| drop(ui.label(RichText::new(title).small().weak())));
            ui.end_row();
            for ((name, now), (_, fitted)) in now.into_iter().zip(fitted) {
                ui.label(RichText::new(name).weak());
                ui.label(&now);
                let text = if fitted == now { RichText::new(&fitted) } else { widgets::strong(&fitted) };
                widgets::described(ui.label(text), &format!("{name} from {now} to {fitted}"));
                ui.end_row();
            }
        });
        ui.horizontal(|ui| {
            widgets::trailing(ui, |ui| {
                actions.extend(
                    widgets::primary_button(ui, "Apply", true).clicked().then(|| Action::SetParams(fit.params.clone())),
                );
                actions.extend(ui.button("Discard").clicked().then_some(EventsAction::ForgetFit.into()));
            });
        });
    });
    // It appears at the foot of the tab, where a small window would hide it.
    let id = ui.scope_id().with("fit shown");
    let frame = ui.ctx().cumulative_frame_nr();
    let first_frame = ui.data_mut(|data| {
        let [first, last] = data.get_temp_mut_or(id, [frame; 2]);
        *first = if *last + 1 < frame { frame } else { *first };
        *last = frame;
        *first
    });
    if frame < first_frame + 3 {
        card.response.scroll_to_me(None);
    }
}
