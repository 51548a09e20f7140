//! That the real calls are made: each test has the kernel fail one, and expects to hear of it.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;
use std::thread;

use nix::libc::{EIO, ENOTSUP, SYS_fdatasync, SYS_fsync};
use seccompiler::{
    BpfProgram, SeccompAction, SeccompCmpArgLen, SeccompCmpOp, SeccompCondition, SeccompFilter,
    SeccompRule,
};
use sest_pager::{Durability, Pager, Result, wal_path};

use crate::support::*;

/// Does `work` on a thread in which `call` fails with `errno`: on this open file, or on any.
pub fn failing<T: Send>(
    (call, file): (i64, Option<&Path>),
    errno: i32,
    work: impl FnOnce() -> T + Send,
) -> T {
    let on = |descriptor| {
        let first = SeccompCondition::new(0, SeccompCmpArgLen::Dword, SeccompCmpOp::Eq, descriptor);
        SeccompRule::new(vec![first.unwrap()]).unwrap()
    };
    let rules = BTreeMap::from([(call, file.into_iter().flat_map(descriptors).map(on).collect())]);
    let (fail, machine) = (SeccompAction::Errno(errno as u32), std::env::consts::ARCH);
    let filter = SeccompFilter::new(rules, SeccompAction::Allow, fail, machine.try_into().unwrap());
    let program = BpfProgram::try_from(filter.unwrap()).unwrap();
    let filtered = || seccompiler::apply_filter(&program).map(|()| work()).unwrap();
    thread::scope(|scope| scope.spawn(filtered).join().unwrap())
}

fn descriptors(file: &Path) -> Vec<u64> {
    let (file, all) = (file.canonicalize().unwrap(), fs::read_dir("/proc/self/fd").unwrap());
    let open = all.flatten().filter(|entry| entry.path().read_link().is_ok_and(|it| it == file));
    let numbers: Vec<_> =
        open.map(|it| it.file_name().to_str().unwrap().parse().unwrap()).collect();
    assert!(!numbers.is_empty());
    numbers
}

#[track_caller]
fn assert_fails(outcome: Result<()>, action: &str, name: &str) {
    let error = outcome.unwrap_err().to_string();
    assert!(error.starts_with(action) && error.contains(&format!("/{name}: ")), "{error}");
}

fn committed_once(path: &Path, durability: Durability) -> (Pager, Model) {
    let (pager, mut model) = (small().durability(durability).open(path).unwrap(), Model::default());
    model.commit(&pager, 1, 1).map(|()| (pager, model)).unwrap()
}

#[test]
fn a_commit_syncs_the_wal() {
    let (_dir, path) = temp_path();
    let (pager, mut model) = committed_once(&path, Durability::Full);
    let commit = || model.commit(&pager, 1, 2);
    let outcome = failing((SYS_fdatasync, Some(&wal_path(&path))), EIO, commit);
    assert_fails(outcome, "cannot sync", "db-wal");
    model.verify_at(&path);
}

#[test]
fn a_relaxed_commit_is_synced_only_on_request() {
    let (_dir, path) = temp_path();
    let (pager, mut model) = committed_once(&path, Durability::Relaxed);
    failing((SYS_fdatasync, None), EIO, || model.commit(&pager, 1, 2)).unwrap();
    assert_fails(failing((SYS_fdatasync, None), EIO, || pager.sync()), "cannot sync", "db-wal");
    assert!(pager.sync().is_err(), "a second try proves nothing");
}

#[test]
fn a_checkpoint_syncs_the_file_before_the_wal_goes() {
    let (_dir, path) = temp_path();
    let (pager, model) = committed_once(&path, Durability::Full);
    assert_fails(failing((SYS_fdatasync, Some(&path)), EIO, || pager.close()), "cannot sync", "db");
    assert!(wal_path(&path).exists());
    model.verify_at(&path);
}

#[test]
fn each_name_that_comes_or_goes_is_synced_with_its_directory() {
    let (dir, path) = temp_path();
    let assert_synced = |name: &str, work: &(dyn Fn() -> Result<()> + Sync)| {
        assert_fails(failing((SYS_fsync, None), EIO, work), "cannot sync the directory of", name);
    };
    assert_synced("db", &|| small().open(&path).map(drop));
    let pager = small().open(&path).unwrap();
    assert_synced("db-wal", &|| Model::default().commit(&pager, 1, 1));
    drop(pager);
    let (pager, _) = committed_once(&path, Durability::Full);
    assert_synced("copy", &|| pager.backup(&dir.path().join("copy")));
    assert_synced("db-wal", &|| pager.checkpoint());
}

#[test]
fn a_kind_of_sync_that_is_unsupported_gives_way_to_a_plain_one() {
    let (_dir, path) = temp_path();
    let (pager, mut model) = committed_once(&path, Durability::Full);
    failing((SYS_fdatasync, None), ENOTSUP, || {
        model.commit(&pager, 1, 2).unwrap();
        let outcome = failing((SYS_fsync, None), EIO, || model.commit(&pager, 1, 3));
        assert_fails(outcome, "cannot sync", "db-wal");
    });
    model.verify_at(&path);
}
