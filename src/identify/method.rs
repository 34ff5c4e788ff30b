//! The choice of fingerprint.

use serde::{Deserialize, Serialize};
use strum::{EnumMessage, IntoStaticStr};

/// Libraries and project files hold these names.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, EnumMessage, IntoStaticStr)]
#[serde(rename_all = "lowercase")]
#[strum(serialize_all = "lowercase")]
pub enum FingerprintMethod {
    #[default]
    #[strum(message = "Indexed, checked in time")]
    Relief,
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
