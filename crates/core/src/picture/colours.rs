//! Which levels are dark and which bright, and in what colours.

use serde::{Deserialize, Serialize};

use super::{Canvas, FrequencyAxis, Scale};
use crate::analysis::{Analysis, COARSE_LEVEL, OVERVIEW_LEVEL, db_from_shade};

/// A colour map for the spectrogram. All rise evenly in lightness, so that equal steps in decibels look equal.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, strum::IntoStaticStr)]
#[serde(rename_all = "lowercase")]
pub enum ColourMap {
    #[default]
    Magma,
    Inferno,
    Viridis,
    Cividis,
    Grey,
}

impl ColourMap {
    pub const ALL: [Self; 5] = [Self::Magma, Self::Inferno, Self::Viridis, Self::Cividis, Self::Grey];

    pub fn label(self) -> &'static str {
        self.into()
    }

    /// The colour of each shade.
    pub fn palette(self, contrast: Contrast) -> [[u8; 3]; 256] {
        std::array::from_fn(|shade| {
            self.colour((db_from_shade(shade as f32) - contrast.dark_db) / (contrast.bright_db - contrast.dark_db))
        })
    }

    /// The RGB colour at `share`, which runs from 0 (darkest) to 1 (brightest).
    pub fn colour(self, share: f32) -> [u8; 3] {
        let share = f64::from(share.clamp(0.0, 1.0));
        match self {
            Self::Magma => colorous::MAGMA.eval_continuous(share),
            Self::Inferno => colorous::INFERNO.eval_continuous(share),
            Self::Viridis => colorous::VIRIDIS.eval_continuous(share),
            Self::Cividis => colorous::CIVIDIS.eval_continuous(share),
            Self::Grey => colorous::GREYS.eval_continuous(1.0 - share),
        }
        .into_array()
    }
}

/// Limits of the range from dark to bright. In a narrower one plain noise looks like a sound; in a wider, all looks
/// alike.
const RANGE_DB: std::ops::RangeInclusive<f32> = 36.0..=80.0;
/// The noise floor is drawn this far above black, so that it stays visible.
const HEADROOM_UNDER_BACKGROUND_DB: f32 = 5.0;
/// How much lower the maxima of noise are for each halving of the time that they are taken over.
const NOISE_DB_PER_LEVEL: f32 = 1.2;

/// The levels that get the darkest and the brightest colour.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Contrast {
    pub dark_db: f32,
    pub bright_db: f32,
}

impl Contrast {
    /// The automatic contrast for one zoom level. It is taken from the whole recording, so that panning never changes
    /// it.
    pub fn of_recording(analysis: &Analysis, level: i32, window_secs: f64) -> Self {
        let top_hz = analysis.recording.top_hz();
        let histogram = |level| {
            let mut histogram = Histogram::EMPTY;
            for tile in analysis.sample_tiles(level) {
                let mut canvas = Canvas::new(tile.level, tile.columns(), 96, FrequencyAxis::whole(Scale::Mel, top_hz));
                canvas.paint(&tile, top_hz);
                histogram.add(&canvas);
            }
            histogram
        };
        // The loudest moments may be rare, so they are looked for in columns that between them cover everything.
        let covering_level = analysis.level_for(analysis.recording.span(), 24.0).min(COARSE_LEVEL + 2);
        let bright_db = histogram(level.max(covering_level)).bright_db();
        let unstored_levels = (OVERVIEW_LEVEL - level.max(0)).max(0) as f32;
        // Noise spreads over fewer, wider bins in a shorter window.
        let window_db = 10.0 * (analysis.settings.window_secs / window_secs).log10() as f32;
        let background_db = histogram(level).background_db(bright_db) - NOISE_DB_PER_LEVEL * unstored_levels;
        Self::between(background_db + window_db, bright_db + window_db / 2.0)
    }

    pub fn of_canvas(canvas: &Canvas) -> Self {
        let mut histogram = Histogram::EMPTY;
        histogram.add(canvas);
        Self::between(histogram.background_db(histogram.bright_db()), histogram.bright_db())
    }

    fn between(background_db: f32, bright_db: f32) -> Self {
        let dark_db =
            (background_db - HEADROOM_UNDER_BACKGROUND_DB).max(bright_db - RANGE_DB.end()).max(db_from_shade(0.0));
        Self { dark_db, bright_db: bright_db.max(dark_db + RANGE_DB.start()) }
    }

    /// Round levels to label on a colour bar that has room for `label_capacity`, each with its share of the way up.
    pub fn ticks_db(self, label_capacity: f32) -> impl Iterator<Item = (i32, f32)> {
        let range_db = self.bright_db - self.dark_db;
        let step_db = [2, 5, 10, 20].into_iter().find(|&step| range_db / step as f32 <= label_capacity).unwrap_or(50);
        let levels = self.dark_db.ceil() as i32..=self.bright_db.floor() as i32;
        levels.filter(move |db| db % step_db == 0).map(move |db| (db, (db as f32 - self.dark_db) / range_db))
    }

    /// This contrast made brighter by `brightness_db`, and with its range divided by `steepness`.
    pub fn adjusted(self, brightness_db: f32, steepness: f32) -> Self {
        let middle_db = f32::midpoint(self.dark_db, self.bright_db) - brightness_db;
        let half_db = (self.bright_db - self.dark_db) / 2.0 / steepness;
        // Digital silence, and what is not painted yet, stay black.
        Self {
            dark_db: (middle_db - half_db).max(db_from_shade(0.0)),
            bright_db: (middle_db + half_db).max(db_from_shade(1.0)),
        }
    }
}

/// How many pixels have each shade.
struct Histogram([u64; 256]);

impl Histogram {
    const EMPTY: Self = Self([0; 256]);

    fn add(&mut self, canvas: &Canvas) {
        canvas.painted().flatten().for_each(|&shade| self.0[usize::from(shade)] += 1);
    }

    fn bright_db(&self) -> f32 {
        self.quantile_db(0.998, f32::MIN)
    }

    /// The noise floor: the lower quartile of the levels, leaving out digital silence and any band that a codec cut
    /// away.
    fn background_db(&self, bright_db: f32) -> f32 {
        self.quantile_db(0.25, bright_db - RANGE_DB.end() - 10.0)
    }

    fn quantile_db(&self, share: f64, lowest_db: f32) -> f32 {
        let counted =
            || (0u8..=255).map(|shade| db_from_shade(shade.into())).zip(self.0).filter(|&(db, _)| db >= lowest_db);
        let mut left = counted().map(|(_, count)| count).sum::<u64>() as f64 * share;
        let reached = counted().find(|&(_, count)| {
            left -= count as f64;
            left <= 0.0
        });
        reached.map_or(0.0, |(db, _)| db)
    }
}
