//! Inserting, and splitting nodes.

use super::node::{self, Cell, Node};
use super::tree::BTree;
use crate::error::{Error, Result};
use crate::format::{PageId, PageKind};
use crate::page::ReadPages;
use crate::txn::WriteTxn;

/// The right half of a node that was split, as its parent is to hold it.
struct Sibling {
    key: Vec<u8>,
    link: [u8; 4],
}

impl Sibling {
    fn cell(&self) -> Cell<'_> {
        Cell { key: &self.key, body: &self.link }
    }
}

impl BTree {
    /// Sets the value of `key`. Keys that come in ascending order leave the pages full.
    ///
    /// # Errors
    /// [`Error::Invalid`], with nothing changed, if the key is longer than [`Self::MAX_KEY`].
    pub fn insert(&mut self, txn: &mut WriteTxn, key: &[u8], value: &[u8]) -> Result<()> {
        if key.len() > Self::MAX_KEY {
            let (len, max) = (key.len(), Self::MAX_KEY);
            return Err(Error::Invalid(format!("a key of {len} bytes is over the limit of {max}")));
        }
        let cell = Cell { key, body: &node::leaf_body(txn, key, value)? };
        let Some(root) = self.read_root(txn)?.map(Node::detach) else {
            return self.new_root(txn, 0, &[cell]);
        };
        let Some(sibling) = insert_below(txn, &root, cell, true)? else { return Ok(()) };
        let level = root.level.checked_add(1);
        let level =
            level.ok_or_else(|| Error::corrupt(self.root, "its tree is impossibly deep"))?;
        let first = Cell { key: &[], body: &self.root.get().to_le_bytes() };
        self.new_root(txn, level, &[first, sibling.cell()])
    }

    fn new_root(&mut self, txn: &mut WriteTxn, level: u8, cells: &[Cell<'_>]) -> Result<()> {
        let root = txn.allocate()?;
        node::write(txn, root, level, cells)?;
        self.root = root;
        Ok(())
    }
}

/// Inserts under `node`, which is the last of its level if `rightmost`.
fn insert_below(
    txn: &mut WriteTxn,
    node: &Node<'_>,
    cell: Cell<'_>,
    rightmost: bool,
) -> Result<Option<Sibling>> {
    let (i, found) = node.search(cell.key)?;
    if node.level == 0 {
        let mut cells = node.cells()?;
        if found {
            node.value(i)?.chain().free(txn, PageKind::OVERFLOW)?;
            cells[i] = cell;
        } else {
            cells.insert(i, cell);
        }
        return store(txn, node.id(), 0, &cells, i == node.len);
    }
    let rightmost = rightmost && i + 1 == node.len;
    let child = node.read_child(txn, i)?.detach();
    let Some(sibling) = insert_below(txn, &child, cell, rightmost)? else { return Ok(None) };
    let mut cells = node.cells()?;
    cells.insert(i + 1, sibling.cell());
    store(txn, node.id(), node.level, &cells, rightmost)
}

/// Writes a node, as two if need be. If its last cell was just `appended`, only that one moves.
fn store(
    txn: &mut WriteTxn,
    id: PageId,
    level: u8,
    cells: &[Cell<'_>],
    appended: bool,
) -> Result<Option<Sibling>> {
    if node::fits(cells, txn.payload_size()) {
        return node::write(txn, id, level, cells).map(|()| None);
    }
    let (left, right) = cells.split_at(if appended { cells.len() - 1 } else { middle(cells) });
    let sibling = txn.allocate()?;
    node::write(txn, id, level, left)?;
    node::write(txn, sibling, level, right)?;
    let key = match left.last() {
        // Send the keys between the halves to the nearly empty one, or each would split again.
        Some(last) if appended && level == 0 && last.key.len() < BTree::MAX_KEY => {
            [last.key, &[0]].concat()
        }
        _ => right[0].key.to_vec(),
    };
    Ok(Some(Sibling { key, link: sibling.get().to_le_bytes() }))
}

/// How many cells fit in half of their total size.
fn middle(cells: &[Cell<'_>]) -> usize {
    let half = cells.iter().map(Cell::size).sum::<usize>() / 2;
    let ends = cells.iter().scan(0, |end, cell| {
        *end += cell.size();
        Some(*end)
    });
    ends.take_while(|&end| end <= half).count()
}
