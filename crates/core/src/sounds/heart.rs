//! The heart of a sound: the part around its peak in which something is heard.

use super::foreground::Foreground;
use crate::base::Span;
use crate::dsp::running::{highest, smoothed};

const SMOOTHING_SECS: f64 = 0.1;
/// A moment is heard if it has this share of the peak's power over the background, which is 20 dB less.
const HEARD_SHARE: f32 = 0.01;
/// The background's own fluctuation stays under this, in the unit of [`Foreground::over_background`].
const FLUCTUATION: f32 = 4.0;
/// A second of pause is worth taking in for this many seconds that are heard beyond it.
const PAUSE_COST: f64 = 0.2;
const LONGEST_PAUSE_SECS: f64 = 2.0;
/// What is kept before the first moment that is heard, and after the last.
const MARGINS_SECS: [f64; 2] = [0.2, 0.5];
/// An edge that would move by less stays where the detector or the user put it.
const LEAST_CUT_SECS: f64 = 0.5;

#[derive(Clone, Copy, Debug)]
pub struct Heart {
    pub span: Span,
    peak_secs: f64,
}

impl Heart {
    /// The heart of the sound at `whole`, whose columns are `hop_secs` apart.
    pub fn of(whole: Span, foreground: &Foreground, hop_secs: f64) -> Self {
        let envelope = smoothed(&foreground.over_background, (SMOOTHING_SECS / hop_secs) as usize | 1);
        let top = highest(&envelope);
        let peak = envelope.iter().position(|&value| value == top).unwrap_or(0);
        let secs = |column: usize| (foreground.columns.start + column) as f64 * hop_secs;
        // A steady sound that fills its surroundings too stands over nothing.
        if top <= FLUCTUATION {
            return Self { span: whole, peak_secs: whole.middle_secs() };
        }
        let is_heard = |value: &f32| *value > (HEARD_SHARE * top).max(FLUCTUATION.min(top / 4.0));
        let before = reach(envelope[..peak].iter().rev().map(is_heard), hop_secs);
        let after = reach(envelope[peak..].iter().map(is_heard), hop_secs);
        let edge = |new_secs: f64, old_secs: f64| {
            if (new_secs - old_secs).abs() < LEAST_CUT_SECS { old_secs } else { new_secs }
        };
        let span = Span::new(
            edge(secs(peak - before) - MARGINS_SECS[0], whole.start_secs),
            edge(secs(peak + after) + MARGINS_SECS[1], whole.end_secs),
        );
        Self { span: span.within(whole), peak_secs: secs(peak) }
    }

    /// That of a sound which is all heart.
    pub fn around(span: Span, peak_secs: f64) -> Self {
        Self { span, peak_secs }
    }

    /// All of it if it fits in `longest_secs`, or else that much from shortly before its peak.
    pub fn cut_to(self, longest_secs: f64) -> Span {
        let Span { start_secs, end_secs } = self.span;
        let from_secs = (self.peak_secs - longest_secs / 3.0).min(end_secs - longest_secs).max(start_secs);
        Span::new(from_secs, end_secs.min(from_secs + longest_secs))
    }
}

/// How many of the columns that lead away from the peak are worth taking.
fn reach(are_heard: impl Iterator<Item = bool>, hop_secs: f64) -> usize {
    let mut best = (0.0, 0);
    let mut worth = 0.0;
    let mut pause_secs = 0.0;
    for (is_heard, count) in are_heard.zip(1..) {
        worth += if is_heard { 1.0 } else { -PAUSE_COST };
        pause_secs = if is_heard { 0.0 } else { pause_secs + hop_secs };
        if pause_secs > LONGEST_PAUSE_SECS {
            break;
        }
        if worth > best.0 {
            best = (worth, count);
        }
    }
    best.1
}
