mod auto;
mod busy;
mod chorus;
mod cuts;
mod onsets;
mod published;
mod recorders;

use std::num::NonZeroUsize;

use super::adaptive::{ADAPTIVE, DECAY};
use super::picture::{LEVEL, PICTURE, PIXELS, Pixels};
use super::*;
use crate::analysis::{Analysis, AnalysisSettings, CHUNK_COLUMNS};
use crate::base::{Band, Cache, Progress, Span};
use crate::picture::{FrequencyAxis, Scale};
use crate::recording::ChannelChoice;
use crate::testing::{Saved, Scene, all_levels};

fn analysis(saved: &Saved, params: &DetectorParams) -> Analysis {
    saved.analysis().uncached(params.settings(ChannelChoice::default()))
}

fn curve_from(analysis: &Analysis, curve_params: &CurveParams) -> Curve {
    curve_of(analysis, curve_params, &Progress::silent()).unwrap().0
}

/// An analysis with a cache in the folder of `saved`.
fn cached_analysis(saved: &Saved, settings: AnalysisSettings) -> Analysis {
    Analysis::new(saved.recording.clone(), settings, Cache::new(saved.folder.path().join("cache"), 1 << 40))
}

/// Starts on the curve, and cancels it after `chunk_count` chunks.
fn cancel_curve_after(chunk_count: usize, analysis: &Analysis, curve_params: &CurveParams) {
    let progress = Progress::silent();
    let mut chunks = 0;
    let stop_early = |_| {
        chunks += 1;
        if chunks == chunk_count {
            progress.cancel();
        }
    };
    assert!(trace(analysis, curve_params, &progress, stop_early).is_err());
}

fn curve(saved: &Saved, params: &DetectorParams, left_out: &[Span]) -> Curve {
    curve_from(&analysis(saved, params), &params.curve_params(left_out))
}

fn spans(params: &DetectorParams, curve: &Curve) -> Vec<Span> {
    params.cut().apply(curve).iter().map(|found| found.span).collect()
}

fn found_outside(left_out: &[Span], saved: &Saved, params: &DetectorParams) -> Vec<Span> {
    spans(params, &curve(saved, params, left_out))
}

fn found_with(saved: &Saved, params: &DetectorParams) -> Vec<Span> {
    found_outside(&[], saved, params)
}

fn found(saved: &Saved) -> Vec<Span> {
    found_with(saved, &DetectorParams::default())
}

fn cut(threshold: f64, kernel_secs: f64) -> Cut {
    Cut { threshold, kernel_secs, ..DetectorParams::default().cut() }
}

/// A curve made from `(score, reach)` pairs, at the default hop.
fn made_curve(detector: &'static Detector, values: &[(f32, f32)], breaks_secs: &[f64], duration_secs: f64) -> Curve {
    let curve_params = DetectorParams::default().with_detector(detector, Rule::default()).curve_params(&[]);
    let mut curve = Curve::new(&curve_params, 0.01, breaks_secs, Span::new(0.0, duration_secs), [0.0, 1.0]);
    for values in values.chunks(CHUNK_COLUMNS) {
        let point = |&(score, reach): &(f32, f32)| {
            if detector.has_reaches() { Point::new(score.min(reach), reach) } else { Point::mark(score) }
        };
        let points = Vec::from_iter(values.iter().map(point));
        let codes = curve::codes_from_points(&points, &vec![Default::default(); points.len()]);
        curve.push(&CurveChunk::new(codes, 0..points.len(), 0.01, &curve_params));
    }
    curve
}

#[track_caller]
fn assert_near(found: &[Span], expected: &[(f64, f64)], [start_within_secs, end_within_secs]: [f64; 2]) {
    let is_near = |(found, (start, end)): (&Span, &(f64, f64))| {
        (found.start_secs - start).abs() <= start_within_secs && (found.end_secs - end).abs() <= end_within_secs
    };
    assert!(
        found.len() == expected.len() && found.iter().zip(expected).all(is_near),
        "found {found:?}, expected {expected:?}"
    );
}

fn gain(db: f64) -> f64 {
    10f64.powf(db / 20.0)
}

#[test]
fn bursts_are_found_on_time_at_any_rate_and_gain() {
    for (rate_hz, db) in [(8000, 0.0), (44_100, -90.0), (48_000, 40.0), (192_000, 0.0)] {
        let scene =
            Scene::bed(rate_hz, 8.0).burst(1.0, 1.3).burst(4.13, 5.0).burst(7.52, 8.0).scaled(0.0, 8.0, |_| gain(db));
        assert_near(&found(&scene.saved()), &[(1.0, 1.3), (4.13, 5.0), (7.52, 8.0)], [0.021, 0.12]);
    }
}

#[test]
fn a_loud_event_does_not_hide_a_faint_whistle() {
    let scene = Scene::bed(16_000, 40.0).noise(10.0, 11.0, |_| 1.0).tone(14.0, 15.0, 1500.0, 0.01);
    assert_near(&found(&scene.saved()), &[(10.0, 11.0), (14.0, 15.0)], [0.1, 0.15]);
}

#[test]
fn decays_and_swells_are_marked_whole() {
    // The decay meets the bed after 8 s and 40 dB, and is lost in it after 10. The swell is over the bed from 41 s to 47 s.
    let swell = |secs: f64| 0.068 * (std::f64::consts::PI * secs / 8.0).sin().powi(2);
    let scene = Scene::bed(16_000, 60.0).noise(10.0, 30.0, |secs| gain(-5.0 * secs)).noise(40.0, 48.0, swell);
    let params = DetectorParams { own: OwnValues::default().with(&DECAY, Some(60.0)), ..DetectorParams::default() };
    assert_near(&found_with(&scene.saved(), &params), &[(10.0, 18.5), (40.8, 47.2)], [0.3, 1.0]);
}

#[test]
fn a_hush_is_an_event_but_a_fade_at_either_end_is_not() {
    let scene =
        Scene::bed(16_000, 40.0)
            .scaled(20.0, 22.0, |_| 0.1)
            .scaled(0.0, 1.5, |_| 0.0)
            .scaled(36.0, 40.0, |secs| gain(-10.0 * secs));
    assert_near(&found(&scene.saved()), &[(20.0, 22.0)], [0.06, 0.06]);
}

#[test]
fn nothing_is_found_where_nothing_happens() {
    let drifting = Scene::bed(8000, 300.0).scaled(0.0, 300.0, |secs| gain(10.0 * (secs / 40.0).sin()));
    for scene in [
        drifting,
        Scene::silence(8000, 5.0),
        Scene::bed(8000, 0.001),
        Scene::bed(8000, 0.3),
        Scene::silence(44_100, 9.0).tone(0.0, 9.0, 440.0, 0.5),
    ] {
        assert_eq!(found(&scene.saved()), []);
    }
}

#[test]
fn a_sound_in_digital_silence_is_found() {
    assert_near(&found(&Scene::silence(16_000, 10.0).tone(4.0, 5.0, 700.0, 0.3).saved()), &[(4.0, 5.0)], [0.03, 0.12]);
}

#[test]
fn a_dropout_or_a_tail_of_zeros_is_neither_event_nor_background() {
    for (start_secs, end_secs, secs) in [(20.0, 30.0, 30.0), (20.0, 120.0, 120.0), (17.0, 40.0, 60.0)] {
        let scene = Scene::bed(8000, secs).burst(5.0, 6.0).burst(14.0, 15.0).scaled(start_secs, end_secs, |_| 0.0);
        assert_near(&found(&scene.saved()), &[(5.0, 6.0), (14.0, 15.0)], [0.03, 0.15]);
    }
}

#[test]
fn a_sound_in_one_of_many_channels_or_in_opposite_polarity_is_found() {
    let mut channels: Vec<_> =
        (0..64).map(|channel| Scene::bed(8000, 7.0 + f64::from(channel)).part(0.0, 6.0)).collect();
    channels[40] = channels[40].clone().noise(2.0, 2.5, |_| 0.04);
    let many = Scene::of_channels(&channels).saved();
    let opposed = Scene::of_channels(&[channels[40].clone(), channels[40].clone().scaled(0.0, 6.0, |_| -1.0)]).saved();
    assert_near(&found(&many), &[(2.0, 2.5)], [0.03, 0.12]);
    assert_near(&found(&opposed), &[(2.0, 2.5)], [0.03, 0.12]);
    let others = many
        .analysis()
        .uncached(AnalysisSettings { channels: ChannelChoice::only(0..40), ..AnalysisSettings::default() });
    let params = DetectorParams::default();
    assert_eq!(spans(&params, &curve_from(&others, &params.curve_params(&[]))), []);
}

#[test]
fn an_event_crosses_a_file_boundary_but_not_a_gap() {
    let scene = Scene::bed(8000, 20.0).burst(9.5, 10.5);
    let joined = |second| {
        found(&Saved::joined(&[("20240101_050000.wav", &scene.part(0.0, 10.0)), (second, &scene.part(10.0, 20.0))]))
    };
    assert_near(&joined("20240101_050010.wav"), &[(9.5, 10.5)], [0.03, 0.12]);
    assert_near(&joined("20240101_051000.wav"), &[(9.5, 10.0), (10.0, 10.5)], [0.03, 0.12]);
}

#[test]
fn a_strange_sound_shows_through_waves() {
    let waves = Scene::bed(16_000, 60.0).scaled(0.0, 60.0, |secs| gain(6.0 * (secs * 1.9).sin()));
    assert_near(&found(&waves.tone(30.0, 31.0, 1800.0, 0.05).saved()), &[(30.0, 31.0)], [0.1, 0.2]);
}

#[test]
fn each_preset_tells_sounds_of_its_own_scale_apart() {
    for (name, rate_hz, hz, length_secs, every_secs) in [
        ("calls", 16_000, 2000.0, 0.3, 0.55),
        ("syllables", 32_000, 4000.0, 0.06, 0.08),
        ("bats", 250_000, 45_000.0, 0.003, 0.012),
    ] {
        let params = &Preset::built_in(name).unwrap().params;
        let sounds: Vec<_> = (15..35)
            .map(|index| (f64::from(index) * every_secs, f64::from(index) * every_secs + length_secs))
            .collect();
        let scene = sounds
            .iter()
            .fold(Scene::bed(rate_hz, 50.0 * every_secs), |scene, &(start, end)| scene.tone(start, end, hz, 0.2));
        assert_near(&found_with(&scene.saved(), params), &sounds, [0.15 * every_secs; 2]);
    }
}

#[test]
fn the_decay_setting_says_where_a_sound_ends() {
    let saved = Scene::bed(16_000, 20.0).noise(10.0, 14.0, |secs| gain(-30.0 * secs)).saved();
    assert_near(
        &found_with(
            &saved,
            &DetectorParams { own: OwnValues::default().with(&DECAY, Some(15.0)), ..DetectorParams::default() },
        ),
        &[(10.0, 10.5)],
        [0.03, 0.05],
    );
    assert_near(&found(&saved), &[(10.0, 11.35)], [0.03, 0.15]);
}

#[test]
fn a_ring_ends_at_its_decay_though_a_rumble_is_louder_and_the_peak_long_past() {
    let mut rumble = Scene::silence(16_000, 30.0).noise(0.0, 30.0, |_| 0.15).samples;
    for _ in 0..4 {
        let mut level = 0.0;
        for sample in &mut rumble {
            level += 0.08 * (*sample - level);
            *sample = level;
        }
    }
    let mut ring =
        Scene::silence(16_000, 30.0).tone(10.0, 20.0, 4000.0, 0.5).scaled(10.0, 20.0, |secs| gain(-12.0 * secs));
    ring.samples.iter_mut().zip(rumble).for_each(|(sample, rumble)| *sample += rumble);
    assert_near(&found(&ring.noise(0.0, 30.0, |_| 1e-4).saved()), &[(10.0, 13.33)], [0.05, 0.3]);
}

#[test]
fn every_detector_keeps_to_its_band_and_gives_each_segment_its_range() {
    let fade = |secs: f64| (std::f64::consts::PI * secs).sin().powi(2).min(0.01) * 100.0;
    let saved = Scene::silence(16_000, 20.0)
        .tone(5.0, 6.0, 600.0, 0.3)
        .tone(12.0, 13.0, 4000.0, 0.3)
        .scaled(0.0, 20.0, fade)
        .noise(0.0, 20.0, |_| 0.01)
        .saved();
    for detector in DETECTORS.iter().filter(|detector| detector.shape != SegmentShape::Sections) {
        let band = Band { low_hz: 3500.0, high_hz: 4500.0 };
        let params = DetectorParams {
            band,
            kernel_secs: 1.5,
            top: NonZeroUsize::new(1),
            ..DetectorParams::default().with_detector(detector, Rule::Deviations)
        };
        let curve = curve(&saved, &params, &[]);
        // The tone swells too gently for an onset. tests/onsets.rs has sharp ones in a band.
        let marks_whole_sounds = detector.name != "onset" && !matches!(detector.measure, Measure::Spectra(_));
        assert!(!marks_whole_sounds || spans(&params, &curve)[0].contains(12.5), "{}", detector.name);
        assert!(curve.peak(curve.columns_in(Span::new(4.0, 7.0)), params.rule) < 6.0, "{}", detector.name);
        let [low_hz, high_hz] = curve.range_hz(Span::new(12.0, 13.0));
        assert!((3750.0..4000.0).contains(&low_hz) && (4000.0..4250.0).contains(&high_hz), "{low_hz} {high_hz}");
    }
    let [low_hz, high_hz] = curve(&saved, &DetectorParams::default(), &[]).range_hz(Span::new(5.0, 6.0));
    assert!((450.0..600.0).contains(&low_hz) && (600.0..750.0).contains(&high_hz), "{low_hz} {high_hz}");
}

#[test]
fn a_time_left_out_has_no_segment_and_sets_no_threshold() {
    let saved = Scene::bed(8000, 20.0).noise(0.5, 1.5, |_| 30.0).burst(10.0, 12.0).saved();
    let change = DetectorParams {
        kernel_secs: 3.0,
        ..DetectorParams::default().with_detector(&change::CHANGE, Rule::Deviations)
    };
    assert_near(&found_with(&saved, &change), &[(0.5, 1.5)], [0.03, 0.03]);
    assert_near(&found_outside(&saved.recording.span().ends(2.0), &saved, &change), &[(10.0, 12.0)], [0.03, 0.03]);
    let picture = change.clone().with_detector(&PICTURE, Rule::Deviations);
    let deafening = Scene::bed(8000, 20.0).noise(0.5, 1.5, |_| 3000.0).burst(10.0, 12.0).saved();
    let picture = DetectorParams { threshold: 8.0, ..picture };
    assert_near(&found_outside(&[Span::new(0.0, 2.0)], &deafening, &picture), &[(10.0, 12.0)], [0.03, 0.03]);
    let left_out = [Span::new(10.8, 11.2), Span::new(0.0, 2.0)];
    assert_near(
        &found_outside(&left_out, &saved, &DetectorParams::default()),
        &[(10.0, 10.8), (11.2, 12.0)],
        [0.03, 0.12],
    );
}

#[test]
fn a_curve_made_in_parts_or_resumed_from_the_cache_equals_one_made_whole() {
    let mut random = fastrand::Rng::with_seed(9);
    let mut scene = Scene::bed(4000, 900.0).scaled(0.0, 900.0, |secs| gain(6.0 * (secs / 9.0).sin()));
    for _ in 0..60 {
        let start_secs = 900.0 * random.f64();
        let rms = random.f64().powi(3);
        scene = scene.noise(start_secs, start_secs + 15.0, |secs| rms * gain(-3.0 * secs));
    }
    let saved = scene.saved();
    let uncached_analysis = saved.analysis();
    let levels = all_levels(&uncached_analysis);
    let cached = cached_analysis(&saved, AnalysisSettings::default());
    for detector in DETECTORS {
        let curve_params =
            &DetectorParams { kernel_secs: 7.0, ..DetectorParams::default().with_detector(detector, Rule::default()) }
                .curve_params(&[]);
        let codes = |analysis| {
            let curve = curve_from(analysis, curve_params);
            (curve.scores.clone(), curve.reaches().to_vec())
        };
        let whole = match detector.measure {
            Measure::Spectra(_) | Measure::Notes(_) => codes(&uncached_analysis),
            Measure::Levels(measure) => {
                let layout = uncached_analysis.layout(0);
                let background = background::Background::of(&levels);
                let excerpt = Excerpt {
                    levels: &levels,
                    core: 0..levels.len(),
                    first_column: 0,
                    first_in_run: 0,
                    spectral_scores: &[],
                    layout,
                    hop_secs: uncached_analysis.settings.hop_secs,
                    background,
                    params: curve_params,
                };
                let [scores, reaches] = [|point: &Point| point.score, |point: &Point| point.reach]
                    .map(|value| measure(&excerpt).iter().map(value).map(curve::code_from_value).collect());
                (scores, reaches)
            }
        };
        cancel_curve_after(10, &cached, curve_params);
        assert!(
            [&uncached_analysis, &cached, &cached].into_iter().all(|analysis| codes(analysis) == whole),
            "{}",
            detector.name
        );
    }
}
