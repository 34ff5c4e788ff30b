//! `auto`: chooses a preset and its band, by running the detector at each time scale on excerpts from all over a
//! recording.
//!
//! A time scale that is too coarse joins sounds, and one that is too fine cuts them into hundreds of pieces. So a finer
//! one is chosen only if it suits most of the sound. Each test is a share of all the sound that was heard, to which clear
//! sounds add most. No single sound tips it, and like recordings get one answer.

mod notes;
mod overlaps;
mod trial;

use notes::song_share;
use overlaps::has_stacked_boxes;
use trial::{Sampling, Trial, TrialSegment};

use crate::analysis::Analysis;
use crate::base::{Band, Progress, Result, Span};
use crate::detect::{DetectorParams, Preset};

/// The name that `--preset` takes. It stands for no fixed settings, so it is not among the presets.
pub const AUTO: &str = "auto";
pub const AUTO_SUMMARY: &str =
    "Listens all over the recording, and chooses the time scale and band that suit its sounds.";

/// No finer time scale is chosen than gives this many columns: a day for `calls`, and five hours for `syllables`.
const MAX_COLUMNS: f64 = 18e6;

/// Only bat recorders capture frequencies as high as this.
const BAT_RECORDER_TOP_HZ: f64 = 110_000.0;
/// A recording whose highest frequency is under this cannot hold a bat's call.
const MIN_BAT_TOP_HZ: f64 = 40_000.0;
const LONGEST_PULSE_SECS: f64 = 0.06;
const MIN_PULSE_CLEARANCE_DB: f32 = 15.0;
const MIN_PULSES: usize = 4;
/// A call's lowest frequency is at least this multiple of the analysed band's lower edge. A click reaches down to the
/// edge.
const CLEAR_OF_EDGE_FACTOR: f32 = 1.2;

/// Wind and handling rumble under this, and would make every sound seem low.
const LOWEST_TRIAL_HZ: f64 = 80.0;
/// `calls` is chosen if this share of the sound is high.
const CALLS_HIGH_SHARE: f64 = 0.8;
/// Calls among other sounds reach only this share, but so do hiss and clatter. Therefore sounds that reach down to the
/// bass do not count towards it, and it takes several sounds to judge by.
const MIXED_HIGH_SHARE: f64 = 0.65;
const MIN_MIXED_SOUNDS: usize = 5;
const BASS_HZ: f32 = 300.0;
/// Songs rich in harmonics reach only this share.
const VOICES_HIGH_SHARE: f64 = 0.6;
/// A recording is of unlike things, as a folder may be, if this share of its sound comes from excerpts of which under
/// `UNLIKE_HIGH_SHARE` is high.
const MIN_UNLIKE_SHARE: f64 = 0.2;
const UNLIKE_HIGH_SHARE: f64 = 0.4;
/// A few drips in a long rain are no calls. So the high sound must also outweigh this share of the time. In a short clip
/// the doubt goes the other way: it holds no long event that `calls` could cut up, and `soundscape` would miss its faint
/// calls.
const DOUBT_SHARE: f64 = 0.01;
const SHORT_CLIP_SECS: f64 = 10.0;
/// The band of `calls` is widened down to `LOWEST_TRIAL_HZ` if this share of the sound is low.
const MIN_LOW_SHARE: f64 = 0.1;

/// For `syllables`, songs must make up this share of the sound.
const MIN_SONG_SHARE: f64 = 0.6;
/// `soundscape` would give back a recording of up to this length nearly whole, if its sounds and the pauses that it joins
/// take up `MIN_CROWDED_SHARE` of it. A longer one it splits at its pauses.
const LONGEST_CROWDED_SECS: f64 = 30.0;
const MIN_CROWDED_SHARE: f64 = 0.7;
/// `calls` does better there only if this share of the sound comes in pieces no longer than a call.
const MIN_CALLS_SHARE: f64 = 0.4;
const LONGEST_CALL_SECS: f64 = 2.0;

/// What `auto` chose for one recording.
#[derive(Clone, Debug, PartialEq)]
pub struct AutoChoice {
    /// One of the built-in presets, perhaps with a wider band.
    pub preset: Preset,
    /// What was noticed, in a few words.
    pub reason: &'static str,
    /// Whether sounds of different pitch often overlap. `auto` then offers `chorus`, but never chooses it, since its
    /// callers count on segments that are disjoint. It is false until [`Self::checked_for_overlaps`] has run.
    pub has_overlaps: bool,
    /// Whether most of the sound is high enough to be a chorus, and the recording is short enough to try that on.
    may_be_chorus: bool,
}

impl AutoChoice {
    fn new(preset: Preset, reason: &'static str) -> Self {
        Self { preset, reason, has_overlaps: false, may_be_chorus: false }
    }

    /// This choice with `has_overlaps` filled in. It reads more sound than choosing does, and changes no preset, so it is a
    /// step of its own that the first picture need not wait for.
    pub fn checked_for_overlaps(self, analysis: &Analysis, left_out: &[Span], progress: &Progress) -> Result<Self> {
        let chorus = &built_in("chorus").params;
        let has_overlaps =
            self.may_be_chorus && has_stacked_boxes(&Trial::run(analysis, chorus, left_out, Sampling::Long, progress)?);
        Ok(Self { has_overlaps, ..self })
    }

    /// The preset to try next: `chorus` where sounds overlap, or else the next coarser time scale, or the next finer if
    /// there is none.
    pub fn alternative(&self) -> &'static Preset {
        built_in(match self.preset.is_called("calls") {
            _ if self.has_overlaps => "chorus",
            true => "soundscape",
            false => "calls",
        })
    }

    /// The preset's name and its band, if that is not the preset's own, such as `calls over 80 Hz`.
    pub fn description(&self) -> String {
        let Preset { name, params, .. } = &self.preset;
        if *params == built_in(name).params { name.clone() } else { format!("{name} {}", params.band) }
    }
}

/// Chooses the preset that suits a recording, ignoring the times in `left_out`. Only the recording and the channels of
/// `analysis` matter.
pub fn choose_preset(analysis: &Analysis, left_out: &[Span], progress: &Progress) -> Result<AutoChoice> {
    let recording = &analysis.recording;
    let chosen = |name, reason| AutoChoice::new(built_in(name).clone(), reason);
    let trial = |params: &DetectorParams, sampling| Trial::run(analysis, params, left_out, sampling, progress);
    let is_affordable = |params: &DetectorParams| {
        params.check_against(recording).is_ok() && recording.duration_secs() / params.hop_secs <= MAX_COLUMNS
    };

    let bats = &built_in("bats").params;
    if recording.top_hz() >= BAT_RECORDER_TOP_HZ && bats.check_against(recording).is_ok() {
        return Ok(chosen("bats", "an ultrasonic recording"));
    }
    if recording.top_hz() >= MIN_BAT_TOP_HZ
        && is_affordable(bats)
        && has_pulses(&trial(bats, Sampling::Even)?, bats.band)
    {
        return Ok(chosen("bats", "ultrasonic pulses"));
    }
    let calls = built_in("calls");
    if !is_affordable(&calls.params) {
        return Ok(chosen("soundscape", "a very long recording"));
    }
    let widened = DetectorParams { band: Band::above(LOWEST_TRIAL_HZ), ..calls.params.clone() };
    let sounds = trial(&widened, Sampling::Even)?;
    let sound_secs = sounds.total(|sound| sound.weight_secs);
    let high_secs = sounds.total(|sound| sound.high_secs);
    let doubt_secs = DOUBT_SHARE * (sounds.secs - SHORT_CLIP_SECS);
    let is_uniform = sounds.secs < SHORT_CLIP_SECS || unlike_secs(&sounds) < MIN_UNLIKE_SHARE * sound_secs;
    let reaches = |secs: f64, share: f64| is_uniform && secs > share * (sound_secs + doubt_secs);
    let noise_secs = sounds.total(|sound| if sound.range_hz[0] < BASS_HZ { sound.high_secs } else { 0.0 });
    let is_high = reaches(high_secs, CALLS_HIGH_SHARE)
        || sounds.all().count() >= MIN_MIXED_SOUNDS && reaches(high_secs - noise_secs, MIXED_HIGH_SHARE);
    let syllables = &built_in("syllables").params;
    let song_share = match reaches(high_secs, VOICES_HIGH_SHARE) && is_affordable(syllables) {
        true => song_share(&trial(syllables, Sampling::Around(sounds.clearest_secs()))?),
        false => 0.0,
    };
    let choice = if song_share >= MIN_SONG_SHARE {
        chosen("syllables", "quick runs of notes")
    } else if is_high || is_short_and_crowded(&sounds) {
        let has_low_sounds = sounds.total(|sound| sound.low_secs) > MIN_LOW_SHARE * sound_secs;
        let params = if has_low_sounds { widened } else { calls.params.clone() };
        let reason = if high_secs > VOICES_HIGH_SHARE * sound_secs { "high calls" } else { "a short recording" };
        AutoChoice::new(Preset { params, ..calls.clone() }, reason)
    } else if sounds.all().next().is_none() {
        chosen("soundscape", "a steady background")
    } else {
        chosen("soundscape", "low, mixed or sparse sounds")
    };
    let may_be_chorus = high_secs > 0.5 * sound_secs && is_affordable(&built_in("chorus").params);
    Ok(AutoChoice { may_be_chorus, ..choice })
}

fn built_in(name: &str) -> &'static Preset {
    Preset::built_in(name).expect("the name is built in")
}

/// The weight of the sound in those excerpts in which little of it is high.
fn unlike_secs(trial: &Trial) -> f64 {
    let of_excerpt = |sounds: &Vec<TrialSegment>| {
        let sound_secs: f64 = sounds.iter().map(|sound| sound.weight_secs).sum();
        let high_secs: f64 = sounds.iter().map(|sound| sound.high_secs).sum();
        if high_secs < UNLIKE_HIGH_SHARE * sound_secs { sound_secs } else { 0.0 }
    };
    trial.by_excerpt.iter().map(of_excerpt).sum()
}

fn is_short_and_crowded(trial: &Trial) -> bool {
    let kernel_secs = built_in("soundscape").params.kernel_secs;
    let joined_secs =
        trial.total(|sound| sound.secs() + if sound.pause_secs < kernel_secs { sound.pause_secs } else { 0.0 });
    let calls_secs = trial.total(|sound| if sound.secs() < LONGEST_CALL_SECS { sound.weight_secs } else { 0.0 });
    trial.secs <= LONGEST_CROWDED_SECS
        && joined_secs > MIN_CROWDED_SHARE * trial.secs
        && calls_secs > MIN_CALLS_SHARE * trial.total(|sound| sound.weight_secs)
}

fn has_pulses(trial: &Trial, band: Band) -> bool {
    let is_pulse = |sound: &&TrialSegment| {
        sound.secs() < LONGEST_PULSE_SECS
            && sound.clearance_db >= MIN_PULSE_CLEARANCE_DB
            && sound.range_hz[0] > CLEAR_OF_EDGE_FACTOR * band.low_hz as f32
    };
    trial.all().filter(is_pulse).count() >= MIN_PULSES
}
