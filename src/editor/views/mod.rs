//! The views. Each has a folder with its state, actions, commands, panel, lanes and exports, and knows no other view.

mod events;
mod identify;
mod songs;
mod sounds;
mod takes;
mod view;

use std::sync::LazyLock;

pub use view::{Availability, View, ViewClass, ViewContext, ViewSetup};

use super::commands::{Command, TABLE};

/// In the order of the bar at the top. A new recording opens in the first.
pub const VIEWS: &[&ViewClass] = &[&events::CLASS, &sounds::CLASS, &songs::CLASS, &takes::CLASS, &identify::CLASS];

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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::editor::commands::find_shortcut;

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
