//! The commands that views share, in the order of the menus. A view declares its own in its folder.

use earmark_core::samples::Sample;
use egui::Key;

use super::Command::{self, *};
use super::entry::ContextMenu::{self, *};
use super::entry::Menu::{self, *};
use super::entry::{ALT, COMMAND, COMMAND_SHIFT, Entry, PLAIN, SHIFT, Scope, Shortcut};

const fn everywhere(menu: Menu, label: &'static str, shortcuts: &'static [Shortcut]) -> Entry {
    Entry::shared(menu, label, shortcuts)
}

const fn with_segments(menu: Menu, label: &'static str, shortcuts: &'static [Shortcut]) -> Entry {
    Entry::shared(menu, label, shortcuts).offered_in(Scope::Segments)
}

const fn with_detector(menu: Menu, label: &'static str, shortcuts: &'static [Shortcut]) -> Entry {
    Entry::shared(menu, label, shortcuts).offered_in(Scope::Detector)
}

const fn label_key(shortcuts: &'static [Shortcut]) -> Entry {
    with_segments(Review, "Give one of your labels", shortcuts).on_number_key().in_submenu("Give a label")
}

const fn zoom(label: &'static str, shortcuts: &'static [Shortcut], context_menus: &'static [ContextMenu]) -> Entry {
    everywhere(View, label, shortcuts).in_submenu("Zoom").on_right_click(context_menus)
}

const fn pan(label: &'static str, shortcuts: &'static [Shortcut]) -> Entry {
    everywhere(View, label, shortcuts).in_submenu("Move")
}

const fn jump(label: &'static str, shortcuts: &'static [Shortcut]) -> Entry {
    with_segments(Review, label, shortcuts).in_submenu("Jump")
}

const fn sample(label: &'static str) -> Entry {
    everywhere(File, label, &[]).in_submenu("Open a sample")
}

const fn catalogue(label: &'static str) -> Entry {
    everywhere(File, label, &[]).in_submenu(CATALOGUE)
}

const fn guide(label: &'static str) -> Entry {
    everywhere(Help, label, &[]).in_submenu("Guides")
}

const CATALOGUE: &str = "Catalogue";
const MORE_IMPORTS: &str = "More imports";
const MORE_EXPORTS: &str = "More exports";
/// The right-click menus of whatever can be selected.
const SELECTED: &[ContextMenu] = &[Segment, TimeSelection];

pub const TABLE: &[(Command, Entry)] = &[
    (Open, everywhere(File, "Open…", &[(COMMAND, Key::O)])),
    (OpenFolder, everywhere(File, "Open a folder…", &[(COMMAND_SHIFT, Key::O)])),
    (OpenPath, everywhere(File, "Type a path…", &[(COMMAND, Key::L)])),
    (OpenSample(Sample::Pond), sample("Morning at the pond")),
    (OpenSample(Sample::MemoryCard), sample("Memory card")),
    (OpenSample(Sample::BirdNetSurvey), sample("Bird survey, with detections")),
    (OpenSample(Sample::Chorus), sample("Dawn chorus")),
    (OpenSample(Sample::Concert), sample("Concert")),
    (OpenSample(Sample::Recorders), sample("Four recorders")),
    (OpenSample(Sample::Broadcast), sample("Broadcast")),
    (AddFiles, everywhere(File, "Add files to the timeline…", &[])),
    (Save, everywhere(File, "Save the project", &[(COMMAND, Key::S)]).starting_group()),
    (SaveAs, everywhere(File, "Save the project as…", &[(COMMAND_SHIFT, Key::S)])),
    (SearchCatalogue, everywhere(File, "Search all recordings…", &[(COMMAND_SHIFT, Key::F)]).in_submenu(CATALOGUE)),
    (AddToCatalogue, catalogue("Add a folder of tagged sounds…")),
    (ExportCatalogue, catalogue("Export the catalogue…")),
    (ImportCatalogue, catalogue("Import a catalogue…")),
    (Forget, catalogue("Forget a recording or a folder…")),
    (ImportLabels, with_detector(File, "Import labels…", &[(COMMAND, Key::I)]).starting_group()),
    (ImportLabelFolder, with_detector(File, "Import a folder of labels…", &[]).in_submenu(MORE_IMPORTS)),
    (ImportMarkers, with_detector(File, "Import the recording's own markers", &[]).in_submenu(MORE_IMPORTS)),
    (RemoveLayer, with_detector(File, "Remove these imported labels", &[])),
    (Export, everywhere(File, "Export clips…", &[(COMMAND, Key::E)]).starting_group().exporting()),
    (ExportSelected, with_segments(File, "Export the selection…", &[]).exporting().on_right_click(SELECTED)),
    (ExportLabels, with_segments(File, "Export labels…", &[(COMMAND_SHIFT, Key::E)]).exporting()),
    (
        ExportAmbience,
        with_detector(File, "Export a loop of ambience…", &[])
            .exporting()
            .in_submenu(MORE_EXPORTS)
            .on_right_click(&[TimeSelection]),
    ),
    (ExportActivity, with_segments(File, "Export the activity by hour…", &[]).exporting().in_submenu(MORE_EXPORTS)),
    (ExportThresholds, with_detector(File, "Export the thresholds…", &[]).exporting().in_submenu(MORE_EXPORTS)),
    (Close, everywhere(File, "Close", &[(COMMAND, Key::W)]).starting_group()),
    (Quit, everywhere(File, "Quit", &[(COMMAND, Key::Q)])),
    (Undo, everywhere(Edit, "Undo", &[(COMMAND, Key::Z)])),
    (Redo, everywhere(Edit, "Redo", &[(COMMAND_SHIFT, Key::Z), (COMMAND, Key::Y)])),
    (
        CopyClip,
        with_segments(Edit, "Copy as a sound file", &[(COMMAND, Key::C)])
            .starting_group()
            .exporting()
            .on_right_click(SELECTED),
    ),
    (
        EditDetails,
        with_segments(Edit, "Name, label and note…", &[(PLAIN, Key::Enter)])
            .starting_group()
            .on_right_click(&[Segment]),
    ),
    (NameEach, with_segments(Edit, "Name one after another…", &[(PLAIN, Key::F2)])),
    (Split, with_segments(Edit, "Split", &[(PLAIN, Key::S)]).on_right_click(&[Segment])),
    (SplitBand, with_detector(Edit, "Split into low and high", &[(SHIFT, Key::S)]).on_right_click(&[Segment])),
    (Merge, with_segments(Edit, "Merge", &[(PLAIN, Key::M)]).on_right_click(&[Segment])),
    (
        Delete,
        with_segments(Edit, "Delete", &[(PLAIN, Key::Delete), (COMMAND, Key::Backspace)]).on_right_click(&[Segment]),
    ),
    (Draw, with_segments(Edit, "Draw a segment", &[(PLAIN, Key::D)]).starting_group()),
    (AddHere, with_segments(Edit, "Add a segment here", &[(PLAIN, Key::A)]).on_right_click(&[TimeSelection, Timeline])),
    (RestoreDeleted, with_segments(Edit, "Bring back deleted detections", &[])),
    (StartEarlier, with_segments(Edit, "Start earlier", &[(ALT, Key::ArrowLeft)]).starting_group()),
    (StartLater, with_segments(Edit, "Start later", &[(ALT, Key::ArrowRight)])),
    (EndEarlier, with_segments(Edit, "End earlier", &[(COMMAND, Key::ArrowLeft)])),
    (EndLater, with_segments(Edit, "End later", &[(COMMAND, Key::ArrowRight)])),
    (
        ToggleJoint,
        with_segments(Edit, "Join or break the files here", &[(COMMAND, Key::J)])
            .starting_group()
            .on_right_click(&[Timeline]),
    ),
    (SetClock, with_segments(Edit, "Set the clock…", &[]).on_right_click(&[TimeRuler])),
    (SetSites, with_segments(Edit, "Sites…", &[])),
    (Keep, with_segments(Review, "Keep", &[(PLAIN, Key::K)]).on_right_click(SELECTED)),
    (Reject, with_segments(Review, "Reject", &[(PLAIN, Key::X)]).on_right_click(&[Segment])),
    (Unsure, with_segments(Review, "Unsure", &[(PLAIN, Key::U)]).on_right_click(&[Segment])),
    (ClearVerdict, with_segments(Review, "Clear the verdict", &[(PLAIN, Key::Backspace)]).on_right_click(&[Segment])),
    (AcceptProposal, with_detector(Review, "Accept the proposed label", &[(PLAIN, Key::Y)]).on_right_click(&[Segment])),
    (EditLabelKeys, with_segments(Review, "Labels on the number keys…", &[(COMMAND, Key::K)]).starting_group()),
    (Label(0), label_key(&[(PLAIN, Key::Num1)])),
    (Label(1), label_key(&[(PLAIN, Key::Num2)])),
    (Label(2), label_key(&[(PLAIN, Key::Num3)])),
    (Label(3), label_key(&[(PLAIN, Key::Num4)])),
    (Label(4), label_key(&[(PLAIN, Key::Num5)])),
    (Label(5), label_key(&[(PLAIN, Key::Num6)])),
    (Label(6), label_key(&[(PLAIN, Key::Num7)])),
    (Label(7), label_key(&[(PLAIN, Key::Num8)])),
    (Label(8), label_key(&[(PLAIN, Key::Num9)])),
    (NextUnreviewed, with_segments(Review, "Next unreviewed", &[(PLAIN, Key::N)]).starting_group()),
    (Next, with_segments(Review, "Next segment", &[(PLAIN, Key::ArrowDown)])),
    (Previous, with_segments(Review, "Previous segment", &[(PLAIN, Key::ArrowUp)])),
    (NextPage, jump("A page down", &[(PLAIN, Key::PageDown)])),
    (PreviousPage, jump("A page up", &[(PLAIN, Key::PageUp)])),
    (NextLabel, jump("Next label", &[(COMMAND, Key::PageDown)]).offered_in(Scope::Detector)),
    (PreviousLabel, jump("Previous label", &[(COMMAND, Key::PageUp)]).offered_in(Scope::Detector)),
    (First, jump("First segment", &[(PLAIN, Key::Home)])),
    (Last, jump("Last segment", &[(PLAIN, Key::End)])),
    (SelectAll, with_segments(Review, "Select all", &[(COMMAND, Key::A)]).starting_group().in_submenu("Select")),
    (SelectDown, with_segments(Review, "Select down", &[(SHIFT, Key::ArrowDown)]).in_submenu("Select")),
    (SelectUp, with_segments(Review, "Select up", &[(SHIFT, Key::ArrowUp)]).in_submenu("Select")),
    (SelectRight, with_segments(Review, "Select one further", &[(SHIFT, Key::ArrowRight)]).in_submenu("Select")),
    (SelectLeft, with_segments(Review, "Select one back", &[(SHIFT, Key::ArrowLeft)]).in_submenu("Select")),
    (Filter, with_detector(Review, "Filter…", &[(COMMAND, Key::F)]).starting_group()),
    (Reverse, with_detector(Review, "Reverse the order", &[])),
    (NextLayer, with_detector(Review, "Detected, imported or found list", &[(PLAIN, Key::I)])),
    (SetReviewer, with_detector(Review, "Your name on verdicts…", &[]).in_submenu("Reviewers")),
    (AddColleague, with_detector(Review, "Add a colleague's verdicts…", &[]).in_submenu("Reviewers")),
    (FindMore, with_detector(Review, "Find more like the kept", &[(PLAIN, Key::Q)]).starting_group()),
    (FindLikeSelection, with_detector(Review, "Find more like this", &[(SHIFT, Key::Q)]).on_right_click(SELECTED)),
    (ToggleSheet, with_segments(View, "Contact sheet", &[(PLAIN, Key::G)]).starting_group()),
    (ToggleTable, with_segments(View, "Table", &[(SHIFT, Key::G)])),
    (ToggleActivity, with_segments(View, "Activity by hour", &[])),
    (ToggleFileList, with_segments(View, "List of files", &[(SHIFT, Key::F)])),
    (ToggleLabelList, with_detector(View, "List of labels", &[(SHIFT, Key::L)])),
    (
        ToggleChannels,
        with_segments(View, "Each channel on its own", &[(SHIFT, Key::C)])
            .starting_group()
            .on_right_click(&[Timeline, FrequencyRuler]),
    ),
    (ToggleLabelColours, with_detector(View, "Colour by label", &[])),
    (ToggleFollow, with_segments(View, "Zoom to each segment", &[(PLAIN, Key::Z)])),
    (ToggleClock, with_segments(View, "Clock or elapsed time", &[(PLAIN, Key::T)]).on_right_click(&[TimeRuler])),
    (ZoomIn, zoom("Zoom in", &[(PLAIN, Key::Plus), (PLAIN, Key::Equals)], &[Timeline, TimeRuler]).starting_group()),
    (ZoomOut, zoom("Zoom out", &[(PLAIN, Key::Minus)], &[Timeline, TimeRuler])),
    (ZoomInOnFrequency, zoom("Zoom in on frequency", &[(COMMAND, Key::ArrowUp)], &[FrequencyRuler])),
    (ZoomOutOnFrequency, zoom("Zoom out on frequency", &[(COMMAND, Key::ArrowDown)], &[FrequencyRuler])),
    (ZoomToSelection, zoom("Zoom to the selection", &[(PLAIN, Key::F)], SELECTED).offered_in(Scope::Segments)),
    (ZoomToAll, zoom("Zoom to all", &[(PLAIN, Key::Num0)], &[Timeline, TimeRuler, FrequencyRuler])),
    (PanLeft, pan("Pan left", &[(PLAIN, Key::ArrowLeft)])),
    (PanRight, pan("Pan right", &[(PLAIN, Key::ArrowRight)])),
    (PanUp, pan("Pan up", &[(ALT, Key::ArrowUp)])),
    (PanDown, pan("Pan down", &[(ALT, Key::ArrowDown)])),
    (GoToTime, pan("Go to a time…", &[(COMMAND, Key::G)]).offered_in(Scope::Segments).on_right_click(&[TimeRuler])),
    (Larger, everywhere(View, "Larger interface", &[(COMMAND, Key::Plus), (COMMAND, Key::Equals)]).starting_group()),
    (Smaller, everywhere(View, "Smaller interface", &[(COMMAND, Key::Minus)])),
    (UsualSize, everywhere(View, "Usual size", &[(COMMAND, Key::Num0)])),
    (PlayOrStop, everywhere(Play, "Play or stop", &[(PLAIN, Key::Space)]).on_right_click(&[Timeline])),
    (PlaySelected, with_segments(Play, "Play the selection", &[]).on_right_click(SELECTED)),
    (PlayWithContext, with_segments(Play, "Play with context", &[(PLAIN, Key::C)]).on_right_click(&[Segment])),
    (NextBoundary, with_segments(Play, "Play the next boundary", &[(PLAIN, Key::J)])),
    (PreviousBoundary, with_segments(Play, "Play the previous boundary", &[(SHIFT, Key::J)])),
    (ToggleLoop, everywhere(Play, "Loop", &[(PLAIN, Key::L)]).starting_group().on_right_click(SELECTED)),
    (ToggleBand, with_segments(Play, "Only the segment's band", &[(PLAIN, Key::H)])),
    (NextIsolation, with_segments(Play, "As recorded, sound alone or background", &[(PLAIN, Key::E)])),
    (ToggleRaised, with_segments(Play, "Raise faint segments", &[(PLAIN, Key::R)])),
    (Slower, everywhere(Play, "Slower", &[(PLAIN, Key::OpenBracket)]).starting_group()),
    (Faster, everywhere(Play, "Faster", &[(PLAIN, Key::CloseBracket)])),
    (FindByName, with_detector(Tools, "Find by name…", &[(SHIFT, Key::N)])),
    (FindClean, with_detector(Tools, "Find clean stretches…", &[])),
    (FindWithLearnt, with_detector(Tools, "Find with what was learnt…", &[]).starting_group()),
    (ShowModels, everywhere(Tools, "Pretrained models…", &[]).starting_group()),
    (ShowManual("docs/README"), everywhere(Help, "Manual", &[])),
    (ShowManual("docs/guides/memory-card"), guide("From a memory card to twenty clips")),
    (ShowManual("docs/guides/birdnet"), guide("Checking BirdNET's detections")),
    (ShowManual("docs/guides/one-animal"), guide("Finding every call of one animal")),
    (ShowManual("docs/guides/piece"), guide("Making a piece")),
    (ShowManual("docs/guides/concert"), guide("Splitting a concert")),
    (ShowManual("docs/guides/recorders"), guide("Syncing recorders")),
    (ShowManual("docs/guides/archives"), guide("A batch over an archive")),
    (ShowManual("docs/guides/lesson"), guide("A lesson in thresholds")),
    (ShowManual("docs/reference/troubleshooting"), everywhere(Help, "Troubleshooting", &[])),
    (ShowManual("docs/methods/sources"), everywhere(Help, "Sources of the methods", &[])),
    (ShowShortcuts, everywhere(Help, "Shortcuts", &[(PLAIN, Key::Questionmark), (PLAIN, Key::F1)]).starting_group()),
    (GoToMenus, everywhere(Help, "Open the menus", &[(PLAIN, Key::F10)])),
    (ShowAbout, everywhere(Help, "About Earmark", &[]).starting_group()),
];
