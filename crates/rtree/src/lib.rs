//! A persistent R*-tree of two or three dimensions, on the pages of [`sest_pager`].
//!
//! An [`RTree`] is a handle that holds the number of its root page. The pager provides transactions, snapshots, checksums and
//! counts of page reads, and one file may hold any number of trees.
//!
//! ```
//! use sest_pager::Options;
//! use sest_rtree::{Entry, RTree, Rect};
//!
//! # let dir = tempfile::tempdir()?;
//! # let path = dir.path().join("places.db");
//! let pager = Options::new().create(true).open(&path)?;
//! let mut txn = pager.begin_write()?;
//! let mut tree = RTree::<f64, u64, 2>::empty();
//! tree.insert(&mut txn, Entry { rect: Rect::point([12.57, 55.68]), value: 1 })?;
//! tree.insert(&mut txn, Entry { rect: Rect { min: [12.9, 55.5], max: [13.1, 55.7] }, value: 2 })?;
//! txn.set_root(tree.root());
//! txn.commit()?;
//!
//! let snapshot = pager.begin_read()?;
//! let tree = RTree::<f64, u64, 2>::at(snapshot.root());
//! let window = Rect { min: [12.0, 55.0], max: [12.8, 56.0] };
//! let found = tree.search(&snapshot, window).collect::<Result<Vec<_>, _>>()?;
//! assert_eq!(found, [Entry { rect: Rect::point([12.57, 55.68]), value: 1 }]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! # Invariants
//!
//! - Leaves are at level 0, and a branch's children are one level below it. An empty tree has no page.
//! - Every node but the root is at least 40% full, and has exactly one link to it.
//! - A link's rectangle is the smallest that holds everything below it.
//!
//! [`RTree::check`] verifies all of these. Other operations verify enough of what they read to end with an error,
//! not a panic or a loop, on any page at all.

mod check;
mod error;
mod node;
mod number;
mod pack;
mod page;
mod query;
mod rect;
mod update;
mod visited;

use std::marker::PhantomData;

use sest_pager::PageId;

pub use error::{Error, Result};
pub use node::{Node, Target};
pub use number::{Coord, Payload};
pub use page::{BRANCH, LEAF};
pub use rect::Rect;

/// A rectangle and its value. A tree may hold equal entries.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Entry<C, V, const D: usize> {
    /// The entry's bounding rectangle.
    pub rect: Rect<C, D>,
    /// The value that the caller stores with it, such as a row id.
    pub value: V,
}

/// A tree of `D` dimensions, with coordinates of type `C` and values of type `V`.
///
/// Changing a tree may move its root, so store [`root`](Self::root) before committing. After a change fails with
/// [`Error::Pager`] the tree may be half changed: drop the transaction.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct RTree<C, V, const D: usize> {
    root: PageId,
    entries: PhantomData<(C, V)>,
}

impl<C: Coord, V: Payload, const D: usize> RTree<C, V, D> {
    /// A tree with no entries, which takes no page.
    pub const fn empty() -> Self {
        Self::at(PageId::HEADER)
    }

    /// The tree whose [`root`](Self::root) was that page. Reading it with other types than it was written with fails.
    pub const fn at(root: PageId) -> Self {
        const { assert!(D == 2 || D == 3, "an R-tree has two or three dimensions") };
        Self { root, entries: PhantomData }
    }

    /// The root page, to pass to [`at`](Self::at). It is [`PageId::HEADER`] if the tree is empty.
    pub const fn root(&self) -> PageId {
        self.root
    }

    /// Whether the tree has no entries.
    pub fn is_empty(&self) -> bool {
        self.root.is_none()
    }
}

impl<C: Coord, V: Payload, const D: usize> Default for RTree<C, V, D> {
    fn default() -> Self {
        Self::empty()
    }
}

impl<C: Coord, V: Payload, const D: usize> RTree<C, V, D> {
    /// How many entries fit in a leaf, on pages with a payload of that size.
    pub fn leaf_capacity(payload_size: usize) -> usize {
        page::Layout::<C, V, D>::slots_in(payload_size, 0)
    }
}
