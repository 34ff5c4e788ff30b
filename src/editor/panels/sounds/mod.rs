//! The Sounds view: its side panel, and the map or the score under the timeline.

mod groups;
mod map;
mod pieces;
mod score;

use egui::{Margin, Rect, Ui};
use egui_material_icons::icons::ICON_CLOSE;

use super::{inspector, list, side};
use crate::base::{Error, Parameter, text};
use crate::discover::ClusteringMethod;
use crate::editor::action::{Action, Actions};
use crate::editor::command::Command;
use crate::editor::document::Document;
use crate::editor::preferences::SpectrogramStyle;
use crate::editor::sounds::Page;
use crate::editor::{lanes, theme, widgets};
use crate::playback::Player;
use crate::project::SoundsSettings;

const GROUPS: Parameter = Parameter {
    label: "Number of groups",
    unit: "",
    help: "From a few general groups to many specific ones.",
    range: 1.0..=1.0,
    default: 1.0,
};

pub fn side(ui: &mut Ui, document: &mut Document, look: SpectrogramStyle, player: &Player, actions: &mut Actions) {
    side::head(ui, |ui| {
        if document.review.marks.layers().len() > 1 {
            inspector::layers(ui, document, actions);
        }
        controls(ui, document, actions);
        let pages = [Page::Groups, Page::List, Page::Summary, Page::Compose];
        actions.extend(widgets::tabs(ui, document.sounds.page, pages).map(Action::ShowPage));
    });

    match document.sounds.page {
        Page::Groups => groups::show(ui, document, look, actions),
        Page::List => {
            theme::bar_frame(0)
                .inner_margin(Margin { top: 8, bottom: -8, ..Margin::same(theme::PADDING as i8) })
                .show(ui, |ui| search(ui, document, actions));
            list::show(ui, document, look, actions);
        }
        Page::Summary => pieces::summary(ui, document, look, player, actions),
        Page::Compose => pieces::compose(ui, document, player, actions),
    }
}

fn controls(ui: &mut Ui, document: &Document, actions: &mut Actions) {
    let (before, catalogue) = (document.sounds.settings, document.sounds.atlas.as_ref().map(|atlas| &atlas.catalogue));
    let (most, kinds) = catalogue.map_or((0, 0), |own| (own.sounds.len(), own.kinds()));
    let mut settings = before;
    ui.add_enabled_ui(most > 1, |ui| {
        let parameter = Parameter { range: 1.0..=most.max(2) as f64, ..GROUPS };
        let count = widgets::parameter_slider(ui, &parameter, before.groups.unwrap_or(kinds).min(most).max(1) as f64);
        settings.groups = count.filter(|_| most > 1).map(|count| count.round() as usize).or(before.groups);
    });
    ui.horizontal(|ui| {
        let help = format!("Lists only the clearest of each group. {}", Command::ToggleRepeats.tooltip(ui.ctx()));
        settings.no_repeats ^= widgets::switch(ui, before.no_repeats, "No repeats", &help);
        widgets::trailing(ui, |ui| {
            ui.spacing_mut().item_spacing.x = 4.0;
            let method =
                widgets::choice(ui, "Choice of grouping", 92.0, before.grouping, ClusteringMethod::ALL, |own| {
                    own.label().to_owned()
                });
            settings = SoundsSettings { grouping: method.unwrap_or(before.grouping), ..settings };
            if ui
                .add(egui::Button::selectable(before.groups.is_none(), "Auto").frame_when_inactive(true))
                .on_hover_text("One group for each kind of sound")
                .clicked()
            {
                settings.groups = None;
            }
        });
    });
    actions.extend((settings != before).then_some(Action::SetSounds(settings)));
}

fn search(ui: &mut Ui, document: &Document, actions: &mut Actions) {
    ui.horizontal(|ui| {
        let Some(search) = &document.sounds.search else {
            ui.add_enabled_ui(document.review.selected().is_some(), |ui| {
                widgets::command_button(ui, "More like this", Command::FindLike, actions)
            });
            return widgets::command_button(ui, "Like a box…", Command::DragLike, actions);
        };
        ui.label(widgets::strong(format!("Like {}", document.time_text(search.wanted.span.start_secs, 2))));
        if search.share_done().is_none() {
            ui.weak(match search.unmarked.len() {
                0 => "none outside the segments".to_owned(),
                count => format!("{} not marked", text::grouped(count)),
            });
        }
        let close =
            |ui: &mut Ui| widgets::icon_button(ui, ICON_CLOSE, "End the search", false).on_hover_text("End the search");
        actions.extend(widgets::trailing(ui, close).clicked().then_some(Action::EndSearch));
    });
}

pub fn under_the_timeline(ui: &mut Ui, document: &Document, player: &Player, actions: &mut Actions) {
    let whole = ui.available_rect_before_wrap();
    let rect = Rect::from_min_max(whole.min + egui::vec2(lanes::GUTTER, theme::GAP), whole.max);
    let is_score = matches!(document.sounds.page, Page::Compose);
    let caption = rect.left_top() + egui::vec2(-theme::GAP, 0.0);
    ui.painter().text(
        caption,
        egui::Align2::RIGHT_TOP,
        if is_score { "Piece" } else { "Map" },
        theme::small_font(),
        theme::colours().text,
    );
    ui.painter().rect_filled(rect, 0, theme::colours().well);
    match why_empty(document) {
        Some(why) => widgets::placeholder(ui, rect, &why),
        None if is_score => score::show(ui, rect, document, player, actions),
        None => map::show(ui, rect, document, player.playhead_secs(), actions),
    }
}

fn why_empty(document: &Document) -> Option<String> {
    let sounds = &document.sounds;
    let why = match (&sounds.atlas, &sounds.failure) {
        (Some(atlas), _) if !atlas.map.is_empty() => return None,
        (_, Some(Error::Cancelled)) => "Stopped. Resume goes on.",
        (_, Some(error)) => return Some(format!("This recording cannot be grouped: {}.", error.cause())),
        _ if document.share_traced().is_some() => "Waiting for the analysis…",
        _ if document.segments().is_empty() => "There are no segments to compare. Lower the threshold under Events.",
        _ => "Listening to each segment…",
    };
    Some(why.to_owned())
}
