//! Builds a library as large as the thesis's, and measures the speed and accuracy of searches in it.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Instant;
use std::{fs, io};

use earmark_core::samples::tune::tune;

use super::corpus;
use super::measure::{Report, timed};

const EARMARK: &str = env!("CARGO_BIN_EXE_earmark");
const RATE_HZ: u32 = 16_000;
const TRACK_SECS: f64 = 180.0;
/// Tracks are added this many at a time and their files then deleted, since all together would fill 13 GB.
const BATCH: u64 = 230;
const TRACKS: u64 = 2300;
/// How many queries are in the library and how many are not, for each of the 18 alterations.
const QUERIES: [u64; 2] = [16, 10];

pub fn identify(report: &mut Report, _: &Path, folder: &Path) -> io::Result<()> {
    let library = folder.join("library.db");
    let music = folder.join("music");
    let mut random = fastrand::Rng::with_seed(1);
    let name = library.to_str().expect("the target folder's path is text");
    let query = folder.join("query.mp3");
    let mut adding_secs = Vec::new();
    let mut query_secs = Vec::new();
    write_altered(&query, 7, 40.0, [1.1, 0.9])?;
    for first in (0..TRACKS).step_by(BATCH as usize) {
        fs::create_dir(&music)?;
        (first..first + BATCH)
            .try_for_each(|seed| write_wav(&music.join(format!("{seed}.wav")), &whole_track(seed)))?;
        adding_secs.push(add(&library, &music)?);
        fs::remove_dir_all(&music)?;
        let (secs, megabytes) = timed(EARMARK, &["identify", name], &query, &["--no-cache"])?;
        report.note(&format!("Identify: a query among {} tracks", first + BATCH), secs, "s");
        query_secs.push((secs, megabytes));
    }
    let (secs, megabytes) = query_secs[query_secs.len() - 1];
    report.check("Identify: a query", secs, 1.0, "s");
    report.check("Identify: a query, memory", megabytes, 1000.0, "MB");
    report.note("Identify: the library", fs::metadata(&library)?.len() as f64 / 1e6, "MB");
    report.note(
        "Identify: adding all, over real time",
        TRACKS as f64 * TRACK_SECS / adding_secs.iter().sum::<f64>(),
        "×",
    );
    accuracy(report, &library, folder, &mut random)?;
    broadcast(report, name, folder, &mut random)?;

    fs::create_dir(&music)?;
    for seed in TRACKS..TRACKS + 20 {
        write_wav(&folder.join("track.wav"), &whole_track(seed))?;
        let options = ["-ar", "44100", "-ac", "2", "-b:a", "192k", "-compression_level", "9"];
        corpus::ffmpeg(&[], &folder.join("track.wav"), &options, &music.join(format!("{seed}.mp3")))?;
    }
    let secs = add(&library, &music)?;
    report.check("Identify: adding an hour of stereo MP3 to it", secs, 3600.0 / 200.0, "s");
    Ok(())
}

/// The right answer to a query: its track's seed if that is in the library, and whether it is altered by 50%.
type Truth = (Vec<u64>, bool);

fn accuracy(report: &mut Report, library: &Path, folder: &Path, random: &mut fastrand::Rng) -> io::Result<()> {
    let queries = folder.join("queries");
    let mut truth = Vec::new();
    fs::create_dir(&queries)?;
    for factor in [1.1, 0.9, 1.2, 0.8, 1.5, 0.5] {
        for factors in [[factor, 1.0], [1.0, factor], [factor; 2]] {
            for is_known in (0..QUERIES[0] + QUERIES[1]).map(|number| number < QUERIES[0]) {
                let seed = if is_known { random.u64(..TRACKS) } else { random.u64(2 * TRACKS..) };
                write_altered(
                    &queries.join(format!("{}.mp3", truth.len())),
                    seed,
                    5.0 + 135.0 * random.f64(),
                    factors,
                )?;
                truth.push((Vec::from_iter(is_known.then_some(seed)), (factor - 1.0).abs() > 0.3));
            }
        }
    }
    let answers = plays(library, &queries)?;
    let wrong_percent = |counts: &dyn Fn(&Truth) -> bool| {
        let is_wrong = Vec::from_iter(
            truth
                .iter()
                .zip(&answers)
                .filter(|(query, _)| counts(query))
                .map(|((seeds, _), plays)| !plays.iter().map(|play| &play.0).eq(seeds)),
        );
        100.0 * is_wrong.iter().filter(|&&is_wrong| is_wrong).count() as f64 / is_wrong.len() as f64
    };
    report.check("Identify: wrong answers to ±20%", wrong_percent(&|query| !query.1), 2.0, "%");
    report.check("Identify: wrong answers at ±50%", wrong_percent(&|query| query.1), 7.0, "%");
    report.check("Identify: false alarms", wrong_percent(&|query| query.0.is_empty()), 1.2, "%");
    Ok(())
}

fn broadcast(report: &mut Report, library: &str, folder: &Path, random: &mut fastrand::Rng) -> io::Result<()> {
    let mut sound = Vec::new();
    let mut played = Vec::new();
    let path = folder.join("broadcast.mp3");
    while sound.len() < 3600 * RATE_HZ as usize {
        let seed = random.u64(..TRACKS) + if played.len() % 3 == 2 { TRACKS + 100 } else { 0 };
        let start_secs = sound.len() as f64 / f64::from(RATE_HZ);
        sound.extend(tune(seed, [0.0, TRACK_SECS], [(); 2].map(|()| 0.85 + 0.3 * random.f64()), RATE_HZ));
        played.push((seed, start_secs, (sound.len() as f64 / f64::from(RATE_HZ)).min(3600.0)));
    }
    sound.truncate(3600 * RATE_HZ as usize);
    sound.iter_mut().for_each(|sample| *sample += 0.05 * (random.f32() - 0.5));
    write_wav(&folder.join("broadcast.wav"), &sound)?;
    corpus::ffmpeg(
        &[],
        &folder.join("broadcast.wav"),
        &["-ar", "44100", "-b:a", "96k", "-compression_level", "9"],
        &path,
    )?;
    let (secs, megabytes) = timed(EARMARK, &["identify", library], &path, &["--no-cache"])?;
    report.check("Identify: an hour of broadcast", secs, 120.0, "s");
    report.check("Identify: an hour of broadcast, memory", megabytes, 1000.0, "MB");
    played.retain(|play| play.0 < TRACKS);
    let found = plays(library.as_ref(), &path)?.remove(0);
    report.check("Identify: the same hour again", timed(EARMARK, &["identify", library], &path, &[])?.0, 2.0, "s");
    let is_among = |play: &Play, all: &[Play]| {
        all.iter().any(|other| play.0 == other.0 && (play.1 - other.1).abs() < 2.0 && (play.2 - other.2).abs() < 2.0)
    };
    report.note("Identify: plays in it", played.len() as f64, "");
    report.note(
        "Identify: of those, not found to within 2 s",
        played.iter().filter(|play| !is_among(play, &found)).count() as f64,
        "",
    );
    report.note("Identify: others found", found.iter().filter(|play| !is_among(play, &played)).count() as f64, "");
    Ok(())
}

/// A play: its track's seed, and its start and end in seconds.
type Play = (u64, f64, f64);

/// The plays that `identify` finds in each recording at `path`.
fn plays(library: &Path, path: &Path) -> io::Result<Vec<Vec<Play>>> {
    let output = Command::new(EARMARK).args(["identify", "--format", "json"]).args([library, path]).output()?;
    let play = |segment: &serde_json::Value| {
        let seed = PathBuf::from(segment["reference"].as_str()?).file_stem()?.to_str()?.parse().ok()?;
        Some((seed, segment["start"].as_f64()?, segment["end"].as_f64()?))
    };
    let line = |line: &str| {
        serde_json::from_str::<serde_json::Value>(line).ok()?["segments"].as_array()?.iter().map(play).collect()
    };
    let lines: Option<_> = String::from_utf8_lossy(&output.stdout).lines().map(line).collect();
    lines.filter(|_| output.status.success()).ok_or_else(|| io::Error::other("identify failed"))
}

/// Adds the folder `music` to the library, and gives the seconds that it took.
fn add(library: &Path, music: &Path) -> io::Result<f64> {
    let start = Instant::now();
    let output = Command::new(EARMARK).args(["library", "add"]).args([library, music]).output()?;
    output.status.success().then(|| start.elapsed().as_secs_f64()).ok_or_else(|| io::Error::other("adding failed"))
}

fn whole_track(seed: u64) -> Vec<f32> {
    tune(seed, [0.0, TRACK_SECS], [1.0; 2], RATE_HZ)
}

/// Writes twenty seconds of a track, resampled and time-stretched by ffmpeg as a station would, then compressed and
/// encoded.
fn write_altered(path: &Path, seed: u64, from_secs: f64, [tempo, pitch]: [f64; 2]) -> io::Result<()> {
    let plain = path.with_extension("wav");
    write_wav(&plain, &tune(seed, [from_secs, from_secs + 20.0 * tempo], [1.0; 2], RATE_HZ))?;
    let filters = format!(
        "asetrate={},aresample=44100,atempo={},acompressor",
        (f64::from(RATE_HZ) * pitch).round(),
        tempo / pitch
    );
    corpus::ffmpeg(&[], &plain, &["-af", &filters, "-b:a", "96k", "-compression_level", "9"], path)?;
    fs::remove_file(plain)
}

fn write_wav(path: &Path, sound: &[f32]) -> io::Result<()> {
    let spec = hound::WavSpec {
        channels: 1,
        sample_rate: RATE_HZ,
        bits_per_sample: 16,
        sample_format: hound::SampleFormat::Int,
    };
    let mut writer = hound::WavWriter::create(path, spec).map_err(io::Error::other)?;
    let mut samples = writer.get_i16_writer(sound.len() as u32);
    sound.iter().for_each(|sample| samples.write_sample((sample * 3e4) as i16));
    samples.flush().and_then(|()| writer.finalize()).map_err(io::Error::other)
}
