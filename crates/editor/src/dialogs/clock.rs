//! Setting or shifting a recording's clock, and its zone.

use earmark_core::audio_formats::{Clock, zone_from_typed, zone_text};
use earmark_core::recording::{ClockCorrection, Overrides, Recording, shift_from_typed, shift_text};
use egui::Ui;

use super::form::{confirmed, heading, text_field, warning};
use super::modal::Dialog;
use crate::action::{Action, Actions};
use crate::session::Screen;
use crate::widgets;

/// Each field is as it was typed. An empty one leaves the clock as the recorder set it.
pub struct ClockDialog {
    /// The file that `starts_at` is about.
    file: usize,
    starts_at: String,
    shift: String,
    zone: String,
}

impl ClockDialog {
    pub fn new(recording: &Recording) -> Self {
        let ClockCorrection { start, shift_secs, utc_offset_secs } = recording.overrides().clock;
        Self {
            file: start.map_or(0, |(file, _)| file),
            starts_at: start.map(|(_, clock)| clock_text(clock)).unwrap_or_default(),
            shift: if shift_secs == 0.0 { String::new() } else { shift_text(shift_secs) },
            zone: utc_offset_secs.map(zone_text).unwrap_or_default(),
        }
    }

    fn correction(&self) -> Result<ClockCorrection, String> {
        let given = |text: &String| Some(text.clone()).filter(|text| !text.trim().is_empty());
        Ok(ClockCorrection {
            start: given(&self.starts_at)
                .map(|text| Clock::from_typed(&text))
                .transpose()?
                .map(|clock| (self.file, clock)),
            shift_secs: given(&self.shift).map_or(Ok(0.0), |text| shift_from_typed(&text))?,
            utc_offset_secs: given(&self.zone).map(|text| zone_from_typed(&text)).transpose()?,
        })
    }
}

impl Dialog for ClockDialog {
    fn show(&mut self, ui: &mut Ui, screen: Option<&Screen>, actions: &mut Actions) {
        let Some(recording) = screen.map(Screen::recording) else { return };
        let file = &recording.files()[self.file];
        let name = recording.name_of_file(self.file);
        heading(ui, "Set the clock");
        ui.label(match file.contents.clock {
            Some(clock) => format!("By the recorder's clock, {name} starts at {}.", clock_text(clock)),
            None => format!("{name} does not say when it was made."),
        });
        let mut field = |label: &str, example: &str, text: &mut String| {
            ui.horizontal(|ui| {
                ui.label(label);
                ui.weak(example);
            });
            text_field(ui, text, &format!("{label} field"), f32::INFINITY)
        };
        let fields = [
            field("Starts at", "such as 2026-03-01 06:00", &mut self.starts_at),
            field("Shift by", "such as -1:00:00", &mut self.shift),
            field("Time zone", "such as +10 or UTC", &mut self.zone),
        ];
        let correction = self.correction();
        let start = correction.as_ref().map(|&correction| {
            ClockCorrection { start: correction.start.map(|(_, clock)| (0, clock)), ..correction }.start_of(file)
        });
        match start.map(|clock| clock.map(clock_text)) {
            Ok(Some(time)) if recording.files().len() > 1 => widgets::note(
                ui,
                &format!("It will start at {time}, and the other files move with it. No file is changed."),
            ),
            Ok(Some(time)) => widgets::note(ui, &format!("It will start at {time}. The file is not changed.")),
            Ok(None) => widgets::note(ui, "Give it a start to have a clock."),
            Err(cause) => warning(ui, &format!("That will not do: {cause}.")),
        }
        let set = |clock| Action::SetOverrides(Overrides { clock, ..recording.overrides().clone() });
        if confirmed(ui, "Set", correction.is_ok(), &fields, actions) {
            actions.extend(correction.map(set));
        }
    }
}

/// Such as `2026-03-01 06:00:00+01:00`, with a fraction only if there is one.
fn clock_text(clock: Clock) -> String {
    clock.iso_8601().replace('T', " ").replace(".000", "")
}
