//! What is played, how, and on which device.

use std::sync::Arc;

use earmark_core::base::Span;
use earmark_core::isolation::{Isolation, REDUCTION, Wanted};
use earmark_core::mixing::Arrangement;
use earmark_core::recording::{ChannelChoice, Recording};

use crate::notices::{Notices, Tone};
use crate::playback::{Device, Event, Outputs, PlayRequest, Player};
use crate::preferences::Preferences;
use crate::session::{Playback, Screen};
use crate::tasks::Job;
use crate::views::View;

/// A viewport that the playhead crosses faster than this is being studied, and is not made to follow.
const SHORTEST_FOLLOWED_SECS: f64 = 1.0;
/// When the viewport turns the page, the playhead comes to lie this share of the way in.
const PLAYHEAD_SHARE: f64 = 0.02;

/// How fast the level meter falls after a peak.
const METER_FALL_DB_PER_SEC: f32 = 30.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct PlayOptions {
    pub speed: f64,
    /// Filters a segment to its band. It does not apply to playing on from a click.
    pub only_band: bool,
    /// Raises a faint segment. It does not apply to playing on from a click.
    pub is_boosted: bool,
    /// `None` is the sound as recorded.
    pub wanted: Option<Wanted>,
    pub reduction_db: f64,
}

impl Default for PlayOptions {
    fn default() -> Self {
        Self { speed: 1.0, only_band: false, is_boosted: false, wanted: None, reduction_db: REDUCTION.default }
    }
}

pub struct Listening {
    ctx: egui::Context,
    outputs: Arc<dyn Outputs>,
    player: Player,
    options: PlayOptions,
    /// Whether the viewport turns the page when the playhead leaves it.
    follows_playhead: bool,
    /// Whether what plays is the view's own arrangement, rather than the recording or a stand-in for it.
    plays_arrangement: bool,
    /// What the level meter shows on the left and on the right, as a share of full scale.
    levels: [f32; 2],
    silence_cause: Option<String>,
    devices: Vec<Device>,
    listing_devices: Option<Job<Vec<Device>>>,
}

impl Listening {
    pub fn new(ctx: &egui::Context, outputs: &Arc<dyn Outputs>, preferences: &Preferences) -> Self {
        let waker = ctx.clone();
        let player = Player::new(Arc::clone(outputs), preferences.device.clone(), move || waker.request_repaint());
        player.set_volume(preferences.gain());
        Self {
            ctx: ctx.clone(),
            outputs: Arc::clone(outputs),
            player,
            options: PlayOptions::default(),
            follows_playhead: false,
            plays_arrangement: false,
            levels: [0.0; 2],
            silence_cause: None,
            devices: Vec::new(),
            listing_devices: None,
        }
    }

    pub fn player(&self) -> &Player {
        &self.player
    }

    pub fn playback(&self) -> Playback {
        Playback {
            playhead_secs: self.player.playhead_secs(),
            arrangement_secs: self.player.arrangement().map(|(_, secs)| secs),
        }
    }

    pub fn options(&self) -> PlayOptions {
        self.options
    }

    /// The recent peaks on the left and on the right, as a share of full scale and whatever the volume.
    pub fn levels(&self) -> [f32; 2] {
        self.levels
    }

    /// Why nothing can be heard, if that is so.
    pub fn silence_cause(&self) -> Option<&str> {
        self.silence_cause.as_deref()
    }

    /// The devices as they were last listed.
    pub fn devices(&self) -> &[Device] {
        &self.devices
    }

    pub fn list_devices(&mut self) {
        let outputs = Arc::clone(&self.outputs);
        self.listing_devices.get_or_insert_with(|| Job::spawn("devices", &self.ctx, move |_| Ok(outputs.devices())));
    }

    pub fn receive(&mut self, notices: &mut Notices) {
        let peaks = self.player.take_peaks();
        let fall = 10f32.powf(-METER_FALL_DB_PER_SEC * self.ctx.input(|input| input.stable_dt) / 20.0);
        let is_playing = self.player.playhead_secs().is_some();
        self.levels = [0, 1].map(|side| if is_playing { peaks[side].max(fall * self.levels[side]) } else { 0.0 });
        if let Some(devices) = Job::take_finished(&mut self.listing_devices) {
            self.devices = devices;
        }
        for event in Vec::from_iter(self.player.events()) {
            match event {
                Event::Output(outcome) => {
                    log::info!("sound device: {}", outcome.as_ref().map_or_else(String::as_str, |()| "open"));
                    self.silence_cause = outcome.err();
                }
                Event::Unreadable(error) => {
                    self.player.stop();
                    notices.report(Tone::Failure, &[error]);
                }
            }
        }
    }

    pub fn stop(&mut self) {
        self.player.stop();
    }

    /// Stops, and goes back to the usual options.
    pub fn reset(&mut self) {
        self.stop();
        self.options = PlayOptions::default();
    }

    /// Plays on from the cursor, or else plays the selection, or else plays on from the start of the viewport.
    pub fn play(&mut self, screen: &Screen, view: &dyn View) {
        let recording = screen.recording();
        let visible = screen.viewport().span();
        let cursor_secs = screen.timeline.cursor_secs();
        let segment = screen.selected_span().filter(|_| cursor_secs.is_none());
        let onwards = Span::new(cursor_secs.unwrap_or(visible.start_secs), recording.duration_secs());
        let padded = |span| recording.padded(span, screen.padding_secs());
        let span = screen.time_selection().map(|region| region.span).or(segment.map(padded)).unwrap_or(onwards);
        self.play_span(span, screen, view);
        // A segment that fits the viewport stays put, though its padding may not fit.
        self.follows_playhead = segment.is_none_or(|span| span.length_secs() > visible.length_secs());
    }

    /// Plays `span` and leaves the viewport where it is.
    pub fn play_span(&mut self, span: Span, screen: &Screen, view: &dyn View) {
        self.follows_playhead = false;
        self.start(span, span.start_secs, None, screen, view);
    }

    /// Plays part of a recording that is not the open one, as it was recorded.
    pub fn play_other(&mut self, recording: Arc<Recording>, span: Span) {
        self.plays_arrangement = false;
        self.player.play(PlayRequest::plain(recording, span));
    }

    pub fn play_arrangement(&mut self, from_secs: f64, screen: &Screen, view: &dyn View) {
        if let Some(arrangement) = view.arrangement() {
            self.follows_playhead = true;
            self.start(arrangement.span(), from_secs, Some(Arc::clone(arrangement)), screen, view);
        }
    }

    fn start(
        &mut self,
        span: Span,
        from_secs: f64,
        arrangement: Option<Arc<Arrangement>>,
        screen: &Screen,
        view: &dyn View,
    ) {
        self.plays_arrangement = arrangement.is_some();
        let mut request = PlayRequest {
            channels: screen.detector.settings().channels.clone(),
            arrangement,
            from_secs,
            speed: self.options.speed,
            ..PlayRequest::plain(Arc::clone(screen.recording()), span)
        };
        if !self.plays_arrangement {
            shape_for_recording(&mut request, self.options, screen, view);
        }
        self.player.play(request);
    }

    /// Whatever is playing goes on from the same place, with `options` and with the view's present stand-in.
    pub fn replay_with(&mut self, options: PlayOptions, screen: &Screen, view: &dyn View) {
        self.options = options;
        self.player.replay_with(|request| {
            request.speed = options.speed;
            if !self.plays_arrangement {
                shape_for_recording(request, options, screen, view);
            }
        });
    }

    pub fn replay_with_channels(&mut self, channels: &ChannelChoice) {
        self.player.replay_with(|request| request.channels = channels.clone());
    }

    /// Makes a change to the view's arrangement or stand-in heard at once, from the same place on.
    pub fn follow_view(&mut self, screen: &Screen, view: &dyn View) {
        let Some((playing, _)) = self.player.arrangement() else { return };
        match if self.plays_arrangement { view.arrangement() } else { view.stand_in() } {
            Some(present) if Arc::ptr_eq(present, playing) => {}
            _ if !self.plays_arrangement => self.replay_with(self.options, screen, view),
            Some(present) => self.player.replay_with(|request| {
                request.span = present.span();
                request.arrangement = Some(Arc::clone(present));
            }),
            None => self.player.stop(),
        }
    }

    /// The user has moved the viewport, so it stays where it is.
    pub fn stop_following_playhead(&mut self) {
        self.follows_playhead = false;
    }

    /// The span to show in place of `visible`, if the playhead has left that and is being followed.
    pub fn page_turn(&self, visible: Span) -> Option<Span> {
        let secs = self.player.playhead_secs().filter(|&secs| self.follows_playhead && !visible.contains(secs))?;
        let is_followed = visible.length_secs() / self.options.speed > SHORTEST_FOLLOWED_SECS;
        is_followed.then(|| visible.shifted(secs - PLAYHEAD_SHARE * visible.length_secs() - visible.start_secs))
    }
}

/// Applies the segment's options and the view's stand-in to a request for part of the recording.
fn shape_for_recording(request: &mut PlayRequest, options: PlayOptions, screen: &Screen, view: &dyn View) {
    let segment = screen
        .selection_as_segment()
        .filter(|segment| screen.timeline.cursor_secs().is_none() && segment.span.overlaps(request.span));
    request.arrangement = view.stand_in().cloned();
    // A stand-in is stretched to the recording's time. Going through that time more slowly gives it back as it is.
    request.speed = options.speed * request.arrangement.as_ref().map_or(1.0, |stand_in| stand_in.parts[0].stretch);
    let segment = segment.filter(|_| request.arrangement.is_none());
    request.is_boosted = options.is_boosted && segment.is_some();
    let is_imported = screen.review.layer().is_imported();
    request.isolation = options.wanted.filter(|_| request.arrangement.is_none()).map(|wanted| Isolation {
        wanted,
        reduction_db: options.reduction_db,
        span: segment.as_ref().map(|segment| segment.span),
        band_hz: segment.as_ref().and_then(|segment| segment.box_band_hz(is_imported)),
    });
    // Fades belong to the clip, and not to a longer stretch that is played around it.
    request.fades_secs = screen
        .selected_clip()
        .filter(|(span, _)| segment.is_some() && *span == request.span)
        .map_or([0.0; 2], |(_, fades)| fades.lengths);
    request.band_hz = segment.filter(|_| options.only_band).map_or([None; 2], |segment| segment.band_hz);
}
