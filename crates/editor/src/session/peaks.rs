//! The peak levels of the segments on screen. Drawing asks for them, and a worker reads the samples.

use std::cell::RefCell;
use std::collections::HashMap;
use std::sync::Arc;

use earmark_core::base::Span;
use earmark_core::recording::{ChannelChoice, Peak, Reader};

use super::detector::DetectorState;
use crate::tasks::{Job, Worker};

const MAX_ANSWERS: usize = 50_000;
/// A longer segment would keep a core busy for a figure that says little of it.
const LONGEST_SECS: f64 = 600.0;

/// The bits of a span's start and end.
type Key = [u64; 2];
/// `None` where the sound cannot be read, which the analysis has told of.
type Answers = HashMap<Key, Option<Peak>>;

fn key_of(span: Span) -> Key {
    [span.start_secs, span.end_secs].map(f64::to_bits)
}

#[derive(Default)]
pub struct Peaks {
    /// The channels that the answers are of.
    channels: ChannelChoice,
    answers: Answers,
    questions: RefCell<Vec<Span>>,
    job: Option<Job<Answers>>,
}

impl Peaks {
    /// The peak of `span`, if that is known by now.
    pub fn get(&self, span: Span) -> Option<Peak> {
        let answer = self.answers.get(&key_of(span));
        if answer.is_none() && span.length_secs() <= LONGEST_SECS {
            self.questions.borrow_mut().push(span);
        }
        *answer?
    }

    #[cfg(test)]
    pub fn is_busy(&self) -> bool {
        self.job.is_some()
    }

    /// Takes in answers, and starts on what drawing has asked for. Call it once a frame, after drawing.
    pub(super) fn update(&mut self, ctx: &egui::Context, detector: &DetectorState) {
        let mut questions = self.questions.take();
        let channels = &detector.settings().channels;
        if *channels != self.channels || self.answers.len() > MAX_ANSWERS {
            *self = Self { channels: channels.clone(), ..Self::default() };
            return ctx.request_repaint();
        }
        if let Some(answers) = Job::take_finished(&mut self.job) {
            self.answers.extend(answers);
            return ctx.request_repaint();
        }
        // Until the analysis has ended, it needs the cores more. During a drag, the segments change in every frame.
        let waits =
            self.job.is_some() || detector.share_done().is_some() || ctx.input(|input| input.pointer.any_down());
        if waits || questions.is_empty() {
            return;
        }
        questions.sort_by(|a, b| a.start_secs.total_cmp(&b.start_secs));
        questions.dedup();
        // If the job fails, these are not asked for again.
        self.answers.extend(questions.iter().map(|&span| (key_of(span), None)));
        let (recording, channels) = (Arc::clone(&detector.analysis().recording), channels.clone());
        self.job = Some(Job::spawn("peaks", ctx, move |worker: &Worker| {
            let mut reader = Reader::new(recording);
            let answer = |span| (key_of(span), Peak::of(&mut reader, span, &channels, worker.progress()).ok());
            Ok(questions.into_iter().map(answer).collect())
        }));
    }
}
