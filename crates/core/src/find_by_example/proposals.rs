//! Where a wanted sound may be: the places that correlate with an example, and the runs of moments that sound like one.

use std::ops::Range;

use super::model::{Class, KeptSound, Model, likeness};
use super::patch::MARGIN_SHARE;
use super::picture::Picture;
use crate::base::frame_priority::give_way;
use crate::dsp::bands::BANDS;
use crate::dsp::correlation::Template;
use crate::dsp::running::{highest, runs_where, within_reach};
use crate::dsp::vectorised;

/// Of each label, at most this many examples are slid along the recording: those least like one another.
const MAX_TEMPLATES: usize = 10;
const MIN_CORRELATION: f32 = 0.3;
const NOISE_VARIANCE_DB: f32 = 2.0;
/// Templates are tried only where some moment's presence is over this, since no other place could score well.
const MIN_PRESENCE: f32 = 0.3;
/// Runs are cut at each of these presences, since the right one depends on the noise and the neighbours.
const RUN_PRESENCES: [f32; 3] = [0.4, 0.6, 0.8];
/// A run is between these multiples of the shortest example's length and the longest's.
const RUN_LENGTHS: [f32; 2] = [0.3, 8.0];
const LONGEST_RUN_BLOCKS: f32 = 512.0;

pub struct Proposer<'a> {
    classes: Vec<(&'a Class, Vec<(&'a KeptSound, Template)>)>,
    longest_blocks: usize,
}

impl<'a> Proposer<'a> {
    pub fn new(model: &'a Model) -> Self {
        let with_template = |kept: &'a KeptSound| (kept, kept.patch.template(kept.bands.clone()));
        let classes = model.classes.iter().map(|class| (class, most_varied(&class.kept).map(with_template).collect()));
        let longest = model.longest_blocks();
        let longest_blocks = (RUN_LENGTHS[1] * longest).min(LONGEST_RUN_BLOCKS).max(longest).ceil() as usize;
        Self { classes: classes.collect(), longest_blocks }
    }

    /// How far a proposal and its patch can reach from any block in it.
    pub fn margin_blocks(&self) -> usize {
        ((1.0 + 2.0 * MARGIN_SHARE) * self.longest_blocks as f64) as usize + 2
    }

    /// The proposals as ranges of the picture's rows, in order. They overlap.
    pub fn proposals(&self, picture: &Picture) -> Vec<Range<usize>> {
        let row_count = picture.rows.len();
        // Silence on both sides lets a template's margin hang over the ends.
        let padding = self.margin_blocks();
        let mut by_band = vec![vec![0.0; row_count + 2 * padding]; BANDS];
        for row in 0..row_count {
            by_band.iter_mut().zip(picture.smoothed_row(row)).for_each(|(band, db)| band[padding + row] = db);
        }
        let mut proposals = Vec::new();
        for (class, templates) in &self.classes {
            let presences = presences(class, picture);
            let [shortest, longest] = class.lengths_blocks();
            let lengths = RUN_LENGTHS[0] * shortest..=(RUN_LENGTHS[1] * longest).min(self.longest_blocks as f32);
            let runs = RUN_PRESENCES.iter().flat_map(|&limit| {
                let presences = &presences;
                runs_where(row_count, move |row| presences[row] > limit)
            });
            proposals.extend(runs.filter(|run| lengths.contains(&(run.len() as f32))));
            for (kept, template) in templates {
                let (blocks, margin) = kept.patch.template_blocks();
                for starts in promising_starts(&presences, blocks) {
                    give_way();
                    let shifted = padding + starts.start - margin..padding + starts.end - margin;
                    let correlations = template.correlations(&by_band[kept.bands.clone()], shifted, NOISE_VARIANCE_DB);
                    let found = peaks(&correlations, blocks / 2).map(|peak| starts.start + peak);
                    proposals.extend(found.map(|start| start..row_count.min(start + blocks)));
                }
            }
        }
        proposals.sort_by_key(|rows| (rows.start, rows.end));
        proposals.dedup();
        proposals
    }
}

vectorised! {
    fn presences(class: &Class, picture: &Picture) -> Vec<f32> {
        let mut presences = Vec::with_capacity(picture.rows.len());
        for row in 0..picture.rows.len() {
            presences.push(class.presence.of(&picture.smoothed_row(row)));
        }
        presences
    }
}

/// The rows from which a sound of `blocks` would hold a promising moment.
fn promising_starts(presences: &[f32], blocks: usize) -> Vec<Range<usize>> {
    let mut starts: Vec<Range<usize>> = Vec::new();
    for run in runs_where(presences.len(), |row| presences[row] > MIN_PRESENCE) {
        let first = run.start.saturating_sub(blocks);
        match starts.last_mut().filter(|last| last.end + blocks >= first) {
            Some(last) => last.end = run.end,
            None => starts.push(first..run.end),
        }
    }
    starts
}

/// The indices of the correlations that are high enough, and the highest within `radius`.
fn peaks(correlations: &[f32], radius: usize) -> impl Iterator<Item = usize> {
    let radius = radius.max(2) - 1;
    (0..correlations.len()).filter(move |&at| {
        correlations[at] > MIN_CORRELATION
            && correlations[at] >= highest(&correlations[within_reach(at, radius, correlations.len())])
    })
}

/// Up to `MAX_TEMPLATES` of `kept`, each the one least like those before it.
fn most_varied(kept: &[KeptSound]) -> impl Iterator<Item = &KeptSound> {
    let mut nearest = vec![f32::MIN; kept.len()];
    (0..kept.len().min(MAX_TEMPLATES)).filter_map(move |_| {
        let index = (0..kept.len()).min_by(|&a, &b| nearest[a].total_cmp(&nearest[b]))?;
        for (nearest, other) in nearest.iter_mut().zip(kept) {
            *nearest = nearest.max(likeness(&other.patch, &kept[index].patch, &kept[index].bands));
        }
        nearest[index] = f32::MAX;
        Some(&kept[index])
    })
}
