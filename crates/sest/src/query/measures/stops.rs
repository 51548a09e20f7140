//! Where objects stayed.

use std::collections::VecDeque;

use sest_pager::ReadPages;

use super::Sample;
use super::fixes::Fix;
use crate::Result;
use crate::model::{Object, Shape, Space, Span, Tick, check_distance};
use crate::query::{OnRoad, Rows, Scope};

/// Consecutive reports that all lie near the first of them.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Stop<'a> {
    /// The object.
    pub id: &'a str,
    /// The time of the first report.
    pub first: Tick,
    /// The time of the last.
    pub last: Tick,
    /// The shape of the first.
    pub shape: Shape,
    /// The same place on its road, in a collection on roads.
    pub on_road: Option<OnRoad<'a>>,
}

/// What makes a stop: staying within a distance for some ticks.
#[derive(Clone, Copy)]
pub(crate) struct Dwell {
    within: f64,
    ticks: u64,
}

impl Dwell {
    pub fn new(within: f64, ticks: u64) -> Result<Self> {
        Ok(Self { within: check_distance(within)?, ticks })
    }
}

/// A track is a sequence of these.
pub(super) enum Phase {
    /// A fix that belongs to no stop.
    Passing(Fix),
    /// The first and the last fix of a stop.
    Stopped(Fix, Fix),
    End,
}

/// Holds the fixes of less than one min dwell.
struct StopFinder {
    dwell: Dwell,
    space: Space,
    undecided: VecDeque<Fix>,
    /// So many of them, from the first on, are known to lie near the first.
    near: usize,
}

impl StopFinder {
    /// The next phase, unless that depends on fixes that may still come.
    #[inline]
    fn next_phase(&mut self, has_ended: bool) -> Option<Phase> {
        let first = *self.undecided.front()?;
        let is_near = |fix: &&Fix| self.space.distance(&first.rect, &fix.rect) <= self.dwell.within;
        self.near += self.undecided.range(self.near..).take_while(is_near).count();
        let last = self.undecided[self.near - 1];
        let is_stop = last.time().abs_diff(first.time()) >= self.dwell.ticks;
        if self.near == self.undecided.len() && !has_ended {
            if is_stop && self.near > 2 {
                self.undecided.drain(1..self.near - 1);
                self.near = 2;
            }
            return None;
        }
        self.undecided.drain(..if is_stop { self.near } else { 1 });
        self.near = 1;
        Some(if is_stop { Phase::Stopped(first, last) } else { Phase::Passing(first) })
    }
}

impl<'a> Scope<'a> {
    pub fn stops(self, dwell: Dwell, span: Span) -> Result<Rows<'a, Stop<'a>>> {
        self.for_each_object(span, move |pages, object, rows| {
            self.each_phase(pages, (object, span), Some(dwell), |phase| {
                if let Phase::Stopped(first, last) = phase {
                    let Sample { id, time: first, shape, on_road } = self.sample(&first)?;
                    rows.push(Stop { id, first, last: last.time(), shape, on_road });
                }
                Ok(())
            })
        })
    }

    /// Without a `dwell` there are no stops.
    pub(super) fn each_phase(
        &self,
        pages: &dyn ReadPages,
        track: (Object, Span),
        dwell: Option<Dwell>,
        mut found: impl FnMut(Phase) -> Result<()>,
    ) -> Result<()> {
        let Some(dwell) = dwell else {
            return self
                .each_track(pages, track, |fix| found(fix.map_or(Phase::End, Phase::Passing)));
        };
        let mut finder =
            StopFinder { dwell, space: self.space(), undecided: VecDeque::new(), near: 1 };
        self.each_track(pages, track, |fix| {
            finder.undecided.extend(fix);
            while let Some(phase) = finder.next_phase(fix.is_none()) {
                self.control.check()?;
                found(phase)?;
            }
            fix.map_or_else(|| found(Phase::End), |_| Ok(()))
        })
    }
}
