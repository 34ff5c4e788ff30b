//! A picture of each channel on its own. Each takes a pass of its own, which is cached like any other.

use std::sync::Arc;

use earmark_core::analysis::{Analysis, AnalysisSettings};
use earmark_core::base::Result;
use earmark_core::picture::Contrast;
use earmark_core::recording::ChannelChoice;

use super::pictures::Pictures;
use crate::tasks::{Job, Worker};

/// More would each be too low to read.
pub const MAX_CHANNELS_SHOWN: usize = 8;

enum Message {
    /// The analysis of a channel, counted from 0.
    Opened(usize, Arc<Analysis>),
    /// The channel at this position has so many chunks stored.
    ChunksDone(usize, usize),
}

pub struct ChannelPictures {
    /// Each with its channel, counted from 0.
    pictures: Vec<(usize, Pictures)>,
    job: Option<Job<(), Message>>,
}

impl ChannelPictures {
    /// Starts on the channels that `analysis` takes in.
    pub fn new(ctx: &egui::Context, analysis: &Arc<Analysis>) -> Self {
        let analysis = Arc::clone(analysis);
        Self {
            pictures: Vec::new(),
            job: Some(Job::spawn("channels", ctx, move |worker| analyse_each(&analysis, worker))),
        }
    }

    pub fn pictures(&self) -> &[(usize, Pictures)] {
        &self.pictures
    }

    pub fn share_done(&self) -> Option<f32> {
        self.job.as_ref().map(Job::share_done)
    }

    /// Takes in what has arrived. All channels get one `contrast`, so that a quiet one looks quiet.
    pub fn receive(&mut self, ctx: &egui::Context, contrast: Option<Contrast>) {
        while let Some(message) = self.job.as_ref().and_then(Job::next_message) {
            match message {
                Message::Opened(channel, analysis) => self.pictures.push((channel, Pictures::new(ctx, &analysis))),
                Message::ChunksDone(position, chunks) => self.pictures[position].1.note_chunks_done(chunks),
            }
        }
        Job::take_finished(&mut self.job);
        for (_, pictures) in &mut self.pictures {
            pictures.fix_contrast(contrast);
            pictures.receive(ctx);
        }
    }
}

fn analyse_each(all: &Analysis, worker: &Worker<Message>) -> Result<()> {
    let mut channels = all.settings.channels.among(all.recording.max_channels());
    channels.truncate(MAX_CHANNELS_SHOWN);
    let open = |&channel: &usize| {
        let settings = AnalysisSettings { channels: ChannelChoice::only([channel]), ..all.settings.clone() };
        Arc::new(all.with_settings(settings))
    };
    let analyses = Vec::from_iter(channels.iter().map(open));
    for (&channel, analysis) in channels.iter().zip(&analyses) {
        worker.send(Message::Opened(channel, Arc::clone(analysis)));
    }
    let chunks = all.chunk_count();
    for (position, analysis) in analyses.iter().enumerate() {
        // The main analysis reports unreadable sound.
        analysis.for_each_chunk(
            0..chunks,
            |_, _| (),
            |chunk, _, (), _| {
                worker.send(Message::ChunksDone(position, chunk + 1));
                worker.progress().report((position * chunks + chunk) as f64, (analyses.len() * chunks) as f64)
            },
        )?;
    }
    Ok(())
}
