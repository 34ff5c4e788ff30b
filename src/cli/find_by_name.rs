//! `find --named` and `find --without`: where a pretrained model hears some words, and where it hears none of them.

use earmark_core::analysis::{Analysis, ReadProblems};
use earmark_core::base::{Error, Result};
use earmark_core::labels::Labels;
use earmark_core::project::{PROPOSED_LABEL, Segment};
use earmark_core::recognition::{self, Wanted};

use super::console::Console;
use super::models;

/// Offers to fetch the models that `words` need. A word that they do not know is a wrong call.
pub fn wanted(words: &str, threshold: Option<f64>, console: &Console) -> Result<Wanted> {
    recognition::roles_for(words).into_iter().try_for_each(|role| models::ensure(role, console))?;
    match Wanted::parse(words, console.models()) {
        Err(Error::Setting(cause)) => console.usage_error(&cause),
        wanted => Ok(threshold.into_iter().fold(wanted?, |wanted, score| wanted.with_seed(score as f32))),
    }
}

/// The best first.
pub fn named(analysis: &Analysis, wanted: &Wanted, console: &Console) -> Result<(Labels, ReadProblems)> {
    let mut segments = Vec::new();
    let problems = recognition::find_named(analysis, wanted, console.progress(), |finds| {
        segments.extend(finds.into_iter().map(Segment::from));
    })?;
    segments.sort_by(|a, b| b.strength.unwrap_or_default().total_cmp(&a.strength.unwrap_or_default()).then(a.order(b)));
    Ok((Labels { columns: vec![PROPOSED_LABEL.to_owned()], segments }, problems))
}

/// The longest first.
pub fn without(analysis: &Analysis, wanted: &Wanted, console: &Console) -> Result<(Labels, ReadProblems)> {
    let mut segments = Vec::new();
    let problems = recognition::clean_stretches(analysis, wanted, &[], console.progress(), |stretches| {
        segments.extend(stretches.into_iter().map(Segment::new));
    })?;
    segments.sort_by(|a, b| b.span.length_secs().total_cmp(&a.span.length_secs()));
    Ok((Labels { columns: Vec::new(), segments }, problems))
}
