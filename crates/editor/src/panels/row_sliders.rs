//! The sliders of an imported layer: the lowest score, the gap to join, and how many of each label to take.

use std::num::NonZeroUsize;

use earmark_core::base::Parameter;
use earmark_core::detect::KERNEL;
use earmark_core::project::{PerLabel, RowSettings};
use egui::{DragValue, Slider, Ui};

use crate::action::{Action, Actions};
use crate::session::Screen;
use crate::{theme, widgets};

const JOINING: Parameter =
    Parameter { help: "Rows of one label that are no further apart than this become one. 0 joins none.", ..KERNEL };
const THRESHOLD_HELP: &str = "Hides the rows that have a lower score, unless they have a verdict.";
const FIRST_COUNT: NonZeroUsize = NonZeroUsize::new(20).expect("it is not zero");

pub fn show(ui: &mut Ui, screen: &Screen, actions: &mut Actions) {
    let before = screen.review.marked().row_settings();
    let mut settings = before;
    let score_range = screen.review.stats().score_range();
    if let Some(range) = score_range.filter(|[lowest, highest]| lowest < highest) {
        threshold(ui, &mut settings, range);
    }
    settings.kernel_secs = widgets::parameter_slider(ui, &JOINING, before.kernel_secs).unwrap_or(before.kernel_secs);
    widgets::slider_hint(ui, "Joins rows of one label; a verdict makes it final");
    per_label(ui, &mut settings.per_label, score_range.is_some());
    actions.extend((settings != before).then_some(Action::SetRowSettings(settings)));
}

fn threshold(ui: &mut Ui, settings: &mut RowSettings, range: [f32; 2]) {
    // About a hundred round steps, such as hundredths for scores from 0 to 1.
    let decimals = (2.0 - f64::from(range[1] - range[0]).log10().round()).clamp(0.0, 6.0);
    let steps_per_unit = 10f64.powf(decimals);
    let lowest = (f64::from(range[0]) * steps_per_unit + 1e-3).floor() / steps_per_unit;
    let range = lowest..=(f64::from(range[1]) * steps_per_unit - 1e-3).ceil() / steps_per_unit;
    let before = settings.threshold.map_or(lowest, f64::from);
    let mut score = before;
    ui.vertical(|ui| {
        ui.spacing_mut().item_spacing.y = 2.0;
        widgets::row(ui, "Threshold", THRESHOLD_HELP, |ui| {
            let field = DragValue::new(&mut score).range(range.clone()).speed(0.5 / steps_per_unit).max_decimals(6);
            // A typed score may have more digits than the slider's steps.
            let text = |score: f64, _| {
                [format!("{score:.0$}", decimals as usize), (score as f32).to_string()]
                    .into_iter()
                    .max_by_key(String::len)
                    .unwrap_or_default()
            };
            let field = field.custom_formatter(text);
            widgets::field(ui, field, "Threshold value");
        });
        let mut dragged = score;
        let slider = Slider::new(&mut dragged, range).smart_aim(false).clamping(egui::SliderClamping::Edits);
        if widgets::rail(ui, slider, ui.available_width(), theme::colours().accent, "Threshold").changed() {
            score = (dragged * steps_per_unit).round() / steps_per_unit;
        }
    });
    widgets::slider_hint(ui, "Hides the rows with a lower score");
    if score != before {
        settings.threshold = (score > lowest).then_some(score as f32);
    }
}

fn per_label(ui: &mut Ui, per_label: &mut PerLabel, has_scores: bool) {
    let (count, seed) = (per_label.count().unwrap_or(FIRST_COUNT), per_label.seed().unwrap_or(PerLabel::FIRST_SEED));
    let name = |choice: PerLabel| match choice {
        PerLabel::All => "All",
        PerLabel::Best(_) => "The best",
        PerLabel::Random { .. } => "At random",
        PerLabel::Spread { .. } => "Across scores",
    };
    widgets::row(ui, "Of each label", "Takes some rows of each label. Those with a verdict count among them.", |ui| {
        ui.spacing_mut().item_spacing.x = 4.0;
        if let PerLabel::Best(count) | PerLabel::Random { count, .. } | PerLabel::Spread { count, .. } = per_label {
            widgets::field(ui, DragValue::new(count).range(1..=1_000_000).speed(0.2), "Rows of each label");
        }
        let choices = [
            Some(PerLabel::All),
            has_scores.then_some(PerLabel::Best(count)),
            Some(PerLabel::Random { count, seed }),
            has_scores.then_some(PerLabel::Spread { count, seed }),
        ];
        widgets::choice(ui, "Choice of rows", 118.0, per_label, choices.into_iter().flatten(), name);
    });
    if let PerLabel::Random { seed, .. } | PerLabel::Spread { seed, .. } = per_label {
        ui.add_space(-4.0);
        widgets::row(ui, "Seed", "The same number takes the same rows.", |ui| {
            widgets::field(ui, DragValue::new(seed).speed(0.1), "Seed value")
        });
    }
}
