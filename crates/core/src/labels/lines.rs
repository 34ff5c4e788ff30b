//! Helpers for the formats that are read and written line by line.

/// Replaces tabs and line ends by spaces, for formats in which they would start a new field or row.
pub fn one_line(text: &str) -> String {
    text.replace(['\t', '\n', '\r'], " ")
}

/// A function that puts the line number before the cause of an error.
pub fn at_line(line: usize) -> impl Fn(String) -> String + Copy {
    move |cause| format!("line {line}: {cause}")
}
