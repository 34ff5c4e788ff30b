//! Where each file was recorded: its site, from the metadata, the folder or the name, and the user's corrections.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Component, Path};

use serde::{Deserialize, Serialize};

use super::overrides::MAX_SHIFT_SECS;
use super::{Position, Recording};
use crate::audio_formats::{AudioFile, Clock, before_clock};

/// A folder with this many digits and no letter is a date or a year.
const DATE_DIGITS: usize = 4;

/// What the user says of the sites. It goes by names, so it also holds for files that are added later.
// Project files hold these names.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct SiteCorrections {
    /// The last that fits a file comes before all that the file says.
    pub rules: Vec<SiteRule>,
    /// By the name that the files or a rule give a site.
    pub by_site: BTreeMap<String, SiteCorrection>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct SiteRule {
    /// It fits the files that have this in their name or their folders' names, in either case.
    pub files_with: String,
    pub site: String,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct SiteCorrection {
    /// Two sites that are given one name become one.
    pub name: Option<String>,
    pub position: Option<Position>,
    /// What is added to its recorder's clock.
    pub shift_secs: f64,
}

/// Where one file was recorded.
#[derive(Clone, Debug, PartialEq)]
pub struct Site {
    /// Empty if nothing says.
    pub name: String,
    /// The name before any correction.
    pub found_name: String,
    pub position: Option<Position>,
    pub(super) shift_secs: f64,
}

impl SiteCorrections {
    pub fn is_empty(&self) -> bool {
        *self == Self::default()
    }

    /// The site of `file`, which lies somewhere in `folder`.
    pub(super) fn site_of(&self, file: &AudioFile, folder: &Path) -> Site {
        let path = file.path.strip_prefix(folder).unwrap_or(&file.path);
        let fits = |rule: &&SiteRule| {
            path.to_string_lossy().replace('\\', "/").to_lowercase().contains(&rule.files_with.to_lowercase())
        };
        let guano = &file.contents.guano;
        let stated = self.rules.iter().rfind(fits).map(|rule| &*rule.site).or(guano.get("Site Name"));
        let found_name = stated.filter(|name| !name.is_empty()).map_or_else(|| site_in_path(path), str::to_owned);
        let SiteCorrection { name, position, shift_secs } = self.by_site.get(&found_name).cloned().unwrap_or_default();
        // A recorder that had no fix, or was never told where it is, writes zeros.
        let recorded =
            guano.get("Loc Position").and_then(|text| text.parse().ok()).filter(|at: &Position| !at.is_zero());
        Site {
            name: name.unwrap_or(found_name.clone()),
            found_name,
            position: position.or(recorded),
            shift_secs: shift_secs.clamp(-MAX_SHIFT_SECS, MAX_SHIFT_SECS),
        }
    }
}

impl Recording {
    pub fn site_at(&self, secs: f64) -> &Site {
        self.site_of_file(self.place_of(secs).0)
    }

    /// Each once, in natural order. That of the files without a site is empty.
    pub fn site_names(&self) -> Vec<&str> {
        let names = BTreeSet::from_iter((0..self.files().len()).map(|file| self.site_of_file(file).name.as_str()));
        let mut names = Vec::from_iter(names);
        names.sort_by(|a, b| natord::compare_ignore_case(a, b));
        names
    }

    pub fn has_sites(&self) -> bool {
        (0..self.files().len()).any(|file| !self.site_of_file(file).name.is_empty())
    }

    pub fn has_position(&self) -> bool {
        (0..self.files().len()).any(|file| self.site_of_file(file).position.is_some())
    }

    /// Whether any file has all that a sunrise needs: a position, a date and a zone.
    pub fn knows_sun(&self) -> bool {
        (0..self.files().len()).any(|file| {
            let is_placed_in_time = |clock: Clock| clock.date().is_some() && clock.utc_offset_secs().is_some();
            self.site_of_file(file).position.is_some() && self.start_of_file(file).is_some_and(is_placed_in_time)
        })
    }
}

/// The first folder that is neither a date nor a recorder's `Data`, or else what the name has before its time.
fn site_in_path(path: &Path) -> String {
    let is_site = |folder: &String| {
        let is_date = !folder.contains(char::is_alphabetic)
            && folder.matches(|c: char| c.is_ascii_digit()).count() >= DATE_DIGITS;
        !is_date && !folder.trim_end_matches(|c: char| c.is_ascii_digit()).eq_ignore_ascii_case("data")
    };
    let folders = path.parent().into_iter().flat_map(Path::components);
    let names = folders.filter(|folder| matches!(folder, Component::Normal(_)));
    let folder = names.map(|folder| folder.as_os_str().to_string_lossy().into_owned()).find(is_site);
    let prefix =
        || Some(before_clock(&path.file_stem()?.to_string_lossy())?.trim_end_matches(['_', '-', ' ', '.']).to_owned());
    folder.or_else(prefix).unwrap_or_default()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::recording::Overrides;
    use crate::testing::{Saved, Scene};

    #[test]
    fn a_site_is_the_first_folder_that_is_no_date_or_else_the_start_of_the_name() {
        for (path, site) in [
            ("North wood/Data/SMA01_20260501_050000.wav", "North wood"),
            ("2026-05/07/20260501_050000.WAV", "07"),
            ("20260501/Data2/SMA01_20260501_050000.wav", "SMA01"),
            ("20260501/20260501_050000.WAV", ""),
            ("loon.wav", ""),
        ] {
            assert_eq!(site_in_path(Path::new(path)), site, "{path}");
        }
    }

    #[test]
    fn a_site_can_be_renamed_placed_split_and_have_its_clock_shifted_alone() {
        let scene = Scene::silence(8000, 1.0);
        let names = ["A_20260501_050000.wav", "A_20260601_050000.wav", "B_20260701_050000.wav"];
        let saved = Saved::joined(&names.map(|name| (name, &scene)));
        let position = "51.5, -0.13".parse().ok();
        let sites = SiteCorrections {
            rules: vec![SiteRule { files_with: "a_202606".to_owned(), site: "Marsh".to_owned() }],
            by_site: [(
                "B".to_owned(),
                SiteCorrection { name: Some("Wood".to_owned()), position, shift_secs: 86_400.0 },
            )]
            .into(),
        };
        let recording = saved.recording.with_overrides(Overrides { sites, ..Overrides::default() });
        let told = |file| {
            let site = recording.site_of_file(file);
            (site.name.as_str(), site.position, recording.start_of_file(file).unwrap().date().unwrap().day())
        };
        assert_eq!([0, 1, 2].map(told), [("A", None, 1), ("Marsh", None, 1), ("Wood", position, 2)]);
    }
}
