//! Removing, and freeing the nodes that empty.

use super::node::{self, Node};
use super::tree::BTree;
use crate::error::Result;
use crate::format::PageKind;
use crate::txn::WriteTxn;

#[derive(PartialEq)]
enum Outcome {
    Absent,
    Removed,
    /// The node lost its last cell, and was freed.
    Emptied,
}

impl BTree {
    /// Removes `key`, and returns whether it was there.
    pub fn remove(&mut self, txn: &mut WriteTxn, key: &[u8]) -> Result<bool> {
        let Some(root) = self.read_root(txn)?.map(Node::detach) else { return Ok(false) };
        match remove_below(txn, &root, key)? {
            Outcome::Absent => return Ok(false),
            Outcome::Removed => self.lower_root(txn)?,
            Outcome::Emptied => *self = BTree::EMPTY,
        }
        Ok(true)
    }

    /// Frees every page of the tree.
    pub fn free(self, txn: &mut WriteTxn) -> Result<()> {
        self.check(txn)?.into_iter().try_for_each(|id| txn.free(id))
    }

    /// Drops roots that have only one child.
    fn lower_root(&mut self, txn: &mut WriteTxn) -> Result<()> {
        while let Some(root) = self.read_root(txn)?.filter(|root| root.level > 0 && root.len == 1) {
            let child = root.read_child(txn, 0)?.id();
            txn.free(self.root)?;
            self.root = child;
        }
        Ok(())
    }
}

fn remove_below(txn: &mut WriteTxn, node: &Node<'_>, key: &[u8]) -> Result<Outcome> {
    let (i, found) = node.search(key)?;
    if node.level > 0 {
        let child = node.read_child(txn, i)?.detach();
        let outcome = remove_below(txn, &child, key)?;
        if outcome != Outcome::Emptied {
            return Ok(outcome);
        }
    } else if found {
        node.value(i)?.chain().free(txn, PageKind::OVERFLOW)?;
    } else {
        return Ok(Outcome::Absent);
    }
    let mut cells = node.cells()?;
    cells.remove(i);
    if cells.is_empty() {
        txn.free(node.id()).map(|()| Outcome::Emptied)
    } else {
        node::write(txn, node.id(), node.level, &cells).map(|()| Outcome::Removed)
    }
}
