//! Marshall's prototype (2012): the spectrogram as a grey image, binarised; the curve is how much the
//! count of set pixels differs from one column to the next.

use image::{GrayImage, Luma};
use imageproc::{contrast, edges, filter, gradients};

use super::spectra::{CHUNK_COLUMNS, MARGIN_COLUMNS, Meter, Spectra};
use super::{CurveParams, Detector, Kind, Measure, Pixels, Step};
use crate::analysis::Analysis;
use crate::base::{Progress, Result};
use crate::dsp::decibels::{db_from_power, larger};
use crate::dsp::rounded_byte;

/// From white to black.
const RANGE_DB: f32 = 80.0;
/// Keeps digital silence black.
const DIMMEST_WHITE_DB: f32 = -200.0;
/// White and Otsu's level come from about so many pixels, spread over the recording.
const SURVEYED_PIXELS: usize = 4_000_000;
/// Sobel's operator gives this for a step of one grey level.
const SOBEL_GAIN: u16 = 4;
/// What Canny's method blurs by, in pixels.
const CANNY_BLUR: f32 = 1.4;

pub static PICTURE: Detector = Detector {
    name: "picture",
    label: "Picture",
    summary: "Marshall's prototype: makes the spectrogram black and white, and marks where a column gains or loses white.",
    kind: Kind::Marks,
    steps: &[Step::Grey, Step::Binarised],
    default_threshold: 3.0,
    version: 1,
    measure: Measure::Spectra(meter),
};

/// Its images have a row for each column of the spectrogram. No step minds the turn.
pub(super) struct Binariser {
    white_db: f32,
    pixels: Pixels,
    pub level: u8,
}

impl Binariser {
    pub fn survey(analysis: &Analysis, method: &CurveParams, progress: &Progress) -> Result<Self> {
        let is_counted = |&first: &usize| {
            let span = analysis.span_of(first.saturating_sub(MARGIN_COLUMNS)..first + CHUNK_COLUMNS + MARGIN_COLUMNS);
            !method.left_out.iter().any(|out| out.overlaps(span))
        };
        let all = (0..analysis.columns()).step_by(CHUNK_COLUMNS);
        let counted: Vec<usize> = all.clone().filter(is_counted).collect();
        let firsts = if counted.is_empty() { all.collect() } else { counted };
        let wanted = (SURVEYED_PIXELS / CHUNK_COLUMNS / analysis.layout(0).bins().len().max(1)).max(2);
        let (mut scanner, mut surveyed) = (analysis.scanner(), Vec::new());
        for &first in firsts.iter().step_by(firsts.len().div_ceil(wanted)) {
            progress.check()?;
            surveyed.extend(Spectra::covering(analysis, &mut scanner, first..first + 1));
        }
        let loudest = surveyed.iter().flat_map(|spectra| &spectra.powers).copied().fold(0.0, larger);
        let unset = Self { white_db: db_from_power(loudest).max(DIMMEST_WHITE_DB), pixels: method.pixels, level: 0 };
        let otsu_level = || {
            let values: Vec<u8> =
                surveyed.iter().flat_map(|spectra| unset.judged(unset.grey(spectra)).into_raw()).collect();
            contrast::otsu_level(&image_of(values, 1))
        };
        Ok(Self { level: method.level.unwrap_or_else(otsu_level), ..unset })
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
        contrast::threshold(&self.judged(grey), self.level, contrast::ThresholdType::Binary)
    }

    /// What the level is held against: brightness, or the steepness of edges.
    fn judged(&self, grey: GrayImage) -> GrayImage {
        let steepness = |grey: &GrayImage| {
            imageproc::map::map_pixels(&gradients::sobel_gradients(grey), |Luma([steepness])| {
                Luma([(steepness / SOBEL_GAIN).min(255) as u8])
            })
        };
        match self.pixels {
            Pixels::Bright => grey,
            Pixels::Sobel => steepness(&grey),
            Pixels::Canny => steepness(&filter::gaussian_blur_f32(&grey, CANNY_BLUR)),
        }
    }
}

fn image_of(values: Vec<u8>, width: usize) -> GrayImage {
    GrayImage::from_raw(width as u32, (values.len() / width) as u32, values).expect("the values fill whole rows")
}

fn meter(analysis: &Analysis, method: &CurveParams, progress: &Progress) -> Result<Meter> {
    let binariser = Binariser::survey(analysis, method, progress)?;
    Ok(Box::new(move |spectra| {
        let count_set = |pixels: &[u8]| pixels.iter().filter(|&&pixel| pixel > 0).count();
        let mut counts: Vec<usize> =
            binariser.binarised(spectra).as_raw().chunks_exact(spectra.rows).map(count_set).collect();
        // Canny's method never sets the outermost pixels, and that is no change in the sound.
        if binariser.pixels == Pixels::Canny
            && let [first, second, .., last_but_one, last] = &mut counts[..]
        {
            (*first, *last) = (*second, *last_but_one);
        }
        spectra.core.clone().map(|column| counts[column].abs_diff(counts[column.saturating_sub(1)]) as f32).collect()
    }))
}
