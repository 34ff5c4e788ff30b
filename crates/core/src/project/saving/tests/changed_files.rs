//! A file that has changed: its marks are held aside, and those that still fit are offered.

use super::*;

/// Two files of 20 s, with marks at 1, 6, 11 and 16 s in each. Gives the first file's sound too.
fn marked_day() -> (Computer, Scene) {
    let computer = Computer::new();
    let first = computer.record_noise("day/1.wav", 20.0, 1);
    computer.record_noise("day/2.wav", 20.0, 2);
    computer.keep("day", &[1.0, 6.0, 11.0, 16.0, 21.0, 26.0, 31.0, 36.0]);
    (computer, first)
}

pub fn offers(computer: &Computer, ready: &Ready) -> Vec<Offer> {
    offers_for(&ready.changed_files, &ready.recording, &computer.catalogue(), &Progress::silent()).unwrap()
}

/// Takes all that is offered, and saves.
pub fn accept(computer: &Computer, ready: &Ready) -> Ready {
    let ready = computer.answer(OpenRequest { accepted: offers(computer, ready), ..continuing(ready) });
    save(&ready);
    ready
}

#[test]
fn the_marks_of_an_edited_file_wait_until_they_are_taken_and_the_other_file_is_left_alone() {
    let joined = |scene: &Scene, parts: &[(f64, f64)]| {
        let mut joined = scene.clone();
        joined.samples = parts.iter().flat_map(|&(start, end)| scene.part(start, end).samples).collect();
        joined
    };
    type Edit<'a> = &'a dyn Fn(&Scene) -> Scene;
    let edits: [(Edit, &[f64]); 6] = [
        (&|scene| scene.part(0.0, 11.5), &[1.0, 6.0]),
        (&|scene| scene.part(1.25, 18.0), &[4.75, 9.75, 14.75]),
        (&|scene| joined(scene, &[(15.0, 20.0), (0.0, 8.0)]), &[1.0, 6.0, 11.0]),
        (&|scene| scene.part(3.0, 18.0).scaled(0.0, 20.0, |_| 0.3).rounded_to_16_bits(), &[3.0, 8.0, 13.0]),
        // Neither of these has a place that the id covers.
        (&|scene| scene.clone().scaled(6.4, 6.6, |_| 0.0), &[1.0, 11.0, 16.0]),
        (&|scene| scene.clone().scaled(11.0, 11.1, |_| -1.0), &[1.0, 6.0, 16.0]),
    ];
    for (edit, expected) in edits {
        let (computer, original) = marked_day();
        let edited = edit(&original);
        computer.write("day/1.wav", &edited);
        let second_file = [1.0, 6.0, 11.0, 16.0].map(|secs| secs + edited.samples.len() as f64 / 4000.0);
        let ready = computer.open("day");
        assert_eq!(starts(&ready), second_file);
        let counts =
            Vec::from_iter(offers(&computer, &ready).iter().map(|offer| (offer.earlier_count, offer.fitting_count)));
        assert_eq!(counts, [(4, expected.len())]);

        accept(&computer, &ready);
        let ready = computer.open("day");
        assert!(
            starts(&ready) == [expected, &second_file].concat() && ready.changed_files.is_empty(),
            "{:?}",
            starts(&ready)
        );
        computer.write("backup.wav", &original);
        assert_eq!(starts(&computer.open("backup.wav")), [1.0, 6.0, 11.0, 16.0]);
    }
}

#[test]
fn other_sound_in_its_place_gets_no_mark_and_is_told_of_once() {
    let (computer, _) = marked_day();
    computer.record_noise("day/1.wav", 25.0, 3);
    let counts = |offer: &Offer| [offer.earlier_count, offer.fitting_count, offer.unchecked_count];
    assert_eq!(Vec::from_iter(offers(&computer, &computer.open("day")).iter().map(counts)), [[4, 0, 0]]);
    assert!(computer.open("day").changed_files.is_empty());
}

#[test]
fn marks_that_cannot_be_checked_come_only_as_a_list_of_their_own() {
    let (computer, _) = marked_day();
    // As long as before, as after noise reduction.
    computer.record_noise("day/1.wav", 20.0, 3);
    let layers = accept(&computer, &computer.open("day/1.wav")).project.layers;
    assert_eq!((layers[0].marks.len(), layers[1].name(), layers[1].marks.len()), (0, "Marks of an earlier 1.wav", 4));
}

#[test]
fn a_tone_that_was_trimmed_off_is_not_taken_for_a_like_one() {
    let computer = Computer::new();
    let scene = Scene::bed(8000, 12.0).tone(0.5, 2.5, 1000.0, 0.8).tone(8.5, 10.5, 1000.0, 0.8).rounded_to_16_bits();
    computer.write("tones.wav", &scene);
    computer.keep("tones.wav", &[1.0, 5.0]);
    computer.write("tones.wav", &scene.part(3.0, 12.0));
    assert_eq!(starts(&accept(&computer, &computer.open("tones.wav"))), [2.0]);
}

#[test]
fn a_project_keeps_the_marks_of_a_changed_file_and_misses_it_until_they_are_taken() {
    let (computer, original) = marked_day();
    let ready = computer.open("day");
    ready.saver.lock().save_as(&computer.path("day.earmark"), &ready.project).unwrap();
    computer.write("day/1.wav", &original.part(5.0, 20.0));
    let ready = computer.open("day.earmark");
    assert_eq!((starts(&ready).len(), ready.missing.len()), (4, 1));
    accept(&computer, &ready);
    let ready = computer.open("day.earmark");
    assert_eq!((&starts(&ready)[..4], ready.missing.len()), (&[1.0, 6.0, 11.0, 16.0][..], 0));
    assert_eq!(fs::read_to_string(computer.path("day.earmark")).unwrap().matches("\"verdict\": \"kept\"}").count(), 11);
}

#[test]
fn rows_that_nobody_has_judged_fit_between_landmarks() {
    let computer = Computer::new();
    let scene = computer.record_noise("night.wav", 32.0, 1);
    let mut ready = computer.open("night.wav");
    let row = |number: u64| Segment {
        id: SegmentId::of_mark(number),
        ..Segment::new(Span::new(0.0, 3.0).shifted(3.0 * number as f64))
    };
    ready.project.layers.push(Layer::imported("birds.csv".to_owned(), Vec::new(), (0..10).map(row).collect()));
    save(&ready);
    computer.write("night.wav", &scene.part(19.5, 32.0));
    assert_eq!(starts(&accept(&computer, &computer.open("night.wav"))), [1.5, 4.5, 7.5]);
}

#[test]
fn an_offer_that_was_taken_and_never_saved_is_made_again() {
    let (computer, original) = marked_day();
    computer.write("day/1.wav", &original.part(5.0, 20.0));
    let ready = computer.open("day");
    drop(computer.answer(OpenRequest { accepted: offers(&computer, &ready), ..continuing(&ready) }));
    assert_eq!(offers(&computer, &computer.open("day"))[0].fitting_count, 3);
}
