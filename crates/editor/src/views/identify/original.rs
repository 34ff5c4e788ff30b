//! The selected play's track, opened to be seen and heard beside the broadcast.

use std::path::PathBuf;
use std::sync::Arc;

use earmark_core::analysis::Analysis;
use earmark_core::base::{Error, Span};
use earmark_core::detect::{DetectorParams, curve_of};
use earmark_core::identify::{Line, Track};
use earmark_core::mixing::{Arrangement, Part};
use earmark_core::project::TrackMatch;
use earmark_core::recording::{ChannelChoice, Recording, open_file};

use crate::spectrograms::Pictures;
use crate::tasks::{Derived, Worker};

pub struct Original {
    track_match: Option<TrackMatch>,
    is_heard: bool,
    /// The input is the track's path, as the play's segment holds it.
    analysis: Derived<String, Arc<Analysis>>,
    pictures: Option<Pictures>,
    arrangement: Option<Arc<Arrangement>>,
}

impl Default for Original {
    fn default() -> Self {
        Self {
            track_match: None,
            is_heard: false,
            analysis: Derived::new("original"),
            pictures: None,
            arrangement: None,
        }
    }
}

impl Original {
    /// What the selected play says of its track.
    pub fn track_match(&self) -> Option<&TrackMatch> {
        self.track_match.as_ref()
    }

    /// Whether the track is played in place of the broadcast.
    pub fn is_heard(&self) -> bool {
        self.is_heard
    }

    pub fn toggle_heard(&mut self) {
        self.is_heard ^= true;
    }

    /// The track's spectrogram, once it has been opened.
    pub fn pictures(&self) -> Option<&Pictures> {
        self.pictures.as_ref()
    }

    /// The whole track laid out in the broadcast's time, once it has been opened.
    pub fn arrangement(&self) -> Option<&Arc<Arrangement>> {
        self.arrangement.as_ref()
    }

    /// Why the track cannot be opened.
    pub fn failure(&self) -> Option<&Error> {
        self.analysis.halt()
    }

    #[cfg(any(test, feature = "bench"))]
    pub fn is_opening(&self) -> bool {
        self.track_match.is_some() && self.pictures.is_none() && self.failure().is_none()
    }

    /// Follows the `selected` play. Its track is analysed with the settings of the `broadcast`.
    pub fn update(
        &mut self,
        ctx: &egui::Context,
        selected: Option<TrackMatch>,
        tracks: &[Track],
        broadcast: &Arc<Analysis>,
    ) {
        if selected != self.track_match {
            if selected.as_ref().map(|new| &new.reference) != self.track_match.as_ref().map(|old| &old.reference) {
                self.pictures = None;
                self.is_heard = false;
            }
            self.track_match = selected;
            self.arrangement = None;
        }
        let Some(TrackMatch { reference, line, .. }) = &self.track_match else { return };
        self.analysis.update(ctx, reference.clone(), || {
            // A segment holds the path as text, which loses a name that is not Unicode. The library has it whole.
            let known = tracks.iter().find(|track| track.path.to_string_lossy() == *reference);
            let path = known.map_or_else(|| PathBuf::from(reference), |track| track.path.clone());
            let broadcast = Arc::clone(broadcast);
            move |worker: &Worker| {
                let recording = open_file(&path, broadcast.cache(), worker.progress())?;
                let analysis = broadcast.for_recording(Arc::new(recording)).with_picture();
                // The curve is not needed, but making it leaves the pictures of the coarser zooms.
                worker.report_and_keep(curve_of(
                    &analysis,
                    &DetectorParams::default().curve_params(&[]),
                    worker.progress(),
                )?);
                Ok(Arc::new(analysis))
            }
        });
        let Some(analysis) = self.analysis.result_for(reference) else { return };
        let pictures = self.pictures.get_or_insert_with(|| Pictures::new(ctx, analysis));
        pictures.note_chunks_done(analysis.chunk_count());
        pictures.receive(ctx);
        self.arrangement.get_or_insert_with(|| Arc::new(laid_along(line, &analysis.recording)));
    }
}

/// `track` stretched and placed so that each moment of it lies where `line` says that the broadcast plays it.
fn laid_along(line: &Line, track: &Arc<Recording>) -> Arrangement {
    let source = Span { start_secs: line.track_secs_at(0.0).max(0.0), ..track.span() }.within(track.span());
    let part = Part {
        at_secs: line.secs_at(source.start_secs).max(0.0),
        stretch: line.tempo.recip(),
        ..Part::of(track, source)
    };
    Arrangement { shows_arrangement_time: true, ..Arrangement::of(vec![part], ChannelChoice::default()) }
}
