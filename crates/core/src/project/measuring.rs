//! Segments as selections to measure, and the measurements that are known so far.

use std::collections::HashMap;
use std::sync::{PoisonError, RwLock};

use super::Segment;
use crate::base::Region;
use crate::sounds::{MEASUREMENTS, MeasuredValues, Selection};

/// The column in which a table says which channel each row is on.
#[derive(Clone, Copy, Default)]
pub struct ChannelColumn {
    index: Option<usize>,
    first_number: usize,
}

impl ChannelColumn {
    pub fn among(columns: &[String]) -> Self {
        let index = columns.iter().position(|name| name.eq_ignore_ascii_case("channel"));
        // Kaleidoscope, which writes it in capitals, counts from 0, and Raven from 1.
        Self { index, first_number: usize::from(index.is_some_and(|index| columns[index] != "CHANNEL")) }
    }

    /// The box is the segment's band as it is shown and exported, even where that only describes a detection.
    pub fn selection_of(self, segment: &Segment) -> Selection {
        let number = self.index.and_then(|index| segment.annotation().cell(index).parse::<usize>().ok());
        Selection {
            region: Region { span: segment.span, band_hz: segment.band_hz },
            channel: number.and_then(|number| number.checked_sub(self.first_number)),
        }
    }
}

/// The bits of a selection's start and end, those of its band's edges, and its channel.
type Key = ([u64; 2], [u32; 2], u32);

fn key_of(Selection { region: Region { span, band_hz }, channel }: Selection) -> Key {
    (
        [span.start_secs, span.end_secs].map(f64::to_bits),
        band_hz.map(|hz| hz.map_or(u32::MAX, f32::to_bits)),
        channel.map_or(u32::MAX, |channel| channel as u32),
    )
}

/// Workers add to it while the table and the list's order read it.
#[derive(Default)]
pub struct KnownMeasurements(RwLock<HashMap<Key, MeasuredValues>>);

impl KnownMeasurements {
    pub fn get(&self, selection: Selection) -> Option<MeasuredValues> {
        self.0.read().unwrap_or_else(PoisonError::into_inner).get(&key_of(selection)).copied()
    }

    /// `None` notes that there is nothing to measure, so that it is not tried again.
    pub fn add(&self, selection: Selection, values: Option<MeasuredValues>) {
        let values = values.unwrap_or([f32::NAN; MEASUREMENTS.len()]);
        self.0.write().unwrap_or_else(PoisonError::into_inner).insert(key_of(selection), values);
    }

    pub fn count(&self) -> usize {
        self.0.read().unwrap_or_else(PoisonError::into_inner).len()
    }
}
