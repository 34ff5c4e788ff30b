//! Times, frequencies and counts as people read them.

use std::path::Path;

use unicode_bidi::{BidiClass, bidi_class};

/// `name` if it is free, or else the first free one of `numbered(2)`, `numbered(3)`…
pub fn first_free_name(name: &str, numbered: impl Fn(u64) -> String, mut is_free: impl FnMut(&str) -> bool) -> String {
    let mut names = std::iter::once(name.to_owned()).chain((2..).map(numbered));
    names.find(|name| is_free(name)).expect("the numbers do not run out")
}

/// `1:02:03.250`, or `2:03.250` under an hour, rounded to `decimals` places.
pub fn time(secs: f64, decimals: u32) -> String {
    let (whole, fraction) = split_secs(secs, decimals);
    if whole >= 3600 { time_with_hours(secs, decimals) } else { format!("{}:{:02}{fraction}", whole / 60, whole % 60) }
}

/// `0:02:03.250`, rounded to `decimals` places.
pub fn time_with_hours(secs: f64, decimals: u32) -> String {
    let (whole, fraction) = split_secs(secs, decimals);
    format!("{}:{:02}:{:02}{fraction}", whole / 3600, whole / 60 % 60, whole % 60)
}

/// Whole seconds, and the rest as `.250`. Rounding comes first, so that 59.9996 s carries over.
pub fn split_secs(secs: f64, decimals: u32) -> (u64, String) {
    let scale = 10u64.pow(decimals);
    let ticks = (secs.max(0.0) * scale as f64).round() as u64;
    let width = decimals as usize;
    (ticks / scale, if decimals == 0 { String::new() } else { format!(".{:0width$}", ticks % scale) })
}

/// A length in the unit that suits it: `45 ms`, `3.2 s`, `2:05`.
pub fn length(secs: f64) -> String {
    match secs {
        ..=0.0 => "0 s".to_owned(),
        ..0.000_995 => format!("{} ms", number(secs * 1e3)),
        ..0.009_95 => format!("{:.1} ms", secs * 1e3),
        ..0.9995 => format!("{:.0} ms", secs * 1e3),
        ..59.95 => format!("{secs:.1} s"),
        _ => time(secs, 0),
    }
}

/// `value` to at most three significant digits, without trailing zeros.
pub fn number(value: f64) -> String {
    rounded(value, 3).to_string()
}

/// A whole number with a true minus sign.
pub fn signed(number: i32) -> String {
    number.to_string().replace('-', "−")
}

pub fn rounded(value: f64, significant_digits: usize) -> f64 {
    format!("{value:.*e}", significant_digits - 1).parse().unwrap_or(value)
}

/// Reads seconds, `m:ss` or `h:mm:ss`, with a decimal point or comma, and returns seconds.
pub fn parse_time(text: &str) -> Option<f64> {
    let add = |secs: f64, (index, part): (usize, &str)| {
        let part: f64 = part.replace(',', ".").parse().ok()?;
        let is_in_range = index == 0 || (index < 3 && part < 60.0 && secs.fract() == 0.0);
        (part.is_finite() && part >= 0.0 && is_in_range).then_some(secs * 60.0 + part)
    };
    text.split(':').enumerate().try_fold(0.0, add)
}

pub fn frequency(hz: f64) -> String {
    if hz < 999.5 { format!("{hz:.0} Hz") } else { format!("{} kHz", (hz / 10.0).round() / 100.0) }
}

/// A frequency range to two significant digits, such as `1.2–4.5 kHz`.
pub fn range(ends_hz: [f64; 2]) -> String {
    let [low, high] = ends_hz.map(|hz| rounded(hz, 2));
    if high < 1000.0 {
        format!("{low}–{high} Hz")
    } else if 0.0 < low && low < 100.0 {
        format!("{low} Hz–{} kHz", number(high / 1000.0))
    } else {
        format!("{}–{} kHz", number(low / 1000.0), number(high / 1000.0))
    }
}

/// `1 file`, `12,000 files`.
pub fn count(number: usize, noun: &str) -> String {
    format!("{} {noun}{}", grouped(number), if number == 1 { "" } else { "s" })
}

/// `number` with commas between the thousands.
pub fn grouped(number: usize) -> String {
    let mut digits = number.to_string();
    for at in (1..digits.len().saturating_sub(2)).rev().step_by(3) {
        digits.insert(at, ',');
    }
    digits
}

/// `dawn.wav`, or `dawn.wav and 2 more` for the first of three.
pub fn first_of(path: &Path, count: usize) -> String {
    if count > 1 { format!("{} and {} more", file_name(path), count - 1) } else { file_name(path) }
}

pub fn file_name(path: &Path) -> String {
    let name = path.file_name().unwrap_or(path.as_os_str()).to_string_lossy();
    name.rsplit('\\').next().filter(|_| super::paths::is_foreign(path)).unwrap_or(&name).to_owned()
}

/// Whether any of `text` is in a script that is written from right to left.
pub fn has_right_to_left(text: &str) -> bool {
    !text.is_ascii() && text.chars().any(|c| matches!(bidi_class(c), BidiClass::R | BidiClass::AL | BidiClass::AN))
}

/// A user's `text` as part of an English line. If it runs from right to left, it is put between Unicode's isolating
/// marks, so that it does not turn the line or the numbers beside it around.
pub fn isolated(text: &str) -> String {
    if has_right_to_left(text) { format!("\u{2068}{text}\u{2069}") } else { text.to_owned() }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rounding_carries_into_the_larger_unit() {
        assert_eq!(time(59.9996, 3), "1:00.000");
        assert_eq!(time(3723.25, 2), "1:02:03.25");
        assert_eq!([0.0, 0.0021, 0.9997, 59.97].map(length), ["0 s", "2.1 ms", "1.0 s", "1:00"]);
        assert_eq!([999.7, 44_100.0, 80.0].map(frequency), ["1 kHz", "44.1 kHz", "80 Hz"]);
    }

    #[test]
    fn counts_are_grouped_and_plural() {
        assert_eq!(
            [1, 999, 1000, 1_234_567].map(|n| count(n, "file")),
            ["1 file", "999 files", "1,000 files", "1,234,567 files"]
        );
    }
}
