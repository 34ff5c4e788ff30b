//! The filter and the order of the list and the sheet.

use earmark_core::project::{Field, Query, Verdict};
use egui::{Id, Key, Modifiers, RichText, TextEdit, Ui, vec2};
use egui_material_icons::icons::{ICON_ARROW_DOWNWARD, ICON_ARROW_UPWARD, ICON_CLOSE, ICON_FILTER_LIST};

use crate::action::{Action, Actions};
use crate::commands::Command;
use crate::session::Screen;
use crate::{theme, widgets};

const SORT_WIDTH: f32 = 92.0;
const FIELD_MARGIN: egui::Vec2 = vec2(6.0, 4.0);
const HELP: &str = "Words to look for, verdicts or comparisons, with commas between:\nowl or wren, unreviewed, length > 2\ndate = 2026-05-01 to 2026-05-20";

pub fn filter_id() -> Id {
    Id::unique("filter")
}

pub fn show(ui: &mut Ui, screen: &Screen, actions: &mut Actions) {
    let list = screen.review.list();
    let columns = &screen.review.layer().columns;
    let measures = list.measures();
    let fields: Vec<Field> = Field::all(columns, &measures)
        .filter(|field| match field {
            Field::Clock | Field::Date => screen.recording().has_clock(),
            Field::File | Field::TimeInFile => screen.recording().files().len() > 1,
            Field::Site => screen.recording().has_sites(),
            _ => true,
        })
        .collect();
    let mut query = list.query().clone();
    // A filter that does not fit beside the order gets the whole width, and as many lines as it needs.
    let narrow_width = ui.available_width() - SORT_WIDTH - 2.0 * theme::ROW - 10.0;
    let text_width =
        widgets::line(ui.painter(), &query.filter, theme::body_font(), theme::colours().text, f32::INFINITY).size().x;
    let is_wide = text_width + 2.0 * FIELD_MARGIN.x + 4.0 > narrow_width;
    ui.horizontal_top(|ui| {
        ui.spacing_mut().item_spacing.x = 2.0;
        let button = if query.is_filtered() {
            widgets::icon_button(ui, ICON_CLOSE, "Clear the filter", false).on_hover_text("Clear the filter")
        } else {
            widgets::icon_button(ui, ICON_FILTER_LIST, "Filters", false).on_hover_text("Filter by…")
        };
        // The field takes the focus a frame after the click in the menu, which would take it away again.
        let wants_typing = ui.data_mut(|data| data.remove_temp::<bool>(filter_id().with("begun"))).unwrap_or(false);
        if !query.is_filtered() {
            let is_begun = egui::Popup::menu(&button).show(|ui| suggestions(ui, &fields, &mut query));
            ui.data_mut(|data| data.insert_temp(filter_id().with("begun"), is_begun.is_some_and(|menu| menu.inner)));
        } else if button.clicked() {
            query.filter.clear();
        }
        let field = TextEdit::multiline(&mut query.filter)
            .id(filter_id())
            .hint_text("Filter")
            .desired_rows(1)
            .return_key(None)
            .desired_width(if is_wide { ui.available_width() } else { narrow_width })
            .margin(FIELD_MARGIN);
        let field =
            widgets::named(ui.add(field.layouter(&mut widgets::multiline_layout)), "Filter").on_hover_text(HELP);
        if field.changed() {
            query.filter = query.filter.replace(['\r', '\n'], " ");
        }
        if field.has_focus() && ui.input_mut(|input| input.consume_key(Modifiers::NONE, Key::Enter)) {
            field.surrender_focus();
        }
        if wants_typing {
            widgets::put_caret_at_end(ui.ctx(), filter_id(), &query.filter);
        }
        if !is_wide {
            ui.add_space(4.0);
            order(ui, screen, &fields, &mut query, SORT_WIDTH, actions);
        }
    });
    if is_wide {
        ui.add_space(-4.0);
        ui.horizontal(|ui| {
            ui.spacing_mut().item_spacing.x = 2.0;
            ui.add_space(theme::ROW + 2.0);
            order(ui, screen, &fields, &mut query, ui.available_width() - theme::ROW - 2.0, actions);
        });
    }
    if let Some(error) = list.filter_error() {
        ui.label(RichText::new(format!("In the filter, {error}.")).size(12.0).color(theme::colours().warning));
    } else if ui.memory(|memory| memory.has_focus(filter_id())) {
        widgets::note(ui, HELP);
    }
    actions.extend((query != *list.query()).then_some(Action::SetQuery(query)));
}

fn order(ui: &mut Ui, screen: &Screen, fields: &[Field], query: &mut Query, width: f32, actions: &mut Actions) {
    widgets::list(ui, "Sort by", width, query.sort.name(), |ui| {
        let learnt = [Field::Likeliest, Field::Doubtful];
        let learnt = learnt.iter().filter(|_| screen.review.layer().is_added());
        for field in learnt.chain(fields.iter().filter(|field| field.is_sortable())) {
            if widgets::option(ui, *field == query.sort, field.name()).clicked() {
                *query = sorted_by(query.clone(), field);
            }
        }
    });
    let arrow = if query.descending { ICON_ARROW_DOWNWARD } else { ICON_ARROW_UPWARD };
    widgets::command_icon(ui, arrow, Command::Reverse, false, actions);
}

/// `query` in the order of `field`. The strongest and the longest come first, since they are what one sorts to find.
pub fn sorted_by(query: Query, field: &Field) -> Query {
    let descending = matches!(field, Field::Strength | Field::Length)
        || ["confidence", "score", "snr_db"].contains(&field.name().to_lowercase().as_str());
    Query { sort: field.clone(), descending, ..query }
}

/// The menu of filters. A verdict is a whole filter; a field begins one, for the user to finish, and gives true.
fn suggestions(ui: &mut Ui, fields: &[Field], query: &mut Query) -> bool {
    let mut is_begun = false;
    ui.spacing_mut().item_spacing.y = 0.0;
    egui::ScrollArea::vertical().max_height(420.0).show(ui, |ui| {
        for word in [None].into_iter().chain(Verdict::ALL.map(Some)).map(Verdict::word) {
            if ui.button(format!("Only the {word}")).clicked() {
                query.filter = word.to_owned();
            }
        }
        widgets::menu_separator(ui);
        for field in fields.iter().filter(|&field| *field != Field::Verdict) {
            if ui.button(format!("{}…", field.name())).clicked() {
                let operator = match field {
                    Field::Label | Field::Name | Field::Note | Field::File => ":",
                    Field::Column(_) | Field::Site => " =",
                    _ => " >",
                };
                query.filter = format!("{}{operator} ", field.name().to_lowercase());
                is_begun = true;
            }
        }
    });
    is_begun
}
