//! What every lane has: a place on the time axis, a gutter, and the same answer to the pointer.

use earmark_core::base::Span;
use egui::{Align2, Color32, CursorIcon, Painter, Pos2, Rangef, Rect, Response, Sense, Stroke, Ui, WidgetInfo, pos2};

use super::selecting;
use crate::action::{Action, Actions, Clicked};
use crate::session::Screen;
use crate::theme;
use crate::timeline::TimeAxis;
use crate::widgets::{paint_small, right_click};

/// The width of the gutter left of the lanes, which holds their scales.
pub const GUTTER: f32 = 62.0;
/// How far from an edge the pointer can take hold of it.
pub const GRIP_POINTS: f32 = 5.0;
/// A shorter drag is a slip of the hand.
pub const SHORTEST_DRAG_POINTS: f32 = 3.0;

/// A drag that is flatter than this is across all frequencies.
pub const LOWEST_BOX_POINTS: f32 = 12.0;
/// A wheel's notch is about 50 points, and zooms by a third.
const ZOOM_PER_POINT: f64 = 0.006;

/// A lane's place on the screen.
#[derive(Clone, Copy)]
pub struct Lane {
    pub rect: Rect,
    pub time: TimeAxis,
}

impl Lane {
    pub fn painter(self, ui: &Ui) -> Painter {
        ui.painter_at(self.rect)
    }

    pub fn gutter(self) -> Rect {
        Rect::from_x_y_ranges(self.rect.left() - GUTTER..=self.rect.left(), self.rect.y_range())
    }

    pub fn label_scale(self, ui: &Ui, y: f32, text: &str, colour: Color32) {
        let y = self.rect.y_range().shrink(6.0_f32.min(self.rect.height() / 2.0)).clamp(y);
        paint_small(ui.painter(), pos2(self.rect.left() - theme::GAP, y), Align2::RIGHT_CENTER, text, colour);
    }

    pub fn interact(self, ui: &Ui, name: &str) -> Response {
        // Not focusable: every lane's work can be done by a command's key.
        let response = ui.interact(self.rect, ui.scope_id().with(name), Sense::CLICK | Sense::DRAG);
        response.widget_info(|| WidgetInfo::labeled(egui::Role::Image, true, name));
        response
    }

    /// What a lane does unless it has a reason not to: a click plays, a drag selects, and the wheel zooms.
    pub fn respond(self, ui: &Ui, name: &str, screen: &Screen, actions: &mut Actions) {
        let response = self.interact(ui, name);
        self.play_from_click(&response, actions);
        self.open_menu_from_right_click(&response, actions);
        if selecting::is_selecting(&response) {
            selecting::follow_drag(self, &response, false, screen, actions);
        } else {
            self.navigate(&response, screen, actions);
        }
    }

    pub fn open_menu_from_right_click(self, response: &Response, actions: &mut Actions) {
        actions
            .extend(right_click(response).map(|at| Action::RightClick(Clicked::Time(self.time.secs_from_x(at.x)), at)));
    }

    /// The time at `x`, or at the lane's nearer end, with no more digits than a point's width calls for.
    pub fn rounded_secs_from_x(self, x: f32) -> f64 {
        let step_secs = 10f64.powf(self.time.secs_per_point().log10().floor());
        (self.time.secs_from_x(self.time.x.clamp(x)) / step_secs).round() * step_secs
    }

    /// One of `count` equal parts of the lane, counted from the top, with `gap` between them.
    pub fn part(self, position: usize, count: usize, gap: f32) -> Self {
        let step = (self.rect.height() + gap) / count as f32;
        let y = |position: usize| (self.rect.top() + position as f32 * step).round();
        Self { rect: Rect::from_x_y_ranges(self.time.x, y(position)..=y(position + 1) - gap), ..self }
    }

    /// Paints the cursor and the playhead. A picture is dark whatever the theme, and needs the dark theme's `colours`.
    pub fn paint_times(self, ui: &Ui, screen: &Screen, colours: &theme::Palette) {
        for (secs, stroke) in [
            (screen.timeline.cursor_secs(), Stroke::new(1.0, colours.text_weak)),
            (screen.playback.playhead_secs, Stroke::new(1.5, colours.text_strong)),
        ] {
            if let Some(secs) = secs {
                self.painter(ui).vline(self.time.x_from_secs(secs), self.rect.y_range(), stroke);
            }
        }
    }

    /// The wheel or a pinch zooms at the pointer. A drag with any button, or a sideways scroll, pans.
    pub fn navigate(self, response: &Response, screen: &Screen, actions: &mut Actions) {
        let mut span = self.time.span;
        let mut shift_points = -response.drag_delta().x;
        if let Some(pointer) = response.hover_pos() {
            let (scroll, pinch, is_for_frequency) =
                response.ctx.input(|input| (input.smooth_scroll_delta, input.zoom_delta(), input.modifiers.alt));
            let factor = f64::from(pinch) * wheel_zoom(if is_for_frequency { 0.0 } else { scroll.y });
            if factor != 1.0 {
                span = screen.viewport().zoomed(factor, self.time.secs_from_x(pointer.x));
            }
            shift_points -= scroll.x;
        }
        let span = span.shifted(f64::from(shift_points) * self.time.secs_per_point());
        actions.extend((span != self.time.span).then_some(Action::ShowSpan(span)));
    }

    pub fn play_from_click(self, response: &Response, actions: &mut Actions) {
        let click = response.interact_pointer_pos().filter(|_| response.clicked());
        actions.extend(click.map(|at| Action::PlayFrom(self.time.secs_from_x(at.x))));
    }

    /// Draws the part of a picture of `span` that is on view, stretched between `y`, whatever zoom it was made for.
    pub fn paint_picture(self, painter: &Painter, texture: &egui::TextureHandle, span: Span, y: Rangef) {
        let seen = span.within(self.time.span);
        let share = |secs: f64| ((secs - span.start_secs) / span.length_secs()) as f32;
        let part = Rect::from_min_max(pos2(share(seen.start_secs), 0.0), pos2(share(seen.end_secs), 1.0));
        painter.image(texture.id(), Rect::from_x_y_ranges(self.time.x_range(seen), y), part, Color32::WHITE);
    }

    /// Text on a dark chip, kept inside the lane.
    pub fn paint_chip(self, painter: &Painter, at: Pos2, anchor: Align2, text: String) {
        let galley = painter.layout_no_wrap(text, theme::small_font(), theme::DARK.text_strong);
        let margin = egui::vec2(6.0, 3.0);
        let chip = anchor.anchor_size(at, galley.size() + 2.0 * margin);
        let chip = chip.translate(
            (self.rect.max - chip.max).min(egui::Vec2::ZERO) + (self.rect.min - chip.min).max(egui::Vec2::ZERO),
        );
        painter.rect_filled(chip, theme::RADIUS, theme::DARK.well.gamma_multiply(0.88));
        painter.galley(chip.min + margin, galley, theme::DARK.text_strong);
    }
}

/// A handle that can be dragged. Its id is made from `name`, which is for screen readers.
pub fn grip(ui: &Ui, rect: Rect, name: &str, cursor: CursorIcon) -> Response {
    let response = ui.interact(rect, ui.scope_id().with(name), Sense::DRAG).on_hover_and_drag_cursor(cursor);
    response.widget_info(|| WidgetInfo::labeled(egui::Role::Splitter, true, name));
    response
}

/// Where a drag of `response` with the main button began and where it is, up to and including the frame in which it ends.
pub fn drag(response: &Response) -> Option<[Pos2; 2]> {
    let id = response.id.with("origin");
    if let Some(origin) = response.ctx.input(|input| input.pointer.press_origin()).filter(|_| response.dragged()) {
        response.ctx.data_mut(|data| data.insert_temp(id, origin));
    }
    let pointer = response.interact_pointer_pos().filter(|_| selecting::is_selecting(response))?;
    Some([response.ctx.data(|data| data.get_temp(id))?, pointer])
}

pub fn wheel_zoom(scroll_points: f32) -> f64 {
    (f64::from(scroll_points) * ZOOM_PER_POINT).exp()
}

/// The indices of the part of `times_secs`, which is in order, that lies inside `span`.
pub fn times_inside(times_secs: &[f64], span: Span) -> std::ops::Range<usize> {
    let start = times_secs.partition_point(|&secs| secs <= span.start_secs);
    start..times_secs.partition_point(|&secs| secs < span.end_secs).max(start)
}
