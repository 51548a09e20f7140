//! Verifying a whole tree.

use std::collections::BTreeSet;

use super::node::Node;
use super::scan::out_of_order;
use super::tree::BTree;
use crate::error::{Error, Result};
use crate::format::{PageId, PageKind};
use crate::page::ReadPages;

impl BTree {
    /// Verifies the tree, and lists all its pages in ascending order, overflow pages included.
    pub fn check(&self, pages: &dyn ReadPages) -> Result<Vec<PageId>> {
        let mut seen = BTreeSet::new();
        if let Some(root) = self.read_root(pages)? {
            check_below(pages, &root, &[], None, &mut seen)?;
        }
        Ok(seen.into_iter().collect())
    }
}

/// Checks a subtree whose keys must be at least `low` and less than `high`.
fn check_below(
    pages: &dyn ReadPages,
    node: &Node<'_>,
    low: &[u8],
    high: Option<&[u8]>,
    seen: &mut BTreeSet<PageId>,
) -> Result<()> {
    claim(seen, node.id())?;
    let mut keys: Vec<_> = node.cells()?.iter().map(|cell| cell.key).collect();
    if node.level > 0 {
        keys[0] = low;
    }
    if keys[0] < low || !keys.iter().chain(&high).is_sorted_by(|a, b| a < b) {
        return Err(out_of_order(node.id()));
    }
    for (i, key) in keys.iter().enumerate() {
        if node.level > 0 {
            let high = keys.get(i + 1).copied().or(high);
            check_below(pages, &node.read_child(pages, i)?, key, high, seen)?;
        } else {
            let overflow = node.value(i)?.chain().pages(pages, PageKind::OVERFLOW)?;
            overflow.into_iter().try_for_each(|id| claim(seen, id))?;
        }
    }
    Ok(())
}

fn claim(seen: &mut BTreeSet<PageId>, id: PageId) -> Result<()> {
    if seen.insert(id) { Ok(()) } else { Err(Error::corrupt(id, "its B+tree links to it twice")) }
}
