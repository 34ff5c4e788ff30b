//! The joints, the clock and the sites that the user has corrected, as a project file holds them from version 2 on.

use serde::{Deserialize, Serialize};

use crate::audio_formats::{Clock, zone_from_typed, zone_text};
use crate::recording::{ClockCorrection, Overrides, SiteCorrections, shift_from_typed, shift_text};

/// Files are given by their index among the project's. The texts are as the command line's flags take them.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct StoredOverrides {
    carry_on: Vec<usize>,
    break_before: Vec<usize>,
    starts_at: Option<StoredStart>,
    shift_clock: Option<String>,
    zone: Option<String>,
    #[serde(skip_serializing_if = "SiteCorrections::is_empty")]
    sites: SiteCorrections,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct StoredStart {
    file: usize,
    clock: String,
}

impl StoredOverrides {
    pub fn of(Overrides { carries_on, clock, sites }: &Overrides) -> Self {
        let files = |wanted: bool| {
            carries_on.iter().filter(|(_, carries_on)| **carries_on == wanted).map(|(&file, _)| file).collect()
        };
        Self {
            carry_on: files(true),
            break_before: files(false),
            starts_at: clock.start.map(|(file, clock)| StoredStart { file, clock: clock.iso_8601() }),
            shift_clock: (clock.shift_secs != 0.0).then(|| shift_text(clock.shift_secs)),
            zone: clock.utc_offset_secs.map(zone_text),
            sites: sites.clone(),
        }
    }

    pub fn is_empty(&self) -> bool {
        *self == Self::default()
    }

    /// If the clock was set by `file`, whose recorder said `recorded`, shifts all clocks by as much instead.
    pub fn replace_start_by_shift(&mut self, file: usize, recorded: Clock) {
        let Ok(overrides @ Overrides { clock: ClockCorrection { start: Some((set_file, set)), .. }, .. }) =
            self.read(Some)
        else {
            return;
        };
        if set_file == file {
            let utc_offset_secs = overrides.clock.utc_offset_secs.or(set.utc_offset_secs());
            let set = utc_offset_secs.map_or(set, |zone| set.in_zone(zone));
            let clock = ClockCorrection {
                start: None,
                shift_secs: overrides.clock.shift_secs + set.secs_since(recorded),
                utc_offset_secs,
            };
            *self = Self::of(&Overrides { clock, ..overrides });
        }
    }

    /// `file_now` gives the timeline's file for one of the project's, if it is there. Fails if a text cannot be read.
    pub fn read(&self, file_now: impl Fn(usize) -> Option<usize>) -> Result<Overrides, String> {
        let chosen =
            self.carry_on.iter().map(|&file| (file, true)).chain(self.break_before.iter().map(|&file| (file, false)));
        let start =
            self.starts_at.as_ref().map(|start| Clock::from_typed(&start.clock).map(|clock| (start.file, clock)));
        Ok(Overrides {
            carries_on: chosen.filter_map(|(file, carries_on)| Some((file_now(file)?, carries_on))).collect(),
            clock: ClockCorrection {
                start: start.transpose()?.and_then(|(file, clock)| Some((file_now(file)?, clock))),
                shift_secs: self.shift_clock.as_deref().map_or(Ok(0.0), shift_from_typed)?,
                utc_offset_secs: self.zone.as_deref().map(zone_from_typed).transpose()?,
            },
            sites: self.sites.clone(),
        })
    }
}
