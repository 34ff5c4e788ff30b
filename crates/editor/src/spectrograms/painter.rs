//! The thread that turns tiles into pictures. It paints with what it has, and again as better tiles come.

use std::ops::{Index, IndexMut, Range};
use std::sync::Arc;

use crossbeam_channel::{Receiver, Sender, select};
use earmark_core::analysis::{Analysis, OVERVIEW_LEVEL, TileSource, TileSpec};
use earmark_core::picture::{Canvas, Contrast, FrequencyAxis};
use egui::{Color32, ColorImage};
use strum::{EnumCount, EnumIter, IntoEnumIterator};

use super::tile_store::{HeldTile, TileStore, WantedTile};
use crate::preferences::SpectrogramStyle;
use crate::tasks::spawn_thread;

const TILE_COLUMNS: u64 = 128;
/// Finer tiles than this stand in for too little to be worth pooling.
const MAX_LEVELS_POOLED: i32 = 3;

/// Which of the timeline's two pictures.
#[derive(Clone, Copy, Debug, PartialEq, EnumCount, EnumIter)]
pub enum Slot {
    Main,
    Overview,
}

/// A value for each slot.
#[derive(Default, PartialEq)]
pub struct PerSlot<T>([T; Slot::COUNT]);

impl<T> Index<Slot> for PerSlot<T> {
    type Output = T;

    fn index(&self, slot: Slot) -> &T {
        &self.0[slot as usize]
    }
}

impl<T> IndexMut<Slot> for PerSlot<T> {
    fn index_mut(&mut self, slot: Slot) -> &mut T {
        &mut self.0[slot as usize]
    }
}

/// A picture that the window asks for: some columns of one zoom level, at a height in pixels.
#[derive(Clone, Debug, PartialEq)]
pub struct Request {
    pub level: i32,
    pub columns: Range<u64>,
    pub height: usize,
    pub axis: FrequencyAxis,
    pub style: SpectrogramStyle,
    pub chunks_done: usize,
    pub fixed_contrast: Option<Contrast>,
}

pub struct Painted {
    pub slot: Slot,
    pub canvas: Canvas,
    pub contrast: Contrast,
    pub image: ColorImage,
    /// The request, if this is its final picture.
    pub settled: Option<Request>,
}

/// Starts the thread, which ends when either channel is dropped.
pub fn spawn(ctx: egui::Context, analysis: Arc<Analysis>) -> (Sender<(Slot, Request)>, Receiver<Painted>) {
    let (requests, inbox) = crossbeam_channel::bounded(64);
    let (outbox, painted) = crossbeam_channel::bounded(4);
    spawn_thread("painter", &ctx.clone(), move || {
        let mut painter = Painter {
            store: TileStore::new(&ctx, &analysis),
            analysis,
            requests: PerSlot::default(),
            is_stale: PerSlot::default(),
            contrasts: Vec::new(),
        };
        while painter.receive(&inbox) {
            for picture in Slot::iter().filter_map(|slot| painter.repaint(slot)) {
                if outbox.send(picture).is_err() {
                    return;
                }
                ctx.request_repaint();
            }
        }
    });
    (requests, painted)
}

struct Painter {
    analysis: Arc<Analysis>,
    store: TileStore,
    requests: PerSlot<Option<Request>>,
    is_stale: PerSlot<bool>,
    contrasts: Vec<JudgedContrast>,
}

/// The default contrast for a level and a window.
struct JudgedContrast {
    level: i32,
    window_secs: f64,
    /// The number of chunks that it was judged on.
    chunks: usize,
    contrast: Contrast,
}

impl Painter {
    /// Waits for a request or a tile, takes all else that has come too, and sets the workers going.
    fn receive(&mut self, inbox: &Receiver<(Slot, Request)>) -> bool {
        let mut requests = Vec::new();
        let mut tiles = Vec::new();
        select! {
            recv(inbox) -> request => match request {
                Ok(request) => requests.push(request),
                Err(_) => return false,
            },
            recv(self.store.made) -> tile => tiles.extend(tile),
        }
        tiles.extend(self.store.made.try_iter());
        for (slot, request) in requests.into_iter().chain(inbox.try_iter()) {
            self.requests[slot] = Some(request);
            self.is_stale[slot] = true;
        }
        let wants = Vec::from_iter(
            Slot::iter().map(|slot| self.requests[slot].as_ref().map_or_else(Vec::new, |request| self.wants(request))),
        );
        for made in tiles {
            for (slot, wants) in Slot::iter().zip(&wants) {
                self.is_stale[slot] |= wants.iter().any(|want| want.spec == made.0.spec);
            }
            self.store.accept(made);
        }
        self.store.pursue(&wants.concat());
        true
    }

    fn window_secs(&self, request: &Request) -> f64 {
        request.style.window_secs.unwrap_or_else(|| self.analysis.fitting_window_secs(request.level))
    }

    /// The sources that a picture is painted from, the best first.
    fn sources(&self, request: &Request) -> Vec<TileSource> {
        let window_secs = self.window_secs(request);
        let is_stored = request.level >= OVERVIEW_LEVEL;
        let from_audio = (!is_stored || window_secs != self.analysis.settings.window_secs)
            .then_some(TileSource::Audio { window_secs });
        from_audio
            .into_iter()
            .chain(is_stored.then_some([TileSource::Stored, TileSource::Sketch]).into_iter().flatten())
            .collect()
    }

    /// The tiles that `request` needs: those of the quickest source first, and of each source those nearest the middle.
    fn wants(&self, request: &Request) -> Vec<WantedTile> {
        let end = self.analysis.columns_in(self.analysis.recording.span(), request.level).end;
        let mut tiles: Vec<_> = (request.columns.start / TILE_COLUMNS..request.columns.end.div_ceil(TILE_COLUMNS))
            .map(|tile| tile * TILE_COLUMNS..end.min((tile + 1) * TILE_COLUMNS))
            .collect();
        tiles.sort_by_key(|tile| (tile.start + tile.end).abs_diff(request.columns.start + request.columns.end));
        let specs = self.sources(request).into_iter().rev().flat_map(|source| {
            tiles.iter().map(move |columns| TileSpec { level: request.level, columns: columns.clone(), source })
        });
        let is_needed = |spec: &TileSpec| {
            spec.source != TileSource::Sketch || !self.analysis.has_stored(spec.level, spec.columns.clone())
        };
        let mut wants: Vec<_> =
            specs.filter(is_needed).map(|spec| WantedTile { spec, chunks_done: request.chunks_done }).collect();
        // A sketch goes from left to right, since some formats find a place only by reading up to it.
        wants.sort_by_key(
            |want| if want.spec.source == TileSource::Sketch { want.spec.columns.start } else { u64::MAX },
        );
        wants
    }

    fn repaint(&mut self, slot: Slot) -> Option<Painted> {
        let request = self.requests[slot].clone().filter(|_| std::mem::take(&mut self.is_stale[slot]))?;
        let canvas = self.canvas(&request);
        canvas.painted().next()?;
        let contrast = request.fixed_contrast.unwrap_or_else(|| {
            let automatic = self.contrast(&request).unwrap_or_else(|| Contrast::of_canvas(&canvas));
            automatic.adjusted(request.style.brightness_db as f32, request.style.contrast as f32)
        });
        let palette = request.style.colours.palette(contrast);
        let image = ColorImage::new(
            [canvas.width(), canvas.height],
            canvas.pixels(canvas.width(), &palette.map(|[r, g, b]| Color32::from_rgb(r, g, b))),
        );
        let settled = self.wants(&request).iter().all(|want| self.store.has(want)).then_some(request);
        Some(Painted { slot, canvas, contrast, image, settled })
    }

    /// Paints the tiles of the requested level, and where those are missing, of the nearest level that is at hand.
    fn canvas(&self, request: &Request) -> Canvas {
        let best = self.sources(request)[0];
        let rank = |held: &&HeldTile| {
            let TileSpec { level, source, .. } = held.want.spec;
            (source == TileSource::Sketch, level.abs_diff(request.level), level > request.level, source != best)
        };
        let mut candidates: Vec<_> =
            self.store.held().iter().filter(|held| held.tile.level >= request.level - MAX_LEVELS_POOLED).collect();
        candidates.sort_by_key(rank);
        let mut canvas = Canvas::new(request.level, request.columns.clone(), request.height, request.axis);
        let top_hz = self.analysis.recording.top_hz();
        for HeldTile { tile, .. } in candidates {
            let columns = tile.columns();
            let shift = request.level - tile.level;
            if shift <= 0 {
                canvas.paint(tile, top_hz);
            } else if columns.start >> shift < request.columns.end
                && columns.end >> shift > request.columns.start
                && !canvas.is_full()
            {
                canvas.paint(&tile.pooled(request.level), top_hz);
            }
        }
        canvas
    }

    /// The default contrast for a level. It is judged again whenever the pass has doubled what there is to judge by, and when it ends.
    fn contrast(&mut self, request: &Request) -> Option<Contrast> {
        let level = request.level;
        let window_secs = self.window_secs(request);
        let chunks = request.chunks_done;
        let is_recent =
            |judged_on: usize| judged_on == chunks || (2 * judged_on > chunks && chunks < self.analysis.chunk_count());
        self.contrasts.retain(|judged| is_recent(judged.chunks));
        let is_wanted = |judged: &JudgedContrast| judged.level == level && judged.window_secs == window_secs;
        if chunks > 0 && !self.contrasts.iter().any(is_wanted) {
            let contrast = Contrast::of_recording(&self.analysis, level, window_secs);
            self.contrasts.push(JudgedContrast { level, window_secs, chunks, contrast });
        }
        self.contrasts.iter().find(|judged| is_wanted(judged)).map(|judged| judged.contrast)
    }
}
