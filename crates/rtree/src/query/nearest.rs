//! Best-first nearest search (Hjaltason and Samet, "Distance Browsing in Spatial Databases").
//!
//! One queue holds nodes and entries by distance. An entry at its front is nearer than everything unread.

use std::cmp::Ordering;
use std::collections::BinaryHeap;

use sest_pager::ReadPages;

use super::answers;
use crate::page::{Layout, NodeLink};
use crate::visited::Visited;
use crate::{Coord, Entry, Error, Payload, RTree, Rect, Result};

impl<C: Coord, V: Payload, const D: usize> RTree<C, V, D> {
    /// The entries with their distances, nearest first. Ties come in no particular order.
    ///
    /// `distance` is called for both nodes and entries. A rectangle's distance must be a lower bound for every
    /// rectangle inside it. `None` leaves out that rectangle and all that is inside it.
    ///
    /// ```
    /// # use sest_rtree::{Entry, RTree, Rect};
    /// # let dir = tempfile::tempdir()?;
    /// # let pager = sest_pager::Options::new().create(true).open(&dir.path().join("tree"))?;
    /// # let mut txn = pager.begin_write()?;
    /// let posts = (0..1000u32).map(|n| Entry { rect: Rect::point([f64::from(n), 0.0]), value: n });
    /// let tree = RTree::bulk_load(&mut txn, posts.collect())?;
    ///
    /// let here = Rect::point([41.75, 0.0]);
    /// let (distance, post) = tree.nearest(&txn, |rect| Some(rect.distance(&here))).next().unwrap()?;
    /// assert_eq!((distance, post.value), (0.25, 42));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// The iterator ends with an error if a distance is NaN, or a page is damaged or cannot be read.
    pub fn nearest<'a, F: FnMut(&Rect<C, D>) -> Option<f64>>(
        &self,
        pages: &'a dyn ReadPages,
        mut distance: F,
    ) -> impl Iterator<Item = Result<(f64, Entry<C, V, D>)>> + use<'a, C, V, D, F> {
        let root = Candidate {
            distance: f64::NEG_INFINITY,
            item: Queued::Node(NodeLink::root(self.root)),
        };
        let mut queue = BinaryHeap::from_iter((!self.is_empty()).then_some(root));
        let mut visited = Visited::default();
        answers(move || {
            while let Some(nearest) = queue.pop() {
                match nearest.item {
                    Queued::Entry(entry) => return Ok(Some((nearest.distance, entry))),
                    Queued::Node(link) => {
                        visited.visit(link.page)?;
                        Self::enqueue(pages, link, &mut distance, &mut queue)?;
                    }
                }
            }
            Ok(None)
        })
    }

    fn enqueue(
        pages: &dyn ReadPages,
        link: NodeLink,
        distance: &mut impl FnMut(&Rect<C, D>) -> Option<f64>,
        queue: &mut BinaryHeap<Candidate<Entry<C, V, D>>>,
    ) -> Result<()> {
        let node = Layout::<C, V, D>::read(pages, link)?;
        let columns = Layout::<C, V, D>::columns(&node);
        for index in 0..node.count {
            let slot = columns.slot(index)?;
            let Some(distance) = distance(&slot.rect) else { continue };
            if distance.is_nan() {
                return Err(Error::InvalidDistance);
            }
            let item = if node.level == 0 {
                Queued::Entry(slot.entry())
            } else {
                Queued::Node(slot.link(node.level))
            };
            queue.push(Candidate { distance, item });
        }
        Ok(())
    }
}

enum Queued<E> {
    Node(NodeLink),
    Entry(E),
}

/// Ordered for a max-heap, so the nearest compares greatest. At one distance an entry goes before a node, which may then never be read.
struct Candidate<E> {
    distance: f64,
    item: Queued<E>,
}

impl<E> Ord for Candidate<E> {
    fn cmp(&self, other: &Self) -> Ordering {
        let is_entry = |candidate: &Self| matches!(candidate.item, Queued::Entry(_));
        other.distance.total_cmp(&self.distance).then_with(|| is_entry(self).cmp(&is_entry(other)))
    }
}

impl<E> PartialOrd for Candidate<E> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl<E> PartialEq for Candidate<E> {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl<E> Eq for Candidate<E> {}
