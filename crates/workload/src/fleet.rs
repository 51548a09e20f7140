//! Vehicles that start in clusters, wander, and report asynchronously.

use std::f64::consts::{PI, TAU};
use std::ops::RangeInclusive;

use crate::axis::{Axis, MILLION, coordinate};
use crate::query::{QueryDomain, WINDOW};
use crate::random::{Random, Stream};
use crate::{Query, Report};

const LONGITUDE: Axis = Axis { min: 12_300_000, max: 12_800_000 };
const LATITUDE: Axis = Axis { min: 55_500_000, max: 56_000_000 };
pub(crate) const AREA: [Axis; 2] = [LONGITUDE, LATITUDE];
const MILLIONTHS_PER_METRE: f64 = MILLION * 360.0 / (TAU * 6_371_008.8);

const HOT_SPOTS: usize = 5;
const HOT_PERCENT: u64 = 70;
const HOT_SIGMA: i64 = 20_000;

const TURN_SIGMA: f64 = 0.2;
const SPEED_SIGMA: f64 = 1.0;
const TOP_SPEED: f64 = 15.0;

pub(crate) const SECOND: i64 = 1_000_000;
/// 2024-05-01T00:00:00Z.
pub(crate) const START: i64 = 1_714_521_600 * SECOND;
const GAP_SECONDS: RangeInclusive<i64> = 8..=12;
const MEAN_GAP_SECONDS: i64 = 10;
const INTERVAL_SECONDS: i64 = 600;

/// A city's worth of vehicles, in longitude 12.3 to 12.8 and latitude 55.5 to 56.0.
///
/// Of 10,000 vehicles, 70% start in five hot spots (sigma 0.02°) and the rest anywhere. Each first reports within
/// ten seconds of 2024-05-01T00:00:00Z, and then every 8 to 12 whole seconds, 500 times in all. At each report its
/// heading changes by N(0, 0.2 rad) and its speed by N(0, 1 m/s), kept within 0 to 15. It bounces off the border.
///
/// A vehicle's track depends only on the seed and its number, so a smaller fleet is part of a larger one.
///
/// ```
/// let first = sest_workload::Fleet::new().reports().next().unwrap();
/// assert_eq!(first.time, 1_714_521_600_000_000);
/// ```
#[derive(Debug, Clone, Copy)]
#[must_use]
pub struct Fleet {
    seed: u64,
    objects: u32,
    reports_each: u32,
}

impl Default for Fleet {
    fn default() -> Self {
        Self::new()
    }
}

impl Fleet {
    /// The workload at its full size, with seed 1.
    pub const fn new() -> Self {
        Self { seed: 1, objects: 10_000, reports_each: 500 }
    }

    /// Sets the random seed, which also places the hot spots.
    pub const fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Sets the number of vehicles. The generator holds about 60 bytes for each.
    pub const fn objects(self, objects: u32) -> Self {
        Self { objects, ..self }
    }

    /// Sets how many times each vehicle reports.
    pub const fn reports_each(self, reports_each: u32) -> Self {
        Self { reports_each, ..self }
    }

    /// How many reports [`reports`](Self::reports) yields.
    pub fn report_count(self) -> u64 {
        u64::from(self.objects) * u64::from(self.reports_each)
    }

    /// The reports, by time and then vehicle. Times are whole seconds, given in microseconds since 1970.
    pub fn reports(self) -> impl Iterator<Item = Report> {
        MergedReports::new(self)
    }

    /// Uniformly placed queries, with intervals of 10 minutes. A longer list starts with the shorter one.
    pub fn queries(self, count: usize) -> Vec<Query> {
        let history = i64::from(self.reports_each.saturating_sub(1)) * MEAN_GAP_SECONDS;
        QueryDomain {
            area: AREA,
            window: WINDOW,
            objects: self.objects,
            start: START,
            step: SECOND,
            history,
            interval: INTERVAL_SECONDS,
        }
        .queries(self.seed, count)
    }
}

pub(crate) fn hot_spots(seed: u64) -> [[i64; 2]; HOT_SPOTS] {
    let mut world = Random::new(seed, Stream::World);
    std::array::from_fn(|_| AREA.map(|axis| axis.inset(3 * HOT_SIGMA).uniform(&mut world)))
}

pub(crate) struct Vehicle {
    random: Random,
    position: [i64; 2],
    /// Radians anticlockwise from east.
    heading: f64,
    /// Metres per second.
    speed: f64,
    reports_left: u32,
}

impl Vehicle {
    pub(crate) fn new(
        seed: u64,
        object: u32,
        reports: u32,
        hot_spots: &[[i64; 2]; HOT_SPOTS],
    ) -> Self {
        let mut random = Random::new(seed, Stream::Object(object));
        let position = if random.below(100) < HOT_PERCENT {
            let centre = hot_spots[random.below(HOT_SPOTS as u64) as usize];
            let offset = random.normals().map(|sigmas| (sigmas * HOT_SIGMA as f64) as i64);
            [0, 1].map(|axis| AREA[axis].reflect(centre[axis] + offset[axis]))
        } else {
            AREA.map(|axis| axis.uniform(&mut random))
        };
        let (heading, speed) = (random.unit() * TAU, random.unit() * TOP_SPEED);
        Self { random, position, heading, speed, reports_left: reports }
    }

    /// Its next report, from where it is.
    pub(crate) fn report(&mut self, object: u32, time: i64) -> Report {
        let [x, y] = self.position.map(coordinate);
        self.reports_left -= 1;
        Report { object, time, x, y }
    }

    pub(crate) fn has_reports_left(&self) -> bool {
        self.reports_left > 0
    }

    pub(crate) fn drive(&mut self, seconds: i64) {
        let [turn, surge] = self.random.normals();
        self.heading += turn * TURN_SIGMA;
        self.speed = (self.speed + surge * SPEED_SIGMA).clamp(0.0, TOP_SPEED);

        let reach = self.speed * seconds as f64 * MILLIONTHS_PER_METRE;
        let (north, east) = libm::sincos(self.heading);
        let [x, y] = self.position;
        let x = x + (reach * east / libm::cos(coordinate(y).to_radians())) as i64;
        let y = y + (reach * north) as i64;
        self.position = [LONGITUDE.reflect(x), LATITUDE.reflect(y)];
        if self.position[0] != x {
            self.heading = PI - self.heading;
        }
        if self.position[1] != y {
            self.heading = -self.heading;
        }
    }
}

/// More seconds than the longest gap, so that a vehicle never lands in the slot being emptied.
const WHEEL: i64 = *GAP_SECONDS.end() + 1;

/// Merges the vehicles' reports with a timing wheel.
struct MergedReports {
    vehicles: Vec<Vehicle>,
    /// Who reports at each coming second, modulo the wheel's size. The present slot is in descending order.
    due: [Vec<u32>; WHEEL as usize],
    second: i64,
    reports_left: u64,
}

impl MergedReports {
    fn new(fleet: Fleet) -> Self {
        let hot_spots = hot_spots(fleet.seed);
        let vehicles = (0..fleet.objects)
            .map(|object| Vehicle::new(fleet.seed, object, fleet.reports_each, &hot_spots))
            .collect();
        let mut traffic = Self {
            vehicles,
            due: Default::default(),
            second: 0,
            reports_left: fleet.report_count(),
        };
        for object in (0..fleet.objects).rev() {
            traffic.slot(i64::from(object) % MEAN_GAP_SECONDS).push(object);
        }
        traffic
    }

    fn slot(&mut self, seconds_ahead: i64) -> &mut Vec<u32> {
        &mut self.due[((self.second + seconds_ahead) % WHEEL) as usize]
    }
}

impl Iterator for MergedReports {
    type Item = Report;

    fn next(&mut self) -> Option<Report> {
        self.reports_left = self.reports_left.checked_sub(1)?;
        while self.slot(0).is_empty() {
            self.second += 1;
            // The slot is a few sorted runs, which the stable sort merges.
            self.slot(0).sort_by(|a, b| b.cmp(a));
        }
        let object = self.slot(0).pop()?;
        let vehicle = &mut self.vehicles[object as usize];
        let report = vehicle.report(object, START + self.second * SECOND);
        if vehicle.has_reports_left() {
            let seconds = vehicle.random.within(GAP_SECONDS);
            vehicle.drive(seconds);
            self.slot(seconds).push(object);
        }
        Some(report)
    }
}
