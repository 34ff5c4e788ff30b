//! What spoils a sound: clipping, a voice, or wind. That needs its samples, so only those about to be chosen are checked.

use std::collections::HashMap;
use std::sync::{Mutex, PoisonError};

use crate::analysis::Analysis;
use crate::base::{Error, Progress, Result, Span};
use crate::models::{Models, SPEECH, WIND};
use crate::recognition::share_heard;
use crate::recording::{Peak, Reader};

/// A voice or wind spoils a sound if a model hears it for this share of the time.
const VOICE_SHARE: f64 = 0.1;
const WIND_SHARE: f64 = 0.3;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Flaws {
    pub peak: Peak,
    pub has_voice: bool,
    pub has_wind: bool,
}

impl Flaws {
    /// What is left of a sound's merit, from 0 to 1.
    pub fn factor(self) -> f32 {
        let factors = [(self.peak.is_clipped, 0.35), (self.has_voice, 0.35), (self.has_wind, 0.5)];
        factors.into_iter().filter_map(|(applies, factor)| applies.then_some(factor)).product()
    }
}

/// Remembers its answers, by the bits of a span's start and end.
#[derive(Default)]
pub(super) struct FlawCheck(Mutex<HashMap<[u64; 2], Option<Flaws>>>);

impl FlawCheck {
    /// `None` if the sound cannot be read, which the analysis has told of.
    pub fn of(&self, span: Span, analysis: &Analysis, models: &Models, progress: &Progress) -> Result<Option<Flaws>> {
        let key = [span.start_secs, span.end_secs].map(f64::to_bits);
        let known = || self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(&flaws) = known().get(&key) {
            return Ok(flaws);
        }
        let mut reader = Reader::new(analysis.recording.clone());
        let flaws = match Peak::of(&mut reader, span, &analysis.settings.channels, progress) {
            Ok(peak) => Some(Flaws {
                peak,
                has_voice: share_heard(analysis, models, SPEECH, span, progress)? > VOICE_SHARE,
                has_wind: share_heard(analysis, models, WIND, span, progress)? > WIND_SHARE,
            }),
            Err(Error::Cancelled) => return Err(Error::Cancelled),
            Err(_) => None,
        };
        known().insert(key, flaws);
        Ok(flaws)
    }
}
