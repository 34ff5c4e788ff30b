//! Actions: everything that the user can ask for. Panels emit them, and they are applied after the frame is drawn.

mod catalogue;
mod file_pick;
mod tool;

use std::any::Any;
use std::path::PathBuf;
use std::sync::Arc;

pub use catalogue::CatalogueAction;
use earmark_core::analysis::Analysis;
use earmark_core::base::{Region, Result, Span};
use earmark_core::detect::{DetectorParams, Preset};
use earmark_core::export::clips::ClipOptions;
use earmark_core::isolation::Wanted;
use earmark_core::labels::{ColumnChoices, LabelFormat, Labels, SecondOpinion, TableColumns};
use earmark_core::models::Role;
use earmark_core::picture::FrequencyAxis;
use earmark_core::project::saving::OpenRequest;
use earmark_core::project::{DetectionSettings, LabelKeys, Query, RowSettings, Segment, SegmentId, Verdict};
use earmark_core::recording::{ChannelChoice, Overrides};
use earmark_core::reports::activity;
use earmark_core::samples::Sample;
pub use file_pick::{FilePick, PickKind};
pub use tool::Tool;

use super::commands::{Command, Shortcut};
use super::preferences::SpectrogramStyle;
use super::theme::Theme;
use crate::preferences::SidebarPage;

pub type Actions = Vec<Action>;

/// The view on show sees each action first, and may take it over. Tests send the same actions.
#[derive(Clone, Debug)]
pub enum Action {
    Command(Command),
    /// Runs the command that has this shortcut in the view on show.
    Shortcut(Shortcut),
    /// One of a view's own actions, made from a [`ViewAction`].
    OfView(Arc<dyn Any + Send + Sync>),

    /// Opens recordings or a project. Label files alone are for the recording that is open, if one is.
    Open(Vec<PathBuf>),
    /// Files were dropped on the window. They are opened unless the view has another use for them.
    Drop(Vec<PathBuf>),
    /// Saves first, and asks the user if that fails.
    Close(CloseIntent),
    CloseWithoutSaving(CloseIntent),
    SaveProjectAs(PathBuf),
    /// Saves the open recording, and opens it again with what the request changes.
    Reopen(Box<OpenRequest>),
    Catalogue(CatalogueAction),
    /// Adds files and folders to the open recording's timeline.
    AddFiles(Vec<PathBuf>),
    /// Takes the file with this index off the timeline. Its marks stay in the project.
    RemoveFile(usize),
    /// Asks where the named audio files of a project have gone.
    LocateAudio(OpenRequest, Vec<String>),
    /// Asks the user for paths, with the system's file dialog if there is one.
    Pick(&'static FilePick),
    SetDialogFolder(PathBuf),
    CloseDialog,
    /// Selects what was right-clicked, unless it is selected, and opens its menu at this place.
    RightClick(Clicked, egui::Pos2),
    OpenPage(PathBuf),
    ShowInFolder(PathBuf),
    DismissNotice(usize),
    HideNextSteps,
    Hint(String),
    /// Offers to fetch the models that a job needs, and starts the job once they are there.
    OfferModels(WaitingJob),
    AddModelFiles(Vec<PathBuf>),
    /// Stops the work whose progress is on show.
    Cancel,
    Resume,

    /// Corrects the joints between the files, or the clock.
    SetOverrides(Overrides),
    /// Goes on with this analysis of the same files, whose joints or clock have been corrected.
    UseCorrected(Arc<Analysis>),

    SetThreshold(f64),
    SetKernel(f64),
    SetParams(DetectorParams),
    SetChannels(ChannelChoice),
    LeaveOut(Vec<Span>),
    SetDetection(DetectionSettings),
    UsePreset(Preset),
    /// Sets the sliders of the imported layer on show.
    SetRowSettings(RowSettings),
    /// Sets the precision that the thresholds of the labels are for.
    SetPrecision(f32),
    /// Lets `auto` choose the preset.
    ChoosePreset,
    SavePreset(String),
    AskToDeletePreset(String),
    DeletePreset(String),
    /// Lowers the threshold until a few segments show.
    MarkStrongest,
    /// Goes to whichever view shows the highlights.
    ShowHighlights,
    /// Goes to the stretch that is most like the whole recording, in whichever view can show that.
    ShowTypicalExcerpt,

    /// A segment that is selected alone is also played.
    Select(SegmentId, SelectMode),
    /// Selects the segments with these indices.
    SelectMany(Vec<usize>),
    /// Selects a stretch of time, or a box in time and frequency, in place of any segments.
    SelectTime(Region),
    /// Puts down the tool, drops the time selection, and leaves only the current segment selected.
    Escape,
    Judge(SegmentId, Option<Verdict>),
    /// Gives all selected segments a verdict, and a label if there is one.
    JudgeSelected(Verdict, Option<String>),
    /// Judges the selected segments, and then selects and plays the next.
    JudgeAndGoOn(Verdict, Option<String>),
    /// Gives the current segment a name and keeps it, unless the name is empty. Then it selects and plays the next.
    NameAndGoOn(String),
    /// Says that the last segment of the list has been judged, and what is left.
    ReachEndOfList,
    /// Replaces the segment that has this one's id.
    ReplaceSegment(Segment),
    LabelSelected(String),
    /// Gives the selected segments that have no label the one that is proposed for them as a group.
    AcceptForGroup(Option<String>),
    /// Adds a segment with this span and these lowest and highest frequencies in hertz.
    AddSegment(Span, [Option<f32>; 2]),
    SetLabelKeys(Box<LabelKeys>),
    SetReviewer(String),
    SetQuery(Query),
    ShowLayer(usize),

    /// A text file was opened on its own. It is imported as labels unless the view has another use for it.
    OpenTextFile(PathBuf),
    /// Imports label files and folders of them as one layer, or shows that layer if they were imported before.
    ImportLabels(Vec<PathBuf>),
    ImportLabelsAgain(LabelImport),
    /// Goes on with label files once they have been read.
    FinishImport(LabelImport, Box<ImportOutcome>),
    /// Asks which columns to import.
    ChooseColumns(LabelImport, TableColumns),
    /// Adds labels that have been read as a layer with this name.
    AddLayer(String, Box<Labels>),
    /// Reads another reviewer's copy of the table on show, or their project.
    ReadColleague(PathBuf),
    AddColleaguesVerdicts(Box<ColleaguesVerdicts>),
    FindWithLearnt(PathBuf),
    FindWords(WordSearch),
    AddFoundRows(FoundRows),
    /// Exports clips to a folder.
    ExportClips(ClipSource, ClipOptions, PathBuf),
    /// Exports the labels of the segments with these indices to a folder.
    ExportLabels {
        indices: Vec<usize>,
        format: LabelFormat,
        has_measurements: bool,
        folder: PathBuf,
    },
    ExportThresholds {
        has_measurements: bool,
        folder: PathBuf,
    },

    /// Exports a loop of the background of `within`.
    ExportAmbience {
        within: Span,
        length_secs: f64,
        folder: PathBuf,
    },
    ExportActivity(PathBuf),
    TakeTool(Option<Tool>),
    /// Puts the cursor at this time in seconds, and brings it into view.
    GoTo(f64),
    ShowSpan(Span),
    /// Goes to the lanes and shows this span there, with the first listed segment from this time on selected.
    Visit(Span, f64),
    ShowPage(MainPage),
    ShowSidebar(Option<SidebarPage>),
    SetActivityRows(activity::Rows),
    ShowFrequencies(FrequencyAxis),
    SetSheetColumns(usize),
    SetStyle(SpectrogramStyle),
    SetTheme(Theme),

    /// Plays from the cursor, or else the selected segment, or else from the start of the visible time.
    Play,
    /// Puts the cursor at this time in seconds, and plays from there.
    PlayFrom(f64),
    /// Notes the frequency at which the cursor was just put down.
    PointAtFrequency(f32),
    /// Plays a span, and leaves the selection and the viewport alone.
    PlaySpan(Span),
    /// Plays the view's arrangement from this time in seconds.
    PlayArrangementFrom(f64),
    /// Goes on playing from the same place, with whatever the view now plays in place of the recording.
    Replay,
    Stop,
    SetSpeed(f64),
    /// What is heard of the recording, and by how many decibels the rest is turned down. Exports start with the same.
    SetIsolation(Option<Wanted>, f64),
    SetVolume(f64),
    ListDevices,
    ChooseDevice(Option<String>),
}

/// A search by name, or for the stretches without what is named.
#[derive(Clone, Debug)]
pub struct WordSearch {
    /// With commas between them.
    pub words: String,
    pub is_without: bool,
}

/// The next rows of a search, in order. The first make its layer.
#[derive(Clone, Debug)]
pub struct FoundRows {
    pub layer: String,
    pub source: RowSource,
    pub is_first: bool,
    pub rows: Vec<Segment>,
}

/// What kind of search some [`FoundRows`] come from.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum RowSource {
    Named,
    Without,
    Learnt,
}

/// A colleague's file, and what it changes in a layer whose marks have this revision.
#[derive(Clone, Debug)]
pub struct ColleaguesVerdicts {
    pub path: PathBuf,
    pub layer: usize,
    pub revision: u64,
    pub edit: SecondOpinion,
}

/// A job that waits for models.
#[derive(Clone, Debug)]
pub struct WaitingJob {
    pub needs: Vec<Role>,
    pub start: Box<Action>,
}

/// What a right click was on.
#[derive(Clone, Copy, Debug)]
pub enum Clicked {
    Segment(SegmentId),
    /// A lane, at this time in seconds.
    Time(f64),
    TimeRuler,
    FrequencyRuler,
}

/// What clips are made of.
#[derive(Clone, Debug)]
pub enum ClipSource {
    /// The segments with these indices, with their padding.
    Segments(Vec<usize>),
    /// Exactly these stretches.
    TimeSelection(Vec<Region>),
}

/// What fills the middle of the window.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum MainPage {
    Timeline,
    Sheet,
    Table,
    Activity,
}

/// Which label files to import, and how.
#[derive(Clone, Debug, Default)]
pub struct LabelImport {
    pub paths: Vec<PathBuf>,
    pub choices: ColumnChoices,
    /// The name of a layer that the new one replaces, unless it has verdicts.
    pub replaces: Option<String>,
    /// A hash of the files, once they have been read.
    pub table_hash: Option<String>,
}

/// What label files hold, and how that compares with the layers that have their name.
#[derive(Clone, Debug)]
pub enum ImportOutcome {
    /// The layer called `layer` was imported from them. `new_rows` are for audio files that it has none in.
    Known { layer: String, new_rows: Vec<Segment> },
    New {
        /// Rows that a layer of the same name has too come with their verdicts.
        labels: Result<Labels>,
        /// The columns to choose among, also if the rows could not be read.
        columns: Option<TableColumns>,
        /// Whether other files of the same name were imported before.
        has_namesakes: bool,
    },
}

/// How a click or a key changes the selection.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum SelectMode {
    Only,
    Toggle,
    /// All from where the selection began to here, in the order of the list.
    Range,
}

/// What happens once the open recording has been closed.
#[derive(Clone, Debug, PartialEq)]
pub enum CloseIntent {
    Open(OpenRequest),
    OpenSample(Sample),
    ShowWelcome,
    Quit,
}

impl Action {
    /// Opens `paths` in place of whatever is open.
    pub fn open_instead(paths: Vec<PathBuf>) -> Self {
        Self::Close(CloseIntent::Open(OpenRequest::of(paths)))
    }

    /// The view's action inside, if it has type `T`.
    pub fn as_view_action<T: ViewAction>(&self) -> Option<T> {
        let Self::OfView(action) = self else { return None };
        action.downcast_ref::<T>().cloned()
    }
}

/// A view's own actions. One reaches the view that knows its type, whether or not that view is on show.
pub trait ViewAction: Any + Clone + Send + Sync {}

impl<T: ViewAction> From<T> for Action {
    fn from(action: T) -> Self {
        Self::OfView(Arc::new(action))
    }
}

impl From<Command> for Action {
    fn from(command: Command) -> Self {
        Self::Command(command)
    }
}
