use std::f64::consts::TAU;

use super::*;
use crate::analysis::{Analysis, AnalysisSettings};
use crate::base::{Cache, Progress};
use crate::mixing::Arrangement;
use crate::testing::festival::*;
use crate::testing::{Saved, Scene, mixed, open};

fn match_pairs(saved: &Saved, method: MatchingMethod) -> PairMatches {
    PairMatches::of(&saved.analysis(), method, &Progress::silent()).unwrap().0
}

/// The groups and the unmatched files, with no corrections.
fn aligned_by(method: MatchingMethod, saved: &Saved) -> (Vec<TakeGroup>, Vec<usize>) {
    let alignment = Alignment::of(&match_pairs(saved, method), &Corrections::default());
    let unmatched = alignment.unmatched_files();
    (alignment.groups, unmatched)
}

fn aligned(saved: &Saved) -> (Vec<TakeGroup>, Vec<usize>) {
    aligned_by(MatchingMethod::Waveform, saved)
}

fn files(group: &TakeGroup) -> Vec<usize> {
    group.takes.iter().map(|take| take.source.file).collect()
}

#[test]
fn takes_are_grouped_aligned_to_a_millisecond_and_ranked_with_reasons() {
    let (groups, unmatched) = aligned(&festival());
    assert_eq!((groups.len(), unmatched, files(&groups[0])[0], files(&groups[1])), (2, vec![5, 6], 1, vec![3, 4]));
    for take in &groups[0].takes {
        let (offset_secs, drift_ppm) = [(0.0, 80.0), (7.25, 0.0), (32.5, -60.0)][take.source.file];
        assert!(
            (take.span.start_secs - offset_secs).abs() < 0.001 && (take.drift_ppm() - drift_ppm).abs() < 10.0,
            "{take:?}"
        );
        let worst = (0..4)
            .max_by(|&a, &b| take.quality.losses[a].total_cmp(&take.quality.losses[b]))
            .map(|at| LOSS_REASONS[at]);
        assert!(take.source.file != 0 || worst == Some("noise"), "{take:?}");
        assert_eq!(take.quality.losses[3] > 15.0, take.source.file == 2, "{take:?}");
    }
    let counts: Vec<usize> = groups[0].stretches.iter().map(|stretch| stretch.ranking.len()).collect();
    assert_eq!(counts, [1, 2, 3, 2, 1]);
}

#[test]
fn the_published_methods_align_to_a_hop_and_reject_a_false_match() {
    let first = Performance::new(1, 1).with_a_chorus();
    let spans = [[0.0, 60.0], [5.0, 55.0], [10.0, 60.0], [15.0, 65.0], [20.0, 70.0]];
    let mut takes = Vec::from_iter(spans.map(|span| first.take(8000, span, 0.0, 0.005)));
    // Another piece, which quotes six notes of the first.
    let mut other = Performance::new(2, 2);
    other.0[100..106].copy_from_slice(&first.0[120..126]);
    takes.push(other.take(8000, [0.0, 60.0], 0.0, 0.005));
    let names = ["a.wav", "b.wav", "c.wav", "d.wav", "e.wav", "quote.wav"];
    let saved = Saved::joined(&Vec::from_iter(names.into_iter().zip(&takes)));
    for method in [MatchingMethod::Slope, MatchingMethod::Learnt, MatchingMethod::Knn, MatchingMethod::Svm] {
        let (groups, unmatched) = aligned_by(method, &saved);
        // The slope filter keeps every take's best match, so it cannot leave a stray alone.
        let expected = if method == MatchingMethod::Slope { vec![] } else { vec![5] };
        assert_eq!((groups.len(), unmatched), (1, expected), "{method:?}");
        let start_secs =
            |file: usize| groups[0].takes.iter().find(|take| take.source.file == file).unwrap().span.start_secs;
        assert!((0..5).all(|file| (start_secs(file) - start_secs(0) - spans[file][0]).abs() < 0.04), "{method:?}");
    }
}

/// A bird's sweeps between 3 and 6 kHz, from `start_secs` of its song on, with an echo and noise of the recorder's own.
/// The song is always the same; `rendition` moves each sweep by a few milliseconds and a little in pitch.
fn bird(rate_hz: u32, rendition: u64, [start_secs, length_secs]: [f64; 2], echo_secs: f64) -> Scene {
    let mut song = fastrand::Rng::with_seed(7);
    let mut singing = fastrand::Rng::with_seed(rendition);
    let mut scene = Scene::silence(rate_hz, length_secs).noise(0.0, length_secs, |_| 0.02);
    for call in 0..16 {
        let call_secs = 0.7 * f64::from(call) + 0.3 * song.f64() + 0.02 * singing.f64() - start_secs;
        let [from_hz, to_hz] = [(); 2].map(|()| (3000.0 + 3000.0 * song.f64()) * (1.0 + 0.01 * singing.f64()));
        let sweep = |secs: f64| {
            let phase = TAU * (from_hz + (to_hz - from_hz) * secs / 0.4) * secs;
            if (0.0..0.2).contains(&secs) { (TAU * secs / 0.4).sin() * phase.sin() } else { 0.0 }
        };
        for (frame, sample) in scene.samples.iter_mut().enumerate() {
            let secs = frame as f64 / f64::from(rate_hz) - call_secs;
            *sample += 0.1 * sweep(secs) + 0.04 * sweep(secs - echo_secs);
        }
    }
    scene
}

/// For each take of a group, in the order of the files: its file, its start in the file and its start in the group.
fn places(group: &TakeGroup) -> Vec<(usize, f64, f64)> {
    let mut takes = Vec::from_iter(&group.takes);
    takes.sort_by_key(|take| take.index);
    takes.iter().map(|take| (take.source.file, take.source.span.start_secs, take.span.start_secs)).collect()
}

#[test]
fn short_clips_of_one_bird_line_up_and_the_same_song_sung_again_does_not() {
    let saved = Saved::joined(&[
        ("a.wav", &bird(22_050, 1, [0.0, 7.0], 0.013)),
        ("b.wav", &bird(44_100, 1, [0.137, 8.0], 0.029)),
        ("c.wav", &bird(16_000, 1, [2.5, 4.0], 0.007)),
        ("d again.wav", &bird(24_000, 2, [0.0, 7.0], 0.013)),
    ]);
    let (groups, unmatched) = aligned(&saved);
    assert_eq!((groups.len(), unmatched), (1, vec![3]));
    let places = places(&groups[0]);
    assert!(places.iter().zip([0.0, 0.137, 2.5]).all(|(place, secs)| (place.2 - secs).abs() < 0.001), "{places:?}");
}

#[test]
fn a_paused_recorder_is_followed_in_parts_and_exported_as_one_file() {
    let performance = Performance::new(1, 1).with_a_chorus();
    let mut paused = performance.take(8000, [5.0, 27.0], 0.0, 0.02);
    for span in [[33.5, 60.0], [61.5, 85.0]] {
        paused.samples.extend(performance.take(8000, span, 0.0, 0.02).samples);
    }
    let desk = performance.take(16_000, [0.0, 90.0], 0.0, 0.001);
    // The copy matches the phone from end to end, which must not count against the pauses.
    let saved = Saved::joined(&[("desk.wav", &desk), ("phone.wav", &paused), ("second copy.wav", &paused)]);
    let (groups, unmatched) = aligned(&saved);
    assert_eq!((groups.len(), unmatched), (1, vec![]));
    let places = places(&groups[0]);
    let is_right = |(&(file, source_secs, secs), (right_file, right_source_secs, lag_secs)): (
        &(usize, f64, f64),
        (usize, f64, f64),
    )| {
        file == right_file
            && (source_secs - right_source_secs).abs() < 0.3
            && (secs - source_secs - lag_secs).abs() < 0.002
    };
    let right = [(0, 0.0, 0.0), (1, 0.0, 5.0), (1, 22.0, 11.5), (1, 48.5, 13.0)];
    assert!(places.len() == 7 && places.iter().zip(right).all(is_right), "{places:?}");

    let phone = whole_file(&saved.recording, &groups[0], 1);
    assert_eq!(
        Vec::from_iter(phone.parts.iter().map(|part| &part.title[..])),
        [1, 2, 3].map(|part| format!("phone.wav, part {part}"))
    );
    let samples = left_channel(phone);
    let is_silent_at = |secs: usize| samples[8000 * secs..][..800].iter().all(|&sample| sample == 0.0);
    assert_eq!([2, 20, 30, 40, 70].map(is_silent_at), [true, false, true, false, false]);
}

/// Adds the same click every 1.365 s from `first_secs` on, as a recorder's card does when it is written to.
fn with_ticks(scene: Scene, first_secs: f64) -> Scene {
    with_ticks_every(1.365, scene, first_secs)
}

fn with_ticks_every(period_secs: f64, mut scene: Scene, first_secs: f64) -> Scene {
    let tick = Scene::silence(scene.format.rate_hz, 0.02).noise(0.0, 0.02, |_| 0.8).samples;
    let starts = (0..).map(|count| scene.format.frames_from_secs(first_secs + period_secs * f64::from(count)) as usize);
    let length = scene.samples.len();
    for start in starts.take_while(|&start| start < length) {
        scene.samples[start..].iter_mut().zip(&tick).for_each(|(sample, tick)| *sample += tick);
    }
    scene
}

/// Adds a bar of eight sampled drums in a loop of two seconds, which the scene joins at `start_secs`.
fn with_drum_loop(mut scene: Scene, start_secs: f64) -> Scene {
    let mut bar = Scene::silence(scene.format.rate_hz, 2.0);
    for (beat, rms) in (0..).zip([0.3, 0.1, 0.2, 0.1, 0.3, 0.3, 0.2, 0.1]) {
        bar = bar.noise(0.25 * f64::from(beat), 0.25 * f64::from(beat + 1), |secs| rms * (-25.0 * secs).exp());
    }
    let drums = bar.samples.iter().cycle().skip(scene.format.frames_from_secs(start_secs) as usize);
    scene.samples.iter_mut().zip(drums).for_each(|(sample, drum)| *sample += drum);
    scene
}

/// Asserts that the first two files form the only group, and that the second starts `offset_secs` after the first.
fn assert_only_the_first_two_match(saved: &Saved, offset_secs: f64) {
    let (groups, _) = aligned(saved);
    let all = Vec::from_iter(groups.iter().map(places));
    assert!(all.len() == 1 && all[0].iter().map(|place| place.0).eq([0, 1]), "{all:?}");
    assert!((all[0][1].2 - all[0][0].2 - offset_secs).abs() < 0.002, "{all:?}");
}

#[test]
fn recorders_that_tick_alike_match_only_by_what_they_heard() {
    let music = Performance::new(1, 1);
    let concert = Saved::joined(&[
        ("a.wav", &with_ticks(music.take(8000, [0.0, 40.0], 0.0, 0.01), 0.2)),
        ("b.wav", &with_ticks(music.take(8000, [3.3, 45.0], 0.0, 0.01), 0.9)),
        ("c other music.wav", &with_ticks(Performance::new(2, 2).take(8000, [0.0, 42.0], 0.0, 0.01), 0.5)),
        ("d stream.wav", &with_ticks(Scene::bed(8000, 39.0), 0.7)),
        ("e short.wav", &with_ticks(Scene::bed(8000, 8.0), 0.1)),
    ]);
    assert_only_the_first_two_match(&concert, 3.3);
    // The ticks are louder than the bird, which landmarks do not reach.
    let forest = Saved::joined(&[
        ("a.wav", &with_ticks(bird(22_050, 1, [0.0, 12.0], 0.013), 0.2)),
        ("b.wav", &with_ticks(bird(22_050, 1, [1.1, 11.0], 0.029), 0.9)),
        ("c stream.wav", &with_ticks(Scene::bed(22_050, 13.0), 0.5)),
    ]);
    assert_only_the_first_two_match(&forest, 1.1);
}

#[test]
fn strangers_stay_apart_however_fast_or_slowly_they_tick() {
    for (period_secs, length_secs) in [(0.1, 20.0), (2.7, 11.0), (11.0, 90.0), (43.7, 300.0)] {
        let [a, b] = [0.7, 2.2].map(|secs| with_ticks_every(period_secs, Scene::bed(8000, length_secs + secs), secs));
        let (groups, _) = aligned(&Saved::joined(&[("a.wav", &a), ("b.wav", &b)]));
        assert!(groups.is_empty(), "every {period_secs} s: {:?}", places(&groups[0]));
    }
}

#[test]
fn pieces_over_one_drum_loop_stay_apart_and_takes_of_one_piece_line_up() {
    let take = |piece: u64, span: [f64; 2]| {
        with_drum_loop(Performance::new(piece, piece).take(8000, span, 0.0, 0.02), span[0])
    };
    let saved = Saved::joined(&[
        ("a.wav", &take(1, [0.0, 50.0])),
        ("b.wav", &take(1, [12.7, 60.0])),
        ("c another piece.wav", &take(2, [0.0, 55.0])),
        ("d a third.wav", &take(3, [5.1, 20.0])),
    ]);
    assert_only_the_first_two_match(&saved, 12.7);
}

/// Takes out each of `gaps`, given in order as its time in the result and its length, both in seconds.
fn with_gaps(mut scene: Scene, gaps: &[[f64; 2]]) -> Scene {
    for gap in gaps {
        let [first, count] = gap.map(|secs| scene.format.frames_from_secs(secs) as usize);
        scene.samples.drain(first..first + count);
    }
    scene
}

/// Adds echoes of `scene` over the next 60 ms, which depend on the `place` of the source and the microphone.
fn with_echoes(mut scene: Scene, place: u64) -> Scene {
    let mut random = fastrand::Rng::with_seed(place);
    let direct = scene.samples.clone();
    for _ in 0..12 {
        let delay = scene.format.frames_from_secs(0.005 + 0.055 * random.f64()) as usize;
        let gain = 0.4 * (random.f64() - 0.5);
        scene.samples[delay..].iter_mut().zip(&direct).for_each(|(sample, direct)| *sample += gain * direct);
    }
    scene
}

#[test]
fn dropped_buffers_of_any_size_and_in_either_file_are_pauses() {
    let music = Performance::new(1, 1);
    let cases: [[&[[f64; 2]]; 2]; 6] = [
        [&[], &[[30.0, 0.093]]],
        [&[[41.0, 0.006]], &[]],
        [&[], &[[12.0, 0.012], [31.0, 0.3], [55.0, 0.046]]],
        // The second puts the lag back to what it was.
        [&[[25.0, 0.093]], &[[45.0, 0.093]]],
        [&[], &[[20.0, 0.093], [45.0, 4.1]]],
        [&[], &[]],
    ];
    for gaps in cases {
        let desk = with_gaps(music.take(8000, [0.0, 80.0], 0.0, 0.001), gaps[0]);
        let phone = with_gaps(with_echoes(music.take(8000, [2.0, 78.0], 10.0, 0.01), 1), gaps[1]);
        let (groups, _) = aligned(&Saved::joined(&[("desk.wav", &desk), ("phone.wav", &phone)]));
        let places = places(&groups[0]);
        for (file, gaps) in gaps.into_iter().enumerate() {
            let parts = Vec::from_iter(places.iter().filter(|place| place.0 == file));
            assert_eq!(parts.len(), gaps.len() + 1, "{gaps:?}: {places:?}");
            for (pair, [secs, length_secs]) in parts.windows(2).zip(gaps) {
                let lost_secs = (pair[1].2 - pair[1].1) - (pair[0].2 - pair[0].1);
                assert!(
                    (pair[1].1 - secs).abs() < 0.3 && (lost_secs - length_secs).abs() < 0.002,
                    "{gaps:?}: {places:?}"
                );
            }
        }
    }
}

#[test]
fn a_sound_from_another_place_is_no_dropped_buffer() {
    let music = Performance::new(1, 1);
    // From 30 s on another player has the tune, who is 12 ms further from the second microphone.
    let microphone = |first_place: u64, delay_secs: f64| {
        let mut scene = with_echoes(music.take(8000, [1.0, 31.0], 0.0, 0.0), first_place);
        let later = music.take(8000, [31.0 - delay_secs, 45.0], 0.0, 0.0);
        scene.samples.extend(with_echoes(later, first_place + 1).samples);
        scene.noise(0.0, 44.0, |_| 0.002 + delay_secs / 10.0)
    };
    let saved = Saved::joined(&[("a.wav", &microphone(1, 0.0)), ("b.wav", &microphone(3, 0.012))]);
    assert_only_the_first_two_match(&saved, 0.0);
}

#[test]
fn after_adding_a_file_the_others_are_not_compared_again() {
    let saved = Saved::joined(&[
        ("a.wav", &bird(22_050, 1, [0.0, 7.0], 0.013)),
        ("b.wav", &bird(16_000, 1, [1.0, 7.0], 0.029)),
    ]);
    let cache_folder = tempfile::tempdir().unwrap();
    let cache = Cache::new(cache_folder.path().to_owned(), 1 << 24);
    let matches_of = |recording| {
        let analysis = Analysis::new(recording, AnalysisSettings::default(), cache.clone());
        PairMatches::of(&analysis, MatchingMethod::Waveform, &Progress::silent()).unwrap().0.matches
    };
    let before = matches_of(open(&saved.path));
    Scene::bed(8000, 9.0).write(&saved.path.join("c.wav"));
    let with_more = open(&saved.path);
    // Checking that pair again would need its sound.
    ["a.wav", "b.wav"].iter().for_each(|name| std::fs::remove_file(saved.path.join(name)).unwrap());
    assert!(before.len() == 1 && matches_of(with_more) == before);
}

fn left_channel(arrangement: Arrangement) -> Vec<f32> {
    mixed(arrangement, 8000.0).into_iter().map(|frame| frame[0]).collect()
}

#[test]
fn the_mix_follows_the_best_in_sync_and_corrections_overrule_it() {
    let saved = festival();
    let pair_matches = match_pairs(&saved, MatchingMethod::Waveform);
    let turns = |corrections: &Corrections| {
        let mix = best_of(&saved.recording, &Alignment::of(&pair_matches, corrections).groups[0]);
        assert!(
            mix.parts.windows(2).all(|pair| (pair[0].end_secs() - pair[1].at_secs - 1.0).abs() < 1e-3),
            "a second's crossfade"
        );
        mix.parts.iter().map(|part| &part.title[..1]).collect::<String>()
    };
    assert_eq!(turns(&Corrections::default()), "abc");
    let preferences = vec![Preference { take: "a phone.wav".to_owned(), start: 0.0, end: 70.0 }];
    assert_eq!(turns(&Corrections { preferences, ..Corrections::default() }), "ac");

    let group = &Alignment::of(&pair_matches, &Corrections::default()).groups[0];
    let member_of = |file: usize| group.takes.iter().position(|take| take.source.file == file).unwrap();
    let [desk, phone] = [1, 0].map(|file| left_channel(solo(&saved.recording, group, member_of(file))));
    let product = |a: &[f32], b: &[f32]| a[400_000..430_000].iter().zip(&b[400_000..]).map(|(a, b)| a * b).sum::<f32>();
    let level = product(&phone, &phone) / product(&desk, &desk);
    let correlation = product(&desk, &phone) / product(&desk, &desk);
    assert!((0.8..1.25).contains(&level) && correlation > 0.5, "in phase after 50 s of drift: {level} {correlation}");

    let rejected = vec![["e its copy.wav", "d other night.wav"].map(str::to_owned)];
    let nudges = vec![Nudge { take: "b desk.wav".to_owned(), secs: 0.5 }];
    let corrected = Alignment::of(&pair_matches, &Corrections { rejected, nudges, ..Corrections::default() });
    assert!(
        corrected.unmatched_files() == [3, 4, 5, 6]
            && (corrected.groups[0].takes[0].span.start_secs - 7.75).abs() < 0.001
    );
}

#[test]
fn the_mix_leaves_the_best_take_for_a_dropout_or_a_mishap() {
    let performance = Performance::new(1, 1);
    let desk =
        performance.take(8000, [0.0, 140.0], 0.0, 0.0001).scaled(20.0, 23.0, |_| 0.0).noise(90.0, 110.0, |_| 0.3);
    let saved = Saved::joined(&[("desk.wav", &desk), ("phone.wav", &performance.take(8000, [0.0, 140.0], 0.0, 0.003))]);
    let (groups, _) = aligned(&saved);
    let mix = best_of(&saved.recording, &groups[0]);
    let heard_at = |secs: f64| {
        mix.parts.iter().filter(|part| part.span().contains(secs)).map(|part| &part.title[..1]).collect::<String>()
    };
    assert_eq!([5.0, 20.0, 23.0, 60.0, 100.0, 130.0].map(heard_at), ["d", "p", "p", "d", "p", "d"]);
}
