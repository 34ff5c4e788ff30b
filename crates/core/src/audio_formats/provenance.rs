//! The metadata of the files that Earmark writes, whatever their format.

use super::guano::Guano;
use super::{Clock, Format, Slate};

/// Stands in a WAV's `bext` chunk and in the tag `ENCODED_BY`, and is how Earmark knows its own exports.
pub const ORIGINATOR: &str = "Earmark";

/// Where a clip came from, for the editors that will open it.
#[derive(Clone, Debug)]
pub struct Provenance {
    pub description: String,
    /// Frames from midnight, or from the source's start, to the clip's first frame.
    pub time_reference: u64,
    pub clock: Option<Clock>,
    /// The header gets the rate divided by this, as in the source.
    pub time_expansion: u32,
    /// The source's, which may give away the place and the recorder. It is empty unless the user asked to keep it.
    pub guano: Guano,
    pub tags: Tags,
    pub slate: Slate,
    /// Whether the whole file is to be played as a loop.
    pub is_loop: bool,
}

impl Provenance {
    /// For sound that has no one source.
    pub fn described_as(description: &str) -> Self {
        Self {
            description: description.to_owned(),
            time_reference: 0,
            clock: None,
            time_expansion: 1,
            guano: Guano::default(),
            tags: Tags::default(),
            slate: Slate::default(),
            is_loop: false,
        }
    }

    /// Removes all that names another species than `label`.
    pub fn drop_species_other_than(&mut self, label: &str) {
        if self.guano.names_other_species(&self.description, label) {
            self.description.clear();
        }
        self.guano = self.guano.without_other_species(label);
    }

    /// The tags of a FLAC or an Opus file of `frames` frames, with what a WAV would have in `bext`.
    pub(super) fn vorbis_comments(&self, format: Format, frames: u64) -> Vec<(&'static str, String)> {
        let dated = self.clock.filter(|clock| clock.date().is_some() && self.tags.date.is_empty());
        let stamps = [
            ("COMMENT", Some(self.description.clone())),
            ("DATE", dated.map(Clock::iso_8601)),
            ("ORIGINATION_TIME", self.clock.filter(|clock| clock.date().is_none()).map(Clock::iso_8601)),
            ("ENCODED_BY", Some(ORIGINATOR.to_owned())),
            ("GUANO", self.guano_text(format, frames)),
            ("TIME_REFERENCE", Some(self.time_reference.to_string())),
            ("TIME_EXPANSION", (self.time_expansion > 1).then(|| self.time_expansion.to_string())),
        ];
        let stamps =
            stamps.into_iter().filter_map(|(name, value)| Some((name, value.filter(|value| !value.is_empty())?)));
        let tags = self.tags.known().map(|(_, name, value)| (name, value.to_owned()));
        tags.chain(self.slate.vorbis_comments()).chain(stamps).collect()
    }

    /// The GUANO text of a clip of `frames` frames. `None` if there is none to keep, and `bext` can say the rest: it has
    /// no place for a time zone or for time expansion.
    pub(super) fn guano_text(&self, format: Format, frames: u64) -> Option<String> {
        let dated = self.clock.filter(|clock| clock.date().is_some());
        let is_expanded = self.time_expansion > 1;
        if self.guano.is_empty() && !is_expanded && dated.and_then(Clock::utc_offset_secs).is_none() {
            return None;
        }
        let mut guano = self.guano.clone();
        guano.set("Timestamp", dated.map(Clock::iso_8601));
        guano.set("TE", is_expanded.then(|| self.time_expansion.to_string()));
        // These two describe the sound in true time.
        for (key, value) in [("Length", format.secs_from_frames(frames)), ("Samplerate", format.rate_hz.into())] {
            guano.set(key, self.guano.get(key).map(|_| value.to_string()));
        }
        Some(guano.text())
    }
}

/// The tags that a music player or a sound library shows. Unknown ones are empty.
#[derive(Clone, Debug, Default)]
pub struct Tags {
    pub title: String,
    pub artist: String,
    pub album: String,
    pub date: String,
    pub track: String,
    pub label: String,
    pub note: String,
    pub place: String,
}

impl Tags {
    /// The tags that are not empty, each as its WAV chunk id, its Vorbis comment name and its value.
    pub fn known(&self) -> impl Iterator<Item = (&'static [u8; 4], &'static str, &str)> {
        let all = [
            (b"INAM", "TITLE", &self.title),
            (b"IART", "ARTIST", &self.artist),
            (b"IPRD", "ALBUM", &self.album),
            (b"ICRD", "DATE", &self.date),
            (b"ITRK", "TRACKNUMBER", &self.track),
            (b"IKEY", "KEYWORDS", &self.label),
            (b"ICMT", "DESCRIPTION", &self.note),
            (b"ISBJ", "LOCATION", &self.place),
        ];
        all.into_iter().map(|(id, name, value)| (id, name, value.as_str())).filter(|(.., value)| !value.is_empty())
    }
}
