//! What the user says of a recording that its files do not, or say wrongly.

use std::collections::BTreeMap;

use super::{Joint, SiteCorrections};
use crate::audio_formats::{AudioFile, Clock};
use crate::base::text;

/// A shift of more than a century is a slip of the keys, and would leave the calendar's range.
pub(super) const MAX_SHIFT_SECS: f64 = 100.0 * 366.0 * 86_400.0;

/// Files are given by their index on the timeline.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Overrides {
    /// Whether each of these files carries on from the one before it, whatever the evidence.
    pub carries_on: BTreeMap<usize, bool>,
    pub clock: ClockCorrection,
    pub sites: SiteCorrections,
}

impl Overrides {
    pub fn changes_clock(&self) -> bool {
        self.clock != ClockCorrection::default() || self.sites.by_site.values().any(|site| site.shift_secs != 0.0)
    }
}

/// Corrects the clocks of all the files alike, in the order of its fields.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct ClockCorrection {
    /// A file, and when it really started.
    pub start: Option<(usize, Clock)>,
    pub shift_secs: f64,
    /// The zone to show times in. A clock that has a zone is converted, and one that has none is taken to be in it.
    pub utc_offset_secs: Option<i32>,
}

impl ClockCorrection {
    /// When each file starts. `joints` has the one before each file but the first.
    pub(super) fn starts(self, files: &[AudioFile], joints: &[Joint]) -> Vec<Option<Clock>> {
        let mut starts = Vec::<Option<Clock>>::with_capacity(files.len());
        for (index, file) in files.iter().enumerate() {
            let end_before = || Some(starts[index - 1]?.after(files[index - 1].contents.elapsed_secs()));
            let stated = self.set(files, index);
            starts.push(match index.checked_sub(1).map(|before| joints[before]) {
                // The clock in a split take's later parts is missing, rough or that of the first.
                Some(Joint::RecordersSplit) => end_before().or(stated),
                Some(Joint::JoinedByUser | Joint::BrokenByUser) if file.contents.clock.is_none() => {
                    stated.or_else(end_before)
                }
                _ => stated,
            });
        }
        // Times that stand side by side must be in one zone. One that states none is left as it is.
        let first_zone = starts.iter().flatten().find_map(|start| start.utc_offset_secs());
        let in_first_zone =
            |start: Clock| start.utc_offset_secs().and(first_zone).map_or(start, |zone| start.in_zone(zone));
        starts.into_iter().map(|start| start.map(|start| self.shifted(in_first_zone(start)))).collect()
    }

    /// When a file that stands alone starts.
    pub fn start_of(self, file: &AudioFile) -> Option<Clock> {
        self.starts(std::slice::from_ref(file), &[])[0]
    }

    /// The start of `files[index]`, moved by as much as the file whose start was set.
    fn set(self, files: &[AudioFile], index: usize) -> Option<Clock> {
        let recorded = files[index].contents.clock;
        let Some((set_file, set)) = self.start.filter(|(file, _)| *file < files.len()) else { return recorded };
        let replaced = files[set_file].contents.clock;
        let zone = set.utc_offset_secs().or(self.utc_offset_secs).or(replaced.and_then(Clock::utc_offset_secs));
        let set = zone.map_or(set, |zone| set.in_zone(zone));
        match recorded.zip(replaced) {
            _ if index == set_file => Some(set),
            Some((recorded, replaced)) => Some(set.after(recorded.secs_since(replaced))),
            None => recorded,
        }
    }

    fn shifted(self, start: Clock) -> Clock {
        let start = if self.shift_secs == 0.0 { start } else { start.after(self.shift_secs) };
        self.utc_offset_secs.map_or(start, |zone| start.in_zone(zone))
    }
}

/// Reads a shift of the clock, such as `-1:00:00` or `+12.5`, as seconds.
pub fn shift_from_typed(text: &str) -> Result<f64, String> {
    let text = text.trim().replace('−', "-");
    let (sign, length) = text.strip_prefix('-').map_or((1.0, text.trim_start_matches('+')), |length| (-1.0, length));
    // `1:00` could be an hour or a minute.
    let secs = text::parse_time(length).filter(|&secs| secs <= MAX_SHIFT_SECS && length.matches(':').count() != 1);
    secs.map(|secs| sign * secs).ok_or_else(|| "give seconds or h:mm:ss, such as 12.5 or -1:00:00".to_owned())
}

/// Writes a shift as [`shift_from_typed`] reads it.
pub fn shift_text(shift_secs: f64) -> String {
    let sign = if shift_secs < 0.0 { '-' } else { '+' };
    let decimals = if shift_secs.fract() == 0.0 { 0 } else { 3 };
    format!("{sign}{}", text::time_with_hours(shift_secs.abs(), decimals))
}
