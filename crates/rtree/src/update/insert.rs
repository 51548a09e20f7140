//! Insertion with forced reinsertion.
//!
//! The first time that an insertion overfills a node at some level, that node's outermost slots are inserted anew,
//! which often finds them a better place and saves a split. The second time, and always at the root, it splits.

use sest_pager::{ReadPages, WriteTxn};

use super::{Path, choose, split};
use crate::error::corrupt;
use crate::page::{MAX_LEVEL, NodeLink, NodeSlot};
use crate::{Coord, Entry, Node, Payload, RTree, Rect, Result};

const REINSERT_PERCENT: usize = 30;

/// The state of one insertion.
struct Insertion<C, const D: usize> {
    /// Slots without a place, each with the level of the node that it belongs in.
    homeless: Vec<(NodeSlot<C, D>, u8)>,
    reinserted: [bool; MAX_LEVEL as usize + 1],
}

impl<C: Coord, V: Payload, const D: usize> RTree<C, V, D> {
    /// Adds an entry, even if an equal one is there. The [crate's example](crate) uses it.
    ///
    /// Splits compare lengths across axes, so the tree is best when a typical query is about as long on each.
    ///
    /// # Errors
    ///
    /// If the rectangle is invalid, or a page is damaged or cannot be read or written.
    pub fn insert(&mut self, txn: &mut WriteTxn, entry: Entry<C, V, D>) -> Result<()> {
        entry.rect.validate()?;
        if self.is_empty() {
            self.root = Node::<C, V, D>::create(txn, 0, vec![NodeSlot::of(entry)])?.child();
            return Ok(());
        }
        self.insert_slot(txn, NodeSlot::of(entry), 0)
    }

    /// Puts a slot into some node at that level of a tree that is not empty.
    pub(super) fn insert_slot(
        &mut self,
        txn: &mut WriteTxn,
        slot: NodeSlot<C, D>,
        level: u8,
    ) -> Result<()> {
        let mut insertion =
            Insertion { homeless: vec![(slot, level)], reinserted: Default::default() };
        while let Some((slot, level)) = insertion.homeless.pop() {
            let (path, mut node) = self.descend(txn, &slot.rect, level)?;
            node.slots.push(slot);
            self.ascend(txn, path, node, &mut insertion)?;
        }
        Ok(())
    }

    /// The node at that level which best takes the rectangle.
    fn descend(
        &self,
        pages: &dyn ReadPages,
        rect: &Rect<C, D>,
        level: u8,
    ) -> Result<(Path<C, V, D>, Node<C, V, D>)> {
        let mut path = Path::new();
        let mut node = Node::read(pages, NodeLink::root(self.root))?;
        if node.level < level {
            return Err(corrupt(node.page, "its R-tree node is lower than its siblings"));
        }
        while node.level > level {
            let index = choose::child(&node.slots, node.level, rect);
            let child = Node::read(pages, node.link(index))?;
            path.push((std::mem::replace(&mut node, child), index));
        }
        Ok((path, node))
    }

    /// Writes a changed node, treating any overflow, and then each ancestor that this changes.
    fn ascend(
        &mut self,
        txn: &mut WriteTxn,
        mut path: Path<C, V, D>,
        mut node: Node<C, V, D>,
        insertion: &mut Insertion<C, D>,
    ) -> Result<()> {
        loop {
            let sibling = insertion.treat_overflow(txn, &mut node, path.is_empty())?;
            let written = node.write(txn)?;
            let Some((mut parent, index)) = path.pop() else {
                if let Some(sibling) = sibling {
                    self.root =
                        Node::<C, V, D>::create(txn, node.level + 1, vec![written, sibling])?
                            .child();
                }
                return Ok(());
            };
            if sibling.is_none() && parent.slots[index] == written {
                return Ok(());
            }
            parent.slots[index] = written;
            parent.slots.extend(sibling);
            node = parent;
        }
    }
}

impl<C: Coord, const D: usize> Insertion<C, D> {
    /// Makes a node fit its page. If that takes a split, returns the slot of its new sibling.
    fn treat_overflow<V: Payload>(
        &mut self,
        txn: &mut WriteTxn,
        node: &mut Node<C, V, D>,
        is_root: bool,
    ) -> Result<Option<NodeSlot<C, D>>> {
        if node.slots.len() <= node.capacity(txn) {
            return Ok(None);
        }
        if !is_root && !std::mem::replace(&mut self.reinserted[usize::from(node.level)], true) {
            self.evict_outermost(node);
            return Ok(None);
        }
        let min_fill = node.min_fill(txn);
        Node::<C, V, D>::create(txn, node.level, split::split(&mut node.slots, min_fill)).map(Some)
    }

    /// Of those evicted, the one nearest the centre is placed first: the paper's "close reinsert".
    fn evict_outermost<V: Payload>(&mut self, node: &mut Node<C, V, D>) {
        let bounds = node.bounds();
        let remoteness = |slot: &NodeSlot<C, D>| -> f64 {
            (0..D)
                .map(|axis| slot.rect.centre(axis) - bounds.centre(axis))
                .map(|offset| offset * offset)
                .sum()
        };
        node.slots.sort_by(|a, b| remoteness(b).total_cmp(&remoteness(a)));
        let evicted = node.slots.len() * REINSERT_PERCENT / 100;
        self.homeless.extend(node.slots.drain(..evicted).map(|slot| (slot, node.level)));
    }
}
