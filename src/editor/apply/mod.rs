//! What each action does.

mod asking;
mod availability;
mod commands;
mod listening;
mod looking;
mod reviewing;
mod takes;

use std::sync::Arc;

pub use listening::Listening;

use super::action::Action;
use super::app::App;
use super::document::Document;
use super::identify;
use super::notice::Tone;
use super::picking::Pick;
use super::review::SelectMode;
use super::workers::Job;
use crate::base::Span;
use crate::detect::{DetectorParams, KERNEL};
use crate::project::{DetectionSettings, EditLocation, Mode, Segment};
use crate::study::threshold_for_strongest;

impl App {
    pub fn apply(&mut self, action: Action) {
        self.carry_out(action);
        // The next action must find the groups and the list as this one left them.
        if let Some(document) = &mut self.document {
            document.keep_up_view(&self.ctx, &mut self.notices);
        }
    }

    fn carry_out(&mut self, action: Action) {
        match action {
            Action::Command(command) if self.can(command) => self.run(command),
            Action::Command(command) => self.explain_refusal(command),
            Action::Open(paths) if self.takes_as_labels(&paths) => {}
            Action::Open(paths) => self.carry_out(Action::reopen(paths)),
            Action::Leave(departure) => self.prepare_to_leave(departure),
            Action::LeaveAnyway(departure) => self.leave(departure),
            Action::ShowDialog(dialog) => self.dialog = dialog,
            Action::SaveProjectAs(path) => {
                self.dialog = None;
                self.keeper.iter_mut().for_each(|keeper| keeper.move_to(path.clone()));
            }
            Action::SetLook(look) => {
                self.preferences.look = look;
                self.edit(|document| document.axis = document.axis.on(look.scale, document.recording().top_hz()));
            }
            Action::SetTheme(theme) => self.preferences.theme = theme,
            Action::SetSpeed(speed) => self.listen(Listening { speed, ..self.listening }),
            Action::SetVolume(volume) => {
                self.preferences.volume = volume;
                self.player.set_volume(self.preferences.gain());
            }
            Action::ListDevices => {
                let outputs = Arc::clone(&self.services.outputs);
                self.jobs
                    .listing_devices
                    .get_or_insert_with(|| Job::spawn("devices", &self.ctx, move |_| Ok(outputs.devices())));
            }
            Action::ChooseDevice(id) => {
                if self.player.choose_device(id.clone()) {
                    self.preferences.device = id;
                }
            }
            Action::ExportClips(which, options, folder) => self.export_clips(which, options, folder),
            Action::ExportLabels(which, format, folder) => self.export_labels(which, format, folder),
            Action::Browse => self.pick(Pick::DialogFolder),
            Action::OpenPage(page) => self.hand_to_system(page, false),
            Action::ShowInFolder(file) => self.hand_to_system(file, true),
            Action::Cancel => match (self.jobs.opening.take(), &self.jobs.exporting) {
                (Some(_), _) => {}
                (_, Some(export)) => export.cancel(),
                _ if self.jobs.importing.take().is_some() => {}
                _ if self.document.as_ref().is_some_and(|document| document.share_traced().is_none()) => {
                    self.edit(Document::stop_view)
                }
                _ => self.edit(Document::stop_tracing),
            },
            Action::Resume => self.edit_with_workers(|document, ctx| {
                if document.is_view_stopped() { document.resume_view() } else { document.resume_tracing(ctx) }
            }),
            Action::DismissNotice(index) => self.notices.dismiss(index),
            Action::SetThreshold(threshold) => self.choose(|DetectionSettings { params, .. }| {
                params.threshold = params.detector.allowed_threshold(params.rule, threshold);
            }),
            Action::SetKernel(secs) => self.choose(|detection| detection.params.kernel_secs = KERNEL.clamp(secs)),
            Action::Tune(params) => self.choose(|detection| detection.params = params),
            Action::SetChannels(channels) => self.choose(|detection| detection.channels = channels),
            Action::LeaveOut(spans) => self.choose(|detection| detection.left_out = spans),
            Action::Choose(chosen) => self.choose(|detection| *detection = chosen),
            Action::UsePreset(preset) => {
                self.choose(|detection| detection.params = preset.params.clone());
                if let Some(document) =
                    self.document.as_mut().filter(|document| document.detection.params == preset.params)
                {
                    document.take_preset(preset);
                }
            }
            Action::SavePreset(name) => {
                let params = self
                    .document
                    .as_ref()
                    .map_or_else(DetectorParams::default, |document| document.detection.params.clone());
                self.dialog = None;
                self.change_presets(move |store| store.save(&name, &params).map(|_| Some(name)));
            }
            Action::DeletePreset(name) => {
                self.dialog = None;
                self.change_presets(move |store| store.delete(&name).map(|()| None));
            }
            Action::ChoosePreset => self.edit_with_workers(Document::start_choosing_preset),
            Action::MarkStrongest => self.mark_strongest(),
            Action::TakeTool(tool) => self.edit(|document| document.tool = tool),
            Action::Escape => self.edit(|document| {
                document.tool = None;
                document.review.selection.clear_others();
                document.sounds.selects_group = false;
            }),
            Action::ShowTab(tab) => self.tab = tab,
            Action::ShowPage(page) => {
                if self.player.arrangement().is_some() {
                    self.player.stop();
                }
                self.edit(|document| document.show_page(page));
            }
            Action::SetSongs(settings) => self.edit(|document| document.set_songs(*settings)),
            Action::ShowSongsPage(page) => self.edit(|document| document.songs.page = page),
            Action::LoadSetList(path) => self.load_set_list(path),
            Action::ExportSongs(format, folder) => self.export_songs(format, folder),
            Action::SetSounds(settings) => self.edit(|document| document.sounds.settings = settings),
            Action::SelectGroup(place) => self.select_group(place),
            Action::SelectMany(indices) => self.edit(|document| {
                document.review.select(indices.first().copied(), SelectMode::Only);
                document.review.choose(indices);
                document.sounds.selects_group = false;
            }),
            Action::Audition(span) => self.audition(span),
            Action::FindLike(place) => self.edit_with_workers(|document, ctx| document.find_like(ctx, place)),
            Action::EndSearch => self.edit(Document::end_search),
            Action::PlayArrangementFrom(secs) => self.play_arrangement(secs),
            Action::ShowStep(step) => self.edit(|document| document.study.step = step),
            Action::ShowLowThreshold(is_shown) => self.edit(|document| document.study.shows_low_threshold = is_shown),
            Action::Unpin => self.edit(|document| document.study.pinned = None),
            Action::LoadReference(path) => self.load_reference(path),
            Action::RemoveReference => self.edit(|document| document.set_reference(None)),
            Action::ForgetFit => self.edit(|document| document.study.forget_fit()),
            Action::Save(keepsake, folder) => self.export_keepsake(keepsake, folder),
            Action::Select(id, how) => self.select(how, |document| document.review.index_of(id)),
            Action::Judge(id, verdict) => self.mark(|document| {
                document
                    .rewrite(&Vec::from_iter(document.review.index_of(id)), |segment| Segment { verdict, ..segment });
            }),
            Action::Rewrite(new) => {
                self.dialog = None;
                self.mark(|document| {
                    // The analysis may have moved an automatic segment while its dialog was open.
                    let index = document.review.index_of(new.id).or_else(|| document.review.find(new.id, new.span));
                    index.into_iter().for_each(|index| document.reshape(index, new.clone()));
                });
            }
            Action::SetLabel(label) => {
                self.dialog = None;
                self.mark(|document| {
                    document.rewrite(&document.review.selection.indices(), |segment| segment.with_label(&label))
                });
            }
            Action::Draw(span, band_hz) => self.mark(|document| document.draw(span, band_hz)),
            Action::SetLabelKeys(keys) => {
                (self.dialog, self.preferences.label_keys) = (None, (*keys).clone());
                self.edit(|document| document.label_keys = *keys);
            }
            Action::Ask(query) => self.edit(|document| document.review.ask(query)),
            Action::ImportLabels(path) => self.import_once(path),
            Action::ImportLabelsAgain(path) => self.import_labels(Some(path)),
            Action::ShowLayer(layer) => self.show_layer(layer),
            Action::PlayFrom(secs) if self.mode() == Mode::Takes => {
                self.edit(|document| document.cursor_secs = Some(secs));
                self.play_arrangement(secs);
            }
            Action::Identify(request) => self.ask_of_identify(request),
            Action::Takes(request) => self.edit(|document| document.ask_of_takes(request)),
            Action::PlayFrom(secs) => {
                self.put_cursor(secs);
                self.play();
            }
            Action::GoTo(secs) => {
                self.dialog = None;
                self.player.stop();
                self.put_cursor(secs);
                self.edit(|document| document.viewport.reveal(Span::new(secs, secs + 1e-6)));
            }
            Action::ShowSpan(span) => self.move_view(|_| span),
            Action::ShowFrequencies(axis) => self.edit(|document| document.axis = axis),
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

    /// For changes to the marks. One made after the last save, while another recording opens, would be lost.
    pub(super) fn mark(&mut self, change: impl FnOnce(&mut Document)) {
        if self.jobs.opening.is_some() {
            return self.notices.say(Tone::Hint, "Another recording is being opened. Cancel that to go on here.");
        }
        self.edit(change);
    }

    /// A choice that this recording cannot take is refused with the reason.
    fn mark_strongest(&mut self) {
        let Some(document) = &self.document else { return };
        match threshold_for_strongest(&document.curve, &document.shown.params) {
            Some(threshold) => self.apply(Action::SetThreshold(threshold)),
            None => self.notices.say(Tone::Hint, "No threshold marks anything with these settings."),
        }
    }

    fn choose(&mut self, change: impl FnOnce(&mut DetectionSettings)) {
        let Some(document) = &mut self.document else { return };
        let mut detection = document.detection.clone();
        change(&mut detection);
        if detection.channels != document.detection.channels {
            self.player.replay_with(|request| request.channels = detection.channels.clone());
        }
        if let Err(error) = document.choose(detection) {
            self.notices.report(Tone::Hint, &[error]);
        }
    }

    pub(super) fn show_mode(&mut self, mode: Mode) {
        // A playhead in one view's time would lie on the wrong sound in the other's.
        if (self.mode() == Mode::Takes) != (mode == Mode::Takes) {
            self.player.stop();
        }
        let library = self
            .preferences
            .library
            .clone()
            .unwrap_or_else(|| self.services.first_library.to_string_lossy().into_owned());
        self.edit(|document| {
            if mode == Mode::Identify && document.identify.settings.library.is_empty() {
                document.identify.settings.library = library;
            }
            document.set_mode(mode);
        });
    }

    fn ask_of_identify(&mut self, mut request: identify::Request) {
        use identify::Request::{Add, NewLibrary, UseLibrary};
        if let UseLibrary(path) | NewLibrary(path) = &mut request {
            *path = std::path::absolute(&*path).unwrap_or(path.clone());
            self.preferences.library = Some(path.to_string_lossy().into_owned());
        }
        self.dialog.take_if(|_| matches!(request, UseLibrary(_) | NewLibrary(_) | Add(_)));
        self.show_mode(Mode::Identify);
        self.edit_with_workers(|document, ctx| document.ask_of_identify(request, ctx));
    }

    /// Imported labels and references lie beside the detected segments, not beside the songs.
    pub(super) fn show_events(&mut self) {
        if self.document.as_ref().is_some_and(|document| !matches!(document.mode, Mode::Events | Mode::Sounds)) {
            self.show_mode(Mode::Events);
        }
    }

    pub(super) fn show_layer(&mut self, layer: usize) {
        self.edit(|document| {
            if layer != document.review.layer_index() {
                document.end_search();
                document.review.go_to(EditLocation { layer, segment: None }, &document.detections);
            }
        });
    }

    fn put_cursor(&mut self, secs: f64) {
        self.edit(|document| {
            let is_within_selected = document.review.selected().is_some_and(|segment| segment.span.contains(secs));
            let index =
                if is_within_selected { document.review.selection.current } else { document.review.index_at(secs) };
            document.review.select(index, SelectMode::Only);
            (document.cursor_secs, document.sounds.selects_group) = (Some(secs), false);
        });
    }
}
