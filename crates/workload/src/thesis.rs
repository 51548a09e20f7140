//! Uniform points, of which a tenth take a short step at each tick.

use crate::axis::{Axis, coordinate};
use crate::query::Scope;
use crate::random::{Random, Stream};
use crate::{Query, Report};

const SIDE: Axis = Axis { min: 0, max: 1_000_000 };
const LONGEST_STEP: i64 = 20_000;
const MOVING_PERCENT: u64 = 10;
const INTERVAL_TICKS: i64 = 10;

/// The workload of Gutiérrez Retamal's thesis on spatio-temporal access methods (Universidad de Chile, 2007).
///
/// 23,268 points lie uniformly in the unit square at tick 0. At each of ticks 1 to 199 a random 10% take a uniform
/// step of up to 0.02 either way on each axis, reflecting at the border.
///
/// ```
/// assert_eq!(sest_workload::Thesis::new().reports().count(), 486_341);
/// ```
#[derive(Debug, Clone, Copy)]
#[must_use]
pub struct Thesis {
    seed: u64,
    objects: u32,
    ticks: u32,
}

impl Default for Thesis {
    fn default() -> Self {
        Self::new()
    }
}

impl Thesis {
    /// The workload at its full size, with seed 1.
    pub const fn new() -> Self {
        Self { seed: 1, objects: 23_268, ticks: 200 }
    }

    /// Chooses another sample of the same distribution.
    pub const fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Sets the number of points. The generator holds 20 bytes for each.
    pub const fn objects(self, objects: u32) -> Self {
        Self { objects, ..self }
    }

    /// Sets the number of ticks, tick 0 included: 200 by default.
    pub const fn ticks(self, ticks: u32) -> Self {
        Self { ticks, ..self }
    }

    /// How many reports [`reports`](Self::reports) yields.
    pub fn report_count(self) -> u64 {
        self.ticks
            .checked_sub(1)
            .map_or(0, |later| u64::from(self.objects) + u64::from(later) * self.movers())
    }

    /// The reports, by time and then object.
    pub fn reports(self) -> impl Iterator<Item = Report> {
        let mut crowd = Crowd::new(self);
        let (mut tick, mut waiting) = (0, 0..self.objects as usize);
        (0..self.report_count()).map(move |_| {
            if waiting.is_empty() {
                tick += 1;
                waiting = 0..self.movers() as usize;
                crowd.step(waiting.len());
            }
            waiting.start += 1;
            crowd.report(waiting.start - 1, tick)
        })
    }

    /// Uniformly placed queries, with intervals of 10 ticks. A longer list starts with the shorter one.
    pub fn queries(self, count: usize) -> Vec<Query> {
        let history = self.ticks.saturating_sub(1).into();
        Scope {
            area: [SIDE; 2],
            objects: self.objects,
            start: 0,
            step: 1,
            history,
            interval: INTERVAL_TICKS - 1,
        }
        .queries(self.seed, count)
    }

    /// Rounded up, so that a handful of objects still move.
    fn movers(self) -> u64 {
        (u64::from(self.objects) * MOVING_PERCENT).div_ceil(100)
    }
}

struct Crowd {
    random: Random,
    positions: Vec<[i64; 2]>,
    /// Every object once, with those that report at this tick in front, ascending.
    order: Vec<u32>,
}

impl Crowd {
    fn new(thesis: Thesis) -> Self {
        let mut random = Random::new(thesis.seed, Stream::World);
        let positions =
            (0..thesis.objects).map(|_| [SIDE; 2].map(|axis| axis.uniform(&mut random))).collect();
        Self { random, positions, order: (0..thesis.objects).collect() }
    }

    /// Moves that many objects, chosen by a partial shuffle.
    fn step(&mut self, movers: usize) {
        for place in 0..movers {
            let chosen = place + self.random.below((self.order.len() - place) as u64) as usize;
            self.order.swap(place, chosen);
            for value in &mut self.positions[self.order[place] as usize] {
                *value = SIDE.reflect(*value + self.random.within(-LONGEST_STEP..=LONGEST_STEP));
            }
        }
        self.order[..movers].sort_unstable();
    }

    fn report(&self, place: usize, time: i64) -> Report {
        let object = self.order[place];
        let [x, y] = self.positions[object as usize].map(coordinate);
        Report { object, time, x, y }
    }
}
