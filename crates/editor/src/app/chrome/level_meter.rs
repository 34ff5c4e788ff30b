//! The peak level of what is being played, on the left and on the right.

use earmark_core::base::text;
use egui::{Rect, Sense, Ui, WidgetInfo, vec2};

use crate::theme;

const LOWEST_DB: f32 = -60.0;
/// From here up a bar takes the colour of a warning.
const LOUD_DB: f32 = -6.0;
const BAR_SIZE: egui::Vec2 = vec2(56.0, 4.0);
const BAR_GAP: f32 = 2.0;

/// `levels` are shares of full scale.
pub fn show(ui: &mut Ui, levels: [f32; 2]) {
    let (rect, response) = ui.allocate_exact_size(vec2(BAR_SIZE.x, theme::ROW), Sense::hover());
    let colours = theme::colours();
    let levels_db = levels.map(|level| 20.0 * level.log10());
    for (top, db) in [-BAR_SIZE.y - BAR_GAP / 2.0, BAR_GAP / 2.0].into_iter().zip(levels_db) {
        let bar = Rect::from_min_size(rect.left_center() + vec2(0.0, top), BAR_SIZE);
        let x_from_db = |db: f32| bar.left() + bar.width() * (1.0 - db / LOWEST_DB).clamp(0.0, 1.0);
        ui.painter().rect_filled(bar, 1, colours.raised);
        ui.painter().rect_filled(bar.with_max_x(x_from_db(db)), 1, colours.warning);
        ui.painter().rect_filled(bar.with_max_x(x_from_db(db.min(LOUD_DB))), 1, colours.kept);
    }
    let told = || match levels_db[0].max(levels_db[1]) {
        db if db > LOWEST_DB => format!("Level {} dB", text::signed(db.round() as i32)),
        _ => "Level: silent".to_owned(),
    };
    response.widget_info(|| WidgetInfo::labeled(egui::Role::Label, true, told()));
    response.on_hover_ui(|ui| {
        ui.label(format!(
            "{}\nThe peaks of the left and the right, from −60 dB to full scale, whatever the volume.",
            told()
        ));
    });
}
