//! What each shared command does.

use std::sync::Arc;

use earmark_core::isolation::Wanted;
use earmark_core::project::{Query, Segment, Verdict};

use super::document::change_play_options;
use super::target::Target;
use super::{cataloguing, correcting, exporting, finding, importing, naming, reviewing, validating};
use crate::action::{Action, Actions, CloseIntent, FilePick, MainPage, SelectMode, Tool};
use crate::app::command_state;
use crate::app::shell::Shell;
use crate::app::workspace::Workspace;
use crate::commands::Command;
use crate::commands::Command::*;
use crate::dialogs::{
    AboutDialog, ClockDialog, DetailsDialog, GoToDialog, LabelDialog, LabelKeysDialog, PathDialog, ReviewerDialog,
    SaveAsDialog, ShortcutSheet, SitesDialog, WordsDialog,
};
use crate::notices::Tone;
use crate::panels::{card, filter_id, table};
use crate::playback::SPEEDS;
use crate::preferences::{SCALES, SidebarPage};
use crate::review::Edge;
use crate::spectrograms::MAX_CHANNELS_SHOWN;
use crate::views::all_commands;

const ZOOM_STEP: f64 = 2.0;
const PAN_STEP_SHARE: f64 = 0.25;
/// Zooming to a segment shows this share of its length on each side.
const SEGMENT_MARGIN_SHARE: f64 = 0.15;

pub fn run(command: Command, workspace: &mut Workspace, shell: &mut Shell, next: &mut Actions) {
    match command {
        Open => shell.pick(&FilePick::RECORDINGS),
        OpenFolder => shell.pick(&FilePick::FOLDER),
        OpenPath => shell.open_dialog(PathDialog::new(&FilePick::RECORDINGS, false)),
        OpenSample(sample) => workspace.close(CloseIntent::OpenSample(sample), shell),
        Close => workspace.close(CloseIntent::ShowWelcome, shell),
        Quit => workspace.close(CloseIntent::Quit, shell),
        Larger | Smaller | UsualSize => {
            let scale =
                if command == UsualSize { 1.0 } else { stepped(&SCALES, shell.preferences.scale, command == Larger) };
            shell.preferences.scale = scale;
            shell.notices.say(Tone::Hint, format!("The interface is at {:.0}%.", 100.0 * scale));
        }
        ShowShortcuts => {
            let document = workspace.document();
            let class = command_state::class_of(document);
            let labelled = |command| (command, command_state::label(command, document));
            let commands = class.offered_commands(all_commands()).map(labelled).collect();
            shell.open_dialog(ShortcutSheet { view_title: class.title(), commands, mouse_help: class.mouse_help });
        }
        SearchCatalogue | AddToCatalogue | ExportCatalogue | ImportCatalogue | Forget => {
            cataloguing::run(command, workspace, shell, next)
        }
        GoToMenus => shell.menus_want_focus = true,
        ShowManual(page) => shell.show_manual(page),
        ShowModels => shell.show_models(None),
        ShowAbout => shell.open_dialog(AboutDialog),
        _ => {
            if let Some(mut target) = Target::of(workspace, shell, next) {
                run_on_document(command, &mut target);
            }
        }
    }
}

fn run_on_document(command: Command, target: &mut Target) {
    let screen = target.screen();
    let playhead_secs = screen.playback.playhead_secs;
    let sheet_columns = screen.timeline.sheet_columns();
    // In the sheet, Down and Up go by a whole row.
    let row = sheet_columns.unwrap_or(1) as isize;
    let visible = screen.viewport().span();
    let time_selection = screen.time_selection();
    let Target { document, shell, next, .. } = target;
    match command {
        ShowView(_) => document.show_view(|class| class.show == command, shell, next),

        Save if document.autosave().user_path().is_some() && document.autosave().outcome().is_ok() => {
            document.autosave_mut().hurry();
            target.hint("Every change is autosaved as you make it.");
        }
        Save | SaveAs => shell.open_dialog(SaveAsDialog::new(document.session().recording(), document.autosave())),
        AddFiles => shell.pick(&FilePick::MORE_RECORDINGS),
        ImportLabels => shell.pick(&FilePick::LABELS),
        ImportLabelFolder => shell.pick(&FilePick::LABEL_FOLDER),
        ImportMarkers => importing::import_markers(target),
        RemoveLayer => target.edit(|editor| {
            let layer = editor.review().marked().layer_index();
            editor.change_marks(|marks| marks.remove_layer(layer));
        }),
        NextLayer => next.push(Action::ShowLayer(
            (document.review().marked().layer_index() + 1) % document.review().marked().layers().len(),
        )),
        Export => exporting::ask_about_clips(target),
        ExportSelected => exporting::ask_about_selection(target),
        ExportAmbience => exporting::ask_about_ambience(target),
        ExportActivity => exporting::ask_about_activity(target),
        ExportThresholds => validating::ask_about_thresholds(target),
        CopyClip => exporting::copy_selection(target),
        ExportLabels => exporting::ask_about_labels(target),

        Undo | Redo => reviewing::undo(target, command == Redo),
        EditDetails | AddHere if time_selection.is_some() => {
            reviewing::add_time_selection(target, |segment| segment);
            let is_added = target.document.review().selected().is_some();
            target.next.extend((command == EditDetails && is_added).then_some(EditDetails.into()));
        }
        EditDetails => match document.review().selection().indices()[..] {
            [only] => shell
                .open_dialog(DetailsDialog::new(document.screen(shell).segment(only), document.session().recording())),
            _ => shell.open_dialog(LabelDialog { label: String::new() }),
        },
        NameEach => reviewing::start_naming(target),
        Split => _ = target.try_edit(|editor| editor.split(playhead_secs)),
        SplitBand => _ = target.try_edit(|editor| editor.split_band()),
        FindMore => finding::find_more(target),
        FindLikeSelection => finding::find_like_selection(target),
        FindWithLearnt => shell.pick(&FilePick::LEARNT),
        FindByName | FindClean => shell.open_dialog(WordsDialog::new(command == FindClean, &shell.services.models)),
        AcceptProposal => {
            naming::accept_proposals(target, |screen, index| screen.proposed_label(index).map(str::to_owned))
        }
        Merge => reviewing::merge(target),
        Delete => reviewing::delete(target),
        Draw => document.timeline_mut().toggle_tool(Tool::DRAW),
        AddHere => target.edit(|editor| editor.add_here(playhead_secs)),
        RestoreDeleted => target.edit(|editor| editor.review().restore_deleted()),
        StartEarlier => target.edit(|editor| editor.nudge(Edge::Start, -1.0)),
        StartLater => target.edit(|editor| editor.nudge(Edge::Start, 1.0)),
        EndEarlier => target.edit(|editor| editor.nudge(Edge::End, -1.0)),
        EndLater => target.edit(|editor| editor.nudge(Edge::End, 1.0)),

        ToggleJoint => correcting::toggle_joint(target),
        SetClock => shell.open_dialog(ClockDialog::new(document.session().recording())),
        SetSites => shell.open_dialog(SitesDialog::new(document.session().recording())),

        SetReviewer => shell.open_dialog(ReviewerDialog { name: shell.preferences.reviewer.clone() }),
        AddColleague => shell.pick(&FilePick::COLLEAGUE),
        NextLabel | PreviousLabel => validating::step_label(target, command == NextLabel),
        Keep => next.push(Action::JudgeAndGoOn(Verdict::Kept, None)),
        Reject => next.push(Action::JudgeAndGoOn(Verdict::Rejected, None)),
        Unsure => next.push(Action::JudgeAndGoOn(Verdict::Unsure, None)),
        ClearVerdict => target.edit(|editor| editor.rewrite_selected(|segment| Segment { verdict: None, ..segment })),
        EditLabelKeys => shell.open_dialog(LabelKeysDialog { keys: document.session().label_keys.clone(), first: 0 }),
        Label(key) => reviewing::use_label_key(target, key),
        Next => reviewing::select(target, SelectMode::Only, |editor| editor.neighbour(row)),
        Previous => reviewing::select(target, SelectMode::Only, |editor| editor.neighbour(-row)),
        NextPage | PreviousPage => {
            let count = card::count_per_page(&shell.ctx);
            reviewing::select(target, SelectMode::Only, |editor| {
                let review = editor.review();
                let from = review.selection().position(review.list()).unwrap_or(0);
                let to = if command == NextPage { from + count } else { from.saturating_sub(count) };
                review.list().index_at(to.min(review.list().len() - 1))
            })
        }
        SelectDown => reviewing::select(target, SelectMode::Range, |editor| editor.neighbour(row)),
        SelectUp => reviewing::select(target, SelectMode::Range, |editor| editor.neighbour(-row)),
        SelectRight => reviewing::select(target, SelectMode::Range, |editor| editor.neighbour(1)),
        SelectLeft => reviewing::select(target, SelectMode::Range, |editor| editor.neighbour(-1)),
        First => reviewing::select(target, SelectMode::Only, |editor| editor.review().list().indices().next()),
        Last => reviewing::select(target, SelectMode::Only, |editor| editor.review().list().indices().next_back()),
        NextUnreviewed => reviewing::select(target, SelectMode::Only, |editor| {
            let review = editor.review();
            review.selection().next_unreviewed(review.segments(), review.list())
        }),
        SelectAll => document.review_mut().select_all(),
        Filter => shell.ctx.memory_mut(|memory| memory.request_focus(filter_id())),
        Reverse => {
            let query = document.review().list().query().clone();
            document.review_mut().set_query(Query { descending: !query.descending, ..query });
        }

        ToggleSheet => document.timeline_mut().toggle_page(MainPage::Sheet),
        ToggleTable => document.timeline_mut().toggle_page(MainPage::Table),
        ToggleActivity => document.timeline_mut().toggle_page(MainPage::Activity),
        ToggleFileList | ToggleLabelList => {
            let page = Some(if command == ToggleFileList { SidebarPage::Files } else { SidebarPage::Labels });
            shell.preferences.sidebar = page.filter(|_| shell.preferences.sidebar != page);
        }
        ToggleLabelColours => shell.preferences.colours_by_label ^= true,
        ToggleChannels => toggle_channels(target),
        ToggleFollow => {
            document.timeline_mut().follows_selection ^= true;
            let follows = document.timeline_mut().follows_selection;
            if let Some(index) = document.review().selection().current().filter(|_| follows) {
                document.editor().select(index, SelectMode::Only);
            }
        }
        ToggleClock => document.timeline_mut().toggle_clock(),
        ZoomIn => zoom(target, ZOOM_STEP),
        ZoomOut => zoom(target, 1.0 / ZOOM_STEP),
        ZoomToSelection => {
            let hop_secs = document.session().detector().curve().hop_secs;
            let screen = document.screen(shell);
            let span = screen.selected_span();
            if let Some([Some(low_hz), Some(high_hz)]) = time_selection.map(|region| region.band_hz) {
                let [low, high] = [low_hz, high_hz].map(|hz| screen.axis().share_from_hz(hz.into()));
                let margin = SEGMENT_MARGIN_SHARE * (high - low);
                document.session_mut().spectrograms_mut().show_shares(low - margin, high + margin);
            }
            if let Some(span) = span {
                next.push(Action::ShowSpan(span.padded((SEGMENT_MARGIN_SHARE * span.length_secs()).max(hop_secs))));
            }
        }
        ZoomToAll => {
            document.session_mut().spectrograms_mut().show_all_frequencies();
            next.push(Action::ShowSpan(document.timeline_mut().viewport().whole()));
        }
        PanLeft if sheet_columns.is_some() => {
            reviewing::select(target, SelectMode::Only, |editor| editor.neighbour(-1))
        }
        PanRight if sheet_columns.is_some() => {
            reviewing::select(target, SelectMode::Only, |editor| editor.neighbour(1))
        }
        PanLeft | PanRight if document.timeline_mut().page() == MainPage::Table => {
            table::scroll_sideways(&shell.ctx, if command == PanRight { 1.0 } else { -1.0 } * PAN_STEP_SHARE as f32)
        }
        PanLeft => next.push(Action::ShowSpan(visible.shifted(-PAN_STEP_SHARE * visible.length_secs()))),
        PanRight => next.push(Action::ShowSpan(visible.shifted(PAN_STEP_SHARE * visible.length_secs()))),
        GoToTime => shell.open_dialog(GoToDialog::default()),
        ZoomInOnFrequency => document.session_mut().spectrograms_mut().show_shares(0.25, 0.75),
        ZoomOutOnFrequency => document.session_mut().spectrograms_mut().show_shares(-0.5, 1.5),
        PanUp => document.session_mut().spectrograms_mut().show_shares(PAN_STEP_SHARE, 1.0 + PAN_STEP_SHARE),
        PanDown => document.session_mut().spectrograms_mut().show_shares(-PAN_STEP_SHARE, 1.0 - PAN_STEP_SHARE),

        PlayOrStop => next.push(if playhead_secs.is_some() { Action::Stop } else { Action::Play }),
        PlaySelected => {
            document.timeline_mut().clear_cursor();
            next.push(Action::Play);
        }
        PlayWithContext => {
            document.timeline_mut().clear_cursor();
            let screen = document.screen(shell);
            next.extend(screen.selected_span().map(|span| Action::PlaySpan(screen.with_context(span))));
        }
        NextBoundary | PreviousBoundary => {
            next.extend(document.editor().visit_boundary(command == NextBoundary).map(Action::PlaySpan))
        }
        ToggleLoop => {
            let is_looping = !shell.listening.player().is_looping();
            shell.listening.player().set_looping(is_looping);
            next.extend((is_looping && time_selection.is_some() && playhead_secs.is_none()).then_some(Action::Play));
        }
        NextIsolation => {
            let options = shell.listening.options();
            let mut following = Wanted::ALL_AND_NONE.into_iter().skip_while(|&wanted| wanted != options.wanted);
            target.next.push(Action::SetIsolation(following.nth(1).flatten(), options.reduction_db));
        }
        ToggleBand => change_play_options(target, |options| options.only_band ^= true),
        ToggleRaised => change_play_options(target, |options| options.is_boosted ^= true),
        Slower | Faster => {
            change_play_options(target, |options| options.speed = stepped(&SPEEDS, options.speed, command == Faster))
        }

        Open | OpenFolder | OpenPath | OpenSample(_) | Close | Quit | Larger | Smaller | UsualSize | ShowShortcuts
        | ShowManual(_) | ShowAbout | GoToMenus | OfView(_) | SearchCatalogue | AddToCatalogue | ExportCatalogue
        | ImportCatalogue | Forget | ShowModels => {
            log::error!("nothing runs the command {:?}", command.label());
        }
    }
}

fn toggle_channels(Target { document, shell, .. }: &mut Target) {
    let screen = document.screen(shell);
    let analysis = screen.spectrograms.channels().is_none().then(|| Arc::clone(screen.detector.analysis()));
    if analysis.is_some()
        && screen.detector.settings().channels.among(screen.recording().max_channels()).len() > MAX_CHANNELS_SHOWN
    {
        shell
            .notices
            .say(Tone::Hint, format!("These are the first {MAX_CHANNELS_SHOWN} channels. Choose others under More."));
    }
    document.session_mut().spectrograms_mut().show_channels(&shell.ctx, analysis.as_ref());
}

/// Zooms about the cursor or the selected segment, if that is visible, or else about the middle.
fn zoom(target: &mut Target, factor: f64) {
    let screen = target.screen();
    let span = screen.viewport().zoomed(factor, screen.focus_secs());
    target.next.push(Action::ShowSpan(span));
}

/// The next of `steps`, which are in order, over or under `value`. At either end it is `value` itself.
fn stepped(steps: &[f64], value: f64, is_up: bool) -> f64 {
    let mut steps = steps.iter().copied();
    if is_up { steps.find(|&step| step > value) } else { steps.rfind(|&step| step < value) }.unwrap_or(value)
}
