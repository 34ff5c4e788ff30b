//! Synthesised scenes for the tests.

pub mod broadcast;
pub mod concert;
pub mod festival;
pub mod letters;
pub mod stand_in;

use std::f64::consts::TAU;
use std::fs::File;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use tempfile::TempDir;

use crate::analysis::{Analysis, AnalysisSettings, Levels};
use crate::audio_formats::{Encoding, FlacWriter, Format, Provenance, WaveWriter};
use crate::base::{Cache, Progress, Region, Span};
use crate::mixing::{Arrangement, Mixdown};
use crate::recording::{Overrides, Reader, Recording, open_joined};
use crate::samples::birds;

/// The seed of the random tests: `EARMARK_TEST_SEED`, or else 1, so that a pass means the same on every run.
///
/// It is printed, which the test runner shows if the test fails.
pub fn seed() -> u64 {
    let seed = std::env::var("EARMARK_TEST_SEED").map_or(1, |text| text.parse().expect("the seed is a whole number"));
    eprintln!("EARMARK_TEST_SEED={seed} repeats this run");
    seed
}

/// The settings of a property test with this many cases, from [`seed`].
#[cfg(test)]
pub fn seeded(cases: u32) -> proptest::test_runner::Config {
    let rng_seed = proptest::test_runner::RngSeed::Fixed(seed());
    proptest::test_runner::Config { cases, rng_seed, failure_persistence: None, ..Default::default() }
}

/// Audio that a test builds up in memory.
#[derive(Clone)]
pub struct Scene {
    pub format: Format,
    pub samples: Vec<f64>,
    random: fastrand::Rng,
}

/// Scenes written to a temporary folder, and opened as a recording.
pub struct Saved {
    pub recording: Arc<Recording>,
    pub path: PathBuf,
    pub folder: TempDir,
}

impl Scene {
    pub fn silence(rate_hz: u32, secs: f64) -> Self {
        let format = Format { rate_hz, channels: 1, encoding: Encoding::F32 };
        Self {
            format,
            samples: vec![0.0; format.frames_from_secs(secs) as usize],
            random: fastrand::Rng::with_seed(secs.to_bits()),
        }
    }

    /// Steady white noise, 40 dB under full scale.
    pub fn bed(rate_hz: u32, secs: f64) -> Self {
        Self::silence(rate_hz, secs).noise(0.0, secs, |_| 0.01)
    }

    /// Three birds at once, and each song's place with the name of its bird.
    pub fn chorus(rate_hz: u32, secs: f64, seed: u64) -> (Self, Vec<(Region, &'static str)>) {
        let (samples, songs) = birds::chorus(rate_hz, secs, seed);
        let place = |song: birds::Song| {
            let band_hz = [0.9 * song.band_hz[0], 1.1 * song.band_hz[1]].map(|hz| Some(hz as f32));
            (Region { span: Span::new(song.secs[0], song.secs[1]), band_hz }, song.bird)
        };
        (Self { samples, ..Self::silence(rate_hz, secs) }, songs.into_iter().map(place).collect())
    }

    /// Adds noise whose RMS is a function of the time since `start_secs`.
    pub fn noise(self, start_secs: f64, end_secs: f64, rms: impl Fn(f64) -> f64) -> Self {
        self.changed(start_secs, end_secs, |sample, secs, random| {
            sample + rms(secs) * 2.0 * (random.f64() + random.f64() + random.f64() - 1.5)
        })
    }

    pub fn burst(self, start_secs: f64, end_secs: f64) -> Self {
        self.noise(start_secs, end_secs, |_| 0.1)
    }

    pub fn tone(self, start_secs: f64, end_secs: f64, hz: f64, amplitude: f64) -> Self {
        self.changed(start_secs, end_secs, |sample, secs, _| sample + amplitude * (TAU * hz * secs).sin())
    }

    pub fn scaled(self, start_secs: f64, end_secs: f64, gain: impl Fn(f64) -> f64) -> Self {
        self.changed(start_secs, end_secs, |sample, secs, _| sample * gain(secs))
    }

    /// With all that passes full scale cut off, as a converter does.
    pub fn clipped(self) -> Self {
        self.changed(0.0, f64::from(u32::MAX), |sample, _, _| sample.clamp(-1.0, 1.0))
    }

    fn changed(mut self, start_secs: f64, end_secs: f64, change: impl Fn(f64, f64, &mut fastrand::Rng) -> f64) -> Self {
        let [start, end] =
            [start_secs, end_secs].map(|secs| (self.format.frames_from_secs(secs) as usize).min(self.samples.len()));
        for (frame, sample) in (0..).zip(&mut self.samples[start..end]) {
            *sample = change(*sample, self.format.secs_from_frames(frame), &mut self.random);
        }
        self
    }

    /// A multichannel scene made from mono scenes of equal length.
    pub fn of_channels(channels: &[Self]) -> Self {
        let samples = (0..channels[0].samples.len())
            .flat_map(|frame| channels.iter().map(move |channel| channel.samples[frame]))
            .collect();
        Self {
            format: Format { channels: channels.len(), ..channels[0].format },
            samples,
            random: channels[0].random.clone(),
        }
    }

    pub fn part(&self, start_secs: f64, end_secs: f64) -> Self {
        let [start, end] =
            [start_secs, end_secs].map(|secs| self.format.frames_from_secs(secs) as usize * self.format.channels);
        Self { samples: self.samples[start..end].to_vec(), format: self.format, random: self.random.clone() }
    }

    /// The scene with samples that every lossless format holds exactly.
    pub fn rounded_to_16_bits(mut self) -> Self {
        self.samples.iter_mut().for_each(|sample| *sample = (*sample * 32768.0).round() / 32768.0);
        Self { format: Format { encoding: Encoding::I16, ..self.format }, ..self }
    }

    /// Writes it as WAV, or as FLAC if `path` ends so.
    pub fn write(&self, path: &Path) {
        let frames = (self.samples.len() / self.format.channels) as u64;
        if path.extension().is_some_and(|extension| extension == "flac") {
            let out = File::create(path).unwrap();
            let mut writer = FlacWriter::new(out, self.format, frames, &Provenance::described_as("")).unwrap();
            writer.write(&self.samples).unwrap();
            writer.finish().unwrap();
            // A folder leaves out the files that Earmark has exported.
            let mut bytes = std::fs::read(path).unwrap();
            let found = Vec::from_iter(memchr::memmem::find_iter(&bytes, b"flac-codec"));
            found.into_iter().for_each(|at| bytes[at] = b'B');
            return std::fs::write(path, bytes).unwrap();
        }
        let mut writer = WaveWriter::new(File::create(path).unwrap(), self.format, frames, None).unwrap();
        writer.write(&self.samples).unwrap();
        writer.finish().unwrap();
    }

    pub fn saved(&self) -> Saved {
        Saved::joined(&[("scene.wav", self)])
    }
}

impl Saved {
    pub fn joined(files: &[(&str, &Scene)]) -> Self {
        let folder = tempfile::tempdir().unwrap();
        for (name, scene) in files {
            let path = folder.path().join(name);
            std::fs::create_dir_all(path.parent().unwrap()).unwrap();
            scene.write(&path);
        }
        let path = if let [(only, _)] = files { folder.path().join(only) } else { folder.path().to_owned() };
        Self { recording: open(&path), path, folder }
    }

    /// Files that carry on from one another, whatever their names and their sound.
    pub fn split(files: &[(&str, &Scene)]) -> Self {
        let saved = Self::joined(files);
        let overrides =
            Overrides { carries_on: (1..files.len()).map(|file| (file, true)).collect(), ..Overrides::default() };
        Self { recording: Arc::new(saved.recording.with_overrides(overrides)), ..saved }
    }

    pub fn analysis(&self) -> Analysis {
        Analysis::new(Arc::clone(&self.recording), AnalysisSettings::default(), Cache::default())
    }
}

pub fn open(path: &Path) -> Arc<Recording> {
    Arc::new(open_joined(&[path.to_owned()], &Cache::default(), &Progress::silent()).unwrap().recording.unwrap())
}

/// The path of a file or folder in `tests/fixtures`.
pub fn fixture(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../../tests/fixtures").join(name)
}

/// The levels of every column, from a whole pass.
pub fn all_levels(analysis: &Analysis) -> Vec<Levels> {
    let mut all = Vec::new();
    let collect = |_, levels, (), _| {
        all.extend(levels);
        Ok(())
    };
    analysis.for_each_chunk(0..analysis.chunk_count(), |_, _| (), collect).unwrap();
    all
}

/// Every sample of the first run, exactly.
pub fn all_samples(recording: &Arc<Recording>) -> Vec<f64> {
    let run = &recording.runs()[0];
    let mut samples = vec![0.0; run.frames as usize * run.format.channels];
    Reader::new(Arc::clone(recording)).read(0, 0, &mut samples).unwrap();
    samples
}

/// The whole arrangement, rendered as stereo frames.
pub fn mixed(arrangement: Arrangement, rate_hz: f64) -> Vec<[f32; 2]> {
    let span = arrangement.span();
    let mut mixdown = Mixdown::new(&Arc::new(arrangement), span, rate_hz);
    std::iter::from_fn(|| Some(mixdown.next_block()).filter(|block| !block.is_empty())).flatten().collect()
}
