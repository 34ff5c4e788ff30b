//! The constants that several parts of the adaptive detector share. Times in comments are for a hop of 10 ms.

use crate::base::Parameter;
use crate::detect::{OwnSetting, Values};

pub const DEFAULT_THRESHOLD: f32 = 5.0;
/// A brief rise is averaged over 80 ms, and a lasting one over 480 ms.
pub const BRIEF_BLOCKS: usize = 2;
pub const LASTING_BLOCKS: usize = 12;

pub const USUAL_DECAY_DB: f64 = 40.0;
pub const DECAY: OwnSetting = OwnSetting {
    key: "decay_db",
    flag: "decay",
    value_name: "DB",
    values: Values::Number(Parameter {
        label: "Decay",
        unit: "dB",
        help: "A sound ends once it has fallen this far from its peak. Less leaves echoes out.",
        range: 6.0..=80.0,
        default: USUAL_DECAY_DB,
    }),
};
