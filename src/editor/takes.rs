//! The Takes view's state. While it is on show, the document's viewport and cursor are in the group's time.

use std::sync::Arc;

use super::document::Document;
use super::notice::Notices;
use super::viewport::Viewport;
use super::workers::{Inquiry, Latest};
use crate::audio::Arrangement;
use crate::base::Progress;
use crate::project::{Mode, TakesSettings};
use crate::takes::{self, Alignment, Corrections, MatchingMethod, Nudge, PairMatches, Preference, TakeGroup};

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Hearing {
    #[default]
    Take,
    /// The selected take on the left, and the best of the others on the right.
    EachEar,
    Mix,
}

#[derive(Clone, Debug)]
pub enum Request {
    UseMethod(MatchingMethod),
    /// By its file. Its group comes on show.
    Select(usize),
    Hear(Hearing),
    Reject([usize; 2]),
    RestoreMatches,
    Nudge(f64),
    /// The selected take, in the stretch at this time.
    Prefer(f64),
    Undo,
    Redo,
}

#[derive(Default)]
pub struct Takes {
    pub settings: TakesSettings,
    pub undone_by: Vec<Corrections>,
    pub redone_by: Vec<Corrections>,
    pub survey: Inquiry<MatchingMethod, Arc<PairMatches>>,
    sortings: Latest<(MatchingMethod, Corrections), Arc<Alignment>>,
    pub alignment: Option<Arc<Alignment>>,
    /// A file, which outlasts a change of the groups.
    selected: Option<usize>,
    pub hearing: Hearing,
    pub arrangement: Option<Arc<Arrangement>>,
    pub mix: Option<Arc<Arrangement>>,
    /// The viewport of the other views, and whether they show the clock.
    pub timeline_before: Option<(Viewport, bool)>,
    /// Of the group that the viewport was made for.
    shown_secs: f64,
}

impl Takes {
    pub fn new(settings: TakesSettings) -> Self {
        Self { settings, ..Self::default() }
    }

    pub fn share_done(&self) -> Option<f32> {
        self.survey.share_done().or(self.sortings.share_done())
    }

    /// The places of the group on show and of the selected take in it.
    pub fn place(&self) -> Option<(usize, usize)> {
        let events = &self.alignment.as_ref()?.groups;
        let find = |(number, event): (usize, &TakeGroup)| {
            Some((number, event.takes.iter().position(|take| Some(take.file) == self.selected)?))
        };
        events.iter().enumerate().find_map(find).or((!events.is_empty()).then_some((0, 0)))
    }

    /// The group on show, and the selected take's place in it.
    pub fn event(&self) -> Option<(&TakeGroup, usize)> {
        let (number, member) = self.place()?;
        Some((&self.alignment.as_ref()?.groups[number], member))
    }

    fn correct(&mut self, change: impl FnOnce(&mut Corrections)) {
        self.undone_by.push(self.settings.corrections.clone());
        self.redone_by.clear();
        change(&mut self.settings.corrections);
    }
}

impl Document {
    /// After the mode has changed.
    pub(super) fn swap_timeline(&mut self) {
        if let Some(before) = self.takes.timeline_before.take() {
            ((self.viewport, self.shows_clock), self.cursor_secs) = (before, None);
        }
        if self.mode == Mode::Takes {
            self.takes.timeline_before = Some((self.viewport, std::mem::take(&mut self.shows_clock)));
            self.takes.shown_secs = 0.0;
            self.arrange_takes();
        }
    }

    pub(super) fn keep_up_takes(&mut self, ctx: &egui::Context, notices: &mut Notices) {
        if self.recording().files().len() < 2 {
            return;
        }
        let (method, takes) = (self.takes.settings.method, &mut self.takes);
        let analysis = Arc::clone(&self.analysis);
        let work = move |progress: &Progress| {
            PairMatches::of(&analysis, method, progress).map(|(survey, problems)| (Arc::new(survey), problems))
        };
        takes.survey.ask(("takes", method), ctx, notices, || work);
        let Some(survey) = takes.survey.answer().cloned() else {
            if takes.alignment.take().is_some() {
                self.arrange_takes();
            }
            return;
        };
        let (question, corrections) =
            ((survey.method, takes.settings.corrections.clone()), takes.settings.corrections.clone());
        if let Some((_, alignment)) =
            takes.sortings.ask(ctx, question, || move |_: &Progress| Ok(Arc::new(Alignment::of(&survey, &corrections))))
            && !takes.alignment.as_ref().is_some_and(|old| Arc::ptr_eq(old, alignment))
        {
            takes.alignment = Some(Arc::clone(alignment));
            self.arrange_takes();
            ctx.request_repaint();
        }
    }

    pub fn ask_of_takes(&mut self, request: Request) {
        let (recording, takes) = (Arc::clone(self.recording()), &mut self.takes);
        let selected = takes.event().map(|(event, member)| (event.takes[member].clone(), event.clone()));
        match (request, selected) {
            (Request::UseMethod(method), _) => takes.settings.method = method,
            (Request::Select(file), _) => {
                (takes.selected, takes.hearing) =
                    (Some(file), if takes.hearing == Hearing::Mix { Hearing::Take } else { takes.hearing });
                self.arrange_takes();
            }
            (Request::Hear(hearing), _) => {
                takes.hearing = hearing;
                self.arrange_takes();
            }
            (Request::Reject(files), _) => {
                takes.correct(|own| own.rejected.push(files.map(|file| recording.name_of_file(file))))
            }
            (Request::RestoreMatches, _) => takes.correct(|own| own.rejected.clear()),
            (Request::Nudge(secs), Some((take, _))) => takes.correct(|own| {
                let take = recording.name_of_file(take.file);
                let secs =
                    secs + own.nudges.extract_if(.., |nudge| nudge.take == take).map(|nudge| nudge.secs).sum::<f64>();
                own.nudges.extend((secs.abs() > 1e-9).then_some(Nudge { take, secs }));
            }),
            (Request::Prefer(secs), Some((take, event))) => {
                let Some(stretch) = event.stretch_at(secs).filter(|own| take.span.contains(own.span.middle_secs()))
                else {
                    return;
                };
                let [start, end] =
                    [stretch.span.start_secs, stretch.span.end_secs].map(|secs| take.clock.own_secs(secs));
                takes.correct(|own| {
                    own.preferences.push(Preference { take: recording.name_of_file(take.file), start, end })
                });
            }
            (Request::Undo, _) => takes
                .redone_by
                .extend(takes.undone_by.pop().map(|old| std::mem::replace(&mut takes.settings.corrections, old))),
            (Request::Redo, _) => takes
                .undone_by
                .extend(takes.redone_by.pop().map(|new| std::mem::replace(&mut takes.settings.corrections, new))),
            (_, None) => {}
        }
    }

    /// Makes what is to be heard, and fits the view to the group if that is another.
    fn arrange_takes(&mut self) {
        let recording = Arc::clone(self.recording());
        let Some((event, member)) = self.takes.event() else {
            (self.takes.arrangement, self.takes.mix) = (None, None);
            return;
        };
        let (mix, span, file) = (Arc::new(takes::best_of(&recording, event)), event.span(), event.takes[member].file);
        let arrangement = match self.takes.hearing {
            Hearing::Take => Arc::new(takes::solo(&recording, event, member)),
            Hearing::EachEar => Arc::new(takes::side_by_side(&recording, event, [member, usize::from(member == 0)])),
            Hearing::Mix => Arc::clone(&mix),
        };
        (self.takes.arrangement, self.takes.mix, self.takes.selected) = (Some(arrangement), Some(mix), Some(file));
        let (view, before_secs) = (self.viewport.span(), std::mem::replace(&mut self.takes.shown_secs, span.end_secs));
        self.viewport = Viewport::new(span, recording.top_hz());
        // A nudge changes the length a little, and must not cost the zoom.
        if (before_secs - span.end_secs).abs() < 0.2 { self.viewport.show(view) } else { self.cursor_secs = None }
    }
}
