//! A watcher's latency in another process, and a long feed under a retention.

use std::io::{BufRead, BufReader, Write};
use std::path::Path;
use std::process::{Child, Stdio};
use std::thread;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use sest::{Collection, Database, Region};

use super::Bench;
use sest_workload::Report as Fix;

use crate::dataset::{Dataset, Query};
use crate::engine::Engine;
use crate::engine::sest::COLLECTION;
use crate::measure::Distribution;
use crate::plan::{Section, Workload};
use crate::report::table::{NOTHING, Table, count, number};
use crate::report::{Measure, Report};
use crate::system;

const ZONES: usize = 1000;
const COMMITS: usize = 200;
const REPORTS_TO_A_COMMIT: usize = 100;
const SECOND: i64 = 1_000_000;
/// The feed is replayed so many times as fast as it happened.
const SPEED_UP: f64 = 100.0;
const RETAINED: &str = "5m";

/// A child that ends with the benchmark, also after an error.
struct Running(Child);

impl Drop for Running {
    fn drop(&mut self) {
        let _ = self.0.kill().and_then(|()| self.0.wait());
    }
}

pub fn run(bench: &Bench, report: &mut Report) -> Result<()> {
    let dataset = bench.generate(Workload::Fleet);
    let latency = latency(bench, &dataset)?;
    let mut table = Table::new(
        "From a commit to a watcher's line",
        ["Milliseconds", "Median", "99th percentile"],
    );
    table.row(["From the commit's start", &number(latency.median), &number(latency.p99)]);
    table.note(format!(
        "`sest watch` has {ZONES} zones and a cursor, over a tenth of the fleet's history. Each durable commit has \
         {REPORTS_TO_A_COMMIT} reports, and one more that enters or leaves a zone."
    ));
    report.findings.record(&dataset.title(), Measure::WatchLatency, Engine::Sest, latency.median);
    report.add(Section::Live, &table);
    report.add(Section::Live, &replay(bench, &dataset)?);
    Ok(())
}

/// The middles of the queries' windows, and a last one where no vehicle comes.
fn zones(dataset: &Dataset) -> String {
    let middle = |Query { bbox: [west, south, east, north], .. }: &Query| {
        ((west + east) / 2.0, (south + north) / 2.0)
    };
    let centres = dataset.queries.iter().map(middle).cycle().take(ZONES - 1).chain([(0.0, 0.0)]);
    let feature = |(at, (x, y)): (usize, (f64, f64))| {
        let ring = [(-1, 0), (0, -1), (1, 0), (0, 1), (-1, 0)]
            .map(|(dx, dy)| [x + f64::from(dx) * 0.005, y + f64::from(dy) * 0.005]);
        format!(
            r#"{{"type":"Feature","id":{at},"properties":null,"geometry":{{"type":"Polygon","coordinates":[{ring:?}]}}}}"#
        )
    };
    format!(
        r#"{{"type":"FeatureCollection","features":[{}]}}"#,
        Vec::from_iter(centres.enumerate().map(feature)).join(",")
    )
}

fn latency(bench: &Bench, dataset: &Dataset) -> Result<Distribution> {
    let [path, file, cursor] =
        ["live.sest", "zones.geojson", "cursor"].map(|name| bench.scratch.fresh(name));
    let (path, file) = (path?, file?);
    std::fs::write(&file, zones(dataset))?;
    let (database, (past, rest)) =
        (Database::create(&path)?, dataset.reports.split_at(dataset.reports.len() / 10));
    let commit = |fixes: &[Fix], probe: f64| -> Result<()> {
        let mut transaction = database.begin_write()?;
        let mut fleet = transaction.create_collection(COLLECTION, dataset.settings)?;
        fixes.iter().try_for_each(|it| {
            fleet.insert(&dataset.ids[it.object as usize], it.time, (it.x, it.y))
        })?;
        fleet.insert(
            "probe",
            fixes.last().context("no reports")?.time + probe as i64,
            (probe % 2.0, 0.0),
        )?;
        Ok(transaction.commit()?)
    };
    commit(past, 1.0)?;
    let mut watch = bench.sest("watch")?;
    watch.arg(&path).arg("--zones").arg(&file).arg("--cursor").arg(cursor?);
    let mut watcher = Running(watch.stdout(Stdio::piped()).spawn()?);
    let mut lines = BufReader::new(watcher.0.stdout.take().context("no output")?).lines();
    lines.next().context("the watcher has ended")??;
    let mut times = Vec::new();
    for (fixes, probe) in rest.chunks(REPORTS_TO_A_COMMIT).take(COMMITS).zip(2u32..) {
        thread::sleep(Duration::from_millis(if probe % 10 == 0 { 300 } else { 20 }));
        let start = Instant::now();
        commit(fixes, probe.into())?;
        lines
            .find(|line| line.as_ref().map_or(true, |it| it.starts_with("probe,")))
            .context("the watcher has ended")??;
        times.push(start.elapsed().as_secs_f64() * 1e3);
    }
    Ok(Distribution::of(times))
}

/// Feeds an hour to `sest import`, and asks a slice of its newest minute after each second of it.
fn replay(bench: &Bench, dataset: &Dataset) -> Result<Table> {
    let path = bench.scratch.fresh("replay.sest")?;
    let mut import = bench.sest("import")?;
    import.arg(&path).args([
        "-",
        "--commit-every",
        "10ms",
        "--retain",
        RETAINED,
        "--max-gap",
        "1m",
    ]);
    let mut feed = Running(import.stdin(Stdio::piped()).stderr(Stdio::null()).spawn()?);
    let mut input = feed.0.stdin.take().context("no input")?;
    writeln!(input, "id,time,lon,lat")?;
    let header = [
        "Minute",
        "Reports kept",
        "File, MB",
        "Importer, MiB",
        "Median slice, ms",
        "Slowest slice, ms",
    ];
    let mut table = Table::new("An hour's feed under a retention: fleet", header);
    let (first, start, mut reader, mut times) =
        (dataset.reports[0].time, Instant::now(), None, Vec::new());
    let seconds = dataset.reports.chunk_by(|a, b| a.time / SECOND == b.time / SECOND);
    for (fixes, query) in seconds.zip(dataset.queries.iter().cycle()) {
        let (now, line) =
            (fixes[0].time, |it: &Fix| format!("{},{},{},{}\n", it.object, it.time, it.x, it.y));
        let second = now / SECOND - first / SECOND;
        thread::sleep(
            Duration::from_secs_f64(second as f64 / SPEED_UP * bench.plan.scale)
                .saturating_sub(start.elapsed()),
        );
        input.write_all(String::from_iter(fixes.iter().map(line)).as_bytes())?;
        let asked = Instant::now();
        let Some(fleet) = open(&mut reader, &path)? else { continue };
        let [west, south, east, north] = query.bbox;
        fleet
            .slice(&Region::bbox(west, south, east, north), now - 30 * SECOND)?
            .try_for_each(|row| row.map(drop))?;
        times.push(asked.elapsed().as_secs_f64() * 1e3);
        if second > 0 && second % 600 == 0 {
            let (slices, bytes) = (
                Distribution::of(std::mem::take(&mut times)),
                reader.as_ref().map_or(Ok(0), Database::file_bytes)?,
            );
            let memory = system::resident_bytes(feed.0.id())
                .map_or(NOTHING.into(), |it| number(it as f64 / f64::from(1 << 20)));
            let [size, median, worst] =
                [bytes as f64 / 1e6, slices.median, slices.worst].map(number);
            table.row([
                &(second / 60).to_string(),
                &count(fleet.summary()?.reports),
                &size,
                &memory,
                &median,
                &worst,
            ]);
        }
        if second >= 3600 {
            break;
        }
    }
    drop(input);
    ensure!(feed.0.wait()?.success(), "sest import failed");
    table.note(format!(
        "It is replayed {SPEED_UP} times as fast into `sest import --commit-every 10ms --retain {RETAINED}`. The file's \
         size includes its log. A slice's time, in another process, includes catching up with the commits since the last."
    ));
    Ok(table)
}

/// None until the feed has made its collection.
fn open(reader: &mut Option<Database>, path: &Path) -> Result<Option<Collection>> {
    if reader.is_none() {
        *reader = Database::options().read_only(true).open(path).ok();
    }
    let Some(transaction) = reader.as_ref().map(Database::begin_read).transpose()? else {
        return Ok(None);
    };
    match transaction.collection(COLLECTION) {
        Err(sest::Error::NoCollection { .. }) => Ok(None),
        other => Ok(Some(other?)),
    }
}
