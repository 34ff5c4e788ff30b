//! The small convolutional network that judges each block. training/network.py has the same layers, and fits the
//! weights.
//!
//! Two layers slide along a block's bands, so that a sound is known at any pitch. The largest and the mean of what they
//! find describe the block. Then layers along time, each reaching further, let its neighbours have a say.

use std::ops::Range;
use std::sync::LazyLock;

use super::inputs::{INPUTS, Inputs};
use super::weights::{WEIGHT_STEP, WEIGHTS};
use crate::dsp::bands::BANDS;
use crate::dsp::decibels::larger;
use crate::dsp::running::{add_scaled, mean_row};
use crate::dsp::vectorised;

/// A layer along the bands reads `SPAN` places at a time, and moves on by two.
const SPAN: usize = 4;
const FIRST_PLACES: usize = BANDS / 2;
const FIRST_CHANNELS: usize = 16;
const SECOND_PLACES: usize = FIRST_PLACES / 2 - 1;
const CHANNELS: usize = 32;
/// How far before and after a block each layer along time reads.
const DISTANCES_BLOCKS: [usize; 8] = [1, 3, 9, 27, 64, 16, 4, 1];
/// How many blocks on each side can affect a block's odds, besides those that affect its inputs.
pub const CONTEXT_BLOCKS: usize = 125;
/// Layers are applied to several rows at once, which keeps the processor's adders busy.
const ROWS_AT_ONCE: usize = 3;

/// The network's verdict on a block, as natural logarithms of odds.
#[derive(Clone, Copy, Debug)]
pub struct LogOdds {
    /// That a listener would mark it.
    pub sound: f32,
    /// That it is part of a sound which is rare where it comes, unlike the calls of a chorus.
    pub solo: f32,
}

impl LogOdds {
    /// The chance of a sound, from 0 to 1.
    pub fn chance(self) -> f32 {
        1.0 / (1.0 + (-self.sound).exp())
    }
}

struct Layer<const IN: usize, const OUT: usize> {
    weights: [[f32; OUT]; IN],
    biases: [f32; OUT],
}

struct Network {
    first: Layer<{ SPAN * INPUTS }, FIRST_CHANNELS>,
    second: Layer<{ SPAN * FIRST_CHANNELS }, CHANNELS>,
    pooling: Layer<{ 2 * CHANNELS }, CHANNELS>,
    along_time: [Layer<{ 3 * CHANNELS }, CHANNELS>; DISTANCES_BLOCKS.len()],
    verdict: Layer<CHANNELS, 2>,
}

static NETWORK: LazyLock<Network> = LazyLock::new(|| {
    let values = &mut WEIGHTS.iter().map(|&steps| f32::from(steps) * WEIGHT_STEP);
    Network {
        first: Layer::read(values),
        second: Layer::read(values),
        pooling: Layer::read(values),
        along_time: std::array::from_fn(|_| Layer::read(values)),
        verdict: Layer::read(values),
    }
});

impl<const IN: usize, const OUT: usize> Layer<IN, OUT> {
    fn read(values: &mut impl Iterator<Item = f32>) -> Self {
        let mut row = || std::array::from_fn(|_| values.next().expect("the table has a weight for every connection"));
        Self { weights: std::array::from_fn(|_| row()), biases: row() }
    }

    #[inline(always)]
    fn apply<const ROWS: usize>(&self, rows: [&[f32; IN]; ROWS]) -> [[f32; OUT]; ROWS] {
        let mut sums = [self.biases; ROWS];
        for (input, weights) in self.weights.iter().enumerate() {
            for row in 0..ROWS {
                add_scaled(&mut sums[row], weights, rows[row][input]);
            }
        }
        sums
    }

    /// Slides the layer along `values`, two of its `SPAN` places at a time, and rectifies what it gives.
    #[inline(always)]
    fn slide<const ROWS: usize>(&self, values: &[f32], outputs: &mut [[f32; OUT]]) {
        for (group, outputs) in outputs.as_chunks_mut::<ROWS>().0.iter_mut().enumerate() {
            let row = |row| values[(group * ROWS + row) * IN / 2..].first_chunk().expect("every place is in range");
            *outputs = self.apply(std::array::from_fn(row));
            rectify(outputs.as_flattened_mut());
        }
    }
}

#[inline(always)]
fn rectify(values: &mut [f32]) {
    values.iter_mut().for_each(|value| *value = larger(*value, 0.0));
}

/// The verdict on each of `blocks`, as if the recording held no others.
pub fn log_odds(inputs: &Inputs, blocks: Range<usize>) -> Vec<LogOdds> {
    let network = &*NETWORK;
    let mut states = describe(network, inputs, blocks);
    let mut rectified = Vec::new();
    for (layer, distance) in network.along_time.iter().zip(DISTANCES_BLOCKS) {
        rectified.clear();
        rectified.resize(states.len() + 2 * distance + ROWS_AT_ONCE, [0.0; CHANNELS]);
        rectified[distance..][..states.len()].copy_from_slice(&states);
        add_neighbours(layer, distance, &mut rectified, &mut states);
    }
    rectify(states.as_flattened_mut());
    let verdict = |state| {
        let [[sound, solo]] = network.verdict.apply([state]);
        LogOdds { sound, solo }
    };
    states.iter().map(verdict).collect()
}

vectorised! {
    /// What each block holds, judged from its own inputs.
    fn describe(network: &Network, inputs: &Inputs, blocks: Range<usize>) -> Vec<[f32; CHANNELS]> {
        let mut states = Vec::with_capacity(blocks.len());
        // One empty band lies beyond each end.
        let mut by_band = [[0.0; INPUTS]; BANDS + 2];
        let mut first = [[0.0; FIRST_CHANNELS]; FIRST_PLACES];
        let mut second = [[0.0; CHANNELS]; SECOND_PLACES];
        for block in blocks {
            for (input, values) in inputs.at(block).iter().enumerate() {
                by_band[1..].iter_mut().zip(values).for_each(|(band, &value)| band[input] = value);
            }
            network.first.slide::<4>(by_band.as_flattened(), &mut first);
            network.second.slide::<ROWS_AT_ONCE>(first.as_flattened(), &mut second);
            let mut pooled = [[0.0; CHANNELS], mean_row(second.iter().copied())];
            for place in &second {
                pooled[0].iter_mut().zip(place).for_each(|(most, &value)| *most = larger(*most, value));
            }
            states.extend(network.pooling.apply([bytemuck::cast_ref(&pooled)]));
        }
        states
    }

    /// Adds to each state what `layer` makes of it and of those `distance` before and after it. `padded` holds the
    /// states after `distance` empty ones.
    fn add_neighbours(
        layer: &Layer<{ 3 * CHANNELS }, CHANNELS>,
        distance: usize,
        padded: &mut [[f32; CHANNELS]],
        states: &mut [[f32; CHANNELS]],
    ) {
        rectify(padded.as_flattened_mut());
        let mut rows = [[0.0; 3 * CHANNELS]; ROWS_AT_ONCE];
        for (group, states) in states.chunks_mut(ROWS_AT_ONCE).enumerate() {
            for (block, row) in (group * ROWS_AT_ONCE..).zip(&mut rows) {
                *row = bytemuck::cast([padded[block], padded[block + distance], padded[block + 2 * distance]]);
            }
            for (state, change) in states.iter_mut().zip(&layer.apply(rows.each_ref())) {
                add_scaled(state, change, 1.0);
            }
        }
    }
}
