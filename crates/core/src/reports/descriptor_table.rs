//! Numbers that were worked out for segments, as further columns of a label file.

use crate::base::text;
use crate::labels::Labels;
use crate::project::Segment;
use crate::sounds::{Descriptors, SoundCollection};

impl Labels {
    /// Adds columns called `names`, in place of any with those names. `numbers` gives a segment's values from its index
    /// and the segment. NaN leaves a cell empty.
    pub fn with_numbers(self, names: &[String], numbers: impl Fn(usize, &Segment) -> Vec<f32>) -> Self {
        let kept_columns: Vec<usize> =
            (0..self.columns.len()).filter(|&column| !names.contains(&self.columns[column])).collect();
        let widened = |(index, segment): (usize, &Segment)| {
            let kept = kept_columns.iter().map(|&column| segment.annotation().cell(column).to_owned());
            let cell =
                |number: f32| if number.is_nan() { String::new() } else { text::rounded(number.into(), 5).to_string() };
            let new = numbers(index, segment).into_iter().map(cell);
            segment.clone().with_annotation(segment.annotation().clone().with_cells(kept.chain(new).collect()))
        };
        let kept_names = kept_columns.iter().map(|&column| &self.columns[column]);
        Self {
            columns: kept_names.chain(names).cloned().collect(),
            segments: self.segments.iter().enumerate().map(widened).collect(),
        }
    }

    /// The headings of the columns that [`Labels::with_descriptors`] adds.
    pub fn descriptor_columns() -> Vec<String> {
        ["group".to_owned()].into_iter().chain(Descriptors::names()).collect()
    }

    /// Adds each segment's group, counted from 1, and its descriptors. `row_of` gives the collection row for a segment's
    /// index.
    pub fn with_descriptors(
        self,
        collection: &SoundCollection,
        groups: &[u32],
        row_of: impl Fn(usize) -> Option<usize>,
    ) -> Self {
        let numbers =
            |row: usize| [groups[row] as f32 + 1.0].into_iter().chain(collection.sounds[row].descriptors.values());
        self.with_numbers(&Self::descriptor_columns(), |index, _| row_of(index).into_iter().flat_map(numbers).collect())
    }
}
