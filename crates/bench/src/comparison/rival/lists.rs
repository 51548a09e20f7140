//! Lists of entries of `N` words, on pages that hold a given number of them.

use std::ops::Range;

use anyhow::Result;
use sest_pager::{PageId, ReadPages};

use super::file::{File, KIND, Reader};

pub struct Lists<const N: usize> {
    pub file: File,
    capacity: usize,
    pages: Vec<PageId>,
    /// Where each list is, counted in entries from the start of the first page.
    places: Vec<Range<usize>>,
}

impl<const N: usize> Lists<N> {
    /// A list starts on a new page unless it fits on the last, so it spans as few as it can.
    pub fn write(lists: &[Vec<[u32; N]>], capacity: usize) -> Result<Self> {
        let (mut entries, mut places) = (Vec::new(), Vec::new());
        for list in lists {
            if entries.len() % capacity + list.len() > capacity {
                entries.resize(entries.len().next_multiple_of(capacity), [0; N]);
            }
            places.push(entries.len()..entries.len() + list.len());
            entries.extend_from_slice(list);
        }
        let (file, pages) = File::build(page_size_for(capacity * 4 * N), |txn| {
            let write = |entries: &[[u32; N]]| {
                let words = entries.as_flattened().iter();
                let (page, bytes) = (txn.allocate()?, words.flat_map(|word| word.to_le_bytes()));
                txn.write(page, KIND, &bytes.collect::<Vec<_>>())?;
                Ok(page)
            };
            entries.chunks(capacity).map(write).collect()
        })?;
        Ok(Self { file, capacity, pages, places })
    }

    /// How many pages reading a list takes.
    pub fn pages_of(&self, list: usize) -> usize {
        self.places[list].len().div_ceil(self.capacity)
    }

    pub fn read(&self, reader: &Reader<'_>, list: usize) -> Result<Vec<[u32; N]>> {
        let (place, mut entries) = (&self.places[list], Vec::new());
        for &page in self.pages.iter().skip(place.start / self.capacity).take(self.pages_of(list)) {
            let page = reader.read(page, KIND)?;
            let slots = &page.as_chunks().0.as_chunks::<N>().0[..self.capacity];
            let own = slots[place.start % self.capacity..].iter().take(place.len() - entries.len());
            entries.extend(own.map(|entry| entry.map(u32::from_le_bytes)));
        }
        Ok(entries)
    }
}

/// Doubles until the payload fits, so a size that the pager refuses ends the search too.
fn page_size_for(payload: usize) -> u32 {
    let mut size = 1024;
    while sest_pager::payload_size_of(size).is_ok_and(|room| room < payload) {
        size *= 2;
    }
    size
}
