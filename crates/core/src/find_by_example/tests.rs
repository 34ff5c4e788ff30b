use std::fs;

use super::*;
use crate::base::{Band, Progress, Region, Result, Span};
use crate::dsp::bands::BandLayout;
use crate::testing::{Saved, Scene, fixture};

type Songs = [(Region, &'static str)];

fn kept(songs: &Songs, bird: &str, count: usize, label: &str) -> Vec<Example> {
    let of_bird = songs.iter().filter(|(_, name)| *name == bird).take(count);
    of_bird.map(|&(region, _)| Example { region, label: label.to_owned(), is_kept: true }).collect()
}

fn at(start_secs: f64, end_secs: f64, is_kept: bool) -> Example {
    Example {
        region: Region { span: Span::new(start_secs, end_secs), band_hz: [None; 2] },
        label: String::new(),
        is_kept,
    }
}

fn learn(saved: &Saved, examples: &[Example]) -> Result<Model> {
    let (learner, _) = Learner::new(&saved.analysis(), examples, &Progress::silent())?;
    Ok(learner.learn(examples, &Progress::silent())?.0)
}

fn candidates(saved: &Saved, model: &Model) -> Vec<Candidate> {
    let mut all = Vec::new();
    let take = |finds| {
        all.extend::<Vec<Candidate>>(finds);
        Ok(())
    };
    search(&saved.analysis(), model, &[], &Progress::silent(), take).unwrap();
    all
}

fn finds(saved: &Saved, model: &Model) -> Vec<Candidate> {
    candidates(saved, model).into_iter().filter(|found| f64::from(found.score.value) >= THRESHOLD.default).collect()
}

/// The bird whose song each find is, or nothing.
fn birds_of(finds: &[Candidate], songs: &Songs) -> Vec<&'static str> {
    let bird = |found: &Candidate| songs.iter().find(|(song, _)| song.intersection_over_union(&found.region) > 0.5);
    finds.iter().map(|found| bird(found).map_or("", |(_, name)| name)).collect()
}

fn all_of(bird: &'static str, songs: &Songs) -> Vec<&'static str> {
    songs.iter().map(|(_, name)| *name).filter(|&name| name == bird).collect()
}

#[test]
fn one_example_finds_every_song_of_its_bird_once_and_no_other_across_stretches() {
    let (scene, songs) = Scene::chorus(16_000, 700.0, 1);
    let saved = scene.saved();
    for bird in ["towhee", "warbler", "dove"] {
        let found = finds(&saved, &learn(&saved, &kept(&songs, bird, 1, "")).unwrap());
        assert_eq!(birds_of(&found, &songs), all_of(bird, &songs));
    }
}

#[test]
fn several_labels_are_proposed_each_for_its_own_songs_also_where_they_overlap() {
    let (scene, songs) = Scene::chorus(16_000, 60.0, 2);
    let saved = scene.saved();
    let model =
        learn(&saved, &[kept(&songs, "towhee", 2, "towhee"), kept(&songs, "warbler", 2, "warbler")].concat()).unwrap();
    let found = finds(&saved, &model);
    assert_eq!(Vec::from_iter(found.iter().map(|found| model.label_of(found.score))), birds_of(&found, &songs));
    assert_eq!(found.len(), all_of("towhee", &songs).len() + all_of("warbler", &songs).len());
}

/// Tones at every third second from 2 s on. The odd ones have a gap in the middle.
fn whole_and_broken_tones() -> Scene {
    (0..10u8).fold(Scene::bed(16_000, 32.0), |scene, number| {
        let secs = 2.0 + 3.0 * f64::from(number);
        let gap_secs = 0.16 * f64::from(number % 2);
        scene.tone(secs, secs + 0.5 - gap_secs / 2.0, 2000.0, 0.05).tone(
            secs + 0.5 + gap_secs / 2.0,
            secs + 1.0,
            2000.0,
            0.05,
        )
    })
}

#[test]
fn a_rejection_lowers_the_scores_of_its_like_without_another_search() {
    let saved = whole_and_broken_tones().saved();
    let first = [at(2.0, 3.0, true)];
    let (learner, _) = Learner::new(&saved.analysis(), &first, &Progress::silent()).unwrap();
    let found = finds(&saved, &learner.learn(&first, &Progress::silent()).unwrap().0);
    assert_eq!(found.len(), 10);
    let (wiser, _) = learner.learn(&[at(2.0, 3.0, true), at(5.0, 6.0, false)], &Progress::silent()).unwrap();
    let passes =
        Vec::from_iter(found.iter().map(|found| f64::from(found.score_with(&wiser).value) >= THRESHOLD.default));
    assert_eq!(passes, [true, false].repeat(5));
}

#[test]
fn rows_that_are_not_cut_to_their_sounds_are_ranked_by_what_they_hold() {
    let (scene, songs) = Scene::chorus(16_000, 360.0, 3);
    let saved = scene.saved();
    let rows =
        Vec::from_iter((0..120u8).map(|row| (Span::new(0.0, 3.0).shifted(3.0 * f64::from(row)), "towhee".to_owned())));
    let towhee_secs = |row: Span| -> f64 {
        songs.iter().filter(|(_, bird)| *bird == "towhee").map(|(song, _)| song.span.within(row).length_secs()).sum()
    };
    let [right, wrong] = [1.0..9.0, 0.0..0.01]
        .map(|secs| Vec::from_iter((0..120).filter(|&row| secs.contains(&towhee_secs(rows[row].0)))));
    let judged = |indices: &[usize], is_kept| {
        Vec::from_iter(indices[..3].iter().map(|&row| at(rows[row].0.start_secs, rows[row].0.end_secs, is_kept)))
    };
    let model = learn(&saved, &[judged(&right, true), judged(&wrong, false)].concat()).unwrap();
    let mut scores = Vec::new();
    let take = |found: Vec<(usize, Candidate)>| {
        scores.extend(found.iter().map(|(_, found)| found.score.value));
        Ok(())
    };
    search_rows(&saved.analysis(), &model, &rows, &Progress::silent(), take).unwrap();
    let pairs = Vec::from_iter(right[3..].iter().flat_map(|&a| wrong[3..].iter().map(move |&b| (a, b))));
    let in_order = pairs.iter().filter(|&&(a, b)| scores[a] > scores[b]).count();
    assert!(pairs.len() > 50 && in_order as f64 > 0.9 * pairs.len() as f64, "{in_order} of {}", pairs.len());
}

#[test]
fn examples_with_nothing_to_find_are_refused_with_the_reason() {
    let saved = Scene::silence(16_000, 10.0).saved();
    for (example, cause) in [
        (at(1.0, 2.0, false), "no example is kept"),
        (at(1.0, 1.0, true), "are points"),
        (at(11.0, 12.0, true), "lie after its end"),
        (at(1.0, 2.0, true), "nothing stands out"),
    ] {
        assert!(learn(&saved, &[example]).unwrap_err().cause().contains(cause), "{cause}");
    }
    let labelled = |label: &str, is_kept| Example { label: label.to_owned(), ..at(1.0, 2.0, is_kept) };
    assert!(first_contradiction(&[labelled("wren", true), at(1.05, 2.0, false)]).is_some());
    assert!(first_contradiction(&[labelled("wren", true), labelled("robin", false), at(0.0, 9.0, false)]).is_none());
}

#[test]
fn a_rejected_time_that_holds_the_kept_sound_is_warned_of() {
    let (scene, songs) = Scene::chorus(16_000, 30.0, 4);
    let saved = scene.saved();
    let examples = [kept(&songs, "towhee", 2, ""), vec![at(15.0, 30.0, false)]].concat();
    let (learner, _) = Learner::new(&saved.analysis(), &examples, &Progress::silent()).unwrap();
    let doubtful_secs = |examples| learner.learn(examples, &Progress::silent()).unwrap().0.doubtful_rejection_secs;
    assert!(doubtful_secs(&examples).is_some_and(|secs| secs >= 15.0) && doubtful_secs(&examples[..2]).is_none());
}

#[test]
fn a_saved_model_is_read_whole_and_never_replaces_another_kind_of_file() {
    let (scene, songs) = Scene::chorus(16_000, 30.0, 4);
    let saved = scene.saved();
    let model =
        learn(&saved, &[kept(&songs, "dove", 2, "Tórtola \"x\""), vec![at(20.0, 21.0, false)]].concat()).unwrap();
    let path = saved.folder.path().join("dove.json");
    (0..2).for_each(|_| stored::write(&model, &path).unwrap());
    assert_eq!(stored::read(&path).unwrap(), model);
    assert!(stored::write(&model, &saved.path).unwrap_err().cause().contains("left as it is"));
    let text = fs::read_to_string(&path).unwrap();
    for (changed, cause) in [
        (text.replace("learnt\":2", "learnt\":3"), "newer Earmark"),
        (text[..text.len() / 2].to_owned(), "damaged"),
        (text.replace("\"end\":", "\"end\":9"), "out of range"),
        ("start,end\n".to_owned(), "not written by earmark find"),
    ] {
        fs::write(&path, changed).unwrap();
        assert!(stored::read(&path).unwrap_err().cause().contains(cause), "{cause}");
    }
}

#[test]
fn a_model_of_each_format_finds_its_birds_on_another_day_at_another_rate() {
    let days = [16_000, 44_100, 96_000].map(|rate_hz| Scene::chorus(rate_hz, 60.0, 9));
    let days = days.map(|(scene, songs)| (scene.saved(), songs));
    for name in ["learnt-1.json", "learnt-1-at-96-khz.json", "learnt-2.json"] {
        let model = stored::read(&fixture(name)).unwrap();
        for (saved, songs) in &days {
            let found = finds(saved, &model);
            assert_eq!(birds_of(&found, songs), all_of("towhee", songs), "{name}");
            assert!(found.iter().all(|found| model.label_of(found.score) == "towhee"));
        }
    }
}

#[test]
fn a_model_of_format_1_keeps_its_bands_also_when_it_is_saved_again() {
    let model = stored::read(&fixture("learnt-1-at-96-khz.json")).unwrap();
    assert_eq!(model.grid.layout(), BandLayout::new(1025, 48_000.0, Band::WHOLE, 0.0));
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("again.json");
    stored::write(&model, &path).unwrap();
    assert_eq!(stored::read(&path).unwrap(), model);
}
