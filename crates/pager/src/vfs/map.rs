//! The read-only memory map.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::{fs, io, slice};

use memmap2::{MmapOptions, MmapRaw};

use crate::error::Result;
use crate::format::PageId;
use crate::page::{self, Page};

/// The start of a file, mapped into memory. Only [`OsVfs`](super::OsVfs) makes these.
#[derive(Debug)]
pub struct Map(MmapRaw);

impl Map {
    pub(super) fn new(file: &fs::File, len: usize) -> io::Result<Map> {
        MmapOptions::new().len(len).map_raw_read_only(file).map(Map)
    }
}

/// The database file as of one checkpoint, and which of its pages have been verified.
pub(crate) struct MappedPages {
    map: Map,
    page_size: usize,
    verified: Box<[AtomicU64]>,
}

fn bit_of(id: PageId) -> (usize, u64) {
    (id.get() as usize / 64, 1 << (id.get() % 64))
}

impl MappedPages {
    pub fn new(map: Map, page_size: usize) -> MappedPages {
        let words = (map.0.len() / page_size).div_ceil(64);
        MappedPages { map, page_size, verified: (0..words).map(|_| AtomicU64::new(0)).collect() }
    }

    /// Takes over what was verified before a checkpoint, but for the pages that it `changed`.
    pub fn inherit(&mut self, earlier: &MappedPages, changed: impl Iterator<Item = PageId>) {
        for (word, earlier) in self.verified.iter_mut().zip(&earlier.verified) {
            *word.get_mut() = earlier.load(Relaxed);
        }
        for (word, bit) in changed.map(bit_of) {
            if let Some(word) = self.verified.get_mut(word) {
                *word.get_mut() &= !bit;
            }
        }
    }

    #[inline]
    pub fn covers(&self, id: PageId) -> bool {
        id.offset(self.page_size) + self.page_size as u64 <= self.map.0.len() as u64
    }

    /// Reads a page that the caller's view, which is pinned, has no newer version of in the WAL.
    #[inline]
    #[allow(unsafe_code)]
    pub fn read(&self, id: PageId) -> Result<Page<'_>> {
        if !self.covers(id) {
            return Err(page::past_the_end(id));
        }
        let start = id.offset(self.page_size) as usize;
        // SAFETY: the range is within the map, which lives as long as `self`. No handle changes or
        // cuts off these bytes while they are borrowed: a checkpoint stops at the oldest pinned
        // commit, so it touches only pages that every pinned view reads from the WAL. That other
        // programs leave the file alone is what `Options::memory_map` asks of its caller.
        let image =
            unsafe { slice::from_raw_parts(self.map.0.as_ptr().add(start), self.page_size) };
        let (word, bit) = bit_of(id);
        let first = self.verified[word].load(Relaxed) & bit == 0;
        if first {
            page::verify(id, image, None)?;
            self.verified[word].fetch_or(bit, Relaxed);
        }
        Ok(Page::borrowed(id, image, first))
    }
}
