//! Times and segments as a project file holds them. A layer keeps them in this form while their audio is missing.
//!
//! These types are part of the file format: a change to them raises `VERSION` in `saving/format.rs`.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::{Annotation, Segment, Verdict};
use crate::base::Span;
use crate::sounds::BlockEdit;

/// A span in seconds from the start of one of the project's files, so that it stays true when other files come and go.
#[derive(Clone, Copy, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Place {
    pub file: usize,
    pub start: f64,
    pub end: f64,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct StoredSegment {
    pub file: usize,
    pub start: f64,
    pub end: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub verdict: Option<Verdict>,
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub label: String,
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub name: String,
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub note: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub strength: Option<f32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub low_hz: Option<f32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub high_hz: Option<f32>,
    #[serde(default, rename = "box", skip_serializing_if = "std::ops::Not::not")]
    pub is_box: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cells: Option<Arc<[String]>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub fades: Option<[f64; 2]>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub blocks: Vec<BlockEdit>,
}

/// A mark whose audio file is missing. It is carried along until the file is back.
#[derive(Clone, Debug, PartialEq)]
pub struct OrphanedMark {
    /// Its `file` counts from the first of the absent files.
    pub(super) segment: StoredSegment,
    pub(super) role: Role,
}

/// What an orphaned span was.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Role {
    Mark,
    Erased,
    ErasedBox,
    /// A span that is left out of detection. These are kept in the first layer.
    LeftOut,
    /// A span that was chosen as the piece's bed. These are kept in the first layer too.
    Bed,
}

impl StoredSegment {
    pub fn at(Place { file, start, end }: Place) -> Self {
        Self { file, start, end, ..Self::default() }
    }

    pub fn of(segment: &Segment, Place { file, start, end }: Place) -> Self {
        let Segment { verdict, strength, band_hz: [low_hz, high_hz], is_box, .. } = *segment;
        let Annotation { label, name, note, cells, fades_secs: fades, blocks } = segment.annotation().clone();
        Self { file, start, end, verdict, label, name, note, strength, low_hz, high_hz, is_box, cells, fades, blocks }
    }

    /// The segment, without an id. `span` is its place on the timeline.
    pub fn into_segment(self, span: Span) -> Segment {
        let Self { verdict, label, name, note, strength, low_hz, high_hz, is_box, cells, fades, blocks, .. } = self;
        let fades_secs = fades.map(|fades| fades.map(|secs| secs.max(0.0)));
        Segment { band_hz: [low_hz, high_hz], is_box, strength, verdict, ..Segment::new(span) }
            .with_annotation(Annotation { label, name, note, cells, fades_secs, blocks })
    }

    pub fn place(&self) -> Place {
        Place { file: self.file, start: self.start, end: self.end }
    }
}
