//! Damages a good input at random, in the ways that upset parsers.

use fastrand::Rng;

const MOST_CHANGES: usize = 6;
const LONGEST_BYTES: usize = 1 << 20;
/// Headers and indices lie this near to an end of a file.
const EDGE_BYTES: usize = 700;
const EDGE_NUMBERS: [u64; 12] =
    [0, 1, 2, 7, 8, 0x7f, 0xff, 0x7fff, 0x7fff_ffff, 0xffff_fff8, i64::MAX as u64, u64::MAX];
const AWKWARD_TEXTS: [&str; 44] = [
    "",
    "0",
    "-1",
    "-0",
    "1e308",
    "1e-320",
    "NaN",
    "inf",
    "99999999999999999999",
    "4294967295",
    "0.000000001",
    "1,5",
    "1.234.567",
    "23:59:60",
    "999999:59:59",
    "9999-12-31",
    "1970-01-01",
    "2199-12-31T23:59:59.999-24:00",
    "+14:00",
    "Z",
    "\t",
    ",",
    ";",
    "\n",
    "\r",
    "\"",
    "'",
    "\\",
    " ",
    ":",
    "_",
    ".",
    "=",
    "<",
    "[",
    "{",
    "\0",
    "é",
    "İ",
    "ẞ",
    "٣",
    "夜",
    "\u{feff}",
    "🦉",
];

/// One of `seeds` with a few changes. Parts of the others may be put in.
pub fn mutated(seeds: &[Vec<u8>], random: &mut Rng) -> Vec<u8> {
    let mut bytes = seeds[random.usize(..seeds.len())].clone();
    let is_text = str::from_utf8(&bytes).is_ok();
    for _ in 0..random.usize(1..=MOST_CHANGES) {
        let at = place_in(&bytes, random);
        let end = bytes.len().min(at + (1 << random.usize(..12)) - 1);
        match random.usize(if is_text { 0..9 } else { 4..14 }) {
            0..3 => replace_word(&mut bytes, at, AWKWARD_TEXTS[random.usize(..AWKWARD_TEXTS.len())].as_bytes()),
            3 => insert(&mut bytes, at, AWKWARD_TEXTS[random.usize(..AWKWARD_TEXTS.len())].as_bytes()),
            4 => {
                let other = &seeds[random.usize(..seeds.len())];
                let from = place_in(other, random);
                insert(&mut bytes, at, &other[from..other.len().min(from + (1 << random.usize(..9)))]);
            }
            5 => {
                let other = &seeds[random.usize(..seeds.len())];
                replace_word(&mut bytes, at, &other[word_at(other, place_in(other, random))]);
            }
            6 => drop(bytes.drain(at..end)),
            7 => {
                let repeated = bytes[at..end].repeat(1 << random.usize(..8));
                insert(&mut bytes, at, &repeated);
            }
            8 => overwrite(&mut bytes, at, &[if is_text { random.u8(b' '..=b'~') } else { random.u8(..) }]),
            9 => bytes.truncate(at),
            10 => bytes[at..end].fill(if random.bool() { 0 } else { 0xff }),
            _ => {
                let number = EDGE_NUMBERS[random.usize(..EDGE_NUMBERS.len())].to_le_bytes();
                let mut field = number[..1 << random.usize(..4)].to_vec();
                if random.bool() {
                    field.reverse();
                }
                overwrite(&mut bytes, at, &field);
            }
        }
    }
    bytes.truncate(LONGEST_BYTES);
    bytes
}

/// An offset up to the length, which is more often near the start or the end.
fn place_in(bytes: &[u8], random: &mut Rng) -> usize {
    let near_edge = random.usize(..=EDGE_BYTES.min(bytes.len()));
    match random.usize(..5) {
        0 => near_edge / 8,
        1 | 2 => near_edge,
        3 => bytes.len() - near_edge,
        _ => random.usize(..=bytes.len()),
    }
}

/// The letters, digits and points around byte `at`.
fn word_at(bytes: &[u8], at: usize) -> std::ops::Range<usize> {
    let is_in_word = |byte: &&u8| byte.is_ascii_alphanumeric() || **byte == b'.';
    at - bytes[..at].iter().rev().take_while(is_in_word).count()..at + bytes[at..].iter().take_while(is_in_word).count()
}

fn replace_word(bytes: &mut Vec<u8>, at: usize, word: &[u8]) {
    bytes.splice(word_at(bytes, at), word.iter().copied());
}

fn insert(bytes: &mut Vec<u8>, at: usize, new: &[u8]) {
    bytes.splice(at..at, new.iter().copied());
}

fn overwrite(bytes: &mut [u8], at: usize, new: &[u8]) {
    bytes[at..].iter_mut().zip(new).for_each(|(byte, new)| *byte = *new);
}
