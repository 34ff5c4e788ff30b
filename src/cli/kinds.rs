//! The sounds of a recording's segments, and the flags that go by what is alike.

use std::num::NonZeroUsize;

use clap::Args;

use super::console::Console;
use super::inputs::Found;
use super::value_parsers::one_of;
use crate::base::{Result, Span};
use crate::discover::{self, Catalogue, ClusteringMethod, Grouping, Region, Sound};

#[derive(Debug, Args)]
#[command(next_help_heading = "Kinds of sound")]
pub struct KindFlags {
    /// Keep only the clearest segment of each group
    #[arg(long)]
    no_repeats: bool,
    /// Add each segment's group and descriptors, in the formats that hold columns: csv, json and raven
    #[arg(long)]
    descriptors: bool,
    /// How many groups there are [default: one for each kind of sound]
    #[arg(long, value_name = "N")]
    groups: Option<NonZeroUsize>,
    /// How the groups are found
    #[arg(long, value_name = "NAME", default_value = "likeness", value_parser = one_of(ClusteringMethod::ALL, ClusteringMethod::label))]
    grouping: ClusteringMethod,
}

impl KindFlags {
    pub fn apply(&self, found: &mut Found, console: &Console) -> Result<()> {
        if !self.no_repeats && !self.descriptors {
            return if self.groups.is_some() || self.grouping != ClusteringMethod::default() {
                console.usage_error("--groups and --grouping go with --no-repeats or --descriptors")
            } else {
                Ok(())
            };
        }
        let (catalogue, rows) = found.catalogue(console)?;
        let grouping = Grouping::of(&catalogue, self.grouping, self.groups.map(usize::from), console.progress())?;
        if self.descriptors {
            found.labels = std::mem::take(&mut found.labels)
                .with_descriptors(&catalogue, &grouping.numbers, |index| Some(rows[index]));
        }
        if self.no_repeats {
            let mut best: Vec<usize> = grouping.groups.iter().map(|group| group.best).collect();
            best.sort_unstable();
            found.keep_rows(&rows, &best);
        }
        Ok(())
    }
}

impl Found {
    pub fn spans(&self) -> Vec<Span> {
        self.labels.segments.iter().map(|segment| segment.span).chain(self.left_out.iter().copied()).collect()
    }

    pub fn lack_of_segments(&self, purpose: &str) -> String {
        let why = self.nothing_found.as_ref().map(|why| format!(", since {why}")).unwrap_or_default();
        format!("it has no segments to {purpose}{why}")
    }

    pub fn sounds_at(&self, places: Vec<Region>, console: &Console) -> Result<Vec<Sound>> {
        console.begin("Describing", &self.analysis.recording.name());
        let (sounds, problems) = discover::describe(&self.analysis, places, &[], console.progress())?;
        console.report(problems, &self.warnings);
        Ok(sounds)
    }

    /// Drops the segments that are rejected or have no sound. Gives the sounds of the rest, and each one's row.
    pub fn sounds(&mut self, console: &Console) -> Result<(Vec<Sound>, Vec<usize>)> {
        let (count, duration_secs) = (self.labels.segments.len(), self.analysis.recording.duration_secs());
        (self.labels.segments, self.rhythm) = (self.labels.unrejected(), None);
        console.tell_of_rejected(count - self.labels.segments.len());
        self.labels.segments.retain(|segment| segment.span.start_secs < duration_secs);
        let places: Vec<Region> = self.labels.segments.iter().map(|segment| segment.place(self.is_imported)).collect();
        let sounds = self.sounds_at(places.clone(), console)?;
        let rows = places.into_iter().filter_map(|place| Sound::row_among(&sounds, place)).collect();
        Ok((sounds, rows))
    }

    /// The same, compared with each other.
    pub fn catalogue(&mut self, console: &Console) -> Result<(Catalogue, Vec<usize>)> {
        let (sounds, rows) = self.sounds(console)?;
        console.begin("Comparing the sounds of", &self.analysis.recording.name());
        Ok((Catalogue::of(sounds, console.progress())?, rows))
    }

    /// One segment for each of `wanted`, in that order.
    pub fn keep_rows(&mut self, rows: &[usize], wanted: &[usize]) {
        let mut first_of_row = vec![0; rows.len()];
        rows.iter().enumerate().rev().for_each(|(index, &row)| first_of_row[row] = index);
        self.labels.segments = wanted.iter().map(|&row| self.labels.segments[first_of_row[row]].clone()).collect();
    }
}
