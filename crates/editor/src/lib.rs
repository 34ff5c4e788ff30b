//! The window. Panels read the state and emit actions; the actions are applied after the panels are drawn.
//!
//! docs/architecture.md gives the order of these modules, each of which uses only those before it.

mod action;
mod app;
#[cfg(feature = "bench")]
pub mod bench;
mod catalogue;
mod commands;
mod dialogs;
mod file_jobs;
mod lanes;
#[cfg(target_os = "macos")]
mod macos;
mod manual;
mod notices;
mod panels;
mod playback;
mod preferences;
mod review;
mod session;
mod spectrograms;
mod tasks;
#[cfg(test)]
mod tests;
mod theme;
mod timeline;
mod views;
mod widgets;

use std::path::PathBuf;

use app::{App, Services};
use preferences::Preferences;

/// Opens the window on `paths`, which may be empty, and returns when it is closed.
pub fn run(paths: Vec<PathBuf>) -> Result<(), String> {
    let services = Services::of_system();
    #[cfg(target_os = "macos")]
    let services = Services { files_to_open: macos::listen_to_the_finder(), ..services };
    let icon =
        eframe::icon_data::from_png_bytes(include_bytes!("../../../assets/icon.png")).expect("the icon is a PNG");
    let viewport = egui::ViewportBuilder::default()
        .with_app_id("earmark")
        .with_icon(icon)
        .with_inner_size([1360.0, 820.0])
        .with_min_inner_size([860.0, 540.0]);
    // The preferences are read before there is a window to keep waiting.
    let preferences = Preferences::load(services.preferences_path.as_deref());
    let create: eframe::AppCreator = Box::new(|context| {
        #[cfg(target_os = "macos")]
        macos::quit_by_closing_the_window(&context.egui_ctx);
        Ok(Box::new(App::new(&context.egui_ctx, services, preferences, paths)))
    });
    eframe::run_native("Earmark", eframe::NativeOptions { viewport, ..Default::default() }, create).map_err(|error| {
        // The windowing library puts its own source path before the cause.
        let text = error.to_string();
        let cause = text.rsplit(": ").next().unwrap_or(&text).to_owned();
        #[cfg(windows)]
        tell_without_a_console(&cause);
        cause
    })
}

/// Started from the Start menu, the program has nowhere to print why it has no window.
#[cfg(windows)]
fn tell_without_a_console(cause: &str) {
    if std::os::windows::io::AsRawHandle::as_raw_handle(&std::io::stderr()).is_null() {
        let text = format!("The window could not be opened: {cause}. Earmark needs a graphics driver with OpenGL.");
        rfd::MessageDialog::new().set_level(rfd::MessageLevel::Error).set_title("Earmark").set_description(text).show();
    }
}
