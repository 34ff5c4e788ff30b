//! What went wrong on workers. It waits in the egui context, which every worker has, until the next frame shows it.

use earmark_core::analysis::ReadProblems;
use earmark_core::base::Error;

#[derive(Clone, Debug)]
pub enum Report {
    /// Files that were damaged or unreadable. The work went on without them.
    Problems(ReadProblems),
    /// The error that ended a job.
    Failure(Error),
    /// A sentence about a worker that panicked.
    Panic(String),
}

#[derive(Clone, Default)]
struct Mailbox(Vec<Report>);

/// Leaves `report` for the window, from any thread. Cancelled work is not a failure, and is left out.
pub fn report(ctx: &egui::Context, report: Report) {
    match &report {
        Report::Failure(Error::Cancelled) => return,
        Report::Problems(problems) if problems.warnings.is_empty() && problems.failures.is_empty() => return,
        _ => {}
    }
    ctx.data_mut(|data| data.get_temp_mut_or_default::<Mailbox>(egui::Id::NULL).0.push(report));
    ctx.request_repaint();
}

/// The reports since the last call, oldest first.
pub fn take_reports(ctx: &egui::Context) -> Vec<Report> {
    ctx.data_mut(|data| std::mem::take(&mut data.get_temp_mut_or_default::<Mailbox>(egui::Id::NULL).0))
}
