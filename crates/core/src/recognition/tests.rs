use super::mono::MonoReader;
use super::*;
use crate::analysis::{Analysis, AnalysisSettings};
use crate::base::{Cache, Error, Progress, Region, Span};
use crate::models::{Models, Role};
use crate::testing::stand_in::{AIRCRAFT_HZ, HUM_HZ, SPEECH_HZ, WHISTLE_HZ, with_stand_ins};
use crate::testing::{Saved, Scene};

fn wanted(words: &str) -> Wanted {
    Wanted::parse(words, &with_stand_ins(Models::default())).unwrap()
}

fn named(analysis: &Analysis, words: &str) -> Vec<NamedFind> {
    let mut all = Vec::new();
    find_named(analysis, &wanted(words), &Progress::silent(), |finds| all.extend(finds)).unwrap();
    all.sort_by(|a, b| a.span.start_secs.total_cmp(&b.span.start_secs));
    all
}

fn clean(analysis: &Analysis, words: &str) -> Vec<Span> {
    let mut all = Vec::new();
    clean_stretches(analysis, &wanted(words), &[], &Progress::silent(), |spans| all.extend(spans)).unwrap();
    all
}

#[track_caller]
fn assert_near(found: impl IntoIterator<Item = Span>, expected: &[(f64, f64)], tolerance_secs: f64) {
    let found = Vec::from_iter(found);
    let is_near = |(span, (start, end)): (&Span, &(f64, f64))| {
        (span.start_secs - start).abs().max((span.end_secs - end).abs()) <= tolerance_secs
    };
    assert!(found.len() == expected.len() && found.iter().zip(expected).all(is_near), "{found:?}");
}

#[test]
fn models_hear_a_click_at_its_own_time_at_any_rate_and_in_channels_that_cancel() {
    for rate_hz in [8000, 16_000, 44_100, 96_000] {
        let click = Scene::silence(rate_hz, 2.0).tone(1.0, 1.001, 500.0, 0.5);
        let saved = Scene::of_channels(&[click.clone(), click.scaled(0.0, 2.0, |_| -1.0)]).saved();
        let analysis = saved.analysis();
        for first in [-4000, 8000] {
            let samples = MonoReader::new(&analysis).read(0, first..40_000);
            let peak = (0..samples.len()).max_by(|&a, &b| samples[a].abs().total_cmp(&samples[b].abs())).unwrap();
            assert_eq!(samples.len() as i64, 40_000 - first);
            assert!((peak as i64 + first - 16_008).abs() <= 2 && samples[peak].abs() > 0.4, "{rate_hz} Hz: {peak}");
        }
    }
}

#[test]
fn words_are_found_whole_across_chunks_and_never_across_a_break() {
    let long = Scene::bed(8000, 400.0).tone(5.0, 7.0, HUM_HZ, 0.2).tone(55.0, 65.0, WHISTLE_HZ, 0.2);
    let long = long.tone(100.0, 104.0, SPEECH_HZ, 0.2).tone(397.0, 400.0, HUM_HZ, 0.2);
    let saved = Saved::joined(&[("a.wav", &long), ("b.wav", &Scene::bed(44_100, 10.0).tone(0.0, 2.0, HUM_HZ, 0.2))]);
    let found = named(&saved.analysis(), "Hums, whistle,talk");
    assert_eq!(Vec::from_iter(found.iter().map(|find| &find.word)), ["hum", "whistle", "speech", "hum", "hum"]);
    let sounds = [(5.0, 7.0), (55.0, 65.0), (100.0, 104.0), (397.0, 400.0), (400.0, 402.0)];
    assert_near(found.iter().map(|find| find.span), &sounds, 0.41);
    assert_near(
        clean(&saved.analysis(), "speech, hum"),
        &[(0.0, 4.3), (7.7, 99.3), (104.7, 396.3), (402.7, 410.0)],
        0.21,
    );
}

#[test]
fn a_clean_stretch_keeps_clear_of_an_approach_that_the_model_does_not_know() {
    let rumble = |secs: f64| 0.1 * 10f64.powf(-(secs - 30.0).abs() / 25.0);
    let saved = Scene::bed(8000, 260.0).noise(100.0, 160.0, rumble).tone(127.0, 133.0, AIRCRAFT_HZ, 0.3).saved();
    assert_near(named(&saved.analysis(), "aircraft").iter().map(|find| find.span), &[(127.0, 133.0)], 0.41);
    assert_near(clean(&saved.analysis(), "aircraft"), &[(0.0, 95.0), (165.0, 260.0)], 2.0);
}

#[test]
fn answers_come_from_the_cache_and_what_cannot_be_read_is_never_clean() {
    let saved = Scene::bed(8000, 20.0).tone(5.0, 7.0, HUM_HZ, 0.2).saved();
    let folder = tempfile::tempdir().unwrap();
    let cache = Cache::new(folder.path().to_owned(), 1 << 30);
    let analysis = Analysis::new(saved.recording.clone(), AnalysisSettings::default(), cache);
    let model = with_stand_ins(Models::default()).require(Role::Sounds).unwrap();
    let region = Region { span: Span::new(5.0, 7.0), band_hz: [None; 2] };
    let ask =
        || (named(&analysis, "hum"), Hearer::new(&analysis, model.clone()).ear(&analysis).hear(region, true).0.scores);
    let first = ask();
    assert!(first.0.len() == 1 && first.1[0] > 200, "{first:?}");
    std::fs::remove_file(&saved.path).unwrap();
    assert_eq!(ask(), first);
    let outcome =
        clean_stretches(&analysis, &wanted("speech"), &[], &Progress::silent(), |spans| assert_eq!(spans, []));
    assert!(matches!(outcome, Err(Error::File { path, .. }) if path.ends_with(saved.path.file_name().unwrap())));
}

#[test]
fn an_unknown_word_gets_the_nearest_and_a_missing_model_says_how_to_fetch_it() {
    let error = |words, models| Wanted::parse(words, &models).err().unwrap().to_string();
    assert!(error("hum, wistle", with_stand_ins(Models::default())).contains("knows: whistle, "));
    assert!(error("speech", Models::default()).ends_with("earmark models fetch silero"));
    assert!(error(" , ", Models::default()).starts_with("give a word"));
}

#[test]
fn clips_that_hold_speech_are_told_from_those_that_do_not() {
    let saved = Scene::bed(8000, 200.0).tone(150.0, 152.0, SPEECH_HZ, 0.2).saved();
    let clips = [Span::new(151.5, 160.0), Span::new(3.0, 5.0), Span::new(140.0, 149.0)];
    let holds = |models| holds_speech(&saved.analysis(), &models, &clips, &Progress::silent()).unwrap();
    assert_eq!(holds(with_stand_ins(Models::default())), Some(vec![true, false, false]));
    assert_eq!(holds(Models::default()), None);
}
