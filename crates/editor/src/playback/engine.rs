//! The playback thread: it keeps a device open while that is in use, and the ring buffer filled.

use std::sync::Arc;
use std::sync::atomic::Ordering::{Relaxed, Release};
use std::time::{Duration, Instant};

use crossbeam_channel::{Receiver, never, select};
use earmark_core::base::Error;
use earmark_core::mixing::BLOCK_FRAMES;
use earmark_core::recording::Reader;
use rtrb::{Producer, RingBuffer};

use super::PlayRequest;
use super::mixer::{Frame, Mixer, SharedState};
use super::outputs::{Outputs, Stream};
use super::render::Renderer;

/// How much audio is queued: enough to ride out a busy disk. It does not delay a new sound, which overtakes the queue.
const AHEAD_SECS: f64 = 0.3;
const REFILL_EVERY: Duration = Duration::from_millis(10);
/// A device counts as lost after this long without a callback. Some systems give no other sign that it has gone.
const CALLBACK_TIMEOUT: Duration = Duration::from_secs(3);
const RETRY_EVERY: Duration = Duration::from_millis(500);
/// After this many failures to open a device, the engine tries again only when asked to play.
const MAX_RETRIES: u32 = 120;

pub enum Command {
    /// A request and its generation.
    Play(PlayRequest, u32),
    ChooseDevice(Option<String>),
}

#[derive(Clone, Debug, PartialEq)]
pub enum Event {
    /// A device has been opened, or the reason why none is open.
    Output(Result<(), String>),
    /// A file could not be read, and silence is played in its place.
    Unreadable(Error),
}

pub struct Engine {
    outputs: Arc<dyn Outputs>,
    chosen_device: Option<String>,
    shared: Arc<SharedState>,
    send_event: Box<dyn Fn(Event)>,
    open: Option<OpenDevice>,
    retries_left: u32,
    /// Kept from one sound to the next, since opening a long compressed file takes time.
    reader: Option<Reader<f32>>,
    renderer: Option<Renderer>,
}

struct OpenDevice {
    stream: Stream,
    /// Whether it is the default device, opened because the chosen one could not be.
    is_fallback: bool,
    frames: Producer<Frame>,
    lost: Receiver<String>,
    /// How many frames of the current generation have been queued.
    pushed_frames: usize,
    /// The count of callbacks, and when it was last seen to change.
    last_callback: (u64, Instant),
}

impl Engine {
    pub fn new(
        outputs: Arc<dyn Outputs>,
        chosen_device: Option<String>,
        shared: Arc<SharedState>,
        send_event: Box<dyn Fn(Event)>,
    ) -> Self {
        Self { outputs, chosen_device, shared, send_event, open: None, retries_left: 0, reader: None, renderer: None }
    }

    pub fn run(mut self, commands: &Receiver<Command>) {
        self.reopen();
        loop {
            let lost = self.open.as_ref().map_or_else(never, |open| open.lost.clone());
            let wait = match (&self.open, &self.renderer) {
                (Some(_), Some(_)) => REFILL_EVERY,
                (Some(_), None) => self.outputs.idle_limit(),
                (None, _) if self.retries_left > 0 => RETRY_EVERY,
                _ => Duration::from_secs(3600),
            };
            select! {
                recv(commands) -> command => match command {
                    Ok(Command::Play(request, generation)) => self.play(request, generation),
                    Ok(Command::ChooseDevice(id)) => {
                        self.chosen_device = id;
                        self.reopen();
                    }
                    Err(_) => return,
                },
                recv(lost) -> cause => self.on_device_lost(cause.unwrap_or_default()),
                default(wait) => if self.open.is_none() && self.retries_left > 0 {
                    self.retries_left -= 1;
                    self.reopen();
                } else if self.renderer.is_none() && self.open.take().is_some() {
                    log::info!("sound device: closed while idle");
                    self.retries_left = 0;
                },
            }
            self.fill_ring_buffer();
        }
    }

    fn play(&mut self, mut request: PlayRequest, generation: u32) {
        self.renderer = None;
        if self.shared.continuing_generation.load(Relaxed) == generation {
            // Continue from the last frame that the device took, which is ahead of what has been heard.
            request.from_secs = self.shared.playhead_secs(generation - 1).unwrap_or(request.from_secs);
        }
        // The chosen device may have been plugged in again.
        let is_back = |open: &OpenDevice| {
            open.is_fallback && self.chosen_device.as_deref().is_some_and(|id| self.outputs.has(id))
        };
        if self.open.as_ref().is_none_or(is_back) {
            self.reopen();
        }
        self.reader.take_if(|reader| !Arc::ptr_eq(reader.recording(), &request.recording));
        self.start(request, generation);
    }

    fn start(&mut self, request: PlayRequest, generation: u32) {
        let Some(open) = &mut self.open else {
            self.shared.finished_generation.fetch_max(generation, Relaxed);
            return;
        };
        open.pushed_frames = 0;
        open.last_callback.1 = Instant::now();
        self.renderer = Some(Renderer::new(request, generation, open.stream.rate_hz));
    }

    fn on_device_lost(&mut self, cause: String) {
        self.open = None;
        (self.send_event)(Event::Output(Err(cause)));
        // A device that fails as soon as it is opened must not keep a core busy.
        std::thread::sleep(Duration::from_millis(100));
        self.retries_left = MAX_RETRIES;
        self.reopen();
    }

    /// Opens the chosen device, or else the default, and goes on with whatever was playing.
    fn reopen(&mut self) {
        self.open = None;
        let fall_back = |cause| if self.chosen_device.is_some() { self.try_open(None) } else { Err(cause) };
        let opened = self.try_open(self.chosen_device.as_deref()).or_else(fall_back);
        let outcome = opened.map(|open| self.open = Some(open));
        if let Some(Renderer { request, generation, .. }) = self.renderer.take() {
            self.start(
                PlayRequest {
                    from_secs: self.shared.playhead_secs(generation).unwrap_or(request.from_secs),
                    ..request
                },
                generation,
            );
        }
        (self.send_event)(Event::Output(outcome));
    }

    fn try_open(&self, id: Option<&str>) -> Result<OpenDevice, String> {
        let (report_loss, lost) = crossbeam_channel::bounded(1);
        let mut frames = None;
        let mut new_mixer = |rate_hz: u32| {
            let (producer, consumer) = RingBuffer::new(rate_hz as usize);
            frames = Some(producer);
            Mixer::new(consumer, Arc::clone(&self.shared), rate_hz)
        };
        let stream = self.outputs.open(id, &mut new_mixer, report_loss)?;
        let frames = frames.expect("an open stream has a mixer");
        Ok(OpenDevice {
            stream,
            is_fallback: id != self.chosen_device.as_deref(),
            frames,
            lost,
            pushed_frames: 0,
            last_callback: (0, Instant::now()),
        })
    }

    fn fill_ring_buffer(&mut self) {
        let shared = &self.shared;
        let is_over = |generation| {
            generation != shared.generation.load(Relaxed) || generation == shared.finished_generation.load(Relaxed)
        };
        self.renderer.take_if(|renderer| is_over(renderer.generation));
        let (Some(open), Some(renderer)) = (&mut self.open, &mut self.renderer) else { return };
        let reader = self.reader.get_or_insert_with(|| Reader::new(Arc::clone(&renderer.request.recording)));
        let ahead_frames = (AHEAD_SECS * f64::from(open.stream.rate_hz)) as usize;
        let had_failed = renderer.failure.is_some();
        while !renderer.is_finished && !is_over(renderer.generation) && open.frames.slots() > BLOCK_FRAMES {
            if open.pushed_frames.min(open.frames.buffer().capacity() - open.frames.slots()) >= ahead_frames {
                break;
            }
            let block = renderer.next_block(reader, shared.is_looping.load(Relaxed));
            open.pushed_frames += block.len();
            open.frames.write_chunk_uninit(block.len()).expect("there is room for a block").fill_from_iter(block);
        }
        shared.ready_generation.store(renderer.generation, Release);
        if let Some(failure) = renderer.failure.clone().filter(|_| !had_failed) {
            (self.send_event)(Event::Unreadable(failure));
        }
        let callbacks = shared.callbacks.load(Relaxed);
        if callbacks != open.last_callback.0 {
            open.last_callback = (callbacks, Instant::now());
        } else if open.last_callback.1.elapsed() > CALLBACK_TIMEOUT {
            self.on_device_lost("the sound device has stopped answering".to_owned());
        }
    }
}
