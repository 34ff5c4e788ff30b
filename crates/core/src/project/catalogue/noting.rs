//! Which of the catalogue's sounds a file is, and noting the files that are described in their tags.

use std::path::{Path, PathBuf};

use super::{Catalogue, Drives, Fault, SoundFacts, Tables};
use crate::audio_formats::{AudioFile, FileStamp, SoundId, find_audio_files};
use crate::base::paths::tidy;
use crate::base::{Error, Progress, Result, parallel};
use crate::recording::Recording;

/// How many files go into one transaction.
const FILES_AT_ONCE: usize = 200;

/// With more lookalikes than this, a file is known without reading it only at its own path.
const MAX_LOOKALIKES_SEARCHED: usize = 8;

/// The sounds with the same length and start as a file, one of which may be that file's.
#[derive(Default)]
pub struct Lookalikes {
    /// The one that a file of the same name, size and time is known to hold.
    known: Option<SoundId>,
    pub others: Vec<SoundId>,
}

impl Lookalikes {
    pub fn is_empty(&self) -> bool {
        self.known.is_none() && self.others.is_empty()
    }
}

impl Tables<'_> {
    /// The sounds that have `short` as the short id, which is that of `file`.
    pub fn lookalikes(self, short: &SoundId, file: &AudioFile) -> Result<Lookalikes, Fault> {
        let is_here = |path: &str, stamp: FileStamp| {
            stamp == file.stamp() && Path::new(path).file_name() == file.path.file_name()
        };
        let known_among = |ids: &[SoundId]| {
            for id in ids.iter().filter(|id| id.short_part() == short.short_part()) {
                if self
                    .facts(id)?
                    .is_some_and(|facts| facts.places.iter().any(|place| is_here(&place.path, place.stamp)))
                {
                    return Ok::<_, Fault>(Some(id.clone()));
                }
            }
            Ok(None)
        };
        if let known @ Some(_) = known_among(&self.sounds_at(&file.path.to_string_lossy())?)? {
            return Ok(Lookalikes { known, others: Vec::new() });
        }
        let others = self.sounds_starting_with(short.short_part())?;
        Ok(Lookalikes {
            known: if others.len() <= MAX_LOOKALIKES_SEARCHED { known_among(&others)? } else { None },
            others,
        })
    }
}

impl Catalogue {
    /// The full id of `file`, whose short id is `short`.
    pub(in crate::project) fn identify(
        &self,
        file: &AudioFile,
        short: &SoundId,
        progress: &Progress,
    ) -> Result<SoundId> {
        self.identify_among(file, short, &self.reading(|tables| tables.lookalikes(short, file))?, progress)
    }

    /// The full id of `file`, whose short id is `short`. It is that of one of `lookalikes` only if the file has that sound's
    /// samples at its marks too.
    pub(in crate::project) fn identify_among(
        &self,
        file: &AudioFile,
        short: &SoundId,
        lookalikes: &Lookalikes,
        progress: &Progress,
    ) -> Result<SoundId> {
        if let Some(known) = &lookalikes.known {
            return Ok(known.clone());
        }
        let full = short.full(file, progress)?;
        let mut edits = None;
        for lookalike in lookalikes.others.iter().filter(|lookalike| lookalike.agrees_with(&full)) {
            // A project file is whole without the catalogue.
            match self.reading(|tables| tables.landmarks(lookalike)).unwrap_or_default().hash_of_edits(file)? {
                None => return Ok(lookalike.clone()),
                found => edits = edits.or(found),
            }
        }
        Ok(edits.map_or(full.clone(), |hash| full.edited(hash)))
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
            Ok(Some((self.identify_among(file, &short, &lookalikes, &progress.silent_part())?, facts)))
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
