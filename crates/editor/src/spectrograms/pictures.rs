//! The window's side of the spectrogram: it says what is on view, and shows the last picture to arrive.
//!
//! A picture lies on its level's grid of columns, so panning and zooming within a level only move it.

use std::cell::RefCell;
use std::ops::Range;
use std::sync::Arc;

use crossbeam_channel::{Receiver, Sender};
use earmark_core::analysis::Analysis;
use earmark_core::base::Span;
use earmark_core::picture::{Canvas, Contrast, FrequencyAxis};
use egui::{TextureHandle, TextureOptions};
use strum::IntoEnumIterator;

use super::painter::{self, Painted, PerSlot, Request, Slot};
use crate::preferences::SpectrogramStyle;

/// This many columns are painted beyond each edge, so that a pan has something to show at once.
const MARGIN_COLUMNS: u64 = 64;

pub struct Picture {
    pub texture: TextureHandle,
    pub canvas: Canvas,
    pub span: Span,
    /// The levels of the darkest and the brightest colour.
    pub contrast: Contrast,
}

pub struct Pictures {
    analysis: Arc<Analysis>,
    requests: Sender<(Slot, Request)>,
    painted: Receiver<Painted>,
    /// Drawing notes here what it has asked for, and changes nothing else.
    asked: RefCell<PerSlot<Option<Request>>>,
    /// The request whose every tile has arrived.
    settled: PerSlot<Option<Request>>,
    shown: PerSlot<Option<Picture>>,
    /// How many chunks the analysis has finished.
    chunks_done: usize,
    fixed_contrast: Option<Contrast>,
}

impl Pictures {
    pub fn new(ctx: &egui::Context, analysis: &Arc<Analysis>) -> Self {
        let (requests, painted) = painter::spawn(ctx.clone(), Arc::clone(analysis));
        Self {
            analysis: Arc::clone(analysis),
            requests,
            painted,
            asked: RefCell::default(),
            settled: PerSlot::default(),
            shown: PerSlot::default(),
            chunks_done: 0,
            fixed_contrast: None,
        }
    }

    /// Says that the analysis has stored at least this many chunks, from which better pictures can be painted.
    pub fn note_chunks_done(&mut self, chunks: usize) {
        self.chunks_done = self.chunks_done.max(chunks);
    }

    /// Paints with `contrast` from now on, in place of one that is judged from the sound and the style.
    pub fn fix_contrast(&mut self, contrast: Option<Contrast>) {
        self.fixed_contrast = contrast;
    }

    /// Turns the newest picture of each slot into a texture.
    pub fn receive(&mut self, ctx: &egui::Context) {
        let mut newest = PerSlot::default();
        for painted in self.painted.try_iter() {
            let slot = painted.slot;
            newest[slot] = Some(painted);
        }
        for Painted { slot, canvas, contrast, image, settled } in Slot::iter().filter_map(|slot| newest[slot].take()) {
            let span = self.analysis.span_at_level(&canvas.columns, canvas.level);
            // Blending neighbours would dim a click that is one column wide.
            let texture = ctx.load_texture("spectrogram", image, TextureOptions::NEAREST);
            self.shown[slot] = Some(Picture { texture, canvas, span, contrast });
            self.settled[slot] = settled;
        }
    }

    /// Asks for `span` to fill `size` points, and gives the best picture there is meanwhile.
    pub fn get(
        &self,
        ctx: &egui::Context,
        slot: Slot,
        span: Span,
        axis: FrequencyAxis,
        size: egui::Vec2,
        style: SpectrogramStyle,
    ) -> Option<&Picture> {
        let pixels = size * ctx.pixels_per_point();
        let largest = ctx.input(|input| input.max_texture_side);
        let most_columns = f64::from(pixels.x).clamp(1.0, (largest as u64 - 5 * MARGIN_COLUMNS) as f64);
        let level = self.analysis.level_for(span, most_columns);
        let columns = self.with_margins(span, level);
        let height = (pixels.y as usize).clamp(1, largest);
        let request = Request {
            level,
            columns,
            height,
            axis,
            style,
            chunks_done: self.chunks_done,
            fixed_contrast: self.fixed_contrast,
        };
        let asked = &mut self.asked.borrow_mut()[slot];
        if asked.as_ref() != Some(&request) && self.requests.try_send((slot, request.clone())).is_ok() {
            *asked = Some(request);
        }
        self.shown(slot)
    }

    pub fn shown(&self, slot: Slot) -> Option<&Picture> {
        self.shown[slot].as_ref()
    }

    /// Whether what is shown is all that was asked for.
    #[cfg(any(test, feature = "bench"))]
    pub fn is_settled(&self) -> bool {
        *self.asked.borrow() == self.settled
    }

    fn with_margins(&self, span: Span, level: i32) -> Range<u64> {
        let seen = self.analysis.columns_in(span, level);
        let all = self.analysis.columns_in(self.analysis.recording.span(), level);
        (seen.start / MARGIN_COLUMNS).saturating_sub(1) * MARGIN_COLUMNS
            ..((seen.end / MARGIN_COLUMNS + 2) * MARGIN_COLUMNS).min(all.end)
    }
}
