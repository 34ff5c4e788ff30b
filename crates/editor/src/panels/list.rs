//! The segments, a row each, with the order and filter over them and the progress under them.

use earmark_core::base::text;
use earmark_core::detect::why_nothing_found;
use earmark_core::project::Verdict;
use egui::{Align, Align2, Button, Layout, Rect, Response, RichText, Sense, Stroke, Ui, UiBuilder, Vec2, pos2, vec2};

use super::card::{Card, scrolled_cards};
use super::filter_bar;
use crate::action::{Action, Actions, WordSearch};
use crate::commands::Command;
use crate::session::Screen;
use crate::{theme, widgets};

pub const ROW_HEIGHT: f32 = 52.0;
const ROW_HEIGHT_WITH_SOURCE: f32 = 56.0;
const PICTURE_SIZE: Vec2 = vec2(80.0, 40.0);
const PURPOSE: &str = "The sounds that stand out from the background are listed here.";
const OFFER_WIDTH: f32 = 220.0;
const BUTTON_STEP: f32 = theme::ROW;

pub fn show(ui: &mut Ui, screen: &Screen, actions: &mut Actions) {
    if !screen.segments().is_empty() || screen.review.list().is_filtered() {
        egui::Panel::bottom("progress").frame(theme::bar_frame(8)).show(ui, |ui| progress(ui, screen));
        theme::bar_frame(6).show(ui, |ui| filter_bar::show(ui, screen, actions));
        ui.add_space(-theme::GAP);
    }
    if screen.review.list().len() == 0 {
        return say_why_empty(ui, screen, actions);
    }
    rows(ui, screen, actions);
}

pub fn rows(ui: &mut Ui, screen: &Screen, actions: &mut Actions) {
    let row_height = if screen.recording().files().len() > 1 { ROW_HEIGHT_WITH_SOURCE } else { ROW_HEIGHT };
    scrolled_cards(ui, screen, row_height, 1, |ui, card, rect| {
        let (response, verdict) = row(ui, screen, &card, "Segment", rect);
        actions.extend(card.selection(ui, &response));
        actions.extend(verdict.map(|verdict| Action::Judge(card.segment.id, verdict)));
    });
}

/// Draws one row. Gives its response, and the verdict that was asked for with its buttons, if one was.
pub fn row(ui: &mut Ui, screen: &Screen, card: &Card, kind: &str, rect: Rect) -> (Response, Option<Option<Verdict>>) {
    let response = card.interact(ui, rect.shrink2(vec2(6.0, 1.0)), kind);
    let picture = Align2::LEFT_CENTER.align_size_within_rect(PICTURE_SIZE, rect.shrink2(vec2(theme::PADDING, 0.0)));
    card.paint_picture(ui, picture, screen, 0.1);
    let left = picture.right() + 10.0;
    let offers_all = ui.rect_contains_pointer(response.rect);
    let buttons = if offers_all { 3.0 } else { f32::from(u8::from(card.segment.verdict.is_some())) };
    let room = rect.right() - theme::PADDING - left;
    card.paint_text(
        ui,
        pos2(left, rect.center().y - Card::text_height(card.last_line.is_some()) / 2.0),
        [room - buttons * BUTTON_STEP - 2.0, room],
    );
    let corner = rect
        .shrink2(vec2(theme::PADDING, 4.0))
        .with_max_y(rect.center().y + 2.0)
        .translate(vec2(0.0, if card.last_line.is_some() { -6.0 } else { 0.0 }));
    if let Some(verdict) = card.segment.verdict.filter(|_| !offers_all) {
        widgets::paint_badge(ui.painter(), corner.right_center() - vec2(BUTTON_STEP / 2.0, 0.0), verdict);
    }
    let builder = UiBuilder::new()
        .id_salt(("verdicts", card.index))
        .max_rect(corner)
        .layout(Layout::right_to_left(Align::Center));
    (response, offers_all.then(|| verdict_buttons(&mut ui.new_child(builder), card, kind)).flatten())
}

/// Says why the list is empty. Where the detector found nothing, it also offers what can be had instead.
pub fn say_why_empty(ui: &mut Ui, screen: &Screen, actions: &mut Actions) {
    let why = match screen.detector.share_done() {
        _ if !screen.segments().is_empty() => return offer_to_listen(ui, screen, actions),
        _ if screen.review.layer().holds_finds() => "This search has no examples left. Draw one, and keep it.",
        _ if !screen.review.marked().row_settings().shows_all() => "No row has so high a score. Lower the threshold.",
        _ if screen.review.layer().is_imported() => "There are no rows left in this file.",
        Some(_) => return widgets::empty_view(ui, PURPOSE, "Listening for the first…"),
        None => return offer_other_moments(ui, screen, actions),
    };
    widgets::empty_list(ui, why);
}

/// A filter finds only what is labelled. Plain words can be listened for too.
fn offer_to_listen(ui: &mut Ui, screen: &Screen, actions: &mut Actions) {
    widgets::empty_list(ui, "No segment passes the filter.");
    let words = screen.review.list().query().filter.trim();
    let is_plain = |letter: char| letter.is_alphabetic() || letter == ' ';
    if !words.is_empty() && words.chars().all(is_plain) && Verdict::from_word(words).is_none() {
        let button = Button::new(format!("Listen for “{words}”")).min_size(vec2(OFFER_WIDTH, theme::ROW)).truncate();
        let button = ui.vertical_centered(|ui| ui.add(button)).inner;
        if button.on_hover_text("Finds it by its sound, with a pretrained model.").clicked() {
            actions.push(Action::FindWords(WordSearch { words: words.to_owned(), is_without: false }));
        }
    }
}

fn offer_other_moments(ui: &mut Ui, screen: &Screen, actions: &mut Actions) {
    let why = why_nothing_found(screen.detector.curve(), &screen.detector.shown().params);
    widgets::empty_view(ui, PURPOSE, &format!("{}{}.", why[..1].to_uppercase(), &why[1..]));
    ui.vertical_centered(|ui| {
        let offer = |ui: &mut Ui, text: &str, help: &str| {
            ui.add(Button::new(text).min_size(vec2(OFFER_WIDTH, theme::ROW))).on_hover_text(help).clicked()
        };
        let has_changes =
            screen.detector.curve().peak(0..screen.detector.curve().columns(), screen.detector.shown().params.rule)
                > 0.0;
        if has_changes && offer(ui, "Mark the strongest moments", "Lowers the threshold until a few are marked.") {
            actions.push(Action::MarkStrongest);
        }
        if offer(ui, "Show the most typical excerpt", "The stretch that is most like the whole recording.") {
            actions.push(Action::ShowTypicalExcerpt);
        }
    });
}

fn verdict_buttons(ui: &mut Ui, card: &Card, kind: &str) -> Option<Option<Verdict>> {
    let mut asked = None;
    ui.spacing_mut().item_spacing.x = 0.0;
    ui.spacing_mut().button_padding.x = 4.0;
    for verdict in Verdict::ALL {
        let command = Command::giving(verdict);
        let is_given = card.segment.verdict == Some(verdict);
        let colours = theme::colours();
        ui.visuals_mut().selection =
            egui::style::Selection { bg_fill: colours.of(Some(verdict)), stroke: Stroke::new(1.0, colours.well) };
        let button =
            Button::new(widgets::icon(widgets::verdict_icon(verdict))).selected(is_given).frame_when_inactive(is_given);
        let button = ui.add(button.min_size(Vec2::splat(BUTTON_STEP)).sense(Sense::CLICK));
        let button = widgets::named(button, &format!("{} {} {}", command.label(), kind.to_lowercase(), card.index + 1));
        if button.on_hover_text(if is_given { Command::ClearVerdict } else { command }.tooltip(ui.ctx())).clicked() {
            asked = Some((!is_given).then_some(verdict));
        }
    }
    asked
}

/// How many have each verdict, and how many are left.
pub fn verdict_counts(ui: &mut Ui, screen: &Screen) {
    let review = screen.review;
    let colours = theme::colours();
    ui.spacing_mut().item_spacing.y = 4.0;
    ui.spacing_mut().interact_size.y = 16.0;
    ui.horizontal(|ui| {
        let left = format!("{} left", text::grouped(review.listed_count(None)));
        let is_filtered = review.list().is_filtered();
        let whole = if is_filtered {
            format!("of {} listed", text::grouped(review.list().len()))
        } else {
            format!("of {}", text::grouped(review.segments().len()))
        };
        ui.spacing_mut().item_spacing.x = 4.0;
        ui.label(widgets::strong(left));
        ui.label(RichText::new(whole).weak());
        widgets::trailing(ui, |ui| {
            ui.spacing_mut().item_spacing.x = 2.0;
            for verdict in Verdict::ALL.into_iter().rev().filter(|&verdict| review.listed_count(Some(verdict)) > 0) {
                let count = text::grouped(review.listed_count(Some(verdict)));
                let told = format!("{count} {}", Verdict::word(Some(verdict)));
                widgets::described(ui.label(RichText::new(count).size(12.0)).on_hover_text(&told), &told);
                let centre = ui.allocate_space(vec2(14.0, 14.0)).1.center();
                let icon = widgets::verdict_icon(verdict);
                widgets::paint_icon(ui.painter(), centre, icon, 14.0, colours.of(Some(verdict)));
                ui.add_space(6.0);
            }
        });
    });
    let (_, bar) = ui.allocate_space(vec2(ui.available_width(), 4.0));
    widgets::paint_progress(ui.painter(), bar, |verdict| review.listed_count(verdict));
}

/// The counts of the verdicts, and where there is room the keys to go on with.
pub fn progress(ui: &mut Ui, screen: &Screen) {
    verdict_counts(ui, screen);
    if theme::is_cramped(ui.ctx()) {
        return;
    }
    let review = screen.review;
    let has_proposal = review.selection().current().is_some_and(|index| screen.proposed_for_group(&[index]).is_some());
    let last = if has_proposal { (Command::AcceptProposal, "accepts the label") } else { (Command::Unsure, "unsure") };
    let hints = [(Command::Next, "plays"), (Command::Keep, "keeps"), (Command::Reject, "rejects"), last];
    widgets::key_hints(ui, &hints[usize::from(has_proposal)..]);
}
