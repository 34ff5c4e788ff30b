//! A synthesised dawn chorus whose songs are known.

use std::f64::consts::TAU;

/// Each bird's name, and its notes: start and length in seconds, first and last frequency in hertz, and harmonics.
const BIRDS: [(&str, &[[f64; 5]]); 3] = [
    // A low whistle and then a trill that shares none of its frequencies.
    (
        "towhee",
        &[
            [0.0, 0.35, 2100.0, 2000.0, 1.0],
            [0.5, 0.08, 3900.0, 3100.0, 1.0],
            [0.62, 0.08, 3900.0, 3100.0, 1.0],
            [0.74, 0.08, 3900.0, 3100.0, 1.0],
            [0.86, 0.08, 3900.0, 3100.0, 1.0],
            [0.98, 0.08, 3900.0, 3100.0, 1.0],
        ],
    ),
    ("warbler", &[[0.0, 0.25, 5200.0, 6000.0, 1.0], [0.3, 0.25, 5200.0, 6000.0, 1.0], [0.6, 0.3, 6900.0, 5600.0, 1.0]]),
    ("dove", &[[0.0, 0.9, 520.0, 470.0, 2.0]]),
];
const NOISE_AMPLITUDE: f64 = 0.01;

/// Where one bird sang once.
pub struct Song {
    /// Its name.
    pub bird: &'static str,
    /// The start and the end.
    pub secs: [f64; 2],
    /// The lowest and highest frequency.
    pub band_hz: [f64; 2],
}

/// Mono samples of three birds over noise, and their songs in order of start. Each keeps its own time, and never sings
/// quite the same song twice. `rate_hz` is at least 16,000.
pub fn chorus(rate_hz: u32, secs: f64, seed: u64) -> (Vec<f64>, Vec<Song>) {
    let mut random = fastrand::Rng::with_seed(seed);
    let rate_hz = f64::from(rate_hz);
    let mut songs = Vec::new();
    let mut notes = Vec::new();
    for (bird, pattern) in BIRDS {
        let mut start_secs = 0.5 + 2.0 * random.f64();
        while start_secs + 1.5 < secs {
            let [pitch, tempo, amplitude] =
                [[0.985, 0.03], [0.97, 0.06], [0.03, 0.06]].map(|[least, range]| least + range * random.f64());
            let mut song = Song { bird, secs: [start_secs; 2], band_hz: [f64::MAX, 0.0] };
            for &[from_secs, length_secs, first_hz, last_hz, harmonics] in pattern {
                let [first_hz, last_hz] = [first_hz, last_hz].map(|hz| pitch * hz);
                notes.push([
                    start_secs + tempo * from_secs,
                    tempo * length_secs,
                    first_hz,
                    last_hz,
                    harmonics,
                    amplitude,
                ]);
                song.secs[1] = start_secs + tempo * (from_secs + length_secs);
                song.band_hz = [
                    song.band_hz[0].min(first_hz.min(last_hz)),
                    song.band_hz[1].max(harmonics * first_hz.max(last_hz)),
                ];
            }
            start_secs = song.secs[1] + 1.5 + 4.0 * random.f64();
            songs.push(song);
        }
    }
    let mut samples =
        Vec::from_iter((0..(secs * rate_hz) as usize).map(|_| NOISE_AMPLITUDE * (2.0 * random.f64() - 1.0)));
    for [start_secs, length_secs, first_hz, last_hz, harmonics, amplitude] in notes {
        let frames = (length_secs * rate_hz) as usize;
        for (frame, sample) in samples[(start_secs * rate_hz) as usize..][..frames].iter_mut().enumerate() {
            let share = frame as f64 / frames as f64;
            let phase = TAU * share * length_secs * (first_hz + (last_hz - first_hz) * share / 2.0);
            let envelope = amplitude * (share * TAU / 2.0).sin().min(0.5).powi(2) * 4.0;
            *sample += (1..=harmonics as u8)
                .map(f64::from)
                .map(|number| envelope / number * (number * phase).sin())
                .sum::<f64>();
        }
    }
    songs.sort_by(|a, b| a.secs[0].total_cmp(&b.secs[0]));
    (samples, songs)
}
