//! The side panel beside the highlights: how many there are, and the others of the selected one's kind.

use earmark_core::base::{Parameter, Region, text};
use earmark_core::project::{SoundsSettings, SummaryBy};
use earmark_core::sounds::{SUMMARY_COUNT, SUMMARY_LENGTH};
use egui::{Align2, Image, Label, Rect, Sense, Stroke, StrokeKind, Ui, WidgetInfo, vec2};

use super::Highlights;
use super::commands::{HighlightsAction, NEXT_BEST, PLAY_ALL};
use crate::action::Actions;
use crate::commands::Command;
use crate::panels::card::{Card, Reveal, scrolled_rows};
use crate::panels::{list, side};
use crate::session::Screen;
use crate::views::view::View;
use crate::{theme, widgets};

const KIND_COLUMNS: usize = 2;
const KIND_ROW_HEIGHT: f32 = 92.0;
const KIND_CAPTION_HEIGHT: f32 = 20.0;

pub(super) fn controls(ui: &mut Ui, before: SoundsSettings, actions: &mut Actions) {
    let mut settings = before;
    let label = |by: SummaryBy| match by {
        SummaryBy::Count => "By count",
        SummaryBy::Length => "By length",
        SummaryBy::Excerpt => "One excerpt",
    };
    widgets::segmented(ui, &mut settings.summary_by, [SummaryBy::Count, SummaryBy::Length, SummaryBy::Excerpt], label);
    if before.summary_by == SummaryBy::Count {
        let count = widgets::parameter_slider(ui, &SUMMARY_COUNT, before.summary_count as f64);
        settings.summary_count = count.map_or(before.summary_count, |count| count.round() as usize);
    } else {
        let help = if before.summary_by == SummaryBy::Excerpt { "The excerpt's length." } else { SUMMARY_LENGTH.help };
        let secs = widgets::parameter_slider(ui, &Parameter { help, ..SUMMARY_LENGTH }, before.summary_secs);
        settings.summary_secs = secs.map_or(before.summary_secs, f64::round);
    }
    actions.extend((settings != before).then_some(HighlightsAction::Set(settings).into()));
}

pub(super) fn show(ui: &mut Ui, view: &Highlights, screen: &Screen, actions: &mut Actions) {
    if view.settings.summary_by == SummaryBy::Excerpt {
        theme::bar_frame(4).show(ui, |ui| excerpt(ui, view, screen, actions));
        return;
    }
    if screen.review.list().len() == 0 {
        let purpose = "Highlights are whole, clear sounds that are unlike each other.";
        let why = if view.draws_sheet(screen) { String::new() } else { super::sheet::why_empty(view, screen) };
        return widgets::empty_view(ui, purpose, &why);
    }
    let hints = [(Command::Keep, "keeps"), (Command::Reject, "replaces"), (Command::EditDetails, "names")];
    egui::Panel::bottom("progress").frame(theme::bar_frame(8)).show(ui, |ui| {
        list::verdict_counts(ui, screen);
        widgets::key_hints(ui, &hints);
    });
    if !view.draws_sheet(screen) {
        return list::rows(ui, screen, actions);
    }
    let Some((index, (sound, kind))) = screen.review.selection().current().zip(view.picks.selected_kind(screen.review))
    else {
        let how = "Click one to hear it, and to see the others of its kind. Reject it, and another takes its place.";
        return widgets::empty_list(ui, how);
    };
    theme::bar_frame(4).show(ui, |ui| selected(ui, view, screen, index, kind.len() > 1, actions));
    if kind.len() > 1 {
        others_of_kind(ui, screen, sound, &kind, actions);
    }
}

fn excerpt(ui: &mut Ui, view: &Highlights, screen: &Screen, actions: &mut Actions) {
    widgets::note(ui, "The stretch that is most like the whole recording.");
    if let Some(&Some(span)) = view.excerpt.result() {
        ui.label(widgets::strong(format!(
            "{} from {}",
            text::length(span.length_secs()),
            screen.place_text(span.start_secs, 1)
        )));
        side::play_button(ui, screen, "Play the excerpt", PLAY_ALL, actions);
    }
}

fn selected(ui: &mut Ui, view: &Highlights, screen: &Screen, index: usize, has_others: bool, actions: &mut Actions) {
    ui.spacing_mut().item_spacing.y = 4.0;
    let title = Card::title_of(screen, index).unwrap_or_else(|| format!("Highlight {}", screen.number_of(index)));
    ui.add(Label::new(widgets::strong(title).size(15.0)).truncate());
    ui.add(Label::new(screen.place_text(screen.segments()[index].span.start_secs, 1)).truncate());
    // Each line is there before its text is, so that the pictures under them hold still.
    let highlight = view.picks.of_segment(index, screen.review);
    ui.add(Label::new(highlight.map_or(" ", |highlight| &highlight.why)).truncate());
    ui.add_space(theme::GAP);
    ui.horizontal(|ui| {
        ui.weak(highlight.map(|highlight| format!("Its kind: {}", highlight.how_often)).unwrap_or_default());
        if has_others {
            widgets::trailing(ui, |ui| widgets::command_button(ui, "Next best", NEXT_BEST, actions));
        }
    });
}

/// A picture of each of `kind`, the best first. A click puts one in the place of `sound`.
fn others_of_kind(ui: &mut Ui, screen: &Screen, sound: Region, kind: &[Region], actions: &mut Actions) {
    let current = kind.iter().position(|&other| other == sound);
    let reveal = Reveal {
        row: current.map(|position| position / KIND_COLUMNS),
        scroll_count: screen.review.selection().scroll_count(),
        per_row: KIND_COLUMNS,
    };
    scrolled_rows(ui, "kind", KIND_ROW_HEIGHT, kind.len().div_ceil(KIND_COLUMNS), reveal, |ui, row, rect| {
        let rect = rect.shrink2(vec2(theme::GAP, 0.0));
        let size = vec2(rect.width() / KIND_COLUMNS as f32, rect.height());
        for (position, &other) in kind.iter().enumerate().skip(row * KIND_COLUMNS).take(KIND_COLUMNS) {
            let tile = Rect::from_min_size(rect.min + vec2((position % KIND_COLUMNS) as f32 * size.x, 0.0), size);
            let response = ui.interact(tile, ui.scope_id().with(("kind", position)), Sense::CLICK);
            let place = screen.place_text(other.span.start_secs, 0);
            let name = || format!("Of its kind {}: {place}", position + 1);
            response.widget_info(|| WidgetInfo::selected(egui::Role::Button, true, other == sound, name()));
            widgets::paint_row_ground(ui, tile, false, response.hovered());
            let picture = tile.shrink(4.0).with_max_y(tile.bottom() - KIND_CAPTION_HEIGHT);
            paint_picture(ui, picture, screen, other, other == sound);
            let caption =
                widgets::line(ui.painter(), &place, theme::small_font(), theme::colours().text_weak, picture.width());
            widgets::paint_galley(ui.painter(), picture.left_bottom() + vec2(0.0, 3.0), Align2::LEFT_TOP, caption);
            actions.extend(response.clicked().then_some(HighlightsAction::Swap(other).into()));
        }
    });
}

fn paint_picture(ui: &Ui, rect: Rect, screen: &Screen, region: Region, is_current: bool) {
    ui.painter().rect_filled(rect, theme::RADIUS, theme::DARK.well);
    let shown = screen.recording().padded(region.span, screen.padding_secs());
    if let Some(texture) = screen.spectrograms.thumbnails().get(shown, screen.axis(), screen.style.colours, rect.size())
    {
        Image::new((texture, rect.size())).corner_radius(theme::RADIUS).paint_at(ui, rect);
    }
    if is_current {
        ui.painter().rect_stroke(rect, theme::RADIUS, Stroke::new(2.0, theme::colours().accent), StrokeKind::Outside);
    }
}
