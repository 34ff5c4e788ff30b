//! A file that has taken the place of a marked one: an edit of it, or another card's file of the same name. The earlier
//! marks stay with the earlier sound, and those whose samples the file still has are offered.

use std::collections::HashSet;
use std::path::PathBuf;
use std::sync::Arc;

use super::audio::Audio;
use crate::audio_formats::SoundId;
use crate::base::{Progress, Result, text};
use crate::project::catalogue::{Catalogue, Fault, Landmarks, SoundMarks, Tables};
use crate::recording::Recording;

/// A conversion to another rate or to a lossy format changes a length by no more than this.
const SAME_LENGTH_SECS: f64 = 0.1;

#[derive(Clone, Debug)]
pub struct ChangedFile {
    /// Its index among the recording's files on disk.
    pub(super) index: usize,
    pub(super) sound: SoundId,
    pub(super) earlier: Vec<EarlierSound>,
}

#[derive(Clone, Debug)]
pub(super) struct EarlierSound {
    pub id: SoundId,
    pub marks: Arc<SoundMarks>,
    /// Whether it has been opened somewhere else since, so that nobody misses it here.
    pub has_moved_on: bool,
}

/// The marks of an earlier sound that a changed file could take.
#[derive(Clone, Debug, PartialEq)]
pub struct Offer {
    pub path: PathBuf,
    /// How many marks the earlier sound has.
    pub earlier_count: usize,
    /// How many of those have their samples in the file.
    pub fitting_count: usize,
    /// How many may be on the same sounds at the same times, though nothing shows it. It is 0 if any fit.
    pub unchecked_count: usize,
    pub(super) sound: SoundId,
    pub(super) earlier: SoundId,
    /// Those that fit, or else the unchecked ones as a list of their own.
    pub(super) marks: Arc<SoundMarks>,
}

impl Offer {
    pub(super) fn note_answered(&self, tables: Tables) -> Result<(), Fault> {
        let Some(mut facts) = tables.facts(&self.earlier)? else { return Ok(()) };
        facts.offered_to.push(short(&self.sound));
        tables.set_facts(&self.earlier, &facts)
    }
}

fn short(id: &SoundId) -> SoundId {
    SoundId::from_text(id.short_part())
}

/// The files of `audio` that lie where other sounds were marked. `in_project` has further earlier sounds, each with the
/// index of the file on disk that is in its place.
pub(super) fn changed_files(
    audio: &Audio,
    in_project: &[(usize, EarlierSound)],
    tables: Tables,
) -> Result<Vec<ChangedFile>, Fault> {
    let open = HashSet::<&SoundId>::from_iter(audio.ids.iter().chain(audio.old_ids.iter().flatten()));
    let mut changed = Vec::new();
    for (index, ((_, file), sound)) in audio.recording.files_on_disk().zip(&audio.ids).enumerate() {
        let mut earlier =
            Vec::from_iter(in_project.iter().filter(|(at, _)| *at == index).map(|(_, earlier)| earlier.clone()));
        for id in tables.sounds_at(&file.path.to_string_lossy())? {
            if !open.contains(&id) && earlier.iter().all(|known| known.id != id) {
                let Some(facts) = tables.facts(&id)?.filter(|facts| !facts.is_further_track) else { continue };
                let marks = Arc::new(tables.marks(&id)?.unwrap_or_default());
                earlier.push(EarlierSound { id, marks, has_moved_on: facts.path() != file.path });
            }
        }
        let mut unanswered = Vec::new();
        for earlier in earlier.into_iter().filter(|earlier| earlier.marks.mark_count() > 0) {
            let is_answered = tables.facts(&earlier.id)?.is_some_and(|facts| facts.offered_to.contains(&short(sound)));
            unanswered.extend((!is_answered).then_some(earlier));
        }
        changed.extend((!unanswered.is_empty()).then(|| ChangedFile {
            index,
            sound: sound.clone(),
            earlier: unanswered,
        }));
    }
    Ok(changed)
}

/// Reads each of `changed`, which are files of `recording`, to find the marks that still fit. An offer with nothing to take
/// only tells of the change, and is not made again.
pub fn offers_for(
    changed: &[ChangedFile],
    recording: &Recording,
    catalogue: &Catalogue,
    progress: &Progress,
) -> Result<Vec<Offer>> {
    let files = Vec::from_iter(recording.files_on_disk().map(|(_, file)| file));
    let mut offers = Vec::new();
    let mut empty_offers = Vec::new();
    for (done, ChangedFile { index, sound, earlier }) in changed.iter().enumerate() {
        let file = files[*index];
        let with_landmarks = catalogue.reading(|tables| {
            earlier
                .iter()
                .map(|earlier| Ok((tables.landmarks(&earlier.id)?, &*earlier.marks)))
                .collect::<Result<Vec<_>, Fault>>()
        })?;
        let fitting = Landmarks::marks_that_fit(&with_landmarks, file, &progress.step(done, changed.len()))?;
        for ((earlier, (landmarks, _)), fitting) in earlier.iter().zip(&with_landmarks).zip(fitting) {
            let fitting_count = fitting.mark_count();
            let is_as_long =
                earlier.marks.secs.is_some_and(|secs| (secs - file.duration_secs()).abs() <= SAME_LENGTH_SECS);
            let is_unchecked = fitting_count == 0 && !earlier.has_moved_on && (landmarks.is_empty() || is_as_long);
            let marks = if is_unchecked {
                let mut marks = SoundMarks {
                    rate_hz: file.contents.format.rate_hz,
                    secs: Some(file.duration_secs()),
                    ..SoundMarks::clone(&earlier.marks)
                };
                marks.lists.iter_mut().for_each(|list| list.segments.retain(|mark| mark.start < file.duration_secs()));
                marks.in_one_list(&format!("Marks of an earlier {}", text::file_name(&file.path)))
            } else {
                fitting
            };
            let offer = Offer {
                path: file.path.clone(),
                earlier_count: earlier.marks.mark_count(),
                fitting_count,
                unchecked_count: marks.mark_count() - fitting_count,
                sound: sound.clone(),
                earlier: earlier.id.clone(),
                marks: Arc::new(marks),
            };
            let is_empty = offer.marks.mark_count() == 0;
            empty_offers.extend(is_empty.then(|| offer.clone()));
            offers.extend((!is_empty || !earlier.has_moved_on).then_some(offer));
        }
    }
    note_answered(&empty_offers, catalogue).map(|()| offers)
}

/// Notes that the user has answered `offers`, so that they are not made again.
pub fn note_answered(offers: &[Offer], catalogue: &Catalogue) -> Result<()> {
    if offers.is_empty() {
        return Ok(());
    }
    catalogue.writing(|tables| offers.iter().try_for_each(|offer| offer.note_answered(tables)))
}
