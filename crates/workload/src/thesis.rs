//! Objects in the unit square, some of which take a short step at each tick.

use crate::axis::{Axis, coordinate, millionths};
use crate::query::{QueryDomain, WINDOW};
use crate::random::{Random, Stream};
use crate::{Query, Report, Spread};

const SIDE: Axis = Axis { min: 0, max: 1_000_000 };

/// The workload of Gutiérrez Retamal's thesis on spatio-temporal access methods (Universidad de Chile, 2007).
///
/// 23,268 points lie uniformly in the unit square at tick 0. At each of ticks 1 to 199 a random 10% take a uniform
/// step of up to 0.02 either way on each axis, reflecting at the border. Each of these figures can be set; a share
/// or a length is rounded to six decimals, and kept within 0 to 1.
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
    interval: u32,
    spread: Spread,
    drift: Option<Spread>,
    // In millionths.
    mobility: i64,
    step: i64,
    size: i64,
    window: i64,
}

impl Default for Thesis {
    fn default() -> Self {
        Self::new()
    }
}

impl Thesis {
    /// The workload at its full size, with seed 1.
    pub const fn new() -> Self {
        Self {
            seed: 1,
            objects: 23_268,
            ticks: 200,
            interval: 10,
            spread: Spread::Uniform,
            drift: None,
            mobility: 100_000,
            step: 20_000,
            size: 0,
            window: WINDOW,
        }
    }

    /// Sets the random seed.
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

    /// Sets the share of the objects that move at each tick.
    pub const fn mobility(self, share: f64) -> Self {
        Self { mobility: millionths(share), ..self }
    }

    /// Sets the longest step along an axis.
    pub const fn step(self, length: f64) -> Self {
        Self { step: millionths(length), ..self }
    }

    /// Gives each object a width and a height of its own, up to this. See [`bounds`](Self::bounds).
    pub const fn size(self, length: f64) -> Self {
        Self { size: millionths(length), ..self }
    }

    /// Sets the distribution of the objects at tick 0.
    pub const fn spread(self, spread: Spread) -> Self {
        Self { spread, ..self }
    }

    /// Gives each object a goal from this distribution. Its steps drift there by about the last tick.
    pub const fn drift_to(self, goals: Spread) -> Self {
        Self { drift: Some(goals), ..self }
    }

    /// Sets the side of the queries' windows: 0.06 by default.
    pub const fn window(self, side: f64) -> Self {
        Self { window: millionths(side), ..self }
    }

    /// Sets the length in ticks of the queries' intervals: 10 by default, and at least 1.
    pub const fn interval(self, ticks: u32) -> Self {
        Self { interval: ticks, ..self }
    }

    /// The object's rectangle, centred on a report: `[xmin, ymin, xmax, ymax]`.
    pub fn bounds(self, report: &Report) -> [f64; 4] {
        let mut random = Random::new(self.seed, Stream::Size(report.object));
        let [(xmin, xmax), (ymin, ymax)] = [report.x, report.y].map(|centre| {
            let length = random.within(0..=self.size);
            let min = millionths(centre) - length / 2;
            (min, min + length)
        });
        [xmin, ymin, xmax, ymax].map(coordinate)
    }

    /// How many reports [`reports`](Self::reports) yields.
    pub fn report_count(self) -> u64 {
        self.ticks
            .checked_sub(1)
            .map_or(0, |later| u64::from(self.objects) + u64::from(later) * self.movers())
    }

    /// The reports, by time and then object.
    pub fn reports(self) -> impl Iterator<Item = Report> {
        let mut population = Population::new(self);
        let (mut tick, mut waiting) = (0, 0..self.objects as usize);
        (0..self.report_count()).map(move |_| {
            if waiting.is_empty() {
                tick += 1;
                waiting = 0..self.movers() as usize;
                population.step(self, tick);
            }
            waiting.start += 1;
            population.report(waiting.start - 1, tick)
        })
    }

    /// Uniformly placed queries. A longer list starts with the shorter one.
    pub fn queries(self, count: usize) -> Vec<Query> {
        let history = self.ticks.saturating_sub(1).into();
        QueryDomain {
            area: [SIDE; 2],
            window: self.window,
            objects: self.objects,
            start: 0,
            step: 1,
            history,
            interval: self.interval.saturating_sub(1).into(),
        }
        .queries(self.seed, count)
    }

    /// Rounded up, so that a handful of objects still move.
    fn movers(self) -> u64 {
        (u64::from(self.objects) * self.mobility as u64).div_ceil(1_000_000)
    }

    /// Where an object gets by covering an even share of the way to its goal, if it has one.
    fn drifted(self, object: u32, at: [i64; 2], tick: i64) -> [i64; 2] {
        let Some(goals) = self.drift else { return at };
        let goal = goals.draw(SIDE, &mut Random::new(self.seed, Stream::Object(object)));
        let moves_left = 1 + (i64::from(self.ticks) - 1 - tick) * self.mobility / 1_000_000;
        [0, 1].map(|axis| at[axis] + (goal[axis] - at[axis]) / moves_left)
    }
}

struct Population {
    random: Random,
    positions: Vec<[i64; 2]>,
    /// Every object once, with those that report at this tick in front, ascending.
    order: Vec<u32>,
}

impl Population {
    fn new(thesis: Thesis) -> Self {
        let mut random = Random::new(thesis.seed, Stream::World);
        let positions =
            (0..thesis.objects).map(|_| thesis.spread.draw(SIDE, &mut random)).collect();
        Self { random, positions, order: (0..thesis.objects).collect() }
    }

    /// Moves the objects of a tick, chosen by a partial shuffle.
    fn step(&mut self, thesis: Thesis, tick: i64) {
        let movers = thesis.movers() as usize;
        for place in 0..movers {
            let chosen = place + self.random.below((self.order.len() - place) as u64) as usize;
            self.order.swap(place, chosen);
            let object = self.order[place];
            let at = &mut self.positions[object as usize];
            *at = thesis
                .drifted(object, *at, tick)
                .map(|value| SIDE.reflect(value + self.random.within(-thesis.step..=thesis.step)));
        }
        self.order[..movers].sort_unstable();
    }

    fn report(&self, place: usize, time: i64) -> Report {
        let object = self.order[place];
        let [x, y] = self.positions[object as usize].map(coordinate);
        Report { object, time, x, y }
    }
}
