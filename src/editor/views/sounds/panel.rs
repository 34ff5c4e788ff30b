//! The side panel of Sounds: the number of groups, and under it one of four pages.

use egui::Ui;

use strum::{EnumIter, IntoEnumIterator};

use super::atlas::AtlasJob;
use super::commands::{SoundsAction, TOGGLE_REPEATS};

use super::{Sounds, group_list, piece_pages};
use crate::base::{Error, Parameter};
use crate::discover::ClusteringMethod;
use crate::editor::action::Actions;
use crate::editor::panels::{inspector, list, side};
use crate::editor::session::Screen;
use crate::editor::{theme, widgets};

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
        Page::Summary => piece_pages::summary(ui, sounds, screen, actions),
        Page::Compose => piece_pages::compose(ui, sounds, screen, actions),
    }
}

fn controls(ui: &mut Ui, sounds: &Sounds, actions: &mut Actions) {
    let before = sounds.settings;
    let catalogue = sounds.atlas.get().map(|atlas| &atlas.catalogue);
    let (most, kinds) = catalogue.map_or((0, 0), |catalogue| (catalogue.sounds.len(), catalogue.kinds()));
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
            let name = |method| {
                match method {
                    ClusteringMethod::Likeness => "By similar sound",
                    ClusteringMethod::KMeans => "By k-means",
                }
                .to_owned()
            };
            let method = widgets::choice(ui, "Choice of grouping", 140.0, before.grouping, ClusteringMethod::ALL, name);
            settings.grouping = method.unwrap_or(before.grouping);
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
