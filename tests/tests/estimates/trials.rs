//! Trials against whole files that are really laid out. `--nocapture` lists each case.

use sest::estimate::{Question, Trial, Workload};
use sest::{
    Cancel, Clock, Collection, Database, Error, Method, Motion, Options, Region, Settings, Space,
    Tuning, Value,
};
use sest_workload::{Fleet, Thesis};

use crate::{pages, store};

type Reports = Vec<(u32, i64, [f64; 2])>;

/// A recommendation may cost so many times the best choice.
const MOST_REGRET: f64 = 1.25;

fn planar() -> Settings {
    Settings::new(Space::Planar, Clock::Ticks)
}

fn stored(settings: Settings, reports: &Reports) -> (tempfile::TempDir, Collection, u64) {
    let shapes = reports.iter().map(|&(object, time, [x, y])| (object, time, (x, y).into()));
    store(Options::new(), settings, shapes)
}

fn trial(collection: &Collection) -> Trial {
    Trial::new(collection, &Workload::of(collection).unwrap()).unwrap()
}

fn clustered(objects: u32, each: u32) -> Reports {
    let fleet = Fleet::new().objects(objects).reports_each(each);
    fleet.reports().map(|report| (report.object, report.time, [report.x, report.y])).collect()
}

/// Each object crosses the square in its turn, and then stays parked where it stopped.
fn parked(objects: u32, each: i64) -> Reports {
    let (mut rng, mut reports) = (fastrand::Rng::with_seed(3), Vec::new());
    for object in 0..objects {
        let start = rng.i64(0..30 * each);
        let [from, to] = [(); 2].map(|()| [rng.f64(), rng.f64()]);
        for step in 0..each {
            let along =
                |axis: usize| from[axis] + (to[axis] - from[axis]) * step as f64 / each as f64;
            reports.push((object, start + step, [0, 1].map(|axis| (along(axis) * 1e6).round())));
        }
    }
    reports
}

/// The size of a real file, and its mean reads for slices of 6% of the extent around reports.
fn measured(settings: Settings, reports: &Reports) -> (f64, f64) {
    let (_dir, collection, bytes) = stored(settings, reports);
    let extent = collection.summary().unwrap().extent.unwrap();
    let [dx, dy] = [extent.xmax - extent.xmin, extent.ymax - extent.ymin].map(|side| 0.03 * side);
    // A handle reads each id once, whatever the method, so the estimates leave that out.
    pages(collection.interval(&Region::everywhere(), ..));
    let mut rng = fastrand::Rng::with_seed(11);
    let reads = (0..100).map(|_| {
        let (_, time, [x, y]) = *rng.choice(reports).unwrap();
        pages(collection.slice(&Region::bbox(x - dx, y - dy, x + dx, y + dy), time))
    });
    (bytes as f64, reads.sum::<f64>() / 100.0)
}

/// Holds the recommendation against every method at its default, and at each of `ds`. Returns the
/// regret of following the models instead.
fn recommendation_holds(settings: Settings, reports: &Reports, ds: &[u32]) -> f64 {
    let real = |method, tuning| measured(settings.with_method(method).with_tuning(tuning), reports);
    let cost = |(bytes, reads): (f64, f64)| bytes * reads;
    let mut least = f64::INFINITY;
    for &method in Method::FREE {
        let ds = ds.iter().filter(|_| method != Method::I3Rtree);
        for tuning in ds.map(|&d| Tuning::new().with_log_pages(d)).chain([Tuning::new()]) {
            least = least.min(cost(real(method, tuning)));
        }
    }
    let (_dir, collection, _) = stored(settings, reports);
    let best = trial(&collection).recommend(Question::Slice).unwrap()[0];
    let (bytes, reads) = real(best.method, best.tuning);
    println!("{best:?}: really {bytes} bytes and {reads} reads, against a cost of {least}");
    assert!(bytes * reads <= MOST_REGRET * least, "{best:?}");
    assert!((best.file_bytes as f64 / bytes - 1.0).abs() <= 0.1, "{best:?}: {bytes}");
    assert!((best.reads(Question::Slice) / reads - 1.0).abs() <= 0.25, "{best:?}: {reads}");
    let modelled = Workload::of(&collection).unwrap().recommend(Question::Slice).unwrap()[0];
    let regret = cost(real(modelled.method, modelled.tuning)) / least;
    println!("{modelled:?} by the models: {regret}");
    regret
}

#[test]
fn the_recommendation_for_a_clustered_fleet_is_near_the_best() {
    let settings = Settings::new(Space::Geographic, Clock::Utc);
    recommendation_holds(settings, &clustered(1000, 30), &[1, 2, 8]);
}

#[test]
fn the_recommendation_for_parked_objects_is_near_the_best_where_the_models_miss_it() {
    let regret = recommendation_holds(planar(), &parked(800, 50), &[1, 2, 8]);
    assert!(regret > MOST_REGRET, "{regret}");
}

#[test]
fn a_stretch_stands_for_a_large_clustered_fleet() {
    let settings = Settings::new(Space::Geographic, Clock::Utc);
    recommendation_holds(settings, &clustered(2000, 250), &[]);
}

#[test]
fn a_stretch_stands_for_many_parked_objects() {
    recommendation_holds(planar(), &parked(2500, 200), &[]);
}

#[test]
fn some_objects_stand_for_too_many() {
    let thesis = Thesis::new().objects(150_000).ticks(21);
    let reports: Reports = thesis.reports().map(|r| (r.object, r.time, [r.x, r.y])).collect();
    let trial = trial(&stored(planar(), &reports).1);
    assert!(trial.reports() < 100_000, "{}", trial.reports());
    let estimate = trial.estimate(Method::SestL, Tuning::new()).unwrap();
    let (bytes, reads) = measured(planar(), &reports);
    let ratios = [estimate.file_bytes as f64 / bytes, estimate.reads(Question::Slice) / reads];
    assert!(ratios.iter().all(|ratio| (ratio - 1.0).abs() <= 0.25), "{ratios:?}");
}

#[test]
fn a_long_history_is_sampled_without_reading_it_all() {
    let reports = clustered(4, 400_000);
    let shapes = reports.iter().map(|&(object, time, [x, y])| (object, time, (x, y).into()));
    let settings = Settings::new(Space::Geographic, Clock::Utc);
    let (dir, ..) = store(Options::new().segment_reports(100_000), settings, shapes);
    let db = Database::open(dir.path().join("db")).unwrap();
    let txn = db.begin_read().unwrap();
    let trial = trial(&txn.collection("main").unwrap());
    let read = db.stats().pages_read() * u64::from(db.page_size());
    let tracks = txn.usage().unwrap().into_iter().find(|(kind, _)| *kind == "track").unwrap().1;
    assert!(!trial.is_whole() && (100_000..=400_000).contains(&trial.reports()));
    assert!(2 * read < tracks, "{read} of {tracks}");
}

#[test]
fn a_whole_collection_gets_the_size_and_the_join_of_its_conversion() {
    let dir = tempfile::tempdir().unwrap();
    let db = Database::create(dir.path().join("db")).unwrap();
    let mut txn = db.begin_write().unwrap();
    let mut main = txn.create_collection("main", planar().with_motion(Motion::Linear)).unwrap();
    let load = main.column("load").unwrap();
    for (object, time, at) in parked(100, 80) {
        let attributes = [(load, Value::Float(at[0].sqrt()))];
        main.insert_with(&object.to_string(), time, (at[0], at[1]), &attributes).unwrap();
    }
    main.remove("7", 10_000).unwrap();
    // It is all still in the head log.
    txn.commit().unwrap();
    let collection = || db.begin_read().unwrap().collection("main").unwrap();
    let ranking = trial(&collection()).recommend(Question::Join).unwrap();
    assert_eq!(ranking.len(), Method::FREE.len());
    for estimate in ranking {
        db.convert("main", estimate.method, estimate.tuning).unwrap();
        assert_eq!(estimate.file_bytes, dir.path().join("db").metadata().unwrap().len());
        let join = pages(collection().join(0.0, &Region::everywhere(), ..));
        assert_eq!(estimate.reads(Question::Join), join, "{estimate:?}");
    }
}

#[test]
fn odd_collections_get_a_ranking() {
    let globe = Settings::new(Space::Geographic, Clock::Utc);
    let cases = [
        (planar(), vec![(0, 0, [0.0, 0.0])]),
        (planar(), vec![(0, i64::MIN + 1, [-1e308; 2]), (0, i64::MAX - 1, [1e308; 2])]),
        (globe.with_hold(0), vec![(0, 0, [180.0, 90.0]), (1, 5, [-180.0, -90.0])]),
    ];
    for (settings, reports) in cases {
        let (_dir, collection, _) = stored(settings, &reports);
        let mut questions = Workload::of(&collection).unwrap();
        (questions.window, questions.interval) = (1.0, u64::MAX);
        let trial = Trial::new(&collection, &questions).unwrap();
        let best = trial.recommend(Question::Interval).unwrap()[0];
        assert_eq!((best.method, best.reads(Question::Slice)), (Method::SestL, 1.0));
    }
}

#[test]
fn a_trial_refuses_what_is_out_of_range_and_can_be_cancelled() {
    let (_dir, mut collection, _) = stored(planar(), &parked(5, 5));
    let mut questions = Workload::new(1, 1);
    questions.steps = 0;
    assert!(matches!(Trial::new(&collection, &questions), Err(Error::Invalid(_))));
    let cancel = Cancel::new();
    collection.cancel_on(cancel.clone());
    let trial = trial(&collection);
    assert!(matches!(trial.estimate(Method::ImonTree, Tuning::new()), Err(Error::Invalid(_))));
    cancel.cancel();
    assert!(matches!(trial.recommend(Question::Slice), Err(Error::Cancelled)));
}
