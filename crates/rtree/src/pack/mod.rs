//! Bulk loading, from the top down.
//!
//! Each level gets the fewest nodes that can hold the level below, and shares it evenly among them. That fixes how
//! many entries lie under every node. The entries are then halved again and again, on those boundaries, across
//! whichever axis [`Scale`] finds longest.

mod oversized;
mod scale;

use std::ops::Range;

use sest_pager::{ReadPages, WriteTxn};

use self::scale::Scale;
use crate::page::{Layout, NodeSlot};
use crate::{Coord, Entry, Node, Payload, RTree, Result};

impl<C: Coord, V: Payload, const D: usize> RTree<C, V, D> {
    /// Builds a tree with the fewest pages and levels that can hold the entries. It can be changed like any other.
    ///
    /// The axes may have unrelated units: nodes are shaped like the typical entry near them, or for points like
    /// the whole. [`nearest`](Self::nearest) has an example.
    ///
    /// # Errors
    ///
    /// If a rectangle is invalid, or a page cannot be written.
    pub fn bulk_load(txn: &mut WriteTxn, entries: Vec<Entry<C, V, D>>) -> Result<Self> {
        entries.iter().try_for_each(|entry| entry.rect.validate())?;
        if entries.is_empty() {
            return Ok(Self::empty());
        }
        let mut items: Vec<_> =
            entries.into_iter().map(|entry| Item { entry, is_oversized: false }).collect();
        let packer = Packer {
            plan: LevelSizes::new::<C, V, D>(txn, items.len()),
            scale: Scale::new(&items),
        };
        oversized::mark(&mut items, &packer.scale, &packer.plan);
        let mut root = Vec::new();
        packer.pack(txn, &mut items, packer.plan.root_level(), 0..1, &mut root)?;
        Ok(Self::at(root[0].child()))
    }
}

struct Item<C, V, const D: usize> {
    entry: Entry<C, V, D>,
    /// Goes to the low side of every cut, whatever its place.
    is_oversized: bool,
}

/// How many entries there are, then how many leaves, and so on up to the one root.
struct LevelSizes(Vec<usize>);

impl LevelSizes {
    fn new<C: Coord, V: Payload, const D: usize>(pages: &dyn ReadPages, entries: usize) -> Self {
        let mut counts = vec![entries];
        for level in 0.. {
            let nodes =
                counts[usize::from(level)].div_ceil(Layout::<C, V, D>::capacity(pages, level));
            counts.push(nodes);
            if nodes == 1 {
                break;
            }
        }
        Self(counts)
    }

    fn root_level(&self) -> u8 {
        (self.0.len() - 2) as u8
    }

    fn leaves(&self) -> usize {
        self.0[1]
    }

    /// Which nodes of the level below, or which entries, those nodes hold.
    fn children(&self, level: u8, nodes: Range<usize>) -> Range<usize> {
        let (below, here) =
            (self.0[usize::from(level)] as u128, self.0[usize::from(level) + 1] as u128);
        let first_child = |node: usize| (node as u128 * below / here) as usize;
        first_child(nodes.start)..first_child(nodes.end)
    }

    fn entries_under(&self, level: u8, nodes: Range<usize>) -> usize {
        (0..=level).rev().fold(nodes, |nodes, level| self.children(level, nodes)).len()
    }
}

struct Packer<const D: usize> {
    plan: LevelSizes,
    scale: Scale<D>,
}

impl<const D: usize> Packer<D> {
    /// Writes those nodes of that level, with the items under them, and adds their slots to `parent`.
    fn pack<C: Coord, V: Payload>(
        &self,
        txn: &mut WriteTxn,
        items: &mut [Item<C, V, D>],
        level: u8,
        nodes: Range<usize>,
        parent: &mut Vec<NodeSlot<C, D>>,
    ) -> Result<()> {
        if nodes.len() > 1 {
            let middle = nodes.start + nodes.len() / 2;
            let count = self.plan.entries_under(level, nodes.start..middle);
            self.partition(items, count);
            let (low, high) = items.split_at_mut(count);
            self.pack(txn, low, level, nodes.start..middle, parent)?;
            return self.pack(txn, high, level, middle..nodes.end, parent);
        }
        let mut slots = Vec::new();
        match level {
            0 => slots.extend(items.iter().map(|item| NodeSlot::of(item.entry))),
            _ => self.pack(txn, items, level - 1, self.plan.children(level, nodes), &mut slots)?,
        }
        parent.push(Node::<C, V, D>::create(txn, level, slots)?);
        Ok(())
    }

    /// Moves the `count` lowest items on the longest axis to the front.
    fn partition<C: Coord, V>(&self, items: &mut [Item<C, V, D>], count: usize) {
        let axis = self.scale.longest_axis(items);
        let key = |item: &Item<C, V, D>| match item.is_oversized {
            true => f64::NEG_INFINITY,
            false => self.scale.centre(&item.entry.rect, axis),
        };
        items.select_nth_unstable_by(count, |a, b| key(a).total_cmp(&key(b)));
    }
}
