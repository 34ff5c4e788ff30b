//! `auto`: chooses a preset and its band, by running the detector on a few short excerpts at each time scale.

use std::ops::Range;

use crate::analysis::{Analysis, CHUNK_COLUMNS};
use crate::base::{Band, Progress, Result, Span, parallel};
use crate::detect::{Curve, Detection, DetectorParams, Preset, excerpt_curve};
use crate::dsp::statistics::quantile;

/// The name that `--preset` takes. It stands for no fixed settings, so it is not among the presets.
pub const AUTO: &str = "auto";
pub const AUTO_SUMMARY: &str = "Listens to a few excerpts, and chooses the time scale and band that suit them.";

/// A trial reads at most this many excerpts, each of this many chunks, so its cost does not grow with the recording.
const EXCERPTS: usize = 4;
const EXCERPT_CHUNKS: usize = 3;
/// No finer time scale is chosen than gives this many columns: a day for `calls`, and five hours for `syllables`.
const MAX_COLUMNS: f64 = 18e6;

/// Only bat recorders capture frequencies as high as this.
const BAT_RECORDER_TOP_HZ: f64 = 110_000.0;
/// A recording whose highest frequency is under this cannot hold a bat's call.
const MIN_BAT_TOP_HZ: f64 = 40_000.0;
const LONGEST_PULSE_SECS: f64 = 0.06;
const MIN_PULSES: usize = 4;
/// A call's lowest frequency is at least this multiple of the analysed band's lower edge. A click reaches down to the
/// edge.
const CLEAR_OF_EDGE_FACTOR: f32 = 1.2;

/// A song is a run of at least this many notes, each under `LONGEST_NOTE_SECS`, with pauses under `LONGEST_PAUSE_SECS`.
const MIN_NOTES_IN_SONG: usize = 5;
const LONGEST_NOTE_SECS: f64 = 0.45;
const LONGEST_PAUSE_SECS: f64 = 0.15;
/// Slower notes are heard as single calls.
const MIN_NOTES_PER_SEC: f64 = 5.0;
/// A song's pauses last at least this share of its notes' length, or it is heard as one rattle or trill.
const MIN_PAUSE_SHARE: f32 = 0.33;
/// Only notes that stand out this far can be cut one by one. Among fainter ones, noise decides the edges.
const MIN_NOTE_STRENGTH: f32 = 10.0;
/// For `syllables`, songs must make up this share of all the sound, and have `MIN_NOTES` notes in all.
const MIN_SONG_SHARE: f64 = 0.33;
const MIN_NOTES: usize = 12;

/// "Most of the sound" is this share of its length.
const MAJORITY_SHARE: f64 = 0.55;
/// Birds, frogs and insects call above this. Most other sounds have a body below it.
const LOWEST_HIGH_VOICE_HZ: f32 = 600.0;
/// Drums, steps and knocks reach below this. Songs do not.
const LOWEST_VOICE_HZ: f32 = 130.0;
const LONGEST_CALL_SECS: f32 = 4.0;
const MIN_CALLS: usize = 4;
/// High voices are calls if there is one in this many seconds. Fewer will do if they fill enough of the time.
const HIGH_CALL_EVERY_SECS: f64 = 3.0;
const LONG_HIGH_CALL_EVERY_SECS: f64 = 8.0;
const MIN_LONG_HIGH_CALL_SHARE: f64 = 0.23;
/// Other sounds must come this often, fill this share of the time, and centre over this frequency, unlike rumbles.
const CALL_EVERY_SECS: f64 = 2.4;
const MIN_CALL_SHARE: f64 = 0.35;
const LOWEST_CALL_CENTRE_HZ: f32 = 500.0;
/// Wind and handling rumble under this, and would make every sound seem low.
const LOWEST_TRIAL_HZ: f64 = 80.0;
/// The band is widened down to `LOWEST_TRIAL_HZ` if this share of the sound has its centre under `LOW_CENTRE_FACTOR`
/// times the band's lower edge.
const MIN_LOW_SHARE: f64 = 0.15;
const LOW_CENTRE_FACTOR: f32 = 1.5;

/// `chorus` is offered if at least this many of its boxes, and this share of them, lie over or under another.
const MIN_STACKED: usize = 16;
const MIN_STACKED_SHARE: f64 = 0.25;
/// Short boxes, and one that lies within another's time, may be parts of one sound. Two sounds are each this long, share
/// this much of the shorter one's time, and are each heard alone for this long.
const SHORTEST_STACKED_SECS: f64 = 0.5;
const MIN_STACKED_OVERLAP: f64 = 0.25;
const MIN_ALONE_SECS: f64 = 0.15;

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
        let middles_secs = even_middles_secs(analysis.recording.duration_secs());
        let has_overlaps =
            self.may_be_chorus && Trial::run(analysis, chorus, left_out, &middles_secs, progress)?.has_stacked_boxes();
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

/// A segment that a trial found.
struct TrialSegment {
    span: Span,
    strength: f32,
    range_hz: [f32; 2],
}

/// What one set of detector settings finds in some excerpts. A sound's times count from the start of its excerpt.
struct Trial {
    /// The total length of the excerpts.
    secs: f64,
    by_excerpt: Vec<Vec<TrialSegment>>,
    /// Where each excerpt starts in the recording.
    starts_secs: Vec<f64>,
}

/// Chooses the preset that suits a recording, ignoring the times in `left_out`. Only the recording and the channels of
/// `analysis` matter.
pub fn choose_preset(analysis: &Analysis, left_out: &[Span], progress: &Progress) -> Result<AutoChoice> {
    let recording = &analysis.recording;
    let chosen = |name, reason| AutoChoice::new(built_in(name).clone(), reason);
    let trial =
        |params: &DetectorParams, middles_secs: &[f64]| Trial::run(analysis, params, left_out, middles_secs, progress);
    let even_middles_secs = even_middles_secs(recording.duration_secs());
    let is_affordable = |params: &DetectorParams| {
        params.check_against(recording).is_ok() && recording.duration_secs() / params.hop_secs <= MAX_COLUMNS
    };

    let bats = &built_in("bats").params;
    if recording.top_hz() >= BAT_RECORDER_TOP_HZ && bats.check_against(recording).is_ok() {
        return Ok(chosen("bats", "an ultrasonic recording"));
    }
    if recording.top_hz() >= MIN_BAT_TOP_HZ
        && is_affordable(bats)
        && trial(bats, &even_middles_secs)?.has_pulses(bats.band)
    {
        return Ok(chosen("bats", "ultrasonic pulses"));
    }
    let calls = built_in("calls");
    if !is_affordable(&calls.params) {
        return Ok(chosen("soundscape", "a very long recording"));
    }
    let sounds =
        trial(&DetectorParams { band: Band::above(LOWEST_TRIAL_HZ), ..calls.params.clone() }, &even_middles_secs)?;
    let may_be_voices = sounds.is_mostly_over(LOWEST_VOICE_HZ);
    let syllables = &built_in("syllables").params;
    let has_songs =
        may_be_voices && is_affordable(syllables) && trial(syllables, &sounds.longest_middles_secs())?.has_songs();
    let choice = match sounds.kind_of_calls() {
        _ if has_songs => chosen("syllables", "quick runs of notes"),
        Some(reason) => {
            let params = DetectorParams { band: sounds.widened(calls.params.band), ..calls.params.clone() };
            AutoChoice::new(Preset { params, ..calls.clone() }, reason)
        }
        None if sounds.all().next().is_none() => chosen("soundscape", "a steady background"),
        None => chosen("soundscape", "long or sparse sounds"),
    };
    Ok(AutoChoice { may_be_chorus: may_be_voices && is_affordable(&built_in("chorus").params), ..choice })
}

/// The middles of excerpts that are spread evenly over a recording.
fn even_middles_secs(duration_secs: f64) -> Vec<f64> {
    (0..EXCERPTS).map(|index| (index as f64 + 0.5) / EXCERPTS as f64 * duration_secs).collect()
}

fn built_in(name: &str) -> &'static Preset {
    Preset::built_in(name).expect("the name is built in")
}

/// The boxes that are long enough to be sounds of their own. One that starts and ends with a stronger one is taken for its
/// harmonic, and left out: it would seem to overlap the next note of the same song.
fn long_boxes_without_harmonics(boxes: &[TrialSegment]) -> Vec<&TrialSegment> {
    let long = || boxes.iter().filter(|sound| sound.secs() >= SHORTEST_STACKED_SECS);
    let is_harmonic_of = |weak: &TrialSegment, strong: &TrialSegment| {
        weak.strength < strong.strength
            && (weak.span.start_secs - strong.span.start_secs).abs() < MIN_ALONE_SECS
            && (weak.span.end_secs - strong.span.end_secs).abs() < MIN_ALONE_SECS
    };
    long().filter(|sound| !long().any(|other| is_harmonic_of(sound, other))).collect()
}

impl TrialSegment {
    fn secs(&self) -> f64 {
        self.span.length_secs()
    }

    /// The middle of its range, in log frequency.
    fn centre_hz(&self) -> f32 {
        (self.range_hz[0] * self.range_hz[1]).sqrt()
    }
}

impl Trial {
    /// Cuts an excerpt around each of `middles_secs`, which are in order. A short recording is cut whole instead.
    fn run(
        analysis: &Analysis,
        params: &DetectorParams,
        left_out: &[Span],
        middles_secs: &[f64],
        progress: &Progress,
    ) -> Result<Self> {
        let analysis = analysis.uncached(params.settings(analysis.settings.channels.clone()));
        let chunks = analysis.chunk_count();
        let chunk_secs = CHUNK_COLUMNS as f64 * params.hop_secs;
        let mut excerpts: Vec<Range<usize>> = Vec::new();
        if chunks <= EXCERPTS * EXCERPT_CHUNKS {
            excerpts.push(0..chunks);
        }
        for middle_secs in middles_secs {
            let first = ((middle_secs / chunk_secs) as usize)
                .saturating_sub(EXCERPT_CHUNKS / 2)
                .min(chunks.saturating_sub(EXCERPT_CHUNKS));
            if excerpts.last().is_none_or(|last| last.end <= first) {
                excerpts.push(first..first + EXCERPT_CHUNKS);
            }
        }
        let curve_params = params.curve_params(left_out);
        let curve_of = |index: usize| {
            progress.check()?;
            excerpt_curve(&analysis, &curve_params, excerpts[index].clone(), &progress.silent_part())
        };
        let mut trial = Self { secs: 0.0, by_excerpt: Vec::new(), starts_secs: Vec::new() };
        let take = |index: usize, curve: Result<Curve>| {
            let curve = curve?;
            let sound = |Detection { span, strength, band_hz }| TrialSegment {
                span,
                strength,
                range_hz: band_hz.unwrap_or_else(|| curve.range_hz(span)),
            };
            trial.by_excerpt.push(params.cut().apply(&curve).into_iter().map(sound).collect());
            trial.starts_secs.push(excerpts[index].start as f64 * chunk_secs);
            trial.secs += curve.columns() as f64 * curve.hop_secs;
            Ok(())
        };
        parallel::for_each_in_order(excerpts.len(), 1, || curve_of, take)?;
        Ok(trial)
    }

    fn all(&self) -> impl Iterator<Item = &TrialSegment> {
        self.by_excerpt.iter().flatten()
    }

    /// The total length of the sounds of which `holds` is true.
    fn secs_where(&self, holds: impl Fn(&TrialSegment) -> bool) -> f64 {
        self.all().filter(|sound| holds(sound)).map(TrialSegment::secs).sum()
    }

    fn is_mostly_over(&self, hz: f32) -> bool {
        self.share_where(|sound| sound.range_hz[0] >= hz) > MAJORITY_SHARE
    }

    /// The length of the sounds of which `holds` is true, as a share of the length of all.
    fn share_where(&self, holds: impl Fn(&TrialSegment) -> bool) -> f64 {
        self.secs_where(holds) / self.secs_where(|_| true).max(f64::MIN_POSITIVE)
    }

    /// The middle of each excerpt's longest sound, in the recording's time. If there is a song, it is there.
    fn longest_middles_secs(&self) -> Vec<f64> {
        let longest = |(sounds, start_secs): (&Vec<TrialSegment>, &f64)| {
            let spans = sounds.iter().map(|sound| sound.span);
            Some(start_secs + spans.max_by(|a, b| a.length_secs().total_cmp(&b.length_secs()))?.middle_secs())
        };
        self.by_excerpt.iter().zip(&self.starts_secs).filter_map(longest).collect()
    }

    fn has_pulses(&self, band: Band) -> bool {
        let is_pulse = |sound: &&TrialSegment| {
            sound.secs() < LONGEST_PULSE_SECS && sound.range_hz[0] > CLEAR_OF_EDGE_FACTOR * band.low_hz as f32
        };
        self.all().filter(is_pulse).count() >= MIN_PULSES
    }

    fn has_stacked_boxes(&self) -> bool {
        let are_stacked = |a: &TrialSegment, b: &TrialSegment| {
            let apart = |low: &TrialSegment, high: &TrialSegment| {
                low.range_hz[1] < high.centre_hz() && low.centre_hz() < high.range_hz[0]
            };
            let shared_secs = a.span.within(b.span).length_secs();
            let shorter_secs = a.secs().min(b.secs());
            shared_secs > MIN_STACKED_OVERLAP * shorter_secs
                && shorter_secs - shared_secs >= MIN_ALONE_SECS
                && (apart(a, b) || apart(b, a))
        };
        let sounds_by_excerpt = Vec::from_iter(self.by_excerpt.iter().map(|boxes| long_boxes_without_harmonics(boxes)));
        let stacked_in =
            |boxes: &Vec<&TrialSegment>| boxes.iter().filter(|a| boxes.iter().any(|b| are_stacked(a, b))).count();
        let stacked: usize = sounds_by_excerpt.iter().map(stacked_in).sum();
        let long_count: usize = sounds_by_excerpt.iter().map(Vec::len).sum();
        stacked >= MIN_STACKED && stacked as f64 >= MIN_STACKED_SHARE * long_count as f64
    }

    fn has_songs(&self) -> bool {
        let pause_secs = |before: &TrialSegment, sound: &TrialSegment| sound.span.start_secs - before.span.end_secs;
        let follows = |before: &TrialSegment, sound: &TrialSegment| {
            pause_secs(before, sound) < LONGEST_PAUSE_SECS && before.secs().max(sound.secs()) < LONGEST_NOTE_SECS
        };
        let is_song = |notes: &&[TrialSegment]| {
            let usual_pause_secs = median(notes.array_windows().map(|[before, note]| pause_secs(before, note) as f32));
            let usual_note_secs = median(notes.iter().map(|note| note.secs() as f32));
            notes.len() >= MIN_NOTES_IN_SONG
                && usual_pause_secs >= MIN_PAUSE_SHARE * usual_note_secs
                && notes.len() as f64
                    >= MIN_NOTES_PER_SEC * (notes[notes.len() - 1].span.end_secs - notes[0].span.start_secs)
                && median(notes.iter().map(|note| note.strength)) >= MIN_NOTE_STRENGTH
        };
        let songs = self.by_excerpt.iter().flat_map(|sounds| sounds.chunk_by(follows)).filter(is_song);
        let notes: Vec<&TrialSegment> = songs.flatten().collect();
        let notes_secs: f64 = notes.iter().map(|note| note.secs()).sum();
        notes.len() >= MIN_NOTES && notes_secs >= MIN_SONG_SHARE * self.secs_where(|_| true)
    }

    /// What kind of calls most of the sound is, if it is calls.
    fn kind_of_calls(&self) -> Option<&'static str> {
        let count = self.all().count();
        let comes_every = |secs: f64| count as f64 * secs >= self.secs;
        let fills = |share: f64| self.secs_where(|_| true) >= share * self.secs;
        if count < MIN_CALLS || median(self.all().map(|sound| sound.secs() as f32)) > LONGEST_CALL_SECS {
            return None;
        }
        let is_often = comes_every(HIGH_CALL_EVERY_SECS)
            || (comes_every(LONG_HIGH_CALL_EVERY_SECS) && fills(MIN_LONG_HIGH_CALL_SHARE));
        if is_often && self.is_mostly_over(LOWEST_HIGH_VOICE_HZ) {
            return Some("short, high calls");
        }
        let is_crowded = comes_every(CALL_EVERY_SECS) && fills(MIN_CALL_SHARE);
        let is_bright = self.share_where(|sound| sound.centre_hz() >= LOWEST_CALL_CENTRE_HZ) > MAJORITY_SHARE;
        (is_crowded && is_bright).then_some("many short sounds")
    }

    /// `band`, or one that reaches lower if a good part of the sound lies mostly under it.
    fn widened(&self, band: Band) -> Band {
        let low_share = self.share_where(|sound| sound.centre_hz() < LOW_CENTRE_FACTOR * band.low_hz as f32);
        if low_share > MIN_LOW_SHARE { Band::above(LOWEST_TRIAL_HZ) } else { band }
    }
}

fn median(values: impl Iterator<Item = f32>) -> f32 {
    quantile(&mut values.collect::<Vec<_>>(), 0.5)
}
