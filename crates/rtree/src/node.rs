//! A node decoded into memory.

use std::marker::PhantomData;

use sest_pager::{PageId, ReadPages, WriteTxn};

use crate::page::{self, Layout, NodeLink, NodeSlot};
use crate::{Coord, Entry, Payload, RTree, Rect, Result};

/// One page of a tree, from [`RTree::node`].
#[derive(Debug, Clone, PartialEq)]
pub struct Node<C, V, const D: usize> {
    /// The node's height above the leaves, which are at 0.
    pub level: u8,
    pub(crate) page: PageId,
    pub(crate) slots: Vec<NodeSlot<C, D>>,
    values: PhantomData<V>,
}

/// What an entry of a [`Node`] refers to.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Target<V> {
    /// In a leaf, the entry's value.
    Value(V),
    /// In a branch, the node whose entries it bounds.
    Child(PageId),
}

impl<C: Coord, V: Payload, const D: usize> RTree<C, V, D> {
    /// Decodes one page, for inspection or for a traversal of the caller's own.
    ///
    /// Such a traversal must guard itself against damaged links, by checking that each child is one level down
    /// and is met once.
    ///
    /// # Errors
    ///
    /// If the page cannot be read, or is not a valid node of a tree of these types.
    pub fn node(pages: &dyn ReadPages, page: PageId) -> Result<Node<C, V, D>> {
        Node::read(pages, NodeLink::root(page))
    }

    /// Calls `found` with each entry of one page that intersects `window`, without decoding the others.
    /// Returns the page's level. It is one step of a traversal, as described at [`node`](Self::node).
    ///
    /// # Errors
    ///
    /// As [`node`](Self::node).
    pub fn scan_node(
        pages: &dyn ReadPages,
        page: PageId,
        window: &Rect<C, D>,
        mut found: impl FnMut(Entry<C, Target<V>, D>),
    ) -> Result<u8> {
        let node = Layout::<C, V, D>::read(pages, NodeLink::root(page))?;
        Layout::<C, V, D>::columns(&node)
            .for_each_in(window, |slot| found(target(&slot, node.level)))?;
        Ok(node.level)
    }
}

impl<C: Coord, V: Payload, const D: usize> Node<C, V, D> {
    /// The node's rectangles, each with a value or a child, in the page's order.
    pub fn entries(&self) -> impl ExactSizeIterator<Item = Entry<C, Target<V>, D>> + '_ {
        self.slots.iter().map(|slot| target(slot, self.level))
    }

    /// The smallest rectangle that contains its entries.
    pub fn bounds(&self) -> Rect<C, D> {
        bounds(&self.slots)
    }

    pub(crate) fn read(pages: &dyn ReadPages, link: NodeLink) -> Result<Self> {
        let node = Layout::<C, V, D>::read(pages, link)?;
        let columns = Layout::<C, V, D>::columns(&node);
        // An insertion adds one more.
        let mut slots = Vec::with_capacity(node.count + 1);
        for index in 0..node.count {
            slots.push(columns.slot(index)?);
        }
        Ok(Self { level: node.level, page: link.page, slots, values: PhantomData })
    }

    /// Writes a new node, and returns the slot that links to it.
    pub(crate) fn create(
        txn: &mut WriteTxn,
        level: u8,
        slots: Vec<NodeSlot<C, D>>,
    ) -> Result<NodeSlot<C, D>> {
        Self { level, page: txn.allocate()?, slots, values: PhantomData }.write(txn)
    }

    /// Writes it to its page, and returns the slot that links to it.
    pub(crate) fn write(&self, txn: &mut WriteTxn) -> Result<NodeSlot<C, D>> {
        txn.write(
            self.page,
            page::kind(self.level),
            &Layout::<C, V, D>::encode(self.level, &self.slots),
        )?;
        Ok(NodeSlot { rect: self.bounds(), value: self.page.get().into() })
    }

    /// The link in one slot of a branch.
    pub(crate) fn link(&self, index: usize) -> NodeLink {
        self.slots[index].link(self.level)
    }

    pub(crate) fn capacity(&self, pages: &dyn ReadPages) -> usize {
        Layout::<C, V, D>::capacity(pages, self.level)
    }

    pub(crate) fn min_fill(&self, pages: &dyn ReadPages) -> usize {
        Layout::<C, V, D>::min_fill(pages, self.level)
    }
}

fn target<C: Coord, V: Payload, const D: usize>(
    slot: &NodeSlot<C, D>,
    level: u8,
) -> Entry<C, Target<V>, D> {
    let value =
        if level == 0 { Target::Value(slot.entry().value) } else { Target::Child(slot.child()) };
    Entry { rect: slot.rect, value }
}

/// The union of one slot or more.
pub(crate) fn bounds<C: Coord, const D: usize>(slots: &[NodeSlot<C, D>]) -> Rect<C, D> {
    slots.iter().fold(slots[0].rect, |bounds, slot| bounds.union(&slot.rect))
}
