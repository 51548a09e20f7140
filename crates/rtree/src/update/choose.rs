//! Which child of a branch takes a new rectangle.

use super::cheapest;
use crate::page::NodeSlot;
use crate::{Coord, Rect};

/// Overlap costs a pass over the branch for each candidate, so only this many are tried, as the paper advises.
const OVERLAP_CANDIDATES: usize = 32;

/// The child that grows least: in overlap with its siblings just above the leaves, and in volume higher up.
pub(super) fn child<C: Coord, const D: usize>(
    slots: &[NodeSlot<C, D>],
    level: u8,
    rect: &Rect<C, D>,
) -> usize {
    let holders = slots.iter().enumerate().filter(|(_, slot)| slot.rect.contains(rect));
    if let Some(smallest) =
        cheapest(holders.map(|(index, slot)| ([slot.rect.volume(), slot.rect.margin()], index)))
    {
        return smallest;
    }
    let mut candidates: Vec<_> =
        slots.iter().map(|slot| growth(&slot.rect, rect)).zip(0..).collect();
    if level > 1 {
        return cheapest(candidates.into_iter()).unwrap_or(0);
    }
    if candidates.len() > OVERLAP_CANDIDATES {
        candidates.select_nth_unstable_by(OVERLAP_CANDIDATES, |(a, _), (b, _)| {
            a[0].total_cmp(&b[0]).then(a[1].total_cmp(&b[1]))
        });
        candidates.truncate(OVERLAP_CANDIDATES);
    }
    let with_overlap = |([volume, margin, size], index): ([f64; 3], usize)| {
        ([added_overlap(slots, index, rect), volume, margin, size], index)
    };
    cheapest(candidates.into_iter().map(with_overlap)).unwrap_or(0)
}

/// Added volume, added margin (which tells flat children apart), and present volume.
fn growth<C: Coord, const D: usize>(child: &Rect<C, D>, rect: &Rect<C, D>) -> [f64; 3] {
    let grown = child.union(rect);
    [grown.volume() - child.volume(), grown.margin() - child.margin(), child.volume()]
}

fn added_overlap<C: Coord, const D: usize>(
    slots: &[NodeSlot<C, D>],
    index: usize,
    rect: &Rect<C, D>,
) -> f64 {
    let child = slots[index].rect;
    let grown = child.union(rect);
    let touched = slots
        .iter()
        .enumerate()
        .filter(|(other, slot)| *other != index && grown.intersects(&slot.rect));
    touched.map(|(_, sibling)| grown.overlap(&sibling.rect) - child.overlap(&sibling.rect)).sum()
}
