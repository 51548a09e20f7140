//! Keeps a few oversized entries from spoiling many leaves.
//!
//! An oversized entry stretches its leaf, and the branches above, over space where queries then read them needlessly. In one
//! leaf together, such entries cost a query at most one page at each level.

use std::array;

use super::scale::{Scale, ratio, root};
use super::{Item, LevelSizes};
use crate::{Coord, Rect};

/// Marks up to a leaf's worth of the largest entries, if apart they would cost more reads than together.
pub(super) fn mark<C: Coord, V, const D: usize>(
    items: &mut [Item<C, V, D>],
    scale: &Scale<D>,
    plan: &LevelSizes,
) {
    // Lengths are shares of the whole, so a volume is the chance that a query reads that leaf.
    let share = |length: f64, axis: usize| ratio(length, scale.whole[axis].spread).min(1.0);
    let even_side = 1.0 / root(plan.leaves() as f64, D);
    let leaf: [f64; D] =
        array::from_fn(|axis| share(scale.whole[axis].typical, axis).max(even_side));
    let usual: f64 = leaf.iter().product();
    let added_reads = |rect: &Rect<C, D>| {
        (0..D).map(|axis| share(scale.length(rect, axis), axis).max(leaf[axis])).product::<f64>()
            - usual
    };

    let costs = items.iter().map(|item| added_reads(&item.entry.rect)).zip(0..);
    let mut oversized: Vec<(f64, usize)> = costs.filter(|(added, _)| *added > usual).collect();
    oversized.sort_by(|a, b| b.0.total_cmp(&a.0));
    oversized.truncate(plan.entries_under(0, 0..1));
    if oversized.iter().map(|(added, _)| added).sum::<f64>() > f64::from(plan.root_level()) {
        oversized.into_iter().for_each(|(_, index)| items[index].is_oversized = true);
    }
}
