use super::*;
use crate::testing::Scene;

fn isolation(wanted: Wanted, span: Option<Span>) -> Isolation {
    Isolation { wanted, reduction_db: REDUCTION.default, span, band_hz: None }
}

fn isolated(scene: &Scene, isolation: Isolation) -> Scene {
    let saved = scene.saved();
    let mut result = scene.clone();
    Isolator::new(&saved.recording, 0, isolation).read(0, &mut result.samples).unwrap();
    result
}

fn level_db(samples: impl ExactSizeIterator<Item = f64>) -> f64 {
    let count = samples.len() as f64;
    10.0 * (samples.map(|sample| sample * sample).sum::<f64>() / count).log10()
}

fn level_db_in(scene: &Scene, start_secs: f64, end_secs: f64) -> f64 {
    level_db(scene.part(start_secs, end_secs).samples.into_iter())
}

/// The level of what `scene` holds besides `clean`, from 5.1 to 5.9 s.
fn error_db(scene: &Scene, clean: &Scene) -> f64 {
    level_db(scene.part(5.1, 5.9).samples.iter().zip(&clean.part(5.1, 5.9).samples).map(|(a, b)| a - b))
}

const SOUND: Span = Span::new(5.0, 6.0);

#[test]
fn a_tone_keeps_its_level_its_timing_and_its_place_between_the_speakers_and_loses_the_noise() {
    let side = |amplitude, secs| {
        (
            Scene::bed(16_000, secs).part(0.0, 10.0).tone(5.0, 6.0, 1000.0, amplitude),
            Scene::silence(16_000, 10.0).tone(5.0, 6.0, 1000.0, amplitude),
        )
    };
    let [(left, clean_left), (right, clean_right)] = [side(0.1, 10.0), side(0.03, 11.0)];
    let [mix, clean] = [[left, right], [clean_left, clean_right]].map(|channels| Scene::of_channels(&channels));
    for span in [Some(SOUND), None, Some(Span::new(5.5, 5.5))] {
        let sound = isolated(&mix, isolation(Wanted::Sound, span));
        assert!(error_db(&sound, &clean) < error_db(&mix, &clean) - 12.0, "{}", error_db(&sound, &clean));
        assert!(level_db_in(&sound, 4.0, 4.8) < level_db_in(&mix, 4.0, 4.8) - 20.0);
    }
    let gentle = isolated(&mix, Isolation { reduction_db: 6.0, ..isolation(Wanted::Sound, Some(SOUND)) });
    assert!((level_db_in(&gentle, 4.0, 4.8) - level_db_in(&mix, 4.0, 4.8) + 6.0).abs() < 0.01);
}

#[test]
fn a_steady_sound_keeps_its_level_however_long_it_lasts() {
    // The last has background only before it.
    for (end_secs, file_secs) in [(25.0, 30.0), (50.0, 55.0), (130.0, 130.0)] {
        let span = Some(Span::new(5.0, end_secs));
        let bed = Scene::bed(8000, file_secs);
        let tone = bed.clone().tone(5.0, end_secs, 1000.0, 0.1);
        for mix in [&tone, &bed.clone().burst(5.0, end_secs)] {
            let sound = isolated(mix, isolation(Wanted::Sound, span));
            for secs in (6..end_secs as u32 - 1).map(f64::from) {
                let change_db = level_db_in(&sound, secs, secs + 1.0) - level_db_in(mix, secs, secs + 1.0);
                assert!(change_db.abs() < 1.0, "{change_db} dB at {secs} s of {end_secs}");
            }
        }
        let clean = Scene::silence(8000, file_secs).tone(5.0, end_secs, 1000.0, 0.1);
        let sound = isolated(&tone, isolation(Wanted::Sound, span));
        let rest = sound.part(6.0, end_secs - 1.0).samples.into_iter().zip(clean.part(6.0, end_secs - 1.0).samples);
        assert!(level_db(rest.map(|(a, b)| a - b)) < level_db_in(&bed, 0.0, 5.0) - 10.0, "the noise still goes");
        let background = isolated(&tone, isolation(Wanted::Background, span));
        assert!((level_db_in(&background, 6.0, end_secs - 1.0) - level_db_in(&bed, 0.0, 5.0)).abs() < 1.5);
    }
}

#[test]
fn a_faint_call_in_a_lull_of_a_long_sound_is_kept() {
    let mix = Scene::bed(8000, 60.0).burst(0.0, 10.0).burst(50.0, 60.0).tone(30.0, 31.0, 1000.0, 0.02);
    let sound = isolated(&mix, isolation(Wanted::Sound, Some(Span::new(5.0, 55.0))));
    let call_db = 20.0 * (0.02 / 2f64.sqrt()).log10();
    assert!((level_db_in(&sound, 30.1, 30.9) - call_db).abs() < 1.0);
}

#[test]
fn the_background_goes_on_through_the_sound_at_its_own_level() {
    let mix = Scene::bed(16_000, 10.0).burst(5.0, 6.0);
    let background = isolated(&mix, isolation(Wanted::Background, Some(SOUND)));
    assert!((level_db_in(&background, 5.1, 5.9) - level_db_in(&mix, 1.0, 4.0)).abs() < 3.0);
    let before = mix.part(0.0, 4.5).samples.into_iter().zip(background.part(0.0, 4.5).samples);
    assert!(before.map(|(a, b)| (a - b).abs()).fold(0.0, f64::max) < 1e-6, "elsewhere it is the recording");
}

#[test]
fn a_loud_tone_leaves_no_hole_in_the_background() {
    let bed = Scene::bed(16_000, 10.0);
    let deep = Isolation { reduction_db: 60.0, ..isolation(Wanted::Background, Some(SOUND)) };
    let background = isolated(&bed.clone().tone(5.0, 6.0, 2000.0, 0.3), deep);
    let near_the_tone_db = |scene: &Scene| {
        let mut filter = crate::dsp::BandPass::new([Some(1900.0), Some(2100.0)], 16_000);
        level_db(scene.part(5.1, 5.9).samples.into_iter().map(|sample| filter.run(sample)))
    };
    let change_db = near_the_tone_db(&background) - near_the_tone_db(&bed);
    assert!(change_db.abs() < 1.5, "{change_db}");
}

#[test]
fn a_box_loses_the_sounds_outside_its_band() {
    let clean = Scene::silence(16_000, 10.0).tone(5.0, 6.0, 3000.0, 0.1);
    let mix = clean.clone().tone(5.0, 6.0, 800.0, 0.1).noise(0.0, 10.0, |_| 0.001);
    let boxed = Isolation { band_hz: Some([2500.0, 3500.0]), ..isolation(Wanted::Sound, Some(SOUND)) };
    assert!(error_db(&isolated(&mix, boxed), &clean) < error_db(&mix, &clean) - 29.0);
}

#[test]
fn the_samples_are_the_same_wherever_reading_starts_and_any_length_of_file_will_do() {
    let mix = Scene::bed(8000, 20.0).burst(5.0, 6.0);
    let whole = isolated(&mix, isolation(Wanted::Sound, None)).samples;
    let saved = mix.saved();
    let mut isolator = Isolator::new(&saved.recording, 0, isolation(Wanted::Sound, None));
    for first in [47_001, 3, 159_000] {
        let mut part = [0.0; 777];
        isolator.read(first as u64, &mut part).unwrap();
        assert_eq!(part, whole[first..first + 777]);
    }
    for scene in [Scene::bed(8000, 0.001), Scene::silence(8000, 1.0), Scene::bed(384_000, 0.1)] {
        for span in [None, Some(Span::new(0.0, 0.0)), Some(Span::new(0.0, 9.0))] {
            assert!(isolated(&scene, isolation(Wanted::Sound, span)).samples.iter().all(|sample| sample.abs() < 0.1));
        }
    }
}

#[test]
fn profiles_that_are_measured_ahead_follow_a_rising_background_as_those_after_a_seek_do() {
    let mix = Scene::silence(8000, 40.0).noise(0.0, 40.0, |since| 0.001 * (1.0 + since));
    let whole = isolated(&mix, isolation(Wanted::Sound, None)).samples;
    let saved = mix.saved();
    let mut isolator = Isolator::new(&saved.recording, 0, isolation(Wanted::Sound, None));
    // The first read leaves a profile being measured, which is of no use to the second.
    for (first, length) in [(0, 80_000), (300_000, 777), (220_000, 777), (130_000, 777)] {
        let mut part = vec![0.0; length];
        isolator.read(first as u64, &mut part).unwrap();
        assert!(part == whole[first..first + length], "from frame {first}");
    }
}
