//! What the user makes of a recording: segments and marks with undo, settings, and the file that holds them.

mod history;
mod layer;
mod marks;
mod query;
pub mod saving;
mod segment;
mod settings;
#[cfg(test)]
mod tests;
mod track_match;

pub use history::History;
pub use layer::{Layer, LayerKind};
pub use marks::{EditLocation, Marks};
pub use query::{Field, Measures, Query};
pub use segment::{Annotation, Segment, SegmentId, Verdict, entitle};
pub use settings::{
    Album, DetectionSettings, IdentifySettings, LabelKey, LabelKeys, Mode, ProjectSettings, SongsSettings,
    SoundsSettings, SummaryBy, TakesSettings, ViewState,
};
pub use track_match::{TrackMatch, with_place_kept};

/// All that is saved. Cloning it is cheap, since the layers share their marks.
#[derive(Clone, Debug, PartialEq)]
pub struct Project {
    pub settings: ProjectSettings,
    pub view: ViewState,
    /// That of the detected segments, then the imported ones, then those of the other views that have marks.
    pub layers: Vec<Layer>,
}

impl Default for Project {
    fn default() -> Self {
        Self { settings: ProjectSettings::default(), view: ViewState::default(), layers: vec![Layer::default()] }
    }
}
