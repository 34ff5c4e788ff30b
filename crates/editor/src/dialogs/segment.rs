//! Typing what a segment is and where it lies, and the labels on the number keys.

use earmark_core::base::{Span, text};
use earmark_core::project::{Annotation, LabelKeys, Segment, Verdict};
use earmark_core::recording::Recording;
use egui::{Key, KeyboardShortcut, Label, Modifiers, Response, TextEdit, Ui, vec2};

use super::form::{captioned, confirmed, heading, hinted_field, text_field, warning};
use super::modal::Dialog;
use crate::action::{Action, Actions};
use crate::session::Screen;
use crate::{theme, widgets};

const NUMBER_WIDTH: f32 = 120.0;

pub struct DetailsDialog {
    segment: Segment,
    annotation: Annotation,
    /// As typed: start and end, then lowest and highest frequency.
    edges: [String; 4],
    /// Where the segment's audio file starts on the timeline. The times are counted from there.
    file_start_secs: f64,
    is_new: bool,
}

impl DetailsDialog {
    pub fn new(segment: Segment, recording: &Recording) -> Self {
        let file_start_secs = recording.file_start_at(segment.span.start_secs);
        Self {
            annotation: segment.annotation().clone(),
            edges: Self::edges_of(&segment, file_start_secs),
            segment,
            file_start_secs,
            is_new: true,
        }
    }

    fn edges_of(segment: &Segment, file_start_secs: f64) -> [String; 4] {
        let decimals = if segment.span.length_secs() < 0.1 { 5 } else { 3 };
        let [start, end] =
            [segment.span.start_secs, segment.span.end_secs].map(|secs| text::time(secs - file_start_secs, decimals));
        let [low, high] = segment.band_hz.map(|hz| hz.map(|hz| hz.round().to_string()).unwrap_or_default());
        [start, end, low, high]
    }

    /// The segment as it has been typed, or what is wrong with that. An edge that was not typed in keeps all its digits.
    fn finished(&self, duration_secs: f64) -> Result<Segment, &'static str> {
        let old = &self.segment;
        let shown = Self::edges_of(&self.segment, self.file_start_secs);
        let typed = |edge: usize| Some(self.edges[edge].trim()).filter(|&text| text != shown[edge]);
        let secs = |edge: usize, old_secs| {
            let parse = |text| {
                text::parse_time(text)
                    .map(|secs| self.file_start_secs + secs)
                    .filter(|&secs| secs <= duration_secs + 0.001)
            };
            typed(edge)
                .map_or(Some(old_secs), parse)
                .ok_or("Give times within the recording, as seconds, m:ss or h:mm:ss.")
        };
        let hz = |side: usize| match typed(2 + side) {
            None => Ok(old.band_hz[side]),
            Some("") => Ok(None),
            Some(text) => text
                .parse()
                .ok()
                .filter(|hz| (0.0..1e7).contains(hz))
                .map(Some)
                .ok_or("Give frequencies in hertz, or none."),
        };
        let span = Span::new(secs(0, old.span.start_secs)?, secs(1, old.span.end_secs)?);
        let band_hz = [hz(0)?, hz(1)?];
        if span.length_secs() < 0.0 || band_hz[0].zip(band_hz[1]).is_some_and(|(low, high)| high < low) {
            return Err("It must start before it ends, in time and in frequency.");
        }
        let [label, name, note] =
            [&self.annotation.label, &self.annotation.name, &self.annotation.note].map(|text| text.trim().to_owned());
        Ok(Segment { span, band_hz, ..old.clone() }.with_annotation(Annotation {
            label,
            name,
            note,
            ..self.annotation.clone()
        }))
    }
}

impl Dialog for DetailsDialog {
    fn show(&mut self, ui: &mut Ui, screen: Option<&Screen>, actions: &mut Actions) {
        let Some(screen) = screen else { return };
        heading(ui, "Name, label and note");
        let recording = screen.recording();
        let origin = match recording.files() {
            [_] => "from the start",
            _ => "in its file",
        };
        let Self { annotation: Annotation { label, name, note, .. }, edges: [start, end, low, high], is_new, .. } =
            self;
        let mut fields: Vec<Response> = Vec::new();
        fields.push(captioned(ui, "Name", |ui| {
            hinted_field(ui, name, "Segment name", "For this one segment, such as The far one")
        }));
        fields.push(captioned(ui, "Label", |ui| {
            hinted_field(ui, label, "Segment label", "The kind of sound, such as blackbird")
        }));
        // Whoever checks a classifier has come to correct the label.
        if screen.review.layer().is_imported() && !ui.is_sizing_pass() && std::mem::take(is_new) {
            widgets::select_all_text(ui.ctx(), fields[1].id, label);
        }
        let known = known_labels(screen);
        if !known.is_empty() {
            ui.add_space(-4.0);
            captioned(ui, "", |ui| widgets::label_completion(ui, &fields[1], label, &known));
        }
        let mut layout = widgets::multiline_layout;
        let note = TextEdit::multiline(note).desired_rows(3).desired_width(f32::INFINITY).margin(vec2(6.0, 4.0));
        let note = note
            .layouter(&mut layout)
            .return_key(KeyboardShortcut::new(Modifiers::SHIFT, Key::Enter))
            .hint_text("Shift+Enter starts a new line");
        let note = captioned(ui, "Note", |ui| widgets::named(ui.add(note), "Segment note"));
        fields.extend((!ui.input(|input| input.modifiers.shift)).then_some(note));
        for (caption, [from, to], names, unit) in [
            ("Time", [start, end], ["Segment start", "Segment end"], origin),
            ("Band", [low, high], ["Segment's lowest frequency", "Segment's highest frequency"], "Hz"),
        ] {
            captioned(ui, caption, |ui| {
                fields.push(text_field(ui, from, names[0], NUMBER_WIDTH));
                ui.label("to");
                fields.push(text_field(ui, to, names[1], NUMBER_WIDTH));
                ui.weak(unit);
            });
        }
        let finished = self.finished(screen.recording().duration_secs());
        if let Err(why) = finished {
            warning(ui, why);
        }
        if confirmed(ui, "Done", finished.is_ok(), &fields, actions) {
            actions.extend(finished.map(Action::ReplaceSegment));
        }
    }
}

/// The labels that segments on show have.
fn known_labels<'a>(screen: &Screen<'a>) -> Vec<&'a str> {
    screen.review.stats().labels().in_use().map(|entry| entry.label.as_str()).collect()
}

/// One label for all selected segments.
pub struct LabelDialog {
    pub label: String,
}

impl Dialog for LabelDialog {
    fn show(&mut self, ui: &mut Ui, screen: Option<&Screen>, actions: &mut Actions) {
        let Some(screen) = screen else { return };
        let label = &mut self.label;
        let count = text::count(screen.review.selection().count(), "segment");
        heading(ui, &format!("Label {count}"));
        let field = text_field(ui, label, "Their label", f32::INFINITY);
        widgets::label_completion(ui, &field, label, &known_labels(screen));
        let verb = if label.trim().is_empty() { "Clear their labels" } else { "Label them" };
        if confirmed(ui, verb, true, &[field], actions) {
            actions.push(Action::LabelSelected(label.trim().to_owned()));
        }
    }
}

pub struct LabelKeysDialog {
    pub keys: LabelKeys,
    /// The key, counted from 0, whose field has the focus or had it last.
    pub first: usize,
}

impl Dialog for LabelKeysDialog {
    fn show(&mut self, ui: &mut Ui, screen: Option<&Screen>, actions: &mut Actions) {
        let keys = &mut self.keys;
        heading(ui, "Labels on the number keys");
        ui.label(
            "A key gives its label to the selected segments. With a verdict, it also moves on and plays the next.",
        );
        let verdict_text = |verdict: Option<Verdict>| {
            verdict.map_or("Label only".to_owned(), |_| format!("Mark {}", Verdict::word(verdict)))
        };
        let mut fields = Vec::new();
        for (number, key) in (1..).zip(keys.iter_mut()) {
            ui.horizontal(|ui| {
                ui.add_sized([12.0, theme::ROW], Label::new(widgets::strong(number.to_string())));
                let width = ui.available_width() - 138.0;
                fields.push(text_field(ui, &mut key.label, &format!("Label of key {number}"), width));
                let name = format!("Verdict of key {number}");
                widgets::choice(ui, &name, 130.0, &mut key.verdict, Verdict::ALL_AND_NONE, verdict_text);
            });
        }
        self.first = fields.iter().position(Response::has_focus).unwrap_or(self.first);
        let known = screen.map(known_labels).unwrap_or_default();
        widgets::label_completion(ui, &fields[self.first], &mut keys[self.first].label, &known);
        fields.swap(0, self.first);
        if confirmed(ui, "Done", true, &fields, actions) {
            keys.iter_mut().for_each(|key| key.label = key.label.trim().to_owned());
            actions.push(Action::SetLabelKeys(Box::new(keys.clone())));
        }
    }
}

#[derive(Default)]
pub struct GoToDialog {
    typed: String,
}

impl Dialog for GoToDialog {
    fn show(&mut self, ui: &mut Ui, screen: Option<&Screen>, actions: &mut Actions) {
        let Some(screen) = screen else { return };
        let typed = &mut self.typed;
        let recording = screen.recording();
        let file = recording.place_of(screen.focus_secs()).0;
        let start_secs = recording.span_of_file(file).start_secs;
        let duration_secs = recording.duration_secs() - start_secs;
        heading(ui, "Go to a time");
        let range = match recording.files() {
            [_] => format!("the start, up to {}", text::time(duration_secs.floor(), 0)),
            _ => format!("the start of {}", recording.name_of_file(file)),
        };
        ui.label(format!("Counted from {range}, as seconds, m:ss or h:mm:ss."));
        let field = text_field(ui, typed, "Time", f32::INFINITY);
        let secs = text::parse_time(typed.trim()).filter(|&secs| secs <= duration_secs);
        if confirmed(ui, "Go", secs.is_some(), &[field], actions) {
            actions.extend(secs.map(|secs| Action::GoTo(start_secs + secs)));
        }
    }
}
