//! The piece at a glance: time across, left to right from top to bottom, and the bed along the foot.

use std::sync::Arc;

use egui::{Align2, Rangef, Rect, Sense, Stroke, StrokeKind, Ui, WidgetInfo, pos2, vec2};

use crate::audio::Arrangement;
use crate::base::text;
use crate::editor::action::{Action, Actions};
use crate::editor::session::Screen;
use crate::editor::timeline::TimeAxis;
use crate::editor::{theme, widgets};

const BAR_HEIGHT: f32 = 20.0;
const FOOT_HEIGHT: f32 = 34.0;
const MAX_DRAWN: usize = 2000;

pub fn show(ui: &mut Ui, rect: Rect, piece: Option<&Arc<Arrangement>>, screen: &Screen, actions: &mut Actions) {
    let Some(piece) = piece else {
        return widgets::placeholder(ui, rect, "Keep a few segments or groups, and the piece is made of those.");
    };
    let painter = ui.painter_at(rect);
    let colours = theme::colours();
    let time = TimeAxis { span: piece.span(), x: rect.x_range() };
    let y = Rangef::new(rect.top() + BAR_HEIGHT, rect.bottom() - FOOT_HEIGHT - BAR_HEIGHT);
    for (y, side) in [(y.min + 8.0, "Left"), (y.max, "Right")] {
        ui.painter().text(
            pos2(rect.left() - theme::GAP, y),
            Align2::RIGHT_CENTER,
            side,
            theme::small_font(),
            colours.text_weak,
        );
    }
    painter.hline(rect.x_range(), y.center(), Stroke::new(1.0, colours.rule));
    for part in piece.parts.iter().step_by(piece.parts.len().div_ceil(MAX_DRAWN)) {
        let x = time.x_range(part.span());
        if part.is_background {
            let top = rect.bottom() - FOOT_HEIGHT;
            painter.rect_filled(Rect::from_x_y_ranges(x, top..=top + 10.0), 3, colours.text_weak.gamma_multiply(0.35));
            continue;
        }
        let bar = Rect::from_center_size(
            pos2(x.center(), y.center() + part.pan() * y.span() / 2.0),
            vec2(x.span().max(2.0), BAR_HEIGHT),
        );
        let colour = screen
            .review
            .index_at(part.source.middle_secs())
            .and_then(|index| screen.group_colour(index))
            .unwrap_or(colours.accent);
        painter.rect(bar, 3, colour.gamma_multiply(0.45), Stroke::new(1.0, colour), StrokeKind::Inside);
        if bar.width() > 36.0 {
            let title =
                if part.title.is_empty() { screen.time_text(part.source.start_secs, 0) } else { part.title.clone() };
            let galley = widgets::line(&painter, &title, (theme::small_font(), colours.text_strong), bar.width() - 8.0);
            painter.galley(bar.left_center() + vec2(4.0, -galley.size().y / 2.0), galley, colours.text_strong);
        }
    }
    for (share, align) in [(0.0, Align2::LEFT_BOTTOM), (0.5, Align2::CENTER_BOTTOM), (1.0, Align2::RIGHT_BOTTOM)] {
        let at = rect.shrink(4.0).lerp_inside(vec2(share, 1.0));
        painter.text(
            at,
            align,
            text::time(f64::from(share) * piece.length_secs, 0),
            theme::small_font(),
            colours.text_weak,
        );
    }
    if let Some(secs) = screen.playback.arrangement_secs {
        painter.vline(time.x_from_secs(secs), rect.y_range(), Stroke::new(1.5, colours.text_strong));
    }
    let response = ui.interact(rect, ui.scope_id().with("score"), Sense::CLICK);
    response.widget_info(|| WidgetInfo::labeled(egui::Role::Image, true, "The piece"));
    let click = response.interact_pointer_pos().filter(|_| response.clicked());
    actions.extend(click.map(|at| Action::PlayArrangementFrom(time.secs_from_x(at.x))));
}
