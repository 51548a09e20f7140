//! What outlives its place: a column in another collection, a collection past the close of its
//! database or in a forked child, and a handle whose file was copied over.

use std::fs;
use std::path::Path;

use sest::{Database, Durability, Error, Options, Region, Value};
use sest_pager::sim::SimDisk;

use crate::support::planar;

fn report(db: &Database, id: &str) {
    let mut txn = db.begin_write().unwrap();
    txn.create_collection("main", planar()).unwrap().insert(id, 0, (1.0, 2.0)).unwrap();
    txn.commit().unwrap();
}

fn ids(db: &Database) -> sest::Result<Vec<String>> {
    let collection = db.begin_read()?.collection("main")?;
    collection.interval(&Region::everywhere(), ..)?.map(|id| id.map(str::to_owned)).collect()
}

#[test]
fn a_column_never_stores_a_value_under_another_name() {
    let dir = tempfile::tempdir().unwrap();
    let db = Database::create(dir.path().join("db")).unwrap();
    let mut txn = db.begin_write().unwrap();
    let rolled_back = txn.create_collection("buses", planar()).unwrap().column("age").unwrap();
    drop(txn);
    let mut txn = db.begin_write().unwrap();
    let of_ships = txn.create_collection("ships", planar()).unwrap().column("draught").unwrap();
    let line = txn.create_collection("buses", planar()).unwrap().column("line").unwrap();
    txn.commit().unwrap();
    db.compact().unwrap();

    let mut txn = db.begin_write().unwrap();
    let mut buses = txn.collection("buses").unwrap();
    for column in [of_ships, rolled_back] {
        let outcome = buses.insert_with("a", 0, (0.0, 0.0), &[(column, Value::Int(1))]);
        assert!(matches!(outcome, Err(Error::Invalid(_))));
    }
    buses.insert_with("b", 0, (0.0, 0.0), &[(line, Value::Int(14))]).unwrap();
    txn.commit().unwrap();
    let buses = db.begin_read().unwrap().collection("buses").unwrap();
    let reports: Vec<_> = buses.reports(&Region::everywhere(), ..).unwrap().flatten().collect();
    assert_eq!((reports.len(), reports[0].attributes.get("line")), (1, Value::Int(14)));
}

#[test]
fn closing_makes_relaxed_commits_durable_while_a_collection_lives() {
    for seed in 0..20 {
        let disk = SimDisk::new(seed);
        let options = Options::new().durability(Durability::Relaxed).vfs(disk.vfs());
        let db = options.create("db").unwrap();
        ["a", "b", "c"].into_iter().for_each(|id| report(&db, id));
        let _alive = db.begin_read().unwrap().collection("main").unwrap();
        db.close().unwrap();
        disk.reboot();
        assert_eq!(ids(&options.open("db").unwrap()).unwrap(), ["a", "b", "c"]);
    }
}

#[test]
fn a_handle_never_answers_from_memory_of_a_file_that_was_copied_over() {
    let add = |path: &Path, id: &str| report(&Database::create(path).unwrap(), id);
    for in_the_copy in [&["x"][..], &["x", "y"]] {
        let dir = tempfile::tempdir().unwrap();
        let [path, copy] = ["db", "copy"].map(|name| dir.path().join(name));
        add(&path, "a");
        fs::copy(&path, &copy).unwrap();
        add(&path, "b");
        in_the_copy.iter().for_each(|id| add(&copy, id));
        let db = Database::open(&path).unwrap();
        assert_eq!(ids(&db).unwrap(), ["a", "b"]);
        fs::copy(&copy, &path).unwrap();
        match ids(&db) {
            Ok(ids) => assert_eq!(ids, ["a", "x", "y"]),
            Err(error) => assert!(in_the_copy.len() == 1 && error.to_string().contains("replaced")),
        }
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_forked_child_gets_no_answer_from_an_inherited_collection() {
    let dir = tempfile::tempdir().unwrap();
    let db = Database::create(dir.path().join("db")).unwrap();
    report(&db, "a");
    let collection = db.begin_read().unwrap().collection("main").unwrap();
    let fork::Fork::Parent(child) = fork::fork().unwrap() else {
        let outcome = collection.slice(&Region::everywhere(), 0);
        let is_refused = matches!(outcome, Err(Error::Storage(sest::StorageError::Forked { .. })));
        std::process::exit(is_refused.into());
    };
    assert_eq!(fork::WEXITSTATUS(fork::waitpid(child).unwrap()), 1);
}

#[test]
fn every_handle_gives_the_same_extent_after_a_correction() {
    let disk = SimDisk::new(0);
    let options = Options::new().vfs(disk.vfs());
    let writer = options.create("db").unwrap();
    for place in [1000.0, 0.0] {
        let mut txn = writer.begin_write().unwrap();
        txn.create_collection("main", planar()).unwrap().insert("a", 1, (place, place)).unwrap();
        txn.commit().unwrap();
    }
    for db in [&writer, &options.open("db").unwrap()] {
        let summary = db.begin_read().unwrap().collection("main").unwrap().summary().unwrap();
        assert_eq!(summary.extent, Some(sest::Rect::new(0.0, 0.0, 0.0, 0.0)));
    }
}

#[test]
fn a_cancellation_ends_the_wait_for_another_writer() {
    let dir = tempfile::tempdir().unwrap();
    let (holder, cancel) = (Database::create(dir.path().join("db")).unwrap(), sest::Cancel::new());
    let patient = Options::new().lock_timeout(std::time::Duration::from_secs(3600));
    let waiter = patient.cancel_on(cancel.clone()).open(dir.path().join("db")).unwrap();
    let _writing = holder.begin_write().unwrap();
    std::thread::scope(|threads| {
        let waiting = threads.spawn(|| waiter.begin_write().map(drop));
        cancel.cancel();
        let outcome = waiting.join().unwrap();
        assert!(
            matches!(outcome, Err(Error::Storage(sest::StorageError::Locked { .. }))),
            "{outcome:?}"
        );
    });
}

#[test]
fn metadata_follows_its_transaction_and_outlives_compaction() {
    let dir = tempfile::tempdir().unwrap();
    let db = Database::create(dir.path().join("db")).unwrap();
    report(&db, "a");
    let set = |value: &str, is_kept: bool| {
        let mut txn = db.begin_write()?;
        txn.collection("main")?.set_metadata("source", value)?;
        if is_kept { txn.commit() } else { Ok(()) }
    };
    let source = || {
        db.begin_read().unwrap().collection("main").unwrap().metadata("source").map(String::from)
    };
    set("radar", true).unwrap();
    set("rolled back", false).unwrap();
    assert!(matches!(set(&"x".repeat(sest::limits::METADATA_BYTES), true), Err(Error::Invalid(_))));
    db.compact().unwrap();
    assert_eq!(source().as_deref(), Some("radar"));
    set("", true).unwrap();
    assert_eq!(source(), None);
}
