//! The pages that take the place of the lanes: the sheet, the table and the activity, under one toolbar.

use earmark_core::base::text;
use earmark_core::project::Verdict;
use egui::{Button, Label, RichText, Ui};

use super::list::say_why_empty;
use super::{activity, sheet, table};
use crate::action::{Action, Actions, MainPage};
use crate::commands::Command;
use crate::session::Screen;
use crate::{theme, widgets};

/// With less room than this, the hint about selecting would be cut off.
const HINT_WIDTH: f32 = 220.0;

pub fn show(ui: &mut Ui, screen: &Screen, actions: &mut Actions) {
    let page = screen.timeline.page();
    widgets::indented_row(ui, |ui| {
        ui.spacing_mut().item_spacing.x = 2.0;
        for other in [MainPage::Sheet, MainPage::Table, MainPage::Activity] {
            let name = if other == MainPage::Sheet { "Pictures".to_owned() } else { format!("{other:?}") };
            let button = ui.add(Button::selectable(other == page, name).frame_when_inactive(true));
            actions.extend(button.clicked().then_some(Action::ShowPage(other)));
        }
        ui.spacing_mut().item_spacing.x = theme::GAP;
        ui.add_space(theme::PADDING);
        if page == MainPage::Activity {
            activity::toolbar(ui, screen, actions)
        } else {
            verdict_buttons(ui, screen, &Verdict::ALL, actions)
        }
    });
    match page {
        _ if screen.review.list().len() == 0 => say_why_empty(ui, screen, actions),
        MainPage::Table => table::show(ui, screen, actions),
        MainPage::Activity => activity::show(ui, screen, actions),
        _ => sheet::show(ui, screen, actions),
    }
}

pub fn verdict_buttons(ui: &mut Ui, screen: &Screen, verdicts: &[Verdict], actions: &mut Actions) {
    let count = screen.review.selection().count();
    for &verdict in verdicts {
        let command = Command::giving(verdict);
        let icon = widgets::icon(widgets::verdict_icon(verdict));
        let button =
            ui.add_enabled(count > 0, Button::new((icon.color(theme::colours().of(Some(verdict))), command.label())));
        let button = widgets::named(button, &format!("{} the selected", command.label()))
            .on_hover_text(command.tooltip(ui.ctx()));
        actions.extend(button.clicked().then_some(command.into()));
    }
    widgets::command_button(ui, Command::SelectAll.label(), Command::SelectAll, actions);
    if count > 1 {
        ui.add(Label::new(widgets::strong(format!("{} selected", text::grouped(count)))).truncate());
    } else if ui.available_size_before_wrap().x >= HINT_WIDTH {
        let command = ui.ctx().format_modifiers(egui::Modifiers::COMMAND);
        ui.add(Label::new(RichText::new(format!("Hold Shift or {command} to select several.")).weak()).truncate());
    }
}
