//! The cost models against the pages that real files have and read. `--nocapture` lists each case.

mod trials;

use std::collections::BTreeMap;

use sest::estimate::{Question, Workload};
use sest::{
    Clock, Collection, Database, Durability, Method, Motion, Options, Pattern, Period, Rect,
    Region, Result, Rows, Settings, Shape, ShapeKind, Space, Step, Tuning,
};
use sest_workload::{Fleet, Query, Thesis};
use tempfile::TempDir;

const MOST_MEAN_ERROR: f64 = 0.15;

fn options(workload: &Workload) -> Options {
    Options::new().durability(Durability::Relaxed).page_size(workload.page_size)
}

fn thesis(workload: &Workload) -> Thesis {
    let thesis = Thesis::new().objects(workload.objects as u32).ticks(workload.instants as u32);
    let thesis = thesis.mobility(workload.mobility).step(workload.step).size(workload.size);
    thesis.window(workload.window).interval(workload.interval as u32)
}

fn store(
    options: Options,
    settings: Settings,
    reports: impl Iterator<Item = (u32, i64, Shape)>,
) -> (TempDir, Collection, u64) {
    let dir = tempfile::tempdir().unwrap();
    let path = dir.path().join("db");
    let db = options.create(&path).unwrap();
    let mut txn = db.begin_write().unwrap();
    let mut collection = txn.create_collection("main", settings).unwrap();
    for (object, time, shape) in reports {
        collection.insert(&object.to_string(), time, shape).unwrap();
    }
    collection.seal().unwrap();
    txn.commit().unwrap();
    db.close().unwrap();
    let collection = Database::open(&path).unwrap().begin_read().unwrap().collection("main");
    (dir, collection.unwrap(), path.metadata().unwrap().len())
}

fn build(workload: &Workload, method: Method, tuning: Tuning) -> (TempDir, Collection, u64) {
    let (thesis, points) = (thesis(workload), workload.size == 0.0);
    let kind = if points { ShapeKind::Point } else { ShapeKind::Rectangle };
    let settings = Settings::new(Space::Planar, Clock::Ticks).with_shape(kind);
    let settings = settings.with_motion(workload.motion).with_method(method).with_tuning(tuning);
    let reports = thesis.reports().map(|report| {
        let [xmin, ymin, xmax, ymax] = thesis.bounds(&report);
        let shape =
            if points { (xmin, ymin).into() } else { Rect::new(xmin, ymin, xmax, ymax).into() };
        (report.object, report.time, shape)
    });
    store(options(workload), settings, reports)
}

fn pages<T>(rows: Result<Rows<'_, T>>) -> f64 {
    let mut rows = rows.unwrap();
    rows.by_ref().for_each(|row| drop(row.unwrap()));
    rows.stats().pages_read() as f64
}

fn window(query: &Query) -> Region {
    let [west, south, east, north] = query.bbox;
    Region::bbox(west, south, east, north)
}

/// The mean reads of evenly placed questions.
fn measure(collection: &Collection, question: Question, workload: &Workload) -> f64 {
    let ticks = if question == Question::Interval { workload.interval as u32 } else { 1 };
    let queries = thesis(workload).interval(ticks).queries(100);
    let mean = |ask: &dyn Fn(&Query) -> f64| queries.iter().map(ask).sum::<f64>() / 100.0;
    match question {
        Question::Slice => mean(&|q| pages(collection.slice(&window(q), q.at))),
        Question::Interval => mean(&|q| pages(collection.interval(&window(q), q.at..=q.until))),
        // Everyone enters at the first tick.
        Question::Events => {
            mean(&|q| pages(collection.events(&window(q), Period::at(q.at.max(1)))))
        }
        Question::Trajectory => mean(&|q| pages(collection.trajectory(&q.object.to_string(), ..))),
        Question::Join => pages(collection.join(0.0, &Region::everywhere(), ..)),
        _ => {
            let routes = queries.chunks(workload.steps as usize).map(|route| {
                let steps = route.iter().map(window).map(Step::inside);
                pages(collection.pattern(&steps.fold(Pattern::new(), Pattern::then)))
            });
            routes.sum::<f64>() * f64::from(workload.steps) / 100.0
        }
    }
}

/// Workloads that differ in every figure, each with a `d`.
fn workloads() -> Vec<(Workload, Option<u32>)> {
    let cases = [
        (1000, 200, 0.10, 0.02, 0.06, 1024, None),
        (3000, 50, 0.05, 0.02, 0.10, 1024, Some(2)),
        (5000, 100, 0.01, 0.05, 0.30, 1024, Some(8)),
        (2000, 60, 0.25, 0.01, 0.02, 2048, Some(4)),
        (8000, 50, 0.07, 0.02, 0.15, 4096, None),
        (500, 60, 1.00, 0.005, 0.06, 4096, Some(1)),
        (2500, 80, 0.10, 0.02, 0.06, 1024, None),
        (2000, 100, 0.10, 0.02, 0.10, 2048, None),
    ];
    let mut workloads =
        Vec::from(cases.map(|(objects, instants, mobility, step, side, page, d)| {
            let mut workload = Workload::new(objects, instants);
            (workload.mobility, workload.step) = (mobility, step);
            (workload.window, workload.page_size) = (side, page);
            (workload, d)
        }));
    workloads[6].0.size = 0.01;
    workloads[7].0.motion = Motion::Linear;
    workloads
}

/// Holds the mean error of the size, and of each question, over the workloads.
fn holds(method: Method, tuning: Tuning) {
    holds_for(workloads(), method, tuning);
}

fn holds_for(workloads: Vec<(Workload, Option<u32>)>, method: Method, tuning: Tuning) {
    let mut errors = BTreeMap::<String, Vec<f64>>::new();
    for (workload, d) in workloads {
        let d = d.filter(|_| method != Method::I3Rtree);
        let tuning = d.map_or(tuning, |d| tuning.with_log_pages(d));
        if method == Method::SestKdb && workload.size > 0.0 {
            continue;
        }
        let estimate = workload.estimate(method, tuning).unwrap();
        let (_dir, collection, bytes) = build(&workload, method, tuning);
        let reads = Question::ALL.iter().map(|&question| {
            let measured = measure(&collection, question, &workload);
            (question.to_string(), estimate.reads(question), measured)
        });
        let size = ("kB".into(), estimate.file_bytes as f64 / 1e3, bytes as f64 / 1e3);
        let mut line = format!("{method} {tuning}, {} objects:", workload.objects);
        for (what, predicted, measured) in reads.chain([size]) {
            line += &format!(" {what} {predicted:.1}/{measured:.1}");
            errors.entry(what).or_default().push((predicted / measured - 1.0).abs());
        }
        println!("{line}");
    }
    let mean = |errors: Vec<f64>| errors.iter().sum::<f64>() / errors.len() as f64;
    let means: Vec<_> = errors.into_iter().map(|(what, errors)| (what, mean(errors))).collect();
    println!("{method} {tuning}: {means:.2?}");
    assert!(means.iter().all(|(_, mean)| *mean <= MOST_MEAN_ERROR), "{means:.2?}");
}

#[test]
fn the_default_method() {
    holds(Method::SestL, Tuning::new());
}

#[test]
fn sest_l_online() {
    holds(Method::SestLOnline, Tuning::new());
}

#[test]
fn sest_l_with_global_snapshots_and_adjusted_events() {
    holds(Method::SestLOnline, Tuning::new().with_adjusted(true).with_density_limits(1.01, 1.0));
}

#[test]
fn sest_index() {
    holds(Method::SestIndex, Tuning::new());
}

#[test]
fn logs_at_the_second_level() {
    // It takes this many objects for the level to have several nodes.
    let larger = |(mut workload, d): (Workload, _)| {
        (workload.objects, workload.page_size) = (10_000 + 2 * workload.objects, 1024);
        (workload.instants, workload.mobility) = (workload.instants / 2, workload.mobility / 4.0);
        (workload, d)
    };
    let workloads = workloads().into_iter().take(5).map(larger).collect();
    holds_for(workloads, Method::SestIndex, Tuning::new().with_level(2));
}

#[test]
fn sest_kdb() {
    holds(Method::SestKdb, Tuning::new());
}

#[test]
fn dstar_rtree() {
    holds(Method::DstarRtree, Tuning::new());
}

#[test]
fn i3_rtree() {
    holds(Method::I3Rtree, Tuning::new());
}

#[test]
fn a_collection_tells_its_workload() {
    for (workload, _) in workloads() {
        let found = Workload::of(&build(&workload, Method::SestL, Tuning::new()).1).unwrap();
        let exact = |w: &Workload| (w.objects, w.instants, w.motion, w.page_size);
        assert_eq!(exact(&found), exact(&workload));
        let figures = |w: &Workload| [w.mobility, w.step, w.size, w.digits];
        for (found, given) in figures(&found).into_iter().zip(figures(&workload)) {
            assert!((found - given).abs() <= 0.15 * given, "{found} for {given}");
        }
    }
}

#[test]
fn the_size_of_a_clustered_fleet_on_a_real_clock_is_foretold() {
    let fleet = Fleet::new().objects(1000).reports_each(100);
    for method in [Method::SestL, Method::SestLOnline, Method::I3Rtree] {
        let settings = Settings::new(Space::Geographic, Clock::Utc).with_method(method);
        let reports = fleet.reports().map(|r| (r.object, r.time, (r.x, r.y).into()));
        let (_dir, collection, bytes) = store(Options::new(), settings, reports);
        let estimate = Workload::of(&collection).unwrap().estimate(method, Tuning::new()).unwrap();
        let ratio = estimate.file_bytes as f64 / bytes as f64;
        assert!((ratio - 1.0).abs() <= MOST_MEAN_ERROR, "{method}: {ratio}");
    }
}

#[test]
fn any_figures_give_an_estimate_or_an_error() {
    let mut rng = fastrand::Rng::with_seed(7);
    for _ in 0..150 {
        let mut count = |most| rng.choice([1, 2, 300, 1 << 20, most]).unwrap();
        let mut workload = Workload::new(count(1 << 31), count(u64::MAX));
        workload.interval = count(u64::MAX);
        let mut share = || rng.choice([0.0, 1e-300, 1e-9, 0.03, 1.0]).unwrap();
        [workload.mobility, workload.step, workload.size, workload.window] =
            [(); 4].map(|()| share());
        (workload.digits, workload.page_size) = (16.0 * share(), 1024);
        workload.motion = *rng.choice(Motion::ALL).unwrap();
        for &method in
            Method::FREE.iter().filter(|&&m| m != Method::SestKdb || workload.size == 0.0)
        {
            let estimate = workload.estimate(method, Tuning::new()).unwrap();
            let sane = |&question: &Question| (0.0..1e40).contains(&estimate.reads(question));
            assert!(Question::ALL.iter().all(sane), "{estimate:?} for {workload:?}");
        }
    }
    let mut workload = Workload::new(10, 10);
    assert!(workload.estimate(Method::I3Rtree, Tuning::new().with_log_pages(2)).is_err());
    workload.mobility = f64::NAN;
    let error = workload.recommend(Question::Slice).unwrap_err();
    assert_eq!(error.to_string(), "the mobility must be 0 to 1, not NaN");
}
