//! Real threads and real processes on one real file.
//!
//! After commit n, page k holds n / k, so any snapshot can be checked by itself.

use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;
use std::time::Duration;

use fastrand::Rng;
use sest_pager::{Durability, Error, Options, PageId, Pager, ReadPages, Snapshot};

use crate::process::{self, Process};
use crate::support::*;

const CHILD: &str = "sharing::child";
const PAGES: u32 = 40;

fn patient() -> Options {
    small().lock_timeout(Duration::from_secs(60))
}

fn advance(pager: &Pager) -> u64 {
    let mut txn = pager.begin_write().unwrap();
    let number = txn.commit_number();
    for n in (1..=PAGES).filter(|&n| number == 1 || number.is_multiple_of(n.into())) {
        let id = if number == 1 { txn.allocate().unwrap() } else { PageId::new(n) };
        txn.write(id, DATA, &payload(number / u64::from(n), 1016)).unwrap();
    }
    txn.commit().unwrap();
    number
}

fn check(snapshot: &Snapshot) -> u64 {
    let number = snapshot.commit_number();
    for n in (1..=PAGES).filter(|_| number > 0) {
        let page = snapshot.read(PageId::new(n), DATA).unwrap();
        assert!(*page == payload(number / u64::from(n), 1016), "page {n} of commit {number}");
    }
    number
}

#[test]
#[ignore = "the other process of the tests in this file"]
fn child() {
    let Some((role, path)) = process::role() else { return };
    let durability = if role == "relaxed" { Durability::Relaxed } else { Durability::Full };
    let pager = patient().durability(durability).read_only(role == "pin").open(path).unwrap();
    let hold = |number: u64| {
        println!("at {number}");
        std::io::stdin().read_line(&mut String::new()).unwrap();
    };
    match role.as_str() {
        "pin" => pager.begin_read().map(|snapshot| hold(check(&snapshot))).unwrap(),
        "lock" => pager.begin_write().map(|txn| hold(txn.commit_number())).unwrap(),
        // Printing fails once the parent is gone, which ends this.
        _ => loop {
            println!("at {}", advance(&pager));
        },
    }
}

#[test]
fn a_writer_killed_at_random_moments_loses_no_commit() {
    let ((_dir, path), mut rng) = (temp_path(), Rng::with_seed(0));
    for round in 0..200 {
        let mut writer = Process::start(CHILD, ["full", "relaxed"][round % 2], &path);
        let first = writer.reports().next().unwrap();
        thread::sleep(Duration::from_micros(rng.u64(..4000)));
        writer.kill();
        let acknowledged = writer.reports().last().unwrap_or(first);
        let pager = small().read_only(rng.bool()).open(&path).unwrap();
        let found = check(&pager.begin_read().unwrap());
        assert!(found == acknowledged || found == acknowledged + 1, "{found} after {acknowledged}");
    }
}

#[test]
fn readers_see_whole_commits_while_other_processes_write() {
    let (_dir, path) = temp_path();
    let mut writers = ["relaxed", "relaxed"].map(|role| Process::start(CHILD, role, &path));
    let mut reports = writers.each_mut().map(|writer| writer.reports().next().unwrap());
    let open = |mapped| small().read_only(true).memory_map(mapped).open(&path).unwrap();
    let lasting = [open(false), open(true)];
    let mut earlier = lasting[0].begin_read().unwrap();
    for round in 0..1500 {
        // That both go on reporting shows that neither starves the other.
        reports[round % 2] = writers[round % 2].reports().next().unwrap();
        let snapshot = match round % 5 {
            0 => open(round % 2 == 0).begin_read(),
            _ => lasting[round % 2].begin_read(),
        };
        let snapshot = snapshot.unwrap();
        assert!(check(&snapshot) >= check(&earlier).max(reports[round % 2]));
        earlier = snapshot;
    }
}

#[test]
fn a_reader_in_another_process_pins_its_commit_until_it_dies() {
    let (_dir, path) = temp_path();
    let pager = small().durability(Durability::Relaxed).open(&path).unwrap();
    advance(&pager);
    let mut reader = Process::start(CHILD, "pin", &path);
    assert_eq!(reader.reports().next(), Some(1));
    while advance(&pager) < 100 {}
    assert!(pager.file_bytes().unwrap() > 300 * SLOT as u64);
    assert!(pager.checkpoint().unwrap_err().to_string().ends_with("a reader of an earlier commit"));
    drop(reader);
    advance(&pager);
    assert!(pager.file_bytes().unwrap() < 100 * SLOT as u64);
}

#[test]
fn a_writer_in_another_process_locks_out_writers_only() {
    let (_dir, path) = temp_path();
    let pager = small().open(&path).unwrap();
    advance(&pager);
    let mut writer = Process::start(CHILD, "lock", &path);
    assert_eq!(writer.reports().next(), Some(2));
    assert!(matches!(pager.begin_write(), Err(Error::Locked { .. })));
    assert_eq!(check(&pager.begin_read().unwrap()), 1);
    thread::scope(|scope| {
        let waiting = scope.spawn(|| advance(&patient().open(&path).unwrap()));
        drop(writer);
        assert_eq!(waiting.join().unwrap(), 2);
    });
}

#[test]
fn two_handles_of_one_process_exclude_each_other() {
    let (_dir, path) = temp_path();
    let [first, second] = [(); 2].map(|()| small().open(&path).unwrap());
    let _txn = first.begin_write().unwrap();
    // With POSIX locks, closing any descriptor of the file would release the first's.
    drop(small().open(&path).unwrap());
    assert!(matches!(second.begin_write(), Err(Error::Locked { .. })));
}

#[test]
fn threads_create_write_read_back_up_and_checkpoint_at_once() {
    let (dir, path) = temp_path();
    let open = || patient().durability(Durability::Relaxed).memory_map(true).open(&path).unwrap();
    let handles =
        thread::scope(|scope| [scope.spawn(open), scope.spawn(open)].map(|t| t.join().unwrap()));
    let done = AtomicBool::new(false);
    let until_done = |work: &mut dyn FnMut()| {
        while !done.load(Ordering::Relaxed) {
            work();
            thread::yield_now();
        }
    };
    let copy = dir.path().join("copy");
    thread::scope(|scope| {
        for pager in &handles {
            let mut last = 0;
            scope.spawn(move || {
                until_done(&mut || {
                    let now = check(&pager.begin_read().unwrap());
                    assert!(now >= std::mem::replace(&mut last, now));
                });
            });
        }
        scope.spawn(|| {
            until_done(&mut || {
                handles[0].backup(&copy).unwrap();
                check(&small().open(&copy).unwrap().begin_read().unwrap());
                std::fs::remove_file(&copy).unwrap();
                handles[1].checkpoint().unwrap();
            });
        });
        let writers = [0, 0, 1].map(|i| &handles[i]).map(|pager| {
            scope.spawn(move || (0..150).for_each(|_| assert!(advance(pager) <= 450)))
        });
        let outcomes = writers.map(|writer| writer.join());
        done.store(true, Ordering::Relaxed);
        assert!(outcomes.iter().all(Result::is_ok));
    });
    assert_eq!(check(&handles[0].begin_read().unwrap()), 450);
}

#[test]
fn a_handle_that_locks_the_whole_file_and_one_that_locks_bytes_exclude_each_other() {
    let (_dir, path) = temp_path();
    let pager = small().open(&path).unwrap();
    let whole = std::fs::File::options().read(true).write(true).open(&path).unwrap();
    assert!(whole.try_lock().is_err());
    drop(pager);
    whole.try_lock().unwrap();
    for read_only in [false, true] {
        assert!(matches!(small().read_only(read_only).open(&path), Err(Error::Locked { .. })));
    }
}
