//! What each command does.

use super::Listening;
use crate::editor::action::{Action, CloseIntent, Tool};
use crate::editor::app::App;
use crate::editor::command::Command::{self, *};
use crate::editor::document::Document;
use crate::editor::notice::Tone;
use crate::editor::panels::{Dialog, Tab, filter_id};
use crate::editor::picking::Pick;
use crate::editor::preferences::SCALES;
use crate::editor::review::SelectMode;
use crate::editor::sounds::Page;
use crate::editor::study::FitTo;
use crate::picture::FrequencyAxis;
use crate::playback::SPEEDS;
use crate::project::{Marks, Mode, Query, Segment, Verdict};

const ZOOM_STEP: f64 = 2.0;
const PAN_STEP_SHARE: f64 = 0.25;

/// The next of `steps`, which are in order, over or under `value`.
fn stepped<const N: usize>(steps: [f64; N], value: f64, is_up: bool) -> f64 {
    let mut steps = steps.into_iter();
    if is_up { steps.find(|&step| step > value) } else { steps.rfind(|&step| step < value) }.unwrap_or(value)
}

impl App {
    pub(super) fn run(&mut self, command: Command) {
        self.notices.0.retain(|notice| notice.tone != Tone::Hint);
        if self.run_in_takes(command) || self.walk_groups(command) {
            return;
        }
        let playhead_secs = self.player.playhead_secs();
        let sheet_columns = self
            .document
            .as_ref()
            .filter(|document| document.shows_sheet && document.mode != Mode::Takes)
            .map(|document| document.sheet_columns as isize);
        let row = sheet_columns.unwrap_or(1);
        if matches!(command, DragBand | DragLeftOut | Pin | FitToVerdicts | FitToReference) {
            self.edit(|document| document.set_mode(Mode::Events));
            self.show_layer(0);
        }
        match command {
            Open => self.pick(Pick::Files),
            OpenFolder => self.pick(Pick::Folder),
            OpenPath => {
                self.dialog = Some(Dialog::Path { pick: Pick::Files, text: String::new(), has_no_dialog: false })
            }
            TrySample => self.apply(Action::Leave(CloseIntent::Sample)),
            Close => self.apply(Action::Leave(CloseIntent::Close)),
            Quit => self.apply(Action::Leave(CloseIntent::Quit)),
            Save if self.keeper.as_ref().is_some_and(|keeper| keeper.own_file.is_some() && keeper.outcome.is_ok()) => {
                self.keeper.iter_mut().for_each(|keeper| keeper.hurry());
                self.notices.say(Tone::Hint, "Every change is saved as you make it.");
            }
            Save | SaveAs | Export | ExportLabels | SaveFigure | SaveCurve | SaveDescriptors | EditDetails
            | EditLabelKeys | GoToTime | SavePreset => {
                self.dialog = self.document.as_ref().and_then(|document| self.dialog_for(command, document));
            }
            ImportLabels => self.pick(Pick::Labels),
            ImportMarkers => self.import_labels(None),
            NextLayer => {
                let review = self.document.as_ref().map(|document| &document.review);
                self.show_layer(review.map_or(0, |review| (review.layer_index() + 1) % review.marks.layers().len()));
            }
            RemoveLayer => self.mark(|document| {
                let layer = document.review.layer_index();
                document.change_marks(|marks| Some(marks.remove_layer(layer)));
            }),
            Undo | Redo => {
                self.notices.say(Tone::Hint, if command == Undo { "Undone." } else { "Done again." });
                self.mark(|document| document.change_marks(if command == Undo { Marks::undo } else { Marks::redo }));
            }
            Split => self.try_to_mark(|document| document.split(playhead_secs)),
            Merge => self.merge(),
            Delete => self.delete(),
            AddHere => self.mark(|document| document.add_here(playhead_secs)),
            RestoreDeleted => self.mark(|document| {
                document.review.marks.restore_erased(document.review.layer_index());
                document.review.refresh(&document.detections);
            }),
            StartEarlier => self.mark(|document| document.nudge(0, -1.0)),
            StartLater => self.mark(|document| document.nudge(0, 1.0)),
            EndEarlier => self.mark(|document| document.nudge(1, -1.0)),
            EndLater => self.mark(|document| document.nudge(1, 1.0)),
            Keep => self.judge(Verdict::Kept, None),
            Reject => self.judge(Verdict::Rejected, None),
            Unsure => self.judge(Verdict::Unsure, None),
            ClearVerdict => self.mark(|document| {
                document.rewrite(&document.review.selection.indices(), |segment| Segment { verdict: None, ..segment });
            }),
            Label(key) => self.use_label_key(key),
            Next => self.select(SelectMode::Only, |document| document.neighbour(row)),
            Previous => self.select(SelectMode::Only, |document| document.neighbour(-row)),
            AlsoNext => self.select(SelectMode::Range, |document| document.neighbour(row)),
            AlsoPrevious => self.select(SelectMode::Range, |document| document.neighbour(-row)),
            AlsoRight => self.select(SelectMode::Range, |document| document.neighbour(1)),
            AlsoLeft => self.select(SelectMode::Range, |document| document.neighbour(-1)),
            First => self.select(SelectMode::Only, |document| document.review.listed().next()),
            Last => self.select(SelectMode::Only, |document| document.review.listed().next_back()),
            NextUnreviewed => self.select(SelectMode::Only, |document| document.review.next_unreviewed()),
            SelectAll => self.edit(|document| document.review.select_all()),
            Filter => {
                self.tab = Tab::List;
                self.edit(|document| {
                    if document.mode == Mode::Sounds {
                        document.show_page(Page::List)
                    }
                });
                self.ctx.memory_mut(|memory| memory.request_focus(filter_id()));
            }
            Reverse => self.edit(|document| {
                let query = document.review.lineup.query().clone();
                document.review.ask(Query { descending: !query.descending, ..query });
            }),
            ToggleSheet => self.edit(|document| (document.shows_sheet, document.tool) = (!document.shows_sheet, None)),
            ToggleFollow => self.edit(|document| {
                document.follows_selection ^= true;
                let current = document.review.selection.current.filter(|_| document.follows_selection);
                current.into_iter().for_each(|index| document.select(index, SelectMode::Only));
            }),
            ZoomIn => self.zoom(ZOOM_STEP),
            ZoomOut => self.zoom(1.0 / ZOOM_STEP),
            ZoomToSegment => self.move_view(|document| {
                let close = |segment: &Segment| {
                    segment.span.padded((0.15 * segment.span.length_secs()).max(document.curve.hop_secs))
                };
                document.review.selected().map_or(document.viewport.span(), close)
            }),
            ZoomToAll => {
                self.move_view(|document| document.recording().span());
                self.edit(|document| {
                    document.axis = FrequencyAxis::whole(document.axis.scale, document.recording().top_hz())
                });
            }
            PanLeft | PanRight if sheet_columns.is_some() => {
                self.select(SelectMode::Only, |document| document.neighbour(if command == PanLeft { -1 } else { 1 }));
            }
            PanLeft => self.pan(-PAN_STEP_SHARE),
            PanRight => self.pan(PAN_STEP_SHARE),
            FrequenciesIn => self.move_axis(0.25, 0.75),
            FrequenciesOut => self.move_axis(-0.5, 1.5),
            Higher => self.move_axis(PAN_STEP_SHARE, 1.0 + PAN_STEP_SHARE),
            Lower => self.move_axis(-PAN_STEP_SHARE, 1.0 - PAN_STEP_SHARE),
            ToggleClock => self.edit(|document| document.shows_clock ^= true),
            Larger | Smaller | UsualSize => {
                let scale =
                    if command == UsualSize { 1.0 } else { stepped(SCALES, self.preferences.scale, command == Larger) };
                self.preferences.scale = scale;
                self.notices.say(Tone::Hint, format!("The interface is at {:.0}%.", 100.0 * scale));
            }
            PlayOrStop if playhead_secs.is_some() => self.player.stop(),
            PlayOrStop => self.play(),
            PlayWithContext => self.play_with_context(),
            ToggleLoop => self.player.set_looping(!self.player.is_looping()),
            ToggleBand => self.listen(Listening { only_band: !self.listening.only_band, ..self.listening }),
            ToggleRaised => self.listen(Listening { is_raised: !self.listening.is_raised, ..self.listening }),
            Slower | Faster => self.apply(Action::SetSpeed(stepped(SPEEDS, self.listening.speed, command == Faster))),
            DragBand => self.toggle_tool(Tool::Band),
            DragLeftOut => self.toggle_tool(Tool::LeaveOut),
            Draw => self.toggle_tool(Tool::Draw),
            Pin => {
                self.tab = Tab::Compare;
                self.edit(Document::pin);
            }
            LoadReference => self.pick(Pick::Reference),
            FitToVerdicts | FitToReference => {
                let to = if command == FitToVerdicts { FitTo::Verdicts } else { FitTo::Reference };
                self.tab = Tab::Compare;
                self.edit_with_workers(|document, ctx| document.start_fit(ctx, to));
            }
            ShowMode(mode) => self.show_mode(mode),
            AddTracks => self.pick(Pick::Tracks),
            AddTrackFolder => self.pick(Pick::TrackFolder),
            OpenLibrary => self.pick(Pick::Library),
            NewLibrary => self.pick(Pick::NewLibrary),
            ToggleOriginal => self.toggle_original(),
            NextGroup | PreviousGroup | EachEar => {}
            FindLike => self.edit_with_workers(|document, ctx| {
                let place =
                    document.review.selected().map(|segment| segment.place(document.review.layer().is_imported()));
                place.into_iter().for_each(|place| document.find_like(ctx, place));
            }),
            DragLike => self.toggle_tool(Tool::FindLike),
            NextBoundary | PreviousBoundary => self.play_boundary(command == NextBoundary),
            LoadSetList => self.pick(Pick::SetList),
            ToggleTraces => self.edit(|document| document.songs.shows_traces ^= true),
            ToggleRepeats => self.edit(|document| {
                document.sounds.settings.no_repeats =
                    !document.sounds.settings.no_repeats || document.mode != Mode::Sounds;
                document.set_mode(Mode::Sounds);
            }),
            PlayArrangement if self.player.arrangement().is_some() => self.player.stop(),
            PlayArrangement => self.play_arrangement(0.0),
            ShowKeys => self.dialog = Some(Dialog::Keys),
            GoToMenus => self.menus_want_focus = true,
        }
    }

    fn toggle_tool(&mut self, tool: Tool) {
        self.edit(|document| {
            (document.tool, document.shows_sheet) = (Some(tool).filter(|&tool| document.tool != Some(tool)), false)
        });
    }
}
