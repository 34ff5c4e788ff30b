//! The waveform, from the extremes that come with each column of the picture.

use earmark_core::base::text;
use earmark_core::picture::Canvas;
use egui::{Mesh, Rect, Ui};

use super::lane::Lane;
use super::segment_lane::{self, SegmentBar};
use super::spectrogram::ChannelPictures;
use crate::action::Actions;
use crate::session::Screen;
use crate::spectrograms::Slot;
use crate::theme;

/// The scale moves in steps of 6 dB, so that it holds still during a pan.
const DB_PER_STEP: f32 = 6.0206;
const QUIETEST_PEAK: f32 = 1e-7;

/// Shows a waveform for each of `channels`, one under another and all on one scale.
pub fn show(
    ui: &Ui,
    lane: Lane,
    screen: &Screen,
    channels: &[ChannelPictures],
    bars: &[SegmentBar],
    actions: &mut Actions,
) {
    let painter = lane.painter(ui);
    lane.respond(ui, "Waveform", screen, actions);
    segment_lane::paint_well(&painter, lane, bars);
    let canvases = Vec::from_iter(channels.iter().map(|channel| Some(&channel.pictures.shown(Slot::Main)?.canvas)));
    if canvases.iter().all(Option::is_none) {
        return;
    }
    let extremes = canvases.iter().flatten().flat_map(|canvas| columns_on_view(lane, screen, canvas));
    let peak = extremes.fold(QUIETEST_PEAK, |peak, (_, [low, high])| peak.max(high).max(-low));
    // A lossy file overshoots full scale a little, which is not worth half the height.
    let steps = if (1.0..1.15).contains(&peak) { 0.0 } else { peak.log2().ceil() };
    let mut mesh = Mesh::default();
    let half_pixel = 0.5 / ui.pixels_per_point();
    for (position, canvas) in canvases.iter().enumerate() {
        let Some(canvas) = canvas else { continue };
        let rect = lane.part(position, channels.len(), 0.0).rect;
        let y_from_sample = |sample: f32| rect.center().y - sample / steps.exp2() * (rect.height() / 2.0 - 1.0);
        let column_secs = screen.detector.analysis().column_secs(canvas.level);
        for (column, [low, high]) in columns_on_view(lane, screen, canvas) {
            let [left, right] = [column, column + 1].map(|column| lane.time.x_from_secs(column as f64 * column_secs));
            mesh.add_colored_rect(
                Rect::from_x_y_ranges(
                    left..=right.max(left + 2.0 * half_pixel),
                    y_from_sample(high) - half_pixel..=y_from_sample(low) + half_pixel,
                ),
                theme::colours().text_weak,
            );
        }
    }
    painter.add(mesh);
    let label = format!("{} dB", text::signed((steps * DB_PER_STEP).round() as i32));
    lane.label_scale(ui, lane.rect.top(), &label, theme::colours().text_weak);
}

/// The painted columns that are on view, each with its lowest and highest sample.
fn columns_on_view(lane: Lane, screen: &Screen, canvas: &Canvas) -> impl Iterator<Item = (u64, [f32; 2])> {
    let seen = screen.detector.analysis().columns_in(lane.time.span, canvas.level);
    let columns = canvas.columns.clone().zip(canvas.extremes());
    columns
        .filter(move |(column, _)| seen.contains(column))
        .filter_map(|(column, extremes)| Some((column, (*extremes)?)))
}
