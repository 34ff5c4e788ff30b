//! One of the detector's middle steps, under the spectrogram.

use earmark_core::base::text;
use earmark_core::detect::Step;
use egui::{Align2, Ui, vec2};

use super::commands::EventsAction;
use super::learning::{Learning, exceeded_limit_secs};
use crate::action::Actions;
use crate::lanes::{Lane, frequency_ruler};
use crate::session::Screen;
use crate::theme;

const MAX_PIXELS: f32 = 2048.0;

pub fn show(ui: &Ui, lane: Lane, screen: &Screen, learning: &Learning, step: Step, actions: &mut Actions) {
    let painter = lane.painter(ui);
    lane.respond(ui, "Middle step", screen, actions);
    painter.rect_filled(lane.rect, 0, theme::colours().well);
    if let Some(secs) = exceeded_limit_secs(step, screen) {
        let why = format!("Zoom in to {} or less to see this step.", text::length(secs));
        painter.text(lane.rect.center(), Align2::CENTER_CENTER, why, theme::body_font(), theme::colours().text_weak);
        return;
    }
    let pixels = (lane.rect.size() * ui.pixels_per_point()).min(vec2(MAX_PIXELS, MAX_PIXELS));
    let pixels = [pixels.x as usize, pixels.y as usize];
    actions.extend((pixels != learning.step_pixels).then(|| EventsAction::ResizeStep(pixels).into()));
    let mut title = step.label().to_owned();
    if let Some(shown) = learning.step_texture(step) {
        lane.paint_picture(&painter, &shown.texture, shown.span, lane.rect.y_range());
        title.extend(shown.remark.iter().map(|remark| format!(", {remark}")));
    }
    title.extend(learning.step_share_done().map(|share| format!(" … {:.0}%", 100.0 * share)));
    // The top left is the one corner in which the similarity matrix has nothing to say.
    lane.paint_chip(&painter, lane.rect.left_top() + vec2(6.0, 6.0), Align2::LEFT_TOP, title);
    if step.has_frequency_axis() {
        frequency_ruler::paint(ui, lane, screen.axis());
    } else if step == Step::Similarity {
        let span = lane.time.span;
        let decimals = u32::from(span.length_secs() < 10.0 && span.end_secs < 3600.0 && !screen.timeline.shows_clock());
        lane.label_scale(ui, lane.rect.top(), &screen.time_text(span.start_secs, decimals), theme::colours().text);
        lane.label_scale(ui, lane.rect.bottom(), &screen.time_text(span.end_secs, decimals), theme::colours().text);
    }
}
