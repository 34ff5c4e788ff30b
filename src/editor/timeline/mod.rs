//! Where the user is in time: the viewport, the cursor, and how the middle of the window is used.

mod viewport;

pub use viewport::{TimeAxis, Viewport};

use super::action::Tool;
use crate::audio::Recording;
use crate::base::Span;
use crate::project::ViewState;

pub struct Timeline {
    viewport: Viewport,
    /// The clicked point that Space plays from.
    cursor_secs: Option<f64>,
    shows_clock: bool,
    /// Whether the viewport closes in on each segment that is selected.
    follows_selection: bool,
    tool: Option<Tool>,
    /// Whether the contact sheet takes the place of the lanes.
    shows_sheet: bool,
    /// The number of columns that the sheet was last laid out in.
    sheet_columns: usize,
}

impl Timeline {
    /// A timeline that shows all of `whole` in elapsed time. `top_hz` limits how far it zooms in.
    pub fn new(whole: Span, top_hz: f64) -> Self {
        Self {
            viewport: Viewport::new(whole, top_hz),
            cursor_secs: None,
            shows_clock: false,
            follows_selection: false,
            tool: None,
            shows_sheet: false,
            sheet_columns: 1,
        }
    }

    /// A recording's timeline as a project left it.
    pub fn restored(recording: &Recording, saved: &ViewState) -> Self {
        let mut timeline = Self {
            shows_clock: recording.has_clock() && saved.shows_clock.unwrap_or(true),
            follows_selection: saved.follows_selection,
            shows_sheet: saved.shows_sheet,
            ..Self::new(recording.span(), recording.top_hz())
        };
        if let Some(span) = saved.span {
            timeline.show(span);
        }
        timeline
    }

    pub fn save(&self, saved: &mut ViewState) {
        saved.span = Some(self.viewport.span());
        saved.shows_clock = Some(self.shows_clock);
        saved.follows_selection = self.follows_selection;
        saved.shows_sheet = self.shows_sheet;
    }

    pub fn viewport(&self) -> Viewport {
        self.viewport
    }

    /// Zooms and pans to `span`, as nearly as the timeline allows.
    pub fn show(&mut self, span: Span) {
        self.viewport.show(span);
    }

    /// Pans, if need be, so that `span` is visible, or at least its start.
    pub fn reveal(&mut self, span: Span) {
        self.viewport.reveal(span);
    }

    pub fn cursor_secs(&self) -> Option<f64> {
        self.cursor_secs
    }

    pub fn set_cursor(&mut self, secs: Option<f64>) {
        self.cursor_secs = secs;
    }

    /// Whether times are given by the recording's clock, rather than from its start.
    pub fn shows_clock(&self) -> bool {
        self.shows_clock
    }

    pub fn toggle_clock(&mut self) {
        self.shows_clock ^= true;
    }

    pub fn follows_selection(&self) -> bool {
        self.follows_selection
    }

    pub fn set_follows_selection(&mut self, follows: bool) {
        self.follows_selection = follows;
    }

    pub fn tool(&self) -> Option<Tool> {
        self.tool
    }

    pub fn set_tool(&mut self, tool: Option<Tool>) {
        self.tool = tool;
    }

    /// Takes up `tool`, or puts it down if it is in hand. The sheet gives way, since a tool needs the spectrogram.
    pub fn toggle_tool(&mut self, tool: Tool) {
        self.tool = (self.tool != Some(tool)).then_some(tool);
        self.shows_sheet = false;
    }

    pub fn shows_sheet(&self) -> bool {
        self.shows_sheet
    }

    pub fn toggle_sheet(&mut self) {
        self.shows_sheet ^= true;
        self.tool = None;
    }

    /// `None` unless the sheet is on show.
    pub fn sheet_columns(&self) -> Option<usize> {
        self.shows_sheet.then_some(self.sheet_columns)
    }

    pub fn set_sheet_columns(&mut self, columns: usize) {
        self.sheet_columns = columns;
    }
}
