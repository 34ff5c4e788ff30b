//! What ffmpeg says that a file holds, and the options that decode it with nothing lost.

use super::messages::{failure_text, without_origin};
use crate::base::text;

const MAX_FLAC_CHANNELS: usize = 8;
/// Codecs whose float samples are the very ones that were recorded. The rest of those that give floats are lossy.
const LOSSLESS_FLOAT_CODECS: [&str; 3] = ["pcm_", "wavpack", "dsd_"];
/// Codecs with a checksum on each frame, which decode a damaged one to loud noise unless they are told to check it.
const CHECKSUMMED_CODECS: [&str; 4] = ["wavpack", "tta", "tak", "ape"];

/// The sound track of a file, as ffmpeg lists it.
#[derive(Debug, PartialEq)]
pub struct Listing {
    /// Among the file's sound tracks, from 0.
    pub index: usize,
    pub track_count: usize,
    /// That of the whole file.
    pub duration_secs: Option<f64>,
    /// Whether `duration_secs` is stated by the file, and is that of this track. A video may outlast its sound.
    pub is_duration_exact: bool,
    /// ffmpeg's name for it, such as `avi`.
    pub container: String,
    /// Such as `wavpack, 48000 Hz, mono, s32p (24 bit) (default)`.
    track: String,
}

impl Listing {
    /// Parses what ffmpeg prints of an input.
    pub fn parse(printed: &str) -> Result<Self, String> {
        let lines = || printed.lines().map(str::trim);
        if !lines().any(|line| line.starts_with("Input #0")) {
            return Err(failure_text(&without_origin(lines().next_back().unwrap_or_default())));
        }
        let streams = || lines().filter(|line| line.starts_with("Stream #0:") && !line.contains("(attached pic)"));
        let tracks: Vec<&str> = streams().filter_map(|line| Some(line.split_once(": Audio: ")?.1)).collect();
        let index = tracks.iter().position(|track| track.contains("(default)")).unwrap_or(0);
        let track = tracks.get(index).ok_or("it has no sound track")?;
        if track.starts_with("wavpack") && track.contains(", 0 channels") {
            return Err(
                "this ffmpeg cannot decode WavPack whose channels name no loudspeakers; unpack it with wvunpack"
                    .to_owned(),
            );
        }
        let duration = lines().find_map(|line| line.strip_prefix("Duration: ")?.split(',').next());
        let container = lines().find_map(|line| line.strip_prefix("Input #0, ")?.split(',').next()).unwrap_or_default();
        // Matroska counts its length from zero, wherever its sound starts.
        let start =
            lines().find_map(|line| line.strip_prefix("Duration: ")?.split_once("start: ")?.1.split(',').next());
        let start_secs = start.and_then(text::parse_time).filter(|_| container == "matroska").unwrap_or(0.0);
        Ok(Self {
            index,
            track_count: tracks.len(),
            duration_secs: duration.and_then(text::parse_time).map(|secs| secs - start_secs).filter(|&secs| secs > 0.0),
            is_duration_exact: streams().count() == 1 && !printed.contains("Estimating duration from bitrate"),
            container: container.to_owned(),
            track: (*track).to_owned(),
        })
    }

    pub fn rate_hz(&self) -> Option<u32> {
        self.track.split(", ").find_map(|field| field.strip_suffix(" Hz")?.parse().ok())
    }

    /// Whether each frame has a checksum and a place in time, so that a lost one leaves all the others on time.
    pub fn is_checksummed(&self) -> bool {
        CHECKSUMMED_CODECS.contains(&self.track.split([',', ' ']).next().unwrap_or_default())
    }

    /// The value of `-err_detect`.
    pub fn error_detection(&self) -> &'static str {
        if self.is_checksummed() { "crccheck+explode" } else { "crccheck" }
    }

    /// Fills the holes that lost packets leave with silence, which keeps later sounds on time. It changes no other sample.
    /// `starts_at_zero` says that a later first frame has lost those before it, and was not cut from a longer file.
    pub fn filter(&self, starts_at_zero: bool) -> &'static str {
        match (self.is_checksummed(), starts_at_zero && self.container != "matroska") {
            (true, true) => "aresample=async=1:min_hard_comp=0.002:first_pts=0",
            (true, false) => "aresample=async=1:min_hard_comp=0.002",
            (false, _) => "aresample=async=1",
        }
    }

    /// FLAC where it holds the samples, since a night of them must fit in the cache, and otherwise WAV.
    pub fn output_options(&self) -> &'static str {
        let mut fields = self.track.split(", ").skip_while(|field| !field.ends_with(" Hz")).skip(1);
        let channels = fields.next().unwrap_or_default();
        let samples = fields.next().unwrap_or_default();
        let fits_flac = channel_count(channels).is_some_and(|count| count <= MAX_FLAC_CHANNELS)
            && self.rate_hz().is_some_and(has_flac_frame_code);
        let is_lossless = LOSSLESS_FLOAT_CODECS.iter().any(|codec| self.track.starts_with(codec));
        let has_24_bits = samples.contains(" bit)");
        match samples.split([' ', 'p']).next().unwrap_or_default() {
            "s16" | "u8" if fits_flac => "-c:a flac -compression_level 1 -sample_fmt s16 -f flac",
            "s16" | "u8" => "-c:a pcm_s16le -f wav",
            "s32" if has_24_bits && fits_flac => "-c:a flac -compression_level 1 -sample_fmt s32 -f flac",
            "s32" if has_24_bits => "-c:a pcm_s24le -f wav",
            "s32" => "-c:a pcm_s32le -f wav",
            "dbl" if is_lossless => "-c:a pcm_f64le -f wav",
            _ if fits_flac && !is_lossless => "-c:a flac -compression_level 1 -sample_fmt s32 -f flac",
            _ => "-c:a pcm_f32le -f wav",
        }
    }
}

/// The channels in a layout such as `stereo`, `5.1(side)` or `12 channels`. `None` for the rarer names.
fn channel_count(layout: &str) -> Option<usize> {
    match layout.split([' ', '(']).next()? {
        "mono" => Some(1),
        "stereo" => Some(2),
        "quad" => Some(4),
        numbers => numbers.split('.').map(|number| number.parse::<usize>().ok()).sum(),
    }
}

/// Whether the header of a FLAC frame can state this rate. ffmpeg writes no other.
fn has_flac_frame_code(rate_hz: u32) -> bool {
    rate_hz < 65_535 || (rate_hz.is_multiple_of(10) && rate_hz < 655_350)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_default_track_is_written_in_a_form_that_holds_it() {
        let printed = "Input #0, avi, from 'file:/a.avi':\n  Duration: 00:01:06.50, start: 0.0\n  \
            Stream #0:0: Video: mjpeg\n  Stream #0:1: Audio: ac3, 48000 Hz, 5.1(side), fltp, 448 kb/s\n  \
            Stream #0:2(eng): Audio: wavpack, 96000 Hz, stereo, fltp (default)\n";
        let listing = Listing::parse(printed).unwrap();
        assert_eq!((listing.index, listing.track_count, listing.duration_secs), (1, 2, Some(66.5)));
        assert_eq!(listing.output_options(), "-c:a pcm_f32le -f wav");
        for (track, ending) in [
            ("wavpack, 96000 Hz, mono, s32p (24 bit)", "s32 -f flac"),
            ("pcm_s16le, 48000 Hz, 12 channels, s16", "s16le -f wav"),
            ("wavpack, 48000 Hz, ambisonic 2, s32p (24 bit)", "s24le -f wav"),
            ("wavpack, 768000 Hz, mono, s16p", "s16le -f wav"),
        ] {
            let listing = Listing::parse(&format!("Input #0, wv\n Stream #0:0: Audio: {track}")).unwrap();
            assert!(listing.output_options().ends_with(ending), "{track}");
        }
        assert_eq!(Listing::parse("Input #0, avi\n Stream #0:0: Video: mjpeg").unwrap_err(), "it has no sound track");
        assert!(
            Listing::parse("Input #0, wv\n Stream #0:0: Audio: wavpack, 48000 Hz, 0 channels")
                .unwrap_err()
                .contains("wvunpack")
        );
        assert!(Listing::parse("file:/a.wma: Invalid data found").unwrap_err().ends_with("(Invalid data found)"));
    }
}
