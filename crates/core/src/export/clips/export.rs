//! Writes the clips and pictures of one export, and then its page and manifest.

use std::collections::HashMap;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use image::codecs::png::PngEncoder;
use image::{ExtendedColorType, ImageEncoder};

use super::cut_sound::ends_in_a_sound;
use super::label_folders::LabelFolders;
use super::names::NamePattern;
use super::options::{ClipFormat, ClipOptions};
use super::reaper_tracks::tracks_of;
use super::rendering::{Clip, Renderer};
use super::section::{Card, PICTURE_SIZE, Section};
use super::sound_file::SoundFile;
use super::{manifest, page, sound_file};
use crate::analysis::{Analysis, LevelReader, ReadProblems, Scanner};
use crate::base::new_file::{NewFile, free_stem_from, make_folder, make_parent_folder, write_under_free_name};
use crate::base::{AtPath, Error, Progress, Result, Span, text};
use crate::export::{ExportPreset, mix, reaper};
use crate::mixing::Arrangement;
use crate::picture::{self, PictureStyle};
use crate::project::{Annotation, ChannelColumn, Segment};
use crate::recording::Recording;
use crate::reports::added_columns::CONTOUR_POINTS;
use crate::sounds::measure;

/// The number of a stretch that is in no list. Those in a list count from 1.
pub const NO_NUMBER: usize = 0;

/// A shorter fade takes the click out of a cut, and still sounds like one.
const HEARD_FADE_SECS: f64 = 0.2;

/// An export into one folder. Add each recording's clips, and then call [`Self::finish`].
pub struct Export {
    folder: PathBuf,
    options: ClipOptions,
    picture_style: PictureStyle,
    /// The imported columns, for the manifest.
    columns: Vec<String>,
    sections: Vec<Section>,
    /// The copy number to try first for each file stem, so that a thousand clips of one name are not each counted from
    /// 1.
    copies: HashMap<String, u64>,
    label_folders: LabelFolders,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Exported {
    /// `index.html`, or `index-2.html` if that was taken.
    pub page: PathBuf,
    pub clip_count: usize,
}

/// What one recording's sounds and pictures are read from.
struct ClipInputs<'a> {
    analysis: &'a Analysis,
    renderer: Renderer<'a>,
    scanner: Scanner,
}

/// A clip that is yet to be written: the file stem that it asks for, and the clip.
type PlannedClip = (String, Clip);

impl Export {
    pub fn new(folder: &Path, options: ClipOptions, picture_style: PictureStyle, columns: &[String]) -> Result<Self> {
        make_folder(folder)?;
        Ok(Self {
            folder: folder.to_owned(),
            options,
            picture_style,
            columns: columns.to_vec(),
            sections: Vec::new(),
            copies: HashMap::new(),
            label_folders: LabelFolders::default(),
        })
    }

    /// Writes one recording's clips, each under its number in the list and with `padding_secs` before and after.
    ///
    /// After an error, the clips that were finished stay, and are listed on the page.
    pub fn add(
        &mut self,
        analysis: &Analysis,
        segments: &[(usize, Segment)],
        padding_secs: [f64; 2],
        progress: &Progress,
    ) -> Result<ReadProblems> {
        let recording = &analysis.recording;
        let options = self.options.clone();
        let mut problems = ReadProblems::default();
        let mut inputs =
            ClipInputs { analysis, renderer: Renderer::new(recording, &options), scanner: analysis.scanner() };
        self.sections.push(Section { recording: Arc::clone(recording), cards: Vec::new(), digest: None });
        let planned = plan(recording, segments, padding_secs, &options.names, &mut problems);
        let files = planned.chunks(if options.gap_secs.is_some() { usize::MAX } else { 1 });
        let count = files.len();
        for (done, clips) in files.enumerate() {
            match self.write_file(&mut inputs, clips, &progress.step(done, count)) {
                Ok(cards) => self.sections.last_mut().expect("pushed above").cards.extend(cards),
                // A source file that can no longer be read costs only its own clips.
                Err(Error::File { path, cause }) if recording.files_on_disk().any(|(_, file)| file.path == path) => {
                    problems.absorb(ReadProblems { failures: vec![Error::File { path, cause }], warnings: Vec::new() });
                }
                Err(error) => return Err(error),
            }
        }
        problems.warnings.extend(inputs.renderer.into_warnings());
        problems.warnings.extend(self.cut_sounds(analysis, progress)?);
        if options.has_manifest {
            let cards = &mut self.sections.last_mut().expect("pushed above").cards;
            let channel_column = ChannelColumn::among(&self.columns);
            let selections = Vec::from_iter(cards.iter().map(|card| channel_column.selection_of(&card.segment)));
            let (measured, more_problems) =
                measure(recording, &analysis.settings.channels, &selections, CONTOUR_POINTS, &progress.silent_part())?;
            cards.iter_mut().zip(measured).for_each(|(card, measured)| card.measured = measured);
            problems.absorb(more_problems);
        }
        Ok(problems)
    }

    /// A warning for each clip of the recording that was added last that ends in the middle of a sound, unless it fades out.
    fn cut_sounds(&self, analysis: &Analysis, progress: &Progress) -> Result<Vec<Error>> {
        let mut levels = LevelReader::new(analysis);
        let mut warnings = Vec::new();
        for Card { sound, segment, clip, .. } in self.sections.last().map_or(&[][..], |section| &section.cards) {
            progress.check()?;
            let fade_secs = segment.annotation().fades_secs.map(|[_, out_secs]| out_secs).or(self.options.fade_secs);
            if fade_secs.is_none_or(|secs| secs < HEARD_FADE_SECS) && ends_in_a_sound(&mut levels, *clip) {
                let cause = "it ends in the middle of a sound. Move its end, or give it more padding or a longer fade";
                warnings.push(Error::file(&self.folder.join(sound), cause));
            }
        }
        Ok(warnings)
    }

    /// Writes the digest of the recording that was added last.
    pub fn add_digest(&mut self, digest: &Arc<Arrangement>, progress: &Progress) -> Result<()> {
        let Some(section) = self.sections.last_mut().filter(|_| !digest.parts.is_empty()) else { return Ok(()) };
        let stem = format!("{}_digest", self.options.stem_for(&section.recording));
        let preset =
            if self.options.format == ClipFormat::Opus { ExportPreset::Sharing } else { ExportPreset::Library };
        let path = write_under_free_name(&self.folder, &stem, preset.format().extension(), |out, path| {
            mix::write(out, path, digest, preset, progress).map(drop)
        })?;
        section.digest = Some((text::file_name(&path), digest.length_secs));
        Ok(())
    }

    pub fn clip_count(&self) -> usize {
        self.sections.iter().map(|section| section.cards.len()).sum()
    }

    /// Writes the page, and the manifest and the REAPER project if the options ask for those.
    pub fn finish(self) -> Result<Exported> {
        if self.options.has_manifest {
            write_under_free_name(&self.folder, "manifest", "csv", |out, path| {
                manifest::write(out, &self.sections, &self.columns).at(path)
            })?;
        }
        if self.options.has_reaper_project {
            reaper::write_into(&self.folder, "clips", &tracks_of(&self.sections, &self.options))?;
        }
        let html = page::html(&self.sections, &self.options);
        let page =
            write_under_free_name(&self.folder, "index", "html", |out, path| out.write_all(html.as_bytes()).at(path))?;
        Ok(Exported { page, clip_count: self.clip_count() })
    }

    /// The clip's stem, after the folder of its label if the options ask for those.
    fn in_its_folder(&mut self, (stem, clip): &PlannedClip) -> String {
        if !self.options.has_label_folders {
            return stem.clone();
        }
        format!("{}/{stem}", self.label_folders.folder_of(&clip.segment.annotation().label))
    }

    fn free_stem(&mut self, stem: &str) -> String {
        let extensions = [self.options.format.extension(), "png"];
        free_stem_from(&self.folder, stem, &extensions, self.copies.entry(stem.to_owned()).or_insert(1))
    }

    /// Writes one sound file and the pictures of its clips: all of them, or nothing.
    fn write_file(&mut self, inputs: &mut ClipInputs, clips: &[PlannedClip], progress: &Progress) -> Result<Vec<Card>> {
        let recording = &inputs.analysis.recording;
        let is_joined = self.options.gap_secs.is_some();
        let sounds = Vec::from_iter(clips.iter().map(|(_, clip)| clip.clone()));
        let no_annotation = Annotation::default();
        let sound_file = SoundFile {
            clips: &sounds,
            tags: self.options.tags(if is_joined { &no_annotation } else { sounds[0].segment.annotation() }),
            slowdown: inputs.renderer.slowdown(&sounds)?,
        };
        let stem = if is_joined {
            format!("{}_joined", self.options.stem_for(recording))
        } else {
            self.in_its_folder(&clips[0])
        };
        let stem = self.free_stem(&sound_file.stem_from(&stem));
        let sound = format!("{stem}.{}", self.options.format.extension());
        let path = self.folder.join(&sound);
        make_parent_folder(&path)?;
        let mut placements = Vec::new();
        let mut files = vec![NewFile::write(&path, |out| {
            placements = sound_file::write(out, &path, sound_file, &mut inputs.renderer, &progress.part(0.0..0.5))?;
            Ok(())
        })?];
        let mut cards = Vec::new();
        for ((clip_stem, clip), placement) in clips.iter().zip(placements) {
            let segment = &clip.segment;
            let share = 0.5 + 0.5 * cards.len() as f32 / clips.len() as f32;
            progress.report(share.into(), 1.0)?;
            let picture = format!("{}.png", if is_joined { self.free_stem(clip_stem) } else { stem.clone() });
            let png = self.folder.join(&picture);
            let clip = clip.span(recording);
            let rgb = picture::thumbnail(
                inputs.analysis,
                &mut inputs.scanner,
                clip,
                segment.box_band_hz(false).filter(|_| segment.is_box),
                PICTURE_SIZE,
                self.picture_style,
                &progress.part(share..share),
            )?;
            let [width, height] = PICTURE_SIZE.map(|pixels| pixels as u32);
            files.push(NewFile::write(&png, |out| {
                PngEncoder::new(out).write_image(&rgb, width, height, ExtendedColorType::Rgb8).at(&png)
            })?);
            // Rounding to frames must not move the edges that the user set.
            let is_cut = segment.span.padded(-0.001).within(clip) != segment.span.padded(-0.001);
            let span = if is_cut { segment.span.within(clip) } else { segment.span };
            let segment = Segment { span, ..segment.clone() };
            cards.push(Card { sound: sound.clone(), picture, segment, clip, placement, measured: None });
        }
        files.into_iter().for_each(NewFile::keep);
        Ok(cards)
    }
}

/// Writes only the sound of each segment into `folder`, and gives the files' paths.
pub fn write_sounds(
    folder: &Path,
    recording: &Arc<Recording>,
    segments: &[(usize, Segment)],
    padding_secs: [f64; 2],
    options: &ClipOptions,
    progress: &Progress,
) -> Result<(Vec<PathBuf>, ReadProblems)> {
    let options = &ClipOptions { gap_secs: None, ..options.clone() };
    let mut problems = ReadProblems::default();
    let mut renderer = Renderer::new(recording, options);
    let planned = plan(recording, segments, padding_secs, &options.names, &mut problems);
    let count = planned.len();
    let mut paths = Vec::new();
    for (stem, clip) in planned {
        let progress = progress.step(paths.len(), count);
        let tags = options.tags(clip.segment.annotation());
        let clips = &[clip];
        let sound_file = SoundFile { clips, tags, slowdown: renderer.slowdown(clips)? };
        let stem = sound_file.stem_from(&stem);
        paths.push(write_under_free_name(folder, &stem, options.format.extension(), |out, path| {
            sound_file::write(out, path, sound_file, &mut renderer, &progress).map(drop)
        })?);
    }
    problems.warnings.extend(renderer.into_warnings());
    Ok((paths, problems))
}

/// The clips to write: one for each stretch of sound that a padded segment covers. A segment that covers none adds a warning.
fn plan(
    recording: &Recording,
    segments: &[(usize, Segment)],
    padding_secs: [f64; 2],
    names: &NamePattern,
    problems: &mut ReadProblems,
) -> Vec<PlannedClip> {
    let digits = segments.iter().map(|(number, _)| *number).max().unwrap_or(0).to_string().len().max(3);
    let mut planned = Vec::new();
    for (number, segment) in segments {
        let count_before = planned.len();
        let number = if *number == NO_NUMBER { String::new() } else { format!("{number:0digits$}") };
        // Each stretch is named after the file and the time that it starts at.
        let stem_of = |run: usize| {
            let start_secs = segment.span.start_secs.max(recording.runs()[run].span.start_secs);
            names.stem(recording, &number, &Segment { span: Span { start_secs, ..segment.span }, ..segment.clone() })
        };
        // An imported label may miss the recording.
        if segment.span.start_secs < recording.duration_secs() {
            let parts = recording.gapless_frames_in(recording.padded(segment.span, padding_secs)).into_iter();
            planned.extend(parts.map(|(run, frames)| (stem_of(run), Clip { run, frames, segment: segment.clone() })));
        }
        if planned.len() == count_before {
            let cause =
                format!("there is no sound to export for the label at {}", text::time(segment.span.start_secs, 3));
            problems.warnings.push(Error::file(&recording.path, cause));
        }
    }
    planned
}
