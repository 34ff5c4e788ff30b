//! What Sounds adds to the shared list: measures to sort by, the groups' colours, and which segments each page lists.

use std::sync::Arc;

use earmark_core::labels::Labels;
use earmark_core::project::{Measures, Segment, Verdict};
use earmark_core::sounds::Descriptors;

use super::Sounds;
use super::panel::Page;
use crate::review::ListOverlay;

pub(super) fn of(sounds: &Sounds, segments: &[Segment]) -> ListOverlay {
    let hides_repeats = sounds.settings.no_repeats
        && matches!(sounds.page, Page::Groups | Page::List)
        && sounds.grouping.result().is_some();
    let only = match sounds.page {
        Page::Summary => Some(in_summary(sounds, segments.len())),
        Page::Compose => Some(segments.iter().map(|segment| segment.verdict == Some(Verdict::Kept)).collect()),
        _ if hides_repeats => sounds.groups.best_members(&sounds.atlas, segments),
        _ => None,
    };
    let groups = Arc::clone(sounds.groups.numbers());
    ListOverlay { measures: measures(sounds), only, limits_exports: hides_repeats, groups }
}

/// For each segment, whether the summary holds it. Of several segments with one region, the first stands for all.
fn in_summary(sounds: &Sounds, segment_count: usize) -> Arc<[bool]> {
    let mut rows = sounds.summary.result().map(|summary| summary.rows.clone()).unwrap_or_default();
    let take_row = |index| {
        let at = rows.iter().position(|&row| Some(row) == sounds.atlas.row_of(index));
        at.map(|at| rows.swap_remove(at)).is_some()
    };
    (0..segment_count).map(take_row).collect()
}

/// The group's number, then the descriptors.
fn measures(sounds: &Sounds) -> Measures {
    let Some(atlas) = sounds.atlas.get().cloned() else { return Measures::default() };
    let rows = Arc::clone(sounds.atlas.rows());
    let groups = Arc::clone(sounds.groups.numbers());
    let names = [("Group".to_owned(), "")].into_iter().chain(Descriptors::labels()).collect();
    let value = move |measure: usize, index: usize| match measure {
        0 => groups.get(index)?.map(|number| number as f32 + 1.0),
        other => atlas.collection.sounds[(*rows.get(index)?)? as usize].descriptors.values().nth(other - 1),
    };
    Measures { names, columns: Labels::descriptor_columns(), value: Arc::new(value), ..Measures::default() }
}
