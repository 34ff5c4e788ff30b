//! Which noise profile is in use at each moment of a sound.
//!
//! A long sound gets a new profile every few seconds, which costs nearly as much as filtering it. So the next one is measured
//! on another thread meanwhile.

use std::cell::OnceCell;
use std::thread::{self, JoinHandle};

use super::noise::NoiseProfile;
use super::spectra::Spectra;
use crate::base::parallel;

/// During a sound of more STFT frames than this, 30 s at the usual window, the background may fall well under what
/// lies around it.
const LONG_SOUND_FRAMES: f64 = 2600.0;

#[derive(Default)]
pub struct Profiles {
    /// The profile of what lies around the sound, if there is enough of that.
    around: OnceCell<Option<NoiseProfile>>,
    sliding: Option<NoiseProfile>,
    /// Measures the profile that follows `sliding`. It gives `None` if the file could not be read.
    next: Option<JoinHandle<Option<NoiseProfile>>>,
}

impl Profiles {
    /// The profile for STFT frame `frame`, of a sound that has these first and last frames.
    ///
    /// A long sound follows its own quieter moments, but only downward from the background around it. Whatever is louder
    /// than that may be the sound itself, however steady it is.
    pub fn at(&mut self, frame: i64, sound_frames: Option<[f64; 2]>, spectra: &mut Spectra) -> &NoiseProfile {
        let around = self.around.get_or_init(|| NoiseProfile::around(sound_frames?, spectra));
        let is_short = sound_frames.is_some_and(|[first, last]| last - first <= LONG_SOUND_FRAMES);
        if is_short && let Some(around) = around {
            return around;
        }
        let used_up = self.sliding.take_if(|profile| !profile.serves(frame));
        self.sliding.get_or_insert_with(|| {
            // After a seek nothing is measured ahead, since only a moment may be wanted.
            let is_reading_on = used_up.is_some_and(|profile| profile.end_frame() == frame);
            let measured = self.next.take().filter(|_| is_reading_on).and_then(|next| next.join().ok()?);
            // A failed read is made again with `spectra`, whose failures reach the caller.
            let mut profile = measured.unwrap_or_else(|| NoiseProfile::sliding(frame, spectra));
            if let Some(around) = around {
                profile.limit_to(around);
            }
            if is_reading_on {
                let open = spectra.opener();
                let next_frame = profile.end_frame();
                let measure = move || {
                    let mut spectra = open();
                    let profile = NoiseProfile::sliding(next_frame, &mut spectra);
                    spectra.take_failure().is_none().then_some(profile)
                };
                self.next = thread::Builder::new().spawn(parallel::at_this_priority(measure)).ok();
            }
            profile
        })
    }
}
