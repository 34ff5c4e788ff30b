//! Praat's TextGrid, in its long and its short text form. Both are the same numbers and quoted texts in the same order,
//! and all else is comment.

use super::file::{LabelFile, Row, labelled};
use super::lines::at_line;
use super::numbers;
use crate::base::TextFile;
use crate::project::Segment;

pub fn recognises(file: &TextFile) -> bool {
    let mut lines = file.lines().map(|(_, line)| line).filter(|line| !line.trim().is_empty());
    lines.next().is_some_and(|line| line.contains("ooTextFile"))
        && lines.next().is_some_and(|line| line.contains("TextGrid"))
}

pub fn read(file: &TextFile, labels: &mut LabelFile) -> Result<(), String> {
    let mut values = Values { rest: file.text(), line: 1 };
    // The file's type and class, and the times at which the grid starts and ends.
    values.text().and(values.text()).and(values.number()).and(values.number())?;
    let tier_count = if values.rest.contains("<absent>") { 0 } else { values.number()? as u64 };
    for _ in 0..tier_count {
        let has_intervals = values.text()? == "IntervalTier";
        let tier = values.text()?;
        values.number().and(values.number())?;
        for _ in 0..values.number()? as u64 {
            let start_secs = values.number()?;
            let line = values.line;
            let end_secs = if has_intervals { values.number()? } else { start_secs };
            let label = values.text()?.trim().to_owned();
            // The intervals of a tier fill all its time, so those without text are the gaps.
            if !(has_intervals && label.is_empty()) {
                let cells = labels.cells([("Tier", tier.clone())]);
                let span = numbers::span(start_secs, end_secs).map_err(at_line(line))?;
                labels.rows.push(Row::new(line, labelled(Segment::new(span), &label, cells)));
            }
        }
    }
    Ok(())
}

/// The text that is yet to be read, and the line on which it starts.
struct Values<'a> {
    rest: &'a str,
    line: usize,
}

impl<'a> Values<'a> {
    fn number(&mut self) -> Result<f64, String> {
        let value = self.next()?;
        value.parse().map_err(|_| format!("line {}: a number should stand in place of {value}", self.line))
    }

    fn text(&mut self) -> Result<String, String> {
        let value = self.next()?;
        let inner = value.strip_prefix('"').and_then(|value| value.strip_suffix('"'));
        inner
            .map(|inner| inner.replace("\"\"", "\""))
            .ok_or_else(|| format!("line {}: a text should stand in place of {value}", self.line))
    }

    /// The next number, or the next text with its quotes.
    fn next(&mut self) -> Result<&'a str, String> {
        loop {
            self.take(self.rest.find(|c: char| !c.is_whitespace() && c != '=').unwrap_or(self.rest.len()));
            let until = |is_end: fn(char) -> bool| self.rest.find(is_end).unwrap_or(self.rest.len());
            match self.rest.chars().next() {
                None => return Err(format!("line {}: it ends too early", self.line)),
                Some('"') => {
                    // A quote inside a text is doubled, which is like two texts with nothing between them.
                    let mut end = 0;
                    while self.rest[end..].starts_with('"') {
                        end += 2 + self.rest[end + 1..]
                            .find('"')
                            .ok_or_else(|| format!("line {}: a text is not closed", self.line))?;
                    }
                    return Ok(self.take(end));
                }
                Some('0'..='9' | '-') => return Ok(self.take(until(char::is_whitespace))),
                Some('!') => self.take(until(|c| c == '\n')),
                Some(_) => self.take(until(|c| c.is_whitespace() || c == '=')),
            };
        }
    }

    fn take(&mut self, bytes: usize) -> &'a str {
        let (taken, rest) = self.rest.split_at(bytes);
        self.line += taken.matches('\n').count();
        self.rest = rest;
        taken
    }
}
