use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use crossbeam_channel::{Receiver, Sender};

use super::engine::{Command, Engine, Event};
use super::mixer::Shared;
use super::{Outputs, PlayRequest};
use crate::audio::Arrangement;
use crate::base::parallel;

/// The window's handle. None of its methods waits.
pub struct Player {
    shared: Arc<Shared>,
    commands: Sender<Command>,
    events: Receiver<Event>,
    request: Option<PlayRequest>,
}

impl Player {
    /// `wake` is called, on another thread, when there is an event.
    pub fn new(outputs: Arc<dyn Outputs>, device: Option<String>, wake: impl Fn() + Send + 'static) -> Self {
        let shared = Arc::new(Shared::default());
        // Far more than can be asked for between two turns of the engine.
        let (commands, inbox) = crossbeam_channel::bounded(256);
        let (outbox, events) = crossbeam_channel::bounded(64);
        let tell = move |event| {
            if outbox.try_send(event).is_ok() {
                wake();
            }
        };
        let engine_shared = Arc::clone(&shared);
        parallel::spawn("playback", move || Engine::new(outputs, device, engine_shared, Box::new(tell)).run(&inbox));
        Self { shared, commands, events, request: None }
    }

    pub fn play(&mut self, request: PlayRequest) {
        let turn = self.shared.next_turn();
        self.request = self.commands.try_send(Command::Play(request.clone(), turn)).is_ok().then_some(request);
    }

    pub fn stop(&mut self) {
        self.shared.next_turn();
        self.request = None;
    }

    /// Goes on from the same place without a gap, if anything is playing, with `change` made to the request.
    pub fn replay_with(&mut self, change: impl FnOnce(&mut PlayRequest)) {
        if let (Some(from_secs), Some(request)) = (self.played_secs(), self.request.take()) {
            let mut request = PlayRequest { from_secs, ..request };
            change(&mut request);
            self.shared.carried_turn.store(self.shared.turn.load(Relaxed) + 1, Relaxed);
            self.play(request);
        }
    }

    /// The place in the recording that is being heard. `None` unless something is playing.
    pub fn playhead_secs(&self) -> Option<f64> {
        let secs = self.played_secs()?;
        Some(self.request.as_ref()?.arrangement.as_ref().and_then(|own| own.source_secs_at(secs)).unwrap_or(secs))
    }

    /// The arrangement that is playing, and how far it has got.
    pub fn arrangement(&self) -> Option<(&Arc<Arrangement>, f64)> {
        self.request.as_ref()?.arrangement.as_ref().zip(self.played_secs())
    }

    fn played_secs(&self) -> Option<f64> {
        let (request, turn) = (self.request.as_ref()?, self.shared.turn.load(Relaxed));
        let heard_secs = |secs: f64| (secs - self.shared.latency_secs() * request.speed).max(request.span.start_secs);
        (self.shared.finished_turn.load(Relaxed) != turn)
            .then(|| self.shared.playhead_secs(turn).map_or(request.from_secs, heard_secs))
    }

    pub fn set_volume(&self, gain: f32) {
        self.shared.volume.store(gain.to_bits(), Relaxed);
    }

    pub fn is_looping(&self) -> bool {
        self.shared.is_looping.load(Relaxed)
    }

    pub fn set_looping(&self, is_looping: bool) {
        self.shared.is_looping.store(is_looping, Relaxed);
    }

    /// `None` is the system's default. False if the engine is too far behind to be told.
    pub fn choose_device(&self, id: Option<String>) -> bool {
        self.commands.try_send(Command::Choose(id)).is_ok()
    }

    pub fn events(&self) -> Vec<Event> {
        self.events.try_iter().collect()
    }
}
