//! Walks over a whole tree.

use sest_pager::{PageId, ReadPages, WriteTxn};

use crate::error::corrupt;
use crate::page::NodeLink;
use crate::visited::Visited;
use crate::{Coord, Node, Payload, RTree, Result};

impl<C: Coord, V: Payload, const D: usize> RTree<C, V, D> {
    /// Verifies the [invariants](crate#invariants), and lists the tree's pages, parents before their children.
    ///
    /// # Errors
    ///
    /// Names the first page that cannot be read or that breaks an invariant.
    pub fn check(&self, pages: &dyn ReadPages) -> Result<Vec<PageId>> {
        let (mut listed, mut visited) = (Vec::new(), Visited::default());
        let mut pending =
            Vec::from_iter((!self.is_empty()).then_some((NodeLink::root(self.root), None)));
        while let Some((link, promised)) = pending.pop() {
            visited.visit(link.page)?;
            let node = Node::<C, V, D>::read(pages, link)?;
            if promised.is_some() && node.slots.len() < node.min_fill(pages) {
                return Err(corrupt(node.page, "its R-tree node has too few entries"));
            }
            if promised.is_some_and(|bounds| bounds != node.bounds()) {
                return Err(corrupt(
                    node.page,
                    "its R-tree node does not have the bounds that its parent gives it",
                ));
            }
            if node.level > 0 {
                pending.extend(
                    node.slots.iter().rev().map(|slot| (slot.link(node.level), Some(slot.rect))),
                );
            }
            listed.push(node.page);
        }
        Ok(listed)
    }

    /// Frees all the tree's pages.
    ///
    /// # Errors
    ///
    /// Frees nothing if [`check`](Self::check) fails, since a damaged link may lead to a page of some other structure.
    pub fn free(self, txn: &mut WriteTxn) -> Result<()> {
        self.check(txn)?.into_iter().try_for_each(|page| Ok(txn.free(page)?))
    }
}
