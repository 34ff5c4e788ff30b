//! Messages that stay until dismissed, and never stand in the way.

use std::path::PathBuf;

use earmark_core::analysis::ReadProblems;
use earmark_core::base::{Error, Result, text};

use super::action::Action;
use super::tasks::Report;

const MAX_NOTICES: usize = 3;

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
    /// The lines that `text` sums up.
    pub details: Vec<String>,
    /// The label and the action of each of its buttons.
    pub offers: Vec<(&'static str, Action)>,
    /// Names a lasting state. No later notice pushes this one out, and it is withdrawn when the state ends.
    pub topic: Option<&'static str>,
}

impl Notice {
    pub fn new(tone: Tone, text: impl Into<String>) -> Self {
        Self { tone, text: text.into(), details: Vec::new(), offers: Vec::new(), topic: None }
    }

    /// Adds buttons that lead to a file which has been written.
    pub fn pointing_to(self, file: PathBuf) -> Self {
        let is_page = file.extension().is_some_and(|extension| extension == "html");
        let notice = if is_page { self.offering("Open the page", Action::OpenPage(file.clone())) } else { self };
        notice.offering("Show in folder", Action::ShowInFolder(file))
    }

    pub fn offering(mut self, label: &'static str, action: Action) -> Self {
        self.offers.push((label, action));
        self
    }
}

/// The newest few notices, oldest first.
#[derive(Default)]
pub struct Notices(Vec<Notice>);

impl Notices {
    /// Names the one file of an export, and tells of the problems that were met in making it.
    pub fn of_export(file: PathBuf, problems: ReadProblems) -> Self {
        let mut notices = Self::from(Notice::new(Tone::Done, format!("Exported {}", file.display())).pointing_to(file));
        notices.report_problems(problems);
        notices
    }

    pub fn all(&self) -> &[Notice] {
        &self.0
    }

    pub fn add(&mut self, notice: Notice) {
        let level =
            if matches!(notice.tone, Tone::Warning | Tone::Failure) { log::Level::Warn } else { log::Level::Info };
        log::log!(level, "{}", if notice.details.is_empty() { notice.text.clone() } else { notice.details.join("\n") });
        self.push(notice);
    }

    fn push(&mut self, notice: Notice) {
        self.0.retain(|other| other.text != notice.text);
        self.0.push(notice);
        if self.0.len() > MAX_NOTICES {
            self.dismiss(self.0.iter().position(|notice| notice.topic.is_none()).unwrap_or(0));
        }
    }

    /// Takes over the notices that a worker has gathered.
    pub fn append(&mut self, others: Self) {
        others.0.into_iter().for_each(|notice| self.push(notice));
    }

    pub fn say(&mut self, tone: Tone, text: impl Into<String>) {
        self.add(Notice::new(tone, text));
    }

    /// Adds one notice for all of `errors`, since a card can hold hundreds of dead files. A cancel adds none.
    pub fn report(&mut self, tone: Tone, errors: &[Error]) {
        let Some(Error::File { path, cause }) = errors.first() else { return };
        let first = format!("{}: {cause}", text::file_name(path));
        let text = if errors.len() == 1 { first } else { format!("{first} (and {} more)", errors.len() - 1) };
        self.add(Notice { details: errors.iter().map(Error::to_string).collect(), ..Notice::new(tone, text) });
    }

    pub fn report_problems(&mut self, problems: ReadProblems) {
        self.report(Tone::Warning, &problems.warnings);
        self.report(Tone::Failure, &problems.failures);
    }

    pub fn report_from_worker(&mut self, report: Report) {
        match report {
            Report::Problems(problems) => self.report_problems(problems),
            Report::Failure(error) => self.report(Tone::Failure, &[error]),
            Report::Panic(text) => self.say(Tone::Failure, text),
        }
    }

    /// Gives the value of `outcome`, or reports its error.
    pub fn ok_or_report<T>(&mut self, outcome: Result<T>) -> Option<T> {
        outcome.map_err(|error| self.report(Tone::Failure, &[error])).ok()
    }

    pub fn dismiss(&mut self, index: usize) {
        if index < self.0.len() {
            self.0.remove(index);
        }
    }

    pub fn dismiss_hints(&mut self) {
        self.0.retain(|notice| notice.tone != Tone::Hint);
    }

    pub fn withdraw(&mut self, topic: &str) {
        self.0.retain(|notice| notice.topic != Some(topic));
    }
}

impl From<Notice> for Notices {
    fn from(notice: Notice) -> Self {
        let mut notices = Self::default();
        notices.add(notice);
        notices
    }
}
