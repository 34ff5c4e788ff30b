//! A track's title and artist, and a file's other texts, from whichever tags it has.

use std::fs::File;
use std::path::Path;

use symphonia::core::formats::probe::Hint;
use symphonia::core::io::MediaSourceStream;
use symphonia::core::meta::{MetadataRevision, StandardTag, Tag};

use super::guard::guarded;
use crate::audio_formats::FileTexts;

/// A track's title and artist. Each is empty if the file does not give it.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Credits {
    pub title: String,
    pub artist: String,
}

impl Credits {
    /// Reads a file's tags.
    pub fn of(path: &Path) -> Self {
        let tags = readable_tags(path);
        let last = |text_of: fn(&StandardTag) -> Option<&String>| {
            let tidy = |text: &String| text.replace(char::is_control, " ").trim().to_owned();
            tags.iter().filter_map(text_of).map(tidy).rfind(|text| !text.is_empty())
        };
        let title = last(|tag| if let StandardTag::TrackTitle(text) = tag { Some(text) } else { None });
        let artist = last(|tag| if let StandardTag::Artist(text) = tag { Some(text) } else { None });
        let album_artist = || last(|tag| if let StandardTag::AlbumArtist(text) = tag { Some(text) } else { None });
        Self { title: title.unwrap_or_default(), artist: artist.or_else(album_artist).unwrap_or_default() }
    }
}

pub fn read_texts(path: &Path) -> FileTexts {
    let mut texts = FileTexts::default();
    for tag in readable_tags(path) {
        match tag {
            StandardTag::TrackTitle(text) => texts.add_title(&text),
            StandardTag::Keywords(text) | StandardTag::Genre(text) => texts.add_keywords(&text),
            StandardTag::Comment(text) | StandardTag::Description(text) => texts.add_note(&text),
            _ => {}
        }
    }
    texts
}

/// Unreadable tags count as missing, since the audio may still be good.
fn readable_tags(path: &Path) -> Vec<StandardTag> {
    guarded(|| standard_tags(path).map_err(|error| error.to_string())).unwrap_or_default()
}

/// All of a file's tags, oldest revision first, so that ID3v1's thirty letters come before the full text.
fn standard_tags(path: &Path) -> symphonia::core::errors::Result<Vec<StandardTag>> {
    let source = MediaSourceStream::new(Box::new(File::open(path)?), Default::default());
    let mut format =
        symphonia::default::get_probe().probe(&Hint::new(), source, Default::default(), Default::default())?;
    let mut metadata = format.metadata();
    let mut tags = Vec::new();
    while let Some(revision) = metadata.current() {
        tags.extend(tags_in(revision).filter_map(|tag| tag.std.clone()));
        if metadata.pop().is_none() {
            break;
        }
    }
    Ok(tags)
}

/// The tags of each track, and then those of the whole file.
pub fn tags_in(revision: &MetadataRevision) -> impl Iterator<Item = &Tag> {
    revision.per_track.iter().flat_map(|track| &track.metadata.tags).chain(&revision.media.tags)
}
