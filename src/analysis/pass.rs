//! The pass that leaves band levels for the detectors and an overview for the picture.

use std::hash::Hash;
use std::ops::Range;
use std::sync::{Arc, OnceLock};

use xxhash_rust::xxh3::Xxh3;

use super::tile::TileBuilder;
use super::{COARSE_LEVEL, Cache, Levels, OVERVIEW_LEVEL, ReadProblems, Scanner, Table, Tile};
use crate::audio::{ChannelChoice, Recording};
use crate::base::{Band, Result, Span, parallel};
use crate::dsp::bands::BandLayout;
use crate::dsp::window_frames;

/// The unit of work and of storage: 20 s at the usual hop.
pub const PIECE_COLUMNS: usize = 1 << COARSE_LEVEL;
/// A worker's seek, and a decoder's warm-up after it, are shared by this many pieces.
const PIECES_PER_SEEK: usize = 4;
/// More than a screen has pixels; ultrasonic recordings have many more bins.
const MOST_OVERVIEW_ROWS: usize = 1025;
/// Raise this when the same audio would give other levels or tiles.
const STORED_VERSION: u32 = 2;

/// Window and hop are times, so that 8 kHz and 384 kHz files behave alike.
#[derive(Clone, Debug, PartialEq)]
pub struct AnalysisSettings {
    pub window_secs: f64,
    pub hop_secs: f64,
    pub channels: ChannelChoice,
    /// What the levels cover. The picture always shows everything.
    pub band: Band,
}

impl AnalysisSettings {
    pub const USUAL_WINDOW_SECS: f64 = 0.022;
    pub const USUAL_HOP_SECS: f64 = 0.01;
}

impl Default for AnalysisSettings {
    fn default() -> Self {
        Self {
            window_secs: Self::USUAL_WINDOW_SECS,
            hop_secs: Self::USUAL_HOP_SECS,
            channels: ChannelChoice::default(),
            band: Band::WHOLE,
        }
    }
}

/// Column `c` covers `c` to `c + 1` hops, and its window is centred on the middle of that.
pub struct Analysis {
    pub recording: Arc<Recording>,
    pub settings: AnalysisSettings,
    cache: Cache,
    key: u128,
    levels: OnceLock<Table>,
    picture: Option<Arc<StoredPicture>>,
}

struct StoredPicture {
    overview: Table,
    coarse: Table,
    /// One column for each piece that is done. In memory, so that a full disk still leaves a picture.
    done: Vec<OnceLock<Tile>>,
}

impl Analysis {
    /// For detection alone, which is quicker.
    pub fn new(recording: Arc<Recording>, settings: AnalysisSettings, cache: Cache) -> Self {
        Self {
            key: cache_key(&recording, &settings),
            recording,
            settings,
            cache,
            levels: OnceLock::new(),
            picture: None,
        }
    }

    /// Another analysis of the same recording, with a picture: this one's, if only the band differs.
    pub fn with_settings(&self, settings: AnalysisSettings) -> Self {
        let has_same_picture = AnalysisSettings { band: self.settings.band, ..settings.clone() } == self.settings;
        let other = Self::new(Arc::clone(&self.recording), settings, self.cache.clone());
        if has_same_picture { Self { picture: self.picture.clone(), ..other } } else { other.with_picture() }
    }

    pub fn without_picture(&self, settings: AnalysisSettings) -> Self {
        Self::new(Arc::clone(&self.recording), settings, self.cache.clone())
    }

    /// For a trial, which is not worth a place in the cache.
    pub fn uncached(&self, settings: AnalysisSettings) -> Self {
        Self::new(Arc::clone(&self.recording), settings, Cache::default())
    }

    /// With the usual settings, and the same cache.
    pub fn of_another(&self, recording: Arc<Recording>) -> Self {
        Self::new(recording, AnalysisSettings::default(), self.cache.clone())
    }

    pub fn shares_picture_with(&self, other: &Self) -> bool {
        self.picture.as_ref().zip(other.picture.as_ref()).is_some_and(|(own, other)| Arc::ptr_eq(own, other))
    }

    /// Makes the pass leave an overview as well.
    pub fn with_picture(self) -> Self {
        let column_bytes = Tile::column_bytes(self.overview_rows());
        let key = cache_key(&self.recording, &AnalysisSettings { band: Band::WHOLE, ..self.settings.clone() });
        let table = |name, level: i32| {
            let total_columns = self.columns().div_ceil(1 << level);
            self.cache.table(
                key,
                (name, ""),
                ((PIECE_COLUMNS >> level) * column_bytes) as u64,
                (total_columns * column_bytes) as u64,
            )
        };
        let done = (0..self.pieces()).map(|_| OnceLock::new()).collect();
        Self {
            picture: Some(Arc::new(StoredPicture {
                coarse: table("coarse", COARSE_LEVEL),
                overview: table("overview", OVERVIEW_LEVEL),
                done,
            })),
            ..self
        }
    }

    /// A place in the cache with a record for each piece. Of each name, only the last variant is kept.
    pub fn table(&self, name: (&str, &str), bytes_for_columns: impl Fn(usize) -> usize) -> Table {
        self.cache.table(
            self.key,
            name,
            bytes_for_columns(PIECE_COLUMNS) as u64,
            bytes_for_columns(self.columns()) as u64,
        )
    }

    /// A place in the cache for one record that depends on one file alone.
    pub fn table_of_file(&self, file: usize, name: (&str, &str), bytes: usize) -> Table {
        self.cache.table(self.recording.files()[file].fingerprint, name, bytes.max(1) as u64, bytes as u64)
    }

    pub fn scanner(&self) -> Scanner {
        Scanner::new(Arc::clone(&self.recording), self.settings.channels.clone(), self.settings.band)
    }

    /// What the bands of a run's levels are.
    pub fn layout(&self, run: usize) -> BandLayout {
        let rate_hz = self.recording.runs()[run].format.rate_hz;
        let bins = window_frames(self.settings.window_secs, rate_hz) / 2 + 1;
        BandLayout::new(bins, f64::from(rate_hz) / 2.0, self.settings.band)
    }

    pub fn span_of(&self, columns: Range<usize>) -> Span {
        Span::new(columns.start as f64 * self.settings.hop_secs, columns.end as f64 * self.settings.hop_secs)
    }

    pub fn columns(&self) -> usize {
        // The allowance keeps a length of whole hops from rounding up to one more.
        ((self.recording.duration_secs() / self.settings.hop_secs - 1e-6).ceil() as usize).max(1)
    }

    pub fn pieces(&self) -> usize {
        self.columns().div_ceil(PIECE_COLUMNS)
    }

    pub fn columns_of_piece(&self, piece: usize) -> Range<usize> {
        piece * PIECE_COLUMNS..((piece + 1) * PIECE_COLUMNS).min(self.columns())
    }

    /// The columns whose middles lie in a run. The last run also has any column that the end cuts short.
    pub fn columns_of_run(&self, run: usize) -> Range<usize> {
        let first_of = |run| {
            self.recording.runs().get(run).map_or(self.columns(), |run: &crate::audio::Run| {
                (run.span.start_secs / self.settings.hop_secs - 0.5).ceil() as usize
            })
        };
        first_of(run)..first_of(run + 1)
    }

    /// Each run that has any of `columns`, and which they are.
    pub fn parts_by_run(&self, columns: Range<usize>) -> impl Iterator<Item = (usize, Range<usize>)> {
        let first_run = self.recording.run_index_at((columns.start as f64 - 1.0) * self.settings.hop_secs);
        let runs = (first_run..self.recording.runs().len()).map(|run| (run, self.columns_of_run(run)));
        runs.take_while(move |(_, all)| all.start < columns.end)
            .map(move |(run, all)| (run, columns.start.max(all.start)..columns.end.min(all.end)))
            .filter(|(_, own)| !own.is_empty())
    }

    /// Hands the levels of `pieces` to `consume`, in order, each with what `also` made of it on the worker.
    pub fn for_each_piece<T: Send>(
        &self,
        pieces: Range<usize>,
        also: impl Fn(&mut Scanner, usize) -> T + Sync,
        mut consume: impl FnMut(usize, Vec<Levels>, T, ReadProblems) -> Result<()>,
    ) -> Result<()> {
        let (first_piece, also) = (pieces.start, &also);
        let new_worker = || {
            let mut scanner = self.scanner();
            move |job| {
                let (levels, mut problems) = self.piece(&mut scanner, first_piece + job);
                let more = also(&mut scanner, first_piece + job);
                problems.absorb(scanner.take_problems());
                (levels, more, problems)
            }
        };
        parallel::for_each_in_order(pieces.len(), PIECES_PER_SEEK, new_worker, |job, (levels, more, problems)| {
            consume(first_piece + job, levels, more, problems)
        })
    }

    /// Takes a piece's picture from the cache. True if that leaves no need to draw it.
    pub fn restore_picture(&self, piece: usize) -> bool {
        let Some(picture) = self.picture.as_ref().filter(|picture| picture.done[piece].get().is_none()) else {
            return true;
        };
        self.read_tile(&picture.coarse, COARSE_LEVEL, piece)
            .map(|coarse| picture.done[piece].get_or_init(|| coarse))
            .is_some()
    }

    pub(super) fn overview_rows(&self) -> usize {
        self.rows(self.settings.window_secs).min(MOST_OVERVIEW_ROWS)
    }

    pub(super) fn rows(&self, window_secs: f64) -> usize {
        window_frames(window_secs, (2.0 * self.recording.top_hz()) as u32) / 2 + 1
    }

    /// `None` until the pass has been there.
    pub(super) fn coarse(&self, piece: usize) -> Option<&Tile> {
        self.picture.as_ref()?.done.get(piece)?.get()
    }

    pub(super) fn stored_overview(&self, piece: usize) -> Option<Tile> {
        self.read_tile(&self.picture.as_ref()?.overview, OVERVIEW_LEVEL, piece)
    }

    pub(super) fn redrawn_overview(&self, scanner: &mut Scanner, piece: usize) -> Tile {
        self.scan(scanner, piece, true).1
    }

    fn read_tile(&self, table: &Table, level: i32, piece: usize) -> Option<Tile> {
        let (columns, rows) = (self.columns_of_piece(piece), self.overview_rows());
        let record = table.read(piece, columns.len().div_ceil(1 << level) * Tile::column_bytes(rows))?;
        Some(Tile::empty(level, columns.start as u64 >> level, rows).with_record(record))
    }

    pub(super) fn piece(&self, scanner: &mut Scanner, piece: usize) -> (Vec<Levels>, ReadProblems) {
        // The largest table is opened last, so that it is the one to go without when room is short.
        let table = self.levels.get_or_init(|| self.table(("levels", ""), |columns| columns * size_of::<Levels>()));
        let needs_picture = !self.restore_picture(piece);
        if !needs_picture && let Some(levels) = table.read(piece, self.columns_of_piece(piece).len()) {
            return (levels, ReadProblems::default());
        }
        let (levels, _, problems) = self.scan(scanner, piece, needs_picture);
        if problems.is_empty() {
            table.write(piece, &levels);
        }
        (levels, problems)
    }

    /// A piece with faults is not stored, so that they are reported again and a passing one leaves no mark.
    fn scan(&self, scanner: &mut Scanner, piece: usize, needs_picture: bool) -> (Vec<Levels>, Tile, ReadProblems) {
        let window_secs = self.settings.window_secs;
        let step = |column: usize| self.span_of(column..column + 1);
        let columns = self.columns_of_piece(piece);
        let empty = Tile::empty(OVERVIEW_LEVEL, columns.start as u64 >> OVERVIEW_LEVEL, self.overview_rows());
        let mut builder = TileBuilder::new(empty, self.recording.top_hz());
        if needs_picture && let Some(before) = columns.start.checked_sub(1) {
            builder.follow(&scanner.look(step(before), window_secs));
        }
        let mut levels = Vec::with_capacity(columns.len());
        for column in columns.clone() {
            let look = scanner.look(step(column), window_secs);
            levels.push(Levels::of(look.power, look.layout));
            if needs_picture {
                builder.add(&look);
                if (column + 1).is_multiple_of(1 << OVERVIEW_LEVEL) || column + 1 == columns.end {
                    builder.end_column(1);
                }
            }
        }
        let (overview, problems) = (builder.finish(), scanner.take_problems());
        if let Some(picture) = self.picture.as_ref().filter(|_| needs_picture) {
            let coarse = overview.pooled(COARSE_LEVEL);
            if problems.is_empty() {
                picture.overview.write(piece, &overview.to_record());
                picture.coarse.write(piece, &coarse.to_record());
            }
            picture.done[piece].get_or_init(|| coarse);
        }
        (levels, overview, problems)
    }
}

fn cache_key(
    recording: &Recording,
    AnalysisSettings { window_secs, hop_secs, channels, band }: &AnalysisSettings,
) -> u128 {
    let mut hasher = Xxh3::new();
    (STORED_VERSION, [*window_secs, *hop_secs, band.low_hz, band.high_hz].map(f64::to_bits), channels)
        .hash(&mut hasher);
    recording.files().iter().for_each(|file| (file.fingerprint, file.contents.frames).hash(&mut hasher));
    recording.runs().iter().for_each(|run| run.files.hash(&mut hasher));
    hasher.digest128()
}
