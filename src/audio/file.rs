//! One audio file, probed: what it holds and how to read it.

use std::fs::{self, File};
use std::hash::{Hash, Hasher};
use std::io::Write;
use std::path::{Path, PathBuf};

use xxhash_rust::xxh3::Xxh3;

use super::bytes::read_at;
use super::coded::{self, Splice};
use super::contents::{Body, Contents};
use super::messages::NO_AUDIO;
use super::pcm::PcmReader;
use super::sniff::{Container, sniff};
use super::{Clock, Marker, apple, wave};
use crate::base::{AtPath, Error, Progress, Result};

#[derive(Debug)]
pub struct AudioFile {
    pub path: PathBuf,
    /// A hash that changes whenever the file does. It keys the cache.
    pub fingerprint: u128,
    pub contents: Contents,
}

impl AudioFile {
    pub fn open(path: &Path) -> Result<Self> {
        // Opening a pipe would block for ever, so check the file's type first.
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
        let clock_from_name = path.file_stem().and_then(|stem| Clock::from_file_stem(&stem.to_string_lossy()));
        contents.clock = contents.clock.filter(|clock| clock.date().is_some()).or(clock_from_name).or(contents.clock);
        Ok(Self { path: path.to_owned(), fingerprint, contents })
    }

    pub fn duration_secs(&self) -> f64 {
        self.contents.format.secs_from_frames(self.contents.frames)
    }

    /// The recorder's clock at `frame`, counting the silences that it left out.
    pub fn clock_at(&self, frame: u64) -> Option<Clock> {
        Some(self.contents.clock?.after(self.contents.format.secs_from_frames(self.frames_elapsed_at(frame))))
    }

    /// Frames of real time from the file's start to `frame`, including the silences that the recorder left out.
    pub fn frames_elapsed_at(&self, frame: u64) -> u64 {
        let passed = self.contents.skips.iter().take_while(|skip| skip.at_frame <= frame);
        frame + passed.map(|skip| skip.frames).sum::<u64>()
    }
}

/// Copies a WAV file's audio and metadata byte for byte to `output` (a writer, and its path for error messages), with
/// `markers` replacing those that it has. Returns false, having written nothing, if `source` is Wave64 or not a WAV.
pub fn copy_with_markers(
    source: &AudioFile,
    markers: &[Marker],
    output: (&mut dyn Write, &Path),
    progress: &Progress,
) -> Result<bool> {
    wave::copy_with_markers(&source.path, source.contents.frames, markers, output, progress)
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
        coded::probe(path, container, Splice { head: [].into(), body: offset..file_len }).map(Contents::coded)
    })
}

fn fingerprint(file: &File) -> std::io::Result<u128> {
    const SAMPLED_BYTES: u64 = 4096;
    let metadata = file.metadata()?;
    let mut hasher = Xxh3::new();
    (metadata.len(), metadata.modified().ok()).hash(&mut hasher);
    // Editors and sync tools can put the modification time back, but not the status change time.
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
