//! Whether a file carries on from the one before it. It does only on evidence: a wrong joint gives two recordings one
//! background, while a wrong break costs at most one sound that is cut in two.

use std::path::Path;

use super::seam;
use crate::audio_formats::{AudioFile, digit_runs, without_clock};
use crate::base::text;

/// The file sizes at which recorders split a take, and how far under one they may stop.
const SIZE_LIMITS_BYTES: [u64; 4] = [2_000_000_000, 1 << 31, 4_000_000_000, 1 << 32];
const SIZE_LIMIT_SHARE: f64 = 0.98;

/// What lies between two files, and why.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Joint {
    ClocksAgree,
    /// The names or the size are those of a split take, and the sound fits.
    RecordersSplit,
    JoinedByUser,
    FormatChanges,
    /// The later file starts so many seconds after the earlier ends, or before if it is negative.
    ClockJumps(f64),
    OtherRecorder,
    SoundDiffers,
    NoEvidence,
    BrokenByUser,
}

impl Joint {
    /// The joint before `files[index]`, which is not the first. `files` are in the order of the timeline.
    pub fn before(files: &[AudioFile], index: usize) -> Self {
        let earlier = &files[index - 1];
        let later = &files[index];
        if !later.contents.format.can_follow(earlier.contents.format) {
            return Self::FormatChanges;
        }
        match (earlier.contents.clock, later.contents.clock) {
            (Some(earlier_start), Some(start)) => {
                let end = earlier_start.after(earlier.contents.elapsed_secs());
                if start.continues(end, earlier.duration_secs()) {
                    let is_crowded = [index - 1, index + 1].into_iter().any(|other| overlaps_previous(files, other));
                    return if is_crowded && !are_of_one_recorder(earlier, later) {
                        Self::OtherRecorder
                    } else {
                        Self::ClocksAgree
                    };
                }
                // Some recorders give every part of a take the take's own start.
                let may_be_split = start.is_about(end) || start.is_about(earlier_start);
                let split = may_be_split.then(|| Self::from_names_and_sound(earlier, later));
                split.filter(|joint| joint.carries_on()).unwrap_or(Self::ClockJumps(start.secs_since(end)))
            }
            (None, None) => Self::from_names_and_sound(earlier, later),
            // One recorder dates all its files or none.
            _ => Self::OtherRecorder,
        }
    }

    fn from_names_and_sound(earlier: &AudioFile, later: &AudioFile) -> Self {
        let [earlier_stem, later_stem] = [earlier, later].map(|file| stem(&file.path));
        let is_beside = earlier.path.parent() == later.path.parent();
        // Handhelds number unrelated takes in a row too, so a number that goes up is not enough.
        let is_named_as_part = later_stem.strip_prefix(&earlier_stem).is_some_and(is_number_of_second_part)
            || counted_up_at(&earlier_stem, &later_stem).is_some_and(|at| is_part_number(&later_stem, at));
        match (is_beside && is_named_as_part) || is_at_size_limit(earlier) {
            true if seam::fits(earlier, later) => Self::RecordersSplit,
            true => Self::SoundDiffers,
            false => Self::NoEvidence,
        }
    }

    pub fn carries_on(self) -> bool {
        matches!(self, Self::ClocksAgree | Self::RecordersSplit | Self::JoinedByUser)
    }

    /// Why it is what it is, and on a second line what that means.
    pub fn explanation(self) -> String {
        let meaning = if self.carries_on() {
            "The two are analysed, played and cut as one recording."
        } else {
            "The two sides are analysed apart, and no sound is found across it."
        };
        format!("{}.\n{meaning}", self.description())
    }

    /// A sentence for the user, without its full stop.
    pub fn description(self) -> String {
        match self {
            Self::ClocksAgree => "The next file carries on, by the clock",
            Self::RecordersSplit => "The next file carries on: the recorder split the take here",
            Self::JoinedByUser => "The next file carries on, as you chose",
            Self::FormatChanges => "A break: the sample rate or the channels change",
            Self::ClockJumps(secs) if secs > 0.0 => return format!("A break: {} not recorded", text::length(secs)),
            Self::ClockJumps(secs) => return format!("A break: the clock goes back by {}", text::length(-secs)),
            Self::OtherRecorder => "A break: the next file is from another recorder",
            Self::SoundDiffers => "A break: the sound does not carry on",
            Self::NoEvidence => "A break: nothing shows that the next file carries on",
            Self::BrokenByUser => "A break, as you chose",
        }
        .to_owned()
    }
}

fn stem(path: &Path) -> String {
    path.file_stem().unwrap_or_default().to_string_lossy().to_lowercase()
}

/// Whether `files[index]` was recorded while the one before it was, which shows that there were several recorders.
fn overlaps_previous(files: &[AudioFile], index: usize) -> bool {
    let overlaps = || {
        let earlier = &files[index.checked_sub(1)?];
        let end = earlier.contents.clock?.after(earlier.contents.elapsed_secs());
        let start = files.get(index)?.contents.clock?;
        Some(start.secs_since(end) < 0.0 && !start.continues(end, earlier.duration_secs()))
    };
    overlaps() == Some(true)
}

fn are_of_one_recorder(earlier: &AudioFile, later: &AudioFile) -> bool {
    earlier.path.parent() == later.path.parent()
        && without_clock(&stem(&earlier.path)) == without_clock(&stem(&later.path))
}

fn is_at_size_limit(file: &AudioFile) -> bool {
    let is_near = |bytes: u64| {
        SIZE_LIMITS_BYTES.iter().any(|&limit| (SIZE_LIMIT_SHARE..=1.001).contains(&(bytes as f64 / limit as f64)))
    };
    file.on_disk().iter().any(|track| track.path.metadata().is_ok_and(|metadata| is_near(metadata.len())))
}

/// If the two names are the same but for a number that goes up by one, the byte at which that starts.
fn counted_up_at(earlier: &str, later: &str) -> Option<usize> {
    let counts_up = |(before, after): (std::ops::Range<usize>, std::ops::Range<usize>)| {
        let is_next = earlier[before.clone()].parse::<u64>().ok()?.checked_add(1) == later[after.clone()].parse().ok();
        (is_next && earlier[..before.start] == later[..after.start] && earlier[before.end..] == later[after.end..])
            .then_some(after.start)
    };
    digit_runs(earlier).into_iter().zip(digit_runs(later)).find_map(counts_up)
}

/// Whether the number at byte `at` counts the parts of a take: it follows the word "part", or ends the name after the
/// take's own number, as in `zoom0007_lr-0002`.
fn is_part_number(stem: &str, at: usize) -> bool {
    let (take, number) = stem.split_at(at);
    let last_word = take.trim_end_matches([' ', '_', '-', '.']).rsplit(|c: char| !c.is_alphabetic()).next();

    // Tascam's `dr0000_0002` has a unit's number where Zoom has the take's.
    let has_take_number =
        digit_runs(take).into_iter().any(|digits| (3..=4).contains(&digits.len()) && &take[digits] != "0000");
    let is_set_off = take.ends_with('-') || (take.ends_with('_') && number.len() == 4);
    let is_zooms = (3..=4).contains(&number.len()) && number.parse::<u32>().is_ok() && is_set_off && has_take_number;
    is_zooms || matches!(last_word, Some("part" | "pt"))
}

/// Whether `suffix` is what a recorder adds to the name of a take's first part, to name its second.
fn is_number_of_second_part(suffix: &str) -> bool {
    ["-0001", "_0001", "-0002", "_0002"].contains(&suffix)
}
