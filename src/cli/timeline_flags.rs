//! The flags that correct what the files say of their joints and their clock.

use clap::Args;
use earmark_core::audio_formats::{Clock, zone_from_typed};
use earmark_core::base::{Error, Result};
use earmark_core::recording::{ClockCorrection, Joint, Overrides, Recording, shift_from_typed};

use super::console::Console;

const ALL_FILES: &str = "all";

#[derive(Debug, Default, Args)]
#[command(next_help_heading = "Joints between files")]
pub struct JointFlags {
    /// Let this file, or "all", carry on from the one before it, though nothing shows that it does
    #[arg(long, value_name = "FILE")]
    carry_on: Vec<String>,
    /// Put a break before this file, or "all", though it seems to carry on
    #[arg(long, value_name = "FILE")]
    break_before: Vec<String>,
}

#[derive(Debug, Default, Args)]
#[command(next_help_heading = "Clock")]
pub struct ClockFlags {
    /// When the recording really starts, such as "2026-03-01 06:00" or "2026-03-01 06:00:30+01:00"
    #[arg(long, value_name = "TIME", value_parser = Clock::from_typed)]
    pub starts_at: Option<Clock>,
    /// Move every file's clock by this much, in seconds or h:mm:ss, such as -1:00:00
    #[arg(long, value_name = "TIME", value_parser = shift_from_typed, allow_hyphen_values = true)]
    shift_clock: Option<f64>,
    /// Give times in this zone, such as +10 or UTC; a clock without a zone is taken to be in it
    #[arg(long, value_name = "OFFSET", value_parser = zone_from_typed, allow_hyphen_values = true)]
    zone: Option<i32>,
}

impl ClockFlags {
    pub fn correction(&self) -> ClockCorrection {
        ClockCorrection {
            start: self.starts_at.map(|clock| (0, clock)),
            shift_secs: self.shift_clock.unwrap_or(0.0),
            utc_offset_secs: self.zone,
        }
    }
}

impl JointFlags {
    /// For a command that was not given `--join`, and so has no joints to overrule.
    pub fn refuse_if_given(&self, console: &Console) {
        if !self.is_empty() {
            console.usage_error("--carry-on and --break-before go with --join");
        }
    }

    pub fn is_empty(&self) -> bool {
        self.carry_on.is_empty() && self.break_before.is_empty()
    }

    /// The recording with these joints and `clock`. Fails if a name is not that of a file with a joint before it.
    pub fn applied_to(&self, recording: &Recording, clock: ClockCorrection) -> Result<Recording> {
        let mut overrides = Overrides { clock, ..Overrides::default() };
        let later_files = 1..recording.files().len();
        let mut choices = Vec::from_iter(
            self.carry_on.iter().map(|name| (name, true)).chain(self.break_before.iter().map(|name| (name, false))),
        );
        // A file that is named is an exception to "all".
        choices.sort_by_key(|(name, _)| *name != ALL_FILES);
        for (name, carries_on) in choices {
            let is_named = |&file: &usize| {
                name == ALL_FILES || recording.files()[file].on_disk().iter().any(|track| track.path.ends_with(name))
            };
            let files = Vec::from_iter(later_files.clone().filter(is_named));
            let changes_format = |&file: &usize| recording.joint_before(file) == Joint::FormatChanges;
            if name != ALL_FILES && files.is_empty() {
                return Err(Error::file(
                    &recording.path,
                    format!("none of its files after the first is called {name}"),
                ));
            }
            if name != ALL_FILES && carries_on && files.iter().any(changes_format) {
                return Err(Error::file(
                    &recording.path,
                    format!("{name} cannot carry on, since the rate or the channels change there"),
                ));
            }
            overrides.carries_on.extend(files.into_iter().map(|file| (file, carries_on)));
        }
        Ok(recording.with_overrides(overrides))
    }
}
