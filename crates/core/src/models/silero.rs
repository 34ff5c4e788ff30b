//! Silero VAD: four convolutions on a short spectrum, and an LSTM that gives the chance of speech every 32 ms.

use std::sync::Arc;

use rten_onnx::onnx::ModelProto;

use super::dense::{Dense, on_one_thread, sigmoid, tanh};
use super::{Heard, Model, SPEECH, Term, Vocabulary};
use crate::base::frame_priority::give_way;
use crate::dsp::decibels::larger;

/// A step hears its own samples, the `CONTEXT_FRAMES` before them, and as many mirrored after them.
const STEP_FRAMES: usize = 512;
const CONTEXT_FRAMES: usize = 64;
const SPECTRUM_HOP_FRAMES: usize = 128;
const STRIDES: [usize; 4] = [1, 2, 2, 1];
const TAPS: usize = 3;
/// Its memory is cleared every 4 s. Left to run, it grows deaf to faint speech in a long stretch of other sound.
const STEPS_PER_WINDOW: usize = 124;
const PEAK: f32 = 0.5;

pub struct Silero {
    /// Gives a spectrum's real parts, and then its imaginary parts.
    transform: Dense,
    convolutions: Vec<Dense>,
    /// The LSTM's four gates, from the step and from the last output.
    gates_from_input: Dense,
    gates_from_memory: Dense,
    decision: Dense,
    vocabulary: Vocabulary,
}

impl Silero {
    pub fn load(bytes: &[u8]) -> Option<Arc<dyn Model>> {
        let tensors = ModelProto::parse_buf(bytes).ok()?.graph?.initializer;
        let values = |name: &str| -> Option<Vec<f32>> {
            let tensor = tensors.iter().find(|tensor| tensor.name == Some(format!("model.{name}")))?;
            Some(tensor.raw_data.as_ref()?.borrow().as_chunks().0.iter().copied().map(f32::from_le_bytes).collect())
        };
        let dense = |weights: &str, biases: &str| Dense::new(&values(weights)?, values(biases)?);
        let convolution = |layer: usize| {
            let biases = values(&format!("encoder.{layer}.reparam_conv.bias"))?;
            let weights = values(&format!("encoder.{layer}.reparam_conv.weight"))?;
            // The file has each input's taps together, and a row of inputs has each tap's inputs together.
            let filters = weights.chunks(weights.len().checked_div(biases.len())?);
            let by_tap = filters.flat_map(|filter| (0..TAPS).flat_map(|tap| filter.iter().skip(tap).step_by(TAPS)));
            Dense::new(&Vec::from_iter(by_tap.copied()), biases)
        };
        let basis = values("stft.forward_basis_buffer")?;
        let speech = Term { seed: 0.8, edge: 0.2, longest_pause_secs: 1.5, ..Term::new(SPEECH, vec![0]) };
        Some(Arc::new(Self {
            transform: Dense::new(&basis, vec![0.0; basis.len() / (2 * SPECTRUM_HOP_FRAMES)])?,
            convolutions: (0..STRIDES.len()).map(convolution).collect::<Option<_>>()?,
            gates_from_input: dense("decoder.rnn.weight_ih", "decoder.rnn.bias_ih")?,
            gates_from_memory: dense("decoder.rnn.weight_hh", "decoder.rnn.bias_hh")?,
            decision: dense("decoder.decoder.2.weight", "decoder.decoder.2.bias")?,
            vocabulary: Vocabulary { class_count: 1, terms: vec![speech], ..Vocabulary::default() },
        }))
    }

    /// What each step of `window` adds to the LSTM's gates.
    fn encode(&self, window: &[f32]) -> Vec<f32> {
        give_way();
        let peak = window.iter().fold(f32::MIN_POSITIVE, |peak, sample| larger(peak, sample.abs()));
        let mut samples = vec![0.0; CONTEXT_FRAMES];
        samples.extend(window.iter().map(|sample| sample / peak * PEAK));
        let (mut frames, mut padded) = (Vec::new(), Vec::new());
        for step in samples.windows(CONTEXT_FRAMES + STEP_FRAMES).step_by(STEP_FRAMES) {
            step.clone_into(&mut padded);
            padded.extend(step.iter().rev().skip(1).take(CONTEXT_FRAMES));
            padded.windows(self.transform.inputs).step_by(SPECTRUM_HOP_FRAMES).for_each(|frame| frames.extend(frame));
        }
        let mut values = Vec::new();
        for spectrum in self.transform.apply(&frames).chunks(self.transform.outputs()) {
            let (real, imaginary) = spectrum.split_at(spectrum.len() / 2);
            values.extend(
                real.iter().zip(imaginary).map(|(real, imaginary)| (real * real + imaginary * imaginary).sqrt()),
            );
        }
        for (convolution, stride) in self.convolutions.iter().zip(STRIDES) {
            let channels = convolution.inputs / TAPS;
            frames.clear();
            for step in values.chunks(values.len() / STEPS_PER_WINDOW) {
                padded.clear();
                padded.resize(channels, 0.0);
                padded.extend(step);
                padded.resize(step.len() + 2 * channels, 0.0);
                padded.windows(convolution.inputs).step_by(stride * channels).for_each(|taps| frames.extend(taps));
            }
            convolution.apply_into(&frames, &mut values);
            values.iter_mut().for_each(|value| *value = larger(*value, 0.0));
        }
        self.gates_from_input.apply(&values)
    }
}

impl Model for Silero {
    fn version(&self) -> &str {
        "silero 1"
    }

    fn vocabulary(&self) -> &Vocabulary {
        &self.vocabulary
    }

    fn window_frames(&self) -> usize {
        STEPS_PER_WINDOW * STEP_FRAMES
    }

    fn steps_per_window(&self) -> usize {
        STEPS_PER_WINDOW
    }

    fn hear(&self, windows: &[&[f32]]) -> Vec<Heard> {
        let size = self.gates_from_memory.inputs;
        on_one_thread(|| {
            let encoded = Vec::from_iter(windows.iter().map(|window| self.encode(window)));
            let mut heard = vec![Heard::default(); windows.len()];
            let mut outputs = vec![0.0; windows.len() * size];
            let (mut cells, mut gates) = (outputs.clone(), Vec::new());
            for step in 0..STEPS_PER_WINDOW {
                self.gates_from_memory.apply_into(&outputs, &mut gates);
                let states = cells.chunks_mut(size).zip(outputs.chunks_mut(size));
                for ((gates, encoded), (cells, outputs)) in gates.chunks_mut(4 * size).zip(&encoded).zip(states) {
                    gates.iter_mut().zip(&encoded[step * 4 * size..]).for_each(|(gate, input)| *gate += input);
                    advance(gates, cells, outputs);
                }
                let mut chances =
                    self.decision.apply(&Vec::from_iter(outputs.iter().map(|&output| larger(output, 0.0))));
                sigmoid(&mut chances);
                heard.iter_mut().zip(chances).for_each(|(heard, chance)| heard.scores.push(chance));
            }
            heard
        })
    }
}

/// One step of an LSTM, whose `gates` are those of input, forgetting, the new value and output.
fn advance(gates: &mut [f32], cells: &mut [f32], outputs: &mut [f32]) {
    let (input_and_forget, rest) = gates.split_at_mut(2 * cells.len());
    let (new, output) = rest.split_at_mut(cells.len());
    sigmoid(input_and_forget);
    tanh(new);
    sigmoid(output);
    let (input, forget) = input_and_forget.split_at(cells.len());
    for (((cell, forget), input), new) in cells.iter_mut().zip(forget).zip(input).zip(new) {
        *cell = forget * *cell + input * *new;
    }
    outputs.copy_from_slice(cells);
    tanh(outputs);
    outputs.iter_mut().zip(output).for_each(|(value, gate)| *value *= *gate);
}
