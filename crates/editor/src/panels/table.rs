//! The listed segments as a wide table, with every imported column. A click on a heading sorts by it.

use earmark_core::base::text;
use earmark_core::project::{Field, Query, Segment, Verdict};
use earmark_core::sounds::MEASUREMENTS;
use egui::{Align2, Id, Rect, ScrollArea, Sense, Stroke, Ui, WidgetInfo, pos2, vec2};
use egui_material_icons::icons::{ICON_ARROW_DOWNWARD, ICON_ARROW_UPWARD};

use super::card::scrolled_cards;
use super::filter_bar::sorted_by;
use crate::action::{Action, Actions};
use crate::session::Screen;
use crate::{theme, widgets};

const ROW_HEIGHT: f32 = 26.0;
const CELL_MARGIN: f32 = 9.0;
const WIDEST_CELL: f32 = 260.0;
/// The room in a heading for the arrow that shows the order.
const ARROW_WIDTH: f32 = 16.0;
/// A column is as wide as its longest text among this many rows, spread over the table.
const ROWS_MEASURED: usize = 40;

enum Content {
    Number,
    Band,
    Of(Field),
}

struct Column {
    content: Content,
    heading: String,
    width: f32,
}

fn scroll_id() -> Id {
    Id::unique("table's scroll")
}

/// Scrolls the table, when it is next drawn, by this share of its visible width. Over 0 is to the right.
pub fn scroll_sideways(ctx: &egui::Context, share: f32) {
    ctx.data_mut(|data| *data.get_temp_mut_or_default::<f32>(scroll_id()) += share);
}

pub fn show(ui: &mut Ui, screen: &Screen, actions: &mut Actions) {
    let columns = columns(ui, screen);
    let width = columns.iter().map(|column| column.width).sum::<f32>() + 2.0 * theme::GAP;
    ScrollArea::horizontal().id_salt("table").auto_shrink(false).animated(false).show(ui, |ui| {
        ui.set_width(width.max(ui.available_width()));
        ui.spacing_mut().item_spacing.y = 0.0;
        let (_, rect) = ui.allocate_space(vec2(ui.available_width(), ROW_HEIGHT));
        ui.painter().hline(rect.x_range(), rect.bottom() - 0.5, Stroke::new(1.0, theme::colours().hovered));
        for (column, cell) in cells(&columns, rect) {
            actions.extend(heading(ui, column, cell, screen.review.list().query()).map(Action::SetQuery));
        }
        scrolled_cards(ui, screen, ROW_HEIGHT, 1, |ui, card, rect| {
            actions
                .extend(card.selection(ui, &card.interact(ui, rect.with_min_x(rect.left() + theme::GAP), "Table row")));
            let colours = theme::colours();
            for (column, cell) in cells(&columns, rect).filter(|(_, cell)| ui.is_rect_visible(*cell)) {
                let colour = match column.content {
                    Content::Of(Field::Verdict) => colours.of(card.segment.verdict),
                    _ if card.is_rejected() => colours.text_weak,
                    Content::Number => colours.text_weak,
                    Content::Of(Field::Label) => colours.text_strong,
                    _ => colours.text,
                };
                if let Content::Of(Field::Label) = column.content
                    && let Some(colour) = screen.group_colour(card.index)
                {
                    ui.painter().circle_filled(cell.left_center() - vec2(CELL_MARGIN, 0.0), 4.0, colour);
                }
                let text = cell_text(&column.content, screen, card.index, &card.segment);
                let galley = widgets::line(ui.painter(), &text, theme::body_font(), colour, cell.width());
                let alignment = column.content.alignment();
                widgets::paint_galley(ui.painter(), alignment.pos_in_rect(&cell), alignment, galley);
            }
        });
        // It comes after the rows, whose own scroll area would take it.
        if let Some(share) = ui.data_mut(|data| data.remove_temp::<f32>(scroll_id())) {
            ui.scroll_with_delta(vec2(-share * ui.clip_rect().width(), 0.0));
        }
    });
}

impl Content {
    fn alignment(&self) -> Align2 {
        match self {
            Self::Number | Self::Of(Field::Time | Field::TimeInFile | Field::Length | Field::Strength) => {
                Align2::RIGHT_CENTER
            }
            Self::Of(field) if field.measurement().is_some() => Align2::RIGHT_CENTER,
            _ => Align2::LEFT_CENTER,
        }
    }

    /// What a click on its heading sorts by.
    fn sort(&self) -> Option<&Field> {
        match self {
            Self::Of(field) if field.is_sortable() => Some(field),
            Self::Of(_) | Self::Number => Some(&Field::Time),
            Self::Band => None,
        }
    }
}

/// Each column with the room for its text in a row.
fn cells(columns: &[Column], row: Rect) -> impl Iterator<Item = (&Column, Rect)> {
    columns.iter().scan(row.left() + theme::GAP, move |left, column| {
        let cell = Rect::from_x_y_ranges(*left + CELL_MARGIN..=*left + column.width - CELL_MARGIN, row.y_range());
        *left += column.width;
        Some((column, cell))
    })
}

/// Gives the query that a click asks for: this order, or the reverse if the table has it already.
fn heading(ui: &Ui, column: &Column, cell: Rect, query: &Query) -> Option<Query> {
    let sort = column.content.sort();
    let response =
        ui.interact(cell.expand2(vec2(CELL_MARGIN, 0.0)), ui.scope_id().with(cell.left() as i32), Sense::CLICK);
    response
        .widget_info(|| WidgetInfo::labeled(egui::Role::Button, sort.is_some(), format!("Sort by {}", column.heading)));
    // Several columns are in the order of time, and only the first of them shows it.
    let is_sorted =
        sort == Some(&query.sort) && (query.sort != Field::Time || matches!(column.content, Content::Number));
    let is_lit = is_sorted || (response.hovered() && sort.is_some());
    let colour = if is_lit { theme::colours().text_strong } else { theme::colours().text_weak };
    let alignment = column.content.alignment();
    let galley =
        widgets::line(ui.painter(), &column.heading, theme::strong_font(12.0), colour, cell.width() - ARROW_WIDTH);
    let rect = widgets::paint_galley(ui.painter(), alignment.pos_in_rect(&cell), alignment, galley);
    if is_sorted {
        let x = if alignment == Align2::LEFT_CENTER {
            rect.right() + ARROW_WIDTH / 2.0
        } else {
            rect.left() - ARROW_WIDTH / 2.0
        };
        let arrow = if query.descending { ICON_ARROW_DOWNWARD } else { ICON_ARROW_UPWARD };
        widgets::paint_icon(ui.painter(), pos2(x, cell.center().y), arrow, 13.0, colour);
    }
    let sort = sort.filter(|_| response.clicked())?;
    Some(if *sort == query.sort {
        Query { descending: !query.descending, ..query.clone() }
    } else {
        sorted_by(query.clone(), sort)
    })
}

fn columns(ui: &Ui, screen: &Screen) -> Vec<Column> {
    let recording = screen.recording();
    let layer = screen.review.layer();
    let measures = screen.review.list().measures();
    let start = if recording.files().len() > 1 { vec![Field::File, Field::TimeInFile] } else { vec![Field::Time] };
    let first = [Field::Verdict, Field::Label, Field::Strength]
        .into_iter()
        .chain(recording.has_sites().then_some(Field::Site))
        .chain(start)
        .chain(recording.has_clock().then_some(Field::Clock));
    let further =
        Field::all(&layer.columns, &measures).filter(|field| matches!(field, Field::Column(_) | Field::Measure(_)));
    let (measurements, imported): (Vec<_>, Vec<_>) = further.partition(|field| field.measurement().is_some());
    let contents = [Content::Number]
        .into_iter()
        .chain(first.chain([Field::Length]).map(Content::Of))
        .chain([Content::Band])
        .chain(imported.into_iter().chain([Field::Name, Field::Note]).chain(measurements).map(Content::Of));

    let count = screen.segments().len();
    let indices = (0..count).rev().step_by(count.div_ceil(ROWS_MEASURED).max(1));
    let measured = Vec::from_iter(indices.map(|index| (index, screen.segment(index))));
    let width_of =
        |text: &str, font| widgets::line(ui.painter(), text, font, theme::colours().text, WIDEST_CELL).size().x;
    let column = |content: Content| {
        let heading = match &content {
            Content::Number => "#".to_owned(),
            Content::Band => "Frequencies".to_owned(),
            Content::Of(Field::Time) => "Start".to_owned(),
            Content::Of(Field::Strength) if layer.is_added() => "Score".to_owned(),
            Content::Of(field) => field.name(),
        };
        let texts = measured.iter().map(|(index, segment)| cell_text(&content, screen, *index, segment));
        let labels = screen.review.stats().labels().in_use().map(|entry| entry.label.clone());
        let longest = match content {
            Content::Of(Field::Label) => labels.max_by_key(String::len),
            Content::Of(Field::Name | Field::Note) => Some("W".repeat(14)),
            Content::Of(Field::Verdict) => Some(Verdict::word(Some(Verdict::Rejected)).to_owned()),
            // Its heading is wider than any value, and rows that are out of sight must not be measured.
            Content::Of(ref field) if field.measurement().is_some() => None,
            _ => texts.max_by_key(String::len),
        };
        // A text of as many letters can be a little wider.
        let of_texts = 1.1 * width_of(&longest.unwrap_or_default(), theme::body_font());
        let width =
            of_texts.max(width_of(&heading, theme::strong_font(12.0)) + ARROW_WIDTH + 2.0).ceil() + 2.0 * CELL_MARGIN;
        Column { content, heading, width }
    };
    contents.map(column).collect()
}

fn cell_text(content: &Content, screen: &Screen, index: usize, segment: &Segment) -> String {
    let recording = screen.recording();
    let secs = segment.span.start_secs;
    let annotation = segment.annotation();
    let field = match content {
        Content::Number => return screen.number_of(index).to_string(),
        Content::Band => return segment.range_text().unwrap_or_default(),
        Content::Of(field) => field,
    };
    match field {
        Field::Verdict => Verdict::cell(segment.verdict).to_owned(),
        Field::Label => annotation.label.clone(),
        Field::Name => annotation.name.clone(),
        Field::Note => annotation.note.clone(),
        Field::Date => {
            recording.clock_at(secs).and_then(|clock| clock.date()).map(|date| date.to_string()).unwrap_or_default()
        }
        Field::Site => recording.site_at(secs).name.clone(),
        Field::File => recording.name_of_file(recording.place_of(secs).0),
        Field::Time | Field::TimeInFile => text::time(recording.place_of(secs).1, 3),
        Field::Clock => recording.clock_at(secs).map_or(String::new(), |clock| {
            let clock = clock.to_the_second();
            clock.date().map(|date| format!("{date} ")).unwrap_or_default() + &clock.time_text(0)
        }),
        Field::Length => text::length(segment.span.length_secs()),
        Field::Strength => segment.strength.map(|strength| text::number(strength.into())).unwrap_or_default(),
        Field::Column(_) => {
            field.column(&screen.review.layer().columns).map_or("", |column| annotation.cell(column)).to_owned()
        }
        Field::Likeliest | Field::Doubtful => String::new(),
        _ if let Some(measurement) = field.measurement() => {
            let value = screen.measuring.of_segment(screen.review, index).map(|values| f64::from(values[measurement]));
            let decimals = match MEASUREMENTS[measurement].unit {
                "Hz" => 0,
                "dB" => 1,
                _ => 3,
            };
            value.filter(|value| !value.is_nan()).map(|value| format!("{value:.decimals$}")).unwrap_or_default()
        }
        Field::Measure(_) => {
            let measures = screen.review.list().measures();
            let value = measures.index_of(field).and_then(|measure| (measures.value)(measure, index));
            value.map(|value| text::number(value.into())).unwrap_or_default()
        }
    }
}
