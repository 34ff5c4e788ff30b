//! Describes the sounds of a recording's segments, and applies the flags that group similar ones.

use std::num::NonZeroUsize;

use clap::Args;
use earmark_core::analysis::Analysis;
use earmark_core::base::{Error, Region, Result, Span, text};
use earmark_core::labels::Labels;
use earmark_core::models::Role;
use earmark_core::project::{PROPOSED_LABEL, Segment, add_columns};
use earmark_core::sounds::{ClusteringMethod, Embedder, Grouping, Proposer, Sound, SoundCollection};
use earmark_core::{Segmentation, sounds};

use super::console::Console;
use super::models;
use super::value_parsers::one_of;

#[derive(Debug, Args)]
#[command(next_help_heading = "Kinds of sound")]
pub struct KindFlags {
    /// Keep only the clearest segment of each group
    #[arg(long)]
    no_repeats: bool,
    /// Add each segment's group, descriptors and measurements, in the formats that hold columns: csv, json and raven
    #[arg(long)]
    descriptors: bool,
    /// Add a column with a label that a pretrained model proposes, or that you gave to a like sound
    #[arg(long)]
    propose: bool,
    /// How many groups (clusters of like sounds) to make [default: one for each kind of sound]
    #[arg(long, value_name = "N")]
    groups: Option<NonZeroUsize>,
    /// The clustering method
    #[arg(long, value_name = "NAME", default_value = "likeness", value_parser = one_of(ClusteringMethod::ALL, ClusteringMethod::label))]
    grouping: ClusteringMethod,
}

impl KindFlags {
    /// Makes sure of the model that the flags need, before any recording is read.
    pub fn prepare(&self, console: &Console) -> Result<()> {
        if self.propose { models::ensure(Role::Sounds, console) } else { Ok(()) }
    }

    /// Adds columns and drops repeats, if the flags ask for that.
    pub fn apply(&self, found: &mut Segmentation, console: &Console) -> Result<()> {
        // Dropping the repeats may drop the labelled ones.
        let labelled = found.segments().iter().filter(|_| self.propose);
        let labelled = Vec::from_iter(labelled.filter_map(|segment| segment.as_labelled(found.is_imported())));
        self.group(found, console)?;
        if self.propose {
            add_proposals(found, &labelled, console)?;
        }
        if self.descriptors {
            let Analysis { recording, settings, .. } = &found.analysis;
            console.begin("Measuring", &recording.name());
            let (labels, problems) = std::mem::take(&mut found.labels).with_measurements(
                recording,
                &settings.channels,
                console.progress(),
            )?;
            found.labels = labels;
            console.report_problems(&problems);
        }
        Ok(())
    }

    fn group(&self, found: &mut Segmentation, console: &Console) -> Result<()> {
        if !self.no_repeats && !self.descriptors {
            return if self.groups.is_some() || self.grouping != ClusteringMethod::default() {
                console.usage_error("--groups and --grouping go with --no-repeats or --descriptors")
            } else {
                Ok(())
            };
        }
        let (collection, rows) = collection(found, console)?;
        let grouping = Grouping::of(&collection, self.grouping, self.groups.map(usize::from), console.progress())?;
        if self.descriptors {
            found.labels =
                std::mem::take(&mut found.labels)
                    .with_descriptors(&collection, &grouping.numbers, |index| Some(rows[index]));
        }
        if self.no_repeats {
            let mut best: Vec<usize> = grouping.groups.iter().map(|group| group.best).collect();
            best.sort_unstable();
            keep_rows(found, &rows, &best);
        }
        Ok(())
    }
}

/// Proposes a label for each segment that has neither a label nor a proposal.
fn add_proposals(found: &mut Segmentation, labelled: &[(Region, String)], console: &Console) -> Result<()> {
    console.begin("Proposing labels for", &found.analysis.recording.name());
    let (is_imported, duration_secs) = (found.is_imported(), found.analysis.recording.duration_secs());
    let Labels { columns, segments } = &mut found.labels;
    let column = add_columns(vec![PROPOSED_LABEL.to_owned()], columns).map_or(0, |indices| indices[0]);
    let is_wanted = |segment: &&mut Segment| {
        segment.label().is_empty()
            && segment.annotation().cell(column).is_empty()
            && segment.span.start_secs < duration_secs
    };
    let wanted = Vec::from_iter(segments.iter_mut().filter(is_wanted));
    let embedder = Embedder::new(&found.analysis, console.models())?;
    let (proposer, mut problems) = Proposer::new(&embedder, labelled, &console.progress().silent_part())?;
    let regions = Vec::from_iter(wanted.iter().map(|segment| segment.region(is_imported)));
    let (sounds, more_problems) = embedder.embed(&regions, console.progress())?;
    problems.absorb(more_problems);
    console.report_problems(&problems);
    for (segment, sound) in wanted.into_iter().zip(sounds) {
        let annotation =
            segment.annotation().clone().with_cell(column, proposer.label_for(&[sound]).unwrap_or_default());
        *segment = segment.clone().with_annotation(annotation);
    }
    Ok(())
}

/// The part of `span` that the recording has. It fails if there is none, and names `flag`.
pub fn span_of_flag(found: &Segmentation, span: Span, flag: &str) -> Result<Span> {
    let recording = &found.analysis.recording;
    let too_late = || format!("it ends at {}, before {flag} starts", text::time(recording.duration_secs(), 3));
    let inside = Some(span.within(recording.span())).filter(|span| span.length_secs() > 0.0);
    inside.ok_or_else(|| Error::file(&recording.path, too_late()))
}

/// Says that there are no segments, and why if that is known. `purpose` is a verb, such as "extract".
pub fn no_segments_message(found: &Segmentation, purpose: &str) -> String {
    let why = found.why_nothing_found().map(|(why, threshold)| {
        let advice = threshold
            .map(|threshold| format!(". For its strongest moments, add --threshold {}", text::number(threshold)));
        format!(", since {why}{}", advice.unwrap_or_default())
    });
    format!("it has no segments to {purpose}{}", why.unwrap_or_default())
}

fn sounds_at(found: &Segmentation, regions: Vec<Region>, console: &Console) -> Result<Vec<Sound>> {
    console.begin("Describing", &found.analysis.recording.name());
    let (sounds, problems) =
        sounds::describe(&Embedder::new(&found.analysis, console.models())?, regions, &[], console.progress())?;
    console.report_problems(&problems);
    Ok(sounds)
}

/// Drops the segments that are rejected or start after the recording's end, and gives the regions of the rest.
pub fn regions_of_segments(found: &mut Segmentation, console: &Console) -> Vec<Region> {
    let count_before = found.labels.segments.len();
    let duration_secs = found.analysis.recording.duration_secs();
    found.labels.segments = found.labels.unrejected();
    found.rhythm = None;
    console.report_rejected(count_before - found.labels.segments.len());
    found.labels.segments.retain(|segment| segment.span.start_secs < duration_secs);
    found.labels.segments.iter().map(|segment| segment.region(found.is_imported())).collect()
}

/// The sounds at [`regions_of_segments`], and for each segment its row: the index of its sound.
pub fn sounds_of_segments(found: &mut Segmentation, console: &Console) -> Result<(Vec<Sound>, Vec<usize>)> {
    let regions = regions_of_segments(found, console);
    let sounds = sounds_at(found, regions.clone(), console)?;
    let rows = regions.into_iter().filter_map(|region| Sound::row_among(&sounds, region)).collect();
    Ok((sounds, rows))
}

/// Gives what [`sounds_of_segments`] does, with the sounds compared with each other in a collection.
pub fn collection(found: &mut Segmentation, console: &Console) -> Result<(SoundCollection, Vec<usize>)> {
    let (sounds, rows) = sounds_of_segments(found, console)?;
    console.begin("Comparing the sounds of", &found.analysis.recording.name());
    Ok((SoundCollection::of(sounds, console.progress())?, rows))
}

/// Keeps the first segment of each row in `wanted`, in that order. `rows` holds each segment's row in the
/// collection.
pub fn keep_rows(found: &mut Segmentation, rows: &[usize], wanted: &[usize]) {
    let mut first_of_row = vec![0; rows.len()];
    rows.iter().enumerate().rev().for_each(|(index, &row)| first_of_row[row] = index);
    found.labels.segments = wanted.iter().map(|&row| found.labels.segments[first_of_row[row]].clone()).collect();
}
