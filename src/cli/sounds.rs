//! `summary`, `similar` and `compose`, and the flags that go by what is alike.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::sync::Arc;

use clap::{ArgGroup, Args};

use super::arguments::{Format, Source, within, wrong_call};
use super::console::Console;
use super::inputs::{self, Found};
use super::output::Output;
use super::tuning::{one_of, span};
use crate::audio::Arrangement;
use crate::base::{Band, Error, Result, Span, text};
use crate::discover::{
    self, Budget, Catalogue, DENSITY, Grouping, LENGTH, Method, OVERLAP, Order, Place, Recipe, SPREAD, Sound, Thumbnail,
};
use crate::exchange::clips::Export;
use crate::exchange::mix;
use crate::project::{Segment, Verdict};

#[derive(Args)]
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
    #[arg(long, value_name = "NAME", default_value = "likeness", value_parser = one_of(Method::ALL, Method::label))]
    grouping: Method,
}

#[derive(Args)]
#[command(group(ArgGroup::new("budget").args(["count", "length", "excerpt"])))]
pub struct SummaryArguments {
    /// How many segments to choose
    #[arg(long, value_name = "N", default_value = "10")]
    count: NonZeroUsize,
    /// Choose instead as many as make a digest of at most this length
    #[arg(long, value_name = "SECS", value_parser = within(&LENGTH))]
    length: Option<f64>,
    /// Choose instead the one excerpt of this length that is most like the whole
    #[arg(long, value_name = "SECS", value_parser = within(&LENGTH))]
    excerpt: Option<f64>,
    /// Write the digest, the clips and an index.html into this folder; nothing in it is replaced
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// How to print the result
    #[arg(long, default_value = "table")]
    format: Format,
    #[command(flatten)]
    source: Source,
}

#[derive(Args)]
pub struct SimilarArguments {
    /// The sound to look for, such as 12.5-14 or 1:30-1:32
    #[arg(long, value_name = "START-END", value_parser = span)]
    span: Span,
    /// Its frequencies, such as 2k-8k, where other sounds lie over or under it
    #[arg(long, value_name = "LOW-HIGH")]
    span_band: Option<Band>,
    /// Print only the best N
    #[arg(long, value_name = "N")]
    count: Option<NonZeroUsize>,
    /// Do not look between the segments
    #[arg(long)]
    marked_only: bool,
    /// How to print the result
    #[arg(long, default_value = "table")]
    format: Format,
    #[command(flatten)]
    source: Source,
}

#[derive(Args)]
pub struct ComposeArguments {
    /// The file to write, with its cue list beside it; neither may exist
    #[arg(long, value_name = "WAV")]
    out: PathBuf,
    #[arg(long, value_name = "SECS", help = LENGTH.help, default_value_t = LENGTH.default, value_parser = within(&LENGTH))]
    length: f64,
    /// The same seed gives the same piece
    #[arg(long, value_name = "N", default_value_t = Recipe::default().seed)]
    seed: u32,
    #[arg(long, value_name = "N", help = DENSITY.help, default_value_t = DENSITY.default, value_parser = within(&DENSITY))]
    density: f64,
    #[arg(long, value_name = "NAME", help = Order::HELP, default_value = "shuffled", value_parser = one_of(Order::ALL, Order::label))]
    order: Order,
    #[arg(long, value_name = "PERCENT", help = OVERLAP.help, default_value_t = OVERLAP.default, value_parser = within(&OVERLAP))]
    overlap: f64,
    #[arg(long, value_name = "PERCENT", help = SPREAD.help, default_value_t = SPREAD.default, value_parser = within(&SPREAD))]
    spread: f64,
    /// Put the sounds over silence
    #[arg(long)]
    no_bed: bool,
    /// How to print the segments that it is made of
    #[arg(long, default_value = "table")]
    format: Format,
    #[command(flatten)]
    source: Source,
    #[command(flatten)]
    kinds: KindFlags,
}

impl Found {
    fn spans(&self) -> Vec<Span> {
        self.labels.segments.iter().map(|segment| segment.span).chain(self.left_out.iter().copied()).collect()
    }

    fn lack_of_segments(&self, purpose: &str) -> String {
        format!("it has no segments to {purpose}{}", if self.is_imported { "" } else { "; lower --threshold" })
    }

    fn sounds_at(&self, places: Vec<Place>, console: &Console) -> Result<Vec<Sound>> {
        console.begin("Describing", &self.analysis.recording.name());
        let (sounds, faults) = discover::describe(&self.analysis, places, &[], console.progress())?;
        console.report(faults, &self.warnings);
        Ok(sounds)
    }

    /// Drops the segments that are rejected or have no sound. Gives the sounds of the rest, and each one's row.
    fn sounds(&mut self, console: &Console) -> Result<(Vec<Sound>, Vec<usize>)> {
        let (count, duration_secs) = (self.labels.segments.len(), self.analysis.recording.duration_secs());
        (self.labels.segments, self.rhythm) = (self.labels.unrejected(), None);
        console.tell_of_rejected(count - self.labels.segments.len());
        self.labels.segments.retain(|segment| segment.span.start_secs < duration_secs);
        let places: Vec<Place> = self.labels.segments.iter().map(|segment| segment.place(self.is_imported)).collect();
        let sounds = self.sounds_at(places.clone(), console)?;
        let rows = places.into_iter().filter_map(|place| Sound::row_among(&sounds, place)).collect();
        Ok((sounds, rows))
    }

    /// The same, compared with each other.
    fn catalogue(&mut self, console: &Console) -> Result<(Catalogue, Vec<usize>)> {
        let (sounds, rows) = self.sounds(console)?;
        console.begin("Comparing the sounds of", &self.analysis.recording.name());
        Ok((Catalogue::of(sounds, console.progress())?, rows))
    }

    /// One segment for each of `wanted`, in that order.
    fn keep_rows(&mut self, rows: &[usize], wanted: &[usize]) {
        let mut first_of_row = vec![0; rows.len()];
        rows.iter().enumerate().rev().for_each(|(index, &row)| first_of_row[row] = index);
        self.labels.segments = wanted.iter().map(|&row| self.labels.segments[first_of_row[row]].clone()).collect();
    }
}

impl KindFlags {
    pub fn apply(&self, found: &mut Found, console: &Console) -> Result<()> {
        if !self.no_repeats && !self.descriptors {
            return if self.groups.is_some() || self.grouping != Method::default() {
                wrong_call("--groups and --grouping go with --no-repeats or --descriptors")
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

pub fn summary(arguments: &SummaryArguments, console: &Console) -> Result<()> {
    let (mut output, mut export) = (Output::new(arguments.format, console), None);
    let outcome =
        inputs::for_each(&arguments.source, arguments.format.of_one_recording().is_some(), console, |found| {
            let digest = choose(arguments, found, console)?;
            if found.labels.segments.is_empty() {
                console.warn(&Error::file(&found.analysis.recording.path, found.lack_of_segments("choose from")));
            } else if let Some(folder) = &arguments.out {
                let export = match &mut export {
                    Some(export) => export,
                    None => export.insert(Export::new(
                        folder,
                        Default::default(),
                        Default::default(),
                        &found.labels.columns,
                    )?),
                };
                let mut segments = found.labels.segments.clone();
                segments.sort_by(Segment::order);
                console.begin("Exporting", &found.analysis.recording.name());
                let padding_secs = if digest.is_some() { found.tuning.padding_secs() } else { [0.0; 2] };
                let numbered: Vec<_> = (1..).zip(segments).collect();
                console
                    .report(export.add(&found.analysis, &numbered, padding_secs, console.progress())?, &found.warnings);
                digest.map_or(Ok(()), |digest| export.add_digest(&Arc::new(digest), console.progress()))?;
            }
            output.segments(found)
        });
    if let Some(exported) = export.map(|export| console.or_report(export.finish())).transpose()?.flatten() {
        console.say(&format!("Wrote {}", exported.page.display()));
    }
    outcome
}

/// Leaves only the chosen segments. A single excerpt needs no digest.
fn choose(arguments: &SummaryArguments, found: &mut Found, console: &Console) -> Result<Option<Arrangement>> {
    if let Some(secs) = arguments.excerpt {
        console.begin("Summarising", &found.analysis.recording.name());
        let (span, faults) = discover::most_representative(&found.analysis, secs, &found.left_out, console.progress())?;
        console.report(faults, &found.warnings);
        (found.labels.segments, found.rhythm) = (span.map(Segment::new).into_iter().collect(), None);
        return Ok(None);
    }
    let (catalogue, rows) = found.catalogue(console)?;
    let (budget, recording) =
        (arguments.length.map_or(Budget::Count(arguments.count.into()), Budget::Secs), &found.analysis.recording);
    let excerpt = |row: usize| budget.excerpt(&catalogue.sounds[row], recording, found.tuning.padding_secs());
    let chosen =
        discover::summarise(&catalogue, budget, |row| excerpt(row).length_secs(), |_| true, console.progress())?;
    let excerpts = chosen.iter().map(|&row| (excerpt(row), catalogue.sounds[row].descriptors.peak_db)).collect();
    let digest = discover::digest(recording, &found.analysis.settings.channels, excerpts);
    found.keep_rows(&rows, &chosen);
    Ok(Some(digest))
}

pub fn similar(arguments: &SimilarArguments, console: &Console) -> Result<()> {
    let mut output = Output::new(arguments.format, console);
    inputs::for_each(&arguments.source, true, console, |found| {
        let (recording, taken) = (Arc::clone(&found.analysis.recording), found.spans());
        let span = Some(arguments.span.within(recording.span())).filter(|span| span.length_secs() > 0.0);
        let too_late = || format!("it ends at {}, before --span starts", text::time(recording.duration_secs(), 3));
        let span = span.ok_or_else(|| Error::file(&recording.path, too_late()))?;
        if arguments.span_band.is_some_and(|band| band.low_hz >= recording.top_hz()) {
            return Err(Error::file(
                &recording.path,
                format!("it has nothing over {}, where --span-band lies", text::frequency(recording.top_hz())),
            ));
        }
        let own = found.labels.segments.iter().find(|segment| segment.span.share_in_common(span) > 0.95);
        let own_band_hz = own.map_or([None; 2], |segment| segment.place(found.is_imported).band_hz);
        let wanted = Place {
            span,
            band_hz: arguments.span_band.map_or(own_band_hz, |band| {
                [band.low_hz, band.high_hz.min(recording.top_hz())].map(|hz| Some(hz as f32))
            }),
        };
        let (catalogue, rows) = found.catalogue(console)?;
        let likeness = discover::likeness(&catalogue, &found.sounds_at(vec![wanted], console)?[0].signature);
        let marked = found.labels.segments.drain(..).zip(rows).map(|(segment, row)| (segment, likeness[row]));
        let is_itself = |own: Span| own.within(span).length_secs() > 0.5 * own.length_secs().min(span.length_secs());
        let mut ranked: Vec<_> = marked.filter(|(segment, _)| !is_itself(segment.span)).collect();
        if !arguments.marked_only {
            console.begin("Searching", &recording.name());
            let (unmarked, faults) = discover::unmarked_like(&found.analysis, wanted, &taken, console.progress())?;
            console.report(faults, &found.warnings);
            ranked.extend(
                unmarked.into_iter().map(|(place, likeness)| {
                    (Segment { band_hz: place.band_hz, ..Segment::new(place.span) }, likeness)
                }),
            );
        }
        ranked.sort_by(|a, b| b.1.total_cmp(&a.1));
        ranked.truncate(arguments.count.map_or(usize::MAX, usize::from));
        let strength = |likeness: f32| Some((likeness * 1e3).round() / 1e3);
        found.labels.segments =
            ranked.into_iter().map(|(segment, likeness)| Segment { strength: strength(likeness), ..segment }).collect();
        output.segments(found)
    })
}

pub fn compose(arguments: &ComposeArguments, console: &Console) -> Result<()> {
    let mut output = Output::new(arguments.format, console);
    let recipe = Recipe {
        length_secs: arguments.length,
        per_minute: arguments.density,
        order: arguments.order,
        overlap_percent: arguments.overlap,
        spread_percent: arguments.spread,
        has_bed: !arguments.no_bed,
        seed: arguments.seed,
    };
    if !arguments.out.extension().is_some_and(|own| own.eq_ignore_ascii_case("wav")) {
        wrong_call("the name after --out must end in .wav");
    }
    inputs::for_each(&arguments.source, true, console, |found| {
        let (recording, taken) = (Arc::clone(&found.analysis.recording), found.spans());
        let is_kept = |segment: &Segment| segment.verdict == Some(Verdict::Kept);
        if found.labels.segments.iter().any(is_kept) {
            found.labels.segments.retain(is_kept);
        }
        arguments.kinds.apply(found, console)?;
        let (sounds, rows) = found.sounds(console)?;
        if rows.is_empty() {
            return Err(Error::file(&recording.path, found.lack_of_segments("compose with")));
        }
        let thumbnail = |(segment, &row): (&Segment, &usize)| {
            Thumbnail::new(&sounds[row], segment.words().title(), &recording, found.tuning.padding_secs(), &recipe)
        };
        let thumbnails: Vec<Thumbnail> = found.labels.segments.iter().zip(&rows).map(thumbnail).collect();
        console.begin("Composing from", &recording.name());
        let bed = discover::quiet_stretches(&found.analysis, &taken, console.progress())?;
        if bed.is_empty() && recipe.has_bed {
            console.warn(&Error::file(&recording.path, "it has no quiet stretch of a second, so the piece has no bed"));
        }
        let piece =
            Arc::new(discover::compose(&recording, &found.analysis.settings.channels, &thumbnails, &bed, &recipe));
        let cues = mix::write_with_cues(&arguments.out, &piece, console.progress())?;
        console.say(&format!("Wrote {} and {}", arguments.out.display(), cues.display()));
        let mut is_used = thumbnails.iter().map(|own| piece.leading_parts().any(|part| part.source == own.span));
        found.labels.segments.retain(|_| is_used.next() == Some(true));
        output.segments(found)
    })
}
