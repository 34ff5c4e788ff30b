//! The notices. They lie over the foot of the view, so that nothing moves when they come and go.

use egui::containers::menu::{MenuButton, MenuConfig};
use egui::{Align2, Area, Frame, Id, Label, Margin, Order, PopupCloseBehavior, Rect, ScrollArea, Ui, Vec2};
use egui_material_icons::icons::{ICON_CHECK_CIRCLE, ICON_CLOSE, ICON_ERROR, ICON_INFO, ICON_WARNING};

use crate::action::{Action, Actions};
use crate::notices::{Notice, Notices, Tone};
use crate::{theme, widgets};

const WIDEST: f32 = 720.0;
const SHOW_ALL: &str = "Show all";

/// `over` is the middle of the window.
pub fn show(ctx: &egui::Context, over: Rect, notices: &Notices, actions: &mut Actions) {
    if notices.all().is_empty() {
        return;
    }
    let area = Area::new(Id::unique("notices")).order(Order::Middle).pivot(Align2::RIGHT_BOTTOM).fade_in(false);
    area.fixed_pos(over.right_bottom() - Vec2::splat(theme::GAP)).show(ctx, |ui| {
        Frame::popup(ui.style()).inner_margin(Margin::symmetric(theme::PADDING as i8, 6)).show(ui, |ui| {
            let width = notices.all().iter().map(|notice| width_of(ui, notice)).fold(0.0, f32::max);
            ui.set_width(width.min(WIDEST).min(over.width() - 4.0 * theme::PADDING).max(0.0));
            rows(ui, notices, actions);
        });
    });
}

/// The room for a notice on one line, with its icon and its buttons.
fn width_of(ui: &Ui, notice: &Notice) -> f32 {
    let buttons = notice.offers.iter().map(|(label, _)| *label).chain((notice.details.len() > 1).then_some(SHOW_ALL));
    let width =
        |text: &str| widgets::line(ui.painter(), text, theme::body_font(), theme::colours().text, WIDEST).size().x;
    buttons.chain([notice.text.as_str()]).map(|text| width(text) + 3.0 * theme::GAP).sum::<f32>() + 2.0 * theme::ROW
}

fn rows(ui: &mut Ui, notices: &Notices, actions: &mut Actions) {
    ui.spacing_mut().item_spacing.y = 4.0;
    ui.visuals_mut().widgets.inactive.weak_bg_fill = theme::colours().hovered;
    for (index, notice) in notices.all().iter().enumerate() {
        let (icon, colour) = match notice.tone {
            Tone::Done => (ICON_CHECK_CIRCLE, theme::colours().kept),
            Tone::Hint => (ICON_INFO, theme::colours().accent),
            Tone::Warning => (ICON_WARNING, theme::colours().warning),
            Tone::Failure => (ICON_ERROR, theme::colours().error),
        };
        ui.horizontal(|ui| {
            ui.label(widgets::icon(icon).color(colour));
            widgets::trailing(ui, |ui| {
                if widgets::icon_button(ui, ICON_CLOSE, "Dismiss", false).clicked() {
                    actions.push(Action::DismissNotice(index));
                }
                for (label, action) in notice.offers.iter().rev() {
                    actions.extend(ui.button(*label).clicked().then(|| action.clone()));
                }
                if notice.details.len() > 1 {
                    let config = MenuConfig::new().close_behavior(PopupCloseBehavior::CloseOnClickOutside);
                    MenuButton::new(SHOW_ALL).config(config).ui(ui, |ui| details(ui, &notice.details));
                }
                widgets::leading(ui, |ui| ui.add(Label::new(&notice.text).wrap()));
            });
        });
    }
}

fn details(ui: &mut Ui, lines: &[String]) {
    ui.set_width(WIDEST);
    let line_height = ui.text_style_height(&egui::TextStyle::Body);
    ScrollArea::vertical().max_height(320.0).show_rows(ui, line_height, lines.len(), |ui, rows| {
        lines[rows].iter().for_each(|line| drop(ui.add(Label::new(line).truncate())));
    });
}
