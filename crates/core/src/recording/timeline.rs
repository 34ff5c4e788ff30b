//! One file, or many as one timeline. Files lie end to end; a gap in clock time takes no room.

use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::{Joint, Overrides, Site};
use crate::audio_formats::{AudioFile, Clock, Format};
use crate::base::{Error, Result, Span, text};

/// The longest recording that is opened. Detection has a separate limit, in hops, which is shorter at the usual hop.
const LONGEST_DAYS: f64 = 60.0;

#[derive(Debug)]
pub struct Recording {
    /// The file, folder or list of results that names the recording.
    pub path: PathBuf,
    files: Arc<[AudioFile]>,
    /// What the files themselves show of the joint before each but the first.
    evident_joints: Arc<[Joint]>,
    overrides: Overrides,
    /// When each file starts, with the user's corrections.
    starts: Vec<Option<Clock>>,
    sites: Vec<Site>,
    /// The zone of all the starts that have one.
    utc_offset_secs: Option<i32>,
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

impl Recording {
    pub fn of_file(file: AudioFile) -> Result<Self> {
        Self::new(&file.path.clone(), vec![file], Vec::new())
    }

    /// `joints` has the one before each file but the first.
    pub(super) fn new(path: &Path, files: Vec<AudioFile>, joints: Vec<Joint>) -> Result<Self> {
        let recording = Self::laid_out(path, files.into(), joints.into(), Overrides::default());
        let days = recording.duration_secs() / crate::audio_formats::SECS_PER_DAY;
        if days > LONGEST_DAYS {
            return Err(Error::file(
                path,
                format!("it lasts {days:.0} days; Earmark opens at most {LONGEST_DAYS} at once"),
            ));
        }
        Ok(recording)
    }

    /// The same files at the same times, with other breaks and clocks. It reads nothing.
    pub fn with_overrides(&self, overrides: Overrides) -> Self {
        Self::laid_out(&self.path, Arc::clone(&self.files), Arc::clone(&self.evident_joints), overrides)
    }

    fn laid_out(path: &Path, files: Arc<[AudioFile]>, evident_joints: Arc<[Joint]>, overrides: Overrides) -> Self {
        let joints = Vec::from_iter((1..files.len()).map(|file| overruled(&evident_joints, &overrides, file)));
        let mut runs = Vec::<Run>::new();
        let mut file_starts_secs = Vec::new();
        let mut breaks_secs = Vec::new();
        for (index, file) in files.iter().enumerate() {
            let format = file.contents.format;
            let start_secs = runs.last().map_or(0.0, |run| run.span.end_secs);
            if index == 0 || !joints[index - 1].carries_on() {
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
        let sites = Vec::from_iter(files.iter().map(|file| overrides.sites.site_of(file, &folder)));
        let mut starts = overrides.clock.starts(&files, &joints);
        for (start, site) in starts.iter_mut().zip(&sites).filter(|(_, site)| site.shift_secs != 0.0) {
            *start = start.map(|start| start.after(site.shift_secs));
        }
        Self {
            path: path.to_owned(),
            folder,
            files,
            evident_joints,
            overrides,
            utc_offset_secs: starts.iter().flatten().find_map(|start| start.utc_offset_secs()),
            starts,
            sites,
            file_starts_secs,
            runs,
            breaks_secs,
        }
    }

    pub fn overrides(&self) -> &Overrides {
        &self.overrides
    }

    /// The joint between `file`, which is not the first, and the one before it.
    pub fn joint_before(&self, file: usize) -> Joint {
        overruled(&self.evident_joints, &self.overrides, file)
    }

    /// The overrides with the joint before `file` turned from a break into none, or the other way. `None` where the
    /// format changes, which is always a break.
    pub fn with_joint_toggled(&self, file: usize) -> Option<Overrides> {
        let mut overrides = self.overrides.clone();
        let wanted = !self.joint_before(file).carries_on();
        overrides.carries_on.remove(&file);
        if self.evident_joints[file - 1].carries_on() != wanted {
            overrides.carries_on.insert(file, wanted);
        }
        (self.joint_before(file) != Joint::FormatChanges).then_some(overrides)
    }

    /// The file, other than the first, whose start is nearest to `secs`. `None` if there is only one file.
    pub fn file_starting_near(&self, secs: f64) -> Option<usize> {
        let next = self.file_starts_secs.partition_point(|&start| start < secs);
        let distance = |file: &usize| (self.file_starts_secs[*file] - secs).abs();
        (next.saturating_sub(1).max(1)..(next.max(1) + 1).min(self.files.len()))
            .min_by(|a, b| distance(a).total_cmp(&distance(b)))
    }

    /// Every file on disk, each with the index of the file on the timeline that it is or is a track of. The files of
    /// the timeline come first, and then the further tracks.
    pub fn files_on_disk(&self) -> impl Iterator<Item = (usize, &AudioFile)> {
        let tracks = |skipped: usize, taken: usize| {
            let files = self.files.iter().enumerate();
            files.flat_map(move |(index, file)| {
                file.on_disk().iter().skip(skipped).take(taken).map(move |track| (index, track))
            })
        };
        tracks(0, 1).chain(tracks(1, usize::MAX))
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

    /// [`Self::name_of_file`] for what may be published. Files from two disks share only a folder far up, so their
    /// names would lead through the user's home folder or mounted drives, which are called after the user.
    pub fn public_name_of_file(&self, file: usize) -> String {
        let name = self.name_of_file(file);
        let user = dirs::home_dir().map(|home| text::file_name(&home)).unwrap_or_default();
        format!("/{name}").rsplit_once(&format!("/{user}/")).map_or(name.clone(), |(_, rest)| rest.to_owned())
    }

    /// Such as `0:12.3 in cows.mp3`. `None` if there is only one file, whose time is the timeline's.
    pub fn place_text(&self, secs: f64, decimals: u32) -> Option<String> {
        let (file, secs) = self.place_of(secs);
        (self.files.len() > 1).then(|| format!("{} in {}", text::time(secs, decimals), self.name_of_file(file)))
    }

    /// When the file that holds `secs` starts on the timeline.
    pub fn file_start_at(&self, secs: f64) -> f64 {
        self.file_starts_secs[self.place_of(secs).0]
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

    /// The places, in order, where the sound does not carry on. No detected segment crosses one.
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
        self.starts.iter().any(Option::is_some)
    }

    /// The zone that its times are given in, such as `UTC+1`, if any file states one.
    pub fn zone_name(&self) -> Option<String> {
        self.utc_offset_secs.map(crate::audio_formats::zone_name)
    }

    pub fn clock_at(&self, secs: f64) -> Option<Clock> {
        self.clock_in_file(self.anchor_at(secs))
    }

    pub fn site_of_file(&self, file: usize) -> &Site {
        &self.sites[file]
    }

    pub fn start_of_file(&self, file: usize) -> Option<Clock> {
        self.starts[file]
    }

    /// The clock at a frame of a file, counting the silences that the recorder left out.
    pub fn clock_in_file(&self, Anchor { file, frame }: Anchor) -> Option<Clock> {
        let contents = &self.files[file].contents;
        Some(self.starts[file]?.after(contents.format.secs_from_frames(contents.frames_elapsed_at(frame))))
    }

    /// What lies at `secs`, which is one of the breaks or the start of a file. `None` at the start of the recording.
    pub fn joint_at(&self, secs: f64) -> Option<Joint> {
        let Anchor { file, frame } = self.anchor_at(secs);
        let contents = &self.files[file].contents;
        let skipped_frames: u64 =
            contents.skips.iter().filter(|skip| skip.at_frame == frame).map(|skip| skip.frames).sum();
        match (file, frame, skipped_frames) {
            (1.., 0, 0) => Some(self.joint_before(file)),
            (.., 1..) => Some(Joint::ClockJumps(contents.format.secs_from_frames(skipped_frames))),
            _ => None,
        }
    }

    /// The stretches that are left between the breaks and `holes`.
    pub fn unbroken_spans(&self, holes: impl IntoIterator<Item = Span>) -> Vec<Span> {
        self.span().without(self.breaks_secs().iter().map(|&secs| Span::new(secs, secs)).chain(holes))
    }

    /// The first and last `secs` of each run, where the recorder was being handled.
    pub fn ends_of_runs(&self, secs: f64) -> impl Iterator<Item = Span> {
        self.runs.iter().flat_map(move |run| run.span.ends(secs))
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

    /// What [`Self::frames_in`] gives, but in one stretch across each break where no time is known to be missing and the
    /// format stays. The frames of such a stretch count from its first run, and reach past that run's end.
    pub fn gapless_frames_in(&self, span: Span) -> Vec<(usize, Range<u64>)> {
        let mut stretches = Vec::<(usize, Range<u64>)>::new();
        for (run, frames) in self.frames_in(span) {
            let is_apart =
                || matches!(self.joint_before(self.runs[run].files.start), Joint::FormatChanges | Joint::ClockJumps(_));
            match stretches.last_mut() {
                Some((_, earlier)) if !is_apart() => earlier.end += frames.end - frames.start,
                _ => stretches.push((run, frames)),
            }
        }
        stretches
    }

    /// The format of `frames` of a run, which may reach past its end, in the narrowest encoding that holds them exactly.
    pub fn format_of(&self, run: usize, frames: &Range<u64>) -> Format {
        let run = &self.runs[run];
        let files = &self.files[run.anchor_at(frames.start).file..=self.anchor_at(run.secs_at(frames.end - 1)).file];
        let encodings = files.iter().map(|file| file.contents.format.encoding);
        Format { encoding: encodings.reduce(|a, b| a.holding(b)).expect("it has a frame"), ..run.format }
    }

    /// The warnings from probing the files, each with its file's path.
    pub fn warnings(&self) -> impl Iterator<Item = Error> {
        let files = self.files_on_disk().map(|(_, file)| file);
        files.flat_map(|file| file.contents.warnings.iter().map(|warning| Error::file(&file.path, warning)))
    }
}

/// The joint before `file`, which is the user's choice if there is one that can be followed.
fn overruled(evident_joints: &[Joint], overrides: &Overrides, file: usize) -> Joint {
    match (evident_joints[file - 1], overrides.carries_on.get(&file)) {
        (Joint::FormatChanges, _) => Joint::FormatChanges,
        (evident, Some(true)) if !evident.carries_on() => Joint::JoinedByUser,
        (evident, Some(false)) if evident.carries_on() => Joint::BrokenByUser,
        (evident, _) => evident,
    }
}
