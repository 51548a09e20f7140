//! Rectangles, and the measures by which the R*-tree compares them.

use std::array;

use crate::{Coord, Error, Result};

/// The measures treat bounds beyond this as lying here, so that sums of volumes stay finite and are never NaN.
const FAR: f64 = 1e100;

/// A closed box with sides along the axes.
///
/// Bounds may be infinite. A tree refuses a rectangle with a NaN, or with a minimum above its maximum.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Rect<C, const D: usize> {
    /// The least coordinate on each axis.
    pub min: [C; D],
    /// The greatest coordinate on each axis.
    pub max: [C; D],
}

impl<C: Coord, const D: usize> Rect<C, D> {
    /// The rectangle that holds only that point.
    pub const fn point(at: [C; D]) -> Self {
        Self { min: at, max: at }
    }

    /// Whether the rectangles intersect. Touching borders count.
    pub fn intersects(&self, other: &Self) -> bool {
        (0..D).all(|axis| self.min[axis] <= other.max[axis] && other.min[axis] <= self.max[axis])
    }

    /// Whether every point of `other` is in this one.
    pub fn contains(&self, other: &Self) -> bool {
        (0..D).all(|axis| self.min[axis] <= other.min[axis] && other.max[axis] <= self.max[axis])
    }

    /// The smallest rectangle that contains both.
    #[must_use]
    pub fn union(&self, other: &Self) -> Self {
        Self {
            min: array::from_fn(|axis| {
                if other.min[axis] < self.min[axis] { other.min[axis] } else { self.min[axis] }
            }),
            max: array::from_fn(|axis| {
                if other.max[axis] > self.max[axis] { other.max[axis] } else { self.max[axis] }
            }),
        }
    }

    /// The Euclidean distance between their closest points.
    ///
    /// ```
    /// use sest_rtree::Rect;
    ///
    /// assert_eq!(Rect { min: [0.0, 0.0], max: [1.0, 1.0] }.distance(&Rect::point([4.0, 5.0])), 5.0);
    /// ```
    pub fn distance(&self, other: &Self) -> f64 {
        let gap = |from: C, to: C| if to <= from { 0.0 } else { to.into() - from.into() };
        let gaps = (0..D).map(|axis| {
            gap(self.max[axis], other.min[axis]) + gap(other.max[axis], self.min[axis])
        });
        gaps.map(|gap| gap * gap).sum::<f64>().sqrt()
    }

    pub(crate) fn is_valid(&self) -> bool {
        (0..D).all(|axis| self.min[axis] <= self.max[axis])
    }

    pub(crate) fn validate(&self) -> Result<()> {
        if self.is_valid() { Ok(()) } else { Err(Error::InvalidRect) }
    }

    /// The finite ends of one side.
    pub(crate) fn side(&self, axis: usize) -> (f64, f64) {
        (self.min[axis].into().clamp(-FAR, FAR), self.max[axis].into().clamp(-FAR, FAR))
    }

    pub(crate) fn length(&self, axis: usize) -> f64 {
        let (min, max) = self.side(axis);
        max - min
    }

    pub(crate) fn centre(&self, axis: usize) -> f64 {
        let (min, max) = self.side(axis);
        (min + max) / 2.0
    }

    pub(crate) fn volume(&self) -> f64 {
        (0..D).map(|axis| self.length(axis)).product()
    }

    pub(crate) fn margin(&self) -> f64 {
        (0..D).map(|axis| self.length(axis)).sum()
    }

    /// The volume that they share.
    pub(crate) fn overlap(&self, other: &Self) -> f64 {
        if !self.intersects(other) {
            return 0.0;
        }
        let shared = |(a, b): (f64, f64), (c, d): (f64, f64)| b.min(d) - a.max(c);
        (0..D).map(|axis| shared(self.side(axis), other.side(axis))).product()
    }
}
