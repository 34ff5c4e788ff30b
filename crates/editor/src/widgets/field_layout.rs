//! The layout of a text field's text, for `TextEdit::layouter`.
//!
//! egui counts the caret's place in glyphs, and gives a right-to-left word nearly two for each letter. With its own
//! layout, End would put the caret past the text, where Backspace deletes nothing.

use std::sync::Arc;

use earmark_core::base::text::has_right_to_left;
use egui::text::LayoutJob;
use egui::{Galley, TextBuffer, Ui};

use crate::theme;

pub fn single_line_layout(ui: &Ui, text: &dyn TextBuffer, _width: f32) -> Arc<Galley> {
    lay_out(ui, LayoutJob::simple_singleline(text.as_str().to_owned(), theme::body_font(), theme::colours().text))
}

pub fn multiline_layout(ui: &Ui, text: &dyn TextBuffer, width: f32) -> Arc<Galley> {
    lay_out(ui, LayoutJob::simple(text.as_str().to_owned(), theme::body_font(), theme::colours().text, width))
}

/// Lays out `job` with one glyph for each character.
fn lay_out(ui: &Ui, job: LayoutJob) -> Arc<Galley> {
    let mut galley = ui.fonts_mut(|fonts| fonts.layout_job(LayoutJob { keep_trailing_whitespace: true, ..job }));
    if has_right_to_left(galley.text()) {
        let Galley { job, rows, .. } = Arc::make_mut(&mut galley);
        let paragraphs = job.text.split(|c| c == '\n' && job.break_on_newline);
        for (rows, paragraph) in rows.split_inclusive_mut(|row| row.ends_with_newline).zip(paragraphs) {
            let glyph_count: usize = rows.iter().map(|row| row.glyphs.len()).sum();
            let mut surplus = glyph_count.saturating_sub(paragraph.chars().count());
            // What is painted is in the row's mesh already, so an accent that is taken out here is still seen.
            for row in rows {
                Arc::make_mut(&mut row.row).glyphs.retain(|glyph| {
                    let is_surplus = surplus > 0 && glyph.advance_width == 0.0;
                    surplus -= usize::from(is_surplus);
                    !is_surplus
                });
            }
        }
    }
    galley
}
