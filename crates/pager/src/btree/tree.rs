//! The handle to a tree, and point lookups.

use super::node::Node;
use crate::error::Result;
use crate::format::PageId;
use crate::page::ReadPages;

/// The handle to a B+tree, which is its root page. A change may move the root, so store it again.
///
/// Every method fails with [`Error::Corrupt`](crate::Error::Corrupt) on a damaged node, and passes on
/// the errors of page reads and writes. After a failed change the transaction should be dropped.
/// There is an example at the [crate]'s root.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct BTree {
    pub(super) root: PageId,
}

impl BTree {
    /// The longest key, in bytes. Values can be of any size.
    pub const MAX_KEY: usize = 255;
    /// A tree of no entries and no pages.
    pub const EMPTY: BTree = BTree { root: PageId::HEADER };

    /// The tree with that root.
    pub const fn at(root: PageId) -> BTree {
        BTree { root }
    }

    /// The root, or none if the tree is empty.
    pub const fn root(&self) -> PageId {
        self.root
    }

    /// The value of `key`.
    pub fn get(&self, pages: &dyn ReadPages, key: &[u8]) -> Result<Option<Vec<u8>>> {
        let Some(mut node) = self.read_root(pages)? else { return Ok(None) };
        while node.level > 0 {
            node = node.read_child(pages, node.search(key)?.0)?;
        }
        let (i, found) = node.search(key)?;
        found.then(|| node.value(i)?.load(pages)).transpose()
    }

    pub(super) fn read_root<'a>(&self, pages: &'a dyn ReadPages) -> Result<Option<Node<'a>>> {
        (!self.root.is_none()).then(|| Node::read(pages, self.root, None)).transpose()
    }
}
