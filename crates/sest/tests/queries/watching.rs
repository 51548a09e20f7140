use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use sest::{
    Cancel, Collection, Database, Error, Pattern, Progress, Region, Result, Rows, Space, Step,
};

use crate::support::*;

const OBJECTS: i32 = 200;

/// Objects that walk in a row, a unit apart.
fn parade() -> Stored {
    let report = |id: i32, time: i32| (id.to_string(), time.into(), (id.into(), f64::from(time)));
    let reports = (0..OBJECTS).flat_map(|id| (0..5).map(move |time| report(id, time)));
    store(on_ticks(Space::Planar), reports)
}

fn count<T>(rows: Result<Rows<'_, T>>) -> Result<usize> {
    rows?.try_fold(0, |count, row| row.map(|_| count + 1))
}

fn field() -> Region {
    Region::bbox(0.0, 0.0, 50.0, 50.0)
}

const QUERIES: [fn(&Collection) -> Result<usize>; 11] = [
    |it| count(it.slice(&field(), 2)),
    |it| count(it.interval(&field(), ..)),
    |it| count(it.visits(&field(), ..)),
    |it| count(it.events(&field(), ..)),
    |it| count(it.reports(&Region::everywhere(), ..)),
    |it| count(it.nearest((0.0, 0.0), 3, ..)),
    |it| count(it.nearest_to("7", 3, ..)),
    |it| count(it.pairs(3, ..)),
    |it| count(it.join(1.0, &field(), ..)),
    |it| count(it.pattern(&Pattern::new().then(Step::enter(field())))),
    |it| count(it.pattern(&Pattern::new().near((0.0, 0.0), ..).best(3))),
];

#[test]
fn a_cancel_stops_the_queries_of_its_handle_alone() {
    let (parade, cancel) = (parade(), Cancel::new());
    let mut watched = parade.collection.clone();
    watched.cancel_on(cancel.clone());
    let counts = QUERIES.map(|query| query(&watched).unwrap());
    cancel.cancel();
    for (number, query) in QUERIES.iter().enumerate() {
        assert!(matches!(query(&watched), Err(Error::Cancelled)), "query {number}");
        assert_eq!(query(&parade.collection).unwrap(), counts[number]);
    }
}

#[test]
fn a_join_can_be_cancelled_between_its_rows() {
    let (mut parade, cancel) = (parade(), Cancel::new());
    parade.collection.cancel_on(cancel.clone());
    let mut rows = parade.collection.join(1e3, &Region::everywhere(), ..).unwrap();
    rows.next().unwrap().unwrap();
    cancel.cancel();
    assert!(matches!(rows.find(Result::is_err), Some(Err(Error::Cancelled))));
    assert!(rows.next().is_none());
}

#[test]
fn progress_grows_and_ends_at_one() {
    let mut parade = parade();
    for (number, query) in QUERIES.iter().enumerate() {
        let progress = Progress::new();
        parade.collection.report_to(progress.clone());
        query(&parade.collection).unwrap();
        assert_eq!(progress.fraction(), 1.0, "query {number}");
    }
    let progress = Progress::new();
    parade.collection.report_to(progress.clone());
    let rows = parade.collection.reports(&Region::everywhere(), ..).unwrap();
    let seen: Vec<_> = rows.map(|_| progress.fraction()).collect();
    assert!(seen.is_sorted() && 0.0 < seen[0] && seen[0] < 0.5, "{seen:?}");
}

#[test]
fn a_database_s_own_switch_stops_all_long_work_while_its_test_holds() {
    let (parade, stop) = (parade(), Arc::new(AtomicBool::new(true)));
    let [path, copy] = ["db.sest", "copy.sest"].map(|name| parade.folder.path().join(name));
    drop(parade.collection);
    let seen = stop.clone();
    let cancel = Cancel::when(move || seen.load(Ordering::Relaxed));
    let database = Database::options().cancel_on(cancel).open(path).unwrap();
    let work: [&dyn Fn() -> Result<()>; 5] = [
        &|| database.compact(),
        &|| database.check().map(drop),
        &|| database.backup(&copy),
        &|| database.begin_write()?.commit(),
        &|| QUERIES[0](&database.begin_read()?.collection("main")?).map(drop),
    ];
    for (number, work) in work.iter().enumerate() {
        assert!(matches!(work(), Err(Error::Cancelled)), "work {number}");
    }
    assert!(!copy.exists());
    stop.store(false, Ordering::Relaxed);
    work.iter().for_each(|work| work().unwrap());
}
