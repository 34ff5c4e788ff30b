//! The formats that only an installed ffmpeg decodes.

use std::fs;

use crate::sandbox::{Sandbox, scene};

fn encode(sandbox: &Sandbox, options: &str, name: &str) {
    let made = sandbox.run_script(&format!("ffmpeg -v error -i scene.wav {options} 'file:{name}'"));
    assert_eq!(made.code, 0, "{}", made.err);
}

fn cache_bytes(sandbox: &Sandbox) -> u64 {
    let files = fs::read_dir(sandbox.path("cache"))
        .into_iter()
        .flatten()
        .flat_map(|entry| fs::read_dir(entry.unwrap().path()).unwrap());
    files.map(|file| file.unwrap().metadata().unwrap().len()).sum()
}

#[test]
fn without_it_the_format_is_named_with_the_remedy() {
    let sandbox = Sandbox::new();
    fs::create_dir(sandbox.path("card")).unwrap();
    sandbox.write("card/ac3.mp4", include_bytes!("../fixtures/ac3.mp4"));
    sandbox.write("card/surround.m4a", include_bytes!("../fixtures/surround.m4a"));
    sandbox.write("card/no-extension", "wvpk and so on");
    let mut gsm = fs::read(sandbox.path("scene.wav")).unwrap();
    gsm[20..22].copy_from_slice(&[0x31, 0]);
    sandbox.write("card/gsm.wav", gsm);
    sandbox.write("card/camera.avi", "RIFF    AVI LIST");
    let outcome = sandbox
        .run_with("segment card scene.wav --format json", |command| command.env("EARMARK_FFMPEG", "./not-there"));
    assert!(outcome.code == 1 && outcome.starts() == [2.0, 7.0]);
    for format in ["AC-3", "AAC with more than two channels", "WavPack", "GSM in WAV", "AVI"] {
        let message = format!("it is {format}, which Earmark cannot decode by itself; installing ffmpeg will do");
        assert!(outcome.err.contains(&message), "{}", outcome.err);
    }
}

#[test]
#[ignore = "needs ffmpeg"]
fn each_format_is_read_on_time_whatever_it_is_called() {
    let sandbox = Sandbox::new();
    let video = "-f lavfi -i color=s=16x16:d=12:r=25 -map 1:v -map 0:a";
    for (options, name) in [
        ("-ar 44100 -b:a 192k", "memo.wma"),
        ("-ar 48000 -c:a ac3", "surround.mp4"),
        ("-c:a libmp3lame", "mp3-inside.wav"),
        (&format!("{video} -c:v mjpeg -c:a pcm_s16le"), "trail.AVI"),
        (&format!("{video} -c:v mpeg2video -ar 48000 -c:a ac3 -f mpegts"), "camcorder.MTS"),
        ("-ar 16000 -c:a libspeex", "memo.spx"),
        ("-ac 4 -c:a pcm_s24be", "four-channels.mov"),
        // ffmpeg would take this name for one of its protocols. Windows allows no such name.
        ("-f wv", if cfg!(windows) { "x.wv" } else { "concat:scene.wav|x.wv" }),
    ] {
        encode(&sandbox, options, name);
        let outcome = sandbox.run(&format!("segment {name} --format json"));
        // An encoder may start with a click of its own.
        let starts = Vec::from_iter(outcome.starts().into_iter().filter(|&secs| secs > 0.0));
        let is_on_time = starts.len() == 2 && (starts[0] - 2.0).abs() < 0.11 && (starts[1] - 7.0).abs() < 0.11;
        assert!(is_on_time && outcome.err.is_empty(), "{name}: {starts:?} {}", outcome.err);
    }
}

#[test]
#[ignore = "needs ffmpeg"]
fn a_lossless_file_gives_its_very_samples_and_is_decoded_once() {
    let sandbox = Sandbox::new();
    encode(&sandbox, "", "scene.wv");
    sandbox.write("all.txt", "0\t12\n");
    assert_eq!(sandbox.run("info scene.wv").code, 0);
    let outcome =
        sandbox.run_script("EARMARK_FFMPEG=./not-there earmark extract scene.wv --labels all.txt --name all --out out");
    assert_eq!(outcome.code, 0, "{}", outcome.err);
    let clip = hound::WavReader::open(sandbox.path("out/all.wav")).unwrap();
    // Some versions of ffmpeg write 24 bits into WavPack as 32.
    let extra_bits = clip.spec().bits_per_sample - 24;
    assert!(clip.into_samples::<i32>().map(|sample| sample.unwrap() >> extra_bits).eq(scene()));
}

#[test]
#[ignore = "needs ffmpeg"]
fn decoding_keeps_to_the_caches_cap() {
    let sandbox = Sandbox::new();
    encode(&sandbox, "", "a.wv");
    encode(&sandbox, "-af volume=0.9 -sample_fmt s32p", "b.wv");
    encode(&sandbox, "-ar 48000 -sample_fmt fltp", "large.wv");
    let run = |arguments: &str| {
        sandbox.run_script(&format!("mkdir -p tmp; TMPDIR=tmp EARMARK_CACHE_MB=2 earmark {arguments}"))
    };
    let too_large = run("segment large.wv");
    assert!(too_large.code == 1 && too_large.err.contains("large.wv: decoded, it does not fit in the cache of 2 MB"));
    let one_by_one = run("segment a.wv b.wv --format json");
    assert!(
        one_by_one.code == 0 && one_by_one.json().len() == 2 && cache_bytes(&sandbox) <= 2_000_000,
        "{}",
        one_by_one.err
    );
    fs::remove_dir_all(sandbox.path("cache")).unwrap();
    assert_eq!(run("segment a.wv --no-cache --format json").starts(), [2.0, 7.0]);
    assert!(cache_bytes(&sandbox) == 0 && sandbox.names_in("tmp").is_empty());
}

#[test]
#[ignore = "needs ffmpeg"]
fn a_playlist_under_a_recordings_name_is_not_followed() {
    let sandbox = Sandbox::new();
    sandbox.write("list.avi", "ffconcat version 1.0\nfile scene.wav\n");
    let outcome = sandbox.run("segment list.avi");
    assert!(outcome.code == 1 && outcome.err.contains("list.avi: ffmpeg cannot decode it"), "{}", outcome.err);
}

/// The samples of all of `name`, in 24 bits, and what Earmark said of it.
fn all_samples(sandbox: &Sandbox, name: &str) -> (hound::WavSpec, Vec<i32>, String) {
    sandbox.write("all.txt", "0\t12\n");
    let outcome = sandbox.run(&format!("extract {name} --labels all.txt --name all --bits 24 --out {name}-out"));
    assert_eq!(outcome.code, 0, "{name}: {}", outcome.err);
    let clip = hound::WavReader::open(sandbox.path(&format!("{name}-out/all.wav"))).unwrap();
    (clip.spec(), clip.into_samples().map(Result::unwrap).collect(), outcome.err)
}

#[test]
#[ignore = "needs ffmpeg"]
fn damage_in_the_middle_costs_only_its_own_stretch_and_is_measured() {
    let sandbox = Sandbox::new();
    let damaged = |options: &str, name: &str| {
        encode(&sandbox, options, name);
        let mut bytes = fs::read(sandbox.path(name)).unwrap();
        let twentieth = bytes.len() / 20;
        bytes[8 * twentieth..10 * twentieth].fill(0);
        sandbox.write(name, bytes);
        all_samples(&sandbox, name)
    };
    for (options, name) in [("", "a.wv"), ("-ac 2", "a.tta")] {
        let (_, samples, said) = damaged(options, name);
        // Samples that are stored in 32 bits get dither.
        let is_as_recorded = |(sample, recorded): (&i32, i32)| (sample - recorded).abs() <= 1;
        let lost =
            Vec::from_iter(samples.iter().zip(scene()).filter(|&pair| !is_as_recorded(pair)).map(|pair| pair.0.abs()));
        assert!(samples.len() == scene().len() && lost.len() < samples.len() / 3, "{name}: {}", lost.len());
        assert!(
            lost.iter().all(|&sample| sample <= 1) && said.contains(" s of it is lost, and is read as silence"),
            "{name}: {said}"
        );
    }
    let (.., said) = damaged("-c:a pcm_s16le", "a.avi");
    assert!(said.contains(" s shorter than the file"), "{said}");
    let (.., said) = damaged("-ar 48000", "a.ac3");
    assert!(said.contains(" s is missing, so what follows the damage comes early"), "{said}");
}

#[test]
#[ignore = "needs ffmpeg"]
fn nine_channels_and_the_highest_rates_come_through() {
    let sandbox = Sandbox::new();
    let nine = "-af 'aeval=0|0|0|0|0|0|0|0|val(1):c=FL+FR+FC+LFE+BL+BR+SL+SR+TC'";
    for (options, name, channels, rate_hz) in [
        (format!("{nine} -sample_fmt s16"), "nine.tta", 9, 16_000),
        (format!("{nine} -c:a pcm_s24le"), "nine.avi", 9, 16_000),
        ("-t 1 -ar 768000 -sample_fmt s16p".to_owned(), "fast.wv", 2, 768_000),
    ] {
        encode(&sandbox, &options, name);
        let (spec, samples, said) = all_samples(&sandbox, name);
        assert!((spec.channels, spec.sample_rate) == (channels, rate_hz) && !said.contains("damage"), "{name}: {said}");
        let last_channel = samples.iter().skip(8).step_by(9).zip(scene().into_iter().skip(1).step_by(2));
        assert!(channels != 9 || last_channel.into_iter().all(|(sample, recorded)| (sample - recorded).abs() <= 256));
    }
}

#[test]
#[ignore = "needs ffmpeg"]
fn a_file_that_was_cut_from_a_longer_one_is_not_damaged() {
    let sandbox = Sandbox::new();
    for (options, whole, part) in [("", "whole.wv", "part.wv"), ("-ar 48000", "whole.ac3", "part.mka")] {
        encode(&sandbox, options, whole);
        assert_eq!(sandbox.run_script(&format!("ffmpeg -v error -ss 5 -i {whole} -c copy -copyts {part}")).code, 0);
        let outcome = sandbox.run(&format!("info {part} --format json"));
        assert!(
            outcome.json()[0]["duration"].as_f64().unwrap() < 9.0 && outcome.err.is_empty(),
            "{}{}",
            outcome.out,
            outcome.err
        );
    }
}
