//! The levels that the spectrogram's colours stand for, in the gutter at its right.

use earmark_core::base::text;
use egui::{Align2, Color32, Mesh, Rangef, Rect, Sense, Ui, WidgetInfo, pos2};

use super::lane::Lane;
use crate::session::Screen;
use crate::spectrograms::Slot;
use crate::{theme, widgets};

/// The width of the gutter. The labels also reach into the window's margin.
pub const GUTTER: f32 = 36.0;
const BAR: Rangef = Rangef { min: 6.0, max: 12.0 };
const LABELS_APART: f32 = 40.0;
const UNIT_HEIGHT: f32 = 18.0;
const COLOUR_STEPS: u32 = 32;

pub fn show(ui: &Ui, spectrogram: Lane, screen: &Screen) {
    let Some(contrast) = screen.spectrograms.pictures().shown(Slot::Main).map(|picture| picture.contrast) else {
        return;
    };
    let left = spectrogram.rect.right();
    let bar = Rect::from_x_y_ranges(left + BAR.min..=left + BAR.max, spectrogram.rect.y_range());
    let y_from_share = |share: f32| bar.bottom() - share * bar.height();
    let mut mesh = Mesh::default();
    for step in 0..=COLOUR_STEPS {
        let share = step as f32 / COLOUR_STEPS as f32;
        let [red, green, blue] = screen.style.colours.colour(share);
        for x in [bar.left(), bar.right()] {
            mesh.colored_vertex(pos2(x, y_from_share(share)), Color32::from_rgb(red, green, blue));
        }
        if let Some(under) = (2 * step).checked_sub(2) {
            mesh.add_triangle(under, under + 1, under + 2);
            mesh.add_triangle(under + 1, under + 2, under + 3);
        }
    }
    ui.painter().add(mesh);

    let label = |y: f32, text: String| {
        let at = pos2(bar.right() + 4.0, y);
        widgets::paint_small(ui.painter(), at, Align2::LEFT_CENTER, text, theme::colours().text_weak);
    };
    label(bar.top() + 6.0, "dB".to_owned());
    for (db, share) in contrast.ticks_db(bar.height() / LABELS_APART) {
        if Rangef::new(bar.top() + UNIT_HEIGHT + 4.0, bar.bottom() - 6.0).contains(y_from_share(share)) {
            label(y_from_share(share), text::signed(db));
        }
    }
    let [dark, bright] = [contrast.dark_db, contrast.bright_db].map(|db| text::signed(db.round() as i32));
    let name = format!("Colours from {dark} to {bright} dB");
    let response = ui.interact(bar.with_max_x(left + GUTTER), ui.scope_id().with("colour bar"), Sense::hover());
    response.widget_info(|| WidgetInfo::labeled(egui::Role::Label, true, &name));
    response.on_hover_text(format!("{name}, counted from a sine at full scale. Display changes them."));
}
