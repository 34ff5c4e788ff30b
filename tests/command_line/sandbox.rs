//! A temporary folder to run the binary in, with a separate home and cache.

use std::path::PathBuf;
use std::process::Command;
use std::{env, fs};

use serde_json::Value;
use tempfile::TempDir;

pub const RATE_HZ: usize = 16_000;

pub struct Sandbox(pub TempDir);

pub struct Outcome {
    pub code: i32,
    pub out: String,
    pub err: String,
}

impl Outcome {
    pub fn json(&self) -> Vec<Value> {
        self.out.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    }

    /// The starts of the only recording's segments, rounded to a tenth of a second.
    pub fn starts(&self) -> Vec<f64> {
        let [line] = &self.json()[..] else { panic!("not one line: {}{}", self.out, self.err) };
        line["segments"]
            .as_array()
            .unwrap()
            .iter()
            .map(|segment| (segment["start"].as_f64().unwrap() * 10.0).round() / 10.0)
            .collect()
    }
}

/// Twelve seconds of 24-bit stereo noise, with a soft burst at 2 s on the left and a loud one at 7 s on the right.
pub fn scene() -> Vec<i32> {
    let mut random = fastrand::Rng::with_seed(1);
    let level = |index: usize| match (index / 2 * 2 / RATE_HZ, index % 2) {
        (4, 0) => 200_000,
        (14, 1) => 4_000_000,
        _ => 20_000,
    };
    (0..24 * RATE_HZ).map(|index| random.i32(-level(index)..level(index))).collect()
}

impl Sandbox {
    pub fn new() -> Self {
        let sandbox = Self(tempfile::tempdir().unwrap());
        sandbox.write_wav("scene.wav", &scene());
        sandbox
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write_wav(&self, name: &str, samples: &[i32]) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        let spec = hound::WavSpec {
            channels: 2,
            sample_rate: RATE_HZ as u32,
            bits_per_sample: 24,
            sample_format: hound::SampleFormat::Int,
        };
        let mut writer = hound::WavWriter::create(self.path(name), spec).unwrap();
        samples.iter().for_each(|&sample| writer.write_sample(sample).unwrap());
        writer.finalize().unwrap();
    }

    pub fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        fs::write(self.path(name), bytes).unwrap();
    }

    pub fn names_in(&self, folder: &str) -> Vec<String> {
        let mut names: Vec<_> = fs::read_dir(self.path(folder))
            .unwrap()
            .map(|entry| entry.unwrap().file_name().into_string().unwrap())
            .collect();
        names.sort();
        names
    }

    pub fn run(&self, arguments: &str) -> Outcome {
        self.run_with(arguments, |command| command)
    }

    /// `more` may add to the environment, or add an argument that has a space in it.
    pub fn run_with(&self, arguments: &str, more: impl FnOnce(&mut Command) -> &mut Command) -> Outcome {
        let mut command = Command::new(env!("CARGO_BIN_EXE_earmark"));
        command.env_remove("EARMARK_MODELS");
        more(command.args(arguments.split(' ')));
        self.outcome_of(command)
    }

    /// Runs a Bash script with the binary on the `PATH`.
    pub fn run_script(&self, script: &str) -> Outcome {
        let mut command = Command::new("bash");
        let path = env::var_os("PATH").unwrap_or_default();
        let binary_folder = PathBuf::from(env!("CARGO_BIN_EXE_earmark")).parent().map(PathBuf::from);
        command
            .args(["-c", script])
            .env("PATH", env::join_paths(binary_folder.into_iter().chain(env::split_paths(&path))).unwrap());
        self.outcome_of(command)
    }

    fn outcome_of(&self, mut command: Command) -> Outcome {
        command.current_dir(&self.0).env("EARMARK_CACHE_DIR", self.path("cache"));
        command.env("HOME", self.path("home")).env("EARMARK_HOME", self.path("home/earmark"));
        let output = command.env_remove("DISPLAY").env_remove("WAYLAND_DISPLAY").output().unwrap();
        let [out, err] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        assert!(!err.contains("panicked"), "{err}");
        Outcome { code: output.status.code().unwrap(), out, err }
    }
}
