//! The library's table of points, in order of cell, so that a lookup reads a few pages however many tracks there are.

use rusqlite::{Connection, Result, Row, Statement};

use super::points::Point;

/// The most entries that are read of one cell: those whose codes sort next to the point's.
const MAX_READ: usize = 96;
/// The greatest Hamming distance between two codes that match.
const MAX_DIFFERING_BITS: u32 = 22;

/// A track's point, as the index holds it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Entry {
    pub cell: u32,
    pub code: u64,
    pub row: u32,
    pub bin: u8,
}

/// An entry whose code is close to a point's. These sort by distance, the nearest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Neighbour {
    pub differing_bits: u32,
    pub track: i64,
    pub row: u32,
    pub bin: u8,
}

/// Inserts entries, each with its track's id. They go in order of cell, so that each page is visited once.
pub fn insert(connection: &Connection, mut entries: Vec<(i64, Entry)>) -> Result<()> {
    entries.sort_unstable_by_key(|(_, entry)| entry.cell);
    let mut insert = connection.prepare_cached("INSERT INTO points VALUES (?, ?, ?, ?)")?;
    for (track, Entry { cell, code, row, bin }) in entries {
        insert.execute((cell, code as i64, track, i64::from(row) << 8 | i64::from(bin)))?;
    }
    Ok(())
}

/// The entries' cells as bytes, to be kept with the track for [`delete`].
pub fn cells_of(entries: &[Entry]) -> Vec<u8> {
    entries.iter().flat_map(|entry| entry.cell.to_le_bytes()).collect()
}

pub fn delete(connection: &Connection, track: i64, cells: &[u8]) -> Result<()> {
    let mut delete = connection.prepare_cached("DELETE FROM points WHERE cell = ? AND track = ?")?;
    cells.as_chunks().0.iter().try_for_each(|&cell| delete.execute((u32::from_le_bytes(cell), track)).map(drop))
}

pub struct Lookup<'a> {
    whole: Statement<'a>,
    sides: [Statement<'a>; 2],
}

impl<'a> Lookup<'a> {
    pub fn new(connection: &'a Connection) -> Result<Self> {
        let select = |rest: &str, most: usize| {
            connection.prepare(&format!("SELECT code, track, place FROM points WHERE cell = ? {rest} LIMIT {most}"))
        };
        Ok(Self {
            whole: select("", MAX_READ / 2)?,
            sides: [
                select("AND code >= ? ORDER BY code", MAX_READ / 2)?,
                select("AND code < ? ORDER BY code DESC", MAX_READ / 2)?,
            ],
        })
    }

    /// The entries in the point's cells whose codes are close to the point's.
    pub fn neighbours_of(&mut self, point: &Point) -> Result<Vec<Neighbour>> {
        let mut near = Vec::new();
        let read = |mut rows: rusqlite::Rows, near: &mut Vec<Neighbour>| {
            let mut count = 0;
            while let Some(row) = rows.next()? {
                near.extend(neighbour(row, point.code)?);
                count += 1;
            }
            Result::<usize>::Ok(count)
        };
        for &cell in &point.cells {
            let before = near.len();
            if read(self.whole.query([cell])?, &mut near)? == MAX_READ / 2 {
                near.truncate(before);
                for side in &mut self.sides {
                    read(side.query((cell, point.code as i64))?, &mut near)?;
                }
            }
        }
        Ok(near)
    }
}

fn neighbour(row: &Row, code: u64) -> Result<Option<Neighbour>> {
    let differing_bits = (row.get::<_, i64>(0)? as u64 ^ code).count_ones();
    if differing_bits > MAX_DIFFERING_BITS {
        return Ok(None);
    }
    let place: i64 = row.get(2)?;
    Ok(Some(Neighbour { differing_bits, track: row.get(1)?, row: (place >> 8) as u32, bin: place as u8 }))
}
