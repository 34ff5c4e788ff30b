//! The projects of releases from before the catalogue come in whole, and their files stay as they are.

use std::collections::BTreeMap;
use std::path::Path;

use super::*;

/// Puts a fixture where its release autosaved it, or at `saved_as` with an entry in that release's index. Gives its path.
fn install(
    computer: &Computer,
    fixture_name: &str,
    saved_as: Option<&str>,
    edit: impl Fn(&mut serde_json::Value),
) -> PathBuf {
    let mut project: serde_json::Value = serde_json::from_slice(&fs::read(fixture(fixture_name)).unwrap()).unwrap();
    let path = computer.path(&saved_as.map_or(format!("data/projects/card-{fixture_name}"), str::to_owned));
    project["saved_in"] = path.parent().unwrap().to_str().into();
    project["recording"] = computer.path("card").to_str().into();
    for file in project["files"].as_array_mut().unwrap() {
        file["path"] = computer.path("card").join(file["path"].as_str().unwrap()).to_str().into();
    }
    edit(&mut project);
    let entry = computer.path("data/projects/index/68545d8af58d81bf").join(fixture_name);
    for (path, text) in [(&path, project.to_string()), (&entry, path.display().to_string())] {
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, text).unwrap();
    }
    path
}

fn migrate(computer: &Computer) -> Vec<Error> {
    let catalogue = computer.catalogue();
    bring_in_old_projects(&catalogue, &Cache::default(), &Progress::silent()).unwrap();
    catalogue.take_warnings()
}

/// Every file under `folder` but the catalogue, with its time and its bytes.
fn contents(folder: &Path) -> BTreeMap<PathBuf, (std::time::SystemTime, Vec<u8>)> {
    let paths =
        fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).filter(|path| !path.ends_with("catalogue.db"));
    let entry = |path: PathBuf| {
        [(path.clone(), (path.metadata().unwrap().modified().unwrap(), fs::read(&path).unwrap()))].into()
    };
    paths.flat_map(|path| if path.is_dir() { contents(&path) } else { entry(path) }).collect()
}

fn as_released(fixture_name: &str) -> Project {
    Computer::new().open_fixture(fixture_name).project
}

#[test]
fn autosaved_and_saved_projects_of_both_releases_come_in_whole() {
    for name in ["project-1.earmark", "project-2.earmark"] {
        for saved_as in [None, Some("documents/spring.earmark")] {
            let computer = Computer::new();
            let path = install(&computer, name, saved_as, |_| {});
            let before = contents(&computer.path(""));
            assert_eq!(migrate(&computer), []);
            assert_eq!(computer.found("merle"), [in_file("b.wav", &[2.0])]);
            for ready in [computer.open("card"), computer.answer(OpenRequest::of(vec![path]))] {
                look_at(&ready);
                assert_eq!(ready.project, as_released(name), "{name}");
            }
            assert!(contents(&computer.path("")) == before);
        }
    }
}

#[test]
fn marks_whose_card_is_away_are_found_meanwhile_and_are_whole_when_it_is_back() {
    let computer = Computer::new();
    install(&computer, "project-2.earmark", None, |_| {});
    computer.rename("card", "drawer");
    migrate(&computer);
    assert_eq!(computer.found("merle"), [in_file("b.wav", &[2.0])]);
    computer.rename("drawer", "another place");
    assert_eq!(computer.open("another place").project, as_released("project-2.earmark"));
    assert_eq!(computer.found("merle"), [in_file("b.wav", &[2.0])]);
    assert_eq!(computer.open("another place").project, as_released("project-2.earmark"));
}

#[test]
fn a_project_comes_in_once_so_that_later_edits_and_forgetting_hold() {
    let computer = Computer::new();
    let path = install(&computer, "project-1.earmark", None, |_| {});
    save_other(&computer.open("card"), &edited()).unwrap();
    // As when the data folder is copied to a new disk.
    fs::write(&path, fs::read(&path).unwrap()).unwrap();
    assert_eq!(computer.open("card").project, edited());
    computer.catalogue().forget(&computer.path("card"), &Progress::silent()).unwrap();
    assert!(!computer.open("card").has_settings && computer.found("").is_empty());
}

#[test]
fn where_two_old_projects_disagree_the_later_stands_and_the_other_is_kept_beside_it() {
    let computer = Computer::new();
    install(&computer, "project-1.earmark", None, |project| {
        project["id"] = "0123456789abcdef".into();
        project["edited"] = 1.9e9.into();
        project["layers"][0]["segments"][0]["verdict"] = "rejected".into();
    });
    install(&computer, "project-2.earmark", Some("spring.earmark"), |_| {});
    let layers = computer.open("card").project.layers;
    let layer = |name: &str| layers.iter().find(|layer| layer.name() == name).unwrap();
    assert_eq!(
        (layers[0].marks[0].verdict, layer("birds.csv").marks.len(), layer("Like wren").marks.len()),
        (Some(Verdict::Rejected), 2, 1)
    );
    assert_eq!(
        Vec::from_iter(layer("Differing marks in spring.earmark").marks.iter().map(|mark| mark.verdict)),
        [Some(Verdict::Kept)]
    );
}

#[test]
fn work_that_was_rescued_from_an_unwritable_project_comes_in_its_place() {
    let computer = Computer::new();
    let path = install(&computer, "project-1.earmark", Some("card/card.earmark"), |_| {});
    let text = fs::read_to_string(&path).unwrap();
    let id = serde_json::from_str::<serde_json::Value>(&text).unwrap()["id"].as_str().unwrap().to_owned();
    let rescue = computer
        .path(&format!("data/projects/rescued/{id}-{:016x}.earmark", xxhash_rust::xxh3::xxh3_64(text.as_bytes())));
    fs::create_dir(rescue.parent().unwrap()).unwrap();
    fs::write(rescue, text.replace("merle", "blackbird")).unwrap();
    migrate(&computer);
    assert_eq!((computer.found("merle"), computer.found("blackbird")), (vec![], vec![in_file("b.wav", &[2.0])]));
    assert_eq!(computer.open("card/card.earmark").project.layers[0].marks[0].label(), "blackbird");
}

#[test]
fn a_damaged_old_project_is_named_once_and_stops_no_other() {
    let computer = Computer::new();
    install(&computer, "project-1.earmark", None, |_| {});
    fs::write(computer.path("data/projects/broken.earmark"), "{\"earmark_project\": 2, ").unwrap();
    assert!(matches!(&migrate(&computer)[..], [only] if only.to_string().contains("broken.earmark: it is damaged")));
    assert_eq!((migrate(&computer), computer.open("card").project), (vec![], everything()));
}

#[test]
fn marks_from_before_a_files_time_expansion_was_read_stay_on_their_sound() {
    for is_away_at_first in [false, true] {
        let computer = Computer::new();
        let wav = computer.path("card/b.wav");
        fs::write(&wav, [&fs::read(&wav).unwrap()[..], b"wamd\x08\0\0\0\x0f\0\x02\0\0\0\x0a\0"].concat()).unwrap();
        let old_id = super::super::audio_file_id::old_id_of(&wav).unwrap();
        let path = install(&computer, "project-1.earmark", Some("bats.earmark"), |project| {
            project["files"][0]["bytes"] = wav.metadata().unwrap().len().into();
            project["files"][0]["hash"] = old_id.as_str().rsplit('x').next().into();
        });
        if is_away_at_first {
            computer.rename("card/b.wav", "away.wav");
            save(&computer.answer(OpenRequest::of(vec![path])));
            computer.rename("away.wav", "card/b.wav");
        }
        let first_mark = |request| computer.answer(request).project.layers[0].marks[0].region(true);
        let expected = crate::base::Region { span: Span::new(0.2, 0.325), band_hz: [Some(3000.0), Some(18_005.0)] };
        assert_eq!(first_mark(computer.request("card/b.wav")), expected);
        assert_eq!(
            first_mark(OpenRequest { if_different: IfDifferent::KeepApart, ..computer.request("bats.earmark") }),
            expected
        );
    }
}

#[test]
fn a_row_past_the_end_does_not_run_on_into_a_file_that_was_missing() {
    let computer = Computer::new();
    install(&computer, "project-1.earmark", None, |project| {
        // An old project lists a missing file last, wherever it belongs.
        project["files"].as_array_mut().unwrap().reverse();
        project["settings"]["left_out"] = serde_json::json!([]);
        let row = serde_json::json!({"file": 0, "start": 18.0, "end": 21.0});
        project["layers"] =
            serde_json::json!([{"kind": "events", "name": "", "columns": [], "segments": [row], "erased": []}]);
    });
    assert_eq!((starts(&computer.open("card/b.wav")), starts(&computer.open("card/c.wav"))), (vec![], vec![18.0]));
}
