mod metadata;

use std::f64::consts::TAU;
use std::fs;
use std::sync::Arc;

use tempfile::TempDir;

use super::*;
use crate::audio_formats::{Encoding, read_markers};
use crate::base::{Error, Progress, Span};
use crate::export::ExportPreset;
use crate::labels::LabelFiles;
use crate::project::{Annotation, Segment};
use crate::testing::{Saved, Scene, all_samples, open};

fn segments(spans: &[(f64, f64, &str)]) -> Vec<(usize, Segment)> {
    (1..).zip(spans.iter().map(|&(start, end, label)| Segment::new(Span::new(start, end)).with_label(label))).collect()
}

fn export(saved: &Saved, options: ClipOptions, spans: &[(f64, f64, &str)]) -> (TempDir, String) {
    export_padded(saved, options, &segments(spans), [0.0; 2])
}

fn export_segment(saved: &Saved, options: ClipOptions, segment: Segment) -> TempDir {
    export_padded(saved, options, &[(1, segment)], [0.0; 2]).0
}

/// The folder that the clips went into, and the warnings.
fn export_padded(
    saved: &Saved,
    options: ClipOptions,
    segments: &[(usize, Segment)],
    padding_secs: [f64; 2],
) -> (TempDir, String) {
    let folder = tempfile::tempdir().unwrap();
    let mut export = Export::new(folder.path(), options, Default::default(), &[]).unwrap();
    let problems = export.add(&saved.analysis(), segments, padding_secs, &Progress::silent()).unwrap();
    export.finish().unwrap();
    (folder, format!("{:?}", problems.warnings))
}

fn named(pattern: &str) -> ClipOptions {
    ClipOptions { names: pattern.parse().unwrap(), ..ClipOptions::default() }
}

/// The options for a clip called `x` in `format`.
fn named_x(format: ClipFormat) -> ClipOptions {
    ClipOptions { format, ..named("x") }
}

fn samples_in(folder: &TempDir, name: &str) -> Vec<f64> {
    all_samples(&open(&folder.path().join(name)))
}

fn peak(samples: &[f64]) -> f64 {
    samples.iter().fold(0.0, |peak, sample| sample.abs().max(peak))
}

#[test]
fn flac_holds_the_exact_samples_with_attack_and_release() {
    for encoding in [Encoding::U8, Encoding::I16, Encoding::I24] {
        let mut scene = Scene::of_channels(&[Scene::bed(8000, 3.0).burst(0.0, 3.0), Scene::bed(8000, 3.0)]);
        scene.format.encoding = encoding;
        let saved = scene.saved();
        let (folder, warnings) =
            export_padded(&saved, named_x(ClipFormat::Flac), &segments(&[(1.0, 1.5, "")]), [0.25, 1.0]);
        assert!(samples_in(&folder, "x.flac") == all_samples(&saved.recording)[12_000..40_000] && warnings == "[]");
    }
}

#[test]
fn floats_over_full_scale_are_turned_down_for_flac_and_not_clipped() {
    let saved = Scene::silence(8000, 1.0).tone(0.0, 1.0, 500.0, 2.0).saved();
    let (folder, warnings) = export(&saved, named_x(ClipFormat::Flac), &[(0.0, 1.0, "")]);
    let halved = samples_in(&folder, "x.flac").into_iter().zip(all_samples(&saved.recording));
    assert!(halved.into_iter().all(|(clip, source)| (clip - source / 2.0).abs() < 1e-6));
    assert!(warnings.contains("turned down by 6.02 dB") && warnings.contains("rounded to 24"), "{warnings}");
}

#[test]
fn resampling_keeps_time_and_level_and_does_not_alias() {
    for (from_hz, to_hz) in [(44_100, 48_000), (48_000, 44_100), (384_000, 8000), (8000, 96_000), (22_051, 16_000)] {
        let too_high = if from_hz > to_hz { 0.3 } else { 0.0 };
        let scene =
            Scene::silence(from_hz, 1.0).tone(0.0, 1.0, 100.0, 0.5).tone(0.0, 1.0, f64::from(to_hz) * 0.53, too_high);
        let (folder, _) = export(&scene.saved(), ClipOptions { rate_hz: Some(to_hz), ..named("x") }, &[(0.2, 0.7, "")]);
        let clip = open(&folder.path().join("x.wav"));
        assert!(clip.runs()[0].format.rate_hz == to_hz && clip.runs()[0].frames.abs_diff(u64::from(to_hz / 2)) <= 1);
        let wanted = |frame: u32| 0.5 * (TAU * 100.0 * (0.2 + f64::from(frame) / f64::from(to_hz))).sin();
        let errors: Vec<f64> = (0..).zip(all_samples(&clip)).map(|(frame, sample)| sample - wanted(frame)).collect();
        // What a shift by one frame of the lower rate would cause.
        assert!(
            peak(&errors) < 0.5 * TAU * 100.0 / f64::from(from_hz.min(to_hz)),
            "{from_hz} to {to_hz}: {}",
            peak(&errors)
        );
        assert!(clip.files()[0].contents.time_reference.unwrap().abs_diff(u64::from(to_hz / 5)) <= 1);
    }
}

#[test]
fn a_clip_is_faded_and_normalised_and_silence_stays_silent() {
    let saved = Scene::silence(8000, 4.0).tone(0.0, 2.0, 2000.0, 0.01).saved();
    let options = ClipOptions { fade_secs: Some(0.1), peak_db: Some(-6.0), ..named("{label}") };
    let (folder, _) = export(&saved, options, &[(0.5, 1.5, "tone"), (3.0, 3.01, "hush")]);
    let tone = samples_in(&folder, "tone.wav");
    assert!((peak(&tone) - 0.5012).abs() < 1e-3 && (peak(&tone[398..402]) - 0.25).abs() < 0.01);
    assert!(peak(&tone[..8]).max(peak(&tone[7992..])) < 1e-3 && peak(&samples_in(&folder, "hush.wav")) == 0.0);
}

#[test]
fn one_file_holds_every_clip_with_its_marker_and_the_manifest_says_where() {
    let mono = Scene::bed(8000, 2.0);
    let stereo = Scene::of_channels(&[Scene::bed(16_000, 2.0), Scene::silence(16_000, 2.0)]);
    let saved = Saved::joined(&[("1.wav", &mono), ("2.wav", &stereo)]);
    let options = ClipOptions { gap_secs: Some(0.25), has_manifest: true, ..ClipOptions::default() };
    let (folder, _) = export(&saved, options, &[(0.5, 1.0, "=SUM(A1)"), (2.5, 3.5, "b")]);
    let mut paths = fs::read_dir(&folder).unwrap().map(|entry| entry.unwrap().path());
    let path = paths.find(|path| path.extension().unwrap() == "wav").unwrap();
    let samples = all_samples(&open(&path));
    assert!(samples[..16_000].chunks(2).all(|frame| frame[0] == frame[1]) && peak(&samples[16_000..24_000]) == 0.0);
    assert!(
        samples[24_000..].iter().zip(&stereo.samples[16_000..48_000]).all(|(&a, &b)| a == f64::from(b as f32))
            && samples.len() == 56_000
    );
    let markers: Vec<_> =
        read_markers(&path).unwrap().0.into_iter().map(|marker| (marker.frames, marker.text)).collect();
    assert_eq!(markers, [(0..8000, "=SUM(A1)".to_owned()), (12_000..28_000, "b".to_owned())]);
    assert!(fs::read_to_string(folder.path().join("index.html")).unwrap().contains("_joined.wav#t=0.750,1.750"));

    let manifest = folder.path().join("manifest.csv");
    assert!(fs::read_to_string(&manifest).unwrap().contains(",'=SUM(A1),"));
    let (labels, _) =
        LabelFiles::read(&[manifest], &Default::default(), &Progress::silent()).unwrap().on(&saved.recording).unwrap();
    assert_eq!(
        (labels.segments[1].span, &labels.segments[1].annotation().cells()[4..6]),
        (Span::new(2.5, 3.5), &["0.75", "1.75"].map(String::from)[..])
    );
}

#[test]
fn names_follow_the_pattern_and_are_safe_on_any_system() {
    let saved = Saved::joined(&[("20240101_235950+0200.wav", &Scene::silence(1000, 99.0))]);
    let stem = |pattern: &str, label: &str| {
        let annotation = Annotation { label: label.to_owned(), name: "Big one".to_owned(), ..Annotation::default() };
        pattern.parse::<NamePattern>().unwrap().stem(
            &saved.recording,
            "007",
            &Segment::new(Span::new(63.9, 65.0)).with_annotation(annotation),
        )
    };
    assert_eq!(stem("{label}-{clock}_{time}_{verdict}", "../x"), "x-20240102_000053_0h01m03s_unreviewed");
    assert_eq!(stem("{source}", ""), "20240101_235950+0200");
    assert_eq!(stem("{number}_{label}_{name}", ""), "007_Big-one");
    assert_eq!(
        ["con", "LPT1", "..", "{name}"].map(|label| stem("{label}", label)),
        ["clip_con", "clip_LPT1", "clip", "name"]
    );
    assert!(stem("{label}{label}{label}{label}", &"é".repeat(99)).len() <= 220);
    assert!(
        ["", "../{label}", "{lable}", "{label", "a b"].iter().all(|pattern| pattern.parse::<NamePattern>().is_err())
    );
}

#[test]
fn cancelling_at_any_moment_leaves_only_whole_clips() {
    let saved = Scene::bed(8000, 60.0).saved();
    for (format, gap_secs) in [(ClipFormat::Wav, None), (ClipFormat::Flac, None), (ClipFormat::Wav, Some(0.0))] {
        for limit in [0.1, 0.25, 0.6, 0.75] {
            let folder = tempfile::tempdir().unwrap();
            let handle = Arc::new(std::sync::OnceLock::<Progress>::new());
            let shared_handle = Arc::clone(&handle);
            let progress = Progress::new(move |share| {
                if let Some(progress) = shared_handle.get().filter(|_| share >= limit) {
                    progress.cancel();
                }
            });
            handle.get_or_init(|| progress.clone());
            let mut export =
                Export::new(folder.path(), ClipOptions { format, gap_secs, ..named("x") }, Default::default(), &[])
                    .unwrap();
            let outcome =
                export.add(&saved.analysis(), &segments(&[(0.0, 30.0, ""), (30.0, 60.0, "")]), [0.0; 2], &progress);
            assert_eq!(outcome.err(), Some(Error::Cancelled));
            assert_eq!(export.clip_count(), usize::from(limit > 0.5 && gap_secs.is_none()));
            assert_eq!(fs::read_dir(&folder).unwrap().count(), 2 * export.clip_count());
        }
    }
}

#[test]
fn fewer_bits_are_dithered_so_a_tone_under_the_last_bit_survives_and_more_bits_are_exact() {
    let step = 0.5f64.powi(15);
    let saved = Scene::silence(8000, 4.0).tone(0.0, 4.0, 500.0, 0.4 * step).saved();
    let clip = |saved: &Saved, depth| {
        let (folder, _) = export(saved, ClipOptions { depth: Some(depth), ..named("x") }, &[(0.0, 4.0, "")]);
        let clip = open(&folder.path().join("x.wav"));
        assert_eq!(clip.runs()[0].format.encoding, depth.encoding());
        all_samples(&clip)
    };
    let source = all_samples(&saved.recording);
    let product = |a: &[f64]| a.iter().zip(&source).map(|(a, b)| a * b).sum::<f64>();
    let dithered = clip(&saved, BitDepth::Sixteen);
    assert!((product(&dithered) / product(&source) - 1.0).abs() < 0.05 && peak(&dithered) <= 2.0 * step);
    let mut scene = Scene::bed(8000, 4.0);
    scene.format.encoding = Encoding::I16;
    let saved = scene.saved();
    assert!(BitDepth::ALL.into_iter().all(|depth| clip(&saved, depth) == all_samples(&saved.recording)));
}

#[test]
fn loudness_is_reached_as_far_as_the_peak_allows_and_the_manifest_gives_both() {
    let saved = Scene::silence(48_000, 8.0).tone(0.0, 3.0, 997.0, 0.01).noise(5.0, 5.001, |_| 0.1).saved();
    let options = ClipOptions { loudness_lufs: Some(-20.0), has_manifest: true, ..named("{label}") };
    let (folder, warnings) = export(&saved, options, &[(0.0, 3.0, "tone"), (4.0, 7.0, "click")]);
    let peak_db = |name: &str| 20.0 * peak(&samples_in(&folder, name)).log10();
    // By ITU-R BS.1770, this tone at full scale in one channel has -3.01 LUFS.
    assert!((peak_db("tone.wav") + 17.0).abs() < 0.15 && (peak_db("click.wav") + 1.0).abs() < 0.01);
    assert!(warnings.contains("at 0:04.000 reaches only"), "{warnings}");
    let manifest = fs::read_to_string(folder.path().join("manifest.csv")).unwrap();
    let levels = Vec::from_iter(
        manifest.lines().nth(1).unwrap().rsplit(',').skip(9).take(2).map(|cell| cell.parse::<f64>().unwrap().round()),
    );
    assert_eq!(levels, [-20.0, -17.0]);
}

#[test]
fn opus_is_small_and_keeps_the_length_the_timing_and_the_level() {
    let saved = Scene::silence(44_100, 4.0).tone(1.5, 2.5, 440.0, 0.5).saved();
    let (folder, _) = export(&saved, named_x(ClipFormat::Opus), &[(1.0, 3.0, "")]);
    let path = folder.path().join("x.opus");
    let samples = all_samples(&open(&path));
    assert!(samples.len() == 96_000 && fs::metadata(&path).unwrap().len() < 40_000);
    let start = samples.iter().position(|sample| sample.abs() > 0.2).unwrap();
    assert!(start.abs_diff(24_000) < 48 && (peak(&samples[30_000..66_000]) - 0.5).abs() < 0.02, "{start}");
    assert!(fs::read_to_string(folder.path().join("index.html")).unwrap().contains("x.opus"));
}

#[test]
fn the_texts_go_into_every_format_as_text_and_the_label_names_the_folder() {
    let saved = Scene::bed(8000, 2.0).saved();
    let [label, name, note] = ["../owl", "Hoot", "<far> & near"].map(str::to_owned);
    let segment =
        Segment::new(Span::new(0.5, 1.0)).with_annotation(Annotation { label, name, note, ..Annotation::default() });
    let comments =
        ["TITLE=Hoot (../owl)", "KEYWORDS=../owl", "DESCRIPTION=<far> & near", "ARTIST=The club", "LOCATION=Étang"];
    let chunks = [
        "Hoot (../owl); <far> & near; ?tang; The club",
        "IKEY",
        "<NOTE>&lt;far&gt; &amp; near</NOTE>",
        "<LOCATION_NAME>Étang<",
        "<recEngineer>The club<",
    ];
    for format in ClipFormat::ALL {
        let [author, place] = ["The club", "Étang"].map(str::to_owned);
        let options =
            ClipOptions { format, author, place, has_label_folders: true, has_reaper_project: true, ..named("x") };
        let folder = export_segment(&saved, options, segment.clone());
        let name = format!("owl/x.{}", format.extension());
        let text = |name: &str| String::from_utf8_lossy(&fs::read(folder.path().join(name)).unwrap()).into_owned();
        for wanted in if format == ClipFormat::Wav { chunks } else { comments } {
            assert!(text(&name).contains(wanted), "{name} lacks {wanted}");
        }
        assert!(text("index.html").contains(&name) && text("clips.rpp").contains("SOFFS 0.500000"));
    }
}

#[test]
fn a_segments_own_fades_overrule_the_exports_and_isolation_leaves_the_length() {
    let saved = Scene::bed(16_000, 10.0).tone(4.0, 6.0, 2000.0, 0.5).saved();
    let segment = Segment::new(Span::new(4.0, 6.0));
    let faded = segment.clone().with_annotation(Annotation { fades_secs: Some([0.0, 1.0]), ..Annotation::default() });
    let samples = |folder: TempDir| samples_in(&folder, "x.wav");
    let clip = samples(export_segment(&saved, ClipOptions { fade_secs: Some(0.2), ..named("x") }, faded));
    assert!(
        clip[..16_000] == all_samples(&saved.recording)[64_000..80_000]
            && (peak(&clip[23_992..24_008]) - 0.25).abs() < 0.02
    );
    let options = ClipOptions { isolation: Some((crate::isolation::Wanted::Background, 40.0)), ..named("x") };
    let clip = samples(export_segment(&saved, options, segment));
    assert!(clip.len() == 32_000 && (0.02..0.07).contains(&peak(&clip[4000..28_000])), "{}", peak(&clip[4000..28_000]));
}

#[test]
fn floats_that_flac_must_round_are_dithered_with_no_depth_asked_for() {
    let saved = Scene::silence(8000, 4.0).tone(0.0, 4.0, 500.0, 0.4 * 0.5f64.powi(23)).saved();
    let (folder, _) = export(&saved, named_x(ClipFormat::Flac), &[(0.0, 4.0, "")]);
    let source = all_samples(&saved.recording);
    let product = |a: &[f64]| a.iter().zip(&source).map(|(a, b)| a * b).sum::<f64>();
    assert!((product(&samples_in(&folder, "x.flac")) / product(&source) - 1.0).abs() < 0.05);
}

#[test]
fn ultrasound_that_a_clip_could_not_hold_is_slowed_down_and_a_bird_is_not() {
    let scene = Scene::bed(256_000, 3.0).tone(0.0, 3.0, 100.0, 0.3).tone(0.4, 0.45, 55_000.0, 0.2);
    let saved = scene.tone(1.3, 1.7, 3000.0, 0.2).tone(1.4, 1.41, 55_000.0, 0.02).saved();
    let opus = ClipOptions { format: ClipFormat::Opus, ..named("{label}") };
    for options in [opus, ClipOptions { rate_hz: Some(48_000), ..named("{label}") }] {
        let extension = options.format.extension();
        let (folder, _) = export(&saved, options, &[(0.0, 1.0, "bat"), (1.0, 2.0, "bird"), (2.0, 3.0, "hum")]);
        let clip = |stem: &str| open(&folder.path().join(stem).with_extension(extension));
        assert!(["bird", "hum"].iter().all(|stem| clip(stem).runs()[0].frames == 48_000));
        let bat = clip("bat_slowed-10x");
        assert_eq!((bat.runs()[0].frames, bat.duration_secs()), (480_000, 1.0));
        // The call is now at 5.5 kHz, from 4 s to 4.5 s.
        let call = all_samples(&bat).into_iter().zip(0..).skip(196_800).take(480);
        let (real, imaginary) = call.fold((0.0, 0.0), |(real, imaginary), (sample, frame)| {
            let (sin, cos) = (TAU * 5500.0 * f64::from(frame) / 48_000.0).sin_cos();
            (real + sample * cos, imaginary + sample * sin)
        });
        assert!((f64::hypot(real, imaginary) / 240.0 - 0.2).abs() < 0.03);
    }
}

#[test]
fn a_call_too_faint_to_measure_is_slowed_down_by_its_band() {
    let call = Segment { band_hz: [Some(18_000.0), Some(90_000.0)], ..Segment::new(Span::new(0.1, 0.102)) };
    let folder = export_segment(&Scene::bed(256_000, 0.5).saved(), named_x(ClipFormat::Opus), call);
    assert!(folder.path().join("x_slowed-10x.opus").exists());
}

#[test]
fn nothing_is_exported_from_a_file_that_was_replaced_while_it_was_open() {
    let saved = Scene::bed(8000, 3.0).saved();
    Scene::bed(8000, 3.0).burst(0.0, 3.0).write(&saved.path);
    let folder = tempfile::tempdir().unwrap();
    let mut export = Export::new(folder.path(), named("x"), Default::default(), &[]).unwrap();
    let problems = export.add(&saved.analysis(), &segments(&[(0.0, 1.0, "")]), [0.0; 2], &Progress::silent()).unwrap();
    assert!(export.clip_count() == 0 && problems.failures[0].cause().contains("changed or replaced"));
    let clips = segments(&[(0.0, 1.0, "")]);
    assert!(write_sounds(folder.path(), &saved.recording, &clips, [0.0; 2], &named("x"), &Progress::silent()).is_err());
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 0);
}

#[test]
fn a_clip_that_ends_in_the_middle_of_a_sound_is_pointed_out_unless_it_fades() {
    let saved = Scene::bed(16_000, 12.0).tone(2.0, 4.0, 900.0, 0.4).tone(11.0, 12.0, 900.0, 0.4).saved();
    let is_pointed_out =
        |options, end_secs| export(&saved, options, &[(1.5, end_secs, "")]).1.contains("middle of a sound");
    assert_eq!([3.0, 4.2, 12.0].map(|end_secs| is_pointed_out(named("x"), end_secs)), [true, false, false]);
    assert!(!is_pointed_out(ClipOptions { fade_secs: Some(0.5), ..named("x") }, 3.0));
}

#[test]
fn a_clip_that_passes_full_scale_is_pointed_out_or_turned_down() {
    let saved = Scene::bed(16_000, 4.0).tone(1.0, 2.0, 900.0, 2.0).saved();
    let outcome = |preset: ExportPreset| {
        let (folder, warnings) = export(&saved, preset.applied_to(&named("x")), &[(0.5, 2.5, "")]);
        (peak(&samples_in(&folder, &format!("x.{}", preset.format().extension()))), warnings)
    };
    let [library, sharing, exact] = ExportPreset::ALL.map(outcome);
    assert!(library.0 <= 1.0 && library.1.contains("was turned down by 6"), "{library:?}");
    assert!((0.6..0.9).contains(&sharing.0) && sharing.1 == "[]", "{sharing:?}");
    assert!(exact.0 > 1.99 && exact.1.contains("passes full scale by 6"), "{exact:?}");
}

#[test]
fn a_preset_is_known_by_its_options_and_keeps_the_names_but_no_metadata() {
    let own = ClipOptions { keeps_metadata: true, author: "A".to_owned(), ..named("x") };
    assert_eq!([&own, &ClipOptions::default()].map(ExportPreset::of), [None, Some(ExportPreset::Exact)]);
    for preset in ExportPreset::ALL {
        let options = preset.applied_to(&own);
        assert!(ExportPreset::of(&options) == Some(preset) && options.names == own.names && !options.keeps_metadata);
    }
}
