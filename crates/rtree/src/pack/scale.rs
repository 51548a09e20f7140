//! Compares axes that have unrelated units.
//!
//! A group of entries is as long on an axis as the number of its typical entries that span its centres, laid end to
//! end. That is a ratio, so units cancel. Quantiles of a sample stand for both, so a few outliers change nothing.

use std::array;

use super::Item;
use crate::{Coord, Rect};

const SAMPLE: usize = 128;
/// The share of a sample's centres, at each end, that its spread leaves out.
const TAIL: usize = SAMPLE / 16;

/// How a group of entries lies along one axis.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Profile {
    /// The range of nearly all the centres.
    pub(super) spread: f64,
    /// The median length of an entry.
    pub(super) typical: f64,
}

pub(super) struct Scale<const D: usize> {
    /// The least and greatest finite bound on each axis. Infinite bounds count as lying there.
    hull: [(f64, f64); D],
    /// The profile of all the entries.
    pub(super) whole: [Profile; D],
    /// Entries count as at least this long, which gives points a length: their spacing.
    grain: [f64; D],
}

impl<const D: usize> Scale<D> {
    pub(super) fn new<C: Coord, V>(items: &[Item<C, V, D>]) -> Self {
        let hull = array::from_fn(|axis| hull(items, axis));
        let mut scale = Self { hull, whole: [Profile::default(); D], grain: [0.0; D] };
        scale.whole = scale.profiles(items);
        let across = most_across(scale.whole, items.len());
        scale.grain = scale.whole.map(|profile| profile.spread / across);
        scale
    }

    pub(super) fn longest_axis<C: Coord, V>(&self, items: &[Item<C, V, D>]) -> usize {
        let profiles = self.profiles(items);
        let length = |axis: &usize| {
            ratio(profiles[*axis].spread, profiles[*axis].typical.max(self.grain[*axis]))
        };
        (0..D).max_by(|a, b| length(a).total_cmp(&length(b))).unwrap_or(0)
    }

    pub(super) fn centre<C: Coord>(&self, rect: &Rect<C, D>, axis: usize) -> f64 {
        let (min, max) = self.side(rect, axis);
        (min + max) / 2.0
    }

    pub(super) fn length<C: Coord>(&self, rect: &Rect<C, D>, axis: usize) -> f64 {
        let (min, max) = self.side(rect, axis);
        max - min
    }

    fn side<C: Coord>(&self, rect: &Rect<C, D>, axis: usize) -> (f64, f64) {
        let ((min, max), (least, greatest)) = (rect.side(axis), self.hull[axis]);
        (min.max(least).min(greatest), max.max(least).min(greatest))
    }

    fn profiles<C: Coord, V>(&self, items: &[Item<C, V, D>]) -> [Profile; D] {
        // Steps of the golden ratio cover the items evenly, and do not alias with any period in their order.
        let sample: [_; SAMPLE] = array::from_fn(|step| {
            let fraction = (step as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15);
            &items[((u128::from(fraction) * items.len() as u128) >> 64) as usize].entry.rect
        });
        let nth =
            |values: &mut [f64; SAMPLE], n| *values.select_nth_unstable_by(n, f64::total_cmp).1;
        array::from_fn(|axis| {
            let mut centres = sample.map(|rect| self.centre(rect, axis));
            let mut lengths = sample.map(|rect| self.length(rect, axis));
            let spread = nth(&mut centres, SAMPLE - 1 - TAIL) - nth(&mut centres, TAIL);
            Profile { spread, typical: nth(&mut lengths, SAMPLE / 2) }
        })
    }
}

/// A quotient that is zero whenever its numerator is.
pub(super) fn ratio(length: f64, unit: f64) -> f64 {
    if length == 0.0 { 0.0 } else { length / unit }
}

fn hull<C: Coord, V, const D: usize>(items: &[Item<C, V, D>], axis: usize) -> (f64, f64) {
    let bounds = items
        .iter()
        .flat_map(|item| [item.entry.rect.min[axis].into(), item.entry.rect.max[axis].into()]);
    let finite = bounds.filter(|bound: &f64| bound.is_finite()).map(|bound| (bound, bound));
    finite.reduce(|a, b| (a.0.min(b.0), a.1.max(b.1))).unwrap_or_default()
}

/// The most entries along any axis, if `count` of them stood in a grid: each axis takes as many as fit end to end,
/// or an equal share of those that the other axes leave.
fn most_across<const D: usize>(whole: [Profile; D], count: usize) -> f64 {
    let mut fitting = whole.map(|profile| ratio(profile.spread, profile.typical).max(1.0));
    fitting.sort_by(f64::total_cmp);
    let (mut left, mut share) = (count as f64, 1.0);
    for (placed, fit) in fitting.into_iter().enumerate() {
        share = root(left, D - placed);
        left /= fit.min(share);
    }
    share
}

/// The `degree`th root of a number of 1 or more, to within 2%. Unlike `powf` it is the same on every platform, and
/// so is the file.
pub(super) fn root(number: f64, degree: usize) -> f64 {
    let mut root = 1.0;
    while (0..degree).map(|_| root).product::<f64>() < number {
        root *= 1.02;
    }
    root
}
