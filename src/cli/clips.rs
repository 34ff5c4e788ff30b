//! The flags that say how clips are written.

use clap::Args;
use earmark_core::detect::{DetectorParams, PADDING, PADDING_AFTER};
use earmark_core::export::clips::{
    BitDepth, ClipFormat, ClipOptions, FADE, GAP, IN_BAND_HELP, KEEP_METADATA_HELP, LOUDNESS, NamePattern, PEAK, RATE,
};
use earmark_core::isolation::{REDUCTION, Wanted};

use super::value_parsers::{one_of, within};

#[derive(Debug, Args)]
#[command(next_help_heading = "Clips")]
pub struct ClipFlags {
    #[arg(long, value_name = "SECS", help = format!("Added at both ends of a segment [default: the preset's; {} for soundscape]", PADDING.default), value_parser = within(&PADDING), allow_negative_numbers = true)]
    pad: Option<f64>,
    #[arg(long, value_name = "SECS", help = PADDING.help, value_parser = within(&PADDING), allow_negative_numbers = true)]
    attack: Option<f64>,
    #[arg(long, value_name = "SECS", help = PADDING_AFTER.help, value_parser = within(&PADDING_AFTER), allow_negative_numbers = true)]
    release: Option<f64>,
    /// The clips' file format
    #[arg(long, value_name = "NAME", default_value = "wav", value_parser = one_of(ClipFormat::ALL, ClipFormat::extension))]
    clip_format: ClipFormat,
    #[arg(long, value_name = "SECS", help = FADE.help, value_parser = within(&FADE), allow_negative_numbers = true)]
    fade: Option<f64>,
    #[arg(long, value_name = "DB", alias = "normalize", help = PEAK.help, value_parser = within(&PEAK), allow_negative_numbers = true)]
    normalise: Option<f64>,
    #[arg(long, value_name = "HZ", help = RATE.help, value_parser = within(&RATE), allow_negative_numbers = true)]
    rate: Option<f64>,
    #[arg(long, value_name = "PATTERN", help = format!("The clips' names. {} [default: {}]", NamePattern::help(), NamePattern::default().text()))]
    name: Option<NamePattern>,
    #[arg(long, help = IN_BAND_HELP)]
    in_band: bool,
    /// Denoise each clip; --isolate=background keeps only the background
    #[arg(long, value_name = "PART", num_args = 0..=1, require_equals = true, default_missing_value = "sound", value_parser = one_of(Wanted::ALL, Wanted::name))]
    isolate: Option<Wanted>,
    #[arg(long, value_name = "DB", requires = "isolate", help = REDUCTION.help, default_value_t = REDUCTION.default, value_parser = within(&REDUCTION), allow_negative_numbers = true)]
    reduction: f64,
    #[arg(long, value_name = "DEPTH", help = BitDepth::HELP, value_parser = one_of(BitDepth::ALL, BitDepth::name))]
    bits: Option<BitDepth>,
    #[arg(long, value_name = "LUFS", help = LOUDNESS.help, value_parser = within(&LOUDNESS), allow_negative_numbers = true)]
    loudness: Option<f64>,
    /// Who made the recording, for the clips' metadata
    #[arg(long, value_name = "TEXT")]
    author: Option<String>,
    /// Where it was made, for the clips' metadata
    #[arg(long, value_name = "TEXT")]
    place: Option<String>,
    #[arg(long, help = KEEP_METADATA_HELP)]
    keep_metadata: bool,
    /// Put the clips in a folder for each label
    #[arg(long, conflicts_with = "one_file")]
    label_folders: bool,
    /// Also write clips.rpp, a REAPER project with the segments on the original files
    #[arg(long)]
    reaper: bool,
    /// Join each recording's clips into one file
    #[arg(long)]
    one_file: bool,
    /// The silence between the clips in one file
    #[arg(long, value_name = "SECS", requires = "one_file", default_value_t = GAP.default, value_parser = within(&GAP), allow_negative_numbers = true)]
    gap: f64,
    /// Also write manifest.csv, with a row for each clip
    #[arg(long)]
    manifest: bool,
}

impl ClipFlags {
    pub fn padding_secs(&self, params: &DetectorParams) -> [f64; 2] {
        let [before_secs, after_secs] = params.padding_secs();
        [self.attack.or(self.pad).unwrap_or(before_secs), self.release.or(self.pad).unwrap_or(after_secs)]
    }

    pub fn options(&self) -> ClipOptions {
        ClipOptions {
            format: self.clip_format,
            fade_secs: self.fade,
            peak_db: self.normalise,
            rate_hz: self.rate.map(|hz| hz.round() as u32),
            names: self.name.clone().unwrap_or_default(),
            gap_secs: self.one_file.then_some(self.gap),
            has_manifest: self.manifest,
            is_in_band: self.in_band,
            depth: self.bits,
            loudness_lufs: self.loudness,
            isolation: self.isolate.map(|wanted| (wanted, self.reduction)),
            author: self.author.clone().unwrap_or_default(),
            place: self.place.clone().unwrap_or_default(),
            keeps_metadata: self.keep_metadata,
            has_label_folders: self.label_folders,
            has_reaper_project: self.reaper,
        }
    }
}
