//! A white page to draw a figure on, in pixels.

use std::ops::Range;

use cosmic_text::Weight;
use image::{Pixel, Rgb, RgbImage, imageops};

use super::text_line::TextLine;
use super::{LINE_HEIGHT, TICK_LENGTH};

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
}

impl Canvas {
    pub fn new(width: i32, height: i32) -> Self {
        Self { image: RgbImage::from_pixel(width as u32, height as u32, Rgb([255; 3])) }
    }

    /// Sets each pixel of the area to what `new_colour` gives for its place and its old colour.
    pub fn paint(&mut self, xs: Range<i32>, ys: Range<i32>, new_colour: impl Fn(i32, i32, Colour) -> Colour) {
        for (x, y) in ys.flat_map(|y| xs.clone().map(move |x| (x, y))) {
            if let Some(pixel) = self.image.get_pixel_mut_checked(x as u32, y as u32) {
                pixel.0 = new_colour(x, y, pixel.0);
            }
        }
    }

    pub fn fill(&mut self, xs: Range<i32>, ys: Range<i32>, colour: Colour) {
        self.paint(xs, ys, |_, _, _| colour);
    }

    /// Blends the area two thirds of the way to white.
    pub fn fade(&mut self, xs: Range<i32>, ys: Range<i32>) {
        self.paint(xs, ys, |_, _, old| old.map(|value| 170 + value / 3));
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

    /// Draws a straight line that reaches `radius` to each side.
    pub fn line(&mut self, [from, to]: [[i32; 2]; 2], radius: i32, colour: Colour) {
        let steps = (to[0] - from[0]).abs().max((to[1] - from[1]).abs()).max(1);
        for step in 0..=steps {
            let [x, y] = [0, 1].map(|axis| from[axis] + (to[axis] - from[axis]) * step / steps);
            self.fill(x - radius..x + radius, y - radius..y + radius, colour);
        }
    }

    /// Marks `x` on an axis whose plot ends at the height `bottom`.
    pub fn tick_under(&mut self, x: i32, bottom: i32, label: &str) {
        self.fill(x - 1..x + 1, bottom..bottom + TICK_LENGTH + 2, BLACK);
        self.text([x, bottom + LINE_HEIGHT - 8], Anchor::Middle, label, BLACK);
    }

    /// Draws a line of text with its middle at the height `y`.
    pub fn text(&mut self, [x, y]: [i32; 2], anchor: Anchor, text: &str, colour: Colour) {
        let line = TextLine::new(text, TEXT_PIXELS, Weight::NORMAL);
        let left = match anchor {
            Anchor::Left => x,
            Anchor::Middle => x - line.width_pixels() / 2,
            Anchor::Right => x - line.width_pixels(),
        };
        self.draw_line([left, y - TEXT_PIXELS as i32 / 2], line, colour);
    }

    pub fn title(&mut self, top_left: [i32; 2], text: &str) {
        self.draw_line(top_left, TextLine::new(text, 1.4 * TEXT_PIXELS, Weight::SEMIBOLD), BLACK);
    }

    fn draw_line(&mut self, [left, top]: [i32; 2], line: TextLine, colour: Colour) {
        line.draw(colour, |x, y, ink| {
            if let Some(pixel) = self.image.get_pixel_mut_checked((left + x) as u32, (top + y) as u32) {
                let mut blended = pixel.to_rgba();
                blended.blend(&ink);
                *pixel = blended.to_rgb();
            }
        });
    }

    /// Draws text that reads upwards, centred on `x` and on the middle of `ys`.
    pub fn vertical_text(&mut self, x: i32, ys: &Range<i32>, text: &str) {
        let y = ys.start.midpoint(ys.end);
        let [width, height] = [width_of(text) + 4, TEXT_PIXELS as i32 + 8];
        let mut strip = Self::new(width, height);
        strip.text([0, height / 2], Anchor::Left, text, BLACK);
        let turned = imageops::rotate270(&strip.image);
        imageops::overlay(&mut self.image, &turned, (x - height / 2).into(), (y - width / 2).into());
    }
}

/// The width in pixels of what [`Canvas::text`] draws.
pub fn width_of(text: &str) -> i32 {
    TextLine::new(text, TEXT_PIXELS, Weight::NORMAL).width_pixels()
}
