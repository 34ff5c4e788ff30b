//! Takes a recording or a folder out of the catalogue.

use std::path::Path;

use serde::de::IgnoredAny;

use super::tables::RecordingDocument;
use super::{Catalogue, Fault, SoundFacts, Tables};
use crate::base::paths::tidy;
use crate::base::{Progress, Result, text};

/// What forgetting a path takes away.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Forgetting {
    pub files: usize,
    pub marks: usize,
    /// The files that have a copy elsewhere, whose marks they share. Only their paths are forgotten.
    pub copied_files: usize,
    /// The path of one of those copies.
    pub a_copy: Option<String>,
    /// The recordings whose settings are forgotten.
    pub recordings: usize,
}

impl Forgetting {
    pub fn is_nothing(&self) -> bool {
        *self == Self::default()
    }

    /// Such as `3 files with 12 marks`.
    pub fn text(&self) -> String {
        match self.files + self.copied_files {
            0 => format!("the settings of {}", text::count(self.recordings, "recording")),
            files => format!("{} with {}", text::count(files, "file"), text::count(self.marks, "mark")),
        }
    }

    /// Tells of the marks that stay, if any do.
    pub fn caveat(&self) -> Option<String> {
        let files = text::count(self.copied_files, "file");
        self.a_copy.as_ref().map(|copy| format!("The marks of {files} stay with copies elsewhere, such as {copy}."))
    }
}

impl Catalogue {
    /// What [`Self::forget`] would take away.
    pub fn would_forget(&self, path: &Path, progress: &Progress) -> Result<Forgetting> {
        self.reading(|tables| forget(tables, &tidy(path), false, progress))
    }

    /// Removes the marks, the texts and the settings of the file at `path`, or of all in that folder. It need not be there.
    pub fn forget(&self, path: &Path, progress: &Progress) -> Result<Forgetting> {
        if self.would_forget(path, &progress.part(0.0..0.3))?.is_nothing() {
            return Ok(Forgetting::default());
        }
        let forgotten = self.writing(|tables| forget(tables, &tidy(path), true, &progress.part(0.3..0.8)))?;
        // Until the file is built anew, the texts lie on in its free pages.
        if let Err(error) = self.execute("VACUUM", &[]) {
            self.warn(error);
        }
        Ok(forgotten)
    }
}

fn forget(tables: Tables, path: &Path, is_for_real: bool, progress: &Progress) -> Result<Forgetting, Fault> {
    let mut forgetting = Forgetting::default();
    let sounds = tables.sounds_under(path)?;
    for (done, sound) in sounds.iter().enumerate() {
        progress.report(done as f64, sounds.len() as f64)?;
        let mut facts: SoundFacts = tables.facts(sound)?.unwrap_or_default();
        facts.places.retain(|place| !Path::new(&place.path).starts_with(path) && !place.is_gone());
        if let Some(copy) = facts.places.first() {
            forgetting.copied_files += 1;
            forgetting.a_copy = Some(copy.path.clone());
        } else {
            forgetting.files += 1;
            forgetting.marks += tables.marks(sound)?.map_or(0, |marks| marks.mark_count());
        }
        if is_for_real {
            if facts.places.is_empty() { tables.remove_sound(sound) } else { tables.set_facts(sound, &facts) }?;
        }
    }
    for id in tables.texts("SELECT key FROM recordings", [])? {
        let recording = tables.get::<RecordingDocument<IgnoredAny>>("recordings", &id)?;
        if recording.is_some_and(|recording| Path::new(&recording.path).starts_with(path)) {
            forgetting.recordings += 1;
            if is_for_real {
                tables.remove_recording(&id)?;
            }
        }
    }
    Ok(forgetting)
}
