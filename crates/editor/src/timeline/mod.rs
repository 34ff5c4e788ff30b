//! Where the user is in time: the viewport, the cursor, and how the middle of the window is used.

mod viewport;

use earmark_core::base::{Region, Span};
use earmark_core::project::ViewState;
use earmark_core::recording::Recording;
pub use viewport::{TimeAxis, Viewport};

use super::action::Tool;
use crate::action::MainPage;

pub struct Timeline {
    viewport: Viewport,
    /// The clicked point that Space plays from.
    cursor_secs: Option<f64>,
    /// The frequency of the click that put down the cursor, if that was in a box.
    cursor_hz: Option<f32>,
    /// What has been dragged over. There is never a cursor as well.
    time_selection: Option<Region>,
    shows_clock: bool,
    /// Whether the viewport closes in on each segment that is selected.
    pub follows_selection: bool,
    pub tool: Option<Tool>,
    page: MainPage,
    /// The number of columns that the sheet was last laid out in.
    sheet_columns: usize,
}

impl Timeline {
    /// A timeline that shows all of `whole` in elapsed time. `top_hz` limits how far it zooms in.
    pub fn new(whole: Span, top_hz: f64) -> Self {
        Self {
            viewport: Viewport::new(whole, top_hz),
            cursor_secs: None,
            cursor_hz: None,
            time_selection: None,
            shows_clock: false,
            follows_selection: false,
            tool: None,
            page: MainPage::Timeline,
            sheet_columns: 1,
        }
    }

    /// A recording's timeline as a project left it.
    pub fn restored(recording: &Recording, saved: &ViewState) -> Self {
        let mut timeline = Self {
            shows_clock: recording.has_clock() && saved.shows_clock.unwrap_or(true),
            follows_selection: saved.follows_selection,
            page: if saved.shows_sheet { MainPage::Sheet } else { MainPage::Timeline },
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
        saved.shows_sheet = self.hides_lanes();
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

    pub fn cursor_hz(&self) -> Option<f32> {
        self.cursor_secs.and(self.cursor_hz)
    }

    pub fn set_cursor_hz(&mut self, hz: f32) {
        self.cursor_hz = Some(hz);
    }

    /// Puts down the cursor or takes it away. Either ends the time selection.
    pub fn set_cursor(&mut self, secs: Option<f64>) {
        self.cursor_secs = secs;
        self.cursor_hz = None;
        self.time_selection = None;
    }

    /// Takes away the cursor, and leaves any time selection.
    pub fn clear_cursor(&mut self) {
        self.cursor_secs = None;
    }

    pub fn time_selection(&self) -> Option<Region> {
        self.time_selection
    }

    pub fn set_time_selection(&mut self, region: Option<Region>) {
        self.cursor_secs.take_if(|_| region.is_some());
        self.time_selection = region;
    }

    /// Whether times are given by the recording's clock, rather than from its start.
    pub fn shows_clock(&self) -> bool {
        self.shows_clock
    }

    pub fn toggle_clock(&mut self) {
        self.shows_clock ^= true;
    }

    /// Takes up `tool`, or puts it down if it is in hand. The sheet gives way, since a tool needs the spectrogram.
    pub fn toggle_tool(&mut self, tool: Tool) {
        self.tool = (self.tool != Some(tool)).then_some(tool);
        self.page = MainPage::Timeline;
    }

    pub fn page(&self) -> MainPage {
        self.page
    }

    /// Whether the sheet, the table or the activity takes the place of the lanes.
    pub fn hides_lanes(&self) -> bool {
        self.page != MainPage::Timeline
    }

    pub fn show_page(&mut self, page: MainPage) {
        self.page = page;
        self.tool = None;
        self.time_selection = None;
    }

    /// Shows `page`, or the lanes if it is on show.
    pub fn toggle_page(&mut self, page: MainPage) {
        self.show_page(if self.page == page { MainPage::Timeline } else { page });
    }

    /// `None` unless the sheet is on show.
    pub fn sheet_columns(&self) -> Option<usize> {
        (self.page == MainPage::Sheet).then_some(self.sheet_columns)
    }

    pub fn set_sheet_columns(&mut self, columns: usize) {
        self.sheet_columns = columns;
    }
}
