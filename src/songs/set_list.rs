//! The titles in a set list, as people type one.

use crate::base::text;

const HEADINGS: [&str; 9] = ["set", "encore", "encores", "setlist", "list", "disc", "cd", "intermission", "break"];
const COUNTING_WORDS: [&str; 11] = ["i", "ii", "iii", "one", "two", "three", "first", "second", "third", "1st", "2nd"];
const SEGUES: [&str; 3] = ["->", "→", " > "];

/// Numbers, bullets, times and headings are dropped, and so are the unnumbered lines around a numbered list.
pub fn titles_in(list: &str) -> Vec<String> {
    let lines: Vec<(bool, &str)> = list
        .split(['\n', '\r'])
        .map(without_heading)
        .filter(|(_, line)| line.chars().any(char::is_alphanumeric))
        .collect();
    let numbers: Vec<Option<(u32, bool, &str)>> = lines.iter().map(|(_, line)| number_of(line)).collect();
    let numbered: Vec<u32> = numbers.iter().flatten().map(|(number, ..)| *number).collect();
    // "99 Luftballons" is a title, unless the lines around it count too.
    let counts = numbered.windows(2).filter(|pair| pair[1] == pair[0] + 1).count() * 2 >= numbered.len()
        && 2 * numbered.len() >= lines.len();
    let first = numbers.iter().position(Option::is_some).filter(|_| counts).unwrap_or(0);
    let mut titles = Vec::new();
    for (&(had_heading, line), number) in lines.iter().zip(&numbers).skip(first) {
        let follows_heading = had_heading || list.split(line).next().is_some_and(ends_with_heading);
        let line = match number {
            Some((_, is_marked, rest)) if counts || *is_marked => rest,
            None if counts && !follows_heading => continue,
            _ => line,
        };
        let is_a_row = number.is_none() && (lines.len() == 1 || (had_heading && line.matches([',', ';']).count() > 1));
        let line = SEGUES.iter().fold(line.to_owned(), |line, segue| line.replace(segue, "\n"));
        let parts = line.split(|c| c == '\n' || (is_a_row && (c == ',' || c == ';')));
        titles.extend(parts.map(bare_title).filter(|title| !title.is_empty()));
    }
    titles
}

fn is_heading(text: &str) -> bool {
    let text = text.to_lowercase();
    let words: Vec<&str> = text.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()).collect();
    let is_known = |word: &&str| HEADINGS.contains(word) || COUNTING_WORDS.contains(word) || word.parse::<u8>().is_ok();
    // "1. Encore" is a song.
    words.iter().any(|word| HEADINGS.contains(word)) && words.iter().all(is_known) && words[0].parse::<u8>().is_err()
}

/// Whether the lines before have come to a part, such as the encores, that need not be numbered.
fn ends_with_heading(before: &str) -> bool {
    let mut since_numbers = before.split(['\n', '\r']).rev().take_while(|line| number_of(line.trim()).is_none());
    since_numbers.any(is_heading)
}

fn without_heading(line: &str) -> (bool, &str) {
    match line.split_once(':') {
        _ if is_heading(line) => (true, ""),
        Some((head, rest)) if is_heading(head) || head.trim() == "E" => (true, rest.trim()),
        _ => (false, line.trim()),
    }
}

/// A leading `7`, `07.`, `#7`, `7)` or `d1t07`, whether a sign marks it as a number, and what follows.
fn number_of(line: &str) -> Option<(u32, bool, &str)> {
    let word = line.split(|c: char| c.is_whitespace() || ".),;".contains(c)).next()?;
    let digits = word.trim_start_matches(['#', '(']).trim_end_matches([':', '-']);
    let digits = digits.rsplit_once(['t', 'T']).filter(|(disc, _)| disc.len() <= 2).map_or(digits, |(_, track)| track);
    let (number, rest) = (digits.parse().ok().filter(|_| digits.len() <= 3)?, &line[word.len()..]);
    let is_marked = digits.len() < word.len()
        || digits.starts_with('0')
        || rest.starts_with(". ")
        || rest.starts_with([')', '\t'])
        || rest.starts_with(" - ");
    let rest = rest.trim_start_matches(['.', ')', ',', ';']).trim();
    (!rest.is_empty()).then_some((number, is_marked, rest))
}

fn bare_title(text: &str) -> String {
    let is_time =
        |word: &&str| word.contains(':') && text::parse_time(word.trim_matches(['(', ')', '[', ']'])).is_some();
    let is_sign = |word: &&str| word.chars().all(|c| "-–—•*·>|,;".contains(c));
    // A spreadsheet puts a length in the next cell.
    let text = text.rsplit_once([',', ';']).filter(|(_, last)| is_time(&last.trim())).map_or(text, |(title, _)| title);
    let mut words: Vec<&str> = text.split_whitespace().collect();
    for _ in 0..2 {
        while words.len() > usize::from(words.last().is_some_and(is_time))
            && words.last().is_some_and(|word| is_time(word) || is_sign(word))
        {
            words.pop();
        }
        words.reverse();
    }
    let title = words.join(" ");
    let title = title.trim_end_matches(['*', '^', '>']).trim_start_matches('•');
    title.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')).unwrap_or(title).trim().to_owned()
}
