//! The part of a recording that a filter asks about.
//!
//! A condition on the file or on the time of a segment leaves out some of the recording. One on its label or its score
//! leaves out none: an hour with no such segment was still recorded.

use super::{Condition, Field, Files};
use crate::audio_formats::SECS_PER_DAY;
use crate::base::Span;
use crate::project::Segment;
use crate::recording::Recording;

/// An imported column that has one of these in its name says where a row's audio is.
const WORDS_FOR_A_PATH: [&str; 4] = ["file", "path", "folder", "dir"];

/// The stretches in which a segment could start and meet all `conditions`, in order. None crosses the end of a file.
pub(super) fn spans_within(conditions: &[Condition], segments: &[Segment], recording: &Recording) -> Vec<Span> {
    let file_starts = recording.file_starts_secs().iter().map(|&secs| Span::new(secs, secs));
    narrowed(recording.unbroken_spans(file_starts), conditions, segments, recording)
}

fn narrowed(mut spans: Vec<Span>, conditions: &[Condition], segments: &[Segment], recording: &Recording) -> Vec<Span> {
    let middle_of = |span: &Span| Segment::new(Span::new(span.middle_secs(), span.middle_secs()));
    for condition in conditions {
        match condition {
            Condition::InFiles(files) => spans.retain(|span| files.hold(&middle_of(span))),
            Condition::Number(reader, operator, limit_secs)
                if matches!(reader.field, Field::Time | Field::TimeInFile | Field::Clock)
                    && operator.starts_with(['<', '>']) =>
            {
                let parts = spans.into_iter().flat_map(|span| match reader.number(0, &middle_of(&span)) {
                    Some(middle_secs) => split_at_limit(span, middle_secs, *limit_secs, reader.field == Field::Clock),
                    None => Vec::new(),
                });
                spans = parts.filter(|part| condition.holds(0, &middle_of(part))).collect();
            }
            Condition::Any(alternatives) => {
                let each = alternatives.iter().flat_map(|all| narrowed(spans.clone(), all, segments, recording));
                let mut parts = Vec::from_iter(each);
                parts.sort_by(|a, b| a.start_secs.total_cmp(&b.start_secs));
                // Parts that only touch stay apart, since a file may end between them.
                parts.dedup_by(|later, earlier| {
                    let overlaps = later.start_secs < earlier.end_secs - 1e-6;
                    earlier.end_secs = if overlaps { earlier.end_secs.max(later.end_secs) } else { earlier.end_secs };
                    overlaps
                });
                spans = parts;
            }
            Condition::Date(..) => {
                let days = spans.into_iter().flat_map(|span| match recording.clock_at(span.middle_secs()) {
                    Some(clock) => split_at_limit(span, clock.secs_since_midnight(), 0.0, true),
                    None => vec![span],
                });
                spans = days.filter(|day| condition.holds(0, &middle_of(day))).collect();
            }
            _ if let Some(files) = files_named_by(condition, segments, recording) => {
                spans.retain(|span| files.hold(&middle_of(span)));
            }
            _ => {}
        }
    }
    spans
}

/// Splits `span` where a time that reads `middle_secs` in its middle passes `limit_secs`. A time of day does that on
/// every day, and also jumps at midnight.
fn split_at_limit(span: Span, middle_secs: f64, limit_secs: f64, is_time_of_day: bool) -> Vec<Span> {
    let zero_secs = span.middle_secs() - middle_secs;
    let days = if is_time_of_day { (span.length_secs() / SECS_PER_DAY).ceil() as i32 } else { 0 };
    let zeros_secs = (-days..=days).map(|day| zero_secs + f64::from(day) * SECS_PER_DAY);
    let mut parts =
        span.without(zeros_secs.flat_map(|secs| [secs, secs + limit_secs]).map(|secs| Span::new(secs, secs)));
    // A limit that lies on a file's end leaves a sliver of rounding.
    parts.retain(|part| part.length_secs() > 1e-4);
    parts
}

/// The files that a word such as `site1` stands for. `None` if it is in no file's name, or if it also finds segments in
/// other files, as `owl` does when one file is called `owl.wav`.
fn files_named_by<'a>(condition: &Condition, segments: &[Segment], recording: &'a Recording) -> Option<Files<'a>> {
    let word = match condition {
        Condition::Mentions(word, ..) => word,
        Condition::Text(reader, ":" | "=", word)
            if WORDS_FOR_A_PATH.iter().any(|part| reader.field.name().to_lowercase().contains(part)) =>
        {
            word
        }
        _ => return None,
    };
    let files = Files::named(recording, |name| name.contains(word));
    let is_found_elsewhere = |(index, segment)| !files.hold(segment) && condition.holds(index, segment);
    (!files.is_included.is_empty() && !(0..).zip(segments).any(is_found_elsewhere)).then_some(files)
}

#[cfg(test)]
mod tests {
    use crate::base::Span;
    use crate::project::{Annotation, Measures, Query, Segment};
    use crate::testing::{Saved, Scene};

    #[test]
    fn only_conditions_on_files_and_times_leave_out_recorded_time() {
        let scene = Scene::silence(8000, 20.0);
        let saved = Saved::joined(&[("owl wood/20260501_235950.wav", &scene), ("pond/20260503_050000.wav", &scene)]);
        let segment = |secs: f64, folder: &str| {
            let annotation = Annotation::default().with_cells(vec![folder.to_owned()]);
            Segment::new(Span::new(secs, secs + 1.0)).with_annotation(annotation).with_label("owl")
        };
        let segments = [segment(2.0, "owl wood"), segment(25.0, "pond")];
        let table = (&["Folder".to_owned()][..], &Measures::default(), &*saved.recording);
        let all = [[0.0, 20.0], [20.0, 40.0]];
        for (filter, expected) in [
            ("", &all[..]),
            ("kept, length > 2, label = fox", &all),
            ("owl", &all),
            ("wood", &[[0.0, 20.0]]),
            ("file: pond", &[[20.0, 40.0]]),
            ("folder = pond", &[[20.0, 40.0]]),
            ("file: marsh", &[]),
            ("time > 15 and time <= 30", &[[15.0, 20.0], [20.0, 30.0]]),
            ("time in file < 5", &[[0.0, 5.0], [20.0, 25.0]]),
            ("clock < 5:00:08", &[[10.0, 20.0], [20.0, 28.0]]),
            ("date = 2026-05-02", &[[10.0, 20.0]]),
            ("date > 2026-05-01 and date <= 2026-05", &[[10.0, 20.0], [20.0, 40.0]]),
            ("date: 2025", &[]),
            ("date = 2026-05-02 to 2026-05-03", &[[10.0, 20.0], [20.0, 40.0]]),
            ("2026-04..2026-05-01", &[[0.0, 10.0]]),
            ("site = pond", &[[20.0, 40.0]]),
            ("site = pond or Owl wood", &all),
            ("site = pond or time < 5 and kept or time < 3", &[[0.0, 5.0], [20.0, 40.0]]),
            ("site = pond or label = fox", &all),
            ("clock = 23:59:55 to 0:00:05", &[[5.0, 10.0], [10.0, 15.0]]),
            ("clock >= 5, file: wood", &[[0.0, 10.0]]),
        ] {
            let query = Query { filter: filter.to_owned(), ..Query::default() };
            let spans = query.recorded_spans(&segments, table).unwrap();
            let rounded = spans.iter().map(|span| [span.start_secs, span.end_secs].map(f64::round));
            assert_eq!(Vec::from_iter(rounded), expected, "{filter}");
        }
    }
}
