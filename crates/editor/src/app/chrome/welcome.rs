//! The first screen, with nothing open.

use earmark_core::base::text;
use earmark_core::samples::Sample;
use egui::{Align, Button, Color32, Layout, Rect, RichText, Sense, Ui, UiBuilder, vec2};

use crate::action::{Action, Actions};
use crate::app::shell::Shell;
use crate::commands::Command;
use crate::{catalogue, theme, widgets};

const WIDTH: f32 = 460.0;
const MAX_RECENT_SHOWN: usize = 5;

pub fn show(ui: &mut Ui, shell: &Shell, opening_share_done: Option<f32>, actions: &mut Actions) {
    let whole = ui.available_rect_before_wrap();
    let recent = &shell.preferences.recent;
    let recent = &recent[..recent.len().min(MAX_RECENT_SHOWN)];
    let height = 300.0 + 30.0 * recent.len() as f32;
    let column = Rect::from_min_size(
        whole.center() - vec2(WIDTH / 2.0, (0.55 * height).min(whole.height() / 2.0)),
        vec2(WIDTH, height),
    );
    let ui = &mut ui.new_child(UiBuilder::new().max_rect(column).layout(Layout::top_down(Align::Min)));
    paint_mark(ui);
    ui.label(RichText::new("Earmark").font(theme::strong_font(28.0)).color(theme::colours().text_strong));
    ui.label(RichText::new("Finds the moments worth hearing in a long recording.").size(15.0));
    ui.add_space(theme::PADDING);
    ui.horizontal(|ui| {
        ui.spacing_mut().button_padding = vec2(theme::PADDING, 7.0);
        if let Some(share_done) = opening_share_done {
            ui.label("Opening");
            widgets::progress_bar(ui, "Opening", share_done, 200.0);
            actions.extend(ui.button("Cancel").clicked().then_some(Action::Cancel));
            return;
        }
        actions
            .extend(widgets::primary_button(ui, "Open a recording…", true).clicked().then_some(Command::Open.into()));
        actions.extend(ui.button(Command::OpenFolder.label()).clicked().then_some(Command::OpenFolder.into()));
        actions.extend(ui.button("Try a sample").clicked().then_some(Command::OpenSample(Sample::Pond).into()));
    });
    let invitation = if shell.services.takes_dropped_files {
        "Or drop files, or a whole memory card, on this window."
    } else {
        "A folder, or a whole memory card, opens as one recording."
    };
    ui.label(RichText::new(invitation).weak());
    ui.add_space(theme::PADDING);
    catalogue::search_field(ui, "", WIDTH, actions);
    if !recent.is_empty() {
        ui.add_space(theme::PADDING);
        ui.label(widgets::strong("Recent"));
    }
    ui.spacing_mut().item_spacing.y = 2.0;
    for paths in recent {
        let name = text::first_of(&paths[0], paths.len());
        let folder = paths[0].parent().unwrap_or(&paths[0]).display().to_string();
        let button = Button::new(&name)
            .right_text(RichText::new(shortened(&folder)).weak())
            .frame_when_inactive(false)
            .truncate();
        // Hung in the margin, so that its text lines up with the heading.
        let row = ui.allocate_space(vec2(WIDTH, 28.0)).1.expand2(vec2(theme::GAP, 0.0));
        if widgets::named(ui.place(row, button), &name).clicked() {
            actions.push(Action::open_instead(paths.clone()));
        }
    }
}

/// The end of a folder's path, which is the telling part.
fn shortened(folder: &str) -> String {
    const MAX_CHARS: usize = 30;
    folder.char_indices().nth_back(MAX_CHARS).map_or(folder.to_owned(), |(at, _)| format!("…{}", &folder[at..]))
}

/// The program's mark: a sound dying away, with a segment over it.
fn paint_mark(ui: &mut Ui) {
    let (rect, _) = ui.allocate_exact_size(vec2(64.0, 56.0), Sense::hover());
    for (index, (height, share)) in (0u8..).zip([(10.0, 0.35), (42.0, 0.92), (31.0, 0.72), (20.0, 0.55), (10.0, 0.35)])
    {
        let [r, g, b] = colorous::MAGMA.eval_continuous(share).into_array();
        let bar = Rect::from_center_size(rect.min + vec2(3.5 + 13.5 * f32::from(index), 34.0), vec2(7.0, height));
        ui.painter().rect_filled(bar, 3.5, Color32::from_rgb(r, g, b));
    }
    ui.painter().rect_filled(
        Rect::from_min_size(rect.min + vec2(12.0, 0.0), vec2(37.0, 5.0)),
        2.5,
        theme::colours().accent,
    );
}
