//! Tells a clip whose sound lies above what its format can hold, as a bat's does in Opus. Such a clip is slowed down.

use super::rendering::Clip;
use crate::base::Result;
use crate::dsp::PowerSpectrum;
use crate::dsp::statistics::quantile;
use crate::recording::Reader;

/// The factor of a bat detector's time expansion.
pub const SLOWDOWN: u32 = 10;

const HEARING_LIMIT_HZ: f64 = 20_000.0;
/// A source at 48 kHz reaches this far over the limit of hearing, and holds no bat there.
const LEAST_LOST_HZ: f64 = 4000.0;
/// A band that is mostly over the limit is lost even if it reaches down to this share of it.
const LOWEST_EDGE_SHARE: f64 = 0.75;
const BAND_HZ: f64 = 1000.0;
const BINS_PER_BAND: usize = 4;
/// Only the start of a longer clip is looked at.
const LONGEST_SECS: f64 = 60.0;
/// A band's background is the power that it stays under for this share of the time.
const BACKGROUND_SHARE: f32 = 0.2;
/// Noise seldom has this many times its background's power.
const FOREGROUND_RATIO: f32 = 20.0;
/// No band's background counts as less than this share of the loudest's, or a click would stand out most in an empty one.
const LEAST_BACKGROUND_RATIO: f32 = 1e-6;
/// A foreground under this share of its band's energy is only the noise's own peaks.
const LEAST_FOREGROUND_SHARE: f64 = 0.005;
/// A sound that fills the clip has no background to stand over, and is known by having this share of all the power.
const STEADY_SHARE: f64 = 0.98;

/// What one band holds over the whole clip.
#[derive(Clone, Copy, Default)]
struct BandEnergy {
    total: f64,
    foreground: f64,
    /// The foreground, in units of the background.
    prominence: f64,
}

/// Whether the clip's sound is ultrasound that would be lost in a file which holds nothing over `top_hz`.
pub fn is_lost(reader: &mut Reader<f64>, clip: &Clip, top_hz: f64) -> Result<bool> {
    let recording = reader.recording();
    let format = clip.format(recording);
    // A time-expanded source stays slowed down, and so its clip reaches that much higher.
    let file = recording.runs()[clip.run].anchor_at(clip.frames.start).file;
    let limit_hz = top_hz.max(HEARING_LIMIT_HZ) * f64::from(recording.files()[file].contents.time_expansion);
    let highest_hz = f64::from(format.rate_hz) / 2.0;
    // The detector's band has the faintest calls too, but it may leave out a sound that it was not looking for.
    match clip.segment.band_hz.map(|hz| hz.map(f64::from)) {
        _ if highest_hz <= LEAST_LOST_HZ + limit_hz => return Ok(false),
        [_, Some(high_hz)] if clip.segment.is_box && high_hz <= limit_hz => return Ok(false),
        [Some(low_hz), Some(high_hz)]
            if low_hz >= LOWEST_EDGE_SHARE * limit_hz && low_hz.midpoint(high_hz) > limit_hz =>
        {
            return Ok(true);
        }
        _ => {}
    }
    let bands = band_energies(reader, clip)?;
    let (held, lost) = bands.split_at(((limit_hz / BAND_HZ).round() as usize).clamp(1, bands.len()));
    let sum = |bands: &[BandEnergy], part: fn(&BandEnergy) -> f64| bands.iter().map(part).sum::<f64>();
    let highest_prominence = |bands: &[BandEnergy]| bands.iter().map(|band| band.prominence).fold(0.0, f64::max);
    // The lowest band is left out of the energies, since a gust of wind there has more than any bat.
    let stands_out = highest_prominence(lost) > highest_prominence(held)
        && sum(lost, |band| band.foreground) > sum(&held[1..], |band| band.foreground);
    Ok(stands_out || sum(lost, |band| band.total) > STEADY_SHARE * sum(&bands, |band| band.total))
}

fn band_energies(reader: &mut Reader<f64>, clip: &Clip) -> Result<Vec<BandEnergy>> {
    let format = clip.format(reader.recording());
    let fft_frames = 2 * (f64::from(format.rate_hz) / BAND_HZ * BINS_PER_BAND as f64 / 2.0).round() as usize;
    let mut spectrum = PowerSpectrum::new(fft_frames, format.channels, (0..format.channels).collect());
    let mut powers = vec![Vec::new(); spectrum.bins() / BINS_PER_BAND];
    let mut window = Vec::new();
    let end_frame = clip.frames.end.min(clip.frames.start + format.frames_from_secs(LONGEST_SECS));
    reader.for_each_block(clip.run, clip.frames.start..end_frame, |block| {
        for &sample in block {
            window.push(if sample.is_finite() { sample as f32 } else { 0.0 });
            if window.len() == fft_frames * format.channels {
                let bands = spectrum.of(&window).chunks(BINS_PER_BAND);
                powers.iter_mut().zip(bands).for_each(|(powers, bins)| powers.push(bins.iter().sum::<f32>()));
                window.drain(..fft_frames / 2 * format.channels);
            }
        }
        Ok(())
    })?;
    let background_of =
        |powers: &mut Vec<f32>| if powers.is_empty() { 0.0 } else { quantile(powers, BACKGROUND_SHARE) };
    let backgrounds = Vec::from_iter(powers.iter_mut().map(background_of));
    let least =
        backgrounds.iter().fold(f32::MIN_POSITIVE, |least, background| least.max(LEAST_BACKGROUND_RATIO * background));
    let energy = |(powers, background): (&Vec<f32>, f32)| {
        let background = background.max(least);
        let total = powers.iter().copied().map(f64::from).sum();
        let excess: f64 = powers.iter().map(|power| f64::from((power - FOREGROUND_RATIO * background).max(0.0))).sum();
        let foreground = if excess > LEAST_FOREGROUND_SHARE * total { excess } else { 0.0 };
        BandEnergy { total, foreground, prominence: foreground / f64::from(background) }
    };
    Ok(powers.iter().zip(backgrounds).map(energy).collect())
}
