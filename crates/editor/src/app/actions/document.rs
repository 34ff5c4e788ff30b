//! The actions on the open recording.

use earmark_core::base::{Region, Span};
use earmark_core::detect::{KERNEL, threshold_for_strongest};
use earmark_core::project::DetectionSettings;
use earmark_core::project::saving::OpenRequest;

use super::target::Target;
use super::{correcting, exporting, finding, importing, naming, pointing, reviewing, validating};
use crate::action::{Action, CloseIntent};
use crate::app::file_history::FileChangeCause;
use crate::app::listening::{Listening, PlayOptions};
use crate::dialogs::ColumnsDialog;
use crate::notices::Tone;

pub fn carry_out(action: Action, target: &mut Target) {
    let Target { document, shell, .. } = target;
    match action {
        Action::SaveProjectAs(path) => document.autosave_mut().move_to(path),
        Action::Reopen(request) => {
            let continues = Some(document.autosave_mut().require_save());
            target.next.push(Action::Close(CloseIntent::Open(OpenRequest { continues, ..*request })));
        }
        Action::Resume if document.view().is_stopped() => document.view_mut().resume(),
        Action::Resume if document.session().measuring().is_stopped() => {
            document.session_mut().measuring_mut().resume()
        }
        Action::Resume => document.session_mut().detector_mut().resume(&shell.ctx),

        Action::AddFiles(paths) => correcting::change_files(target, paths, Vec::new(), FileChangeCause::NewEdit),
        Action::RemoveFile(file) => {
            let tracks =
                document.session().recording().files()[file].on_disk().iter().map(|track| track.path.clone()).collect();
            correcting::change_files(target, Vec::new(), vec![tracks], FileChangeCause::NewEdit);
        }
        Action::RightClick(clicked, at) => pointing::right_click(target, clicked, at),
        Action::Visit(span, from_secs) => pointing::visit(target, span, from_secs),
        Action::SetOverrides(overrides) => correcting::set_overrides(target, overrides),
        Action::UseCorrected(analysis) => document.use_corrected(analysis, shell, target.next),

        Action::SetThreshold(threshold) => change_detection(target, |DetectionSettings { params, .. }| {
            params.threshold = params.detector.allowed_threshold(params.rule, threshold);
        }),
        Action::SetKernel(secs) => {
            change_detection(target, |settings| settings.params.kernel_secs = KERNEL.clamp(secs))
        }
        Action::SetParams(params) => change_detection(target, |settings| settings.params = params),
        Action::SetChannels(channels) => change_detection(target, |settings| settings.channels = channels),
        Action::LeaveOut(spans) => change_detection(target, |settings| settings.left_out = spans),
        Action::SetDetection(new) => change_detection(target, |settings| *settings = new),
        Action::UsePreset(preset) => {
            if let Err(error) = document.session_mut().use_preset(preset) {
                shell.notices.report(Tone::Hint, &[error]);
            }
        }
        Action::SetRowSettings(rows) => document.review_mut().set_sliders_of_layer(rows),
        Action::SetPrecision(precision) => document.review_mut().set_wanted_precision(precision),
        Action::ChoosePreset => document.session_mut().detector_mut().start_choosing_preset(&shell.ctx),
        Action::SavePreset(name) => shell.presets.save(name, document.session().detector().settings().params.clone()),
        Action::MarkStrongest => {
            let detector = document.session().detector();
            match threshold_for_strongest(detector.curve(), &detector.shown().params) {
                Some(threshold) => target.next.push(Action::SetThreshold(threshold)),
                None => target.hint("No threshold marks anything with these settings."),
            }
        }

        Action::Select(id, mode) => reviewing::select(target, mode, |editor| editor.review().index_of(id)),
        Action::SelectMany(indices) => document.review_mut().select_many(&indices),
        Action::SelectTime(region) => document.editor().select_time(region),
        Action::Escape => {
            document.timeline_mut().set_time_selection(None);
            document.timeline_mut().tool = None;
            document.review_mut().select_only_current();
        }
        Action::Judge(id, verdict) => target.edit(|editor| {
            let indices = Vec::from_iter(editor.review().index_of(id));
            let columns = editor.review().layer().columns.clone();
            editor.rewrite(&indices, |segment| segment.judged(verdict, &columns));
        }),
        Action::JudgeSelected(verdict, label) => {
            target.edit(|editor| reviewing::judge(editor, verdict, label.as_deref()))
        }
        Action::JudgeAndGoOn(verdict, label) => reviewing::judge_and_go_on(target, verdict, label.as_deref()),
        Action::NameAndGoOn(name) => reviewing::name_and_go_on(target, &name),
        Action::ReachEndOfList => reviewing::reach_end_of_list(target),
        Action::ReplaceSegment(new) => reviewing::edit_selected(target, |editor| {
            // The analysis may have moved an automatic segment while its dialog was open.
            if let Some(index) = editor.review().index_of(new.id).or_else(|| editor.review().find((new.id, new.span))) {
                editor.reshape(index, new);
            }
        }),
        Action::LabelSelected(label) => {
            if !reviewing::add_time_selection(target, |segment| segment.with_label(&label)) {
                reviewing::edit_selected(target, |editor| {
                    editor.rewrite_selected(|segment| segment.with_label(&label))
                });
            }
        }
        Action::AddSegment(span, band_hz) => target.edit(|editor| editor.add(Region { span, band_hz }.into())),
        Action::SetLabelKeys(keys) => {
            shell.preferences.label_keys = (*keys).clone();
            document.session_mut().label_keys = *keys;
        }
        Action::SetQuery(query) => document.review_mut().set_query(query),
        Action::ShowLayer(layer) => {
            importing::show_detector_segments(target);
            target.document.review_mut().show_layer(layer);
        }

        Action::OpenTextFile(path) => importing::import_once(target, vec![path]),
        Action::ImportLabels(paths) => importing::import_once(target, paths),
        Action::ImportLabelsAgain(import) => importing::import(target, import, Vec::new()),
        Action::FinishImport(import, outcome) => importing::finish_import(target, import, *outcome),
        Action::ChooseColumns(import, columns) => shell.open_dialog(ColumnsDialog::new(import, columns)),
        Action::AddLayer(name, labels) => drop(importing::add_layer(target, &name, *labels, None)),
        Action::AcceptForGroup(label) => naming::accept_proposals(target, |_, _| label.clone()),
        Action::ReadColleague(path) => validating::read_colleague(target, path),
        Action::AddColleaguesVerdicts(verdicts) => validating::add_colleagues_verdicts(target, *verdicts),
        Action::FindWithLearnt(path) => finding::find_with_learnt(target, path),
        Action::FindWords(search) => naming::find_words(target, search),
        Action::AddFoundRows(found) => naming::add_found_rows(target, found),
        Action::ExportClips(source, options, folder) => exporting::write_clips(target, source, options, folder),
        Action::ExportAmbience { within, length_secs, folder } => {
            exporting::write_ambience(target, within, length_secs, folder)
        }
        Action::ExportActivity(folder) => exporting::write_activity(target, folder),
        Action::ExportLabels { indices, format, has_measurements, folder } => {
            exporting::write_labels(target, indices, format, has_measurements, folder)
        }
        Action::ExportThresholds { has_measurements, folder } => {
            validating::write_thresholds(target, has_measurements, folder)
        }

        Action::TakeTool(tool) => document.timeline_mut().tool = tool,
        Action::GoTo(secs) => {
            shell.listening.stop();
            document.editor().put_cursor(secs);
            document.timeline_mut().reveal(Span::new(secs, secs + 1e-6));
        }
        Action::ShowSpan(span) => {
            shell.listening.stop_following_playhead();
            document.timeline_mut().show(span);
        }
        Action::HideNextSteps => document.offers_next_steps = false,
        Action::ShowPage(page) => document.timeline_mut().show_page(page),
        Action::SetActivityRows(rows) => document.review_mut().set_activity_rows(rows),
        Action::ShowFrequencies(axis) => document.session_mut().spectrograms_mut().set_axis(axis),
        Action::SetSheetColumns(columns) => document.timeline_mut().set_sheet_columns(columns),
        Action::SetStyle(style) => {
            shell.preferences.style = style;
            document.session_mut().spectrograms_mut().set_scale(style.scale);
        }

        Action::Play => target.listen(Listening::play),
        Action::PlayFrom(secs) => {
            document.editor().put_cursor(secs);
            target.listen(Listening::play);
        }
        Action::PointAtFrequency(hz) => document.timeline_mut().set_cursor_hz(hz),
        Action::PlaySpan(span) => target.listen(|listening, screen, view| listening.play_span(span, screen, view)),
        Action::PlayArrangementFrom(secs) => {
            target.listen(|listening, screen, view| listening.play_arrangement(secs, screen, view))
        }
        Action::SetIsolation(wanted, reduction_db) => {
            change_play_options(target, |options| *options = PlayOptions { wanted, reduction_db, ..*options })
        }
        Action::Replay => change_play_options(target, |_| {}),
        Action::SetSpeed(speed) => change_play_options(target, |options| options.speed = speed),

        _ => log::error!("nothing carries out {action:?}"),
    }
}

/// Settings that this recording cannot take are refused with the reason.
fn change_detection(Target { document, shell, .. }: &mut Target, change: impl FnOnce(&mut DetectionSettings)) {
    let mut settings = document.session().detector().settings().clone();
    change(&mut settings);
    if settings.channels != document.session().detector().settings().channels {
        shell.listening.replay_with_channels(&settings.channels);
    }
    if let Err(error) = document.session_mut().set_detection(settings) {
        shell.notices.report(Tone::Hint, &[error]);
    }
}

/// Whatever is playing goes on in the new way.
pub fn change_play_options(target: &mut Target, change: impl FnOnce(&mut PlayOptions)) {
    let mut options = target.shell.listening.options();
    change(&mut options);
    target.listen(|listening, screen, view| listening.replay_with(options, screen, view));
}
