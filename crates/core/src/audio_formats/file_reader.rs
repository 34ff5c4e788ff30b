//! Reads any stretch of one file, however its samples are stored.

use std::fs::File;
use std::io::ErrorKind;

use super::AudioFile;
use super::coded::CodedReader;
use super::contents::Body;
use super::messages::CHANGED;
use super::pcm::{PcmReader, Sample};
use crate::base::{AtPath, Error, Result};

pub enum FileReader<S> {
    Pcm(PcmReader),
    Coded(Box<CodedReader<S>>),
    /// A reader for each track, and room for one track's samples.
    Tracks(Vec<FileReader<S>>, Vec<S>),
}

impl<S: Sample> FileReader<S> {
    pub fn open(file: &AudioFile) -> Result<Self> {
        file.check_unchanged()?;
        Ok(match &file.contents.body {
            Body::Pcm(layout) => {
                Self::Pcm(PcmReader::new(File::open(file.sound_path()?).at(&file.path)?, *layout, file.contents.format))
            }
            Body::Coded(layout) => {
                Self::Coded(Box::new(CodedReader::open(&file.sound_path()?, layout).at(&file.path)?))
            }
            Body::Tracks => Self::Tracks(file.tracks.iter().map(Self::open).collect::<Result<_>>()?, Vec::new()),
            Body::Absent => return Err(Error::file(&file.path, "it is not there")),
        })
    }

    /// Fills `samples` with interleaved frames of `file`, which it was opened on. Adds to `warnings` if silence stands
    /// for a damaged stretch. After an error the reader must be dropped.
    pub fn read(
        &mut self,
        file: &AudioFile,
        first_frame: u64,
        samples: &mut [S],
        warnings: &mut Vec<Error>,
    ) -> Result<()> {
        let outcome = self.read_unchecked(file, first_frame, samples, warnings);
        // Checking afterwards also catches a file that was overwritten during the read.
        file.check_still_unchanged().and(outcome)
    }

    fn read_unchecked(
        &mut self,
        file: &AudioFile,
        first_frame: u64,
        samples: &mut [S],
        warnings: &mut Vec<Error>,
    ) -> Result<()> {
        match self {
            Self::Pcm(reader) => reader.read(first_frame, samples).map_err(|error| match error.kind() {
                ErrorKind::UnexpectedEof => Error::file(&file.path, CHANGED),
                _ => Error::file(&file.path, error),
            })?,
            Self::Coded(reader) => {
                if !reader.read(first_frame, samples).at(&file.path)?.is_whole {
                    let warning = Error::file(&file.path, "it has damaged stretches, which are read as silence");
                    warnings.extend((!warnings.contains(&warning)).then_some(warning));
                }
            }
            Self::Tracks(readers, track_samples) => {
                let channels = file.contents.format.channels;
                let mut first_channel = 0;
                for (reader, track) in readers.iter_mut().zip(&file.tracks) {
                    let track_channels = track.contents.format.channels;
                    track_samples.resize(samples.len() / channels * track_channels, S::default());
                    reader.read_unchecked(track, first_frame, track_samples, warnings)?;
                    for (frame, track_frame) in
                        samples.chunks_exact_mut(channels).zip(track_samples.chunks_exact(track_channels))
                    {
                        frame[first_channel..][..track_channels].copy_from_slice(track_frame);
                    }
                    first_channel += track_channels;
                }
            }
        }
        Ok(())
    }
}
