//! Small pictures that a worker draws when a frame has lacked them, and that are then kept for a while.

use std::cell::RefCell;

use crossbeam_channel::{Receiver, Sender};
use earmark_core::base::{Progress, Result};
use egui::{ColorImage, TextureHandle, TextureId, TextureOptions, Vec2};

use crate::tasks::{Report, report, spawn_thread};

/// This is more than the largest screen shows.
const MAX_KEPT: usize = 500;
/// Sizes are rounded up to this, so that resizing the window does not redraw them all.
const SIZE_STEP_PIXELS: usize = 32;

/// The pixels of a picture for a size in points. They are twice as many, which is sharp on any screen.
pub fn picture_size(points: Vec2) -> [usize; 2] {
    [points.x, points.y].map(|points| (2 * points as usize).max(1).next_multiple_of(SIZE_STEP_PIXELS))
}

/// A `Key` says all that a picture depends on.
pub struct PictureQueue<Key> {
    /// Each batch replaces the one before, whose progress is cancelled.
    batches: Sender<(Vec<Key>, Progress)>,
    drawn: Receiver<(Key, ColorImage)>,
    asked: (Vec<Key>, Progress),
    /// Drawing notes here what it lacked, and changes nothing else.
    missing: RefCell<Vec<Key>>,
    /// The oldest first.
    textures: Vec<(Key, TextureHandle)>,
}

impl<Key: Clone + PartialEq + Send + 'static> PictureQueue<Key> {
    /// `new_painter` runs on the worker, and gives what draws one picture there.
    pub fn new<Paint>(ctx: &egui::Context, new_painter: impl FnOnce() -> Paint + Send + 'static) -> Self
    where
        Paint: FnMut(&Key, &Progress) -> Result<ColorImage>,
    {
        let (batches, inbox) = crossbeam_channel::bounded::<(Vec<Key>, Progress)>(16);
        let (outbox, drawn) = crossbeam_channel::bounded(64);
        let ctx = ctx.clone();
        spawn_thread("thumbnails", &ctx.clone(), move || {
            let mut paint = new_painter();
            for (keys, progress) in inbox {
                for key in keys {
                    let image = match progress.check().and_then(|()| paint(&key, &progress)) {
                        Ok(image) => image,
                        Err(error) => {
                            report(&ctx, Report::Failure(error));
                            break;
                        }
                    };
                    if outbox.send((key, image)).is_err() {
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

    /// The picture for `key`. If it is not there yet, it is asked for.
    pub fn get(&self, key: Key) -> Option<TextureId> {
        let texture = self.newest(|drawn| *drawn == key);
        let mut missing = self.missing.borrow_mut();
        // Imported rows often share their span.
        if texture.is_none() && !missing.contains(&key) {
            missing.push(key);
        }
        texture
    }

    pub fn newest(&self, is_wanted: impl Fn(&Key) -> bool) -> Option<TextureId> {
        self.textures.iter().rfind(|(drawn, _)| is_wanted(drawn)).map(|(_, texture)| texture.id())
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

impl<Key> Drop for PictureQueue<Key> {
    fn drop(&mut self) {
        self.asked.1.cancel();
    }
}
