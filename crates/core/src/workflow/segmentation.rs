//! A recording's segments, to judge and to export.

use std::path::{Path, PathBuf};

use super::Plan;
use crate::analysis::{Analysis, ReadProblems};
use crate::base::new_file::{NewFile, make_parent_folder};
use crate::base::{AtPath, Error, Progress, Result, Span};
use crate::detect::{Curve, Tempo, threshold_for_strongest, why_nothing_found};
use crate::export::clips::{ClipOptions, Export};
use crate::find_by_example::{learn_checked, stored};
use crate::labels::{LabelFormat, Labels};
use crate::project::{DetectionSettings, Layer, MarkedSegments, RowSettings, Segment, Verdict};

/// The segments of one recording. No export changes a recording or replaces a user's file.
pub struct Segmentation {
    /// The segments with their frequency ranges. A command may narrow or reorder them before it prints them.
    #[doc(hidden)]
    pub labels: Labels,
    #[doc(hidden)]
    pub analysis: Analysis,
    /// The name of the preset that `detection` started from.
    #[doc(hidden)]
    pub preset: String,
    #[doc(hidden)]
    pub detection: DetectionSettings,
    #[doc(hidden)]
    pub rhythm: Option<Tempo>,
    #[doc(hidden)]
    pub problems: ReadProblems,
    #[doc(hidden)]
    pub is_from_project: bool,
    pub(super) marked: MarkedSegments,
    rows: RowSettings,
    /// `None` if the segments are not the detector's.
    pub(super) curve: Option<Curve>,
}

impl Segmentation {
    /// In order of start. Imported ones and the boxes of `chorus` may overlap.
    pub fn segments(&self) -> &[Segment] {
        &self.labels.segments
    }

    /// The audio file that holds a time of the timeline, and how many seconds into that file the time lies.
    pub fn place_of(&self, secs: f64) -> (&Path, f64) {
        let (file, secs) = self.analysis.recording.place_of(secs);
        (&self.analysis.recording.files()[file].path, secs)
    }

    /// The files that could not be read, and then the warnings, such as of a damaged stretch.
    pub fn problems(&self) -> impl Iterator<Item = &Error> {
        self.problems.all()
    }

    /// Gives each segment the verdict that `verdict_of` has for it. With `None` it is unreviewed.
    pub fn judge(&mut self, mut verdict_of: impl FnMut(&Segment) -> Option<Verdict>) {
        let Labels { segments, columns } = &self.labels;
        let judged = segments.iter().map(|old| (old.clone(), old.clone().judged(verdict_of(old), columns)));
        let (old, new) = judged.filter(|(old, new)| old != new).unzip();
        self.marked.replace(old, new);
        self.list_segments();
    }

    /// Writes a clip and a picture of each segment that is not rejected, as `earmark extract` does. Of a project it takes
    /// only the kept ones. Gives the path of the page that plays them.
    pub fn export_clips(
        &mut self,
        folder: impl AsRef<Path>,
        options: &ClipOptions,
        progress: &Progress,
    ) -> Result<PathBuf> {
        options.check().map_err(Error::Setting)?;
        let mut export = Export::new(folder.as_ref(), options.clone(), Default::default(), &self.labels.columns)?;
        let added = export.add(&self.analysis, &self.clips(), self.detection.params.padding_secs(), progress);
        // The clips that were written before a failure still get their page.
        let exported = export.finish();
        self.problems.absorb(added?);
        Ok(exported?.page)
    }

    /// Writes the segments as a new label file. A format that has no verdicts leaves out the rejected ones.
    pub fn export_labels(&mut self, path: impl AsRef<Path>, format: LabelFormat, progress: &Progress) -> Result<()> {
        let path = &std::path::absolute(&path).at(path.as_ref())?;
        let recording = &self.analysis.recording;
        self.problems.absorb(ReadProblems { warnings: Vec::from_iter(format.caveat(recording)), failures: Vec::new() });
        make_parent_folder(path)?;
        NewFile::write(path, |out| format.write(out, path, recording, &format.writable(&self.labels), progress))
            .map(NewFile::keep)
    }

    /// Learns from the kept and rejected segments, and writes the file that `earmark find --learnt` takes. It replaces
    /// only an earlier file of that kind.
    pub fn export_learnt(&mut self, path: impl AsRef<Path>, progress: &Progress) -> Result<()> {
        let examples = self.marked.layer().examples();
        let (model, problems) = learn_checked(&self.analysis, &examples, &self.analysis.recording.path, progress)?;
        self.problems.absorb(problems);
        stored::write(&model, path.as_ref())
    }
}

#[doc(hidden)]
impl Segmentation {
    pub(super) fn new(Plan { input, analysis, preset, detection, rows, .. }: Plan, curve: Option<Curve>) -> Self {
        let mut marked = input.marked;
        marked.set_sliders_of_layer(rows);
        if let Some(curve) = &curve {
            marked.refill_detections(|detections| detection.params.cut().refill(curve, detections));
        }
        let mut found = Self {
            labels: Labels::default(),
            rhythm: curve.as_ref().and_then(|_| Tempo::of(&marked.automatic().detections, &detection.params)),
            problems: input.problems,
            is_from_project: input.saved.is_some(),
            analysis,
            preset,
            detection,
            marked,
            rows,
            curve,
        };
        found.list_segments();
        found
    }

    fn list_segments(&mut self) {
        let layer = self.marked.layer();
        // The sliders of an imported layer have been applied already.
        let rows = if layer.is_imported() { RowSettings::default() } else { self.rows };
        let mut segments = rows.apply(self.marked.segments(), &layer.columns, &self.analysis.recording).segments;
        if let Some(curve) = &self.curve {
            segments = segments.into_iter().map(|segment| segment.with_band_from(curve)).collect();
        }
        self.labels = Labels { columns: layer.columns.clone(), segments };
    }

    /// Whether the segments come from labels or a search, and not from the detector.
    pub fn is_imported(&self) -> bool {
        self.curve.is_none()
    }

    /// The layer that the segments come from, with all its rows.
    pub fn layer(&self) -> &Layer {
        self.marked.layer()
    }

    /// The segments to cut clips of, each with its number in the list.
    pub fn clips(&self) -> Vec<(usize, Segment)> {
        let is_wanted = |verdict| {
            if self.is_from_project { verdict == Some(Verdict::Kept) } else { verdict != Some(Verdict::Rejected) }
        };
        let wanted = (1..).zip(self.segments()).filter(|(_, segment)| is_wanted(segment.verdict));
        wanted.map(|(number, segment)| (number, segment.clone().with_box_marked(self.is_imported()))).collect()
    }

    /// The spans of the segments, and the spans that are left out.
    pub fn occupied_spans(&self) -> Vec<Span> {
        self.segments().iter().map(|segment| segment.span).chain(self.detection.left_out.iter().copied()).collect()
    }

    /// If the detector left no segment: why, and a threshold that would find the strongest moments.
    pub fn why_nothing_found(&self) -> Option<(String, Option<f64>)> {
        let curve = self.curve.as_ref().filter(|_| self.marked.segments().is_empty())?;
        Some((why_nothing_found(curve, &self.detection.params), threshold_for_strongest(curve, &self.detection.params)))
    }
}
