//! What the next drag on the spectrogram does, instead of selecting.

use earmark_core::base::Span;

use super::Action;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Tool {
    /// Sets the band that is analysed.
    Band,
    /// Leaves a time out of the analysis.
    LeaveOut,
    Box(&'static BoxTool),
}

/// A tool that takes a box in time and frequency.
#[derive(Debug)]
pub struct BoxTool {
    pub instruction: &'static str,
    /// Is given the box's span, and its lowest and highest frequency in hertz. A flat drag has no frequencies.
    pub action: fn(Span, [Option<f32>; 2]) -> Action,
}

impl Tool {
    pub const DRAW: Self = Self::Box(&BoxTool {
        instruction: "Drag a box around the sound, or straight across it for all frequencies. Escape cancels.",
        action: Action::AddSegment,
    });

    pub fn instruction(self) -> &'static str {
        match self {
            Self::Band => "Drag up or down over the frequencies to analyse. Escape cancels.",
            Self::LeaveOut => "Drag across the time to leave out. Escape cancels.",
            Self::Box(tool) => tool.instruction,
        }
    }
}

/// Functions cannot be compared reliably, and no two tools share an instruction.
impl PartialEq for BoxTool {
    fn eq(&self, other: &Self) -> bool {
        self.instruction == other.instruction
    }
}
