//! The flags that take some of each label's segments.

use std::num::NonZeroUsize;

use clap::Args;
use earmark_core::project::PerLabel;

#[derive(Debug, Args)]
#[command(next_help_heading = "Some of each label")]
pub struct PerLabelFlags {
    /// Take the N segments of each label that have the highest scores
    #[arg(long, value_name = "N", conflicts_with = "random_per_label")]
    best_per_label: Option<NonZeroUsize>,
    /// Take N segments of each label at random
    #[arg(long, value_name = "N")]
    random_per_label: Option<NonZeroUsize>,
    /// The same number takes the same segments at random
    #[arg(long, value_name = "N", requires = "random_per_label", default_value_t = PerLabel::FIRST_SEED)]
    random_seed: u32,
}

impl PerLabelFlags {
    /// `None` if no flag is given.
    pub fn choice(&self) -> Option<PerLabel> {
        let random = self.random_per_label.map(|count| PerLabel::Random { count, seed: self.random_seed });
        self.best_per_label.map(PerLabel::Best).or(random)
    }
}
