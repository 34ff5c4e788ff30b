//! What probing an audio file finds: its format, length and metadata, and how to read its samples.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::clock::SECS_PER_DAY;
use super::coded::{CodedLayout, ProbedFile};
use super::guano::Guano;
use super::pcm::PcmLayout;
use super::provenance::ORIGINATOR;
use super::{Clock, FileTexts, Format};
use crate::base::text;

#[derive(Debug)]
pub struct Contents {
    /// Such as `WAV, 24-bit` or `MP3`.
    pub description: String,
    /// Its rate is the true one: the rate in the header multiplied by `time_expansion`.
    pub format: Format,
    /// The length found in the file, whatever its header says.
    pub frames: u64,
    /// When the first frame was recorded.
    pub clock: Option<Clock>,
    /// The Broadcast WAV time stamp, in frames.
    pub time_reference: Option<u64>,
    /// How many times slower than real time a bat detector stored the sound; 1 for ordinary files.
    pub time_expansion: u32,
    pub expansion_origin: ExpansionOrigin,
    /// Whether Earmark wrote it, so that its metadata has all that is known of its clock.
    pub(super) is_from_earmark: bool,
    pub skips: Vec<Skip>,
    pub has_markers: bool,
    pub guano: Guano,
    /// `None` for a format whose tags are not read until they are wanted.
    pub(super) texts: Option<FileTexts>,
    /// Whether the rate or the channels change partway, so that only the first part is read.
    pub(super) changes_format: bool,
    pub warnings: Vec<String>,
    pub(super) body: Body,
}

/// The metadata that states a file's time expansion.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum ExpansionOrigin {
    GuanoInWavOrFlac,
    GuanoInOgg,
    Wamd,
}

/// A place where the recorder left out `frames` frames of silence. The catalogue holds these names.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Skip {
    pub at_frame: u64,
    pub frames: u64,
}

/// How the samples are stored.
#[derive(Debug)]
pub(super) enum Body {
    Pcm(PcmLayout),
    Coded(Arc<CodedLayout>),
    /// In several files, which are its channels.
    Tracks,
    /// Nowhere at hand: the file is only remembered.
    Absent,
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
            expansion_origin: ExpansionOrigin::GuanoInWavOrFlac,
            is_from_earmark: false,
            skips: Vec::new(),
            has_markers: false,
            guano: Guano::default(),
            texts: None,
            changes_format: false,
            warnings: Vec::new(),
            body,
        }
    }

    pub(super) fn pcm(container: &str, format: Format, layout: PcmLayout, data_bytes: u64) -> Self {
        let description = format!("{container}, {}", format.encoding.name());
        Self::new(description, format, data_bytes / format.frame_bytes() as u64, Body::Pcm(layout))
    }

    pub(super) fn coded(probed: ProbedFile) -> Result<Self, String> {
        let ProbedFile { description, format, frames, warnings, changes_format, tags, layout } = probed;
        let tag = |wanted: &str| tags.iter().find(|(name, _)| name == wanted).map(|(_, value)| value.as_str());
        let time_reference = tag("TIME_REFERENCE").and_then(|frames| frames.parse().ok());
        let dated = || tag("DATE").and_then(Clock::from_iso_8601);
        let time_of_day = || {
            let secs = text::parse_time(tag("ORIGINATION_TIME")?).filter(|&secs| secs < SECS_PER_DAY)?;
            Some(Clock::precise(None, secs))
        };
        let is_ogg = description.contains(" in Ogg");
        let mut contents = Self {
            expansion_origin: if is_ogg { ExpansionOrigin::GuanoInOgg } else { ExpansionOrigin::GuanoInWavOrFlac },
            is_from_earmark: tag("ENCODED_BY") == Some(ORIGINATOR),
            texts: (is_ogg || description.starts_with("FLAC,")).then(|| FileTexts::from_tags(&tags)),
            warnings,
            changes_format,
            time_reference,
            // Without a time reference beside it, the date is more likely that of a release than of a recording.
            clock: time_reference
                .and_then(|_| dated().or_else(time_of_day))
                .or_else(|| Clock::from_comment(tag("COMMENT")?)),
            ..Self::new(description, format, frames, Body::Coded(Arc::new(layout)))
        };
        contents.take_guano(Guano::parse(tag("GUANO").unwrap_or_default())).map(|()| contents)
    }

    /// Takes the clock and the time expansion from `guano`, and keeps it for clips. Fails if the true rate is too high.
    pub(super) fn take_guano(&mut self, guano: Guano) -> Result<(), String> {
        self.clock = guano.clock().or(self.clock);
        if let Some(factor) = guano.time_expansion() {
            self.format = Format { rate_hz: self.format.rate_hz.saturating_mul(factor), ..self.format }.checked()?;
            self.time_expansion = factor;
        }
        self.guano = guano;
        Ok(())
    }

    /// The rate that a project of format 1 or 2 counted its time by, whose last mark in it starts at `last_start_secs`.
    ///
    /// Those knew of a time expansion only from GUANO in WAV, and later in FLAC. Nothing but a mark past the end tells the two apart.
    pub fn rate_hz_in_old_projects(&self, last_start_secs: f64) -> u32 {
        let is_known = self.expansion_origin == ExpansionOrigin::GuanoInWavOrFlac
            && !(self.description.starts_with("FLAC") && last_start_secs > self.format.secs_from_frames(self.frames));
        self.format.rate_hz / if is_known { 1 } else { self.time_expansion }
    }

    /// Frames of real time from the start to `frame`, including the silences that the recorder left out.
    pub fn frames_elapsed_at(&self, frame: u64) -> u64 {
        let passed = self.skips.iter().take_while(|skip| skip.at_frame <= frame);
        frame + passed.map(|skip| skip.frames).sum::<u64>()
    }

    /// How far into the sound the moment lies that came `elapsed_secs` after the start. `None` if it was not recorded.
    pub fn secs_at_elapsed(&self, elapsed_secs: f64) -> Option<f64> {
        let mut secs = elapsed_secs;
        for skip in &self.skips {
            let [at_secs, skipped_secs] =
                [skip.at_frame, skip.frames].map(|frames| self.format.secs_from_frames(frames));
            if secs >= at_secs {
                secs = Some(secs - skipped_secs).filter(|&secs| secs >= at_secs)?;
            }
        }
        (secs < self.format.secs_from_frames(self.frames)).then_some(secs)
    }

    /// Seconds of real time from the start to the end.
    pub fn elapsed_secs(&self) -> f64 {
        self.format.secs_from_frames(self.frames_elapsed_at(self.frames))
    }
}
