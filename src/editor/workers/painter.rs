//! The thread that turns tiles into pictures. It paints with what it has, and again as better tiles come.

use std::ops::Range;
use std::sync::Arc;

use crossbeam_channel::{Receiver, Sender, select};
use egui::{Color32, ColorImage};

use super::Slot;
use super::tile_store::{Held, TileStore, Want};
use crate::analysis::{Analysis, OVERVIEW_LEVEL, TileSource, TileSpec};
use crate::base::parallel;
use crate::editor::preferences::SpectrogramStyle;
use crate::picture::{Canvas, Contrast, FrequencyAxis};

const TILE_COLUMNS: u64 = 128;
/// Finer tiles than this stand in for too little to be worth pooling.
const MOST_LEVELS_POOLED: i32 = 3;

#[derive(Clone, Debug, PartialEq)]
pub struct View {
    pub level: i32,
    pub columns: Range<u64>,
    pub height: usize,
    pub axis: FrequencyAxis,
    pub look: SpectrogramStyle,
    pub pieces_done: usize,
}

pub struct Painted {
    pub slot: Slot,
    pub canvas: Canvas,
    pub image: ColorImage,
    /// The view, if this is its final picture.
    pub settled: Option<View>,
}

/// The thread ends when either channel is dropped.
pub fn spawn(ctx: egui::Context, analysis: Arc<Analysis>) -> (Sender<(Slot, View)>, Receiver<Painted>) {
    let ((views, inbox), (outbox, painted)) = (crossbeam_channel::bounded(64), crossbeam_channel::bounded(4));
    parallel::spawn_behind("painter", move || {
        let mut painter = Painter {
            store: TileStore::new(&analysis),
            analysis,
            views: [None, None],
            is_stale: [false; 2],
            contrasts: Vec::new(),
        };
        while painter.take_news(&inbox) {
            for picture in [Slot::Main, Slot::Overview].into_iter().filter_map(|slot| painter.repaint(slot)) {
                if outbox.send(picture).is_err() {
                    return;
                }
                ctx.request_repaint();
            }
        }
    });
    (views, painted)
}

struct Painter {
    analysis: Arc<Analysis>,
    store: TileStore,
    views: [Option<View>; 2],
    is_stale: [bool; 2],
    /// By level and window, with the number of pieces that each was judged on.
    contrasts: Vec<((i32, f64), usize, Contrast)>,
}

impl Painter {
    /// Waits for a view or a tile, takes all else that has come too, and sets the workers going.
    fn take_news(&mut self, inbox: &Receiver<(Slot, View)>) -> bool {
        let (mut views, mut tiles) = (Vec::new(), Vec::new());
        select! {
            recv(inbox) -> view => match view {
                Ok(view) => views.push(view),
                Err(_) => return false,
            },
            recv(self.store.made) -> tile => tiles.extend(tile),
        }
        tiles.extend(self.store.made.try_iter());
        for (slot, view) in views.into_iter().chain(inbox.try_iter()) {
            (self.views[slot as usize], self.is_stale[slot as usize]) = (Some(view), true);
        }
        let wants = [0, 1].map(|slot| self.views[slot].as_ref().map_or_else(Vec::new, |view| self.wants(view)));
        for made in tiles {
            for (is_stale, wants) in self.is_stale.iter_mut().zip(&wants) {
                *is_stale |= wants.iter().any(|want| want.spec == made.0.spec);
            }
            self.store.accept(made);
        }
        self.store.pursue(&wants.concat());
        true
    }

    fn window_secs(&self, view: &View) -> f64 {
        view.look.window_secs.unwrap_or_else(|| self.analysis.fitting_window_secs(view.level))
    }

    /// The sources that a view is painted from, the best first.
    fn sources(&self, view: &View) -> Vec<TileSource> {
        let (window_secs, is_stored) = (self.window_secs(view), view.level >= OVERVIEW_LEVEL);
        let from_audio = (!is_stored || window_secs != self.analysis.settings.window_secs)
            .then_some(TileSource::Audio { window_secs });
        from_audio
            .into_iter()
            .chain(is_stored.then_some([TileSource::Stored, TileSource::Sketch]).into_iter().flatten())
            .collect()
    }

    /// The quickest sources first, and of each the tiles nearest the middle.
    fn wants(&self, view: &View) -> Vec<Want> {
        let end = self.analysis.columns_in(self.analysis.recording.span(), view.level).end;
        let mut tiles: Vec<_> = (view.columns.start / TILE_COLUMNS..view.columns.end.div_ceil(TILE_COLUMNS))
            .map(|tile| tile * TILE_COLUMNS..end.min((tile + 1) * TILE_COLUMNS))
            .collect();
        tiles.sort_by_key(|tile| (tile.start + tile.end).abs_diff(view.columns.start + view.columns.end));
        let specs = self.sources(view).into_iter().rev().flat_map(|source| {
            tiles.iter().map(move |columns| TileSpec { level: view.level, columns: columns.clone(), source })
        });
        let is_needed = |spec: &TileSpec| {
            spec.source != TileSource::Sketch || !self.analysis.has_stored(spec.level, spec.columns.clone())
        };
        let mut wants: Vec<_> =
            specs.filter(is_needed).map(|spec| Want { spec, pieces_done: view.pieces_done }).collect();
        // A sketch goes from left to right, since some formats find a place only by reading up to it.
        wants.sort_by_key(
            |want| if want.spec.source == TileSource::Sketch { want.spec.columns.start } else { u64::MAX },
        );
        wants
    }

    fn repaint(&mut self, slot: Slot) -> Option<Painted> {
        let view = self.views[slot as usize].clone().filter(|_| std::mem::take(&mut self.is_stale[slot as usize]))?;
        let canvas = self.canvas(&view);
        canvas.painted().next()?;
        let contrast = self.contrast(&view).unwrap_or_else(|| Contrast::of_canvas(&canvas));
        let palette =
            view.look.colours.palette(contrast.adjusted(view.look.brightness_db as f32, view.look.contrast as f32));
        let image = ColorImage::new(
            [canvas.width(), canvas.height],
            canvas.pixels(canvas.width(), &palette.map(|[r, g, b]| Color32::from_rgb(r, g, b))),
        );
        let settled = self.wants(&view).iter().all(|want| self.store.has(want)).then_some(view);
        Some(Painted { slot, canvas, image, settled })
    }

    /// The view's own tiles, and where those are missing the nearest level that is at hand.
    fn canvas(&self, view: &View) -> Canvas {
        let best = self.sources(view)[0];
        let rank = |held: &&Held| {
            let TileSpec { level, source, .. } = held.want.spec;
            (source == TileSource::Sketch, level.abs_diff(view.level), level > view.level, source != best)
        };
        let mut candidates: Vec<_> =
            self.store.held().iter().filter(|held| held.tile.level >= view.level - MOST_LEVELS_POOLED).collect();
        candidates.sort_by_key(rank);
        let (mut canvas, top_hz) =
            (Canvas::new(view.level, view.columns.clone(), view.height, view.axis), self.analysis.recording.top_hz());
        for Held { tile, .. } in candidates {
            let (columns, shift) = (tile.columns(), view.level - tile.level);
            if shift <= 0 {
                canvas.paint(tile, top_hz);
            } else if columns.start >> shift < view.columns.end
                && columns.end >> shift > view.columns.start
                && !canvas.is_full()
            {
                canvas.paint(&tile.pooled(view.level), top_hz);
            }
        }
        canvas
    }

    /// Judged again whenever the pass has doubled what there is to judge by, and when it ends.
    fn contrast(&mut self, view: &View) -> Option<Contrast> {
        let (key, pieces) = ((view.level, self.window_secs(view)), view.pieces_done);
        let is_recent =
            |judged_on: usize| judged_on == pieces || (2 * judged_on > pieces && pieces < self.analysis.pieces());
        self.contrasts.retain(|&(_, judged_on, _)| is_recent(judged_on));
        if pieces > 0 && self.contrasts.iter().all(|(own, ..)| *own != key) {
            self.contrasts.push((key, pieces, Contrast::of_recording(&self.analysis, key.0, key.1)));
        }
        self.contrasts.iter().find(|(own, ..)| *own == key).map(|&(.., contrast)| contrast)
    }
}
