//! Lazy queries. Each reads a page only when the next answer needs it, and ends after its first error.

mod join;
mod nearest;
mod search;

use crate::Result;

/// Turns a traversal's "next answer, if any" into an iterator that stops for good at the end or at an error.
fn answers<T>(mut advance: impl FnMut() -> Result<Option<T>>) -> impl Iterator<Item = Result<T>> {
    let mut ended = false;
    std::iter::from_fn(move || {
        let answer = if ended { None } else { advance().transpose() };
        ended = !matches!(answer, Some(Ok(_)));
        answer
    })
}
