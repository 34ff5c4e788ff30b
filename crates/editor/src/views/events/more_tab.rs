//! The settings that are one click further than the two sliders.

use std::num::NonZeroUsize;

use earmark_core::base::{Band, Parameter, Span, text};
use earmark_core::detect::{DETECTORS, DetectorParams, HOP, LONGEST, Rule, SHORTEST, TOP, Values, WINDOW};
use earmark_core::recording::ChannelChoice;
use egui::{Button, DragValue, ScrollArea, Ui, vec2};
use egui_material_icons::icons::ICON_CLOSE;

use super::commands::{DRAG_BAND, DRAG_LEFT_OUT};
use crate::action::{Action, Actions, Tool};
use crate::commands::Command;
use crate::session::Screen;
use crate::{theme, widgets};

const WINDOWS_MS: [f64; 10] = [0.5, 1.0, 2.0, 4.0, 8.0, 12.0, 22.0, 46.0, 93.0, 186.0];
const HOPS_MS: [f64; 9] = [0.125, 0.25, 0.5, 1.0, 2.0, 5.0, 10.0, 20.0, 50.0];
const FIELD_WIDTH: f32 = 96.0;
const DETECTOR_WIDTH: f32 = 180.0;
/// At each end of a recording, this is the time to put a recorder down and step away, or at most this share of the recording.
const HANDLING_SECS: f64 = 5.0;
const HANDLING_SHARE: f64 = 0.1;
/// A card of many files has two times left out for each, which are too many to list.
const MOST_TIMES_LISTED: usize = 12;

pub fn show(ui: &mut Ui, screen: &Screen, actions: &mut Actions) {
    let mut params = screen.detector.settings().params.clone();
    detector(ui, &mut params);
    widgets::section(ui, "Segments");
    let longest_secs = params.longest_secs;
    params.shortest_secs =
        widgets::number_row(ui, &SHORTEST, params.shortest_secs).min(longest_secs.unwrap_or(f64::MAX));
    params.longest_secs = widgets::optional_row(ui, &LONGEST, longest_secs).map(|secs| secs.max(params.shortest_secs));
    params.top = widgets::optional_row(ui, &TOP, params.top.map(|top| top.get() as f64))
        .and_then(|top| NonZeroUsize::new(top as usize));
    widgets::padding_rows(ui, &mut params);
    widgets::section(ui, "Analysis");
    time_choice(ui, &WINDOW, &mut params.window_secs, &WINDOWS_MS);
    time_choice(ui, &HOP, &mut params.hop_secs, &HOPS_MS);
    params.band = band(ui, screen, actions);
    actions.extend((params != screen.detector.settings().params).then_some(Action::SetParams(params)));
    left_out(ui, screen, actions);
    let count = screen.recording().max_channels();
    if count > 1 {
        actions.extend(channels(ui, &screen.detector.settings().channels, count).map(Action::SetChannels));
    }
}

fn detector(ui: &mut Ui, params: &mut DetectorParams) {
    ui.add_space(theme::GAP);
    widgets::row(ui, "Detector", params.detector.summary, |ui| {
        widgets::list(ui, "Choice of detector", DETECTOR_WIDTH, params.detector.label.to_owned(), |ui| {
            for &detector in DETECTORS {
                let option = widgets::option(ui, detector == params.detector, detector.label);
                if option.on_hover_text(detector.summary).clicked() {
                    *params = params.clone().with_detector(detector, params.rule);
                }
            }
        })
    });
    let detector = params.detector;
    if detector.uses_rule() {
        let mut rule = params.rule;
        widgets::row(ui, "Threshold rule", Rule::HELP, |ui| {
            widgets::choice(ui, "Choice of rule", FIELD_WIDTH, &mut rule, Rule::ALL, Rule::label)
        });
        *params = params.clone().with_detector(detector, rule);
    }
    for setting in detector.own_settings {
        let value = match &setting.values {
            Values::Number(parameter) => Some(widgets::number_row(ui, parameter, params.own.number(setting))),
            Values::WholeOrAutomatic { parameter, .. } => {
                widgets::optional_row(ui, parameter, params.own.get(setting)).map(f64::trunc)
            }
            Values::OneOf { label, help, names } => {
                let name = format!("Choice of {}", label.to_lowercase());
                let mut chosen = params.own.number(setting) as usize;
                widgets::row(ui, label, help, |ui| {
                    widgets::choice(ui, &name, FIELD_WIDTH, &mut chosen, 0..names.len(), |index| names[index])
                });
                Some(chosen as f64)
            }
        };
        params.own = params.own.clone().with(setting, value);
    }
}

/// A list of times. It is not a slider, since each value takes an analysis of its own.
fn time_choice(ui: &mut Ui, parameter: &Parameter, secs: &mut f64, options_ms: &[f64]) {
    let name = format!("Choice of {}", parameter.label.to_lowercase());
    let label = |secs: f64| format!("{} ms", text::number(secs * 1e3));
    let choose =
        |ui: &mut Ui| widgets::choice(ui, &name, FIELD_WIDTH, secs, options_ms.iter().map(|ms| ms / 1e3), label);
    widgets::row(ui, parameter.label, parameter.help, choose);
}

fn tool_button(ui: &mut Ui, screen: &Screen, tool: Tool, command: Command, actions: &mut Actions) {
    let button = ui.add(Button::selectable(screen.timeline.tool == Some(tool), "Drag…").frame_when_inactive(true));
    if widgets::named(button, command.label()).on_hover_text(command.tooltip(ui.ctx())).clicked() {
        actions.push(command.into());
    }
}

fn band(ui: &mut Ui, screen: &Screen, actions: &mut Actions) -> Band {
    let mut band = screen.detector.settings().params.band;
    let top_hz = screen.recording().top_hz();
    widgets::row(ui, "Band", "Only these frequencies are analysed, so sounds outside them are not found.", |ui| {
        tool_button(ui, screen, Tool::Band, DRAG_BAND, actions);
        if band != Band::WHOLE && widgets::named(ui.button("All"), "All frequencies").clicked() {
            band = Band::WHOLE;
        }
    });
    let before = band.ends_hz(top_hz);
    let [mut low_hz, mut high_hz] = before;
    pair_row(ui, |ui| {
        let field = |ui: &mut Ui, hz: &mut f64, range, name| {
            let speed = 0.005 * hz.max(100.0);
            widgets::field(ui, DragValue::new(hz).range(range).speed(speed).fixed_decimals(0).suffix(" Hz"), name);
        };
        field(ui, &mut high_hz, before[0]..=top_hz, "Highest frequency");
        ui.label("to");
        field(ui, &mut low_hz, 0.0..=before[1], "Lowest frequency");
    });
    if [low_hz, high_hz] == before { band } else { Band::between(low_hz, high_hz, top_hz) }
}

/// A pair of fields, laid out from the right under the row that it belongs to.
fn pair_row(ui: &mut Ui, add: impl FnOnce(&mut Ui)) {
    ui.horizontal(|ui| widgets::trailing(ui, add));
}

fn left_out(ui: &mut Ui, screen: &Screen, actions: &mut Actions) {
    let whole = screen.recording().span();
    let mut spans = screen.detector.settings().left_out.clone();
    widgets::row(ui, "Leave out", "Nothing is found in these times, and they set no threshold.", |ui| {
        tool_button(ui, screen, Tool::LeaveOut, DRAG_LEFT_OUT, actions);
    });
    pair_row(ui, |ui| {
        let handling_secs =
            HANDLING_SECS.min(HANDLING_SHARE * whole.length_secs() / screen.recording().runs().len() as f64);
        if ui
            .button(format!("First and last {}", text::length(handling_secs)))
            .on_hover_text(
                "The first and last seconds, also on both sides of each break, in which the recorder is being handled.",
            )
            .clicked()
        {
            let ends = Vec::from_iter(screen.recording().ends_of_runs(handling_secs));
            spans.retain(|span| !ends.contains(span));
            spans.extend(ends);
        }
        let (name, span) = screen
            .time_selection()
            .map_or(("The time on view", screen.viewport().span()), |region| ("The selection", region.span));
        if ui.button(name).on_hover_text("Leaves that out. Its ends can then be typed.").clicked() {
            spans.push(span);
        }
    });
    let unlisted = spans.len().saturating_sub(MOST_TIMES_LISTED);
    if unlisted > 0 {
        pair_row(ui, |ui| {
            if ui.button("Put all back").clicked() {
                spans.clear();
            }
            ui.label(format!("{} more", text::grouped(unlisted)));
        });
    }
    let mut number = 0;
    spans.retain_mut(|span| {
        let Span { start_secs, end_secs } = *span;
        let mut is_kept = true;
        number += 1;
        if number <= unlisted {
            return true;
        }
        pair_row(ui, |ui| {
            let field = |ui: &mut Ui, secs: &mut f64, range, name: &str| {
                widgets::time_field(ui, secs, range, 2, 0.05, &format!("{name} of time {number} left out"));
            };
            is_kept = !widgets::icon_button(ui, ICON_CLOSE, &format!("Put time {number} back"), false)
                .on_hover_text("Put it back")
                .clicked();
            field(ui, &mut span.end_secs, start_secs..=whole.end_secs, "End");
            ui.label("to");
            field(ui, &mut span.start_secs, 0.0..=end_secs, "Start");
        });
        is_kept
    });
    actions.extend((spans != screen.detector.settings().left_out).then_some(Action::LeaveOut(spans)));
}

fn channels(ui: &mut Ui, choice: &ChannelChoice, count: usize) -> Option<ChannelChoice> {
    let is_all = *choice == ChannelChoice::default();
    let mut picked = None;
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
