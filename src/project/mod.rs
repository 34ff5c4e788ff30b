//! What the user makes of a recording: segments and marks with undo, settings, and the file that holds them.

mod airing;
mod layer;
mod marks;
mod query;
pub mod saving;
mod segment;
mod settings;
#[cfg(test)]
mod tests;

pub use airing::{Airing, with_place_kept};
pub use layer::{Layer, LayerKind};
pub use marks::{Marks, Touched};
pub use query::{Field, Measures, Query};
pub use segment::{Segment, SegmentId, Verdict, Words, entitle};
pub use settings::{
    Album, Choices, IdentifySettings, LabelKey, LabelKeys, Mode, Settings, SongsSettings, SoundsSettings, SummaryBy,
    TakesSettings, View,
};

/// All that is saved. Cloning it is cheap, since the layers share their marks.
#[derive(Clone, Debug, PartialEq)]
pub struct Project {
    pub settings: Settings,
    pub view: View,
    /// That of the detected segments, then the imported ones, then those of the other views that have marks.
    pub layers: Vec<Layer>,
}

impl Default for Project {
    fn default() -> Self {
        Self { settings: Settings::default(), view: View::default(), layers: vec![Layer::default()] }
    }
}
