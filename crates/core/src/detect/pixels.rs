//! The variants of the `picture` detector.

use serde::{Deserialize, Serialize};

/// Which pixels the `picture` detector counts: the bright ones, or those on edges.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Pixels {
    #[default]
    Bright,
    Roberts,
    Prewitt,
    Sobel,
    Canny,
}

impl Pixels {
    pub const ALL: [Self; 5] = [Self::Bright, Self::Roberts, Self::Prewitt, Self::Sobel, Self::Canny];
    pub const HELP: &str =
        "Whether the bright pixels are counted, or those on edges as one of four edge detectors finds them.";

    /// Whether projects and presets of format version 1 can hold it.
    pub fn fits_version_1(self) -> bool {
        !matches!(self, Self::Roberts | Self::Prewitt)
    }

    pub fn label(self) -> &'static str {
        match self {
            Self::Bright => "Bright",
            Self::Roberts => "Roberts",
            Self::Prewitt => "Prewitt",
            Self::Sobel => "Sobel",
            Self::Canny => "Canny",
        }
    }
}
