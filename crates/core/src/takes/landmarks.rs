//! Landmark fingerprints: pairs of spectral peaks, hashed by their two frequencies and the time between
//! them.

use super::sketch::RATE_HZ;
use crate::dsp::PowerSpectrum;
use crate::dsp::decibels::{db_from_power, larger};

const WINDOW_FRAMES: usize = 512;
const HOP_FRAMES: usize = 128;
pub const HOP_SECS: f64 = HOP_FRAMES as f64 / RATE_HZ as f64;
const BINS: usize = 256;
const LOWEST_BIN: usize = 12;
const PEAKS_PER_SEC: usize = 10;
/// A peak is the highest point within this many hops and bins.
const REACH: (usize, usize) = (3, 4);
const FARTHEST_HOPS: u32 = 63;
const FARTHEST_BINS: i32 = 63;
pub const HASH_BITS: u32 = 21;
/// The weight of each new hop in a bin's moving average level.
const SMOOTHING: f32 = 0.04;

/// Fan-outs: how many later peaks each peak is paired with. With ten peaks a second, these three give 20, 50 and 100
/// landmarks a second.
pub const SPARSE: usize = 2;
pub const USUAL: usize = 5;
pub const DENSE: usize = 10;

/// A take's spectral peaks, each as its hop and its bin, in order.
#[derive(Clone, serde::Serialize, serde::Deserialize)]
pub struct Peaks(Vec<(u32, u8)>);

impl Peaks {
    /// Picks the peaks of a sketch's sound. A peak counts by how far it rises over its bin's recent level, so that it marks a note's onset.
    /// That survives a hall, whereas the loudest moment of a held note does not.
    pub fn of(sound: &[i8]) -> Self {
        let mut spectrum = PowerSpectrum::new(WINDOW_FRAMES, 1, vec![0]);
        let mut usual_db = [10.0; BINS];
        let mut recent = Vec::<[f32; BINS]>::new();
        let mut candidates = Vec::new();
        let mut peaks = Vec::new();
        for (hop, window) in (0u32..).zip(sound.windows(WINDOW_FRAMES).step_by(HOP_FRAMES)) {
            let power = spectrum.of(&Vec::from_iter(window.iter().map(|&sample| f32::from(sample))));
            let levels_db: [f32; BINS] = std::array::from_fn(|bin| db_from_power(power[bin] + 0.1));
            recent.push(std::array::from_fn(|bin| levels_db[bin] - 0.7 * usual_db[bin]));
            usual_db.iter_mut().zip(levels_db).for_each(|(usual, level_db)| *usual += SMOOTHING * (level_db - *usual));
            if recent.len() > 2 * REACH.0 {
                let highest = recent
                    .iter()
                    .fold([f32::MIN; BINS], |all, row| std::array::from_fn(|bin| larger(all[bin], row[bin])));
                let middle = &recent[REACH.0];
                let is_peak = |&bin: &usize| {
                    middle[bin] == highest[bin]
                        && middle[bin] > 0.0
                        && highest[bin - REACH.1..=bin + REACH.1].iter().all(|&other| other <= middle[bin])
                };
                candidates.extend(
                    (LOWEST_BIN..BINS - REACH.1)
                        .filter(is_peak)
                        .map(|bin| (middle[bin], hop - REACH.0 as u32, bin as u8)),
                );
                recent.remove(0);
            }
            if hop % 62 == 61 || (hop as usize + 1) * HOP_FRAMES + WINDOW_FRAMES > sound.len() {
                candidates.sort_by(|a, b| b.0.total_cmp(&a.0));
                peaks.extend(candidates.drain(..).take(2 * PEAKS_PER_SEC).map(|(_, hop, bin)| (hop, bin)));
            }
        }
        peaks.sort_unstable();
        Self(peaks)
    }

    /// Hashes with their hops: each peak with up to `fan_out` of those that follow.
    pub fn landmarks(&self, fan_out: usize) -> impl Iterator<Item = (u32, u32)> {
        self.0.iter().enumerate().flat_map(move |(at, &(hop, bin))| {
            let later = self.0[at + 1..]
                .iter()
                .map(move |&(later_hop, later_bin)| (later_hop - hop, i32::from(later_bin) - i32::from(bin)));
            let near = later
                .take_while(|&(hops, _)| hops <= FARTHEST_HOPS)
                .filter(|&(hops, bins)| hops >= 2 && bins.abs() <= FARTHEST_BINS);
            near.take(fan_out)
                .map(move |(hops, bins)| (u32::from(bin) << 13 | ((bins + FARTHEST_BINS) as u32) << 6 | hops, hop))
        })
    }
}
