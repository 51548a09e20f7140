//! Reading in key order.

use std::iter;

use super::node::Node;
use super::tree::BTree;
use crate::error::{Error, Result};
use crate::format::PageId;
use crate::page::ReadPages;

/// A key and its value.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Entry {
    /// The key.
    pub key: Vec<u8>,
    /// The value.
    pub value: Vec<u8>,
    /// The leaf that holds them.
    pub page: PageId,
}

struct Cursor<'a> {
    pages: &'a dyn ReadPages,
    /// The tree, until the first step has found its place in it.
    unentered: Option<BTree>,
    /// From the root down, each node and the next of its cells to visit.
    path: Vec<(Node<'a>, usize)>,
    /// The least key that may come next. Holding keys to it stops a scan from seeing a leaf twice.
    least: Vec<u8>,
}

impl BTree {
    /// The entries from key `from` on, in order, read as they are asked for. An error ends them.
    pub fn scan<'a>(
        &self,
        pages: &'a dyn ReadPages,
        from: &[u8],
    ) -> impl Iterator<Item = Result<Entry>> + use<'a> {
        let mut cursor =
            Cursor { pages, unentered: Some(*self), path: Vec::new(), least: from.to_vec() };
        iter::from_fn(move || cursor.step().inspect_err(|_| cursor.path.clear()).transpose())
    }
}

impl Cursor<'_> {
    fn enter(&mut self, tree: BTree) -> Result<()> {
        let mut next = tree.read_root(self.pages)?;
        while let Some(node) = next {
            let (i, _) = node.search(&self.least)?;
            next = (node.level > 0).then(|| node.read_child(self.pages, i)).transpose()?;
            self.path.push((node, i + usize::from(next.is_some())));
        }
        Ok(())
    }

    fn step(&mut self) -> Result<Option<Entry>> {
        if let Some(tree) = self.unentered.take() {
            self.enter(tree)?;
        }
        while let Some((node, next)) = self.path.last_mut() {
            let i = *next;
            *next += 1;
            if i == node.len {
                self.path.pop();
            } else if node.level > 0 {
                let child = node.read_child(self.pages, i)?;
                self.path.push((child, 0));
            } else {
                let key = node.cell(i)?.key.to_vec();
                if key < self.least {
                    return Err(out_of_order(node.id()));
                }
                self.least.clone_from(&key);
                self.least.push(0);
                return Ok(Some(Entry {
                    key,
                    value: node.value(i)?.load(self.pages)?,
                    page: node.id(),
                }));
            }
        }
        Ok(None)
    }
}

pub(super) fn out_of_order(id: PageId) -> Error {
    Error::corrupt(id, "its keys are out of order")
}
