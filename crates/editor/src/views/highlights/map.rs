//! The map: like sounds lie together. Pointing plays, a click or a lasso selects, and the wheel zooms.

use std::collections::BTreeMap;

use earmark_core::base::text;
use earmark_core::project::{SegmentId, Verdict};
use egui::emath::RectTransform;
use egui::{Align2, Color32, PointerButton, Pos2, Rect, Response, Sense, Shape, Stroke, Ui, WidgetInfo, pos2, vec2};
use egui_plot::{PlotBounds, Points};

use super::atlas::AtlasJob;
use crate::action::{Action, Actions};
use crate::session::Screen;
use crate::{theme, widgets};

const WHOLE: Rect = Rect::from_min_max(pos2(-0.05, -0.1), pos2(1.05, 1.14));
const MAX_ZOOM: f32 = 200.0;
const REACH_POINTS: f32 = 9.0;
const HINT: &str = "Like sounds lie together. Point to hear, drag around to select, scroll to zoom.";

#[derive(Clone, Default)]
struct Memory {
    view: Option<Rect>,
    pointed: Option<SegmentId>,
    lasso: Vec<Pos2>,
}

pub fn show(ui: &mut Ui, rect: Rect, atlas_job: &AtlasJob, screen: &Screen, actions: &mut Actions) {
    let Some(atlas) = atlas_job.get() else { return };
    let id = ui.scope_id().with("map");
    let review = screen.review;
    let mut memory: Memory = ui.data_mut(|data| data.remove_temp(id)).unwrap_or_default();
    let to_screen = RectTransform::from_to(memory.view.unwrap_or(WHOLE), rect);
    let place = |index: usize| Some(to_screen * Pos2::from(atlas.map[atlas_job.row_of(index)?]));
    let dots: Vec<(usize, Pos2)> = (0..review.segments().len())
        .filter_map(|index| Some((index, place(index).filter(|&at| rect.contains(at))?)))
        .collect();
    let radius = (60.0 / (dots.len() as f32).sqrt()).clamp(2.0, 5.5);
    draw(ui, rect, screen, &dots, radius);

    let response = ui.interact(rect, id, Sense::CLICK | Sense::DRAG);
    let painter = ui.painter_at(rect);
    let colours = theme::colours();
    response.widget_info(|| WidgetInfo::labeled(egui::Role::Image, true, "Map of the sounds"));
    let listed = || dots.iter().filter(|(index, _)| review.list().position_of(*index).is_some());
    let pointed = response.hover_pos().filter(|_| !response.dragged()).and_then(|pointer| {
        let near = listed().filter(|(_, at)| at.distance_sq(pointer) <= REACH_POINTS.powi(2));
        near.min_by(|a, b| a.1.distance_sq(pointer).total_cmp(&b.1.distance_sq(pointer))).map(|&(index, _)| index)
    });
    let segment = pointed.map(|index| &review.segments()[index]);
    // A dot that comes to lie under a resting pointer was not pointed at.
    let is_new = std::mem::replace(&mut memory.pointed, segment.map(|segment| segment.id)) != memory.pointed
        && ui.input(|input| input.pointer.delta() != egui::Vec2::ZERO);
    // No padding is played before it, so that the sound answers the pointer at once.
    let padding_secs = [0.0, screen.padding_secs()[1]];
    if let Some(segment) = segment {
        actions.extend(is_new.then(|| Action::PlaySpan(screen.recording().padded(segment.span, padding_secs))));
        actions.extend(response.clicked().then(|| Action::Select(segment.id, widgets::select_mode(ui))));
    }
    let heard = screen.playback.playhead_secs.and_then(|secs| review.index_at(secs));
    for at in [pointed, review.selection().current(), heard].into_iter().flatten().filter_map(place) {
        painter.circle_stroke(at, radius + 4.0, Stroke::new(1.5, colours.text_strong));
    }
    let caption = segment.map(|segment| {
        format!("{}  {}", screen.place_text(segment.span.start_secs, 2), text::isolated(&segment.annotation().title()))
    });
    let caption = caption.as_deref().unwrap_or(HINT);
    let galley = widgets::line(&painter, caption, theme::small_font(), colours.text_weak, rect.width() - 16.0);
    widgets::paint_galley(&painter, rect.left_bottom() + vec2(8.0, -5.0), Align2::LEFT_BOTTOM, galley);

    let adds = widgets::held_during_drag(&response, |modifiers| modifiers.shift || modifiers.command);
    if response.dragged_by(PointerButton::Primary) {
        memory.lasso.extend(ui.input(|input| input.pointer.press_origin()).filter(|_| memory.lasso.is_empty()));
        memory.lasso.extend(
            response
                .interact_pointer_pos()
                .filter(|&at| memory.lasso.last().is_none_or(|last| last.distance(at) > 3.0)),
        );
        painter.add(Shape::closed_line(memory.lasso.clone(), Stroke::new(1.5, colours.accent)));
    } else if !memory.lasso.is_empty() {
        let lasso = std::mem::take(&mut memory.lasso);
        let caught = listed().filter(|&&(_, at)| encloses(&lasso, at)).map(|&(index, _)| index);
        let mut indices: Vec<usize> = caught.chain(review.selection().indices().into_iter().filter(|_| adds)).collect();
        indices.sort_unstable();
        indices.dedup();
        actions.push(Action::SelectMany(indices));
    }
    memory.view = Some(moved(&response, to_screen));
    ui.data_mut(|data| data.insert_temp(id, memory));
}

/// Draws the dots. Of those that would hide each other only one is drawn, so the cost is bounded by the map's size.
fn draw(ui: &mut Ui, rect: Rect, screen: &Screen, dots: &[(usize, Pos2)], radius: f32) {
    let review = screen.review;
    let colours = theme::colours();
    let has_selection = review.selection().count() > 1;
    let cell = |at: Pos2| [at.x - rect.left(), at.y - rect.top()].map(|points| (points / (2.0 * radius)) as usize);
    let [columns, rows] = cell(rect.max).map(|last| last + 1);
    let mut taken = vec![[false; 2]; columns * rows];
    let mut series = BTreeMap::<(bool, [u8; 4]), Vec<[f64; 2]>>::new();
    for &(index, at) in dots {
        let is_out =
            review.list().position_of(index).is_none() || review.segments()[index].verdict == Some(Verdict::Rejected);
        let is_lit = if has_selection { review.selection().contains(index) } else { !is_out };
        let [column, row] = cell(at);
        if !std::mem::replace(&mut taken[row * columns + column][usize::from(is_lit)], true) || dots.len() < 1000 {
            let colour = screen.group_colour(index).unwrap_or(colours.accent);
            let unlit_strength = if is_out { 0.22 } else { 0.45 };
            let colour = colours.well.lerp_to_gamma(colour, if is_lit { 1.0 } else { unlit_strength });
            series.entry((is_lit, colour.to_array())).or_default().push([at.x.into(), (-at.y).into()]);
        }
    }
    let bounds = PlotBounds::from_min_max(
        [rect.left(), -rect.bottom()].map(f64::from),
        [rect.right(), -rect.top()].map(f64::from),
    );
    widgets::bare_plot(ui, "map", rect, bounds, |plot| {
        for ((_, [red, green, blue, _]), points) in series {
            plot.points(
                Points::new("", points).radius(radius).color(Color32::from_rgb(red, green, blue)).allow_hover(false),
            );
        }
    });
}

/// The part of the map on view after the wheel, or a drag with another button than the first.
fn moved(response: &Response, to_screen: RectTransform) -> Rect {
    let view = *to_screen.from();
    let to_map = to_screen.inverse();
    let Some(pointer) = response.hover_pos().map(|at| to_map * at) else { return view };
    let (scroll, pinch) = response.ctx.input(|input| (input.smooth_scroll_delta, input.zoom_delta()));
    let width = (view.width() / (pinch * (0.006 * scroll.y).exp())).clamp(WHOLE.width() / MAX_ZOOM, WHOLE.width());
    let drag = if response.dragged_by(PointerButton::Primary) { egui::Vec2::ZERO } else { response.drag_delta() };
    let scale = width / view.width();
    let shift = (drag + vec2(scroll.x, 0.0)) * to_map.scale();
    let size = view.size() * scale;
    let corner = pointer + (view.min - pointer) * scale - shift;
    Rect::from_min_size(corner.min(WHOLE.max - size).max(WHOLE.min), size)
}

/// Whether `at` lies inside `outline`, by the number of edges that a ray to the right crosses.
fn encloses(outline: &[Pos2], at: Pos2) -> bool {
    let edges = outline.iter().zip(outline.iter().cycle().skip(1));
    edges.filter(|(a, b)| (a.y > at.y) != (b.y > at.y) && at.x < a.x + (at.y - a.y) / (b.y - a.y) * (b.x - a.x)).count()
        % 2
        == 1
}
