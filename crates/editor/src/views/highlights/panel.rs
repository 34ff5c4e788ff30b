//! The side panel of Highlights: one of three pages, each under its own controls.

use earmark_core::base::{Error, Parameter};
use earmark_core::sounds::ClusteringMethod;
use egui::Ui;
use strum::{EnumIter, IntoEnumIterator};

use super::atlas::AtlasJob;
use super::commands::{HighlightsAction, TOGGLE_REPEATS};
use super::{Highlights, best_page, group_list};
use crate::action::Actions;
use crate::panels::{inspector, list, side};
use crate::session::Screen;
use crate::{theme, widgets};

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
    Best,
    Groups,
    List,
}

pub(super) fn show(ui: &mut Ui, view: &Highlights, screen: &Screen, actions: &mut Actions) {
    ui.add_space(4.0);
    let chosen = theme::bar_frame(0).show(ui, |ui| widgets::tabs(ui, view.page, Page::iter())).inner;
    actions.extend(chosen.map(|page| HighlightsAction::ShowPage(page).into()));
    widgets::rule(ui);
    side::head(ui, |ui| {
        inspector::layers(ui, screen, actions);
        if view.page == Page::Best {
            best_page::controls(ui, view.settings, actions);
        } else {
            controls(ui, view, actions);
        }
        ui.add_space(theme::PADDING);
    });
    match view.page {
        Page::Best => best_page::show(ui, view, screen, actions),
        Page::Groups => group_list::show(ui, view, screen, actions),
        Page::List => list::show(ui, screen, actions),
    }
}

fn controls(ui: &mut Ui, view: &Highlights, actions: &mut Actions) {
    let before = view.settings;
    let collection = view.atlas.get().map(|atlas| &atlas.collection);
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
    actions.extend((settings != before).then_some(HighlightsAction::Set(settings).into()));
}

/// Why there is no map to draw, if there is none.
pub fn why_no_map(atlas: &AtlasJob, screen: &Screen) -> Option<String> {
    let why = match (atlas.get(), atlas.halt()) {
        (Some(atlas), _) if !atlas.map.is_empty() => return None,
        (_, Some(Error::Cancelled)) => widgets::STOPPED,
        (_, Some(error)) => return Some(format!("This recording cannot be grouped: {}.", error.cause())),
        _ if screen.detector.share_done().is_some() => "Waiting for the analysis…",
        _ if screen.segments().is_empty() => "There are no segments to compare. Lower the threshold under Events.",
        _ => "Listening to each segment…",
    };
    Some(why.to_owned())
}
