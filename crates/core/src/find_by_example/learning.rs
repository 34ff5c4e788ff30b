//! Learning once from finished examples, for a batch or a file.

use std::path::Path;

use super::{Example, Learner, Model, first_contradiction};
use crate::analysis::{Analysis, ReadProblems};
use crate::base::{Error, Progress, Result, text};

/// Refuses examples that have nothing kept, or that contradict each other. Errors and warnings name `path`.
pub fn learn_checked(
    analysis: &Analysis,
    examples: &[Example],
    path: &Path,
    progress: &Progress,
) -> Result<(Model, ReadProblems)> {
    if !examples.iter().any(|example| example.is_kept) {
        return Err(Error::file(path, "nothing in it is kept, so there is nothing to look for"));
    }
    let place = |secs: f64| analysis.recording.place_text(secs, 3).unwrap_or_else(|| text::time(secs, 3));
    if let Some(place) = first_contradiction(examples).map(|example| place(example.region.span.start_secs)) {
        return Err(Error::file(
            path,
            format!("the sound at {place} is both kept and rejected; take one of the two out"),
        ));
    }
    let (learner, mut problems) = Learner::new(analysis, examples, &progress.part(0.0..0.5))?;
    let (model, more_problems) = learner.learn(examples, &progress.part(0.5..1.0))?;
    problems.absorb(more_problems);
    if let Some(place) = model.doubtful_rejection_secs.map(place) {
        let cause =
            format!("what is rejected at {place} sounds like a kept example; if it is the same, many will be missed");
        problems.warnings.push(Error::file(path, cause));
    }
    Ok((model, problems))
}
