//! The playback thread: it keeps a device open and the ring buffer filled.

use std::sync::Arc;
use std::sync::atomic::Ordering::{Relaxed, Release};
use std::time::{Duration, Instant};

use crossbeam_channel::{Receiver, never, select};
use rtrb::{Producer, RingBuffer};

use super::PlayRequest;
use super::mixer::{Frame, Mixer, Shared};
use super::outputs::{Outputs, Stream};
use super::render::Rendering;
use crate::audio::{BLOCK_FRAMES, Reader};
use crate::base::Error;

/// Enough to ride out a busy disk. It does not delay a new sound, which overtakes what is queued.
const AHEAD_SECS: f64 = 0.3;
const TOP_UP_EVERY: Duration = Duration::from_millis(10);
/// Some systems say nothing when a device goes away; they only stop calling.
const LONGEST_SILENT_DEVICE: Duration = Duration::from_secs(3);
const RETRY_EVERY: Duration = Duration::from_millis(500);
/// After this it tries again only when asked to play.
const MOST_RETRIES: u32 = 120;

pub enum Command {
    Play(PlayRequest, u32),
    Choose(Option<String>),
}

#[derive(Clone, Debug, PartialEq)]
pub enum Event {
    /// There is a device to play on, or this is why there is none.
    Output(Result<(), String>),
    Unreadable(Error),
}

pub struct Engine {
    outputs: Arc<dyn Outputs>,
    chosen: Option<String>,
    shared: Arc<Shared>,
    tell: Box<dyn Fn(Event)>,
    open: Option<Open>,
    retries_left: u32,
    /// Kept from one sound to the next, since opening a long compressed file takes time.
    reader: Option<Reader<f32>>,
    rendering: Option<Rendering>,
}

struct Open {
    stream: Stream,
    is_stand_in: bool,
    frames: Producer<Frame>,
    lost: Receiver<String>,
    /// Frames pushed of the present turn.
    pushed: usize,
    last_callback: (u64, Instant),
}

impl Engine {
    pub fn new(
        outputs: Arc<dyn Outputs>,
        chosen: Option<String>,
        shared: Arc<Shared>,
        tell: Box<dyn Fn(Event)>,
    ) -> Self {
        Self { outputs, chosen, shared, tell, open: None, retries_left: 0, reader: None, rendering: None }
    }

    pub fn run(mut self, commands: &Receiver<Command>) {
        self.reopen();
        loop {
            let lost = self.open.as_ref().map_or_else(never, |open| open.lost.clone());
            let wait = match (&self.open, &self.rendering) {
                (Some(_), Some(_)) => TOP_UP_EVERY,
                (None, _) if self.retries_left > 0 => RETRY_EVERY,
                _ => Duration::from_secs(3600),
            };
            select! {
                recv(commands) -> command => match command {
                    Ok(Command::Play(request, turn)) => self.play(request, turn),
                    Ok(Command::Choose(id)) => {
                        self.chosen = id;
                        self.reopen();
                    }
                    Err(_) => return,
                },
                recv(lost) -> cause => self.lose(cause.unwrap_or_default()),
                default(wait) => if self.open.is_none() && self.retries_left > 0 {
                    self.retries_left -= 1;
                    self.reopen();
                },
            }
            self.top_up();
        }
    }

    fn play(&mut self, mut request: PlayRequest, turn: u32) {
        self.rendering = None;
        if self.shared.carried_turn.load(Relaxed) == turn {
            // The device has taken more than has been heard.
            request.from_secs = self.shared.playhead_secs(turn - 1).unwrap_or(request.from_secs);
        }
        // The chosen device may have been plugged in again.
        let is_back = |open: &Open| open.is_stand_in && self.chosen.as_deref().is_some_and(|id| self.outputs.has(id));
        if self.open.as_ref().is_none_or(is_back) {
            self.reopen();
        }
        self.reader.take_if(|reader| !Arc::ptr_eq(reader.recording(), &request.recording));
        self.start(request, turn);
    }

    fn start(&mut self, request: PlayRequest, turn: u32) {
        let Some(open) = &mut self.open else {
            self.shared.finished_turn.fetch_max(turn, Relaxed);
            return;
        };
        (open.pushed, open.last_callback.1) = (0, Instant::now());
        self.rendering = Some(Rendering::new(request, turn, open.stream.rate_hz));
    }

    fn lose(&mut self, cause: String) {
        self.open = None;
        (self.tell)(Event::Output(Err(cause)));
        // A device that fails as soon as it is opened must not keep a core busy.
        std::thread::sleep(Duration::from_millis(100));
        self.retries_left = MOST_RETRIES;
        self.reopen();
    }

    /// Opens the chosen device, or else the default, and goes on with whatever was playing.
    fn reopen(&mut self) {
        self.open = None;
        let stand_in = |cause| if self.chosen.is_some() { self.try_open(None) } else { Err(cause) };
        let opened = self.try_open(self.chosen.as_deref()).or_else(stand_in);
        let outcome = opened.map(|open| self.open = Some(open));
        if let Some(Rendering { request, turn, .. }) = self.rendering.take() {
            self.start(
                PlayRequest { from_secs: self.shared.playhead_secs(turn).unwrap_or(request.from_secs), ..request },
                turn,
            );
        }
        (self.tell)(Event::Output(outcome));
    }

    fn try_open(&self, id: Option<&str>) -> Result<Open, String> {
        let (report_loss, lost) = crossbeam_channel::bounded(1);
        let mut frames = None;
        let mut new_mixer = |rate_hz: u32| {
            let (producer, consumer) = RingBuffer::new(rate_hz as usize);
            frames = Some(producer);
            Mixer::new(consumer, Arc::clone(&self.shared), rate_hz)
        };
        let stream = self.outputs.open(id, &mut new_mixer, report_loss)?;
        let frames = frames.expect("an open stream has a mixer");
        Ok(Open {
            stream,
            is_stand_in: id != self.chosen.as_deref(),
            frames,
            lost,
            pushed: 0,
            last_callback: (0, Instant::now()),
        })
    }

    fn top_up(&mut self) {
        let shared = &self.shared;
        let is_over = |turn| turn != shared.turn.load(Relaxed) || turn == shared.finished_turn.load(Relaxed);
        self.rendering.take_if(|rendering| is_over(rendering.turn));
        let (Some(open), Some(rendering)) = (&mut self.open, &mut self.rendering) else { return };
        let reader = self.reader.get_or_insert_with(|| Reader::new(Arc::clone(&rendering.request.recording)));
        let (ahead_frames, had_failed) =
            ((AHEAD_SECS * f64::from(open.stream.rate_hz)) as usize, rendering.failure.is_some());
        while !rendering.is_finished && !is_over(rendering.turn) && open.frames.slots() > BLOCK_FRAMES {
            if open.pushed.min(open.frames.buffer().capacity() - open.frames.slots()) >= ahead_frames {
                break;
            }
            let block = rendering.next_block(reader, shared.is_looping.load(Relaxed));
            open.pushed += block.len();
            open.frames.write_chunk_uninit(block.len()).expect("there is room for a block").fill_from_iter(block);
        }
        shared.ready_turn.store(rendering.turn, Release);
        if let Some(failure) = rendering.failure.clone().filter(|_| !had_failed) {
            (self.tell)(Event::Unreadable(failure));
        }
        let callbacks = shared.callbacks.load(Relaxed);
        if callbacks != open.last_callback.0 {
            open.last_callback = (callbacks, Instant::now());
        } else if open.last_callback.1.elapsed() > LONGEST_SILENT_DEVICE {
            self.lose("the sound device has stopped answering".to_owned());
        }
    }
}
