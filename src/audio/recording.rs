//! One file, or many as one timeline. Files lie end to end; a gap in clock time takes no room.

use std::collections::HashSet;
use std::ops::Range;
use std::path::{Path, PathBuf};

use super::folder::natural_order;
use super::{AudioFile, Clock, Format, find_audio_files};
use crate::base::{Error, Progress, Result, Span, parallel, text};

/// The longest recording that is opened. Detection has a separate limit, in hops, which is shorter at the usual hop.
const LONGEST_DAYS: f64 = 60.0;

#[derive(Debug)]
pub struct Recording {
    /// The file, folder or list of results that names the recording.
    pub path: PathBuf,
    files: Vec<AudioFile>,
    /// The deepest folder that holds all the files.
    folder: PathBuf,
    file_starts_secs: Vec<f64>,
    runs: Vec<Run>,
    breaks_secs: Vec<f64>,
}

/// Files that carry on from one another at one rate and channel count, and so read as one.
#[derive(Clone, Debug)]
pub struct Run {
    pub files: Range<usize>,
    pub span: Span,
    /// Its encoding is wide enough for the samples of all the run's files.
    pub format: Format,
    pub frames: u64,
    file_starts_frames: Vec<u64>,
}

impl Run {
    /// The frame nearest to a time on the recording's timeline, at most `frames`.
    pub fn frame_at(&self, secs: f64) -> u64 {
        self.format.frames_from_secs(secs - self.span.start_secs).min(self.frames)
    }

    pub fn secs_at(&self, frame: u64) -> f64 {
        self.span.start_secs + self.format.secs_from_frames(frame)
    }

    pub fn anchor_at(&self, frame: u64) -> Anchor {
        let index = self.file_starts_frames.partition_point(|&start| start <= frame) - 1;
        Anchor { file: self.files.start + index, frame: frame - self.file_starts_frames[index] }
    }
}

/// A place given by file and frame, which stays true when files are added before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Anchor {
    pub file: usize,
    pub frame: u64,
}

/// The result of opening several paths. An unreadable file never stops the others.
pub struct Opened {
    pub recording: Option<Recording>,
    pub failures: Vec<Error>,
}

impl Recording {
    pub fn open_file(path: &Path) -> Result<Self> {
        Self::new(path, vec![AudioFile::open(path)?])
    }

    /// Opens files and folders as one timeline: the dated in time order, then the rest in natural order.
    pub fn open_joined(paths: &[PathBuf], progress: &Progress) -> Result<Opened> {
        let mut found = find_audio_files(paths, progress)?;
        let mut seen = HashSet::new();
        found.retain(|path| {
            path.as_ref().map_or(true, |path| seen.insert(path.canonicalize().unwrap_or_else(|_| path.clone())))
        });
        let mut files = Vec::new();
        let mut failures = Vec::new();
        let open = |index: usize| AudioFile::open(&found[index].clone()?);
        parallel::for_each_in_order(
            found.len(),
            1,
            || open,
            |index, file| {
                match file {
                    Ok(file) => files.push(file),
                    Err(error) => failures.push(error),
                }
                progress.report(index as f64, found.len() as f64)
            },
        )?;
        files.sort_by(|a, b| natural_order(&a.path, &b.path));
        let dated = |file: &AudioFile| file.contents.clock.filter(|clock| clock.date().is_some());
        if let Some(origin) = files.iter().find_map(dated) {
            let start_secs = |file: &AudioFile| dated(file).map_or(f64::INFINITY, |clock| clock.secs_since(origin));
            files.sort_by(|a, b| start_secs(a).total_cmp(&start_secs(b)));
        }
        let name = match (paths, &files[..]) {
            (_, []) => return Ok(Opened { recording: None, failures }),
            ([only], _) => only.clone(),
            (_, [first, ..]) => first.path.clone(),
        };
        Ok(Opened { recording: Some(Self::new(&name, files)?), failures })
    }

    fn new(path: &Path, files: Vec<AudioFile>) -> Result<Self> {
        let mut runs = Vec::<Run>::new();
        let mut file_starts_secs = Vec::new();
        let mut breaks_secs = Vec::new();
        for (index, file) in files.iter().enumerate() {
            let format = file.contents.format;
            let start_secs = runs.last().map_or(0.0, |run| run.span.end_secs);
            if index == 0 || !is_continuation(&files[index - 1], file) {
                breaks_secs.extend((index > 0).then_some(start_secs));
                runs.push(Run {
                    files: index..index,
                    span: Span::new(start_secs, start_secs),
                    format,
                    frames: 0,
                    file_starts_frames: Vec::new(),
                });
            }
            let run = runs.last_mut().expect("the first file opened a run");
            breaks_secs.extend(file.contents.skips.iter().map(|skip| run.secs_at(run.frames + skip.at_frame)));
            file_starts_secs.push(start_secs);
            run.file_starts_frames.push(run.frames);
            run.files.end += 1;
            run.frames = run.frames.saturating_add(file.contents.frames);
            run.format.encoding = run.format.encoding.holding(format.encoding);
            run.span.end_secs = run.secs_at(run.frames);
        }
        breaks_secs.dedup();
        let holds_all = |folder: &&Path| files.iter().all(|file| file.path.starts_with(folder));
        let folder = files[0].path.ancestors().skip(1).find(holds_all).unwrap_or(Path::new("")).to_owned();
        let recording = Self { path: path.to_owned(), folder, files, file_starts_secs, runs, breaks_secs };
        let days = recording.duration_secs() / super::clock::SECS_PER_DAY;
        if days > LONGEST_DAYS {
            return Err(Error::file(
                path,
                format!("it lasts {days:.0} days; Earmark opens at most {LONGEST_DAYS} at once"),
            ));
        }
        Ok(recording)
    }

    /// `dawn.wav`, `card`, or `dawn.wav and 2 more`.
    pub fn name(&self) -> String {
        text::first_of(&self.path, if self.path == self.files[0].path { self.files.len() } else { 1 })
    }

    /// Whether it is named by a folder or a list, and so stays the same recording when that gains or loses files.
    pub fn is_collection(&self) -> bool {
        self.files.iter().all(|file| file.path != self.path)
    }

    /// Its name without the extension, made safe for use in a file name.
    pub fn stem(&self) -> String {
        let stem = crate::base::new_file::name_part(&self.path.file_stem().unwrap_or_default().to_string_lossy());
        if stem.is_empty() { "recording".to_owned() } else { stem }
    }

    pub fn files(&self) -> &[AudioFile] {
        &self.files
    }

    /// Where a file lies on the timeline.
    pub fn span_of_file(&self, file: usize) -> Span {
        Span::new(0.0, self.files[file].duration_secs()).shifted(self.file_starts_secs()[file])
    }

    /// A file's path within the folder that was opened, or else within one that holds them all. No two are the same.
    pub fn name_of_file(&self, file: usize) -> String {
        let path = &self.files[file].path;
        let folder = if self.folder.starts_with(&self.path) { &self.path } else { &self.folder };
        path.strip_prefix(folder).unwrap_or(path).to_string_lossy().replace('\\', "/")
    }

    pub fn file_starts_secs(&self) -> &[f64] {
        &self.file_starts_secs
    }

    pub fn rate_hz_at(&self, secs: f64) -> u32 {
        self.runs[self.run_index_at(secs)].format.rate_hz
    }

    pub fn runs(&self) -> &[Run] {
        &self.runs
    }

    /// The places, in order, where the clock jumps or the format changes. No segment crosses one.
    pub fn breaks_secs(&self) -> &[f64] {
        &self.breaks_secs
    }

    pub fn duration_secs(&self) -> f64 {
        self.runs.last().map_or(0.0, |run| run.span.end_secs)
    }

    pub fn span(&self) -> Span {
        Span::new(0.0, self.duration_secs())
    }

    /// Half the highest sample rate.
    pub fn top_hz(&self) -> f64 {
        f64::from(self.runs.iter().map(|run| run.format.rate_hz).max().unwrap_or_default()) / 2.0
    }

    pub fn max_channels(&self) -> usize {
        self.runs.iter().map(|run| run.format.channels).max().unwrap_or_default()
    }

    pub fn check_channels(&self, channels: &super::ChannelChoice) -> Result<()> {
        let Some(missing) = channels.highest().filter(|&channel| channel >= self.max_channels()) else {
            return Ok(());
        };
        let has = text::count(self.max_channels(), "channel");
        Err(Error::file(&self.path, format!("it has {has}, so there is no channel {}", missing + 1)))
    }

    /// The date on which it starts, as `YYYY-MM-DD`. Empty if that is not known.
    pub fn date_text(&self) -> String {
        self.clock_at(0.0).and_then(Clock::date).map(|date| date.to_string()).unwrap_or_default()
    }

    /// The index of the run that holds `secs`, or of the nearest.
    pub fn run_index_at(&self, secs: f64) -> usize {
        self.runs.partition_point(|run| run.span.start_secs <= secs).saturating_sub(1)
    }

    pub fn anchor_at(&self, secs: f64) -> Anchor {
        let run = &self.runs[self.run_index_at(secs)];
        run.anchor_at(run.frame_at(secs))
    }

    /// The file that `secs` lies in, or the last, and how many seconds into it.
    pub fn place_of(&self, secs: f64) -> (usize, f64) {
        let file = self.anchor_at(secs).file;
        (file, (secs - self.file_starts_secs[file]).max(0.0))
    }

    /// Whether any file says when it was made.
    pub fn has_clock(&self) -> bool {
        self.files.iter().any(|file| file.contents.clock.is_some())
    }

    pub fn clock_at(&self, secs: f64) -> Option<Clock> {
        let anchor = self.anchor_at(secs);
        self.files[anchor.file].clock_at(anchor.frame)
    }

    /// How far the clock jumps at one of the breaks. `None` if it does not, or is not known.
    pub fn gap_secs_at(&self, break_secs: f64) -> Option<f64> {
        let step_secs = 0.001;
        let before = self.clock_at(break_secs - step_secs)?.after(step_secs);
        let after = self.clock_at(break_secs)?;
        let is_within_a_file = self.anchor_at(break_secs).frame > 0;
        (is_within_a_file || !after.continues(before)).then(|| after.secs_since(before))
    }

    /// The stretches that are left between the breaks and `holes`.
    pub fn unbroken_spans(&self, holes: impl IntoIterator<Item = Span>) -> Vec<Span> {
        self.span().without(self.breaks_secs().iter().map(|&secs| Span::new(secs, secs)).chain(holes))
    }

    /// The stretch from one break to the next that holds `secs`.
    pub fn unbroken_span_at(&self, secs: f64) -> Span {
        let next = self.breaks_secs.partition_point(|&at| at <= secs);
        let start_secs = next.checked_sub(1).map_or(0.0, |last| self.breaks_secs[last]);
        Span::new(start_secs, self.breaks_secs.get(next).copied().unwrap_or(self.duration_secs()))
    }

    /// `span` with padding before and after, as far as the sound runs on.
    pub fn padded(&self, span: Span, [before_secs, after_secs]: [f64; 2]) -> Span {
        // An edge that rounding left just over a break must not pull in the other side.
        let inner = span.padded(-(span.length_secs() / 2.0).min(1e-6));
        let bounds = Span::new(
            self.unbroken_span_at(inner.start_secs).start_secs,
            self.unbroken_span_at(inner.end_secs).end_secs,
        );
        Span::new(span.start_secs - before_secs, span.end_secs + after_secs).within(bounds)
    }

    /// Each run that `span` touches, with the frames of it that `span` covers.
    pub fn frames_in(&self, span: Span) -> impl Iterator<Item = (usize, Range<u64>)> {
        let runs = self.run_index_at(span.start_secs)..=self.run_index_at(span.end_secs);
        runs.map(move |index| {
            (index, self.runs[index].frame_at(span.start_secs)..self.runs[index].frame_at(span.end_secs))
        })
        .filter(|(_, frames)| !frames.is_empty())
    }

    /// The warnings from probing the files, each with its file's path.
    pub fn warnings(&self) -> impl Iterator<Item = Error> {
        self.files.iter().flat_map(|file| file.contents.warnings.iter().map(|warning| Error::file(&file.path, warning)))
    }
}

/// Whether `later` has the same rate and channel count as `earlier`, and starts when that ends.
fn is_continuation(earlier: &AudioFile, later: &AudioFile) -> bool {
    let shape = |file: &AudioFile| (file.contents.format.rate_hz, file.contents.format.channels);
    let is_on_time = match (later.contents.clock, earlier.clock_at(earlier.contents.frames)) {
        (Some(start), Some(end)) => start.continues(end),
        // One recorder dates all its files or none.
        (start, end) => start.is_none() && end.is_none(),
    };
    shape(earlier) == shape(later) && is_on_time
}
