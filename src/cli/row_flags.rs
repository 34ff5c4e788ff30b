//! The flags that take some of each label's segments.

use std::num::NonZeroUsize;

use clap::{ArgGroup, Args};
use earmark_core::project::{PRECISION, PerLabel};

use super::value_parsers::within;

#[derive(Debug, Args)]
#[command(next_help_heading = "Some of each label")]
#[command(group(ArgGroup::new("random").args(["random_per_label", "spread_per_label"])))]
pub struct PerLabelFlags {
    /// Give each imported label the threshold at which its verdicts show this precision, from 0.5 to 0.99
    #[arg(long, value_name = "SHARE", value_parser = within(&PRECISION), allow_negative_numbers = true)]
    pub precision: Option<f64>,
    /// Take the N segments of each label that have the highest scores
    #[arg(long, value_name = "N", conflicts_with = "random")]
    best_per_label: Option<NonZeroUsize>,
    /// Take N segments of each label at random
    #[arg(long, value_name = "N")]
    random_per_label: Option<NonZeroUsize>,
    /// Take N segments of each label at random, spread evenly over its range of scores
    #[arg(long, value_name = "N")]
    spread_per_label: Option<NonZeroUsize>,
    /// The same number takes the same segments at random
    #[arg(long, value_name = "N", requires = "random", default_value_t = PerLabel::FIRST_SEED)]
    random_seed: u32,
}

impl PerLabelFlags {
    /// `None` if no flag is given.
    pub fn choice(&self) -> Option<PerLabel> {
        let random = self.random_per_label.map(|count| PerLabel::Random { count, seed: self.random_seed });
        let spread = self.spread_per_label.map(|count| PerLabel::Spread { count, seed: self.random_seed });
        self.best_per_label.map(PerLabel::Best).or(random).or(spread)
    }
}
