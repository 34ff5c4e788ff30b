//! What has been opened: a recording, with any project and labels.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::{Plan, Segmentation, Settings};
use crate::analysis::ReadProblems;
use crate::base::{Cache, Error, Progress, Result, text};
use crate::labels::{ColumnChoices, LabelFiles, Labels};
use crate::project::catalogue::Catalogue;
use crate::project::saving::{self, IfDifferent, OpenRequest, Opening, Question, is_project};
use crate::project::{Layer, MarkedSegments, Project, ProjectSettings};
use crate::recording::{Opened, Recording, open_joined};

/// A recording that is open, with the settings and the verdicts of any project.
///
/// Opening changes no file, and keeps nothing on the disk afterwards.
pub struct Input {
    #[doc(hidden)]
    pub marked: MarkedSegments,
    /// `None` unless it is a project.
    #[doc(hidden)]
    pub saved: Option<ProjectSettings>,
    #[doc(hidden)]
    pub cache: Cache,
    #[doc(hidden)]
    pub problems: ReadProblems,
}

impl Input {
    /// Opens audio files and folders as one timeline, or one `.earmark` project on the layer that was last shown.
    ///
    /// Fails only if nothing can be read. [`Segmentation::problems`] lists the files that were passed over.
    pub fn open(paths: impl IntoIterator<Item = impl Into<PathBuf>>, progress: &Progress) -> Result<Self> {
        let paths = Vec::from_iter(paths.into_iter().map(Into::into));
        let cache = Cache::default();
        match &paths[..] {
            [path] if is_project(path) => Self::open_project(path, &cache, &mut Vec::new(), progress),
            _ if paths.iter().any(|path| is_project(path)) => {
                Err(Error::Setting("a project has its own files, so it goes with no others".to_owned()))
            }
            _ => match open_joined(&paths, &cache, progress)? {
                Opened { recording: Some(recording), failures, warnings } => {
                    Ok(Self::new(&Arc::new(recording), None, &cache, ReadProblems { warnings, failures }))
                }
                Opened { failures, .. } => {
                    Err(failures.into_iter().next().unwrap_or(Error::Setting("there is no file to open".to_owned())))
                }
            },
        }
    }

    /// Takes the segments from a label file, or a folder of them, in place of detecting any.
    pub fn with_labels(self, path: impl Into<PathBuf>, progress: &Progress) -> Result<Self> {
        self.with_label_files(&LabelFiles::read(&[path.into()], &ColumnChoices::default(), progress)?)
    }

    /// Goes to another of a project's layers: `detected`, or the name of an imported file or of a search.
    pub fn with_layer(mut self, name: &str) -> Result<Self> {
        let names = Vec::from_iter(self.marked.layers().iter().map(Layer::short_name));
        let index = names.iter().position(|&other| other == name).ok_or_else(|| {
            Error::file(
                &self.marked.recording().path,
                format!("it has no layer called {name}; it has {}", names.join(", ")),
            )
        })?;
        self.marked.show_layer(index);
        Ok(self)
    }

    /// Finds the segments, on several threads. The verdicts of a project or of imported labels come with them.
    pub fn segment(self, settings: &Settings, progress: &Progress) -> Result<Segmentation> {
        Plan::new(self, settings, &progress.silent_part())?.carry_out(progress)
    }
}

#[doc(hidden)]
impl Input {
    /// `problems` are those that were met in opening. The recording's own warnings are added.
    pub fn new(
        recording: &Arc<Recording>,
        project: Option<&Project>,
        cache: &Cache,
        mut problems: ReadProblems,
    ) -> Self {
        let mut marked = MarkedSegments::of_project(recording, project.unwrap_or(&Project::default()));
        marked.show_layer(project.map_or(0, |project| project.view.layer));
        problems.warnings.extend(recording.warnings());
        Self { marked, saved: project.map(|project| project.settings.clone()), cache: cache.clone(), problems }
    }

    /// Opens a project where nobody can be asked about its audio. `failures` gets the files that could not be read,
    /// also if it fails.
    pub fn open_project(path: &Path, cache: &Cache, failures: &mut Vec<Error>, progress: &Progress) -> Result<Self> {
        let request = OpenRequest { if_different: IfDifferent::KeepApart, ..OpenRequest::of(vec![path.to_owned()]) };
        let catalogue = Catalogue::of_user().read_only();
        let opening = saving::open(&request, &catalogue, cache, failures, progress);
        // The project is whole without the catalogue.
        failures.retain(|failure| !matches!(failure, Error::File { path, .. } if path == catalogue.path()));
        let cause = match opening? {
            Opening::Ready(mut ready) => {
                failures.extend(ready.missing.iter().map(|(file, marks)| {
                    let state = if Path::new(file).exists() {
                        "the sound that was marked is no longer in it"
                    } else {
                        "it is missing"
                    };
                    Error::file(
                        file.as_ref(),
                        format!("{state}, with {} of {}", text::count(*marks, "mark"), text::file_name(path)),
                    )
                }));
                if ready.difference_count > 0 {
                    let marks = text::count(ready.difference_count, "mark");
                    let cause = format!("it differs from the catalogue in {marks}; open it in the window to see how");
                    ready.warnings.push(Error::file(path, cause));
                }
                let problems = ReadProblems { warnings: ready.warnings, failures: failures.clone() };
                return Ok(Self::new(&ready.recording, Some(&ready.project), cache, problems));
            }
            Opening::Question(Question::Missing(names)) if !names.is_empty() => {
                let names = text::first_of(names[0].as_ref(), names.len());
                format!("its audio is missing: {names}; open it in the window to find that")
            }
            _ => "its audio cannot be read".to_owned(),
        };
        Err(Error::file(path, cause))
    }

    /// Adds the rows of `files` as a layer, and goes to it.
    pub fn with_label_files(mut self, files: &LabelFiles) -> Result<Self> {
        let (Labels { columns, segments }, warnings) = files.on(self.marked.recording())?;
        let name = self.marked.free_layer_name("labels");
        self.marked.change_marks(|marks| marks.add_layer(Layer::imported(name, columns, segments)));
        self.problems.warnings.extend(warnings);
        Ok(self)
    }
}
