//! Hemispheres that are not in a coordinate's own cell, but in a column beside it or in its header.

use super::header::Header;
use super::name::{COMPASS, Name};
use super::position::Coordinates;
use crate::number;

/// What gives a coordinate its sign.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum Side {
    #[default]
    Own,
    /// The header says that it counts to the west or the south.
    Reversed,
    Column(usize),
}

/// Whether a cell names the negative side of an axis, or the positive. None if it names neither.
pub(crate) fn is_negative(cell: &str, axis: usize) -> Option<bool> {
    COMPASS[axis].1.iter().position(|side| side.eq_ignore_ascii_case(cell)).map(|at| at >= 2)
}

impl Header<'_> {
    fn holds_sides(&self, column: usize, axis: usize) -> bool {
        self.holds(column, |cell| is_negative(cell, axis).is_some())
    }

    /// Takes the columns like `N/S` and `lat_dir`, before one can pass for the coordinate itself.
    pub fn take_named_sides(&mut self) -> [Option<usize>; 2] {
        [(0, ["ew", "we"]), (1, ["ns", "sn"])].map(|(axis, both)| {
            let is_named = |name: Name| {
                both.iter().any(|it| name.ends_with(it))
                    || name.has_any_word(COMPASS[axis].0)
                    || name.key().contains("hemi")
            };
            let fits = |at: &usize| {
                is_named(Name::literal(&self.names[*at])) && self.holds_sides(*at, axis)
            };
            let found = self.free().find(fits);
            found.map(|column| self.take(column))
        })
    }

    /// Columns of any name count if one follows each coordinate.
    pub fn sides(&mut self, coordinates: Coordinates, named: [Option<usize>; 2]) -> [Side; 2] {
        let Coordinates::Point(columns) = coordinates else {
            named.into_iter().flatten().for_each(|column| self.is_taken[column] = false);
            return Default::default();
        };
        let beside = [0, 1].map(|axis| {
            self.free()
                .find(|column| *column == columns[axis] + 1 && self.holds_sides(*column, axis))
        });
        let has_both = (0..2).all(|axis| named[axis].or(beside[axis]).is_some());
        [0, 1].map(|axis| match named[axis].or(beside[axis].filter(|_| has_both)) {
            Some(column) => Side::Column(self.take(column)),
            None if self.is_reversed(columns[axis], axis) => Side::Reversed,
            None => Side::Own,
        })
    }

    /// Under `Longitude (W)`, some write 74 and some -74.
    fn is_reversed(&self, column: usize, axis: usize) -> bool {
        let header = Name::literal(&format!("{} {}", self.names[column], self.unit(column)));
        let (words, sides) = COMPASS[axis];
        header.has_any_word(words)
            && header.has_any_word(&sides[2..])
            && !header.has_any_word(&sides[..2])
            && self
                .values(column)
                .any(|cell| number::float(&cell.replace(',', ".")).is_some_and(|it| it > 0.0))
    }
}
