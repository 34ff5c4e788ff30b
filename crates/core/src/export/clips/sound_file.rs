//! One WAV, FLAC or Opus file, of one clip or of several with silence between.

use std::collections::BTreeSet;
use std::fs::File;
use std::io::BufWriter;
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use super::levels::Levels;
use super::options::{BitDepth, ClipFormat};
use super::rendering::{Clip, Renderer};
use crate::audio_formats::{Encoding, Format, Marker, OPUS_RATE_HZ, Provenance, Tags};
use crate::base::{AtPath, Error, Progress, Result, Span};
use crate::export::sound_writer::{Header, SoundWriter};
use crate::recording::provenance::{archival_provenance, provenance};

const SILENCE_FRAMES: u64 = 4096;

/// Where a clip lies in its file, in seconds at the file's stored rate, and the gain that it was given.
#[derive(Clone, Copy)]
pub struct Placement {
    pub span: Span,
    pub gain_db: f64,
    pub levels: Levels,
    /// How many times slower than the source it is stored.
    pub slowdown: u32,
}

/// What goes into one file.
pub struct SoundFile<'a> {
    /// There is at least one.
    pub clips: &'a [Clip],
    pub tags: Tags,
    /// From [`Renderer::slowdown`].
    pub slowdown: u32,
}

impl SoundFile<'_> {
    /// `stem`, which also says so if the sound is slowed down.
    pub fn stem_from(&self, stem: &str) -> String {
        if self.slowdown > 1 { format!("{stem}_slowed-{}x", self.slowdown) } else { stem.to_owned() }
    }
}

/// Writes the file, and gives the placement of each clip. `path` is where `out` leads, for errors.
pub fn write(
    out: &mut BufWriter<File>,
    path: &Path,
    SoundFile { clips, tags, slowdown }: SoundFile,
    renderer: &mut Renderer,
    progress: &Progress,
) -> Result<Vec<Placement>> {
    let recording = Arc::clone(renderer.reader.recording());
    let options = renderer.options;
    let first = &clips[0];
    let provenance_of = if options.keeps_metadata { archival_provenance } else { provenance };
    let mut provenance = Provenance { tags, ..provenance_of(&recording, first.run, first.frames.start) };
    let labels = BTreeSet::from_iter(
        clips.iter().map(|clip| clip.segment.annotation().label.as_str()).filter(|label| !label.is_empty()),
    );
    if !labels.is_empty() {
        provenance.drop_species_other_than(&Vec::from_iter(labels).join(", "));
    }
    provenance.time_expansion *= slowdown;
    let format = common_format(clips, provenance.time_expansion, renderer);
    let slate_of =
        |clip: &Clip| recording.files()[recording.runs()[clip.run].anchor_at(clip.frames.start).file].slate();
    // Clips of several takes that are joined in one file have no one slate.
    provenance.slate =
        Some(slate_of(first)).filter(|slate| clips.iter().all(|clip| slate_of(clip) == *slate)).unwrap_or_default();
    if provenance.slate.track_names.len() != format.channels {
        provenance.slate.track_names.clear();
    }
    let scale = f64::from(format.rate_hz) / f64::from(first.format(&recording).rate_hz) / f64::from(slowdown);
    provenance.time_reference = (provenance.time_reference as f64 * scale).round() as u64;

    let stored_format = Format { rate_hz: format.rate_hz / provenance.time_expansion, ..format };
    let gap_frames = stored_format.frames_from_secs(options.gap_secs.unwrap_or(0.0));
    let mut next_frame = 0;
    let marker = |clip: &Clip| {
        let segment = &clip.segment;
        let frames = next_frame..next_frame + clip.frames_at(&recording, format.rate_hz);
        next_frame = frames.end + gap_frames;
        Marker { frames, text: segment.one_text(), note: segment.annotation().note.clone() }
    };
    let markers: Vec<Marker> = clips.iter().map(marker).collect();
    let frames = next_frame - gap_frames;
    let is_joined = options.gap_secs.is_some();
    let cues = if is_joined { &markers[..] } else { &[] };
    let header = Header { file_format: options.format, format, frames, provenance: &provenance, markers: cues };
    let mut writer = SoundWriter::new(out, header).at(path)?;
    let mut placements = Vec::new();
    for (clip, marker) in clips.iter().zip(&markers) {
        let Range { start, end } = marker.frames;
        for done in (0..if start > 0 { gap_frames } else { 0 }).step_by(SILENCE_FRAMES as usize) {
            writer.write(&vec![0.0; SILENCE_FRAMES.min(gap_frames - done) as usize * format.channels]).at(path)?;
        }
        let part = progress.part(start as f32 / frames as f32..end as f32 / frames as f32);
        let (gain_db, levels) = renderer.render(clip, format, &part, |block| writer.write(block).at(path))?;
        let span = Span::new(stored_format.secs_from_frames(start), stored_format.secs_from_frames(end));
        placements.push(Placement { span, gain_db, levels, slowdown });
    }
    writer.finish().at(path).map(|()| placements)
}

/// A format that holds all the clips. A rate in the options is the rate in the header, so a time-expanded recording,
/// such as one of bats, stays slowed down.
fn common_format(clips: &[Clip], time_expansion: u32, renderer: &mut Renderer) -> Format {
    let recording = renderer.reader.recording();
    let options = renderer.options;
    let widest = |a: Format, b: Format| Format {
        rate_hz: a.rate_hz.max(b.rate_hz),
        channels: a.channels.max(b.channels),
        encoding: a.encoding.holding(b.encoding),
    };
    let mut format = clips.iter().map(|clip| clip.format(recording)).reduce(widest).expect("there is a clip");
    format.rate_hz = options.rate_hz.map_or(format.rate_hz, |rate_hz| rate_hz.saturating_mul(time_expansion));
    if options.format == ClipFormat::Opus {
        return Format {
            rate_hz: OPUS_RATE_HZ.saturating_mul(time_expansion),
            channels: format.channels.min(2),
            encoding: Encoding::F32,
        };
    }
    format.encoding = options.depth.map_or(format.encoding, BitDepth::encoding);
    if options.format == ClipFormat::Flac && format.encoding > Encoding::I24 {
        format.encoding = Encoding::I24;
        let warning =
            Error::file(&recording.path, "its samples have more than 24 bits, and were rounded to 24 for FLAC");
        renderer.warnings.extend((!renderer.warnings.contains(&warning)).then_some(warning));
    }
    format
}
