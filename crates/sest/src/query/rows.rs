//! The iterator that every query returns.

use std::fmt;

use sest_pager::Meter;

use crate::{Result, Stats};

/// Computes the next batch of rows, or `None` at the end.
type More<'a, T> = Box<dyn FnMut(&Meter<'a>) -> Result<Option<Vec<T>>> + Send + 'a>;

/// The rows of an answer, in order, and what they have cost.
///
/// Large answers are computed as they are read, in bounded memory. After an error there are no more
/// rows.
#[must_use = "rows are read by iterating"]
pub struct Rows<'a, T> {
    meter: Meter<'a>,
    ready: std::vec::IntoIter<T>,
    more: Option<More<'a, T>>,
}

impl<'a, T> Rows<'a, T> {
    pub(crate) fn complete(meter: Meter<'a>, rows: Vec<T>) -> Self {
        Self { meter, ready: rows.into_iter(), more: None }
    }

    #[inline]
    pub(crate) fn collected(
        meter: Meter<'a>,
        rows: impl ExactSizeIterator<Item = Result<T>>,
    ) -> Result<Self> {
        let mut all = Vec::with_capacity(rows.len());
        for row in rows {
            all.push(row?);
        }
        Ok(Self::complete(meter, all))
    }

    pub(crate) fn lazy(
        meter: Meter<'a>,
        more: impl FnMut(&Meter<'a>) -> Result<Option<Vec<T>>> + Send + 'a,
    ) -> Self {
        Self { meter, ready: Vec::new().into_iter(), more: Some(Box::new(more)) }
    }

    pub(crate) fn into_meter(self) -> Meter<'a> {
        self.meter
    }

    /// The pages that the query has read so far: all of them once the last row is out.
    pub fn stats(&self) -> Stats {
        Stats(self.meter.counts())
    }

    #[cold]
    fn next_batch(&mut self) -> Result<Option<T>> {
        while let Some(mut more) = self.more.take()
            && let Some(rows) = more(&self.meter)?
        {
            (self.ready, self.more) = (rows.into_iter(), Some(more));
            if let Some(row) = self.ready.next() {
                return Ok(Some(row));
            }
        }
        Ok(None)
    }
}

impl<T> Iterator for Rows<'_, T> {
    type Item = Result<T>;

    #[inline]
    fn next(&mut self) -> Option<Result<T>> {
        match self.ready.next() {
            Some(row) => Some(Ok(row)),
            None => self.next_batch().transpose(),
        }
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        (self.ready.len(), self.more.is_none().then_some(self.ready.len()))
    }
}

impl<T> std::iter::FusedIterator for Rows<'_, T> {}

impl<T> fmt::Debug for Rows<'_, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Rows").field("ready", &self.ready.len()).finish_non_exhaustive()
    }
}
