//! Puts a label file's rows on a recording's timeline. A row goes to the file that it or its table names, or nowhere.

use std::collections::BTreeMap;
use std::path::Path;

use super::by_clock::DatedFiles;
use super::file::{LabelFile, Row};
use super::matching::{FilesByStem, file_name};
use super::timescale::Timescale;
use super::warnings::Warnings;
use crate::audio_formats::clock_from_path;
use crate::base::{Error, Result, Span, text};
use crate::project::{Segment, SegmentId};
use crate::recording::Recording;

/// Tables round their times, and BirdNET adds up its files' lengths roughly.
const ROUNDING_SECS: f64 = 0.02;

/// What is known of a recording before any of its label files is looked at.
pub struct Placer<'a> {
    recording: &'a Recording,
    files: FilesByStem,
    /// The timeline's file for each of `files`.
    takes: Vec<usize>,
    true_time: Timescale<'a>,
    pub header_time: Timescale<'a>,
    dated_files: DatedFiles<'a>,
}

/// A label file's rows on the timeline. Their ids count the file's rows.
pub struct Placed {
    pub segments: Vec<Segment>,
    /// Whether the rows or the file's name say which audio they are for.
    pub names_audio: bool,
}

/// Some rows of a label file, each with its number.
type Rows<'a> = Vec<(u64, &'a Row)>;

impl<'a> Placer<'a> {
    pub fn new(recording: &'a Recording) -> Self {
        Self {
            recording,
            files: FilesByStem::of(recording.files_on_disk().map(|(_, file)| file.path.as_path())),
            takes: recording.files_on_disk().map(|(take, _)| take).collect(),
            true_time: Timescale::true_time(recording),
            header_time: Timescale::of_headers(recording),
            dated_files: DatedFiles::of(recording),
        }
    }

    /// Fails if all the rows are for other audio. With `is_alone`, the user chose this one label file for the recording,
    /// so a name that is not known may be one that the audio used to have.
    pub fn place(&self, labels: &LabelFile, is_alone: bool, warnings: &mut Warnings) -> Result<Placed> {
        let scale = if labels.goes_by_header_rate { &self.header_time } else { &self.true_time };
        let in_rows =
            labels.names_of_audio(|name| self.files.has_stem_of(name), |name| self.files.has_stem_shaped_like(name));
        let in_file_name = in_rows.iter().all(|name| name.is_empty()).then(|| self.audio_in_name_of(labels)).flatten();
        let mut by_name = BTreeMap::<&str, Rows>::new();
        for ((number, row), name) in (0..).zip(&labels.rows).zip(in_rows.iter().copied()) {
            by_name.entry(in_file_name.as_deref().unwrap_or(name)).or_default().push((number, row));
        }
        let names: Vec<&str> = by_name.keys().copied().filter(|name| !name.is_empty()).collect();
        let file_of_name =
            self.files.match_names(&names, &labels.path).map_err(|cause| Error::file(&labels.path, cause))?;
        if file_of_name.is_empty() && !names.is_empty() {
            self.check_unknown_names(&names, labels, is_alone, warnings)?;
        }
        let file_named = |name: &str| file_of_name.get(name).map(|&on_disk| self.takes[on_disk]);
        let file_of_row = |index: usize| file_named(in_file_name.as_deref().unwrap_or(in_rows[index]));
        // Where some rows name open files, the others are for other recorders, whatever their clock says.
        let is_for_other_file = |index: usize| !file_of_name.is_empty() && file_of_row(index).is_none();
        if let Some(segments) = self.dated_files.place(labels, file_of_row, is_for_other_file, warnings)? {
            return Ok(Placed { segments, names_audio: !names.is_empty() });
        }
        if names.is_empty() {
            self.check_is_for_one_file(labels, scale)?;
        }
        let mut segments = Vec::new();
        let mut for_other_files = Vec::new();
        for (name, rows) in &by_name {
            match file_named(name) {
                Some(file) => {
                    let is_named_by_table = in_file_name.is_some();
                    let in_file = InFile { labels, scale, file, name: file_name(name), is_named_by_table };
                    segments.extend(in_file.place(rows, names.len() > 1, warnings));
                }
                None if file_of_name.is_empty()
                    || (name.is_empty() && names.len() == 1 && self.recording.files().len() == 1) =>
                {
                    let end_secs = scale.span_of_file(self.recording.files().len() - 1).end_secs;
                    let top_hz = scale.top_hz();
                    segments.extend(rows.iter().map(|&(number, row)| placed(number, row, 0.0, end_secs, top_hz)));
                }
                None => for_other_files.push((if name.is_empty() { "no file" } else { name }, rows.len())),
            }
        }
        if let [(first, _), ..] = for_other_files[..] {
            let rows = text::count(for_other_files.iter().map(|(_, count)| count).sum(), "row");
            let others = if for_other_files.len() > 1 { " and other files" } else { "" };
            warnings.about(&labels.path, format!("left out: {rows} for {first}{others}"));
        }
        let names_audio = !names.is_empty() || in_file_name.is_some();
        Ok(Placed { segments: segments.into_iter().map(|segment| scale.to_true(segment)).collect(), names_audio })
    }

    /// Fails for BirdNET's Audacity labels of several files in one. Each row counts from the start of its own file, and
    /// nothing tells which that is, since a file without detections leaves no trace.
    fn check_is_for_one_file(&self, labels: &LabelFile, scale: &Timescale) -> Result<()> {
        if !labels.counts_in_each_file {
            return Ok(());
        }
        let file_count = self.recording.files().len();
        let longest_secs = (0..file_count).map(|file| scale.span_of_file(file).length_secs()).fold(0.0, f64::max);
        let starts = Vec::from_iter(labels.rows.iter().map(|row| row.segment.span.start_secs));
        let is_combined = if file_count > 1 {
            starts.iter().all(|&secs| secs < longest_secs)
        } else {
            !starts.is_sorted() && text::file_name(&labels.path).to_lowercase().contains("audacitylabels")
        };
        if is_combined {
            let cause =
                "it does not say which file each of BirdNET's detections is in; import its CSV or Raven table instead";
            return Err(Error::file(&labels.path, cause));
        }
        Ok(())
    }

    /// The audio file that the label file is named after, unless that is the whole recording.
    fn audio_in_name_of(&self, labels: &LabelFile) -> Option<String> {
        // That is how Earmark names the labels that it exports, whose times are the timeline's.
        let is_of_whole = text::file_name(&labels.path).starts_with(&format!("{}.", self.recording.stem()));
        let known = self.files.stem_in_name_of(&labels.path);
        let is_recordings_name =
            known.as_ref().is_none_or(|name| name.starts_with(&format!("{}.", self.recording.stem().to_lowercase())));
        let is_per_file =
            [".birdnet.", ".data"].iter().any(|ending| text::file_name(&labels.path).to_lowercase().contains(ending));
        if is_of_whole && is_recordings_name && !is_per_file && self.recording.files().len() > 1 {
            return None;
        }
        known.or_else(|| self.files.other_stem_in_name_of(&labels.path))
    }

    /// Fails unless rows for `names`, none of which is in the recording, may be taken for it all the same.
    fn check_unknown_names(
        &self,
        names: &[&str],
        labels: &LabelFile,
        is_alone: bool,
        warnings: &mut Warnings,
    ) -> Result<()> {
        let recording = self.recording;
        let name = file_name(names[0]);
        if names.len() == 1 && recording.is_collection() && name == text::file_name(&recording.path) {
            return Ok(());
        }
        let [named_start, start] =
            [Path::new(&format!("{name}.wav")), &recording.files()[0].path].map(|path| clock_from_path(path, 0.0));
        let is_from_another_time =
            named_start.zip(start).is_some_and(|(named_start, start)| !named_start.is_about(start));
        let is_namesake = self.files.is_namesake(names[0], &labels.path);
        let first = text::first_of(Path::new(name), names.len());
        if is_alone && names.len() == 1 && recording.files().len() == 1 && !is_from_another_time && !is_namesake {
            warnings.about(
                &labels.path,
                format!("it was made for {first}, not for {}; its times were taken as they stand", recording.name()),
            );
            return Ok(());
        }
        let first = if is_namesake { names[0] } else { &first };
        Err(Error::file(&labels.path, format!("its rows are for {first}, and none is for {}", recording.name())))
    }
}

/// One of the recording's files, as a label file knows it.
struct InFile<'a> {
    labels: &'a LabelFile,
    scale: &'a Timescale<'a>,
    file: usize,
    name: &'a str,
    is_named_by_table: bool,
}

impl InFile<'_> {
    /// The rows on the timeline of `scale`. None of them starts in the next file, or runs on across a break into it.
    fn place(&self, rows: &Rows, has_other_files: bool, warnings: &mut Warnings) -> Vec<Segment> {
        let Self { labels, scale, file, name, .. } = *self;
        let span = scale.span_of_file(file);
        let top_hz = scale.top_hz();
        let shift_secs =
            if self.is_named_by_table { span.start_secs } else { self.shift_secs(rows, has_other_files, warnings) };
        let is_last = file + 1 == scale.recording.files().len();
        let mut segments = Vec::new();
        for &(number, row) in rows {
            let mut segment = placed(number, row, shift_secs, span.end_secs, top_hz);
            let line = row.line;
            let is_past = row.offset_secs.unwrap_or(segment.span.start_secs - span.start_secs) >= span.length_secs();
            if is_last || segment.span.end_secs < span.end_secs {
                // Rows past the end of the last file are on no other, and are counted later.
            } else if is_past && self.is_named_by_table && row.has_running_times {
                // Raven names the table of a sequence of files after the first.
                warnings.about(
                    &labels.path,
                    format!("line {line}: it is past the end of {name}, and was taken to run on into the next files"),
                );
            } else if is_past {
                warnings
                    .about(&labels.path, format!("line {line}: it starts after the end of {name}, and was left out"));
                continue;
            } else if !row.may_cross_files && !scale.recording.joint_before(file + 1).carries_on() {
                if segment.span.end_secs > span.end_secs + ROUNDING_SECS {
                    warnings
                        .about(&labels.path, format!("line {line}: it runs past the end of {name}, and was cut there"));
                }
                segment.span.end_secs = span.end_secs.max(segment.span.start_secs);
            }
            segments.push(segment);
        }
        segments
    }

    /// The seconds to add to the times of the rows, to take them from the table's time to the timeline's.
    ///
    /// All the rows move together, so that a start which was corrected in a spreadsheet counts though its offset was not.
    fn shift_secs(&self, rows: &Rows, has_other_files: bool, warnings: &mut Warnings) -> f64 {
        let Self { labels, name, .. } = *self;
        let file = self.scale.span_of_file(self.file);
        let first = rows[0].1;
        if first.has_running_times && first.offset_secs.is_none() {
            if rows.iter().all(|(_, row)| file.padded(ROUNDING_SECS).contains(row.segment.span.start_secs))
                && file.start_secs > 0.0
            {
                return 0.0;
            }
            if has_other_files {
                let cause = format!(
                    "line {}: it has no File Offset, so its times were counted from the start of {name}",
                    first.line
                );
                warnings.about(&labels.path, cause);
            }
        }
        let mut origins: Vec<f64> = rows.iter().filter_map(|(_, row)| row.origin_secs()).collect();
        origins.sort_by(f64::total_cmp);
        let Some(&middle_secs) = origins.get(origins.len() / 2) else { return file.start_secs };
        let agrees = |a: f64, b: f64| (a - b).abs() <= ROUNDING_SECS;
        let origin_secs = [file.start_secs, 0.0]
            .into_iter()
            .find(|&likely| origins.iter().any(|&origin| agrees(origin, likely)))
            .unwrap_or(middle_secs);
        let disagreeing = rows.iter().find(|(_, row)| row.origin_secs().is_some_and(|secs| !agrees(secs, origin_secs)));
        if let Some((_, row)) = disagreeing {
            warnings.about(
                &labels.path,
                format!("line {}: its start and its offset in {name} disagree; the start was taken", row.line),
            );
        } else if origin_secs != file.start_secs && origin_secs != 0.0 {
            warnings.about(
                &labels.path,
                format!("line {}: the rows for {name} were placed by their offset in that file", first.line),
            );
        }
        file.start_secs - origin_secs
    }
}

fn placed(number: u64, Row { segment, .. }: &Row, shift_secs: f64, file_end_secs: f64, top_hz: f64) -> Segment {
    let Span { start_secs, end_secs } = segment.span.shifted(shift_secs);
    let start_secs = start_secs.max(0.0);
    let span = Span::new(start_secs, if end_secs.is_finite() { end_secs } else { file_end_secs }.max(start_secs));
    // Raven needs both frequencies, so in its tables the whole range stands for no band.
    let is_whole = segment.band_hz == [Some(0.0), Some(top_hz as f32)];
    let band_hz = if is_whole { [None; 2] } else { segment.band_hz };
    Segment { id: SegmentId::of_mark(number), span, band_hz, ..segment.clone() }
}
