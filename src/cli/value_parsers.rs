//! Parsers for the kinds of value that several flags take.

use clap::builder::{PossibleValuesParser, TypedValueParser};
use earmark_core::base::{Parameter, Span, text};

/// Parses a number that must lie in the range of `parameter`.
pub fn within(parameter: &Parameter) -> impl Fn(&str) -> Result<f64, String> + Clone + use<> {
    let parameter = parameter.clone();
    move |text| parameter.check(text.parse().map_err(|_| "it is not a number")?)
}

/// Parses seconds, `m:ss` or `h:mm:ss` into seconds.
pub fn time(text: &str) -> Result<f64, &'static str> {
    text::parse_time(text.trim()).ok_or("give times as seconds, m:ss or h:mm:ss")
}

/// Parses `START-END`. Either may be left out, for the start or the end of the recording.
pub fn span(text: &str) -> Result<Span, &'static str> {
    let (start, end) = text.split_once('-').ok_or("give it as START-END, such as 0-12.5")?;
    let or = |text: &str, if_empty: f64| if text.trim().is_empty() { Ok(if_empty) } else { time(text) };
    Some(Span::new(or(start, 0.0)?, or(end, f64::MAX)?))
        .filter(|span| span.length_secs() > 0.0)
        .ok_or("it must end after it starts")
}

/// Parses one of `all`, each of which is named by its `label` in lower case.
pub fn one_of<T: Copy + Send + Sync + 'static, const N: usize>(
    all: [T; N],
    label: fn(T) -> &'static str,
) -> impl TypedValueParser<Value = T> {
    let name = move |option: T| label(option).to_lowercase();
    PossibleValuesParser::new(all.map(name))
        .try_map(move |given| all.into_iter().find(|&option| name(option) == given).ok_or("there is no such option"))
}
