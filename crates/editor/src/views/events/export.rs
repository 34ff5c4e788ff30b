//! The exports of Events: a figure of what is on view, the curve as a table, and what the verdicts teach.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use earmark_core::base::new_file::{free_stem, make_folder};
use earmark_core::find_by_example::{learn_checked, stored};
use earmark_core::project::{Segment, Verdict};
use earmark_core::reports::curve_table;
use earmark_core::reports::figure::{Bar, Figure, Row};

use super::commands::EventsAction;
use super::comparisons::{ComparisonTarget, Comparisons, Pinned, Reference};
use super::learning::Learning;
use crate::dialogs::ExportDialog;
use crate::notices::Notices;
use crate::session::Screen;
use crate::views::view::ViewContext;

pub fn figure_dialog(folder: &Path) -> ExportDialog {
    let what = "A PNG of what is on view, on white, with its axes and settings.";
    ExportDialog::new("Export a figure", what, folder, |folder| EventsAction::ExportFigure(folder).into())
}

pub fn curve_dialog(folder: &Path) -> ExportDialog {
    let what = "A CSV file of the whole curve, with the threshold and each row's segment.";
    ExportDialog::new("Export the curve", what, folder, |folder| EventsAction::ExportCurve(folder).into())
}

pub fn learnt_dialog(folder: &Path) -> ExportDialog {
    let what = "What the kept and rejected segments teach, for other recordings. Drop the file on one, or give it to earmark find --learnt.";
    ExportDialog::new("Export what was learnt", what, folder, |folder| EventsAction::ExportLearnt(folder).into())
}

pub fn write_learnt(folder: PathBuf, cx: &mut ViewContext) {
    let analysis = Arc::clone(cx.session.detector().analysis());
    let layer = cx.session.review().layer().clone();
    cx.files.export(folder, move |folder, progress| {
        let (model, problems) = learn_checked(&analysis, &layer.examples(), &analysis.recording.path, progress)?;
        make_folder(folder)?;
        let file =
            folder.join(free_stem(folder, &format!("{}_learnt", analysis.recording.stem()), &["json"]) + ".json");
        stored::write(&model, &file)?;
        Ok(Notices::of_export(file, problems))
    });
}

pub fn write_figure(folder: PathBuf, learning: &Learning, comparisons: &Comparisons, cx: &mut ViewContext) {
    let screen = cx.screen();
    let name = format!("{}_figure", screen.recording().stem());
    let figure = Figure {
        analysis: Arc::clone(screen.detector.analysis()),
        curve: Arc::clone(screen.detector.curve()),
        params: screen.detector.shown().params.clone(),
        span: screen.viewport().span(),
        axis: screen.axis(),
        colours: screen.style.colours,
        step: learning.step(&screen),
        shows_low_threshold: learning.shows_low_threshold,
        rows: [segment_row(&screen)].into_iter().chain(comparison_rows(comparisons)).collect(),
    };
    cx.files.export_file(folder, move |folder, progress| figure.write(folder, &name, progress));
}

pub fn write_curve(folder: PathBuf, cx: &mut ViewContext) {
    let name = format!("{}_curve", cx.session.recording().stem());
    let curve = Arc::clone(cx.session.detector().curve());
    let cut = cx.session.detector().shown().params.cut();
    cx.files.export_file(folder, move |folder, progress| curve_table::write(folder, &name, &curve, cut, progress));
}

fn segment_row(screen: &Screen) -> Row {
    let bar = |segment: &Segment| match segment.verdict {
        None | Some(Verdict::Unsure) => Bar::Segment,
        Some(Verdict::Kept) => Bar::Good,
        Some(Verdict::Rejected) => Bar::Dim,
    };
    let visible = screen.segments().iter().filter(|segment| segment.span.overlaps(screen.viewport().span()));
    let has_verdicts = screen.review.stats().count(None) < screen.segments().len();
    let legend = has_verdicts.then(|| "Segments: kept in green · rejected in grey".to_owned());
    Row { name: "Segments", bars: visible.map(|segment| (segment.span, bar(segment))).collect(), legend }
}

fn comparison_rows(comparisons: &Comparisons) -> impl Iterator<Item = Row> {
    let row = |name, ComparisonTarget { spans, comparison, .. }: &ComparisonTarget, shared: Bar, legend: String| {
        let wanted = spans
            .iter()
            .zip(&comparison.is_hit)
            .map(|(&span, &is_hit)| (span, if is_hit { shared } else { Bar::Missing }));
        let extra = comparisons.found().iter().zip(&comparison.is_right).filter(|(_, is_right)| !**is_right);
        Row { name, bars: wanted.chain(extra.map(|(&span, _)| (span, Bar::Extra))).collect(), legend: Some(legend) }
    };
    let pinned = comparisons.pinned().map(|Pinned { settings, target }| {
        let score = target.comparison.score;
        let legend = format!(
            "Pinned: {} · {} the same (solid) · {} lost (hollow) · {} gained (thin)",
            settings.params.description(false),
            score.hits,
            score.misses(),
            score.false_alarms()
        );
        row("Pinned", target, Bar::Dim, legend)
    });
    let reference = comparisons.reference().map(|Reference { target, .. }| {
        let [hits, misses, false_alarms, precision, recall, f1, ..] =
            target.comparison.score.rows().map(|(_, value)| value);
        let counts = format!("hits {hits} (solid) · misses {misses} (hollow) · false alarms {false_alarms} (thin)");
        row(
            "Reference",
            target,
            Bar::Good,
            format!("Reference: {counts} · precision {precision} · recall {recall} · F1 {f1}"),
        )
    });
    pinned.into_iter().chain(reference)
}
