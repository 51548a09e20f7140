//! The free list: linked pages of page numbers, which are themselves free once they are emptied.
//!
//! ```text
//! 0  u32  next page of the list, or 0
//! 4  u32  count
//! 8  u32  page numbers, ascending
//! ```
//!
//! All its pages but the first are full, so a small transaction rewrites one, or at most two.

use std::collections::HashSet;

use byteorder::{ByteOrder, LE};

use crate::error::{Error, Result};
use crate::format::{PageId, PageKind};
use crate::header::Meta;
use crate::page::ReadPages;

const ENTRIES: usize = 8;

/// The pages that hold no data.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct FreePages {
    /// The pages of the list itself.
    pub list: Vec<PageId>,
    /// The pages that it names.
    pub free: Vec<PageId>,
}

/// How many pages one page of the list can name.
pub(crate) fn capacity(payload_size: usize) -> usize {
    (payload_size - ENTRIES) / 4
}

pub(crate) fn encode(next: PageId, entries: &[u32]) -> Vec<u8> {
    let mut payload = vec![0; ENTRIES + 4 * entries.len()];
    LE::write_u32_into(&[next.get(), entries.len() as u32], &mut payload[..ENTRIES]);
    LE::write_u32_into(entries, &mut payload[ENTRIES..]);
    payload
}

/// Decodes a page of the list into the next one and the pages that it names.
pub(crate) fn decode(id: PageId, payload: &[u8]) -> Result<(PageId, Vec<PageId>)> {
    let entries = payload
        .get(ENTRIES..)
        .and_then(|rest| rest.get(..(LE::read_u32(&payload[4..]) as usize).checked_mul(4)?));
    let entries =
        entries.ok_or_else(|| Error::corrupt(id, "it lists more pages than fit in it"))?;
    Ok((PageId::decode(payload), entries.chunks(4).map(PageId::decode).collect()))
}

/// Reads the first page of the list in `meta`. Returns its entries and the rest of the list.
pub(crate) fn pop(pages: &dyn ReadPages, meta: &Meta) -> Result<(Vec<PageId>, Meta)> {
    let id = meta.free_head;
    let (next, entries) = decode(id, &pages.read(id, PageKind::FREE_LIST)?)?;
    let possible =
        |entry: &PageId| !entry.is_none() && *entry != id && entry.get() < meta.page_count;
    if !entries.iter().all(possible) || !entries.is_sorted_by(|a, b| a < b) {
        return Err(Error::corrupt(id, "it lists a page that cannot be free"));
    }
    // The count falls with each page, so a cycle ends here too.
    let free_count = meta.free_count.checked_sub(entries.len() as u32 + 1);
    let rest = free_count.map(|free_count| Meta { free_head: next, free_count, ..*meta });
    match rest
        .filter(|rest| next.is_none() == (rest.free_count == 0) && next.get() < meta.page_count)
    {
        Some(rest) => Ok((entries, rest)),
        None => Err(Error::corrupt(id, "the free list is not as long as the header says")),
    }
}

pub(crate) fn listed_twice(list_page: PageId, id: PageId) -> Error {
    Error::corrupt(
        list_page,
        format!("it lists page {id} as free, which is accounted for elsewhere"),
    )
}

impl FreePages {
    pub(crate) fn read(pages: &dyn ReadPages, meta: &Meta) -> Result<FreePages> {
        let (mut found, mut seen, mut meta) = (FreePages::default(), HashSet::new(), *meta);
        while !meta.free_head.is_none() {
            let head = meta.free_head;
            let (entries, rest) = pop(pages, &meta)?;
            if let Some(&id) = entries.iter().chain([&head]).find(|&&id| !seen.insert(id)) {
                return Err(listed_twice(head, id));
            }
            found.list.push(head);
            found.free.extend(entries);
            meta = rest;
        }
        Ok(found)
    }
}
