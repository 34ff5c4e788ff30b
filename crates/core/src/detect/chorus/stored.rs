//! Notes as a chunk of the curve stores them.

use std::ops::Range;

use crate::detect::blocks::BLOCK_COLUMNS;
use crate::detect::curve::{code_from_value, value_from_code};

/// A note can be linked to this many before it.
pub(super) const MAX_NOTES_BACK: usize = 48;
const CODES_PER_NOTE: usize = 11;

#[derive(Clone, Debug, PartialEq)]
pub struct Note {
    /// Where its hill starts, which decides its order and its chunk. Columns count from the start of the recording.
    pub hill_column: usize,
    /// Where it is heard.
    pub columns: Range<usize>,
    pub band_hz: [f32; 2],
    /// How far its peak is over the floor.
    pub strength_db: f32,
    /// Bit 0 is set if it comes from the same source as the note before it, bit 1 for the one before that, and so on.
    pub links: u64,
}

/// How many codes the notes of a chunk of `columns` columns are stored in. There is room for a note in every block,
/// which is several times what the smoothing lets through.
pub fn note_code_count(columns: usize) -> usize {
    CODES_PER_NOTE * (columns.div_ceil(BLOCK_COLUMNS) + 16)
}

/// Encodes those of `notes` that start in the chunk of these `columns`.
pub fn note_codes(notes: &[Note], columns: Range<usize>) -> Vec<u16> {
    let encode = |note: &Note| -> [u16; CODES_PER_NOTE] {
        let [low_0, low_1, high_0, high_1] = bytemuck::cast(note.band_hz);
        let [links_0, links_1, links_2] = [0, 16, 32].map(|shift| (note.links >> shift) as u16);
        let [hill, start] = [note.hill_column, note.columns.start].map(|column| (column - columns.start) as u16);
        let strength = code_from_value(note.strength_db);
        [hill, start, note.columns.len() as u16, strength, low_0, low_1, high_0, high_1, links_0, links_1, links_2]
    };
    let mut codes = Vec::from_iter(notes.iter().filter(|note| columns.contains(&note.hill_column)).flat_map(encode));
    codes.resize(note_code_count(columns.len()), 0);
    codes
}

impl Note {
    /// Decodes the notes of the chunk that starts at `first_column`.
    pub fn all_from(codes: &[u16], first_column: usize) -> impl Iterator<Item = Self> {
        let decode = move |codes: &[u16; CODES_PER_NOTE]| {
            let [hill, start, columns, strength, low_0, low_1, high_0, high_1, links @ ..] = *codes;
            let start = first_column + usize::from(start);
            (columns > 0).then(|| Self {
                hill_column: first_column + usize::from(hill),
                columns: start..start + usize::from(columns),
                band_hz: bytemuck::cast([low_0, low_1, high_0, high_1]),
                strength_db: value_from_code(strength),
                links: links.iter().rev().fold(0, |all, &part| all << 16 | u64::from(part)),
            })
        };
        codes.as_chunks().0.iter().map_while(decode)
    }
}
