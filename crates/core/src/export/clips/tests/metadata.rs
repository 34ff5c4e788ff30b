//! What a clip says of its source, and what it keeps to itself.

use super::*;
use crate::audio_formats::{FileTexts, Slate};

const GUANO: &str = "GUANO|Version: 1.0\nTimestamp: 2025-06-01T22:00:00-03:30\nLoc Position: 47.5 -52.7\nSerial: S4U123\nLength: 2\n\
    TE: 10\nNote: Behind the barn\nSpecies Auto ID: MYOLUC\nWA|Kaleidoscope|Auto ID: MYOLUC\nWA|Song Meter|Prefix: Étang\nWA|Remark: surely Myoluc\n";

fn with_guano() -> Saved {
    let mut scene = Scene::bed(8000, 20.0);
    scene.format.encoding = Encoding::I16;
    let saved = Saved::joined(&[("MYOLUC_farm.wav", &scene)]);
    let chunk = [b"guan", &(GUANO.len() as u32).to_le_bytes(), GUANO.as_bytes()].concat();
    fs::write(&saved.path, [fs::read(&saved.path).unwrap(), chunk].concat()).unwrap();
    Saved { recording: open(&saved.path), ..saved }
}

/// The bytes of all that was exported, as text.
fn all_text(folder: &TempDir) -> String {
    let bytes = fs::read_dir(folder).unwrap().flat_map(|entry| fs::read(entry.unwrap().path()).unwrap());
    String::from_utf8_lossy(&Vec::from_iter(bytes)).into_owned()
}

#[test]
fn by_default_a_clip_keeps_only_its_clock_its_time_expansion_and_the_users_texts() {
    let saved = with_guano();
    for format in ClipFormat::ALL {
        let (folder, _) =
            export(&saved, ClipOptions { format, place: "A wood".to_owned(), ..named("x") }, &[(1.0, 1.5, "bat")]);
        let text = all_text(&folder);
        for secret in ["47.5 ", "-52.7", "S4U123", "barn", "MYOLUC", "Étang", "farm"] {
            assert!(!text.contains(secret), "{format:?} gives away {secret}");
        }
        let clip = open(&folder.path().join("x").with_extension(format.extension()));
        let contents = &clip.files()[0].contents;
        assert!(text.contains("A wood") && contents.time_expansion == 10 && clip.duration_secs() == 0.5);
        assert_eq!(contents.clock.unwrap().iso_8601(), "2025-06-01T22:00:01.000-03:30");
    }
}

#[test]
fn clips_in_one_file_name_their_source_only_if_the_pattern_does() {
    let (folder, _) = export(&with_guano(), ClipOptions { gap_secs: Some(0.1), ..named("x") }, &[(1.0, 1.5, "")]);
    assert!(folder.path().join("clips_joined.wav").exists() && !all_text(&folder).contains("farm"));
}

#[test]
fn an_archives_clip_keeps_the_rest_but_never_another_species_than_its_label() {
    let saved = with_guano();
    for format in ClipFormat::ALL {
        let options = ClipOptions { format, keeps_metadata: true, ..named("{number}") };
        let (folder, _) = export(&saved, options, &[(1.0, 1.5, "MYOLUC"), (1.0, 1.5, "EPTFUS")]);
        let [same, relabelled] = ["001", "002"].map(|stem| folder.path().join(stem).with_extension(format.extension()));
        let keys = ["Loc Position", "WA|Song Meter|Prefix", "Length", "Original Filename", "Species Auto ID"];
        let clip = open(&same);
        assert_eq!(
            keys.map(|key| clip.files()[0].contents.guano.get(key).unwrap()),
            ["47.5 -52.7", "Étang", "0.5", "MYOLUC_farm.wav", "MYOLUC"]
        );
        let text = String::from_utf8_lossy(&fs::read(relabelled).unwrap()).to_uppercase();
        assert!(text.contains("EPTFUS") && text.contains("-52.7") && !text.contains("MYOLUC"));
    }
}

#[test]
fn a_clip_has_its_own_clock_or_none_whatever_its_name_says() {
    let scene = Scene::bed(8000, 5.0);
    let dated = Saved::joined(&[("20250601_220000.wav", &scene)]);
    for format in ClipFormat::ALL {
        let clock_of = |saved: &Saved| {
            let (folder, _) =
                export(saved, ClipOptions { format, ..named("{label}") }, &[(2.0, 3.0, "20240101_120000")]);
            open(&folder.path().join("20240101_120000").with_extension(format.extension()))
                .clock_at(0.0)
                .map(|clock| clock.iso_8601())
        };
        assert_eq!(clock_of(&dated).as_deref(), Some("2025-06-01T22:00:02.000"));
        assert_eq!(clock_of(&scene.saved()), None);
    }
}

#[test]
fn no_name_leads_through_the_users_own_folder() {
    let user = crate::base::text::file_name(&dirs::home_dir().unwrap());
    let scene = Scene::bed(8000, 2.0);
    let saved =
        Saved::joined(&[(&format!("home/{user}/a.wav"), &scene), (&format!("media/{user}/card/b.wav"), &scene)]);
    let (folder, _) = export(&saved, named("{source}"), &[(0.5, 1.0, ""), (2.5, 3.0, "")]);
    let page = fs::read_to_string(folder.path().join("index.html")).unwrap();
    assert!(page.contains("\"card-b.wav\"") && page.contains(" in a.wav") && !page.contains(&format!("{user}/")));
}

#[test]
fn a_reader_that_skips_few_chunks_and_no_pad_byte_finds_the_audio() {
    let options = ClipOptions {
        keeps_metadata: true,
        gap_secs: Some(0.1),
        depth: Some(BitDepth::Float),
        author: "A".to_owned(),
        ..named("x")
    };
    let (folder, _) = export(&with_guano(), options, &[(1.0, 1.5, "bat")]);
    let bytes = fs::read(folder.path().join("MYOLUC_farm_joined.wav")).unwrap();
    let size_at = |at: usize| u32::from_le_bytes(bytes[at..at + 4].try_into().unwrap()) as usize;
    let starts =
        std::iter::successors(Some(12), |&at| Some(at + 8 + size_at(at + 4)).filter(|&next| next < bytes.len()));
    let ids = Vec::from_iter(starts.map(|at| str::from_utf8(&bytes[at..at + 4]).unwrap()));
    assert_eq!(ids, ["fmt ", "fact", "bext", "data", "LIST", "iXML", "guan", "cue ", "LIST"]);
    assert_eq!(size_at(4), bytes.len() - 8);
}

#[test]
fn a_clip_keeps_its_recorders_scene_take_and_track_names_and_its_own_texts_are_read_back() {
    let track =
        |number, name| format!("<TRACK><INTERLEAVE_INDEX>{number}</INTERLEAVE_INDEX><NAME>{name}</NAME></TRACK>");
    let tracks = track(2, "Side") + &track(1, "Mid &amp; boom");
    let ixml = format!(
        "<BWFXML><SCENE>Marsh</SCENE><TAKE>03</TAKE><NOTE>by the barn</NOTE><TRACK_LIST>{tracks}</TRACK_LIST></BWFXML>"
    );
    let lines =
        "zSPEED=025.000-ND\r\nzTAKE=03\r\nzSCENE=Marsh\r\nzTRK3=Mid & boom\r\nzTRK4=Side\r\nzNOTE=by the barn\r\n";
    let bext = format!("{lines:\0<602}");
    let slate = Slate {
        scene: "Marsh".to_owned(),
        take: "03".to_owned(),
        track_names: vec!["Mid & boom".to_owned(), "Side".to_owned()],
    };
    for (id, body) in [(b"iXML", ixml), (b"bext", bext)] {
        let saved = Scene::of_channels(&[Scene::bed(8000, 3.0), Scene::bed(8000, 3.0)]).saved();
        let chunk = [id, &(body.len() as u32).to_le_bytes(), body.as_bytes()].concat();
        fs::write(&saved.path, [fs::read(&saved.path).unwrap(), chunk].concat()).unwrap();
        let saved = Saved { recording: open(&saved.path), ..saved };
        let source = FileTexts { notes: "by the barn".to_owned(), slate: slate.clone(), ..FileTexts::default() };
        assert_eq!(saved.recording.files()[0].texts(), source);
        for format in ClipFormat::ALL {
            let (folder, _) = export(&saved, ClipOptions { format, ..named("x") }, &[(1.0, 1.5, "héron")]);
            let texts = open(&folder.path().join("x").with_extension(format.extension())).files()[0].texts();
            assert_eq!(
                (&texts.slate, texts.keywords.as_str(), texts.notes.as_str()),
                (&slate, "héron", ""),
                "{format:?}"
            );
        }
    }
}
