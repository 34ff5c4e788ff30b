//! Marks that come into the catalogue from a project that no window has open.

use std::path::Path;

use super::audio::{Audio, Opener, TrackRole, in_parallel};
use super::placing::add_to_sounds;
use super::saver::now;
use crate::audio_formats::SoundId;
use crate::base::Result;
use crate::project::catalogue::{Drives, Fault, SoundFacts, SoundMarks, Tables, differing_marks_in};
use crate::project::stored_segment::StoredSegment;

/// One sound of a project, ready for the catalogue.
pub(super) struct Arrival {
    pub sound: SoundId,
    pub facts: SoundFacts,
    pub marks: SoundMarks,
    /// Its index among the files on disk, if it is there.
    pub on_disk: Option<usize>,
}

impl Arrival {
    /// One for each track that is to hold any of `marks`, which are by file on the timeline. Those get their full ids.
    pub fn of_audio(
        audio: &mut Audio,
        marks: &[Option<SoundMarks>],
        drives: &Drives,
        opener: &Opener,
    ) -> Result<Vec<Self>> {
        let files = Vec::from_iter(audio.recording.files_on_disk());
        let marks_of = |index: usize| marks[files[index].0].as_ref().filter(|marks| !marks.is_empty());
        let (catalogue, progress) = (opener.catalogue, &opener.progress.silent_part());
        let full_id = |index: usize| {
            let id = &audio.ids[index];
            let full = (id.is_short() && marks_of(index).is_some())
                .then(|| catalogue.identify(files[index].1, id, progress).ok());
            Ok(full.flatten().unwrap_or_else(|| id.clone()))
        };
        audio.ids = in_parallel(files.len(), full_id, progress)?;
        let arrival = |(index, role): (usize, TrackRole)| {
            let marks = marks_of(index).filter(|_| role != TrackRole::Unused)?.clone();
            let facts = role.facts(&audio.recording, files[index].0, files[index].1, drives);
            Some(Self { sound: audio.ids[index].clone(), facts, marks, on_disk: Some(index) })
        };
        Ok(audio.track_roles().into_iter().enumerate().filter_map(arrival).collect())
    }

    /// Marks that disagree with the catalogue's go into a list called `aside`. `edited` is in Unix seconds.
    pub fn add_to(&self, tables: Tables, aside: &str, edited: f64) -> Result<(), Fault> {
        let facts = match tables.facts(&self.sound)? {
            Some(earlier) if self.on_disk.is_none() => earlier,
            earlier => self.facts.clone().following(earlier, false),
        };
        tables.set_facts(&self.sound, &facts)?;
        let marks = tables
            .marks(&self.sound)?
            .map_or_else(|| self.marks.clone(), |ours| ours.combined(&self.marks, aside, false));
        tables.set_marks(&self.sound, &marks, edited)
    }
}

/// Gives the files of `audio` the marks that have waited for them since an old project was brought in without them.
pub(super) fn adopt_old_marks(audio: &mut Audio, opener: &mut Opener) -> Result<()> {
    if opener.catalogue.is_read_only() || audio.old_ids.iter().all(Option::is_none) {
        return Ok(());
    }
    let waiting = |tables: Tables, old_id: &Option<SoundId>| old_id.as_ref().map_or(Ok(None), |id| tables.marks(id));
    let waiting: Vec<_> = opener.read(|tables| audio.old_ids.iter().map(|id| waiting(tables, id)).collect())?;
    if waiting.iter().all(Option::is_none) {
        return Ok(());
    }
    let files = audio.files();
    let mut sounds = Vec::from_iter(files.iter().zip(&waiting).map(|((_, file), marks)| {
        let starts = marks.iter().flat_map(|marks| &marks.lists).flat_map(|list| &list.segments).map(|mark| mark.start);
        let rate_hz = file.contents.rate_hz_in_old_projects(starts.fold(0.0, f64::max));
        SoundMarks { rate_hz, secs: Some(file.contents.frames as f64 / f64::from(rate_hz)), lists: Vec::new() }
    }));
    // The project did not say how long a file was. A mark that sticks out ran on into the next, if the sound does.
    let is_followed =
        |file: usize| file + 1 < audio.recording.files().len() && audio.recording.joint_before(file + 1).carries_on();
    for (file, marks) in waiting.iter().enumerate() {
        for list in marks.iter().flat_map(|marks| &marks.lists) {
            list.segments
                .iter()
                .for_each(|mark| add_to_sounds(StoredSegment { file, ..mark.clone() }, list, &mut sounds, is_followed));
        }
    }
    sounds.iter_mut().flat_map(|sound| &mut sound.lists).for_each(|list| list.sort());
    let marks = audio.marks_on_timeline(&sounds, &Vec::from_iter((0..sounds.len()).map(Some)));
    let arrivals = Arrival::of_audio(audio, &marks, &Drives::list(), opener)?;
    let aside = differing_marks_in(Path::new("an old project"));
    let adopted = opener.catalogue.writing(|tables| {
        arrivals.iter().try_for_each(|arrival| arrival.add_to(tables, &aside, now()))?;
        audio.old_ids.iter().flatten().try_for_each(|old_id| tables.remove_sound(old_id))
    });
    opener.or_default(adopted)
}
