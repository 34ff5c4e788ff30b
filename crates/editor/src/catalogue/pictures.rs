//! The pictures of the catalogue's results, each drawn from its own file.

use std::sync::Arc;

use earmark_core::analysis::{Analysis, AnalysisSettings, Scanner};
use earmark_core::base::{Cache, Error, Progress, Result, Span};
use earmark_core::picture::{self, PictureStyle};
use earmark_core::project::catalogue::FoundSound;
use egui::{Color32, ColorImage};

use super::results::Found;
use crate::panels::sheet::PICTURE_MARGIN_SHARE;
use crate::spectrograms::PictureQueue;

/// A longer result shows only its start, since all that is drawn has to be read.
const LONGEST_SHOWN_SECS: f64 = 60.0;
/// With less, a click would be a smear.
const LEAST_MARGIN_SECS: f64 = 0.06;

#[derive(Clone)]
pub struct PictureKey {
    pub found: Found,
    pub size: [usize; 2],
    pub style: PictureStyle,
}

impl PictureKey {
    /// The time in its file that the picture shows.
    pub fn shown(&self) -> Span {
        let span = self.found.segment().span;
        let span = Span { end_secs: span.end_secs.min(span.start_secs + LONGEST_SHOWN_SECS), ..span };
        self.found.sound.recording.padded(span, [(PICTURE_MARGIN_SHARE * span.length_secs()).max(LEAST_MARGIN_SECS); 2])
    }

    fn band_hz(&self) -> Option<[f32; 2]> {
        self.found.segment().box_band_hz(false).filter(|_| self.found.segment().is_box)
    }
}

/// A new search finds many of the same marks, whose pictures are still good.
impl PartialEq for PictureKey {
    fn eq(&self, other: &Self) -> bool {
        (self.found.sound.id(), self.found.segment().span, self.band_hz(), self.size, self.style)
            == (other.found.sound.id(), other.found.segment().span, other.band_hz(), other.size, other.style)
    }
}

/// Opens the file of `sound` to draw or export parts of it. Nothing is analysed, or kept in the cache.
pub fn analysis_of(sound: &FoundSound, cache: &Cache, progress: &Progress) -> Result<Analysis> {
    Ok(Analysis::new(Arc::new(sound.open(cache, progress)?), AnalysisSettings::default(), Cache::default()))
}

pub fn queue(ctx: &egui::Context, cache: &Cache) -> PictureQueue<PictureKey> {
    let cache = cache.clone();
    PictureQueue::new(ctx, move || {
        let mut open: Option<(Arc<FoundSound>, Analysis, Scanner)> = None;
        let mut draw = move |key: &PictureKey, progress: &Progress| {
            let sound = &key.found.sound;
            let (sound, analysis, mut scanner) = match open.take() {
                Some(open) if Arc::ptr_eq(&open.0, sound) => open,
                _ => analysis_of(sound, &cache, progress).map(|analysis| {
                    let scanner = analysis.scanner();
                    (Arc::clone(sound), analysis, scanner)
                })?,
            };
            let shown = key.shown().within(analysis.recording.span());
            let rgb = (shown.length_secs() > 0.0).then(|| {
                picture::thumbnail(&analysis, &mut scanner, shown, key.band_hz(), key.size, key.style, progress)
            });
            open = Some((sound, analysis, scanner));
            rgb.transpose()
        };
        move |key: &PictureKey, progress: &Progress| match draw(key, progress) {
            Ok(Some(rgb)) => Ok(ColorImage::from_rgb(key.size, &rgb)),
            Err(Error::Cancelled) => Err(Error::Cancelled),
            // The cause is told if the user tries to play it.
            Ok(None) | Err(_) => Ok(ColorImage::filled([1, 1], Color32::TRANSPARENT)),
        }
    })
}
