//! An arrangement as a stereo file that never clips, and its cue list.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::ExportPreset;
use super::clips::ClipFormat;
use super::sound_writer::{Header, SoundWriter};
use crate::audio_formats::{Format, Marker, OPUS_RATE_HZ, Provenance};
use crate::base::cell::escape_formula;
use crate::base::new_file::{NewFile, free_stem, make_parent_folder};
use crate::base::{AtPath, Progress, Result, text};
use crate::labels::segment_table::rounded_secs;
use crate::mixing::{Arrangement, Mixdown, Part};

/// 1 dB under full scale, which leaves room for peaks between the samples.
const CEILING: f32 = 0.891;
const CUES_EXTENSION: &str = "cues.csv";

/// Writes the mix, turned down if its peak is over `CEILING`, and gives that linear gain. It mixes twice: first to
/// find the peak.
pub fn write(
    out: &mut BufWriter<File>,
    path: &Path,
    arrangement: &Arc<Arrangement>,
    preset: ExportPreset,
    progress: &Progress,
) -> Result<f32> {
    let mut peak = CEILING;
    for_each_block(arrangement, rate_hz(arrangement, preset), &progress.part(0.0..0.5), |block| {
        peak = block.iter().fold(peak, |peak, sample| peak.max(sample.abs()));
        Ok(())
    })?;
    write_at_gain(out, path, arrangement, preset, CEILING / peak, &progress.part(0.5..1.0)).map(|()| CEILING / peak)
}

fn rate_hz(arrangement: &Arrangement, preset: ExportPreset) -> u32 {
    if preset.format() == ClipFormat::Opus { OPUS_RATE_HZ } else { arrangement.rate_hz() }
}

/// Writes the mix at a linear `gain`.
pub(super) fn write_at_gain(
    out: &mut BufWriter<File>,
    path: &Path,
    arrangement: &Arc<Arrangement>,
    preset: ExportPreset,
    gain: f32,
    progress: &Progress,
) -> Result<()> {
    let format = Format { rate_hz: rate_hz(arrangement, preset), channels: 2, encoding: preset.encoding_of_mix() };
    let marker = |part: &Part| Marker {
        frames: format.frames_from_secs(part.at_secs)..format.frames_from_secs(part.end_secs()),
        text: if part.title.is_empty() { text::time(part.source.start_secs, 2) } else { part.title.clone() },
        note: String::new(),
    };
    let markers: Vec<Marker> = arrangement.foreground_parts().filter(|part| !part.is_muted).map(marker).collect();
    let frames = format.frames_from_secs(arrangement.length_secs);
    let provenance = Provenance::described_as("A mix");
    let header = Header { file_format: preset.format(), format, frames, provenance: &provenance, markers: &markers };
    let mut writer = SoundWriter::new(out, header).at(path)?;
    for_each_block(arrangement, format.rate_hz, progress, |block| {
        writer.write(&block.iter().map(|sample| f64::from(sample * gain)).collect::<Vec<_>>()).at(path)
    })?;
    writer.finish().at(path)
}

fn for_each_block(
    arrangement: &Arc<Arrangement>,
    rate_hz: u32,
    progress: &Progress,
    mut use_block: impl FnMut(&[f32]) -> Result<()>,
) -> Result<()> {
    let mut mixdown = Mixdown::new(arrangement, arrangement.span(), rate_hz.into());
    while !mixdown.frames.is_empty() {
        use_block(mixdown.next_block().as_flattened())?;
        mixdown.failure.take().map_or(Ok(()), Err)?;
        progress.report(mixdown.frames.start as f64, mixdown.frames.end as f64)?;
    }
    Ok(())
}

/// Writes the mix at `path` and its cue list beside it: both or neither. Fails if either name is taken. Gives the path
/// of the cue list, and the linear gain of the mix.
pub fn write_with_cues(
    path: &Path,
    arrangement: &Arc<Arrangement>,
    preset: ExportPreset,
    progress: &Progress,
) -> Result<(PathBuf, f32)> {
    let cues_path = path.with_extension(CUES_EXTENSION);
    let mut gain = 1.0;
    make_parent_folder(path)?;
    let sound = NewFile::write(path, |out| write(out, path, arrangement, preset, progress).map(|used| gain = used))?;
    NewFile::write(&cues_path, |out| write_cues(out, arrangement, 20.0 * gain.log10()).at(&cues_path))?.keep();
    sound.keep();
    Ok((cues_path, gain))
}

/// Writes the mix and its cue list under the first free name in `folder`, and gives the path of the mix.
pub fn write_into(
    folder: &Path,
    stem: &str,
    arrangement: &Arc<Arrangement>,
    preset: ExportPreset,
    progress: &Progress,
) -> Result<PathBuf> {
    let extension = preset.format().extension();
    let path = folder.join(format!("{}.{extension}", free_stem(folder, stem, &[extension, CUES_EXTENSION])));
    write_with_cues(&path, arrangement, preset, progress).map(|_| path)
}

/// Writes a CSV row for each part that is heard. The columns are named so that it can be read as a label file of the mix.
fn write_cues(out: &mut dyn Write, arrangement: &Arrangement, gain_db: f32) -> io::Result<()> {
    let mut csv = csv::Writer::from_writer(out);
    csv.write_record(["start", "end", "label", "role", "taken_from", "taken_at", "gain_db", "pan"])?;
    for part in arrangement.parts.iter().filter(|part| !part.is_muted) {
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
