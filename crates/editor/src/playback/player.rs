use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use crossbeam_channel::{Receiver, Sender};
use earmark_core::base::parallel;
use earmark_core::mixing::Arrangement;

use super::engine::{Command, Engine, Event};
use super::mixer::SharedState;
use super::{Outputs, PlayRequest};

/// The window's handle on playback. None of its methods blocks.
pub struct Player {
    shared: Arc<SharedState>,
    commands: Sender<Command>,
    events: Receiver<Event>,
    request: Option<PlayRequest>,
}

impl Player {
    /// `wake` is called, on another thread, when there is an event.
    pub fn new(outputs: Arc<dyn Outputs>, device: Option<String>, wake: impl Fn() + Send + 'static) -> Self {
        let shared = Arc::new(SharedState::default());
        // Far more commands than can be sent between two rounds of the engine's loop.
        let (commands, inbox) = crossbeam_channel::bounded(256);
        let (outbox, events) = crossbeam_channel::bounded(64);
        let send_event = move |event| {
            if outbox.try_send(event).is_ok() {
                wake();
            }
        };
        let engine_shared = Arc::clone(&shared);
        parallel::spawn("playback", move || {
            Engine::new(outputs, device, engine_shared, Box::new(send_event)).run(&inbox)
        });
        Self { shared, commands, events, request: None }
    }

    pub fn play(&mut self, request: PlayRequest) {
        let generation = self.shared.next_generation();
        self.request = self.commands.try_send(Command::Play(request.clone(), generation)).is_ok().then_some(request);
    }

    pub fn stop(&mut self) {
        self.shared.next_generation();
        self.request = None;
    }

    /// Goes on from the same place without a gap, if anything is playing, with `change` made to the request.
    pub fn replay_with(&mut self, change: impl FnOnce(&mut PlayRequest)) {
        if let (Some(from_secs), Some(request)) = (self.played_secs(), self.request.take()) {
            let mut request = PlayRequest { from_secs, ..request };
            change(&mut request);
            self.shared.continuing_generation.store(self.shared.generation.load(Relaxed) + 1, Relaxed);
            self.play(request);
        }
    }

    /// The place in the recording that is being heard. `None` unless something is playing.
    pub fn playhead_secs(&self) -> Option<f64> {
        let secs = self.played_secs()?;
        Some(
            self.request
                .as_ref()?
                .arrangement
                .as_ref()
                .and_then(|arrangement| arrangement.source_secs_at(secs))
                .unwrap_or(secs),
        )
    }

    /// The arrangement that is playing, and how far it has got.
    pub fn arrangement(&self) -> Option<(&Arc<Arrangement>, f64)> {
        self.request.as_ref()?.arrangement.as_ref().zip(self.played_secs())
    }

    fn played_secs(&self) -> Option<f64> {
        let request = self.request.as_ref()?;
        let generation = self.shared.generation.load(Relaxed);
        let heard_secs = |secs: f64| (secs - self.shared.latency_secs() * request.speed).max(request.span.start_secs);
        (self.shared.finished_generation.load(Relaxed) != generation)
            .then(|| self.shared.playhead_secs(generation).map_or(request.from_secs, heard_secs))
    }

    /// The highest sample on the left and on the right since the last call, whatever the volume.
    pub fn take_peaks(&self) -> [f32; 2] {
        self.shared.take_peaks()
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

    /// Switches to a device, or with `None` to the system's default. Returns false if the engine's queue is full.
    pub fn choose_device(&self, id: Option<String>) -> bool {
        self.commands.try_send(Command::ChooseDevice(id)).is_ok()
    }

    pub fn events(&self) -> Vec<Event> {
        self.events.try_iter().collect()
    }
}
