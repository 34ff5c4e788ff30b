//! The real engine and mixer, playing into a device that the test pulls frames from.

use std::f64::consts::TAU;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use crossbeam_channel::Sender;
use earmark_core::base::Span;
use earmark_core::recording::{ChannelChoice, Reader};
use earmark_core::testing::{Saved, Scene};

use super::mixer::{Mixer, SharedState};
use super::outputs::Stream;
use super::render::Renderer;
use super::*;

const RATE_HZ: u32 = 48_000;

#[derive(Default)]
pub struct Speaker {
    pub is_unplugged: AtomicBool,
    open: Mutex<Option<(Mixer, Sender<String>)>>,
    opened_ids: Mutex<Vec<Option<String>>>,
    idle_limit: Option<Duration>,
    /// Each open stream holds a copy.
    streams: Arc<()>,
}

impl Outputs for Speaker {
    fn idle_limit(&self) -> Duration {
        self.idle_limit.unwrap_or(Duration::from_secs(3600))
    }

    fn devices(&self) -> Vec<Device> {
        vec![Device { id: "headphones".to_owned(), name: "Headphones".to_owned() }]
    }

    fn open(
        &self,
        id: Option<&str>,
        new_mixer: &mut dyn FnMut(u32) -> Mixer,
        report_loss: Sender<String>,
    ) -> Result<Stream, String> {
        if self.is_unplugged.load(Relaxed) || id.is_some_and(|id| !self.has(id)) {
            return Err("no sound device was found".to_owned());
        }
        *self.open.lock().unwrap() = Some((new_mixer(RATE_HZ), report_loss));
        self.opened_ids.lock().unwrap().push(id.map(str::to_owned));
        Ok(Stream { rate_hz: RATE_HZ, _keep_alive: Box::new(Arc::clone(&self.streams)) })
    }
}

impl Speaker {
    /// The left channel of the next 10 ms.
    pub fn listen(&self) -> Vec<f32> {
        let mut buffer = [0.0; 960];
        if let Some((mixer, _)) = &mut *self.open.lock().unwrap() {
            mixer.fill(&mut buffer, 2, 0.0, |sample| sample);
        }
        buffer.into_iter().step_by(2).collect()
    }

    fn listen_until(&self, mut is_done: impl FnMut() -> bool) -> Vec<f32> {
        let mut heard = Vec::new();
        let start = Instant::now();
        while !is_done() {
            assert!(start.elapsed() < Duration::from_secs(60), "it never happened");
            std::thread::sleep(Duration::from_millis(1));
            heard.extend(self.listen());
        }
        heard
    }

    fn lose(&self) {
        self.open.lock().unwrap().take().unwrap().1.send("it was pulled out".to_owned()).unwrap();
    }
}

fn request(saved: &Saved, span: Span, speed: f64) -> PlayRequest {
    PlayRequest {
        recording: Arc::clone(&saved.recording),
        channels: ChannelChoice::default(),
        span,
        arrangement: None,
        from_secs: span.start_secs,
        speed,
        band_hz: [None; 2],
        is_boosted: false,
        isolation: None,
        fades_secs: [0.0; 2],
    }
}

fn rendered(request: PlayRequest) -> Vec<f32> {
    let mut reader = Reader::new(Arc::clone(&request.recording));
    let mut renderer = Renderer::new(request, 1, RATE_HZ);
    let mut left = Vec::new();
    while !renderer.is_finished {
        left.extend(renderer.next_block(&mut reader, false).iter().map(|frame| frame.sound[0]));
    }
    left
}

fn player(speaker: &Arc<Speaker>, device: Option<&str>) -> Player {
    let player = Player::new(Arc::clone(speaker) as _, device.map(str::to_owned), || {});
    player.set_volume(1.0);
    player
}

fn peak(samples: &[f32]) -> f32 {
    samples.iter().fold(0.0, |peak, sample| sample.abs().max(peak))
}

fn largest_step(samples: &[f32]) -> f32 {
    samples.windows(2).map(|pair| (pair[1] - pair[0]).abs()).fold(0.0, f32::max)
}

/// The amplitude of the sine at `hz`, and the RMS of all else.
fn tone_and_rest(samples: &[f32], hz: f64) -> (f64, f64) {
    let mean = |term: &dyn Fn(f64, f64) -> f64| {
        (0..).zip(samples).map(|(i, &x)| term(TAU * hz * f64::from(i) / f64::from(RATE_HZ), x.into())).sum::<f64>()
            / samples.len() as f64
    };
    let amplitude = 2.0 * mean(&|phase, x| x * phase.sin()).hypot(mean(&|phase, x| x * phase.cos()));
    (amplitude, (mean(&|_, x| x * x) - amplitude * amplitude / 2.0).max(0.0).sqrt())
}

#[test]
fn a_band_is_heard_alone_and_a_faint_sound_is_raised() {
    let tones = [(1000.0, 0.3), (3000.0, 0.002), (9000.0, 0.3)];
    let saved = tones
        .into_iter()
        .fold(Scene::silence(44_100, 2.0), |scene, (hz, level)| scene.tone(0.0, 2.0, hz, level))
        .saved();
    let heard = |band_hz, is_boosted| {
        let left = rendered(PlayRequest { band_hz, is_boosted, ..request(&saved, Span::new(0.5, 1.5), 1.0) });
        assert!(peak(&left) <= 1.0);
        tones.map(|(hz, _)| tone_and_rest(&left[9600..28_800], hz).0)
    };
    let band_hz = [Some(2400.0), Some(3800.0)];
    let [low, in_band, high] = heard(band_hz, false);
    assert!(low < 3e-4 && high < 3e-4 && (in_band - 0.002).abs() < 1e-4, "{low} {in_band} {high}");
    assert!((0.3..0.5).contains(&heard(band_hz, true)[1]), "{:?}", heard(band_hz, true));
    assert!((heard([None; 2], true)[0] - 0.3).abs() < 0.01, "a loud sound stays as it is");
}

#[test]
fn every_rate_and_speed_gives_a_clean_tone_of_the_right_pitch_and_length() {
    for (rate_hz, hz, speed) in [
        (48_000, 1000.0, 1.0),
        (44_100, 1000.0, 1.0),
        (8000, 2000.0, 0.05),
        (384_000, 60_000.0, 0.05),
        (500_000, 250.0, 4.0),
        (22_050, 1000.0, 1.5),
    ] {
        let saved = Scene::silence(rate_hz, 2.0).tone(0.0, 2.0, hz, 0.5).saved();
        let left = rendered(request(&saved, Span::new(0.2, 0.2 + 0.4 * speed), speed));
        assert!(left.len().abs_diff(19_200) < 125, "{rate_hz} Hz at {speed}: {} frames", left.len());
        let (amplitude, rest) = tone_and_rest(&left[4800..14_400], hz * speed);
        assert!((amplitude - 0.5).abs() < 0.005 && rest < 0.001, "{rate_hz} Hz at {speed}: {amplitude}, {rest}");
    }
}

#[test]
fn ultrasound_does_not_fold_into_hearing() {
    let saved = Scene::silence(384_000, 1.0).tone(0.0, 1.0, 45_000.0, 0.9).saved();
    assert!(peak(&rendered(request(&saved, Span::new(0.2, 0.8), 1.0))) < 1e-3);
}

#[test]
fn split_files_sound_exactly_like_the_whole() {
    let whole = Scene::bed(44_100, 1.0);
    let split = Saved::split(&[("1.wav", &whole.part(0.0, 0.37)), ("2.wav", &whole.part(0.37, 1.0))]);
    assert!(
        rendered(request(&split, Span::new(0.1, 0.9), 1.0))
            == rendered(request(&whole.saved(), Span::new(0.1, 0.9), 1.0))
    );
}

#[test]
fn a_loud_float_file_is_turned_down_in_time_and_not_clipped() {
    let saved = Scene::silence(RATE_HZ, 2.0).tone(0.0, 2.0, 500.0, 0.2).scaled(1.0, 2.0, |_| 500.0).saved();
    let left = rendered(request(&saved, saved.recording.span(), 1.0));
    assert!(peak(&left) <= 0.501);
    assert_eq!(peak(&left[..40_000]), 0.2);
    assert!(tone_and_rest(&left[57_600..86_400], 500.0).1 < 0.001);
}

#[test]
fn only_the_chosen_channels_are_heard() {
    let silence = Scene::silence(RATE_HZ, 0.2);
    let saved =
        Scene::of_channels(&[silence.clone(), silence.clone(), silence.clone(), silence.tone(0.0, 0.2, 1000.0, 0.5)])
            .saved();
    let with = |channels| peak(&rendered(PlayRequest { channels, ..request(&saved, saved.recording.span(), 1.0) }));
    assert_eq!([with(ChannelChoice::only([3])), with(ChannelChoice::only([0, 1]))], [0.5, 0.0]);
}

#[test]
fn starting_looping_switching_and_stopping_make_no_click() {
    // A 100 Hz tone of this level moves by 0.012 a frame; a click would be up to 0.9.
    let saved = Scene::silence(44_100, 5.0).tone(0.0, 5.0, 100.0, 0.9).saved();
    let speaker = Arc::new(Speaker::default());
    let mut player = player(&speaker, None);
    player.set_looping(true);
    player.play(request(&saved, Span::new(1.0025, 1.1075), 1.0));
    let mut laps = 0;
    let mut last_secs = 0.0;
    let mut heard = speaker.listen_until(|| {
        let secs = player.playhead_secs().unwrap();
        laps += i32::from(secs < std::mem::replace(&mut last_secs, secs));
        laps == 3
    });
    player.play(request(&saved, Span::new(3.0075, 5.0), 1.0));
    heard.extend(speaker.listen_until(|| player.playhead_secs().unwrap() > 3.1));
    player.set_volume(0.2);
    heard.extend(speaker.listen_until(|| player.playhead_secs().unwrap() > 3.2));
    player.stop();
    heard.extend([speaker.listen(), speaker.listen(), speaker.listen()].concat());
    assert!(peak(&heard) > 0.89 && largest_step(&heard) < 0.03, "a step of {}", largest_step(&heard));
    assert_eq!((peak(&speaker.listen()), player.playhead_secs()), (0.0, None));
}

#[test]
fn playing_goes_on_from_the_same_place_on_a_new_stream() {
    let saved = Scene::bed(8000, 600.0).saved();
    let speaker = Arc::new(Speaker::default());
    let mut player = player(&speaker, Some("gone"));
    player.play(request(&saved, saved.recording.span(), 1.0));
    speaker.listen_until(|| player.playhead_secs().unwrap() > 0.5);
    let lost_secs = player.playhead_secs().unwrap();
    speaker.lose();
    speaker.listen_until(|| player.playhead_secs().unwrap() != lost_secs);
    assert!((player.playhead_secs().unwrap() - lost_secs).abs() < 0.02);
    player.choose_device(Some("headphones".to_owned()));
    speaker.listen_until(|| speaker.opened_ids.lock().unwrap().len() == 3);
    assert_eq!(*speaker.opened_ids.lock().unwrap(), [None, None, Some("headphones".to_owned())]);
}

#[test]
fn with_the_last_device_gone_it_says_so_and_finds_the_next_by_itself() {
    let saved = Scene::bed(8000, 600.0).saved();
    let speaker = Arc::new(Speaker::default());
    let mut player = player(&speaker, None);
    player.play(request(&saved, saved.recording.span(), 1.0));
    speaker.listen_until(|| player.playhead_secs().unwrap() > 0.0);
    speaker.is_unplugged.store(true, Relaxed);
    speaker.lose();
    speaker.listen_until(|| player.events().contains(&Event::Output(Err("no sound device was found".to_owned()))));
    assert_eq!(player.playhead_secs(), None);
    speaker.is_unplugged.store(false, Relaxed);
    speaker.listen_until(|| player.events().contains(&Event::Output(Ok(()))));
}

#[test]
fn a_change_while_playing_leaves_no_gap_and_loses_no_time() {
    let saved = Scene::silence(RATE_HZ, 5.0).tone(0.0, 5.0, 130.0, 0.5).saved();
    let shared = Arc::new(SharedState::default());
    let (mut queue, frames) = rtrb::RingBuffer::new(RATE_HZ as usize);
    shared.volume.store(1.0f32.to_bits(), Relaxed);
    let mut mixer = Mixer::new(frames, Arc::clone(&shared), RATE_HZ);
    let mut reader = Reader::new(saved.recording.clone());
    let mut render = |from_secs: f64, generation: u32| {
        let mut renderer =
            Renderer::new(request(&saved, Span::new(from_secs, from_secs + 0.3), 1.0), generation, RATE_HZ);
        while !renderer.is_finished {
            renderer.next_block(&mut reader, false).into_iter().for_each(|frame| assert!(queue.push(frame).is_ok()));
        }
    };
    let mut heard = vec![0.0; 14_400];
    let mut tenths = heard.chunks_mut(4800);
    let mut listen = || mixer.fill(tenths.next().unwrap(), 1, 0.0, |sample| sample);
    render(1.0, shared.next_generation());
    listen();
    shared.continuing_generation.store(2, Relaxed);
    let generation = shared.next_generation();
    // The engine takes a tenth of a second to open the new sound.
    listen();
    render(1.1, generation);
    shared.ready_generation.store(generation, Relaxed);
    listen();
    assert_eq!(shared.playhead_secs(generation).map(|secs| (secs * 1000.0).round()), Some(1300.0));
    let (amplitude, rest) = tone_and_rest(&heard[4800..], 130.0);
    assert!((amplitude - 0.5).abs() < 0.001 && rest < 0.001, "{amplitude}, {rest}");
}

#[test]
fn an_idle_stream_is_closed_but_never_one_that_plays_and_the_next_sound_opens_it_again() {
    let saved = Scene::silence(RATE_HZ, 2.0).tone(0.0, 2.0, 1000.0, 0.5).saved();
    let speaker = Arc::new(Speaker { idle_limit: Some(Duration::from_millis(20)), ..Speaker::default() });
    let mut player = player(&speaker, None);
    let opened = || speaker.opened_ids.lock().unwrap().len();
    for round in 1..=2 {
        speaker.listen_until(|| opened() == round && Arc::strong_count(&speaker.streams) == 1);
        player.play(request(&saved, Span::new(0.0, 2.0), 1.0));
        let heard = speaker.listen_until(|| player.playhead_secs().is_none());
        assert!(heard.iter().filter(|sample| sample.abs() > 0.1).count() > 80_000 && opened() == round + 1);
    }
}
