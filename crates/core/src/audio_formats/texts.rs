//! What people have written in an audio file: its title, notes and keywords, and a recorder's slate.

use serde::{Deserialize, Serialize};

use super::Clock;

/// Those that a file lacks are empty. The catalogue holds these names.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct FileTexts {
    #[serde(skip_serializing_if = "String::is_empty")]
    pub title: String,
    #[serde(skip_serializing_if = "String::is_empty")]
    pub keywords: String,
    #[serde(skip_serializing_if = "String::is_empty")]
    pub notes: String,
    #[serde(skip_serializing_if = "Slate::is_empty")]
    pub slate: Slate,
}

/// What a field recorder calls a take and its tracks.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Slate {
    pub scene: String,
    pub take: String,
    /// By channel. It may be shorter than the channels.
    pub track_names: Vec<String>,
}

impl Slate {
    pub fn is_empty(&self) -> bool {
        *self == Self::default()
    }

    /// Its Vorbis comments. The names of the tracks go in one each, since a name may hold any separator.
    pub(super) fn vorbis_comments(&self) -> impl Iterator<Item = (&'static str, String)> {
        let named = [("SCENE", &self.scene), ("TAKE", &self.take)].into_iter().filter(|(_, text)| !text.is_empty());
        named.chain(self.track_names.iter().map(|name| ("TRACK_NAME", name))).map(|(tag, text)| (tag, text.clone()))
    }
}

impl FileTexts {
    /// `tags` are Vorbis comments, with their names in capitals.
    pub(super) fn from_tags(tags: &[(String, String)]) -> Self {
        let mut texts = Self::default();
        for (name, text) in tags {
            match name.as_str() {
                "TITLE" => texts.add_title(text),
                "KEYWORDS" | "GENRE" | "CATEGORY" | "SUBCATEGORY" | "SUBJECT" => texts.add_keywords(text),
                "COMMENT" | "DESCRIPTION" | "NOTES" | "LOCATION" => texts.add_note(text),
                "SCENE" => texts.slate.scene = tidied(text),
                "TAKE" => texts.slate.take = tidied(text),
                "TRACK_NAME" => texts.slate.track_names.push(tidied(text)),
                _ => {}
            }
        }
        texts
    }

    /// Whether it says anything that a person would search for. A recorder gives every file a take and track names.
    pub fn describes_the_sound(&self) -> bool {
        [&self.title, &self.keywords, &self.notes, &self.slate.scene].iter().any(|text| !text.is_empty())
    }

    pub fn all(&self) -> impl Iterator<Item = &String> {
        let Slate { scene, take, track_names } = &self.slate;
        [&self.title, &self.keywords, &self.notes, scene, take].into_iter().chain(track_names)
    }

    pub(super) fn add_title(&mut self, text: &str) {
        add(&mut self.title, text);
    }

    pub(super) fn add_keywords(&mut self, text: &str) {
        add(&mut self.keywords, text);
    }

    /// A recorder's own comment on when and how it recorded is no note.
    pub(super) fn add_note(&mut self, text: &str) {
        if Clock::from_comment(text).is_none() {
            add(&mut self.notes, text);
        }
    }
}

pub(super) fn tidied(text: &str) -> String {
    text.replace(char::is_control, " ").trim().to_owned()
}

/// Programs write the same text into several chunks, so one that is there already is left out.
fn add(texts: &mut String, text: &str) {
    let text = tidied(text);
    if text.contains(texts.as_str()) {
        *texts = text;
    } else if !texts.contains(&text) {
        *texts = format!("{texts}; {text}");
    }
}
