//! The engines against brute force, on data that the workloads lack: the whole globe, ties, few
//! objects, and more times than 32 bits tell apart.

use anyhow::Result;
use clap::ValueEnum;
use sest::{Clock, Motion, Settings, Space};
use sest_workload::Report;

use crate::dataset::{Dataset, Query};
use crate::engine::{Answer, Cache, Engine, Feed, Kind, Reader, sqlite};
use crate::geometry::NEIGHBOURS;
use crate::measure::{Contender, agree};
use crate::scratch::Scratch;

fn scattered(seed: u64, settings: Settings, longest_gap: i64) -> Dataset {
    let mut random = fastrand::Rng::with_seed(seed);
    // Linear motion must keep clear of the antimeridian.
    let width = if settings.motion == Motion::Linear { 89 } else { 179 };
    let spots: Vec<_> = (0..40)
        .map(|_| {
            [width, 89].map(|limit| f64::from(random.i32(-limit..=limit)) + random.f64() / 2.0)
        })
        .collect();
    let objects = random.u32(3..60);
    let mut reports = Vec::new();
    for object in 0..objects {
        let mut time = -longest_gap;
        for _ in 0..8 {
            time += random.i64(1..=longest_gap);
            let [x, y] = *random.choice(&spots).unwrap();
            reports.push(Report { object, time, x, y });
        }
    }
    reports.sort_by_key(|report| report.time);
    let ids = (0..objects).map(|object| object.to_string()).collect();
    let mut dataset = Dataset { name: "test".into(), settings, ids, reports, queries: Vec::new() };
    dataset.queries = dataset.queries_around_reports(30);
    dataset
}

struct BruteForce<'a>(&'a Dataset);

impl BruteForce<'_> {
    fn track(&self, object: usize) -> impl Iterator<Item = &Report> {
        self.0.reports.iter().filter(move |report| report.object as usize == object)
    }

    fn position(&self, object: usize, tick: i64) -> Option<[f64; 2]> {
        let from = self.track(object).filter(|report| report.time <= tick).last()?;
        let to = self.track(object).find(|report| report.time > tick && self.0.is_linear());
        Some(to.map_or([from.x, from.y], |to| {
            let (done, whole) = ((tick - from.time) as f64, (to.time - from.time) as f64);
            [(from.x, to.x), (from.y, to.y)].map(|(a, b)| a + (b - a) * done / whole)
        }))
    }

    fn distance(&self, [ax, ay]: [f64; 2], [bx, by]: [f64; 2]) -> f64 {
        if !self.0.is_geographic() {
            return (ax - bx).hypot(ay - by);
        }
        let [ax, ay, bx, by] = [ax, ay, bx, by].map(f64::to_radians);
        let [north, east] = [by - ay, bx - ax].map(|angle| (angle / 2.0).sin().powi(2));
        2.0 * 6_371_008.8 * (north + ay.cos() * by.cos() * east).sqrt().asin()
    }

    /// Under step motion only reports change anything.
    fn ticks(&self, object: usize, first: i64, last: i64) -> Vec<i64> {
        if self.0.is_linear() {
            return (first..=last).collect();
        }
        let changes = self.track(object).map(|report| report.time);
        changes.filter(|time| (first..=last).contains(time)).chain([first]).collect()
    }
}

impl Reader for BruteForce<'_> {
    fn ask(&mut self, kind: Kind, query: &Query, answer: &mut Answer) -> Result<()> {
        let (ids, [xmin, ymin, xmax, ymax]) = (&self.0.ids, query.bbox);
        match kind {
            Kind::Slice | Kind::Interval => {
                let last = if kind == Kind::Slice { query.at } else { query.until };
                for (object, id) in ids.iter().enumerate() {
                    let ticks = self.ticks(object, query.at, last).into_iter();
                    let mut places = ticks.filter_map(|tick| self.position(object, tick));
                    if places.any(|[x, y]| xmin <= x && x <= xmax && ymin <= y && y <= ymax) {
                        answer.id(id);
                    }
                }
            }
            Kind::Trajectory => {
                self.track(query.object as usize).for_each(|at| answer.report(at.time, at.x, at.y));
            }
            Kind::Nearest => {
                let distance =
                    |object| Some(self.distance(query.point, self.position(object, query.at)?));
                let mut all: Vec<_> =
                    (0..ids.len()).filter_map(|at| Some((&ids[at], distance(at)?))).collect();
                all.sort_by(|a, b| a.1.total_cmp(&b.1));
                all.iter()
                    .take(NEIGHBOURS)
                    .for_each(|(id, distance)| answer.neighbour(id, *distance));
            }
        }
        Ok(())
    }

    fn pages(&mut self, _: Kind, _: &Query) -> Result<Option<u64>> {
        Ok(None)
    }
}

fn brute_force(dataset: &Dataset) -> Contender<'_> {
    Contender {
        engine: Engine::Sest,
        name: "brute force".into(),
        reader: Box::new(BruteForce(dataset)),
    }
}

#[test]
fn every_engine_answers_as_brute_force_does() {
    let folder = tempfile::tempdir().unwrap();
    let scratch = Scratch::new(folder.path(), false).unwrap();
    let cases = [(Motion::Step, 5), (Motion::Step, 1 << 30), (Motion::Linear, 50)];
    for (seed, (motion, longest_gap)) in (0..30).zip(cases.into_iter().cycle()) {
        let space = if seed % 2 == 0 { Space::Planar } else { Space::Geographic };
        let settings = Settings::new(space, Clock::Ticks).with_motion(motion);
        let dataset = scattered(seed, settings, longest_gap);
        let load = |engine: Engine| (engine, engine.load(&dataset, &scratch).unwrap().0);
        let mut stores = Vec::from(Engine::INDEXED.map(load));
        let path = scratch.fresh("fed.sqlite").unwrap();
        let mut fed = Box::new(sqlite::Writer::create(&dataset, path).unwrap());
        dataset.reports.chunks(100).for_each(|reports| fed.commit(reports).unwrap());
        stores.push((Engine::Sqlite, fed.finish().unwrap().unwrap()));

        let mut contenders = vec![brute_force(&dataset)];
        for (engine, store) in &stores {
            contenders.push(Contender::new(*engine, store.reader(Cache::Ample).unwrap()));
        }
        for &kind in Kind::value_variants() {
            let rows = agree(&mut contenders, kind, &dataset.queries);
            assert!(rows.unwrap_or_else(|error| panic!("seed {seed}: {error}")) >= 30);
        }
    }
}

#[test]
fn a_wrong_answer_fails_the_run() {
    let settings = Settings::new(Space::Planar, Clock::Ticks);
    let (right, mut wrong) = (scattered(1, settings, 5), scattered(1, settings, 5));
    let query = right.queries[0];
    wrong.reports.iter_mut().filter(|at| at.object == query.object).for_each(|at| at.x += 1000.0);
    for &kind in Kind::value_variants() {
        let error = agree(&mut [brute_force(&right), brute_force(&wrong)], kind, &right.queries);
        assert!(
            error.unwrap_err().to_string().starts_with(&format!("the {kind} answers disagree"))
        );
    }
}
