//! Traffic stored on its roads, beside the same traffic as free points with linear motion.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use clap::Args;
use geojson::{FeatureCollection, GeometryValue};
use sest::{Clock, Collection, Database, Motion, Point, Region, Rows, Settings, Space, Tick};
use sest_workload::{Network, Traffic};

use crate::measure::Distribution;
use crate::report::table::{Table, count, number};
use crate::stopwatch::timed;

const COLLECTION: &str = "main";
const QUERIES: usize = 1000;
/// The side of a window in degrees, and how many of the queries it is asked with.
const WINDOWS: [(f64, usize); 3] = [(0.02, QUERIES), (1.0, QUERIES), (360.0, QUERIES / 20)];
const INTERVAL: Tick = 600;

#[derive(Args)]
pub struct Roads {
    /// A GeoJSON FeatureCollection of LineStrings, in degrees
    network: PathBuf,
    /// Vehicles, each of which reports 200 times
    #[arg(long, default_value_t = 5000, value_parser = clap::value_parser!(u32).range(1..))]
    objects: u32,
}

/// A report in coordinates, as a receiver would give them.
struct Fix {
    id: String,
    time: Tick,
    at: Point,
}

impl Fix {
    fn window(&self, side: f64) -> Region {
        let (Point { x, y }, reach) = (self.at, side / 2.0);
        if side >= 360.0 {
            return Region::everywhere();
        }
        Region::bbox(x - reach, (y - reach).max(-90.0), x + reach, (y + reach).min(90.0))
    }
}

/// Asks about the surroundings of a report, and returns the rows and the page reads.
type Question = fn(&Collection, &Fix, &Region) -> sest::Result<(usize, u64)>;

const QUESTIONS: [(&str, Question); 4] = [
    ("Slice", |cars, fix, window| drain(cars.slice(window, fix.time)?)),
    ("Interval", |cars, fix, window| drain(cars.interval(window, fix.time..=fix.time + INTERVAL)?)),
    ("Trajectory", |cars, fix, _| drain(cars.trajectory(&fix.id, ..)?)),
    ("Movements", |cars, fix, window| {
        drain(cars.movements(window, fix.time..=fix.time + INTERVAL)?)
    }),
];

fn drain<T>(mut rows: Rows<'_, T>) -> sest::Result<(usize, u64)> {
    let count = rows.by_ref().try_fold(0, |count, row| row.map(|_| count + 1))?;
    Ok((count, rows.stats().pages_read()))
}

impl Roads {
    pub fn run(self) -> Result<()> {
        let network = read_network(&self.network)
            .with_context(|| format!("cannot read {}", self.network.display()))?;
        let folder = tempfile::tempdir()?;
        let on_roads = store_on_roads(&folder.path().join("roads"), &network, self.objects)?;
        let fixes = fixes(&on_roads)?;
        ensure!(!fixes.is_empty(), "no vehicle finds a way on this network");
        let free = store_freely(&folder.path().join("free"), &fixes)?;

        let mut random = fastrand::Rng::with_seed(1);
        let asked: Vec<_> = (0..QUERIES).map(|_| &fixes[random.usize(..fixes.len())]).collect();
        let header = ["Window", "Stored as", "Bytes", "Pages"]
            .into_iter()
            .chain(QUESTIONS.map(|(name, _)| name));
        let mut table = Table::new("Traffic", header);
        for (side, count) in WINDOWS {
            let asked = (&asked[..count], side);
            table.row(measure("On roads", &on_roads, &QUESTIONS, asked)?);
            table.row(measure("Free points", &free, &QUESTIONS[..3], asked)?);
        }
        let [reports, roads] = [fixes.len(), network.roads().len()].map(|n| count(n as u64));
        table.note(format!("{reports} reports on {roads} roads."));
        table.note("A query's cell is its median µs, and (mean page reads, mean rows).");
        println!("{table}");
        Ok(())
    }
}

fn read_network(path: &Path) -> Result<Network> {
    let features: FeatureCollection = fs::read_to_string(path)?.parse()?;
    let lines = features.into_iter().map(|feature| match feature.geometry.map(|it| it.value) {
        Some(GeometryValue::LineString { coordinates }) => coordinates
            .iter()
            .map(|position| position.as_slice().first_chunk().copied())
            .collect::<Option<_>>()
            .context("a position lacks a coordinate"),
        _ => bail!("a feature is not a LineString"),
    });
    Ok(Network::new(lines.collect::<Result<_>>()?, true))
}

fn store_on_roads(path: &Path, network: &Network, objects: u32) -> Result<Database> {
    store(path, Settings::on_roads(Space::Geographic, Clock::Ticks), |cars| {
        for (road, points) in network.roads().iter().enumerate() {
            cars.set_road(&road.to_string(), None, points.iter().copied())?;
        }
        Traffic::on(network).objects(objects).reports().try_for_each(|report| {
            let (id, road) = (report.object.to_string(), report.road.to_string());
            cars.insert_on_road(&id, report.time, &road, report.fraction, &[])
        })
    })
}

fn store_freely(path: &Path, fixes: &[Fix]) -> Result<Database> {
    let settings = Settings::new(Space::Geographic, Clock::Ticks).with_motion(Motion::Linear);
    store(path, settings, |cars| {
        fixes.iter().try_for_each(|fix| cars.insert(&fix.id, fix.time, fix.at))
    })
}

/// A sealed file, opened anew so that its log is checkpointed.
fn store(
    path: &Path,
    settings: Settings,
    fill: impl FnOnce(&mut sest::CollectionMut<'_>) -> sest::Result<()>,
) -> Result<Database> {
    let database = Database::create(path)?;
    let mut transaction = database.begin_write()?;
    let mut cars = transaction.create_collection(COLLECTION, settings)?;
    fill(&mut cars)?;
    cars.seal()?;
    transaction.commit()?;
    database.close()?;
    Ok(Database::open(path)?)
}

/// With six decimals, since free points with all their digits would be needlessly large.
fn fixes(database: &Database) -> Result<Vec<Fix>> {
    let (cars, mut fixes) = (database.begin_read()?.collection(COLLECTION)?, Vec::new());
    for report in cars.reports(&Region::everywhere(), ..)? {
        let report = report?;
        let place = report.shape.context("a removal among the traffic")?.bounds();
        let [x, y] = [place.xmin, place.ymin].map(|degrees| (degrees * 1e6).round() / 1e6);
        fixes.push(Fix { id: report.id.into(), time: report.time, at: (x, y).into() });
    }
    Ok(fixes)
}

/// A row of the table. Each question is asked twice, and timed when the pool is warm.
fn measure(
    name: &str,
    database: &Database,
    questions: &[(&str, Question)],
    (asked, side): (&[&Fix], f64),
) -> Result<Vec<String>> {
    let (cars, bytes) = (database.begin_read()?.collection(COLLECTION)?, database.file_bytes()?);
    let mut row = vec![
        format!("{side}°"),
        name.into(),
        count(bytes),
        count(bytes / u64::from(database.page_size())),
    ];
    for (_, question) in questions {
        let pass = || -> Result<Vec<_>> {
            asked.iter().map(|fix| timed(|| Ok(question(&cars, fix, &fix.window(side))?))).collect()
        };
        let runs = pass().and_then(|_| pass())?;
        let time = Distribution::of(runs.iter().map(|(_, seconds)| seconds * 1e6)).median;
        let pages = Distribution::of(runs.iter().map(|((_, pages), _)| *pages as f64)).mean;
        let rows = Distribution::of(runs.iter().map(|((rows, _), _)| *rows as f64)).mean;
        row.push(format!("{} ({}, {})", number(time), number(pages), number(rows)));
    }
    Ok(row)
}
