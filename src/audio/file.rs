//! One audio file, probed: what it holds and how to read it.

use std::fs::{self, File};
use std::hash::{Hash, Hasher};
use std::path::{Path, PathBuf};

use xxhash_rust::xxh3::Xxh3;

use super::bytes::read_at;
use super::coded::{self, CodedLayout, Splice};
use super::pcm::{PcmLayout, PcmReader};
use super::sniff::{Container, sniff};
use super::{Clock, Format, apple, wave};
use crate::base::{AtPath, Error, Result};

pub(super) const NO_AUDIO: &str = "it has a header but no audio";
pub(super) const CUT_OFF: &str = "it is cut off before its end; read as far as the audio goes";
pub(super) const LONGER_THAN_STATED: &str = "it holds more audio than its header states; read to the end of the audio";
pub(super) const UNFINISHED: &str = "its header was never finished; read as far as the audio goes";
pub(super) const SHRUNK: &str = "it has become shorter since it was opened";

#[derive(Debug)]
pub struct AudioFile {
    pub path: PathBuf,
    /// Differs whenever the file does; it keys the cache.
    pub fingerprint: u128,
    pub contents: Contents,
}

#[derive(Debug)]
pub struct Contents {
    /// Such as `WAV, 24-bit` or `MP3`.
    pub description: String,
    /// The rate is the true one: the header's times `time_expansion`.
    pub format: Format,
    /// As found in the file, whatever its header says.
    pub frames: u64,
    pub clock: Option<Clock>,
    /// The Broadcast WAV time stamp, in frames.
    pub time_reference: Option<u64>,
    pub time_expansion: u32,
    pub skips: Vec<Skip>,
    pub has_markers: bool,
    pub warnings: Vec<String>,
    pub(super) body: Body,
}

/// A place where the recorder left out `frames` frames of silence.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Skip {
    pub at_frame: u64,
    pub frames: u64,
}

#[derive(Debug)]
pub(super) enum Body {
    Pcm(PcmLayout),
    Coded(Box<CodedLayout>),
}

impl Contents {
    pub(super) fn new(description: String, format: Format, frames: u64, body: Body) -> Self {
        Self {
            description,
            format,
            frames,
            clock: None,
            time_reference: None,
            time_expansion: 1,
            skips: Vec::new(),
            has_markers: false,
            warnings: Vec::new(),
            body,
        }
    }

    pub(super) fn pcm(container: &str, format: Format, layout: PcmLayout, data_bytes: u64) -> Self {
        let description = format!("{container}, {}", format.encoding.name());
        Self::new(description, format, data_bytes / format.frame_bytes() as u64, Body::Pcm(layout))
    }
}

impl AudioFile {
    pub fn open(path: &Path) -> Result<Self> {
        // Opening a pipe would wait for ever, so ask first.
        if !fs::metadata(path).at(path)?.is_file() {
            return Err(Error::file(path, "it is not an ordinary file"));
        }
        let file = File::open(path).at(path)?;
        let fingerprint = fingerprint(&file).at(path)?;
        let mut contents = probe(path, &file).at(path)?;
        if contents.frames == 0 {
            return Err(Error::file(path, NO_AUDIO));
        }
        if let Body::Pcm(layout) = &mut contents.body
            && contents.format.encoding.is_float()
            && let Some(scale) =
                PcmReader::new(file, *layout, contents.format).integer_scale(contents.frames).at(path)?
        {
            layout.full_scale = scale;
            contents.warnings.push(format!(
                "its samples are far over full scale; it is shown and played {:.0} dB lower",
                20.0 * scale.log10()
            ));
        }
        let named = path.file_stem().and_then(|stem| Clock::from_file_stem(&stem.to_string_lossy()));
        contents.clock = contents.clock.filter(|clock| clock.date().is_some()).or(named).or(contents.clock);
        Ok(Self { path: path.to_owned(), fingerprint, contents })
    }

    pub fn duration_secs(&self) -> f64 {
        self.contents.format.secs_from_frames(self.contents.frames)
    }

    /// The recorder's clock at `frame`, counting the silences that it left out.
    pub fn clock_at(&self, frame: u64) -> Option<Clock> {
        Some(self.contents.clock?.after(self.contents.format.secs_from_frames(self.frames_elapsed_at(frame))))
    }

    pub fn frames_elapsed_at(&self, frame: u64) -> u64 {
        let passed = self.contents.skips.iter().take_while(|skip| skip.at_frame <= frame);
        frame + passed.map(|skip| skip.frames).sum::<u64>()
    }
}

fn probe(path: &Path, file: &File) -> Result<Contents, String> {
    let (container, offset) = sniff(file)?;
    let uncompressed = match container {
        Container::Wave => Some(wave::probe(path, file, offset)),
        Container::Aiff | Container::Caf => apple::probe(file, container, offset),
        _ => None,
    };
    uncompressed.unwrap_or_else(|| {
        let file_len = file.metadata().map_err(|error| error.to_string())?.len();
        coded::probe(path, container, Splice { head: [].into(), body: offset..file_len })
    })
}

fn fingerprint(file: &File) -> std::io::Result<u128> {
    const SAMPLED_BYTES: u64 = 4096;
    let metadata = file.metadata()?;
    let mut hasher = Xxh3::new();
    (metadata.len(), metadata.modified().ok()).hash(&mut hasher);
    // Editors and sync tools can put the modification time back, but not this one.
    #[cfg(unix)]
    {
        use std::os::unix::fs::MetadataExt;
        (metadata.ctime(), metadata.ctime_nsec()).hash(&mut hasher);
    }
    for offset in [0, metadata.len() / 2, metadata.len().saturating_sub(SAMPLED_BYTES)] {
        hasher.write(&read_at(file, offset, SAMPLED_BYTES as usize)?);
    }
    Ok(hasher.digest128())
}
