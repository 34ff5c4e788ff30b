//! The variants of the `picture` detector.

use serde::{Deserialize, Serialize};

/// Which pixels the `picture` detector counts: the bright ones, or those on edges.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Pixels {
    #[default]
    Bright,
    Sobel,
    Canny,
}

impl Pixels {
    pub const ALL: [Self; 3] = [Self::Bright, Self::Sobel, Self::Canny];
    pub const HELP: &str = "Whether the bright pixels are counted, or those on edges as Sobel or Canny find them.";

    pub fn label(self) -> &'static str {
        match self {
            Self::Bright => "Bright",
            Self::Sobel => "Sobel",
            Self::Canny => "Canny",
        }
    }
}
