//! Vehicles that drive from origins to destinations on a network.

use std::collections::HashMap;

use crate::network::{Edge, Network};
use crate::random::{Random, Stream};
use crate::routing::{Routing, Trip};

const SECONDS_BETWEEN_REPORTS: f64 = 10.0;
/// Fractions have four decimals: on a road of a kilometre, as fine as six decimals of a degree.
const FRACTION_STEPS: f64 = 1e4;
/// A vehicle that finds no path to this many destinations in a row is trapped, and stops reporting.
const TRIES: usize = 8;

/// Where a vehicle is on a network.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct RoadReport {
    /// Vehicles are numbered from 0.
    pub object: u32,
    /// Seconds since the start.
    pub time: i64,
    /// The road's index in [`Network::roads`].
    pub road: u32,
    /// The position along that road, from 0 to 1.
    pub fraction: f64,
}

/// Each vehicle keeps a speed of 10 to 30 units a second, and takes a new destination when it arrives. It reports every
/// ten seconds, and sooner where it would otherwise drive a whole road without reporting.
///
/// ```
/// use sest_workload::{Network, Traffic};
///
/// let grid = Network::grid(10, false);
/// assert_eq!(Traffic::on(&grid).objects(3).reports_each(50).reports().count(), 150);
/// ```
#[derive(Debug, Clone)]
#[must_use]
pub struct Traffic<'a> {
    network: &'a Network,
    seed: u64,
    objects: u32,
    reports_each: u32,
    routing: Routing,
    closed_from: HashMap<u32, i64>,
}

impl<'a> Traffic<'a> {
    /// 5,000 vehicles of 200 reports each, on shortest paths, with seed 1.
    pub fn on(network: &'a Network) -> Self {
        Self {
            network,
            seed: 1,
            objects: 5000,
            reports_each: 200,
            routing: Routing::Shortest,
            closed_from: HashMap::new(),
        }
    }

    /// Sets the random seed.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Sets the number of vehicles.
    pub fn objects(self, objects: u32) -> Self {
        Self { objects, ..self }
    }

    /// Sets how many times each vehicle reports.
    pub fn reports_each(self, reports_each: u32) -> Self {
        Self { reports_each, ..self }
    }

    /// Sets how drivers choose their path.
    pub fn routing(self, routing: Routing) -> Self {
        Self { routing, ..self }
    }

    /// Closes `road` from second `from` on. No vehicle then enters it, or continues on it past a junction.
    pub fn close(mut self, road: u32, from: i64) -> Self {
        self.closed_from.insert(road, from);
        self
    }

    /// The reports, by vehicle and then time.
    pub fn reports(self) -> impl Iterator<Item = RoadReport> {
        let mut random = Random::new(self.seed, Stream::World);
        let objects = if self.network.places.is_empty() { 0 } else { self.objects };
        (0..objects).flat_map(move |object| self.drive(object, &mut random))
    }

    fn drive(&self, object: u32, random: &mut Random) -> Vec<RoadReport> {
        let (speed, time) =
            (10.0 + 20.0 * random.unit(), random.below(SECONDS_BETWEEN_REPORTS as u64) as i64);
        let start = random.below(self.network.places.len() as u64) as usize;
        let mut driver =
            Driver { traffic: self, random, trip: Trip::new(self.routing, start), time };
        let (mut reports, mut place) = (Vec::new(), driver.turn(start).map(|edge| (edge, 0.0)));
        while let Some((edge, covered)) =
            place.filter(|_| reports.len() < self.reports_each as usize)
        {
            let fraction =
                edge.fractions[0] + (edge.fractions[1] - edge.fractions[0]) * covered / edge.length;
            let fraction = (fraction * FRACTION_STEPS).round().abs() / FRACTION_STEPS;
            reports.push(RoadReport { object, time: driver.time, road: edge.road, fraction });
            place = driver.advance(edge, covered, speed);
        }
        reports
    }
}

struct Driver<'t> {
    traffic: &'t Traffic<'t>,
    random: &'t mut Random,
    trip: Trip,
    time: i64,
}

impl Driver<'_> {
    fn turn(&mut self, here: usize) -> Option<Edge> {
        let (Traffic { network, routing, closed_from, .. }, now) = (self.traffic, self.time);
        let is_open = |edge: &Edge| {
            closed_from
                .get(&edge.road)
                .is_none_or(|&from| now + (SECONDS_BETWEEN_REPORTS as i64) < from)
        };
        (0..TRIES).find_map(|_| {
            let edge = self.trip.next(network, here, &is_open);
            if edge.is_none() {
                self.trip =
                    Trip::new(*routing, self.random.below(network.places.len() as u64) as usize);
            }
            edge
        })
    }

    /// Drives until the next report. Returns its edge, and how much of that is covered.
    fn advance(&mut self, mut edge: Edge, mut covered: f64, speed: f64) -> Option<(Edge, f64)> {
        let (road, mut left) = (edge.road, speed * SECONDS_BETWEEN_REPORTS);
        while covered + left > edge.length {
            left -= edge.length - covered;
            if edge.road != road {
                self.time += (SECONDS_BETWEEN_REPORTS - left / speed).ceil().max(1.0) as i64;
                return Some((edge, edge.length));
            }
            (edge, covered) = (self.turn(edge.ends[1])?, 0.0);
        }
        self.time += SECONDS_BETWEEN_REPORTS as i64;
        Some((edge, covered + left))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn vehicles_go_from_road_to_neighbouring_road_and_keep_off_closed_ones() {
        let short_roads = Network::grid(6, false)
            .roads()
            .iter()
            .map(|road| road.iter().map(|point| point.map(|v| v / 9.0)).collect())
            .collect();
        for network in
            [Network::grid(6, false), Network::grid(6, true), Network::new(short_roads, false)]
        {
            for &routing in Routing::ALL {
                let traffic = Traffic::on(&network).objects(30).routing(routing);
                assert!(traffic.clone().reports().any(|report| report.road == 5));
                let reports: Vec<_> = traffic.close(5, 0).reports().collect();
                assert_eq!(reports.len(), 6000);
                assert!(
                    reports
                        .iter()
                        .all(|report| report.road != 5 && (0.0..=1.0).contains(&report.fraction))
                );
                for pair in reports.windows(2).filter(|pair| pair[0].object == pair[1].object) {
                    let [a, b] = [0, 1].map(|at| &network.roads()[pair[at].road as usize]);
                    assert!(pair[0].time < pair[1].time && a.iter().any(|point| b.contains(point)));
                }
            }
        }
    }
}
