//! The headings, fields and buttons that dialogs are built from.

use egui::{Id, Key, Label, Response, RichText, TextEdit, Ui, Vec2, vec2};

use crate::action::{Action, Actions};
use crate::{theme, widgets};

const CAPTION_WIDTH: f32 = 56.0;
const FIELD_MARGIN: Vec2 = vec2(6.0, 4.0);

pub fn heading(ui: &mut Ui, text: &str) {
    ui.label(RichText::new(text).heading().color(theme::colours().text_strong));
}

pub fn warning(ui: &mut Ui, text: &str) {
    ui.label(RichText::new(text).size(12.0).color(theme::colours().warning));
}

/// Starts a row with `text`, in a column of fixed width.
pub fn caption(ui: &mut Ui, text: &str) {
    let width = ui.add(Label::new(text)).rect.width();
    ui.add_space(CAPTION_WIDTH - width);
}

/// A row with `caption` in a column of fixed width, and then whatever `add` adds.
pub fn captioned<R>(ui: &mut Ui, caption: &str, add: impl FnOnce(&mut Ui) -> R) -> R {
    let row = ui.horizontal(|ui| {
        self::caption(ui, caption);
        add(ui)
    });
    row.inner
}

/// `name` is for screen readers.
pub fn text_field(ui: &mut Ui, text: &mut String, name: &str, width: f32) -> Response {
    add_field(ui, TextEdit::singleline(text).layouter(&mut widgets::single_line_layout).desired_width(width), name)
}

/// A field of the full width, which shows `hint` while it is empty. `name` is for screen readers.
pub fn hinted_field(ui: &mut Ui, text: &mut String, name: &str, hint: &str) -> Response {
    add_field(ui, hinted(text, hint).layouter(&mut widgets::single_line_layout), name)
}

/// Like [`hinted_field`], for an owner that sets the focus and the caret itself, by `id`.
pub fn hinted_field_at(ui: &mut Ui, id: Id, text: &mut String, name: &str, hint: &str) -> Response {
    let field = hinted(text, hint).id(id).margin(FIELD_MARGIN).return_key(None);
    widgets::named(ui.add(field.layouter(&mut widgets::single_line_layout)), name)
}

fn hinted<'a>(text: &'a mut String, hint: &str) -> TextEdit<'a> {
    TextEdit::singleline(text).desired_width(f32::INFINITY).hint_text(hint.to_owned())
}

fn add_field(ui: &mut Ui, field: TextEdit, name: &str) -> Response {
    let field = ui.add(field.margin(FIELD_MARGIN).return_key(None));
    // The caret must not start where it was in the last dialog's text.
    let pass = ui.ctx().cumulative_pass_nr();
    if ui.data_mut(|data| std::mem::replace(data.get_temp_mut_or(field.id.with("shown"), 0), pass)) + 1 < pass {
        TextEdit::store_state(ui.ctx(), field.id, Default::default());
    }
    widgets::named(field, name)
}

/// Gives a control the focus unless another has it, so that typing and Enter just work.
pub fn take_focus(response: Response) -> Response {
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

/// Shows the dialog's main button and Cancel. Either closes the dialog, and the main one gives true.
///
/// Enter in one of `fields` presses the main button, and the first field gets the focus.
pub fn confirmed(ui: &mut Ui, label: &str, is_enabled: bool, fields: &[Response], actions: &mut Actions) -> bool {
    confirmed_among(ui, label, is_enabled, fields, None, actions)
}

/// Like [`confirmed`], with perhaps a third button between the two, given by its label and its action.
pub fn confirmed_among(
    ui: &mut Ui,
    label: &str,
    is_enabled: bool,
    fields: &[Response],
    other: Option<(&str, Action)>,
    actions: &mut Actions,
) -> bool {
    ui.add_space(theme::GAP);
    let enter_with_command = ui.input(|input| input.key_pressed(Key::Enter).then_some(input.modifiers.command));
    let is_entered =
        enter_with_command.is_some_and(|with_command| with_command || fields.iter().any(Response::has_focus));
    let buttons = ui.horizontal(|ui| {
        widgets::trailing(ui, |ui| {
            let button = widgets::primary_button(ui, label, is_enabled);
            actions.extend(other.filter(|(label, _)| ui.button(*label).clicked()).map(|(_, action)| action));
            actions.extend(ui.button("Cancel").clicked().then_some(Action::CloseDialog));
            take_focus(fields.first().unwrap_or(&button).clone());
            button.clicked()
        })
    });
    let is_confirmed = is_enabled && (buttons.inner || is_entered);
    actions.extend(is_confirmed.then_some(Action::CloseDialog));
    is_confirmed
}
