//! Tiles in memory under a cap, and the workers that make the missing ones.

use std::sync::Arc;

use crossbeam_channel::{Receiver, Sender};
use earmark_core::analysis::{Analysis, Tile, TileSpec};
use earmark_core::base::{Progress, Result, parallel};

use crate::tasks::spawn_thread;

const MAX_BYTES: usize = 96 << 20;
const MAX_TILES: usize = 1024;

/// A tile, and how far the pass had got when it was asked for.
#[derive(Clone, PartialEq)]
pub struct WantedTile {
    pub spec: TileSpec,
    pub chunks_done: usize,
}

pub struct HeldTile {
    pub want: WantedTile,
    pub tile: Tile,
}

pub type MadeTile = (WantedTile, Result<Tile>);

pub struct TileStore {
    /// The least recently wanted first.
    held: Vec<HeldTile>,
    in_work: Vec<(WantedTile, Progress)>,
    orders: Sender<(WantedTile, Progress)>,
    pub made: Receiver<MadeTile>,
}

impl TileStore {
    pub fn new(ctx: &egui::Context, analysis: &Arc<Analysis>) -> Self {
        let workers = parallel::worker_count();
        let (orders, inbox) = crossbeam_channel::bounded::<(WantedTile, Progress)>(workers);
        let (outbox, made) = crossbeam_channel::bounded(workers);
        for _ in 0..workers {
            let analysis = Arc::clone(analysis);
            let inbox = inbox.clone();
            let outbox = outbox.clone();
            spawn_thread("tiles", ctx, move || {
                let mut scanner = analysis.scanner();
                for (want, progress) in inbox {
                    let tile = analysis.tile(&mut scanner, &want.spec, &progress);
                    // The analysis and the player report unreadable sound, so it need not be reported a third time.
                    scanner.take_problems();
                    if outbox.send((want, tile)).is_err() {
                        return;
                    }
                }
            });
        }
        Self { held: Vec::new(), in_work: Vec::new(), orders, made }
    }

    pub fn held(&self) -> &[HeldTile] {
        &self.held
    }

    /// Whether the tile is held. One that ends early, where the pass had got to, is good only until the pass moves on.
    pub fn has(&self, want: &WantedTile) -> bool {
        let is_current =
            |held: &HeldTile| held.tile.columns() == want.spec.columns || held.want.chunks_done == want.chunks_done;
        self.held.iter().any(|held| held.want.spec == want.spec && is_current(held))
    }

    /// Sets free workers to `wants` in order, cancels work on any other tile, and frees memory over the cap.
    pub fn pursue(&mut self, wants: &[WantedTile]) {
        let is_wanted = |spec: &TileSpec| wants.iter().any(|want| want.spec == *spec);
        self.in_work.iter().filter(|(want, _)| !is_wanted(&want.spec)).for_each(|(_, progress)| progress.cancel());
        for want in wants {
            let has_free_worker = self.orders.capacity() > Some(self.in_work.len());
            if has_free_worker && !self.has(want) && self.in_work.iter().all(|(other, _)| other.spec != want.spec) {
                let order = (want.clone(), Progress::silent());
                self.in_work.extend(self.orders.send(order.clone()).is_ok().then_some(order));
            }
        }
        self.held.sort_by_cached_key(|held| is_wanted(&held.want.spec));
        let mut bytes: usize = self.held.iter().map(|held| held.tile.bytes()).sum();
        while (bytes > MAX_BYTES || self.held.len() > MAX_TILES) && !is_wanted(&self.held[0].want.spec) {
            bytes -= self.held.remove(0).tile.bytes();
        }
    }

    pub fn accept(&mut self, (want, tile): MadeTile) {
        self.in_work.retain(|(other, _)| other.spec != want.spec);
        if let Ok(tile) = tile {
            self.held.retain(|held| held.want.spec != want.spec);
            self.held.push(HeldTile { want, tile });
        }
    }
}

impl Drop for TileStore {
    fn drop(&mut self) {
        self.in_work.iter().for_each(|(_, progress)| progress.cancel());
    }
}
