//! The noise profile in use, and the one after it.
//!
//! A long sound gets a new profile every few seconds, which costs nearly as much as filtering it. So the next one is measured
//! on another thread meanwhile.

use std::thread::{self, JoinHandle};

use super::noise::NoiseProfile;
use super::spectra::Spectra;
use crate::base::parallel;

#[derive(Default)]
pub struct Profiles {
    current: Option<NoiseProfile>,
    /// Measures the profile that follows `current`. It gives `None` if the file could not be read.
    next: Option<JoinHandle<Option<NoiseProfile>>>,
}

impl Profiles {
    /// Gives what [`NoiseProfile::at`] gives, and measures only when the profile in use does not serve `frame`.
    pub fn at(&mut self, frame: i64, sound_frames: Option<[f64; 2]>, spectra: &mut Spectra) -> &NoiseProfile {
        let used_up = self.current.take_if(|profile| !profile.serves(frame));
        self.current.get_or_insert_with(|| {
            // After a seek nothing is measured ahead, since only a moment may be wanted.
            let is_reading_on = used_up.is_some_and(|profile| profile.end_frame() == frame);
            let measured = self.next.take().filter(|_| is_reading_on).and_then(|next| next.join().ok()?);
            // A failed read is made again with `spectra`, whose failures reach the caller.
            let profile = measured.unwrap_or_else(|| NoiseProfile::at(frame, sound_frames, spectra));
            if is_reading_on {
                let (open, next_frame) = (spectra.opener(), profile.end_frame());
                let measure = move || {
                    let mut spectra = open();
                    let profile = NoiseProfile::at(next_frame, sound_frames, &mut spectra);
                    spectra.take_failure().is_none().then_some(profile)
                };
                self.next = thread::Builder::new().spawn(parallel::at_this_priority(measure)).ok();
            }
            profile
        })
    }
}
