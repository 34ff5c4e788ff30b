use std::collections::BTreeSet;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::audio_formats::MAX_CHANNELS;

/// The channels to see, analyse and hear, counted from 0. By default, all.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(try_from = "Option<String>", into = "Option<String>")]
pub struct ChannelChoice(Option<BTreeSet<usize>>);

impl ChannelChoice {
    pub fn only(channels: impl IntoIterator<Item = usize>) -> Self {
        Self(Some(channels.into_iter().collect()))
    }

    pub fn includes(&self, channel: usize) -> bool {
        self.0.as_ref().is_none_or(|chosen| chosen.contains(&channel))
    }

    /// The chosen channels that exist in a file of `count` channels.
    pub fn among(&self, count: usize) -> Vec<usize> {
        (0..count).filter(|&channel| self.includes(channel)).collect()
    }

    pub fn highest(&self) -> Option<usize> {
        self.0.as_ref()?.last().copied()
    }

    /// This choice with `channel` switched on or off. The only remaining channel cannot be switched off.
    pub fn toggled(&self, channel: usize, count: usize) -> Self {
        let chosen: Vec<_> = (0..count).filter(|&other| self.includes(other) != (other == channel)).collect();
        match chosen.len() {
            0 => self.clone(),
            len if len == count => Self::default(),
            _ => Self::only(chosen),
        }
    }
}

/// Reads `1,3-4`, counted from 1 as on a recorder.
impl FromStr for ChannelChoice {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let index = |text: &str| text.trim().parse::<usize>().ok()?.checked_sub(1).filter(|&i| i < MAX_CHANNELS);
        let range = |part: &str| {
            let (first, last) = part.split_once('-').unwrap_or((part, part));
            Some(index(first)?..=index(last)?).filter(|range| !range.is_empty())
        };
        let ranges: Option<Vec<_>> = text.split(',').map(range).collect();
        let ranges = ranges.ok_or(format!("give channels from 1 to {MAX_CHANNELS}, such as 2 or 1,3-4"))?;
        Ok(Self::only(ranges.into_iter().flatten()))
    }
}

/// A choice is stored in the syntax of `--channels`, or as `None` for all channels.
impl TryFrom<Option<String>> for ChannelChoice {
    type Error = String;

    fn try_from(text: Option<String>) -> Result<Self, String> {
        text.map_or(Ok(Self::default()), |text| text.parse())
    }
}

impl From<ChannelChoice> for Option<String> {
    fn from(choice: ChannelChoice) -> Self {
        Some(choice.0?.iter().map(|channel| (channel + 1).to_string()).collect::<Vec<_>>().join(","))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lists_count_from_one() {
        assert_eq!("1, 3-4".parse::<ChannelChoice>().unwrap().among(8), [0, 2, 3]);
        for wrong in ["0", "", "4-3", "left", "1-999999999"] {
            assert!(wrong.parse::<ChannelChoice>().is_err(), "{wrong}");
        }
    }

    #[test]
    fn the_last_channel_cannot_be_switched_off() {
        let right = ChannelChoice::default().toggled(0, 2);
        assert_eq!(right.toggled(1, 2).among(2), [1]);
        assert_eq!(right.toggled(0, 2), ChannelChoice::default());
    }
}
