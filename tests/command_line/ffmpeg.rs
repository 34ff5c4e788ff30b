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
