//! What to export, how, and where to.

use egui::{Button, Response, Ui};

use super::segment::captioned;
use super::{Folder, confirmed, folder_field, heading, text_field, warning};
use crate::base::text;
use crate::editor::action::{Action, Actions};
use crate::editor::document::Document;
use crate::editor::identify;
use crate::editor::keepsake::ExportKind;
use crate::editor::panels::more::padding_rows;
use crate::editor::picking::path_from_typed;
use crate::editor::which::ExportScope;
use crate::editor::widgets;
use crate::exchange::clips::{ClipFormat, ClipOptions, FADE, GAP, NamePattern, PEAK, RATE};
use crate::exchange::labels::LabelFormat;
use crate::exchange::play_log::clock_from_typed;

const RATES_HZ: [u32; 8] = [8000, 16_000, 22_050, 32_000, 44_100, 48_000, 96_000, 192_000];

#[derive(Clone, Debug, PartialEq)]
pub struct ClipOrder {
    which: ExportScope,
    options: ClipOptions,
    /// As typed, so perhaps not yet a pattern.
    names: String,
    pub(super) folder: Folder,
}

impl ClipOrder {
    pub fn new(which: ExportScope, options: ClipOptions, folder: Folder) -> Self {
        Self { which, names: options.names.text().to_owned(), options, folder }
    }
}

/// Gives the one that was clicked.
fn which_row(ui: &mut Ui, present: ExportScope, document: &Document) -> Option<ExportScope> {
    let row = ui.horizontal_wrapped(|ui| {
        let button = |which: ExportScope| {
            Button::selectable(
                which == present,
                format!("{} ({})", which.label(document), text::grouped(which.count(document))),
            )
        };
        let offered = ExportScope::ALL.into_iter().filter(|which| which.is_offered(document));
        offered.filter(|&which| ui.add(button(which).frame_when_inactive(true)).clicked()).last()
    });
    if document.share_analysed() < 1.0 && !document.review.layer().is_imported() {
        warning(ui, "The analysis has not reached the end, so later moments are missing.");
    }
    row.inner
}

fn destination(ui: &mut Ui, folder: &mut Folder, actions: &mut Actions) -> Response {
    ui.label("Folder");
    let field = folder_field(ui, folder, "Export folder", actions);
    widgets::note(ui, "It is made if need be. Nothing in it is replaced.");
    field
}

pub fn clips(ui: &mut Ui, order: &mut ClipOrder, document: &Document, actions: &mut Actions) {
    heading(ui, "Export clips");
    ui.label("Audio thumbnails: a clip and a picture of each, and a page that plays them.");
    order.which = which_row(ui, order.which, document).unwrap_or(order.which);
    ui.scope(|ui| {
        ui.spacing_mut().item_spacing.y = 4.0;
        clip_options(ui, &mut order.options);
        let mut params = document.detection.params.clone();
        padding_rows(ui, &mut params);
        actions.extend((params != document.detection.params).then_some(Action::Tune(params)));
    });
    ui.label("Names").on_hover_text(NamePattern::help());
    let names_field =
        text_field(ui, &mut order.names, "Name pattern", f32::INFINITY).on_hover_text(NamePattern::help());
    let names = order.names.parse::<NamePattern>();
    match (&names, order.which.indices(document).next()) {
        (Ok(names), Some(index)) => {
            let stem = names.stem(document.recording(), &format!("{:03}", index + 1), &document.segments()[index]);
            let extension = if order.options.gap_secs.is_some() { "png" } else { order.options.format.extension() };
            widgets::note(ui, &format!("Such as {stem}.{extension}"));
        }
        (Err(cause), _) => warning(ui, &format!("That will not do: {cause}. {}.", NamePattern::help())),
        _ => {}
    }
    let (fields, count) = ([destination(ui, &mut order.folder, actions), names_field], order.which.count(document));
    if confirmed(
        ui,
        &format!("Export {}", text::count(count, "clip")),
        count > 0 && order.folder.is_given() && names.is_ok(),
        &fields,
        actions,
    ) {
        let options = ClipOptions { names: names.unwrap_or_default(), ..order.options.clone() };
        actions.push(Action::ExportClips(order.which, options, path_from_typed(&order.folder.text)));
    }
}

fn clip_options(ui: &mut Ui, options: &mut ClipOptions) {
    let format = |ui: &mut Ui| {
        widgets::choice(ui, "Choice of format", 120.0, options.format, ClipFormat::ALL, |format| {
            format.label().to_owned()
        })
    };
    options.format = widgets::row(ui, "Format", "Both are lossless. FLAC is smaller, and holds up to 24 bits.", format)
        .unwrap_or(options.format);
    let label = |rate_hz: Option<u32>| rate_hz.map_or("As recorded".to_owned(), |hz| text::frequency(hz.into()));
    let rate = |ui: &mut Ui| {
        widgets::choice(
            ui,
            "Choice of rate",
            120.0,
            options.rate_hz,
            [None].into_iter().chain(RATES_HZ.map(Some)),
            label,
        )
    };
    options.rate_hz = widgets::row(ui, RATE.label, RATE.help, rate).unwrap_or(options.rate_hz);
    options.fade_secs = widgets::optional_row(ui, &FADE, options.fade_secs);
    options.peak_db = widgets::optional_row(ui, &PEAK, options.peak_db);
    options.gap_secs = widgets::optional_row(ui, &GAP, options.gap_secs);
    widgets::row(ui, "Manifest", "A CSV file with a row for each clip.", |ui| {
        ui.add_space(64.0 + ui.spacing().item_spacing.x);
        widgets::checkbox(ui, &mut options.has_manifest, "Write a manifest");
    });
}

pub fn labels(
    ui: &mut Ui,
    (which, format): (&mut Option<ExportScope>, &mut LabelFormat),
    folder: &mut Folder,
    document: &Document,
    actions: &mut Actions,
) {
    heading(ui, "Export labels");
    *format = widgets::segmented(ui, *format, LabelFormat::ALL, |format| format.label().to_owned()).unwrap_or(*format);
    widgets::note(ui, format.holds());
    // Where a verdict has no place, a rejected segment would pass for a good one.
    let usual = if format.holds_verdicts() && ExportScope::All.is_offered(document) {
        ExportScope::All
    } else {
        ExportScope::Unrejected
    };
    *which = which_row(ui, which.unwrap_or(usual), document).or(*which);
    let (field, which) = (destination(ui, folder, actions), which.unwrap_or(usual));
    let count = which.count(document);
    if confirmed(
        ui,
        &format!("Export {}", text::count(count, "label")),
        count > 0 && folder.is_given(),
        &[field],
        actions,
    ) {
        actions.push(Action::ExportLabels(which, *format, path_from_typed(&folder.text)));
    }
}

pub fn album(ui: &mut Ui, format: &mut ClipFormat, folder: &mut Folder, document: &Document, actions: &mut Actions) {
    heading(ui, "Export songs");
    ui.label("A tagged file for each song that is not rejected, a CUE sheet, and their times as text.");
    let mut settings = document.songs.settings.clone();
    let (album, mut fields) = (&mut settings.album, Vec::new());
    for (caption, text) in [("Artist", &mut album.artist), ("Album", &mut album.title), ("Date", &mut album.date)] {
        fields.push(captioned(ui, caption, |ui| text_field(ui, text, &format!("{caption} tag"), f32::INFINITY)));
    }
    captioned(ui, "Files", |ui| {
        *format = widgets::segmented(ui, *format, ClipFormat::ALL, |own| own.label().to_owned()).unwrap_or(*format);
        ui.add_space(12.0);
        let label = |is_gapless| if is_gapless { "Gapless" } else { "Trimmed" }.to_owned();
        album.is_gapless = widgets::segmented(ui, album.is_gapless, [false, true], label).unwrap_or(album.is_gapless);
    });
    widgets::note(
        ui,
        if album.is_gapless {
            "Each song runs on to the next, so nothing is left out."
        } else {
            "The applause and talk between the songs are left out."
        },
    );
    fields.push(destination(ui, folder, actions));
    actions.extend((settings != document.songs.settings).then(|| Action::SetSongs(Box::new(settings))));
    let count = ExportScope::Unrejected.count(document);
    if confirmed(
        ui,
        &format!("Export {}", text::count(count, "song")),
        count > 0 && folder.is_given(),
        &fields,
        actions,
    ) {
        actions.push(Action::ExportSongs(*format, path_from_typed(&folder.text)));
    }
}

pub fn keepsake(
    ui: &mut Ui,
    keepsake: &mut ExportKind,
    folder: &mut Folder,
    document: &Document,
    actions: &mut Actions,
) {
    let (title, what) = keepsake.texts();
    heading(ui, title);
    ui.label(what);
    if let ExportKind::Takes { are_aligned } = keepsake {
        *are_aligned ^= widgets::switch(
            ui,
            *are_aligned,
            "Also each take, lined up",
            "Padded and corrected for drift, so that they line up in any editor.",
        );
    }
    let (clock_field, is_clock_good) =
        (*keepsake == ExportKind::PlayLog).then(|| start_clock(ui, document, actions)).unzip();
    let fields = Vec::from_iter([destination(ui, folder, actions)].into_iter().chain(clock_field));
    if confirmed(ui, "Export", folder.is_given() && is_clock_good != Some(false), &fields, actions) {
        actions.push(Action::Save(*keepsake, path_from_typed(&folder.text)));
    }
}

/// Also says whether what is typed can be used.
fn start_clock(ui: &mut Ui, document: &Document, actions: &mut Actions) -> (egui::Response, bool) {
    let mut settings = document.identify.settings.clone();
    ui.label("The broadcast starts at");
    let field = text_field(ui, &mut settings.starts_at, "Start of the broadcast", f32::INFINITY);
    let is_good = settings.starts_at.trim().is_empty() || clock_from_typed(&settings.starts_at).is_ok();
    match document.recording().clock_at(0.0) {
        _ if !is_good => warning(ui, "Give a date and a time, such as 2026-03-01 06:00."),
        Some(clock) => widgets::note(
            ui,
            &format!("Left empty, it is the recording's own: {}.", clock.iso_8601().replace('T', " ")),
        ),
        None => widgets::note(ui, "Such as 2026-03-01 06:00. Left empty, times count from the start."),
    }
    actions.extend(
        (settings != document.identify.settings).then(|| Action::Identify(identify::Request::Set(Box::new(settings)))),
    );
    (field, is_good)
}
