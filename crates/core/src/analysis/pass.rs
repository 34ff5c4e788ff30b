//! The pass that leaves band levels for the detectors and an overview for the picture.

use std::hash::Hash;
use std::ops::Range;
use std::sync::{Arc, OnceLock};

use xxhash_rust::xxh3::Xxh3;

use super::tile::TileBuilder;
use super::{COARSE_LEVEL, Levels, OVERVIEW_LEVEL, ReadProblems, Scanner, Table, Tile};
use crate::base::{Band, Cache, CachedValue, Result, Span, parallel};
use crate::dsp::bands::BandLayout;
use crate::dsp::window_frames;
use crate::recording::{ChannelChoice, Recording};

/// Columns in a chunk, which is the unit of work and of storage: about 20 s at the usual hop.
pub const CHUNK_COLUMNS: usize = 1 << COARSE_LEVEL;
/// How many consecutive chunks a worker takes. They share the cost of one seek and of the decoder's warm-up after it.
const CHUNKS_PER_SEEK: usize = 4;
/// More rows than a screen has pixels. Ultrasonic recordings have many more bins, which are pooled.
const MAX_OVERVIEW_ROWS: usize = 1025;
/// Raise this when the same audio would give other levels or tiles.
const STORED_VERSION: u32 = 4;
/// Between these, a sample rate is a habit, and seldom a wish to hear more.
const LOWEST_USUAL_RATE_HZ: u32 = 44_100;
const HIGHEST_USUAL_RATE_HZ: u32 = 96_000;
/// A band that starts this high was chosen for ultrasound.
const MIN_ULTRASONIC_LOW_HZ: f64 = 10_000.0;

/// How the short-time Fourier transform is taken. Window and hop are times, so that 8 kHz and 384 kHz files behave
/// alike.
#[derive(Clone, Debug, PartialEq)]
pub struct AnalysisSettings {
    pub window_secs: f64,
    pub hop_secs: f64,
    pub channels: ChannelChoice,
    /// The frequencies that the levels cover. The spectrogram always shows all frequencies.
    pub band: Band,
    /// The bands are of equal width in hertz well under this frequency, and in octaves well over it.
    pub knee_hz: f64,
}

impl AnalysisSettings {
    pub const USUAL_WINDOW_SECS: f64 = 0.022;
    pub const USUAL_HOP_SECS: f64 = 0.01;

    /// The bands of the levels for sound at `rate_hz`. Unless the band has an upper limit, the usual sample rates all get
    /// those of the lowest, so that a sound measures the same in each.
    pub fn layout(&self, rate_hz: u32) -> BandLayout {
        let (bins, top_hz) = (window_frames(self.window_secs, rate_hz) / 2 + 1, f64::from(rate_hz) / 2.0);
        let is_open = self.band.is_open() && self.band.low_hz < MIN_ULTRASONIC_LOW_HZ;
        if is_open && LOWEST_USUAL_RATE_HZ < rate_hz && rate_hz <= HIGHEST_USUAL_RATE_HZ {
            return self.layout(LOWEST_USUAL_RATE_HZ).over_wider_spectrum(bins, top_hz);
        }
        BandLayout::new(bins, top_hz, self.band, self.knee_hz)
    }

    /// These settings without those that only the levels depend on.
    fn of_picture(&self) -> Self {
        Self { band: Band::WHOLE, knee_hz: 0.0, ..self.clone() }
    }
}

impl Default for AnalysisSettings {
    fn default() -> Self {
        Self {
            window_secs: Self::USUAL_WINDOW_SECS,
            hop_secs: Self::USUAL_HOP_SECS,
            channels: ChannelChoice::default(),
            band: Band::WHOLE,
            knee_hz: 0.0,
        }
    }
}

/// A recording's band levels and, optionally, its spectrogram ("picture"), computed a chunk at a time and cached.
///
/// Column `c` covers the time from `c` to `c + 1` hops, and its window is centred on the middle of that.
pub struct Analysis {
    pub recording: Arc<Recording>,
    pub settings: AnalysisSettings,
    cache: Cache,
    key: u128,
    levels: OnceLock<Table>,
    picture: Option<Arc<StoredPicture>>,
}

impl std::fmt::Debug for Analysis {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(out, "Analysis of {} with {:?}", self.recording.path.display(), self.settings)
    }
}

struct StoredPicture {
    overview: Table,
    coarse: Table,
    /// The coarse tile (one column) of each finished chunk. Kept in memory, so that a full disk still leaves a picture.
    finished_chunks: Vec<OnceLock<Tile>>,
}

impl Analysis {
    /// An analysis without a picture, which is quicker and is all that detection needs.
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

    /// An analysis of the same recording with other settings and a picture. It shares this picture if only the bands
    /// differ.
    pub fn with_settings(&self, settings: AnalysisSettings) -> Self {
        let has_same_picture = settings.of_picture() == self.settings.of_picture();
        let other = self.without_picture(settings);
        if has_same_picture { Self { picture: self.picture.clone(), ..other } } else { other.with_picture() }
    }

    pub fn without_picture(&self, settings: AnalysisSettings) -> Self {
        Self::new(Arc::clone(&self.recording), settings, self.cache.clone())
    }

    /// An analysis of the same recording that stores nothing, for settings that are only being tried.
    pub fn uncached(&self, settings: AnalysisSettings) -> Self {
        Self::new(Arc::clone(&self.recording), settings, Cache::default())
    }

    /// An analysis of another recording, with the default settings and the same cache.
    pub fn for_recording(&self, recording: Arc<Recording>) -> Self {
        Self::new(recording, AnalysisSettings::default(), self.cache.clone())
    }

    pub fn cache(&self) -> &Cache {
        &self.cache
    }

    pub fn shares_picture_with(&self, other: &Self) -> bool {
        self.picture.as_ref().zip(other.picture.as_ref()).is_some_and(|(picture, other)| Arc::ptr_eq(picture, other))
    }

    /// Makes the pass store an overview spectrogram as well as the levels.
    pub fn with_picture(self) -> Self {
        let column_bytes = Tile::column_bytes(self.overview_rows());
        let key = cache_key(&self.recording, &self.settings.of_picture());
        let table = |name, level: i32| {
            let bytes = |columns: usize| columns.div_ceil(1 << level) * column_bytes;
            Table::open(&self.cache, key, name, "", bytes(CHUNK_COLUMNS), bytes(self.columns()))
        };
        let finished_chunks = (0..self.chunk_count()).map(|_| OnceLock::new()).collect();
        Self {
            picture: Some(Arc::new(StoredPicture {
                coarse: table("coarse", COARSE_LEVEL),
                overview: table("overview", OVERVIEW_LEVEL),
                finished_chunks,
            })),
            ..self
        }
    }

    /// A cache table with one record for each chunk. Only a name's last variant is kept.
    pub fn table(&self, name: &str, variant: &str, bytes_for_columns: impl Fn(usize) -> usize) -> Table {
        let record_bytes = bytes_for_columns(CHUNK_COLUMNS);
        Table::open(&self.cache, self.key, name, variant, record_bytes, bytes_for_columns(self.columns()))
    }

    /// A cache table of `count` records, keyed by the recording and the channels, and not by the other settings.
    pub fn table_of_audio(&self, name: &str, variant: &str, record_bytes: usize, count: usize) -> Table {
        let settings = AnalysisSettings { channels: self.settings.channels.clone(), ..AnalysisSettings::default() };
        Table::open(
            &self.cache,
            cache_key(&self.recording, &settings),
            name,
            variant,
            record_bytes,
            count * record_bytes,
        )
    }

    /// A cache table with one record, keyed by one file alone and not by the settings.
    pub fn table_of_file(&self, file: usize, name: &str, variant: &str, bytes: usize) -> Table {
        let key = self.recording.files()[file].fingerprint;
        Table::open(&self.cache, key, name, variant, bytes.max(1), bytes)
    }

    /// A place in the cache for a value that follows from the recording, the settings and `variant`. Only a name's last
    /// variant is kept.
    pub fn cached_value<'a>(&'a self, name: &'a str, variant: u64) -> CachedValue<'a> {
        CachedValue { cache: &self.cache, key: self.key, name, variant }
    }

    /// A place in the cache for a value that is keyed by one file alone.
    pub fn cached_value_of_file<'a>(&'a self, file: usize, name: &'a str, variant: u64) -> CachedValue<'a> {
        CachedValue { cache: &self.cache, key: self.recording.files()[file].fingerprint, name, variant }
    }

    pub fn scanner(&self) -> Scanner {
        Scanner::new(Arc::clone(&self.recording), self.settings.clone())
    }

    /// The frequency bands of a run's levels, which depend on its sample rate.
    pub fn layout(&self, run: usize) -> BandLayout {
        self.settings.layout(self.recording.runs()[run].format.rate_hz)
    }

    pub fn span_of(&self, columns: Range<usize>) -> Span {
        Span::new(columns.start as f64 * self.settings.hop_secs, columns.end as f64 * self.settings.hop_secs)
    }

    /// How much later than the timeline's columns those of a run lie: at most half a hop, either way. A run's columns
    /// count from its own start, so that a file gives the same levels among others as it does alone.
    pub fn column_shift_secs(&self, run: usize) -> f64 {
        self.recording.runs()[run].span.start_secs - self.span_of(self.columns_of_run(run)).start_secs
    }

    /// The time that a column's spectrum is taken around.
    pub fn step_of(&self, column: usize) -> Span {
        let step = self.span_of(column..column + 1);
        let run = self.recording.run_index_at(step.middle_secs());
        let shifted = if run == 0 { step } else { step.shifted(self.column_shift_secs(run)) };
        // The shift may take a run's last column into the next run.
        if self.recording.run_index_at(shifted.middle_secs()) == run { shifted } else { step }
    }

    pub fn columns(&self) -> usize {
        // The tolerance keeps a length that is a whole number of hops from rounding up to one more.
        ((self.recording.duration_secs() / self.settings.hop_secs - 1e-6).ceil() as usize).max(1)
    }

    pub fn chunk_count(&self) -> usize {
        self.columns().div_ceil(CHUNK_COLUMNS)
    }

    pub fn columns_of_chunk(&self, chunk: usize) -> Range<usize> {
        chunk * CHUNK_COLUMNS..((chunk + 1) * CHUNK_COLUMNS).min(self.columns())
    }

    /// The columns whose middles lie in a run. The last run also has any column that the end cuts short.
    pub fn columns_of_run(&self, run: usize) -> Range<usize> {
        let first_of = |run| {
            self.recording.runs().get(run).map_or(self.columns(), |run: &crate::recording::Run| {
                (run.span.start_secs / self.settings.hop_secs - 0.5).ceil() as usize
            })
        };
        first_of(run)..first_of(run + 1)
    }

    /// Splits `columns` by run: yields each run's index and its part of `columns`, if that is not empty.
    pub fn parts_by_run(&self, columns: Range<usize>) -> impl Iterator<Item = (usize, Range<usize>)> {
        let first_run = self.recording.run_index_at((columns.start as f64 - 1.0) * self.settings.hop_secs);
        let runs = (first_run..self.recording.runs().len()).map(|run| (run, self.columns_of_run(run)));
        runs.take_while(move |(_, all)| all.start < columns.end)
            .map(move |(run, all)| (run, columns.start.max(all.start)..columns.end.min(all.end)))
            .filter(|(_, run_columns)| !run_columns.is_empty())
    }

    /// Computes the levels of `chunks` in parallel, and passes them to `consume` in order. `on_worker` is called for
    /// each chunk on the worker's thread, and its result goes to `consume` too.
    pub fn for_each_chunk<T: Send>(
        &self,
        chunks: Range<usize>,
        on_worker: impl Fn(&mut Scanner, usize) -> T + Sync,
        mut consume: impl FnMut(usize, Vec<Levels>, T, ReadProblems) -> Result<()>,
    ) -> Result<()> {
        let first_chunk = chunks.start;
        let on_worker = &on_worker;
        let new_worker = || {
            let mut scanner = self.scanner();
            move |job| {
                let (levels, mut problems) = self.chunk(&mut scanner, first_chunk + job);
                let extra = on_worker(&mut scanner, first_chunk + job);
                problems.absorb(scanner.take_problems());
                (levels, extra, problems)
            }
        };
        parallel::for_each_in_order(chunks.len(), CHUNKS_PER_SEEK, new_worker, |job, (levels, extra, problems)| {
            consume(first_chunk + job, levels, extra, problems)
        })
    }

    /// Loads a chunk's picture from the cache. Returns true if that leaves no need to compute it.
    pub fn restore_picture(&self, chunk: usize) -> bool {
        let Some(picture) = self.picture.as_ref().filter(|picture| picture.finished_chunks[chunk].get().is_none())
        else {
            return true;
        };
        self.read_tile(&picture.coarse, COARSE_LEVEL, chunk)
            .map(|coarse| picture.finished_chunks[chunk].get_or_init(|| coarse))
            .is_some()
    }

    pub(super) fn overview_rows(&self) -> usize {
        self.rows(self.settings.window_secs).min(MAX_OVERVIEW_ROWS)
    }

    pub(super) fn rows(&self, window_secs: f64) -> usize {
        window_frames(window_secs, (2.0 * self.recording.top_hz()) as u32) / 2 + 1
    }

    /// A chunk's tile at `COARSE_LEVEL`, or `None` until the pass has reached the chunk.
    pub(super) fn coarse(&self, chunk: usize) -> Option<&Tile> {
        self.picture.as_ref()?.finished_chunks.get(chunk)?.get()
    }

    pub(super) fn stored_overview(&self, chunk: usize) -> Option<Tile> {
        self.read_tile(&self.picture.as_ref()?.overview, OVERVIEW_LEVEL, chunk)
    }

    pub(super) fn redrawn_overview(&self, scanner: &mut Scanner, chunk: usize) -> Tile {
        self.scan(scanner, chunk, true).1
    }

    fn read_tile(&self, table: &Table, level: i32, chunk: usize) -> Option<Tile> {
        let columns = self.columns_of_chunk(chunk);
        let rows = self.overview_rows();
        let record = table.read(chunk, columns.len().div_ceil(1 << level) * Tile::column_bytes(rows))?;
        Some(Tile::empty(level, columns.start as u64 >> level, rows).with_record(record))
    }

    /// A chunk's levels, from the cache or else from the audio. Also computes its picture, if one is wanted and
    /// missing.
    pub(super) fn chunk(&self, scanner: &mut Scanner, chunk: usize) -> (Vec<Levels>, ReadProblems) {
        // The largest table is opened last, so that it is the one to go without when room is short.
        let table = self.levels.get_or_init(|| self.table("levels", "", |columns| columns * size_of::<Levels>()));
        let needs_picture = !self.restore_picture(chunk);
        if !needs_picture && let Some(levels) = table.read(chunk, self.columns_of_chunk(chunk).len()) {
            return (levels, ReadProblems::default());
        }
        let (levels, _, problems) = self.scan(scanner, chunk, needs_picture);
        if problems.is_empty() {
            table.write(chunk, &levels);
        }
        (levels, problems)
    }

    /// Computes a chunk's levels and overview tile from the audio. A chunk with read problems is not stored, so that
    /// they are reported again and a temporary one leaves no trace in the cache.
    fn scan(&self, scanner: &mut Scanner, chunk: usize, needs_picture: bool) -> (Vec<Levels>, Tile, ReadProblems) {
        let window_secs = self.settings.window_secs;

        let columns = self.columns_of_chunk(chunk);
        let empty = Tile::empty(OVERVIEW_LEVEL, columns.start as u64 >> OVERVIEW_LEVEL, self.overview_rows());
        let mut builder = TileBuilder::new(empty, self.recording.top_hz());
        if needs_picture && let Some(before) = columns.start.checked_sub(1) {
            builder.set_previous(&scanner.stft_frame(self.step_of(before), window_secs));
        }
        let mut levels = Vec::with_capacity(columns.len());
        for column in columns.clone() {
            let frame = scanner.stft_frame(self.step_of(column), window_secs);
            levels.push(Levels::of(frame.power, frame.layout));
            if needs_picture {
                builder.add(&frame);
                if (column + 1).is_multiple_of(1 << OVERVIEW_LEVEL) || column + 1 == columns.end {
                    builder.end_column(1);
                }
            }
        }
        let overview = builder.finish();
        let problems = scanner.take_problems();
        if let Some(picture) = self.picture.as_ref().filter(|_| needs_picture) {
            let coarse = overview.pooled(COARSE_LEVEL);
            if problems.is_empty() {
                picture.overview.write(chunk, &overview.to_record());
                picture.coarse.write(chunk, &coarse.to_record());
            }
            picture.finished_chunks[chunk].get_or_init(|| coarse);
        }
        (levels, overview, problems)
    }
}

fn cache_key(
    recording: &Recording,
    AnalysisSettings { window_secs, hop_secs, channels, band, knee_hz }: &AnalysisSettings,
) -> u128 {
    let mut hasher = Xxh3::new();
    (STORED_VERSION, [*window_secs, *hop_secs, band.low_hz, band.high_hz].map(f64::to_bits), channels)
        .hash(&mut hasher);
    if *knee_hz != 0.0 {
        knee_hz.to_bits().hash(&mut hasher);
    }
    recording.files().iter().for_each(|file| (file.fingerprint, file.contents.frames).hash(&mut hasher));
    recording.runs().iter().for_each(|run| run.files.hash(&mut hasher));
    hasher.digest128()
}
