//! Folders depend one way only, as the table in docs/architecture.md says.

use std::fs;
use std::path::{Path, PathBuf};

/// Each row's names. They may use those of earlier rows.
fn rows() -> Vec<Vec<&'static str>> {
    let (_, section) = include_str!("../docs/architecture.md").split_once("## Folders").unwrap();
    let table = section.lines().take_while(|line| !line.starts_with("## "));
    let first_cells = table.filter_map(|line| line.strip_prefix("| ")?.split_once(" |")).map(|(cell, _)| cell);
    first_cells.map(|cell| cell.split('`').skip(1).step_by(2).collect()).collect()
}

/// Each file, but for its tests, with the name of its top folder.
fn sources() -> Vec<(String, PathBuf, String)> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let (mut waiting, mut found) = (vec![root.clone()], Vec::new());
    while let Some(path) = waiting.pop() {
        if ["tests", "testing", "lib", "main"].iter().any(|name| path.file_stem().unwrap() == *name) {
            continue;
        }
        if path.is_dir() {
            waiting.extend(fs::read_dir(path).unwrap().map(|entry| entry.unwrap().path()));
        } else {
            let top = Path::new(path.strip_prefix(&root).unwrap().iter().next().unwrap()).file_stem().unwrap();
            let text = fs::read_to_string(&path).unwrap();
            found.push((
                top.to_string_lossy().into_owned(),
                path,
                text.split("mod tests {").next().unwrap().to_owned(),
            ));
        }
    }
    assert!(found.len() > 100);
    found
}

#[test]
fn a_folder_uses_only_those_in_rows_above_it() {
    let rows = rows();
    let row_of = |name: &str| {
        rows.iter().position(|row| row.contains(&name)).unwrap_or_else(|| panic!("the table lacks {name:?}"))
    };
    for (top, path, text) in sources() {
        for rest in text.split("crate::").skip(1) {
            let used = rest.split(|c: char| !c.is_alphanumeric()).next().unwrap();
            assert!(used == top || row_of(used) < row_of(&top), "{} uses {used}", path.display());
        }
    }
}

#[test]
fn each_crate_that_talks_to_the_system_stays_in_its_folder() {
    let homes = [
        ("egui", "editor"),
        ("rfd", "editor"),
        ("clap", "cli"),
        ("cpal", "playback"),
        ("symphonia", "audio"),
        ("rusqlite", "identify"),
    ];
    for (top, path, text) in sources() {
        for (name, home) in homes {
            assert!(top == home || !text.contains(&format!("{name}::")), "{} uses {name}", path.display());
        }
    }
}
