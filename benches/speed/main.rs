//! Every figure in docs/methods/performance.md. Run it with scripts/bench.sh; a word after that picks the groups.

mod catalogue;
mod corpus;
mod identify;
mod measure;
mod models;

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};
use std::time::Instant;

use earmark_editor::bench::Window;
use measure::{PairedRun, Report, median, read_into_page_cache, timed, timed_once};
use symphonia::core::formats::TrackType;
use symphonia::core::io::MediaSourceStream;

const SEGMENT_FLAGS: [&str; 2] = ["--join", "--no-cache"];

fn segment_once(path: &Path) -> io::Result<(f64, f64)> {
    timed_once(env!("CARGO_BIN_EXE_earmark"), &["segment"], path, &SEGMENT_FLAGS)
}

fn decode_alone(path: &Path) -> symphonia::core::errors::Result<()> {
    let source = MediaSourceStream::new(Box::new(File::open(path)?), Default::default());
    let mut format =
        symphonia::default::get_probe().probe(&Default::default(), source, Default::default(), Default::default())?;
    let parameters = format
        .default_track(TrackType::Audio)
        .and_then(|track| track.codec_params.as_ref()?.audio())
        .expect("it is audio");
    let mut decoder = symphonia::default::get_codecs().make_audio_decoder(parameters, &Default::default())?;
    while let Some(packet) = format.next_packet()? {
        std::hint::black_box(decoder.decode(&packet)?);
    }
    Ok(())
}

/// The seconds that decoding `paths` takes on one thread. Memory is not measured.
fn decode_once(paths: &[PathBuf]) -> io::Result<(f64, f64)> {
    let start = Instant::now();
    paths.iter().try_for_each(|path| decode_alone(path)).map_err(io::Error::other)?;
    Ok((start.elapsed().as_secs_f64(), 0.0))
}

fn first_picture(report: &mut Report, name: &str, path: &Path) -> io::Result<()> {
    let (secs, _) =
        median(|| Ok((Window::open(path, tempfile::tempdir()?.path().to_owned()).first_picture().as_secs_f64(), 0.0)))?;
    report.check(&format!("First picture: {name}"), secs, 0.5, "s");
    Ok(())
}

fn length(report: &mut Report, hour: &Path, folder: &Path) -> io::Result<()> {
    let silencedetect =
        || timed_once("ffmpeg", &["-nostdin", "-i"], hour, &["-af", "silencedetect=-30dB:1", "-f", "null", "-"]);
    let run = PairedRun::median(|| segment_once(hour), silencedetect)?;
    report.note("One hour: ffmpeg silencedetect", run.baseline_secs, "s");
    report.note("One hour", run.secs, "s");
    report.check("One hour over silencedetect", run.ratio(), 0.6, "×");
    report.check("One hour: memory", run.megabytes, 150.0, "MB");
    let ten_hours = folder.join("ten hours.wav");
    corpus::write_wav(&ten_hours, 600, 2, 24)?;
    let hour_with_ten_cached = || read_into_page_cache(&ten_hours).and_then(|()| median(|| segment_once(hour)));
    let run = PairedRun::median(|| segment_once(&ten_hours), hour_with_ten_cached)?;
    report.check("Ten hours over one", run.ratio(), 11.0, "×");
    report.check("Ten hours: memory", run.megabytes, 300.0, "MB");
    first_picture(report, "ten hours of WAV", &ten_hours)
}

fn files(report: &mut Report, _: &Path, folder: &Path) -> io::Result<()> {
    let long = folder.join("long.wav");
    let card = folder.join("card");
    corpus::write_wav(&long, 1000, 1, 16)?;
    let (long_secs, _) = median(|| segment_once(&long))?;
    fs::remove_file(long)?;
    fs::create_dir(&card)?;
    (0..1000).try_for_each(|index| {
        corpus::write_wav(&card.join(format!("20260501_{:02}{:02}00.wav", index / 60, index % 60)), 1, 1, 16)
    })?;
    report.note("1,000 minutes in one file", long_secs, "s");
    report.check("1,000 files joined, over one file", median(|| segment_once(&card))?.0 / long_secs, 1.5, "×");
    let (apart_secs, _) = timed(env!("CARGO_BIN_EXE_earmark"), &["segment"], &card, &["--no-cache"])?;
    report.check("1,000 files apart, over one file", apart_secs / long_secs, 1.5, "×");
    first_picture(report, "1,000 files", &card)
}

fn codecs(report: &mut Report, hour: &Path, folder: &Path) -> io::Result<()> {
    for (name, options) in
        [("FLAC", &["-sample_fmt", "s16"][..]), ("MP3", &["-b:a", "128k", "-compression_level", "9"])]
    {
        let path = folder.join(format!("hour.{}", name.to_lowercase()));
        corpus::ffmpeg(&[], hour, options, &path)?;
        let run = PairedRun::median(|| segment_once(&path), || decode_once(std::slice::from_ref(&path)))?;
        report.note(&format!("An hour of {name}: decoding alone"), run.baseline_secs, "s");
        report.check(&format!("An hour of {name} over decoding alone"), run.ratio(), 1.3, "×");
        first_picture(report, &format!("an hour of {name}"), &path)?;
    }
    for (name, has_tag) in [("a day in one MP3", "1"), ("a day in one MP3 with no Xing tag", "0")] {
        let day = folder.join("day.mp3");
        corpus::ffmpeg(
            &["-stream_loop", "23"],
            &folder.join("hour.mp3"),
            &["-c", "copy", "-write_xing", has_tag],
            &day,
        )?;
        first_picture(report, name, &day)?;
        fs::remove_file(day)?;
    }
    Ok(())
}

/// Reads a size from the process's status, in megabytes: `VmHWM:` is its peak, and `VmRSS:` its present size.
fn memory_megabytes(name: &str) -> io::Result<f64> {
    let status = fs::read_to_string("/proc/self/status")?;
    let kilobytes =
        status.lines().find_map(|line| line.strip_prefix(name)?.trim().strip_suffix(" kB")?.parse::<f64>().ok());
    Ok(kilobytes.ok_or_else(|| io::Error::other(format!("no {name}")))? / 1000.0)
}

fn window(report: &mut Report, hour: &Path, folder: &Path) -> io::Result<()> {
    let day = folder.join("day");
    let cache = folder.join("cache");
    corpus::link_hours(hour, 24, &day)?;
    // Linux starts its count of peak memory afresh when 5 is written here.
    fs::write("/proc/self/clear_refs", "5")?;
    let mut window = Window::open(&day, cache.clone());
    report.check("First picture: a day of WAV", window.first_picture().as_secs_f64(), 0.5, "s");
    report.note("A day: analysed and drawn", window.complete().as_secs_f64(), "s");
    drop(window);
    let mut window = Window::open(&day, cache);
    report.check("A cached day: every segment and the final picture", window.complete().as_secs_f64(), 0.5, "s");
    let (steps, most_segments) = window.slider_steps(&["change", "adaptive"]);
    report.note("A day: most segments during the drags", most_segments as f64, "");
    report.check_frames("A day: slider step", steps, 16.0);
    report.check_frames("A day: from a slider step to its segments", window.slider_delays(), 50.0);
    report.check_frames("A day: frame while zooming", window.zoom_frames(), 8.0);
    report.check_frames("A day: key to sound", window.key_to_sound(), 100.0);
    report.check("A day: repaints when idle", window.idle_repaints() as f64, 0.0, "");
    report.check("A day: memory", memory_megabytes("VmHWM:")?, 600.0, "MB");
    Ok(())
}

fn review(report: &mut Report, hour: &Path, folder: &Path) -> io::Result<()> {
    let labels = folder.join("detections.csv");
    corpus::write_detections(&labels, 100_000, 3600.0)?;
    let mut window = Window::open(hour, folder.join("cache"));
    report.note("100,000 rows: imported", window.import(&labels).as_secs_f64(), "s");
    report.check_frames("100,000 rows: frame of the list", window.review_frames(false), 8.0);
    report.check_frames("100,000 rows: frame of the sheet", window.review_frames(true), 8.0);
    report.check("100,000 rows: a verdict is on disk", window.verdict_to_disk().as_secs_f64(), 1.0, "s");
    report.check_frames("100,000 rows: slider step", window.row_slider_steps(), 33.0);
    Ok(())
}

fn survey(report: &mut Report, _: &Path, folder: &Path) -> io::Result<()> {
    let (season, labels) = (folder.join("season"), folder.join("season.csv"));
    corpus::write_season(&season, &labels, 500_000)?;
    let mut window = Window::open(&season, folder.join("cache"));
    report.note("A season, 500,000 rows: imported", window.import(&labels).as_secs_f64(), "s");
    let [judging, applied] = window.verdicts_to_curve();
    report.check_frames("A season: a verdict moves its curve", judging, 100.0);
    report.check_frames("A season: the same with the thresholds applied", applied, 100.0);
    let (drawn, frames) = window.season();
    report.check("A season: its activity is drawn", drawn.as_secs_f64(), 1.0, "s");
    report.check_frames("A season: frame of the activity", frames, 8.0);
    Ok(())
}

fn highlights(report: &mut Report, hour: &Path, folder: &Path) -> io::Result<()> {
    let day = folder.join("day");
    corpus::link_hours(hour, 24, &day)?;
    let mut window = Window::open(&day, folder.join("cache"));
    report.note("A day: analysed", window.complete().as_secs_f64(), "s");
    let [first, all] = window.open_highlights();
    report.note("A day: then the first highlights", first.as_secs_f64(), "s");
    report.check("A day: then all the highlights", all.as_secs_f64(), 30.0, "s");
    Ok(())
}

fn sounds(report: &mut Report, hour: &Path, folder: &Path) -> io::Result<()> {
    let labels = folder.join("sounds.txt");
    let mut random = fastrand::Rng::with_seed(1);
    let row = |start_secs: f64| format!("{start_secs}\t{}\n", start_secs + 0.1 + 1.8 * random.f64());
    fs::write(&labels, (0..20_000).map(|number| f64::from(number) * 0.1799).map(row).collect::<String>())?;
    let mut window = Window::open(hour, folder.join("cache"));
    window.import(&labels);
    fs::write("/proc/self/clear_refs", "5")?;
    let before_megabytes = memory_megabytes("VmRSS:")?;
    let [described, mapped] = window.open_groups();
    report.note("20,000 segments: described", described.as_secs_f64(), "s");
    report.check("20,000 segments: then grouped and mapped", mapped.as_secs_f64(), 10.0, "s");
    report.check_frames("20,000 segments: step of the slider", window.group_steps(), 100.0);
    report.check("20,000 segments: more memory", memory_megabytes("VmHWM:")? - before_megabytes, 300.0, "MB");
    Ok(())
}

fn isolate(report: &mut Report, hour: &Path, folder: &Path) -> io::Result<()> {
    let labels = folder.join("clip.txt");
    let [labels_text, out] = [&labels, &folder.join("clips")].map(|path| path.to_string_lossy().into_owned());
    let extract = |rows: String| {
        fs::write(&labels, rows)?;
        let flags = ["--labels", &labels_text, "--isolate", "--pad", "0", "--no-cache", "--out", &out];
        timed(env!("CARGO_BIN_EXE_earmark"), &["extract"], hour, &flags)
    };
    let (_, minute_megabytes) = extract("0\t60\n".to_owned())?;
    let (secs, megabytes) = extract("0\t1200\n".to_owned())?;
    report.check("Isolating one clip of 20 minutes, for each 100 s", secs / 12.0, 1.0, "s");
    report.note("Isolating one clip of 20 minutes: memory", megabytes, "MB");
    report.check("The same over a clip of one minute", megabytes / minute_megabytes, 1.2, "×");
    let (secs, _) = extract((1..=50).map(|clip| format!("{}\t{}\n", 20 * clip, 20 * clip + 5)).collect())?;
    report.note("Isolating 50 clips of 5 s, for each 100 s", secs / 2.5, "s");
    Ok(())
}

fn chorus(report: &mut Report, _: &Path, folder: &Path) -> io::Result<()> {
    let hour = folder.join("chorus.wav");
    corpus::write_chorus(&hour, 60)?;
    let as_boxes =
        || timed_once(env!("CARGO_BIN_EXE_earmark"), &["segment"], &hour, &["--preset", "chorus", "--no-cache"]);
    let run = PairedRun::median(as_boxes, || segment_once(&hour))?;
    report.note("An hour of chorus as boxes", run.secs, "s");
    report.check("An hour as boxes over the default preset", run.ratio(), 3.0, "×");
    report.check("An hour as boxes: memory", run.megabytes, 200.0, "MB");
    let hours = folder.join("six hours");
    corpus::link_hours(&hour, 6, &hours)?;
    let mut window = Window::open(&hours, folder.join("cache"));
    let (steps, most_boxes) = window.slider_steps(&["chorus"]);
    report.note("Six hours: most boxes during the drags", most_boxes as f64, "");
    report.check_frames("Six hours of boxes: slider step", steps, 16.0);
    report.check_frames("Six hours of boxes: from a slider step to its boxes", window.slider_delays(), 50.0);
    Ok(())
}

fn find(report: &mut Report, _: &Path, folder: &Path) -> io::Result<()> {
    let hour = folder.join("chorus.wav");
    let examples = corpus::write_chorus(&hour, 60)?;
    let mut window = Window::open(&hour, folder.join("cache"));
    window.find(&examples);
    report.check_frames("An hour: from a verdict to the new order", window.verdicts_to_order(), 300.0);
    let day = folder.join("day");
    corpus::link_hours(&hour, 24, &day)?;
    let mut window = Window::open(&day, folder.join("cache"));
    let ([first, all], finds) = window.find(&examples);
    report.note("A cached day: first finds on show", first.as_secs_f64(), "s");
    report.check("A cached day: searched", all.as_secs_f64(), 20.0, "s");
    report.note("A cached day: finds", finds as f64, "");
    report.check_frames("A day: from a verdict to the new order", window.verdicts_to_order(), 2000.0);
    Ok(())
}

fn songs(report: &mut Report, _: &Path, folder: &Path) -> io::Result<()> {
    let concert = folder.join("concert.wav");
    corpus::write_concert(&concert, 120)?;
    let (secs, megabytes) = timed(env!("CARGO_BIN_EXE_earmark"), &["songs"], &concert, &["--no-cache"])?;
    report.check("Songs of two hours", secs, 15.0, "s");
    report.check("Songs of two hours: memory", megabytes, 300.0, "MB");
    let (secs, megabytes) = timed(env!("CARGO_BIN_EXE_earmark"), &["songs"], &concert, &["--method", "cqt"])?;
    report.note("The same by the published method", secs, "s");
    report.note("The same by the published method: memory", megabytes, "MB");
    Ok(())
}

fn takes(report: &mut Report, _: &Path, folder: &Path) -> io::Result<()> {
    let sync = |path: &Path| timed_once(env!("CARGO_BIN_EXE_earmark"), &["takes"], path, &["--no-cache"]);
    let [few, many, coded] = ["few", "many", "coded"].map(|name| folder.join(name));
    corpus::write_takes(&few, 10)?;
    corpus::write_takes(&many, 100)?;
    let run = PairedRun::median(|| sync(&many), || sync(&few))?;
    let table = Command::new(env!("CARGO_BIN_EXE_earmark")).args(["takes", "--no-cache"]).arg(&many).output()?.stdout;
    let complete_groups = String::from_utf8_lossy(&table).lines().filter(|line| line.contains(": 5 takes")).count();
    report.check("Takes: events of 100 that are not a group of five", 100.0 - complete_groups as f64, 0.0, "");
    report.note("Takes: 500 clips", run.secs, "s");
    report.check("Takes: 500 clips over 50", run.ratio(), 12.0, "×");
    report.check("Takes: 500 clips, memory", run.megabytes, 1000.0, "MB");
    fs::create_dir(&coded)?;
    let paths: Vec<_> = (0..15).map(|clip| coded.join(format!("{clip}.mp3"))).collect();
    for (clip, path) in paths.iter().enumerate() {
        corpus::ffmpeg(
            &[],
            &few.join(format!("{clip}.wav")),
            &["-ar", "44100", "-b:a", "128k", "-compression_level", "9"],
            path,
        )?;
    }
    let run = PairedRun::median(|| sync(&coded), || decode_once(&paths))?;
    report.check("Takes: MP3s over decoding alone", run.ratio(), 2.0, "×");
    Ok(())
}

type Group = fn(&mut Report, &Path, &Path) -> io::Result<()>;

fn main() -> io::Result<ExitCode> {
    let chosen: Vec<String> = std::env::args().skip(1).filter(|word| !word.starts_with('-')).collect();
    let groups: [(&str, Group); _] = [
        ("window", window),
        ("review", review),
        ("survey", survey),
        ("catalogue", catalogue::catalogue),
        ("highlights", highlights),
        ("sounds", sounds),
        ("isolate", isolate),
        ("chorus", chorus),
        ("find", find),
        ("models", models::models),
        ("songs", songs),
        ("takes", takes),
        ("identify", identify::identify),
        ("length", length),
        ("files", files),
        ("codecs", codecs),
    ];
    let names = groups.map(|(name, _)| name);
    if let Some(unknown) = chosen.iter().find(|word| !names.contains(&word.as_str())) {
        eprintln!("There is no group named {unknown}. The groups are {}.", names.join(", "));
        return Ok(ExitCode::FAILURE);
    }
    let mut report = Report::default();
    let folder = tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR"))?;
    let hour = folder.path().join("hour.wav");
    corpus::write_wav(&hour, 60, 2, 24)?;
    for (_, run) in groups.into_iter().filter(|(name, _)| chosen.is_empty() || chosen.iter().any(|word| word == name)) {
        run(&mut report, &hour, tempfile::tempdir_in(&folder)?.path())?;
    }
    Ok(if report.misses == 0 { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}
