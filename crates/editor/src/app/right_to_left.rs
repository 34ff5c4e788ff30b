//! Puts Hebrew, Arabic and other text that runs from right to left in its reading order.
//!
//! egui shapes each such word correctly, but places the words from left to right. Every row of text that has been
//! painted is therefore laid out again at the end of the frame, so that no label, menu or field needs code for it.

use std::sync::Arc;

use earmark_core::base::text::has_right_to_left;
use egui::epaint::text::PlacedRow;
use egui::epaint::{ClippedShape, TextShape};
use egui::layers::ShapeIdx;
use egui::text::LayoutJob;
use egui::{Color32, Context, Galley, LayerId, Shape, TextFormat};
use unicode_bidi::{BidiClass, Level, ParagraphBidiInfo, bidi_class, get_base_direction};
use unicode_bidi_mirroring::get_mirrored;

/// Glyphs are placed on whole pixels, so the same text may differ by this much in width.
const ROUNDING_POINTS: f32 = 1.0;

pub struct RightToLeft;

impl egui::Plugin for RightToLeft {
    fn debug_name(&self) -> &'static str {
        "right to left"
    }

    fn on_end_pass(&mut self, ui: &mut egui::Ui) {
        let ctx = ui.ctx();
        let mut layers = ctx.memory(|memory| Vec::from_iter(memory.layer_ids()));
        layers.extend(Some(LayerId::background()).filter(|background| !layers.contains(background)));
        for layer in layers {
            for (index, text) in texts_to_reorder(ctx, layer) {
                let reordered = TextShape { galley: reordered(ctx, &text.galley), ..text.clone() };
                // The first layout stays without its glyphs, since it also holds the highlight of a field's selection.
                let highlight = text.with_override_text_color(Color32::TRANSPARENT);
                let both = Shape::Vec(vec![highlight.into(), reordered.into()]);
                ctx.graphics_mut(|layers| layers.entry(layer).mutate_shape(index, |painted| painted.shape = both));
            }
        }
    }
}

fn texts_to_reorder(ctx: &Context, layer: LayerId) -> Vec<(ShapeIdx, TextShape)> {
    let to_reorder = |(index, painted): (usize, &ClippedShape)| match &painted.shape {
        Shape::Text(text) if has_right_to_left(text.galley.text()) => Some((ShapeIdx(index), text.clone())),
        _ => None,
    };
    ctx.graphics(|layers| {
        layers
            .get(layer)
            .into_iter()
            .flat_map(|shapes| shapes.all_entries().enumerate())
            .filter_map(to_reorder)
            .collect()
    })
}

/// `galley` with the same text in each row, in reading order. All of it takes the format of its first section.
fn reordered(ctx: &Context, galley: &Galley) -> Arc<Galley> {
    let format = &galley.job.sections[0].format;
    let mut reordered = galley.clone();
    let mut rest = galley.text();
    let mut paragraph_level = level_of_paragraph(rest);
    for (index, row) in reordered.rows.iter_mut().enumerate() {
        let is_last = index + 1 == galley.rows.len();
        let paragraph = if galley.job.break_on_newline { rest.split('\n').next().unwrap_or(rest) } else { rest };
        let ellipsis = if is_last && galley.elided { "…" } else { "" };
        let lay_out = |text: &str| lay_out_row(ctx, &format!("{}{ellipsis}", text.trim_end()), paragraph_level, format);
        let text = if ellipsis.is_empty() && (is_last || row.ends_with_newline) {
            paragraph
        } else {
            text_of_row(paragraph, row, |text| lay_out(text).size().x)
        };
        let new_row = Arc::clone(&lay_out(text).rows[0].row);
        row.pos.x = row.rect_without_leading_space().left();
        row.row = new_row;
        rest = &rest[text.len()..];
        if let Some(next_paragraph) = rest.strip_prefix('\n') {
            rest = next_paragraph;
            paragraph_level = level_of_paragraph(rest);
        }
    }
    Arc::new(reordered)
}

/// The first letter of a paragraph gives its direction.
fn level_of_paragraph(text: &str) -> Level {
    if get_base_direction(text) == unicode_bidi::Direction::Rtl { Level::rtl() } else { Level::ltr() }
}

/// The start of `rest` that egui put in `row`. The glyphs of a right-to-left word do not tell which letters they stand
/// for, so whole words are counted by their spaces, and a part of the next is measured with `width_of`.
fn text_of_row<'a>(rest: &'a str, row: &PlacedRow, width_of: impl Fn(&str) -> f32) -> &'a str {
    let spaces = row.glyphs.iter().filter(|glyph| glyph.chr.is_whitespace()).count();
    let mut words = rest.split_inclusive(char::is_whitespace);
    let words_end: usize = words.by_ref().take(spaces).map(str::len).sum();
    if row.glyphs.last().is_some_and(|glyph| glyph.chr.is_whitespace()) {
        return &rest[..words_end];
    }
    let letters = words.next().unwrap_or_default().char_indices();
    let ends = Vec::from_iter(letters.map(|(at, letter)| words_end + at + letter.len_utf8()));
    let room_points = row.rect_without_leading_space().width() + ROUNDING_POINTS;
    let fitting = ends.partition_point(|&end| width_of(&rest[..end]) <= room_points);
    &rest[..ends[..fitting].last().copied().unwrap_or(words_end)]
}

fn lay_out_row(ctx: &Context, text: &str, paragraph_level: Level, format: &TextFormat) -> Arc<Galley> {
    let mut job = LayoutJob::single_section(String::new(), format.clone());
    job.break_on_newline = false;
    // egui shapes each section on its own. `LayoutJob::append` would join sections of one format.
    for part in parts_from_the_left(text, paragraph_level) {
        let start = job.text.len();
        job.text += &part;
        let byte_range = start.into()..job.text.len().into();
        job.sections.push(egui::text::LayoutSection { byte_range, leading_space: 0.0, format: format.clone() });
    }
    ctx.fonts_mut(|fonts| fonts.layout_job(job))
}

/// Cuts a row into parts that the shaper gets right on their own, in the order of Unicode's bidirectional algorithm.
fn parts_from_the_left(text: &str, paragraph_level: Level) -> Vec<String> {
    use BidiClass::*;
    if text.is_empty() {
        return Vec::new();
    }
    let (levels, runs) = ParagraphBidiInfo::new(text, Some(paragraph_level)).visual_runs(0..text.len());
    let mut parts = Vec::new();
    for run in runs {
        let is_right_to_left = levels[run.start].is_rtl();
        // The shaper turns around whatever is in Arabic script, so its digits go one by one.
        let is_shaped_whole = |c: char| {
            if is_right_to_left { matches!(bidi_class(c), R | AL | NSM | BN) } else { c.is_ascii() || !c.is_numeric() }
        };
        let is_shown = |c: &char| !matches!(bidi_class(*c), LRE | RLE | LRO | RLO | PDF | LRI | RLI | FSI | PDI);
        let mirrored = |c: char| get_mirrored(c).filter(|_| is_right_to_left).unwrap_or(c);
        let chars = Vec::from_iter(text[run].chars().filter(is_shown).map(mirrored));
        let of_run = chars.chunk_by(|&a, &b| is_shaped_whole(a) && is_shaped_whole(b)).map(String::from_iter);
        if is_right_to_left { parts.extend(of_run.rev()) } else { parts.extend(of_run) }
    }
    parts
}

#[cfg(test)]
mod tests {
    use earmark_core::base::text::isolated;

    use super::*;

    #[test]
    fn words_numbers_and_brackets_come_in_reading_order() {
        let parts = |text: &str| parts_from_the_left(text, level_of_paragraph(text));
        assert_eq!(parts("אב גד"), ["גד", " ", "אב"]);
        assert_eq!(parts("Like אב גד now"), ["Like ", "גד", " ", "אב", " now"]);
        assert_eq!(parts("אב (גד) 12?"), ["?", "12", " ", "(", "גד", ")", " ", "אב"]);
        assert_eq!(parts("بومة ١٢"), ["١", "٢", " ", "بومة"]);
        assert_eq!(parts(&format!("{}: 3 kept", isolated("אב"))).concat(), "אב: 3 kept");
    }
}
