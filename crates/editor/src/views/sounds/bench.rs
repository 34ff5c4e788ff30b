//! Times Sounds in the real app, for benches/speed.

use std::time::{Duration, Instant};

use earmark_core::project::SoundsSettings;

use super::Sounds;
use super::commands::{SHOW, SoundsAction};
use crate::bench::Window;

impl Window {
    /// How long the descriptors take, and then the groups and the map.
    pub fn open_sounds(&mut self) -> [Duration; 2] {
        let start = Instant::now();
        self.frame(Some(SHOW.into()), Vec::new());
        self.until(|document, _| document.view_as::<Sounds>().atlas.is_described());
        let described = start.elapsed();
        self.until(|document, _| !document.view_as::<Sounds>().groups.rows().is_empty());
        [described, start.elapsed() - described]
    }

    /// The time from each step of the slider, over all its range, to the frame that shows its groups.
    pub fn group_steps(&mut self) -> Vec<Duration> {
        let step = |step: i32| {
            let start = Instant::now();
            let count = 2 + 1.1f64.powi(step) as usize + step as usize;
            self.frame(
                Some(SoundsAction::Set(SoundsSettings { groups: Some(count), ..Default::default() }).into()),
                Vec::new(),
            );
            self.until(|document, _| document.view_as::<Sounds>().groups.rows().len() == count);
            start.elapsed()
        };
        (0..100).map(step).collect()
    }
}
