//! Audio thumbnails: a WAV and a picture for each segment, and a page that shows and plays them.

use std::io::Write;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use image::codecs::png::PngEncoder;
use image::{ExtendedColorType, ImageEncoder};

use super::new_file::{NewFile, free_stem, make_folder, name_part};
use super::{clip, page};
use crate::analysis::{Analysis, Faults, Scanner};
use crate::audio::{Reader, Recording};
use crate::base::{AtPath, Error, Progress, Result, Span, text};
use crate::picture::{self, ColourMap, Scale};
use crate::project::Segment;

pub const PICTURE_SIZE: [usize; 2] = [720, 270];

pub struct Export {
    folder: PathBuf,
    pad_secs: f64,
    look: (Scale, ColourMap),
    sections: Vec<page::Section>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Exported {
    /// `index.html`, or `index-2.html` if that was taken.
    pub page: PathBuf,
    pub clip_count: usize,
}

struct Sources<'a> {
    analysis: &'a Analysis,
    reader: Reader<f64>,
    scanner: Scanner,
    progress: &'a Progress,
}

impl Export {
    pub fn new(folder: &Path, pad_secs: f64, look: (Scale, ColourMap)) -> Result<Self> {
        make_folder(folder)?;
        Ok(Self { folder: folder.to_owned(), pad_secs, look, sections: Vec::new() })
    }

    /// Writes one recording's clips, each under its number in the list. After an error, those that were finished stay and reach the page.
    pub fn add(&mut self, analysis: &Analysis, segments: &[(usize, Segment)], progress: &Progress) -> Result<Faults> {
        let recording = &analysis.recording;
        let mut sources =
            Sources { analysis, reader: Reader::new(Arc::clone(recording)), scanner: analysis.scanner(), progress };
        self.sections.push(page::Section {
            name: recording.name(),
            duration_secs: recording.duration_secs(),
            cards: Vec::new(),
        });
        let mut faults = Faults::default();
        let digits = segments.last().map_or(0, |(number, _)| number.to_string().len()).max(3);
        for (done, (number, segment)) in segments.iter().enumerate() {
            progress.report(done as f64, segments.len() as f64)?;
            // Only an imported label can cross a gap or miss the recording.
            let parts: Vec<_> = recording.frames_in(recording.padded(segment.span, self.pad_secs)).collect();
            if parts.is_empty() || segment.span.start_secs >= recording.duration_secs() {
                faults.warnings.push(Error::file(
                    &recording.path,
                    format!("there is no sound to export for the label at {}", text::time(segment.span.start_secs, 3)),
                ));
                continue;
            }
            for (run, frames) in parts {
                let stem = free_stem(
                    &self.folder,
                    &clip_stem(recording, &format!("{number:0digits$}"), segment),
                    &["wav", "png"],
                );
                match self.write_thumbnail(&mut sources, segment, stem, run, frames) {
                    Ok(card) => self.sections.last_mut().expect("pushed above").cards.push(card),
                    // A source that has died costs only its own clips.
                    Err(Error::File { path, cause }) if recording.files().iter().any(|file| file.path == path) => {
                        faults.absorb(Faults { failures: vec![Error::File { path, cause }], warnings: Vec::new() });
                    }
                    Err(error) => return Err(error),
                }
            }
        }
        faults.warnings.extend(sources.reader.take_warnings());
        Ok(faults)
    }

    pub fn clip_count(&self) -> usize {
        self.sections.iter().map(|section| section.cards.len()).sum()
    }

    pub fn finish(self) -> Result<Exported> {
        let page = self.folder.join(free_stem(&self.folder, "index", &["html"]) + ".html");
        NewFile::write(&page, |out| out.write_all(page::html(&self.sections).as_bytes()).at(&page))?.keep();
        Ok(Exported { page, clip_count: self.clip_count() })
    }

    fn write_thumbnail(
        &self,
        sources: &mut Sources,
        segment: &Segment,
        stem: String,
        run: usize,
        frames: Range<u64>,
    ) -> Result<page::Card> {
        let recording = &sources.analysis.recording;
        let [wav, png] = ["wav", "png"].map(|extension| self.folder.join(format!("{stem}.{extension}")));
        let own_run = &recording.runs()[run];
        let clip = Span::new(own_run.secs_at(frames.start), own_run.secs_at(frames.end));
        let sound =
            NewFile::write(&wav, |out| clip::write(out, &wav, &mut sources.reader, run, frames, sources.progress))?;
        let rgb = picture::thumbnail(
            sources.analysis,
            &mut sources.scanner,
            clip,
            PICTURE_SIZE,
            self.look,
            sources.progress,
        )?;
        let [width, height] = PICTURE_SIZE.map(|pixels| pixels as u32);
        NewFile::write(&png, |out| {
            PngEncoder::new(out).write_image(&rgb, width, height, ExtendedColorType::Rgb8).at(&png)
        })?
        .keep();
        sound.keep();
        let span = segment.span.within(clip);
        let top_hz = f64::from(own_run.format.rate_hz) / 2.0;
        Ok(page::Card {
            stem,
            span,
            clip,
            top_hz,
            clock: recording.clock_at(span.start_secs),
            label: segment.label.clone(),
        })
    }
}

/// Such as `dawn_007_0h12m03s_blackbird`.
fn clip_stem(recording: &Recording, number: &str, segment: &Segment) -> String {
    let source = name_part(&recording.path.file_stem().unwrap_or_default().to_string_lossy());
    let secs = segment.span.start_secs as u64;
    let time = format!("{}h{:02}m{:02}s", secs / 3600, secs / 60 % 60, secs % 60);
    let label = name_part(segment.label.as_deref().unwrap_or_default());
    [&source, number, &time, &label].into_iter().filter(|part| !part.is_empty()).collect::<Vec<_>>().join("_")
}
