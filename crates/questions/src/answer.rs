//! The rows of any query, as cells.

use std::fmt;

use sest::{Attributes, Rows, Stats};
use sest_formats::Cell;

use crate::columns::Readers;
use crate::shown::Lookup;

/// Rows of some type, and what they have cost.
pub(crate) trait Source<T>: Iterator<Item = sest::Result<T>> + Send {
    fn stats(&self) -> Stats;
}

impl<T: Send> Source<T> for Rows<'_, T> {
    fn stats(&self) -> Stats {
        Rows::stats(self)
    }
}

/// Rows that sum up those of one of the engine's queries.
pub(crate) struct Totals<T>(pub std::vec::IntoIter<T>, pub Stats);

impl<T> Iterator for Totals<T> {
    type Item = sest::Result<T>;

    fn next(&mut self) -> Option<Self::Item> {
        self.0.next().map(Ok)
    }
}

impl<T: Send> Source<T> for Totals<T> {
    fn stats(&self) -> Stats {
        self.1
    }
}

/// The engine's rows, each turned into another.
pub(crate) struct Mapped<'a, T, F>(pub Rows<'a, T>, pub F);

impl<T, U, F: Fn(T) -> U> Iterator for Mapped<'_, T, F> {
    type Item = sest::Result<U>;

    fn next(&mut self) -> Option<Self::Item> {
        Some(self.0.next()?.map(&self.1))
    }
}

impl<T: Send, U, F: Fn(T) -> U + Send> Source<U> for Mapped<'_, T, F> {
    fn stats(&self) -> Stats {
        self.0.stats()
    }
}

/// Hides the type of the rows.
trait Cursor: Send {
    /// Moves to the next row, if there is one.
    fn advance(&mut self) -> sest::Result<bool>;
    fn cell(&self, at: usize) -> Option<Cell<'_>>;
    /// The row's own attributes, if it ends with all of them.
    fn attributes(&self) -> Option<&Attributes<'_>>;
    fn stats(&self) -> Stats;
}

struct TypedCursor<'a, T, S> {
    rows: S,
    row: Option<T>,
    readers: Readers<'a, T>,
}

impl<T: Send, S: Source<T>> Cursor for TypedCursor<'_, T, S> {
    fn advance(&mut self) -> sest::Result<bool> {
        self.row = self.rows.next().transpose()?;
        let Some(row) = &self.row else { return Ok(false) };
        let Readers { lookups, moment, .. } = &mut self.readers;
        lookups.iter_mut().try_for_each(|lookup| lookup.advance(row, moment)).map(|()| true)
    }

    fn cell(&self, at: usize) -> Option<Cell<'_>> {
        let Readers { cells, lookups, .. } = &self.readers;
        match cells.get(at) {
            Some(read) => Some(read(self.row.as_ref()?)),
            None => lookups.iter().flat_map(Lookup::values).nth(at - cells.len()).map(Cell::Value),
        }
    }

    fn attributes(&self) -> Option<&Attributes<'_>> {
        Some(self.readers.attributes?(self.row.as_ref()?))
    }

    fn stats(&self) -> Stats {
        self.readers.lookups.iter().fold(self.rows.stats(), |all, lookup| all + lookup.stats())
    }
}

/// The rows of a [`Query`](crate::Query) that runs. A large answer is worked out as it is read.
pub struct Answer<'a>(Box<dyn Cursor + 'a>);

impl<'a> Answer<'a> {
    pub(crate) fn new<T: Send + 'a>(rows: impl Source<T> + 'a, readers: Readers<'a, T>) -> Self {
        Self(Box::new(TypedCursor { rows, row: None, readers }))
    }

    /// The cells of the next row: one for each column, but one for all the coordinates of a shape,
    /// and one more for any [outline](sest_formats::Schema::outline).
    ///
    /// # Errors
    /// The engine's. No row follows one.
    pub fn next_row(&mut self) -> sest::Result<Option<impl Iterator<Item = Cell<'_>>>> {
        let (has_row, cursor) = (self.0.advance()?, &*self.0);
        let attributes = cursor.attributes().into_iter().flat_map(Attributes::values);
        let cells = (0..).map_while(|at| cursor.cell(at)).chain(attributes.map(Cell::Value));
        Ok(has_row.then_some(cells))
    }

    /// The pages that the query has read so far: all of them once the last row is out.
    pub fn stats(&self) -> Stats {
        self.0.stats()
    }
}

impl fmt::Debug for Answer<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Answer").finish_non_exhaustive()
    }
}
