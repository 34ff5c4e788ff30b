//! The piece as blocks that can be dragged: time across, left to right from top to bottom, and the bed along the foot.

use earmark_core::base::text;
use earmark_core::sounds::{BLOCK_GAIN, BLOCK_PAN, Block, BlockEdit, Piece};
use egui::{
    Align, Align2, CursorIcon, Layout, Painter, Pos2, Rangef, Rect, Response, Sense, Stroke, StrokeKind, Ui, UiBuilder,
    WidgetInfo, pos2, vec2,
};

use super::block_bar;
use super::commands::PieceAction;
use super::composer::Composer;
use crate::action::{Action, Actions};
use crate::session::Screen;
use crate::timeline::TimeAxis;
use crate::{theme, widgets};

const BAR_HEIGHT: f32 = 32.0;
const BLOCK_HEIGHT: f32 = 20.0;
const FOOT_HEIGHT: f32 = 34.0;
const MAX_DRAWN: usize = 2000;
/// A drag leaves the time or the pan alone until it has gone this far in that direction.
const DEAD_ZONE_POINTS: f32 = 4.0;
const DRAG_DB_PER_POINT: f64 = 0.25;

pub const MOUSE_HELP: &[(&str, &str)] = &[
    ("Move and pan a block", "Drag it"),
    ("A block's gain", "Ctrl+drag up or down"),
    ("Mute a block", "Double-click it"),
];

/// Where times and pans lie on the screen.
#[derive(Clone, Copy)]
struct Axes {
    time: TimeAxis,
    pan: Rangef,
}

pub(super) fn show(ui: &mut Ui, rect: Rect, composer: &Composer, screen: &Screen, actions: &mut Actions) {
    let Some(piece) = composer.piece().filter(|piece| piece.is_edited || !piece.blocks.is_empty()) else {
        let why = match composer.halt() {
            Some(_) => widgets::STOPPED,
            None if composer.sounds.share_done().is_some() => "Listening to the kept segments…",
            None if composer.quiet.share_done().is_some() => "Looking for quiet to make the bed of…",
            None => "Keep a few sounds, and the piece is made of those.",
        };
        return widgets::placeholder(ui, rect, why);
    };
    let (bar, rect) = rect.split_top_bottom_at_y(rect.top() + BAR_HEIGHT);
    let builder = UiBuilder::new().max_rect(bar.shrink2(vec2(4.0, 0.0))).layout(Layout::left_to_right(Align::Center));
    block_bar::show(&mut ui.new_child(builder), composer, piece, actions);
    let axes = Axes {
        time: TimeAxis { span: piece.arrangement.span(), x: rect.x_range() },
        pan: Rangef::new(rect.top() + 0.75 * BLOCK_HEIGHT, rect.bottom() - FOOT_HEIGHT - 0.75 * BLOCK_HEIGHT),
    };
    let painter = ui.painter_at(rect);
    paint_scales_and_bed(ui, rect, axes, piece);
    let response = ui.interact(rect, ui.scope_id().with("score"), Sense::CLICK);
    response.widget_info(|| WidgetInfo::labeled(egui::Role::Image, true, "The piece"));
    if let Some(at) = response.interact_pointer_pos().filter(|_| response.clicked()) {
        actions
            .extend([PieceAction::SelectBlock(None).into(), Action::PlayArrangementFrom(axes.time.secs_from_x(at.x))]);
    }
    // The selected block comes last, so that it lies on top.
    let selected = composer.selected_index();
    let others = (0..piece.blocks.len())
        .step_by(piece.blocks.len().div_ceil(MAX_DRAWN).max(1))
        .filter(|&index| Some(index) != selected);
    for index in others.chain(selected) {
        let block = &piece.blocks[index];
        let key = composer.key_of(block);
        let shape = axes.rect_of(block);
        let response = ui.interact(shape.intersect(rect), ui.scope_id().with(key), Sense::CLICK | Sense::DRAG);
        let response = response.on_hover_cursor(CursorIcon::Grab);
        response.widget_info(|| WidgetInfo::labeled(egui::Role::Button, true, format!("Block {}", index + 1)));
        let muted = response.double_clicked().then_some(BlockEdit { is_muted: !block.edit.is_muted, ..block.edit });
        actions.extend(response.clicked().then_some(PieceAction::SelectBlock(Some(key)).into()));
        actions.extend(
            muted.or_else(|| dragged(&response, block, axes)).map(|edit| PieceAction::EditBlock(key.0, edit).into()),
        );
        let colour = theme::label_colour(block.sound as u32);
        paint_block(&painter, shape, block, colour, Some(index) == selected, composer.segment_of(block) + 1);
    }
    let line = |secs: f64, stroke: Stroke| painter.vline(axes.time.x_from_secs(secs), rect.y_range(), stroke);
    match screen.playback.arrangement_secs {
        Some(secs) => _ = line(secs, Stroke::new(1.5, theme::colours().text_strong)),
        None if composer.cursor_secs > 0.0 => {
            _ = line(composer.cursor_secs, Stroke::new(1.0, theme::colours().text_weak))
        }
        None => {}
    }
}

impl Axes {
    /// A louder block is taller.
    fn rect_of(self, Block { part, edit, .. }: &Block) -> Rect {
        let x = self.time.x_range(part.span());
        let height = (BLOCK_HEIGHT + 0.5 * edit.gain_db as f32).clamp(0.7 * BLOCK_HEIGHT, 1.5 * BLOCK_HEIGHT);
        Rect::from_center_size(
            pos2(x.center(), self.pan.center() + part.pan() * self.pan.span() / 2.0),
            vec2(x.span().max(4.0), height),
        )
    }
}

/// How things stood when a drag began.
#[derive(Clone)]
struct DragStart {
    origin: Pos2,
    sets_gain: bool,
    block: Block,
}

/// The block's edit after the drag that `response` is in, if that has changed it.
fn dragged(response: &Response, block: &Block, axes: Axes) -> Option<BlockEdit> {
    let id = response.id.with("before the drag");
    let ctx = &response.ctx;
    if response.drag_started() {
        let sets_gain = ctx.input(|input| input.modifiers.command);
        let origin = ctx.input(|input| input.pointer.press_origin());
        let start = origin.map(|origin| DragStart { origin, sets_gain, block: block.clone() });
        ctx.data_mut(|data| data.insert_temp(id, start));
    }
    let pointer = response.interact_pointer_pos().filter(|_| response.dragged() || response.drag_stopped())?;
    let DragStart { origin, sets_gain, block: Block { mut edit, part, .. } } =
        ctx.data(|data| data.get_temp::<Option<DragStart>>(id))??;
    let moved = pointer - origin;
    ctx.set_cursor_icon(if sets_gain { CursorIcon::ResizeVertical } else { CursorIcon::Grabbing });
    if sets_gain {
        edit.gain_db =
            BLOCK_GAIN.clamp((2.0 * (edit.gain_db - DRAG_DB_PER_POINT * f64::from(moved.y))).round() / 2.0 + 0.0);
    }
    if !sets_gain && moved.x.abs() >= DEAD_ZONE_POINTS {
        let secs = part.at_secs + axes.time.span.length_secs() * f64::from(moved.x / axes.time.x.span());
        edit.at_secs =
            Some(((100.0 * secs).round() / 100.0).min(axes.time.span.end_secs - part.source.length_secs()).max(0.0));
    }
    if !sets_gain && moved.y.abs() >= DEAD_ZONE_POINTS {
        let pan = part.pan() + 2.0 * moved.y / axes.pan.span().max(1.0);
        edit.pan_percent = Some(BLOCK_PAN.clamp(f64::from(100.0 * pan).round() + 0.0));
    }
    Some(edit).filter(|&edit| edit != block.edit)
}

/// `number` is that of the block's segment.
fn paint_block(painter: &Painter, shape: Rect, block: &Block, colour: egui::Color32, is_selected: bool, number: usize) {
    let Block { part, edit, .. } = block;
    let colours = theme::colours();
    let (fill, outline, ink) = if edit.is_muted {
        (colours.well, colours.text_weak, colours.text_weak)
    } else {
        (colours.well.lerp_to_gamma(colour, 0.45), colour, colours.text_strong)
    };
    let stroke = if is_selected { Stroke::new(2.0, colours.text_strong) } else { Stroke::new(1.0, outline) };
    painter.rect(shape, 3, fill, stroke, StrokeKind::Inside);
    if edit.is_muted {
        painter.hline(shape.x_range(), shape.center().y, Stroke::new(1.0, ink));
    }
    if shape.width() > if part.title.is_empty() { 20.0 } else { 30.0 } {
        let title = if part.title.is_empty() { number.to_string() } else { part.title.clone() };
        let galley = widgets::line(painter, &title, theme::small_font(), ink, shape.width() - 6.0);
        widgets::paint_galley(painter, shape.left_center() + vec2(4.0, 0.0), Align2::LEFT_CENTER, galley);
    }
}

fn paint_scales_and_bed(ui: &Ui, rect: Rect, Axes { time, pan }: Axes, piece: &Piece) {
    let painter = ui.painter();
    let colours = theme::colours();
    let bed = Rangef::new(rect.bottom() - FOOT_HEIGHT, rect.bottom() - FOOT_HEIGHT + 10.0);
    for (y, name) in [(pan.min, "Left"), (pan.max, "Right"), (bed.center(), "Bed")] {
        widgets::paint_small(painter, pos2(rect.left() - theme::GAP, y), Align2::RIGHT_CENTER, name, colours.text_weak);
    }
    for y in [rect.top(), pan.center()] {
        painter.hline(rect.x_range(), y, Stroke::new(1.0, colours.rule));
    }
    for part in piece.arrangement.parts.iter().filter(|part| part.is_background).take(MAX_DRAWN) {
        painter.rect_filled(
            Rect::from_x_y_ranges(time.x_range(part.span()), bed),
            3,
            colours.text_weak.gamma_multiply(0.35),
        );
    }
    for quarter in 0..=4u8 {
        let share = f32::from(quarter) / 4.0;
        let align = match quarter {
            0 => Align2::LEFT_BOTTOM,
            4 => Align2::RIGHT_BOTTOM,
            _ => Align2::CENTER_BOTTOM,
        };
        let secs = text::time(f64::from(share) * time.span.end_secs, u32::from(time.span.end_secs < 20.0));
        widgets::paint_small(painter, rect.shrink(4.0).lerp_inside(vec2(share, 1.0)), align, secs, colours.text_weak);
    }
}
