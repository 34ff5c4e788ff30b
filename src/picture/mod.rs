//! Tiles to pixels: frequency axes, contrast and colours. The window and the export share it.

mod axis;
mod canvas;
mod colours;

pub use axis::{FrequencyAxis, Scale};
pub use canvas::Canvas;
pub use colours::{ColourMap, Contrast};

use crate::analysis::{Analysis, OVERVIEW_LEVEL, Scanner, TileSource, TileSpec};
use crate::base::{Progress, Result, Span};

/// A finished picture of `span` with its own contrast, as RGB bytes row after row.
pub fn thumbnail(
    analysis: &Analysis,
    scanner: &mut Scanner,
    span: Span,
    size: [usize; 2],
    (scale, colours): (Scale, ColourMap),
    progress: &Progress,
) -> Result<Vec<u8>> {
    let level = analysis.level_for(span, size[0] as f64);
    let columns = analysis.columns_in(span, level);
    let is_stored = level >= OVERVIEW_LEVEL && analysis.has_stored(level, columns.clone());
    let source = if is_stored {
        TileSource::Stored
    } else {
        TileSource::Audio { window_secs: analysis.fitting_window_secs(level) }
    };
    let tile = analysis.tile(scanner, &TileSpec { level, columns: columns.clone(), source }, progress)?;
    let recording = &analysis.recording;
    let own_top_hz = f64::from(recording.runs()[recording.run_index_at(span.middle_secs())].format.rate_hz) / 2.0;
    let mut canvas = Canvas::new(level, columns, size[1], FrequencyAxis::whole(scale, own_top_hz));
    canvas.paint(&tile, recording.top_hz());
    Ok(canvas.rgb(size[0], &colours.palette(Contrast::of_canvas(&canvas))))
}
