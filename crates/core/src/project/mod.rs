//! What the user makes of a recording: segments and marks with undo, settings, and the file that holds them.

mod calibration;
pub mod catalogue;
mod contents;
mod finds;
mod history;
mod layer;
mod marked_segments;
mod marks;
mod measuring;
mod opinions;
mod originals;
mod query;
mod row_settings;
pub mod saving;
mod segment;
mod settings;
mod settings_change;
mod stored_segment;
#[cfg(test)]
mod tests;
mod track_match;
mod undo_history;

pub use calibration::{Calibration, FEWEST_VERDICTS, PRECISION, Threshold, ToJudge, score_text};
pub use contents::Project;
pub use finds::PROPOSED_LABEL;
pub use history::History;
pub use layer::{Erased, Layer, LayerKind, REASON};
pub use marked_segments::{Automatic, MarkedSegments};
pub use marks::{EditLocation, Marks};
pub use measuring::{ChannelColumn, KnownMeasurements};
pub use opinions::{Agreement, DISPUTED, Opinion, Opinions};
pub use originals::Originals;
pub use query::{Field, Measures, Query};
pub use row_settings::{PerLabel, RowSettings, ShownRows};
pub use segment::{Annotation, Segment, SegmentId, Verdict, add_columns, apply_titles};
pub use settings::{
    Album, DetectionSettings, IdentifySettings, LabelKey, LabelKeys, ProjectSettings, SongsSettings, SoundsSettings,
    SummaryBy, TakesSettings, ViewState,
};
pub use settings_change::SettingsChange;
pub use track_match::{TrackMatch, with_track_position_kept};
pub use undo_history::{MarksWithHistory, UndoHistory, UndoStep};
