//! The side panel of Events: the controls, and under them one of four tabs.

use egui::{Margin, ScrollArea, Ui};
use strum::{EnumIter, IntoEnumIterator};

use super::commands::EventsAction;
use super::{Events, compare_tab, controls, learn_tab, more_tab, search_panel};
use crate::action::Actions;
use crate::panels::{inspector, list, row_sliders, side};
use crate::session::Screen;
use crate::{theme, widgets};

#[derive(Clone, Copy, Debug, Default, PartialEq, Hash, EnumIter)]
pub enum Tab {
    #[default]
    List,
    More,
    Learn,
    Compare,
}

pub(super) fn show(ui: &mut Ui, events: &Events, screen: &Screen, actions: &mut Actions) {
    let layer = screen.review.layer();
    side::head(ui, |ui| {
        inspector::layers(ui, screen, actions);
        if layer.holds_finds() {
            search_panel::show(ui, screen, actions);
            return ui.add_space(theme::GAP + 1.0);
        }
        if layer.is_imported() {
            row_sliders::show(ui, screen, actions);
            search_panel::status(ui, screen);
            ui.add_space(theme::GAP);
            widgets::rule(ui);
            ui.add_space(theme::GAP);
            inspector::selected(ui, screen, actions);
            return ui.add_space(theme::GAP + 1.0);
        }
        controls::show(ui, screen, actions);
        actions.extend(widgets::tabs(ui, events.tab, Tab::iter()).map(|tab| EventsAction::ShowTab(tab).into()));
    });
    if events.tab == Tab::List || layer.is_added() {
        return list::show(ui, screen, actions);
    }
    ScrollArea::vertical().id_salt(events.tab).auto_shrink(false).show(ui, |ui| {
        egui::Frame::new().inner_margin(Margin { top: 2, ..Margin::same(theme::PADDING as i8) }).show(ui, |ui| {
            ui.spacing_mut().item_spacing.y = 4.0;
            match events.tab {
                Tab::More => more_tab::show(ui, screen, actions),
                Tab::Learn => learn_tab::show(ui, &events.learning, screen, actions),
                _ => compare_tab::show(ui, &events.comparisons, &events.fitting, screen, actions),
            }
            widgets::reveal_focus(ui);
        });
    });
}
