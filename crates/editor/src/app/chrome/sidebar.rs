//! The lists of files and of labels, left of the timeline.

use egui::{Frame, Panel, Ui};

use crate::action::{Action, Actions};
use crate::app::document::Document;
use crate::app::shell::Shell;
use crate::commands::Command;
use crate::panels::{file_list, label_list};
use crate::preferences::SidebarPage;
use crate::{theme, widgets};

/// The pages that the view on show offers.
fn pages(document: &Document) -> impl Iterator<Item = SidebarPage> {
    let pages = [(SidebarPage::Files, Command::ToggleFileList), (SidebarPage::Labels, Command::ToggleLabelList)];
    pages.into_iter().filter(|&(_, command)| document.class().offers(command)).map(|(page, _)| page)
}

pub fn page_on_show(document: &Document, shell: &Shell) -> Option<SidebarPage> {
    pages(document).find(|&page| Some(page) == shell.preferences.sidebar)
}

pub fn show(ui: &mut Ui, document: &Document, shell: &Shell, actions: &mut Actions) {
    let Some(page) = page_on_show(document, shell) else { return };
    let panel = Panel::left("sidebar")
        .frame(Frame::new().fill(theme::colours().panel))
        .default_size(236.0)
        .size_range(180.0..=if theme::is_cramped(ui.ctx()) { 190.0 } else { 400.0 });
    panel.show(ui, |ui| {
        ui.add_space(4.0);
        let chosen = theme::bar_frame(0).show(ui, |ui| widgets::tabs(ui, page, pages(document))).inner;
        actions.extend(chosen.map(|page| Action::ShowSidebar(Some(page))));
        widgets::rule(ui);
        match page {
            SidebarPage::Files => file_list::show(ui, &document.screen(shell), actions),
            SidebarPage::Labels => label_list::show(ui, &document.screen(shell), actions),
        }
    });
}
