//! Writes a chorus, a concert, takes of a song, and a broadcast with its music into the current folder, for the screenshots.

#[path = "../src/audio/birds.rs"]
#[expect(dead_code, reason = "only the sound is used")]
mod birds;
#[path = "../src/audio/tune.rs"]
mod tune;

use std::path::Path;

use fastrand::Rng;

const RATE_HZ: u32 = 16_000;

fn main() -> hound::Result<()> {
    let mut random = Rng::with_seed(1);
    write("Dawn.wav", &Vec::from_iter(birds::chorus(RATE_HZ, 40.0, 2).0.into_iter().map(|sample| sample as f32)))?;
    let songs = [(3, 150.0), (8, 210.0), (12, 120.0), (21, 180.0), (34, 160.0)];
    let concert = songs.map(|(seed, secs)| [music(seed, [0.0, secs], [1.0; 2]), applause(24.0, &mut random)].concat());
    write("Concert.wav", &concert.concat())?;

    for (name, secs, noise, ceiling) in [
        ("Desk", [0.0, 120.0], 0.0, 1.0),
        ("Phone at the front", [14.0, 96.0], 0.01, 0.15),
        ("Phone at the bar", [40.0, 150.0], 0.12, 1.0),
        ("Balcony", [70.0, 170.0], 0.03, 1.0),
    ] {
        let recorded = |sample: f32| (sample + noise * (random.f32() - 0.5)).clamp(-ceiling, ceiling);
        write(&format!("Festival/{name}.wav"), &Vec::from_iter(music(8, secs, [1.0; 2]).into_iter().map(recorded)))?;
    }

    let tracks = [
        ("Low tide", 3, [1.08, 1.0]),
        ("Paper boats", 12, [1.0, 0.94]),
        ("Night ferry", 21, [1.2, 1.2]),
        ("Gulls", 34, [1.0; 2]),
    ];
    let mut broadcast = Vec::new();
    for (name, seed, factors) in tracks {
        write(&format!("Music/{name}.wav"), &music(seed, [0.0, 90.0], [1.0; 2]))?;
        broadcast.extend([music(seed, [10.0, 55.0], factors), music(100 + seed, [0.0, 20.0], [1.0; 2])].concat());
    }
    write("Broadcast.wav", &broadcast)
}

/// A synthetic tune between two times in seconds. `factors` multiply its tempo and pitch.
fn music(seed: u64, secs: [f64; 2], factors: [f64; 2]) -> Vec<f32> {
    tune::tune(seed, secs, factors, RATE_HZ)
}

/// Random claps that die away over `secs`.
fn applause(secs: f32, random: &mut Rng) -> Vec<f32> {
    let frames = (secs * RATE_HZ as f32) as usize;
    let mut level = 0.0;
    let sample = |frame: usize| {
        level = if random.u32(..200) == 0 { 0.5 * random.f32() } else { 0.99 * level };
        (level * (1.0 - frame as f32 / frames as f32).powi(2) + 0.004) * (random.f32() - 0.5)
    };
    (0..frames).map(sample).collect()
}

fn write(name: &str, sound: &[f32]) -> hound::Result<()> {
    Path::new(name).parent().map_or(Ok(()), std::fs::create_dir_all)?;
    let spec = hound::WavSpec {
        channels: 1,
        sample_rate: RATE_HZ,
        bits_per_sample: 16,
        sample_format: hound::SampleFormat::Int,
    };
    let mut writer = hound::WavWriter::create(name, spec)?;
    sound.iter().try_for_each(|sample| writer.write_sample((sample * 3e4) as i16))?;
    writer.finalize()
}
