//! The titles in a set list, as people type one.

use crate::base::text;

const HEADINGS: [&str; 9] = ["set", "encore", "encores", "setlist", "list", "disc", "cd", "intermission", "break"];
const COUNTING_WORDS: [&str; 11] = ["i", "ii", "iii", "one", "two", "three", "first", "second", "third", "1st", "2nd"];
const SEGUES: [&str; 3] = ["->", "→", " > "];

/// The song titles in `list`, in order. Numbers, bullets, times and headings are dropped, and so are the unnumbered
/// lines around a numbered list.
pub fn titles_in(list: &str) -> Vec<String> {
    let lines = lines_of(list);
    let numbered = Vec::from_iter(lines.iter().enumerate().filter_map(|(at, line)| Some((at, line.number?.0))));
    // "99 Luftballons" and "5 May" are no tracks: a numbered list counts up from somewhere.
    let first =
        numbered.windows(2).find(|pair| pair[1].1 == pair[0].1 + 1 && pair[1].0 == pair[0].0 + 1).map(|pair| pair[0].0);
    let has_rows = lines.len() == 1
        || lines.iter().any(|line| line.shares_a_heading && line.text.matches([',', ';', '>']).count() > 1);
    let mut titles = Vec::new();
    for line in &lines[first.unwrap_or(0)..] {
        let (text, is_numbered) = match line.number {
            Some((_, is_marked, rest)) if first.is_some() || is_marked => (rest, true),
            None if first.is_some() && !line.follows_a_heading => continue,
            _ => (line.text, false),
        };
        let is_a_row = has_rows && !is_numbered && (line.shares_a_heading || lines.len() == 1);
        let text = SEGUES.iter().fold(text.to_owned(), |text, segue| text.replace(segue, "\n"));
        let parts = text.split(|c| c == '\n' || (is_a_row && (c == ',' || c == ';')));
        titles.extend(parts.map(|part| bare_title(part, is_numbered)).filter(|title| !title.is_empty()));
    }
    titles
}

struct Line<'a> {
    text: &'a str,
    /// Its leading number, whether a sign marks that as a track number, and the text after it.
    number: Option<(u32, bool, &'a str)>,
    /// Whether it began with a heading, such as `Set 1:`.
    shares_a_heading: bool,
    /// Whether a heading came before it with no numbered line since. Encores are often listed like that.
    follows_a_heading: bool,
}

fn lines_of(list: &str) -> Vec<Line<'_>> {
    let mut lines = Vec::new();
    let mut follows_a_heading = false;
    for (shares_a_heading, text) in list.split(['\n', '\r']).map(without_heading) {
        let number = number_of(text);
        follows_a_heading = (follows_a_heading || shares_a_heading) && number.is_none();
        // A question mark holds the place of a song whose name is not known.
        if text.chars().any(|c| c.is_alphanumeric() || c == '?') {
            lines.push(Line { text, number, shares_a_heading, follows_a_heading });
        }
    }
    lines
}

fn is_heading(text: &str) -> bool {
    let text = text.to_lowercase();
    let words: Vec<&str> = text.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()).collect();
    let is_known = |word: &&str| HEADINGS.contains(word) || COUNTING_WORDS.contains(word) || word.parse::<u8>().is_ok();
    // "1. Encore" is a song.
    words.iter().any(|word| HEADINGS.contains(word)) && words.iter().all(is_known) && words[0].parse::<u8>().is_err()
}

/// Whether `line` begins with a heading, and the text after that.
fn without_heading(line: &str) -> (bool, &str) {
    match line.split_once(':') {
        _ if is_heading(line) => (true, ""),
        Some((head, rest)) if is_heading(head) || head.trim().trim_end_matches(char::is_numeric) == "E" => {
            (true, rest.trim())
        }
        _ => (false, line.trim()),
    }
}

/// A leading `7`, `07.`, `#7`, `7)` or `d1t07`, whether a sign marks it as a number, and what follows.
fn number_of(line: &str) -> Option<(u32, bool, &str)> {
    let word = line.split(|c: char| c.is_whitespace() || ".),;-_".contains(c)).next()?;
    let digits = word.trim_start_matches(['#', '(']).trim_end_matches(':');
    let digits = digits.rsplit_once(['t', 'T']).filter(|(disc, _)| disc.len() <= 2).map_or(digits, |(_, track)| track);
    let number = digits.parse().ok().filter(|_| digits.len() <= 3)?;
    let rest = &line[word.len()..];
    let is_marked = digits.len() < word.len()
        || digits.starts_with('0')
        || rest.starts_with(". ")
        || rest.starts_with([')', '\t'])
        || rest.starts_with(" - ");
    let rest = rest.trim_start_matches(['.', ')', ',', ';', '-', '_']).trim();
    (!rest.is_empty()).then_some((number, is_marked, rest))
}

/// The title in `text`, without bullets, times and quotation marks. After a track number, a leading time is part of the
/// title.
fn bare_title(text: &str, is_numbered: bool) -> String {
    let is_time =
        |word: &&str| word.contains(':') && text::parse_time(word.trim_matches(['(', ')', '[', ']'])).is_some();
    let is_sign = |word: &&str| word.chars().all(|c| "-–—•*·>|,;".contains(c));
    // A spreadsheet puts a length in the next cell.
    let text = text.rsplit_once([',', ';']).filter(|(_, last)| is_time(&last.trim())).map_or(text, |(title, _)| title);
    let mut words: Vec<&str> = text.split_whitespace().collect();
    for drops_times in [true, !is_numbered] {
        while words.len() > usize::from(words.last().is_some_and(is_time))
            && words.last().is_some_and(|word| (drops_times && is_time(word)) || is_sign(word))
        {
            words.pop();
        }
        words.reverse();
    }
    let title = words.join(" ");
    let title = title.trim_end_matches(['*', '^', '>']).trim_start_matches(['•', '-', '*']);
    title.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')).unwrap_or(title).trim().to_owned()
}
