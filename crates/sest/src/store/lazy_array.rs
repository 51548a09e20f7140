//! An array that fills as it is used.

use std::sync::OnceLock;

use crate::Result;

const SHELF: usize = 128;

/// An array whose items are made on demand, and whose memory follows those.
#[derive(Default)]
pub struct LazyArray<T>(Lazy<Lazy<T>>);

type Lazy<T> = Box<[OnceLock<T>]>;

impl<T> LazyArray<T> {
    pub fn new(len: usize) -> Self {
        Self((0..len.div_ceil(SHELF)).map(|_| OnceLock::new()).collect())
    }

    #[inline]
    pub fn get(&self, index: u32) -> Option<&T> {
        self.0.get(index as usize / SHELF)?.get()?[index as usize % SHELF].get()
    }

    /// `index` is below its length.
    #[inline]
    pub fn get_or_read(&self, index: u32, read: impl FnOnce() -> Result<T>) -> Result<&T> {
        if let Some(item) = self.get(index) {
            return Ok(item);
        }
        let (item, empty) = (read()?, || (0..SHELF).map(|_| OnceLock::new()).collect());
        let shelf = self.0[index as usize / SHELF].get_or_init(empty);
        Ok(shelf[index as usize % SHELF].get_or_init(|| item))
    }
}
