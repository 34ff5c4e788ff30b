//! The small spectrograms of the list and the sheet, drawn only for those on view.

use std::sync::Arc;

use crossbeam_channel::{Receiver, Sender};
use egui::{ColorImage, TextureHandle, TextureId, TextureOptions, Vec2};

use crate::analysis::Analysis;
use crate::base::{Progress, Span, parallel};
use crate::picture::{self, ColourMap, FrequencyAxis};

/// More than the largest screen shows.
const MOST_KEPT: usize = 500;
/// Sizes are rounded up to this, so that resizing the window does not redraw them all.
const SIZE_STEP_PIXELS: usize = 32;

#[derive(Clone, Copy, PartialEq)]
struct Key {
    span: Span,
    axis: FrequencyAxis,
    colours: ColourMap,
    size: [usize; 2],
}

pub struct Thumbnails {
    /// Each batch replaces the one before, whose progress is cancelled.
    batches: Sender<(Vec<Key>, Progress)>,
    drawn: Receiver<(Key, ColorImage)>,
    asked: (Vec<Key>, Progress),
    missing: Vec<Key>,
    /// The oldest first.
    textures: Vec<(Key, TextureHandle)>,
}

impl Thumbnails {
    pub fn new(ctx: &egui::Context, analysis: &Arc<Analysis>) -> Self {
        let ((batches, inbox), (outbox, drawn)) =
            (crossbeam_channel::bounded::<(Vec<Key>, Progress)>(16), crossbeam_channel::bounded(64));
        let (ctx, analysis) = (ctx.clone(), Arc::clone(analysis));
        parallel::spawn_behind("thumbnails", move || {
            let mut scanner = analysis.scanner();
            for (keys, progress) in inbox {
                for key in keys {
                    let Ok((_, rgb)) = progress.check().and_then(|()| {
                        picture::view(&analysis, &mut scanner, (key.span, key.axis), key.size, key.colours, &progress)
                    }) else {
                        break;
                    };
                    if outbox.send((key, ColorImage::from_rgb(key.size, &rgb))).is_err() {
                        return;
                    }
                    ctx.request_repaint();
                }
            }
        });
        Self { batches, drawn, asked: (Vec::new(), Progress::unheard()), missing: Vec::new(), textures: Vec::new() }
    }

    /// While a slider moves, a segment's last picture stands in for its next.
    pub fn get(&mut self, span: Span, axis: FrequencyAxis, colours: ColourMap, points: Vec2) -> Option<TextureId> {
        self.get_exactly(span, axis, colours, points).or_else(|| {
            let last = self.textures.iter().rfind(|(own, _)| own.span.share_in_common(span) > 0.5);
            last.map(|(_, texture)| texture.id())
        })
    }

    pub fn get_exactly(
        &mut self,
        span: Span,
        axis: FrequencyAxis,
        colours: ColourMap,
        points: Vec2,
    ) -> Option<TextureId> {
        // Twice the points, which is sharp on any screen.
        let size = [points.x, points.y].map(|points| (2 * points as usize).max(1).next_multiple_of(SIZE_STEP_PIXELS));
        let key = Key { span, axis, colours, size };
        if let Some(at) = self.textures.iter().rposition(|(own, _)| *own == key) {
            return Some(self.textures[at].1.id());
        }
        // Imported rows often share their span.
        self.missing.extend((!self.missing.contains(&key)).then_some(key));
        None
    }

    /// Once a frame: asks for what the last frame lacked, and takes in what has been drawn.
    pub fn exchange(&mut self, ctx: &egui::Context) {
        let missing = std::mem::take(&mut self.missing);
        if missing.iter().any(|key| !self.asked.0.contains(key)) {
            self.asked.1.cancel();
            let batch = (missing, Progress::unheard());
            self.asked = if self.batches.try_send(batch.clone()).is_ok() { batch } else { (Vec::new(), batch.1) };
        }
        for (key, image) in self.drawn.try_iter() {
            self.asked.0.retain(|asked| *asked != key);
            self.textures.push((key, ctx.load_texture("thumbnail", image, TextureOptions::LINEAR)));
            ctx.request_repaint();
        }
        self.textures.drain(..self.textures.len().saturating_sub(MOST_KEPT));
    }
}

impl Drop for Thumbnails {
    fn drop(&mut self) {
        self.asked.1.cancel();
    }
}
