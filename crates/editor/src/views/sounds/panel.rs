//! The side panel of Sounds: the number of groups, and under it one of four pages.

use earmark_core::base::{Error, Parameter, text};
use earmark_core::sounds::ClusteringMethod;
use egui::{Button, Ui};
use egui_material_icons::icons::{ICON_PLAY_ARROW, ICON_STOP};
use strum::{EnumIter, IntoEnumIterator};

use super::atlas::AtlasJob;
use super::commands::{PLAY_PIECE, SoundsAction, TOGGLE_REPEATS};
use super::{Sounds, compose_page, group_list, summary_page};
use crate::action::Actions;
use crate::panels::{inspector, list, side};
use crate::session::Screen;
use crate::views::view::View;
use crate::{theme, widgets};

pub const STOPPED: &str = "Stopped. Resume goes on.";

const GROUPS: Parameter = Parameter {
    label: "Number of groups",
    unit: "",
    help: "From a few general groups to many specific ones.",
    range: 1.0..=1.0,
    default: 1.0,
};

#[derive(Clone, Copy, Debug, Default, PartialEq, EnumIter)]
pub enum Page {
    #[default]
    Groups,
    List,
    Summary,
    Compose,
}

pub(super) fn show(ui: &mut Ui, sounds: &Sounds, screen: &Screen, actions: &mut Actions) {
    side::head(ui, |ui| {
        inspector::layers(ui, screen, actions);
        controls(ui, sounds, actions);
        actions.extend(widgets::tabs(ui, sounds.page, Page::iter()).map(|page| SoundsAction::ShowPage(page).into()));
    });
    match sounds.page {
        Page::Groups => group_list::show(ui, sounds, screen, actions),
        Page::List => list::show(ui, screen, actions),
        Page::Summary => summary_page::show(ui, sounds, screen, actions),
        Page::Compose => compose_page::show(ui, sounds, screen, actions),
    }
}

fn controls(ui: &mut Ui, sounds: &Sounds, actions: &mut Actions) {
    let before = sounds.settings;
    let collection = sounds.atlas.get().map(|atlas| &atlas.collection);
    let (most, kinds) = collection.map_or((0, 0), |collection| (collection.sounds.len(), collection.kinds()));
    let mut settings = before;
    ui.add_enabled_ui(most > 1, |ui| {
        let parameter = Parameter { range: 1.0..=most.max(2) as f64, ..GROUPS };
        let count = widgets::parameter_slider(ui, &parameter, before.groups.unwrap_or(kinds).min(most).max(1) as f64);
        settings.groups = count.filter(|_| most > 1).map(|count| count.round() as usize).or(before.groups);
    });
    ui.horizontal(|ui| {
        let help = "Makes one group for each kind of sound that it hears.";
        if widgets::switch(ui, before.groups.is_none(), "Choose for me", help) {
            settings.groups = before.groups.xor(Some(kinds.max(1)));
        }
        widgets::trailing(ui, |ui| {
            let name = |method| match method {
                ClusteringMethod::Likeness => "By similar sound",
                ClusteringMethod::KMeans => "By k-means",
            };
            widgets::choice(ui, "Choice of grouping", 140.0, &mut settings.grouping, ClusteringMethod::ALL, name);
        });
    });
    ui.add_space(-theme::GAP);
    let help = format!("Leaves out the repeats. {}", TOGGLE_REPEATS.tooltip(ui.ctx()));
    settings.no_repeats ^= widgets::switch(ui, before.no_repeats, "List only the clearest of each group", &help);
    actions.extend((settings != before).then_some(SoundsAction::Set(settings).into()));
}

/// Why there is no map to draw, if there is none.
pub fn why_empty(atlas: &AtlasJob, screen: &Screen) -> Option<String> {
    let why = match (atlas.get(), atlas.halt()) {
        (Some(atlas), _) if !atlas.map.is_empty() => return None,
        (_, Some(Error::Cancelled)) => STOPPED,
        (_, Some(error)) => return Some(format!("This recording cannot be grouped: {}.", error.cause())),
        _ if screen.detector.share_done().is_some() => "Waiting for the analysis…",
        _ if screen.segments().is_empty() => "There are no segments to compare. Lower the threshold under Events.",
        _ => "Listening to each segment…",
    };
    Some(why.to_owned())
}

pub(super) fn play_button(ui: &mut Ui, sounds: &Sounds, screen: &Screen, noun: &str, actions: &mut Actions) {
    let arrangement = sounds.arrangement();
    ui.add_enabled_ui(arrangement.is_some(), |ui| {
        ui.horizontal(|ui| {
            let (icon, verb) = if screen.playback.arrangement_secs.is_some() {
                (ICON_STOP, "Stop")
            } else {
                (ICON_PLAY_ARROW, "Play")
            };
            let play = widgets::named(ui.add(Button::new((widgets::icon(icon), verb))), &format!("{verb} the {noun}"));
            actions.extend(play.on_hover_text(PLAY_PIECE.tooltip(ui.ctx())).clicked().then_some(PLAY_PIECE.into()));
            if let Some(arrangement) = arrangement {
                ui.weak(format!(
                    "{}, {}",
                    text::count(arrangement.foreground_parts().filter(|part| !part.is_muted).count(), "sound"),
                    text::length(arrangement.length_secs)
                ));
            }
        });
    });
}
