//! Reads the texts in a WAV file's `iXML`, `INFO` and `bext` chunks.

use roxmltree::{Document, Node};

use super::chunks::Chunks;
use super::metadata::BEXT_ORIGINATOR;
use crate::audio_formats::texts::{FileTexts, tidied};
use crate::base::guessed_encoding;

pub fn read(chunks: &Chunks, channels: usize) -> FileTexts {
    let mut texts = FileTexts::default();
    if let Some(xml) = chunks.find(b"iXML") {
        read_ixml(&text_of(xml), channels, &mut texts);
    }
    for info in chunks.all(b"LIST").filter_map(|list| list.strip_prefix(b"INFO")) {
        read_info(info, chunks, &mut texts);
    }
    if let Some(description) = chunks.find(b"bext").and_then(|bext| bext.get(..BEXT_ORIGINATOR)) {
        // Earmark's own description only repeats its other chunks, in ASCII.
        if !(super::metadata::is_from_earmark(chunks) && texts.describes_the_sound()) {
            read_description(&text_of(description), channels, &mut texts);
        }
    }
    texts
}

/// The text before the first zero byte.
fn text_of(bytes: &[u8]) -> String {
    let bytes = bytes.split(|&byte| byte == 0).next().unwrap_or_default();
    guessed_encoding(bytes).decode(bytes).0.into_owned()
}

/// A chunk that is not well-formed counts as missing, since the audio may still be good.
fn read_ixml(xml: &str, channels: usize, texts: &mut FileTexts) {
    let Ok(document) = Document::parse(xml.trim()) else { return };
    for node in document.descendants().filter(Node::is_element) {
        let text = node.text().unwrap_or_default();
        // Besides the standard's own elements, these are of the ASWG extension and of Soundminer's USER section.
        match node.tag_name().name().to_uppercase().as_str() {
            "FXNAME" | "TRACKTITLE" => texts.add_title(text),
            "KEYWORDS" | "CATEGORY" | "SUBCATEGORY" | "USERCATEGORY" => texts.add_keywords(text),
            "NOTE" | "NOTES" | "DESCRIPTION" | "LOCATION_NAME" => texts.add_note(text),
            "SCENE" => texts.slate.scene = tidied(text),
            "TAKE" => texts.slate.take = tidied(text),
            "TRACK" => {
                let child = |name: &str| node.children().find(|child| child.has_tag_name(name))?.text();
                // The channel index counts the recorder's inputs, and the interleave index the file's channels.
                let number = child("INTERLEAVE_INDEX").and_then(|number| number.trim().parse::<usize>().ok());
                let channel = number.map_or(texts.slate.track_names.len(), |number| number.saturating_sub(1));
                if let Some(name) = child("NAME").filter(|_| channel < channels) {
                    let names = &mut texts.slate.track_names;
                    names.resize(names.len().max(channel + 1), String::new());
                    names[channel] = tidied(name);
                }
            }
            _ => {}
        }
    }
}

fn read_info(mut list: &[u8], chunks: &Chunks, texts: &mut FileTexts) {
    while let Some(len) = chunks.flavour.number(list, 4, 4).map(|len| len as usize) {
        let body = &list[8..list.len().min(len.saturating_add(8))];
        match &list[..4] {
            b"INAM" => texts.add_title(&text_of(body)),
            b"IKEY" | b"IGNR" => texts.add_keywords(&text_of(body)),
            b"ICMT" | b"ISBJ" => texts.add_note(&text_of(body)),
            _ => {}
        }
        list = list.get(len.saturating_add(8 + len % 2)..).unwrap_or_default();
    }
}

/// Field recorders fill the description with lines such as `zSCENE=Marsh`, where the small letter stands for the maker.
fn read_description(description: &str, channels: usize, texts: &mut FileTexts) {
    let mut track_names = Vec::new();
    for line in description.lines() {
        let field = line.split_once('=').and_then(|(name, value)| {
            let name = name.strip_prefix(|maker: char| maker.is_ascii_lowercase())?;
            name.bytes().all(|byte| byte.is_ascii_uppercase() || byte.is_ascii_digit()).then_some((name, value))
        });
        match field {
            None => texts.add_note(line),
            Some(("NOTE", note)) => texts.add_note(note),
            Some(("SCENE", scene)) if texts.slate.scene.is_empty() => texts.slate.scene = tidied(scene),
            Some(("TAKE", take)) if texts.slate.take.is_empty() => texts.slate.take = tidied(take),
            Some((name, track_name)) if name.starts_with("TRK") => track_names.push(tidied(track_name)),
            Some(_) => {}
        }
    }
    // These lines go by the recorder's inputs, so they name the file's channels only if they are as many.
    if texts.slate.track_names.is_empty() && track_names.len() == channels {
        texts.slate.track_names = track_names;
    }
}
