//! What each action and command does.

use std::sync::Arc;

use super::action::{Action, Departure, Tool};
use super::app::App;
use super::chores::{Keepsake, file_stem};
use super::command::Command;
use super::document::Document;
use super::export::{self, Order, Which};
use super::notice::Tone;
use super::opening::{self, Pick};
use super::panels::{Dialog, Tab};
use super::study::FitTo;
use super::tracer::Choices;
use super::workers::Job;
use crate::base::Span;
use crate::detect::{KERNEL, Tuning};
use crate::picture::FrequencyAxis;
use crate::playback::{Request, SPEEDS};
use crate::project::{Marks, Verdict};

const ZOOM_STEP: f64 = 2.0;
const PAN_STEP_SHARE: f64 = 0.25;

impl App {
    pub fn apply(&mut self, action: Action) {
        match action {
            Action::Command(command) if self.can(command) => self.run(command),
            Action::Command(command) => self.explain_refusal(command),
            Action::Leave(departure) if self.would_lose_work(&departure) => {
                self.dialog = Some(Dialog::Leave(departure))
            }
            Action::Leave(departure) | Action::LeaveAnyway(departure) => self.leave(departure),
            Action::ShowDialog(dialog) => self.dialog = dialog,
            Action::SetLook(look) => {
                self.preferences.look = look;
                self.edit(|document| document.axis = document.axis.on(look.scale, document.recording().top_hz()));
            }
            Action::SetSpeed(speed) => {
                self.speed = speed;
                self.player.replay_with(|request| request.speed = speed);
            }
            Action::SetVolume(volume) => {
                self.preferences.volume = volume;
                self.player.set_volume(self.preferences.gain());
            }
            Action::ListDevices => {
                let outputs = Arc::clone(&self.services.outputs);
                self.jobs
                    .listing_devices
                    .get_or_insert_with(|| Job::spawn("devices", &self.ctx, move |_, _| outputs.devices()));
            }
            Action::ChooseDevice(id) => {
                if self.player.choose_device(id.clone()) {
                    self.preferences.device = id;
                }
            }
            Action::Export(order) => self.export(&order),
            Action::BrowseForExport => self.pick(Pick::ExportFolder),
            Action::OpenPage(page) => {
                let open = move || webbrowser::open(&page.to_string_lossy()).map_err(|error| error.to_string());
                self.jobs.browsing = Some(Job::spawn("browser", &self.ctx, move |_, _| open()));
            }
            Action::Cancel => match (self.jobs.opening.take(), &self.jobs.exporting, &self.jobs.saving) {
                (Some(_), ..) => {}
                (_, Some(export), _) => export.cancel(),
                (.., Some(saving)) => saving.cancel(),
                _ => self.edit(Document::stop_tracing),
            },
            Action::Resume => self.edit_with_workers(Document::resume_tracing),
            Action::DismissNotice(index) => self.notices.dismiss(index),
            Action::SetThreshold(threshold) => self.choose(|Choices { tuning, .. }| {
                tuning.threshold = tuning.detector.allowed_threshold(tuning.rule, threshold);
            }),
            Action::SetKernel(secs) => self.choose(|choices| choices.tuning.kernel_secs = KERNEL.clamp(secs)),
            Action::Tune(tuning) => self.choose(|choices| choices.tuning = tuning),
            Action::SetChannels(channels) => self.choose(|choices| choices.channels = channels),
            Action::LeaveOut(spans) => self.choose(|choices| choices.left_out = spans),
            Action::Choose(chosen) => self.choose(|choices| *choices = chosen),
            Action::UsePreset(preset) => {
                self.choose(|choices| choices.tuning = preset.tuning.clone());
                if let Some(document) =
                    self.document.as_mut().filter(|document| document.choices.tuning == preset.tuning)
                {
                    document.take_preset(preset);
                }
            }
            Action::SavePreset(name) => {
                let tuning =
                    self.document.as_ref().map_or_else(Tuning::default, |document| document.choices.tuning.clone());
                self.dialog = None;
                self.change_presets(move |store| store.save(&name, &tuning).map(|_| Some(name)));
            }
            Action::DeletePreset(name) => {
                self.dialog = None;
                self.change_presets(move |store| store.delete(&name).map(|()| None));
            }
            Action::DismissSuggestion => self.edit(|document| document.study.suggestion = None),
            Action::TakeTool(tool) => self.edit(|document| document.tool = tool),
            Action::ShowTab(tab) => self.tab = tab,
            Action::ShowStep(step) => self.edit(|document| document.study.step = step),
            Action::ShowLowThreshold(is_shown) => self.edit(|document| document.study.shows_low_threshold = is_shown),
            Action::Unpin => self.edit(|document| document.study.pinned = None),
            Action::LoadReference(path) => self.load_reference(path),
            Action::RemoveReference => self.edit(|document| document.set_reference(None)),
            Action::ForgetFit => self.edit(|document| document.study.forget_fit()),
            Action::Save(keepsake, folder) => self.save_keepsake(keepsake, folder),
            Action::SelectAndPlay(id) => self.select_and_play(|document| document.index_of(id)),
            Action::Judge(id, verdict) => {
                self.edit(|document| document.index_of(id).into_iter().for_each(|index| document.judge(index, verdict)))
            }
            Action::PlayFrom(secs) => {
                self.edit(|document| {
                    document.select(document.index_at(secs));
                    document.cursor_secs = Some(secs);
                });
                self.play();
            }
            Action::ShowSpan(span) => self.move_view(|_| span),
            Action::ShowFrequencies(axis) => self.edit(|document| document.axis = axis),
        }
    }

    /// Menus grey out what this says no to.
    pub fn can(&self, command: Command) -> bool {
        use Command::*;
        let Some(document) = &self.document else {
            return matches!(command, Open | OpenFolder | OpenPath | TrySample | Quit | ShowKeys);
        };
        match command {
            Export => self.jobs.exporting.is_none() && Which::All.count(document) > 0,
            SaveFigure | SaveCurve => self.jobs.saving.is_none() && document.is_complete(),
            Pin => document.is_complete(),
            FitToVerdicts => document.can_fit(FitTo::Verdicts),
            FitToReference => document.can_fit(FitTo::Reference),
            Undo => document.marks.can_undo(),
            Redo => document.marks.can_redo(),
            Keep | Reject | ClearVerdict | ZoomToSegment => document.selected.is_some(),
            Next | Previous => document.neighbour(command == Next).is_some(),
            ToggleClock => document.recording().has_clock(),
            _ => true,
        }
    }

    /// Reaching the end of the list or of the history speaks for itself; these do not.
    fn explain_refusal(&mut self, command: Command) {
        let why = match command {
            _ if self.document.is_none() => return,
            Command::Keep | Command::Reject | Command::ZoomToSegment => {
                "Select a segment first: press Down, or click one."
            }
            Command::Export if self.jobs.exporting.is_some() => "An export is still running.",
            Command::Export => "There are no segments to export.",
            Command::SaveFigure | Command::SaveCurve if self.jobs.saving.is_some() => {
                "The last one is still being saved."
            }
            Command::SaveFigure | Command::SaveCurve | Command::Pin => "The analysis must finish first.",
            Command::ToggleClock => "This recording does not say when it was made.",
            _ => return,
        };
        self.notices.say(Tone::Hint, why);
    }

    fn run(&mut self, command: Command) {
        self.notices.0.retain(|notice| notice.tone != Tone::Hint);
        match command {
            Command::Open => self.pick(Pick::Files),
            Command::OpenFolder => self.pick(Pick::Folder),
            Command::OpenPath => {
                self.dialog = Some(Dialog::Path { pick: Pick::Files, text: String::new(), has_no_dialog: false })
            }
            Command::TrySample => self.apply(Action::Leave(Departure::Sample)),
            Command::Close => self.apply(Action::Leave(Departure::Close)),
            Command::Quit => self.apply(Action::Leave(Departure::Quit)),
            Command::Export => {
                self.dialog = self
                    .document
                    .as_ref()
                    .map(|document| Dialog::Export { order: self.proposed_export(document), has_no_dialog: false })
            }
            Command::Undo => self.edit(|document| document.step_history(Marks::undo)),
            Command::Redo => self.edit(|document| document.step_history(Marks::redo)),
            Command::Keep => self.judge_selected(Some(Verdict::Kept)),
            Command::Reject => self.judge_selected(Some(Verdict::Rejected)),
            Command::ClearVerdict => self.judge_selected(None),
            Command::ZoomIn => self.zoom(ZOOM_STEP),
            Command::ZoomOut => self.zoom(1.0 / ZOOM_STEP),
            Command::ZoomToSegment => self.move_view(|document| {
                document
                    .selected_segment()
                    .map_or(document.viewport.span(), |segment| segment.span.padded(0.15 * segment.span.length_secs()))
            }),
            Command::ZoomToAll => {
                self.move_view(|document| document.recording().span());
                self.edit(|document| {
                    document.axis = FrequencyAxis::whole(document.axis.scale, document.recording().top_hz())
                });
            }
            Command::PanLeft => self.pan(-PAN_STEP_SHARE),
            Command::PanRight => self.pan(PAN_STEP_SHARE),
            Command::ToggleClock => self.edit(|document| document.shows_clock ^= true),
            Command::PlayOrStop if self.player.playhead_secs().is_some() => self.player.stop(),
            Command::PlayOrStop => self.play(),
            Command::Next | Command::Previous => {
                self.select_and_play(|document| document.neighbour(command == Command::Next))
            }
            Command::ToggleLoop => self.player.set_looping(!self.player.is_looping()),
            Command::Slower => self
                .apply(Action::SetSpeed(SPEEDS.into_iter().rfind(|&speed| speed < self.speed).unwrap_or(self.speed))),
            Command::Faster => {
                self.apply(Action::SetSpeed(SPEEDS.into_iter().find(|&speed| speed > self.speed).unwrap_or(self.speed)))
            }
            Command::SaveFigure | Command::SaveCurve => {
                let keepsake = if command == Command::SaveFigure { Keepsake::Figure } else { Keepsake::Curve };
                self.dialog = self.document.as_ref().map(|document| Dialog::Save {
                    keepsake,
                    folder: self.proposed_export(document).folder,
                    has_no_dialog: false,
                });
            }
            Command::DragBand | Command::DragLeftOut => {
                let tool = Some(if command == Command::DragBand { Tool::Band } else { Tool::LeaveOut });
                self.edit(|document| document.tool = tool.filter(|_| document.tool != tool));
            }
            Command::SavePreset => self.dialog = Some(Dialog::SavePreset(String::new())),
            Command::Pin => {
                self.tab = Tab::Compare;
                self.edit(Document::pin);
            }
            Command::LoadReference => self.pick(Pick::Reference),
            Command::FitToVerdicts | Command::FitToReference => {
                let to = if command == Command::FitToVerdicts { FitTo::Verdicts } else { FitTo::Reference };
                self.tab = Tab::Compare;
                self.edit_with_workers(|document, ctx| document.start_fit(ctx, to));
            }
            Command::ShowKeys => self.dialog = Some(Dialog::Keys),
        }
    }

    /// The controls that lead here are drawn only while a recording is open.
    fn edit(&mut self, change: impl FnOnce(&mut Document)) {
        if let Some(document) = &mut self.document {
            change(document);
        }
    }

    fn edit_with_workers(&mut self, change: impl FnOnce(&mut Document, &egui::Context)) {
        let ctx = self.ctx.clone();
        self.edit(|document| change(document, &ctx));
    }

    /// A choice that this recording cannot take is refused with the reason.
    fn choose(&mut self, change: impl FnOnce(&mut Choices)) {
        let Some(document) = &mut self.document else { return };
        let mut choices = document.choices.clone();
        change(&mut choices);
        if choices.channels != document.choices.channels {
            self.player.replay_with(|request| request.channels = choices.channels.clone());
        }
        if let Err(error) = document.choose(choices) {
            self.notices.report(Tone::Hint, &[error]);
        }
    }

    fn judge_selected(&mut self, verdict: Option<Verdict>) {
        self.edit(|document| document.selected.into_iter().for_each(|index| document.judge(index, verdict)));
    }

    fn move_view(&mut self, to: impl FnOnce(&Document) -> Span) {
        self.follows_playhead = false;
        self.edit(|document| {
            let span = to(document);
            document.viewport.show(span);
        });
    }

    /// About the selection or the cursor, if that is on view.
    fn zoom(&mut self, factor: f64) {
        self.move_view(|document| {
            let (view, of_note) = (
                document.viewport.span(),
                document.cursor_secs.or(document.selected_segment().map(|segment| segment.span.middle_secs())),
            );
            document.viewport.zoomed(factor, of_note.filter(|&secs| view.contains(secs)).unwrap_or(view.middle_secs()))
        });
    }

    fn pan(&mut self, share: f64) {
        self.move_view(|document| document.viewport.span().shifted(share * document.viewport.span().length_secs()));
    }

    fn select_and_play(&mut self, which: impl FnOnce(&Document) -> Option<usize>) {
        let Some((index, document)) = self.document.as_mut().and_then(|document| Some((which(document)?, document)))
        else {
            return;
        };
        document.select(Some(index));
        document.cursor_secs = None;
        document.viewport.reveal(document.segments[index].span);
        self.play();
    }

    /// From the clicked point on, or else the selected segment, or else from the start of the view.
    fn play(&mut self) {
        let Some(document) = &self.document else { return };
        let recording = document.recording();
        let segment =
            document.selected_segment().filter(|_| document.cursor_secs.is_none()).map(|segment| segment.span);
        let onwards =
            Span::new(document.cursor_secs.unwrap_or(document.viewport.span().start_secs), recording.duration_secs());
        let span = segment.map_or(onwards, |span| recording.padded(span, document.choices.tuning.pad_secs));
        // A segment that fits the view stays put, though its padding may not fit.
        self.follows_playhead = segment.is_none_or(|span| span.length_secs() > document.viewport.span().length_secs());
        let channels = document.choices.channels.clone();
        self.player.play(Request {
            recording: Arc::clone(recording),
            channels,
            span,
            from_secs: span.start_secs,
            speed: self.speed,
        });
    }

    fn pick(&mut self, pick: Pick) {
        let picker = self.services.picker;
        self.jobs.picking.get_or_insert_with(|| Job::spawn("dialog", &self.ctx, move |_, _| (pick, picker(pick))));
    }

    fn leave(&mut self, departure: Departure) {
        let cache = self.services.cache.clone();
        self.dialog = None;
        match departure {
            Departure::Open(paths) => self.jobs.opening = Some(opening::open(&self.ctx, paths, cache)),
            Departure::Sample => {
                self.jobs.opening = Some(opening::open_sample(&self.ctx, self.services.sample_folder.clone(), cache))
            }
            Departure::Close => self.close(),
            Departure::Quit => {
                self.may_quit = true;
                self.ctx.send_viewport_cmd(egui::ViewportCommand::Close);
            }
        }
    }

    fn proposed_export(&self, document: &Document) -> Order {
        let which = if Which::Kept.count(document) > 0 { Which::Kept } else { Which::All };
        Order { which, folder: self.services.export_folder.join(file_stem(document)).display().to_string() }
    }

    fn export(&mut self, order: &Order) {
        self.dialog = None;
        let folder = opening::path_from_typed(&order.folder);
        self.jobs.exporting = self
            .document
            .as_ref()
            .map(|document| export::start(&self.ctx, document, order.which, folder, &self.preferences));
    }
}
