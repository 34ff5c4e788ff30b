//! The few questions that need an answer before anything else.

use egui::{Button, Frame, Grid, Id, Key, Modal, Response, RichText, TextEdit, Ui, vec2};

use crate::base::text;
use crate::detect::{PADDING, Tuning};
use crate::editor::action::{Action, Actions, Departure};
use crate::editor::app::App;
use crate::editor::chores::Keepsake;
use crate::editor::command::{Command, Menu, TABLE};
use crate::editor::document::Document;
use crate::editor::export::{Order, Which};
use crate::editor::opening::{Pick, path_from_typed};
use crate::editor::{theme, widgets};
use crate::exchange::preset_store::check_name;

const WIDTH: f32 = 460.0;
const NO_DIALOG: &str = "This system has no file dialog, so type or paste the path.";
const MOUSE: [(&str, &str); 6] = [
    ("Play from there", "Click"),
    ("Zoom in time", "Wheel"),
    ("Zoom in frequency", "Alt+wheel"),
    ("Pan", "Drag"),
    ("Pan in time", "Shift+wheel"),
    ("Set the threshold", "Drag its line"),
];

#[derive(Clone, Debug, PartialEq)]
pub enum Dialog {
    Path {
        pick: Pick,
        text: String,
        has_no_dialog: bool,
    },
    Export {
        order: Order,
        has_no_dialog: bool,
    },
    Save {
        keepsake: Keepsake,
        folder: String,
        has_no_dialog: bool,
    },
    SavePreset(String),
    DeletePreset(String),
    /// Asks before work is lost.
    Leave(Departure),
    Keys,
}

pub fn show(ctx: &egui::Context, app: &App, actions: &mut Actions) {
    let Some(before) = &app.dialog else { return };
    let (mut dialog, mut answers) = (before.clone(), Actions::new());
    let frame = Frame::popup(&ctx.global_style()).inner_margin(20);
    let modal = Modal::new(Id::unique(std::mem::discriminant(before)))
        .frame(frame)
        .backdrop_color(egui::Color32::from_black_alpha(150))
        .show(ctx, |ui| {
            ui.set_width(WIDTH);
            ui.visuals_mut().widgets.inactive.weak_bg_fill = theme::HOVERED;
            match (&mut dialog, &app.document) {
                (Dialog::Save { keepsake, folder, has_no_dialog }, Some(_)) => {
                    save(ui, *keepsake, folder, *has_no_dialog, &mut answers)
                }
                (Dialog::SavePreset(name), Some(document)) => save_preset(ui, name, app, document, &mut answers),
                (Dialog::DeletePreset(name), _) => delete_preset(ui, name, &mut answers),
                (Dialog::Path { pick, text, has_no_dialog }, _) => path(ui, *pick, text, *has_no_dialog, &mut answers),
                (Dialog::Export { order, has_no_dialog }, Some(document)) => {
                    export(ui, order, *has_no_dialog, document, &mut answers)
                }
                (Dialog::Leave(departure), _) => leave(ui, departure, app, &mut answers),
                (Dialog::Keys, _) => keys(ui, &mut answers),
                (_, None) => answers.push(Action::ShowDialog(None)),
            }
        });
    actions.extend((dialog != *before).then_some(Action::ShowDialog(Some(dialog))));
    actions.extend(modal.should_close().then_some(Action::ShowDialog(None)));
    actions.extend(answers);
}

fn heading(ui: &mut Ui, text: &str) {
    ui.label(RichText::new(text).heading().color(theme::TEXT_STRONG));
}

/// It has the focus unless something else does, so that typing and Enter just work.
fn path_field(ui: &mut Ui, text: &mut String, name: &str, width: f32) -> Response {
    let field = ui.add(TextEdit::singleline(text).desired_width(width).margin(vec2(6.0, 4.0)).return_key(None));
    if ui.memory(|memory| memory.focused().is_none()) {
        field.request_focus();
    }
    widgets::named(field, name)
}

/// The dialog's own button and Cancel. Enter in `field` counts as the first.
fn confirmed(ui: &mut Ui, label: &str, is_enabled: bool, field: Option<&Response>, actions: &mut Actions) -> bool {
    ui.add_space(theme::GAP);
    let is_entered = field.is_some_and(|field| field.has_focus() && ui.input(|input| input.key_pressed(Key::Enter)));
    let buttons = ui.horizontal(|ui| {
        widgets::trailing(ui, |ui| {
            let button = widgets::primary_button(ui, label, is_enabled);
            if field.is_none() && ui.memory(|memory| memory.focused().is_none()) {
                button.request_focus();
            }
            actions.extend(ui.button("Cancel").clicked().then_some(Action::ShowDialog(None)));
            button.clicked()
        })
    });
    is_enabled && (buttons.inner || is_entered)
}

fn path(ui: &mut Ui, pick: Pick, text: &mut String, has_no_dialog: bool, actions: &mut Actions) {
    heading(ui, if pick == Pick::Reference { "Load reference labels" } else { "Open a file or folder" });
    ui.label(if has_no_dialog { NO_DIALOG } else { "Type or paste its path." });
    let field = path_field(ui, text, "Path", f32::INFINITY);
    if confirmed(ui, "Open", !text.trim().is_empty(), Some(&field), actions) {
        let path = path_from_typed(text);
        actions.push(if pick == Pick::Reference {
            Action::LoadReference(path)
        } else {
            Action::Leave(Departure::Open(vec![path]))
        });
    }
}

fn export(ui: &mut Ui, order: &mut Order, has_no_dialog: bool, document: &Document, actions: &mut Actions) {
    heading(ui, "Export audio thumbnails");
    ui.label("A WAV and a picture of each, and a page that plays them.");
    ui.horizontal(|ui| {
        let all = if Which::All.count(document) < document.segments.len() { "All but the rejected" } else { "All" };
        for (which, label) in [(Which::Kept, "Kept"), (Which::All, all)] {
            let count = which.count(document);
            if ui
                .add_enabled(
                    count > 0,
                    Button::selectable(order.which == which, format!("{label} ({count})")).frame_when_inactive(true),
                )
                .clicked()
            {
                order.which = which;
            }
        }
    });
    if document.share_analysed() < 1.0 {
        ui.label(
            RichText::new("The analysis has not reached the end, so later moments are missing.").color(theme::WARNING),
        );
    }
    let tuning = &document.choices.tuning;
    actions.extend(
        widgets::parameter_slider(ui, &PADDING, tuning.pad_secs)
            .map(|pad_secs| Action::Tune(Tuning { pad_secs, ..tuning.clone() })),
    );
    let field = folder_field(ui, &mut order.folder, has_no_dialog, actions);
    let count = order.which.count(document);
    if confirmed(
        ui,
        &format!("Export {}", text::count(count, "clip")),
        count > 0 && !order.folder.trim().is_empty(),
        Some(&field),
        actions,
    ) {
        actions.push(Action::Export(order.clone()));
    }
}

fn folder_field(ui: &mut Ui, folder: &mut String, has_no_dialog: bool, actions: &mut Actions) -> Response {
    ui.label("Folder");
    let row = ui.horizontal(|ui| {
        widgets::trailing(ui, |ui| {
            actions.extend((!has_no_dialog && ui.button("Browse…").clicked()).then_some(Action::BrowseForExport));
            path_field(ui, folder, "Export folder", f32::INFINITY)
        })
    });
    widgets::note(ui, if has_no_dialog { NO_DIALOG } else { "It is made if need be. Nothing in it is replaced." });
    row.inner
}

fn save(ui: &mut Ui, keepsake: Keepsake, folder: &mut String, has_no_dialog: bool, actions: &mut Actions) {
    let (title, what) = match keepsake {
        Keepsake::Figure => ("Export a figure", "A PNG of what is on view, on white, with its axes and settings."),
        Keepsake::Curve => {
            ("Export the curve", "A CSV file of the whole curve, with the threshold and each row's segment.")
        }
    };
    heading(ui, title);
    ui.label(what);
    let field = folder_field(ui, folder, has_no_dialog, actions);
    if confirmed(ui, "Export", !folder.trim().is_empty(), Some(&field), actions) {
        actions.push(Action::Save(keepsake, path_from_typed(folder)));
    }
}

fn save_preset(ui: &mut Ui, name: &mut String, app: &App, document: &Document, actions: &mut Actions) {
    heading(ui, "Save as a preset");
    ui.label(document.choices.tuning.description(true));
    let field = path_field(ui, name, "Preset name", f32::INFINITY);
    let (checked, is_taken) = (check_name(name), app.presets.iter().any(|preset| preset.is_called(name)));
    match &checked {
        Err(cause) if !name.is_empty() => widgets::note(ui, &format!("That will not do: {cause}.")),
        _ if is_taken => widgets::note(ui, "You have a preset of that name, and it will be replaced."),
        _ => widgets::note(ui, "The name also works on the command line, after --preset."),
    }
    if confirmed(ui, if is_taken { "Replace" } else { "Save" }, checked.is_ok(), Some(&field), actions) {
        actions.extend(checked.map(|name| Action::SavePreset(name.to_owned())));
    }
}

fn delete_preset(ui: &mut Ui, name: &str, actions: &mut Actions) {
    heading(ui, "Delete the preset?");
    ui.label(format!("{name} will be gone for good. The present settings stay as they are."));
    if confirmed(ui, "Delete", true, None, actions) {
        actions.push(Action::DeletePreset(name.to_owned()));
    }
}

fn leave(ui: &mut Ui, departure: &Departure, app: &App, actions: &mut Actions) {
    if *departure == Departure::Quit && app.jobs.exporting.is_some() {
        heading(ui, "Leave during the export?");
        ui.label("The clips that are not written yet will be missing.");
    } else {
        heading(ui, "Leave without exporting?");
        let count = text::count(app.document.as_ref().map_or(0, Document::unexported_count), "verdict");
        ui.label(format!("Verdicts are forgotten when a recording is closed, and no export holds your last {count}."));
    }
    if confirmed(ui, "Leave", true, None, actions) {
        actions.push(Action::LeaveAnyway(departure.clone()));
    }
}

fn keys(ui: &mut Ui, actions: &mut Actions) {
    ui.set_width(800.0);
    heading(ui, Command::ShowKeys.label());
    let ctx = ui.ctx().clone();
    let of_menu = |menu: Menu| {
        let commands = TABLE.iter().filter(|entry| entry.menu == menu).map(|entry| entry.command);
        (
            format!("{menu:?}"),
            commands.filter_map(|command| Some((command.label(), command.key_text(&ctx)?))).collect::<Vec<_>>(),
        )
    };
    let mouse = ("Mouse".to_owned(), MOUSE.map(|(what, how)| (what, how.to_owned())).to_vec());
    let columns = [
        vec![of_menu(Menu::Play), of_menu(Menu::Edit)],
        vec![of_menu(Menu::View), mouse],
        vec![of_menu(Menu::File), of_menu(Menu::Detect), of_menu(Menu::Help)],
    ];
    ui.columns(columns.len(), |uis| {
        for (ui, groups) in uis.iter_mut().zip(columns) {
            for (title, rows) in groups {
                ui.add_space(theme::GAP);
                ui.label(widgets::strong(&title));
                Grid::new(title).min_col_width(84.0).min_row_height(16.0).spacing(vec2(theme::GAP, 4.0)).show(
                    ui,
                    |ui| {
                        for (what, how) in rows {
                            ui.label(RichText::new(how).color(theme::ACCENT));
                            ui.label(what.trim_end_matches('…'));
                            ui.end_row();
                        }
                    },
                );
            }
        }
    });
    ui.horizontal(|ui| {
        widgets::trailing(ui, |ui| actions.extend(ui.button("Done").clicked().then_some(Action::ShowDialog(None))))
    });
}
