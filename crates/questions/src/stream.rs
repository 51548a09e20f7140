//! An answer that owns its request, for a reader that comes back for more.

use std::fmt;

use crate::answer::Answer;
use crate::error::Result;
use crate::request::Request;

self_cell::self_cell!(
    struct Owned {
        owner: Request,
        #[not_covariant]
        dependent: Answer,
    }
);

/// A running query that borrows nothing. It holds on to its commit until it is dropped.
pub struct Stream(Owned);

impl Stream {
    /// Runs the request's query.
    ///
    /// # Errors
    /// As [`Request::query`] and [`Query::run`](crate::Query::run).
    pub fn new(request: Request) -> Result<Self> {
        Owned::try_new(request, |request| request.query()?.run()).map(Self)
    }

    /// Lends its answer, which goes on from the last row that was read.
    pub fn read<T>(&mut self, read: impl FnOnce(&mut Answer<'_>) -> T) -> T {
        self.0.with_dependent_mut(|_, answer| read(answer))
    }
}

impl fmt::Debug for Stream {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Stream").field(self.0.borrow_owner()).finish()
    }
}
