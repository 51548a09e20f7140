//! A node as it lies on its page.
//!
//! ```text
//! level u8 | dimensions u8 | coordinate width u8 | value width u8 | count u32
//! for each axis: count minima, then count maxima
//! count values in a leaf, or count child pages (u32) in a branch
//! ```
//!
//! Numbers are little-endian. The layout is by column so that a search tests several entries with one instruction.

use std::array;
use std::marker::PhantomData;

use sest_pager::{Page, PageId, PageKind, ReadPages};

use crate::error::corrupt;
use crate::number::sealed::Stored;
use crate::{Coord, Entry, Payload, Rect, Result};

/// The kind of page that holds a node above the leaves.
pub const BRANCH: PageKind = PageKind::new(8);
/// The kind of page that holds entries.
pub const LEAF: PageKind = PageKind::new(9);

const HEADER_BYTES: usize = 8;
/// Far more than the smallest nodes need to span the largest file.
pub(crate) const MAX_LEVEL: u8 = 31;
const MIN_FILL_PERCENT: usize = 40;
/// How many entries a search tests before it looks at the results.
const BATCH: usize = 64;

/// A *slot* is an entry of any node: its value is widened from a payload in a leaf, and from a page number in a branch.
pub(crate) type NodeSlot<C, const D: usize> = Entry<C, u64, D>;

impl<C: Coord, const D: usize> NodeSlot<C, D> {
    pub(crate) fn of<V: Payload>(entry: Entry<C, V, D>) -> Self {
        Self { rect: entry.rect, value: entry.value.into() }
    }

    pub(crate) fn entry<V: Payload>(&self) -> Entry<C, V, D> {
        Entry { rect: self.rect, value: V::narrow(self.value) }
    }

    pub(crate) fn child(&self) -> PageId {
        PageId::new(self.value as u32)
    }

    /// The link in a slot of a branch at that level.
    pub(crate) fn link(&self, branch_level: u8) -> NodeLink {
        NodeLink { page: self.child(), level: Some(branch_level - 1) }
    }
}

/// A page to read, and the level that its parent says it has. Checking that level rules out cycles.
#[derive(Debug, Clone, Copy)]
pub(crate) struct NodeLink {
    pub(crate) page: PageId,
    level: Option<u8>,
}

impl NodeLink {
    pub(crate) fn root(page: PageId) -> Self {
        Self { page, level: None }
    }
}

/// The page format for one choice of types.
pub(crate) struct Layout<C, V, const D: usize>(PhantomData<(C, V)>);

impl<C: Coord, V: Payload, const D: usize> Layout<C, V, D> {
    const TYPES: [u8; 3] = [D as u8, size_of::<C>() as u8, size_of::<V>() as u8];
    const RECT_BYTES: usize = 2 * D * size_of::<C>();

    fn value_bytes(level: u8) -> usize {
        if level == 0 { size_of::<V>() } else { size_of::<u32>() }
    }

    fn slot_bytes(level: u8) -> usize {
        Self::RECT_BYTES + Self::value_bytes(level)
    }

    /// The most slots that a node at that level holds.
    pub(crate) fn capacity(pages: &dyn ReadPages, level: u8) -> usize {
        Self::slots_in(pages.payload_size(), level)
    }

    pub(crate) fn slots_in(payload_size: usize, level: u8) -> usize {
        payload_size.saturating_sub(HEADER_BYTES) / Self::slot_bytes(level)
    }

    /// The fewest slots that a node at that level holds, unless it is the root.
    pub(crate) fn min_fill(pages: &dyn ReadPages, level: u8) -> usize {
        Self::capacity(pages, level) * MIN_FILL_PERCENT / 100
    }

    pub(crate) fn encode(level: u8, slots: &[NodeSlot<C, D>]) -> Vec<u8> {
        let mut bytes = Vec::with_capacity(HEADER_BYTES + slots.len() * Self::slot_bytes(level));
        bytes.push(level);
        bytes.extend(Self::TYPES);
        bytes.extend((slots.len() as u32).to_le_bytes());
        for axis in 0..D {
            slots
                .iter()
                .for_each(|slot| bytes.extend_from_slice(slot.rect.min[axis].encode().as_ref()));
            slots
                .iter()
                .for_each(|slot| bytes.extend_from_slice(slot.rect.max[axis].encode().as_ref()));
        }
        for slot in slots {
            bytes.extend_from_slice(&slot.value.to_le_bytes()[..Self::value_bytes(level)]);
        }
        bytes
    }

    /// Reads a node's page and verifies its header. Its slots are verified as they are taken out.
    pub(crate) fn read(pages: &dyn ReadPages, link: NodeLink) -> Result<NodePage<'_>> {
        let page = pages.read_any(link.page)?;
        let damaged = |reason: String| Err(corrupt(link.page, reason));
        let (Some((&[level, a, b, c, count @ ..], body)), BRANCH | LEAF) =
            (page.split_first_chunk::<HEADER_BYTES>(), page.kind())
        else {
            return damaged("it should be an R-tree node but is another kind of page".into());
        };
        if [a, b, c] != Self::TYPES {
            let describe = |[d, c, v]: [u8; 3]| {
                format!("{d} dimensions, {c}-byte coordinates and {v}-byte values")
            };
            return damaged(format!(
                "its R-tree node has {}, not {}",
                describe([a, b, c]),
                describe(Self::TYPES)
            ));
        }
        if level > MAX_LEVEL
            || page.kind() != kind(level)
            || link.level.is_some_and(|expected| expected != level)
        {
            return damaged(format!("its R-tree node cannot be at level {level}"));
        }
        let count = u32::from_le_bytes(count) as usize;
        let fewest = if level == 0 { 1 } else { 2 };
        if count < fewest || count.saturating_mul(Self::slot_bytes(level)) > body.len() {
            return damaged(format!("its R-tree node cannot hold {count} entries"));
        }
        Ok(NodePage { page, level, count })
    }

    /// The columns of a page that [`read`](Self::read) gave.
    pub(crate) fn columns<'p>(node: &'p NodePage<'_>) -> Columns<'p, C, D> {
        let (bounds, values) = node.page[HEADER_BYTES..].split_at(node.count * Self::RECT_BYTES);
        let column = |index: usize| &C::column(bounds)[index * node.count..][..node.count];
        Columns {
            page: node.page.id(),
            min: array::from_fn(|axis| column(2 * axis)),
            max: array::from_fn(|axis| column(2 * axis + 1)),
            values,
            wide: Self::value_bytes(node.level) == size_of::<u64>(),
        }
    }
}

pub(crate) fn kind(level: u8) -> PageKind {
    if level == 0 { LEAF } else { BRANCH }
}

/// A page whose header is valid: it has room for `count` slots.
pub(crate) struct NodePage<'a> {
    page: Page<'a>,
    pub(crate) level: u8,
    pub(crate) count: usize,
}

/// A node's slots, in place.
pub(crate) struct Columns<'a, C: Coord, const D: usize> {
    page: PageId,
    min: [&'a [C::Bytes]; D],
    max: [&'a [C::Bytes]; D],
    values: &'a [u8],
    wide: bool,
}

impl<C: Coord, const D: usize> Columns<'_, C, D> {
    #[inline]
    pub(crate) fn slot(&self, index: usize) -> Result<NodeSlot<C, D>> {
        let rect = Rect {
            min: array::from_fn(|axis| C::decode(self.min[axis][index])),
            max: array::from_fn(|axis| C::decode(self.max[axis][index])),
        };
        if !rect.is_valid() {
            return Err(corrupt(
                self.page,
                "its R-tree node has a rectangle that is inside out or not a number",
            ));
        }
        let value = match self.wide {
            true => u64::decode(u64::column(self.values)[index]),
            false => u32::decode(u32::column(self.values)[index]).into(),
        };
        Ok(NodeSlot { rect, value })
    }

    /// Visits the slots that intersect the window, in order.
    #[inline]
    pub(crate) fn for_each_in(
        &self,
        window: &Rect<C, D>,
        mut visit: impl FnMut(NodeSlot<C, D>),
    ) -> Result<()> {
        for start in (0..self.min[0].len()).step_by(BATCH) {
            let hits = self.test_batch(window, start);
            for (word, eight) in hits.as_chunks().0.iter().enumerate() {
                let mut bits = u64::from_le_bytes(*eight);
                while bits != 0 {
                    visit(self.slot(start + 8 * word + bits.trailing_zeros() as usize / 8)?);
                    bits &= bits - 1;
                }
            }
        }
        Ok(())
    }

    /// A 1 for each slot from `start` on that intersects the window. The loop has no branch, so it is vectorised.
    #[inline]
    fn test_batch(&self, window: &Rect<C, D>, start: usize) -> [u8; BATCH] {
        let count = BATCH.min(self.min[0].len() - start);
        let min: [_; D] = array::from_fn(|axis| &self.min[axis][start..][..count]);
        let max: [_; D] = array::from_fn(|axis| &self.max[axis][start..][..count]);
        let mut hits = [0; BATCH];
        for index in 0..count {
            // Testing for disjointness lets a NaN through, to be reported by `slot` rather than skipped in silence.
            let mut apart = false;
            for axis in 0..D {
                apart |= C::decode(min[axis][index]) > window.max[axis];
                apart |= C::decode(max[axis][index]) < window.min[axis];
            }
            hits[index] = u8::from(!apart);
        }
        hits
    }
}
