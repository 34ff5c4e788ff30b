//! The activity by hour of the listed segments, which a worker keeps up to date while it is on show.

use std::sync::Arc;

use earmark_core::project::{MarkedSegments, Verdict};
use earmark_core::reports::activity::{Activity, Grid, Rows};

use super::list_order::ListOrder;
use crate::tasks::{Derived, Worker};

pub struct ActivityPicture {
    pub activity: Activity,
    pub rows: Rows,
    pub grid: Grid,
    /// Which segments it counts, for its figure to say.
    pub captions: Vec<String>,
}

pub struct ActivityJob {
    /// `None` until the user chooses.
    rows: Option<Rows>,
    job: Derived<(u64, Option<Rows>), Arc<ActivityPicture>>,
}

impl Default for ActivityJob {
    fn default() -> Self {
        Self { rows: None, job: Derived::new("activity") }
    }
}

impl ActivityJob {
    pub fn picture(&self) -> Option<&Arc<ActivityPicture>> {
        self.job.result()
    }

    pub fn is_running(&self) -> bool {
        self.job.share_done().is_some()
    }

    pub(super) fn set_rows(&mut self, rows: Rows) {
        self.rows = Some(rows);
    }

    pub(super) fn forget(&mut self) {
        self.job.reset();
    }

    /// A rejected segment is a false detection, and is not counted.
    pub(super) fn update(&mut self, ctx: &egui::Context, marked: &MarkedSegments, list: &ListOrder) {
        if !list.is_settled() {
            return;
        }
        self.job.update(ctx, (list.revision(), self.rows.clone()), || {
            let recording = Arc::clone(marked.recording());
            let segments = Arc::clone(marked.segments());
            let mut indices = Vec::from_iter(list.indices());
            let rows = self.rows.clone();
            let query = list.query().clone();
            let columns = marked.layer().columns.clone();
            let measures = list.measures();
            let filter = query.is_filtered().then(|| format!("filter: {}", query.filter.trim()));
            let sliders = marked.row_settings().phrases();
            let captions = [marked.layer().name().to_owned()].into_iter().chain(filter).chain(sliders);
            let captions = Vec::from_iter(captions.chain(["without the rejected".to_owned()]));
            move |_: &Worker| {
                // A filter that cannot be understood lists nothing, from nowhere.
                let recorded = query.recorded_spans(&segments, (&columns, &measures, &recording)).unwrap_or_default();
                indices.sort_unstable();
                let listed = indices.iter().map(|&index| &segments[index]);
                let activity = Activity::of(
                    &recording,
                    &recorded,
                    listed.filter(|segment| segment.verdict != Some(Verdict::Rejected)),
                );
                let rows = rows.unwrap_or(if activity.labels().len() > 1 { Rows::Labels } else { Rows::Days(None) });
                Ok(Arc::new(ActivityPicture { grid: activity.grid(&rows), activity, rows, captions }))
            }
        });
    }
}
