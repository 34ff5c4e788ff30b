use super::*;
use crate::base::{Progress, Region, Span};
use crate::models::Models;
use crate::testing::letters::scene_of;
use crate::testing::stand_in::{SPEECH_HZ, with_stand_ins};
use crate::testing::{Saved, Scene, mixed};

const PADDING_SECS: [f64; 2] = [0.1, 0.3];

fn region(start_secs: f64, end_secs: f64) -> Region {
    Region { span: Span::new(start_secs, end_secs), band_hz: [None; 2] }
}

/// Where [`scene_of`] puts a letter.
fn region_of_letter(at: usize) -> Region {
    region(2.0 + 4.0 * at as f64, 3.0 + 4.0 * at as f64)
}

fn wishes(budget: Budget) -> Wishes {
    Wishes { budget, padding_secs: PADDING_SECS, marks: Vec::new(), erased: Vec::new(), settled: Vec::new() }
}

fn chosen_with(saved: &Saved, models: &Models, segments: &[Region], wishes: &Wishes) -> Vec<Highlight> {
    let (analysis, progress) = (saved.analysis(), &Progress::silent());
    let segments = segments.iter().map(|region| region.span).collect();
    let detected = Detected { segments, left_out: &[], padding_secs: PADDING_SECS };
    let (candidates, _) = Candidates::around(&analysis, models, detected, progress, |_| {}).unwrap();
    choose_highlights(&candidates, &analysis, wishes, progress).unwrap()
}

fn chosen(saved: &Saved, segments: &[Region], count: usize) -> Vec<Highlight> {
    chosen_with(saved, &Models::default(), segments, &wishes(Budget::Count(count)))
}

fn chosen_as_given(saved: &Saved, regions: Vec<Region>, wishes: &Wishes) -> Vec<Highlight> {
    let (analysis, progress) = (saved.analysis(), &Progress::silent());
    let (candidates, _) = Candidates::as_given(&analysis, &Models::default(), regions, progress).unwrap();
    choose_highlights(&candidates, &analysis, wishes, progress).unwrap()
}

/// The letter of each highlight, in the order of the alphabet.
fn spelled(letters: &str, highlights: &[Highlight]) -> String {
    let letter = |highlight: &Highlight| letters.as_bytes()[highlight.region.span.middle_secs() as usize / 4] as char;
    let mut chosen = Vec::from_iter(highlights.iter().map(letter));
    chosen.sort_unstable();
    String::from_iter(chosen)
}

fn quiet(secs: f64) -> Scene {
    Scene::silence(16_000, secs).noise(0.0, secs, |_| 0.002)
}

fn holds(highlight: &Highlight, start_secs: f64, end_secs: f64) -> bool {
    let span = highlight.region.span.padded(0.05);
    span.contains(start_secs) && span.contains(end_secs)
}

#[test]
fn fragments_are_put_together_and_cut_in_a_pause() {
    let notes = [5.0, 5.7, 6.4, 7.5, 8.2].map(|secs| region(secs, secs + 0.2));
    let scene =
        notes.iter().fold(quiet(16.0), |scene, it| scene.tone(it.span.start_secs, it.span.end_secs, 2000.0, 0.2));
    let highlights = chosen(&scene.saved(), &notes, 5);
    assert_eq!(highlights.len(), 1, "{highlights:?}");
    assert!(holds(&highlights[0], 5.0, 8.4) && highlights[0].region.span.length_secs() < 5.0, "{highlights:?}");
}

#[test]
fn a_sound_keeps_the_tail_that_the_detector_cut_off() {
    let saved = quiet(12.0).noise(3.0, 9.0, |since| 0.4 * (-1.5 * since).exp()).saved();
    assert!(holds(&chosen(&saved, &[region(3.0, 3.8)], 1)[0], 3.0, 5.5));
}

#[test]
fn a_steady_texture_with_no_segments_gives_one_stretch_of_itself() {
    let highlights = chosen(&Scene::bed(8000, 250.0).saved(), &[], 25);
    assert_eq!(highlights.len(), 1);
    assert_eq!((highlights[0].why.as_str(), highlights[0].how_often.as_str()), ("A steady texture", "heard for 4:10"));
    assert!((highlights[0].region.span.length_secs() - 10.0).abs() < 0.1);
    assert!(chosen(&Scene::silence(8000, 30.0).saved(), &[], 25).is_empty());
}

#[test]
fn a_sound_that_keeps_coming_is_one_highlight_and_its_loudest_is_chosen() {
    let letters = "AAAAABAAAAAA";
    let segments = Vec::from_iter((0..letters.len()).map(region_of_letter));
    let highlights = chosen(&scene_of(letters).saved(), &segments, 25);
    assert_eq!(spelled(letters, &highlights), "AB");
    let common = highlights.iter().find(|highlight| highlight.how_often == "heard 11 times").unwrap();
    assert!(common.peak_db > -7.0 && common.why.starts_with("Clear, ") && common.runners_up.len() == 10);
}

#[test]
fn a_clipped_sound_gives_way_to_a_clean_one_and_is_named_as_such_if_there_is_none() {
    let segments = [region(2.0, 3.0), region(8.0, 9.0)];
    let clipped = quiet(12.0).tone(2.0, 3.0, 500.0, 1.3).clipped();
    assert!(chosen(&clipped.clone().saved(), &segments[..1], 1)[0].why.ends_with("but clipped"));
    assert!(holds(&chosen(&clipped.tone(8.0, 9.0, 500.0, 0.8).saved(), &segments, 1)[0], 8.0, 9.0));
}

#[test]
fn a_sound_under_a_voice_gives_way_where_a_model_hears_that() {
    let segments = [region(2.0, 3.0), region(12.0, 13.0)];
    let scene = quiet(16.0).tone(2.0, 3.0, 3000.0, 0.4).tone(3.0, 4.0, SPEECH_HZ, 0.2).tone(12.0, 13.0, 3000.0, 0.3);
    let saved = scene.saved();
    let best = |models| chosen_with(&saved, &models, &segments, &wishes(Budget::Count(1))).remove(0);
    assert!(holds(&best(Models::default()), 2.0, 3.0) && holds(&best(with_stand_ins(Models::default())), 12.0, 13.0));
}

#[test]
fn a_call_comes_before_a_louder_knock_at_the_end_of_the_file() {
    let saved = quiet(10.0).tone(3.0, 4.0, 2500.0, 0.2).noise(9.8, 9.85, |_| 0.25).saved();
    assert!(holds(&chosen(&saved, &[region(3.0, 4.0), region(9.8, 9.85)], 1)[0], 3.0, 4.0));
}

#[test]
fn no_highlight_crosses_a_break() {
    let saved =
        Saved::joined(&[("a.wav", &quiet(6.0).tone(5.0, 6.0, 900.0, 0.3)), ("b.wav", &quiet(6.0).burst(0.0, 1.0))]);
    let highlights = chosen(&saved, &[region(5.0, 6.0), region(6.0, 7.0)], 5);
    assert!(highlights.len() >= 2 && highlights.iter().all(|it| !it.region.span.padded(-1e-6).contains(6.0)));
}

#[test]
fn verdicts_steer_the_choice() {
    let letters = "ABCDABCD";
    let saved = scene_of(letters).saved();
    let segments = Vec::from_iter((0..letters.len()).map(region_of_letter));
    let with = |change: &dyn Fn(&mut Wishes)| {
        let mut wishes = wishes(Budget::Count(2));
        change(&mut wishes);
        chosen_with(&saved, &Models::default(), &segments, &wishes)
    };
    let first = with(&|_| {});
    let after_rejecting = with(&|wishes| {
        wishes.marks = vec![Mark { region: first[0].region, is_kept: Some(false) }];
        wishes.settled = vec![first[1].region];
    });
    assert!(after_rejecting.len() == 2 && after_rejecting[0].region == first[1].region);
    assert_ne!(spelled(letters, &after_rejecting[1..]), spelled(letters, &first[..1]), "not the rejected kind again");

    let faint = Region { span: Span::new(6.2, 6.6), ..region_of_letter(1) };
    let after_keeping = with(&|wishes| wishes.marks = vec![Mark { region: faint, is_kept: Some(true) }]);
    assert_eq!(after_keeping[0].region, faint, "a kept mark comes first, as it is");
    let after_deleting = with(&|wishes| wishes.erased = vec![Span::new(0.0, 28.0)]);
    assert_eq!(spelled(letters, &after_deleting), "D");
}

#[test]
fn given_segments_stay_as_they_are_and_the_rare_ones_are_among_the_highlights() {
    let letters = "AABAACABAADA";
    let saved = scene_of(letters).saved();
    let regions = Vec::from_iter((0..letters.len()).map(region_of_letter));
    let within = |budget| chosen_as_given(&saved, regions.clone(), &wishes(budget));
    let four = within(Budget::Count(4));
    assert!(spelled(letters, &four) == "ABCD" && four.iter().all(|highlight| regions.contains(&highlight.region)));
    let digest = digest_of(&saved.analysis(), within(Budget::Secs(3.0)).iter());
    assert!(digest.parts.len() >= 3 && digest.length_secs <= 3.0, "{}", digest.length_secs);
    assert!(chosen_as_given(&saved, Vec::new(), &wishes(Budget::Count(2))).is_empty());
}

#[test]
fn given_fragments_come_last() {
    let letters = "AABCADAA";
    let saved = scene_of(letters).saved();
    let mut regions = Vec::from_iter((0..letters.len()).map(region_of_letter));
    regions[3] = region(14.0, 14.04);
    let of_count = |count| spelled(letters, &chosen_as_given(&saved, regions.clone(), &wishes(Budget::Count(count))));
    assert_eq!([3, 4].map(of_count), ["ABD", "ABCD"]);
}

#[test]
fn a_digest_crossfades_without_a_dip_and_its_playhead_jumps() {
    let saved = Scene::bed(16_000, 20.0).saved();
    let highlight = |region: Region| Highlight {
        region,
        excerpt: region.span,
        peak_db: 0.0,
        why: String::new(),
        how_often: String::new(),
        runners_up: Vec::new(),
    };
    let digest = digest_of(&saved.analysis(), [region(1.0, 4.0), region(12.0, 15.0)].map(highlight).iter());
    assert_eq!([1.0, 3.0].map(|secs| digest.source_secs_at(secs)), [Some(2.0), Some(12.4)]);
    let sound = mixed(digest, 16_000.0);
    assert_eq!(sound.len(), 89_600);
    for tenth in sound[8000..80_000].chunks(1600) {
        let level = (tenth.iter().map(|frame| frame[0].powi(2)).sum::<f32>() / 1600.0).sqrt();
        assert!((level - 0.01).abs() < 0.001, "{level}");
    }
}
