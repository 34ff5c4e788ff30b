//! File names from a pattern such as `{source}_{time}_{label}`.

use std::path::Path;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::base::new_file::{is_device_name, name_part, name_part_keeping};
use crate::project::{Segment, Verdict};
use crate::recording::Recording;

const FIELDS: [&str; 7] = ["source", "number", "time", "clock", "label", "name", "verdict"];
/// Leaves room for a copy's number and an extension in the 255 bytes that file systems allow.
const LONGEST_STEM_BYTES: usize = 220;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "String")]
pub struct NamePattern(String);

impl Default for NamePattern {
    fn default() -> Self {
        Self("{source}_{number}_{time}_{label}_{name}".to_owned())
    }
}

impl NamePattern {
    pub fn help() -> String {
        format!("Letters, digits, - and _, and any of {}", FIELDS.map(|field| format!("{{{field}}}")).join(" "))
    }

    pub fn text(&self) -> &str {
        &self.0
    }

    pub fn names_the_source(&self) -> bool {
        self.0.contains("{source}")
    }

    /// A segment's file name without the extension, such as `dawn_007_0h12m03s_blackbird`. The `_` or `-` before an
    /// empty field is dropped. The source is the audio file that the segment starts in, and the time is counted in that.
    pub fn stem(&self, recording: &Recording, number: &str, segment: &Segment) -> String {
        let (file, secs) = recording.place_of(segment.span.start_secs);
        // Taking off the start of the file may leave a whole second a hair short.
        let secs = (secs + 1e-6) as u64;
        let annotation = segment.annotation();
        let value = |field: &str| match field {
            "source" => {
                Path::new(&recording.public_name_of_file(file)).with_extension("").to_string_lossy().into_owned()
            }
            "number" => number.to_owned(),
            "time" => format!("{}h{:02}m{:02}s", secs / 3600, secs / 60 % 60, secs % 60),
            "clock" => recording.clock_at(segment.span.start_secs).map_or(String::new(), |clock| {
                let clock = clock.after(0.0005 - (clock.secs_since_midnight() + 0.0005).fract());
                let date = clock.date().map(|date| format!("{date}_")).unwrap_or_default();
                (date + &clock.time_text(0)).replace(['-', ':'], "")
            }),
            "label" => annotation.label.clone(),
            "name" => annotation.name.clone(),
            _ => Verdict::word(segment.verdict).to_owned(),
        };
        let mut stem = String::new();
        for (index, part) in self.0.split(['{', '}']).enumerate() {
            let text = match part {
                _ if index % 2 == 0 => part.to_owned(),
                // With a dash in its place, the zone in `220000+0200` would be one in the west.
                "source" => name_part_keeping(&value(part), |c| c == '+'),
                _ => name_part(&value(part)),
            };
            if index % 2 == 1 && text.is_empty() && stem.ends_with(['_', '-']) {
                stem.pop();
            }
            stem += &text;
        }
        let stem = stem[..stem.floor_char_boundary(LONGEST_STEM_BYTES)].trim_matches(['_', '-']);
        if stem.is_empty() || is_device_name(stem) {
            format!("clip_{stem}").trim_end_matches('_').to_owned()
        } else {
            stem.to_owned()
        }
    }
}

impl FromStr for NamePattern {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let mut rest = text.trim();
        while let Some(first) = rest.chars().next() {
            rest = match rest.strip_prefix('{').and_then(|rest| rest.split_once('}')) {
                Some((field, after)) if FIELDS.contains(&field) => after,
                Some((field, _)) => return Err(format!("there is no field called {{{field}}}")),
                None if first.is_alphanumeric() || "_-".contains(first) => &rest[first.len_utf8()..],
                None => return Err(format!("a name cannot hold {first:?}")),
            };
        }
        if text.trim().is_empty() {
            Err("a pattern cannot be empty".to_owned())
        } else {
            Ok(Self(text.trim().to_owned()))
        }
    }
}

impl TryFrom<String> for NamePattern {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        text.parse()
    }
}
