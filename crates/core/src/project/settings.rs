//! What a project remembers besides its marks. Project files hold these names: add, never rename.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::row_settings::RowSettings;
use super::{Query, Verdict};
use crate::base::Span;
use crate::detect::{CurveParams, DetectorParams};
use crate::identify::{self, PlayFilter};
use crate::recording::{ChannelChoice, Overrides};
use crate::songs::{self, SplitSettings};
use crate::sounds::CompositionParams;
use crate::takes::{self, Corrections};
use crate::{analysis, sounds};

/// All that the user has chosen about detection in one recording.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct DetectionSettings {
    pub params: DetectorParams,
    pub channels: ChannelChoice,
    pub left_out: Vec<Span>,
}

impl DetectionSettings {
    /// The settings that the detection curve depends on. The others only cut it into segments.
    pub fn curve_inputs(&self) -> (analysis::AnalysisSettings, CurveParams) {
        (self.params.settings(self.channels.clone()), self.params.curve_params(&self.left_out))
    }
}

/// What a number key does. With a verdict it also moves on.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct LabelKey {
    pub label: String,
    pub verdict: Option<Verdict>,
}

impl Default for LabelKey {
    fn default() -> Self {
        Self { label: String::new(), verdict: Some(Verdict::Kept) }
    }
}

/// What the keys 1 to 9 do.
pub type LabelKeys = [LabelKey; 9];

#[derive(Clone, Debug, Default, PartialEq)]
pub struct ProjectSettings {
    /// The name of the preset that the detection settings started from.
    pub preset: String,
    pub detection: DetectionSettings,
    pub label_keys: LabelKeys,
    pub sounds: SoundsSettings,
    /// What the user chose as the piece's bed. With none, it is the recording's quiet.
    pub bed: Vec<Span>,
    pub songs: SongsSettings,
    pub takes: TakesSettings,
    pub identify: IdentifySettings,
    pub overrides: Overrides,
    /// By the name of an imported layer. Settings that show all its rows are left out.
    pub rows: BTreeMap<String, RowSettings>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct IdentifySettings {
    /// The library's absolute path. Empty until the view has been used.
    pub library: String,
    pub method: identify::FingerprintMethod,
    pub strictness: PlayFilter,
    /// The clock at the broadcast's start, as it was typed.
    pub starts_at: String,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct TakesSettings {
    pub method: takes::MatchingMethod,
    pub corrections: Corrections,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct SongsSettings {
    pub method: songs::SongsMethod,
    pub splitting: SplitSettings,
    /// The set list as it was typed.
    pub set_list: String,
    /// Whether there are to be as many songs as the set list has titles.
    pub uses_count: bool,
    pub album: Album,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Album {
    pub artist: String,
    pub title: String,
    pub date: String,
    pub is_gapless: bool,
}

/// What a summary is made of.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum SummaryBy {
    #[default]
    Count,
    Length,
    Excerpt,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct SoundsSettings {
    /// How many clusters to make. `None` is one for each kind of sound.
    pub groups: Option<usize>,
    pub grouping: sounds::ClusteringMethod,
    pub no_repeats: bool,
    pub summary_by: SummaryBy,
    pub summary_count: usize,
    pub summary_secs: f64,
    pub piece: CompositionParams,
}

/// The window starts with more than `summary` does, since a sheet of them is taken in at a glance.
const HIGHLIGHTS_ON_A_SHEET: usize = 25;

impl Default for SoundsSettings {
    fn default() -> Self {
        Self {
            groups: None,
            grouping: Default::default(),
            no_repeats: false,
            summary_by: SummaryBy::Count,
            summary_count: HIGHLIGHTS_ON_A_SHEET,
            summary_secs: sounds::SUMMARY_LENGTH.default,
            piece: CompositionParams::default(),
        }
    }
}

/// Where the user was. Whoever takes it from a file keeps its values within bounds.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct ViewState {
    /// The name of the view that was on show. An unknown one stands for the first.
    #[serde(rename = "mode")]
    pub name: String,
    pub layer: usize,
    /// A file holds these two by their audio file, like any other time.
    #[serde(skip)]
    pub span: Option<Span>,
    #[serde(skip)]
    pub selected: Option<Span>,
    /// How many rows with the very same span come before the selected one.
    pub twins_before: usize,
    pub band_hz: Option<[f64; 2]>,
    pub shows_clock: Option<bool>,
    pub shows_sheet: bool,
    pub follows_selection: bool,
    pub query: Query,
    pub window_secs: Option<f64>,
    pub brightness_db: Option<f64>,
    pub contrast: Option<f64>,
}
