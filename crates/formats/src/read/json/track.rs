//! The rows of one feature that has many positions, kept by their cells until they are asked for.

use super::flatten::set_parsed;
use super::value::Json;
use crate::geometry::Parsed;
use crate::read::Row;

#[derive(Default)]
pub(super) struct Track {
    /// The cells that all its rows have.
    pub shared: Row,
    /// The other cells in any order, and for each its position, column and place in `cells`.
    cells: Row,
    places: Vec<[u32; 3]>,
    next: usize,
    /// A row to give after the positions.
    pub last: Option<Row>,
    /// The first position of each part after the first.
    breaks: Vec<u32>,
    /// The segments of the tracks before it.
    segments: u32,
}

impl Track {
    pub fn clear(&mut self) {
        self.shared.clear();
        self.cells.clear();
        self.places.clear();
        (self.next, self.last) = (0, None);
        self.segments = self.segments.wrapping_add(self.breaks.len() as u32 + 1);
        self.breaks.clear();
    }

    /// Starts another part, which is not joined to the one before.
    pub fn break_before(&mut self, position: usize) {
        self.breaks.extend((position > 0).then_some(position as u32));
    }

    /// Says whether a cell can hold the value.
    pub fn set(&mut self, position: usize, column: usize, value: Json<'_>) -> bool {
        let Some((kind, text)) = value.cell() else { return false };
        if !value.is_null() {
            let place = self.place(position, column);
            self.cells.set(place, kind, &text);
        }
        true
    }

    pub fn set_shape(&mut self, position: usize, column: usize, shape: Parsed, written: Json<'_>) {
        let place = self.place(position, column);
        set_parsed(&mut self.cells, place, shape, written);
    }

    /// The limit on a record's length keeps all three within 32 bits.
    fn place(&mut self, position: usize, column: usize) -> usize {
        self.places.push([position, column, self.places.len()].map(|number| number as u32));
        self.places.len() - 1
    }

    /// Makes it ready to be read, without the positions in `left_out`, which is sorted.
    pub fn finish(&mut self, left_out: &[u32]) {
        self.places.retain(|[position, ..]| left_out.binary_search(position).is_err());
        self.places.sort_unstable();
        // A track with no position is counted as a row without one.
        if self.places.is_empty() && self.last.is_none() && left_out.is_empty() {
            self.last = Some(self.shared.clone());
        }
    }

    pub fn read(&mut self, row: &mut Row) -> bool {
        let rest = &self.places[self.next..];
        let Some(cells) = rest.chunk_by(|a, b| a[0] == b[0]).next() else {
            return self.last.take().map(|last| *row = last).is_some();
        };
        self.next += cells.len();
        row.copy_from(&self.shared);
        if !self.breaks.is_empty() {
            let part = self.breaks.partition_point(|first| *first <= cells[0][0]);
            row.segment = self.segments.wrapping_add(part as u32);
        }
        for [_, column, place] in cells.iter().map(|cell| cell.map(|number| number as usize)) {
            row.set(column, self.cells.kind(place), self.cells.cell(place));
        }
        true
    }
}
