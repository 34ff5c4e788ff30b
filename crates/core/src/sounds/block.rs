//! A block is one appearance of a sound in a piece. The user may move it, pan it, change its level, and delete it.

use serde::{Deserialize, Serialize};

use super::composition_params::is_default;
use crate::base::Parameter;
use crate::mixing::Part;

pub const BLOCK_GAIN: Parameter = Parameter {
    label: "Gain",
    unit: "dB",
    help: "How much louder or quieter this block is than the piece would have it.",
    range: -40.0..=24.0,
    default: 0.0,
};
pub const BLOCK_PAN: Parameter = Parameter {
    label: "Pan",
    unit: "%",
    help: "From -100 on the left to 100 on the right.",
    range: -100.0..=100.0,
    default: 0.0,
};

/// What the user has changed about one block. Project files hold these fields' names.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct BlockEdit {
    /// How many blocks of the same sound the composition puts before it.
    pub repeat: usize,
    #[serde(skip_serializing_if = "is_default")]
    pub at_secs: Option<f64>,
    #[serde(skip_serializing_if = "is_default")]
    pub pan_percent: Option<f64>,
    #[serde(skip_serializing_if = "is_default")]
    pub gain_db: f64,
    #[serde(skip_serializing_if = "is_default")]
    pub is_muted: bool,
    /// The piece then has a gap in its place, so that no other block moves.
    #[serde(skip_serializing_if = "is_default")]
    pub is_deleted: bool,
}

impl BlockEdit {
    pub fn none(repeat: usize) -> Self {
        Self { repeat, ..Self::default() }
    }

    pub fn changes_nothing(self) -> bool {
        self == Self::none(self.repeat)
    }

    /// `edits` with this in the place of any that is of the same block.
    pub fn put_among(self, edits: &[Self]) -> Vec<Self> {
        let mut edits = Vec::from_iter(edits.iter().copied().filter(|edit| edit.repeat != self.repeat));
        edits.extend(Some(self).filter(|edit| !edit.changes_nothing()));
        edits.sort_by_key(|edit| edit.repeat);
        edits
    }

    /// `part` with these changes, and within a piece of `length_secs`.
    pub(super) fn applied_to(self, part: Part, length_secs: f64) -> Part {
        let latest_secs = length_secs - part.source.length_secs();
        let at_secs = self.at_secs.map_or(part.at_secs, |secs| secs.min(latest_secs).max(0.0));
        let gain_db = part.gain_db() + BLOCK_GAIN.clamp(self.gain_db) as f32;
        let pan = self.pan_percent.map_or(part.pan(), |percent| BLOCK_PAN.clamp(percent) as f32 / 100.0);
        Part { at_secs, is_muted: self.is_muted, ..part }.with_gain_and_pan(gain_db, pan)
    }
}

#[derive(Clone, Debug)]
pub struct Block {
    /// The index of its thumbnail.
    pub sound: usize,
    pub edit: BlockEdit,
    pub part: Part,
}

impl Block {
    /// The latest start that keeps it within a piece of `piece_secs`.
    pub fn latest_start_secs(&self, piece_secs: f64) -> f64 {
        (piece_secs - self.part.source.length_secs()).max(0.0)
    }
}
