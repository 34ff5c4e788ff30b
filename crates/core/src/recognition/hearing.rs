//! What a model hears in one sound. The answers are cached.

use std::sync::Arc;

use xxhash_rust::xxh3::xxh3_64;

use super::denoise::denoised;
use super::mono::MonoReader;
use crate::analysis::{Analysis, ReadProblems, Table};
use crate::base::{Region, Span};
use crate::dsp::bands::sum_of;
use crate::dsp::rounded_byte;
use crate::models::{Model, RATE_HZ, Vocabulary};

/// Raise it when an impression is made in another way.
const STORED_VERSION: u32 = 1;
/// How many values a model's embedding is folded into.
pub const MODEL_VALUES: usize = 128;
/// Of a longer sound, a part should be chosen.
pub const LONGEST_HEARD_SECS: f64 = 6.0;
const MAX_WINDOWS: usize = 6;
/// The background is measured in this much on each side.
const SURROUNDING_SECS: f64 = 1.5;
const MARGINS_SECS: [f64; 2] = [0.025, 0.05];
/// A sound that is shorter than a window starts this far into it.
const LEAD_SECS: f64 = 0.1;
/// The cache has room for this many sounds, and as many again for each minute. A sound may lie in any of `PROBES` places.
const PLACES_PER_MINUTE: f64 = 120.0;
const PROBES: usize = 8;

#[derive(Clone, Debug)]
pub struct Impression {
    /// Of about length 1.
    pub embedding: [f32; MODEL_VALUES],
    /// Each class's score, where 255 is 1.
    pub scores: Arc<[u8]>,
}

/// Shared by the workers that hear one recording's sounds.
pub struct Hearer {
    model: Arc<dyn Model>,
    /// A hash table, whose records are a key, an embedding and the scores.
    cached: Table,
    places: usize,
}

/// One worker's part of a [`Hearer`].
pub struct Ear<'a> {
    hearer: &'a Hearer,
    analysis: &'a Analysis,
    reader: MonoReader<'a>,
}

impl Hearer {
    pub fn new(analysis: &Analysis, model: Arc<dyn Model>) -> Self {
        let places = (PLACES_PER_MINUTE * (1.0 + analysis.recording.duration_secs() / 60.0)) as usize;
        let variant = format!("{} {STORED_VERSION}", model.version());
        let cached = analysis.table_of_audio("impressions", &variant, record_bytes(&*model), places);
        Self { model, cached, places }
    }

    pub fn model(&self) -> &Arc<dyn Model> {
        &self.model
    }

    pub fn ear<'a>(&'a self, analysis: &'a Analysis) -> Ear<'a> {
        Ear { hearer: self, analysis, reader: MonoReader::new(analysis) }
    }
}

fn record_bytes(model: &dyn Model) -> usize {
    size_of::<u64>() + size_of::<[f32; MODEL_VALUES]>() + model.vocabulary().class_count
}

impl Ear<'_> {
    pub fn vocabulary(&self) -> &Vocabulary {
        self.hearer.model.vocabulary()
    }

    /// Hears `region`. Unless it `is_whole`, it is part of a longer sound, and so has no background around it.
    pub fn hear(&mut self, region: Region, is_whole: bool) -> (Impression, ReadProblems) {
        let Hearer { model, cached, places } = self.hearer;
        let key = xxh3_64(format!("{region:?} {is_whole}").as_bytes());
        let probed = (0..PROBES).map(|probe| ((key % *places as u64) as usize + probe) % places);
        let mut free_place = (key % *places as u64) as usize;
        for place in probed {
            let Some(record) = cached.read::<u8>(place, record_bytes(&**model)) else {
                free_place = place;
                break;
            };
            if let Some(record) = record.strip_prefix(&key.to_le_bytes()) {
                let (embedding, scores) = record.split_at(size_of::<[f32; MODEL_VALUES]>());
                let impression =
                    Impression { embedding: bytemuck::pod_read_unaligned(embedding), scores: scores.into() };
                return (impression, ReadProblems::default());
            }
        }
        let impression = impression_of(&self.samples_of(region, is_whole), &**model);
        let problems = self.reader.take_problems();
        if problems.is_empty() {
            let record = [&key.to_le_bytes(), bytemuck::bytes_of(&impression.embedding), &impression.scores].concat();
            cached.write(free_place, &record);
        }
        (impression, problems)
    }

    fn samples_of(&mut self, Region { span, band_hz }: Region, is_whole: bool) -> Vec<f32> {
        let recording = &self.analysis.recording;
        let run = recording.run_index_at(span.middle_secs());
        let bounds = recording.runs()[run].span;
        let frame = |secs: f64| ((secs - bounds.start_secs) * f64::from(RATE_HZ)).round() as i64;
        let sound = Span::new(span.start_secs - MARGINS_SECS[0], span.end_secs + MARGINS_SECS[1]).within(bounds);
        let read = if is_whole { sound.padded(SURROUNDING_SECS).within(bounds) } else { sound };
        let samples = self.reader.read(run, frame(read.start_secs)..frame(read.end_secs));
        let [start, end] =
            [sound.start_secs, sound.end_secs].map(|secs| (frame(secs) - frame(read.start_secs)) as usize);
        denoised(&samples, start..if is_whole { end } else { usize::MAX }, band_hz)[start..end].to_vec()
    }
}

/// The mean over the loudest of the half-overlapping windows of `sound`, weighted by their level.
fn impression_of(sound: &[f32], model: &dyn Model) -> Impression {
    let length = model.window_frames();
    let lead = length.saturating_sub(sound.len()).min((LEAD_SECS * f64::from(RATE_HZ)) as usize);
    let mut samples = [&vec![0.0; lead], sound].concat();
    samples.resize(samples.len().max(length), 0.0);
    let spare = samples.len() - length;
    let hops = spare.div_ceil(length / 2);
    let with_level = |hop: usize| {
        let window = &samples[hop * spare / hops.max(1)..][..length];
        (sum_of(window, |sample| sample * sample).sqrt().max(f32::MIN_POSITIVE.sqrt()), window)
    };
    let mut windows = Vec::from_iter((0..=hops).map(with_level));
    windows.sort_by(|a, b| b.0.total_cmp(&a.0));
    windows.truncate(MAX_WINDOWS);
    let (levels, windows): (Vec<f32>, Vec<&[f32]>) = windows.into_iter().unzip();
    let heard = model.hear(&windows);
    let total = levels.iter().sum::<f32>();
    let mean = |value: &dyn Fn(usize) -> f32| {
        levels.iter().enumerate().map(|(at, level)| level / total * value(at)).sum::<f32>()
    };
    let classes = model.vocabulary().class_count;
    let score = |class: usize| mean(&|window| heard[window].scores[class..].iter().step_by(classes).sum::<f32>());
    let embedding = (0..heard[0].embedding.len()).map(|index| mean(&|window| heard[window].embedding[index]).sqrt());
    Impression {
        embedding: folded(&Vec::from_iter(embedding)),
        scores: (0..classes)
            .map(|class| rounded_byte(255.0 * score(class) / model.steps_per_window() as f32))
            .collect(),
    }
}

/// Scales `values` to length 1, and adds them up into fewer, each with a sign that seems random. That keeps distances
/// nearly as they were.
fn folded(values: &[f32]) -> [f32; MODEL_VALUES] {
    let length = sum_of(values, |value| value * value).sqrt().max(f32::MIN_POSITIVE);
    let mut folded = [0.0; MODEL_VALUES];
    for (index, value) in values.iter().enumerate() {
        let sign = if xxh3_64(&(index as u32).to_le_bytes()) & 1 == 0 { 1.0 } else { -1.0 };
        folded[index % MODEL_VALUES] += sign * value / length;
    }
    folded
}
