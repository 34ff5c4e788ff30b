//! Synthesised music: drums, bass, chords and a melody, another piece for each seed.
//!
//! All pieces share a dozen instruments, two scales and one tuning, so they resemble each other as real ones do.

use std::f32::consts::TAU;

use fastrand::Rng;

const TABLE_BITS: u32 = 10;
const SCALES: [[i32; 7]; 2] = [[0, 2, 4, 5, 7, 9, 11], [0, 2, 3, 5, 7, 8, 10]];
const STEPS_PER_BAR: usize = 8;

struct Instrument {
    table: Vec<f32>,
    decay_per_sec: f32,
}

impl Instrument {
    fn new(number: u64) -> Self {
        let mut random = Rng::with_seed(number);
        let levels: [f32; 6] = std::array::from_fn(|at| (0.2 + random.f32()) / (1.0 + at as f32));
        let sample = |at: u32| {
            (1u8..)
                .zip(levels)
                .map(|(partial, level)| level * (TAU * f32::from(partial) * at as f32 / (1 << TABLE_BITS) as f32).sin())
                .sum()
        };
        Self { table: (0..1 << TABLE_BITS).map(sample).collect(), decay_per_sec: 1.0 + 6.0 * random.f32() }
    }
}

/// Mono samples of the piece `seed` from `from_secs` to `to_secs`, with its tempo and pitch multiplied by those
/// factors.
pub fn tune(seed: u64, [from_secs, to_secs]: [f64; 2], [tempo, pitch]: [f64; 2], rate_hz: u32) -> Vec<f32> {
    let mut random = Rng::with_seed(seed);
    let frames_per_sec = f64::from(rate_hz) / tempo;
    let step_secs = 30.0 / (80.0 + 80.0 * random.f64());
    let key = random.i32(0..12);
    let scale = SCALES[random.usize(..2)];
    let [bass, chords, lead] = [(); 3].map(|()| Instrument::new(random.u64(..12)));
    let drum = Instrument { table: (0..1 << TABLE_BITS).map(|_| random.f32() - 0.5).collect(), decay_per_sec: 25.0 };
    let roots: [i32; 8] = std::array::from_fn(|_| random.i32(0..6));
    let [plucks, beats] = [0.6, 0.5].map(|share| std::array::from_fn::<_, STEPS_PER_BAR, _>(|_| random.f32() < share));
    let mut sound = vec![0.0; ((to_secs - from_secs) * frames_per_sec) as usize];
    let mut play = |instrument: &Instrument, hz: f64, (step, steps): (usize, usize), level: f32| {
        let first = ((step as f64 * step_secs - from_secs) * frames_per_sec) as i64;
        let frames = (steps as f64 * step_secs * frames_per_sec) as i64;
        let phase_step = (hz * pitch / f64::from(rate_hz) * 2f64.powi(32)) as u32;
        let log_decay_per_frame = -instrument.decay_per_sec / frames_per_sec as f32;
        let skipped = (-first).max(0);
        let fade_per_frame = 200.0 / rate_hz as f32;
        let decay_per_frame = log_decay_per_frame.exp();
        let mut level = level * (log_decay_per_frame * skipped as f32).exp();
        for (frame, sample) in (skipped..frames).zip(sound.iter_mut().skip(first.max(0) as usize)) {
            let wave = instrument.table[((frame as u32).wrapping_mul(phase_step) >> (32 - TABLE_BITS)) as usize];
            *sample += level * wave * (frame.min(frames - frame) as f32 * fade_per_frame).min(1.0);
            level *= decay_per_frame;
        }
    };
    let hz = |degree: i32| 55.0 * (f64::from(key + 12 * (degree / 7) + scale[degree as usize % 7]) / 12.0).exp2();
    let mut melody = 17;
    for step in 0..(to_secs / step_secs) as usize + 1 {
        let root = roots[step / STEPS_PER_BAR % roots.len()];
        let beat = step % STEPS_PER_BAR;
        if plucks[beat] {
            play(&bass, hz(root + 2), (step, 1), 0.14);
        }
        if beats[beat] {
            play(&drum, 11.0, (step, 1), 0.2);
        }
        if beat.is_multiple_of(4) {
            [9, 11, 13].into_iter().for_each(|degree| play(&chords, hz(root + degree), (step, 4), 0.06));
        }
        melody = (melody + random.i32(-2..=2)).clamp(13, 21);
        if random.f32() < 0.7 {
            play(&lead, hz(melody), (step, random.usize(1..=2)), 0.1);
        }
    }
    sound
}
