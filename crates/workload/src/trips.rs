//! Short trips, each under an id of its own, as taxis and rental bicycles report them.

use std::collections::VecDeque;

use crate::fleet::{self, AREA, SECOND, START, Vehicle};
use crate::query::{QueryDomain, WINDOW};
use crate::random::{Random, Stream};
use crate::{Query, Report};

const REPORTS_EACH: u32 = 20;
const GAP_SECONDS: i64 = 15;
const SECONDS_BETWEEN_STARTS: i64 = 6;
const INTERVAL_SECONDS: i64 = 600;

/// A million trips in the city of the [`Fleet`](crate::Fleet), which drive as its vehicles do.
///
/// One starts at a random second of every six, and has 20 reports 15 seconds apart.
///
/// ```
/// let trips = sest_workload::Trips::new().objects(10);
/// assert_eq!((trips.reports().count(), trips.id(3).len()), (200, 32));
/// assert!(trips.reports().is_sorted_by_key(|report| (report.time, report.object)));
/// ```
#[derive(Debug, Clone, Copy)]
#[must_use]
pub struct Trips {
    seed: u64,
    objects: u32,
}

impl Default for Trips {
    fn default() -> Self {
        Self::new()
    }
}

impl Trips {
    /// The workload at its full size, with seed 1.
    pub const fn new() -> Self {
        Self { seed: 1, objects: 1_000_000 }
    }

    /// Sets the random seed.
    pub const fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Sets the number of trips. Fewer trips are the start of more.
    pub const fn objects(self, objects: u32) -> Self {
        Self { objects, ..self }
    }

    /// How many reports [`reports`](Self::reports) yields.
    pub fn report_count(self) -> u64 {
        u64::from(self.objects) * u64::from(REPORTS_EACH)
    }

    /// A trip's id: 32 random hex digits.
    pub fn id(self, object: u32) -> String {
        let mut random = Random::new(self.seed, Stream::Label(object));
        format!("{:016x}{:016x}", random.bits(), random.bits())
    }

    /// The reports, by time and then trip. Times are whole seconds, in microseconds since 1970.
    pub fn reports(self) -> impl Iterator<Item = Report> {
        let hot_spots = fleet::hot_spots(self.seed);
        let mut starts = Random::new(self.seed, Stream::Starts);
        let (mut waiting, mut second) = (0..self.objects, 0);
        // Who reports at each second, modulo the gap.
        let mut due: [VecDeque<(u32, Vehicle)>; GAP_SECONDS as usize] = Default::default();
        let next_second = move || {
            if second % SECONDS_BETWEEN_STARTS == 0
                && let Some(object) = waiting.next()
            {
                let first = second + starts.within(0..=SECONDS_BETWEEN_STARTS - 1);
                let vehicle = Vehicle::new(self.seed, object, REPORTS_EACH, &hot_spots);
                due[(first % GAP_SECONDS) as usize].push_back((object, vehicle));
            }
            let (slot, time) = (&mut due[(second % GAP_SECONDS) as usize], START + second * SECOND);
            let report = |(object, vehicle): &mut (u32, Vehicle)| {
                let report = vehicle.report(*object, time);
                vehicle.drive(GAP_SECONDS);
                report
            };
            let reports: Vec<_> = slot.iter_mut().map(report).collect();
            slot.retain(|(_, vehicle)| vehicle.has_reports_left());
            second += 1;
            reports
        };
        std::iter::repeat_with(next_second).flatten().take(self.report_count() as usize)
    }

    /// Uniformly placed queries, with intervals of 10 minutes.
    pub fn queries(self, count: usize) -> Vec<Query> {
        QueryDomain {
            area: AREA,
            window: WINDOW,
            objects: self.objects,
            start: START,
            step: SECOND,
            history: i64::from(self.objects) * SECONDS_BETWEEN_STARTS,
            interval: INTERVAL_SECONDS,
        }
        .queries(self.seed, count)
    }
}
