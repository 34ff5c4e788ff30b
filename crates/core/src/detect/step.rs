//! The intermediate results that a detector can show. `step_picture` draws them.

/// The most columns that a step's picture covers: ten minutes at the default hop.
const MAX_COLUMNS: usize = 60_000;

/// An intermediate result on a detector's way to its curve.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Step {
    Background,
    Excess,
    Chance,
    Sum,
    Grey,
    Binarised,
    Normalised,
    Similarity,
}

impl Step {
    pub fn label(self) -> &'static str {
        match self {
            Self::Background => "Background",
            Self::Excess => "Foreground",
            Self::Chance => "Chance",
            Self::Sum => "Summed magnitude",
            Self::Grey => "Grey picture",
            Self::Binarised => "Binarised",
            Self::Normalised => "Normalised spectra",
            Self::Similarity => "Self-similarity",
        }
    }

    pub fn help(self) -> &'static str {
        match self {
            Self::Background => {
                "What each band sounds like when nothing happens, taken from the quiet moments before and after."
            }
            Self::Excess => "What is left when the background is taken away, for the detector to judge.",
            Self::Chance => {
                "How likely a listener is to mark each moment, as learnt from labelled recordings. Where that is high, the curve rises to the sound's strength."
            }
            Self::Sum => "Each column of the spectrogram added up. The curve is the size of each step, up or down.",
            Self::Grey => "The spectrogram as an image, with 80 dB from white to black.",
            Self::Binarised => {
                "The pixels that pass the level. The curve is how much their count changes from column to column."
            }
            Self::Normalised => {
                "Each spectrum scaled to the same size. The curve is the distance from one to the next."
            }
            Self::Similarity => {
                "How alike each two moments are; time runs right and down. The curve peaks where one bright square meets the next."
            }
        }
    }

    pub fn has_frequency_axis(self) -> bool {
        !matches!(self, Self::Chance | Self::Sum | Self::Similarity)
    }

    /// The longest stretch that it can show, if there is a limit.
    pub fn longest_secs(self, hop_secs: f64) -> Option<f64> {
        (self != Self::Similarity).then_some(MAX_COLUMNS as f64 * hop_secs)
    }
}
