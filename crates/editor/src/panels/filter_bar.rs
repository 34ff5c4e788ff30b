//! The filter and the order of the list and the sheet.

use earmark_core::project::{Field, Query, Verdict};
use egui::{Id, RichText, TextEdit, Ui, vec2};
use egui_material_icons::icons::{ICON_ARROW_DOWNWARD, ICON_ARROW_UPWARD, ICON_CLOSE, ICON_FILTER_LIST};

use crate::action::{Action, Actions};
use crate::commands::Command;
use crate::session::Screen;
use crate::{theme, widgets};

const SORT_WIDTH: f32 = 92.0;
const HELP: &str = "Words to look for, verdicts or comparisons, with commas between:\nowl, unreviewed, length > 2";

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
            _ => true,
        })
        .collect();
    let mut query = list.query().clone();
    ui.horizontal(|ui| {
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
        let width = ui.available_width() - SORT_WIDTH - theme::ROW - 8.0;
        let field = TextEdit::singleline(&mut query.filter)
            .id(filter_id())
            .hint_text("Filter")
            .desired_width(width)
            .margin(vec2(6.0, 4.0));
        widgets::named(ui.add(field.layouter(&mut widgets::single_line_layout)), "Filter").on_hover_text(HELP);

        if wants_typing {
            widgets::put_caret_at_end(ui.ctx(), filter_id(), &query.filter);
        }
        ui.add_space(4.0);
        widgets::list(ui, "Sort by", SORT_WIDTH, query.sort.name(), |ui| {
            let learnt = [Field::Likeliest, Field::Doubtful];
            let learnt = learnt.iter().filter(|_| screen.review.layer().is_added());
            for field in learnt.chain(fields.iter().filter(|field| field.is_sortable())) {
                if widgets::option(ui, *field == query.sort, field.name()).clicked() {
                    query = sorted_by(query.clone(), field);
                }
            }
        });
        let arrow = if query.descending { ICON_ARROW_DOWNWARD } else { ICON_ARROW_UPWARD };
        widgets::command_icon(ui, arrow, Command::Reverse, false, actions);
    });
    if let Some(error) = list.filter_error() {
        ui.label(RichText::new(format!("In the filter, {error}.")).size(12.0).color(theme::colours().warning));
    } else if ui.memory(|memory| memory.has_focus(filter_id())) {
        widgets::note(ui, HELP);
    }
    actions.extend((query != *list.query()).then_some(Action::SetQuery(query)));
}

/// `query` in the order of `field`. The strongest and the longest come first, since they are what one sorts to find.
pub fn sorted_by(query: Query, field: &Field) -> Query {
    let descending = matches!(field, Field::Strength | Field::Length)
        || ["confidence", "score"].contains(&field.name().to_lowercase().as_str());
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
                    Field::Column(_) => " =",
                    _ => " >",
                };
                query.filter = format!("{}{operator} ", field.name().to_lowercase());
                is_begun = true;
            }
        }
    });
    is_begun
}
