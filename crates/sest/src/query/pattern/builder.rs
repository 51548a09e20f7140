//! Patterns as callers write them.

use std::ops::{Bound, RangeBounds};

use crate::model::{Period, Point, Region};

/// Steps that an object must take in order, and points by which the matches are ranked.
///
/// The thesis's example: it entered a region between 10 and 12 and stayed 20 minutes, was within
/// 3 km of there between 13 and 15, and came back. With a tick to the minute:
///
/// ```
/// use sest::{Pattern, Region, Step};
///
/// let depot = Region::bbox(12.50, 55.60, 12.52, 55.61);
/// let pattern = Pattern::new()
///     .then(Step::enter_and_stay(depot.clone(), 20).during(10 * 60..=12 * 60))
///     .then(Step::within(3000.0).during(13 * 60..=15 * 60))
///     .then(Step::enter(depot));
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
#[must_use]
pub struct Pattern {
    /// Each with its number for messages, which counts the `near` steps too.
    pub(super) steps: Vec<(usize, Step)>,
    pub(super) near: Vec<(Point, Period)>,
    pub(super) best: Option<usize>,
}

impl Pattern {
    /// An empty pattern.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a step, which must hold at a later tick than the one before it.
    pub fn then(mut self, step: Step) -> Self {
        self.steps.push((self.steps.len() + self.near.len() + 1, step));
        self
    }

    /// Ranks the matches by how close they came to a point during a period; with several, by the
    /// sum. An object that is absent throughout the period does not match.
    pub fn near(mut self, point: impl Into<Point>, period: impl Into<Period>) -> Self {
        self.near.push((point.into(), period.into()));
        self
    }

    /// Keeps only the best `k` of a pattern that is ranked by [`near`](Self::near) or
    /// [`Step::closest`].
    pub fn best(self, k: usize) -> Self {
        Self { best: Some(k), ..self }
    }

    /// Whether its matches come with a distance.
    pub fn is_ranked(&self) -> bool {
        self.landmarks().next().is_some()
    }

    /// The regions of its steps, in turn.
    pub fn regions(&self) -> impl Iterator<Item = &Region> {
        self.steps.iter().filter_map(|(_, step)| step.region.as_ref().map(|(_, region)| region))
    }

    /// The points that rank it.
    pub fn landmarks(&self) -> impl Iterator<Item = Point> {
        let ordered = self.steps.iter().filter_map(|(_, step)| step.closest);
        self.near.iter().map(|&(point, _)| point).chain(ordered)
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Relation {
    Inside,
    Enter,
    Leave,
}

/// What must hold of an object at one tick of a [`Pattern`].
#[derive(Clone, Debug, PartialEq)]
#[must_use]
pub struct Step {
    pub(super) region: Option<(Relation, Region)>,
    /// For how many ticks after the first it stays inside.
    pub(super) stay: u64,
    pub(super) within: Option<f64>,
    pub(super) heading: Option<[f64; 2]>,
    pub(super) closest: Option<Point>,
    pub(super) during: Period,
    /// The fewest and the most ticks since the step before.
    pub(super) after: Option<[u64; 2]>,
}

impl Step {
    fn of(region: Option<(Relation, Region)>, ticks: u64) -> Self {
        Self {
            region,
            stay: ticks.saturating_sub(1),
            within: None,
            heading: None,
            closest: None,
            during: Period::from(..),
            after: None,
        }
    }

    /// The object is inside a region.
    pub fn inside(region: Region) -> Self {
        Self::stay(region, 1)
    }

    /// The object is inside a region for `ticks` consecutive ticks. The next step counts from the
    /// last of them.
    pub fn stay(region: Region, ticks: u64) -> Self {
        Self::of(Some((Relation::Inside, region)), ticks)
    }

    /// The object is inside a region, and was not at the tick before.
    pub fn enter(region: Region) -> Self {
        Self::enter_and_stay(region, 1)
    }

    /// The object [enters](Self::enter) a region and [stays](Self::stay) for `ticks`.
    pub fn enter_and_stay(region: Region, ticks: u64) -> Self {
        Self::of(Some((Relation::Enter, region)), ticks)
    }

    /// The object was inside a region at the tick before, and is not now.
    pub fn leave(region: Region) -> Self {
        Self::of(Some((Relation::Leave, region)), 1)
    }

    /// The object is within `distance` of where it was at the tick of the step before. That step
    /// must be an entering or a leaving, or be pinned to one instant.
    pub fn within(distance: f64) -> Self {
        Self::of(None, 1).and_within(distance)
    }

    /// Adds the condition of [`within`](Self::within) to this step's own.
    pub fn and_within(self, distance: f64) -> Self {
        Self { within: Some(distance), ..self }
    }

    /// The object is present, and the matches are ranked by its distance to a point then: the least
    /// over all ways to take the steps, summed over such steps.
    ///
    /// ```
    /// use sest::{Pattern, Region, Step};
    ///
    /// let [start, finish] = [0.0, 10.0].map(|x| Step::inside(Region::circle((x, 0.0), 1.0)));
    /// let pattern = Pattern::new().then(start).then(Step::closest((5.0, 5.0))).then(finish).best(3);
    /// assert!(pattern.is_ranked());
    /// ```
    pub fn closest(point: impl Into<Point>) -> Self {
        Self::inside(Region::everywhere()).and_closest(point)
    }

    /// Ranks by this step's tick, as [`closest`](Self::closest) does.
    pub fn and_closest(self, point: impl Into<Point>) -> Self {
        Self { closest: Some(point.into()), ..self }
    }

    /// Requires the leg that the object is on to point from `from` clockwise to `to` degrees, both
    /// included. 0 is growing `y`, or north. A leg of no length has no heading.
    pub fn heading(self, from: f64, to: f64) -> Self {
        Self { heading: Some([from, to]), ..self }
    }

    /// Requires the step's tick to lie in a period.
    pub fn during(self, period: impl Into<Period>) -> Self {
        Self { during: period.into(), ..self }
    }

    /// Requires the step's tick to come this many ticks after the previous step's, such as
    /// `60..=600` or `60..`.
    pub fn after(self, ticks: impl RangeBounds<u64>) -> Self {
        let fewest = match ticks.start_bound() {
            Bound::Included(&ticks) => ticks,
            Bound::Excluded(&ticks) => ticks.saturating_add(1),
            Bound::Unbounded => 0,
        };
        let most = match ticks.end_bound() {
            Bound::Included(&ticks) => ticks,
            Bound::Excluded(&ticks) => ticks.saturating_sub(1),
            Bound::Unbounded => u64::MAX,
        };
        Self { after: Some([fewest, most]), ..self }
    }
}
