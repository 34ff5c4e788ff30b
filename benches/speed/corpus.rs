//! Long recordings made by repeating the built-in sample.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::Path;
use std::process::Command;

pub const RATE_HZ: u32 = 48_000;

/// Writes `minutes` of 48 kHz sound as RF64. The sample's 44.1 kHz frames simply run a little fast.
pub fn write_wav(path: &Path, minutes: u64, channels: u16, bits: u16) -> io::Result<()> {
    static SAMPLE: std::sync::LazyLock<Vec<f64>> = std::sync::LazyLock::new(earmark::bench::soundscape);
    let (frame_bytes, frames) = (channels * bits / 8, 60 * u64::from(RATE_HZ));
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

/// A folder in which one hour stands for each of a day's, under an AudioMoth's names.
pub fn link_day(hour: &Path, folder: &Path) -> io::Result<()> {
    fs::create_dir(folder)?;
    (0..24).try_for_each(|index| fs::hard_link(hour, folder.join(format!("20260501_{index:02}0000.WAV"))))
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
        let (name, confidence) = (["owl", "fox", "frog"][number as usize % 3], f64::from(number * 7919 % 1000) / 1e3);
        format!("{start_secs:.3},{:.3},{name} {},{confidence}\n", start_secs + 3.0, number % 50)
    };
    std::fs::write(
        path,
        format!("Start (s),End (s),Common name,Confidence\n{}", (0..count).map(row).collect::<String>()),
    )
}
