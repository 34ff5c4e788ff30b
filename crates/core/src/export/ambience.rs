//! A recording's background as a WAV that loops with no seam. It keeps the source's rate and channels.

use std::f64::consts::FRAC_PI_2;
use std::io::Write;
use std::path::Path;
use std::sync::Arc;

use crate::analysis::{Analysis, ReadProblems};
use crate::audio_formats::{Encoding, Format, Provenance, WaveWriter};
use crate::base::{AtPath, Error, Parameter, Progress, Result, Span, text};
use crate::models::Models;
use crate::recording::provenance::provenance;
use crate::recording::{Reader, Recording};
use crate::sounds::{self, Bed, LENGTH};

pub const LOOP_LENGTH: Parameter = Parameter { help: "How long the loop is.", ..LENGTH };
/// With less, the repeats would be all that one hears.
const LEAST_QUIET_SECS: f64 = 2.0;
const BLOCK_FRAMES: u64 = 1 << 14;
const ADVICE: &str = "a higher threshold leaves more between the segments";

pub struct Ambience {
    recording: Arc<Recording>,
    bed: Bed,
    length_secs: f64,
    format: Format,
}

impl Ambience {
    /// Plans a loop of the background of `within`, outside the spans in `taken`. It fails if there is next to no quiet,
    /// and warns if there is too little to go without repeats.
    pub fn of(
        analysis: &Analysis,
        models: &Models,
        within: Span,
        taken: &[Span],
        length_secs: f64,
        progress: &Progress,
    ) -> Result<(Self, ReadProblems)> {
        let recording = Arc::clone(&analysis.recording);
        let (mut quiet, mut problems) =
            sounds::quiet_stretches(analysis, models, within, taken, length_secs, progress)?;
        let channels_at = |span: Span| recording.runs()[recording.run_index_at(span.middle_secs())].format.channels;
        let longest = quiet.iter().map(|quiet| quiet.span).max_by(|a, b| a.length_secs().total_cmp(&b.length_secs()));
        quiet.retain(|quiet| Some(channels_at(quiet.span)) == longest.map(channels_at));
        let quiet_secs = sounds::total_secs(&quiet);
        let subject = if within.is_about(recording.span()) { "it" } else { "that stretch of it" };
        let amount = if quiet.is_empty() { "no".to_owned() } else { format!("only {} of", text::length(quiet_secs)) };
        let lack = |outcome: &str| {
            Error::file(&recording.path, format!("{subject} has {amount} even quiet, {outcome}; {ADVICE}"))
        };
        let bed = Bed::of(&quiet, length_secs, &mut fastrand::Rng::with_seed(1));
        let Some(bed) = bed.filter(|bed| !bed.has_repeats || quiet_secs >= LEAST_QUIET_SECS) else {
            return Err(lack("which is too little for a loop"));
        };
        problems.warnings.extend(bed.has_repeats.then(|| lack("so parts of the loop come again")));
        let source = recording.runs()[recording.run_index_at(bed.stretches[0].span.middle_secs())].format;
        // Floats may lie over full scale, or far under what 24 bits hold.
        let encoding = if source.encoding.is_float() { Encoding::F32 } else { Encoding::I24 };
        Ok((Self { recording, bed, length_secs, format: Format { encoding, ..source } }, problems))
    }

    /// The file starts as the first stretch has faded in, and ends on that fade, so its end runs on into its start.
    pub fn write(&self, out: &mut dyn Write, path: &Path, progress: &Progress) -> Result<()> {
        let Self { recording, bed, format, .. } = self;
        let frames = format.frames_from_secs(self.length_secs);
        let fade_frames = format.frames_from_secs(bed.fade_secs);
        let start_of = |index: usize| {
            let span = bed.stretches[index % bed.stretches.len()].span;
            let run = recording.run_index_at(span.middle_secs());
            (run, recording.runs()[run].frame_at(span.start_secs))
        };
        let (run, first_frame) = start_of(0);
        let source = provenance(recording, run, first_frame + fade_frames);
        let provenance = Provenance { description: "A loop of ambience".to_owned(), is_loop: true, ..source };
        let mut writer = WaveWriter::new(out, *format, frames, Some(&provenance)).at(path)?;
        let mut reader = Reader::<f64>::new(Arc::clone(recording));
        // The quiet stretches are turned down to the quietest, and never up, so that none can clip.
        let most_gain_db = bed.stretches.iter().map(|quiet| quiet.gain_db).fold(f32::MIN, f32::max);
        let mut read = |index: usize, offset: u64, frames: u64| -> Result<Vec<f64>> {
            let (run, first_frame) = start_of(index);
            let mut samples = vec![0.0; frames as usize * format.channels];
            reader.read(run, first_frame + offset, &mut samples)?;
            let gain = 10f64.powf(f64::from(bed.stretches[index % bed.stretches.len()].gain_db - most_gain_db) / 20.0);
            samples.iter_mut().for_each(|sample| *sample = if sample.is_finite() { *sample * gain } else { 0.0 });
            Ok(samples)
        };
        let mut done_secs = 0.0;
        let mut done_frames = 0;
        for (index, quiet) in bed.stretches.iter().enumerate() {
            done_secs += quiet.span.length_secs() - bed.fade_secs;
            let end_frame = if index + 1 == bed.stretches.len() { frames } else { format.frames_from_secs(done_secs) };
            // From its own start, this is where the stretch begins to fade out.
            let fade_out_frame = end_frame.saturating_sub(done_frames).max(fade_frames).min(frames - done_frames);
            for offset in (fade_frames..fade_out_frame).step_by(BLOCK_FRAMES as usize) {
                progress.report((done_frames + offset) as f64, frames as f64)?;
                writer.write(&read(index, offset, BLOCK_FRAMES.min(fade_out_frame - offset))?).at(path)?;
            }
            let joint_frames = fade_frames.min(fade_out_frame);
            let mut joint = read(index, fade_out_frame, joint_frames)?;
            crossfade(&mut joint, &read(index + 1, fade_frames - joint_frames, joint_frames)?, format.channels);
            writer.write(&joint).at(path)?;
            done_frames += fade_out_frame;
        }
        writer.finish().at(path)
    }
}

/// Fades `ending` out and `starting` in over it, with equal power.
fn crossfade(ending: &mut [f64], starting: &[f64], channels: usize) {
    let frames = ending.len() / channels;
    for (index, (sample, incoming)) in ending.iter_mut().zip(starting).enumerate() {
        let (rising, falling) = (FRAC_PI_2 * ((index / channels) as f64 + 0.5) / frames as f64).sin_cos();
        *sample = *sample * falling + incoming * rising;
    }
}
