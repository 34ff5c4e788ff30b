//! The `iXML` chunk of a clip: its texts, in the standard's own elements and in those of the ASWG extension that sound
//! libraries read. It holds no time stamp, so it cannot contradict `bext`.

use crate::audio_formats::{Provenance, Tags};

/// `None` if there is nothing to say.
pub fn body(provenance: &Provenance) -> Option<String> {
    let Tags { title, artist, label, note, place, .. } = &provenance.tags;
    let position = provenance.guano.get("Loc Position").map(|text| Vec::from_iter(text.split_whitespace()).join(", "));
    let texts = |fields: &[(&str, &str)]| -> String {
        fields.iter().map(|(name, text)| element(name, &escaped(text))).collect()
    };
    let elements = [
        texts(&[("NOTE", note)]),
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
