//! Which of the catalogue's sounds a file is, and noting the files that are described in their tags.

use std::path::{Path, PathBuf};

use super::{Catalogue, Drives, Fault, Landmarks, SoundFacts, Tables};
use crate::audio_formats::{AudioFile, FileStamp, SoundId, find_audio_files};
use crate::base::paths::tidy;
use crate::base::{Error, Progress, Result, parallel};
use crate::recording::Recording;

/// How many files go into one transaction.
const FILES_AT_ONCE: usize = 200;

/// A sound with the same length and start as a file, which may be that file's.
pub struct Lookalike {
    pub id: SoundId,
    /// Whether a file of the same name, size and time is known to hold it.
    pub is_known_there: bool,
    pub landmarks: Landmarks,
}

impl Tables<'_> {
    /// The sounds that have `short` as the short id, which is that of `file`.
    pub fn lookalikes(self, short: &SoundId, file: &AudioFile) -> Result<Vec<Lookalike>, Fault> {
        let is_here = |path: &str, stamp: FileStamp| {
            stamp == file.stamp() && Path::new(path).file_name() == file.path.file_name()
        };
        let lookalike = |id: SoundId| {
            let is_known_there = self
                .facts(&id)?
                .is_some_and(|facts| facts.places.iter().any(|place| is_here(&place.path, place.stamp)));
            let landmarks = if is_known_there { Landmarks::default() } else { self.landmarks(&id)? };
            Ok(Lookalike { id, is_known_there, landmarks })
        };
        self.sounds_starting_with(short.short_part())?.into_iter().map(lookalike).collect()
    }
}

/// The full id of `file`, whose short id is `short`. It is that of one of `lookalikes` only if the file has that sound's
/// samples at its marks too.
pub fn full_id(file: &AudioFile, short: &SoundId, lookalikes: &[Lookalike], progress: &Progress) -> Result<SoundId> {
    if let Some(known) = lookalikes.iter().find(|lookalike| lookalike.is_known_there) {
        return Ok(known.id.clone());
    }
    let full = short.full(file, progress)?;
    let mut edits = None;
    for lookalike in lookalikes.iter().filter(|lookalike| lookalike.id.agrees_with(&full)) {
        match lookalike.landmarks.hash_of_edits(file)? {
            None => return Ok(lookalike.id.clone()),
            found => edits = edits.or(found),
        }
    }
    Ok(edits.map_or(full.clone(), |hash| full.edited(hash)))
}

impl Catalogue {
    /// The full id of `file`, whose short id is `short`.
    pub(in crate::project) fn identify(
        &self,
        file: &AudioFile,
        short: &SoundId,
        progress: &Progress,
    ) -> Result<SoundId> {
        full_id(file, short, &self.reading(|tables| tables.lookalikes(short, file))?, progress)
    }

    /// Notes where the files in `paths` are, if they have a title, notes or keywords, or have been marked. Gives how many
    /// those are. `failures` gets the files that cannot be read.
    pub fn add_files(&self, paths: &[PathBuf], failures: &mut Vec<Error>, progress: &Progress) -> Result<usize> {
        let found = find_audio_files(&Vec::from_iter(paths.iter().map(|path| tidy(path))), progress)?;
        let drives = Drives::list();
        let describe = |path: &Result<PathBuf>| {
            // One that ffmpeg would have to decode is noted when it is opened.
            let Some(file) = AudioFile::open_quickly(&path.clone()?)? else { return Ok(None) };
            let short = SoundId::short(&file)?;
            let recording = Recording::of_file(file)?;
            let file = &recording.files()[0];
            let facts = SoundFacts::of(&recording, 0, file, &drives);
            let lookalikes = self.reading(|tables| tables.lookalikes(&short, file))?;
            if lookalikes.is_empty() && !facts.is_described() {
                return Ok(None);
            }
            Ok(Some((full_id(file, &short, &lookalikes, &progress.silent_part())?, facts)))
        };
        let mut count = 0;
        for (done, paths) in (0..).step_by(FILES_AT_ONCE).zip(found.chunks(FILES_AT_ONCE)) {
            let mut described = Vec::new();
            parallel::for_each_in_order(
                paths.len(),
                1,
                || |index: usize| describe(&paths[index]),
                |index, outcome| {
                    match outcome {
                        Ok(sound) => described.extend(sound),
                        Err(error @ Error::File { .. }) if error != Error::file(self.path(), error.cause()) => {
                            failures.push(error)
                        }
                        Err(error) => return Err(error),
                    }
                    progress.report((done + index) as f64, found.len() as f64)
                },
            )?;
            count += self.note_sounds(&described, false)?;
        }
        Ok(count)
    }

    /// Renews the facts of those of `sounds` that it has, and adds those that are described. Gives how many both are. It
    /// writes only if something is new. With `sets_clock`, clocks that the user had corrected are replaced too.
    pub(in crate::project) fn note_sounds(&self, sounds: &[(SoundId, SoundFacts)], sets_clock: bool) -> Result<usize> {
        let renewed = |tables: Tables, (id, facts): &(SoundId, SoundFacts)| {
            let earlier = tables.facts(id)?;
            if earlier.is_none() && !facts.is_described() {
                return Ok::<_, Fault>(None);
            }
            let mut facts = facts.clone().following(earlier.clone(), sets_clock);
            // Which track stands for a take changes only when marks are written.
            facts.is_further_track = earlier.as_ref().unwrap_or(&facts).is_further_track;
            Ok(Some((earlier.as_ref() != Some(&facts), facts)))
        };
        let noted =
            self.reading(|tables| sounds.iter().map(|sound| renewed(tables, sound)).collect::<Result<Vec<_>, _>>())?;
        if noted.iter().flatten().any(|(is_new, _)| *is_new) {
            self.writing(|tables| {
                sounds.iter().try_for_each(|sound| {
                    renewed(tables, sound)?.map_or(Ok(()), |(_, facts)| tables.set_facts(&sound.0, &facts))
                })
            })?;
        }
        Ok(noted.iter().flatten().count())
    }
}
