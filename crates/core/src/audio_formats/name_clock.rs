//! The time that a recorder wrote into a file's name.

use std::ops::Range;
use std::path::Path;

use super::clock::{Clock, Precision, zone_from_typed};

/// A time in a name.
struct Stamp {
    clock: Clock,
    /// The bytes of the name that its digits take up, without any fraction or zone.
    bytes: Range<usize>,
    has_seconds: bool,
}

/// The start that the name of the file at `path` gives, if it does. `duration_secs` is the file's length.
pub fn clock_from_path(path: &Path, duration_secs: f64) -> Option<Clock> {
    let stem = path.file_stem()?.to_string_lossy();
    let Some(Stamp { clock, bytes, has_seconds }) = find_stamp(&stem) else {
        return from_hex_unix_time(&stem).or_else(|| from_dated_folder(path, &stem));
    };
    if !has_seconds && is_counter(path, &stem, bytes.end, duration_secs) {
        return None;
    }
    // Earmark's name for a clip has the start of its source, and says only roughly how much later the clip is.
    if has_elapsed_time(&stem[bytes.end..]) {
        return None;
    }
    let clock = clock.after(birdnet_clip_start_secs(&stem[bytes.end..]).unwrap_or(0.0));
    let (clock, rest) =
        if has_seconds { with_fraction(clock, &stem[bytes.end..]) } else { (clock, &stem[bytes.end..]) };
    let clock = with_half_of_day(clock, rest);
    // After a time to the minute, a dash more likely leads to the end of a range, as in `0500-0600`.
    let zone = zone_at_start(rest).filter(|_| has_seconds || !rest.starts_with('-'));
    Some(zone.map_or(clock, |offset_secs| clock.in_zone(offset_secs)))
}

/// The start of a file whose name is only a time of day, in a folder whose name is only a date: `2026-05-01/053000.wav`.
fn from_dated_folder(path: &Path, stem: &str) -> Option<Clock> {
    let folder = path.parent()?.file_name()?.to_string_lossy();
    let digits_of = |name: &str, shapes: [&str; 2]| {
        let shape = name.replace(|c: char| c.is_ascii_digit(), "0").replace(['_', '.'], "-");
        shapes.contains(&shape.as_str()).then(|| name.replace(['-', '_', '.'], ""))
    };
    let (date, time) = (digits_of(&folder, ["00000000", "0000-00-00"])?, digits_of(stem, ["000000", "00-00-00"])?);
    // Files that are numbered from 000000 or 000001 would all start just after midnight.
    let sibling =
        |number: u32| path.with_file_name(format!("{number:06}")).with_extension(path.extension().unwrap_or_default());
    let number: u32 = time.parse().ok()?;
    let is_counter = time == stem
        && (number == 1 || [number + 1, number.wrapping_sub(1)].into_iter().any(|other| sibling(other).exists()));
    recent_clock(&format!("{date}{time}")).filter(|_| !is_counter)
}

/// What a name has before its time. `None` if it has no time.
pub fn before_clock(stem: &str) -> Option<&str> {
    Some(&stem[..find_stamp(stem)?.bytes.start])
}

/// Whether `rest` has a clip's number and time, such as `_007_0h12m03s`.
fn has_elapsed_time(rest: &str) -> bool {
    let shape = rest.replace(|c: char| c.is_ascii_digit(), "0");
    let parts = Vec::from_iter(shape.split('_'));
    parts.windows(2).any(|pair| pair[0].starts_with("000") && pair[1].trim_start_matches('0') == "h00m00s")
}

/// How far into its source a clip starts whose name ends as BirdNET's do: `_12.0s_15.0s`.
fn birdnet_clip_start_secs(rest: &str) -> Option<f64> {
    const LATEST_SECS: f64 = 1e7;
    let secs =
        |part: &str| part.strip_suffix('s')?.parse::<f64>().ok().filter(|secs| (0.0..LATEST_SECS).contains(secs));
    let mut parts = rest.rsplit('_').map(secs);
    let end_secs = parts.next()??;
    parts.next()?.filter(|&start_secs| start_secs < end_secs)
}

/// What is left of a name without its time: the same for all of one recorder's files.
pub fn without_clock(stem: &str) -> String {
    match find_stamp(stem) {
        Some(Stamp { clock, bytes, .. }) => [&stem[..bytes.start], with_fraction(clock, &stem[bytes.end..]).1].concat(),
        None if from_hex_unix_time(stem).is_some() => String::new(),
        None => stem.to_owned(),
    }
}

/// The byte ranges of the runs of digits in `text`.
pub fn digit_runs(text: &str) -> Vec<Range<usize>> {
    crate::dsp::running::runs_where(text.len(), |at| text.as_bytes()[at].is_ascii_digit()).collect()
}

/// Tries the forms from the surest to the least sure, each at every run of digits.
fn find_stamp(stem: &str) -> Option<Stamp> {
    let runs = digit_runs(stem);
    let candidates =
        (0..runs.len()).flat_map(|first| (first..runs.len().min(first + 6)).map(move |last| (first, last)));
    let read = |(first, last): (usize, usize)| {
        let lengths: Vec<usize> = runs[first..=last].iter().map(Range::len).collect();
        let digits: String = runs[first..=last].iter().map(|run| &stem[run.clone()]).collect();
        let mut bytes = runs[first].start..runs[last].end;
        // SoundTrap's names are a serial number, a dot and twelve digits.
        let is_soundtrap = first > 0 && &stem[runs[first - 1].end..bytes.start] == ".";
        let (rank, digits, has_seconds) = match lengths[..] {
            _ if is_date_and_time(&lengths) => (0, digits, true),
            [17] | [8, 9] => {
                bytes.end -= 3;
                (1, digits[..14].to_owned(), true)
            }
            [12] if !is_soundtrap && recent_clock(&format!("{digits}00")).is_some() => {
                (3, format!("{digits}00"), false)
            }
            [12] | [6, 6] | [6, 2, 2, 2] => (2, format!("20{digits}"), true),
            [8, 4] | [8, 2, 2] | [4, 2, 2, 4] | [4, 2, 2, 2, 2] => (3, format!("{digits}00"), false),
            [6, 4] => (4, format!("20{digits}00"), false),
            _ => return None,
        };
        // In `20250601_site1230` the number belongs to the word.
        let is_word = |between: &str| {
            between.contains(char::is_alphabetic)
                && !["t", "at", "h"].contains(&between.to_lowercase().trim_matches(['_', '-', ' ']))
        };
        if !has_seconds && runs[first..=last].windows(2).any(|pair| is_word(&stem[pair[0].end..pair[1].start])) {
            return None;
        }
        let clock = if rank == 0 { clock_from_digits(&digits) } else { recent_clock(&digits) }?;
        let clock = if has_seconds { clock } else { clock.with_precision(Precision::Minute) };
        Some((rank, Stamp { clock, bytes, has_seconds }))
    };
    candidates.filter_map(read).min_by_key(|(rank, _)| *rank).map(|(_, stamp)| stamp)
}

/// Whether runs of digits of these lengths can be `YYYYMMDDHHMMSS`, with nothing but a separator between its fields.
/// Six digits and eight are a serial number or a month, and then a date.
fn is_date_and_time(lengths: &[usize]) -> bool {
    let time = match lengths {
        [14] | [12, 2] | [10, 4] | [10, 2, 2] => return true,
        [8, time @ ..] | [4, 4, time @ ..] | [4, 2, 2, time @ ..] => time,
        _ => return false,
    };
    matches!(time, [6] | [4, 2] | [2, 4] | [2, 2, 2])
}

/// From `YYYYMMDDHHMMSS`.
fn clock_from_digits(digits: &str) -> Option<Clock> {
    let field = |bytes: Range<usize>| digits[bytes].parse().unwrap_or(u32::MAX);
    Clock::from_fields([0..4, 4..6, 6..8, 8..10, 10..12, 12..14].map(field))
}

/// From `YYYYMMDDHHMMSS`, unless the year is one that no recorder has seen. Many numbers spell some date.
fn recent_clock(digits: &str) -> Option<Clock> {
    let next_year = jiff::tz::Offset::UTC.to_datetime(jiff::Timestamp::now()).year() + 1;
    clock_from_digits(digits).filter(|clock| clock.date().is_some_and(|date| (1990..=next_year).contains(&date.year())))
}

/// Whether the four digits that end at byte `end` count files and are no time, as in `250601_0012.wav`.
fn is_counter(path: &Path, stem: &str, end: usize, duration_secs: f64) -> bool {
    let Some(number) = stem
        .get(end - 4..end)
        .and_then(|digits| digits.parse::<i32>().ok().filter(|_| digits.bytes().all(|byte| byte.is_ascii_digit())))
    else {
        return false;
    };
    let has_neighbour = [number - 1, number + 1].into_iter().any(|other| {
        let extension = path.extension().unwrap_or_default().to_string_lossy();
        path.with_file_name(format!("{}{other:04}{}.{extension}", &stem[..end - 4], &stem[end..])).exists()
    });
    // Files that are a minute apart by name are a minute long if that is a time. Few start just after midnight.
    if has_neighbour { !(50.0..=61.0).contains(&duration_secs) } else { number < 100 && number % 15 != 0 }
}

/// Adds the fraction of a second that `rest` starts with, as in `.25` or `_750`, and gives what follows it.
fn with_fraction(clock: Clock, rest: &str) -> (Clock, &str) {
    let after_mark = rest.strip_prefix(['.', '_']).unwrap_or(rest);
    let (digits, after) =
        after_mark.split_at(after_mark.find(|c: char| !c.is_ascii_digit()).unwrap_or(after_mark.len()));
    let fraction_secs = format!("0.{digits}").parse().unwrap_or(0.0);
    match (rest.starts_with('.'), digits.len()) {
        (true, 1..=6) => (clock.after(fraction_secs).with_precision(Precision::Exact), after),
        // These may count files instead, so they are not trusted to tell a gap of under a second.
        (false, 3) => (clock.after(fraction_secs), after),
        _ => (clock, rest),
    }
}

/// Takes in an `AM` or `PM` after the time, as phones write it.
fn with_half_of_day(clock: Clock, rest: &str) -> Clock {
    const HALF_DAY_SECS: f64 = 43_200.0;
    let word = rest.trim_start().split(|c: char| !c.is_alphanumeric()).next().unwrap_or_default().to_lowercase();
    match (word.as_str(), (clock.secs_since_midnight() / 3600.0) as u32) {
        ("pm", 1..12) => clock.after(HALF_DAY_SECS),
        // `_AM` after a time is as likely to stand for AudioMoth.
        ("am", 12) if rest.starts_with(char::is_whitespace) => clock.after(-HALF_DAY_SECS),
        _ => clock,
    }
}

/// The zone that `rest` starts with, in seconds ahead of UTC: `Z`, `+1000`, `-05-00`, `_UTC+1` or `_(-0400)`.
fn zone_at_start(rest: &str) -> Option<i32> {
    let rest = rest.trim_start_matches(['_', ' ', '(']);
    let zone = &rest[..rest.find(['_', ' ', ')', '.']).unwrap_or(rest.len())];
    let zone = match zone.strip_prefix('-').filter(|digits| digits.starts_with(|c: char| c.is_ascii_digit())) {
        // A minus may be a dash before a number. Zones in the west are whole or half hours.
        Some(digits) => Some(digits.replace(['-', ':'], ""))
            .filter(|digits| {
                digits.len() == 4 && digits != "0000" && ["00", "30"].iter().any(|minutes| digits.ends_with(minutes))
            })
            .map(|digits| format!("-{digits}"))?,
        None if zone.starts_with('+') => zone.replace('-', ":"),
        None => zone.trim_start_matches('-').to_owned(),
    };
    zone_from_typed(&zone).ok()
}

/// Reads an old AudioMoth's name, which is Unix time in eight hex digits.
fn from_hex_unix_time(stem: &str) -> Option<Clock> {
    // With no letter it is more likely a counter. An AudioMoth's file of such a name still has its time in the comment.
    let has_letter = stem.contains(|c: char| c.is_ascii_alphabetic());
    // Accept 2016, before the first AudioMoth, to 2029.
    let secs = u32::from_str_radix(stem, 16)
        .ok()
        .filter(|secs| has_letter && stem.len() == 8 && (0x5700_0000..0x7000_0000).contains(secs))?;
    Some(Clock::from_fields([1970, 1, 1, 0, 0, 0])?.after(secs.into()).in_zone(0))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn clock_in(folder: &Path, stem: &str, duration_secs: f64) -> Option<String> {
        clock_from_path(&folder.join(format!("{stem}.wav")), duration_secs).map(Clock::iso_8601)
    }

    #[test]
    fn names_give_their_times() {
        let folder = tempfile::tempdir().unwrap();
        for (stem, expected) in [
            ("20240101_050000", Some("2024-01-01T05:00:00.000")),
            ("20240101_050000T", Some("2024-01-01T05:00:00.000")),
            ("SMU01234_0+1_20231231_235959", Some("2023-12-31T23:59:59.000")),
            ("pond 2024-06-30 21.15.07", Some("2024-06-30T21:15:07.000")),
            ("Memo 2024-06-30 at 10.15.07 PM", Some("2024-06-30T22:15:07.000")),
            ("5E0BE100", Some("2020-01-01T00:00:00.000+00:00")),
            ("7205.240809013000", Some("2024-08-09T01:30:00.000")),
            ("67416073.200601220000", Some("2020-06-01T22:00:00.000")),
            ("240809-013000", Some("2024-08-09T01:30:00.000")),
            ("pond_202408090130", Some("2024-08-09T01:30:00.000")),
            ("2024-08-09 01.30 étang", Some("2024-08-09T01:30:00.000")),
            ("240809_0530", Some("2024-08-09T05:30:00.000")),
            ("20240809_013000_250", Some("2024-08-09T01:30:00.250")),
            ("20240809013000250", Some("2024-08-09T01:30:00.250")),
            ("AMAR.20240809T013000.5Z", Some("2024-08-09T01:30:00.500+00:00")),
            ("20240809T013000+0930_REC", Some("2024-08-09T01:30:00.000+09:30")),
            ("20240809T013000-0500", Some("2024-08-09T01:30:00.000-05:00")),
            ("Swift_20240809_013000_(-0400)", Some("2024-08-09T01:30:00.000-04:00")),
            ("20240809_013000_UTC+1", Some("2024-08-09T01:30:00.000+01:00")),
            ("20240809_013000-0002", Some("2024-08-09T01:30:00.000")),
            ("20240809_013000_Zoo", Some("2024-08-09T01:30:00.000")),
            ("20240809_0500-0600", Some("2024-08-09T05:00:00.000")),
            ("20240809T0500", Some("2024-08-09T05:00:00.000")),
            ("202306_20230615_053000", Some("2023-06-15T05:30:00.000")),
            ("201012_20240809_013000", Some("2024-08-09T01:30:00.000")),
            ("0.912_3_20240809_013000_12.0s_15.0s", Some("2024-08-09T01:30:12.000")),
            ("20240809_22h10m05s", Some("2024-08-09T22:10:05.000")),
            ("20240809_013000_001_0h12m03s_owl", None),
            ("20240809_003_0h12m03s", None),
            ("20240809_013000_1h00m00s", Some("2024-08-09T01:30:00.000")),
            ("2024080901_3000", Some("2024-08-09T01:30:00.000")),
            ("60120435", None),
            ("AUD-20240809-WA0130", None),
            ("20240809_site1230", None),
            ("240809_0012", None),
            ("240809_001_Tr1", None),
            ("991231_235959", None),
            ("20240101", None),
            ("20241301_050000", None),
            ("DEADBEEF", None),
            ("ZOOM0001", None),
        ] {
            assert_eq!(clock_in(folder.path(), stem, 600.0).as_deref(), expected, "{stem}");
        }
    }

    #[test]
    fn numbers_in_a_row_count_files_unless_each_lasts_a_minute() {
        let folder = tempfile::tempdir().unwrap();
        std::fs::write(folder.path().join("240809_0124.wav"), "").unwrap();
        assert_eq!(clock_in(folder.path(), "240809_0123", 600.0), None);
        assert_eq!(clock_in(folder.path(), "240809_0123", 60.0).unwrap(), "2024-08-09T01:23:00.000");
    }

    #[test]
    fn a_folder_gives_the_date_of_a_file_that_is_named_by_its_time_and_not_by_a_count() {
        let card = tempfile::tempdir().unwrap();
        let folder = card.path().join("2024-08-09");
        std::fs::create_dir(&folder).unwrap();
        std::fs::write(folder.join("000001.wav"), "").unwrap();
        let start = |name: &str| clock_from_path(&folder.join(name), 60.0).map(Clock::iso_8601);
        assert_eq!(start("053000.wav").unwrap(), "2024-08-09T05:30:00.000");
        assert_eq!(["000001.wav", "000002.wav", "owl 053000.wav", "993000.wav"].map(start), [None, None, None, None]);
    }
}
