//! Messages that stay until dismissed, and never stand in the way.

use std::path::PathBuf;

use super::action::Action;
use super::workers::Job;
use crate::analysis::ReadProblems;
use crate::base::{Error, Result, text};

const MOST_NOTICES: usize = 3;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Tone {
    Done,
    /// Goes away by itself at the next command.
    Hint,
    Warning,
    Failure,
}

pub struct Notice {
    pub tone: Tone,
    pub text: String,
    /// What a summary stands for, a line each.
    pub details: Vec<String>,
    /// A button each.
    pub offers: Vec<(&'static str, Action)>,
    /// Of a lasting state. No later notice pushes it out, and it is withdrawn when the state ends.
    pub topic: Option<&'static str>,
}

impl Notice {
    pub fn new(tone: Tone, text: impl Into<String>) -> Self {
        Self { tone, text: text.into(), details: Vec::new(), offers: Vec::new(), topic: None }
    }

    /// With buttons that lead to a file which has been written.
    pub fn pointing_to(self, file: PathBuf) -> Self {
        let is_page = file.extension().is_some_and(|own| own == "html");
        let notice = if is_page { self.offering("Open the page", Action::OpenPage(file.clone())) } else { self };
        notice.offering("Show in folder", Action::ShowInFolder(file))
    }

    pub fn offering(mut self, label: &'static str, action: Action) -> Self {
        self.offers.push((label, action));
        self
    }
}

#[derive(Default)]
pub struct Notices(pub Vec<Notice>);

impl Notices {
    pub fn add(&mut self, notice: Notice) {
        self.0.retain(|other| other.text != notice.text);
        self.0.push(notice);
        if self.0.len() > MOST_NOTICES {
            self.dismiss(self.0.iter().position(|notice| notice.topic.is_none()).unwrap_or(0));
        }
    }

    pub fn say(&mut self, tone: Tone, text: impl Into<String>) {
        self.add(Notice::new(tone, text));
    }

    pub fn withdraw(&mut self, topic: &str) {
        self.0.retain(|notice| notice.topic != Some(topic));
    }

    pub fn report_problems(&mut self, problems: ReadProblems) {
        self.report(Tone::Warning, &problems.warnings);
        self.report(Tone::Failure, &problems.failures);
    }

    /// Tells of a failure, and keeps quiet about a cancel.
    pub fn or_report<T>(&mut self, outcome: Result<T>) -> Option<T> {
        outcome.map_err(|error| self.report(Tone::Failure, &[error])).ok()
    }

    /// The same for a job, if it has just ended.
    pub fn outcome_of<T>(&mut self, job: &mut Option<Job<T>>) -> Option<T> {
        self.or_report(Job::finished(job)?)
    }

    /// For those that a worker has gathered.
    pub fn add_all(&mut self, others: Self) {
        others.0.into_iter().for_each(|notice| self.add(notice));
    }

    pub fn dismiss(&mut self, index: usize) {
        if index < self.0.len() {
            self.0.remove(index);
        }
    }

    /// One notice for all of `errors`: a card can hold hundreds of dead files.
    pub fn report(&mut self, tone: Tone, errors: &[Error]) {
        let Some(Error::File { path, cause }) = errors.first() else { return };
        let first = format!("{}: {cause}", text::file_name(path));
        let text = if errors.len() == 1 { first } else { format!("{first} (and {} more)", errors.len() - 1) };
        self.add(Notice { details: errors.iter().map(Error::to_string).collect(), ..Notice::new(tone, text) });
    }
}
