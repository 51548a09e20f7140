//! Page chains: a stream of bytes on linked pages, which grows at its end.
//!
//! ```text
//! 0   u32  next page, or 0
//! 4   u32  position in the chain, from 0
//! 8   u16  bytes used
//! 10       bytes
//! ```
//!
//! Every page but the last is full. Positions must count up, which rules out cycles.

use byteorder::{ByteOrder, LE};

use crate::error::{Error, Result};
use crate::format::{PageId, PageKind};
use crate::page::{Page, ReadPages};
use crate::txn::WriteTxn;

const DATA: usize = 10;

/// A place in a chain.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct ChainPos {
    /// The page.
    pub page: PageId,
    /// The offset among the chain's bytes on that page.
    pub offset: u32,
}

/// The handle to a chain, which its owner stores. The owner also chooses the kind of its pages.
///
/// Every method that reads fails with [`Error::Corrupt`] if the pages are not the chain described.
///
/// ```
/// use sest_pager::{Chain, Options, PageKind};
///
/// const LOG: PageKind = PageKind::new(12);
/// # let dir = tempfile::tempdir()?;
/// # let pager = Options::new().create(true).open(dir.path().join("example.sest"))?;
/// let mut txn = pager.begin_write()?;
/// let mut log = Chain::EMPTY;
/// log.append(&mut txn, LOG, b"arrived, ")?;
/// let at = log.append(&mut txn, LOG, b"left")?;
/// assert_eq!(log.read_all(&txn, LOG)?, b"arrived, left");
/// assert_eq!(Chain::read_at(&txn, LOG, at, 4)?, b"left");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Chain {
    head: PageId,
    tail: PageId,
    len: u64,
}

impl Chain {
    /// A chain of no bytes and no pages.
    pub const EMPTY: Chain = Chain { head: PageId::HEADER, tail: PageId::HEADER, len: 0 };

    /// How many of a chain's bytes each page holds, where a page's payload is `payload_size`.
    pub const fn bytes_per_page(payload_size: usize) -> usize {
        payload_size - DATA
    }

    /// The number of bytes.
    pub fn len(&self) -> u64 {
        self.len
    }

    /// Whether there are no bytes.
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// The first page, or none.
    pub fn head(&self) -> PageId {
        self.head
    }

    /// The handle as it is stored: first page, last page, length.
    pub fn to_bytes(&self) -> [u8; 16] {
        let mut out = [0; 16];
        LE::write_u32_into(&[self.head.get(), self.tail.get()], &mut out[..8]);
        LE::write_u64(&mut out[8..], self.len);
        out
    }

    /// The handle that was stored. It is checked when it is used.
    pub fn from_bytes(bytes: [u8; 16]) -> Chain {
        let (head, tail) = (PageId::decode(&bytes), PageId::decode(&bytes[4..]));
        Chain { head, tail, len: LE::read_u64(&bytes[8..]) }
    }

    /// Adds bytes at the end, and returns where they start.
    ///
    /// # Errors
    /// As [`WriteTxn::write`]. After an error the transaction should be dropped.
    pub fn append(&mut self, txn: &mut WriteTxn, kind: PageKind, bytes: &[u8]) -> Result<ChainPos> {
        if bytes.is_empty() {
            return Ok(ChainPos::default());
        }
        let size = txn.payload_size();
        let (head, mut id, mut payload) = if self.is_empty() {
            let id = txn.allocate()?;
            (id, id, vec![0; DATA])
        } else {
            let tail = txn.read(self.tail, kind)?;
            self.check_tail(&tail)?;
            (self.head, self.tail, tail[..DATA + Self::decode_page(&tail).1.len()].to_vec())
        };
        let (mut start, mut rest) = (None, bytes);
        loop {
            let (now, later) = rest.split_at(rest.len().min(size - payload.len()));
            if !now.is_empty() {
                start.get_or_insert(ChainPos { page: id, offset: (payload.len() - DATA) as u32 });
            }
            payload.extend_from_slice(now);
            let next = if later.is_empty() { PageId::HEADER } else { txn.allocate()? };
            let (position, used) = (position_of(&payload), payload.len() - DATA);
            LE::write_u32(&mut payload, next.get());
            LE::write_u16(&mut payload[8..], used as u16);
            txn.write(id, kind, &payload)?;
            if next.is_none() {
                break;
            }
            payload.truncate(DATA);
            LE::write_u32(&mut payload[4..], position.wrapping_add(1));
            (id, rest) = (next, later);
        }
        *self = Chain { head, tail: id, len: self.len + bytes.len() as u64 };
        Ok(start.unwrap_or_default())
    }

    /// Reads all the bytes.
    pub fn read_all(&self, pages: &dyn ReadPages, kind: PageKind) -> Result<Vec<u8>> {
        self.read_since(pages, kind, &Chain::EMPTY)
    }

    /// Reads what was appended since this chain was `earlier`, from the page where that ended.
    pub fn read_since(
        &self,
        pages: &dyn ReadPages,
        kind: PageKind,
        earlier: &Chain,
    ) -> Result<Vec<u8>> {
        if self == earlier {
            return Ok(Vec::new());
        }
        let (first, (position, offset)) = if earlier.is_empty() {
            (self.head, (0, 0))
        } else if earlier.head == self.head && earlier.len < self.len {
            (earlier.tail, earlier.end(pages.payload_size()))
        } else {
            return Err(Error::corrupt(self.head, "its chain does not continue the earlier one"));
        };
        let len = self.len - earlier.len;
        let mut bytes = buffer_for(len);
        let at = ChainPos { page: first, offset: offset as u32 };
        let last =
            walk(pages, kind, at, Some(position), len, |_, part| bytes.extend_from_slice(part))?;
        match last {
            Some(last) if last.id() != self.tail => Err(wrong_end(last.id())),
            _ => Ok(bytes),
        }
    }

    /// Reads `len` bytes from a place that [`append`](Self::append) returned.
    pub fn read_at(
        pages: &dyn ReadPages,
        kind: PageKind,
        at: ChainPos,
        len: usize,
    ) -> Result<Vec<u8>> {
        let mut bytes = buffer_for(len as u64);
        walk(pages, kind, at, None, len as u64, |_, part| bytes.extend_from_slice(part))?;
        Ok(bytes)
    }

    /// Verifies the chain, and lists its pages in order.
    pub fn pages(&self, pages: &dyn ReadPages, kind: PageKind) -> Result<Vec<PageId>> {
        let (mut ids, start) = (Vec::new(), ChainPos { page: self.head, offset: 0 });
        match walk(pages, kind, start, Some(0), self.len, |id, _| ids.push(id))? {
            Some(last) => self.check_tail(&last)?,
            None if *self != Chain::EMPTY => return Err(wrong_end(self.head)),
            None => {}
        }
        Ok(ids)
    }

    /// Frees all its pages.
    pub fn free(self, txn: &mut WriteTxn, kind: PageKind) -> Result<()> {
        self.pages(txn, kind)?.into_iter().try_for_each(|id| txn.free(id))
    }

    /// Splits the payload of a chain's page into the next page and the bytes, as far as they fit.
    pub fn decode_page(payload: &[u8]) -> (PageId, &[u8]) {
        let Some((head, data)) = payload.split_at_checked(DATA) else {
            return (PageId::HEADER, &[]);
        };
        (PageId::decode(head), &data[..used_of(head).min(data.len())])
    }

    /// How many pages of its chain come before the one with this payload.
    pub fn position_of_page(payload: &[u8]) -> u32 {
        payload.get(..DATA).map_or(0, position_of)
    }

    /// The position of the last page of a chain that is not empty, and the bytes on it.
    fn end(&self, payload_size: usize) -> (u64, usize) {
        let capacity = (payload_size - DATA) as u64;
        ((self.len - 1) / capacity, ((self.len - 1) % capacity) as usize + 1)
    }

    fn check_tail(&self, page: &Page<'_>) -> Result<()> {
        let right = page.id() == self.tail
            && PageId::decode(page).is_none()
            && (position_of(page).into(), used_of(page)) == self.end(page.len());
        if right { Ok(()) } else { Err(wrong_end(page.id())) }
    }
}

fn position_of(payload: &[u8]) -> u32 {
    LE::read_u32(&payload[4..])
}

fn used_of(payload: &[u8]) -> usize {
    LE::read_u16(&payload[8..]).into()
}

fn wrong_end(id: PageId) -> Error {
    Error::corrupt(id, "its chain does not end where it should")
}

/// A stored length is trusted only as far as pages turn up to fill it.
fn buffer_for(len: u64) -> Vec<u8> {
    Vec::with_capacity(len.min(1 << 20) as usize)
}

/// Visits `len` bytes from `at`, a page at a time, and returns the last page.
fn walk<'a>(
    pages: &'a dyn ReadPages,
    kind: PageKind,
    mut at: ChainPos,
    mut position: Option<u64>,
    mut len: u64,
    mut visit: impl FnMut(PageId, &[u8]),
) -> Result<Option<Page<'a>>> {
    while len > 0 {
        let page = pages.read(at.page, kind)?;
        let (next, data) = Chain::decode_page(&page);
        let here = u64::from(position_of(&page));
        if position.is_some_and(|expected| expected != here) || used_of(&page) != data.len() {
            return Err(Error::corrupt(at.page, "it does not fit its place in a chain"));
        }
        let part = data.get(at.offset as usize..).ok_or_else(|| wrong_end(at.page))?;
        let part = &part[..len.min(part.len() as u64) as usize];
        visit(at.page, part);
        len -= part.len() as u64;
        if len == 0 {
            return Ok(Some(page));
        }
        if next.is_none() || DATA + data.len() < page.len() {
            return Err(wrong_end(at.page));
        }
        (at, position) = (ChainPos { page: next, offset: 0 }, Some(here + 1));
    }
    Ok(None)
}
