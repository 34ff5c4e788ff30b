//! The pass that leaves band levels for the detectors and an overview for the picture.

use std::hash::Hash;
use std::ops::Range;
use std::sync::{Arc, OnceLock};

use xxhash_rust::xxh3::Xxh3;

use super::tile::TileBuilder;
use super::{COARSE_LEVEL, Cache, Faults, Levels, OVERVIEW_LEVEL, Scanner, Table, Tile};
use crate::audio::{ChannelChoice, Recording};
use crate::base::{Result, Span, parallel};
use crate::dsp::window_frames;

/// The unit of work and of storage: 20 s at the usual hop.
pub const PIECE_COLUMNS: usize = 1 << COARSE_LEVEL;
/// A worker's seek, and a decoder's warm-up after it, are shared by this many pieces.
const PIECES_PER_SEEK: usize = 4;
/// More than a screen has pixels; ultrasonic recordings have many more bins.
const MOST_OVERVIEW_ROWS: usize = 1025;
/// Raise this when the same audio would give other levels or tiles.
const STORED_VERSION: u32 = 1;

/// Window and hop are times, so that 8 kHz and 384 kHz files behave alike.
#[derive(Clone, Debug, PartialEq)]
pub struct Settings {
    pub window_secs: f64,
    pub hop_secs: f64,
    pub channels: ChannelChoice,
}

impl Default for Settings {
    fn default() -> Self {
        Self { window_secs: 0.022, hop_secs: 0.01, channels: ChannelChoice::default() }
    }
}

/// Column `c` covers `c` to `c + 1` hops, and its window is centred on the middle of that.
pub struct Analysis {
    pub recording: Arc<Recording>,
    pub settings: Settings,
    cache: Cache,
    key: u128,
    levels: OnceLock<Table>,
    picture: Option<StoredPicture>,
}

struct StoredPicture {
    overview: Table,
    coarse: Table,
    /// One column for each piece that is done. In memory, so that a full disk still leaves a picture.
    done: Vec<OnceLock<Tile>>,
}

impl Analysis {
    /// For detection alone, which is quicker.
    pub fn new(recording: Arc<Recording>, settings: Settings, cache: Cache) -> Self {
        let mut hasher = Xxh3::new();
        (STORED_VERSION, settings.window_secs.to_bits(), settings.hop_secs.to_bits(), &settings.channels)
            .hash(&mut hasher);
        recording.files().iter().for_each(|file| (file.fingerprint, file.contents.frames).hash(&mut hasher));
        recording.runs().iter().for_each(|run| run.files.hash(&mut hasher));
        Self { recording, settings, cache, key: hasher.digest128(), levels: OnceLock::new(), picture: None }
    }

    /// Makes the pass leave an overview as well.
    pub fn with_picture(self) -> Self {
        let column_bytes = Tile::column_bytes(self.overview_rows());
        let table = |name, level: i32| {
            let total_columns = self.columns().div_ceil(1 << level);
            self.cache.table(
                self.key,
                name,
                ((PIECE_COLUMNS >> level) * column_bytes) as u64,
                (total_columns * column_bytes) as u64,
            )
        };
        let done = (0..self.pieces()).map(|_| OnceLock::new()).collect();
        Self {
            picture: Some(StoredPicture {
                coarse: table("coarse", COARSE_LEVEL),
                overview: table("overview", OVERVIEW_LEVEL),
                done,
            }),
            ..self
        }
    }

    /// A place in the cache for `column_bytes` a column, a piece to a record.
    pub fn table(&self, name: &str, column_bytes: usize) -> Table {
        self.cache.table(self.key, name, (PIECE_COLUMNS * column_bytes) as u64, (self.columns() * column_bytes) as u64)
    }

    pub fn scanner(&self) -> Scanner {
        Scanner::new(Arc::clone(&self.recording), self.settings.channels.clone())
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

    /// Hands the levels of every piece from `first_piece` on to `consume`, in order.
    pub fn for_each_piece(
        &self,
        first_piece: usize,
        mut consume: impl FnMut(usize, Vec<Levels>, Faults) -> Result<()>,
    ) -> Result<()> {
        let new_worker = || {
            let mut scanner = self.scanner();
            move |job| self.piece(&mut scanner, first_piece + job)
        };
        parallel::for_each_in_order(
            self.pieces() - first_piece,
            PIECES_PER_SEEK,
            new_worker,
            |job, (levels, faults)| consume(first_piece + job, levels, faults),
        )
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

    fn piece(&self, scanner: &mut Scanner, piece: usize) -> (Vec<Levels>, Faults) {
        // The largest table is opened last, so that it is the one to go without when room is short.
        let table = self.levels.get_or_init(|| self.table("levels", size_of::<Levels>()));
        let needs_picture = !self.restore_picture(piece);
        if !needs_picture && let Some(levels) = table.read(piece, self.columns_of_piece(piece).len()) {
            return (levels, Faults::default());
        }
        let (levels, _, faults) = self.scan(scanner, piece, needs_picture);
        if faults.is_empty() {
            table.write(piece, &levels);
        }
        (levels, faults)
    }

    /// A piece with faults is not stored, so that they are reported again and a passing one leaves no mark.
    fn scan(&self, scanner: &mut Scanner, piece: usize, needs_picture: bool) -> (Vec<Levels>, Tile, Faults) {
        let Settings { window_secs, hop_secs, .. } = self.settings;
        let step = |column: usize| Span::new(column as f64 * hop_secs, (column + 1) as f64 * hop_secs);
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
        let (overview, faults) = (builder.finish(), scanner.take_faults());
        if let Some(picture) = self.picture.as_ref().filter(|_| needs_picture) {
            let coarse = overview.pooled(COARSE_LEVEL);
            if faults.is_empty() {
                picture.overview.write(piece, &overview.to_record());
                picture.coarse.write(piece, &coarse.to_record());
            }
            picture.done[piece].get_or_init(|| coarse);
        }
        (levels, overview, faults)
    }
}
