//! The timeline of Events: the shared lanes, with the curve, any comparisons and a middle step among them.

use earmark_core::detect::Step;
use egui::Ui;

use super::comparison_lane::ComparedWith;
use super::comparisons::Comparisons;
use super::learning::Learning;
use super::{comparison_lane, curve_lane, finds_lane, step_lane};
use crate::action::Actions;
use crate::lanes::{ExtraLanes, Lanes};
use crate::session::Screen;
use crate::theme;

const CURVE_SHARE_OF_HEIGHT: f32 = 0.17;

pub fn show(ui: &mut Ui, learning: &Learning, comparisons: &Comparisons, screen: &Screen, actions: &mut Actions) {
    if screen.review.layer().is_imported() {
        return Lanes::show(ui, screen, &ExtraLanes::default(), actions).finish(ui, screen);
    }
    let curve_heights = vec![(CURVE_SHARE_OF_HEIGHT * ui.available_rect_before_wrap().height()).round()];
    let with_curve =
        ExtraLanes { under_waveform: curve_heights, gap_under_waveform: theme::GAP, ..ExtraLanes::default() };
    if screen.review.layer().holds_finds() {
        let lanes = Lanes::show(ui, screen, &with_curve, actions);
        finds_lane::show(ui, lanes.under_waveform[0], screen, &lanes.bars, actions);
        lanes.veil_left_out(ui, screen);
        return lanes.finish(ui, screen);
    }
    let compared = |name, shared, target| ComparedWith { name, shared, target };
    let pinned = comparisons.pinned().map(|pinned| compared("Pinned", theme::colours().rejected, &pinned.target));
    let reference =
        comparisons.reference().map(|reference| compared("Reference", theme::colours().kept, &reference.target));
    let targets = Vec::from_iter(pinned.into_iter().chain(reference));
    let step = learning.step(screen);
    let extra = ExtraLanes {
        strip_count: targets.len(),
        // The similarity matrix is square, and needs the height.
        second_picture_share: step.map(|step| if step == Step::Similarity { 0.72 } else { 0.5 }),
        ..with_curve
    };
    let lanes = Lanes::show(ui, screen, &extra, actions);
    for (&lane, target) in lanes.strips.iter().zip(targets) {
        comparison_lane::show(ui, lane, screen, target, comparisons.found(), actions);
    }
    if let Some((step, lane)) = step.zip(lanes.second_picture) {
        step_lane::show(ui, lane, screen, learning, step, actions);
    }
    curve_lane::show(ui, lanes.under_waveform[0], screen, &lanes.bars, learning.shows_low_threshold, actions);
    lanes.veil_left_out(ui, screen);
    lanes.finish(ui, screen);
}
