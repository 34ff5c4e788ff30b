//! A white page to draw a figure on, in pixels.

use std::ops::Range;

use ab_glyph::FontRef;
use image::{Rgb, RgbImage};
use imageproc::drawing;

use crate::picture::{REGULAR_FONT, STRONG_FONT};

pub type Colour = [u8; 3];
pub const BLACK: Colour = [0x1c, 0x1e, 0x24];
pub const TEXT_PIXELS: f32 = 30.0;

/// Which part of a text lies at the `x` that it is drawn at.
#[derive(Clone, Copy)]
pub enum Anchor {
    Left,
    Middle,
    Right,
}

pub struct Canvas {
    pub image: RgbImage,
    fonts: [FontRef<'static>; 2],
}

impl Canvas {
    pub fn new(width: i32, height: i32) -> Self {
        let fonts =
            [REGULAR_FONT, STRONG_FONT].map(|bytes| FontRef::try_from_slice(bytes).expect("the font is built in"));
        Self { image: RgbImage::from_pixel(width as u32, height as u32, Rgb([255; 3])), fonts }
    }

    pub fn paint(&mut self, xs: Range<i32>, ys: Range<i32>, colour_at: impl Fn(i32, i32) -> Colour) {
        for (x, y) in ys.flat_map(|y| xs.clone().map(move |x| (x, y))) {
            if let Some(pixel) = self.image.get_pixel_mut_checked(x as u32, y as u32) {
                *pixel = Rgb(colour_at(x, y));
            }
        }
    }

    pub fn fill(&mut self, xs: Range<i32>, ys: Range<i32>, colour: Colour) {
        self.paint(xs, ys, |_, _| colour);
    }

    /// Blends the area two thirds of the way to white.
    pub fn fade(&mut self, xs: Range<i32>, ys: Range<i32>) {
        for (x, y) in ys.flat_map(|y| xs.clone().map(move |x| (x, y))) {
            if let Some(pixel) = self.image.get_pixel_mut_checked(x as u32, y as u32) {
                pixel.0 = pixel.0.map(|value| 170 + value / 3);
            }
        }
    }

    /// Draws a border just outside the area.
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

    /// Draws a line of text with its middle at the height `y`.
    pub fn text(&mut self, [x, y]: [i32; 2], anchor: Anchor, text: &str, colour: Colour) {
        let left = match anchor {
            Anchor::Left => x,
            Anchor::Middle => x - self.width_of(text) / 2,
            Anchor::Right => x - self.width_of(text),
        };
        drawing::draw_text_mut(
            &mut self.image,
            Rgb(colour),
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

    /// Draws text that reads upwards, centred on `[x, y]`.
    pub fn vertical_text(&mut self, [x, y]: [i32; 2], text: &str) {
        let [width, height] = [self.width_of(text) + 4, TEXT_PIXELS as i32 + 8];
        let mut strip = Self::new(width, height);
        strip.text([0, height / 2], Anchor::Left, text, BLACK);
        image::imageops::overlay(
            &mut self.image,
            &image::imageops::rotate270(&strip.image),
            (x - height / 2).into(),
            (y - width / 2).into(),
        );
    }
}
