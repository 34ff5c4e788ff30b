//! Reads a recording as models hear it: one channel at their sample rate.

use std::ops::Range;

use rubato::audioadapter_buffers::direct::InterleavedSlice;
use rubato::{Fft, FixedSync, Resampler};

use crate::analysis::{Analysis, ReadProblems};
use crate::base::frame_priority::give_way;
use crate::dsp::bands::sum_of;
use crate::models::RATE_HZ;
use crate::recording::Reader;

const BLOCK_FRAMES: usize = 4096;
/// If the channels' sum has less than this share of their energy, they cancel, and the loudest is taken alone.
const CANCELLING_SHARE: f32 = 0.2;

pub struct MonoReader<'a> {
    analysis: &'a Analysis,
    reader: Reader<f32>,
    /// With the rate that it is for.
    resampler: Option<(u32, Fft<f32>)>,
    problems: ReadProblems,
}

impl<'a> MonoReader<'a> {
    pub fn new(analysis: &'a Analysis) -> Self {
        Self {
            analysis,
            reader: Reader::new(analysis.recording.clone()),
            resampler: None,
            problems: ReadProblems::default(),
        }
    }

    /// The `frames` of a run, counted at the models' rate from its start. Outside the run they are silence.
    pub fn read(&mut self, run: usize, frames: Range<i64>) -> Vec<f32> {
        let format = self.analysis.recording.runs()[run].format;
        let chosen = self.analysis.settings.channels.among(format.channels);
        self.resampler.take_if(|(rate_hz, _)| *rate_hz != format.rate_hz);
        let (_, resampler) = self.resampler.get_or_insert_with(|| {
            let resampler = Fft::new(format.rate_hz as usize, RATE_HZ as usize, BLOCK_FRAMES, 1, FixedSync::Input);
            (format.rate_hz, resampler.expect("both rates are positive"))
        });
        resampler.reset();
        // What lies before the run is silence, and what the resampler gives first is its delay.
        let mut samples = vec![0.0; (frames.end.min(0) - frames.start.min(0)) as usize];
        let delayed = samples.len()..samples.len() + resampler.output_delay();
        let wanted = (frames.end - frames.start) as usize;
        let mut next_frame = frames.start.max(0) as u64 * u64::from(format.rate_hz) / u64::from(RATE_HZ);
        let mut block = vec![0.0; BLOCK_FRAMES * format.channels];
        let mut resampled = vec![0.0; resampler.output_frames_max()];
        while samples.len() < wanted + delayed.len() {
            give_way();
            if let Err(failure) = self.reader.read(run, next_frame, &mut block) {
                self.problems.absorb(ReadProblems { failures: vec![failure], warnings: Vec::new() });
            }
            next_frame += BLOCK_FRAMES as u64;
            let mono = mixed(&block, format.channels, &chosen);
            let input = InterleavedSlice::new(&mono, 1, BLOCK_FRAMES).expect("sized above");
            let room = resampled.len();
            let mut output = InterleavedSlice::new_mut(&mut resampled, 1, room).expect("sized above");
            let (_, count) =
                resampler.process_into_buffer(&input, &mut output, None).expect("sized as the resampler asked");
            samples.extend(&resampled[..count]);
        }
        samples.drain(delayed);
        samples.truncate(wanted);
        samples
    }

    pub fn take_problems(&mut self) -> ReadProblems {
        self.problems.absorb(ReadProblems { warnings: self.reader.take_warnings(), failures: Vec::new() });
        std::mem::take(&mut self.problems)
    }
}

/// The mean of the `chosen` among `count` interleaved channels. A sample that is no number, or absurdly large, is silence.
fn mixed(block: &[f32], count: usize, chosen: &[usize]) -> Vec<f32> {
    const LARGEST_SAMPLE: f32 = 1e10;
    let channel = |channel: &usize| {
        let samples = block.chunks_exact(count).map(|frame| frame[*channel]);
        Vec::from_iter(samples.map(|sample| if sample.abs() < LARGEST_SAMPLE { sample } else { 0.0 }))
    };
    let energy = |samples: &Vec<f32>| sum_of(samples, |sample| sample * sample);
    let channels = Vec::from_iter(chosen.iter().map(channel));
    let mut sum = vec![0.0; block.len() / count];
    channels.iter().for_each(|samples| sum.iter_mut().zip(samples).for_each(|(sum, sample)| *sum += sample));
    if energy(&sum) < CANCELLING_SHARE * channels.iter().map(energy).sum::<f32>() {
        return channels.into_iter().max_by(|a, b| energy(a).total_cmp(&energy(b))).unwrap_or(sum);
    }
    sum.iter().map(|sum| sum / chosen.len().max(1) as f32).collect()
}
