//! Marshall's prototype (2012): the spectrogram as a grey image, binarised; the curve is how much the
//! count of set pixels differs from one column to the next.

use std::f32::consts::FRAC_1_SQRT_2;

use image::{GrayImage, Luma};
use imageproc::definitions::Image;
use imageproc::{contrast, edges, filter, gradients};
use strum::{FromRepr, VariantNames};

use super::spectra::{BATCH_COLUMNS, MARGIN_COLUMNS, Spectra, SpectralMeasure};
use super::{CurveParams, Detector, Measure, OwnSetting, PresetSliders, Step, Values};
use crate::analysis::Analysis;
use crate::base::{Parameter, Progress, Result};
use crate::dsp::decibels::{db_from_power, larger};
use crate::dsp::rounded_byte;

/// The range of levels from white to black.
const RANGE_DB: f32 = 80.0;
/// White is never a lower level than this, which keeps digital silence black.
const DIMMEST_WHITE_DB: f32 = -200.0;
/// White and Otsu's level come from about so many pixels, spread over the recording.
const SAMPLED_PIXELS: usize = 4_000_000;
/// Sobel's operator gives this for a step of one grey level.
const SOBEL_GAIN: u16 = 4;
/// Prewitt's operator gives this for a step of one grey level.
const PREWITT_GAIN: u16 = 3;
/// What Canny's method blurs by, in pixels.
const CANNY_BLUR: f32 = 1.4;

/// Which pixels are counted: the bright ones, or those on edges. Presets and projects hold these names.
#[derive(Clone, Copy, Debug, PartialEq, FromRepr, VariantNames)]
pub(super) enum Pixels {
    Bright,
    Roberts,
    Prewitt,
    Sobel,
    Canny,
}

pub(super) const PIXELS: OwnSetting = OwnSetting {
    key: "pixels",
    flag: "pixels",
    value_name: "NAME",
    values: Values::OneOf {
        label: "Pixels",
        help: "Whether the bright pixels are counted, or those on edges as one of four edge detectors finds them.",
        names: Pixels::VARIANTS,
    },
};
pub(super) const LEVEL: OwnSetting = OwnSetting {
    key: "level",
    flag: "level",
    value_name: "LEVEL",
    values: Values::WholeOrAutomatic {
        parameter: Parameter {
            label: "Manual level",
            unit: "",
            help: "The grey level, from 0 to 255, over which a pixel is set. Without one, Otsu's method chooses.",
            range: 0.0..=255.0,
            default: 128.0,
        },
        automatic: "otsu",
    },
};

pub static PICTURE: Detector = Detector {
    label: "Picture",
    summary: "Marshall's prototype: makes the spectrogram black and white, and marks where a column gains or loses white.",
    own_settings: &[&PIXELS, &LEVEL],
    describe: |own| {
        let level = own.get(&LEVEL).map_or("Otsu's level".to_owned(), |level| format!("level {level}"));
        Some(format!("{} pixels at {level}", Pixels::VARIANTS[own.number(&PIXELS) as usize]))
    },
    // Marshall's beat tracker.
    sliders_for_preset: Some(PresetSliders { preset: "beats", threshold: 2.5, kernel_secs: 0.1 }),
    is_calibrated: true,
    steps: &[Step::Grey, Step::Binarised],
    ..Detector::marking("picture", Measure::Spectra(spectral_measure))
};

/// Turns spectra into grey and binary images. The images are transposed, with a row for each column of the spectrogram,
/// which makes no difference to any operation on them.
pub(super) struct Binariser {
    white_db: f32,
    pixels: Pixels,
    pub level: u8,
}

impl Binariser {
    /// Samples the recording to choose the level of white and, unless `params` gives one, the binarising level by
    /// Otsu's method.
    pub fn calibrate(analysis: &Analysis, params: &CurveParams, progress: &Progress) -> Result<Self> {
        let is_counted = |&first: &usize| {
            let span = analysis.span_of(first.saturating_sub(MARGIN_COLUMNS)..first + BATCH_COLUMNS + MARGIN_COLUMNS);
            !params.left_out.iter().any(|out| out.overlaps(span))
        };
        let all = (0..analysis.columns()).step_by(BATCH_COLUMNS);
        let counted: Vec<usize> = all.clone().filter(is_counted).collect();
        let batch_starts = if counted.is_empty() { all.collect() } else { counted };
        let wanted = (SAMPLED_PIXELS / BATCH_COLUMNS / analysis.layout(0).bins().len().max(1)).max(2);
        let mut scanner = analysis.scanner();
        let mut samples = Vec::new();
        for &first in batch_starts.iter().step_by(batch_starts.len().div_ceil(wanted)) {
            progress.check()?;
            samples.extend(Spectra::covering(analysis, &mut scanner, first..first + 1));
        }
        let loudest = samples.iter().flat_map(|spectra| &spectra.powers).copied().fold(0.0, larger);
        let pixels = Pixels::from_repr(params.own.number(&PIXELS) as usize).expect("a name has been chosen");
        let without_level = Self { white_db: db_from_power(loudest).max(DIMMEST_WHITE_DB), pixels, level: 0 };
        let otsu_level = || {
            let values: Vec<u8> = samples
                .iter()
                .flat_map(|spectra| without_level.threshold_input(without_level.grey(spectra)).into_raw())
                .collect();
            contrast::otsu_level(&image_of(values, 1))
        };
        Ok(Self { level: params.own.get(&LEVEL).map_or_else(otsu_level, |level| level as u8), ..without_level })
    }

    pub fn grey(&self, spectra: &Spectra) -> GrayImage {
        let grey = |&power: &f32| rounded_byte(255.0 + (db_from_power(power) - self.white_db) * (255.0 / RANGE_DB));
        image_of(spectra.powers.iter().map(grey).collect(), spectra.rows)
    }

    pub fn binarised(&self, spectra: &Spectra) -> GrayImage {
        let grey = self.grey(spectra);
        // Canny's method needs a pixel on each side of an edge.
        if self.pixels == Pixels::Canny && grey.width().min(grey.height()) >= 3 {
            let high = f32::from(SOBEL_GAIN) * (f32::from(self.level) + 1.0);
            return edges::canny(&grey, high / 2.0, high);
        }
        contrast::threshold(&self.threshold_input(grey), self.level, contrast::ThresholdType::Binary)
    }

    /// The image that is compared with the level: the brightness, or the steepness of edges.
    fn threshold_input(&self, grey: GrayImage) -> GrayImage {
        let steepness = |gradients: Image<Luma<u16>>, gain: u16| {
            imageproc::map::map_pixels(&gradients, |Luma([steepness])| Luma([(steepness / gain).min(255) as u8]))
        };
        match self.pixels {
            Pixels::Bright => grey,
            Pixels::Roberts => roberts_steepness(&grey),
            Pixels::Prewitt => steepness(gradients::prewitt_gradients(&grey), PREWITT_GAIN),
            Pixels::Sobel => steepness(gradients::sobel_gradients(&grey), SOBEL_GAIN),
            Pixels::Canny => {
                steepness(gradients::sobel_gradients(&filter::gaussian_blur_f32(&grey, CANNY_BLUR)), SOBEL_GAIN)
            }
        }
    }
}

/// Roberts's cross: the root mean square of the two diagonal differences in each square of four pixels.
fn roberts_steepness(grey: &GrayImage) -> GrayImage {
    GrayImage::from_fn(grey.width(), grey.height(), |x, y| {
        let level = |left: u32, up: u32| f32::from(grey[(x.saturating_sub(left), y.saturating_sub(up))][0]);
        Luma([rounded_byte((level(0, 0) - level(1, 1)).hypot(level(1, 0) - level(0, 1)) * FRAC_1_SQRT_2)])
    })
}

fn image_of(values: Vec<u8>, width: usize) -> GrayImage {
    GrayImage::from_raw(width as u32, (values.len() / width) as u32, values).expect("the values fill whole rows")
}

fn spectral_measure(analysis: &Analysis, params: &CurveParams, progress: &Progress) -> Result<SpectralMeasure> {
    let binariser = Binariser::calibrate(analysis, params, progress)?;
    Ok(Box::new(move |spectra| {
        let count_set = |pixels: &[u8]| pixels.iter().filter(|&&pixel| pixel > 0).count();
        let mut counts: Vec<usize> =
            binariser.binarised(spectra).as_raw().chunks_exact(spectra.rows).map(count_set).collect();
        // Canny's method never sets the outermost pixels, and that is no change in the sound.
        if binariser.pixels == Pixels::Canny
            && let [first, second, .., last_but_one, last] = &mut counts[..]
        {
            *first = *second;
            *last = *last_but_one;
        }
        spectra.core.clone().map(|column| counts[column].abs_diff(counts[column.saturating_sub(1)]) as f32).collect()
    }))
}
