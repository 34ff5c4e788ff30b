//! WAV, BWF, RIFX, RF64, BW64 and Wave64. No crate reads all that recorders leave, so this reader is ours.

mod chunks;
mod fmt;
mod ixml;
mod markers;
mod metadata;
mod riff;
mod texts;
mod triggered;
mod wamd;
mod writer;

use std::fs::File;
use std::ops::Range;
use std::path::Path;

use chunks::{Chunks, Flavour};
use fmt::Coding;
pub use markers::{Marker, copy_with_markers, is_wave, read_markers};
pub use metadata::BEXT_ORIGINATOR;
pub use writer::WaveWriter;

use super::Format;
use super::coded::{self, Splice};
use super::contents::{Body, Contents, ExpansionOrigin};
use super::guano::Guano;
use super::messages::NO_AUDIO;
use super::pcm::PcmLayout;
use super::sniff::Container;
use super::unreadable::Unreadable;

pub fn probe(path: &Path, file: &File, offset: u64) -> Result<Contents, Unreadable> {
    let chunks = Chunks::read(file, offset)?;
    let fmt = chunks.find(b"fmt ").ok_or("its header is cut off or has no format chunk")?;
    let data = chunks.data.clone().ok_or(NO_AUDIO)?;
    let mut contents = match fmt::read(fmt, chunks.flavour)? {
        Coding::Pcm(format) => {
            let layout = PcmLayout {
                data_offset: data.start,
                is_big_endian: chunks.flavour == Flavour::Rifx,
                has_signed_bytes: false,
                full_scale: 1.0,
            };
            Contents::pcm(chunks.flavour.name(), format, layout, data.end - data.start)
        }
        Coding::Companded { is_a_law, format } => probe_companded(path, is_a_law, format, data.clone())?,
        Coding::Compressed => probe_compressed(path, fmt, data.clone())?,
    };
    contents.warnings.splice(..0, chunks.warnings.iter().cloned());
    contents.has_markers = chunks.ranges.iter().any(|(id, bytes)| id == b"cue " && bytes.end - bytes.start > 4);
    contents.time_reference = metadata::time_reference(&chunks);
    contents.clock = metadata::clock(&chunks, contents.format, contents.frames);
    contents.is_from_earmark = metadata::is_from_earmark(&chunks);
    contents.texts = Some(texts::read(&chunks, contents.format.channels));
    let mut guano = Guano::parse(&String::from_utf8_lossy(chunks.find(b"guan").unwrap_or_default()));
    if guano.get("TE").is_none() {
        contents.expansion_origin = ExpansionOrigin::Wamd;
    }
    guano.fill_from(wamd::as_guano(chunks.find(b"wamd").unwrap_or_default()));
    contents.take_guano(guano)?;
    if triggered::is_triggered(path, contents.format) && matches!(contents.body, Body::Pcm(_)) {
        contents.skips = triggered::find_skips(file, data).map_err(|error| error.to_string())?;
    }
    Ok(contents)
}

/// Probes A-law or µ-law samples that lie at `data` in a file of another kind, by showing them to symphonia as a WAV.
pub fn probe_companded(path: &Path, is_a_law: bool, format: Format, data: Range<u64>) -> Result<Contents, Unreadable> {
    probe_compressed(path, &fmt::of_companded(is_a_law, format.checked()?), data)
}

/// Symphonia decodes these, and is shown a header whose sizes are true.
fn probe_compressed(path: &Path, fmt: &[u8], data: Range<u64>) -> Result<Contents, Unreadable> {
    let head = riff::plain_header(fmt, u32::try_from(data.end - data.start).unwrap_or(u32::MAX));
    Ok(Contents::coded(coded::probe(path, Container::Wave, Splice { head: head.into(), body: data })?)?)
}
