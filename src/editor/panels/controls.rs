//! The two sliders, and the settings that are one click further.

use egui::{CollapsingHeader, RichText, ScrollArea, Ui, vec2};

use crate::audio::ChannelChoice;
use crate::detect::{DETECTORS, KERNEL};
use crate::editor::action::{Action, Actions};
use crate::editor::document::Document;
use crate::editor::widgets;
use crate::exchange::PADDING;

pub fn show(ui: &mut Ui, document: &Document, pad_secs: f64, actions: &mut Actions) {
    ui.horizontal(|ui| {
        ui.label("Detector").on_hover_text(document.detector.summary);
        let picked = widgets::trailing(ui, |ui| {
            widgets::choice(ui, "Choice of detector", 110.0, document.detector, DETECTORS, |detector| {
                detector.label.to_owned()
            })
        });
        actions.extend(picked.filter(|&detector| detector != document.detector).map(Action::SetDetector));
    });
    actions.extend(
        widgets::parameter_slider(ui, &document.curve.detector.threshold, document.threshold())
            .map(Action::SetThreshold),
    );
    actions.extend(widgets::parameter_slider(ui, &KERNEL, document.kernel_secs).map(Action::SetKernel));
    CollapsingHeader::new(RichText::new("More").weak()).show_unindented(ui, |ui| {
        actions.extend(widgets::parameter_slider(ui, &PADDING, pad_secs).map(Action::SetPadding));
        let count = document.recording().most_channels();
        if count > 1 {
            actions.extend(channels(ui, &document.analysis.settings.channels, count).map(Action::SetChannels));
        }
    });
}

fn channels(ui: &mut Ui, choice: &ChannelChoice, count: usize) -> Option<ChannelChoice> {
    let (is_all, mut picked) = (*choice == ChannelChoice::default(), None);
    ui.label("Channels").on_hover_text("The channels to see, analyse and hear. Clips always hold all of them.");
    ScrollArea::vertical().id_salt("channels").max_height(78.0).show(ui, |ui| {
        ui.horizontal_wrapped(|ui| {
            ui.spacing_mut().item_spacing = vec2(2.0, 2.0);
            if widgets::named(ui.selectable_label(is_all, "All"), "All channels").clicked() && !is_all {
                picked = Some(ChannelChoice::default());
            }
            for channel in 0..count {
                let button = ui.selectable_label(!is_all && choice.includes(channel), (channel + 1).to_string());
                if widgets::named(button, &format!("Channel {}", channel + 1)).clicked() {
                    picked = Some(if is_all { ChannelChoice::only([channel]) } else { choice.toggled(channel, count) });
                }
            }
        });
    });
    picked
}
