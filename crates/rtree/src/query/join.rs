//! The join of two trees (Brinkhoff, Kriegel and Seeger, "Efficient Processing of Spatial Joins Using R-trees").
//!
//! Both are walked together, depth first, always stepping down in whichever is higher, so their heights may differ.
//! Each pair of nodes first drops the slots that cannot match the other's bounds.

use std::collections::BTreeSet;

use sest_pager::{PageId, ReadPages};

use super::answers;
use crate::page::NodeLink;
use crate::visited::Visited;
use crate::{Coord, Entry, Node, Payload, RTree, Rect, Result};

/// An entry of the left tree and one of the right.
type Match<C, V, W, const D: usize> = (Entry<C, V, D>, Entry<C, W, D>);

impl<C: Coord, V: Payload, const D: usize> RTree<C, V, D> {
    /// Each pair of an entry of this tree and one of `other` whose rectangles match, in no particular order.
    ///
    /// The trees may be in different files. A tree joined with itself gives each pair both ways round. `matches` is
    /// called for both nodes and entries: if it holds for two rectangles, it must hold for any that contain them.
    ///
    /// ```
    /// # use sest_rtree::{Entry, RTree, Rect};
    /// # let dir = tempfile::tempdir()?;
    /// # let pager = sest_pager::Options::new().create(true).open(&dir.path().join("tree"))?;
    /// # let mut txn = pager.begin_write()?;
    /// let row = |y| (0..500u32).map(|n| Entry { rect: Rect::point([f64::from(n), y]), value: n }).collect();
    /// let (ships, buoys) = (RTree::bulk_load(&mut txn, row(0.0))?, RTree::bulk_load(&mut txn, row(1.0))?);
    ///
    /// for pair in ships.join(&txn, &buoys, &txn, |ship, buoy| ship.distance(buoy) <= 1.0) {
    ///     let (ship, buoy) = pair?;
    ///     assert_eq!(ship.value, buoy.value);
    /// }
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// The iterator ends with an error if a page of either tree is damaged or cannot be read.
    pub fn join<'a, W: Payload, F: FnMut(&Rect<C, D>, &Rect<C, D>) -> bool>(
        &self,
        pages: &'a dyn ReadPages,
        other: &RTree<C, W, D>,
        other_pages: &'a dyn ReadPages,
        matches: F,
    ) -> impl Iterator<Item = Result<Match<C, V, W, D>>> + use<'a, C, V, W, D, F> {
        let mut roots = (!self.is_empty() && !other.is_empty()).then_some((self.root, other.root));
        let mut join = Join {
            left: TreePages::new(pages),
            right: TreePages::new(other_pages),
            matches,
            path: Vec::new(),
        };
        answers(move || {
            if let Some((left, right)) = roots.take() {
                let (left, right) = (
                    join.left.read(NodeLink::root(left))?,
                    join.right.read(NodeLink::root(right))?,
                );
                join.enter(left, right);
            }
            join.advance()
        })
    }
}

/// One tree's pages. A join reads a node many times, so it checks for repeated links, not repeated reads.
struct TreePages<'a> {
    pages: &'a dyn ReadPages,
    branches: BTreeSet<PageId>,
    children: Visited,
}

impl<'a> TreePages<'a> {
    fn new(pages: &'a dyn ReadPages) -> Self {
        Self { pages, branches: BTreeSet::new(), children: Visited::default() }
    }

    fn read<C: Coord, V: Payload, const D: usize>(
        &mut self,
        link: NodeLink,
    ) -> Result<Node<C, V, D>> {
        let node = Node::read(self.pages, link)?;
        if node.level > 0 && self.branches.insert(node.page) {
            node.slots.iter().try_for_each(|slot| self.children.visit(slot.child()))?;
        }
        Ok(node)
    }
}

/// Two nodes, each with one slot or more that may match the other.
struct NodePair<C, V, W, const D: usize> {
    left: Node<C, V, D>,
    right: Node<C, W, D>,
    /// How many of the right leaf's slots the left leaf's last slot has been tried with.
    tried: usize,
}

impl<C: Coord, V: Payload, W: Payload, const D: usize> NodePair<C, V, W, D> {
    fn next_in_leaves(
        &mut self,
        matches: &mut impl FnMut(&Rect<C, D>, &Rect<C, D>) -> bool,
    ) -> Option<Match<C, V, W, D>> {
        loop {
            let left = self.left.slots.last()?;
            for right in &self.right.slots[self.tried..] {
                self.tried += 1;
                if matches(&left.rect, &right.rect) {
                    return Some((left.entry(), right.entry()));
                }
            }
            self.left.slots.pop();
            self.tried = 0;
        }
    }
}

struct Join<'a, C, V, W, const D: usize, F> {
    left: TreePages<'a>,
    right: TreePages<'a>,
    matches: F,
    /// From the roots down. A pair's higher node gives up its slots one by one, and the pair ends with the last.
    path: Vec<NodePair<C, V, W, D>>,
}

impl<C: Coord, V: Payload, W: Payload, const D: usize, F> Join<'_, C, V, W, D, F>
where
    F: FnMut(&Rect<C, D>, &Rect<C, D>) -> bool,
{
    fn advance(&mut self) -> Result<Option<Match<C, V, W, D>>> {
        while let Some(pair) = self.path.last_mut() {
            if pair.left.level == 0 && pair.right.level == 0 {
                if let Some(found) = pair.next_in_leaves(&mut self.matches) {
                    return Ok(Some(found));
                }
            } else if pair.left.level >= pair.right.level {
                if let Some(slot) = pair.left.slots.pop() {
                    if pair.right.slots.iter().any(|right| (self.matches)(&slot.rect, &right.rect))
                    {
                        let (left, right) =
                            (self.left.read(slot.link(pair.left.level))?, pair.right.clone());
                        self.enter(left, right);
                    }
                    continue;
                }
            } else if let Some(slot) = pair.right.slots.pop() {
                if pair.left.slots.iter().any(|left| (self.matches)(&left.rect, &slot.rect)) {
                    let (left, right) =
                        (pair.left.clone(), self.right.read(slot.link(pair.right.level))?);
                    self.enter(left, right);
                }
                continue;
            }
            self.path.pop();
        }
        Ok(None)
    }

    fn enter(&mut self, mut left: Node<C, V, D>, mut right: Node<C, W, D>) {
        let bounds = right.bounds();
        left.slots.retain(|slot| (self.matches)(&slot.rect, &bounds));
        if left.slots.is_empty() {
            return;
        }
        let bounds = left.bounds();
        right.slots.retain(|slot| (self.matches)(&bounds, &slot.rect));
        if !right.slots.is_empty() {
            self.path.push(NodePair { left, right, tried: 0 });
        }
    }
}
