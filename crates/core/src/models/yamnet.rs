//! YAMNet: a MobileNet on a log-mel spectrogram, which gives an embedding and the classes of AudioSet.
//!
//! The file's weights are bytes. They are widened to floats, and values are not rounded between the layers.

use std::io::{self, Cursor};
use std::ops::Range;
use std::sync::Arc;

use realfft::{RealFftPlanner, RealToComplex};

use super::dense::{Dense, on_one_thread, sigmoid};
use super::tflite::{self, Operator};
use super::{Heard, Model, Vocabulary, audioset};
use crate::base::frame_priority::give_way;
use crate::dsp::decibels::{larger, smaller};
use crate::dsp::vectorised;

const WINDOW_FRAMES: usize = 15_600;
const HOP_FRAMES: usize = 160;
const FFT_FRAMES: usize = 512;
const COLUMNS: usize = 96;
/// The places of operators in the file. The last four are the mean, the classifier and two that scale its answer.
const TAPER_OPERATOR: usize = 4;
const MEL_OPERATOR: usize = 10;
const FIRST_CONVOLUTION: usize = 16;
const LAST_OPERATORS: usize = 4;
const CLASS_LIST: &str = "yamnet_label_list.txt";
/// A window is scaled so that its loudest column's spectrum has this length, which is about 24 dB under full scale.
const LOUDEST_COLUMN: f32 = 15.0;
/// The early layers take one window at a time, which stays in the processor's cache. From a picture of this many places
/// down, they take all the windows together, so that their weights are read once.
const SMALL_PICTURE_PLACES: usize = 24;

pub struct Yamnet {
    taper: Vec<f32>,
    fft: Arc<dyn RealToComplex<f32>>,
    mel: Dense,
    log_mel_limits: [f32; 2],
    layers: Vec<Layer>,
    classifier: Dense,
    vocabulary: Vocabulary,
}

struct Layer {
    kind: Kind,
    /// The height and width of its input.
    size: [usize; 2],
    limits: [f32; 2],
}

enum Kind {
    Pointwise(Dense),
    /// A filter of 3 × 3 for each channel. The first layer's all read its one input channel.
    Depthwise {
        /// For each of the nine taps, a weight for each channel.
        weights: Vec<f32>,
        biases: Vec<f32>,
        stride: usize,
    },
}

impl Yamnet {
    pub fn load(bytes: &[u8]) -> Option<Arc<dyn Model>> {
        let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).ok()?;
        let class_list = io::read_to_string(archive.by_name(CLASS_LIST).ok()?).ok()?;
        let operators = tflite::operators(bytes)?;
        let convolutions = operators.get(FIRST_CONVOLUTION..operators.len().checked_sub(LAST_OPERATORS)?)?;
        Some(Arc::new(Self {
            taper: operators[TAPER_OPERATOR].inputs.get(1)?.values.clone(),
            fft: RealFftPlanner::new().plan_fft_forward(FFT_FRAMES),
            mel: dense(&operators[MEL_OPERATOR])?,
            log_mel_limits: convolutions.first()?.inputs.first()?.limits?,
            layers: convolutions.iter().map(Layer::of).collect::<Option<_>>()?,
            classifier: dense(&operators[operators.len() + 1 - LAST_OPERATORS])?,
            vocabulary: audioset::vocabulary(class_list.lines().map(str::to_owned).collect()),
        }))
    }

    fn log_mel(&self, window: &[f32]) -> Vec<f32> {
        let (mut frame, mut spectrum) = (self.fft.make_input_vec(), self.fft.make_output_vec());
        let mut scratch = self.fft.make_scratch_vec();
        let mut magnitudes = Vec::with_capacity(COLUMNS * spectrum.len());
        let peak = window.iter().fold(f32::MIN_POSITIVE, |peak, sample| larger(peak, sample.abs()));
        let mut loudest_power = f32::MIN_POSITIVE;
        for samples in window.windows(self.taper.len()).step_by(HOP_FRAMES) {
            frame.clear();
            frame.extend(samples.iter().zip(&self.taper).map(|(sample, taper)| sample / peak * taper));
            frame.resize(FFT_FRAMES, 0.0);
            self.fft.process_with_scratch(&mut frame, &mut spectrum, &mut scratch).expect("the sizes are the plan's");
            loudest_power = loudest_power.max(spectrum.iter().map(|bin| bin.norm_sqr()).sum());
            magnitudes.extend(spectrum.iter().map(|bin| bin.norm_sqr().sqrt()));
        }
        let gain = LOUDEST_COLUMN / loudest_power.sqrt();
        magnitudes.iter_mut().for_each(|magnitude| *magnitude *= gain);
        let mut bands = self.mel.apply(&magnitudes);
        bands.iter_mut().for_each(|band| *band = band.ln());
        limit(&mut bands, self.log_mel_limits);
        bands
    }

    /// Runs `layers` on the pictures in `values`, and leaves their output there.
    fn run(&self, layers: Range<usize>, values: &mut Vec<f32>, spare: &mut Vec<f32>, pictures: usize) {
        for layer in &self.layers[layers] {
            give_way();
            match &layer.kind {
                Kind::Pointwise(dense) => dense.apply_into(values, spare),
                Kind::Depthwise { weights, biases, stride } => {
                    spare.clear();
                    for picture in values.chunks(values.len() / pictures) {
                        depthwise(picture, layer.size, *stride, weights, biases, spare);
                    }
                }
            }
            limit(spare, layer.limits);
            std::mem::swap(values, spare);
        }
    }
}

fn dense(operator: &Operator) -> Option<Dense> {
    Dense::new(&operator.inputs.get(1)?.values, operator.inputs.get(2)?.values.clone())
}

impl Layer {
    fn of(operator: &Operator) -> Option<Self> {
        let [input, filter, biases] = &operator.inputs[..] else { return None };
        let (&[_, height, width, _], &[filters, taps, ..]) = (&input.shape[..], &filter.shape[..]) else { return None };
        let kind = if taps == 1 {
            Kind::Pointwise(dense(operator)?)
        } else {
            // The first layer has its filters one after another, and the others have them interleaved already.
            let by_tap = (0..filter.values.len()).map(|index| filter.values[index % filters * 9 + index / filters]);
            let stride = height.checked_div(*operator.output.shape.get(1)?)?;
            Kind::Depthwise { weights: by_tap.collect(), biases: biases.values.clone(), stride }
        };
        Some(Self { kind, size: [height, width], limits: operator.output.limits? })
    }
}

vectorised! {
    fn limit(values: &mut [f32], limits: [f32; 2]) {
        values.iter_mut().for_each(|value| *value = smaller(larger(*value, limits[0]), limits[1]));
    }

    /// Adds the filtered `picture` to `output`. It is padded with zeros: all round, or at a stride of 2 after its ends.
    fn depthwise(picture: &[f32], size: [usize; 2], stride: usize, weights: &[f32], biases: &[f32], output: &mut Vec<f32>) {
        let [height, width] = size;
        let input_channels = picture.len() / (height * width);
        let padding = 2 - stride;
        for (row, column) in (0..height / stride).flat_map(|row| (0..width / stride).map(move |column| (row, column))) {
            let start = output.len();
            output.extend_from_slice(biases);
            let sums = &mut output[start..];
            for (tap, weights) in weights.chunks_exact(biases.len()).enumerate() {
                let y = (row * stride + tap / 3).wrapping_sub(padding);
                let x = (column * stride + tap % 3).wrapping_sub(padding);
                if y >= height || x >= width {
                    continue;
                }
                match &picture[(y * width + x) * input_channels..][..input_channels] {
                    &[only] => sums.iter_mut().zip(weights).for_each(|(sum, weight)| *sum += weight * only),
                    inputs => sums.iter_mut().zip(weights).zip(inputs).for_each(|((sum, weight), input)| *sum += weight * input),
                }
            }
        }
    }
}

impl Model for Yamnet {
    fn version(&self) -> &str {
        "yamnet 1"
    }

    fn vocabulary(&self) -> &Vocabulary {
        &self.vocabulary
    }

    fn window_frames(&self) -> usize {
        WINDOW_FRAMES
    }

    fn steps_per_window(&self) -> usize {
        2
    }

    fn hear(&self, windows: &[&[f32]]) -> Vec<Heard> {
        let early = self.layers.partition_point(|layer| layer.size[0] * layer.size[1] > SMALL_PICTURE_PLACES);
        on_one_thread(|| {
            let (mut all, mut values, mut spare) = (Vec::new(), Vec::new(), Vec::new());
            for window in windows {
                values.clone_from(&self.log_mel(window));
                self.run(0..early, &mut values, &mut spare, 1);
                all.extend_from_slice(&values);
            }
            self.run(early..self.layers.len(), &mut all, &mut spare, windows.len());
            let channels = self.classifier.inputs;
            let mean = |picture: &[f32]| {
                let places = (picture.len() / channels) as f32;
                Vec::from_iter(
                    (0..channels).map(|channel| picture[channel..].iter().step_by(channels).sum::<f32>() / places),
                )
            };
            let embeddings = Vec::from_iter(all.chunks(all.len() / windows.len()).map(mean));
            let mut scores = self.classifier.apply(&embeddings.concat());
            sigmoid(&mut scores);
            // It scores a window as a whole.
            let heard = |(scores, embedding): (&[f32], _)| Heard { scores: scores.repeat(2), embedding };
            scores.chunks(self.classifier.outputs()).zip(embeddings).map(heard).collect()
        })
    }
}
