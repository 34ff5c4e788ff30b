//! A project as the input of a command: its recording, its settings, and one of its layers.

use std::path::Path;
use std::sync::Arc;

use earmark_core::base::{Cache, Error, Result, text};
use earmark_core::project::saving::{OpenRequest, Opening, ProjectStore, Question};
use earmark_core::project::{DetectionSettings, Layer, LayerKind, RowSettings, Verdict, saving};
use earmark_core::recording::Recording;

use super::console::Console;

pub struct ProjectInput {
    pub recording: Arc<Recording>,
    /// The name of the preset that `detection` started from.
    pub preset: String,
    pub detection: DetectionSettings,
    pub layer: Layer,
    pub rows: RowSettings,
    /// The problems that have been printed already.
    pub reported: Vec<Error>,
}

/// Opens the project at `path`, and writes nothing. `layer` is a name; without one, it is the layer that was on show.
pub fn open(path: &Path, layer: Option<&str>, cache: &Cache, console: &Console) -> Result<ProjectInput> {
    console.begin("Opening", &text::file_name(path));
    let request = OpenRequest::of(vec![path.to_owned()]);
    let mut failures = Vec::new();
    let opening = saving::open(&request, (&ProjectStore::of_user(), cache), &mut failures, console.progress());
    failures.iter().for_each(|failure| console.fail(failure));
    let named = |names: &[String]| text::first_of(names[0].as_ref(), names.len());
    let ready = match opening? {
        Opening::Ready(ready) => *ready,
        Opening::Question(Question::Changed(names)) => {
            let cause =
                format!("{} has changed since it was marked; open it in the window to use the marks", named(&names));
            return Err(Error::file(path, cause));
        }
        Opening::Question(Question::Missing(names)) => {
            return Err(Error::file(
                path,
                format!("its audio is missing: {}; open it in the window to find that", named(&names)),
            ));
        }
        Opening::Nothing => return Err(Error::file(path, "its audio cannot be read")),
    };
    for (file, marks) in &ready.missing {
        let cause = format!("it is missing, with {} of {}", text::count(*marks, "mark"), text::file_name(path));
        console.fail(&Error::file(file.as_ref(), cause));
    }
    ready.warnings.iter().for_each(|warning| console.warn(warning));

    let project = ready.project.unwrap_or_default();
    let mut layers = project.layers;
    layers.retain(|layer| !LayerKind::OF_OTHER_VIEWS.contains(&layer.kind));
    let index = match layer {
        None => project.view.layer.min(layers.len() - 1),
        Some(name) => layers.iter().position(|layer| flag_name(layer) == name).ok_or_else(|| {
            let names = Vec::from_iter(layers.iter().map(flag_name)).join(", ");
            Error::file(path, format!("it has no layer called {name}; it has {names}"))
        })?,
    };
    let chosen = layers.remove(index);
    for other in layers
        .iter()
        .filter(|other| layer.is_none() && other.marks.iter().any(|mark| mark.verdict == Some(Verdict::Kept)))
    {
        let other = flag_name(other);
        console.say(&format!(
            "{}: took {}; --layer {other} has kept segments too",
            text::file_name(path),
            flag_name(&chosen)
        ));
    }
    let rows = RowSettings::of_layer(&chosen, &project.settings.rows);
    Ok(ProjectInput {
        recording: ready.recording,
        preset: project.settings.preset,
        detection: project.settings.detection,
        layer: chosen,
        rows,
        reported: [failures, ready.warnings].concat(),
    })
}

/// What `--layer` calls it.
fn flag_name(layer: &Layer) -> &str {
    layer.imported_from.as_deref().unwrap_or("detected")
}
