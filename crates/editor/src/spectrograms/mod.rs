//! Pictures of the recording, painted on workers: the timeline's two and the segments' thumbnails.

mod channels;
mod painter;
mod picture_queue;
mod pictures;
mod thumbnails;
mod tile_store;

use std::sync::Arc;

pub use channels::{ChannelPictures, MAX_CHANNELS_SHOWN};
use earmark_core::analysis::Analysis;
use earmark_core::picture::{FrequencyAxis, Scale};
use earmark_core::project::ViewState;
pub use painter::Slot;
pub use picture_queue::{PictureQueue, picture_size};
pub use pictures::Pictures;
pub use thumbnails::Thumbnails;

/// A band whose lower edge is further up the axis than this share leaves too much of the picture veiled.
const MAX_VEILED_SHARE: f64 = 0.4;
/// The axis then starts at this share of the band's lower edge, so that the edge can be seen and dragged.
const UNDER_BAND_SHARE: f64 = 0.85;

/// The pictures of one recording, and the frequencies that they show. All views share them.
pub struct Spectrograms {
    axis: FrequencyAxis,
    top_hz: f64,
    pictures: Pictures,
    thumbnails: Thumbnails,
    /// `None` unless the user has asked to see each channel on its own.
    channels: Option<ChannelPictures>,
}

impl Spectrograms {
    pub fn new(ctx: &egui::Context, analysis: &Arc<Analysis>, scale: Scale, saved: &ViewState) -> Self {
        let top_hz = analysis.recording.top_hz();
        let axis = match saved.band_hz {
            Some([low_hz, high_hz]) if 0.0 <= low_hz && low_hz < high_hz && high_hz <= top_hz => {
                FrequencyAxis { scale: Scale::Linear, low_hz, high_hz }.on(scale, top_hz)
            }
            _ => FrequencyAxis::whole(scale, top_hz),
        };
        Self {
            axis,
            top_hz,
            pictures: Pictures::new(ctx, analysis),
            thumbnails: Thumbnails::new(ctx, analysis),
            channels: None,
        }
    }

    pub fn save(&self, saved: &mut ViewState) {
        let low_hz = if self.axis.low_hz <= self.axis.whole_low_hz() { 0.0 } else { self.axis.low_hz };
        saved.band_hz = Some([low_hz, self.axis.high_hz]);
    }

    /// Paints everything afresh from another analysis of the same recording.
    pub fn use_analysis(&mut self, ctx: &egui::Context, analysis: &Arc<Analysis>) {
        self.pictures = Pictures::new(ctx, analysis);
        self.thumbnails = Thumbnails::new(ctx, analysis);
        if self.channels.is_some() {
            self.show_channels(ctx, Some(analysis));
        }
    }

    /// Cancels the passes over the channels, if they are running, and shows the channels together again.
    pub fn stop_channels(&mut self) {
        self.channels.take_if(|channels| channels.share_done().is_some());
    }

    /// Paints each channel of an analysis on its own, or with `None` no longer does.
    pub fn show_channels(&mut self, ctx: &egui::Context, analysis: Option<&Arc<Analysis>>) {
        self.channels = analysis.map(|analysis| ChannelPictures::new(ctx, analysis));
    }

    pub fn channels(&self) -> Option<&ChannelPictures> {
        self.channels.as_ref()
    }

    /// Takes in the pictures that have been painted.
    pub fn receive(&mut self, ctx: &egui::Context) {
        self.pictures.receive(ctx);
        if let Some(channels) = &mut self.channels {
            channels.receive(ctx, self.pictures.shown(Slot::Main).map(|picture| picture.contrast));
        }
    }

    /// Asks for the thumbnails that the frame just drawn lacked, and takes in those that are ready.
    pub fn exchange_thumbnails(&mut self, ctx: &egui::Context) {
        self.thumbnails.exchange(ctx);
    }

    pub fn pictures(&self) -> &Pictures {
        &self.pictures
    }

    pub fn pictures_mut(&mut self) -> &mut Pictures {
        &mut self.pictures
    }

    pub fn thumbnails(&self) -> &Thumbnails {
        &self.thumbnails
    }

    pub fn axis(&self) -> FrequencyAxis {
        self.axis
    }

    pub fn set_axis(&mut self, axis: FrequencyAxis) {
        self.axis = axis;
    }

    pub fn set_scale(&mut self, scale: Scale) {
        self.axis = self.axis.on(scale, self.top_hz);
    }

    pub fn show_all_frequencies(&mut self) {
        self.axis = FrequencyAxis::whole(self.axis.scale, self.top_hz);
    }

    /// Zooms or pans to the part between two shares of the present axis, on which 0 is the bottom and 1 the top.
    pub fn show_shares(&mut self, low_share: f64, high_share: f64) {
        self.axis = self.axis.showing(low_share, high_share, self.top_hz);
    }

    /// Follows a preset's band, whose lower edge moves from `old_low_hz` to `low_hz`: up to a high band, and back down.
    pub fn follow_band(&mut self, old_low_hz: f64, low_hz: f64) {
        let whole = FrequencyAxis::whole(self.axis.scale, self.top_hz);
        if whole.share_from_hz(low_hz) > MAX_VEILED_SHARE {
            self.axis = FrequencyAxis { low_hz: UNDER_BAND_SHARE * low_hz, ..whole };
        } else if self.axis.share_from_hz(low_hz) < 0.0 && old_low_hz > low_hz {
            self.axis = whole;
        }
    }
}
