mod pieces;

use proptest::prelude::*;

use super::tree::Tree;
use super::*;
use crate::base::{Progress, Region, Span};
use crate::mixing::Arrangement;
use crate::models::Models;
use crate::recording::ChannelChoice;
use crate::testing::letters::scene_of;
use crate::testing::stand_in::{SPEECH_HZ, with_stand_ins};
use crate::testing::{Saved, Scene, seeded};

fn region_of_sound(at: usize) -> Region {
    Region { span: Span::new(2.0, 3.0).shifted(4.0 * at as f64), band_hz: [None; 2] }
}

fn sounds(saved: &Saved, regions: impl IntoIterator<Item = Region>) -> Vec<Sound> {
    describe(
        &Embedder::new(&saved.analysis(), &Models::default()).unwrap(),
        Vec::from_iter(regions),
        &[],
        &Progress::silent(),
    )
    .unwrap()
    .0
}

fn sounds_at(saved: &Saved, spans: &[(f64, f64)]) -> Vec<Sound> {
    sounds(saved, spans.iter().map(|&(start, end)| Region { span: Span::new(start, end), band_hz: [None; 2] }))
}

fn collection_of(saved: &Saved, regions: impl IntoIterator<Item = Region>) -> SoundCollection {
    SoundCollection::of(sounds(saved, regions), &Progress::silent()).unwrap()
}

fn collection(letters: &str) -> (Saved, SoundCollection) {
    let saved = scene_of(letters).saved();
    let collection = collection_of(&saved, (0..letters.len()).map(region_of_sound));
    (saved, collection)
}

fn spelled(letters: &str, rows: impl IntoIterator<Item = usize>) -> String {
    rows.into_iter().map(|row| letters.as_bytes()[row] as char).collect()
}

fn descriptors(scene: Scene) -> Descriptors {
    sounds(&scene.saved(), vec![region_of_sound(0)]).remove(0).descriptors
}

#[track_caller]
fn assert_near(value: f32, expected: f32, tolerance: f32) {
    assert!((value - expected).abs() <= tolerance, "{value} is not {expected}");
}

#[test]
fn a_sine_has_the_descriptors_that_theory_gives() {
    let sine = Scene::silence(16_000, 4.0).tone(0.0, 4.0, 440.0, 0.5);
    let opposed = Scene::of_channels(&[sine.clone(), sine.clone().scaled(0.0, 4.0, |_| -1.0)]);
    for measured in [sine, opposed].map(descriptors) {
        assert_near(measured.rms_db, -9.03, 0.02);
        assert_near(measured.peak_db, -6.02, 0.02);
        assert_near(measured.zero_crossings_per_sec, 880.0, 2.0);
        assert_near(measured.centroid_hz, 440.0, 3.0);
        [measured.roll_off_hz, measured.extent_hz[0], measured.extent_hz[1]]
            .into_iter()
            .for_each(|hz| assert_near(hz, 440.0, 20.0));
        assert!(
            measured.chroma[9] == 1.0 && measured.chroma.iter().sum::<f32>() < 1.05,
            "A alone, not {:?}",
            measured.chroma
        );
        measured.envelope.into_iter().for_each(|part| assert_near(part, 1.0, 0.01));
    }
}

#[test]
fn noise_a_chord_and_a_swell_have_theirs() {
    let noise = descriptors(Scene::bed(16_000, 4.0));
    assert_near(noise.centroid_hz, 4000.0, 100.0);
    assert_near(noise.roll_off_hz, 7600.0, 60.0);
    assert_near(noise.zero_crossings_per_sec, 8000.0, 200.0);
    let chord = descriptors(
        [261.63, 329.63, 1567.98]
            .into_iter()
            .fold(Scene::silence(16_000, 4.0), |scene, hz| scene.tone(0.0, 4.0, hz, 0.2)),
    );
    assert_eq!((0..12).filter(|&class| chord.chroma[class] > 0.5).collect::<Vec<_>>(), [0, 4, 7]);
    assert_near(chord.extent_hz[0], 262.0, 20.0);
    assert_near(chord.extent_hz[1], 1568.0, 20.0);
    let swell = descriptors(Scene::silence(16_000, 4.0).tone(2.0, 3.0, 1000.0, 1.0).scaled(2.0, 3.0, |secs| secs));
    assert_near(swell.attack_secs, 1.0, 0.01);
    assert_near(swell.envelope[3], 3.5 / 7.5, 0.01);
}

#[test]
fn gain_moves_only_the_first_mfcc_and_tilt_the_second() {
    let [quiet, loud] = [1.0, 10.0].map(|gain| descriptors(Scene::bed(16_000, 4.0).scaled(0.0, 4.0, |_| gain)).mfcc);
    assert_near(loud[0] - quiet[0], 20.0 * 40f32.sqrt(), 0.1);
    (1..13).for_each(|order| assert_near(loud[order], quiet[order], 0.05));
    let [low, high] = [200.0, 6000.0].map(|hz| descriptors(Scene::bed(16_000, 4.0).tone(0.0, 4.0, hz, 0.5)).mfcc[1]);
    assert!(high < quiet[1] - 5.0 && quiet[1] + 5.0 < low, "{high} {} {low}", quiet[1]);
}

#[test]
fn likeness_ignores_loudness_background_and_the_file_s_rate() {
    let call = |scene: Scene, gain: f64| scene.tone(2.0, 3.0, 1500.0, gain);
    let hum = Scene::bed(16_000, 5.0).tone(0.0, 5.0, 200.0, 0.3);
    let saved = Saved::joined(&[
        ("1.wav", &call(Scene::bed(16_000, 5.0), 0.5)),
        ("2.wav", &call(hum.clone(), 0.05)),
        ("3.wav", &call(Scene::bed(48_000, 5.0), 0.2)),
        ("4.wav", &hum.tone(2.0, 3.0, 600.0, 0.05)),
    ]);
    let all = sounds_at(&saved, &[(2.0, 3.0), (7.0, 8.0), (12.0, 13.0), (17.0, 18.0)]);
    let apart = |a: usize, b: usize| all[a].embedding.distance(&all[b].embedding);
    assert!(
        apart(0, 1) < Embedding::SAME_SOUND && apart(0, 2) < 0.1 && apart(1, 3) > Embedding::SAME_KIND,
        "{:?}",
        [apart(0, 1), apart(0, 2), apart(1, 3)]
    );
}

#[test]
fn kinds_are_found_and_split_from_general_to_specific() {
    let letters = "ABCADBACAB";
    let (_saved, collection) = collection(letters);
    for method in ClusteringMethod::ALL {
        let groups = |count| Grouping::of(&collection, method, count, &Progress::silent()).unwrap();
        let Grouping { numbers, groups: three } = groups(Some(3));
        assert!(three.len() == 3 && numbers[2] == numbers[4] && numbers[0] != numbers[2], "{method:?}: {numbers:?}");
        assert_eq!(groups(Some(99)).groups.len(), letters.len());
    }
    let Grouping { groups, .. } =
        Grouping::of(&collection, ClusteringMethod::Likeness, None, &Progress::silent()).unwrap();
    assert_eq!(spelled(letters, groups.iter().map(|group| group.typical)), "ABCD");
    assert_eq!((groups[0].size, groups[0].best), (4, 8), "the loudest A is the best");
    let map = lay_out(&collection, &Progress::silent()).unwrap();
    for row in [0, 1, 2] {
        let apart = |other: &usize| (map[row][0] - map[*other][0]).hypot(map[row][1] - map[*other][1]);
        let nearest = (0..map.len()).filter(|&other| other != row).min_by(|a, b| apart(a).total_cmp(&apart(b)));
        assert_eq!(spelled(letters, nearest), spelled(letters, [row]));
    }
}

proptest! {
    #![proptest_config(seeded(40))]
    #[test]
    fn the_tree_is_that_of_average_linkage_over_all_pairs(values in prop::collection::vec([-9f32..9.0, -9f32..9.0], 2..25)) {
        let points: Vec<Embedding> = values.iter().map(|coordinates| Embedding(std::array::from_fn(|at| coordinates.get(at).copied().unwrap_or(0.0)))).collect();
        let tree = Tree::of(&points, &Progress::silent()).unwrap();
        let mut clusters: Vec<Vec<usize>> = (0..points.len()).map(|row| vec![row]).collect();
        while clusters.len() > 1 {
            let linkage = |&(a, b): &(usize, usize)| {
                let pairs = clusters[a].iter().flat_map(|&a| clusters[b].iter().map(move |&b| (a, b)));
                pairs.map(|(a, b)| points[a].distance(&points[b])).sum::<f32>() / (clusters[a].len() * clusters[b].len()) as f32
            };
            let (a, b) = (0..clusters.len()).flat_map(|b| (0..b).map(move |a| (a, b))).min_by(|x, y| linkage(x).total_cmp(&linkage(y))).unwrap();
            let merged = clusters.remove(b);
            clusters[a].extend(merged);
            let cut = tree.cut(clusters.len());
            prop_assert!(clusters.iter().all(|rows| rows.iter().all(|&row| cut[row] == cut[rows[0]])));
            prop_assert_eq!(*cut.iter().max().unwrap() as usize + 1, clusters.len());
        }
    }
}

/// What is like the first sound, the best first.
fn like_the_first(saved: &Saved, segments: &[Region]) -> Vec<Alike> {
    let analysis = saved.analysis();
    let embedder = Embedder::new(&analysis, &Models::default()).unwrap();
    let among = SearchArea { segments, with_unmarked: true, left_out: &[], itself: Some(region_of_sound(0).span) };
    Sought::at(region_of_sound(0), &embedder).0.rank(&embedder, &among, &Progress::silent()).unwrap().0
}

#[test]
fn a_search_ranks_the_marked_and_finds_the_unmarked_and_what_a_long_segment_holds() {
    let saved = scene_of("BACB.DBAB").saved();
    let long = Region { span: region_of_sound(7).span.union(region_of_sound(8).span), band_hz: [None; 2] };
    let ranked = like_the_first(&saved, &[[0, 1, 2, 3].map(region_of_sound).as_slice(), &[long]].concat());
    let rank_of =
        |at| ranked.iter().position(|sound| sound.region.span.intersection_over_union(region_of_sound(at).span) > 0.95);
    assert!(
        [3, 6, 8].into_iter().all(|at| rank_of(at).is_some_and(|rank| rank < 3 && ranked[rank].likeness > 0.8)),
        "{ranked:?}"
    );
    assert!(rank_of(0).is_none() && ranked[3].likeness < 0.7, "{ranked:?}");
}

#[test]
fn a_label_of_the_user_s_beats_the_model_s_which_has_no_say_over_its_range() {
    let high = |scene: Scene| scene.tone(2.0, 3.0, 12_000.0, 0.3);
    let saved = Saved::joined(&[("1.wav", &scene_of("ABCAB")), ("2.wav", &high(Scene::bed(48_000, 5.0)))]);
    let regions =
        Vec::from_iter((0..5).map(region_of_sound).chain([Region { span: Span::new(24.0, 25.0), band_hz: [None; 2] }]));
    let (analysis, progress) = (saved.analysis(), &Progress::silent());
    let [own, with_model] =
        [Models::default(), with_stand_ins(Models::default())].map(|models| Embedder::new(&analysis, &models).unwrap());
    let sounds = with_model.embed(&regions, progress).unwrap().0;
    let (proposer, _) = Proposer::new(&with_model, &[(regions[1], "kettle".to_owned())], progress).unwrap();
    let labels = Vec::from_iter(sounds.chunks(1).map(|sound| proposer.label_for(sound).unwrap_or_default()));
    assert_eq!(labels, ["Hum", "kettle", "", "Hum", "kettle", ""]);
    assert_eq!(proposer.label_for(&[0, 2, 3].map(|at| sounds[at].clone())).as_deref(), Some("Hum"));
    assert_eq!(sounds[5].embedding, own.embed(&regions[5..], progress).unwrap().0[0].embedding);
}

#[test]
fn quiet_stretches_keep_clear_of_speech_that_is_as_steady_as_the_background() {
    let saved = Scene::bed(8000, 60.0).tone(0.0, 40.0, SPEECH_HZ, 0.1).saved();
    let first_secs = |models: Models| {
        let (quiet, _) =
            quiet_stretches(&saved.analysis(), &models, saved.recording.span(), &[], 60.0, &Progress::silent())
                .unwrap();
        quiet[0].span.start_secs
    };
    assert!(first_secs(Models::default()) < 1.0 && first_secs(with_stand_ins(Models::default())) > 40.0);
}

#[test]
fn the_most_representative_of_abbbcc_is_bbb() {
    let tones = [300.0, 1000.0, 1000.0, 1000.0, 4000.0, 4000.0];
    let saved = (0..6u8)
        .zip(tones)
        .fold(Scene::bed(16_000, 6.0), |scene, (at, hz)| scene.tone(at.into(), (at + 1).into(), hz, 0.5))
        .saved();
    let best = |secs, left_out: &[Span]| {
        most_representative(&saved.analysis(), secs, left_out, &Progress::silent()).unwrap().0
    };
    assert!(best(3.0, &[]).unwrap().intersection_over_union(Span::new(1.0, 4.0)) > 0.95);
    assert_eq!((best(60.0, &[]), best(1.0, &[Span::new(0.0, 6.0)])), (Some(Span::new(0.0, 6.0)), None));
}

#[test]
fn none_one_and_all_alike_are_ordinary_cases() {
    let silent = Scene::silence(8000, 20.0).saved();
    for count in [0, 1, 4] {
        let collection = collection_of(&silent, (0..count).map(region_of_sound));
        let progress = Progress::silent();
        for method in ClusteringMethod::ALL {
            assert_eq!(Grouping::of(&collection, method, None, &progress).unwrap().groups.len(), count.min(1));
        }
        assert!(
            lay_out(&collection, &progress)
                .unwrap()
                .as_flattened()
                .iter()
                .all(|coordinate| (-0.01..=1.01).contains(coordinate))
        );
        assert!(
            collection.sounds.iter().all(|sound| sound
                .descriptors
                .values()
                .chain(sound.embedding.0)
                .all(f32::is_finite))
        );
    }
    assert!(like_the_first(&silent, &[]).is_empty());
}

fn mixed(arrangement: Arrangement) -> Vec<[f32; 2]> {
    crate::testing::mixed(arrangement, 16_000.0)
}
