//! A model's scores along a recording. They are worked out about a minute at a time, and cached.

use std::ops::Range;
use std::sync::Arc;

use super::denoise::denoised;
use super::mono::MonoReader;
use crate::analysis::{Analysis, ReadProblems, Table};
use crate::base::{Progress, Result, Span};
use crate::dsp::decibels::db_from_power;
use crate::dsp::{BandPass, rounded_byte};
use crate::models::{Model, RATE_HZ, Role};

/// Raise it when the scores are worked out in another way.
const STORED_VERSION: u32 = 1;
const WINDOWS_AT_ONCE: usize = 16;
/// Where engines are loudest, and wind on the microphone is less so.
const RUMBLE_BAND_HZ: [Option<f32>; 2] = [Some(80.0), Some(1000.0)];
const LOWEST_RUMBLE_DB: f32 = -127.0;

/// A *step* is the time that one score is for. Its row has a byte for each class, and then one for its rumble.
pub struct Scan {
    pub model: Arc<dyn Model>,
    role: Role,
    cached: Table,
    pub chunks: Vec<Chunk>,
}

/// A part of a run, in steps from the run's start.
pub struct Chunk {
    pub run: usize,
    pub steps: Range<usize>,
    pub span: Span,
}

impl Scan {
    pub fn new(analysis: &Analysis, role: Role, model: Arc<dyn Model>) -> Self {
        const CHUNK_FRAMES: usize = 60 * RATE_HZ as usize;
        let chunk_steps = CHUNK_FRAMES / model.window_frames() * model.steps_per_window();
        let mut scan = Self { model, role, cached: Table::default(), chunks: Vec::new() };
        let step_secs = scan.step_secs();
        for (index, run) in analysis.recording.runs().iter().enumerate() {
            let count = (run.span.length_secs() / step_secs).ceil() as usize;
            scan.chunks.extend((0..count).step_by(chunk_steps).map(|first| {
                let steps = first..count.min(first + chunk_steps);
                let span = Span::new(steps.start as f64 * step_secs, steps.end as f64 * step_secs);
                Chunk { run: index, steps, span: span.shifted(run.span.start_secs).within(run.span) }
            }));
        }
        let variant = format!("{} {STORED_VERSION}", scan.model.version());
        let name = format!("{role:?} scores").to_lowercase();
        scan.cached = analysis.table_of_audio(&name, &variant, chunk_steps * scan.row_bytes(), scan.chunks.len());
        scan
    }

    pub fn step_secs(&self) -> f64 {
        self.step_frames() as f64 / f64::from(RATE_HZ)
    }

    fn step_frames(&self) -> usize {
        self.model.window_frames() / self.model.steps_per_window()
    }

    pub fn row_bytes(&self) -> usize {
        self.model.vocabulary().class_count + 1
    }

    /// The highest score of `classes` in a row.
    pub fn score(row: &[u8], classes: &[usize]) -> f32 {
        f32::from(classes.iter().map(|&class| row[class]).max().unwrap_or(0)) / 255.0
    }

    pub fn rumble_db(row: &[u8]) -> f32 {
        LOWEST_RUMBLE_DB + f32::from(row[row.len() - 1]) / 2.0
    }

    /// The rows of one of the chunks.
    pub fn rows(&self, index: usize, reader: &mut MonoReader, progress: &Progress) -> Result<(Vec<u8>, ReadProblems)> {
        let chunk = &self.chunks[index];
        if let Some(rows) = self.cached.read(index, chunk.steps.len() * self.row_bytes()) {
            return Ok((rows, ReadProblems::default()));
        }
        let rows = self.measure(chunk, reader, progress)?;
        let problems = reader.take_problems();
        if problems.is_empty() {
            self.cached.write(index, &rows);
        }
        Ok((rows, problems))
    }

    /// Windows overlap by half, and a step gets the mean of its two.
    fn measure(&self, chunk: &Chunk, reader: &mut MonoReader, progress: &Progress) -> Result<Vec<u8>> {
        let (hop_frames, hop_steps) = (self.model.window_frames() / 2, self.model.steps_per_window() / 2);
        let classes = self.model.vocabulary().class_count;
        let hops = chunk.steps.len().div_ceil(hop_steps);
        let first_frame = (chunk.steps.start * self.step_frames()) as i64 - hop_frames as i64;
        let samples = reader.read(chunk.run, first_frame..first_frame + ((hops + 2) * hop_frames) as i64);
        // Speech is found both in the sound as it is and with less background, and the two make different mistakes.
        let second_hearing = (self.role == Role::Speech).then(|| denoised(&samples, 0..0, [None; 2]));
        let window = |hop: usize| {
            let samples = second_hearing.as_ref().filter(|_| hop % 2 == 1).unwrap_or(&samples);
            &samples[hop * hop_frames..][..2 * hop_frames]
        };
        let windows = Vec::from_iter((0..=hops).map(window));
        let mut scores = vec![0.0; (hops + 2) * hop_steps * classes];
        for (batch, windows) in windows.chunks(WINDOWS_AT_ONCE).enumerate() {
            progress.check()?;
            for (hop, heard) in (batch * WINDOWS_AT_ONCE..).zip(self.model.hear(windows)) {
                let sums = scores[hop * hop_steps * classes..].iter_mut();
                sums.zip(heard.scores).for_each(|(sum, score)| *sum += score / 2.0);
            }
        }
        let mut filter = (self.role == Role::Sounds).then(|| BandPass::new(RUMBLE_BAND_HZ, RATE_HZ));
        let mut rows = Vec::new();
        for (scores, samples) in scores.chunks(classes).zip(samples.chunks(self.step_frames())) {
            rows.extend(scores.iter().map(|score| rounded_byte(255.0 * score)));
            let energy =
                |filter: &mut BandPass| samples.iter().map(|&sample| filter.run(sample.into()).powi(2)).sum::<f64>();
            let power = filter.as_mut().map_or(0.0, energy) as f32 / samples.len() as f32;
            rows.push(rounded_byte(2.0 * (db_from_power(power) - LOWEST_RUMBLE_DB)));
        }
        rows.drain(..hop_steps * self.row_bytes());
        rows.truncate(chunk.steps.len() * self.row_bytes());
        Ok(rows)
    }
}
