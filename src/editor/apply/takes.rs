//! What the keys do in the Takes view, which has takes where the others have segments.

use crate::editor::action::Action;
use crate::editor::app::App;
use crate::editor::command::Command::{self, *};
use crate::editor::notice::Tone;
use crate::editor::takes::{Hearing, Request};
use crate::project::Mode;

/// A nudge is about this share of the view, within these bounds.
const NUDGE: (f64, [f64; 2]) = (0.002, [0.001, 0.1]);

impl App {
    /// False for a command that is the same in every view.
    pub(super) fn run_in_takes(&mut self, command: Command) -> bool {
        let Some(document) = self.document.as_ref().filter(|document| document.mode == Mode::Takes) else {
            return false;
        };
        let (takes, view, played_secs) = (&document.takes, document.viewport.span(), self.player.playhead_secs());
        let (groups, place) =
            (takes.alignment.as_ref().map_or(&[][..], |own| &own.groups), takes.place().unwrap_or_default());
        let select = |group: Option<usize>, member: Option<usize>| {
            Some(Request::Select(groups.get(group?)?.takes.get(member?)?.file))
        };
        let toggled = |hearing| Some(Request::Hear(if takes.hearing == hearing { Hearing::Take } else { hearing }));
        let nudge_secs = 10f64.powf((NUDGE.0 * view.length_secs()).log10().round()).clamp(NUDGE.1[0], NUDGE.1[1]);
        let (here_secs, selected) =
            (played_secs.or(document.cursor_secs), takes.event().map(|(event, member)| event.takes[member].span));
        let request = match command {
            Undo => Some(Request::Undo),
            Redo => Some(Request::Redo),
            Next => select(Some(place.0), Some(place.1 + 1)),
            Previous => select(Some(place.0), place.1.checked_sub(1)),
            Label(key) => select(Some(place.0), Some(key)),
            NextGroup => select(Some(place.0 + 1), Some(0)),
            PreviousGroup => select(place.0.checked_sub(1), Some(0)),
            StartEarlier => Some(Request::Nudge(-nudge_secs)),
            StartLater => Some(Request::Nudge(nudge_secs)),
            EachEar => toggled(Hearing::EachEar),
            PlayArrangement => toggled(Hearing::Mix),
            Keep => here_secs.filter(|&secs| selected.is_some_and(|span| span.contains(secs))).map(Request::Prefer),
            PlayOrStop | ZoomToAll => None,
            _ => return false,
        };
        let whole = takes.event().map(|(event, _)| event.span());
        if command == Keep && request.is_none() {
            self.notices.say(Tone::Hint, "Click the take in the stretch where it should be the best, then press K.");
        }
        request.into_iter().for_each(|request| self.apply(Action::Takes(request)));
        match command {
            ZoomToAll => whole.into_iter().for_each(|span| self.apply(Action::ShowSpan(span))),
            NextGroup | PreviousGroup => self.player.stop(),
            PlayOrStop if played_secs.is_some() => self.player.stop(),
            PlayOrStop | Next | Previous | Label(_) | EachEar | PlayArrangement if played_secs.is_none() => {
                self.play_takes()
            }
            _ => {}
        }
        true
    }

    /// From the cursor, or else from where there is something to hear.
    fn play_takes(&mut self) {
        let Some(document) = &self.document else { return };
        let first_secs = document.arrangement().and_then(|own| own.parts.first()).map_or(0.0, |part| part.at_secs);
        self.play_arrangement(document.cursor_secs.unwrap_or(first_secs.max(document.viewport.span().start_secs)));
    }
}
