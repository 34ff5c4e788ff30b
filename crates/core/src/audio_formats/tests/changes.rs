//! A file that changes while it is open.

use std::fs::{self, File};
use std::io::Write;
use std::sync::Arc;

use crate::recording::Reader;
use crate::testing::{Saved, Scene};

/// What reading gives after `change`, with a reader that had the file open before it and with a new one.
fn outcomes_after(change: impl FnOnce(&Saved)) -> [Result<f32, String>; 2] {
    let saved = Scene::bed(8000, 10.0).saved();
    let [mut earlier, later] = [(); 2].map(|()| Reader::<f32>::new(Arc::clone(&saved.recording)));
    earlier.read(0, 0, &mut [0.0; 8]).unwrap();
    change(&saved);
    [earlier, later].map(|mut reader| {
        let mut samples = [1.0; 8];
        let outcome = reader.read(0, 100, &mut samples);
        assert!(outcome.is_ok() || samples == [0.0; 8], "other sound must not be played");
        outcome.map(|()| samples[0]).map_err(|error| error.cause())
    })
}

#[test]
fn other_sound_at_the_same_path_is_refused() {
    for secs in [5.0, 10.0, 20.0] {
        let overwrite = |saved: &Saved| Scene::bed(8000, secs).burst(0.0, secs).write(&saved.path);
        assert!(
            outcomes_after(overwrite)
                .iter()
                .all(|outcome| outcome.as_ref().is_err_and(|cause| cause.contains("replaced")))
        );
    }
    let [_, later] = outcomes_after(|saved| {
        let modified = fs::metadata(&saved.path).unwrap().modified().unwrap();
        Scene::bed(8000, 10.0).burst(0.0, 10.0).write(&saved.path);
        File::options().write(true).open(&saved.path).unwrap().set_modified(modified).unwrap();
    });
    assert!(later.is_err(), "a recorder whose clock was never set gives two cards' files the same size and time");
}

#[test]
fn a_file_that_only_grows_or_gets_other_permissions_is_still_read() {
    let unchanged = outcomes_after(|_| {});
    let grow = |saved: &Saved| File::options().append(true).open(&saved.path).unwrap().write_all(&[1; 4000]).unwrap();
    let set_permissions =
        |saved: &Saved| fs::set_permissions(&saved.path, fs::metadata(&saved.path).unwrap().permissions()).unwrap();
    assert!(unchanged[0].is_ok() && outcomes_after(grow) == unchanged && outcomes_after(set_permissions) == unchanged);
}
