//! The line that offers what to do next with a long recording or a folder.

use egui::{Button, Frame, Margin, Panel, RichText, Ui};
use egui_material_icons::icons::ICON_CLOSE;

use crate::action::{Action, Actions};
use crate::app::document::Document;
use crate::commands::Command;
use crate::lanes::GUTTER;
use crate::session::Screen;
use crate::views::VIEWS;
use crate::{theme, widgets};

/// A shorter recording is as quickly heard in full.
const LONG_SECS: f64 = 120.0;

/// It takes its room while the analysis runs, so that nothing moves when the steps appear.
pub fn show(ui: &mut Ui, document: &Document, screen: &Screen, actions: &mut Actions) {
    let recording = screen.recording();
    let is_long = recording.files().len() > 1 || recording.duration_secs() >= LONG_SECS;
    if !is_long || !document.offers_next_steps || screen.review.marked().layers().len() > 1 {
        return;
    }
    let frame = Frame::new().inner_margin(Margin { left: GUTTER as i8, bottom: 4, top: -6, right: 0 });
    Panel::top("next steps").frame(frame).show_separator_line(false).show(ui, |ui| {
        ui.horizontal(|ui| {
            ui.spacing_mut().item_spacing.x = 0.0;
            if !screen.detector.is_complete() {
                ui.weak("The highlights come once the analysis has ended.");
                return;
            }
            ui.weak("Next: ");
            let mut steps = Vec::from_iter(VIEWS.iter().filter_map(|class| Some((class.next_step?, class.show))));
            steps.insert(1, ("Find clean stretches", Command::FindClean));
            for (words, command) in steps {
                let button =
                    Button::new(RichText::new(words).color(theme::colours().accent)).frame_when_inactive(false);
                actions.extend(
                    ui.add(button).on_hover_text(command.tooltip(ui.ctx())).clicked().then_some(command.into()),
                );
            }
            let hide = widgets::trailing(ui, |ui| widgets::icon_button(ui, ICON_CLOSE, "Hide the next steps", false));
            actions.extend(hide.clicked().then_some(Action::HideNextSteps));
        });
    });
}
