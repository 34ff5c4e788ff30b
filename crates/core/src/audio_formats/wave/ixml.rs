//! The `iXML` chunk of a clip: its texts, in the standard's own elements and in those of the ASWG extension that sound
//! libraries read. It holds no time stamp, so it cannot contradict `bext`.

use crate::audio_formats::{Provenance, Slate, Tags};

/// `None` if there is nothing to say.
pub fn body(provenance: &Provenance) -> Option<String> {
    let Tags { title, artist, label, note, place, .. } = &provenance.tags;
    let position = provenance.guano.get("Loc Position").map(|text| Vec::from_iter(text.split_whitespace()).join(", "));
    let texts = |fields: &[(&str, &str)]| -> String {
        fields.iter().map(|(name, text)| element(name, &escaped(text))).collect()
    };
    let Slate { scene, take, track_names } = &provenance.slate;
    let track = |(number, name): (usize, &String)| {
        let number = number.to_string();
        element("TRACK", &texts(&[("CHANNEL_INDEX", &number), ("INTERLEAVE_INDEX", &number), ("NAME", name)]))
    };
    let tracks: String = (1..).zip(track_names).map(track).collect();
    let track_count = if tracks.is_empty() { String::new() } else { track_names.len().to_string() };
    let elements = [
        texts(&[("SCENE", scene), ("TAKE", take), ("NOTE", note)]),
        element("TRACK_LIST", &(element("TRACK_COUNT", &track_count) + &tracks)),
        element("LOCATION", &texts(&[("LOCATION_NAME", place), ("LOCATION_GPS", &position.unwrap_or_default())])),
        element(
            "ASWG",
            &texts(&[
                ("fxName", title),
                ("userCategory", label),
                ("notes", note),
                ("recEngineer", artist),
                ("recordingLoc", place),
            ]),
        ),
    ]
    .concat();
    let header = r#"<?xml version="1.0" encoding="UTF-8"?>"#;
    (!elements.is_empty()).then(|| format!("{header}\n<BWFXML><IXML_VERSION>2.10</IXML_VERSION>{elements}</BWFXML>\n"))
}

fn element(name: &str, contents: &str) -> String {
    if contents.is_empty() { String::new() } else { format!("<{name}>{contents}</{name}>") }
}

/// XML has no way to hold most control characters.
fn escaped(text: &str) -> String {
    let is_forbidden = |c: char| (c.is_control() && c != '\n') || matches!(c, '\u{fffe}' | '\u{ffff}');
    text.replace(is_forbidden, " ").replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}
