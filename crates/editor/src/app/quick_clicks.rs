//! Gives every press of a mouse button a frame of its own.
//!
//! A tap on a touchpad, or any click during a slow frame, brings the press and the release at once. egui then never
//! sees the button down, so a slider would not move and a drag would start from the wrong place.

use egui::{Event, RawInput};

#[derive(Default)]
pub struct QuickClicks {
    /// The events that came after a press, for the next frame.
    waiting: Vec<Event>,
}

impl egui::Plugin for QuickClicks {
    fn debug_name(&self) -> &'static str {
        "quick clicks"
    }

    fn input_hook(&mut self, _: &egui::Context, input: &mut RawInput) {
        input.events.splice(..0, self.waiting.drain(..));
        if let Some(press) =
            input.events.iter().position(|event| matches!(event, Event::PointerButton { pressed: true, .. }))
        {
            self.waiting = input.events.split_off(press + 1);
        }
    }

    fn on_end_pass(&mut self, ui: &mut egui::Ui) {
        if !self.waiting.is_empty() {
            ui.ctx().request_repaint();
        }
    }
}
