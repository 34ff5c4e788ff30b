//! Takes: several recordings of one event, lined up and ranked. Its timeline is in the time of the group on show.

mod commands;
mod export;
mod lanes;
mod panel;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use commands::*;
use earmark_core::base::text;
use earmark_core::mixing::Arrangement;
use earmark_core::project::{Layer, MarkedSegments, Project, ProjectSettings, TakesSettings};
use earmark_core::recording::Recording;
use earmark_core::takes::{
    self, Alignment, Corrections, MatchingMethod, PairMatches, Preference, Take, TakeGroup, TakeSource,
};
use egui::Ui;

use super::view::{Availability, View, ViewClass, ViewContext, ViewSetup};
use crate::action::{Action, Actions};
use crate::commands::{Command, Scope};
use crate::notices::Tone;
use crate::review::{Detected, Review};
use crate::session::Screen;
use crate::tasks::{Derived, Work, Worker};
use crate::timeline::Timeline;

pub const CLASS: ViewClass = ViewClass {
    name: "takes",
    show: SHOW,
    scope: Scope::Everywhere,
    is_under_more: true,
    next_step: None,
    commands: commands::ALL,
    mouse_help: &[],
    open: |setup| Box::new(Takes::new(setup)),
};

/// A nudge is the power of ten nearest to this share of the visible time, within the two limits.
const NUDGE_SHARE_OF_VIEW: f64 = 0.002;
const SMALLEST_NUDGE_SECS: f64 = 0.001;
const LARGEST_NUDGE_SECS: f64 = 0.1;
/// A group whose length changes by less than this has only been nudged, and keeps its zoom and cursor.
const SAME_GROUP_SECS: f64 = 0.2;

struct Takes {
    recording: Arc<Recording>,
    settings: TakesSettings,
    /// It has no segments, and holds the history of the settings.
    review: Review,
    matches: Derived<MatchingMethod, Arc<PairMatches>>,
    alignment: Derived<(MatchingMethod, Corrections), Arc<Alignment>>,
    /// Where the selected take lies, which outlasts a change of the groups.
    selected_source: Option<TakeSource>,
    hearing: Hearing,
    /// What `hearing` sounds like for the group on show.
    arrangement: Option<Arc<Arrangement>>,
    /// The group's best-of mix, which has a lane whatever is heard.
    mix: Option<Arc<Arrangement>>,
    timeline: Timeline,
}

/// The group on show, and the selected take in it.
#[derive(Clone, Copy)]
struct Selected<'a> {
    group: &'a TakeGroup,
    group_index: usize,
    take_index: usize,
}

impl<'a> Selected<'a> {
    fn take(self) -> &'a Take {
        &self.group.takes[self.take_index]
    }
}

impl Takes {
    fn new(setup: &ViewSetup) -> Self {
        Self {
            recording: Arc::clone(setup.recording),
            settings: setup.project.settings.takes.clone(),
            review: Review::new(setup.ctx, &Detected, MarkedSegments::new(setup.recording, vec![Layer::default()])),
            matches: Derived::new("takes"),
            alignment: Derived::new("alignment"),
            selected_source: None,
            hearing: Hearing::default(),
            arrangement: None,
            mix: None,
            timeline: Timeline::new(setup.recording.span(), setup.recording.top_hz()),
        }
    }

    fn groups(&self) -> &[TakeGroup] {
        self.alignment.result().map_or(&[], |alignment| &alignment.groups)
    }

    /// The first take of the first group, unless another has been selected. `None` while there are no groups.
    fn selected(&self) -> Option<Selected<'_>> {
        let find = |is_wanted: fn(TakeSource, TakeSource) -> bool| {
            let wanted = self.selected_source?;
            self.groups().iter().enumerate().find_map(|(group_index, group)| {
                let take_index = group.takes.iter().position(|take| is_wanted(take.source, wanted))?;
                Some(Selected { group, group_index, take_index })
            })
        };
        // Only one method splits a paused file.
        let found =
            find(|source, wanted| source == wanted).or_else(|| find(|source, wanted| source.file == wanted.file));
        found.or_else(|| Some(Selected { group: self.groups().first()?, group_index: 0, take_index: 0 }))
    }

    /// Does nothing if there is no such take.
    fn select_take(&mut self, group_index: Option<usize>, take_index: Option<usize>) {
        let take = group_index.zip(take_index).and_then(|(group, take)| self.groups().get(group)?.takes.get(take));
        if let Some(source) = take.map(|take| take.source) {
            self.select_source(source);
        }
    }

    fn select_source(&mut self, source: TakeSource) {
        self.selected_source = Some(source);
        self.hear(if self.hearing == Hearing::Mix { Hearing::Take } else { self.hearing });
    }

    fn hear(&mut self, hearing: Hearing) {
        self.hearing = hearing;
        self.arrange();
    }

    /// Makes what is to be heard, and fits the timeline to the group.
    fn arrange(&mut self) {
        let Some(selected @ Selected { group, take_index, .. }) = self.selected() else {
            self.arrangement = None;
            self.mix = None;
            return;
        };
        let mix = Arc::new(takes::best_of(&self.recording, group));
        let best_other = usize::from(take_index == 0);
        let arrangement = match self.hearing {
            Hearing::Take => Arc::new(takes::solo(&self.recording, group, take_index)),
            Hearing::EachEar => Arc::new(takes::side_by_side(&self.recording, group, [take_index, best_other])),
            Hearing::Mix => Arc::clone(&mix),
        };
        let mut timeline = Timeline::new(group.span(), self.recording.top_hz());
        if (self.timeline.viewport().whole().end_secs - group.span().end_secs).abs() < SAME_GROUP_SECS {
            timeline.show(self.timeline.viewport().span());
            timeline.set_cursor(self.timeline.cursor_secs());
        }
        self.selected_source = Some(selected.take().source);
        self.timeline = timeline;
        self.arrangement = Some(arrangement);
        self.mix = Some(mix);
    }

    /// Plays from the cursor, or else from where there is something to hear.
    fn play(&self) -> Action {
        let first_secs =
            self.arrangement.as_ref().and_then(|heard| heard.parts.first()).map_or(0.0, |part| part.at_secs);
        let view = self.timeline.viewport().span();
        Action::PlayArrangementFrom(self.timeline.cursor_secs().unwrap_or(first_secs.max(view.start_secs)))
    }

    /// Moves the selected take earlier for a negative `direction`, and later for a positive.
    fn nudge(&mut self, direction: f64) {
        let Some(file) = self.selected().map(|selected| selected.take().source.file) else { return };
        let share_secs = NUDGE_SHARE_OF_VIEW * self.timeline.viewport().span().length_secs();
        let secs = 10f64.powf(share_secs.log10().round()).clamp(SMALLEST_NUDGE_SECS, LARGEST_NUDGE_SECS);
        self.settings.corrections.nudge(self.recording.name_of_file(file), direction * secs);
    }

    /// Ranks the selected take first in the stretch at the playhead, or else at the cursor.
    fn make_best(&mut self, cx: &mut ViewContext) {
        let Some(selected) = self.selected() else { return };
        let take = selected.take();
        let Some(secs) =
            cx.playback.playhead_secs.or(self.timeline.cursor_secs()).filter(|&secs| take.span.contains(secs))
        else {
            return cx
                .notices
                .say(Tone::Hint, "Click the take in the stretch where it should be the best, then press K.");
        };
        if let Some(stretch) =
            selected.group.stretch_at(secs).filter(|stretch| take.span.contains(stretch.span.middle_secs()))
        {
            let [start, end] = [stretch.span.start_secs, stretch.span.end_secs].map(|secs| take.clock.take_secs(secs));
            let take = self.recording.name_of_file(take.source.file);
            self.settings.corrections.preferences.push(Preference { take, start, end });
        }
    }

    /// Gives false for a shared command that does the same here as elsewhere.
    fn run(&mut self, command: Command, cx: &mut ViewContext) -> bool {
        let is_playing = cx.playback.playhead_secs.is_some();
        let (group, take) = self.selected().map_or((0, 0), |selected| (selected.group_index, selected.take_index));
        let hearing = self.hearing;
        let toggled = |wanted: Hearing| if hearing == wanted { Hearing::Take } else { wanted };
        match command {
            Command::Export => {
                cx.open_dialog(export::dialog(self.groups().len(), cx.preferences.takes, &cx.export_folder()))
            }
            Command::PlayOrStop if !is_playing => cx.actions.push(self.play()),
            NUDGE_EARLIER => self.nudge(-1.0),
            NUDGE_LATER => self.nudge(1.0),
            MAKE_BEST => self.make_best(cx),
            NEXT_GROUP | PREVIOUS_GROUP => {
                self.select_take(if command == NEXT_GROUP { Some(group + 1) } else { group.checked_sub(1) }, Some(0));
                cx.actions.push(Action::Stop);
            }
            _ => {
                match command {
                    NEXT_TAKE => self.select_take(Some(group), Some(take + 1)),
                    PREVIOUS_TAKE => self.select_take(Some(group), take.checked_sub(1)),
                    EACH_EAR => self.hear(toggled(Hearing::EachEar)),
                    PLAY_MIX => self.hear(toggled(Hearing::Mix)),
                    _ if let Some(take) = take_of_number_key(command) => self.select_take(Some(group), Some(take)),
                    _ => return false,
                }
                // These change what is heard. Sound that is playing follows by itself, from the same place.
                cx.actions.extend((!is_playing).then(|| self.play()));
            }
        }
        true
    }

    fn carry_out(&mut self, action: TakesAction, cx: &mut ViewContext) {
        match action {
            TakesAction::UseMethod(method) => self.settings.method = method,
            TakesAction::Select(source) => self.select_source(source),
            TakesAction::Hear(hearing) => self.hear(hearing),
            TakesAction::RejectMatch(files) => {
                self.settings.corrections.rejected.push(files.map(|file| self.recording.name_of_file(file)))
            }
            TakesAction::RestoreMatches => self.settings.corrections.rejected.clear(),
            TakesAction::Export(folder, options) => match self.alignment.result().zip(self.selected()) {
                Some((alignment, selected)) => export::write(folder, alignment, selected.group_index, options, cx),
                None => cx.say_export_is_not_ready(),
            },
        }
    }
}

impl View for Takes {
    fn side_panel(&self, ui: &mut Ui, _: &Screen, actions: &mut Actions) {
        panel::show(ui, self, actions);
    }

    fn main_area(&self, ui: &mut Ui, screen: &Screen, actions: &mut Actions) {
        lanes::show(ui, self, screen, actions);
    }

    fn apply(&mut self, action: &Action, cx: &mut ViewContext) -> bool {
        match *action {
            Action::Command(command) => return self.run(command, cx),
            Action::PlayFrom(secs) => {
                self.timeline.set_cursor(Some(secs));
                cx.actions.push(Action::PlayArrangementFrom(secs));
            }
            Action::Drop(ref paths) if self.selected().is_some() => cx.actions.push(Action::AddFiles(paths.clone())),
            _ if let Some(action) = action.as_view_action() => self.carry_out(action, cx),
            _ => return false,
        }
        true
    }

    fn update(&mut self, cx: &mut ViewContext) {
        if self.recording.files().len() < 2 {
            return;
        }
        let analysis = Arc::clone(cx.session.detector().analysis());
        let method = self.settings.method;
        let find_matches = move |worker: &Worker| {
            Ok(Arc::new(worker.report_and_keep(PairMatches::of(&analysis, method, worker.progress())?)))
        };
        self.matches.update(cx.ctx, method, || find_matches);
        let has_changed = match self.matches.result().cloned() {
            Some(matches) => {
                let corrections = self.settings.corrections.clone();
                let input = (matches.method, corrections.clone());
                self.alignment
                    .update(cx.ctx, input, || move |_: &Worker| Ok(Arc::new(Alignment::of(&matches, &corrections))))
            }
            None => {
                self.alignment.reset();
                self.arrangement.is_some()
            }
        };
        if has_changed {
            self.arrange();
            cx.ctx.request_repaint();
        }
    }

    fn save(&self, project: &mut Project) {
        project.settings.takes = self.settings.clone();
    }

    fn restore(&mut self, settings: &ProjectSettings) {
        self.settings = settings.takes.clone();
    }

    fn follow_files(&mut self, earlier: &Recording) {
        self.settings.corrections.follow_names(earlier, &self.recording);
    }

    fn review(&self) -> Option<&Review> {
        Some(&self.review)
    }

    fn review_mut(&mut self) -> Option<&mut Review> {
        Some(&mut self.review)
    }

    fn timeline(&self) -> Option<&Timeline> {
        Some(&self.timeline)
    }

    fn timeline_mut(&mut self) -> Option<&mut Timeline> {
        Some(&mut self.timeline)
    }

    fn availability(&self, command: Command, _: &Screen) -> Option<Availability> {
        matches!(command, Command::Export | Command::PlayOrStop | Command::OfView(_))
            .then(|| Availability::when(self.selected().is_some()))
    }

    fn export_label(&self) -> Option<&'static str> {
        Some("Export takes…")
    }

    fn tally(&self, _: &Screen) -> Option<String> {
        let text = |found: &Arc<Alignment>| {
            format!("{}, {} unmatched", text::count(found.groups.len(), "group"), found.unmatched.len())
        };
        Some(self.alignment.result().map(text).unwrap_or_default())
    }

    fn arrangement(&self) -> Option<&Arc<Arrangement>> {
        self.arrangement.as_ref()
    }

    fn work(&self) -> Option<Work> {
        Work::first_running([("Matching", self.matches.share_done().or(self.alignment.share_done()))])
    }

    fn stop(&mut self) {
        self.matches.stop();
        self.alignment.stop();
    }

    fn is_stopped(&self) -> bool {
        self.matches.halt().or(self.alignment.halt()).is_some()
    }

    fn resume(&mut self) {
        self.matches.resume();
        self.alignment.resume();
    }

    #[cfg(test)]
    fn results_text(&self) -> Vec<String> {
        self.groups()
            .iter()
            .flat_map(|group| &group.takes)
            .map(|take| format!("{} {:.4?}", take.index, take.span))
            .collect()
    }
}
