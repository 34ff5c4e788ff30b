//! Markers inside WAV files. They are written only to a copy.

use std::io::Write;
use std::path::Path;
use std::sync::Arc;

use super::Labels;
use super::file::Row;
use crate::audio_formats::{AudioFile, Marker, WaveWriter, copy_with_markers, read_markers};
use crate::base::{AtPath, Cache, Error, Progress, Result, Span};
use crate::project::{Annotation, Segment, SegmentId};
use crate::recording::provenance::archival_provenance;
use crate::recording::{Reader, Recording};

fn segments_of(file: &AudioFile, warnings: &mut Vec<Error>) -> Result<Vec<Segment>> {
    let secs = |frames| file.contents.format.secs_from_frames(frames);
    let segment = |Marker { frames, text, note }| {
        let annotation = Annotation { label: text, note, ..Annotation::default() };
        Segment::new(Span::new(secs(frames.start), secs(frames.end)))
            .with_annotation(annotation)
            .with_doubt_from_label()
    };
    file.check_unchanged()?;
    let (markers, warning) = read_markers(&file.path).at(&file.path)?;
    warnings.extend(warning.map(|cause| Error::file(&file.path, cause)));
    Ok(markers.into_iter().map(segment).collect())
}

pub(super) fn read(path: &Path, warnings: &mut Vec<Error>) -> Result<Vec<Row>> {
    let file = AudioFile::open(path, &Cache::default(), &Progress::silent())?;
    let rows = Vec::from_iter(segments_of(&file, warnings)?.into_iter().map(|segment| Row::new(0, segment)));
    if rows.is_empty() { Err(Error::file(path, "it is a WAV file with no markers in it")) } else { Ok(rows) }
}

/// The markers that the recorder, or an editor, left in the recording's audio files.
pub fn embedded_markers(recording: &Recording, warnings: &mut Vec<Error>) -> Result<Labels> {
    let mut segments = Vec::new();
    for (file, &start_secs) in recording.files().iter().zip(recording.file_starts_secs()) {
        for segment in if file.contents.has_markers { segments_of(file, warnings)? } else { Vec::new() } {
            let id = SegmentId::of_mark(segments.len() as u64);
            segments.push(Segment { id, span: segment.span.shifted(start_secs), ..segment });
        }
    }
    segments.sort_by(Segment::order);
    Ok(Labels { columns: Vec::new(), segments })
}

/// Writes the whole recording as one WAV file, with a marker for each segment.
pub(super) fn write_copy(
    out: &mut dyn Write,
    path: &Path,
    recording: &Arc<Recording>,
    segments: &[Segment],
    progress: &Progress,
) -> Result<()> {
    let [(_, frames)] = &recording.gapless_frames_in(recording.span())[..] else {
        return Err(Error::file(
            &recording.path,
            "it has a gap in time or a change of format, so it cannot be one WAV file",
        ));
    };
    let format = recording.format_of(0, frames);
    let frame_at = |secs: f64| format.frames_from_secs(secs).min(frames.end);
    let marker = |segment: &Segment| Marker {
        frames: frame_at(segment.span.start_secs)..frame_at(segment.span.end_secs),
        text: segment.one_text(),
        note: segment.annotation().note.clone(),
    };
    let markers: Vec<Marker> = segments.iter().map(marker).collect();
    if let [only] = recording.files()
        && copy_with_markers(only, &markers, out, path, progress)?
    {
        return Ok(());
    }
    let provenance = archival_provenance(recording, 0, 0);
    let mut writer = WaveWriter::with_markers(out, format, frames.end, Some(&provenance), &markers).at(path)?;
    let mut samples_done = 0;
    Reader::<f64>::new(Arc::clone(recording)).for_each_block(0, frames.clone(), |block| {
        samples_done += block.len();
        progress.report((samples_done / format.channels) as f64, frames.end as f64)?;
        writer.write(block).at(path)
    })?;
    writer.finish().at(path)
}
