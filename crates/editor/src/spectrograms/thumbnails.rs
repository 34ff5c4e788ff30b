//! The small spectrograms of the list and the sheet, drawn only for those on view.

use std::cell::RefCell;
use std::sync::Arc;

use crossbeam_channel::{Receiver, Sender};
use earmark_core::analysis::Analysis;
use earmark_core::base::{Progress, Span};
use earmark_core::picture::{self, ColourMap, FrequencyAxis};
use egui::{ColorImage, TextureHandle, TextureId, TextureOptions, Vec2};

use crate::tasks::{Report, report, spawn_thread};

/// This is more than the largest screen shows.
const MAX_KEPT: usize = 500;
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
    /// Drawing notes here what it lacked, and changes nothing else.
    missing: RefCell<Vec<Key>>,
    /// The oldest first.
    textures: Vec<(Key, TextureHandle)>,
}

impl Thumbnails {
    pub fn new(ctx: &egui::Context, analysis: &Arc<Analysis>) -> Self {
        let (batches, inbox) = crossbeam_channel::bounded::<(Vec<Key>, Progress)>(16);
        let (outbox, drawn) = crossbeam_channel::bounded(64);
        let ctx = ctx.clone();
        let analysis = Arc::clone(analysis);
        spawn_thread("thumbnails", &ctx.clone(), move || {
            let mut scanner = analysis.scanner();
            for (keys, progress) in inbox {
                for key in keys {
                    let mut draw =
                        || picture::view(&analysis, &mut scanner, key.span, key.axis, key.size, key.colours, &progress);
                    let rgb = match progress.check().and_then(|()| draw()) {
                        Ok(drawn) => drawn.rgb,
                        Err(error) => {
                            report(&ctx, Report::Failure(error));
                            break;
                        }
                    };
                    if outbox.send((key, ColorImage::from_rgb(key.size, &rgb))).is_err() {
                        return;
                    }
                    ctx.request_repaint();
                }
            }
        });
        Self {
            batches,
            drawn,
            asked: (Vec::new(), Progress::silent()),
            missing: RefCell::default(),
            textures: Vec::new(),
        }
    }

    /// Like [`Thumbnails::get_exactly`], but while a slider moves, a segment's last picture stands in for its next.
    pub fn get(&self, span: Span, axis: FrequencyAxis, colours: ColourMap, points: Vec2) -> Option<TextureId> {
        self.get_exactly(span, axis, colours, points).or_else(|| {
            let is_alike = |drawn: &Key| {
                drawn.span.intersection_over_union(span) > 0.5
                    && (0.0..1.0).contains(&drawn.axis.share_from_hz(axis.hz_from_share(0.5)))
            };
            let last = self.textures.iter().rfind(|(drawn, _)| is_alike(drawn));
            last.map(|(_, texture)| texture.id())
        })
    }

    /// The picture of `span` for a size in points. If it is not there yet, it is asked for.
    pub fn get_exactly(&self, span: Span, axis: FrequencyAxis, colours: ColourMap, points: Vec2) -> Option<TextureId> {
        // Twice the points, which is sharp on any screen.
        let size = [points.x, points.y].map(|points| (2 * points as usize).max(1).next_multiple_of(SIZE_STEP_PIXELS));
        let key = Key { span, axis, colours, size };
        if let Some(at) = self.textures.iter().rposition(|(drawn, _)| *drawn == key) {
            return Some(self.textures[at].1.id());
        }
        // Imported rows often share their span.
        let mut missing = self.missing.borrow_mut();
        if !missing.contains(&key) {
            missing.push(key);
        }
        None
    }

    /// Once a frame: asks for what the last frame lacked, and takes in what has been drawn.
    pub fn exchange(&mut self, ctx: &egui::Context) {
        let missing = self.missing.take();
        if missing.iter().any(|key| !self.asked.0.contains(key)) {
            self.asked.1.cancel();
            let batch = (missing, Progress::silent());
            self.asked = if self.batches.try_send(batch.clone()).is_ok() { batch } else { (Vec::new(), batch.1) };
        }
        for (key, image) in self.drawn.try_iter() {
            self.asked.0.retain(|asked| *asked != key);
            self.textures.push((key, ctx.load_texture("thumbnail", image, TextureOptions::LINEAR)));
            ctx.request_repaint();
        }
        self.textures.drain(..self.textures.len().saturating_sub(MAX_KEPT));
    }
}

impl Drop for Thumbnails {
    fn drop(&mut self) {
        self.asked.1.cancel();
    }
}
