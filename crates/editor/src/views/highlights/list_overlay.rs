//! What the groups add to the shared list: measures to sort by, their colours, and which segments are listed.

use std::sync::Arc;

use earmark_core::labels::Labels;
use earmark_core::project::{Measures, Segment};
use earmark_core::sounds::Descriptors;

use super::Highlights;
use crate::review::ListOverlay;

pub(super) fn of(view: &Highlights, segments: &[Segment]) -> ListOverlay {
    let hides_repeats = view.settings.no_repeats && view.grouping.result().is_some();
    let only = hides_repeats.then(|| view.groups.best_members(&view.atlas, segments)).flatten();
    let groups = Arc::clone(view.groups.numbers());
    ListOverlay { measures: measures(view), only, limits_exports: hides_repeats, groups, places: None }
}

/// The group's number, then the descriptors.
fn measures(view: &Highlights) -> Measures {
    let Some(atlas) = view.atlas.get().cloned() else { return Measures::default() };
    let rows = Arc::clone(view.atlas.rows());
    let groups = Arc::clone(view.groups.numbers());
    let names = [("Group".to_owned(), "")].into_iter().chain(Descriptors::labels()).collect();
    let value = move |measure: usize, index: usize| match measure {
        0 => groups.get(index)?.map(|number| number as f32 + 1.0),
        other => atlas.collection.sounds[(*rows.get(index)?)? as usize].descriptors.values().nth(other - 1),
    };
    Measures { names, columns: Labels::descriptor_columns(), value: Arc::new(value), ..Measures::default() }
}
