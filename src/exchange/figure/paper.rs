//! A white page to draw a figure on, in pixels.

use std::ops::Range;

use ab_glyph::FontRef;
use image::{Rgb, RgbImage};
use imageproc::drawing;

use crate::picture::{REGULAR_FONT, STRONG_FONT};

pub type Ink = [u8; 3];
pub const BLACK: Ink = [0x1c, 0x1e, 0x24];
pub const TEXT_PIXELS: f32 = 30.0;

/// Which part of a text lies at its place.
#[derive(Clone, Copy)]
pub enum Anchor {
    Left,
    Middle,
    Right,
}

pub struct Paper {
    pub image: RgbImage,
    fonts: [FontRef<'static>; 2],
}

impl Paper {
    pub fn new(width: i32, height: i32) -> Self {
        let fonts =
            [REGULAR_FONT, STRONG_FONT].map(|bytes| FontRef::try_from_slice(bytes).expect("the font is built in"));
        Self { image: RgbImage::from_pixel(width as u32, height as u32, Rgb([255; 3])), fonts }
    }

    pub fn paint(&mut self, xs: Range<i32>, ys: Range<i32>, ink_at: impl Fn(i32, i32) -> Ink) {
        for (x, y) in ys.flat_map(|y| xs.clone().map(move |x| (x, y))) {
            if let Some(pixel) = self.image.get_pixel_mut_checked(x as u32, y as u32) {
                *pixel = Rgb(ink_at(x, y));
            }
        }
    }

    pub fn fill(&mut self, xs: Range<i32>, ys: Range<i32>, ink: Ink) {
        self.paint(xs, ys, |_, _| ink);
    }

    /// Pales what is there.
    pub fn veil(&mut self, xs: Range<i32>, ys: Range<i32>) {
        for (x, y) in ys.flat_map(|y| xs.clone().map(move |x| (x, y))) {
            self.image
                .get_pixel_mut_checked(x as u32, y as u32)
                .into_iter()
                .for_each(|pixel| pixel.0 = pixel.0.map(|value| 170 + value / 3));
        }
    }

    /// Just outside the area.
    pub fn frame(&mut self, xs: Range<i32>, ys: Range<i32>) {
        for edge in [ys.start - 2, ys.end] {
            self.fill(xs.start - 2..xs.end + 2, edge..edge + 2, BLACK);
        }
        for edge in [xs.start - 2, xs.end] {
            self.fill(edge..edge + 2, ys.clone(), BLACK);
        }
    }

    pub fn width_of(&self, text: &str) -> i32 {
        drawing::text_size(TEXT_PIXELS, &self.fonts[0], text).0 as i32
    }

    /// `y` is the middle of the line.
    pub fn text(&mut self, [x, y]: [i32; 2], anchor: Anchor, text: &str, ink: Ink) {
        let left = match anchor {
            Anchor::Left => x,
            Anchor::Middle => x - self.width_of(text) / 2,
            Anchor::Right => x - self.width_of(text),
        };
        drawing::draw_text_mut(
            &mut self.image,
            Rgb(ink),
            left,
            y - TEXT_PIXELS as i32 / 2,
            TEXT_PIXELS,
            &self.fonts[0],
            text,
        );
    }

    pub fn title(&mut self, [x, y]: [i32; 2], text: &str) {
        drawing::draw_text_mut(&mut self.image, Rgb(BLACK), x, y, 1.4 * TEXT_PIXELS, &self.fonts[1], text);
    }

    /// Reading upwards, with its middle at the place.
    pub fn upright_text(&mut self, [x, y]: [i32; 2], text: &str) {
        let [width, height] = [self.width_of(text) + 4, TEXT_PIXELS as i32 + 8];
        let mut slip = Self::new(width, height);
        slip.text([0, height / 2], Anchor::Left, text, BLACK);
        image::imageops::overlay(
            &mut self.image,
            &image::imageops::rotate270(&slip.image),
            (x - height / 2).into(),
            (y - width / 2).into(),
        );
    }
}
