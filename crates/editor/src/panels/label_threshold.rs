//! Under the list of labels: one label's chance of being right against its score, and the switch for all the thresholds.

use earmark_core::base::text;
use earmark_core::project::{
    Calibration, DISPUTED, Field, Originals, PRECISION, PerLabel, Query, RowSettings, ToJudge, score_text,
};
use earmark_core::reports::activity::label_text;
use earmark_core::reports::thresholds::Validation;
use egui::{Align2, DragValue, Label, Mesh, Rect, RichText, Sense, Shape, Stroke, Ui, WidgetInfo, pos2, vec2};

use crate::action::{Action, Actions};
use crate::commands::Command;
use crate::session::Screen;
use crate::{theme, widgets};

const PLOT_HEIGHT: f32 = 124.0;
const CRAMPED_PLOT_HEIGHT: f32 = 84.0;
/// The room for the scales, left of the plot and under it.
const GUTTER: egui::Vec2 = vec2(30.0, 16.0);
/// The verdicts lie in strips of this height, over and under the chances.
const STRIP_HEIGHT: f32 = 8.0;
/// A label that has too few verdicts is offered a sample of at least this many rows.
const SAMPLE_COUNT: usize = 50;
const APPLY_HELP: &str = "Hides the unjudged rows under their label's threshold, and those of labels that have none.";

/// Shows nothing unless the rows have scores or several reviewers.
pub fn show(ui: &mut Ui, screen: &Screen, actions: &mut Actions) {
    let Some(validation) = screen.review.validation() else { return };
    if validation.calibrations.is_empty() && validation.agreements.is_empty() {
        return;
    }
    egui::Panel::bottom("label threshold").frame(theme::bar_frame(8)).resizable(false).show(ui, |ui| {
        ui.spacing_mut().item_spacing.y = 4.0;
        match label_on_show(screen, validation) {
            Some(label) => one_label(ui, screen, validation, label, actions),
            None => widgets::note(ui, "Click a label to see how often it is right at each score."),
        }
        if !validation.calibrations.is_empty() {
            all_labels(ui, screen, validation, actions);
        }
    });
}

/// The label that is listed alone, or else the one that the current row came with.
fn label_on_show<'a>(screen: &Screen<'a>, validation: &'a Validation) -> Option<&'a str> {
    let review = screen.review;
    let labels = validation
        .calibrations
        .iter()
        .map(|each| &each.label)
        .chain(validation.agreements.iter().map(|each| &each.label));
    let listed = labels.map(String::as_str).find(|label| review.list().query().is_for_label(label));
    listed.or_else(|| Some(Originals::among(&review.layer().columns).label_of(review.selected()?)))
}

fn one_label(ui: &mut Ui, screen: &Screen, validation: &Validation, label: &str, actions: &mut Actions) {
    let precision = screen.review.wanted_precision();
    ui.add(Label::new(widgets::strong(label_text(label))).truncate());
    if let Some(calibration) = validation.calibration_of(label) {
        plot(ui, calibration, precision);
        ui.label(RichText::new(calibration.finding(precision)).size(12.0));
        if let Some(rows) = calibration.to_judge(precision)
            && ui.link(RichText::new(rows.advice()).size(12.0)).on_hover_text("Lists those rows.").clicked()
        {
            actions.extend(listing(rows, calibration, screen));
        }
    }
    for agreement in validation.agreements_on(label) {
        widgets::note(ui, &agreement.sentence());
    }
    if validation.agreements_on(label).next().is_some()
        && ui.link(RichText::new("List the disagreements").size(12.0)).clicked()
    {
        actions.push(Action::SetQuery(
            Query { filter: DISPUTED.to_owned(), ..Query::default() }.with_label_toggled(label),
        ));
    }
}

/// The actions that list `rows`, whatever the sliders hid.
fn listing(rows: ToJudge, calibration: &Calibration, screen: &Screen) -> [Action; 2] {
    let sliders = screen.review.marked().row_settings();
    let (per_label, filter) = match rows {
        ToJudge::Spread(more) => {
            let count = SAMPLE_COUNT.max(2 * (calibration.judged.len() + more)).try_into().expect("it is not zero");
            (
                PerLabel::Spread { count, seed: sliders.per_label.seed().unwrap_or(PerLabel::FIRST_SEED) },
                "unreviewed".to_owned(),
            )
        }
        ToJudge::Between { scores: [low, high], .. } => {
            (PerLabel::All, format!("unreviewed, strength = {low} to {high}"))
        }
    };
    [
        Action::SetRowSettings(RowSettings { threshold: None, precision: None, per_label, ..sliders }),
        Action::SetQuery(Query { filter, sort: Field::Time, descending: false }.with_label_toggled(&calibration.label)),
    ]
}

fn plot(ui: &mut Ui, calibration: &Calibration, precision: f32) {
    let height = if theme::is_cramped(ui.ctx()) { CRAMPED_PLOT_HEIGHT } else { PLOT_HEIGHT };
    let (whole, response) = ui.allocate_exact_size(vec2(ui.available_width(), height), Sense::hover());
    response.widget_info(|| WidgetInfo::labeled(egui::Role::Image, true, "Chance of being right against the score"));
    let well = Rect::from_min_max(whole.min + vec2(GUTTER.x, 0.0), whole.max - vec2(0.0, GUTTER.y));
    let rect = well.shrink2(vec2(3.0, STRIP_HEIGHT));
    let (painter, colours) = (ui.painter(), theme::colours());
    let [lowest, highest] = calibration.axis_range();
    let at = |score: f32, chance: f32| rect.lerp_inside(vec2((score - lowest) / (highest - lowest), 1.0 - chance));
    painter.rect_filled(well, theme::RADIUS, colours.well);

    let curve = calibration.curve();
    let every = (curve.len() / 100).max(1);
    let drawn = Vec::from_iter(curve.iter().step_by(every).chain(curve.last()));
    let mut band = Mesh::default();
    for (point, &&(score, [low, _, high])) in (0..).zip(&drawn) {
        [low, high]
            .into_iter()
            .for_each(|chance| band.colored_vertex(at(score, chance), colours.accent.gamma_multiply(0.22)));
        if point > 0 {
            (2 * point - 2..2 * point).for_each(|first| band.add_triangle(first, first + 1, first + 2));
        }
    }
    painter.add(band);
    painter.extend(Shape::dashed_line(
        &[at(lowest, precision), at(highest, precision)],
        Stroke::new(1.0, colours.text_weak),
        3.0,
        3.0,
    ));
    painter.line(
        drawn.iter().map(|&&(score, [_, chance, _])| at(score, chance)).collect(),
        Stroke::new(1.5, colours.accent),
    );
    if let Some(score) = calibration.threshold_score(precision) {
        painter.vline(at(score, 0.0).x, rect.y_range(), Stroke::new(1.5, colours.warning));
    }
    let mut marks =
        Vec::from_iter(calibration.judged.iter().map(|&(score, is_right)| (at(score, 0.0).x as i32, is_right)));
    marks.sort_unstable();
    marks.dedup();
    for (x, is_right) in marks {
        let (top, colour) = if is_right { (well.top(), colours.kept) } else { (rect.bottom(), colours.rejected) };
        painter.vline(x as f32 + 0.5, top + 1.0..=top + STRIP_HEIGHT - 1.0, Stroke::new(1.0, colour));
    }

    let scale = |at, anchor, text: String| widgets::paint_small(painter, at, anchor, text, colours.text_weak);
    for chance in [0.0, precision] {
        scale(pos2(well.left() - 4.0, at(lowest, chance).y), Align2::RIGHT_CENTER, format!("{:.0}%", 100.0 * chance));
    }
    let under = well.translate(vec2(0.0, 2.0));
    scale(under.left_bottom(), Align2::LEFT_TOP, score_text(lowest));
    scale(under.center_bottom(), Align2::CENTER_TOP, "Score".to_owned());
    scale(under.right_bottom(), Align2::RIGHT_TOP, score_text(highest));
    let pointed =
        response.hover_pos().and_then(|pointer| curve.iter().find(|(score, _)| at(*score, 0.0).x >= pointer.x));
    if let Some((score, chances)) = pointed {
        let [low, chance, high] = chances.map(|chance| (100.0 * chance).round());
        response
            .on_hover_text_at_pointer(format!("At {}, {chance}% are right ({low} to {high}%).", score_text(*score)));
    }
}

fn all_labels(ui: &mut Ui, screen: &Screen, validation: &Validation, actions: &mut Actions) {
    let sliders = screen.review.marked().row_settings();
    let before = screen.review.wanted_precision();
    let mut precision = before;
    // It comes first, since the panel grows upwards and the switch must stay under the pointer.
    let lacks_threshold = |each: &&Calibration| !each.unjudged.is_empty() && each.threshold_score(precision).is_none();
    if sliders.precision.is_some()
        && let count @ 1.. = validation.calibrations.iter().filter(lacks_threshold).count()
    {
        let told = format!("No threshold for {}: only their judged rows are listed.", text::count(count, "label"));
        ui.label(RichText::new(told).size(12.0).color(theme::colours().warning));
    }
    widgets::row(ui, PRECISION.label, PRECISION.help, |ui| {
        widgets::field(
            ui,
            DragValue::new(&mut precision).range(PRECISION.range).speed(0.002).fixed_decimals(2),
            "Precision value",
        )
    });
    actions.extend((precision != before).then_some(Action::SetPrecision(precision)));
    if widgets::switch(ui, sliders.precision.is_some(), "Apply the thresholds", APPLY_HELP) {
        // The sample and the common threshold were for judging, and would leave out rows that pass.
        let applied = RowSettings { precision: Some(precision), threshold: None, per_label: PerLabel::All, ..sliders };
        actions.push(Action::SetRowSettings(if sliders.precision.is_some() {
            RowSettings { precision: None, ..sliders }
        } else {
            applied
        }));
    }
    widgets::command_button(ui, Command::ExportThresholds.label(), Command::ExportThresholds, actions);
}
