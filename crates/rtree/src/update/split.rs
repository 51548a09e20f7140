//! The R* split: on the axis whose cuts leave the least margin, at the cut that leaves the least overlap.

use super::cheapest;
use crate::page::NodeSlot;
use crate::{Coord, Rect};

/// Divides an overfull node's slots, leaving at least `min_fill` on each side, and returns one side.
pub(super) fn split<C: Coord, const D: usize>(
    slots: &mut Vec<NodeSlot<C, D>>,
    min_fill: usize,
) -> Vec<NodeSlot<C, D>> {
    let axes = (0..D).map(|axis| {
        let cuts = [SortBound::Min, SortBound::Max]
            .map(|end| cuts(slots, Order { axis, end }, min_fill))
            .concat();
        ([cuts.iter().map(Cut::margin).sum()], cuts)
    });
    let cuts = cheapest(axes).into_iter().flatten();
    // Where the slots are all alike, an even cut puts off the next split longest.
    let costed = cuts.map(|cut| {
        let unevenness = slots.len().abs_diff(2 * cut.at) as f64;
        let costs = [
            cut.low.overlap(&cut.high),
            cut.low.volume() + cut.high.volume(),
            cut.margin(),
            unevenness,
        ];
        (costs, (cut.order, cut.at))
    });
    let (order, at) =
        cheapest(costed).unwrap_or((Order { axis: 0, end: SortBound::Min }, min_fill));
    order.sort(slots);
    slots.split_off(at)
}

#[derive(Clone, Copy)]
enum SortBound {
    Min,
    Max,
}

#[derive(Clone, Copy)]
struct Order {
    axis: usize,
    end: SortBound,
}

impl Order {
    /// Stable, so that it gives the same sequence when the chosen order is applied again.
    fn sort<C: Coord, const D: usize>(self, slots: &mut [NodeSlot<C, D>]) {
        let key = |slot: &NodeSlot<C, D>| match (self.end, slot.rect.side(self.axis)) {
            (SortBound::Min, (min, max)) => (min, max),
            (SortBound::Max, (min, max)) => (max, min),
        };
        slots.sort_by(|a, b| {
            key(a).0.total_cmp(&key(b).0).then_with(|| key(a).1.total_cmp(&key(b).1))
        });
    }
}

/// The first `at` slots in some order against the rest, with the bounds of each side.
#[derive(Clone, Copy)]
struct Cut<C, const D: usize> {
    order: Order,
    at: usize,
    low: Rect<C, D>,
    high: Rect<C, D>,
}

impl<C: Coord, const D: usize> Cut<C, D> {
    fn margin(&self) -> f64 {
        self.low.margin() + self.high.margin()
    }
}

fn cuts<C: Coord, const D: usize>(
    slots: &[NodeSlot<C, D>],
    order: Order,
    min_fill: usize,
) -> Vec<Cut<C, D>> {
    let mut sorted = slots.to_vec();
    order.sort(&mut sorted);
    let (heads, tails) = (running_bounds(sorted.iter()), running_bounds(sorted.iter().rev()));
    let cut = |at: usize| Cut { order, at, low: heads[at - 1], high: tails[slots.len() - at - 1] };
    (min_fill..=slots.len() - min_fill).map(cut).collect()
}

/// The bounds of the first slot, of the first two, and so on.
fn running_bounds<'a, C: Coord, const D: usize>(
    slots: impl Iterator<Item = &'a NodeSlot<C, D>>,
) -> Vec<Rect<C, D>> {
    let mut bounds: Vec<Rect<C, D>> = Vec::new();
    for slot in slots {
        bounds.push(bounds.last().map_or(slot.rect, |so_far| so_far.union(&slot.rect)));
    }
    bounds
}
