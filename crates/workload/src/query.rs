//! Uniformly placed queries about a workload.

use crate::axis::{Axis, coordinate};
use crate::random::{Random, Stream};

/// A window's side, in millionths of its axis.
pub(crate) const WINDOW: i64 = 60_000;

/// The arguments of one slice, one interval, one trajectory and one nearest query.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Query {
    /// The window of the slice and the interval, by default 6% of each axis: `[xmin, ymin, xmax, ymax]`.
    pub bbox: [f64; 4],
    /// The instant of the slice and the nearest query, and the first tick of the interval.
    pub at: i64,
    /// The last tick of the interval.
    pub until: i64,
    /// The object whose trajectory is read.
    pub object: u32,
    /// The point from which the nearest query measures.
    pub point: [f64; 2],
}

/// Where and when a workload's queries fall.
pub(crate) struct QueryDomain {
    pub(crate) area: [Axis; 2],
    /// A window's side, in millionths of its axis.
    pub(crate) window: i64,
    pub(crate) objects: u32,
    /// The history's first tick.
    pub(crate) start: i64,
    /// The ticks in a step. Queries start on whole steps.
    pub(crate) step: i64,
    /// The steps from the history's first tick to its last.
    pub(crate) history: i64,
    /// The steps from an interval's first tick to its last.
    pub(crate) interval: i64,
}

impl QueryDomain {
    pub(crate) fn queries(&self, seed: u64, count: usize) -> Vec<Query> {
        let mut random = Random::new(seed, Stream::Queries);
        (0..count).map(|_| self.query(&mut random)).collect()
    }

    fn query(&self, random: &mut Random) -> Query {
        let [(xmin, xmax), (ymin, ymax)] = self.area.map(|axis| {
            let side = (axis.max - axis.min) * self.window / 1_000_000;
            let min = random.within(axis.min..=axis.max - side);
            (min, min + side)
        });
        // An interval ends within the history, unless that is so short that all would then start together.
        let latest = (self.history - self.interval).max(self.history / 2);
        let at = self.start + random.within(0..=latest) * self.step;
        Query {
            bbox: [xmin, ymin, xmax, ymax].map(coordinate),
            at,
            until: at + self.interval * self.step,
            object: random.below(self.objects.into()) as u32,
            point: self.area.map(|axis| coordinate(axis.uniform(random))),
        }
    }
}
