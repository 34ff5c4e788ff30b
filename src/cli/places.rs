//! The columns that say where each segment was recorded, and how long after sunrise.

use std::cell::OnceCell;

use clap::Args;
use earmark_core::Segmentation;
use earmark_core::base::{Error, Result};
use earmark_core::recording::Position;

use super::console::Console;
use super::format::Format;

#[derive(Debug, Args)]
#[command(next_help_heading = "Place")]
pub struct PlaceFlags {
    /// Where it was recorded, in degrees north and east, for a column minutes_after_sunrise [default: the recorder's own]
    #[arg(long, value_name = "LAT,LON", allow_hyphen_values = true)]
    position: Option<Position>,
    /// Whether the first recording had that column. All that follow it in a CSV table share its header.
    #[arg(skip)]
    first_had_sunrise: OnceCell<bool>,
}

impl PlaceFlags {
    /// Fails if a position was given and the clock cannot be set against the sun.
    pub fn add_columns(&self, found: &mut Segmentation, format: Format, console: &Console) -> Result<()> {
        let recording = &found.analysis.recording;
        let dated = Vec::from_iter(
            (0..recording.files().len())
                .filter_map(|file| recording.start_of_file(file))
                .filter(|clock| clock.date().is_some()),
        );
        let lacks_zone = dated.iter().any(|clock| clock.utc_offset_secs().is_none());
        let no_zone =
            "its clock does not say which zone it is in, and a sunrise needs that; give --zone, such as --zone +1";
        let holds_columns = format == Format::Csv || format == Format::Json || format == Format::Raven;
        match self.position {
            Some(_) if dated.is_empty() => {
                return Err(Error::file(
                    &recording.path,
                    "it does not say when it was made, and a sunrise needs that; give --starts-at",
                ));
            }
            Some(_) if lacks_zone => return Err(Error::file(&recording.path, no_zone)),
            Some(_) if format == Format::Table => {}
            Some(_) if !holds_columns => {
                console.usage_error("--position adds a column, so it goes with --format table, csv, json or raven")
            }
            None if !holds_columns => return Ok(()),
            None if lacks_zone && recording.has_position() => {
                console.say(&format!("{}: {no_zone}", recording.path.display()))
            }
            _ => {}
        }
        let knows_sun = self.position.is_some() || recording.knows_sun();
        let has_sunrise =
            if format == Format::Csv { *self.first_had_sunrise.get_or_init(|| knows_sun) } else { knows_sun };
        if knows_sun && !has_sunrise {
            console.say(&format!(
                "{}: with --join, the table would have its minutes after sunrise",
                recording.path.display()
            ));
        }
        let labels = std::mem::take(&mut found.labels).with_sites(recording);
        found.labels = if has_sunrise { labels.with_sunrise(recording, self.position) } else { labels };
        Ok(())
    }
}
