//! The choice of fingerprint.

use serde::{Deserialize, Serialize};

/// Libraries and project files hold these names.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum FingerprintMethod {
    #[default]
    Relief,
    Sift,
}

impl FingerprintMethod {
    pub const ALL: [Self; 2] = [Self::Relief, Self::Sift];

    pub fn name(self) -> &'static str {
        ["relief", "sift"][self as usize]
    }

    pub fn label(self) -> &'static str {
        ["Indexed, checked in time", "Published, SIFT"][self as usize]
    }
}
