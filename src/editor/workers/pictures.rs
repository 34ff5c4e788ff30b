//! The window's side of the spectrogram: it says what is on view, and shows the last picture to arrive.
//!
//! A picture lies on its level's grid of columns, so panning and zooming within a level only move it.

use std::ops::Range;
use std::sync::Arc;

use crossbeam_channel::{Receiver, Sender};
use egui::{TextureHandle, TextureOptions};

use super::painter::{self, Painted, View};
use crate::analysis::Analysis;
use crate::base::Span;
use crate::editor::preferences::SpectrogramStyle;
use crate::picture::{Canvas, FrequencyAxis};

/// Painted beyond each edge, so that a pan has something to show at once.
const MARGIN_COLUMNS: u64 = 64;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Slot {
    Main,
    Overview,
}

pub struct Picture {
    pub texture: TextureHandle,
    pub canvas: Canvas,
    pub span: Span,
}

pub struct Pictures {
    analysis: Arc<Analysis>,
    views: Sender<(Slot, View)>,
    painted: Receiver<Painted>,
    asked: [Option<View>; 2],
    /// For each slot, the view whose every tile has arrived.
    settled: [Option<View>; 2],
    shown: [Option<Picture>; 2],
    /// How many pieces the pass has finished.
    pub pieces_done: usize,
}

impl Pictures {
    pub fn new(ctx: &egui::Context, analysis: &Arc<Analysis>) -> Self {
        let (views, painted) = painter::spawn(ctx.clone(), Arc::clone(analysis));
        Self {
            analysis: Arc::clone(analysis),
            views,
            painted,
            asked: [None, None],
            settled: [None, None],
            shown: [None, None],
            pieces_done: 0,
        }
    }

    pub fn receive(&mut self, ctx: &egui::Context) {
        let mut newest = [None, None];
        for painted in self.painted.try_iter() {
            let slot = painted.slot as usize;
            newest[slot] = Some(painted);
        }
        for Painted { slot, canvas, image, settled } in newest.into_iter().flatten() {
            let span = self.analysis.span_at_level(&canvas.columns, canvas.level);
            // Blending neighbours would dim a click that is one column wide.
            let texture = ctx.load_texture("spectrogram", image, TextureOptions::NEAREST);
            (self.shown[slot as usize], self.settled[slot as usize]) =
                (Some(Picture { texture, canvas, span }), settled);
        }
    }

    /// Asks for `span` to fill `size` points, and gives the best picture there is meanwhile.
    pub fn get(
        &mut self,
        ctx: &egui::Context,
        slot: Slot,
        span: Span,
        axis: FrequencyAxis,
        size: egui::Vec2,
        look: SpectrogramStyle,
    ) -> Option<&Picture> {
        let (pixels, largest) = (size * ctx.pixels_per_point(), ctx.input(|input| input.max_texture_side));
        let most_columns = f64::from(pixels.x).clamp(1.0, (largest as u64 - 5 * MARGIN_COLUMNS) as f64);
        let level = self.analysis.level_for(span, most_columns);
        let (columns, height) = (self.with_margins(span, level), (pixels.y as usize).clamp(1, largest));
        let view = View { level, columns, height, axis, look, pieces_done: self.pieces_done };
        if self.asked[slot as usize].as_ref() != Some(&view) && self.views.try_send((slot, view.clone())).is_ok() {
            self.asked[slot as usize] = Some(view);
        }
        self.shown(slot)
    }

    pub fn shown(&self, slot: Slot) -> Option<&Picture> {
        self.shown[slot as usize].as_ref()
    }

    /// Whether what is shown is all that was asked for.
    #[cfg(any(test, feature = "bench"))]
    pub fn is_settled(&self) -> bool {
        self.asked == self.settled
    }

    fn with_margins(&self, span: Span, level: i32) -> Range<u64> {
        let (seen, all) =
            (self.analysis.columns_in(span, level), self.analysis.columns_in(self.analysis.recording.span(), level));
        (seen.start / MARGIN_COLUMNS).saturating_sub(1) * MARGIN_COLUMNS
            ..((seen.end / MARGIN_COLUMNS + 2) * MARGIN_COLUMNS).min(all.end)
    }
}
