//! Running statistics of a signal. Each has a finite window and sums in a fixed order, so a value does not depend on
//! where a long signal was cut into parts.

use std::ops::Range;

use super::decibels::{larger, smaller};

/// `N` slowly changing values, stored only at every `step`th index (the anchors) and interpolated linearly between.
pub struct CoarseSeries<const N: usize> {
    step: usize,
    anchors: Vec<[f32; N]>,
}

impl<const N: usize> CoarseSeries<N> {
    /// Covers the indices `0..len`. `value` is called with each anchor's index, up to the first at or past `len`.
    pub fn new(len: usize, step: usize, value: impl FnMut(usize) -> [f32; N]) -> Self {
        Self { step, anchors: (0..=len.div_ceil(step)).map(|anchor| anchor * step).map(value).collect() }
    }

    pub fn map(self, change: impl Fn(f32) -> f32) -> Self {
        Self { anchors: self.anchors.into_iter().map(|values| values.map(&change)).collect(), ..self }
    }

    #[inline(always)]
    pub fn at(&self, index: usize) -> [f32; N] {
        let last = self.anchors.len() - 1;
        let [before, after] = [0, 1].map(|next| &self.anchors[(index / self.step + next).min(last)]);
        let share = (index % self.step) as f32 / self.step as f32;
        std::array::from_fn(|lane| before[lane] + share * (after[lane] - before[lane]))
    }
}

/// A centred moving average of `width` values. The window shrinks at the ends.
pub fn smoothed(values: &[f32], width: usize) -> Vec<f32> {
    let sums = running_sums(values);
    let mean = |at: usize| {
        let first = at.saturating_sub(width / 2);
        let end = values.len().min(at + width.div_ceil(2).max(1));
        ((sums[end] - sums[first]) / (end - first) as f64) as f32
    };
    (0..values.len()).map(mean).collect()
}

/// Prefix sums: element `i` is the sum of `values[..i]`, so the result is one longer than `values`.
pub fn running_sums(values: &[f32]) -> Vec<f64> {
    let add = |sum: &mut f64, value: &f32| {
        *sum += f64::from(*value);
        Some(*sum)
    };
    [0.0].into_iter().chain(values.iter().scan(0.0, add)).collect()
}

/// The window `index - radius..index + radius`, clipped to `0..len`.
pub fn around(index: usize, radius: usize, len: usize) -> Range<usize> {
    index.saturating_sub(radius).min(len)..(index + radius).min(len)
}

/// The indices under `len` that are at most `reach` from `index`.
#[inline(always)]
pub fn within_reach(index: usize, reach: usize, len: usize) -> Range<usize> {
    index.saturating_sub(reach)..len.min(index + reach + 1)
}

/// The highest of `values`, or `f32::MIN` if there are none. Taken in eight lanes, which vectorises.
#[inline(always)]
pub fn highest(values: &[f32]) -> f32 {
    let (groups, rest) = values.as_chunks::<8>();
    let mut lanes = [f32::MIN; 8];
    for group in groups {
        lanes.iter_mut().zip(group).for_each(|(lane, &value)| *lane = larger(*lane, value));
    }
    lanes.iter().chain(rest).copied().fold(f32::MIN, larger)
}

/// The lowest of `values`, or `f32::MAX` if there are none.
pub fn lowest(values: &[f32]) -> f32 {
    values.iter().copied().fold(f32::MAX, smaller)
}

/// The highest value from `before` places before `index` to `after` places after it, and never under 0.
#[inline(always)]
pub fn highest_near(values: &[f32], index: usize, before: usize, after: usize) -> f32 {
    larger(highest(&values[index.saturating_sub(before)..values.len().min(index + after + 1)]), 0.0)
}

/// The longest ranges under `len` throughout which `holds` is true, in order.
pub fn runs_where(len: usize, holds: impl Fn(usize) -> bool) -> impl Iterator<Item = Range<usize>> {
    let mut next = 0;
    std::iter::from_fn(move || {
        let start = (next..len).find(|&index| holds(index))?;
        next = (start..len).find(|&index| !holds(index)).unwrap_or(len);
        Some(start..next)
    })
}

/// `sum += weight * values`, element by element.
#[inline(always)]
pub fn add_scaled<const N: usize>(sum: &mut [f32; N], values: &[f32; N], weight: f32) {
    sum.iter_mut().zip(values).for_each(|(sum, value)| *sum += weight * value);
}

/// The element-wise mean of `rows`.
#[inline(always)]
pub fn mean_row<const N: usize>(rows: impl ExactSizeIterator<Item = [f32; N]>) -> [f32; N] {
    let mut sum = [0.0; N];
    let scale = 1.0 / rows.len() as f32;
    rows.for_each(|row| add_scaled(&mut sum, &row, 1.0));
    sum.map(|sum| sum * scale)
}
