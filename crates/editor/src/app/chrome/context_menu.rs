//! The menu that a right click opens, made from the commands that ask to be in it.

use egui::{Id, LayerId, Popup, PopupKind, Pos2, Ui};

use super::menu_items::{self, command_item};
use crate::action::Actions;
use crate::app::document::Document;
use crate::app::shell::Shell;
use crate::commands::{ContextMenu, Menu};
use crate::views::all_commands;
use crate::widgets;

/// The commands come in groups, by the menu that they have in the bar.
const ORDER: [Menu; 6] = [Menu::Play, Menu::Review, Menu::Edit, Menu::View, Menu::Tools, Menu::File];

/// Gives false once it has closed.
pub fn show(ui: &Ui, menu: ContextMenu, at: Pos2, document: &Document, shell: &Shell, actions: &mut Actions) -> bool {
    let mut is_open = true;
    let popup = Popup::new(Id::unique(("context menu", menu as u8)), ui.ctx().clone(), at, LayerId::background())
        .kind(PopupKind::Menu)
        .layout(egui::Layout::top_down_justified(egui::Align::Min))
        .style(menu_items::style)
        .open_bool(&mut is_open);
    popup.show(|ui| {
        ui.set_min_width(menu_items::NARROWEST_MENU);
        let offered = Vec::from_iter(
            document
                .class()
                .offered_commands(all_commands())
                .filter(|command| command.entry().context_menus.contains(&menu)),
        );
        let groups =
            ORDER.map(|group| Vec::from_iter(offered.iter().copied().filter(|command| command.entry().menu == group)));
        for (position, group) in groups.iter().filter(|group| !group.is_empty()).enumerate() {
            if position > 0 {
                widgets::menu_separator(ui);
            }
            group.iter().for_each(|&command| command_item(ui, command, Some(document), shell, actions));
        }
    });
    is_open
}
