//! What the compiler cannot hold: within a package, folders depend one way only, as the tables in docs/architecture.md
//! say, and the views keep to themselves.

use std::fs;
use std::path::Path;

/// Files and folders that may reach anywhere, since they are no part of the program.
const UNLAYERED: [&str; 4] = ["tests", "testing", "bench", "lib"];

struct Module {
    /// Its module's path from the crate's root, such as `views`, `songs`.
    module: Vec<String>,
    /// Its code, without comments and without the tests at its end.
    code: String,
}

impl Module {
    /// Every path into the crate that it names, from the crate's root.
    fn paths(&self) -> Vec<Vec<String>> {
        let mut paths = Vec::new();
        for (at, _) in self.code.match_indices("crate::").chain(self.code.match_indices("super::")) {
            // The second `super` of `super::super` belongs to a path that has been read already.
            if !self.code[..at].ends_with("::") {
                expand(&mut &self.code[at..], self.module.clone(), &mut paths);
            }
        }
        paths
    }

    /// The name that follows `parent` in its module's path, if it lies under `parent`.
    fn folder_in(&self, parent: &[&str]) -> Option<&str> {
        child_of(parent, &self.module)
    }
}

fn child_of<'a>(parent: &[&str], path: &'a [String]) -> Option<&'a str> {
    path.get(parent.len()).filter(|_| path[..parent.len()] == *parent).map(String::as_str)
}

/// Reads one path, or one tree of paths in braces, off the front of `text`. `path` is the module that it starts from.
fn expand(text: &mut &str, mut path: Vec<String>, paths: &mut Vec<Vec<String>>) {
    loop {
        *text = text.trim_start();
        if text.starts_with('{') {
            while !text.starts_with('}') {
                *text = &text[1..];
                expand(text, path.clone(), paths);
                *text = &text[text.find([',', '}']).unwrap()..];
            }
            *text = &text[1..];
            return;
        }
        let (name, rest) = text.split_at(text.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap());
        match name {
            "crate" => path.clear(),
            "super" => drop(path.pop()),
            "self" | "" => {}
            _ => path.push(name.to_owned()),
        }
        *text = rest.strip_prefix("::").unwrap_or(rest);
        if !rest.starts_with("::") {
            return paths.push(path);
        }
    }
}

/// The source files of the package in this folder of `crates/`.
fn modules(package: &str) -> Vec<Module> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("crates").join(package).join("src");
    let mut waiting = vec![root.clone()];
    let mut found = Vec::new();
    while let Some(path) = waiting.pop() {
        if UNLAYERED.iter().any(|name| path.file_stem().unwrap() == *name) {
            continue;
        }
        if path.is_dir() {
            waiting.extend(fs::read_dir(path).unwrap().map(|entry| entry.unwrap().path()));
            continue;
        }
        let names = path.strip_prefix(&root).unwrap().with_extension("");
        let module = names.iter().map(|name| name.to_string_lossy().into_owned()).filter(|name| name != "mod");
        let text = fs::read_to_string(&path).unwrap();
        let lines =
            text.split("mod tests {").next().unwrap().lines().filter(|line| !line.trim_start().starts_with("//"));
        found.push(Module { module: module.collect(), code: Vec::from_iter(lines).join("\n") });
    }
    assert!(found.len() > 100);
    found
}

/// The names in the first column of each row of the table under `heading`.
fn rows(heading: &str) -> Vec<Vec<&'static str>> {
    let (_, section) = include_str!("../docs/architecture.md").split_once(heading).unwrap();
    let table = section.lines().skip_while(|line| !line.starts_with('|')).take_while(|line| line.starts_with('|'));
    let first_cells = table.filter_map(|line| line.strip_prefix("| ")?.split_once(" |")).map(|(cell, _)| cell);
    first_cells.map(|cell| cell.split('`').skip(1).step_by(2).collect()).collect()
}

/// Each folder of `package` may use itself, and those in earlier rows of the table under `heading`.
fn assert_layered(package: &str, heading: &str) {
    let rows = rows(heading);
    let row_of = |name: &str| {
        rows.iter().position(|row| row.contains(&name)).unwrap_or_else(|| panic!("the table lacks {name:?}"))
    };
    let mut uses_checked = 0;
    for source in modules(package) {
        let folder = &source.module[0];
        for used in source.paths().iter().filter_map(|path| path.first()).filter(|&used| used != folder) {
            assert!(row_of(used) < row_of(folder), "{} uses {used}", source.module.join("::"));
            uses_checked += 1;
        }
    }
    assert!(uses_checked > 100);
}

#[test]
fn paths_are_read_through_super_and_braces() {
    let code = "use super::super::{a, b::{self, C},\n    d::*,\n};\nlet x = crate::e::f(1);".to_owned();
    let source = Module { module: ["top", "middle", "file"].map(str::to_owned).into(), code };
    let paths = Vec::from_iter(source.paths().iter().map(|path| path.join("::")));
    assert_eq!(paths, ["e::f", "top::a", "top::b", "top::b::C", "top::d", "top"]);
}

#[test]
fn a_part_of_the_core_uses_only_those_in_rows_above_it() {
    assert_layered("core", "## The core");
}

#[test]
fn a_part_of_the_editor_uses_only_those_in_rows_above_it() {
    assert_layered("editor", "## The editor");
}

#[test]
fn only_the_list_of_views_names_a_view() {
    const VIEWS: [&str; 1] = ["views"];
    let sources = modules("editor");
    let is_in_a_folder = |source: &&Module| source.module.len() > VIEWS.len() + 1;
    let views = Vec::from_iter(sources.iter().filter(is_in_a_folder).filter_map(|source| source.folder_in(&VIEWS)));
    assert!(views.contains(&"songs"));
    for source in sources.iter().filter(|source| source.module != VIEWS) {
        let name = source.module.join("::");
        let paths = source.paths();
        for view in views.iter().copied().filter(|&view| source.folder_in(&VIEWS) != Some(view)) {
            assert!(paths.iter().all(|path| child_of(&VIEWS, path) != Some(view)), "{name} imports the view {view}");
            // A view could also be picked out by the name that projects store, by its settings, or by its title.
            let title = view[..1].to_uppercase() + &view[1..];
            for text in [format!("\"{view}\""), format!("settings.{view}"), format!("\"{title}\"")] {
                assert!(!source.code.contains(&text), "{name} holds {text}");
            }
        }
        if source.folder_in(&VIEWS).is_some_and(|folder| views.contains(&folder)) {
            let list = ["VIEWS", "all_commands"];
            assert!(paths.iter().all(|path| child_of(&VIEWS, path).is_none_or(|used| !list.contains(&used))), "{name}");
        }
    }
}

#[test]
fn each_crate_that_talks_to_the_system_stays_in_its_folder() {
    for Module { module, code } in modules("core").into_iter().chain(modules("editor")) {
        let homes: [(&str, &[&str]); 3] = [
            ("cpal", &["playback"]),
            ("symphonia", &["audio_formats"]),
            ("rusqlite", &["identify", "project::catalogue"]),
        ];
        for (name, homes) in homes {
            assert!(
                homes.iter().any(|home| module.join("::").starts_with(home)) || !code.contains(&format!("{name}::")),
                "{} uses {name}",
                module.join("::")
            );
        }
    }
}

#[test]
fn the_core_leaves_the_window_the_sound_card_and_the_hooks_to_the_program() {
    let manifest = include_str!("../crates/core/Cargo.toml");
    for name in ["egui", "eframe", "cpal", "clap", "rfd", "ctrlc", "signal-hook", "env_logger"] {
        assert!(!manifest.contains(name), "the core depends on {name}");
    }
    assert!(modules("core").iter().all(|source| !source.code.contains("set_hook")));
}
