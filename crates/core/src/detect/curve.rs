//! A detector's scores over time, in five bytes a column, so that a day of them fits in memory.
//!
//! A *value* is a score as the detector measured it, a *code* is a value stored in 16 bits, and a *height* is a value
//! on the scale that is drawn, such as standard deviations over the mean.

use std::ops::Range;

use super::chorus::{Note, Notes, note_code_count};
use super::extent::{self, EXTENT_COLUMNS, Extent};
use super::split_point::SplitPoints;
use super::{CurveParams, Point, Rule, SegmentShape, SplitPoint};
use crate::analysis::{Analysis, CHUNK_COLUMNS};
use crate::base::Span;
use crate::dsp::statistics::Moments;

/// Each block's highest score and lowest reach are kept, so that drawing and cutting can step over it.
pub(super) const BLOCK_COLUMNS: usize = 64;

/// A curve with more columns or notes than these is cut on a worker, so its segments follow a slider a frame later.
const MAX_QUICK_COLUMNS: usize = 500_000;
const MAX_QUICK_NOTES: usize = 100_000;

/// Truncates a non-negative float to 16 bits. The code keeps the order of values, and each value to within 0.4%.
pub(super) fn code_from_value(value: f32) -> u16 {
    if value > 0.0 { (value.min(f32::MAX).to_bits() >> 15) as u16 } else { 0 }
}

pub(super) fn value_from_code(code: u16) -> f32 {
    f32::from_bits(u32::from(code) << 15)
}

/// Encodes a chunk for storage: its scores, its reaches, then an extent and a split point for every `EXTENT_COLUMNS`
/// columns.
pub(super) fn codes_from_points(points: &[Point], extents: &[Extent]) -> Vec<u16> {
    let values = points.iter().map(|point| point.score).chain(points.iter().map(|point| point.reach));
    let group_codes = |(extents, points): (&[Extent], &[Point])| {
        let clearest = extents.iter().copied().max_by_key(|extent| extent.clearance_db).unwrap_or_default();
        let [low, high, clearance] = clearest.to_bytes();
        let split_point = points.iter().map(|point| point.split_point.to_code()).max().unwrap_or_default();
        [[low, high], [clearance, split_point]].map(u16::from_le_bytes)
    };
    let groups = extents.chunks(EXTENT_COLUMNS).zip(points.chunks(EXTENT_COLUMNS));
    values.map(code_from_value).chain(groups.flat_map(group_codes)).collect()
}

/// How many codes a chunk of `columns` columns is stored in. Any notes follow the points.
pub(super) fn code_count(shape: SegmentShape, columns: usize) -> usize {
    point_code_count(columns) + if shape == SegmentShape::Boxes { note_code_count(columns) } else { 0 }
}

fn point_code_count(columns: usize) -> usize {
    2 * columns + 2 * columns.div_ceil(EXTENT_COLUMNS)
}

/// The first column whose middle is at or after `secs`.
fn first_column_from(secs: f64, hop_secs: f64) -> usize {
    (secs / hop_secs - 0.5).ceil() as usize
}

/// One chunk's codes, with the block summaries and statistics that the UI thread should not have to compute.
#[derive(Clone, Debug)]
pub struct CurveChunk {
    codes: Vec<u16>,
    columns: usize,
    block_peaks: Vec<u16>,
    block_floors: Vec<u16>,
    moments: Moments,
}

impl CurveChunk {
    pub(super) fn new(mut codes: Vec<u16>, columns: Range<usize>, hop_secs: f64, params: &CurveParams) -> Self {
        let (scores, reaches) = codes[..2 * columns.len()].split_at_mut(columns.len());
        let mut is_counted = vec![true; columns.len()];
        for span in &params.left_out {
            let [start, end] = [span.start_secs, span.end_secs]
                .map(|secs| first_column_from(secs, hop_secs).clamp(columns.start, columns.end) - columns.start);
            scores[start..end].fill(0);
            reaches[start..end].fill(0);
            is_counted[start..end].fill(false);
        }
        let mut moments = Moments::default();
        if params.detector.uses_rule() {
            scores
                .iter()
                .zip(is_counted)
                .filter(|(_, is_counted)| *is_counted)
                .for_each(|(&code, _)| moments.add(value_from_code(code)));
        }
        let floor = |block: &[u16]| block.iter().fold(u16::MAX, |floor, &code| floor.min(code));
        let block_floors = reaches.chunks(BLOCK_COLUMNS).map(floor).collect();
        let block_peaks = scores.chunks(BLOCK_COLUMNS).map(peak).collect();
        Self { codes, columns: columns.len(), block_peaks, block_floors, moments }
    }
}

fn peak(codes: &[u16]) -> u16 {
    codes.iter().fold(0, |peak, &code| peak.max(code))
}

/// A detector's curve for a recording. It grows from the start, a chunk at a time, as the analysis runs.
#[derive(Clone)]
pub struct Curve {
    pub params: CurveParams,
    pub hop_secs: f64,
    /// The spans between breaks that are not left out. Each segment lies within one of them.
    pub(super) stretches: Vec<Span>,
    /// For each stretch, how much later its columns lie than their numbers say. See [`Analysis::column_shift_secs`].
    pub(super) stretch_shifts_secs: Vec<f64>,
    /// The band that was analysed. It is the frequency range of a segment in which no band is clear of the background.
    band_hz: [f64; 2],
    pub(super) scores: Vec<u16>,
    /// Empty in a curve of marks, where the reaches equal the scores. Reading one array halves a cut's waits for
    /// memory.
    reaches: Vec<u16>,
    pub(super) block_peaks: Vec<u16>,
    pub(super) block_floors: Vec<u16>,
    /// The columns of a curve of boundaries that are peaks.
    pub(super) boundaries: Vec<usize>,
    pub(super) split_points: SplitPoints,
    pub(super) notes: Notes,
    extents: Vec<Extent>,
    moments: Moments,
    /// A histogram, for [`Rule::Largest`]: how many marks or boundaries have each code. Empty if the detector uses no
    /// rule.
    histogram: Vec<u32>,
}

impl Curve {
    pub fn for_recording(analysis: &Analysis, params: &CurveParams) -> Self {
        let recording = &analysis.recording;
        let band = analysis.settings.band;
        let band_hz = band.ends_hz(recording.top_hz());
        let curve = Self::new(params, analysis.settings.hop_secs, recording.breaks_secs(), recording.span(), band_hz);
        let shift_secs = |stretch: &Span| analysis.column_shift_secs(recording.run_index_at(stretch.middle_secs()));
        Self { stretch_shifts_secs: curve.stretches.iter().map(shift_secs).collect(), ..curve }
    }

    pub(super) fn new(
        params: &CurveParams,
        hop_secs: f64,
        breaks_secs: &[f64],
        whole: Span,
        band_hz: [f64; 2],
    ) -> Self {
        let gaps = breaks_secs.iter().map(|&secs| Span::new(secs, secs)).chain(params.left_out.iter().copied());
        let columns = (whole.end_secs / hop_secs) as usize + 1;
        let stretches = whole.without(gaps);
        Self {
            params: params.clone(),
            hop_secs,
            stretch_shifts_secs: vec![0.0; stretches.len()],
            stretches,
            band_hz,
            scores: Vec::with_capacity(columns),
            reaches: Vec::with_capacity(if params.detector.has_reaches() { columns } else { 0 }),
            block_peaks: Vec::new(),
            block_floors: Vec::new(),
            boundaries: Vec::new(),
            split_points: SplitPoints::default(),
            notes: Notes::default(),
            extents: Vec::with_capacity(columns.div_ceil(EXTENT_COLUMNS)),
            moments: Moments::default(),
            histogram: vec![0; if params.detector.uses_rule() { 1 << 16 } else { 0 }],
        }
    }

    pub fn push(&mut self, chunk: &CurveChunk) {
        assert!(self.scores.len().is_multiple_of(CHUNK_COLUMNS), "only the last chunk is short");
        let (codes, notes) = chunk.codes.split_at(point_code_count(chunk.columns));
        for note in Note::all_from(notes, self.scores.len()) {
            self.notes.push(&note, self.place_of(&note));
        }
        let (points, groups) = codes.split_at(2 * chunk.columns);
        let (scores, reaches) = points.split_at(chunk.columns);
        if self.params.detector.shape == SegmentShape::Sections {
            self.boundaries
                .extend((self.scores.len()..).zip(reaches).filter(|(_, reach)| **reach > 0).map(|(column, _)| column));
        }
        if !self.histogram.is_empty() {
            reaches.iter().for_each(|&code| self.histogram[usize::from(code)] += 1);
        }
        for (first, codes) in (self.scores.len()..).step_by(EXTENT_COLUMNS).zip(groups.as_chunks::<2>().0) {
            let [[low, high], [clearance, split_point]] = codes.map(u16::to_le_bytes);
            self.extents.push(Extent::from_bytes([low, high, clearance]));
            self.split_points.push(first..first + EXTENT_COLUMNS, SplitPoint::from_code(split_point));
        }
        self.scores.extend(scores);
        if self.params.detector.has_reaches() {
            self.reaches.extend(reaches);
        }
        self.block_peaks.extend(&chunk.block_peaks);
        self.block_floors.extend(&chunk.block_floors);
        self.moments.absorb(chunk.moments);
    }

    /// A note's span within the stretch that holds its middle, and that stretch's index. `None` in a time left out.
    fn place_of(&self, note: &Note) -> Option<(Span, usize)> {
        let span = Span::new(note.columns.start as f64 * self.hop_secs, note.columns.end as f64 * self.hop_secs);
        let index = self.stretches.partition_point(|stretch| stretch.end_secs <= span.middle_secs());
        let stretch = self.stretches.get(index).filter(|stretch| stretch.contains(span.middle_secs()))?;
        Some((span.shifted(self.stretch_shifts_secs[index]).within(*stretch), index))
    }

    pub(super) fn reaches(&self) -> &[u16] {
        if self.params.detector.has_reaches() { &self.reaches } else { &self.scores }
    }

    /// Whether a cut takes only a small part of a frame. That of boxes goes by the notes, and any other by the columns.
    pub fn is_quick_to_cut(&self) -> bool {
        if self.params.detector.shape == SegmentShape::Boxes {
            self.notes.count() <= MAX_QUICK_NOTES
        } else {
            self.columns() <= MAX_QUICK_COLUMNS
        }
    }

    pub fn columns(&self) -> usize {
        self.scores.len()
    }

    /// The columns so far whose middles lie in `span`.
    pub fn columns_in(&self, span: Span) -> Range<usize> {
        let [start, end] =
            [span.start_secs, span.end_secs].map(|secs| first_column_from(secs, self.hop_secs).min(self.columns()));
        start..end
    }

    /// The highest score in `columns`, as a height: in the unit of [`super::Detector::unit`].
    pub fn peak(&self, columns: Range<usize>, rule: Rule) -> f32 {
        self.heights(rule)(self.peak_code(columns)) as f32
    }

    pub(super) fn peak_code(&self, columns: Range<usize>) -> u16 {
        let blocks = columns.start.div_ceil(BLOCK_COLUMNS)..columns.end / BLOCK_COLUMNS;
        if blocks.is_empty() {
            peak(&self.scores[columns])
        } else {
            let ends = [columns.start..blocks.start * BLOCK_COLUMNS, blocks.end * BLOCK_COLUMNS..columns.end];
            // On a day's curve the cost is in fetching the scores, so a partial block is read only if it could hold the
            // peak.
            ends.into_iter().fold(peak(&self.block_peaks[blocks]), |best, end| {
                let could_matter = !end.is_empty() && self.block_peaks[end.start / BLOCK_COLUMNS] > best;
                if could_matter { best.max(peak(&self.scores[end])) } else { best }
            })
        }
    }

    /// A column's score as the detector measured it.
    pub fn value(&self, column: usize) -> f32 {
        value_from_code(self.scores[column])
    }

    /// The highest threshold at which a segment of an adaptive curve grows through a column.
    pub fn reach(&self, column: usize) -> f32 {
        value_from_code(self.reaches()[column])
    }

    /// The lowest and highest frequency of the sound in `span`, to about a sixth of an octave.
    pub fn range_hz(&self, span: Span) -> [f32; 2] {
        let [low_hz, high_hz] = self.band_hz;
        let range_hz = extent::range_hz(self.extents_in(span)).unwrap_or(self.band_hz);
        range_hz.map(|hz| hz.min(high_hz).max(low_hz).round() as f32)
    }

    pub(super) fn extents_in(&self, span: Span) -> &[Extent] {
        let columns = self.columns_in(span);
        &self.extents[columns.start / EXTENT_COLUMNS..columns.end.div_ceil(EXTENT_COLUMNS)]
    }

    /// The height at which the threshold lies. The two differ only under [`Rule::Largest`], whose threshold is a count.
    pub fn height_from_threshold(&self, rule: Rule, threshold: f64) -> f64 {
        if self.counts_largest(rule) { self.heights(rule)(self.limit(rule, threshold)) } else { threshold }
    }

    /// The threshold that lies at `height`. Under [`Rule::Largest`] that is the number of values over it.
    pub fn threshold_from_height(&self, rule: Rule, height: f64) -> f64 {
        let over = || {
            self.histogram
                .iter()
                .skip(usize::from(self.code_from_height(height, rule)) + 1)
                .map(|&count| f64::from(count))
                .sum()
        };
        if self.counts_largest(rule) { over() } else { height }
    }

    /// The highest code that does not pass the threshold. Under [`Rule::Largest`], values that tie with the last of the
    /// largest pass with it.
    pub(super) fn limit(&self, rule: Rule, threshold: f64) -> u16 {
        if !self.counts_largest(rule) {
            return self.code_from_height(threshold, rule);
        }
        let mut remaining = threshold.round() as i64;
        let last = self.histogram.iter().rposition(|&count| {
            remaining -= i64::from(count);
            remaining <= 0
        });
        last.unwrap_or_default().saturating_sub(1) as u16
    }

    fn counts_largest(&self, rule: Rule) -> bool {
        rule == Rule::Largest && !self.histogram.is_empty()
    }

    fn code_from_height(&self, height: f64, rule: Rule) -> u16 {
        let (zero, unit) = self.scale(rule);
        code_from_value((zero + height * unit) as f32)
    }

    /// A function that converts a code to a height. The curve's statistics are computed once, not for each call.
    pub(super) fn heights(&self, rule: Rule) -> impl Fn(u16) -> f64 {
        let (zero, unit) = self.scale(rule);
        move |code| (f64::from(value_from_code(code)) - zero) / unit
    }

    /// The value at height 0, and the size of one unit of height.
    fn scale(&self, rule: Rule) -> (f64, f64) {
        match rule {
            _ if !self.params.detector.uses_rule() => (0.0, 1.0),
            Rule::Multiple => (0.0, self.moments.mean().max(f64::MIN_POSITIVE)),
            _ => (self.moments.mean(), self.moments.deviation().max(f64::MIN_POSITIVE)),
        }
    }
}
