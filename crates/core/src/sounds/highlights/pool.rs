//! The candidates as the user's marks leave them.

use std::collections::HashMap;
use std::sync::{Mutex, PoisonError};

use super::candidates::{Candidate, Candidates};
use super::wishes::Wishes;
use crate::analysis::Analysis;
use crate::base::{Progress, Region, Result, Span};
use crate::sounds::Embedder;
use crate::sounds::embedder::measure_each;

/// The bits of a region's edges.
type RegionKey = ([u64; 2], [Option<u32>; 2]);

fn key_of(Region { span, band_hz }: Region) -> RegionKey {
    ([span.start_secs, span.end_secs].map(f64::to_bits), band_hz.map(|hz| hz.map(f32::to_bits)))
}

/// The marks that have been measured so far, so that a verdict costs no more than its own.
#[derive(Default)]
pub(super) struct MeasuredMarks(Mutex<HashMap<RegionKey, Candidate>>);

impl Candidates {
    /// The marks of `wishes` that are no candidates yet, measured as they are.
    pub(super) fn of_marks(&self, analysis: &Analysis, wishes: &Wishes, progress: &Progress) -> Result<Vec<Candidate>> {
        let is_listed = |region: &Region| self.list.binary_search_by(|each| each.region.order(region)).is_ok();
        let mut regions = Vec::from_iter(wishes.marks.iter().map(|mark| mark.region).filter(|it| !is_listed(it)));
        regions.sort_by(Region::order);
        regions.dedup();
        let known = || self.marks.0.lock().unwrap_or_else(PoisonError::into_inner);
        let new = &Vec::from_iter(regions.iter().copied().filter(|&region| !known().contains_key(&key_of(region))));
        if !new.is_empty() {
            let embedder = Embedder::new(analysis, &self.models)?;
            let new_worker = || {
                let mut thread = embedder.thread();
                move |index: usize| Candidate::as_given(&mut thread, new[index])
            };
            // The analysis has told of any problems in reading.
            let (measured, _) = measure_each(new.len(), new_worker, progress)?;
            known().extend(measured.into_iter().map(|each| (key_of(each.region), each)));
        }
        let known = known();
        Ok(regions.into_iter().map(|region| known[&key_of(region)].clone()).collect())
    }
}

pub(super) struct Pool<'a> {
    /// In order of start.
    pub list: Vec<&'a Candidate>,
    /// For each, whether it is kept or rejected.
    pub is_kept: Vec<Option<bool>>,
    pub are_given: bool,
}

impl<'a> Pool<'a> {
    /// `of_marks` is from [`Candidates::of_marks`].
    pub fn new(candidates: &'a Candidates, of_marks: &'a [Candidate], wishes: &Wishes) -> Self {
        let marks: HashMap<_, _> = wishes.marks.iter().map(|mark| (key_of(mark.region), mark.is_kept)).collect();
        let marked = wishes.marks.iter().map(|mark| mark.region.span);
        let taken = Span::united(marked.chain(wishes.erased.iter().copied()).collect());
        let is_taken = |span: Span| {
            let next = taken.partition_point(|taken| taken.end_secs <= span.start_secs);
            taken.get(next).is_some_and(|taken| taken.overlaps(span))
        };
        let stays = |each: &&Candidate| {
            candidates.are_given || marks.contains_key(&key_of(each.region)) || !is_taken(each.region.span)
        };
        let mut list = Vec::from_iter(candidates.list.iter().filter(stays).chain(of_marks));
        list.sort_by(|a, b| a.region.order(&b.region));
        let is_kept = list.iter().map(|each| marks.get(&key_of(each.region)).copied().flatten()).collect();
        Self { list, is_kept, are_given: candidates.are_given }
    }

    pub fn row_of(&self, region: Region) -> Option<usize> {
        self.list.binary_search_by(|each| each.region.order(&region)).ok()
    }
}
