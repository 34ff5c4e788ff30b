//! The questions that need an answer before anything else. Each can be answered by keyboard alone.

mod export;
mod files;
mod keys;
mod presets;
mod segment;

use std::path::Path;

use egui::{Frame, Id, Key, Modal, Response, RichText, ScrollArea, TextEdit, Ui, vec2};
pub use export::ClipOrder;
pub use segment::Details;

use crate::editor::action::{Action, Actions, CloseIntent};
use crate::editor::app::App;
use crate::editor::keepsake::ExportKind;
use crate::editor::picking::Pick;
use crate::editor::which::ExportScope;
use crate::editor::{theme, widgets};
use crate::exchange::clips::ClipFormat;
use crate::exchange::labels::LabelFormat;
use crate::project::LabelKeys;
use crate::project::saving::OpenRequest;

const WIDTH: f32 = 460.0;
const MARGIN: f32 = 20.0;
const NO_DIALOG: &str = "This system has no file dialog, so type or paste the path.";

#[derive(Clone, Debug, PartialEq)]
pub enum Dialog {
    Path {
        pick: Pick,
        text: String,
        has_no_dialog: bool,
    },
    SaveAs {
        folder: Folder,
        name: String,
    },
    Missing {
        request: OpenRequest,
        names: Vec<String>,
        folder: Folder,
    },
    Changed {
        request: OpenRequest,
        names: Vec<String>,
    },
    /// Asks before work is lost.
    Leave(CloseIntent),
    Export(ClipOrder),
    /// Until the user says which, that follows the format.
    ExportLabels {
        which: Option<ExportScope>,
        format: LabelFormat,
        folder: Folder,
    },
    Save {
        keepsake: ExportKind,
        folder: Folder,
    },
    Album {
        format: ClipFormat,
        folder: Folder,
    },
    SavePreset(String),
    DeletePreset(String),
    Details(Details),
    /// For several segments at once.
    Label(String),
    /// With the key whose field has the focus at first.
    LabelKeys(Box<LabelKeys>, usize),
    GoTo(String),
    Keys,
}

/// A path that can be typed or browsed for.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Folder {
    pub text: String,
    pub has_no_dialog: bool,
}

impl Folder {
    pub fn at(path: &Path) -> Self {
        Self { text: path.display().to_string(), has_no_dialog: false }
    }

    fn is_given(&self) -> bool {
        !self.text.trim().is_empty()
    }
}

impl Dialog {
    pub fn folder_mut(&mut self) -> Option<&mut Folder> {
        match self {
            Self::SaveAs { folder, .. }
            | Self::Missing { folder, .. }
            | Self::Export(ClipOrder { folder, .. })
            | Self::ExportLabels { folder, .. }
            | Self::Save { folder, .. }
            | Self::Album { folder, .. } => Some(folder),
            _ => None,
        }
    }
}

pub fn show(ctx: &egui::Context, app: &App, actions: &mut Actions) {
    let Some(before) = &app.dialog else { return };
    let (mut dialog, mut answers) = (before.clone(), Actions::new());
    let room = ctx.content_rect().size() - vec2(2.0, 2.0) * (MARGIN + theme::PADDING);
    let modal = Modal::new(Id::unique(std::mem::discriminant(before)))
        .frame(Frame::popup(&ctx.global_style()).inner_margin(MARGIN));
    let modal = modal.backdrop_color(egui::Color32::from_black_alpha(150)).show(ctx, |ui| {
        ui.set_width(if dialog == Dialog::Keys { keys::WIDTH } else { WIDTH }.min(room.x));
        ui.visuals_mut().widgets.inactive.weak_bg_fill = theme::colours().hovered;
        ScrollArea::vertical().max_height(room.y).min_scrolled_height(room.y).show(ui, |ui| {
            contents(ui, &mut dialog, app, &mut answers);
            widgets::reveal_focus(ui);
        });
    });
    actions.extend((dialog != *before).then_some(Action::ShowDialog(Some(dialog))));
    // A stray click must not cost what was typed.
    let is_stray_click = modal.backdrop_response.clicked() && *before != Dialog::Keys;
    actions.extend((modal.should_close() && !is_stray_click).then_some(Action::ShowDialog(None)));
    actions.extend(answers);
}

fn contents(ui: &mut Ui, dialog: &mut Dialog, app: &App, actions: &mut Actions) {
    match (dialog, &app.document) {
        (Dialog::Path { pick, text, has_no_dialog }, _) => files::path(ui, *pick, text, *has_no_dialog, actions),
        (Dialog::Missing { request, names, folder }, _) => files::missing(ui, request, names, folder, actions),
        (Dialog::Changed { request, names }, _) => files::changed(ui, request, names, actions),
        (Dialog::Leave(departure), _) => files::leave(ui, departure, app, actions),
        (Dialog::DeletePreset(name), _) => presets::delete(ui, name, actions),
        (Dialog::Keys, _) => keys::show(ui, app.mode(), actions),
        (_, None) => actions.push(Action::ShowDialog(None)),
        (Dialog::SaveAs { folder, name }, _) => files::save_as(ui, folder, name, app, actions),
        (Dialog::Export(order), Some(document)) => export::clips(ui, order, document, actions),
        (Dialog::ExportLabels { which, format, folder }, Some(document)) => {
            export::labels(ui, (which, format), folder, document, actions)
        }
        (Dialog::Album { format, folder }, Some(document)) => export::album(ui, format, folder, document, actions),
        (Dialog::Save { keepsake, folder }, Some(document)) => {
            export::keepsake(ui, keepsake, folder, document, actions)
        }
        (Dialog::SavePreset(name), Some(document)) => presets::save(ui, name, app, document, actions),
        (Dialog::Details(details), Some(document)) => segment::details(ui, details, document, actions),
        (Dialog::Label(label), Some(document)) => segment::label(ui, label, document, actions),
        (Dialog::LabelKeys(keys, first), _) => segment::label_keys(ui, keys, *first, actions),
        (Dialog::GoTo(text), Some(document)) => segment::go_to(ui, text, document, actions),
    }
}

fn heading(ui: &mut Ui, text: &str) {
    ui.label(RichText::new(text).heading().color(theme::colours().text_strong));
}

fn warning(ui: &mut Ui, text: &str) {
    ui.label(RichText::new(text).size(12.0).color(theme::colours().warning));
}

fn text_field(ui: &mut Ui, text: &mut String, name: &str, width: f32) -> Response {
    let field = ui.add(TextEdit::singleline(text).desired_width(width).margin(vec2(6.0, 4.0)).return_key(None));
    // The caret must not start where it was in the last dialog's text.
    let pass = ui.ctx().cumulative_pass_nr();
    if ui.data_mut(|data| std::mem::replace(data.get_temp_mut_or(field.id.with("shown"), 0), pass)) + 1 < pass {
        TextEdit::store_state(ui.ctx(), field.id, Default::default());
    }
    widgets::named(field, name)
}

/// It has the focus unless something else does, so that typing and Enter just work.
fn take_focus(response: Response) -> Response {
    // While Tab passes the focus on, nothing has it for a moment.
    let is_tabbing = response.ctx.input(|input| input.key_pressed(Key::Tab));
    if !is_tabbing
        && !egui::Popup::is_any_open(&response.ctx)
        && response.ctx.memory(|memory| memory.focused().is_none())
    {
        response.request_focus();
    }
    response
}

fn folder_field(ui: &mut Ui, folder: &mut Folder, name: &str, actions: &mut Actions) -> Response {
    let row = ui.horizontal(|ui| {
        let width = ui.available_width() - if folder.has_no_dialog { 0.0 } else { 84.0 };
        let field = text_field(ui, &mut folder.text, name, width);
        actions.extend((!folder.has_no_dialog && ui.button("Browse…").clicked()).then_some(Action::Browse));
        field
    });
    if folder.has_no_dialog {
        widgets::note(ui, NO_DIALOG);
    }
    row.inner
}

/// The dialog's own button and Cancel. Enter in one of `fields` counts as the first, and the first field gets the focus.
fn confirmed(ui: &mut Ui, label: &str, is_enabled: bool, fields: &[Response], actions: &mut Actions) -> bool {
    confirmed_or(ui, label, is_enabled, fields, actions, |_, _| {})
}

/// The same, with other answers between the two.
fn confirmed_or(
    ui: &mut Ui,
    label: &str,
    is_enabled: bool,
    fields: &[Response],
    actions: &mut Actions,
    others: impl FnOnce(&mut Ui, &mut Actions),
) -> bool {
    ui.add_space(theme::GAP);
    let is_entered = ui.input(|input| input.key_pressed(Key::Enter).then_some(input.modifiers.command));
    let is_entered = is_entered.is_some_and(|with_command| with_command || fields.iter().any(Response::has_focus));
    let buttons = ui.horizontal(|ui| {
        widgets::trailing(ui, |ui| {
            let button = widgets::primary_button(ui, label, is_enabled);
            others(ui, actions);
            actions.extend(ui.button("Cancel").clicked().then_some(Action::ShowDialog(None)));
            take_focus(fields.first().unwrap_or(&button).clone());
            button.clicked()
        })
    });
    is_enabled && (buttons.inner || is_entered)
}
