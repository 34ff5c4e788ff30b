//! The side panel: what every view's has in common, and that of Events.

use egui::{Margin, ScrollArea, Ui};

use super::{compare, controls, identify, inspector, learn, list, more, songs, sounds, takes};
use crate::editor::action::{Action, Actions};
use crate::editor::app::App;
use crate::editor::{theme, widgets};
use crate::project::Mode;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Tab {
    #[default]
    List,
    More,
    Learn,
    Compare,
}

pub fn show(ui: &mut Ui, app: &mut App, actions: &mut Actions) {
    let Some(document) = &mut app.document else { return };
    if app.tab != Tab::Learn || !document.shows_detector() {
        document.study.sweeps = Default::default();
    }
    match document.mode {
        Mode::Events => {}
        Mode::Sounds => return sounds::side(ui, document, app.preferences.look, &app.player, actions),
        Mode::Songs => return songs::side(ui, document, app.preferences.look, actions),
        Mode::Takes => return takes::side(ui, document, actions),
        Mode::Identify => return identify::side(ui, document, app.preferences.look, actions),
    }
    let (padding, is_imported) = (Margin::same(theme::PADDING as i8), document.review.layer().is_imported());
    head(ui, |ui| {
        if document.review.marks.layers().len() > 1 {
            inspector::layers(ui, document, actions);
        }
        if is_imported {
            inspector::selected(ui, document, actions);
            return ui.add_space(theme::GAP + 1.0);
        }
        controls::show(ui, document, &app.presets, actions);
        actions
            .extend(widgets::tabs(ui, app.tab, [Tab::List, Tab::More, Tab::Learn, Tab::Compare]).map(Action::ShowTab));
    });

    if app.tab == Tab::List || is_imported {
        return list::show(ui, document, app.preferences.look, actions);
    }
    ScrollArea::vertical().id_salt(app.tab as u8).auto_shrink(false).show(ui, |ui| {
        egui::Frame::new().inner_margin(Margin { top: 2, ..padding }).show(ui, |ui| {
            ui.spacing_mut().item_spacing.y = 4.0;
            match app.tab {
                Tab::More => more::show(ui, document, actions),
                Tab::Learn => learn::show(ui, document, actions),
                _ => compare::show(ui, document, actions),
            }
            widgets::reveal_focus(ui);
        });
    });
}

/// The settings at the top, which end in a row of tabs.
pub fn head(ui: &mut Ui, contents: impl FnOnce(&mut Ui)) {
    theme::bar_frame(0).inner_margin(Margin { bottom: 0, ..Margin::same(theme::PADDING as i8) }).show(ui, contents);
    widgets::rule(ui);
}

/// The first of `all` is the default, and the others are published methods to compare it with.
pub fn method<T: Copy + PartialEq>(
    ui: &mut Ui,
    present: T,
    all: impl IntoIterator<Item = T>,
    label: fn(T) -> &'static str,
) -> Option<T> {
    let choose = |ui: &mut Ui| {
        widgets::caption(ui, "Method", "The first is the best. The others are published methods, to compare it with.");
        widgets::choice(ui, "Choice of method", ui.available_width(), present, all, |method| label(method).to_owned())
    };
    ui.vertical(choose).inner
}
