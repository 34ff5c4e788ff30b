//! The binary, called as a script would call it.

mod archive;
mod chorus;
mod ffmpeg;
mod folders;
mod identify;
mod library;
mod models;
mod presets;
mod projects;
mod sandbox;
#[cfg(unix)]
mod signals;
mod survey;
mod views;
#[cfg(windows)]
mod windows;

use std::fs;
use std::process::Command;

use sandbox::{RATE_HZ, Sandbox, scene};

fn time_reference(wav: &[u8]) -> u64 {
    let bext = wav.windows(4).position(|id| id == b"bext").unwrap() + 8;
    u64::from_le_bytes(wav[bext + 338..bext + 346].try_into().unwrap())
}

#[test]
fn info_gives_the_true_length_and_says_what_was_wrong() {
    let sandbox = Sandbox::new();
    let whole = fs::read(sandbox.path("scene.wav")).unwrap();
    sandbox.write("cut.wav", &whole[..whole.len() - 6 * RATE_HZ]);
    let outcome = sandbox.run("info scene.wav cut.wav --format json");
    let [scene, cut] = &outcome.json()[..] else { panic!("{}", outcome.out) };
    assert_eq!(
        (&scene["file"], &scene["duration"], &scene["sample_rate"], &scene["channels"]),
        (&"scene.wav".into(), &12.0.into(), &RATE_HZ.into(), &2.into())
    );
    assert_eq!((scene["warnings"].as_array().unwrap().len(), &cut["duration"]), (0, &11.0.into()));
    assert!(
        cut["warnings"][0].as_str().unwrap().contains("cut off")
            && outcome.err.contains("cut.wav")
            && outcome.code == 0
    );
    assert!(sandbox.run("info scene.wav").out.contains("WAV, 24-bit"));
}

#[test]
fn segment_follows_its_flags() {
    let sandbox = Sandbox::new();
    let starts = |flags: &str| sandbox.run(&format!("segment scene.wav --format json{flags}")).starts();
    assert_eq!(starts(" --no-cache"), [2.0, 7.0]);
    assert!(!sandbox.path("cache").exists());
    assert_eq!([starts(""), starts("")], [[2.0, 7.0]; 2]);
    assert_eq!(sandbox.names_in("cache").len(), 1);
    assert_eq!(
        [starts(" --top 1"), starts(" --kernel 6"), starts(" --channels 1"), starts(" --detector change")],
        [[7.0], [2.0], [2.0], [7.0]]
    );
    assert!(starts(" --threshold 0.5 --kernel 0").len() > 2);
}

#[test]
fn every_format_says_the_same() {
    let sandbox = Sandbox::new();
    let table = sandbox.run("segment scene.wav");
    assert!(table.out.starts_with("scene.wav: 2 segments") && table.out.lines().count() == 4 && table.err.is_empty());
    sandbox.write("labels.txt", sandbox.run("segment scene.wav --format audacity").out);
    assert_eq!(sandbox.run("segment scene.wav --labels labels.txt --format json").starts(), [2.0, 7.0]);
    let csv = sandbox.run("segment scene.wav scene.wav --format csv").out;
    let starts: Vec<f64> =
        csv.lines().skip(1).map(|line| line.split(',').nth(1).unwrap().parse::<f64>().unwrap().round()).collect();
    assert!(csv.starts_with("file,start,end,") && starts == [2.0, 7.0, 2.0, 7.0]);
}

#[test]
fn a_label_file_is_converted_through_every_format() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "labels",
        "Start (s);End (s);Common name;Confidence;Verdict\n2;5;owl;0,9;\n4;7;fox;0,25;unsure\n8;9;wind;0,1;rejected\n",
    );
    let convert =
        |from: &str, format: &str| sandbox.run(&format!("segment scene.wav --labels {from} --format {format}"));
    for format in ["audacity", "raven", "reaper", "sonic-visualiser", "cue", "csv", "json"] {
        sandbox.write("converted", convert("labels", format).out);
        let back = convert("converted", "json");
        let fox = &back.json()[0]["segments"][1];
        assert!(
            back.starts()[..2] == [2.0, 4.0] && fox["end"] == 7.0 && fox["label"] == "fox" && back.err.is_empty(),
            "{format}"
        );
        let holds_all = ["raven", "csv", "json"].contains(&format);
        assert_eq!((fox["columns"]["Confidence"] == "0.25", fox["verdict"] == "unsure"), (holds_all, true), "{format}");
        assert_eq!(back.starts().len(), 2 + usize::from(holds_all), "a rejected row goes only where it can say so");
    }
    let mut copy = Command::new(env!("CARGO_BIN_EXE_earmark"));
    copy.args("segment scene.wav --labels labels --no-cache --format wav".split(' ')).current_dir(&sandbox.0);
    sandbox.write("marked.wav", copy.output().unwrap().stdout);
    assert_eq!(sandbox.run("segment marked.wav --labels marked.wav --format json").starts(), [2.0, 4.0]);

    let flags =
        "--attack 0 --release 1 --rate 8000 --normalise -3 --fade 0.01 --clip-format flac --name {label} --manifest";
    assert!(
        sandbox
            .run(&format!("extract scene.wav --labels labels --out out {flags}"))
            .err
            .contains("Left out 1 rejected")
    );
    assert_eq!(sandbox.names_in("out"), ["fox.flac", "fox.png", "index.html", "manifest.csv", "owl.flac", "owl.png"]);
    let info = &sandbox.run("info out/owl.flac --format json").json()[0];
    assert_eq!((&info["duration"], &info["sample_rate"]), (&4.0.into(), &8000.into()));
}

#[test]
fn extract_writes_the_exact_samples_and_replaces_nothing() {
    let sandbox = Sandbox::new();
    let before = fs::read(sandbox.path("scene.wav")).unwrap();
    sandbox.write("labels.txt", "0.25\t1\n3\t3.5\n11.5\t12\n");
    assert_eq!(sandbox.run("extract scene.wav --labels labels.txt --out out").code, 0);
    let clips =
        [("scene_001_0h00m00s", 0.0, 1.5), ("scene_002_0h00m03s", 2.5, 4.0), ("scene_003_0h00m11s", 11.0, 12.0)];
    let page = fs::read_to_string(sandbox.path("out/index.html")).unwrap();
    for (stem, start_secs, end_secs) in clips {
        let path = sandbox.path(&format!("out/{stem}.wav"));
        let [start, end] = [start_secs, end_secs].map(|secs| (secs * RATE_HZ as f64) as usize);
        let clip = hound::WavReader::open(&path).unwrap();
        assert_eq!((clip.spec().bits_per_sample, clip.spec().channels), (24, 2));
        assert!(
            clip.into_samples::<i32>().map(Result::unwrap).eq(scene()[2 * start..2 * end].iter().copied()),
            "{stem}"
        );
        assert_eq!(time_reference(&fs::read(&path).unwrap()), start as u64);
        assert_eq!(image::image_dimensions(path.with_extension("png")).unwrap(), (720, 270));
        assert!(page.contains(&format!("src=\"{stem}.wav\"")) && page.contains(&format!("src=\"{stem}.png\"")));
    }
    assert!(page.contains("0:03.00 – 0:03.50") && sandbox.names_in("out").len() == 7);
    assert!(sandbox.run("extract scene.wav --labels labels.txt --out out").err.contains("index-2.html"));
    assert_eq!(
        (sandbox.names_in("out").len(), fs::read_to_string(sandbox.path("out/index.html")).unwrap()),
        (14, page)
    );
    assert!(fs::read(sandbox.path("scene.wav")).unwrap() == before);
}

#[test]
fn a_clip_carries_its_time_of_day_past_midnight_and_into_its_own_clips() {
    let sandbox = Sandbox::new();
    sandbox.write_wav("20231231_235955.wav", &scene());
    sandbox.write("labels.txt", "7\t11\n");
    sandbox.run("extract 20231231_235955.wav --labels labels.txt --pad 0 --out out");
    let clip = "out/20231231_235955_001_0h00m07s.wav";
    assert_eq!(time_reference(&fs::read(sandbox.path(clip)).unwrap()), 2 * RATE_HZ as u64);
    assert_eq!(sandbox.run(&format!("info {clip} --format json")).json()[0]["clock"], "2024-01-01T00:00:02.000");
    sandbox.write("labels.txt", "1\t2\n");
    sandbox.run(&format!("extract {clip} --labels labels.txt --pad 0 --out again"));
    assert_eq!(
        time_reference(&fs::read(sandbox.path("again").join(&sandbox.names_in("again")[1])).unwrap()),
        3 * RATE_HZ as u64
    );
}

#[test]
fn a_clip_of_a_time_expanded_file_is_stamped_at_the_stored_rate() {
    let sandbox = Sandbox::new();
    let guano = b"guan\x38\0\0\0GUANO|Version: 1.0\nTimestamp: 2024-05-01T21:00:00\nTE:10\n";
    sandbox.write("bat.wav", [&fs::read(sandbox.path("scene.wav")).unwrap()[..], guano].concat());
    // Audacity plays the file ten times slower, and so counts its times.
    sandbox.write("labels.txt", "5\t10\n");
    sandbox.run("extract bat.wav --labels labels.txt --pad 0 --out out");
    let clip = "out/bat_001_0h00m00s.wav";
    assert_eq!(time_reference(&fs::read(sandbox.path(clip)).unwrap()), (21 * 3600 * RATE_HZ + RATE_HZ / 2) as u64);
    let info = &sandbox.run(&format!("info {clip} --format json")).json()[0];
    assert_eq!((&info["duration"], &info["clock"]), (&0.5.into(), &"2024-05-01T21:00:00.500".into()));
}

#[test]
fn a_label_stays_text_everywhere() {
    let sandbox = Sandbox::new();
    sandbox.write("labels.txt", "1\t2\t../x\n3\t4\t=SUM(A1)\n5\t6\t<script>alert(\"a\")</script>\n99\t100\n");
    let outcome = sandbox.run("extract scene.wav --labels labels.txt --out out --format csv");
    assert!(outcome.out.contains(",'=SUM(A1),") && outcome.err.contains("no sound to export for the label at 1:39"));
    let wavs: Vec<_> = sandbox.names_in("out").into_iter().filter(|name| name.ends_with(".wav")).collect();
    assert_eq!(
        wavs,
        ["scene_001_0h00m01s_x.wav", "scene_002_0h00m03s_SUM-A1.wav", "scene_003_0h00m05s_script-alert-a-script.wav"]
    );
    let page = fs::read_to_string(sandbox.path("out/index.html")).unwrap();
    assert!(page.contains("&lt;script&gt;") && !page.contains("<script"));
}

#[test]
fn join_makes_one_timeline_and_an_unreadable_file_stops_nothing() {
    let sandbox = Sandbox::new();
    let samples = scene();
    let (first, second) = samples.split_at(2 * (7 * RATE_HZ + RATE_HZ / 4));
    sandbox.write_wav("card/part 9.wav", first);
    sandbox.write_wav("card/part 10.wav", second);
    sandbox.write("card/11.wav", "");
    let apart = sandbox.run("segment card --format json");
    assert_eq!((apart.code, apart.json().len()), (1, 2));
    let joined = sandbox.run("extract card --join --top 1 --pad 0 --out out --format json");
    assert!(joined.code == 1 && joined.err.contains("11.wav: the file is empty") && joined.starts() == [7.0]);
    let segment = &joined.json()[0]["segments"][0];
    let [start, end] = ["start", "end"].map(|edge| (segment[edge].as_f64().unwrap() * RATE_HZ as f64).round() as usize);
    let clip = hound::WavReader::open(sandbox.path("out/part-9_001_0h00m06s.wav")).unwrap();
    assert!(
        2 * end > first.len()
            && clip.into_samples::<i32>().map(Result::unwrap).eq(samples[2 * start..2 * end].iter().copied())
    );
}

#[test]
fn bad_input_is_named_with_its_cause_and_odd_input_gives_a_result() {
    let sandbox = Sandbox::new();
    sandbox.write("empty.wav", "");
    sandbox.write("notes.wav", "wind from the west");
    fs::create_dir(sandbox.path("bare")).unwrap();
    for (call, message) in [
        ("segment missing.wav", "missing.wav: "),
        ("info empty.wav", "empty.wav: the file is empty"),
        ("extract notes.wav --out out", "notes.wav: it is not audio"),
        ("segment bare", "bare: there are no audio files"),
        ("segment scene.wav --channels 3", "scene.wav: it has 2 channels"),
        ("segment scene.wav --labels notes.wav", "notes.wav: line 1"),
        ("segment scene.wav --labels scene.wav", "scene.wav: it is a WAV file with no markers"),
        ("extract scene.wav --out notes.wav", "notes.wav: it is a file"),
    ] {
        let outcome = sandbox.run(call);
        assert!(
            outcome.code == 1 && outcome.err.contains(message) && outcome.out.is_empty(),
            "{call}: {}",
            outcome.err
        );
    }
    assert!(!sandbox.path("out").exists());
    sandbox.write_wav("silent.wav", &vec![0; 4 * RATE_HZ]);
    sandbox.write_wav("tiny.wav", &[5, 5]);
    for call in ["silent.wav", "tiny.wav", "silent.wav --detector change", "tiny.wav --detector change"] {
        let outcome = sandbox.run(&format!("extract {call} --out out --format json"));
        assert!(outcome.code == 0 && outcome.starts().is_empty(), "{call}");
    }
}

#[test]
fn a_usage_error_exits_with_two() {
    let sandbox = Sandbox::new();
    assert_eq!(sandbox.run("segmnt scene.wav").code, 2);
    for call in [
        "",
        " scene.wav --threshold -1",
        " scene.wav --kernel nan",
        " scene.wav --top 0",
        " scene.wav --detector magic",
        " scene.wav scene.wav --format audacity",
        " scene.wav --labels x --top 1",
    ] {
        assert_eq!(sandbox.run(&format!("segment{call}")).code, 2, "{call}");
    }
}

#[cfg(target_os = "linux")]
#[test]
fn without_a_display_the_editor_says_so() {
    let outcome = Sandbox::new().run("scene.wav");
    assert!(outcome.code == 1 && outcome.err.contains("the window could not be opened"), "{}", outcome.err);
}

#[test]
fn flags_override_the_preset_and_wrong_ones_are_refused() {
    let sandbox = Sandbox::new();
    let starts = |flags: &str| sandbox.run(&format!("segment scene.wav --format json {flags}")).starts();
    assert_eq!(starts("--preset calls"), [2.0, 7.0]);
    assert_eq!(starts("--preset calls --kernel 6"), [2.0]);
    assert_eq!(starts("--trim 3"), [7.0]);
    assert_eq!(starts("--leave-out 0:06- --band 1k-4k"), [2.0]);
    assert_eq!(starts("--detector change --rule largest --threshold 1 --trim 1").len(), 1);
    assert_eq!(starts("--detector picture --pixels sobel --level 40 --top 1"), [7.0]);
    let line = &sandbox.run("segment scene.wav --format json --preset beats").json()[0];
    assert!(line["beats"][0] == line["segments"][0]["start"] && line["tempo_bpm"].is_null());
    assert!(line["segments"][0]["high_hz"].as_f64() > line["segments"][0]["low_hz"].as_f64());
    for (flags, code, cause) in [
        ("--preset birds", 2, "there are auto, soundscape, calls"),
        ("--rule largest", 2, "does not apply to the adaptive"),
        ("--band 9-3", 2, "from a lower frequency"),
        ("--shortest 3 --longest 2", 2, "must not be shorter"),
        ("--preset bats", 1, "scene.wav: it holds nothing over 8 kHz"),
    ] {
        let outcome = sandbox.run(&format!("segment scene.wav {flags}"));
        assert!(outcome.code == code && outcome.err.contains(cause), "{flags}: {}", outcome.err);
    }
}

// On Windows no variable keeps the preset out of the real settings folder.
#[cfg(unix)]
#[test]
fn fit_improves_the_score_and_its_preset_reproduces_it() {
    let sandbox = Sandbox::new();
    sandbox.write("loud.txt", "7\t7.5\tloud\n");
    let run =
        |call: &str| sandbox.run(&format!("{call} scene.wav --reference loud.txt --format json")).json().remove(0);
    let before = run("score");
    assert_eq!((&before["hits"], &before["false_alarms"], &before["precision"]), (&1.into(), &1.into(), &0.5.into()));
    let fit = run("fit --save Loud");
    assert_eq!((&fit["before"]["f1"], &fit["after"]["f1"]), (&before["f1"], &1.0.into()));
    let flags =
        format!("--threshold {} --kernel {} --band {}", fit["threshold"], fit["kernel"], fit["band"].as_str().unwrap());
    for call in ["score --preset loud".to_owned(), format!("score {flags}")] {
        assert_eq!(run(&call)["end_error"], fit["after"]["end_error"]);
    }
    assert_eq!(run("score --labels loud.txt")["start_error"], 0.0);
    assert_eq!(run("score --labels loud.txt")["specificity"], 1.0);
    assert_eq!(
        sandbox.run("score scene.wav --reference loud.txt --format csv").out.lines().nth(1).unwrap().split(',').count(),
        12
    );
    sandbox.write("loud.txt", "");
    assert!(sandbox.run("fit scene.wav --reference loud.txt").err.contains("loud.txt: it has no labels"));
}

#[test]
fn completions_and_manual_pages_know_every_command() {
    let sandbox = Sandbox::new();
    assert!(
        ["bash", "zsh", "fish"]
            .iter()
            .all(|shell| sandbox.run(&format!("completions {shell}")).out.contains("starts-at"))
    );
    assert_eq!(sandbox.run("manual --out man/man1").code, 0);
    assert!(fs::read_to_string(sandbox.path("man/man1/earmark-library-add.1")).unwrap().contains("sift"));
}

#[test]
fn a_name_without_letters_gives_no_hidden_files() {
    let sandbox = Sandbox::new();
    sandbox.write_wav("♪.wav", &scene());
    sandbox.write("songs.txt", "1\t4\n");
    sandbox.run("songs ♪.wav --labels songs.txt --out album");
    assert!(sandbox.names_in("album").contains(&"recording.cue".to_owned()));
}

#[test]
fn output_takes_what_would_be_printed_and_replaces_nothing() {
    let sandbox = Sandbox::new();
    let written = sandbox.run("segment scene.wav --format csv --output out/found.csv");
    assert_eq!((written.code, written.out.as_str()), (0, ""));
    assert_eq!(
        fs::read_to_string(sandbox.path("out/found.csv")).unwrap(),
        sandbox.run("segment scene.wav --format csv").out
    );
    assert_eq!(sandbox.run("segment scene.wav --format wav --output out/marked.wav").code, 0);
    assert_eq!(sandbox.run("segment out/marked.wav --labels out/marked.wav --format json").starts().len(), 2);
    let before = fs::read(sandbox.path("scene.wav")).unwrap();
    let calls = [
        "info scene.wav --output scene.wav",
        "info gone.wav --output out/a",
        "segment scene.wav --groups 2 --output out/b",
    ];
    assert_eq!(calls.map(|call| sandbox.run(call).code), [1, 1, 2]);
    assert!(
        sandbox.names_in("out") == ["found.csv", "marked.wav"]
            && fs::read(sandbox.path("scene.wav")).unwrap() == before
    );
}
