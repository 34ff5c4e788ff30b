//! Exports, as the window runs them: one at a time, each ending in notices.

use super::app::App;
use super::notice::{Notice, Notices, Tone};
use super::workers::Job;
use crate::base::new_file::write_beside;
use crate::base::{Error, Result, text};
use crate::exchange::clips::{ClipFormat, ClipOptions, Export, album};
use crate::exchange::labels::{LabelFormat, Labels};
use crate::project::Segment;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::keepsake::ExportKind;
use super::which::ExportScope;
use crate::base::Progress;

impl App {
    pub fn export_clips(&mut self, which: ExportScope, options: ClipOptions, folder: PathBuf) {
        self.preferences.clips = options.clone();
        let Some(document) = &self.document else { return };
        let (analysis, columns) = (Arc::clone(&document.analysis), document.review.layer().columns.clone());
        let (segments, padding_secs, look) =
            (which.gather(document), document.detection.params.padding_secs(), self.preferences.look);
        self.export(folder, move |folder, progress| {
            let (mut export, mut told) =
                (Export::new(folder, options, (look.scale, look.colours), &columns)?, Notices::default());
            let added = export.add(&analysis, &segments(), padding_secs, progress);
            if export.clip_count() > 0
                && let Some(exported) = told.or_report(export.finish())
            {
                let is_whole = added.as_ref().is_ok_and(|problems| problems.failures.is_empty());
                let (lead, clips) = (
                    if added.is_ok() { "Exported" } else { "Stopped after exporting" },
                    text::count(exported.clip_count, "clip"),
                );
                let tone = if is_whole { Tone::Done } else { Tone::Warning };
                told.add(
                    Notice::new(tone, format!("{lead} {clips} to {}", folder.display())).pointing_to(exported.page),
                );
            }
            added
                .map(|problems| told.report_problems(problems))
                .unwrap_or_else(|error| tell_of_failure(&mut told, &error));
            Ok(told)
        });
    }

    pub fn export_songs(&mut self, format: ClipFormat, folder: PathBuf) {
        self.preferences.clips.format = format;
        let Some(document) = &self.document else { return };
        let (recording, songs) = (Arc::clone(document.recording()), ExportScope::Unrejected.gather(document));
        let mut album = document.songs.settings.album.clone();
        if album.date.trim().is_empty() {
            album.date = recording.date_text();
        }
        self.export(folder, move |folder, progress| {
            let songs = Vec::from_iter(songs().into_iter().map(|(_, song)| song));
            let written = album::write(folder, &recording, &songs, (&album, format), progress)?;
            let text = format!("Exported {} to {}", text::count(written.song_count, "song"), folder.display());
            let mut told = Notices(vec![Notice::new(Tone::Done, text).pointing_to(written.chapters)]);
            told.report(Tone::Warning, &written.warnings);
            Ok(told)
        });
    }

    pub fn export_labels(&mut self, which: ExportScope, format: LabelFormat, folder: PathBuf) {
        self.preferences.label_format = format;
        let Some(document) = &self.document else { return };
        let (recording, columns) = (Arc::clone(document.recording()), document.review.layer().columns.clone());
        let segments = which.gather(document);
        self.export(folder, move |folder, progress| {
            let mut labels = Labels { columns, segments: segments().into_iter().map(|(_, segment)| segment).collect() };
            labels.segments.sort_by(Segment::order);
            let file = write_beside(folder, &recording.stem(), format.extension(), |out, path| {
                format.write((out, path), &recording, &labels, progress)
            });
            file.map(exported)
        });
    }

    pub fn export_keepsake(&mut self, keepsake: ExportKind, folder: PathBuf) {
        match self.document.as_ref().and_then(|document| keepsake.writing(document, self.preferences.look)) {
            Some(write) => self.export(folder, move |folder, progress| write(folder, progress).map(exported)),
            None => self.notices.say(Tone::Hint, "It is still being worked out. Try again in a moment."),
        }
    }

    fn export(&mut self, folder: PathBuf, write: impl FnOnce(&Path, &Progress) -> Result<Notices> + Send + 'static) {
        (self.dialog, self.last_export_folder) = (None, Some(folder.clone()));
        let work = move |progress: &Progress| write(&std::path::absolute(&folder).unwrap_or(folder), progress);
        self.jobs.exporting = Some(Job::spawn("export", &self.ctx, work));
    }

    pub fn receive_export(&mut self) {
        match Job::finished(&mut self.jobs.exporting) {
            Some(Ok(told)) => self.notices.add_all(told),
            Some(Err(error)) => tell_of_failure(&mut self.notices, &error),
            None => {}
        }
    }
}

fn exported(file: PathBuf) -> Notices {
    Notices(vec![Notice::new(Tone::Done, format!("Exported {}", file.display())).pointing_to(file)])
}

fn tell_of_failure(notices: &mut Notices, error: &Error) {
    if *error != Error::Cancelled {
        notices.say(Tone::Failure, format!("The export failed. {error}"));
    }
}
