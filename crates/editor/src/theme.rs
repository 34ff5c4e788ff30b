//! The whole look: colours by role, sizes, type.

use std::cell::Cell;
use std::sync::Arc;

use earmark_core::picture::{REGULAR_FONT, STRONG_FONT};
use earmark_core::project::Verdict;
use egui::{
    Color32, CornerRadius, FontData, FontDefinitions, FontFamily, FontId, Frame, Margin, Shadow, Stroke, TextStyle,
    ThemePreference, vec2,
};
use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Theme {
    #[default]
    Dark,
    Light,
    System,
}

pub struct Palette {
    /// Behind curves and fields, and text on a coloured ground.
    pub well: Color32,
    pub panel: Color32,
    /// Menus, dialogs and buttons.
    pub raised: Color32,
    pub hovered: Color32,
    pub rule: Color32,
    pub text_strong: Color32,
    pub text: Color32,
    pub text_weak: Color32,
    /// Segments and whatever acts on them. Blue is the one hue that the default colour map lacks.
    pub accent: Color32,
    pub selection: Color32,
    pub kept: Color32,
    pub rejected: Color32,
    /// Warnings, and segments that are marked unsure.
    pub warning: Color32,
    pub error: Color32,
}

const fn rgb(hex: u32) -> Color32 {
    let [_, red, green, blue] = hex.to_be_bytes();
    Color32::from_rgb(red, green, blue)
}

/// Spectrograms are dark in either theme, so whatever is drawn over one takes its colours from here.
pub const DARK: Palette = Palette {
    well: rgb(0x0e0f12),
    panel: rgb(0x16171c),
    raised: rgb(0x21232a),
    hovered: rgb(0x2e313a),
    rule: rgb(0x2b2e36),
    text_strong: rgb(0xf0f2f5),
    text: rgb(0xc3c8d2),
    text_weak: rgb(0x8a909d),
    accent: rgb(0x56c2ff),
    selection: rgb(0x1b394f),
    kept: rgb(0x63d996),
    rejected: rgb(0x7a808d),
    warning: rgb(0xf2be5c),
    error: rgb(0xff8078),
};
const LIGHT: Palette = Palette {
    well: rgb(0xffffff),
    panel: rgb(0xf7f8fa),
    raised: rgb(0xebedf1),
    hovered: rgb(0xd9dce3),
    rule: rgb(0xdcdfe5),
    text_strong: rgb(0x14161b),
    text: rgb(0x343944),
    text_weak: rgb(0x616876),
    accent: rgb(0x0969b8),
    selection: rgb(0xd2e7fa),
    kept: rgb(0x17793f),
    rejected: rgb(0x737a88),
    warning: rgb(0x946000),
    error: rgb(0xc22f27),
};

impl Palette {
    pub fn of(&self, verdict: Option<Verdict>) -> Color32 {
        match verdict {
            None => self.accent,
            Some(Verdict::Kept) => self.kept,
            Some(Verdict::Unsure) => self.warning,
            Some(Verdict::Rejected) => self.rejected,
        }
    }
}

/// Hues a golden angle apart, so that groups with neighbouring numbers differ most.
pub fn group_colour(number: u32) -> Color32 {
    let hue = (0.56 + 0.618_034 * number as f32).fract();
    let is_dark = colours().panel == DARK.panel;
    let (saturation, value) =
        if is_dark { (0.72 + 0.14 * (number % 2) as f32, 0.92) } else { (0.95 - 0.2 * (number % 2) as f32, 0.72) };
    egui::ecolor::HsvaGamma { h: hue, s: saturation, v: value, a: 1.0 }.into()
}

/// The first labels get hues that are easy to tell apart and unlike the accent, and the rest get those of groups.
pub fn label_colour(number: u32) -> Color32 {
    const FIRST: [u32; 8] = [0xf28e2c, 0x59c26a, 0xe15779, 0xa58bf0, 0xe3c84a, 0x4fc7bb, 0xf0a0d0, 0xb08a68];
    FIRST.get(number as usize).map_or_else(|| group_colour(number), |&hex| rgb(hex))
}

thread_local! {
    /// A window is drawn on one thread, so its colours need not be handed to everything that paints.
    static COLOURS: Cell<&'static Palette> = const { Cell::new(&DARK) };
}

pub fn colours() -> &'static Palette {
    COLOURS.get()
}

/// Whether the window is so small that hints and margins give way to the spectrogram and the list.
pub fn is_cramped(ctx: &egui::Context) -> bool {
    let size = ctx.content_rect().size();
    size.x < 1100.0 || size.y < 700.0
}

/// Applies the theme and the interface's scale. Call it at the start of each frame.
pub fn follow(ui: &mut egui::Ui, theme: Theme, scale: f64) {
    let ctx = ui.ctx().clone();
    let wanted = match theme {
        Theme::Dark => ThemePreference::Dark,
        Theme::Light => ThemePreference::Light,
        Theme::System => ThemePreference::System,
    };
    if ctx.options(|options| options.theme_preference) != wanted {
        ctx.set_theme(wanted);
        ui.set_style(ctx.global_style());
    }
    ctx.set_zoom_factor(scale as f32);
    COLOURS.set(if ctx.theme() == egui::Theme::Dark { &DARK } else { &LIGHT });
}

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
    Frame::new().fill(colours().panel).inner_margin(Margin::symmetric(PADDING as i8, vertical_margin))
}

/// Sets a message or a result apart within a panel.
pub fn card_frame() -> Frame {
    Frame::new().fill(colours().raised).corner_radius(LARGE_RADIUS).inner_margin(Margin { left: 10, ..Margin::same(4) })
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
    // The table of commands has these keys.
    ctx.options_mut(|options| options.zoom_with_keyboard = false);
    ctx.all_styles_mut(|style| {
        style.text_styles.extend([
            (TextStyle::Body, body_font()),
            (TextStyle::Button, body_font()),
            (TextStyle::Small, small_font()),
            (TextStyle::Heading, strong_font(16.0)),
        ]);
        style.interaction.selectable_labels = false;
        style.interaction.tooltip_delay = 0.4;
        let spacing = &mut style.spacing;
        spacing.item_spacing = vec2(GAP, GAP);
        spacing.button_padding = vec2(GAP, 3.0);
        spacing.interact_size = vec2(48.0, ROW);
        spacing.slider_rail_height = 4.0;
        spacing.menu_margin = Margin::same(6);
        spacing.tooltip_width = 320.0;
        paint(&mut style.visuals);
    });
}

fn paint(visuals: &mut egui::Visuals) {
    let palette = if visuals.dark_mode { &DARK } else { &LIGHT };
    visuals.panel_fill = palette.panel;
    visuals.window_fill = palette.raised;
    visuals.extreme_bg_color = palette.well;
    visuals.weak_text_color = Some(palette.text_weak);
    visuals.hyperlink_color = palette.accent;
    visuals.warn_fg_color = palette.warning;
    visuals.error_fg_color = palette.error;
    visuals.window_stroke = Stroke::new(1.0, palette.hovered);
    visuals.window_corner_radius = LARGE_RADIUS.into();
    visuals.menu_corner_radius = LARGE_RADIUS.into();
    visuals.popup_shadow = Shadow {
        offset: [0, 6],
        blur: 20,
        spread: 0,
        color: Color32::from_black_alpha(if visuals.dark_mode { 120 } else { 40 }),
    };
    visuals.selection = egui::style::Selection { bg_fill: palette.selection, stroke: Stroke::new(1.0, palette.accent) };
    visuals.slider_trailing_fill = true;
    visuals.handle_shape = egui::style::HandleShape::Circle;
    visuals.indent_has_left_vline = false;
    let widgets = &mut visuals.widgets;
    for (widget, fill, text) in [
        (&mut widgets.noninteractive, palette.panel, palette.text),
        (&mut widgets.inactive, palette.raised, palette.text),
        (&mut widgets.hovered, palette.hovered, palette.text_strong),
        (&mut widgets.active, palette.selection, palette.text_strong),
        (&mut widgets.open, palette.hovered, palette.text_strong),
    ] {
        widget.bg_fill = palette.hovered;
        widget.weak_bg_fill = fill;
        widget.bg_stroke = Stroke::NONE;
        widget.fg_stroke = Stroke::new(1.0, text);
        widget.corner_radius = CornerRadius::same(RADIUS);
        widget.expansion = 0.0;
    }
    widgets.noninteractive.bg_stroke = Stroke::new(1.0, palette.rule);
}
