//! The commands and actions of Takes.

use std::path::PathBuf;

use earmark_core::takes::{MatchingMethod, TakeSource};
use egui::Key;
use strum::{EnumIter, IntoStaticStr};

use super::export::GroupOptions;
use crate::action::ViewAction;
use crate::commands::{ALT, COMMAND, Command, Entry, Menu, PLAIN, Shortcut};

const fn in_play_menu(label: &'static str, shortcuts: &'static [Shortcut]) -> Entry {
    Entry::of_view(Menu::Play, label, shortcuts).listed_after("Play with context")
}

const fn take_by_number(shortcuts: &'static [Shortcut]) -> Entry {
    Entry::of_view(Menu::Review, "That take", shortcuts).on_number_key()
}

pub const SHOW: Command = Command::ShowView(&Entry::shared(Menu::View, "Takes", &[(COMMAND, Key::Num4)]));
pub const NUDGE_EARLIER: Command =
    Command::OfView(&Entry::of_view(Menu::Edit, "Nudge the take earlier", &[(ALT, Key::ArrowLeft)]));
pub const NUDGE_LATER: Command =
    Command::OfView(&Entry::of_view(Menu::Edit, "Nudge the take later", &[(ALT, Key::ArrowRight)]));
pub const MAKE_BEST: Command =
    Command::OfView(&Entry::of_view(Menu::Review, "Make it the best here", &[(PLAIN, Key::K)]));
pub const NEXT_TAKE: Command =
    Command::OfView(&Entry::of_view(Menu::Review, "Next take", &[(PLAIN, Key::ArrowDown)]).starting_group());
pub const PREVIOUS_TAKE: Command =
    Command::OfView(&Entry::of_view(Menu::Review, "Previous take", &[(PLAIN, Key::ArrowUp)]));
pub const PLAY_MIX: Command = Command::OfView(&in_play_menu("Play the mix", &[(PLAIN, Key::V)]));
pub const EACH_EAR: Command = Command::OfView(&in_play_menu("A take in each ear", &[(PLAIN, Key::E)]));
pub const NEXT_GROUP: Command = Command::OfView(&Entry::of_view(Menu::Tools, "Next group", &[(PLAIN, Key::PageDown)]));
pub const PREVIOUS_GROUP: Command =
    Command::OfView(&Entry::of_view(Menu::Tools, "Previous group", &[(PLAIN, Key::PageUp)]));

pub const ALL: &[Command] = &[
    NUDGE_EARLIER,
    NUDGE_LATER,
    MAKE_BEST,
    Command::OfView(&take_by_number(&[(PLAIN, Key::Num1)])),
    Command::OfView(&take_by_number(&[(PLAIN, Key::Num2)])),
    Command::OfView(&take_by_number(&[(PLAIN, Key::Num3)])),
    Command::OfView(&take_by_number(&[(PLAIN, Key::Num4)])),
    Command::OfView(&take_by_number(&[(PLAIN, Key::Num5)])),
    Command::OfView(&take_by_number(&[(PLAIN, Key::Num6)])),
    Command::OfView(&take_by_number(&[(PLAIN, Key::Num7)])),
    Command::OfView(&take_by_number(&[(PLAIN, Key::Num8)])),
    Command::OfView(&take_by_number(&[(PLAIN, Key::Num9)])),
    NEXT_TAKE,
    PREVIOUS_TAKE,
    PLAY_MIX,
    EACH_EAR,
    NEXT_GROUP,
    PREVIOUS_GROUP,
];

/// The take, counted from 0 within its group, that a number key's command selects.
pub fn take_of_number_key(command: Command) -> Option<usize> {
    ALL.iter().filter(|command| command.entry().is_number_key).position(|&other| other == command)
}

/// What playing a group sounds like.
#[derive(Clone, Copy, Debug, Default, PartialEq, EnumIter, IntoStaticStr)]
pub enum Hearing {
    #[default]
    #[strum(serialize = "One take")]
    Take,
    /// The selected take on the left, and the best of the others on the right.
    #[strum(serialize = "One in each ear")]
    EachEar,
    #[strum(serialize = "The mix")]
    Mix,
}

#[derive(Clone)]
pub enum TakesAction {
    UseMethod(MatchingMethod),
    /// Selects this take, and shows its group.
    Select(TakeSource),
    Hear(Hearing),
    /// Rejects the match between the files with these indices.
    RejectMatch([usize; 2]),
    RestoreMatches,
    Export(PathBuf, GroupOptions),
}

impl ViewAction for TakesAction {}
