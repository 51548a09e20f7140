//! Real files that are moved, removed, linked or copied over, open or not.

use std::fs;
use std::path::{Path, PathBuf};
use std::time::Duration;

use fastrand::Rng;
use sest_pager::Durability::{Full, Relaxed};
use sest_pager::{Error, Pager, destroy, wal_path};
use tempfile::TempDir;

use crate::support::*;

/// An open database with three commits in its WAL.
fn live() -> (TempDir, PathBuf, Pager, Model) {
    let (dir, path) = temp_path();
    let (pager, mut model) = (small().checkpoint_pages(500).open(&path).unwrap(), Model::default());
    (1..4).for_each(|stamp| model.commit(&pager, 2, stamp).unwrap());
    (dir, path, pager, model)
}

/// The files that killing the writer of [`live`] leaves.
fn killed() -> (TempDir, PathBuf, Model) {
    let ((_live, from, _pager, model), (dir, path)) = (live(), temp_path());
    fs::copy(&from, &path).unwrap();
    fs::copy(wal_path(&from), wal_path(&path)).unwrap();
    (dir, path, model)
}

fn closed_with(path: &Path, model: &Model, stamps: std::ops::Range<u64>) -> Model {
    let (pager, mut model) = (small().open(path).unwrap(), model.clone());
    stamps.for_each(|stamp| model.commit(&pager, 2, stamp).unwrap());
    pager.close().map(|()| model).unwrap()
}

#[test]
fn another_databases_wal_is_never_removed_or_overwritten() {
    let (dir, path, model) = killed();
    let old = dir.path().join("old");
    fs::rename(&path, &old).unwrap();
    let successor = small().open(&path).unwrap();
    let error = Model::default().commit(&successor, 1, 1).unwrap_err().to_string();
    assert!(error.contains("db-wal is another database's"), "{error}");
    successor.close().unwrap();
    destroy(&path).unwrap();

    fs::rename(wal_path(&path), wal_path(&old)).unwrap();
    model.verify_at(&old);
}

#[test]
fn nor_is_the_wal_of_a_later_copy() {
    // In the last two, no frame says that a later commit was durable.
    for (durability, commits) in [(Full, 3), (Full, 1), (Relaxed, 3)] {
        let (dir, path) = temp_path();
        let (earlier, later) = (dir.path().join("earlier"), dir.path().join("later"));
        let restored = closed_with(&path, &Model::default(), 1..2);
        fs::copy(&path, &earlier).unwrap();
        let writer = small().durability(durability).checkpoint_pages(500).open(&path).unwrap();
        let mut model = restored.clone();
        (2..2 + commits).for_each(|stamp| model.commit(&writer, 2, stamp).unwrap());
        fs::copy(&path, &later).unwrap();
        fs::rename(&earlier, &path).unwrap();

        let outcome = restored.clone().commit(&small().open(&path).unwrap(), 1, 9);
        assert!(outcome.unwrap_err().to_string().contains("has commits of a later copy"));
        restored.verify_at(&path);
        destroy(&path).unwrap();
        fs::rename(wal_path(&path), wal_path(&later)).unwrap();
        model.verify_at(&later);
    }
}

#[test]
fn destroying_takes_a_database_with_its_wal_and_nothing_else() {
    let (dir, path, _) = killed();
    assert!(matches!(destroy(wal_path(&path)), Err(Error::NotADatabase { .. })));
    destroy(&path).unwrap();
    assert_eq!(dir.path().read_dir().unwrap().count(), 0);
}

/// Each way to part a handle from what its path leads to. `other` is another database.
const MISHAPS: [fn(path: &Path, other: &Path); 8] = [
    |path, other| fs::rename(other, path).unwrap(),
    |path, other| _ = fs::copy(other, path).unwrap(),
    |path, other| fs::rename(path, other).unwrap(),
    |path, _| fs::remove_file(path).unwrap(),
    |path, _| fs::write(path, "").unwrap(),
    |path, _| fs::remove_file(wal_path(path)).unwrap(),
    |path, other| fs::rename(other, wal_path(path)).unwrap(),
    |path, other| _ = fs::copy(other, wal_path(path)).unwrap(),
];

#[test]
fn a_commit_after_a_mishap_fails_or_survives() {
    for (number, mishap) in MISHAPS.into_iter().enumerate() {
        // Before the transaction, within it, and after it has spilled.
        for changes_before in [None, Some(1), Some(60)] {
            let (dir, path, pager, mut model) = live();
            let other = dir.path().join("other");
            let restored = closed_with(&other, &Model::default(), 1..30);
            let mut attempt = || {
                changes_before.is_none().then(|| mishap(&path, &other));
                let mut txn = pager.begin_write()?;
                model.change(&mut txn, &mut Rng::with_seed(0), changes_before.unwrap_or(1))?;
                changes_before.is_some().then(|| mishap(&path, &other));
                txn.commit()
            };
            let is_acknowledged = attempt().is_ok();
            assert_eq!(is_acknowledged, (number, changes_before) == (5, None), "{number}");
            if is_acknowledged {
                model.verify_at(&path);
            }
            drop(pager);
            if number < 2 {
                restored.verify_at(&path);
            }
        }
    }
}

#[test]
fn a_file_copied_over_is_not_written_by_the_first_commit_of_a_wal() {
    let (dir, path) = temp_path();
    let other = dir.path().join("other");
    let (pager, copied) =
        (small().open(&path).unwrap(), closed_with(&other, &Model::default(), 1..3));
    let txn = pager.begin_write().unwrap();
    fs::copy(&other, &path).unwrap();
    assert!(matches!(txn.commit(), Err(Error::Replaced { .. })));
    copied.verify_at(&path);
}

#[test]
fn closing_saves_the_commits_of_a_file_that_lost_its_name() {
    let (_dir, path, pager, model) = live();
    fs::remove_file(wal_path(&path)).unwrap();
    pager.close().unwrap();
    model.verify_at(&path);

    let (dir, path, pager, model) = live();
    let moved = dir.path().join("moved");
    fs::rename(&path, &moved).unwrap();
    model.verify(&pager.begin_read().unwrap());
    assert!(matches!(pager.close(), Err(Error::Replaced { .. })));
    model.verify_at(&moved);
}

#[test]
fn closing_does_not_leave_a_removed_wal_to_a_handle_that_cannot_open_it() {
    let (_dir, path) = temp_path();
    let (_idle, writer) = (small().open(&path).unwrap(), small().open(&path).unwrap());
    let mut model = Model::default();
    model.commit(&writer, 2, 1).unwrap();
    fs::remove_file(wal_path(&path)).unwrap();
    writer.close().unwrap();
    model.verify_at(&path);
}

#[test]
fn closing_fails_if_a_reader_keeps_it_from_saving_a_removed_wal() {
    let (_dir, path) = temp_path();
    let writer = small().lock_timeout(Duration::ZERO).open(&path).unwrap();
    let _earlier = small().read_only(true).open(&path).unwrap().begin_read().unwrap();
    Model::default().commit(&writer, 2, 1).unwrap();
    fs::remove_file(wal_path(&path)).unwrap();
    assert!(matches!(writer.close(), Err(Error::Locked { .. })));
}

#[test]
fn a_handle_to_a_deleted_file_leaves_its_successor_alone() {
    let (_dir, path, old, _) = live();
    destroy(&path).unwrap();
    let (new, mut model) = (small().open(&path).unwrap(), Model::default());
    model.commit(&new, 2, 2).unwrap();
    assert!(matches!(old.close(), Err(Error::Replaced { .. })));
    model.verify_at(&path);
}

#[test]
fn a_reader_never_answers_from_a_file_that_was_replaced() {
    for (mishap, own_commits) in [(0, 1), (0, 2), (0, 3), (1, 1), (1, 2), (1, 3)] {
        let (dir, path) = temp_path();
        let (copy, common) = (dir.path().join("copy"), closed_with(&path, &Model::default(), 1..2));
        fs::copy(&path, &copy).unwrap();
        let old = closed_with(&path, &common, 10..12);
        let new = closed_with(&copy, &common, 20..20 + own_commits);
        let reader = small().read_only(true).open(&path).unwrap();
        old.verify(&reader.begin_read().unwrap());
        MISHAPS[mishap](&path, &copy);
        match reader.begin_read() {
            // More commits in the same file look like another writer's.
            Ok(snapshot) if (mishap, own_commits) == (1, 3) => new.verify(&snapshot),
            outcome => assert!(matches!(outcome, Err(Error::Replaced { .. })), "{outcome:?}"),
        }
    }
}

#[test]
fn a_second_name_for_the_file_never_gets_a_second_wal() {
    let (dir, path) = temp_path();
    let (first, link) = (small().open(&path).unwrap(), dir.path().join("link"));
    fs::hard_link(&path, &link).unwrap();
    let (second, mut model) = (small().open(&link).unwrap(), Model::default());
    model.commit(&first, 2, 1).unwrap();
    assert!(matches!(second.begin_write(), Err(Error::BadWal { .. })));
    drop((second, first));
    model.verify_at(&link);
}
