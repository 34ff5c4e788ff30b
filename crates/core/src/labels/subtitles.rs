//! Subtitles in SRT or WebVTT, as transcribers write them: a line of `start --> end`, and the text under it.

use super::file::{LabelFile, Row};
use super::lines::at_line;
use super::numbers::{self, quoted};
use crate::base::{TextFile, text};
use crate::project::Segment;

const ARROW: &str = "-->";

pub fn recognises(file: &TextFile) -> bool {
    let is_timing = |line: &str| {
        line.split_once(ARROW).is_some_and(|(start, _)| start.contains(':') && text::parse_time(start.trim()).is_some())
    };
    file.text().starts_with("WEBVTT") || file.lines().take(50).any(|(_, line)| is_timing(line))
}

pub fn read(file: &TextFile, labels: &mut LabelFile) -> Result<(), String> {
    let lines: Vec<(usize, &str)> = file.lines().map(|(number, line)| (number, line.trim())).collect();
    for (index, &(number, line)) in lines.iter().enumerate() {
        let Some((start, rest)) = line.split_once(ARROW) else { continue };
        // A position on the screen may follow the end.
        let end = rest.split_whitespace().next().unwrap_or_default();
        let secs = |time: &str| text::parse_time(time).ok_or_else(|| format!("{} is not a time", quoted(time)));
        let span =
            secs(start.trim()).and_then(|start_secs| numbers::span(start_secs, secs(end)?)).map_err(at_line(number))?;
        let under = lines[index + 1..].iter().map(|&(_, line)| line);
        let mut words: Vec<&str> = under.take_while(|line| !line.is_empty() && !line.contains(ARROW)).collect();
        // Where the empty line between two subtitles is missing, the last of these is the next one's number.
        if lines.get(index + 1 + words.len()).is_some_and(|(_, next)| next.contains(ARROW)) {
            words.pop_if(|word| word.parse::<u32>().is_ok());
        }
        labels.rows.push(Row::new(number, Segment::new(span).with_label(&words.join(" "))));
    }
    Ok(())
}
