//! One WAV or FLAC file, of one clip or of several with silence between.

use std::fs::File;
use std::io::{self, BufWriter};
use std::path::Path;
use std::sync::Arc;

use super::options::ClipFormat;
use super::sound::{Clip, Rendering};
use crate::audio::{Encoding, FlacWriter, Format, Marker, Provenance, Tags, WaveWriter};
use crate::base::{AtPath, Error, Progress, Result, Span};
use crate::exchange::provenance::provenance;
use crate::project::Segment;

const SILENCE_FRAMES: u64 = 4096;

/// Where a clip lies in its file, in the file's own seconds, and how far it was turned up.
#[derive(Clone, Copy)]
pub struct Placement {
    pub span: Span,
    pub gain_db: f64,
}

enum Writer<'a> {
    Wav(WaveWriter<&'a mut BufWriter<File>>),
    Flac(Box<FlacWriter<&'a mut BufWriter<File>>>),
}

impl Writer<'_> {
    fn write(&mut self, samples: &[f64]) -> io::Result<()> {
        match self {
            Self::Wav(writer) => writer.write(samples),
            Self::Flac(writer) => writer.write(samples),
        }
    }

    fn finish(self) -> io::Result<()> {
        match self {
            Self::Wav(writer) => writer.finish(),
            Self::Flac(writer) => writer.finish(),
        }
    }
}

/// `clips` is not empty. `path` is where `out` leads, for errors.
pub fn write(
    (out, path): (&mut BufWriter<File>, &Path),
    (clips, tags): (&[(&Segment, Clip)], Tags),
    rendering: &mut Rendering,
    progress: &Progress,
) -> Result<Vec<Placement>> {
    let (recording, options) = (Arc::clone(rendering.reader.recording()), rendering.options);
    let first = &clips[0].1;
    let mut provenance = Provenance { tags, ..provenance(&recording, first.run, first.frames.start) };
    let format = common_format(clips, provenance.time_expansion, rendering);
    let scale = f64::from(format.rate_hz) / f64::from(first.format(&recording).rate_hz);
    provenance.time_reference = (provenance.time_reference as f64 * scale).round() as u64;

    let stored = Format { rate_hz: format.rate_hz / provenance.time_expansion, ..format };
    let (gap_frames, mut next_frame) = (stored.frames_from_secs(options.gap_secs.unwrap_or(0.0)), 0);
    let marker = |(segment, clip): &(&Segment, Clip)| {
        let frames = next_frame..next_frame + clip.frames_at(&recording, format.rate_hz);
        next_frame = frames.end + gap_frames;
        Marker { frames, text: segment.annotation().title(), note: segment.annotation().note.clone() }
    };
    let markers: Vec<Marker> = clips.iter().map(marker).collect();
    let (frames, is_joined) = (next_frame - gap_frames, options.gap_secs.is_some());
    let mut writer = match options.format {
        ClipFormat::Wav => {
            WaveWriter::with_markers(out, format, frames, Some(&provenance), if is_joined { &markers } else { &[] })
                .map(Writer::Wav)
        }
        ClipFormat::Flac => {
            FlacWriter::new(out, format, frames, &provenance).map(|writer| Writer::Flac(Box::new(writer)))
        }
    }
    .at(path)?;
    let mut placements = Vec::new();
    for ((_, clip), Marker { frames: own, .. }) in clips.iter().zip(&markers) {
        for done in (0..if own.start > 0 { gap_frames } else { 0 }).step_by(SILENCE_FRAMES as usize) {
            writer.write(&vec![0.0; SILENCE_FRAMES.min(gap_frames - done) as usize * format.channels]).at(path)?;
        }
        let part = progress.part(own.start as f32 / frames as f32..own.end as f32 / frames as f32);
        let gain_db = rendering.render(clip, format, &part, |block| writer.write(block).at(path))?;
        placements.push(Placement {
            span: Span::new(stored.secs_from_frames(own.start), stored.secs_from_frames(own.end)),
            gain_db,
        });
    }
    writer.finish().at(path).map(|()| placements)
}

/// One that holds them all. A new rate is that of the header, so slowed-down bats stay slowed down.
fn common_format(clips: &[(&Segment, Clip)], time_expansion: u32, rendering: &mut Rendering) -> Format {
    let (recording, options) = (rendering.reader.recording(), rendering.options);
    let holding = |a: Format, b: Format| Format {
        rate_hz: a.rate_hz.max(b.rate_hz),
        channels: a.channels.max(b.channels),
        encoding: a.encoding.holding(b.encoding),
    };
    let mut format = clips.iter().map(|(_, clip)| clip.format(recording)).reduce(holding).expect("there is a clip");
    format.rate_hz = options.rate_hz.map_or(format.rate_hz, |rate_hz| rate_hz.saturating_mul(time_expansion));
    if options.format == ClipFormat::Flac && format.encoding > Encoding::I24 {
        format.encoding = Encoding::I24;
        let warning =
            Error::file(&recording.path, "its samples have more than 24 bits, and were rounded to 24 for FLAC");
        rendering.warnings.extend((!rendering.warnings.contains(&warning)).then_some(warning));
    }
    format
}
