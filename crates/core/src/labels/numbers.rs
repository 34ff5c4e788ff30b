//! Numbers and times as spreadsheets spell them. Whether `1,500` is one and a half depends on the rest of the file.

use crate::base::{Span, text};

/// Far past the longest recording, and small enough that sums of times stay exact to a sample.
const LATEST_SECS: f64 = 1e9;

/// Which decimal marks a file's numbers show.
#[derive(Clone, Copy, Default)]
pub struct NumberStyle {
    /// For each of [`MARKS`]: whether any number has it.
    is_seen: [bool; 2],
    /// For each of [`MARKS`]: whether a number has it where it cannot group thousands.
    is_decimal: [bool; 2],
    /// Whether some time has neither mark, as those under 1,000 would if the marks grouped thousands.
    has_whole_times: bool,
    separator: u8,
}

const MARKS: [char; 2] = ['.', ','];

impl NumberStyle {
    /// Learns the style from a file's time cells and its other numeric cells. `separator` is the byte between cells.
    pub fn of<'a>(
        times: impl IntoIterator<Item = &'a str>,
        others: impl IntoIterator<Item = &'a str>,
        separator: u8,
    ) -> Self {
        let mut number_style = Self { separator, ..Self::default() };
        for (number, is_time) in
            times.into_iter().map(|time| (time, true)).chain(others.into_iter().map(|other| (other, false)))
        {
            match last_mark(number) {
                Some(mark) => {
                    number_style.is_seen[mark] = true;
                    number_style.is_decimal[mark] |= !could_be_thousands(number);
                }
                None => number_style.has_whole_times |= is_time && !number.is_empty() && number != "0",
            }
        }
        number_style
    }

    pub fn number(self, text: &str) -> Result<f64, String> {
        let number = self.normalised(text, false)?.parse().ok().filter(|number: &f64| number.abs() < f32::MAX.into());
        number.ok_or_else(|| format!("{} is not a number", quoted(text)))
    }

    /// Parses a frequency, which `scale` takes to hertz. A negative one gives `None`, since Audacity marks an unset
    /// frequency with -1.
    pub fn hz(self, text: &str, scale: f64) -> Result<Option<f32>, String> {
        let hz = self
            .normalised(without_unit(text, "Hz", scale), scale == 1.0)?
            .parse::<f64>()
            .ok()
            .map(|number| (number * scale) as f32);
        let hz = hz.filter(|hz| hz.is_finite()).ok_or_else(|| format!("{} is not a frequency", quoted(text)))?;
        Ok((hz >= 0.0).then_some(hz))
    }

    /// Parses a time into seconds: `h:mm:ss`, or a number that `scale` takes to seconds.
    pub fn secs(self, text: &str, scale: f64) -> Result<f64, String> {
        let secs = text::parse_time(&self.normalised(without_unit(text, "s", scale), scale != 1.0)?)
            .filter(|&secs| secs < LATEST_SECS);
        let scaled = |secs: f64| if text.contains(':') { secs } else { secs / scale.recip() };
        secs.map(scaled).ok_or_else(|| {
            let is_bars = text.split('.').count() == 3 && text.split('.').all(|part| part.parse::<u32>().is_ok());
            let advice = if is_bars {
                "it looks like bars and beats, which need a tempo; export with the ruler in seconds"
            } else {
                "give seconds or h:mm:ss, such as 12.5 or 1:02:03.5"
            };
            format!("{} is not a time; {advice}", quoted(text))
        })
    }

    /// An extra column's cell, with a decimal point if it is a number and the file uses commas.
    pub fn with_point(self, cell: String) -> String {
        let is_number = || cell.matches(',').count() == 1 && cell.replace(',', ".").parse::<f64>().is_ok();
        let uses_commas = self.is_seen[1] || (self.separator == b';' && !self.is_seen[0]);
        if uses_commas && is_number() { cell.replace(',', ".") } else { cell }
    }

    /// The number without thousands separators and with a decimal point, or an error if it is ambiguous. `is_large`
    /// says that values in the thousands are usual.
    fn normalised(self, text: &str, is_large: bool) -> Result<String, String> {
        let Some(mark) = last_mark(text) else { return Ok(ungrouped(text)) };
        if could_be_thousands(text) && !self.is_decimal[mark] {
            let is_usual = match (MARKS[mark], self.separator) {
                ('.', b',') => true,
                (',', b',') => false,
                ('.', b'\t') | (',', b';') => !is_large,
                _ => !is_large && !self.has_whole_times,
            };
            if self.is_seen[1 - mark] || !is_usual {
                let whole = text.replace(MARKS, "");
                let decimal = text.replace(',', ".").parse().unwrap_or(0.0);
                return Err(format!(
                    "{} could be {decimal} or {whole}; save it without thousands separators",
                    quoted(text)
                ));
            }
        }
        let (whole, fraction) = text.rsplit_once(MARKS[mark]).expect("it has that mark");
        // In 1.234.567 the last mark is no decimal one, and the number is refused.
        let whole = if whole.contains(MARKS[mark]) { whole.to_owned() } else { ungrouped(whole) };
        Ok(format!("{whole}.{fraction}"))
    }
}

/// Strips `unit` from the end of a cell, unless the header names another unit, so that `scale` is not 1.
fn without_unit<'a>(text: &'a str, unit: &str, scale: f64) -> &'a str {
    text.strip_suffix(unit).filter(|_| scale == 1.0).map_or(text, str::trim_end)
}

/// The index in [`MARKS`] of the last point or comma in `text`.
fn last_mark(text: &str) -> Option<usize> {
    text.chars().rev().find_map(|c| MARKS.iter().position(|&mark| mark == c))
}

fn are_thousands(groups: &[&str]) -> bool {
    let are_digits = groups.iter().all(|group| group.bytes().all(|byte| byte.is_ascii_digit()));
    let has_valid_lead = (1..=3).contains(&groups[0].len()) && !groups[0].starts_with('0');
    are_digits && has_valid_lead && groups[1..].iter().all(|group| group.len() == 3)
}

fn could_be_thousands(text: &str) -> bool {
    let groups: Vec<_> = text.split(MARKS).collect();
    groups.len() == 2 && are_thousands(&groups)
}

fn ungrouped(whole: &str) -> String {
    let groups: Vec<_> = whole.split(['.', ',', ' ', '\'', '\u{a0}', '\u{202f}']).collect();
    if are_thousands(&groups) { groups.concat() } else { whole.to_owned() }
}

/// The first 40 characters in quotes, for an error message.
pub fn quoted(text: &str) -> String {
    format!("{:?}", text.chars().take(40).collect::<String>())
}

pub fn span(start_secs: f64, end_secs: f64) -> Result<Span, String> {
    if !(0.0..LATEST_SECS).contains(&start_secs) || end_secs >= LATEST_SECS {
        return Err(format!("{start_secs} to {end_secs} s is not a time in a recording"));
    }
    if end_secs < start_secs {
        return Err(format!("the label ends at {end_secs} s, before its start at {start_secs} s"));
    }
    Ok(Span::new(start_secs, end_secs))
}

pub fn band(band_hz: [Option<f32>; 2]) -> Result<[Option<f32>; 2], String> {
    match band_hz {
        [Some(low), Some(high)] if high < low => Err(format!("its high frequency, {high} Hz, is under its low one")),
        _ => Ok(band_hz),
    }
}
