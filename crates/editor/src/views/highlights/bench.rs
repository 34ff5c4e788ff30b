//! Times Highlights in the real app, for benches/speed.

use std::time::{Duration, Instant};

use earmark_core::project::SoundsSettings;

use super::Highlights;
use super::commands::{HighlightsAction, SHOW};
use super::panel::Page;
use crate::bench::Window;

impl Window {
    /// How long it takes until the first highlights are on show, and until all are.
    pub fn open_highlights(&mut self) -> [Duration; 2] {
        let start = Instant::now();
        self.frame(Some(SHOW.into()), Vec::new());
        self.until(|document, _| document.review().list().len() > 0);
        let first = start.elapsed();
        self.until(|document, _| !document.view_as::<Highlights>().picks.is_working());
        [first, start.elapsed()]
    }

    /// How long the descriptors take, and then the groups and the map.
    pub fn open_groups(&mut self) -> [Duration; 2] {
        let start = Instant::now();
        self.frame(Some(SHOW.into()), Vec::new());
        self.frame(Some(HighlightsAction::ShowPage(Page::Groups).into()), Vec::new());
        self.until(|document, _| document.view_as::<Highlights>().atlas.is_described());
        let described = start.elapsed();
        self.until(|document, _| !document.view_as::<Highlights>().groups.rows().is_empty());
        [described, start.elapsed() - described]
    }

    /// The time from each step of the slider, over all its range, to the frame that shows its groups.
    pub fn group_steps(&mut self) -> Vec<Duration> {
        let step = |step: i32| {
            let start = Instant::now();
            let count = 2 + 1.1f64.powi(step) as usize + step as usize;
            self.frame(
                Some(HighlightsAction::Set(SoundsSettings { groups: Some(count), ..Default::default() }).into()),
                Vec::new(),
            );
            self.until(|document, _| document.view_as::<Highlights>().groups.rows().len() == count);
            start.elapsed()
        };
        (0..100).map(step).collect()
    }
}
