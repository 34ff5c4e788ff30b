//! What a row of the list and a tile of the sheet have in common.

use earmark_core::base::{Span, text};
use earmark_core::picture::FrequencyAxis;
use earmark_core::project::{Field, Segment, Verdict};
use earmark_core::recording::Peak;
use earmark_core::sounds::MEASUREMENTS;
use egui::{Align2, Color32, Id, Image, Pos2, Rangef, Rect, Response, Sense, TextureId, Ui};
use egui_material_icons::icons::ICON_NOTES;

use crate::action::{Action, Clicked};
use crate::session::Screen;
use crate::widgets::paint_line;
use crate::{theme, widgets};

/// The least margin of a picture, in FFT windows. With less, a pulse shorter than the window would be a smear.
const MARGIN_WINDOWS: f64 = 3.0;

/// A lower peak is digital silence.
const SILENT_DB: f32 = -200.0;

pub struct Card {
    pub index: usize,
    pub segment: Segment,
    pub is_selected: bool,
    pub is_current: bool,
    /// Its name and label, or else its start.
    pub heading: String,
    pub facts: String,
    /// Such as its audio file, where there are several.
    pub last_line: Option<String>,
    pub peak: Option<Peak>,
    pub number: Option<usize>,
}

impl Card {
    pub fn of(screen: &Screen, index: usize) -> Self {
        let segment = screen.segment(index);
        let review = screen.review;
        let kind = review.kind();
        let decimals = if screen.detector.curve().hop_secs < 0.005 { 3 } else { 2 };
        let secs = segment.span.start_secs;
        let recording = screen.recording();
        let start = screen.time_text(secs, if kind.comes_from_curve() { decimals } else { 0 });
        let source = match recording.place_text(secs, decimals) {
            Some(_) if screen.clock_text(secs, 0).is_none() => Some(recording.name_of_file(recording.place_of(secs).0)),
            place => place,
        };
        let title = Self::title_of(screen, index).unwrap_or_else(|| kind.default_title(screen.segments(), index));
        let length = Some(text::length(segment.span.length_secs()));

        let strength = segment.strength.and_then(|strength| match review.layer().is_added() {
            _ if !kind.comes_from_curve() => kind.strength_text(strength),
            true if (0.0..=1.0).contains(&strength) => Some(format!("score {strength:.2}")),
            true => Some(format!("score {}", text::number(strength.into()))),
            false => Some(format!("strength {}", text::rounded(strength.into(), 2))),
        });
        // What the list is sorted by is on show, or the order would look like none.
        let sort = &review.list().query().sort;
        let sorted = sort.column(&review.layer().columns).map(|column| segment.annotation().cell(column));
        let sorted = if *sort == Field::Note { Some(segment.annotation().note.as_str()) } else { sorted };
        let measures = review.list().measures();
        let of_overlay =
            measures.index_of(sort).and_then(|at| Some(((measures.value)(at, index)?, measures.names[at].1)));
        let measurement = sort.measurement().filter(|_| kind.comes_from_curve()).and_then(|at| {
            Some((screen.measuring.of_segment(review, index)?[at], MEASUREMENTS[at].unit))
                .filter(|(value, _)| !value.is_nan())
        });
        let measured = of_overlay.or(measurement).map(|(value, unit)| {
            let value = f64::from(value);
            match unit {
                "Hz" => text::frequency(value),
                "" => format!("{} {}", sort.name(), text::number(value)),
                _ if unit.starts_with('%') => format!("{value:.0}{unit}"),
                _ => format!("{} {unit}", text::number(value)),
            }
        });
        let is_learnt = sort.follows_verdicts() && review.layer().is_imported();
        let learnt = review
            .learnt_score(index)
            .filter(|_| is_learnt)
            .map(|score| format!("{:.0}% like the kept", 100.0 * score));
        let last = measured.or(learnt).or(sorted.map(str::to_owned)).or(strength);

        let (heading, facts) = if title.is_empty() {
            (start, [length, last, segment.range_text()])
        } else {
            (title, [Some(start), last, length])
        };
        Self {
            is_selected: review.selection().contains(index),
            is_current: review.selection().current() == Some(index),
            facts: facts.into_iter().flatten().filter(|fact| !fact.is_empty()).collect::<Vec<_>>().join(" · "),
            peak: kind.comes_from_curve().then(|| screen.peaks.get(segment.span)).flatten(),
            index,
            segment,
            heading,
            last_line: source,
            number: kind.comes_from_curve().then(|| screen.number_of(index)),
        }
    }

    /// A segment's name and label, or else the label that is proposed for it.
    pub fn title_of(screen: &Screen, index: usize) -> Option<String> {
        let title = Some(screen.segments()[index].annotation().title()).filter(|title| !title.is_empty());
        title.or_else(|| screen.proposed_label(index).map(|label| format!("{label}?")))
    }

    /// Such as `−12 dB`. A float file may pass full scale with no harm done, until it is played.
    fn peak_text(&self) -> Option<String> {
        let Peak { db, is_clipped } = self.peak.filter(|peak| peak.db > SILENT_DB)?;
        Some(if is_clipped {
            "clipped".to_owned()
        } else {
            format!("{}{} dB", if db >= 0.5 { "+" } else { "" }, text::signed(db.round() as i32))
        })
    }

    pub fn is_rejected(&self) -> bool {
        self.segment.verdict == Some(Verdict::Rejected)
    }

    /// Takes clicks and paints the ground. `kind` starts its accessible name. Keys reach it through the selection, so it takes no focus.
    pub fn interact(&self, ui: &Ui, rect: Rect, kind: &str) -> Response {
        let response = ui.interact(rect, ui.scope_id().with((kind, self.index)), Sense::CLICK);
        let name = || {
            let source = self.last_line.as_ref().map(|source| format!("{source}, ")).unwrap_or_default();
            let verdict = Verdict::word(self.segment.verdict);
            let peak = self.peak_text().map(|peak| format!(", peak {peak}")).unwrap_or_default();
            format!(
                "{kind} {}: {}, {source}{}, {verdict}{peak}",
                self.number.unwrap_or(self.index + 1),
                self.heading,
                self.facts
            )
        };
        response.widget_info(|| egui::WidgetInfo::selected(egui::Role::Button, true, self.is_selected, name()));

        widgets::paint_row_ground(ui, rect, self.is_selected, ui.rect_contains_pointer(rect));
        let note = &self.segment.annotation().note;
        if note.is_empty() { response } else { response.on_hover_text(note) }
    }

    /// What a click of either button on it asks for.
    pub fn selection(&self, ui: &Ui, response: &Response) -> Option<Action> {
        let menu = widgets::right_click(response).map(|at| Action::RightClick(Clicked::Segment(self.segment.id), at));
        response.clicked().then(|| Action::Select(self.segment.id, widgets::select_mode(ui))).or(menu)
    }

    /// The height of what [`Card::paint_text`] paints.
    pub fn text_height(has_last_line: bool) -> f32 {
        if has_last_line { 46.0 } else { 34.0 }
    }

    /// Paints the segment with `margin_share` of its length on both sides, and gives the x range of the segment itself.
    pub fn paint_picture(&self, ui: &Ui, rect: Rect, screen: &Screen, margin_share: f64) -> Rangef {
        let span = self.segment.span;
        let margin_secs =
            (margin_share * span.length_secs()).max(MARGIN_WINDOWS * screen.detector.analysis().settings.window_secs);
        let shown = screen.recording().padded(span, [margin_secs; 2]);
        ui.painter().rect_filled(rect, theme::RADIUS, theme::DARK.well);
        if shown.length_secs() <= 0.0 {
            return Rangef::point(rect.left());
        }
        let axis = screen.box_band_hz(self.index).map_or(screen.axis(), |band_hz| {
            FrequencyAxis::around(screen.axis().scale, band_hz, screen.recording().top_hz())
        });
        let texture = screen.spectrograms.thumbnails().get(shown, axis, screen.style.colours, rect.size());
        let segment_x = self.paint_texture(ui, rect, texture, shown);
        if let Some(colour) = screen.group_colour(self.index) {
            let corners = egui::CornerRadius { nw: theme::RADIUS, sw: theme::RADIUS, ..Default::default() };
            ui.painter().rect_filled(rect.with_max_x(rect.left() + 4.0), corners, colour);
        }
        segment_x
    }

    /// Paints a picture of the time `shown`, once there is one, and gives the x range of the segment in it.
    pub fn paint_texture(&self, ui: &Ui, rect: Rect, texture: Option<TextureId>, shown: Span) -> Rangef {
        let span = self.segment.span;
        if let Some(texture) = texture {
            let tint = Color32::from_gray(if self.is_rejected() { 80 } else { 255 });
            Image::new((texture, rect.size())).corner_radius(theme::RADIUS).tint(tint).paint_at(ui, rect);
        }
        let x = |secs: f64| {
            rect.x_range().clamp(rect.left() + rect.width() * ((secs - shown.start_secs) / shown.length_secs()) as f32)
        };
        Rangef::new(x(span.start_secs), x(span.end_secs))
    }

    /// The heading with its number after it, and the facts, the peak and the last line under it. `room` is the width of the first
    /// line and of the others.
    pub fn paint_text(&self, ui: &Ui, top_left: Pos2, room: [f32; 2]) {
        let colours = theme::colours();
        let weak = if self.is_selected { colours.text } else { colours.text_weak };
        let strong = if self.is_rejected() { colours.text_weak } else { colours.text_strong };
        let heading = paint_line(ui, top_left, &self.heading, theme::body_font(), strong, room[0]);
        if self.is_rejected() {
            ui.painter().hline(heading.x_range(), heading.center().y, egui::Stroke::new(1.0, strong));
        }
        let number = self.number.map(|number| format!("#{number}")).unwrap_or_default();
        let number = ui.painter().layout_no_wrap(number, theme::small_font(), weak);
        if heading.width() + 6.0 + number.size().x <= room[0] {
            ui.painter().galley(heading.right_bottom() + egui::vec2(6.0, -1.0 - number.size().y), number, weak);
        }
        let mut left = top_left + egui::vec2(0.0, if self.last_line.is_some() { 18.0 } else { 20.0 });
        if let Some(source) = &self.last_line {
            paint_line(ui, left + egui::vec2(0.0, 14.0), source, theme::small_font(), weak, room[1]);
        }
        if !self.segment.annotation().note.is_empty() {
            left.x =
                widgets::paint_icon(ui.painter(), left + egui::vec2(6.0, 7.0), ICON_NOTES, 13.0, weak).right() + 3.0;
        }
        let mut right = top_left.x + room[1];
        if let Some(peak) = self.peak_text() {
            let is_over = self.peak.is_some_and(|peak| peak.is_clipped || peak.db > 0.05);
            let colour = if is_over { colours.error } else { weak };
            right = widgets::paint_small(ui.painter(), egui::pos2(right, left.y), Align2::RIGHT_TOP, peak, colour)
                .left()
                - 6.0;
        }
        // The last facts give way whole, since half a fact says nothing.
        let width = right - left.x;
        let mut facts = self.facts.as_str();
        while widgets::line(ui.painter(), facts, theme::small_font(), weak, width).elided
            && let Some((first, _)) = facts.rsplit_once(" · ")
        {
            facts = first;
        }
        paint_line(ui, left, facts, theme::small_font(), weak, width);
    }
}

/// A card for each listed segment, `per_row` side by side.
pub fn scrolled_cards(
    ui: &mut Ui,
    screen: &Screen,
    row_height: f32,
    per_row: usize,
    mut show: impl FnMut(&mut Ui, Card, Rect),
) {
    let review = screen.review;
    let is_new_order = review.selection().is_just_reordered() && !review.list().query().is_plain();
    let position = if is_new_order { Some(0) } else { review.selection().position(review.list()) };
    let reveal = Reveal {
        row: position.map(|position| position / per_row),
        scroll_count: review.selection().scroll_count(),
        per_row,
    };
    scrolled_rows(ui, "segments", row_height, review.list().len().div_ceil(per_row), reveal, |ui, row, rect| {
        let size = egui::vec2(rect.width() / per_row as f32, row_height);
        for column in 0..per_row {
            let Some(index) = screen.review.list().index_at(row * per_row + column) else { continue };
            let card = Card::of(screen, index);
            show(ui, card, Rect::from_min_size(rect.min + egui::vec2(column as f32 * size.x, 0.0), size));
        }
    });
}

fn page_id() -> Id {
    Id::unique("count per page")
}

/// How many items fit into the list, the sheet or the table that was drawn last.
pub fn count_per_page(ctx: &egui::Context) -> usize {
    ctx.data(|data| data.get_temp(page_id())).unwrap_or(1)
}

/// A row to scroll to, once each time that the selection has moved or the rows have been laid out anew.
#[derive(Clone, Copy, Default)]
pub struct Reveal {
    pub row: Option<usize>,
    pub scroll_count: u64,
    pub per_row: usize,
}

/// Only the rows on view are drawn. Lists that take turns in one panel each keep their own scroll position, under `name`.
pub fn scrolled_rows(
    ui: &mut Ui,
    name: &str,
    row_height: f32,
    row_count: usize,
    reveal: Reveal,
    mut show: impl FnMut(&mut Ui, usize, Rect),
) {
    let id = ui.scope_id().with(("revealed", name));
    let occasion = (reveal.scroll_count, reveal.per_row);
    let pass = ui.ctx().cumulative_pass_nr();
    // Once a frame has been missed it was hidden, and finds the selection afresh.
    let last = ui.data(|data| data.get_temp::<((u64, usize), u64)>(id));
    ui.data_mut(|data| data.insert_temp(id, (occasion, pass)));
    let is_new = last.is_none_or(|(seen, last_pass)| seen != occasion || last_pass + 1 < pass);
    let count_per_page = ((ui.available_height() / row_height) as usize).max(1) * reveal.per_row.max(1);
    ui.data_mut(|data| data.insert_temp(page_id(), count_per_page));
    ui.spacing_mut().item_spacing.y = 0.0;
    let area = egui::ScrollArea::vertical().id_salt(name).auto_shrink(false).animated(false);
    area.show_rows(ui, row_height, row_count, |ui, rows| {
        if let Some(row) = reveal.row.filter(|_| is_new) {
            let top = ui.cursor().top() + (row as f32 - rows.start as f32) * row_height;
            // The next row is brought on view too, if there is room, to show what comes.
            let spare = (ui.clip_rect().height() - row_height).max(0.0);
            let y = top - (row_height / 2.0).min(spare / 4.0)..=top + row_height + row_height.min(spare / 2.0);
            ui.scroll_to_rect(Rect::from_x_y_ranges(ui.max_rect().x_range(), y), None);
        }
        for row in rows {
            let (_, rect) = ui.allocate_space(egui::vec2(ui.available_width(), row_height));
            show(ui, row, rect);
        }
    });
}
