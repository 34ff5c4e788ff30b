//! The whole look: colours by role, sizes, type.

use std::sync::Arc;

use egui::{
    Color32, CornerRadius, FontData, FontDefinitions, FontFamily, FontId, Frame, Margin, Shadow, Stroke, TextStyle,
    Theme, vec2,
};

use crate::picture::{REGULAR_FONT, STRONG_FONT};

/// Behind pictures and curves.
pub const WELL: Color32 = Color32::from_rgb(0x0e, 0x0f, 0x12);
pub const PANEL: Color32 = Color32::from_rgb(0x16, 0x17, 0x1c);
/// Menus, dialogs and fields.
pub const RAISED: Color32 = Color32::from_rgb(0x21, 0x23, 0x2a);
pub const HOVERED: Color32 = Color32::from_rgb(0x2e, 0x31, 0x3a);
pub const RULE: Color32 = Color32::from_rgb(0x2b, 0x2e, 0x36);

pub const TEXT_STRONG: Color32 = Color32::from_rgb(0xf0, 0xf2, 0xf5);
pub const TEXT: Color32 = Color32::from_rgb(0xc3, 0xc8, 0xd2);
pub const TEXT_WEAK: Color32 = Color32::from_rgb(0x8a, 0x90, 0x9d);

/// Segments and whatever acts on them. Blue is the one hue that the default colour map lacks.
pub const ACCENT: Color32 = Color32::from_rgb(0x56, 0xc2, 0xff);
pub const SELECTION: Color32 = Color32::from_rgb(0x1b, 0x39, 0x4f);
pub const KEPT: Color32 = Color32::from_rgb(0x63, 0xd9, 0x96);
pub const REJECTED: Color32 = Color32::from_rgb(0x6c, 0x72, 0x7f);
pub const WARNING: Color32 = Color32::from_rgb(0xf2, 0xbe, 0x5c);
pub const ERROR: Color32 = Color32::from_rgb(0xff, 0x80, 0x78);
pub const PLAYHEAD: Color32 = Color32::WHITE;

pub const GAP: f32 = 8.0;
pub const PADDING: f32 = 12.0;
pub const ROW: f32 = 24.0;
pub const RADIUS: u8 = 4;
pub const LARGE_RADIUS: u8 = 6;

const STRONG_FAMILY: &str = "strong";

pub fn body_font() -> FontId {
    FontId::proportional(13.0)
}

pub fn small_font() -> FontId {
    FontId::proportional(11.0)
}

pub fn strong_font(size: f32) -> FontId {
    FontId::new(size, FontFamily::Name(STRONG_FAMILY.into()))
}

pub fn bar_frame(vertical_margin: i8) -> Frame {
    Frame::new().fill(PANEL).inner_margin(Margin::symmetric(PADDING as i8, vertical_margin))
}

/// Sets a message or a result apart within a panel.
pub fn card_frame() -> Frame {
    Frame::new().fill(RAISED).corner_radius(LARGE_RADIUS).inner_margin(Margin { left: 10, ..Margin::same(4) })
}

pub fn install(ctx: &egui::Context) {
    let mut fonts = FontDefinitions::default();
    let fallbacks = fonts.families[&FontFamily::Proportional].clone();
    for (family, name, bytes) in [
        (FontFamily::Proportional, "Inter", REGULAR_FONT),
        (FontFamily::Name(STRONG_FAMILY.into()), "Inter SemiBold", STRONG_FONT),
    ] {
        fonts.font_data.insert(name.to_owned(), Arc::new(FontData::from_static(bytes)));
        fonts.families.insert(family, [vec![name.to_owned()], fallbacks.clone()].concat());
    }
    ctx.set_fonts(fonts);
    egui_material_icons::initialize(ctx);
    ctx.set_theme(Theme::Dark);
    ctx.style_mut_of(Theme::Dark, |style| {
        style.text_styles.extend([
            (TextStyle::Body, body_font()),
            (TextStyle::Button, body_font()),
            (TextStyle::Small, small_font()),
            (TextStyle::Heading, strong_font(16.0)),
        ]);
        style.interaction.selectable_labels = false;
        style.interaction.tooltip_delay = 0.4;
        let spacing = &mut style.spacing;
        (spacing.item_spacing, spacing.button_padding, spacing.interact_size) =
            (vec2(GAP, GAP), vec2(GAP, 3.0), vec2(48.0, ROW));
        (spacing.slider_rail_height, spacing.menu_margin, spacing.tooltip_width) = (4.0, Margin::same(6), 320.0);
        paint(&mut style.visuals);
    });
}

fn paint(visuals: &mut egui::Visuals) {
    (visuals.panel_fill, visuals.window_fill, visuals.extreme_bg_color) = (PANEL, RAISED, WELL);
    (visuals.weak_text_color, visuals.hyperlink_color) = (Some(TEXT_WEAK), ACCENT);
    (visuals.warn_fg_color, visuals.error_fg_color) = (WARNING, ERROR);
    visuals.window_stroke = Stroke::new(1.0, HOVERED);
    (visuals.window_corner_radius, visuals.menu_corner_radius) = (LARGE_RADIUS.into(), LARGE_RADIUS.into());
    visuals.popup_shadow = Shadow { offset: [0, 6], blur: 20, spread: 0, color: Color32::from_black_alpha(120) };
    visuals.selection = egui::style::Selection { bg_fill: SELECTION, stroke: Stroke::new(1.0, ACCENT) };
    (visuals.slider_trailing_fill, visuals.handle_shape) = (true, egui::style::HandleShape::Circle);
    visuals.indent_has_left_vline = false;
    let widgets = &mut visuals.widgets;
    for (widget, fill, text) in [
        (&mut widgets.noninteractive, PANEL, TEXT),
        (&mut widgets.inactive, RAISED, TEXT),
        (&mut widgets.hovered, HOVERED, TEXT_STRONG),
        (&mut widgets.active, SELECTION, TEXT_STRONG),
        (&mut widgets.open, HOVERED, TEXT_STRONG),
    ] {
        (widget.bg_fill, widget.weak_bg_fill, widget.bg_stroke, widget.fg_stroke) =
            (HOVERED, fill, Stroke::NONE, Stroke::new(1.0, text));
        (widget.corner_radius, widget.expansion) = (CornerRadius::same(RADIUS), 0.0);
    }
    widgets.noninteractive.bg_stroke = Stroke::new(1.0, RULE);
}
