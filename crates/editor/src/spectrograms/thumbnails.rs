//! The small spectrograms of the list and the sheet, drawn only for those on view.

use std::sync::Arc;

use earmark_core::analysis::Analysis;
use earmark_core::base::{Progress, Span};
use earmark_core::picture::{self, ColourMap, FrequencyAxis};
use egui::{ColorImage, TextureId, Vec2};

use super::picture_queue::{PictureQueue, picture_size};

#[derive(Clone, Copy, PartialEq)]
struct Key {
    span: Span,
    axis: FrequencyAxis,
    colours: ColourMap,
    size: [usize; 2],
}

pub struct Thumbnails(PictureQueue<Key>);

impl Thumbnails {
    pub fn new(ctx: &egui::Context, analysis: &Arc<Analysis>) -> Self {
        let analysis = Arc::clone(analysis);
        Self(PictureQueue::new(ctx, move || {
            let mut scanner = analysis.scanner();
            move |key: &Key, progress: &Progress| {
                let drawn =
                    picture::view(&analysis, &mut scanner, key.span, key.axis, key.size, key.colours, progress)?;
                Ok(ColorImage::from_rgb(key.size, &drawn.rgb))
            }
        }))
    }

    /// Like [`Thumbnails::get_exactly`], but while a slider moves, a segment's last picture stands in for its next.
    pub fn get(&self, span: Span, axis: FrequencyAxis, colours: ColourMap, points: Vec2) -> Option<TextureId> {
        let is_alike = |drawn: &Key| {
            drawn.span.intersection_over_union(span) > 0.5
                && (0.0..1.0).contains(&drawn.axis.share_from_hz(axis.hz_from_share(0.5)))
        };
        self.get_exactly(span, axis, colours, points).or_else(|| self.0.newest(is_alike))
    }

    /// The picture of `span` for a size in points. If it is not there yet, it is asked for.
    pub fn get_exactly(&self, span: Span, axis: FrequencyAxis, colours: ColourMap, points: Vec2) -> Option<TextureId> {
        self.0.get(Key { span, axis, colours, size: picture_size(points) })
    }

    /// Call it once a frame.
    pub fn exchange(&mut self, ctx: &egui::Context) {
        self.0.exchange(ctx);
    }
}
