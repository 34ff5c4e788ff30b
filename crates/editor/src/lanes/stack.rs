//! Lays the lanes out from top to bottom, with room among them for a view's own.

use earmark_core::project::Segment;
use egui::{Align2, Frame, Panel, Rangef, Rect, Ui, UiBuilder, vec2};

use super::lane::{GUTTER, Lane};
use super::segment_lane::{self, SegmentBar};
use super::spectrogram::{self, ChannelPictures};
use super::{colour_bar, file_band, frequency_ruler, overview, region, selecting, time_ruler, waveform};
use crate::action::Actions;
use crate::session::Screen;
use crate::spectrograms::Slot;
use crate::timeline::TimeAxis;
use crate::{theme, widgets};

/// The gap above a low lane.
pub const STRIP_GAP: f32 = 3.0;
const CHANNEL_GAP: f32 = 4.0;
const STRIP_HEIGHT: f32 = 16.0;
const OVERVIEW_HEIGHT: f32 = 40.0;
const WAVEFORM_SHARE_OF_HEIGHT: f32 = 0.085;
const WELL_SHARE_OF_HEIGHT: f32 = 0.4;
/// In a small window, the overview and the waveform have this share of their usual heights.
const CRAMPED_SHARE: f32 = 0.6;
const MIN_PICTURES_HEIGHT: f32 = 40.0;

/// What a view adds to the shared lanes.
#[derive(Default)]
pub struct ExtraLanes {
    /// How many low lanes lie straight under the spectrogram.
    pub strip_count: usize,
    /// The share of the spectrogram's height that goes to a second picture under it.
    pub second_picture_share: Option<f32>,
    /// The heights of the lanes under the waveform.
    pub under_waveform: Vec<f32>,
    /// The gap above each of those.
    pub gap_under_waveform: f32,
    /// A box to outline on the spectrogram.
    pub outlined: Option<Segment>,
}

/// The places of the lanes, once the shared ones have been drawn. The view draws its own, and then calls `finish`.
#[must_use]
pub struct Lanes {
    pub spectrogram: Lane,
    pub strips: Vec<Lane>,
    pub second_picture: Option<Lane>,
    pub under_waveform: Vec<Lane>,
    /// The visible segments, for lanes that shade their extent.
    pub bars: Vec<SegmentBar>,
    /// From the top of the segment lane to the foot of the last lane.
    all: Lane,
}

impl Lanes {
    pub fn show(ui: &mut Ui, screen: &Screen, extra: &ExtraLanes, actions: &mut Actions) -> Self {
        let whole = ui.available_rect_before_wrap();
        let is_cramped = theme::is_cramped(ui.ctx());
        let (right_gutter, share) = if is_cramped { (0.0, CRAMPED_SHARE) } else { (colour_bar::GUTTER, 1.0) };
        let left = whole.left() + GUTTER;
        let time = TimeAxis {
            span: screen.viewport().span(),
            // Wide panels can leave less room than the gutters take, and time must not run backwards then.
            x: Rangef::new(left, (whole.right() - right_gutter).max(left + 1.0)),
        };
        let segments_height = segment_lane::height(screen);
        let waveform_height = (share * WAVEFORM_SHARE_OF_HEIGHT * whole.height()).round();
        let overview_height = (share * OVERVIEW_HEIGHT).round();
        let above_height = overview_height + time_ruler::HEIGHT + file_band::height(screen) + segments_height;
        let strips_height = extra.strip_count as f32 * (STRIP_GAP + STRIP_HEIGHT);
        let under_height: f32 = extra.under_waveform.iter().map(|height| extra.gap_under_waveform + height).sum();
        let fixed_height = above_height + strips_height + theme::GAP + waveform_height + under_height;
        let pictures_height = (whole.height() - fixed_height).max(MIN_PICTURES_HEIGHT);
        let second_height = extra.second_picture_share.map(|share| ((pictures_height - theme::GAP) * share).round());

        let mut bottom = whole.top();
        let mut next_lane = |gap: f32, height: f32| {
            bottom += gap + height;
            Lane { rect: Rect::from_x_y_ranges(time.x, bottom - height..=bottom), time }
        };
        let overview =
            Lane { time: TimeAxis { span: screen.recording().span(), ..time }, ..next_lane(0.0, overview_height) };
        let ruler = next_lane(0.0, time_ruler::HEIGHT);
        let files = next_lane(0.0, file_band::height(screen));
        let segments = next_lane(0.0, segments_height);
        let spectrogram = next_lane(0.0, pictures_height - second_height.map_or(0.0, |height| height + theme::GAP));
        let strips = (0..extra.strip_count).map(|_| next_lane(STRIP_GAP, STRIP_HEIGHT)).collect();
        let second_picture = second_height.map(|height| next_lane(theme::GAP, height));
        let waveform = next_lane(theme::GAP, waveform_height);
        let under_waveform =
            extra.under_waveform.iter().map(|&height| next_lane(extra.gap_under_waveform, height)).collect();
        let all = Lane { rect: segments.rect.with_max_y(bottom), time };

        let bars = segment_lane::visible_bars(screen, time);
        let all_bars = (time.span != overview.time.span).then(|| overview::ticks(ui, overview, screen));
        overview::show(ui, overview, screen, all_bars.as_deref().unwrap_or(&bars), actions);
        time_ruler::show(ui, ruler, screen, actions);
        file_band::show(ui, files, screen, actions);
        segment_lane::show(ui, segments, screen, &bars, actions);
        let channels = pictures_to_show(screen);
        if channels.len() > 1 {
            // The picture of all the channels together sets the contrast of each.
            let size = spectrogram.part(0, channels.len(), CHANNEL_GAP).rect.size();
            screen.spectrograms.pictures().get(ui.ctx(), Slot::Main, time.span, screen.axis(), size, screen.style);
        }
        for (position, &channel) in channels.iter().enumerate() {
            let lane = spectrogram.part(position, channels.len(), CHANNEL_GAP);
            let ui = &ui.new_child(UiBuilder::new().id_salt(("channel", position)));
            spectrogram::show(ui, lane, screen, channel, &bars, extra.outlined.as_ref(), actions);
            frequency_ruler::show(ui, lane, screen, actions);
        }
        if !is_cramped {
            colour_bar::show(ui, spectrogram, screen);
        }
        waveform::show(ui, waveform, screen, &channels, &bars, actions);
        super::fades::show(ui, waveform, screen, actions);
        Self { spectrogram, strips, second_picture, under_waveform, bars, all }
    }

    /// Dims, across all lanes, the times that are left out of the analysis.
    pub fn veil_left_out(&self, ui: &Ui, screen: &Screen) {
        region::paint_left_out(&self.all.painter(ui), self.all, screen);
    }

    /// Paints what crosses all lanes: the time selection, the cursor and the playhead.
    pub fn finish(self, ui: &Ui, screen: &Screen) {
        for rect in [
            self.all.rect.with_max_y(self.spectrogram.rect.top()),
            self.all.rect.with_min_y(self.spectrogram.rect.bottom()),
        ] {
            selecting::paint(ui, Lane { rect, ..self.all }, screen);
        }
        self.all.paint_times(ui, screen, theme::colours());
        self.spectrogram.paint_times(ui, screen, &theme::DARK);
    }
}

/// The pictures to show from top to bottom. Each is of one channel, or else there is one of them all.
fn pictures_to_show<'a>(screen: &Screen<'a>) -> Vec<ChannelPictures<'a>> {
    match screen.spectrograms.channels().map(|channels| channels.pictures()) {
        Some(each @ [_, _, ..]) => {
            each.iter().map(|(channel, pictures)| ChannelPictures { channel: Some(*channel), pictures }).collect()
        }
        _ => vec![ChannelPictures { channel: None, pictures: screen.spectrograms.pictures() }],
    }
}

/// Takes the lower part of `ui` for what a view shows under the lanes. `show` draws in a well that is as wide as they are.
pub fn show_well_under(ui: &mut Ui, caption: &str, show: impl FnOnce(&mut Ui, Rect)) {
    let height = (WELL_SHARE_OF_HEIGHT * ui.available_height()).round();
    let panel = Panel::bottom("under the lanes").frame(Frame::new()).exact_size(height);
    panel.show_separator_line(false).resizable(false).show(ui, |ui| {
        let whole = ui.available_rect_before_wrap();
        let rect = Rect::from_min_max(whole.min + vec2(GUTTER, theme::GAP), whole.max);
        let at = rect.left_top() - vec2(theme::GAP, 0.0);
        widgets::paint_small(ui.painter(), at, Align2::RIGHT_TOP, caption, theme::colours().text);
        ui.painter().rect_filled(rect, 0, theme::colours().well);
        show(ui, rect);
    });
}
