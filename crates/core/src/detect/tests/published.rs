//! The published detectors, on signals whose answers are known.

use super::*;
use crate::detect::step_picture::StepPicture;
use crate::detect::tempo::tempo_bpm;
use crate::dsp::bands::{BANDS, PerBand, dot};

fn params_for(detector: &'static Detector, threshold: f64, kernel_secs: f64) -> DetectorParams {
    DetectorParams { threshold, kernel_secs, ..DetectorParams::default().with_detector(detector, Rule::Deviations) }
}

fn picture_values(pixels: Pixels, level: Option<u8>) -> OwnValues {
    OwnValues::default().with(&PIXELS, Some(f64::from(pixels as u8))).with(&LEVEL, level.map(f64::from))
}

/// The picture of one of a detector's steps, over the whole recording.
fn picture_of(step: Step, analysis: &Analysis, params: &CurveParams, scale: Scale, size: [usize; 2]) -> StepPicture {
    let recording = &analysis.recording;
    let axis = FrequencyAxis::whole(scale, recording.top_hz());
    step.picture(analysis, params, recording.span(), axis, size, &Progress::silent()).unwrap()
}

fn highest_value(curve: &Curve, start_secs: f64, end_secs: f64) -> f32 {
    curve.columns_in(Span::new(start_secs, end_secs)).map(|column| curve.value(column)).fold(0.0, f32::max)
}

#[test]
fn change_marks_edges_and_its_kernel_joins_them() {
    let saved = Scene::bed(16_000, 20.0).noise(5.0, 7.0, |_| 0.3).saved();
    assert_near(&found_with(&saved, &params_for(&change::CHANGE, 8.0, 1.0)), &[(5.0, 5.0), (7.0, 7.0)], [0.02, 0.03]);
    assert_near(&found_with(&saved, &params_for(&change::CHANGE, 8.0, 2.1)), &[(5.0, 7.0)], [0.02, 0.03]);
}

#[test]
fn the_three_rules_mark_what_they_say() {
    // The mean is 4 and the deviation 4.
    let curve = made_curve(
        &change::CHANGE,
        &[2.0, 2.0, 14.0, 0.0, 8.0, 2.0, 6.0, 2.0, 2.0, 2.0].map(|value| (value, value)),
        &[],
        0.1,
    );
    let marked = |rule, threshold| {
        let detections = Cut { rule, ..cut(threshold, 0.0) }.apply(&curve);
        detections.iter().map(|found| ((found.span.start_secs * 100.0).round(), found.strength)).collect::<Vec<_>>()
    };
    assert_eq!(marked(Rule::Deviations, 2.6), []);
    assert_eq!(marked(Rule::Deviations, 0.9), [(2.0, 2.5), (4.0, 1.0)]);
    assert_eq!(marked(Rule::Multiple, 2.1), [(2.0, 3.5)]);
    assert_eq!(marked(Rule::Multiple, 1.4), [(2.0, 3.5), (4.0, 2.0), (6.0, 1.5)]);
    assert_eq!(marked(Rule::Largest, 1.0), [(2.0, 2.5)]);
    assert_eq!(marked(Rule::Largest, 3.0), [(2.0, 2.5), (4.0, 1.0), (6.0, 0.5)]);
    assert_eq!(marked(Rule::Largest, 999.0).len(), 2, "all but the zero");
    assert_eq!(curve.threshold_from_height(Rule::Largest, curve.height_from_threshold(Rule::Largest, 2.0)), 2.0);
}

#[test]
fn flux_hears_a_new_note_but_not_a_swell() {
    // Spectra with nothing in common lie √2 apart. With a hop longer than the window, no column has both.
    let scene = Scene::silence(16_000, 6.0).tone(0.0, 4.0, 1000.0, 0.2).tone(4.0, 6.0, 3000.0, 0.2);
    let saved = scene.scaled(1.0, 3.0, |secs| 1.0 + 3.0 * (secs * std::f64::consts::FRAC_PI_2).sin().powi(2)).saved();
    let params = DetectorParams { hop_secs: 0.05, ..params_for(&flux::FLUX, 3.0, 0.1) };
    let curve = curve(&saved, &params, &[]);
    assert!((highest_value(&curve, 3.9, 4.1) - 2f32.sqrt()).abs() < 0.01 && highest_value(&curve, 0.0, 3.9) < 0.02);
    assert_near(&found_with(&saved, &params), &[(4.0, 4.05)], [0.001, 0.001]);
}

#[test]
fn picture_counts_the_pixels_over_its_level() {
    // A tone in the middle of a bin lights that bin, and its two neighbours 6 dB, or 19 grey levels, less.
    let saved = Scene::silence(16_000, 4.0).tone(1.0, 3.0, 1000.0, 0.2).tone(2.0, 3.0, 3000.0, 0.2).saved();
    let changes = |level| {
        let own = picture_values(Pixels::Bright, level);
        let curve = curve(&saved, &DetectorParams { own, hop_secs: 0.05, ..params_for(&PICTURE, 3.0, 0.1) }, &[]);
        (0..curve.columns())
            .map(|column| (column, curve.value(column)))
            .filter(|&(_, value)| value > 0.0)
            .collect::<Vec<_>>()
    };
    assert_eq!(changes(Some(245)), [(20, 1.0), (40, 1.0), (60, 2.0)]);
    assert_eq!(changes(Some(220)), [(20, 3.0), (40, 3.0), (60, 6.0)]);
    assert_eq!(changes(None), changes(Some(220)), "Otsu's level parts the tones from the silence");
}

#[test]
fn every_variant_of_picture_marks_both_edges_of_a_burst() {
    let saved = Scene::bed(16_000, 8.0).noise(3.0, 5.0, |_| 0.5).saved();
    for (pixels, level) in [
        (Pixels::Bright, None),
        (Pixels::Roberts, None),
        (Pixels::Prewitt, None),
        (Pixels::Sobel, None),
        (Pixels::Sobel, Some(70)),
        (Pixels::Canny, None),
        (Pixels::Canny, Some(35)),
    ] {
        let params = DetectorParams {
            own: picture_values(pixels, level),
            top: NonZeroUsize::new(2),
            ..params_for(&PICTURE, 5.0, 0.1)
        };
        assert_near(&found_with(&saved, &params), &[(3.0, 3.0), (5.0, 5.0)], [0.04, 0.05]);
    }
}

#[test]
fn beats_give_their_times_and_tempo() {
    let beats = Preset::built_in("beats").unwrap();
    let variants = [beats.params.clone(), beats.params.clone().switched_to(&PICTURE, "beats")];
    for (params, bpm) in variants.iter().flat_map(|params| [72.0, 100.0, 128.0, 171.0].map(|bpm| (params, bpm))) {
        let beats: Vec<f64> = (1..20).map(|beat| f64::from(beat) * 60.0 / bpm).collect();
        let band = Scene::bed(16_000, 21.0 * 60.0 / bpm).tone(0.0, 99.0, 220.0, 0.1);
        let saved = beats
            .iter()
            .fold(band, |scene, &secs| scene.noise(secs, secs + 0.3, |secs| 0.5 * (-25.0 * secs).exp()))
            .saved();
        let detections = params.cut().apply(&curve(&saved, params, &[]));
        let is_marked = |secs: &f64| detections.iter().any(|found| (found.span.start_secs - secs).abs() < 0.025);
        assert!(beats.iter().all(is_marked) && detections.len() <= beats.len() + 2, "{bpm}: {detections:?}");
        assert!((tempo_bpm(&detections).unwrap() - bpm).abs() < 0.5, "{bpm}");
    }
}

#[test]
fn a_tempo_survives_quavers_and_missed_beats_but_chance_has_none() {
    let mut random = fastrand::Rng::with_seed(3);
    let tempo = |times: Vec<f64>| {
        tempo_bpm(&Vec::from_iter(times.into_iter().map(|secs| Detection::new(Span::new(secs, secs), 1.0))))
    };
    let quavers =
        (0..240).filter(|quaver| random.f64() < [0.9, 0.6][quaver % 2]).map(|quaver| quaver as f64 * 30.0 / 110.0);
    assert_eq!(tempo(quavers.collect()), Some(110.0));
    for count in [0, 3, 10, 40, 200, 2000] {
        let mut times: Vec<f64> = (0..count).map(|_| random.f64() * f64::from(count) / 2.0).collect();
        times.sort_by(f64::total_cmp);
        assert_eq!(tempo(times), None, "{count}");
    }
}

#[test]
fn novelty_equals_a_checkerboard_on_the_whole_matrix() {
    let mut random = fastrand::Rng::with_seed(5);
    let frames: Vec<PerBand> = (0..30).map(|_| [(); BANDS].map(|()| random.f32())).collect();
    let weight = |step: isize| (step as f32 + 0.5).signum() * (-0.5 * ((step as f32 + 0.5) / 3.0).powi(2)).exp();
    let cells = || (-6..6).flat_map(|row| (-6..6).map(move |column| (row, column, weight(row) * weight(column))));
    for (at, novelty) in novelty::novelties(&frames, 6).into_iter().enumerate().take(24).skip(6) {
        let frame = |step: isize| &frames[at.saturating_add_signed(step)];
        let sum: f32 = cells().map(|(row, column, weight)| weight * dot(frame(row), frame(column))).sum();
        assert!((novelty - sum / cells().map(|cell| cell.2.abs()).sum::<f32>()).abs() < 1e-5);
    }
}

#[test]
fn novelty_cuts_sections_and_its_kernel_sets_their_scale() {
    let sections =
        Scene::bed(8000, 60.0).tone(0.0, 20.0, 400.0, 0.3).tone(20.0, 40.0, 1500.0, 0.3).tone(40.0, 60.0, 400.0, 0.3);
    let saved = sections.tone(10.0, 10.4, 3000.0, 0.6).saved();
    assert_near(
        &found_with(&saved, &params_for(&novelty::NOVELTY, 1.0, 8.0)),
        &[(0.0, 20.0), (20.0, 40.0), (40.0, 60.0)],
        [0.15, 0.15],
    );
    let fine = [(0.0, 10.0), (10.0, 10.4), (10.4, 20.0), (20.0, 40.0), (40.0, 60.0)];
    assert_near(&found_with(&saved, &params_for(&novelty::NOVELTY, 1.0, 0.4)), &fine, [0.03, 0.03]);
}

#[test]
fn every_detector_and_step_copes_with_silence_tiny_files_and_mixed_rates() {
    let mixed = Saved::joined(&[
        ("1.wav", &Scene::bed(8000, 1.003)),
        ("2.wav", &Scene::bed(44_100, 0.004)),
        ("3.wav", &Scene::bed(16_000, 2.0)),
    ]);
    let silent = Scene::silence(8000, 3.0).saved();
    for saved in [&silent, &Scene::bed(8000, 0.001).saved(), &mixed] {
        for (detector, pixels) in
            DETECTORS.iter().map(|&detector| (detector, Pixels::Bright)).chain([(&PICTURE, Pixels::Canny)])
        {
            for band in [Band::WHOLE, Band { low_hz: 3000.0, high_hz: 3001.0 }, Band::above(5000.0)] {
                let params = DetectorParams {
                    own: picture_values(pixels, None),
                    band,
                    ..DetectorParams::default().with_detector(detector, Rule::Largest)
                };
                let found = found_with(saved, &params);
                let whole = saved.recording.span();
                assert!(
                    found.iter().all(|span| span.within(whole) == *span)
                        && (found.is_empty() || saved.path != silent.path)
                );
                for &step in detector.steps {
                    let picture =
                        picture_of(step, &analysis(saved, &params), &params.curve_params(&[]), Scale::Log, [50, 20]);
                    assert!(picture.values.iter().all(|value| (0.0..=1.0).contains(value)), "{step:?}");
                }
            }
        }
    }
}

#[test]
fn steps_show_the_sound_where_it_is() {
    let saved = Scene::bed(8000, 10.0).tone(0.0, 10.0, 1000.0, 0.1).tone(5.0, 7.0, 3000.0, 0.1).saved();
    let own = picture_values(Pixels::Bright, Some(200));
    let curve_params = CurveParams { own, ..params_for(&PICTURE, 3.0, 1.0).curve_params(&[]) };
    let value = |step: Step, [x, y]: [f64; 2]| {
        let picture = picture_of(step, &saved.analysis(), &curve_params, Scale::Linear, [100, 200]);
        picture.values[(y * picture.size[1] as f64) as usize * picture.size[0] + (x * picture.size[0] as f64) as usize]
    };
    let hum = [0.6, 0.75];
    let event = [0.6, 0.25];
    let before = [0.3, 0.25];
    assert!(value(Step::Background, hum) > 0.9 && value(Step::Background, event) < 0.5);
    assert!(value(Step::Excess, event) > 0.9 && value(Step::Excess, hum) < 0.1);
    assert_eq!([hum, event, before].map(|at| value(Step::Binarised, at).round()), [1.0, 1.0, 0.0]);
    assert!(value(Step::Similarity, [0.1, 0.9]) > 0.7 && value(Step::Similarity, [0.1, 0.6]) < 0.2);
}
