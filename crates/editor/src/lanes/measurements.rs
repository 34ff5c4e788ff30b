//! The selection's measurements on the spectrogram: the contour of its peak frequency, and a line of figures.

use earmark_core::base::text;
use earmark_core::sounds::{Measured, MeasuredValues};
use egui::{Align2, Painter, Stroke, Ui, WidgetInfo, pos2, vec2};

use super::frequency_ruler::y_from_hz;
use super::lane::Lane;
use crate::session::Screen;
use crate::theme;

/// A selection that is narrower than this has no room for a contour.
const NARROWEST_POINTS: f32 = 24.0;
/// The dots lie at least this far apart, so that the sound shows between them.
const DOT_SPACING_POINTS: f32 = 4.0;
const DOT_RADIUS: f32 = 1.3;
const BETWEEN_FIGURES: &str = "  ·  ";

/// `channel` is the one that the lane shows, if it shows only one.
pub fn paint(ui: &Ui, painter: &Painter, lane: Lane, screen: &Screen, channel: Option<usize>) {
    let Some((region, Measured { values, channel: measured_channel, contour_hz })) = screen.measured_selection() else {
        return;
    };
    if channel.is_some_and(|channel| channel != *measured_channel) || !region.span.overlaps(lane.time.span) {
        return;
    }
    let [left, right] = [region.span.start_secs, region.span.end_secs].map(|secs| lane.time.x_from_secs(secs));
    let spacing = (right - left) / contour_hz.len() as f32;
    let dots = contour_hz.iter().enumerate().step_by((DOT_SPACING_POINTS / spacing).ceil().max(1.0) as usize);
    for (point, &hz) in dots.filter(|(_, hz)| !hz.is_nan() && right - left >= NARROWEST_POINTS) {
        let at = pos2(left + (point as f32 + 0.5) * spacing, y_from_hz(lane, screen.axis(), hz.into()));
        painter.circle(at, DOT_RADIUS, theme::DARK.accent, Stroke::new(0.7, theme::DARK.well));
    }
    let mut figures = figures(values);
    figures.extend(
        (channel.is_none() && screen.recording().max_channels() > 1)
            .then(|| format!("channel {}", measured_channel + 1)),
    );
    let told = figures.join(BETWEEN_FIGURES);
    let corner = lane.rect.right_bottom() - vec2(6.0, 6.0);
    let response = ui.interact(egui::Rect::from_pos(corner), ui.scope_id().with("measurements"), egui::Sense::hover());
    response.widget_info(|| WidgetInfo::labeled(egui::Role::Label, true, &told));
    let width = |text: String| painter.layout_no_wrap(text, theme::small_font(), theme::DARK.text).size().x;
    let lines = if width(told.clone()) + 4.0 * theme::GAP <= lane.rect.width() {
        told
    } else {
        Vec::from_iter(figures.chunks(figures.len().div_ceil(2)).map(|half| half.join(BETWEEN_FIGURES))).join("\n")
    };
    lane.paint_chip(painter, corner, Align2::RIGHT_BOTTOM, lines);
}

fn figures(values: &MeasuredValues) -> Vec<String> {
    let [peak_hz, low_hz, high_hz, duration_secs, rms_db, snr_db, fundamental_hz] = values.map(f64::from);
    let level = |db: f64| format!("{} dB", text::signed(db.round() as i32));
    let figures = [
        Some(format!("Peak {}", text::frequency(peak_hz))),
        (!fundamental_hz.is_nan()).then(|| format!("fundamental {}", text::frequency(fundamental_hz))),
        Some(format!("90% within {} and {}", text::range([low_hz, high_hz]), text::length(duration_secs))),
        Some(format!("RMS {}", level(rms_db))),
        (!snr_db.is_nan()).then(|| format!("SNR {}", level(snr_db))),
    ];
    figures.into_iter().flatten().collect()
}
