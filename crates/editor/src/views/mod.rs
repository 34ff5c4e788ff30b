//! The views. Each has a folder with its state, actions, commands, panel, lanes and exports, and knows no other view.

mod events;
mod highlights;
mod identify;
mod piece;
mod songs;
mod takes;
mod view;

use std::sync::LazyLock;

pub use view::{Availability, View, ViewClass, ViewContext, ViewSetup};

use super::commands::{Command, TABLE};

/// In the order of the bar at the top. A new recording opens in the first.
pub const VIEWS: &[&ViewClass] =
    &[&events::CLASS, &highlights::CLASS, &piece::CLASS, &songs::CLASS, &takes::CLASS, &identify::CLASS];

/// Every command, shared or a view's, in the order of the menus.
pub fn all_commands() -> &'static [Command] {
    static ALL: LazyLock<Vec<Command>> = LazyLock::new(|| {
        let listed_after = |label: Option<&'static str>| {
            let of_views = VIEWS.iter().flat_map(|class| class.commands).copied();
            of_views.filter(move |command| command.entry().follows == label)
        };
        let shared =
            TABLE.iter().flat_map(|(command, entry)| [*command].into_iter().chain(listed_after(Some(entry.label))));
        VIEWS.iter().map(|class| class.show).chain(shared).chain(listed_after(None)).collect()
    });
    &ALL
}

/// Such as `Events, Highlights and Piece`.
pub fn titles_text(classes: &[&ViewClass]) -> String {
    match Vec::from_iter(classes.iter().map(|class| class.title()))[..] {
        [ref first @ .., last] if !first.is_empty() => format!("{} and {last}", first.join(", ")),
        ref titles => titles.concat(),
    }
}

#[cfg(test)]
mod tests {
    use egui::Key;
    use strum::IntoEnumIterator;

    use super::*;
    use crate::commands::{Menu, Shortcut, find_shortcut};

    #[test]
    fn in_each_view_every_shortcut_reaches_its_command() {
        for class in VIEWS {
            let offered = Vec::from_iter(class.offered_commands(all_commands()));
            for &command in &offered {
                for &(modifiers, key) in command.entry().shortcuts {
                    assert_eq!(
                        find_shortcut(&offered, modifiers, key),
                        Some((command, (modifiers, key))),
                        "{}",
                        class.name
                    );
                }
            }
        }
    }

    /// The views in which a command's shortcut works, in words, and its row in the manual.
    fn shortcut_row(command: &Command) -> Option<(String, String)> {
        let text = |&(modifiers, key): &Shortcut| {
            let held = [(modifiers.command, "Ctrl+"), (modifiers.alt, "Alt+"), (modifiers.shift, "Shift+")];
            let is_arrow = matches!(key, Key::ArrowUp | Key::ArrowDown | Key::ArrowLeft | Key::ArrowRight);
            let name = if is_arrow { key.name() } else { key.symbol_or_name() };
            String::from_iter(held.into_iter().filter_map(|(is_held, name)| is_held.then_some(name))) + name
        };
        let entry = command.entry();
        let keys = if entry.is_number_key {
            "1 to 9".to_owned()
        } else {
            Vec::from_iter(entry.shortcuts.iter().map(text)).join(" or ")
        };
        let (offering, others): (Vec<&ViewClass>, Vec<_>) =
            VIEWS.iter().partition(|class| class.offered_commands(all_commands()).any(|offered| offered == *command));
        let views = match others[..] {
            [] => "every view".to_owned(),
            [only] => format!("every view but {}", only.title()),
            _ => titles_text(&offering),
        };
        (!keys.is_empty()).then(|| (views, format!("| {keys} | {} |\n", entry.label.trim_end_matches('…'))))
    }

    /// Run it with `UPDATE_DOCS=1` to write the page.
    #[test]
    fn the_page_of_shortcuts_is_made_from_the_commands() {
        let mut page = "# Shortcuts\n\nCtrl is Cmd on a Mac. In the editor, ? shows the shortcuts of the view that you are in, and what the mouse does.\n".to_owned();
        let in_menu = |menu| all_commands().iter().filter(move |command| command.entry().menu == menu);
        let mut rows = Vec::from_iter(Menu::iter().flat_map(in_menu).filter_map(shortcut_row));
        rows.dedup();
        rows.sort_by_key(|(views, _)| (!views.starts_with("every"), views.clone()));
        for section in rows.chunk_by(|a, b| a.0 == b.0) {
            page += &format!("\n## In {}\n\n| Keys | Command |\n|---|---|\n", section[0].0);
            page.extend(section.iter().map(|(_, row)| row.as_str()));
        }
        let path = concat!(env!("CARGO_MANIFEST_DIR"), "/../../docs/reference/shortcuts.md");
        if std::env::var_os("UPDATE_DOCS").is_some() {
            std::fs::write(path, &page).unwrap();
        }
        assert_eq!(std::fs::read_to_string(path).unwrap(), page);
    }

    #[test]
    fn every_command_of_a_view_is_listed_once() {
        for command in VIEWS.iter().flat_map(|class| class.commands) {
            assert_eq!(all_commands().iter().filter(|listed| *listed == command).count(), 1, "{command:?}");
        }
    }

    #[test]
    fn the_names_in_project_files_stay_as_released() {
        let names = Vec::from_iter(VIEWS.iter().map(|class| class.name));
        assert!(["events", "sounds", "songs", "takes", "identify"].iter().all(|name| names.contains(name)));
    }
}
