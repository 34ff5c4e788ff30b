//! The small spectrograms in the list, drawn only for the rows on view.

use std::sync::Arc;

use crossbeam_channel::{Receiver, Sender};
use egui::{ColorImage, TextureHandle, TextureId, TextureOptions, Vec2, vec2};

use crate::analysis::Analysis;
use crate::base::{Progress, Span, parallel};
use crate::editor::preferences::Look;
use crate::picture::{self, ColourMap, Scale};

pub const THUMBNAIL_SIZE: Vec2 = vec2(80.0, 40.0);
const MOST_KEPT: usize = 400;

#[derive(Clone, Copy, PartialEq)]
struct Key {
    span: Span,
    look: (Scale, ColourMap),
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
        parallel::spawn("thumbnails", move || {
            // Twice the points, which is sharp on any screen.
            let (mut scanner, size) =
                (analysis.scanner(), [THUMBNAIL_SIZE.x, THUMBNAIL_SIZE.y].map(|points| 2 * points as usize));
            for (keys, progress) in inbox {
                for key in keys {
                    let Ok(rgb) = progress.check().and_then(|()| {
                        picture::thumbnail(&analysis, &mut scanner, key.span, size, key.look, &progress)
                    }) else {
                        break;
                    };
                    if outbox.send((key, ColorImage::from_rgb(size, &rgb))).is_err() {
                        return;
                    }
                    ctx.request_repaint();
                }
            }
        });
        Self { batches, drawn, asked: (Vec::new(), Progress::unheard()), missing: Vec::new(), textures: Vec::new() }
    }

    /// While a slider moves, a segment's last picture stands in for its next.
    pub fn get(&mut self, span: Span, look: Look) -> Option<TextureId> {
        let key = Key { span, look: (look.scale, look.colours) };
        let exact = self.textures.iter().find(|(own, _)| *own == key);
        self.missing.extend(exact.is_none().then_some(key));
        exact
            .or_else(|| self.textures.iter().rev().find(|(own, _)| own.span.contains(span.middle_secs())))
            .map(|(_, texture)| texture.id())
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
