//! Children that inherit an open database. Each test forks in a process of its own, where no other
//! test has files open.

use std::io::{self, Read};
use std::os::fd::AsFd;
use std::process::exit;

use fastrand::Rng;
use fork::Fork;
use rustix::process::{Pid, WaitOptions, waitpid};
use sest_pager::{Error, PageId, ReadPages};

use crate::process::{self, Process};
use crate::support::*;

/// Does `work` in a forked child, which is given `inherited`, and returns that when it is done.
fn in_a_child<T>(inherited: T, work: impl FnOnce(T)) -> T {
    const DONE: i32 = 42;
    let Fork::Parent(child) = fork::fork().unwrap() else {
        work(inherited);
        exit(DONE);
    };
    let (_, status) = waitpid(Pid::from_raw(child), WaitOptions::empty()).unwrap().unwrap();
    assert_eq!(status.exit_status(), Some(DONE));
    inherited
}

/// Forks a child that does nothing until the test ends.
fn leave_an_idle_child() {
    if let Fork::Child = fork::fork().unwrap() {
        exit(io::stdin().read_to_end(&mut Vec::new()).map_or(1, |_| 0));
    }
}

#[test]
#[ignore = "the other process of the tests in this file"]
fn parent() {
    let Some((role, path)) = process::role() else { return };
    let (pager, mut model) = (small().open(&path).unwrap(), Model::default());
    model.commit(&pager, 30, 1).unwrap();
    match role.as_str() {
        "refuses" => {
            let held = (pager.begin_read().unwrap(), pager.begin_write().unwrap(), pager);
            in_a_child(held, |(snapshot, txn, pager)| {
                let read = snapshot.read_any(PageId::new(1)).map(drop);
                let (begun, written) =
                    (pager.begin_read().map(drop), pager.begin_write().map(drop));
                for outcome in [read, begun, written, txn.commit(), pager.sync(), pager.close()] {
                    assert!(matches!(outcome, Err(Error::Forked { .. })), "{outcome:?}");
                }
                model.verify_at(&path);
            });
        }
        "drops" => {
            let (snapshot, then) = (pager.begin_read().unwrap(), model.clone());
            let mut txn = pager.begin_write().unwrap();
            model.change(&mut txn, &mut Rng::with_seed(0), 60).unwrap();
            let (snapshot, txn, _pager) = in_a_child((snapshot, txn, pager), drop);
            let other = small().open(&path).unwrap();
            assert!(matches!(other.begin_write(), Err(Error::Locked { .. })));
            txn.commit().unwrap();
            (2..9).for_each(|stamp| model.commit(&other, 30, stamp).unwrap());
            then.verify(&snapshot);
            model.verify_at(&path);
        }
        "is killed" => {
            leave_an_idle_child();
            let mut txn = pager.begin_write().unwrap();
            model.change(&mut txn, &mut Rng::with_seed(0), 60).unwrap();
            std::mem::forget((txn, pager));
        }
        "closes" => {
            let txn = pager.begin_write().unwrap();
            let reader = small().read_only(true).open(&path).unwrap();
            leave_an_idle_child();
            drop((txn, reader, pager));
        }
        _ => {
            // As in a daemon, descriptor 0 is free for the next file.
            drop(pager);
            let input = io::stdin().as_fd().try_clone_to_owned().unwrap();
            nix::unistd::close(0).unwrap();
            let pager = small().open(&path).unwrap();
            let mut txn = pager.begin_write().unwrap();
            model.clone().change(&mut txn, &mut Rng::with_seed(0), 60).unwrap();
            assert!(!std::path::Path::new("/proc/self/fd/0").exists());
            nix::unistd::dup2_stdin(input).unwrap();
        }
    }
    println!("at 1");
    io::stdin().read_line(&mut String::new()).unwrap();
}

fn plays(role: &str, path: &std::path::Path) -> Process {
    let mut parent = Process::start("forks::parent", role, path);
    assert_eq!(parent.reports().next(), Some(1));
    parent
}

#[test]
fn an_inherited_handle_refuses_all_work_and_a_new_one_does_it() {
    let (_dir, path) = temp_path();
    plays("refuses", &path);
}

#[test]
fn dropping_what_was_inherited_releases_no_lock_and_rolls_nothing_back() {
    plays("drops", &temp_path().1);
}

#[test]
fn an_idle_child_does_not_keep_a_killed_parents_writer_lock() {
    let (_dir, path) = temp_path();
    let mut parent = plays("is killed", &path);
    parent.kill();
    let pager = small().open(&path).unwrap();
    pager.begin_write().unwrap().commit().unwrap();
    assert_eq!(pager.begin_read().unwrap().commit_number(), 2);
}

#[test]
fn an_idle_child_keeps_no_lock_of_what_its_parent_has_closed() {
    let (_dir, path) = temp_path();
    let _parent = plays("closes", &path);
    small().open(&path).unwrap().begin_write().unwrap().commit().unwrap();
    std::fs::File::open(&path).unwrap().try_lock().unwrap();
}

#[test]
fn no_file_takes_the_place_of_a_closed_standard_stream() {
    plays("has no input", &temp_path().1);
}
