//! Which files carry on from the one before, and why.

use crate::recording::Joint;
use crate::testing::{Saved, Scene};

/// Noise with most of its power at low frequencies, as wind and traffic have.
fn rumble(secs: f64) -> Scene {
    let mut scene = Scene::bed(8000, secs);
    let mut state = [0.0; 2];
    for sample in &mut scene.samples {
        state[0] = 0.98 * state[0] + *sample;
        state[1] = 0.9 * state[1] + 0.1 * state[0];
        *sample = state[1];
    }
    scene
}

fn joint(names: [&str; 2], [earlier, later]: [&Scene; 2]) -> Joint {
    Saved::joined(&[(names[0], earlier), (names[1], later)]).recording.joint_before(1)
}

#[test]
fn names_of_a_split_need_sound_that_fits() {
    let hiss = Scene::bed(8000, 2.0);
    let [first, second] = [hiss.part(0.0, 1.0), hiss.part(1.0, 2.0)];
    let louder = second.clone().scaled(0.0, 1.0, |_| 10.0);
    for names in [
        ["ZOOM0007_LR-0001.WAV", "ZOOM0007_LR-0002.WAV"],
        ["ZOOM0007_LR.WAV", "ZOOM0007_LR-0001.WAV"],
        ["250601_001_0001.WAV", "250601_001_0002.WAV"],
        ["gig pt1.wav", "gig pt2.wav"],
    ] {
        assert_eq!(joint(names, [&first, &second]), Joint::RecordersSplit, "{names:?}");
        assert_eq!(joint(names, [&first, &louder]), Joint::SoundDiffers, "{names:?}");
    }
    for names in [
        ["boat.wav", "birds.wav"],
        ["ZOOM0001.WAV", "ZOOM0002.WAV"],
        ["DR0000_0001.wav", "DR0000_0002.wav"],
        ["STE-000.wav", "STE-001.wav"],
        ["gig pt1.wav", "gig pt3.wav"],
    ] {
        assert_eq!(joint(names, [&first, &second]), Joint::NoEvidence, "{names:?}");
    }
}

#[test]
fn a_click_at_the_joint_shows_that_a_like_sound_does_not_carry_on() {
    let names = ["part1.wav", "part2.wav"];
    for seed in 0..20 {
        let whole = rumble(3.0 + f64::from(seed) / 100.0);
        let first = whole.part(0.0, 1.0);
        assert_eq!(joint(names, [&first, &whole.part(1.0, 2.0)]), Joint::RecordersSplit, "{seed}");
        let mut stepped = whole.part(1.0, 2.0);
        stepped.samples.iter_mut().for_each(|sample| *sample += 0.05);
        assert_eq!(joint(names, [&first, &stepped]), Joint::SoundDiffers, "{seed}");
    }
}

#[test]
fn two_recorders_on_one_schedule_do_not_carry_on_from_each_other() {
    let scene = Scene::bed(8000, 6.0);
    let files = [
        "north/20250601_220000.wav",
        "south/20250601_220000.wav",
        "north/20250601_220006.wav",
        "south/20250601_220006.wav",
    ];
    let recording = Saved::joined(&files.map(|name| (name, &scene))).recording;
    assert_eq!(
        [1, 2, 3].map(|file| recording.joint_before(file)),
        [Joint::ClockJumps(-6.0), Joint::OtherRecorder, Joint::ClockJumps(-6.0)]
    );
    assert_eq!(joint(["day 1/20250601_235954.wav", "day 2/20250602_000000.wav"], [&scene; 2]), Joint::ClocksAgree);
}

#[test]
fn the_user_overrules_a_joint_but_not_a_change_of_format() {
    let scene = Scene::bed(8000, 1.0);
    let recording =
        Saved::joined(&[("a.wav", &scene), ("b.wav", &scene), ("c.wav", &Scene::bed(16_000, 1.0))]).recording;
    let joined = recording.with_overrides(recording.with_joint_toggled(1).unwrap());
    assert_eq!((joined.joint_before(1), joined.breaks_secs()), (Joint::JoinedByUser, &[2.0][..]));
    assert_eq!(joined.with_joint_toggled(1), Some(Default::default()));
    assert_eq!(joined.with_joint_toggled(2), None);
    assert_eq!([0.0, 1.4, 1.6, 9.0].map(|secs| joined.file_starting_near(secs)), [1, 1, 2, 2].map(Some));
}

#[test]
fn a_file_at_a_recorders_size_limit_was_split_whatever_its_name() {
    let silence = Scene::silence(48_000, 1.0);
    let saved = Saved::joined(&[("T01A.wav", &silence), ("T01B.wav", &silence)]);
    assert_eq!(saved.recording.joint_before(1), Joint::NoEvidence);
    // With a size of all ones, the audio runs to the end of the file, which takes no room on disk.
    let path = saved.path.join("T01A.wav");
    let mut bytes = std::fs::read(&path).unwrap();
    let size_at = bytes.windows(4).position(|id| id == b"data").unwrap() + 4;
    bytes[size_at..size_at + 4].fill(0xff);
    std::fs::write(&path, bytes).unwrap();
    std::fs::File::options().write(true).open(&path).unwrap().set_len((1 << 31) - 4096).unwrap();
    assert_eq!(crate::testing::open(&saved.path).joint_before(1), Joint::RecordersSplit);
}
