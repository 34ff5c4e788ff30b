//! Imported rows under correction, and tables that come a second time.

use std::fs;

use earmark_core::project::Verdict::{Kept, Rejected};

use super::*;
use crate::commands::Command;

#[test]
fn a_corrected_row_stays_in_its_random_sample_and_brings_in_no_other() {
    let saved = three_tones().saved();
    let table = saved.folder.path().join("birds.csv");
    let rows = String::from_iter((0..24).map(|secs| format!("{secs},{secs}.5,{},0.5\n", ["owl", "fox"][secs % 2])));
    fs::write(&table, format!("start,end,label,score\n{rows}")).unwrap();
    let mut window = Window::with(&[&saved.path, &table]);
    window.click("Choice of rows");
    window.click("At random");
    window.enter("Rows of each label", "3");
    let sample = window.starts();
    let as_imported = window.labels();
    window.press(&[Key::Home, Key::Enter]);
    window.replace("Segment label", "dog");
    window.press(&[Key::Enter]);
    assert_eq!((window.starts(), window.labels()[0].as_str()), (sample.clone(), "dog"));
    assert_eq!(window.review().layer().columns, ["score", "Original label"]);
    assert_eq!(window.screen().segments()[0].annotation().cell(1), as_imported[0]);

    window.press(&[Key::End]);
    let start_secs = window.review().selected().unwrap().span.start_secs;
    window.run(Command::StartLater);
    assert!(window.review().selected().unwrap().span.start_secs > start_secs && window.starts()[..5] == sample[..5]);
    assert_eq!(window.starts().len(), 6);
    (0..2).for_each(|_| window.press_with(Modifiers::COMMAND, Key::Z));
    assert_eq!((window.labels(), window.review().layer().columns.len()), (as_imported, 1));
}

#[test]
fn another_table_of_the_same_name_shows_its_own_rows_with_the_verdicts_that_fit() {
    let saved = three_tones().saved();
    let table = saved.folder.path().join("birds.csv");
    let first = "start,end,label\n1,2,owl\n3,4,fox\n";
    fs::write(&table, first).unwrap();
    let mut window = Window::with(&[&saved.path, &table]);
    window.press(&[Key::Home, Key::K, Key::X]);
    let import = |window: &mut Window, text: &str| {
        fs::write(&table, text).unwrap();
        window.press_with(Modifiers::COMMAND, Key::I);
        window.type_path(&table);
    };
    for _ in 0..2 {
        import(&mut window, "start,end,label\n3,4,fox\n7,8,bat\n");
        assert_eq!((window.starts(), window.verdicts()), (vec![3.0, 7.0], vec![Some(Rejected), None]));
    }
    import(&mut window, first);
    assert_eq!((window.verdicts(), window.review().marked().layers().len()), (vec![Some(Kept), Some(Rejected)], 3));
}
