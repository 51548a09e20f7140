//! The pager's own page kinds, decoded. Pages of chains have [`Chain::decode_page`].

use crate::btree::node::{Node, Stored};
use crate::chain::Chain;
use crate::error::Result;
use crate::format::{PageId, PageKind};
use crate::free_list;
use crate::page::ReadPages;

/// A page of the free list.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct FreeListPage {
    /// The next page of the list, or none.
    pub next: PageId,
    /// The free pages that it names.
    pub free: Vec<PageId>,
}

impl FreeListPage {
    /// Decodes page `id`, or fails with [`Error::Corrupt`](crate::Error::Corrupt).
    pub fn read(pages: &dyn ReadPages, id: PageId) -> Result<FreeListPage> {
        let (next, free) = free_list::decode(id, &pages.read(id, PageKind::FREE_LIST)?)?;
        Ok(FreeListPage { next, free })
    }
}

/// A branch or leaf of a B+tree.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct BTreeNode {
    /// Its height above the leaves.
    pub level: u8,
    /// Its cells, in key order.
    pub cells: Vec<BTreeCell>,
}

/// A key with its value or child.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct BTreeCell {
    /// The key. It is ignored in a branch's first cell.
    pub key: Vec<u8>,
    /// The value or the child.
    pub body: CellBody,
}

/// The value or the child in a cell.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum CellBody {
    /// The node with the keys from this one on.
    Child(PageId),
    /// A small value.
    Value(Vec<u8>),
    /// A large value, on pages of kind [`PageKind::OVERFLOW`].
    Overflow(Chain),
}

impl BTreeNode {
    /// Decodes page `id`, or fails with [`Error::Corrupt`](crate::Error::Corrupt).
    pub fn read(pages: &dyn ReadPages, id: PageId) -> Result<BTreeNode> {
        let node = Node::read(pages, id, None)?;
        let cell = |i| {
            let body = match (node.level == 0).then(|| node.value(i)).transpose()? {
                None => CellBody::Child(node.child(i)?),
                Some(Stored::Inline(value)) => CellBody::Value(value.to_vec()),
                Some(Stored::Overflow(chain)) => CellBody::Overflow(chain),
            };
            Ok(BTreeCell { key: node.cell(i)?.key.to_vec(), body })
        };
        Ok(BTreeNode { level: node.level, cells: (0..node.len).map(cell).collect::<Result<_>>()? })
    }
}
