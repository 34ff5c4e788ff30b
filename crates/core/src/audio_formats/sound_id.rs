//! Knows a file's sound by its samples, whatever its name, its tags or its lossless format.
//!
//! Reading a whole card would take minutes, and so would seeking all over its compressed files. So every file gets a short
//! id from its length and its start, and only one that may have marks is looked at in more places. The catalogue and
//! project files hold these ids: what they cover must never change.

use std::collections::HashSet;
use std::ops::Range;

use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::{Xxh3, xxh3_64};

use super::coded::CodedLayout;
use super::contents::Body;
use super::{AudioFile, FileReader};
use crate::base::{AtPath, Progress, Result};

const PLACES: u64 = 32;
const FRAMES_AT_A_PLACE: u64 = 256;
/// The short id looks no further than this for the end of digital silence.
const START_FRAMES: u64 = 1 << 18;
/// How much is read at once on the way through digital silence.
const SAMPLES_SKIPPED_AT_ONCE: usize = 1 << 14;
/// An encoder writes silence as a few packets over and over, so more kinds than that reach into sound.
const KINDS_OF_PACKET_AT_A_PLACE: usize = 8;
/// Stands for the hash of the places in a file that is digital silence from end to end.
const SILENCE: &str = "silence";

/// Hashes with hyphens between them. An id that goes on from another tells more of the same file.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct SoundId(String);

impl SoundId {
    pub fn from_text(text: impl Into<String>) -> Self {
        Self(text.into())
    }

    pub fn as_str(&self) -> &str {
        &self.0
    }

    /// The id that follows from the format, the length and the first sound of `file`, which is one file on disk.
    pub fn short(file: &AudioFile) -> Result<Self> {
        let contents = &file.contents;
        let mut hasher = Xxh3::new();
        // A time expansion is a tag, and may be lost in a conversion.
        let header_rate_hz = contents.format.rate_hz / contents.time_expansion;
        for number in [header_rate_hz.into(), contents.format.channels as u64, contents.frames] {
            hasher.update(&u64::to_le_bytes(number));
        }
        let start = std::iter::once(0..contents.frames.min(START_FRAMES));
        hash_stretches(file, start, &mut hasher, &Progress::silent())?;
        Ok(Self(format!("{:016x}", hasher.digest())))
    }

    /// The short id of `file`, which this one starts with, and a hash of places spread over all of it.
    pub fn full(&self, file: &AudioFile, progress: &Progress) -> Result<Self> {
        let start_of = |place: u64| (u128::from(file.contents.frames) * u128::from(place) / u128::from(PLACES)) as u64;
        let stretches = (0..PLACES).map(|place| start_of(place)..start_of(place + 1));
        let mut hasher = Xxh3::new();
        let has_sound = hash_stretches(file, stretches, &mut hasher, progress)?;
        let hash = if has_sound { format!("{:016x}", hasher.digest()) } else { SILENCE.to_owned() };
        Ok(Self(format!("{}-{hash}", self.short_part())))
    }

    /// The id of an edited copy, which has this one's samples at every place that the id covers.
    pub fn edited(&self, hash_of_edit: u64) -> Self {
        Self(format!("{}-{hash_of_edit:016x}", self.0))
    }

    pub fn short_part(&self) -> &str {
        self.0.split('-').next().unwrap_or_default()
    }

    pub fn is_short(&self) -> bool {
        !self.0.contains('-')
    }

    /// Whether one of the two goes on from the other, or is the other.
    pub fn agrees_with(&self, other: &Self) -> bool {
        self.0.split('-').zip(other.0.split('-')).all(|(a, b)| a == b)
    }

    /// Whether it is of digital silence, as an unused track is.
    pub fn is_silence(&self) -> bool {
        self.0.ends_with(SILENCE)
    }
}

/// Hashes the first sound in each of `stretches`, which are in frames. Gives false if there was none.
fn hash_stretches(
    file: &AudioFile,
    mut stretches: impl Iterator<Item = Range<u64>>,
    hasher: &mut Xxh3,
    progress: &Progress,
) -> Result<bool> {
    match &file.contents.body {
        Body::Coded(layout) if layout.is_lossy() => hash_packets(file, layout, stretches, hasher).map(|()| true),
        _ => {
            let mut reader = FileReader::open(file)?;
            stretches.try_fold(false, |has_sound, frames| {
                Ok(hash_first_sound(file, &mut reader, frames, hasher, progress)? || has_sound)
            })
        }
    }
}

/// Hashes the first block of `frames` that is not digital silence, which is the same in any recording and so tells
/// nothing. Gives false if there is none.
fn hash_first_sound(
    file: &AudioFile,
    reader: &mut FileReader<f64>,
    frames: Range<u64>,
    hasher: &mut Xxh3,
    progress: &Progress,
) -> Result<bool> {
    let channels = file.contents.format.channels;
    let mut samples = Vec::new();
    let mut first_frame = frames.start;
    let mut count = FRAMES_AT_A_PLACE;
    while first_frame < frames.end {
        progress.check()?;
        samples.resize(count.min(frames.end - first_frame) as usize * channels, 0.0);
        reader.read(file, first_frame, &mut samples, &mut Vec::new())?;
        if samples.iter().any(|&sample| sample != 0.0) {
            hasher.update(&first_frame.to_le_bytes());
            // Adding zero makes a negative zero positive.
            hasher.update(Vec::from_iter(samples.iter().map(|sample| (sample + 0.0).to_le_bytes())).as_flattened());
            return Ok(true);
        }
        first_frame += count;
        count = (SAMPLES_SKIPPED_AT_ONCE / channels) as u64;
    }
    Ok(false)
}

/// Hashes the packets at the start of each of `stretches`. A lossy decoder's last digits differ from one processor and
/// one version to the next, so its samples would not do.
fn hash_packets(
    file: &AudioFile,
    layout: &CodedLayout,
    stretches: impl Iterator<Item = Range<u64>>,
    hasher: &mut Xxh3,
) -> Result<()> {
    let mut kinds = HashSet::new();
    let hash_packet = |stretch: usize, bytes: &[u8]| {
        hasher.update(bytes);
        kinds.retain(|&(earlier, _)| earlier == stretch);
        kinds.insert((stretch, xxh3_64(bytes)));
        kinds.len() < KINDS_OF_PACKET_AT_A_PLACE
    };
    layout.visit_packets(&file.sound_path()?, stretches, hash_packet).at(&file.path)?;
    file.check_still_unchanged()
}

#[cfg(test)]
mod tests {
    use std::path::Path;

    use super::*;
    use crate::audio_formats::Encoding;
    use crate::testing::{Scene, fixture, open};

    fn id_of(path: &Path) -> SoundId {
        let recording = open(path);
        let file = &recording.files()[0];
        SoundId::short(file).unwrap().full(file, &Progress::silent()).unwrap()
    }

    #[test]
    fn the_same_samples_have_one_id_in_every_lossless_format() {
        let folder = tempfile::tempdir().unwrap();
        let mut scene = Scene::bed(8000, 30.0).rounded_to_16_bits();
        let ids =
            [("a.wav", Encoding::I16), ("b.wav", Encoding::F32), ("c.flac", Encoding::I16), ("d.flac", Encoding::I24)];
        let ids = ids.map(|(name, encoding)| {
            scene.format.encoding = encoding;
            scene.write(&folder.path().join(name));
            id_of(&folder.path().join(name))
        });
        assert!(ids.iter().all(|id| *id == ids[0]), "{ids:?}");
    }

    #[test]
    fn a_short_sound_in_digital_silence_tells_files_apart() {
        let id_with_click_at = |secs: f64| id_of(&Scene::silence(8000, 100.0).burst(secs, secs + 0.001).saved().path);
        let silence = id_of(&Scene::silence(8000, 100.0).saved().path);
        assert!(silence.is_silence() && !id_with_click_at(77.7).is_silence());
        assert!(!id_with_click_at(77.7).agrees_with(&id_with_click_at(77.8)));
    }

    #[test]
    fn a_new_tag_leaves_the_id_of_a_lossy_file_alone() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("tagged.mp3");
        let tag = [
            &b"ID3\x03\0\0\0\0\0\x0fTIT2\0\0\0\x05\0\0\0Bell"[..],
            &std::fs::read(fixture("untagged-vbr.mp3")).unwrap(),
        ];
        std::fs::write(&path, tag.concat()).unwrap();
        assert_eq!(open(&path).files()[0].texts().title, "Bell");
        assert_eq!(id_of(&path), id_of(&fixture("untagged-vbr.mp3")));
    }

    /// Stored marks would be cut off from their sound if these changed.
    #[test]
    fn the_ids_are_those_that_have_been_stored() {
        let ids = ["pcm.aiff", "alac.m4a", "cbr.mp3", "aac.m4a", "vorbis.ogg", "opus.opus"]
            .map(|name| id_of(&fixture(name)).0);
        let lossless = "5776cd5723ef6b47-b064b6fb2e7f1bc5";
        let lossy = [
            "74af6d694d1cc467-0860f2bb70b21cb1",
            "2db890d54c34be61-aad5caab1376dd0a",
            "c54572efacc8eb48-07e3adf8c669bfb9",
            "66043308af39c5f6-8c044cdd476fc78c",
        ];
        assert_eq!(ids[..], [&[lossless; 2][..], &lossy].concat());
    }
}
