//! Which track page has an object at a tick.
//!
//! A *fence* is the object and first tick of a page's first run, and the page: `u32`, `i64`, `u32`.
//! A few fences are stored in the segment's record itself. More fill directory pages (a `u32`
//! count, then fences), and the record has a fence for each of those. So a look-up reads one at
//! most.

use byteorder::{ByteOrder, LittleEndian};
use sest_pager::{PageId, ReadPages, WriteTxn};

use crate::codec::{Decoded, OnPage, Put, Reader, ensure};
use crate::model::{Object, Tick};
use crate::{Result, kind};

pub type Key = (Object, Tick);
pub type Fence = [u8; 16];

const MAX_IN_RECORD: usize = 16;

pub fn fence((object, tick): Key, page: PageId) -> Fence {
    let mut fence = [0; 16];
    LittleEndian::write_u32(&mut fence, object);
    LittleEndian::write_i64(&mut fence[4..], tick);
    LittleEndian::write_u32(&mut fence[12..], page.get());
    fence
}

#[inline]
fn key_of(fence: &Fence) -> Key {
    (LittleEndian::read_u32(fence), LittleEndian::read_i64(&fence[4..]))
}

#[inline]
fn page_of(fence: &Fence) -> PageId {
    PageId::new(LittleEndian::read_u32(&fence[12..]))
}

/// The pages that can hold keys from `from` to `to`.
fn between(fences: &[Fence], from: Key, to: Key) -> impl Iterator<Item = PageId> {
    let start = fences.partition_point(|fence| key_of(fence) <= from).saturating_sub(1);
    fences[start..].iter().take_while(move |fence| key_of(fence) <= to).map(page_of)
}

fn put_fences(out: &mut Vec<u8>, fences: &[Fence]) {
    out.put_slice(&(fences.len() as u32).to_le_bytes());
    out.put_slice(fences.as_flattened());
}

fn read_fences<'a>(reader: &mut Reader<'a>) -> Decoded<&'a [Fence]> {
    let count = reader.u32()? as usize;
    Ok(reader.slice(count.saturating_mul(size_of::<Fence>()))?.as_chunks().0)
}

/// The fences of a directory page.
pub fn decode_page(payload: &[u8]) -> Decoded<Vec<(Key, PageId)>> {
    let fences = read_fences(&mut Reader(payload))?;
    Ok(fences.iter().map(|fence| (key_of(fence), page_of(fence))).collect())
}

#[derive(Clone, Debug)]
pub struct Directory {
    /// Whether the fences lead to directory pages, and not straight to track pages.
    paged: bool,
    fences: Vec<Fence>,
}

fn fences_per_page(payload: usize) -> usize {
    (payload - 4) / size_of::<Fence>()
}

impl Directory {
    /// How many pages of its own it has for so many track pages.
    pub fn pages_for(fences: usize, payload: usize) -> usize {
        if fences <= MAX_IN_RECORD { 0 } else { fences.div_ceil(fences_per_page(payload)) }
    }

    /// About how many track pages it has.
    pub fn estimated_len(&self, payload: usize) -> f64 {
        match self.fences.len() as f64 {
            fences if self.paged => (fences - 0.5) * fences_per_page(payload) as f64,
            fences => fences,
        }
    }

    pub fn write(txn: &mut WriteTxn, fences: Vec<Fence>) -> Result<Self> {
        if fences.len() <= MAX_IN_RECORD {
            return Ok(Self { paged: false, fences });
        }
        let mut top = Vec::new();
        for fences in fences.chunks(fences_per_page(txn.payload_size())) {
            let (id, mut payload) = (txn.allocate()?, Vec::new());
            put_fences(&mut payload, fences);
            txn.write(id, kind::TRACK_DIRECTORY, &payload)?;
            top.push(fence(key_of(&fences[0]), id));
        }
        Ok(Self { paged: true, fences: top })
    }

    pub fn encode(&self, out: &mut Vec<u8>) {
        out.push(self.paged.into());
        put_fences(out, &self.fences);
    }

    pub fn decode(reader: &mut Reader<'_>) -> Decoded<Self> {
        let directory = Self { paged: reader.byte()? != 0, fences: read_fences(reader)?.to_vec() };
        let sorted = directory.fences.is_sorted_by(|a, b| key_of(a) < key_of(b));
        ensure(sorted, "a track directory is out of order").map(|()| directory)
    }

    /// The track pages that can hold keys from `from` to `to`, in order.
    pub fn find(&self, pages: &dyn ReadPages, from: Key, to: Key) -> Result<Vec<PageId>> {
        let top = between(&self.fences, from, to);
        if !self.paged {
            return Ok(top.collect());
        }
        let mut found = Vec::new();
        for id in top {
            let page = pages.read(id, kind::TRACK_DIRECTORY)?;
            found.extend(between(read_fences(&mut Reader(&page)).on_page(id)?, from, to));
            ensure(found.len() <= pages.page_count() as usize, "it lists pages twice")
                .on_page(id)?;
        }
        Ok(found)
    }

    pub fn track_pages(&self, pages: &dyn ReadPages) -> Result<Vec<PageId>> {
        self.find(pages, (0, Tick::MIN), (Object::MAX, Tick::MAX))
    }

    pub fn own_pages(&self) -> Vec<PageId> {
        self.fences.iter().filter(|_| self.paged).map(page_of).collect()
    }
}
