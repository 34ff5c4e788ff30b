//! The `wamd` chunk of Wildlife Acoustics' recorders: fields of a 16-bit id, a 32-bit length and a value.

use crate::audio_formats::bytes::le_u64;
use crate::audio_formats::guano::Guano;

const PLACE: u64 = 6;
const TIME_EXPANSION: u64 = 15;
/// The ids of the fields that are text, each with its key in GUANO.
const TEXTS: [(u64, &str); 8] = [
    (1, "Model"),
    (2, "Serial"),
    (3, "Firmware Version"),
    (4, "WA|Song Meter|Prefix"),
    (5, "Timestamp"),
    (10, "Note"),
    (11, "Species Auto ID"),
    (12, "Species Manual ID"),
];

/// The fields that GUANO has a key for.
pub fn as_guano(mut chunk: &[u8]) -> Guano {
    let mut guano = Guano::default();
    while let Some((id, len)) = le_u64(chunk, 0, 2).zip(le_u64(chunk, 2, 4))
        && let Some((value, rest)) = chunk[6..].split_at_checked(len as usize)
    {
        let text = String::from_utf8_lossy(value);
        let text = text.trim_matches(['\0', ' ']);
        match id {
            PLACE => guano.set("Loc Position", position(text)),
            TIME_EXPANSION => guano.set("TE", le_u64(value, 0, 2).map(|factor| factor.to_string())),
            _ => {
                if let Some((_, key)) = TEXTS.iter().find(|(known, _)| *known == id && !text.is_empty()) {
                    guano.set(key, Some(text.to_owned()));
                }
            }
        }
        chunk = rest;
    }
    guano
}

/// Latitude and longitude from `WGS84, 50.1, N, 5.4, W` or `WGS84, 50.1, -5.4`.
fn position(text: &str) -> Option<String> {
    let signed = |degrees: &str, side: &str| {
        Some(degrees.parse::<f64>().ok()? * if ["S", "W"].contains(&side) { -1.0 } else { 1.0 })
    };
    let (latitude, longitude) = match Vec::from_iter(text.split(',').map(str::trim))[..] {
        [_, latitude, north @ ("N" | "S"), longitude, east, ..] => (signed(latitude, north)?, signed(longitude, east)?),
        [_, latitude, longitude, ..] => (signed(latitude, "")?, signed(longitude, "")?),
        _ => return None,
    };
    Some(format!("{latitude} {longitude}"))
}
