//! A pond and its animals, made from sines and noise.

use std::f32::consts::{FRAC_PI_4, PI, TAU};

use crate::audio_formats::{Encoding, Format};

pub const FORMAT: Format = Format { rate_hz: 44_100, channels: 2, encoding: Encoding::I16 };
const RATE: f32 = FORMAT.rate_hz as f32;
/// The longest sound, the bell, has died away after this.
const LONGEST_CALL_SECS: f32 = 9.0;
const LENGTH_SECS: f32 = 90.0;

/// The first sample, which is a quiet minute and then a busy passage, as interleaved stereo in `FORMAT`.
pub fn soundscape() -> Vec<f64> {
    let mut pond = Pond::new(LENGTH_SECS, 7);
    pond.blackbird(2.5, -0.5);
    pond.drips(9.0, 0.4);
    pond.bell(14.0, -0.1);
    pond.cuckoo(25.0, 0.6);
    pond.woodpecker(32.0, -0.7);
    pond.wren(37.5, 0.3);
    pond.frog(44.5, 0.7);
    pond.blackbird(52.0, -0.4);
    pond.ducks(60.0..86.0);
    pond.heron(77.0, -0.6);
    pond.reverberate();
    pond.add_air();
    pond.mix.iter().flatten().map(|&sample| f64::from(sample)).collect()
}

/// What makes a sound at the pond.
#[derive(Clone, Copy)]
pub enum Caller {
    Blackbird,
    Drips,
    Bell,
    Cuckoo,
    Woodpecker,
    Wren,
    Frog,
    Ducks,
    Heron,
}

impl Caller {
    fn call(self, pond: &mut Pond, start_secs: f32) {
        match self {
            Self::Blackbird => pond.blackbird(start_secs, 0.0),
            Self::Drips => pond.drips(start_secs, 0.0),
            Self::Bell => pond.bell(start_secs, 0.0),
            Self::Cuckoo => pond.cuckoo(start_secs, 0.0),
            Self::Woodpecker => pond.woodpecker(start_secs, 0.0),
            Self::Wren => pond.wren(start_secs, 0.0),
            Self::Frog => pond.frog(start_secs, 0.0),
            Self::Ducks => pond.ducks(start_secs..start_secs + 1.0),
            Self::Heron => pond.heron(start_secs, 0.0),
        }
    }
}

/// Mono samples at `FORMAT`'s rate of sounds that come one after another, in an order that `seed` chooses.
pub fn visit(secs: f32, seed: u64) -> Vec<f64> {
    use Caller::*;
    let mut pond = Pond::new(secs, seed);
    let mut callers = [Blackbird, Blackbird, Drips, Bell, Cuckoo, Cuckoo, Woodpecker, Wren, Wren, Frog, Ducks, Heron];
    pond.random.shuffle(&mut callers);
    let mut start_secs = pond.between(2.0, 4.0);
    for caller in callers {
        if start_secs + LONGEST_CALL_SECS > secs {
            break;
        }
        caller.call(&mut pond, start_secs);
        start_secs += pond.between(6.5, 9.5) + if matches!(caller, Bell) { 3.0 } else { 0.0 };
    }
    in_mono(pond)
}

/// Mono samples at `FORMAT`'s rate of `calls`, each with its start. The last may be cut off.
pub fn with_calls(secs: f32, calls: &[(f32, Caller)], seed: u64) -> Vec<f64> {
    let mut pond = Pond::new(secs + LONGEST_CALL_SECS, seed);
    calls.iter().for_each(|&(start_secs, caller)| caller.call(&mut pond, start_secs));
    pond.mix.truncate((secs * RATE) as usize);
    in_mono(pond)
}

fn in_mono(mut pond: Pond) -> Vec<f64> {
    pond.reverberate();
    pond.add_air();
    pond.mix.iter().map(|[left, right]| f64::from(left + right) / 2.0).collect()
}

struct Pond {
    mix: Vec<[f32; 2]>,
    random: fastrand::Rng,
}

/// An envelope that rises and falls without a click. `share` runs from 0 to 1 over the note.
fn swell(share: f32) -> f32 {
    (PI * share).sin().max(0.0).powf(0.8)
}

/// An envelope with a fast attack and a decay of 60 dB. `share` runs from 0 to 1 over the note.
fn struck(share: f32) -> f32 {
    (share * 400.0).min(1.0) * (-6.9 * share).exp() * (1.0 - share.powi(8))
}

impl Pond {
    fn new(secs: f32, seed: u64) -> Self {
        Self { mix: vec![[0.0; 2]; (secs * RATE) as usize], random: fastrand::Rng::with_seed(seed) }
    }

    fn between(&mut self, low: f32, high: f32) -> f32 {
        low + (high - low) * self.random.f32()
    }

    /// Adds a tone with the harmonic gains `partials`. `hz` and `level` are functions of the elapsed share of it, from
    /// 0 to 1.
    fn note(
        &mut self,
        [start_secs, length_secs]: [f32; 2],
        pan: f32,
        partials: &[f32],
        hz: impl Fn(f32) -> f32,
        level: impl Fn(f32) -> f32,
    ) {
        let (right, left) = ((pan + 1.0) * FRAC_PI_4).sin_cos();
        let frames = (length_secs * RATE) as usize;
        let mut phase = 0.0;
        for (index, frame) in self.mix.iter_mut().skip((start_secs * RATE) as usize).take(frames).enumerate() {
            let share = index as f32 / frames as f32;
            phase = (phase + TAU * hz(share) / RATE) % TAU;
            let sample = level(share)
                * (1u8..).zip(partials).map(|(number, gain)| gain * (phase * f32::from(number)).sin()).sum::<f32>();
            *frame = [frame[0] + left * sample, frame[1] + right * sample];
        }
    }

    fn blackbird(&mut self, mut at_secs: f32, pan: f32) {
        for index in 0..11 {
            // Slow fluted notes, then a quick twitter.
            let is_fluted = index < 6;
            let length_secs = if is_fluted { self.between(0.16, 0.34) } else { self.between(0.05, 0.1) };
            let pitch_hz = if is_fluted { self.between(1600.0, 2900.0) } else { self.between(4200.0, 6400.0) };
            let bend = self.between(-0.3, 0.35);
            let warbles = self.between(0.5, 4.0);
            let hz = |t: f32| pitch_hz * (1.0 + bend * (t - 0.5) + 0.05 * (TAU * warbles * t).sin());
            self.note([at_secs, length_secs], pan, &[1.0, 0.07, 0.02], hz, |t| {
                swell(t) * if is_fluted { 0.16 } else { 0.06 }
            });
            at_secs += length_secs + self.between(0.02, 0.09);
        }
    }

    fn drips(&mut self, at_secs: f32, pan: f32) {
        for delay_secs in [0.0, 0.42, 0.7, 1.3] {
            let pitch_hz = self.between(650.0, 1300.0);
            self.note(
                [at_secs + delay_secs, 0.2],
                pan,
                &[1.0, 0.1],
                |t| pitch_hz * (1.0 + 2.2 * t),
                |t| 0.25 * struck(t),
            );
        }
    }

    fn bell(&mut self, at_secs: f32, pan: f32) {
        // A church bell's partials: hum, prime, minor third, fifth, nominal and those above.
        let partials = [
            (0.5, 0.5, 8.0),
            (1.0, 0.7, 7.0),
            (1.19, 0.6, 6.0),
            (1.5, 0.2, 4.5),
            (2.0, 0.8, 5.0),
            (2.51, 0.2, 3.0),
            (3.01, 0.35, 2.6),
            (4.14, 0.2, 1.8),
            (5.43, 0.1, 1.2),
            (6.8, 0.05, 0.8),
        ];
        for (ratio, gain, length_secs) in partials {
            for beat_hz in [0.0, 0.9] {
                self.note(
                    [at_secs, length_secs],
                    pan + beat_hz / 4.0,
                    &[1.0],
                    |_| 392.0 * ratio + beat_hz,
                    |t| 0.06 * (1.0 - beat_hz / 2.0) * gain * struck(t),
                );
            }
        }
    }

    fn cuckoo(&mut self, at_secs: f32, pan: f32) {
        for call_secs in [at_secs, at_secs + 1.1, at_secs + 2.2] {
            self.note([call_secs, 0.17], pan, &[1.0, 0.08, 0.03], |t| 660.0 + 60.0 * swell(t), |t| 0.1 * swell(t));
            self.note(
                [call_secs + 0.33, 0.3],
                pan,
                &[1.0, 0.06, 0.02],
                |t| 560.0 + 12.0 * swell(t),
                |t| 0.09 * swell(t),
            );
        }
    }

    fn woodpecker(&mut self, mut at_secs: f32, pan: f32) {
        for knock in 0..18u8 {
            let gain = 0.2 * 0.92f32.powi(knock.into());
            for (hz, share) in [(620.0, 1.0), (1130.0, 0.8), (1910.0, 0.4), (3300.0, 0.2)] {
                self.note([at_secs, 0.045], pan, &[share], |_| hz, |t| gain * struck(t));
            }
            at_secs += 0.066 - 0.001 * f32::from(knock);
        }
    }

    fn wren(&mut self, mut at_secs: f32, pan: f32) {
        for (count, length_secs, from_hz, to_hz) in [
            (4, 0.11, 5200.0, 7600.0),
            (11, 0.04, 6800.0, 3900.0),
            (3, 0.13, 8200.0, 5600.0),
            (14, 0.03, 3700.0, 5400.0),
        ] {
            for _ in 0..count {
                self.note(
                    [at_secs, length_secs],
                    pan,
                    &[1.0, 0.03],
                    |t| from_hz + (to_hz - from_hz) * t * t,
                    |t| 0.04 * swell(t),
                );
                at_secs += length_secs * 1.45;
            }
        }
    }

    fn frog(&mut self, at_secs: f32, pan: f32) {
        let partials = [0.3, 0.6, 1.0, 0.7, 0.3, 0.2, 0.3, 0.45, 0.3, 0.15, 0.08, 0.04];
        for croak_secs in [at_secs, at_secs + 0.7, at_secs + 1.3, at_secs + 2.1] {
            self.note(
                [croak_secs, 0.36],
                pan,
                &partials,
                |t| 170.0 + 30.0 * t,
                |t| 0.03 * swell(t) * (PI * 9.0 * t).sin().powi(4),
            );
        }
    }

    /// Quacks in bouts, with no pause of a whole second.
    fn ducks(&mut self, secs: std::ops::Range<f32>) {
        let partials = [0.4, 0.7, 1.0, 0.9, 0.6, 0.5, 0.35, 0.2, 0.1];
        let mut at_secs = secs.start;
        while at_secs < secs.end {
            let pitch_hz = self.between(230.0, 300.0);
            let pan = self.between(-0.2, 0.8);
            for _ in 0..self.random.u8(8..14) {
                let gain = self.between(0.012, 0.02);
                self.note([at_secs, 0.15], pan, &partials, |t| pitch_hz * (1.1 - 0.25 * t), |t| gain * swell(t));
                at_secs += self.between(0.18, 0.23);
            }
            at_secs += self.between(0.3, 0.7);
        }
    }

    fn heron(&mut self, at_secs: f32, pan: f32) {
        let partials = [0.5, 1.0, 0.8, 0.9, 0.7, 0.5, 0.4, 0.3, 0.2, 0.15, 0.1];
        let rasp = |t: f32| 0.6 + 0.4 * (TAU * 38.0 * t).sin();
        self.note([at_secs, 0.8], pan, &partials, |t| 760.0 + 220.0 * swell(t), |t| 0.08 * swell(t) * rasp(t));
    }

    /// Adds damped echoes, with different delays in each channel, to put the sounds among trees.
    fn reverberate(&mut self) {
        for (side, delays) in [[1871, 2591, 3469, 4513, 5689], [1973, 2467, 3607, 4391, 5857]].into_iter().enumerate() {
            let mut lines = delays.map(|frames| (vec![0.0f32; frames], 0.0));
            for (index, frame) in self.mix.iter_mut().enumerate() {
                let dry = frame[side];
                for (line, damped) in &mut lines {
                    let at = index % line.len();
                    *damped += 0.55 * (line[at] - *damped);
                    // The offset keeps the dying echo from reaching denormal numbers, which are slow.
                    line[at] = dry + 0.55 * *damped + 1e-12;
                    frame[side] += 0.07 * *damped;
                }
            }
        }
    }

    /// Adds soft pinkish noise whose level varies slowly.
    fn add_air(&mut self) {
        let mut filters = [[0.0f32; 3]; 2];
        for (index, frame) in self.mix.iter_mut().enumerate() {
            let breath = 1.0 + 0.1 * (TAU * index as f32 / RATE / 23.0).sin();
            for (sample, poles) in frame.iter_mut().zip(&mut filters) {
                let white = self.random.f32() - 0.5;
                poles.iter_mut().zip([0.01, 0.07, 0.5]).for_each(|(pole, rate)| *pole += rate * (white - *pole));
                *sample += breath * (0.05 * poles[0] + 0.014 * poles[1] + 0.003 * poles[2]);
            }
        }
    }
}
