//! The sheet of shortcuts, made from the commands that the view on show offers.

use egui::{Grid, Key, Modifiers, RichText, Ui, vec2};

use super::form::{heading, take_focus};
use super::modal::Dialog;
use crate::action::{Action, Actions};
use crate::commands::{Command, Menu};
use crate::session::Screen;
use crate::{theme, widgets};

const NARROWEST_COLUMN: f32 = 290.0;
const KEYS_WIDTH: f32 = 92.0;
const CONTROLS: [(&str, &str); 3] =
    [("Next control", "Tab"), ("Press or open the control", "Enter"), ("Back to the segments", "Escape")];

/// What is done, and with which keys or which move of the mouse.
type Row = (String, String);

pub struct ShortcutSheet {
    pub view_title: &'static str,
    /// Each with its label in this view.
    pub commands: Vec<(Command, String)>,
    /// What the mouse does only in this view, and how.
    pub mouse_help: &'static [(&'static str, &'static str)],
}

impl ShortcutSheet {
    fn section(&self, ctx: &egui::Context, menu: Menu) -> (String, Vec<Row>) {
        let row = |(command, label): &(Command, String)| {
            let keys = if command.entry().is_number_key { "1 to 9".to_owned() } else { command.key_text(ctx)? };
            Some((label.clone(), keys))
        };
        let mut rows =
            Vec::from_iter(self.commands.iter().filter(|(command, _)| command.entry().menu == menu).filter_map(row));
        // The nine number keys have one label, and get one row.
        rows.dedup();
        (format!("{menu:?}"), rows)
    }

    fn mouse_rows(&self, ctx: &egui::Context, has_segments: bool) -> Vec<Row> {
        let with = |modifiers, gesture: &str| format!("{}+{gesture}", ctx.format_modifiers(modifiers));
        let mut rows = vec![
            ("Play from there", "Click".to_owned()),
            ("Zoom in time", "Wheel".to_owned()),
            ("Pan in time", with(Modifiers::SHIFT, "wheel")),
            ("Pan, as does dragging a ruler", "Middle drag".to_owned()),
        ];
        if has_segments {
            rows.extend([
                ("Zoom in frequency", with(Modifiers::ALT, "wheel")),
                ("Select a time, or move an edge", "Drag".to_owned()),
                ("Select a box", with(Modifiers::SHIFT, "drag")),
                ("Menu of what is there", "Right click".to_owned()),
                ("Select several", with(Modifiers::COMMAND, "click")),
                ("Select all up to there", with(Modifiers::SHIFT, "click")),
            ]);
        }
        rows.extend(self.mouse_help.iter().map(|&(what, how)| (what, how.to_owned())));
        rows.into_iter().map(|(what, how)| (what.to_owned(), how)).collect()
    }
}

impl Dialog for ShortcutSheet {
    fn show(&mut self, ui: &mut Ui, screen: Option<&Screen>, actions: &mut Actions) {
        ui.horizontal(|ui| {
            heading(ui, &format!("{} in {}", Command::ShowShortcuts.label(), self.view_title));
            widgets::trailing(ui, |ui| {
                actions.extend(take_focus(ui.button("Done")).clicked().then_some(Action::CloseDialog))
            });
        });
        for (key, points) in
            [(Key::ArrowDown, -60.0), (Key::ArrowUp, 60.0), (Key::PageDown, -300.0), (Key::PageUp, 300.0)]
        {
            if ui.input(|input| input.key_pressed(key)) {
                ui.scroll_with_delta(vec2(0.0, points));
            }
        }
        let section = |menu| self.section(ui.ctx(), menu);
        let mut help = section(Menu::Help);
        help.1.extend(CONTROLS.map(|(what, how)| (what.to_owned(), how.to_owned())));
        let mouse = ("Mouse".to_owned(), self.mouse_rows(ui.ctx(), screen.is_none_or(|screen| screen.has_segments)));
        let stacks = [
            [section(Menu::Review), help],
            [section(Menu::Play), section(Menu::Edit)],
            [section(Menu::View), section(Menu::Tools)],
            [section(Menu::File), mouse],
        ];
        let count =
            [4, 2].into_iter().find(|&count| count as f32 * NARROWEST_COLUMN <= ui.available_width()).unwrap_or(1);
        ui.columns(count, |columns| {
            for (index, stack) in stacks.into_iter().enumerate() {
                for (title, rows) in stack.into_iter().filter(|(_, rows)| !rows.is_empty()) {
                    show_section(&mut columns[index % count], title, rows);
                }
            }
        });
    }

    fn width(&self) -> f32 {
        1220.0
    }

    fn closes_on_outside_click(&self) -> bool {
        true
    }
}

fn show_section(ui: &mut Ui, title: String, rows: Vec<Row>) {
    ui.add_space(theme::GAP);
    ui.label(widgets::strong(&title));
    // A long label wraps, or it would run into the next column.
    let widest_label = ui.available_width() - KEYS_WIDTH - theme::GAP;
    Grid::new(title)
        .min_col_width(KEYS_WIDTH)
        .max_col_width(widest_label)
        .min_row_height(16.0)
        .spacing(vec2(theme::GAP, 4.0))
        .show(ui, |ui| {
            for (what, how) in rows {
                ui.label(RichText::new(how).color(theme::colours().accent));
                ui.label(what.trim_end_matches('…'));
                ui.end_row();
            }
        });
}
