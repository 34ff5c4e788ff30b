//! An arrangement as a stereo WAV that never clips, and its cue list.

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::cell::escape_formula;
use super::report::rounded_secs;
use crate::audio::{Arrangement, Encoding, Format, Marker, Mixdown, Part, Provenance, WaveWriter};
use crate::base::new_file::{NewFile, free_stem, make_folder};
use crate::base::{AtPath, Progress, Result, text};

/// 1 dB under full scale, which leaves room for peaks between the samples.
const CEILING: f32 = 0.891;
const CUES_EXTENSION: &str = "cues.csv";

/// Writes the mix, turned down if its peak is over [`CEILING`], and gives that gain in dB. It mixes twice: first to
/// find the peak.
pub fn write_wav(
    (out, path): (&mut dyn Write, &Path),
    arrangement: &Arc<Arrangement>,
    progress: &Progress,
) -> Result<f32> {
    let format = Format { rate_hz: arrangement.rate_hz(), channels: 2, encoding: Encoding::I24 };
    let mix = |progress: Progress, use_block: &mut dyn FnMut(&[f32]) -> Result<()>| {
        let mut mixdown = Mixdown::new(arrangement, arrangement.span(), format.rate_hz.into());
        while !mixdown.frames.is_empty() {
            use_block(mixdown.next_block().as_flattened())?;
            mixdown.failure.take().map_or(Ok(()), Err)?;
            progress.report(mixdown.frames.start as f64, mixdown.frames.end as f64)?;
        }
        Ok(())
    };
    let mut peak = CEILING;
    mix(progress.part(0.0..0.5), &mut |block| {
        peak = block.iter().fold(peak, |peak, sample| peak.max(sample.abs()));
        Ok(())
    })?;
    let marker = |part: &Part| Marker {
        frames: format.frames_from_secs(part.at_secs)..format.frames_from_secs(part.end_secs()),
        text: if part.title.is_empty() { text::time(part.source.start_secs, 2) } else { part.title.clone() },
        note: String::new(),
    };
    let markers: Vec<Marker> = arrangement.foreground_parts().map(marker).collect();
    let gain = CEILING / peak;
    let provenance = Provenance::described_as("A mix");
    let mut writer = WaveWriter::with_markers(
        out,
        format,
        format.frames_from_secs(arrangement.length_secs),
        Some(&provenance),
        &markers,
    )
    .at(path)?;
    mix(progress.part(0.5..1.0), &mut |block| {
        writer.write(&block.iter().map(|sample| f64::from(sample * gain)).collect::<Vec<_>>()).at(path)
    })?;
    writer.finish().at(path).map(|()| 20.0 * gain.log10())
}

/// Writes the mix at `path` and its cue list beside it: both or neither. Fails if either name is taken. Gives the path
/// of the cue list.
pub fn write_with_cues(path: &Path, arrangement: &Arc<Arrangement>, progress: &Progress) -> Result<PathBuf> {
    let cues_path = path.with_extension(CUES_EXTENSION);
    let mut gain_db = 0.0;
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).map_or(Ok(()), make_folder)?;
    let sound = NewFile::write(path, |out| write_wav((out, path), arrangement, progress).map(|db| gain_db = db))?;
    NewFile::write(&cues_path, |out| write_cues(out, arrangement, gain_db).at(&cues_path))?.keep();
    sound.keep();
    Ok(cues_path)
}

/// Writes the mix and its cue list under the first free name in `folder`, and gives the path of the mix.
pub fn write_into(folder: &Path, stem: &str, arrangement: &Arc<Arrangement>, progress: &Progress) -> Result<PathBuf> {
    let path = folder.join(format!("{}.wav", free_stem(folder, stem, &["wav", CUES_EXTENSION])));
    write_with_cues(&path, arrangement, progress).map(|_| path)
}

/// Writes a CSV row for each part. The columns are named so that it can be read as a label file of the mix.
fn write_cues(out: &mut dyn Write, arrangement: &Arrangement, gain_db: f32) -> io::Result<()> {
    let mut csv = csv::Writer::from_writer(out);
    csv.write_record(["start", "end", "label", "role", "taken_from", "taken_at", "gain_db", "pan"])?;
    for part in &arrangement.parts {
        let (file, secs) = part.recording.place_of(part.source.start_secs);
        let [start, end, taken_at] = [part.at_secs, part.end_secs(), secs].map(|secs| rounded_secs(secs).to_string());
        let [gain, pan] =
            [part.gain_db() + gain_db, part.pan()].map(|number| ((number * 100.0).round() / 100.0 + 0.0).to_string());
        let role = if part.is_background { "bed" } else { "sound" };
        let file = part.recording.files()[file].path.to_string_lossy();
        csv.write_record([
            start,
            end,
            escape_formula(&part.title),
            role.to_owned(),
            escape_formula(&file),
            taken_at,
            gain,
            pan,
        ])?;
    }
    csv.flush()
}
