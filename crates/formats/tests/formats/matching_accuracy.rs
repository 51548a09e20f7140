//! How much of generated traffic comes out on the right road. `--nocapture` shows the figures.

use std::collections::HashMap;
use std::fmt::Write;

use sest::{Clock, Direction, Region, Settings, Shape, Space};
use sest_formats::{ImportOptions, Matching};
use sest_workload::{Network, Traffic};

use crate::support::*;

const SECOND: i64 = 1_000_000;
/// Metres in a degree of latitude, and in one of longitude at the city's 60° north.
const DEGREE: [f64; 2] = [111_195.08 / 2.0, 111_195.08];
/// How long each vehicle drives.
const SECONDS: i64 = 1800;

#[derive(Debug, Clone, Copy)]
struct Plan {
    seed: u64,
    /// Junctions along a side of the city.
    size: u32,
    vehicles: u32,
    /// Seconds between reports.
    interval: usize,
    /// The standard deviation along each axis, in metres.
    noise: f64,
}

const SPARSE: Plan = Plan { seed: 1, size: 80, vehicles: 50, interval: 30, noise: 10.0 };
const DENSE: Plan = Plan { vehicles: 3, interval: 1, ..SPARSE };

/// For each vehicle and road, where the count of passes rises and falls in truth and in store.
type Changes = HashMap<(String, usize), Vec<(f64, usize, i32)>>;

struct Trial {
    network: Network,
    truth: Store,
    /// Noisy points as CSV, shuffled.
    points: String,
}

/// The length that is on the right road, as a share of what was driven and of what is stored.
#[derive(Debug)]
struct Shares {
    of_driven: f64,
    of_stored: f64,
}

fn with_roads(network: &Network) -> Store {
    let store = Store::new();
    let mut transaction = store.database.begin_write().unwrap();
    let settings = Settings::on_roads(Space::Geographic, Clock::Utc);
    let mut cars = transaction.create_collection(NAME, settings).unwrap();
    for (line, road) in network.roads().iter().zip(0..) {
        let points = line.iter().map(|[x, y]| (10.0 + x / DEGREE[0], 60.0 + y / DEGREE[1]));
        let direction = if network.is_one_way(road) { Direction::Forward } else { Direction::Both };
        cars.set_directed_road(&road.to_string(), None, points, direction).unwrap();
    }
    transaction.commit().unwrap();
    store
}

fn normal(random: &mut fastrand::Rng) -> f64 {
    (-2.0 * (1.0 - random.f64()).ln()).sqrt() * (std::f64::consts::TAU * random.f64()).cos()
}

impl Trial {
    fn new(Plan { seed, size, vehicles, interval, noise }: Plan) -> Self {
        let network = Network::city(size, seed);
        let (truth, mut random) = (with_roads(&network), fastrand::Rng::with_seed(seed));
        let mut transaction = truth.database.begin_write().unwrap();
        let mut cars = transaction.collection(NAME).unwrap();
        for it in Traffic::on(&network)
            .seed(seed)
            .objects(vehicles)
            .reports_each(SECONDS as u32 / 2)
            .reports()
        {
            let (id, road) = (it.object.to_string(), it.road.to_string());
            cars.insert_on_road(&id, (it.time - 10) * SECOND, &road, it.fraction, &[]).unwrap();
        }
        transaction.commit().unwrap();
        let (cars, mut rows) = (truth.collection(), Vec::new());
        for second in (0..=SECONDS).step_by(interval) {
            for row in
                cars.slice(&Region::everywhere(), second * SECOND).unwrap().map(Result::unwrap)
            {
                let Shape::Point(at) = row.shape else { panic!() };
                let [dx, dy] = DEGREE.map(|degree| noise * normal(&mut random) / degree);
                rows.push((row.id, second, at.x + dx, at.y + dy));
            }
        }
        random.shuffle(&mut rows);
        let mut points = "id,time,lon,lat\n".to_owned();
        rows.iter()
            .for_each(|(id, time, x, y)| writeln!(points, "{id},{time},{x:.6},{y:.6}").unwrap());
        Self { network, truth, points }
    }

    fn shares(&self, mut options: ImportOptions) -> Shares {
        let store = with_roads(&self.network);
        options.time_unit = Some("s".parse().unwrap());
        let summary = store.import(&self.points, options).unwrap();
        let mut changes = Changes::new();
        for (side, cars) in [&self.truth, &store].map(Store::collection).iter().enumerate() {
            for it in cars.movements(&Region::everywhere(), 0..=SECONDS * SECOND).unwrap() {
                let it = it.unwrap();
                let (a, b) = (it.first_fraction, it.last_fraction);
                let own = changes.entry((it.id.to_owned(), it.road.parse().unwrap())).or_default();
                own.extend([(a.min(b), side, 1), (a.max(b), side, -1)]);
            }
        }
        let [driven, stored, right] = self.lengths(changes);
        let shares = Shares { of_driven: right / driven, of_stored: right / stored };
        println!(
            "{} roads, {:.0} km: {shares:.3?}, {:?}",
            self.network.roads().len(),
            driven / 1e3,
            summary.matched
        );
        shares
    }

    /// What was driven, what is stored, and what is both. Each pass over a stretch counts.
    fn lengths(&self, changes: Changes) -> [f64; 3] {
        let mut sums = [0.0; 3];
        for ((_, road), mut own) in changes {
            let edges = self.network.roads()[road].windows(2);
            let length: f64 =
                edges.map(|it| (it[1][0] - it[0][0]).hypot(it[1][1] - it[0][1])).sum();
            own.sort_by(|a, b| a.0.total_cmp(&b.0));
            let (mut passes, mut last) = ([0, 0], 0.0);
            for (fraction, side, change) in own {
                for (sum, count) in
                    sums.iter_mut().zip([passes[0], passes[1], passes[0].min(passes[1])])
                {
                    *sum += f64::from(count) * (fraction - last) * length;
                }
                (passes[side], last) = (passes[side] + change, fraction);
            }
        }
        sums
    }
}

fn matching() -> ImportOptions {
    options(|it| it.matching = Matching::On)
}

fn snapping() -> ImportOptions {
    options(|it| it.snap = Some("50m".into()))
}

#[test]
fn with_a_report_every_30_seconds_95_percent_of_the_length_is_on_the_right_road() {
    let trial = Trial::new(SPARSE);
    let [matched, snapped] = [matching(), snapping()].map(|options| trial.shares(options));
    assert!(matched.of_driven >= 0.95 && matched.of_stored >= 0.95, "{matched:?}");
    assert!(snapped.of_driven < 0.5, "{snapped:?}");
}

/// The tracks are longer than the matcher's window.
#[test]
fn noise_adds_little_length_to_a_report_every_second() {
    let matched = Trial::new(DENSE).shares(matching());
    assert!(matched.of_driven >= 0.95 && matched.of_stored >= 0.95, "{matched:?}");
}

#[test]
#[ignore = "it only measures"]
fn other_seeds_intervals_and_cities() {
    let seeds = (1..=5).map(|seed| Plan { seed, ..SPARSE });
    let intervals = [10, 60].map(|interval| Plan { interval, ..SPARSE });
    let town = Plan { size: 20, ..SPARSE };
    let exact = [SPARSE, town].map(|plan| Plan { noise: 0.0, ..plan });
    for plan in seeds.chain(intervals).chain([DENSE, town]).chain(exact) {
        println!("{plan:?}, matched and snapped:");
        let trial = Trial::new(plan);
        for options in [matching(), snapping()] {
            trial.shares(options);
        }
    }
}
