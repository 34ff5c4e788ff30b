//! Ranks the marks of all recordings by their likeness to one.

use std::collections::HashSet;
use std::sync::Arc;
use std::time::{Duration, Instant};

use earmark_core::analysis::{Analysis, AnalysisSettings, ReadProblems};
use earmark_core::base::{Cache, Error, Region, Result};
use earmark_core::models::Models;
use earmark_core::project::catalogue::{Catalogue, FoundSound, Order};
use earmark_core::project::{LayerKind, Verdict};
use earmark_core::sounds::Embedder;

use super::results::{Found, Results};
use crate::tasks::Worker;

const BETWEEN_UPDATES: Duration = Duration::from_secs(1);

/// The `limit` marks that are most like `example`, among those whose files are at hand. The best so far are sent on the way.
pub fn most_alike(
    example: &Found,
    limit: usize,
    catalogue: &Catalogue,
    cache: &Cache,
    models: &Models,
    worker: &Worker<Results>,
) -> Result<Results> {
    let quiet = &worker.progress().silent_part();
    let analysis_of = |sound: &FoundSound| -> Result<Analysis> {
        Ok(Analysis::new(Arc::new(sound.open(cache, quiet)?), AnalysisSettings::default(), cache.clone()))
    };
    let analysis = analysis_of(&example.sound)?;
    let first_embedder = Embedder::new(&analysis, models)?;
    let wanted = worker.report_and_keep(first_embedder.embed(&[region_of(example)], quiet)?)[0].embedding;
    let mut search = catalogue.search("", Order::LastMarkedFirst, quiet)?;
    let mut ranked: Vec<(f32, Found)> = Vec::new();
    let mut last_sent = Instant::now();
    while let Some(sound) = search.next_sound(quiet)? {
        worker.progress().report(search.share_done().into(), 1.0)?;
        let sound = Arc::new(sound);
        let marks = (0..sound.segments.len()).map(|index| Found { sound: Arc::clone(&sound), index });
        let marks = Vec::from_iter(marks.filter(|found| found.segment().verdict != Some(Verdict::Rejected)));
        if marks.is_empty() || !sound.is_at_hand() {
            continue;
        }
        let embedded = analysis_of(&sound).and_then(|analysis| {
            let embedder = Embedder::new(&analysis, models)?.in_bands(first_embedder.layout());
            embedder.embed(&Vec::from_iter(marks.iter().map(region_of)), quiet)
        });
        match embedded {
            Ok(embedded) => ranked.extend(
                worker.report_and_keep(embedded).iter().map(|each| wanted.distance(&each.embedding)).zip(marks),
            ),
            Err(Error::Cancelled) => return Err(Error::Cancelled),
            Err(error) => worker.report(ReadProblems { failures: vec![error], warnings: Vec::new() }),
        }
        if last_sent.elapsed() > BETWEEN_UPDATES {
            worker.send(best(&mut ranked, limit));
            last_sent = Instant::now();
        }
    }
    Ok(best(&mut ranked, limit))
}

fn region_of(found: &Found) -> Region {
    found.segment().region(found.sound.layers.get(found.index).is_some_and(|(kind, _)| *kind == LayerKind::Imported))
}

/// Drops all but one more than `limit`, which shows that there are more.
fn best(ranked: &mut Vec<(f32, Found)>, limit: usize) -> Results {
    ranked.sort_by(|a, b| a.0.total_cmp(&b.0));
    ranked.truncate(limit + 1);
    let found = Vec::from_iter(ranked.iter().take(limit).map(|(_, found)| found.clone()));
    let files: HashSet<_> = found.iter().map(|found| Arc::as_ptr(&found.sound)).collect();
    Results { file_count: files.len(), has_more: ranked.len() > limit, found, filter_error: None }
}
