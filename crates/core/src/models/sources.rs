//! The models that Earmark can use, and where their makers publish them.

use std::sync::Arc;

use sha2::{Digest, Sha256};

use super::silero::Silero;
use super::yamnet::Yamnet;
use super::{Model, Role};

#[derive(Clone, Debug)]
pub struct Source {
    pub role: Role,
    /// What the command line calls it.
    pub short_name: &'static str,
    pub name: &'static str,
    pub purpose: &'static str,
    pub maker: &'static str,
    pub licence: &'static str,
    pub address: &'static str,
    /// Its name in the folder of models.
    pub file_name: &'static str,
    pub bytes: u64,
    pub(super) sha_256: &'static str,
    pub(super) load: fn(&[u8]) -> Option<Arc<dyn Model>>,
}

pub static SOURCES: [Source; 2] = [
    Source {
        role: Role::Sounds,
        short_name: "yamnet",
        name: "YAMNet",
        purpose: "Proposes labels, finds sounds by name, and makes better groups",
        maker: "Google",
        licence: "Apache 2.0",
        address: "https://www.kaggle.com/api/v1/models/google/yamnet/tfLite/classification-tflite/1/download",
        file_name: "yamnet.tflite",
        bytes: 4_126_810,
        sha_256: "10c95ea3eb9a7bb4cb8bddf6feb023250381008177ac162ce169694d05c317de",
        load: Yamnet::load,
    },
    Source {
        role: Role::Speech,
        short_name: "silero",
        name: "Silero VAD",
        purpose: "Finds speech, and keeps it out of clean stretches and ambience",
        maker: "the Silero Team",
        licence: "MIT",
        address: "https://raw.githubusercontent.com/snakers4/silero-vad/7e30209a3e901f9842f81b225f3e93d8199902b1/src/silero_vad/data/silero_vad_16k_op15.onnx",
        file_name: "silero_vad_16k_op15.onnx",
        bytes: 1_289_603,
        sha_256: "7ed98ddbad84ccac4cd0aeb3099049280713df825c610a8ed34543318f1b2c49",
        load: Silero::load,
    },
];

impl Source {
    pub fn of(role: Role) -> &'static Self {
        &SOURCES[role as usize]
    }

    /// Such as `www.kaggle.com`.
    pub fn host(&self) -> &'static str {
        self.address.split('/').nth(2).unwrap_or(self.address)
    }

    /// Its maker, its size, its host and its licence, which the user is told before it is fetched.
    pub fn terms(&self) -> String {
        let megabytes = self.bytes as f64 / 1e6;
        format!("by {}, {megabytes:.1} MB from {}, under the {} licence", self.maker, self.host(), self.licence)
    }

    pub(super) fn is(&self, bytes: &[u8]) -> bool {
        bytes.len() as u64 == self.bytes && sha_256(bytes) == self.sha_256
    }
}

pub(super) fn sha_256(bytes: &[u8]) -> String {
    Sha256::digest(bytes).iter().map(|byte| format!("{byte:02x}")).collect()
}
