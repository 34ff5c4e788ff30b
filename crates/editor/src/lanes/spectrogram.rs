//! The picture, the segments' edges over it, and the readout under the pointer.

use earmark_core::base::{Span, text};
use earmark_core::project::Segment;
use egui::{Align2, CursorIcon, LayerId, Order, Pos2, Rangef, Ui, vec2};

use super::frequency_ruler::{self, share_from_y, y_from_hz};
use super::lane::{Lane, times_inside};
use super::segment_lane::{self, SegmentBar};
use super::{boxes, handles, region, selecting};
use crate::action::Actions;
use crate::session::Screen;
use crate::spectrograms::{Pictures, Slot};
use crate::{theme, widgets};

#[derive(Clone, Copy)]
pub struct ChannelPictures<'a> {
    /// Counted from 0. `None` is all the chosen channels together.
    pub channel: Option<usize>,
    pub pictures: &'a Pictures,
}

pub fn show(
    ui: &Ui,
    lane: Lane,
    screen: &Screen,
    ChannelPictures { channel, pictures }: ChannelPictures,
    bars: &[SegmentBar],
    outlined: Option<&Segment>,
    actions: &mut Actions,
) {
    let response = lane.interact(
        ui,
        &channel.map_or("Spectrogram".to_owned(), |channel| format!("Spectrogram of channel {}", channel + 1)),
    );
    let painter = lane.painter(ui);
    let axis = screen.axis();
    if screen.timeline.tool.is_none() {
        if !boxes::pick(ui, lane, &response, screen, bars, actions) {
            lane.play_from_click(&response, actions);
            lane.open_menu_from_right_click(&response, actions);
        }
        let takes_box = widgets::held_during_drag(&response, |modifiers| modifiers.shift);
        selecting::follow_drag(lane, &response, takes_box, screen, actions);
    }
    if !selecting::is_selecting(&response) {
        lane.navigate(&response, screen, actions);
        frequency_ruler::navigate(lane, &response, ui.input(|input| input.modifiers.alt), screen, actions);
    }

    painter.rect_filled(lane.rect, 0, theme::DARK.well);
    pictures.get(ui.ctx(), Slot::Main, lane.time.span, axis, lane.rect.size(), screen.style);
    // The overview shows, blurred, wherever a quick pan has outrun the picture.
    let main = pictures.shown(Slot::Main);
    let is_covered = main.is_some_and(|picture| lane.time.span.within(picture.span) == lane.time.span);
    for picture in pictures.shown(Slot::Overview).filter(|_| !is_covered).into_iter().chain(main) {
        let drawn = picture.canvas.axis;
        let y = if drawn.scale == axis.scale {
            Rangef::new(y_from_hz(lane, axis, drawn.high_hz), y_from_hz(lane, axis, drawn.low_hz))
        } else {
            lane.rect.y_range()
        };
        lane.paint_picture(&painter, &picture.texture, picture.span, y);
    }
    region::show(ui, lane, &response, screen, actions);
    segment_lane::paint_edges(&painter, lane, bars);
    if response.hovered() {
        ui.set_cursor_icon(CursorIcon::Crosshair);
    }
    boxes::paint(ui, &painter, lane, response.hover_pos().filter(|_| screen.timeline.tool.is_none()), screen, bars);
    if let Some(segment) = outlined {
        handles::paint_outline(&painter, lane, screen, segment);
    }
    super::measurements::paint(ui, &painter, lane, screen, channel);
    handles::show(ui, lane, &response, screen, actions);
    if let Some(channel) = channel {
        let at = lane.rect.left_bottom() + vec2(6.0, -6.0);
        lane.paint_chip(&painter, at, Align2::LEFT_BOTTOM, format!("Channel {}", channel + 1));
    }
    if response.dragged() && !selecting::is_selecting(&response) {
        ui.set_cursor_icon(CursorIcon::Grabbing);
    } else if let Some(pointer) = response.hover_pos() {
        // It lies over the lines that are painted later, across all the lanes.
        let painter = painter.with_layer_id(LayerId::new(Order::Middle, ui.scope_id().with("readout")));
        let told = readout(lane, screen, pictures, pointer);
        lane.paint_chip(&painter, pointer + vec2(12.0, 12.0), Align2::LEFT_TOP, told);
    }
}

fn readout(lane: Lane, screen: &Screen, pictures: &Pictures, pointer: Pos2) -> String {
    let secs = lane.time.secs_from_x(pointer.x);
    let hz = screen.axis().hz_from_share(share_from_y(lane, pointer.y));
    let recording = screen.recording();
    let reach = Span::new(secs, secs).padded(4.0 * lane.time.secs_per_point());
    let alone_in_reach = |times: &[f64]| if let [only] = times[times_inside(times, reach)] { Some(only) } else { None };
    let joint_secs = alone_in_reach(recording.breaks_secs()).or_else(|| alone_in_reach(recording.file_starts_secs()));
    if let Some(joint) = joint_secs.and_then(|secs| recording.joint_at(secs)) {
        return joint.explanation();
    }
    let decimals = (-lane.time.secs_per_point().log10()).ceil().clamp(0.0, 6.0) as u32;
    let canvas = pictures.shown(Slot::Main).map(|picture| &picture.canvas);
    let db = canvas
        .and_then(|canvas| canvas.db_at((secs / screen.detector.analysis().column_secs(canvas.level)) as u64, hz));
    let level = db.map_or(String::new(), |db| format!("    {} dB", text::signed(db.round() as i32)));
    let time = match (screen.clock_text(secs, decimals), recording.place_text(secs, decimals)) {
        (Some(clock), Some(place)) => format!("{clock}    {place}"),
        (clock, place) => clock.or(place).unwrap_or_else(|| text::time(secs, decimals)),
    };
    format!("{time}    {}{level}", text::frequency(hz))
}
