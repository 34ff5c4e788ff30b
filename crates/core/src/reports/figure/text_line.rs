//! A line of text in any script: shaped, put in reading order, and turned into pixels.
//!
//! Inter is used for all that it has, so that figures look alike everywhere. The system's fonts supply the rest.

use std::sync::{Arc, LazyLock, Mutex, MutexGuard, PoisonError};

use cosmic_text::fontdb::{Database, Source};
use cosmic_text::{Attrs, Buffer, Color, Family, FontSystem, Metrics, Shaping, SwashCache, Weight};
use image::Rgba;

use crate::picture::{REGULAR_FONT, STRONG_FONT};

/// The height of Inter's line, in ems.
const LINE_HEIGHT_EMS: f32 = 1.21;

/// Finding the system's fonts reads the head of each, so it is done once, by the first export that needs them.
static FONTS: LazyLock<Mutex<FontSystem>> = LazyLock::new(|| {
    let (locale, system_fonts) = FontSystem::new().into_locale_and_db();
    // Of two faces that fit equally the first is taken, so an installed Inter does not replace the built-in one.
    let mut fonts = Database::new();
    for bytes in [REGULAR_FONT, STRONG_FONT] {
        fonts.load_font_source(Source::Binary(Arc::new(bytes)));
    }
    for face in system_fonts.faces() {
        fonts.push_face_info(face.clone());
    }
    Mutex::new(FontSystem::new_with_locale_and_db(locale, fonts))
});

pub struct TextLine(Buffer);

impl TextLine {
    pub fn new(text: &str, height_pixels: f32, weight: Weight) -> Self {
        let mut buffer = Buffer::new_empty(Metrics::new(height_pixels / LINE_HEIGHT_EMS, height_pixels));
        let attributes = Attrs::new().family(Family::Name("Inter")).weight(weight);
        buffer.set_text(&text.replace(char::is_control, " "), &attributes, Shaping::Advanced, None);
        buffer.shape_until_scroll(&mut fonts(), false);
        Self(buffer)
    }

    pub fn width_pixels(&self) -> i32 {
        self.0.layout_runs().map(|run| run.line_w).fold(0.0, f32::max).ceil() as i32
    }

    /// Gives `put` each pixel of the glyphs, counted from the line's top left corner. Its alpha is how much is covered.
    pub fn draw(mut self, [red, green, blue]: [u8; 3], mut put: impl FnMut(i32, i32, Rgba<u8>)) {
        let colour = Color::rgb(red, green, blue);
        self.0.draw(&mut fonts(), &mut SwashCache::new(), colour, |x, y, _, _, ink| put(x, y, Rgba(ink.as_rgba())));
    }
}

fn fonts() -> MutexGuard<'static, FontSystem> {
    FONTS.lock().unwrap_or_else(PoisonError::into_inner)
}

#[cfg(test)]
mod tests {
    use cosmic_text::LayoutGlyph;

    use super::*;

    /// From left to right.
    fn glyphs(text: &str, weight: Weight) -> Vec<LayoutGlyph> {
        let line = TextLine::new(text, 30.0, weight);
        let mut glyphs = Vec::from_iter(line.0.layout_runs().flat_map(|run| run.glyphs).cloned());
        glyphs.sort_by(|a, b| a.x.total_cmp(&b.x));
        glyphs
    }

    #[test]
    fn latin_text_is_in_the_built_in_fonts() {
        for (weight, bytes) in [(Weight::NORMAL, REGULAR_FONT), (Weight::SEMIBOLD, STRONG_FONT)] {
            let id = glyphs("Étang", weight)[0].font_id;
            assert_eq!(fonts().db().with_face_data(id, |data, _| data == bytes), Some(true));
        }
    }

    #[test]
    #[ignore = "needs fonts for other scripts"]
    fn every_letter_of_other_scripts_has_a_glyph_and_ink_lies_within_the_width() {
        for text in ["ינשוף עצים", "بومة صغيرة", "长耳鸮", "นกเค้าแมว", "उल्लू", "owl ♂"]
        {
            for weight in [Weight::NORMAL, Weight::SEMIBOLD] {
                assert!(glyphs(text, weight).iter().all(|glyph| glyph.glyph_id != 0), "{text}");
                let line = TextLine::new(text, 30.0, weight);
                let width = line.width_pixels();
                let mut inked_xs = Vec::new();
                line.draw([0; 3], |x, _, ink| inked_xs.extend((ink[3] > 128).then_some(x)));
                // A vowel sign may reach a little past its letter.
                assert!(inked_xs.len() > 100 && inked_xs.iter().all(|x| (-8..width + 8).contains(x)), "{text}");
            }
        }
    }

    #[test]
    #[ignore = "needs fonts for other scripts"]
    fn hebrew_runs_from_the_right_and_arabic_letters_join() {
        let text = "אב גד 12";
        let letters = glyphs(text, Weight::NORMAL).into_iter().map(|glyph| &text[glyph.start..glyph.end]);
        assert!(letters.eq(["1", "2", " ", "ד", "ג", " ", "ב", "א"]));
        let alone = glyphs("ه", Weight::NORMAL)[0].glyph_id;
        assert!(glyphs("ههه", Weight::NORMAL).iter().all(|glyph| glyph.glyph_id != alone));
    }
}
