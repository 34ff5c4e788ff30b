//! Points and regions in a WAV file: `cue ` places them, and a `LIST` of type `adtl` names them and gives lengths.

use std::collections::HashMap;
use std::fs::File;
use std::io::{self, Write};
use std::ops::Range;
use std::path::Path;

use super::chunks::{Chunks, Flavour};
use super::riff::{chunk, header, trailer};
use crate::audio_formats::bytes::read_at;
use crate::audio_formats::messages::CHANGED;
use crate::audio_formats::sniff::{Container, sniff};
use crate::base::{AtPath, Error, Progress, Result, code_page_warning, guessed_encoding};

const POINT_BYTES: usize = 24;
const MAX_METADATA_BYTES: u64 = 256 << 20;
const BLOCK_BYTES: u64 = 1 << 20;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Marker {
    pub frames: Range<u64>,
    pub text: String,
    pub note: String,
}

pub fn is_wave(path: &Path) -> bool {
    path.is_file() && File::open(path).is_ok_and(|file| matches!(sniff(path, &file), Ok((Container::Wave, _))))
}

/// A WAV file with the whole body of every chunk but the audio.
struct Metadata {
    file: File,
    chunks: Chunks,
    bodies: Vec<([u8; 4], Vec<u8>)>,
}

impl Metadata {
    fn read(path: &Path) -> Result<Self, String> {
        let file = File::open(path).map_err(|error| error.to_string())?;
        let chunks = Chunks::read(&file, sniff(path, &file)?.1)?;
        if chunks.ranges.iter().map(|(_, bytes)| bytes.end - bytes.start).sum::<u64>() > MAX_METADATA_BYTES {
            return Err(format!("it has over {} MiB of metadata", MAX_METADATA_BYTES >> 20));
        }
        let body = |(id, bytes): &([u8; 4], Range<u64>)| {
            Ok((*id, read_at(&file, bytes.start, (bytes.end - bytes.start) as usize)?))
        };
        let bodies = chunks.ranges.iter().map(body).collect::<io::Result<_>>().map_err(|error| error.to_string())?;
        Ok(Self { file, chunks, bodies })
    }
}

fn is_about_markers(id: &[u8; 4], body: &[u8]) -> bool {
    id == b"cue " || (id.eq_ignore_ascii_case(b"LIST") && body.starts_with(b"adtl"))
}

/// The markers, and a warning if the code page of their texts had to be guessed.
pub fn read_markers(path: &Path) -> Result<(Vec<Marker>, Option<String>), String> {
    let Metadata { chunks, bodies, .. } = Metadata::read(path)?;
    let mut markers = Vec::new();
    let mut indices = HashMap::new();
    let number = |bytes: &[u8], at| chunks.flavour.number(bytes, at, 4).unwrap_or_default();
    for (_, cue) in bodies.iter().filter(|(id, _)| id == b"cue ") {
        let count = number(cue, 0) as usize;
        let points = cue.get(4..).unwrap_or_default().chunks_exact(POINT_BYTES);
        if points.len() < count {
            return Err(format!("its list of markers is cut off after {} of {count}", points.len()));
        }
        for point in points.take(count) {
            // Recorders fill only the offset, and a few editors only the position.
            let frame = Some(number(point, 20)).filter(|&offset| offset > 0).unwrap_or(number(point, 4));
            indices.insert(number(point, 0), markers.len());
            markers.push(Marker { frames: frame..frame, ..Marker::default() });
        }
    }
    let mut texts_and_notes: Vec<[&[u8]; 2]> = vec![[b""; 2]; markers.len()];
    for (_, list) in bodies.iter().filter(|(id, body)| id != b"cue " && is_about_markers(id, body)) {
        let mut rest = &list[4..];
        while rest.len() >= 12 {
            let end = (8 + number(rest, 4) as usize).clamp(12, rest.len());
            let text = |from: usize| {
                let bytes = rest.get(from..end).unwrap_or_default().split(|&byte| byte == 0).next();
                bytes.unwrap_or_default().trim_ascii()
            };
            match (&rest[..4], indices.get(&number(rest, 8)).copied()) {
                (b"labl", Some(index)) => texts_and_notes[index][0] = text(12),
                (b"note", Some(index)) => texts_and_notes[index][1] = text(12),
                (b"ltxt", Some(index)) => {
                    markers[index].frames.end = markers[index].frames.start + number(&rest[..end], 12);
                    if texts_and_notes[index][0].is_empty() {
                        texts_and_notes[index][0] = text(28);
                    }
                }
                _ => {}
            }
            // Some writers leave out the pad byte.
            rest = &rest[end + usize::from(end % 2 == 1 && rest.get(end) == Some(&0))..];
        }
    }
    // One guess for all of them has the most to go by.
    let encoding = guessed_encoding(&texts_and_notes.as_flattened().join(&b'\n'));
    for (marker, bytes) in markers.iter_mut().zip(texts_and_notes) {
        [marker.text, marker.note] = bytes.map(|bytes| encoding.decode_without_bom_handling(bytes).0.trim().to_owned());
    }
    Ok((markers, code_page_warning("the text of its markers", encoding)))
}

pub(super) fn marker_chunks(markers: &[Marker]) -> io::Result<Vec<u8>> {
    let number = |value: u64| {
        u32::try_from(value)
            .map(u32::to_le_bytes)
            .map_err(|_| io::Error::other("WAV markers reach only to frame 4,294,967,295"))
    };
    let mut cue = number(markers.len() as u64)?.to_vec();
    let mut list = b"adtl".to_vec();
    for (id, Marker { frames, text, note }) in (1..).zip(markers) {
        let id = number(id)?;
        let start = number(frames.start)?;
        cue.extend([&id[..], &start, b"data", &[0; 8], &start].concat());
        if !frames.is_empty() {
            list.extend(chunk(b"ltxt", &[&id[..], &number(frames.end - frames.start)?, b"rgn ", &[0; 8]].concat()));
        }
        for (kind, text) in [(b"labl", text), (b"note", note)].into_iter().filter(|(_, text)| !text.is_empty()) {
            list.extend(chunk(kind, &[&id[..], text.as_bytes(), &[0]].concat()));
        }
    }
    Ok(if markers.is_empty() { Vec::new() } else { [chunk(b"cue ", &cue), chunk(b"LIST", &list)].concat() })
}

/// Copies the WAV file at `source`, which is `frames` long, with `markers` replacing its cue chunks. Returns false if
/// it is neither RIFF nor RF64.
pub fn copy_with_markers(
    source: &Path,
    frames: u64,
    markers: &[Marker],
    out: &mut dyn Write,
    path: &Path,
    progress: &Progress,
) -> Result<bool> {
    if !is_wave(source) {
        return Ok(false);
    }
    let Metadata { file, chunks, bodies } = Metadata::read(source).at(source)?;
    let Some(data) = chunks.data.filter(|_| matches!(chunks.flavour, Flavour::Riff | Flavour::Rf64)) else {
        return Ok(false);
    };
    // Each chunk stays on its side of the audio, so that a program which reads the original reads the copy.
    let mut before = Vec::new();
    let mut after = Vec::new();
    for ((id, body), (_, bytes)) in bodies.iter().zip(&chunks.ranges) {
        if id != b"ds64" && !is_about_markers(id, body) {
            let side = if bytes.start < data.start || id == b"fmt " { &mut before } else { &mut after };
            side.extend(chunk(id, body));
        }
    }
    after.extend(marker_chunks(markers).at(path)?);
    let data_bytes = data.end - data.start;
    out.write_all(&header(&before, data_bytes, frames, after.len())).at(path)?;
    for at in data.clone().step_by(BLOCK_BYTES as usize) {
        progress.report((at - data.start) as f64, data_bytes as f64)?;
        let wanted = BLOCK_BYTES.min(data.end - at) as usize;
        let block = read_at(&file, at, wanted).at(source)?;
        if block.len() < wanted {
            return Err(Error::file(source, CHANGED));
        }
        out.write_all(&block).at(path)?;
    }
    out.write_all(&trailer(data_bytes, &after)).at(path).map(|()| true)
}
