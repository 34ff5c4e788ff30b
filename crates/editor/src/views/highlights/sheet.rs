//! The contact sheet of the highlights: a large picture of each, with its name and its reason.

use earmark_core::base::{Error, text};
use earmark_core::project::Verdict;
use egui::{Button, Ui};
use egui_material_icons::icons::ICON_EDIT;

use super::Highlights;
use super::commands::PLAY_ALL;
use crate::action::{Action, Actions};
use crate::commands::Command;
use crate::panels::card::{Card, scrolled_cards};
use crate::panels::{pages, sheet, side};
use crate::session::Screen;
use crate::{theme, widgets};

const NARROWEST_TILE: f32 = 204.0;
/// A picture is this high for each point of its tile's width.
const PICTURE_SHAPE: f32 = 0.5;

pub(super) fn show(ui: &mut Ui, view: &Highlights, screen: &Screen, actions: &mut Actions) {
    if screen.review.list().len() == 0 {
        return widgets::placeholder(ui, ui.available_rect_before_wrap(), &why_empty(view, screen));
    }
    widgets::indented_row(ui, |ui| {
        side::play_button(ui, screen, "Play all", PLAY_ALL, actions);
        let name = Button::new((widgets::icon(ICON_EDIT), "Name them"));
        let name = widgets::named(ui.add(name), "Name them").on_hover_text(Command::NameEach.tooltip(ui.ctx()));
        actions.extend(name.clicked().then_some(Command::NameEach.into()));
        ui.add_space(theme::PADDING);
        pages::verdict_buttons(ui, screen, &[Verdict::Kept, Verdict::Rejected], actions);
    });
    let columns = ((ui.available_width() / NARROWEST_TILE) as usize).max(1);
    actions.extend((screen.timeline.sheet_columns() != Some(columns)).then_some(Action::SetSheetColumns(columns)));
    let picture_height = (PICTURE_SHAPE * ui.available_width() / columns as f32).round();
    let is_several = screen.review.selection().count() > 1;
    scrolled_cards(ui, screen, sheet::tile_height(picture_height, true), columns, |ui, card, rect| {
        let card = with_reason(card, view, screen);
        let paint_picture = |picture| card.paint_picture(ui, picture, screen, sheet::PICTURE_MARGIN_SHARE);
        let response = sheet::tile(ui, &card, rect, is_several, screen.playback.playhead_secs, paint_picture);
        actions.extend(card.selection(ui, &response));
        actions.extend(response.double_clicked().then_some(Command::NameEach.into()));
    });
}

/// `card` as a highlight: a name, or else its file or its time, then its length and how often its kind occurs, and then its reason.
fn with_reason(card: Card, view: &Highlights, screen: &Screen) -> Card {
    let highlight = view.picks.of_segment(card.index, screen.review);
    let span = card.segment.span;
    let recording = screen.recording();
    let start = screen.time_text(span.start_secs, 0);
    let file = (recording.files().len() > 1).then(|| recording.name_of_file(recording.place_of(span.start_secs).0));
    // A recorder that keeps a clock names its files by that.
    let file = file.filter(|_| screen.clock_text(span.start_secs, 0).is_none());
    let heading = Card::title_of(screen, card.index).or(file);
    let facts = [Some(text::length(span.length_secs())), highlight.map(|highlight| highlight.how_often.clone())];
    Card {
        heading: heading.unwrap_or(start),
        facts: Vec::from_iter(facts.into_iter().flatten()).join(" · "),
        last_line: Some(highlight.map(|highlight| highlight.why.clone()).unwrap_or_default()),
        ..card
    }
}

pub(super) fn why_empty(view: &Highlights, screen: &Screen) -> String {
    let why = match view.picks.halt() {
        Some(Error::Cancelled) => widgets::STOPPED,
        Some(error) => return format!("No highlights can be chosen: {}.", error.cause()),
        None if view.picks.is_working() => "Listening for the best sounds…",
        None if screen.detector.share_done().is_some() => "The highlights come once the analysis has ended…",
        None if screen.review.list().query().is_filtered() => "No highlight passes the filter.",
        None => "There is no sound to choose from, or all of it is rejected.",
    };
    why.to_owned()
}
