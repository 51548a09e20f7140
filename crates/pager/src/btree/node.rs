//! A node of the B+tree.
//!
//! ```text
//! 0  u8   level; 0 is a leaf
//! 1       zero
//! 2  u16  number of cells, at least 1
//! 4  u16  for each cell, the offset of its end; the cells follow, in key order
//!
//! cell:    u8 key length, key, body
//! branch:  u32 child, which holds the keys from this one on; the first cell's key is ignored
//! leaf:    0 and the value, or 1 and the handle of an overflow chain
//! ```
//!
//! A cell takes at most a third of a node, so a node that overflows can always be split in two.

use byteorder::{ByteOrder, LE};

use crate::chain::Chain;
use crate::error::{Error, Result};
use crate::format::{PageId, PageKind};
use crate::page::{Page, ReadPages};
use crate::txn::WriteTxn;

const ENDS: usize = 4;
const INLINE: u8 = 0;
const OVERFLOW: u8 = 1;

fn max_cell(payload_size: usize) -> usize {
    (payload_size - ENDS) / 3 - 2
}

fn kind_at(level: u8) -> PageKind {
    if level == 0 { PageKind::BTREE_LEAF } else { PageKind::BTREE_BRANCH }
}

/// A value as a leaf holds it.
pub(crate) enum Stored<'a> {
    Inline(&'a [u8]),
    Overflow(Chain),
}

impl Stored<'_> {
    pub fn load(&self, pages: &dyn ReadPages) -> Result<Vec<u8>> {
        match self {
            Stored::Inline(value) => Ok(value.to_vec()),
            Stored::Overflow(chain) => chain.read_all(pages, PageKind::OVERFLOW),
        }
    }

    pub fn chain(&self) -> Chain {
        match self {
            Stored::Inline(_) => Chain::EMPTY,
            Stored::Overflow(chain) => *chain,
        }
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Cell<'a> {
    pub key: &'a [u8],
    pub body: &'a [u8],
}

impl Cell<'_> {
    /// The room that it takes in a node.
    pub fn size(&self) -> usize {
        2 + 1 + self.key.len() + self.body.len()
    }
}

/// The body of a leaf's cell for `value`, which goes to an overflow chain if it is large.
pub(super) fn leaf_body(txn: &mut WriteTxn, key: &[u8], value: &[u8]) -> Result<Vec<u8>> {
    if 2 + key.len() + value.len() <= max_cell(txn.payload_size()) {
        return Ok([&[INLINE], value].concat());
    }
    let mut chain = Chain::EMPTY;
    chain.append(txn, PageKind::OVERFLOW, value)?;
    Ok([&[OVERFLOW][..], &chain.to_bytes()].concat())
}

pub(super) fn fits(cells: &[Cell<'_>], payload_size: usize) -> bool {
    ENDS + cells.iter().map(Cell::size).sum::<usize>() <= payload_size
}

pub(super) fn write(txn: &mut WriteTxn, id: PageId, level: u8, cells: &[Cell<'_>]) -> Result<()> {
    let mut payload = Vec::with_capacity(txn.payload_size());
    payload.resize(ENDS + 2 * cells.len(), 0);
    payload[0] = level;
    LE::write_u16(&mut payload[2..], cells.len() as u16);
    for (i, cell) in cells.iter().enumerate() {
        payload.push(cell.key.len() as u8);
        payload.extend_from_slice(cell.key);
        payload.extend_from_slice(cell.body);
        let end = payload.len() as u16;
        LE::write_u16(&mut payload[ENDS + 2 * i..], end);
    }
    txn.write(id, kind_at(level), &payload)
}

/// A node's bytes. Each cell is checked as it is read, so a search touches only a few.
pub(crate) struct Node<'a> {
    page: Page<'a>,
    pub level: u8,
    pub len: usize,
}

impl<'a> Node<'a> {
    /// Reads a node. Levels must fall by one from parent to child, which rules out cycles.
    pub fn read(
        pages: &'a dyn ReadPages,
        id: PageId,
        expected_level: Option<u8>,
    ) -> Result<Node<'a>> {
        let page = pages.read_any(id)?;
        let (level, len) = (page[0], usize::from(LE::read_u16(&page[2..])));
        if page.kind() != kind_at(level) || expected_level.is_some_and(|expected| expected != level)
        {
            return Err(Error::corrupt(id, "it is not the B+tree node that belongs here"));
        }
        if len == 0 || ENDS + 2 * len > page.len() {
            return Err(Error::corrupt(id, format!("it cannot hold {len} cells")));
        }
        Ok(Node { page, level, len })
    }

    /// A node that does not borrow from the transaction, which can then be written to.
    pub fn detach(self) -> Node<'static> {
        Node { page: self.page.into_owned(), level: self.level, len: self.len }
    }

    pub fn id(&self) -> PageId {
        self.page.id()
    }

    fn malformed(&self, i: usize) -> Error {
        Error::corrupt(self.id(), format!("its cell {i} is malformed"))
    }

    pub fn cell(&self, i: usize) -> Result<Cell<'_>> {
        let page: &[u8] = &self.page;
        let end_of = |i: usize| usize::from(LE::read_u16(&page[ENDS + 2 * i..]));
        let start = if i == 0 { ENDS + 2 * self.len } else { end_of(i - 1) };
        let bytes = page.get(start..end_of(i)).filter(|bytes| bytes.len() <= max_cell(page.len()));
        let parts = bytes.and_then(|bytes| bytes.split_first());
        let parts = parts.and_then(|(&key_len, rest)| rest.split_at_checked(key_len.into()));
        parts.map(|(key, body)| Cell { key, body }).ok_or_else(|| self.malformed(i))
    }

    pub fn cells(&self) -> Result<Vec<Cell<'_>>> {
        (0..self.len).map(|i| self.cell(i)).collect()
    }

    pub fn child(&self, i: usize) -> Result<PageId> {
        let body = self.cell(i)?.body;
        if body.len() == 4 { Ok(PageId::decode(body)) } else { Err(self.malformed(i)) }
    }

    pub fn read_child<'p>(&self, pages: &'p dyn ReadPages, i: usize) -> Result<Node<'p>> {
        Node::read(pages, self.child(i)?, self.level.checked_sub(1))
    }

    pub fn value(&self, i: usize) -> Result<Stored<'_>> {
        match self.cell(i)?.body.split_first() {
            Some((&INLINE, value)) => Ok(Stored::Inline(value)),
            Some((&OVERFLOW, handle)) => {
                let handle = handle.try_into().map_err(|_| self.malformed(i))?;
                Ok(Stored::Overflow(Chain::from_bytes(handle)))
            }
            _ => Err(self.malformed(i)),
        }
    }

    /// In a leaf, the first cell whose key is not below `key`, and whether it is `key`. In a
    /// branch, the cell whose child would hold `key`.
    pub fn search(&self, key: &[u8]) -> Result<(usize, bool)> {
        let is_branch = usize::from(self.level > 0);
        let (mut low, mut high) = (is_branch, self.len);
        while low < high {
            let middle = low.midpoint(high);
            match self.cell(middle)?.key.cmp(key) {
                std::cmp::Ordering::Less => low = middle + 1,
                std::cmp::Ordering::Equal => return Ok((middle, true)),
                std::cmp::Ordering::Greater => high = middle,
            }
        }
        Ok((low - is_branch, false))
    }
}
