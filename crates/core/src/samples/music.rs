//! Samples of music: a concert, one song from four recorders, and a broadcast with the tracks that it plays.

use std::path::{Path, PathBuf};

use fastrand::Rng;

use super::tune::tune;
use super::{mono, write_wave};
use crate::base::{Progress, Result};

const RATE_HZ: u32 = 16_000;
/// Leaves room under full scale for the loudest notes.
const GAIN: f64 = 0.9;
/// The factors for a tune's own tempo and pitch.
const UNCHANGED: [f64; 2] = [1.0; 2];
const APPLAUSE_SECS: f32 = 20.0;

/// Each song's seed, and its length in seconds.
const SONGS: [(u64, f64); 5] = [(3, 100.0), (8, 140.0), (12, 80.0), (21, 120.0), (34, 110.0)];

/// Each recorder's name, when it ran in seconds, the amplitude of its noise, and the level at which it clips.
const RECORDERS: [(&str, [f64; 2], f32, f32); 4] = [
    ("Desk", [0.0, 120.0], 0.0, 1.0),
    ("Phone at the front", [14.0, 96.0], 0.01, 0.15),
    ("Phone at the bar", [40.0, 150.0], 0.12, 1.0),
    ("Balcony", [70.0, 170.0], 0.03, 1.0),
];

/// Each track's title, its seed, and the factors by which the broadcast changes its tempo and pitch.
const TRACKS: [(&str, u64, [f64; 2]); 4] = [
    ("Low tide", 3, [1.08, 1.0]),
    ("Paper boats", 12, [1.0, 0.94]),
    ("Night ferry", 21, [1.2, 1.2]),
    ("Gulls", 34, UNCHANGED),
];

pub fn write_concert(samples_folder: &Path, progress: &Progress) -> Result<Vec<PathBuf>> {
    let mut random = Rng::with_seed(1);
    let mut concert = Vec::new();
    for (index, (seed, secs)) in SONGS.into_iter().enumerate() {
        progress.report(index as f64, SONGS.len() as f64)?;
        concert.extend(tune(seed, [0.0, secs], UNCHANGED, RATE_HZ));
        concert.extend(applause(&mut random));
    }
    let path = samples_folder.join("Concert.wav");
    write_music(&path, &concert)?;
    Ok(vec![path])
}

pub fn write_recorders(samples_folder: &Path, progress: &Progress) -> Result<Vec<PathBuf>> {
    let folder = samples_folder.join("Four recorders");
    let mut random = Rng::with_seed(1);
    for (index, (name, secs, noise, ceiling)) in RECORDERS.into_iter().enumerate() {
        progress.report(index as f64, RECORDERS.len() as f64)?;
        let recorded = |sample: f32| (sample + noise * (random.f32() - 0.5)).clamp(-ceiling, ceiling);
        let take = Vec::from_iter(tune(8, secs, UNCHANGED, RATE_HZ).into_iter().map(recorded));
        write_music(&folder.join(format!("{name}.wav")), &take)?;
    }
    Ok(vec![folder])
}

/// Writes the tracks into a folder called `Music`, and gives only the broadcast's path.
pub fn write_broadcast(samples_folder: &Path, progress: &Progress) -> Result<Vec<PathBuf>> {
    let mut broadcast = Vec::new();
    for (index, (title, seed, factors)) in TRACKS.into_iter().enumerate() {
        progress.report(index as f64, TRACKS.len() as f64)?;
        let track = samples_folder.join("Music").join(format!("{title}.wav"));
        write_music(&track, &tune(seed, [0.0, 90.0], UNCHANGED, RATE_HZ))?;
        broadcast.extend(tune(seed, [10.0, 55.0], factors, RATE_HZ));
        // Music that is in no library.
        broadcast.extend(tune(100 + seed, [0.0, 20.0], UNCHANGED, RATE_HZ));
    }
    let path = samples_folder.join("Broadcast.wav");
    write_music(&path, &broadcast)?;
    Ok(vec![path])
}

/// Random claps that die away.
fn applause(random: &mut Rng) -> Vec<f32> {
    let frames = (APPLAUSE_SECS * RATE_HZ as f32) as usize;
    let mut level = 0.0;
    let sample = |frame: usize| {
        level = if random.u32(..200) == 0 { 0.5 * random.f32() } else { 0.99 * level };
        (level * (1.0 - frame as f32 / frames as f32).powi(2) + 0.004) * (random.f32() - 0.5)
    };
    (0..frames).map(sample).collect()
}

fn write_music(path: &Path, samples: &[f32]) -> Result<()> {
    write_wave(path, mono(RATE_HZ), &Vec::from_iter(samples.iter().map(|&sample| GAIN * f64::from(sample))))
}
