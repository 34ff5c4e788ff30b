//! The menu bar, and beside it what is open.

use earmark_core::base::text;
use earmark_core::project::saving::Saved;
use earmark_core::recording::Recording;
use egui::containers::menu::{MenuButton, MenuConfig, MenuState};
use egui::{Button, FocusDirection, Key, Label, MenuBar, Popup, PopupCloseBehavior, Response, RichText, Ui};
use egui_material_icons::icons::{ICON_GRID_VIEW, ICON_LIST, ICON_TUNE};
use strum::IntoEnumIterator;

use super::menu_items::{entries, style};
use super::{display, sidebar, view_switch};
use crate::action::{Action, Actions, MainPage};
use crate::app::command_state::can_run;
use crate::app::document::Document;
use crate::app::shell::Shell;
use crate::commands::{Command, Menu};
use crate::preferences::SidebarPage;
use crate::session::Autosave;
use crate::{theme, widgets};

const BETWEEN_FACTS: &str = "  ·  ";

/// With `opens_menu`, the first menu opens and takes the keys.
pub fn show(ui: &mut Ui, document: Option<&Document>, shell: &Shell, opens_menu: bool, actions: &mut Actions) {
    MenuBar::new().config(MenuConfig::new().style(style)).style(style).ui(ui, |ui| {
        ui.spacing_mut().item_spacing.x = 0.0;
        // The menus come before the switch, which is higher, and must be centred on it.
        ui.set_min_height(view_switch::HEIGHT);
        let buttons = Vec::from_iter(Menu::iter().map(|menu| {
            let height = ui.ctx().content_rect().height() - 3.0 * theme::ROW;
            let scrolled = egui::ScrollArea::vertical().max_height(height).min_scrolled_height(height);
            let contents = |ui: &mut Ui| {
                entries(ui, menu, document, shell, actions);
                widgets::reveal_focus(ui);
            };
            ui.menu_button(format!("{menu:?}"), |ui| scrolled.show(ui, contents)).response
        }));
        open_by_key(ui, &buttons, opens_menu);
        let Some(document) = document else { return };
        let screen = &document.screen(shell);
        ui.add_space(theme::PADDING);
        view_switch::show(ui, document, shell, actions);
        ui.spacing_mut().item_spacing.x = 8.0;
        widgets::trailing(ui, |ui| {
            // Not a menu's style: this one holds sliders and fields.
            let config = MenuConfig::new()
                .close_behavior(PopupCloseBehavior::CloseOnClickOutside)
                .style(|_: &mut egui::Style| {});
            let button = Button::new((widgets::icon(ICON_TUNE), "Display"));
            widgets::named(
                MenuButton::from_button(button).config(config).ui(ui, |ui| display::show(ui, screen, actions)).0,
                "Display",
            );
            let shows_sheet = screen.timeline.hides_lanes();
            let sheet = Button::selectable(shows_sheet, (widgets::icon(ICON_GRID_VIEW), "Sheet"));
            let sheet =
                widgets::named(ui.add_enabled(can_run(Command::ToggleSheet, Some(document), shell), sheet), "Sheet")
                    .on_hover_text(format!("{}, table and activity by hour", Command::ToggleSheet.tooltip(ui.ctx())));
            let other_page = if shows_sheet { MainPage::Timeline } else { MainPage::Sheet };
            actions.extend(sheet.clicked().then_some(Action::ShowPage(other_page)));
            sidebar_button(ui, document, shell, actions);
            saving_state(ui, document.autosave());
            widgets::leading(ui, |ui| {
                ui.add_space(theme::PADDING);
                let recording = screen.recording();
                let mut facts = facts(screen.recording());
                ui.add(Label::new(widgets::strong(recording.name())).truncate()).on_hover_text(format!(
                    "{}\n{}",
                    recording.path.display(),
                    facts.join(BETWEEN_FACTS)
                ));
                // Half a fact says nothing.
                let width = |text: String| {
                    ui.painter().layout_no_wrap(text, theme::body_font(), egui::Color32::PLACEHOLDER).size().x
                };
                while !facts.is_empty() && width(facts.join(BETWEEN_FACTS)) > ui.available_width() {
                    facts.pop();
                }
                if !facts.is_empty() {
                    ui.weak(facts.join(BETWEEN_FACTS));
                }
            });
        });
    });
}

/// Opens the list of files, beside which the labels have their tab.
fn sidebar_button(ui: &mut Ui, document: &Document, shell: &Shell, actions: &mut Actions) {
    let is_shown = sidebar::page_on_show(document, shell).is_some();
    let button = Button::selectable(is_shown, (widgets::icon(ICON_LIST), "Files"));
    let button = ui.add_enabled(can_run(Command::ToggleFileList, Some(document), shell), button);
    let button = widgets::named(button, "Sidebar").on_hover_text("The lists of files and of labels");
    actions.extend(button.clicked().then_some(Action::ShowSidebar((!is_shown).then_some(SidebarPage::Files))));
}

/// Opens the first menu when asked, and the next or the last on Right or Left.
fn open_by_key(ui: &Ui, buttons: &[Response], wants_first: bool) {
    let ctx = ui.ctx();
    let open = buttons.iter().position(|button| Popup::is_id_open(ctx, Popup::default_response_id(button)));
    let next = open.and_then(|open| {
        // A submenu needs these keys to be entered and left.
        let menu = Popup::default_response_id(&buttons[open]);
        let had_submenu = ctx.data_mut(|data| data.get_temp::<bool>(menu).unwrap_or(false));
        let has_submenu = !MenuState::is_deepest_open_sub_menu(ctx, menu);
        ctx.data_mut(|data| data.insert_temp(menu, has_submenu));
        let steps = [(Key::ArrowRight, 1), (Key::ArrowLeft, buttons.len() - 1)];
        let (_, step) = steps.into_iter().find(|&(key, _)| ui.input(|input| input.key_pressed(key)))?;
        (!had_submenu && !has_submenu).then_some((open + step) % buttons.len())
    });
    if let Some(button) = next.or(wants_first.then_some(0)).map(|next| &buttons[next]) {
        Popup::open_id(ctx, Popup::default_response_id(button));
        ctx.memory_mut(|memory| memory.move_focus(FocusDirection::None));
        button.request_focus();
    }
}

fn saving_state(ui: &mut Ui, autosave: &Autosave) {
    let colours = theme::colours();
    let (text, colour, help) = match (autosave.outcome(), autosave.user_path()) {
        (Err(error), _) => ("Not saved", colours.error, error.to_string()),
        (Ok(Saved::OnlyInCatalogue(error)), _) => {
            ("Saved elsewhere", colours.warning, format!("{error}\nThe changes are in the catalogue on this computer."))
        }
        (Ok(Saved::OnlyInFile(error)), _) => {
            ("Saved to the file only", colours.warning, format!("{error}\nThe changes are in the project file."))
        }
        _ if !autosave.has_stored_work() => return,
        (_, Some(path)) => ("Saved", colours.text_weak, format!("Every change is autosaved to {}", path.display())),
        (_, None) => (
            "Saved",
            colours.text_weak,
            "Every change is autosaved in the catalogue, and comes back wherever you open these files.".to_owned(),
        ),
    };
    ui.label(RichText::new(text).color(colour)).on_hover_text(help);
}

/// Such as `3:00 · 44.1 kHz · stereo · Vorbis in Ogg`.
fn facts(recording: &Recording) -> Vec<String> {
    let files = recording.files();
    let runs = recording.runs();
    let up_to = |is_mixed: bool| if is_mixed { "up to " } else { "" };
    let rate = format!(
        "{}{}",
        up_to(runs.iter().any(|run| run.format.rate_hz != runs[0].format.rate_hz)),
        text::frequency(2.0 * recording.top_hz())
    );
    let channels =
        match (recording.max_channels(), runs.iter().any(|run| run.format.channels != runs[0].format.channels)) {
            (1, _) => "mono".to_owned(),
            (2, false) => "stereo".to_owned(),
            (count, is_mixed) => format!("{}{count} channels", up_to(is_mixed)),
        };
    let source = if let [only] = files { only.contents.description.clone() } else { text::count(files.len(), "file") };
    let gaps = Some(recording.breaks_secs().len()).filter(|&count| count > 0).map(|count| text::count(count, "break"));
    [text::length(recording.duration_secs()), rate, channels, source].into_iter().chain(gaps).collect()
}
