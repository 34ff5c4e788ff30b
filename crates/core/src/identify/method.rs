//! The choice of fingerprint.

use serde::{Deserialize, Serialize};
use strum::{EnumMessage, IntoStaticStr};

/// How tracks are fingerprinted and searched for. Libraries and project files hold these names.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, EnumMessage, IntoStaticStr)]
#[serde(rename_all = "lowercase")]
#[strum(serialize_all = "lowercase")]
pub enum FingerprintMethod {
    /// Indexed peaks of a whitened spectrogram, checked by correlation.
    #[default]
    #[strum(message = "Indexed, checked in time")]
    Relief,
    /// The published method: SIFT keypoints of the spectrogram.
    #[strum(message = "Published, SIFT")]
    Sift,
}

impl FingerprintMethod {
    pub const ALL: [Self; 2] = [Self::Relief, Self::Sift];

    pub fn name(self) -> &'static str {
        self.into()
    }

    pub fn label(self) -> &'static str {
        self.get_message().unwrap_or_default()
    }
}
