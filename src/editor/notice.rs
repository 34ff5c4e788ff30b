//! Messages that stay until dismissed, and never stand in the way.

use std::path::PathBuf;

use crate::analysis::Faults;
use crate::base::{Error, text};

const MOST_NOTICES: usize = 3;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Tone {
    Done,
    /// Goes away by itself at the next command.
    Hint,
    Warning,
    Failure,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Notice {
    pub tone: Tone,
    pub text: String,
    /// What a summary stands for, a line each.
    pub details: Vec<String>,
    pub page: Option<PathBuf>,
}

#[derive(Default)]
pub struct Notices(pub Vec<Notice>);

impl Notices {
    pub fn add(&mut self, notice: Notice) {
        self.0.retain(|other| *other != notice);
        self.0.push(notice);
        self.0.drain(..self.0.len().saturating_sub(MOST_NOTICES));
    }

    pub fn say(&mut self, tone: Tone, text: impl Into<String>) {
        self.add(Notice { tone, text: text.into(), details: Vec::new(), page: None });
    }

    pub fn report_faults(&mut self, faults: Faults) {
        self.report(Tone::Warning, &faults.warnings);
        self.report(Tone::Failure, &faults.failures);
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
        self.add(Notice { tone, text, details: errors.iter().map(Error::to_string).collect(), page: None });
    }
}
