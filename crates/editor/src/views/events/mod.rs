//! Events: the detector's segments and its two sliders, with tabs to learn from them and to compare them.

mod commands;
mod compare_tab;
mod comparison_lane;
mod comparisons;
mod controls;
mod curve_lane;
mod export;
mod finds_lane;
mod fitting;
mod lanes;
mod learn_tab;
mod learning;
mod more_tab;
mod panel;
mod search_panel;
mod step_lane;
#[cfg(test)]
mod tests;
mod threshold_line;

use std::path::PathBuf;
use std::sync::Arc;

use commands::*;
use comparisons::Comparisons;
use earmark_core::analysis::ReadProblems;
use earmark_core::labels::LabelFiles;
use earmark_core::project::{Project, ProjectSettings, Verdict};
use egui::Ui;
use fitting::{FitTarget, Fitting};
use learning::Learning;
use panel::Tab;

use super::view::{Availability, View, ViewClass, ViewContext};
use crate::action::{Action, Actions, Tool};
use crate::commands::{Command, Scope};
use crate::dialogs::SavePresetDialog;
use crate::session::Screen;

pub const CLASS: ViewClass = ViewClass {
    name: "events",
    show: SHOW,
    scope: Scope::Detector,
    is_under_more: false,
    next_step: None,
    commands: commands::ALL,
    mouse_help: &[("Move the threshold line", "Drag")],
    open: |_| Box::<Events>::default(),
};

#[derive(Default)]
struct Events {
    tab: Tab,
    learning: Learning,
    comparisons: Comparisons,
    fitting: Fitting,
}

impl Events {
    /// Gives false for a shared command, which the shared code then carries out.
    fn run(&mut self, command: Command, cx: &mut ViewContext) -> bool {
        if matches!(command, DRAG_BAND | DRAG_LEFT_OUT | PIN | FIT_TO_VERDICTS | FIT_TO_REFERENCE) {
            if !cx.is_on_show {
                return cx.show_and_repeat(SHOW, &command.into());
            }
            cx.session.review_mut().show_layer(0);
        }
        match command {
            DRAG_BAND => cx.session.timeline_mut().toggle_tool(Tool::Band),
            DRAG_LEFT_OUT => cx.session.timeline_mut().toggle_tool(Tool::LeaveOut),
            LOWER_THRESHOLD | RAISE_THRESHOLD => {
                cx.actions.extend(controls::step_threshold(&cx.screen(), command == RAISE_THRESHOLD))
            }
            SAVE_PRESET => cx.open_dialog(SavePresetDialog::default()),
            PIN => {
                self.tab = Tab::Compare;
                self.comparisons.pin(cx.session);
            }
            LOAD_REFERENCE => cx.actions.push(Action::Pick(&PICK_REFERENCE)),
            FIT_TO_VERDICTS | FIT_TO_REFERENCE => {
                self.tab = Tab::Compare;
                let target = if command == FIT_TO_VERDICTS { FitTarget::Verdicts } else { FitTarget::Reference };
                self.fitting.start(target, &cx.screen());
            }
            EXPORT_FIGURE => cx.open_dialog(export::figure_dialog(&cx.export_folder())),
            EXPORT_CURVE => cx.open_dialog(export::curve_dialog(&cx.export_folder())),
            EXPORT_LEARNT => cx.open_dialog(export::learnt_dialog(&cx.export_folder())),
            Command::Filter => {
                self.tab = Tab::List;
                return false;
            }
            _ => return false,
        }
        true
    }

    fn carry_out(&mut self, action: EventsAction, cx: &mut ViewContext) {
        match action {
            EventsAction::ShowTab(tab) => self.tab = tab,
            EventsAction::ShowStep(step) => self.learning.chosen_step = step,
            EventsAction::ResizeStep(pixels) => self.learning.step_pixels = pixels,
            EventsAction::ShowLowThreshold(is_shown) => self.learning.shows_low_threshold = is_shown,
            EventsAction::Unpin => self.comparisons.unpin(),
            EventsAction::LoadReference(path) => load_reference(path, cx),
            EventsAction::SetReference(path, labels) => {
                self.comparisons.set_reference(Some((path, labels)), cx.session);
                self.fitting.forget();
                self.tab = Tab::Compare;
                cx.actions.push(Action::ShowLayer(0));
            }
            EventsAction::RemoveReference => {
                self.comparisons.set_reference(None, cx.session);
                self.fitting.forget();
            }
            EventsAction::ForgetFit => self.fitting.forget(),
            EventsAction::ExportFigure(folder) => {
                // The segments may have been cut again while another view was on show.
                self.comparisons.update(cx.session);
                export::write_figure(folder, &self.learning, &self.comparisons, cx);
            }
            EventsAction::ExportCurve(folder) => export::write_curve(folder, cx),
            EventsAction::ExportLearnt(folder) => export::write_learnt(folder, cx),
        }
    }
}

fn load_reference(path: PathBuf, cx: &mut ViewContext) {
    let recording = Arc::clone(cx.session.recording());
    cx.files.import(move |worker| {
        let (labels, warnings) =
            LabelFiles::read(std::slice::from_ref(&path), &Default::default(), worker.progress())?.on(&recording)?;
        worker.report(ReadProblems { warnings, ..ReadProblems::default() });
        Ok(EventsAction::SetReference(path, labels.unrejected()).into())
    });
}

impl View for Events {
    fn side_panel(&self, ui: &mut Ui, screen: &Screen, actions: &mut Actions) {
        panel::show(ui, self, screen, actions);
    }

    fn main_area(&self, ui: &mut Ui, screen: &Screen, actions: &mut Actions) {
        lanes::show(ui, &self.learning, &self.comparisons, screen, actions);
    }

    fn apply(&mut self, action: &Action, cx: &mut ViewContext) -> bool {
        match action {
            Action::Command(command) => return self.run(*command, cx),
            Action::OpenTextFile(path) if self.tab == Tab::Compare => load_reference(path.clone(), cx),
            _ if let Some(action) = action.as_view_action() => self.carry_out(action, cx),
            _ => return false,
        }
        true
    }

    fn update(&mut self, cx: &mut ViewContext) {
        self.comparisons.update(cx.session);
        self.fitting.update(cx.ctx, &cx.screen(), &self.comparisons);
        self.learning.update(cx.ctx, &cx.screen(), self.tab == Tab::Learn);
    }

    /// The session holds its settings.
    fn save(&self, _: &mut Project) {}

    fn restore(&mut self, _: &ProjectSettings) {}

    fn on_hide(&mut self, _: &mut ViewContext) {
        self.learning.free_results();
    }

    fn availability(&self, command: Command, screen: &Screen) -> Option<Availability> {
        let can_fit = |target: FitTarget| Availability::when(target.can_be_fitted(screen, &self.comparisons));
        Some(match command {
            EXPORT_FIGURE | EXPORT_CURVE | PIN => {
                Availability::when_or_say(screen.detector.is_complete(), "The analysis must finish first.")
            }
            EXPORT_LEARNT => Availability::when_or_say(
                screen.review.stats().count(Some(Verdict::Kept)) > 0,
                "Keep a segment first, as an example to learn from.",
            ),
            FIT_TO_VERDICTS => can_fit(FitTarget::Verdicts),
            FIT_TO_REFERENCE => can_fit(FitTarget::Reference),
            _ => return None,
        })
    }

    #[cfg(any(test, feature = "bench"))]
    fn is_busy(&self) -> bool {
        self.fitting.share_done().is_some() || self.learning.is_busy()
    }
}
