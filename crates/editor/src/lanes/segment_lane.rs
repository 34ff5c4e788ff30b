//! Segments on the timeline: a numbered bar for each, and their extent over the other lanes.

use earmark_core::base::{Span, text};
use earmark_core::project::{Segment, Verdict};
use egui::{Align2, Color32, CursorIcon, Painter, Rangef, Rect, Shape, Stroke, Ui, pos2, vec2};

use super::lane::Lane;
use crate::action::{Action, Actions, Clicked};
use crate::review::{MAX_TIERS, OVERFLOW_TIER, PerVerdict};
use crate::session::Screen;
use crate::theme::Palette;
use crate::timeline::TimeAxis;
use crate::{theme, widgets};

const TIER_HEIGHT: f32 = 20.0;
/// The strip over the tiers that stands for the segments which find no room in them.
const OVERFLOW_HEIGHT: f32 = 10.0;
const NARROWEST: f32 = 2.0;
const WIDEST_FLAG: f32 = 160.0;
/// Narrower segments get no edges on the picture, where lines would hide the sound.
const NARROWEST_OUTLINED: f32 = 7.0;
/// Past this many, even wide ones that overlap are drawn as one.
const MAX_DRAWN_APART: usize = 1500;

/// A segment as the lanes draw it.
pub struct SegmentBar {
    pub(super) index: usize,
    pub(super) x: Rangef,
    /// Its band, if it is drawn as a box.
    pub(super) box_band_hz: Option<[f32; 2]>,
    tier: u8,
    pub(super) verdict: Option<Verdict>,
    group_colour: Option<Color32>,
    pub(super) is_selected: bool,

    /// How many segments it stands for.
    count: usize,
    is_point: bool,
}

impl SegmentBar {
    /// Whether it stands for several segments that are too small and close to draw apart.
    fn is_crowd(&self) -> bool {
        self.count > 1
    }

    /// Whether neither a verdict nor a group gives it a colour.
    pub(super) fn is_plain(&self) -> bool {
        self.verdict.is_none() && self.group_colour.is_none()
    }

    pub(super) fn colour(&self, colours: &Palette) -> Color32 {
        self.group_colour.filter(|_| self.verdict != Some(Verdict::Rejected)).unwrap_or(colours.of(self.verdict))
    }
}

/// Segments that are drawn as one bar.
struct Crowd {
    span: Span,
    /// That of the first.
    index: usize,
    count: usize,
}

pub fn height(screen: &Screen) -> f32 {
    match screen.review.stats().highest_tier() {
        OVERFLOW_TIER => TIER_HEIGHT * MAX_TIERS as f32 + OVERFLOW_HEIGHT,
        tier => TIER_HEIGHT * f32::from(tier + 1),
    }
}

/// The listed segments to draw, back to front. Those that share their pixels and their look are
/// drawn as one, so the cost of painting is bounded by the width.
pub fn visible_bars(screen: &Screen, time: TimeAxis) -> Vec<SegmentBar> {
    let review = screen.review;
    let narrowest_secs = f64::from(NARROWEST) * time.secs_per_point();
    let near = review.near(time.span);
    let is_filtered = review.list().is_filtered();
    let is_dense = near.len() > MAX_DRAWN_APART && review.stats().highest_tier() > 0;
    // For each tier and verdict, the last that may still grow.
    let mut crowds = Vec::<Crowd>::new();
    let mut growing = [PerVerdict::<Option<usize>>::default(); MAX_TIERS + 1];
    for (index, Segment { span, verdict, .. }) in near.clone().zip(&review.segments()[near]) {
        if span.end_secs < time.span.start_secs || (is_filtered && review.list().position_of(index).is_none()) {
            continue;
        }
        let slot = growing[usize::from(review.tier(index))].get_mut(*verdict);
        let is_tiny = is_dense || span.length_secs() <= narrowest_secs;
        match slot.and_then(|last| crowds.get_mut(last)) {
            Some(Crowd { span: last, count, .. }) if is_tiny && span.start_secs <= last.end_secs + narrowest_secs => {
                if span.end_secs > last.end_secs {
                    last.end_secs = span.end_secs;
                }
                *count += 1;
            }
            _ => {
                *slot = is_tiny.then_some(crowds.len());
                crowds.push(Crowd { span: *span, index, count: 1 });
            }
        }
    }
    crowds.retain(|crowd| crowd.count > 1 || review.selection().current() != Some(crowd.index));
    // What was kept is what one looks for, so it lies over the rest.
    crowds.sort_by_key(|crowd| review.segments()[crowd.index].verdict.map(std::cmp::Reverse));
    let alone = |index: usize| Crowd { span: review.segments()[index].span, index, count: 1 };
    let current = review.selection().current().map(alone);
    let shown = |Crowd { span, index, count }| {
        let is_crowd = count > 1;
        // The current segment is always drawn in full, over another if need be.
        let is_current = !is_crowd && review.selection().current() == Some(index);
        let x = time.x_range(span);
        SegmentBar {
            index,
            x: x.expand((NARROWEST - x.span()).max(0.0) / 2.0),
            tier: review.tier(index).min(OVERFLOW_TIER - u8::from(is_current)),
            count,
            box_band_hz: screen.box_band_hz(index).filter(|_| !is_crowd),
            verdict: review.segments()[index].verdict,
            group_colour: screen.group_colour(index),
            is_selected: !is_crowd && review.selection().contains(index),
            is_point: span.length_secs() == 0.0,
        }
    };
    crowds.into_iter().chain(current).map(shown).collect()
}

pub fn show(ui: &Ui, lane: Lane, screen: &Screen, bars: &[SegmentBar], actions: &mut Actions) {
    let response = lane.interact(ui, "Segments");
    let painter = lane.painter(ui);
    let colours = theme::colours();
    lane.navigate(&response, screen, actions);
    let bar = |shown: &SegmentBar| {
        let bottom = lane.rect.bottom() - f32::from(shown.tier) * TIER_HEIGHT;
        let height = if shown.tier == OVERFLOW_TIER { OVERFLOW_HEIGHT - 3.0 } else { TIER_HEIGHT };
        Rect::from_x_y_ranges(shown.x.intersection(lane.time.x.expand(8.0)), bottom - height + 1.0..=bottom - 2.0)
    };
    let pointed = response.hover_pos().and_then(|at| bars.iter().rfind(|shown| bar(shown).expand(2.0).contains(at)));
    if let Some((shown, pointer)) = pointed.zip(response.hover_pos()) {
        ui.set_cursor_icon(CursorIcon::PointingHand);
        let segments = screen.segments();
        let secs = lane.time.secs_from_x(pointer.x);
        let nearest =
            || segments.partition_point(|segment| segment.span.start_secs <= secs).saturating_sub(1).max(shown.index);
        let index = if shown.is_crowd() { nearest() } else { shown.index };
        actions.extend(response.clicked().then(|| Action::Select(segments[index].id, widgets::select_mode(ui))));
        actions.extend(
            widgets::right_click(&response).map(|at| Action::RightClick(Clicked::Segment(segments[index].id), at)),
        );
    } else {
        lane.open_menu_from_right_click(&response, actions);
    }
    show_overflow_count(ui, lane, bars);
    for shown in bars {
        let is_lit =
            shown.is_selected || pointed.is_some_and(|pointed| pointed.index == shown.index && !shown.is_crowd());
        let is_labelled = bar(shown).width() >= 14.0 && !shown.is_crowd() && shown.tier < OVERFLOW_TIER;
        let strength = if is_lit {
            1.0
        } else if is_labelled {
            if shown.group_colour.is_some() { 0.5 } else { 0.3 }
        } else {
            0.6
        };
        painter.rect_filled(bar(shown), 3, colours.panel.lerp_to_gamma(shown.colour(colours), strength));
        let segment = &screen.segments()[shown.index];
        if shown.is_point && !shown.is_crowd() && shown.tier < OVERFLOW_TIER {
            let neighbour =
                screen.segments().get(shown.index + 1).map(|next| lane.time.x_from_secs(next.span.start_secs));
            let right = neighbour.unwrap_or(f32::MAX).min(shown.x.min + WIDEST_FLAG) - 2.0;
            paint_flag(&painter, bar(shown).with_max_x(right), shown, segment);
        }
        if is_labelled {
            let colour = if is_lit { colours.well } else { colours.text_strong };
            paint_label(&painter, bar(shown).intersect(lane.rect), shown, segment, colour);
        }
    }
}

/// Says in the gutter how many of the segments on view lie in the strip over the tiers.
fn show_overflow_count(ui: &Ui, lane: Lane, bars: &[SegmentBar]) {
    let count: usize = bars.iter().filter(|shown| shown.tier == OVERFLOW_TIER).map(|shown| shown.count).sum();
    if count == 0 {
        return;
    }
    lane.label_scale(ui, lane.rect.top(), &format!("+{}", text::grouped(count)), theme::colours().warning);
    let told = format!(
        "{} more overlap here than the {MAX_TIERS} rows can hold. The list has them all, and a filter makes room.",
        text::grouped(count)
    );
    let response = ui.interact(
        lane.gutter().with_max_y(lane.rect.top() + TIER_HEIGHT),
        ui.scope_id().with("overflow"),
        egui::Sense::hover(),
    );
    response.widget_info(|| egui::WidgetInfo::labeled(egui::Role::Label, true, &told));
    response.on_hover_text(&told);
}

/// Paints a flag and the title beside a point marker, which has no length to write on.
fn paint_flag(painter: &Painter, room: Rect, shown: &SegmentBar, segment: &Segment) {
    let colours = theme::colours();
    let tip = room.left_top();
    let pennant = vec![tip, tip + vec2(9.0, 4.5), tip + vec2(0.0, 9.0)];
    painter.add(Shape::convex_polygon(pennant, colours.of(shown.verdict), Stroke::NONE));
    if room.width() >= 30.0 {
        paint_label(painter, room.with_min_x(room.left() + 7.0), shown, segment, colours.text_strong);
    }
}

/// Paints the verdict's sign if there is one, and the title or else the number if there is room.
fn paint_label(painter: &Painter, bar: Rect, shown: &SegmentBar, segment: &Segment, colour: Color32) {
    let mut left = bar.left() + if bar.width() > 22.0 { 4.0 } else { 1.0 };
    if let Some(verdict) = shown.verdict {
        let centre = pos2(left + 6.0, bar.center().y);
        left = widgets::paint_icon(painter, centre, widgets::verdict_icon(verdict), 12.0, colour).right();
    }
    let title = segment.annotation().title();
    let room = bar.right() - left - 2.0;
    let text = if title.is_empty() || room < 36.0 { (shown.index + 1).to_string() } else { title };
    let galley =
        widgets::line(painter, &text, theme::small_font(), colour, if room < 36.0 { f32::INFINITY } else { room });
    if galley.size().x <= room + 1.0 {
        widgets::paint_galley(painter, pos2(left + 1.0, bar.center().y), Align2::LEFT_CENTER, galley);
    }
}

/// Marks the segments on the spectrogram, whose colours must stay true: edges only, and a veil over the rejected.
pub fn paint_edges(painter: &Painter, lane: Lane, bars: &[SegmentBar]) {
    let is_stacked = bars.iter().any(|shown| shown.tier > 0);
    let is_outlined = |shown: &&SegmentBar| {
        shown.is_selected || (!shown.is_crowd() && (shown.is_point || shown.x.span() >= NARROWEST_OUTLINED))
    };
    for shown in bars.iter().filter(|shown| shown.box_band_hz.is_none()).filter(is_outlined) {
        let extent = Rect::from_x_y_ranges(shown.x, lane.rect.y_range());
        // Where segments overlap, a veil would also hide the others.
        if shown.verdict == Some(Verdict::Rejected) && !shown.is_selected && !is_stacked {
            painter.rect_filled(extent.intersect(lane.rect), 0, theme::DARK.well.gamma_multiply(0.55));
        }
        let stroke = if shown.is_selected {
            Stroke::new(1.5, shown.colour(&theme::DARK))
        } else {
            Stroke::new(1.0, shown.colour(&theme::DARK).gamma_multiply(0.45))
        };
        painter.vline(extent.left(), extent.y_range(), stroke);
        painter.vline(extent.right(), extent.y_range(), stroke);
    }
}

/// Paints the ground of a curve or waveform, shaded where the segments are.
pub fn paint_well(painter: &Painter, lane: Lane, bars: &[SegmentBar]) {
    painter.rect_filled(lane.rect, 0, theme::colours().well);
    for shown in bars {
        let fill = theme::colours()
            .well
            .lerp_to_gamma(shown.colour(theme::colours()), if shown.is_selected { 0.24 } else { 0.1 });
        painter.rect_filled(Rect::from_x_y_ranges(shown.x, lane.rect.y_range()).intersect(lane.rect), 0, fill);
    }
}

/// Paints the segments as ticks along the foot of the overview.
pub fn paint_ticks(painter: &Painter, y: Rangef, bars: &[SegmentBar]) {
    for shown in bars {
        painter.rect_filled(Rect::from_x_y_ranges(shown.x, y), 0, shown.colour(theme::colours()));
    }
}
