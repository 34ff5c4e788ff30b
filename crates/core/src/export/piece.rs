//! A composed piece for a DAW: a stem for each track, and a REAPER project on the original files.

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::reaper::{self, Track};
use super::{ExportPreset, mix};
use crate::base::new_file::{free_folder, name_part, write_under_free_name};
use crate::base::{Progress, Result, text};
use crate::mixing::{Arrangement, Part};

/// Each stem is as large as the piece. With more tracks than this, the sounds with no label share one.
const MAX_TRACKS: usize = 16;

pub const STEMS_HELP: &str =
    "Also writes the bed and the sounds of each label as files of their own, which add up to the piece.";
pub const REAPER_HELP: &str =
    "Also writes a REAPER project that plays the piece from the original files, where the sounds are not isolated.";

/// How the mix is written, and what beside it. Preferences hold these names.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct PieceExtras {
    pub preset: ExportPreset,
    pub has_stems: bool,
    pub has_reaper_project: bool,
}

/// Writes the mix at `path`, and beside it the cue list and `extras`. Gives the paths of all, the mix first.
pub fn write(path: &Path, piece: &Arc<Arrangement>, extras: PieceExtras, progress: &Progress) -> Result<Vec<PathBuf>> {
    let mut tracks = tracks_of(piece);
    let mix_share = if extras.has_stems { 0.5 } else { 1.0 };
    let (cues, gain) = mix::write_with_cues(path, piece, extras.preset, &progress.part(0.0..mix_share))?;
    let mut written = vec![path.to_owned(), cues];
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let stem = path.file_stem().unwrap_or_default().to_string_lossy();
    if extras.has_reaper_project {
        tracks.iter_mut().for_each(|track| track.gain = gain);
        written.push(reaper::write_into(folder, &stem, &tracks)?);
    }
    if extras.has_stems {
        let stems_folder = free_folder(folder, &format!("{stem}_stems"));
        tracks.retain(|track| track.parts.iter().any(|part| !part.is_muted));
        let share = |done: usize| mix_share + (1.0 - mix_share) * done as f32 / tracks.len() as f32;
        for (index, Track { name, parts, .. }) in tracks.iter().enumerate() {
            let alone = Arc::new(Arrangement { parts: parts.clone(), channels: piece.channels.clone(), ..**piece });
            let progress = progress.part(share(index)..share(index + 1));
            let stem = format!("{:02}_{}", index + 1, name_part(name));
            write_under_free_name(&stems_folder, stem.trim_end_matches('_'), "wav", |out, path| {
                // Stems take floats, since a part alone may peak higher than the mix.
                mix::write_at_gain(out, path, &alone, ExportPreset::Exact, gain, &progress)
            })?;
        }
        written.push(stems_folder);
    }
    Ok(written)
}

/// A track for the bed, for each label, and if they are few for each sound that has none.
fn tracks_of(piece: &Arrangement) -> Vec<Track> {
    let own_name = |part: &Part| match part.title.as_str() {
        _ if part.is_background => "Bed".to_owned(),
        "" => format!("Sound at {}", text::time(part.source.start_secs, 1)),
        "Bed" => "Bed (label)".to_owned(),
        title => title.to_owned(),
    };
    let are_few = piece.parts.iter().map(own_name).collect::<HashSet<_>>().len() <= MAX_TRACKS;
    let name = |part: &Part| {
        if are_few || part.is_background || !part.title.is_empty() { own_name(part) } else { "Sounds".to_owned() }
    };
    Track::by_name(piece.parts.iter().map(|part| (name(part), part.clone())).collect())
}
