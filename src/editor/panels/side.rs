//! The side panel: the sliders and under them one of four tabs, or an imported file and its list.

use egui::{Margin, RichText, ScrollArea, Sense, Stroke, Ui, vec2};

use super::{compare, controls, inspector, learn, list, more};
use crate::editor::action::{Action, Actions};
use crate::editor::app::App;
use crate::editor::{theme, widgets};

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
    let (padding, is_imported) = (Margin::same(theme::PADDING as i8), document.review.layer().is_imported());
    theme::bar_frame(0).inner_margin(Margin { bottom: 0, ..padding }).show(ui, |ui| {
        if document.review.marks.layers().len() > 1 {
            inspector::layers(ui, document, actions);
        }
        if is_imported {
            inspector::selected(ui, document, actions);
            return ui.add_space(theme::GAP + 1.0);
        }
        controls::show(ui, document, &app.presets, actions);
        tabs(ui, app.tab, actions);
    });
    ui.add_space(-theme::GAP);
    ui.painter().hline(ui.max_rect().x_range(), ui.cursor().top() - 0.5, Stroke::new(1.0, theme::colours().rule));
    if app.tab != Tab::Learn {
        document.study.sweeps = Default::default();
    }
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

fn tabs(ui: &mut Ui, present: Tab, actions: &mut Actions) {
    ui.horizontal(|ui| {
        ui.spacing_mut().item_spacing.x = 20.0;
        for tab in [Tab::List, Tab::More, Tab::Learn, Tab::Compare] {
            let name = format!("{tab:?}");
            let galley =
                egui::WidgetText::from(RichText::new(&name)).into_galley(ui, None, f32::INFINITY, theme::body_font());
            let (_, rect) = ui.allocate_space(vec2(galley.size().x, 28.0));
            let response = ui.interact(rect.expand2(vec2(10.0, 0.0)), ui.scope_id().with(&name), Sense::click());
            widgets::describe_button(&response, &name, tab == present);
            let is_lit = tab == present || response.hovered() || response.has_focus();
            let colour = if is_lit { theme::colours().text_strong } else { theme::colours().text_weak };
            ui.painter().galley_with_override_text_color(rect.center() - galley.size() / 2.0, galley, colour);
            if tab == present {
                ui.painter().hline(rect.x_range(), rect.bottom() - 1.5, Stroke::new(2.0, theme::colours().accent));
            }
            actions.extend(response.clicked().then_some(Action::ShowTab(tab)));
        }
    });
}
