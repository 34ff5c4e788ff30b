//! Tiles to pixels: frequency axes, contrast and colours. The window and the export share it.

mod axis;
mod canvas;
mod colours;
mod time_step;

pub use axis::{FrequencyAxis, Scale};
pub use canvas::Canvas;
pub use colours::{ColourMap, Contrast};
pub use time_step::TimeStep;

use crate::analysis::{Analysis, OVERVIEW_LEVEL, Scanner, TileSource, TileSpec};
use crate::base::{Progress, Result, Span};

pub const REGULAR_FONT: &[u8] = include_bytes!("../../assets/fonts/Inter-Regular.otf");
pub const STRONG_FONT: &[u8] = include_bytes!("../../assets/fonts/Inter-SemiBold.otf");

#[derive(Clone, Copy, Default, PartialEq)]
pub struct PictureStyle {
    pub scale: Scale,
    pub colours: ColourMap,
}

/// A finished picture of `span`, as RGB bytes row after row. It shows a box's band, or without one all frequencies.
pub fn thumbnail(
    analysis: &Analysis,
    scanner: &mut Scanner,
    span: Span,
    box_band_hz: Option<[f32; 2]>,
    size: [usize; 2],
    PictureStyle { scale, colours }: PictureStyle,
    progress: &Progress,
) -> Result<Vec<u8>> {
    let recording = &analysis.recording;
    let nyquist_hz = f64::from(recording.rate_hz_at(span.middle_secs())) / 2.0;
    let axis = box_band_hz
        .map_or(FrequencyAxis::whole(scale, nyquist_hz), |band_hz| FrequencyAxis::around(scale, band_hz, nyquist_hz));
    Ok(view(analysis, scanner, span, axis, size, colours, progress)?.rgb)
}

pub struct Drawn {
    /// The time that it shows, which is widened to whole columns.
    pub span: Span,
    /// Row after row.
    pub rgb: Vec<u8>,
    pub contrast: Contrast,
}

/// Draws `span` with a contrast chosen for it alone.
pub fn view(
    analysis: &Analysis,
    scanner: &mut Scanner,
    span: Span,
    axis: FrequencyAxis,
    size: [usize; 2],
    colours: ColourMap,
    progress: &Progress,
) -> Result<Drawn> {
    let level = analysis.level_for(span, size[0] as f64);
    let columns = analysis.columns_in(span, level);
    let is_stored = level >= OVERVIEW_LEVEL && analysis.has_stored(level, columns.clone());
    let source = if is_stored {
        TileSource::Stored
    } else {
        TileSource::Audio { window_secs: analysis.fitting_window_secs(level) }
    };
    let tile = analysis.tile(scanner, &TileSpec { level, columns: columns.clone(), source }, progress)?;
    let covered = analysis.span_at_level(&columns, level);
    let mut canvas = Canvas::new(level, columns, size[1], axis);
    canvas.paint(&tile, analysis.recording.top_hz());
    let contrast = Contrast::of_canvas(&canvas);
    Ok(Drawn { span: covered, rgb: canvas.pixels(size[0], &colours.palette(contrast)).into_flattened(), contrast })
}
