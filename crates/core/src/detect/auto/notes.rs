//! How much of a recording's sound is notes that can be cut one by one.

use super::trial::{Trial, TrialSegment};

/// A note is shorter than this.
const LONGEST_NOTE_SECS: f64 = 0.35;
/// It is *distinct* if it is this clear of the background, and the sound falls to this share of that before the next, for
/// long enough to be heard. In a rattle it does not, nor where echoes fill the pauses.
const MIN_CLEARANCE_DB: f32 = 20.0;
const MAX_PAUSE_CLEARANCE_SHARE: f32 = 0.15;
const SHORTEST_PAUSE_SECS: f64 = 0.012;
/// A *song* is a run of at least this many notes, with pauses under `LONGEST_PAUSE_SECS`.
const MIN_NOTES_IN_SONG: usize = 6;
const LONGEST_PAUSE_SECS: f64 = 0.15;
/// Slower notes are heard as single calls.
const MIN_NOTES_PER_SEC: f64 = 4.8;
/// Fewer notes than this in songs are too few to judge by.
const MIN_SONG_NOTES: usize = 10;

/// The share of the sound that is distinct notes in songs. Distinct notes that stand alone count neither way.
pub fn song_share(trial: &Trial) -> f64 {
    let follows = |before: &TrialSegment, note: &TrialSegment| {
        before.pause_secs < LONGEST_PAUSE_SECS && before.secs().max(note.secs()) < LONGEST_NOTE_SECS
    };
    let (mut alone_secs, mut song_secs, mut song_notes) = (0.0, 0.0, 0);
    for run in trial.by_excerpt.iter().flat_map(|sounds| sounds.chunk_by(follows)) {
        let distinct = run.iter().filter(|note| is_distinct(note));
        let secs: f64 = distinct.clone().map(|note| note.weight_secs).sum();
        if run.len() == 1 {
            alone_secs += secs;
        } else if is_song(run) {
            song_secs += secs;
            song_notes += distinct.count();
        }
    }
    if song_notes < MIN_SONG_NOTES { 0.0 } else { song_secs / (trial.total(|sound| sound.weight_secs) - alone_secs) }
}

fn is_distinct(note: &TrialSegment) -> bool {
    note.secs() < LONGEST_NOTE_SECS
        && note.clearance_db >= MIN_CLEARANCE_DB
        && note.pause_secs >= SHORTEST_PAUSE_SECS
        && note.pause_clearance_db <= MAX_PAUSE_CLEARANCE_SHARE * note.clearance_db
}

fn is_song(notes: &[TrialSegment]) -> bool {
    let secs = notes[notes.len() - 1].span.start_secs - notes[0].span.start_secs;
    notes.len() >= MIN_NOTES_IN_SONG && (notes.len() - 1) as f64 >= MIN_NOTES_PER_SEC * secs
}
