//! Entries: reports and removals as they are held in memory.

use super::{Object, Rect, Tick, row};

/// A report or a removal.
#[derive(Clone, Copy, Debug)]
pub struct Entry {
    pub time: Tick,
    /// A point is a rectangle without extent.
    pub rect: Rect,
    pub object: Object,
    /// The offset of its attributes in the accompanying row buffer, or one of the sentinels below.
    pub row: u32,
}

impl Entry {
    pub const NO_ROW: u32 = u32::MAX - 2;
    /// A position that an object passes on a road. It is computed, and never stored.
    pub const WAYPOINT: u32 = u32::MAX - 1;
    pub const REMOVAL: u32 = u32::MAX;

    pub fn report(object: Object, time: Tick, rect: Rect) -> Self {
        Self { time, rect, object, row: Self::NO_ROW }
    }

    pub fn removal(object: Object, time: Tick) -> Self {
        Self { time, rect: Rect::at(0.0, 0.0), object, row: Self::REMOVAL }
    }

    pub fn is_removal(&self) -> bool {
        self.row == Self::REMOVAL
    }

    pub fn is_report(&self) -> bool {
        self.row <= Self::NO_ROW
    }

    pub fn has_row(&self) -> bool {
        self.row < Self::NO_ROW
    }

    /// Its attributes, out of the rows kept beside it.
    pub fn row<'a>(&self, rows: &'a [u8]) -> &'a [u8] {
        if self.has_row() { row::stored(rows, self.row) } else { &[] }
    }

    pub fn without_row(self) -> Self {
        Self { row: self.row.max(Self::NO_ROW), ..self }
    }

    /// The same entry, with its attributes copied from one store of rows to another.
    #[inline]
    pub fn moved(self, from: &[u8], to: &mut Vec<u8>) -> Self {
        if self.has_row() { Self { row: row::store(to, self.row(from)), ..self } } else { self }
    }
}
