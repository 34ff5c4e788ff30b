//! A recording whose files have been told from the catalogue's sounds, and from a project's.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

use super::audio_file_id::{AudioFileId, OLD_ID_PREFIX, old_id_of, old_id_prefix};
use super::format::Stored;
use crate::audio_formats::{AudioFile, SoundId, natural_order};
use crate::base::{Cache, Error, Progress, Result, parallel};
use crate::project::catalogue::{Catalogue, Drives, Fault, Lookalikes, SoundFacts, SoundMarks, Tables};
use crate::recording::{Opened, Recording, open_joined};

/// What an opening works with.
pub(super) struct Opener<'a> {
    pub catalogue: &'a Catalogue,
    pub cache: &'a Cache,
    /// Gets the files, of any kind, that could not be read while the rest could.
    pub failures: &'a mut Vec<Error>,
    pub progress: &'a Progress,
}

impl Opener<'_> {
    /// A catalogue that cannot be read counts as empty, since the audio is still good to work with.
    pub fn read<T: Default>(&mut self, read: impl FnMut(Tables) -> Result<T, Fault>) -> Result<T> {
        let outcome = self.catalogue.reading(read);
        self.or_default(outcome)
    }

    /// Fails only for a cancel. Any other error is told once.
    pub fn or_default<T: Default>(&mut self, outcome: Result<T>) -> Result<T> {
        match outcome {
            Err(error) if error != Error::Cancelled => {
                self.failures.extend((!self.failures.contains(&error)).then_some(error));
                Ok(T::default())
            }
            outcome => outcome,
        }
    }
}

pub(super) struct Audio {
    pub recording: Recording,
    /// In the order of [`Recording::files_on_disk`], like the next. An id is short unless the sound may have marks.
    pub ids: Vec<SoundId>,
    /// What an old project would know each file by, if there is one that may be about it.
    pub old_ids: Vec<Option<SoundId>>,
    pub warnings: Vec<Error>,
}

impl Audio {
    /// `None` if no file could be read. `expected` are the files of the project that is being opened.
    pub fn open(paths: &[PathBuf], expected: &[AudioFileId], opener: &mut Opener) -> Result<Option<Self>> {
        let progress = opener.progress;
        let Opened { recording, failures, warnings } = open_joined(paths, opener.cache, &progress.part(0.0..0.7))?;
        opener.failures.extend(failures);
        let Some(recording) = recording else { return Ok(None) };
        let files = Vec::from_iter(recording.files_on_disk().map(|(_, file)| file));
        // A file whose start cannot be decoded is still known by its bytes.
        let short_id = |index: usize| SoundId::short(files[index]).or_else(|_| old_id_of(&files[index].path));
        let shorts = in_parallel(files.len(), short_id, &progress.part(0.7..0.85))?;
        let mut known = opener.read(|tables| {
            let has_old_ids = tables.has_id_starting_with(OLD_ID_PREFIX)?;
            let known = |(file, short): (&&AudioFile, &SoundId)| {
                let may_be_old = has_old_ids && tables.has_id_starting_with(&old_id_prefix(file.stamp().bytes))?;
                Ok((tables.lookalikes(short, file)?, may_be_old))
            };
            files.iter().zip(&shorts).map(known).collect::<Result<Vec<_>, Fault>>()
        })?;
        known.resize_with(files.len(), Default::default);
        add_expected(&mut known, expected, &files, &shorts);
        let catalogue = opener.catalogue;
        let identify = |index: usize| {
            let (file, short, (lookalikes, may_be_old)) = (files[index], &shorts[index], &known[index]);
            let full = || catalogue.identify_among(file, short, lookalikes, &progress.silent_part()).ok();
            let id = (!lookalikes.is_empty()).then(full).flatten().unwrap_or_else(|| short.clone());
            Ok((id, may_be_old.then(|| old_id_of(&file.path).ok()).flatten()))
        };
        let (ids, old_ids) = in_parallel(files.len(), identify, &progress.part(0.85..1.0))?.into_iter().unzip();
        Ok(Some(Self { recording, ids, old_ids, warnings }))
    }

    /// Each file on disk, with the index of its file on the timeline.
    pub fn files(&self) -> Vec<(usize, &AudioFile)> {
        self.recording.files_on_disk().collect()
    }

    /// For each of a project's files, the index of the file on disk that holds its sound. Among copies, the path and
    /// then the name decide.
    pub fn pair(&self, stored: &[AudioFileId]) -> Vec<Option<usize>> {
        let files = self.files();
        let stored_ids = Vec::from_iter(stored.iter().map(AudioFileId::id));
        let tie_breakers: [fn(&Path) -> &Path; 3] =
            [|path| path, |path| path.file_stem().unwrap_or_default().as_ref(), |_| Path::new("")];
        let mut pairs = vec![None; stored.len()];
        let mut is_taken = vec![false; files.len()];
        for part_of in tie_breakers {
            let mut free = HashMap::<(&str, &Path), Vec<usize>>::new();
            for index in (0..files.len()).filter(|&index| !is_taken[index]) {
                for id in [&self.ids[index]].into_iter().chain(&self.old_ids[index]) {
                    free.entry((id.short_part(), part_of(&files[index].1.path))).or_default().push(index);
                }
            }
            for ((pair, file), id) in
                pairs.iter_mut().zip(stored).zip(&stored_ids).filter(|((pair, _), _)| pair.is_none())
            {
                let is_same = |index: &usize| id.is_short() || self.ids[*index].is_short() || *id == self.ids[*index];
                let alike = free.get(&(id.short_part(), part_of(file.path.as_ref()))).into_iter().flatten();
                *pair = alike.copied().filter(|&index| !is_taken[index]).find(is_same);
                if let Some(index) = *pair {
                    is_taken[index] = true;
                }
            }
        }
        pairs
    }

    /// Pairs the files of a project, which have been found at `places`, and completes those of an old one.
    pub fn pair_located(&self, stored: &mut Stored, places: &[Option<PathBuf>]) -> Vec<Option<usize>> {
        let mut located = stored.files.clone();
        for (file, place) in located.iter_mut().zip(places) {
            file.path = place.as_ref().map_or(String::new(), |place| place.to_string_lossy().into_owned());
        }
        let pairs = self.pair(&located);
        self.complete(stored, &pairs);
        pairs
    }

    /// For each of `pairs`, which are of files on disk, the index of the file on the timeline.
    pub fn files_on_timeline(&self, pairs: &[Option<usize>]) -> Vec<Option<usize>> {
        let files = self.files();
        pairs.iter().map(|pair| pair.map(|index| files[index].0)).collect()
    }

    /// Completes the files of an old project from those that `pairs` has for them.
    pub fn complete(&self, stored: &mut Stored, pairs: &[Option<usize>]) {
        let files = self.files();
        let last_starts_secs = stored.last_starts_secs();
        for index in 0..pairs.len() {
            if stored.files[index].sound.is_some() {
                continue;
            }
            // An old project has its further tracks and its missing files after the others, and does not say which they are.
            let is_out_of_order = index.checked_sub(1).is_some_and(|before| match pairs[before].zip(pairs[index]) {
                Some((before, own)) => own < before,
                None => natural_order(stored.files[index].path.as_ref(), stored.files[before].path.as_ref()).is_lt(),
            });
            let file = &mut stored.files[index];
            file.is_off_timeline |= is_out_of_order || pairs[index] >= Some(self.recording.files().len());
            if let Some(on_disk) = pairs[index] {
                file.complete_from(files[on_disk].1, &self.ids[on_disk], last_starts_secs[index]);
            }
        }
    }

    /// For each file on disk.
    pub fn track_roles(&self) -> Vec<TrackRole> {
        TrackRole::of_all(&self.recording, self.ids.iter().map(SoundId::is_silence))
    }

    /// For each file on the timeline, what the catalogue has, and whether its tracks have different marks there. The marks are
    /// `None` for one that was never marked.
    pub fn catalogued_marks(&self, tables: Tables) -> Result<Vec<(Option<SoundMarks>, bool)>, Fault> {
        let mut marks = vec![None; self.recording.files().len()];
        let mut fewest = vec![usize::MAX; marks.len()];
        let tracks = self.recording.files_on_disk().zip(&self.ids).zip(self.track_roles());
        for (((take, track), id), _) in tracks.filter(|(_, role)| *role != TrackRole::Unused) {
            let more = tables.marks(id)?;
            fewest[take] = fewest[take].min(more.as_ref().map_or(0, SoundMarks::mark_count));
            more.into_iter().for_each(|more| add_marks(&mut marks[take], more, track));
        }
        let are_uneven = Vec::from_iter(
            marks.iter().zip(fewest).map(|(marks, fewest)| marks.as_ref().is_some_and(|all| all.mark_count() > fewest)),
        );
        Ok(marks.into_iter().zip(are_uneven).collect())
    }

    /// What a project's `marks`, which are by its own files, are on each file of the timeline. `None` for one that it lacks.
    pub fn marks_on_timeline(&self, marks: &[SoundMarks], pairs: &[Option<usize>]) -> Vec<Option<SoundMarks>> {
        let files = self.files();
        let mut filed = vec![None; self.recording.files().len()];
        for (marks, index) in marks.iter().zip(pairs).filter_map(|(marks, pair)| Some((marks, (*pair)?))) {
            add_marks(&mut filed[files[index].0], marks.clone(), files[index].1);
        }
        // Copies of one sound have the same marks, on whichever of them those were made.
        let mut by_sound = HashMap::<_, Vec<usize>>::new();
        for (index, (file, id)) in self.recording.files().iter().zip(&self.ids).enumerate() {
            if file.on_disk().len() == 1 && !id.is_short() {
                by_sound.entry(id).or_default().push(index);
            }
        }
        for copies in by_sound.into_values().filter(|copies| copies.len() > 1) {
            let united = copies.iter().filter_map(|&index| filed[index].take()).reduce(|all, more| all.united(&more));
            copies.into_iter().for_each(|index| filed[index].clone_from(&united));
        }
        filed
    }
}

/// What a file on disk is to the marks of its file on the timeline.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum TrackRole {
    /// It holds them, and stands for them in a search.
    First,
    /// It holds them too, so that they show when it is opened on its own.
    Further,
    /// It is a silent track beside others. That is the same sound in every take of its length, so it holds none.
    Unused,
}

impl TrackRole {
    /// For each file on disk of `recording`. `are_silent` starts with an answer for each of those.
    pub fn of_all(recording: &Recording, are_silent: impl Iterator<Item = bool>) -> Vec<Self> {
        let tracks = Vec::from_iter(recording.files_on_disk().map(|(take, _)| take).zip(are_silent));
        let mut has_sound = vec![false; recording.files().len()];
        tracks.iter().for_each(|&(take, is_silent)| has_sound[take] |= !is_silent);
        let mut has_first = vec![false; has_sound.len()];
        let role = |(take, is_silent): (usize, bool)| match is_silent && has_sound[take] {
            true => Self::Unused,
            false if std::mem::replace(&mut has_first[take], true) => Self::Further,
            false => Self::First,
        };
        tracks.into_iter().map(role).collect()
    }

    /// The facts of `track`, which has this role in file `take` of `recording`.
    pub fn facts(self, recording: &Recording, take: usize, track: &AudioFile, drives: &Drives) -> SoundFacts {
        let mut facts = SoundFacts::of(recording, take, track, drives);
        facts.is_further_track = self != Self::First;
        facts
    }
}

/// Adds to `marks`, which are of a file on the timeline, those of `track`. A mark on any track lies at the same time in the
/// whole take.
fn add_marks(marks: &mut Option<SoundMarks>, more: SoundMarks, track: &AudioFile) {
    let more = SoundMarks { secs: Some(track.duration_secs()), ..more.at_rate(track.contents.format.rate_hz) };
    *marks = Some(match marks.take() {
        Some(marks) => marks.united(&more),
        None => more,
    });
}

/// Adds to what is `known` of each of `files` what a project says, which may come from another computer.
fn add_expected(known: &mut [(Lookalikes, bool)], expected: &[AudioFileId], files: &[&AudioFile], shorts: &[SoundId]) {
    let mut by_short_id = HashMap::<&str, Vec<&SoundId>>::new();
    for sound in expected.iter().filter_map(|file| file.sound.as_ref()).filter(|sound| !sound.is_short()) {
        by_short_id.entry(sound.short_part()).or_default().push(sound);
    }
    let old_sizes = HashSet::<_>::from_iter(expected.iter().filter(|file| file.sound.is_none()).map(|file| file.bytes));
    for (((lookalikes, may_be_old), file), short) in known.iter_mut().zip(files).zip(shorts) {
        *may_be_old |= old_sizes.contains(&file.stamp().bytes);
        lookalikes.others.extend(by_short_id.get(short.short_part()).into_iter().flatten().map(|&id| id.clone()));
    }
}

pub(super) fn in_parallel<T: Send>(
    count: usize,
    work: impl Fn(usize) -> Result<T> + Sync,
    progress: &Progress,
) -> Result<Vec<T>> {
    let mut results = Vec::with_capacity(count);
    let keep = |index: usize, result: Result<T>| {
        results.push(result?);
        progress.report(index as f64, count as f64)
    };
    parallel::for_each_in_order(count, 8, || &work, keep).map(|()| results)
}
