//! Long recordings made by repeating the built-in sample.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::Path;
use std::process::Command;

pub const RATE_HZ: u32 = 48_000;

/// Writes `minutes` of 48 kHz sound as RF64. The sample's 44.1 kHz frames simply run a little fast.
pub fn write_wav(path: &Path, minutes: u64, channels: u16, bits: u16) -> io::Result<()> {
    static SAMPLE: std::sync::LazyLock<Vec<f64>> = std::sync::LazyLock::new(earmark_core::samples::pond::soundscape);
    let frame_bytes = channels * bits / 8;
    let frames = 60 * u64::from(RATE_HZ);
    let samples = SAMPLE.chunks(2).cycle().take(frames as usize).flat_map(|frame| &frame[..channels.into()]);
    let minute: Vec<u8> = samples
        .flat_map(|sample| {
            ((sample * f64::from(i32::MAX)) as i32).to_le_bytes().into_iter().skip(4 - usize::from(bits / 8))
        })
        .collect();
    let data_bytes = minutes * minute.len() as u64;
    let sizes = [data_bytes + 72, data_bytes, minutes * frames].map(u64::to_le_bytes).concat();
    let rates = [RATE_HZ, RATE_HZ * u32::from(frame_bytes)].map(u32::to_le_bytes).concat();
    let format =
        [[1, channels].map(u16::to_le_bytes).concat(), rates, [frame_bytes, bits].map(u16::to_le_bytes).concat()]
            .concat();
    let mut out = BufWriter::new(File::create(path)?);
    out.write_all(
        &[
            &b"RF64\xff\xff\xff\xffWAVEds64\x1c\0\0\0"[..],
            &sizes,
            b"\0\0\0\0fmt \x10\0\0\0",
            &format,
            b"data\xff\xff\xff\xff",
        ]
        .concat(),
    )?;
    (0..minutes).try_for_each(|_| out.write_all(&minute))?;
    // Otherwise the system would still be writing while the clock runs.
    out.into_inner()?.sync_all()
}

/// Writes mono white noise, which is another for each `seed`.
pub fn write_noise(path: &Path, secs: f64, rate_hz: u32, seed: u64) -> io::Result<()> {
    let mut random = fastrand::Rng::with_seed(seed);
    let spec = hound::WavSpec {
        channels: 1,
        sample_rate: rate_hz,
        bits_per_sample: 16,
        sample_format: hound::SampleFormat::Int,
    };
    let mut writer = hound::WavWriter::create(path, spec).map_err(io::Error::other)?;
    let written =
        (0..(secs * f64::from(rate_hz)) as u64).try_for_each(|_| writer.write_sample(random.i16(-1000..1000)));
    written.and_then(|()| writer.finalize()).map_err(io::Error::other)
}

/// Makes a folder that holds `count` links to the file `hour`, named as an AudioMoth recorder names its files.
pub fn link_hours(hour: &Path, count: u8, folder: &Path) -> io::Result<()> {
    fs::create_dir(folder)?;
    (0..count).try_for_each(|index| fs::hard_link(hour, folder.join(format!("20260501_{index:02}0000.WAV"))))
}

/// Writes a chorus of three birds as 48 kHz 24-bit stereo. Gives the span and band of the first five songs of one.
pub fn write_chorus(path: &Path, minutes: u64) -> io::Result<Vec<[[f64; 2]; 2]>> {
    let spec = hound::WavSpec {
        channels: 2,
        sample_rate: RATE_HZ,
        bits_per_sample: 24,
        sample_format: hound::SampleFormat::Int,
    };
    let mut writer = hound::WavWriter::create(path, spec).map_err(io::Error::other)?;
    let mut examples = Vec::new();
    for minute in 0..minutes {
        let (samples, songs) = earmark_core::samples::birds::chorus(RATE_HZ, 60.0, minute);
        let towhees = songs.iter().filter(|song| minute == 0 && song.bird == "towhee");
        examples.extend(towhees.take(5).map(|song| [song.secs, song.band_hz]));
        let stereo = samples.iter().flat_map(|sample| [(sample * 8e6) as i32; 2]);
        stereo.into_iter().try_for_each(|sample| writer.write_sample(sample)).map_err(io::Error::other)?;
    }
    writer.finalize().map_err(io::Error::other)?;
    File::open(path)?.sync_all().map(|()| examples)
}

pub fn ffmpeg(input_options: &[&str], input: &Path, options: &[&str], output: &Path) -> io::Result<()> {
    let mut command = Command::new("ffmpeg");
    let status = command
        .args(["-nostdin", "-v", "error"])
        .args(input_options)
        .arg("-i")
        .arg(input)
        .args(options)
        .arg(output)
        .status()?;
    if status.success() { File::open(output)?.sync_all() } else { Err(io::Error::other("ffmpeg failed")) }
}

/// A classifier's table, with rows of three seconds spread evenly.
pub fn write_detections(path: &Path, count: u32, duration_secs: f64) -> io::Result<()> {
    let row = |number: u32| {
        let start_secs = f64::from(number) * (duration_secs - 3.0) / f64::from(count);
        let name = ["owl", "fox", "frog"][number as usize % 3];
        let confidence = f64::from(number * 7919 % 1000) / 1e3;
        format!("{start_secs:.3},{:.3},{name} {},{confidence}\n", start_secs + 3.0, number % 50)
    };
    std::fs::write(
        path,
        format!("Start (s),End (s),Common name,Confidence\n{}", (0..count).map(row).collect::<String>()),
    )
}

/// Writes 90 days of two sites that each record six seconds in every hour, and a table of `count` rows with 200 labels, of
/// which one in 50 is judged.
pub fn write_season(folder: &Path, table: &Path, count: usize) -> io::Result<()> {
    const FILE_SECS: u32 = 6;
    const RATE_HZ: u32 = 8000;
    let mut random = fastrand::Rng::with_seed(1);
    let mut names = Vec::new();
    for (site, position) in [("north", "55 -3"), ("south", "50 -4")] {
        fs::create_dir_all(folder.join(site))?;
        for (day, hour) in (0..90).flat_map(|day| (0..24).map(move |hour| (day, hour))) {
            let name = format!("{site}/{site}_2026{:02}{:02}T{hour:02}0000Z.wav", 4 + day / 30, 1 + day % 30);
            write_noise(&folder.join(&name), FILE_SECS.into(), RATE_HZ, random.u64(..))?;
            let mut bytes = fs::read(folder.join(&name))?;
            bytes.extend(b"guan".iter().chain(&48u32.to_le_bytes()));
            bytes.extend(format!("{:<48}", format!("GUANO|Version: 1.0\nLoc Position: {position}\n")).bytes());
            let riff_bytes = bytes.len() as u32 - 8;
            bytes[4..8].copy_from_slice(&riff_bytes.to_le_bytes());
            fs::write(folder.join(&name), bytes)?;
            names.push(name);
        }
    }
    let mut out = BufWriter::new(File::create(table)?);
    writeln!(out, "Start (s),End (s),Common name,Confidence,File,Verdict")?;
    for number in 0..count {
        let (start_secs, confidence) = (3 * random.u32(..FILE_SECS / 3), 0.1 + 0.9 * random.f64());
        let verdict = if random.f64() < 1.3 * confidence { "kept" } else { "rejected" };
        let (label, name) = (random.u8(..200), &names[number * names.len() / count]);
        let verdict = if number % 50 == 0 { verdict } else { "" };
        writeln!(out, "{start_secs},{},Species {label},{confidence:.4},{name},{verdict}", start_secs + 3)?;
    }
    out.flush()
}

/// Four minutes of plucked chords and one of noise in turn, as 48 kHz 24-bit stereo.
pub fn write_concert(path: &Path, minutes: u32) -> io::Result<()> {
    let spec = hound::WavSpec {
        channels: 2,
        sample_rate: 48_000,
        bits_per_sample: 24,
        sample_format: hound::SampleFormat::Int,
    };
    let mut writer = hound::WavWriter::create(path, spec).map_err(io::Error::other)?;
    let mut random = fastrand::Rng::with_seed(1);
    for minute in 0..minutes {
        let chords: Vec<Vec<f32>> =
            [2.0, 3.0, 2.5].into_iter().map(|ratio| chord((55.0 + 3.0 * (minute / 5) as f32) * ratio)).collect();
        for beat in 0..120 {
            for &music in &chords[beat / 4 % 3] {
                let sample = if minute % 5 < 4 { music + 0.01 * random.f32() } else { 0.2 * (random.f32() - 0.5) };
                [sample; 2]
                    .into_iter()
                    .try_for_each(|sample| writer.write_sample((sample * 4e6) as i32))
                    .map_err(io::Error::other)?;
            }
        }
    }
    writer.finalize().map_err(io::Error::other)
}

/// Half a second of a plucked chord, at 48 kHz.
fn chord(root_hz: f32) -> Vec<f32> {
    let sample = |secs: f32| {
        [1.0, 1.25, 1.5, 2.0, 5.0]
            .map(|ratio| (std::f32::consts::TAU * root_hz * ratio * secs).sin())
            .iter()
            .sum::<f32>()
            * 0.1
            * (-4.0 * secs).exp()
    };
    (0..24_000u16).map(|frame| sample(f32::from(frame) / 48_000.0)).collect()
}

/// Writes five noisy three-minute clips of each event, at 8 kHz. Every event is another tune on the same notes.
pub fn write_takes(folder: &Path, events: u64) -> io::Result<()> {
    std::fs::create_dir(folder)?;
    let spec =
        hound::WavSpec { channels: 1, sample_rate: 8000, bits_per_sample: 16, sample_format: hound::SampleFormat::Int };
    let notes: Vec<Vec<f32>> =
        (0..36u8).map(|note| chord(110.0 * (f32::from(note) / 12.0).exp2()).into_iter().step_by(6).collect()).collect();
    for event in 0..events {
        let mut random = fastrand::Rng::with_seed(event);
        let mut music = Vec::new();
        while music.len() < 240 * 8000 {
            music.extend_from_slice(&notes[random.usize(..notes.len())][..random.usize(1200..4000)]);
        }
        for clip in 0..5 {
            let mut writer = hound::WavWriter::create(folder.join(format!("{}.wav", 5 * event + clip)), spec)
                .map_err(io::Error::other)?;
            for sample in &music[random.usize(..60 * 8000)..][..180 * 8000] {
                writer.write_sample(((sample + 0.1 * (random.f32() - 0.5)) * 3e4) as i16).map_err(io::Error::other)?;
            }
            writer.finalize().map_err(io::Error::other)?;
        }
    }
    Ok(())
}
