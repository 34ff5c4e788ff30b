//! One of the detector's middle steps, under the spectrogram.

use std::sync::Arc;

use egui::{Align2, ColorImage, TextureOptions, Ui, vec2};

use super::{Lane, frequency_ruler};
use crate::base::{Progress, text};
use crate::detect::Step;
use crate::editor::action::Actions;
use crate::editor::document::Document;
use crate::editor::study::StepShown;
use crate::editor::theme;
use crate::picture::ColourMap;

const MOST_PIXELS: f32 = 2048.0;

pub(super) fn show(
    ui: &Ui,
    lane: Lane,
    document: &mut Document,
    step: Step,
    colours: ColourMap,
    actions: &mut Actions,
) {
    let painter = lane.painter(ui);
    lane.respond(ui, "Middle step", document, actions);
    painter.rect_filled(lane.rect, 0, theme::colours().well);
    if let Some(secs) = step.longest_secs(document.curve.hop_secs).filter(|&secs| lane.time.span.length_secs() > secs) {
        document.study.step_picture = Default::default();
        let why = format!("Zoom in to {} or less to see this step.", text::length(secs));
        painter.text(lane.rect.center(), Align2::CENTER_CENTER, why, theme::body_font(), theme::colours().text_weak);
        return;
    }
    let pixels = (lane.rect.size() * ui.pixels_per_point()).min(vec2(MOST_PIXELS, MOST_PIXELS));
    let (span, axis, size) = (lane.time.span, document.axis, [pixels.x as usize, pixels.y as usize]);
    let prepare = || {
        let (analysis, method, ctx) = (Arc::clone(&document.analysis), document.curve.method.clone(), ui.ctx().clone());
        move |progress: &Progress| {
            let picture = step.picture((&analysis, &method), (span, axis), size, progress)?;
            let texture = ctx.load_texture(
                "step",
                ColorImage::from_rgb(picture.size, &picture.rgb(colours)),
                TextureOptions::NEAREST,
            );
            Ok(StepShown { texture, span: picture.span, remark: picture.remark })
        }
    };
    let answer =
        document.study.step_picture.ask(ui.ctx(), (document.curve_number, step, span, axis, size, colours), prepare);
    let mut title = step.label().to_owned();
    if let Some((_, shown)) = answer.filter(|((_, own, ..), _)| *own == step) {
        lane.paint_texture(&painter, &shown.texture, shown.span, lane.rect.y_range());
        title.extend(shown.remark.iter().map(|remark| format!(", {remark}")));
    }
    title.extend(document.study.step_picture.share_done().map(|share| format!(" … {:.0}%", 100.0 * share)));
    // The one corner in which the similarity matrix has nothing to say.
    lane.paint_chip(&painter, lane.rect.left_top() + vec2(6.0, 6.0), Align2::LEFT_TOP, title);
    if step.has_frequency_axis() {
        frequency_ruler::paint(ui, lane, axis);
    } else if step == Step::Similarity {
        let decimals = u32::from(span.length_secs() < 10.0 && span.end_secs < 3600.0 && !document.shows_clock);
        lane.label_scale(ui, lane.rect.top(), &document.time_text(span.start_secs, decimals), theme::colours().text);
        lane.label_scale(ui, lane.rect.bottom(), &document.time_text(span.end_secs, decimals), theme::colours().text);
    }
}
