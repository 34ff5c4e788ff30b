//! One column of a short-time Fourier transform, for any number of channels.
//!
//! Channels are not mixed first, since a mix loses sounds of opposite polarity. Two channels cost
//! one transform: as the real and imaginary parts of `z`, their summed power in bin `k` is
//! `(|Z[k]|² + |Z[N−k]|²) / 2`. With more, each bin takes its loudest pair, so that a sound in one
//! channel is not drowned by the noise of sixty others.

use std::f64::consts::TAU;
use std::sync::Arc;

use num_complex::Complex32;
use realfft::{RealFftPlanner, RealToComplex};
use rustfft::{Fft, FftPlanner};

use super::decibels::larger;
use super::vectorised;

const SHORTEST_WINDOW_FRAMES: usize = 16;

/// The FFT size, 2ⁿ or 3·2ⁿ frames, whose duration is nearest in ratio to `window_secs`.
pub fn window_frames(window_secs: f64, rate_hz: u32) -> usize {
    let wanted = (window_secs * f64::from(rate_hz)).max(SHORTEST_WINDOW_FRAMES as f64);
    let below = 1usize << wanted.log2().floor() as u32;
    let log_ratio = |frames: &usize| (*frames as f64 / wanted).ln().abs();
    [below, below * 3 / 2, below * 2].into_iter().min_by(|a, b| log_ratio(a).total_cmp(&log_ratio(b))).unwrap_or(below)
}

/// Hann-windowed power spectra, scaled so that a full-scale sine has power 1 in its bin.
pub struct PowerSpectrum {
    channel_count: usize,
    chosen_channels: Vec<usize>,
    /// The Hann window, multiplied by the spectrum's scale so that scaling needs no pass over the bins.
    window: Vec<f32>,
    /// The window with each weight repeated, to match two interleaved channels.
    pair_window: Vec<f32>,
    pair_fft: Arc<dyn Fft<f32>>,
    single_fft: Arc<dyn RealToComplex<f32>>,
    input: Vec<Complex32>,
    output: Vec<Complex32>,
    scratch: Vec<Complex32>,
    power: Vec<f32>,
}

impl PowerSpectrum {
    /// `frames` is the FFT size. The input has `channel_count` interleaved channels, of which `chosen_channels` are
    /// analysed.
    pub fn new(frames: usize, channel_count: usize, chosen_channels: Vec<usize>) -> Self {
        let hann = |i: usize| 0.5 - 0.5 * (TAU * i as f64 / frames as f64).cos();
        let window: Vec<f32> = (0..frames).map(|i| (hann(i) * 4.0 / frames as f64) as f32).collect();
        let pair_fft = FftPlanner::new().plan_fft_forward(frames);
        let single_fft = RealFftPlanner::new().plan_fft_forward(frames);
        let scratch_len = pair_fft.get_outofplace_scratch_len().max(single_fft.get_scratch_len());
        Self {
            channel_count,
            chosen_channels,
            // Halving the weights quarters the power: one half is for the identity in the module's header, and one for
            // the mean of two channels.
            pair_window: window.iter().flat_map(|weight| [weight / 2.0; 2]).collect(),
            window,
            pair_fft,
            single_fft,
            input: vec![Complex32::ZERO; frames],
            output: vec![Complex32::ZERO; frames],
            scratch: vec![Complex32::ZERO; scratch_len],
            power: vec![0.0; frames / 2 + 1],
        }
    }

    pub fn frames(&self) -> usize {
        self.window.len()
    }

    pub fn bins(&self) -> usize {
        self.power.len()
    }

    /// The power in each bin from 0 Hz to half the rate, for one window of interleaved `samples`.
    pub fn of(&mut self, samples: &[f32]) -> &[f32] {
        if let [channel] = self.chosen_channels[..] {
            self.transform_single(samples, channel);
            return &self.power;
        }
        self.power.fill(0.0);
        for pair in 0..self.chosen_channels.len().div_ceil(2) {
            self.transform_pair(samples, pair);
            // The transform has used up the input, so its buffer can hold the squared magnitudes.
            let squares = &mut bytemuck::cast_slice_mut::<_, f32>(&mut self.input)[..self.output.len()];
            square_magnitudes(squares, &self.output);
            raise_to_pair_power(&mut self.power, squares);
        }
        &self.power
    }

    fn transform_single(&mut self, samples: &[f32], channel: usize) {
        let input = &mut bytemuck::cast_slice_mut::<_, f32>(&mut self.input)[..self.window.len()];
        if self.channel_count == 1 {
            multiply(input, samples, &self.window);
        } else {
            let frames = samples.chunks_exact(self.channel_count);
            for ((input, frame), weight) in input.iter_mut().zip(frames).zip(&self.window) {
                *input = frame[channel] * weight;
            }
        }
        let output = &mut self.output[..self.power.len()];
        self.single_fft.process_with_scratch(input, output, &mut self.scratch).expect("buffers fit the plan");
        square_magnitudes(&mut self.power, output);
    }

    fn transform_pair(&mut self, samples: &[f32], pair: usize) {
        if self.channel_count == 2 {
            multiply(bytemuck::cast_slice_mut(&mut self.input), samples, &self.pair_window);
        } else {
            let first = self.chosen_channels[2 * pair];
            let second = self.chosen_channels.get(2 * pair + 1).copied().unwrap_or(first);
            let frames = samples.chunks_exact(self.channel_count);
            for ((input, frame), weight) in self.input.iter_mut().zip(frames).zip(&self.window) {
                *input = Complex32::new(frame[first], frame[second]) * (weight / 2.0);
            }
        }
        self.pair_fft.process_outofplace_with_scratch(&mut self.input, &mut self.output, &mut self.scratch);
    }
}

vectorised! {
    fn multiply(product: &mut [f32], a: &[f32], b: &[f32]) {
        for ((product, a), b) in product.iter_mut().zip(a).zip(b) {
            *product = a * b;
        }
    }

    fn square_magnitudes(power: &mut [f32], spectrum: &[Complex32]) {
        for (power, bin) in power.iter_mut().zip(spectrum) {
            *power = bin.norm_sqr();
        }
    }

    /// Raises each `power[k]` to at least `squares[k] + squares[N - k]`, which is the power of a pair of channels.
    fn raise_to_pair_power(power: &mut [f32], squares: &[f32]) {
        let half = squares.len() / 2;
        power[0] = larger(power[0], 2.0 * squares[0]);
        // Every window length is a multiple of 8, and whole groups are what the compiler can reverse quickly.
        let positive_bins = squares[1..=half].as_chunks::<4>().0;
        let negative_bins = squares[half..].as_chunks::<4>().0;
        for ((power, positive), negative) in
            power[1..].as_chunks_mut::<4>().0.iter_mut().zip(positive_bins).zip(negative_bins.iter().rev())
        {
            *power = std::array::from_fn(|lane| larger(power[lane], positive[lane] + negative[3 - lane]));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn naive_power(samples: &[f32], bin: usize) -> f32 {
        let radians_per_sample = TAU / samples.len() as f64;
        let mut re = 0.0;
        let mut im = 0.0;
        for (i, &sample) in samples.iter().enumerate() {
            let weighted = f64::from(sample) * (0.5 - 0.5 * (radians_per_sample * i as f64).cos());
            re += weighted * (radians_per_sample * (bin * i) as f64).cos();
            im += weighted * (radians_per_sample * (bin * i) as f64).sin();
        }
        ((re * re + im * im) * 16.0 / (samples.len() as f64).powi(2)) as f32
    }

    #[test]
    fn a_full_scale_sine_has_power_one_in_its_bin_only() {
        let sine: Vec<f32> = (0..1024).map(|i| (TAU * 100.0 * f64::from(i) / 1024.0).sin() as f32).collect();
        let mut spectrum = PowerSpectrum::new(1024, 1, vec![0]);
        for (bin, &power) in spectrum.of(&sine).iter().enumerate() {
            let expected = [1.0, 0.25].get(bin.abs_diff(100)).unwrap_or(&0.0);
            assert!((power - expected).abs() < 1e-5, "bin {bin} has {power}");
        }
    }

    #[test]
    fn any_choice_of_channels_agrees_with_the_naive_transform() {
        let mut random = fastrand::Rng::with_seed(1);
        for (count, chosen) in [(1, vec![0]), (2, vec![0, 1]), (2, vec![1]), (5, vec![0, 2, 4]), (4, vec![0, 1, 2, 3])]
        {
            let samples: Vec<f32> = (0..96 * count).map(|_| random.f32() - 0.5).collect();
            let channel = |index: usize| samples.iter().skip(index).step_by(count).copied().collect::<Vec<_>>();
            let mut spectrum = PowerSpectrum::new(96, count, chosen.clone());
            for (bin, &power) in spectrum.of(&samples).iter().enumerate() {
                let mean = |pair: &[usize]| {
                    pair.iter().map(|&c| naive_power(&channel(c), bin)).sum::<f32>() / pair.len() as f32
                };
                let expected = chosen.chunks(2).map(mean).fold(0.0, f32::max);
                assert!((power - expected).abs() < 1e-6, "{chosen:?}, bin {bin}");
            }
        }
    }

    #[test]
    fn windows_last_about_as_long_at_every_rate() {
        assert_eq!(
            [8000, 32_000, 44_100, 48_000, 384_000].map(|rate| window_frames(0.022, rate)),
            [192, 768, 1024, 1024, 8192]
        );
    }
}
