//! Removal. A node left too empty is dissolved, and its slots are inserted anew at their own level.

use sest_pager::{ReadPages, WriteTxn};

use super::Path;
use crate::page::{NodeLink, NodeSlot};
use crate::visited::Visited;
use crate::{Coord, Entry, Node, Payload, RTree, Result};

impl<C: Coord, V: Payload, const D: usize> RTree<C, V, D> {
    /// Removes one entry with that rectangle and value, and returns whether there was one.
    ///
    /// ```
    /// # use sest_rtree::{Entry, RTree, Rect};
    /// # let dir = tempfile::tempdir()?;
    /// # let pager = sest_pager::Options::new().create(true).open(&dir.path().join("tree"))?;
    /// # let mut txn = pager.begin_write()?;
    /// let entry = Entry { rect: Rect::point([1.0, 2.0]), value: 7u32 };
    /// let mut tree = RTree::bulk_load(&mut txn, vec![entry])?;
    /// assert!(tree.remove(&mut txn, &entry)? && tree.is_empty());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the rectangle is invalid, or a page is damaged or cannot be read or written.
    pub fn remove(&mut self, txn: &mut WriteTxn, entry: &Entry<C, V, D>) -> Result<bool> {
        entry.rect.validate()?;
        let mut path = self.find(txn, &NodeSlot::of(*entry))?;
        let Some((mut leaf, index)) = path.pop() else { return Ok(false) };
        leaf.slots.swap_remove(index);
        for orphan in self.condense(txn, path, leaf)?.into_iter().rev() {
            orphan
                .slots
                .into_iter()
                .try_for_each(|slot| self.insert_slot(txn, slot, orphan.level))?;
        }
        Ok(true)
    }

    /// The path to the slot, its leaf included, or an empty one.
    fn find(&self, pages: &dyn ReadPages, wanted: &NodeSlot<C, D>) -> Result<Path<C, V, D>> {
        let (mut path, mut visited) = (Path::<C, V, D>::new(), Visited::default());
        if !self.is_empty() {
            path.push((Node::read(pages, NodeLink::root(self.root))?, 0));
        }
        while let Some((node, index)) = path.last_mut() {
            let leads_on = |slot: &NodeSlot<C, D>| match node.level {
                0 => slot == wanted,
                _ => slot.rect.contains(&wanted.rect),
            };
            let Some(skipped) = node.slots[*index..].iter().position(leads_on) else {
                path.pop();
                if let Some((_, index)) = path.last_mut() {
                    *index += 1;
                }
                continue;
            };
            *index += skipped;
            if node.level == 0 {
                break;
            }
            let link = node.link(*index);
            visited.visit(link.page)?;
            path.push((Node::read(pages, link)?, 0));
        }
        Ok(path)
    }

    /// Writes a node that lost a slot, and each ancestor that this changes. Returns the nodes dissolved, lowest first.
    fn condense(
        &mut self,
        txn: &mut WriteTxn,
        mut path: Path<C, V, D>,
        mut node: Node<C, V, D>,
    ) -> Result<Vec<Node<C, V, D>>> {
        let mut orphans = Vec::new();
        while let Some((mut parent, index)) = path.pop() {
            if node.slots.len() < node.min_fill(txn) {
                txn.free(node.page)?;
                parent.slots.swap_remove(index);
                orphans.push(node);
            } else {
                let written = node.write(txn)?;
                if std::mem::replace(&mut parent.slots[index], written) == written {
                    return Ok(orphans);
                }
            }
            node = parent;
        }
        *self = match node.slots[..] {
            [] => Self::empty(),
            [only] if node.level > 0 => Self::at(only.child()),
            _ => return node.write(txn).map(|_| orphans),
        };
        txn.free(node.page)?;
        Ok(orphans)
    }
}
