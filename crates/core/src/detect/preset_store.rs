//! The user's own presets, one JSON file each, so that two windows cannot undo each other's saving.

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use crate::base::new_file::{free_stem, name_part};
use crate::base::{AtPath, Error, Result, TextFile, atomic, text};
use crate::detect::{DetectorParams, PRESETS, Preset};

/// Version 2 added the `chorus` detector, and the Roberts and Prewitt edges.
const FORMAT_VERSION: u64 = 2;
const LONGEST_NAME_CHARS: usize = 60;

#[derive(Serialize, Deserialize)]
struct Stored {
    earmark_preset: u64,
    name: String,
    settings: DetectorParams,
}

#[derive(Clone)]
pub struct PresetStore {
    folder: PathBuf,
}

/// The saved presets in order of name, and an error for each file that cannot be read. Such a file is left alone.
#[derive(Default)]
pub struct Listing {
    pub presets: Vec<(PathBuf, Preset)>,
    pub failures: Vec<Error>,
    /// The files that still hold a name which has since been built in. Their presets are listed under new names.
    outdated: Vec<PathBuf>,
}

impl PresetStore {
    pub fn new(folder: PathBuf) -> Self {
        Self { folder }
    }

    pub fn of_user() -> Self {
        Self::new(crate::base::paths::settings_folder().join("presets"))
    }

    pub fn list(&self) -> Listing {
        let paths = fs::read_dir(&self.folder).into_iter().flatten().flatten().map(|entry| entry.path());
        let mut listing = Listing::default();
        for path in paths.filter(|path| path.extension().is_some_and(|extension| extension == "json")) {
            match read(&path) {
                Ok(preset) => listing.presets.push((path, preset)),
                Err(error) => listing.failures.push(error),
            }
        }
        listing.rename_those_with_built_in_names();
        listing.presets.sort_by_key(|(path, preset)| (preset.name.to_lowercase(), path.clone()));
        listing
    }

    /// Writes each preset that is listed under a new name into its file, and gives a line for the user about each.
    pub fn migrate(&self) -> Vec<String> {
        let Listing { presets, outdated, .. } = self.list();
        let rewrite = |(path, Preset { name, params, .. }): &(PathBuf, Preset)| {
            // A file that cannot be written is still listed under the new name, and is tried again the next time.
            drop(write(path, name, params));
            format!("A preset of yours had the name of a built-in one, and is now called {name}.")
        };
        presets.iter().filter(|(path, _)| outdated.contains(path)).map(rewrite).collect()
    }

    /// Saves a preset in place of any with that name, and gives its file.
    pub fn save(&self, name: &str, params: &DetectorParams) -> Result<PathBuf> {
        let name = check_name(name).map_err(|cause| Error::file(&self.folder, cause))?;
        let new_path =
            || self.folder.join(free_stem(&self.folder, &format!("preset-{}", name_part(name)), &["json"]) + ".json");
        let path = self.path_of(name).unwrap_or_else(new_path);
        write(&path, name, params).map(|()| path)
    }

    pub fn delete(&self, name: &str) -> Result<()> {
        self.path_of(name).map_or(Ok(()), |path| fs::remove_file(&path).at(&path))
    }

    fn path_of(&self, name: &str) -> Option<PathBuf> {
        self.list().presets.into_iter().find(|(_, preset)| preset.is_called(name)).map(|(path, _)| path)
    }
}

impl Listing {
    /// The built-in presets, and then the saved ones.
    pub fn with_built_in(&self) -> impl Iterator<Item = &Preset> {
        PRESETS.iter().chain(self.presets.iter().map(|(_, preset)| preset))
    }

    /// A preset that was saved before its name was built in, such as `chorus`, becomes `my chorus`.
    fn rename_those_with_built_in_names(&mut self) {
        while let Some(index) = self.presets.iter().position(|(_, preset)| Preset::built_in(&preset.name).is_some()) {
            let wanted = format!("my {}", self.presets[index].1.name);
            let is_free = |name: &str| self.presets.iter().all(|(_, other)| !other.is_called(name));
            let name = text::first_free_name(&wanted, |copy| format!("{wanted} {copy}"), is_free);
            let (path, preset) = &mut self.presets[index];
            preset.name = name;
            self.outdated.push(path.clone());
        }
    }
}

fn write(path: &Path, name: &str, params: &DetectorParams) -> Result<()> {
    let stored = Stored { earmark_preset: FORMAT_VERSION, name: name.to_owned(), settings: params.clone() };
    atomic::replace(path, |out| writeln!(out, "{}", serde_json::to_string_pretty(&stored)?)).at(path)
}

/// The name without spaces around it, or why a preset cannot have it.
pub fn check_name(name: &str) -> Result<&str, String> {
    match name.trim() {
        "" => Err("a preset needs a name".to_owned()),
        name if Preset::built_in(name).is_some() => Err(format!("{name} is built in; choose another name")),
        name if name.chars().count() > LONGEST_NAME_CHARS || name.contains(char::is_control) => {
            Err(format!("a name is one line of at most {LONGEST_NAME_CHARS} characters"))
        }
        name => Ok(name),
    }
}

pub fn read(path: &Path) -> Result<Preset> {
    let file = TextFile::read(path)?;
    let not_a_preset = |error: serde_json::Error| Error::file(path, format!("it is not a preset: {error}"));
    let value: serde_json::Value = serde_json::from_str(file.text()).map_err(not_a_preset)?;
    if value["earmark_preset"].as_u64().is_some_and(|version| version > FORMAT_VERSION) {
        return Err(Error::file(path, "it was saved by a newer Earmark"));
    }
    let Stored { name, settings, .. } = serde_json::from_str(file.text()).map_err(not_a_preset)?;
    settings.check().at(path)?;
    let params = settings.without_unused_rule();
    let name = if Preset::built_in(&name).is_some() { name.trim() } else { check_name(&name).at(path)? };
    Ok(Preset { name: name.to_owned(), summary: params.description(true), params })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::Band;
    use crate::detect::adaptive::DECAY;
    use crate::detect::picture::{LEVEL, PICTURE, PIXELS, Pixels};
    use crate::detect::{OwnValues, Rule};
    use crate::testing::fixture;

    #[test]
    fn a_preset_of_version_1_is_read_whole() {
        let preset = read(&fixture("preset-1.json")).unwrap();
        let expected = DetectorParams {
            detector: &PICTURE,
            window_secs: 0.005,
            hop_secs: 0.002,
            band: Band { low_hz: 800.0, high_hz: 6000.0 },
            rule: Rule::Largest,
            threshold: 40.0,
            kernel_secs: 0.25,
            shortest_secs: 0.01,
            longest_secs: Some(4.0),
            top: 12.try_into().ok(),
            pad_secs: 0.1,
            pad_after_secs: None,
            own: OwnValues::default()
                .with(&DECAY, Some(25.0))
                .with(&PIXELS, Some(f64::from(Pixels::Canny as u8)))
                .with(&LEVEL, Some(30.0)),
            gives_tempo: true,
        };
        assert_eq!((preset.name.as_str(), &preset.params), ("Étang", &expected));
        let written = serde_json::to_string(&preset.params).unwrap();
        assert!(written.contains(r#""decay_db":25.0,"pixels":"canny","level":30,"gives_tempo":true"#), "{written}");
    }

    #[test]
    fn a_preset_that_was_saved_as_chorus_gets_a_free_name_once_and_keeps_its_settings() {
        let folder = tempfile::tempdir().unwrap();
        let store = PresetStore::new(folder.path().to_owned());
        store.save("My chorus", &PRESETS[1].params).unwrap();
        let path = folder.path().join("preset-chorus.json");
        fs::write(&path, include_bytes!("../../../../tests/fixtures/preset-2.json")).unwrap();
        let before = read(&path).unwrap();
        assert_eq!(
            (before.name.as_str(), before.params.detector.name, before.params.threshold),
            ("Chorus", "chorus", 14.0)
        );
        let renamed = Preset { name: "my Chorus 2".to_owned(), ..before };
        assert_eq!(store.list().presets[1].1, renamed);
        assert_eq!(read(&path).unwrap().name, "Chorus", "listing writes nothing");
        assert!(store.migrate()[0].contains("my Chorus 2") && store.migrate().is_empty());
        store.delete("my chorus").unwrap();
        assert_eq!(store.list().presets, [(path, renamed)]);
        assert!(store.save("chorus", &DetectorParams::default()).is_err());
    }

    #[test]
    fn presets_are_saved_replaced_and_deleted_by_name_and_a_bad_file_is_left_alone() {
        let folder = tempfile::tempdir().unwrap();
        let store = PresetStore::new(folder.path().join("presets"));
        for (name, preset) in [("../x", 1), ("x", 2), (" X ", 3), ("gone", 4)] {
            assert_eq!(store.save(name, &PRESETS[preset].params).unwrap().parent(), Some(store.folder.as_path()));
        }
        store.delete("Gone").unwrap();
        assert!(store.save("Bats", &DetectorParams::default()).is_err());
        for (name, text) in [
            ("newer", r#"{"earmark_preset": 3}"#),
            ("range", r#"{"earmark_preset": 1, "name": "a", "settings": {"hop_secs": 0}}"#),
            ("level", r#"{"earmark_preset": 1, "name": "c", "settings": {"level": 300}}"#),
            ("typo", r#"{"earmark_preset": 1, "name": "b", "settings": {"hop": 0.1}}"#),
        ] {
            fs::write(store.folder.join(format!("{name}.json")), text).unwrap();
        }
        let Listing { presets, failures, .. } = store.list();
        let listed: Vec<_> = presets.iter().map(|(_, preset)| (preset.name.as_str(), &preset.params)).collect();
        assert_eq!(listed, [("../x", &PRESETS[1].params), ("X", &PRESETS[3].params)]);
        for cause in [
            "newer.json: it was saved by a newer",
            "range.json: hop must be from",
            "unknown field `hop`",
            "`level`: give 0 to 255",
        ] {
            assert!(failures.iter().any(|failure| failure.to_string().contains(cause)), "{cause} in {failures:?}");
        }
    }
}
