//! Puts a label file's rows on a recording's timeline. Rows that name their audio file go to that file.

use std::collections::{BTreeMap, HashMap};
use std::path::Path;

use super::file::{LabelFile, Row};
use crate::audio::Recording;
use crate::base::{Error, Result, Span, text};
use crate::exchange::label_set::Labels;
use crate::project::{Segment, SegmentId};

/// Tables round their times, and BirdNET adds up its files' lengths roughly.
const ROUNDING_SECS: f64 = 0.02;

impl LabelFile {
    /// Puts the rows on the timeline of `recording`. Also gives all the warnings, those from reading included.
    pub fn on(&self, recording: &Recording) -> Result<(Labels, Vec<Error>)> {
        let mut by_file = BTreeMap::<&str, Vec<(u64, &Row)>>::new();
        (0..).zip(&self.rows).for_each(|(number, row)| by_file.entry(&row.file).or_default().push((number, row)));
        let names = FilesByStem::of(recording);
        let mut causes = Vec::new();
        let mut segments = Vec::new();
        let named: Vec<&str> = by_file.keys().copied().filter(|name| !name.is_empty()).collect();
        let file_of_name = names.match_names(&named).map_err(|cause| Error::file(&self.path, cause))?;
        if let (true, [first, ..]) = (file_of_name.is_empty(), &named[..]) {
            let first = text::first_of(Path::new(file_name(first)), named.len());
            let recording_name = recording.name();
            if named.len() > 1 {
                return Err(Error::file(
                    &self.path,
                    format!("its rows are for {first}, and none is for {recording_name}"),
                ));
            }
            causes
                .push(format!("it was made for {first}, not for {recording_name}; its times were taken as they stand"));
        }
        let mut for_other_files = Vec::new();
        for (name, rows) in &by_file {
            let (shift_secs, end_secs) = match file_of_name.get(name) {
                Some(&file) => {
                    let place = recording.span_of_file(file);
                    (shift_secs(rows, place, named.len() > 1, &mut causes), place.end_secs)
                }
                None if file_of_name.is_empty() || name.is_empty() => (0.0, recording.duration_secs()),
                None => {
                    for_other_files.push((name, rows.len()));
                    continue;
                }
            };
            segments.extend(rows.iter().map(|&(number, row)| Segment {
                id: SegmentId::of_mark(number),
                ..placed(&row.segment, shift_secs, end_secs, recording.top_hz())
            }));
        }
        if let [(first, _), ..] = for_other_files[..] {
            let rows = text::count(for_other_files.iter().map(|(_, count)| count).sum(), "row");
            causes.push(format!(
                "left out: {rows} for {first}{}",
                if for_other_files.len() > 1 { " and other files" } else { "" }
            ));
        }
        causes.extend(self.rows.is_empty().then(|| "there are no labels in it".to_owned()));
        segments.sort_by(Segment::order);
        // Labels past the end most likely belong to another recording.
        let late = segments.iter().filter(|label| label.span.end_secs > recording.duration_secs() + 0.001).count();
        let late = (late > 0)
            .then(|| Error::file(&recording.path, format!("it ends before the end of {}", text::count(late, "label"))));
        let warnings = self.warnings.iter().cloned().chain(causes.iter().map(|cause| Error::file(&self.path, cause)));
        Ok((Labels { columns: self.columns.clone(), segments }, warnings.chain(late).collect()))
    }
}

fn placed(segment: &Segment, shift_secs: f64, file_end_secs: f64, top_hz: f64) -> Segment {
    let Span { start_secs, end_secs } = segment.span.shifted(shift_secs);
    let start_secs = start_secs.max(0.0);
    let span = Span::new(start_secs, if end_secs.is_finite() { end_secs } else { file_end_secs }.max(start_secs));
    // Raven needs both frequencies, so in its tables the whole range stands for no band.
    let is_whole = segment.band_hz == [Some(0.0), Some(top_hz as f32)];
    Segment { span, band_hz: if is_whole { [None; 2] } else { segment.band_hz }, ..segment.clone() }
}

/// The seconds to add to the times of one file's rows, to take them from the table's time to the recording's.
///
/// All the rows move together, so that a start which was corrected in a spreadsheet counts though its offset was not.
/// Warnings are added to `causes`.
fn shift_secs(rows: &[(u64, &Row)], file: Span, has_other_files: bool, causes: &mut Vec<String>) -> f64 {
    let file_start_secs = file.start_secs;
    let first = rows[0].1;
    let name = file_name(&rows[0].1.file);
    if first.has_running_times && first.offset_secs.is_none() {
        if rows.iter().all(|(_, row)| file.padded(ROUNDING_SECS).contains(row.segment.span.start_secs))
            && file_start_secs > 0.0
        {
            return 0.0;
        }
        let cause =
            format!("line {}: it has no File Offset, so its times were counted from the start of {name}", first.line);
        causes.extend(has_other_files.then_some(cause));
    }
    let mut origins: Vec<f64> = rows.iter().filter_map(|(_, row)| row.origin_secs()).collect();
    origins.sort_by(f64::total_cmp);
    let Some(&middle_secs) = origins.get(origins.len() / 2) else { return file_start_secs };
    let agrees = |a: f64, b: f64| (a - b).abs() <= ROUNDING_SECS;
    let origin_secs = [file_start_secs, 0.0]
        .into_iter()
        .find(|&likely| origins.iter().any(|&origin| agrees(origin, likely)))
        .unwrap_or(middle_secs);
    let disagreeing = rows.iter().find(|(_, row)| row.origin_secs().is_some_and(|secs| !agrees(secs, origin_secs)));
    if let Some((_, row)) = disagreeing {
        causes.push(format!("line {}: its start and its offset in {name} disagree; the start was taken", row.line));
    } else if origin_secs != file_start_secs && origin_secs != 0.0 {
        causes.push(format!("line {}: the rows for {name} were placed by their offset in that file", first.line));
    }
    file_start_secs - origin_secs
}

fn file_name(path: &str) -> &str {
    path.rsplit(['/', '\\']).next().unwrap_or(path)
}

/// Splits a path from any system into lower-case parts: the stem, the extension, and then the folders from the
/// innermost out.
fn parts(path: &str) -> Vec<String> {
    let mut parts: Vec<String> = path.to_lowercase().rsplit(['/', '\\']).map(str::to_owned).collect();
    let (stem, extension) = parts[0].rsplit_once('.').unwrap_or((&parts[0], ""));
    parts.splice(..1, [stem.to_owned(), extension.to_owned()]);
    parts
}

/// The recording's files by their stems, since a table outlives a move or a conversion of its audio.
struct FilesByStem(HashMap<String, Vec<(usize, Vec<String>)>>);

impl FilesByStem {
    fn of(recording: &Recording) -> Self {
        let mut names = Self(HashMap::new());
        for (index, file) in recording.files().iter().enumerate() {
            let parts = parts(&std::path::absolute(&file.path).unwrap_or(file.path.clone()).to_string_lossy());
            names.0.entry(parts[0].clone()).or_default().push((index, parts));
        }
        names
    }

    /// The index of the file that each name stands for. Two recorders give the same file names, so the folders decide.
    fn match_names<'a>(&self, named: &[&'a str]) -> Result<HashMap<&'a str, usize>, String> {
        let mut claims = BTreeMap::<usize, Vec<((usize, bool), &str)>>::new();
        for &name in named {
            let wanted = parts(name);
            let match_score = |(file, file_parts): &(usize, Vec<String>)| {
                let folders = file_parts[2..].iter().zip(&wanted[2..]).take_while(|(a, b)| a == b).count();
                ((folders, file_parts[1] == wanted[1]), *file)
            };
            let files = self.0.get(&wanted[0]).into_iter().flatten().map(match_score).collect();
            let found = best(files).map_err(|_| format!("{name} could be more than one of the recording's files"))?;
            if let Some((score, file)) = found {
                claims.entry(file).or_default().push((score, name));
            }
        }
        let mut file_of_name = HashMap::new();
        for (file, claims) in claims {
            let found = best(claims).map_err(|[a, b]| format!("either {a} or {b} could be the file that is open"))?;
            file_of_name.extend(found.map(|(_, name)| (name, file)));
        }
        Ok(file_of_name)
    }
}

/// The item with the highest score, or as an error the two that tie for it.
fn best<S: Ord + Copy, T: Copy>(mut scored: Vec<(S, T)>) -> Result<Option<(S, T)>, [T; 2]> {
    scored.sort_by_key(|&(score, _)| score);
    match scored[..] {
        [.., (a, first), (b, second)] if a == b => Err([first, second]),
        _ => Ok(scored.pop()),
    }
}
