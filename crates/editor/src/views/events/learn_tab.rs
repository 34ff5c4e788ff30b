//! The Learn tab: what each slider does to the count, the detector's middle steps, and figures.

use earmark_core::base::text;
use earmark_core::detect::Step;
use earmark_core::evaluate::Slider;
use egui::{Align2, CursorIcon, Rect, RichText, Sense, Ui, WidgetInfo, pos2, vec2};
use egui_plot::{Line, PlotBounds, Points, VLine};

use super::commands::{EXPORT_CURVE, EXPORT_FIGURE, EventsAction};
use super::learning::Learning;
use crate::action::{Action, Actions};
use crate::session::Screen;
use crate::{theme, widgets};

const PLOT_HEIGHT: f32 = 72.0;
const AXIS_SIZE: egui::Vec2 = vec2(34.0, 15.0);
const LABELS_APART: f32 = 30.0;
const LOW_THRESHOLD_HELP: &str = "A segment needs the score over the high threshold once, and then lasts while the fainter evidence stays over the low one.";

pub fn show(ui: &mut Ui, learning: &Learning, screen: &Screen, actions: &mut Actions) {
    for slider in [Slider::Threshold, Slider::Kernel] {
        sweep(ui, learning, screen, slider, actions);
    }
    let detector = screen.detector.curve().params.detector;
    widgets::section(ui, "Middle steps");
    widgets::note(ui, detector.summary);
    let steps = [None].into_iter().chain(detector.steps.iter().copied().map(Some));
    let mut step = learning.step(screen);
    if widgets::segmented(ui, &mut step, steps, |step| step.map_or("None", Step::label)) {
        actions.push(EventsAction::ShowStep(step).into());
    }
    if let Some(step) = learning.step(screen) {
        widgets::note(ui, step.help());
    }
    if detector.edge_evidence.is_some() {
        let is_shown = learning.shows_low_threshold;
        if widgets::switch(ui, is_shown, "High and low thresholds", LOW_THRESHOLD_HELP) {
            actions.push(EventsAction::ShowLowThreshold(!is_shown).into());
        }
        if is_shown {
            widgets::note(ui, LOW_THRESHOLD_HELP);
        }
    }
    widgets::section(ui, "For a report");
    ui.horizontal(|ui| {
        widgets::command_button(ui, "Figure as PNG…", EXPORT_FIGURE, actions);
        widgets::command_button(ui, "Curve as CSV…", EXPORT_CURVE, actions);
    });
}

fn sweep(ui: &mut Ui, learning: &Learning, screen: &Screen, slider: Slider, actions: &mut Actions) {
    let params = &screen.detector.shown().params;
    let wanted = &screen.detector.settings().params;
    let (parameter, present, set): (_, _, fn(f64) -> Action) = match slider {
        Slider::Threshold => (params.threshold_parameter(), wanted.threshold, Action::SetThreshold),
        Slider::Kernel => (params.kernel_parameter(), wanted.kernel_secs, Action::SetKernel),
    };
    let name = format!("Segments against {}", parameter.label.to_lowercase());
    widgets::section(ui, &name);
    widgets::note(ui, parameter.help);
    let (_, whole) = ui.allocate_space(vec2(ui.available_width(), PLOT_HEIGHT + AXIS_SIZE.y));
    let rect = Rect::from_min_max(whole.min + vec2(AXIS_SIZE.x, 0.0), whole.max - vec2(0.0, AXIS_SIZE.y));
    ui.painter().rect_filled(rect, theme::RADIUS, theme::colours().well);

    let is_complete = screen.detector.is_complete();
    let sweep = learning.sweep(slider);
    let share_done = if is_complete { sweep.share_done_if_slow() } else { Some(0.0) };
    let Some(counts) = sweep.result_if(|(_, swept)| swept.detector == params.detector && swept.rule == params.rule)
    else {
        let why = if is_complete { "Counting…" } else { "Waiting for the analysis" };
        widgets::paint_small(ui.painter(), rect.center(), Align2::CENTER_CENTER, why, theme::colours().text_weak);
        return;
    };
    let axes = Axes::around(rect, counts, screen.review.marked().automatic().detections.len());
    let opacity = ui.opacity();
    ui.multiply_opacity(if share_done.is_some() { 0.35 } else { 1.0 });
    axes.draw(ui, counts, [present, screen.review.marked().automatic().detections.len() as f64], &name, parameter.unit);

    ui.set_opacity(opacity);
    if let Some(share) = share_done {
        let told = format!("Counting… {:.0}%", 100.0 * share);
        widgets::paint_small(ui.painter(), rect.center(), Align2::CENTER_CENTER, told, theme::colours().text_strong);
    }

    let response = ui
        .interact(rect, ui.scope_id().with(&name), Sense::CLICK | Sense::DRAG)
        .on_hover_cursor(CursorIcon::PointingHand);
    response.widget_info(|| WidgetInfo::labeled(egui::Role::Image, true, &name));
    if let Some(pointer) = response.interact_pointer_pos().or(response.hover_pos()) {
        let distance = |point: &&[f64; 2]| (axes.x_from_setting(point[0]) - pointer.x).abs();
        let [setting, count] =
            *counts.iter().min_by(|a, b| distance(a).total_cmp(&distance(b))).unwrap_or(&[present, 0.0]);
        actions.extend(((response.clicked() || response.dragged()) && setting != present).then(|| set(setting)));
        response.on_hover_text_at_pointer(RichText::new(format!(
            "{} {}: {}",
            text::number(setting),
            parameter.unit,
            text::count(count as usize, "segment")
        )));
    }
}

/// A plot's axes. Both are logarithmic, since counts run from none to thousands.
struct Axes {
    rect: Rect,
    settings: [f64; 2],
    most: f64,
}

impl Axes {
    fn around(rect: Rect, counts: &[[f64; 2]], present: usize) -> Self {
        let most = counts.iter().map(|point| point[1]).fold((present as f64).max(3.0), f64::max);
        Self { rect, settings: [counts[0][0], counts[counts.len() - 1][0]], most }
    }

    fn x_from_setting(&self, setting: f64) -> f32 {
        let [low, high] = self.settings;
        let share = (setting.max(low) / low).ln() / (high / low).ln();
        egui::lerp(self.rect.x_range().shrink(5.0), share.min(1.0) as f32)
    }

    fn draw(&self, ui: &mut Ui, counts: &[[f64; 2]], present: [f64; 2], name: &str, unit: &str) {
        let place = |[setting, count]: [f64; 2]| [self.x_from_setting(setting).into(), count.ln_1p()];
        let bottom = -0.08 * self.most.ln_1p();
        let top = 1.1 * self.most.ln_1p();
        let colours = theme::colours();
        let bounds = PlotBounds::from_min_max([self.rect.left().into(), bottom], [self.rect.right().into(), top]);
        widgets::bare_plot(ui, name, self.rect, bounds, |plot| {
            let points = Vec::from_iter(counts.iter().copied().map(place));
            plot.line(Line::new("Count", points).color(colours.text).width(1.5).allow_hover(false));
            let faint = colours.accent.gamma_multiply(0.5);
            plot.vline(VLine::new("Setting", place(present)[0]).color(faint).allow_hover(false));
            plot.points(Points::new("Present", place(present)).color(colours.accent).radius(3.5).allow_hover(false));
        });

        let mut taken: Vec<f32> = Vec::new();
        for (count, colour) in [(present[1], colours.accent), (self.most, colours.text_weak), (0.0, colours.text_weak)]
        {
            let y = egui::remap(count.ln_1p() as f32, bottom as f32..=top as f32, self.rect.bottom()..=self.rect.top());
            if taken.iter().all(|other| (other - y).abs() > 12.0) {
                taken.push(y);
                let text = if count < 10_000.0 { count.to_string() } else { format!("{:.0}k", count / 1000.0) };
                widgets::paint_small(ui.painter(), pos2(self.rect.left() - 6.0, y), Align2::RIGHT_CENTER, text, colour);
            }
        }
        let mut taken: Vec<f32> = Vec::new();
        let round = [1.0, 3.0].into_iter().flat_map(|digit| (-4..=6).map(move |power| digit * 10f64.powi(power)));
        for setting in round.filter(|&setting| self.settings[0] <= setting && setting <= self.settings[1]) {
            let x = self.x_from_setting(setting);
            if x < self.rect.right() - 14.0 && taken.iter().all(|other| (other - x).abs() > 1.4 * LABELS_APART) {
                taken.push(x);
                let at = pos2(x, self.rect.bottom() + 2.0);
                let text = format!("{} {unit}", text::number(setting));
                widgets::paint_small(ui.painter(), at, Align2::CENTER_TOP, text, colours.text_weak);
            }
        }
    }
}
