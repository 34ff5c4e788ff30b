//! A loop of ambience, and a piece's stems.

use std::fs;
use std::sync::Arc;

use super::ambience::Ambience;
use super::piece::{self, PieceExtras};
use crate::base::{Progress, Result, Span};
use crate::mixing::{Arrangement, Part};
use crate::recording::ChannelChoice;
use crate::testing::{Saved, Scene, all_samples, open};

/// The loop's bytes, its samples and the warnings.
fn ambience(saved: &Saved, taken: &[Span], length_secs: f64) -> Result<(Vec<u8>, Vec<f64>, String)> {
    let progress = Progress::silent();
    let (ambience, problems) =
        Ambience::of(&saved.analysis(), &Default::default(), saved.recording.span(), taken, length_secs, &progress)?;
    let path = saved.folder.path().join("loop.wav");
    ambience.write(&mut fs::File::create(&path).unwrap(), &path, &progress)?;
    Ok((fs::read(&path).unwrap(), all_samples(&open(&path)), format!("{:?}", problems.warnings)))
}

#[test]
fn a_loop_keeps_its_channels_and_level_has_no_event_and_runs_on_into_its_start() {
    // A step in the slow wave would show at any joint, where noise would hide it.
    let wave = Scene::silence(16_000, 40.0).tone(0.0, 40.0, 31.7, 0.1);
    let saved = Scene::of_channels(&[
        Scene::bed(16_000, 40.0).burst(10.0, 11.0).burst(24.0, 26.0),
        wave,
        Scene::silence(16_000, 40.0),
    ])
    .saved();
    let (bytes, samples, warnings) = ambience(&saved, &[Span::new(10.0, 11.0), Span::new(24.0, 26.0)], 25.5).unwrap();
    assert_eq!((samples.len(), warnings.as_str()), (3 * 408_000, "[]"));
    let channel = |channel: usize| Vec::from_iter(samples.iter().skip(channel).step_by(3).copied());
    for quarter in channel(0).chunks(4000) {
        let rms = (quarter.iter().map(|sample| sample * sample).sum::<f64>() / 4000.0).sqrt();
        assert!((0.0092..0.0108).contains(&rms), "{rms}");
    }
    let twice = channel(1).repeat(2);
    assert!(twice.windows(2).all(|pair| (pair[1] - pair[0]).abs() < 0.002));
    let sampler = bytes.windows(4).position(|id| id == b"smpl").unwrap() + 8;
    let field = |index: usize| u32::from_le_bytes(bytes[sampler + 4 * index..][..4].try_into().unwrap());
    assert_eq!([7, 11, 12].map(field), [1, 0, 407_999], "one loop, from the first frame to the last");
}

#[test]
fn too_little_quiet_is_a_warning_and_next_to_none_an_error() {
    let saved = Scene::bed(8000, 20.0).saved();
    let (_, samples, warnings) = ambience(&saved, &[Span::new(6.2, 20.0)], 61.0).unwrap();
    assert!(samples.len() == 488_000 && warnings.contains("only 6.0 s of even quiet, so parts"), "{warnings}");
    for (taken_from_secs, amount) in [(1.5, "only 1.3 s of"), (0.0, "no")] {
        let error = ambience(&saved, &[Span::new(taken_from_secs, 20.0)], 10.0).unwrap_err().to_string();
        assert!(error.contains(&format!("scene.wav: it has {amount} even quiet, which is too little")), "{error}");
    }
}

#[test]
fn stems_add_up_to_the_mix_and_a_muted_part_is_only_in_the_reaper_project() {
    let saved = Scene::bed(8000, 10.0).tone(2.0, 3.0, 500.0, 0.9).saved();
    let part = |at_secs, title: &str| Part {
        at_secs,
        title: title.to_owned(),
        ..Part::of(&saved.recording, Span::new(2.0, 3.0))
    };
    let bed = Part { is_background: true, ..Part::of(&saved.recording, Span::new(4.0, 9.0)) };
    let parts =
        vec![bed, part(1.0, "../owl"), part(1.5, ""), part(3.0, "../owl"), Part { is_muted: true, ..part(4.0, "fox") }];
    let piece = Arc::new(Arrangement::of(parts, ChannelChoice::default()));
    let extras = PieceExtras { has_stems: true, has_reaper_project: true, ..PieceExtras::default() };
    let written = piece::write(&saved.folder.path().join("out/p.wav"), &piece, extras, &Progress::silent()).unwrap();
    let [mix, cues, project, stems] = &written[..] else { panic!("{written:?}") };
    let mut rest = all_samples(&open(mix));
    assert!(rest.len() == 80_000 && rest[64_000..].iter().all(|sample| sample.abs() < 0.05));
    for name in ["01_Bed", "02_owl", "03_Sound-at-0-02-0"] {
        let stem = all_samples(&open(&stems.join(format!("{name}.wav"))));
        rest.iter_mut().zip(stem).for_each(|(rest, sample)| *rest -= sample);
    }
    assert!(fs::read_dir(stems).unwrap().count() == 3 && rest.iter().all(|sample| sample.abs() < 1e-6));
    let [cues, project] = [cues, project].map(|path| fs::read_to_string(path).unwrap());
    assert!(!cues.contains("fox") && project.matches("<TRACK").count() == 4 && project.matches("MUTE 1").count() == 1);
}
