//! Measures recordings for the scripts in training/, so that they learn from exactly what Earmark measures.
//!
//! Each line of standard input asks for one recording, in one of three forms, with tabs between the fields:
//!
//!     detector WINDOW_SECS HOP_SECS LOW_HZ PATH
//!     songs PATH
//!     likeness START_SECS END_SECS PATH
//!
//! The answer is the number of values, and then the values as floats. Each takes four bytes, with the lowest first.

use std::error::Error;
use std::io::{Write, stdin, stdout};
use std::path::Path;
use std::sync::Arc;

use earmark_core::analysis::{Analysis, AnalysisSettings};
use earmark_core::base::{Band, Cache, Progress, Region, Span};
use earmark_core::recording::open_file;
use earmark_core::{detect, songs, sounds};

fn main() -> Result<(), Box<dyn Error>> {
    for line in stdin().lines() {
        let values = match line?.split('\t').collect::<Vec<_>>()[..] {
            ["detector", window_secs, hop_secs, low_hz, path] => {
                let settings = AnalysisSettings {
                    window_secs: window_secs.parse()?,
                    hop_secs: hop_secs.parse()?,
                    band: Band::above(low_hz.parse()?),
                    ..AnalysisSettings::default()
                };
                detect::network_inputs(&analysis(path, settings)?)?.into_flattened().into_flattened()
            }
            ["songs", path] => {
                songs::classifier_inputs(&analysis(path, AnalysisSettings::default())?)?.into_flattened()
            }
            ["likeness", start_secs, end_secs, path] => {
                let region = Region { span: Span::new(start_secs.parse()?, end_secs.parse()?), band_hz: [None; 2] };
                sounds::statistics_of(&analysis(path, AnalysisSettings::default())?, region).to_vec()
            }
            ref fields => return Err(format!("cannot understand {fields:?}").into()),
        };
        let mut answer = Vec::from(u32::try_from(values.len())?.to_le_bytes());
        answer.extend(values.iter().flat_map(|value| value.to_le_bytes()));
        stdout().write_all(&answer)?;
        stdout().flush()?;
    }
    Ok(())
}

fn analysis(path: &str, settings: AnalysisSettings) -> Result<Analysis, Box<dyn Error>> {
    let recording = open_file(Path::new(path), &Cache::default(), &Progress::silent())?;
    Ok(Analysis::new(Arc::new(recording), settings, Cache::default()))
}
