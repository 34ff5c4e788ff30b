//! The file that a model is saved in. Whatever a release has written must open in every later one: a change to these
//! types, or to how a patch or a presence is computed, raises `VERSION` and brings a migration and a fixture.

use std::fmt::Write as _;
use std::io::Write;
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::grid::Grid;
use super::learner::LONGEST_EXAMPLE_BLOCKS;
use super::model::{Class, KeptSound};
use super::patch::{Cells, STEPS};
use super::presence::Presence;
use super::{Model, Patch};
use crate::base::{AtPath, Error, Result, TextFile, atomic};
use crate::dsp::bands::BANDS;

const VERSION: u64 = 2;

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Stored {
    earmark_learnt: u64,
    grid: Grid,
    classes: Vec<StoredClass>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct StoredClass {
    label: String,
    presence: Presence,
    kept: Vec<StoredKept>,
    rejected: Vec<StoredPatch>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct StoredKept {
    bands: Range<usize>,
    band_hz: [f32; 2],
    patch: StoredPatch,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct StoredPatch {
    blocks: f32,
    /// Two hexadecimal digits for each cell, band after band.
    cells: String,
}

#[derive(Deserialize)]
struct Versioned {
    earmark_learnt: u64,
}

/// Writes `model` to `path`. It replaces an earlier model, and refuses to replace any other file.
pub fn write(model: &Model, path: &Path) -> Result<()> {
    if path.metadata().is_ok_and(|metadata| metadata.len() > 0) && !is_model(path) {
        let cause = "it is not a file that --save wrote, and was left as it is; choose another name";
        return Err(Error::file(path, cause));
    }
    let kept = |KeptSound { patch, bands, band_hz }: &KeptSound| StoredKept {
        bands: bands.clone(),
        band_hz: *band_hz,
        patch: StoredPatch::of(patch),
    };
    let class = |class: &Class| StoredClass {
        label: class.label.clone(),
        presence: class.presence.clone(),
        kept: class.kept.iter().map(kept).collect(),
        rejected: class.rejected.iter().map(|patch| StoredPatch::of(patch)).collect(),
    };
    let stored = Stored {
        earmark_learnt: VERSION,
        grid: model.grid.clone(),
        classes: model.classes.iter().map(class).collect(),
    };
    atomic::replace(path, |out| writeln!(out, "{}", serde_json::to_string(&stored)?)).at(path)
}

/// Whether `path` holds a saved model, of whatever version.
pub fn is_model(path: &Path) -> bool {
    TextFile::read(path).is_ok_and(|file| serde_json::from_str::<Versioned>(file.text()).is_ok())
}

pub fn read(path: &Path) -> Result<Model> {
    let file = TextFile::read(path)?;
    let damaged = |cause: &dyn std::fmt::Display| Error::file(path, format!("it is damaged: {cause}"));
    match serde_json::from_str(file.text()) {
        Ok(Versioned { earmark_learnt: ..=VERSION }) => {}
        Ok(Versioned { earmark_learnt }) => {
            let cause =
                format!("it was saved by a newer Earmark, in format {earmark_learnt}; this one reads up to {VERSION}");
            return Err(Error::file(path, cause));
        }
        Err(error) if file.text().contains("\"earmark_learnt\"") => return Err(damaged(&error)),
        Err(_) => return Err(Error::file(path, "it was not written by earmark find --save")),
    }
    if file.warning.is_some() {
        return Err(damaged(&"it is not in UTF-8"));
    }
    let Stored { earmark_learnt, grid, classes } =
        serde_json::from_str(file.text()).map_err(|error| damaged(&error))?;
    grid.check().map_err(|cause| damaged(&cause))?;
    let classes =
        classes.into_iter().map(StoredClass::read).collect::<Option<Vec<_>>>().filter(|classes| !classes.is_empty());
    Ok(Model {
        grid: if earmark_learnt == 1 { grid.migrated_from_format_1() } else { grid },
        doubtful_rejection_secs: None,
        classes: classes.ok_or_else(|| damaged(&"its examples are missing or out of range"))?,
    })
}

impl StoredClass {
    fn read(self) -> Option<Class> {
        let read_kept = |StoredKept { bands, band_hz, patch }| {
            let is_valid = !bands.is_empty()
                && bands.end <= BANDS
                && 0.0 <= band_hz[0]
                && band_hz[0] <= band_hz[1]
                && band_hz[1].is_finite();
            is_valid.then_some(KeptSound { patch: patch.read()?, bands, band_hz })
        };
        let kept: Vec<KeptSound> = self.kept.into_iter().map(read_kept).collect::<Option<_>>()?;
        let rejected = self.rejected.iter().map(StoredPatch::read).collect::<Option<_>>()?;
        (self.presence.is_valid() && !kept.is_empty()).then_some(Class {
            label: self.label,
            presence: self.presence,
            kept,
            rejected,
        })
    }
}

impl StoredPatch {
    fn of(patch: &Patch) -> Self {
        let mut cells = String::new();
        patch.cells().as_flattened().iter().for_each(|cell| _ = write!(cells, "{cell:02x}"));
        Self { blocks: patch.blocks, cells }
    }

    fn read(&self) -> Option<Arc<Patch>> {
        let mut cells: Cells = [[0; STEPS]; BANDS];
        for (at, cell) in cells.as_flattened_mut().iter_mut().enumerate() {
            *cell = u8::from_str_radix(self.cells.get(2 * at..2 * at + 2)?, 16).ok()?;
        }
        let is_valid =
            self.cells.len() == 2 * STEPS * BANDS && (0.1..=LONGEST_EXAMPLE_BLOCKS + 1.0).contains(&self.blocks.into());
        is_valid.then(|| Arc::new(Patch::from_cells(cells, self.blocks)))
    }
}
