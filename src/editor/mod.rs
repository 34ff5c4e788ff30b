//! The window. Panels read the state and emit actions; the actions are applied after they are drawn.

mod action;
mod app;
mod apply;
#[cfg(feature = "bench")]
pub mod bench;
mod command;
mod departure;
mod document;
mod editing;
mod export;
mod identify;
mod importing;
mod keeper;
mod keepsake;
mod lanes;
mod modes;
mod notice;
mod opening;
mod panels;
mod picking;
mod preferences;
mod presets;
mod review;
mod songs;
mod sounds;
mod study;
mod takes;
#[cfg(test)]
mod tests;
mod theme;
mod tracer;
mod viewport;
mod which;
mod widgets;
mod workers;

use std::path::PathBuf;
use std::sync::Arc;

use app::{App, Services};

use crate::analysis::Cache;
use crate::exchange::preset_store::PresetStore;
use crate::playback::SystemOutputs;
use crate::project::saving::ProjectStore;

/// Returns when the window is closed.
pub fn run(paths: Vec<PathBuf>) -> Result<(), String> {
    let data_folder = dirs::data_local_dir().unwrap_or_else(std::env::temp_dir).join("earmark");
    let services = Services {
        cache: Cache::of_user(),
        outputs: Arc::new(SystemOutputs),
        picker: picking::system_picker,
        opener: picking::system_opener,
        preferences_path: dirs::config_dir().map(|folder| folder.join("earmark").join("preferences.json")),
        presets: PresetStore::of_user(),
        store: ProjectStore::new(data_folder.join("projects")),
        first_library: data_folder.join("Library.db"),
        sample_folder: data_folder,
        export_folder: dirs::audio_dir().or_else(dirs::home_dir).unwrap_or_default().join("Earmark"),
    };
    let icon = eframe::icon_data::from_png_bytes(include_bytes!("../../assets/icon.png")).expect("the icon is a PNG");
    let viewport = egui::ViewportBuilder::default()
        .with_app_id("earmark")
        .with_icon(icon)
        .with_inner_size([1360.0, 820.0])
        .with_min_inner_size([860.0, 540.0]);
    // Read before there is a window to keep waiting.
    let preferences = preferences::Preferences::load(services.preferences_path.as_deref());
    let create: eframe::AppCreator =
        Box::new(|context| Ok(Box::new(App::new(&context.egui_ctx, services, preferences, paths))));
    eframe::run_native("Earmark", eframe::NativeOptions { viewport, ..Default::default() }, create).map_err(|error| {
        // The windowing library puts its own source path before the cause.
        let text = error.to_string();
        text.rsplit(": ").next().unwrap_or(&text).to_owned()
    })
}
