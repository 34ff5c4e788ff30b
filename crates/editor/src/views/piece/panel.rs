//! The side panel of Piece.

use earmark_core::base::text;
use earmark_core::project::Verdict;
use earmark_core::sounds::{BED_GAIN, CompositionParams, DENSITY, ISOLATE_HELP, LENGTH, OVERLAP, Order, SPREAD};
use egui::{Button, DragValue, ScrollArea, Ui};
use egui_material_icons::icons::ICON_CASINO;

use super::PieceView;
use super::commands::{PLAY_PIECE, PieceAction, USE_AS_BED};
use crate::action::{Action, Actions};
use crate::panels::{inspector, side};
use crate::session::Screen;
use crate::views::view::View;
use crate::{theme, widgets};

pub(super) fn show(ui: &mut Ui, view: &PieceView, screen: &Screen, actions: &mut Actions) {
    let before = view.params;
    let mut params = before;
    egui::Panel::bottom("piece").frame(theme::bar_frame(10)).show(ui, |ui| playing(ui, view, screen, actions));
    ScrollArea::vertical().id_salt("compose").auto_shrink(false).show(ui, |ui| {
        theme::bar_frame(10).show(ui, |ui| {
            inspector::layers(ui, screen, actions);
            let kept = screen.review.stats().count(Some(Verdict::Kept));
            widgets::note(ui, &format!("Made of your {}.", text::count(kept, "kept segment")));
            if kept == 0 && widgets::primary_button(ui, "Choose among the highlights", true).clicked() {
                actions.push(Action::ShowHighlights);
            }
            composition_controls(ui, &mut params);
            params.isolates_sounds ^= widgets::switch(ui, params.isolates_sounds, "Isolate the sounds", ISOLATE_HELP);
            let help = "Lays the sounds over a background: the recording's own quiet, or a stretch that you choose.";
            params.has_bed ^= widgets::switch(ui, params.has_bed, "Bed", help);
            if params.has_bed {
                bed_source(ui, view, screen, actions);
                params.bed_gain_db = widgets::number_row(ui, &BED_GAIN, params.bed_gain_db);
            }
            widgets::reveal_focus(ui);
        });
    });
    actions.extend((params != before).then_some(PieceAction::Set(params).into()));
}

fn playing(ui: &mut Ui, view: &PieceView, screen: &Screen, actions: &mut Actions) {
    let piece = view.arrangement();
    ui.horizontal(|ui| {
        ui.add_enabled_ui(piece.is_some(), |ui| side::play_button(ui, screen, "Play the piece", PLAY_PIECE, actions));
        if let Some(piece) = piece {
            let count = text::count(piece.foreground_parts().filter(|part| !part.is_muted).count(), "sound");
            ui.weak(format!("{count}, {}", text::length(piece.length_secs)));
        }
    });
}

fn composition_controls(ui: &mut Ui, params: &mut CompositionParams) {
    let sliders = [
        (LENGTH, &mut params.length_secs),
        (DENSITY, &mut params.per_minute),
        (OVERLAP, &mut params.overlap_percent),
        (SPREAD, &mut params.spread_percent),
    ];
    for (parameter, value) in sliders {
        *value = widgets::parameter_slider(ui, &parameter, *value).map_or(*value, |new| text::rounded(new, 3));
    }
    widgets::row(ui, "Order", Order::HELP, |ui| {
        widgets::choice(ui, "Choice of order", 110.0, &mut params.order, Order::ALL, Order::label)
    });
    widgets::row(ui, "Seed", "The same seed gives the same piece.", |ui| {
        widgets::field(ui, DragValue::new(&mut params.seed).speed(0.1), "Seed value");
        if widgets::icon_button(ui, ICON_CASINO, "Another piece", false).on_hover_text("Another piece").clicked() {
            params.seed = params.seed.wrapping_add(1);
        }
    });
}

fn bed_source(ui: &mut Ui, view: &PieceView, screen: &Screen, actions: &mut Actions) {
    let chosen = view.composer.chosen_bed();
    let lacks_bed = view.arrangement().is_some_and(|piece| piece.parts.iter().all(|part| !part.is_background));
    let source = match chosen.iter().copied().reduce(|a, b| a.union(b)) {
        Some(span) => {
            format!("{} from {}, as it is.", text::length(span.length_secs()), screen.place_text(span.start_secs, 1))
        }
        None if lacks_bed => {
            "The recording has no quiet to make a bed of. Drag over a stretch to choose one.".to_owned()
        }
        None => "From the recording's quiet.".to_owned(),
    };
    widgets::note(ui, &source);
    ui.horizontal(|ui| {
        let button = ui.add_enabled(screen.selected_span().is_some(), Button::new("Use the selection"));
        let button = button.on_disabled_hover_text("Drag over a stretch of the recording first.");
        actions.extend(button.clicked().then_some(USE_AS_BED.into()));
        if !chosen.is_empty() && ui.button("Use the quiet").clicked() {
            actions.push(PieceAction::ChooseBed(Vec::new()).into());
        }
    });
}
