//! The sheet of keys, from the table of commands.

use crate::project::Mode;
use egui::{Grid, Key, Modifiers, RichText, Ui, vec2};

use super::{heading, take_focus};
use crate::editor::action::{Action, Actions};
use crate::editor::command::{Command, Menu, TABLE};
use crate::editor::{theme, widgets};

pub const WIDTH: f32 = 1220.0;
const NARROWEST_COLUMN: f32 = 290.0;
const CONTROLS: [(&str, &str); 3] =
    [("Next control", "Tab"), ("Press or open the control", "Enter"), ("Back to the segments", "Escape")];

pub fn show(ui: &mut Ui, mode: Mode, actions: &mut Actions) {
    ui.horizontal(|ui| {
        heading(ui, &format!("{} in {mode:?}", Command::ShowKeys.label()));
        widgets::trailing(ui, |ui| {
            actions.extend(take_focus(ui.button("Done")).clicked().then_some(Action::ShowDialog(None)))
        });
    });
    for (key, points) in [(Key::ArrowDown, -60.0), (Key::ArrowUp, 60.0), (Key::PageDown, -300.0), (Key::PageUp, 300.0)]
    {
        if ui.input(|input| input.key_pressed(key)) {
            ui.scroll_with_delta(vec2(0.0, points));
        }
    }
    let ctx = ui.ctx().clone();
    let row = |command: Command| match command {
        _ if !command.views().contains(&mode) => None,
        Command::Label(0) if mode == Mode::Takes => Some(("That take", "1 to 9".to_owned())),
        Command::Label(0) => Some(("Give one of your labels", "1 to 9".to_owned())),
        Command::Label(_) => None,
        _ => Some((command.label_in(mode), command.key_text(&ctx)?)),
    };
    let of_menu = |menu: Menu| {
        (
            format!("{menu:?}"),
            TABLE.iter().filter(|entry| entry.menu == menu).filter_map(|entry| row(entry.command)).collect::<Vec<_>>(),
        )
    };
    let fixed =
        |rows: &[(&'static str, &str)]| rows.iter().map(|&(what, how)| (what, how.to_owned())).collect::<Vec<_>>();
    let mut help = of_menu(Menu::Help);
    help.1.extend(fixed(&CONTROLS));
    let stacks = [
        vec![of_menu(Menu::Review), help],
        vec![of_menu(Menu::Play), of_menu(Menu::Edit)],
        vec![of_menu(Menu::View), of_menu(Menu::Tools)],
        vec![of_menu(Menu::File), ("Mouse".to_owned(), mouse(&ctx, mode))],
    ];
    let count = [4, 2].into_iter().find(|&count| count as f32 * NARROWEST_COLUMN <= ui.available_width()).unwrap_or(1);
    ui.columns(count, |uis| {
        for (index, (title, rows)) in stacks.into_iter().enumerate().flat_map(|(index, stack)| {
            stack.into_iter().filter(|(_, rows)| !rows.is_empty()).map(move |group| (index, group))
        }) {
            let ui = &mut uis[index % count];
            ui.add_space(theme::GAP);
            ui.label(widgets::strong(&title));
            Grid::new(title).min_col_width(92.0).min_row_height(16.0).spacing(vec2(theme::GAP, 4.0)).show(ui, |ui| {
                for (what, how) in rows {
                    ui.label(RichText::new(how).color(theme::colours().accent));
                    ui.label(what.trim_end_matches('…'));
                    ui.end_row();
                }
            });
        }
    });
}

fn mouse(ctx: &egui::Context, mode: Mode) -> Vec<(&'static str, String)> {
    let with = |modifiers, deed: &str| format!("{}+{deed}", ctx.format_modifiers(modifiers));
    let mut rows = vec![
        ("Play from there", "Click".to_owned()),
        ("Zoom in time", "Wheel".to_owned()),
        ("Pan in time", with(Modifiers::SHIFT, "wheel")),
    ];
    if mode != Mode::Takes {
        rows.extend([
            ("Zoom in frequency", with(Modifiers::ALT, "wheel")),
            ("Pan, or move an edge", "Drag".to_owned()),
            ("Select several", with(Modifiers::COMMAND, "click")),
            ("Select all up to there", with(Modifiers::SHIFT, "click")),
        ]);
    }
    rows.extend((mode == Mode::Events).then(|| ("Move the threshold line", "Drag".to_owned())));
    rows
}
