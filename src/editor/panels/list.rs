//! The segments, a row each. Only the rows on view are drawn.

use egui::{
    Align, Align2, Color32, Image, Layout, Rect, RichText, ScrollArea, Sense, Stroke, Ui, UiBuilder, pos2, vec2,
};
use egui_material_icons::icons::{ICON_CHECK, ICON_CLOSE};

use crate::base::text;
use crate::editor::action::{Action, Actions};
use crate::editor::command::Command;
use crate::editor::document::Document;
use crate::editor::preferences::Look;
use crate::editor::workers::THUMBNAIL_SIZE;
use crate::editor::{theme, widgets};
use crate::project::{Segment, Verdict};

const ROW_HEIGHT: f32 = 52.0;
/// With less around it, a pulse that is shorter than the window would be a smear.
const THUMBNAIL_MARGIN_WINDOWS: f64 = 3.0;

pub fn show(ui: &mut Ui, document: &mut Document, look: Look, actions: &mut Actions) {
    if document.segments.is_empty() {
        let why = why_empty(document);
        ui.add_space(theme::ROW);
        ui.vertical_centered(|ui| ui.label(RichText::new(why).weak()));
        return;
    }
    egui::Panel::bottom("list keys").frame(theme::bar_frame(0)).show(ui, |ui| {
        let hint = |command: Command, verb: &str| format!("{} {verb}", command.key_text(ui.ctx()).unwrap_or_default());
        let hints =
            [hint(Command::Next, "plays the next"), hint(Command::Keep, "keeps"), hint(Command::Reject, "rejects")]
                .join("  ·  ");
        ui.horizontal(|ui| ui.label(RichText::new(hints).small().weak()));
    });
    ui.spacing_mut().item_spacing.y = 0.0;
    ui.add_space(6.0);
    let selected_to_reveal = document.selected.filter(|_| std::mem::take(&mut document.must_scroll_to_selection));
    ScrollArea::vertical().auto_shrink(false).animated(false).show_rows(
        ui,
        ROW_HEIGHT,
        document.segments.len(),
        |ui, rows| {
            if let Some(index) = selected_to_reveal {
                let top = ui.cursor().top() + (index as f32 - rows.start as f32) * ROW_HEIGHT;
                // The next row is brought on view too, to show what Down will play.
                ui.scroll_to_rect(
                    Rect::from_x_y_ranges(ui.max_rect().x_range(), top - ROW_HEIGHT / 2.0..=top + 2.0 * ROW_HEIGHT),
                    None,
                );
            }
            for index in rows {
                let segment = document.segments[index].clone().with_range_from(&document.curve);
                let thumbnail = document.thumbnails.get(
                    document.recording().padded(
                        segment.span,
                        (0.1 * segment.span.length_secs())
                            .max(THUMBNAIL_MARGIN_WINDOWS * document.analysis.settings.window_secs),
                    ),
                    look,
                );
                row(ui, document, index, &segment, thumbnail, actions);
            }
        },
    );
}

fn why_empty(document: &Document) -> &'static str {
    let tuning = &document.shown.tuning;
    match document.share_traced() {
        Some(_) => "Listening for the first moment…",
        None if document.curve.peak(0..document.curve.columns(), tuning.rule) <= 0.0 => {
            "Nothing changes in this recording."
        }
        None if tuning.shortest_secs > 0.0 => {
            "Nothing this long stands out.\nLower the threshold, or Shortest under More."
        }
        None => "Nothing stands out this far.\nLower the threshold to find more.",
    }
}

fn row(
    ui: &mut Ui,
    document: &Document,
    index: usize,
    segment: &Segment,
    thumbnail: Option<egui::TextureId>,
    actions: &mut Actions,
) {
    let (_, rect) = ui.allocate_space(vec2(ui.available_width(), ROW_HEIGHT));
    let (response, is_selected) =
        (ui.interact(rect, ui.scope_id().with(("row", index)), Sense::CLICK), document.selected == Some(index));
    let (start, length) = (
        document.time_text(segment.span.start_secs, if document.curve.hop_secs < 0.005 { 3 } else { 2 }),
        text::length(segment.span.length_secs()),
    );
    widgets::describe_button(&response, &format!("Segment {} at {start}, {length}", index + 1), is_selected);
    actions.extend(response.clicked().then_some(Action::SelectAndPlay(segment.id)));

    let (is_pointed, is_rejected) = (ui.rect_contains_pointer(rect), segment.verdict == Some(Verdict::Rejected));
    let fill = if is_selected {
        theme::SELECTION
    } else if is_pointed {
        theme::RAISED
    } else {
        Color32::TRANSPARENT
    };
    ui.painter().rect_filled(rect.shrink2(vec2(6.0, 1.0)), theme::LARGE_RADIUS, fill);
    let picture = Align2::LEFT_CENTER.align_size_within_rect(THUMBNAIL_SIZE, rect.shrink2(vec2(theme::PADDING, 0.0)));
    ui.painter().rect_filled(picture, theme::RADIUS, theme::WELL);
    if let Some(texture) = thumbnail {
        let tint = Color32::from_gray(if is_rejected { 70 } else { 255 });
        Image::new((texture, THUMBNAIL_SIZE)).corner_radius(theme::RADIUS).tint(tint).paint_at(ui, picture);
    }
    let (left, middle) = (picture.right() + 10.0, rect.center().y);
    let start_colour = if is_rejected { theme::TEXT_WEAK } else { theme::TEXT_STRONG };
    let title = ui.painter().text(pos2(left, middle), Align2::LEFT_BOTTOM, start, theme::body_font(), start_colour);
    if is_rejected {
        ui.painter().hline(title.x_range(), title.center().y, Stroke::new(1.0, start_colour));
    }
    let details_colour = if is_selected { theme::TEXT } else { theme::TEXT_WEAK };
    let strength = segment.strength.map(|strength| {
        format!(
            "{} {}",
            text::rounded(strength.into(), 2),
            document.shown.tuning.detector.unit(document.shown.tuning.rule)
        )
    });
    let details = [Some(length), strength, segment.range_text()].into_iter().flatten().collect::<Vec<_>>().join(" · ");
    ui.painter().text(pos2(left, middle + 4.0), Align2::LEFT_TOP, details, theme::small_font(), details_colour);
    ui.painter().text(
        title.right_bottom() + vec2(6.0, -1.0),
        Align2::LEFT_BOTTOM,
        format!("#{}", index + 1),
        theme::small_font(),
        details_colour,
    );

    let buttons = UiBuilder::new()
        .id_salt(("verdicts", index))
        .max_rect(rect.shrink2(vec2(theme::PADDING, 4.0)).with_max_y(middle + 2.0))
        .layout(Layout::right_to_left(Align::Center));
    verdict_buttons(&mut ui.new_child(buttons), index, segment, is_pointed || is_selected, actions);
}

/// A verdict that has been given is always on show; the other appears under the pointer.
fn verdict_buttons(ui: &mut Ui, index: usize, segment: &Segment, offers_both: bool, actions: &mut Actions) {
    ui.spacing_mut().item_spacing.x = 2.0;
    for (verdict, icon, command, colour) in [
        (Verdict::Kept, ICON_CHECK, Command::Keep, theme::KEPT),
        (Verdict::Rejected, ICON_CLOSE, Command::Reject, theme::REJECTED),
    ] {
        let is_given = segment.verdict == Some(verdict);
        if !is_given && !offers_both {
            ui.add_space(theme::ROW + 2.0);
            continue;
        }
        ui.visuals_mut().selection = egui::style::Selection { bg_fill: colour, stroke: Stroke::new(1.0, theme::WELL) };
        let button = widgets::icon_button(ui, icon, &format!("{} segment {}", command.label(), index + 1), is_given);
        if button.on_hover_text(if is_given { Command::ClearVerdict } else { command }.tooltip(ui.ctx())).clicked() {
            actions.push(Action::Judge(segment.id, (!is_given).then_some(verdict)));
        }
    }
}
