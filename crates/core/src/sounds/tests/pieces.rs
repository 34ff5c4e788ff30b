//! The hearts of sounds, the quiet between them, and the pieces that are made of both.

use super::*;

fn quiet_of(saved: &Saved, taken: &[Span]) -> Vec<Quiet> {
    quiet_stretches(&saved.analysis(), &Models::default(), saved.recording.span(), taken, 60.0, &Progress::silent())
        .unwrap()
        .0
}

fn piece_of(saved: &Saved, sounds: &[Sound], quiet: &[Quiet], params: CompositionParams) -> Arrangement {
    let thumbnails = Vec::from_iter(sounds.iter().map(|sound| Thumbnail::of(sound, [0.5; 2])));
    (*compose(&saved.recording, &ChannelChoice::default(), &thumbnails, quiet, &params).arrangement).clone()
}

#[test]
fn the_heart_leaves_out_near_silence_and_keeps_a_series_whole() {
    let series = (0..6).fold(Scene::bed(16_000, 40.0), |scene, call| {
        scene.tone(22.0 + f64::from(call), 22.3 + f64::from(call), 900.0, 0.2)
    });
    let saved = series.tone(3.0, 3.1, 2000.0, 0.02).tone(11.0, 11.6, 700.0, 0.3).saved();
    let [croak, series] = &sounds_at(&saved, &[(3.0, 11.6), (22.0, 27.3)])[..] else { panic!() };
    let excerpt = croak.heart.cut_to(10.0);
    assert!((10.6..11.0).contains(&excerpt.start_secs) && excerpt.end_secs == 11.6, "{excerpt:?}");
    assert_eq!(series.heart.span, series.region.span);
}

#[test]
fn quiet_keeps_clear_of_unmarked_sounds_dropouts_fades_and_another_background() {
    let scene = Scene::bed(16_000, 60.0).tone(8.0, 8.4, 3000.0, 0.015).noise(15.0, 15.01, |_| 0.1);
    let scene = scene.scaled(0.0, 3.0, |secs| secs / 3.0).scaled(25.0, 25.2, |_| 0.0).tone(45.0, 60.0, 400.0, 0.05);
    let quiet = quiet_of(&scene.saved(), &[Span::new(30.0, 31.0), Span::new(44.5, 45.0)]);
    for (start, end) in [(0.0, 2.0), (8.0, 8.4), (15.0, 15.01), (25.0, 25.2), (30.0, 31.0), (45.0, 60.0)] {
        assert!(quiet.iter().all(|quiet| !quiet.span.overlaps(Span::new(start, end))), "{start}: {quiet:?}");
    }
    assert!(total_secs(&quiet) > 33.0, "{quiet:?}");
    assert!(quiet_of(&Scene::silence(16_000, 10.0).saved(), &[]).is_empty());
}

#[test]
fn a_long_digital_silence_does_not_hide_the_quiet() {
    let saved = Scene::silence(2000, 1100.0).noise(0.0, 50.0, |_| 0.01).saved();
    assert!(total_secs(&quiet_of(&saved, &[Span::new(49.0, 51.0)])) > 40.0);
}

#[test]
fn a_drawn_fade_stays_with_the_segments_own_end() {
    let saved = Scene::bed(8000, 20.0).tone(4.0, 16.0, 500.0, 0.2).saved();
    let mut thumbnail = Thumbnail::of(&sounds_at(&saved, &[(4.0, 16.0)])[0], [0.0; 2]);
    thumbnail.fades_secs = Some([4.0, 6.0]);
    assert_eq!(thumbnail.part(&saved.recording, 30.0, false).fades_secs, [4.0, 6.0]);
    assert!(thumbnail.part(&saved.recording, 1.0, false).fades_secs.iter().sum::<f64>() <= 1.0 + 1e-9);
}

#[test]
fn a_bed_has_its_length_and_repeats_only_what_it_must() {
    let quiet =
        [(0.0, 9.0), (10.0, 10.8), (20.0, 26.0), (30.0, 32.0)].map(|(start, end)| Quiet::chosen(Span::new(start, end)));
    for length_secs in [1.0, 2.5, 7.0, 11.0, 14.0, 16.5, 17.0, 300.0] {
        let Bed { stretches, fade_secs, has_repeats } =
            Bed::of(&quiet, length_secs, &mut fastrand::Rng::with_seed(1)).unwrap();
        assert!((total_secs(&stretches) - stretches.len() as f64 * fade_secs - length_secs).abs() < 1e-6);
        assert!(stretches.iter().all(|Quiet { span, .. }| {
            span.length_secs() > 2.0 * fade_secs - 1e-9
                && quiet.iter().any(|quiet| span.within(quiet.span).is_about(*span))
        }));
        let are_apart = Span::united(stretches.iter().map(|quiet| quiet.span).collect()).len() == stretches.len();
        assert_eq!((has_repeats, are_apart), (length_secs > 20.0, length_secs < 20.0), "{length_secs}");
    }
}

#[test]
fn a_piece_follows_its_settings_and_its_seed() {
    let (saved, collection) = collection("ABCD..");
    let quiet = quiet_of(&saved, &[0, 1, 2, 3].map(|at| region_of_sound(at).span));
    let piece = |params| piece_of(&saved, &collection.sounds[..4], &quiet, params);
    let usual = CompositionParams { length_secs: 20.0, per_minute: 24.0, ..CompositionParams::default() };
    let sound = mixed(piece(usual));
    assert!(
        sound.len() == 320_000
            && sound == mixed(piece(usual))
            && sound != mixed(piece(CompositionParams { seed: 2, ..usual }))
    );
    assert!(
        sound[16_000..304_000].chunks(160).all(|part| part.iter().any(|frame| frame[0].abs() > 1e-3)),
        "the bed has a hole"
    );
    assert!(sound.iter().any(|frame| frame[0] != frame[1]));
    assert!(
        mixed(piece(CompositionParams { spread_percent: 0.0, ..usual }))
            .iter()
            .all(|frame| (frame[0] - frame[1]).abs() < 1e-6)
    );
    for overlap_percent in [0.0, 50.0] {
        let dense = piece(CompositionParams { per_minute: 240.0, overlap_percent, order: Order::Recorded, ..usual });
        let parts: Vec<_> = dense.foreground_parts().collect();
        assert!(parts.chunks(4).all(|round| round.is_sorted_by(|a, b| a.source.start_secs < b.source.start_secs)));
        let covered_share =
            |pair: &[&crate::mixing::Part]| (pair[0].end_secs() - pair[1].at_secs) / pair[0].source.length_secs();
        assert!(parts.windows(2).all(|pair| covered_share(pair) < overlap_percent / 100.0 + 1e-6));
    }
}

#[test]
fn the_density_is_what_one_gets_and_the_sounds_fill_the_piece_however_long_they_are() {
    let saved =
        Scene::bed(8000, 70.0).tone(2.0, 40.0, 500.0, 0.2).tone(45.0, 57.0, 900.0, 0.2).burst(62.0, 62.3).saved();
    let sounds = sounds_at(&saved, &[(2.0, 40.0), (45.0, 57.0), (62.0, 62.3)]);
    for (length_secs, per_minute, count) in [(60.0, 15.0, 15), (120.0, 2.0, 4), (1.0, 240.0, 4), (600.0, 240.0, 2400)] {
        for (seed, overlap_percent) in [(1, 0.0), (2, 30.0), (3, 90.0)] {
            let params =
                CompositionParams { length_secs, per_minute, overlap_percent, seed, ..CompositionParams::default() };
            let parts = piece_of(&saved, &sounds, &[], params).parts;
            let end_secs = parts.iter().map(|part| part.end_secs()).fold(0.0, f64::max);
            assert!(parts.len() == count && parts[0].at_secs <= 1.5, "{params:?}");
            assert!((length_secs - 1.501..length_secs + 1e-6).contains(&end_secs), "{params:?}: {end_secs}");
            assert!(parts.iter().all(|part| part.source.length_secs() <= 120.0 / per_minute), "{params:?}");
        }
    }
}
