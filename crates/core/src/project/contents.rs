//! The contents of a project.

use super::{Layer, ProjectSettings, ViewState};

/// All that is saved. Cloning it is cheap, since the layers share their marks.
#[derive(Clone, Debug, PartialEq)]
pub struct Project {
    pub settings: ProjectSettings,
    pub view: ViewState,
    /// The layer of detected segments, then the imported ones, then those of the other views that have marks.
    pub layers: Vec<Layer>,
}

impl Default for Project {
    fn default() -> Self {
        Self { settings: ProjectSettings::default(), view: ViewState::default(), layers: vec![Layer::default()] }
    }
}
