//! Faults that other engines have shipped. Those not here are in the modules named:
//!
//! 1. Going on after a failed write or sync.
//! 2. No sync of a new name or length (`crash`).
//! 3. Old WAL frames accepted after a reset.
//! 4. A WAL replayed over a replaced or restored database.
//! 5. A rollback after a spill that loses the next commit.
//! 6. A checkpoint racing a WAL reset (also `sharing`); a WAL that grows for ever.
//! 7. A crash during recovery or creation (`crash`).
//! 8. Damage in the middle of the WAL taken for a torn tail (also `damage`).
//! 9. Trusting a page (`hostile`).
//! 10. A panic in a write transaction that leaks pages or keeps the lock.
//! 11. A mapped file that shrinks under a reader.
//! 12. Offsets past 4 GiB, short reads and writes (`crash`), files that never shrink.

use std::collections::VecDeque;
use std::fs;
use std::io::{Seek, SeekFrom, Write};
use std::panic::{AssertUnwindSafe, catch_unwind};

use fastrand::Rng;
use sest_pager::sim::{SimDisk, repair_checksums};
use sest_pager::{Durability, Error, PageId, ReadPages};

use crate::support::*;

#[test]
fn the_first_failure_sticks_until_the_file_is_reopened() {
    for failing_step in 0..2 {
        let disk = SimDisk::new(failing_step);
        let (pager, mut model) = (on(&disk).open("db").unwrap(), Model::default());
        model.commit(&pager, 3, 1).unwrap();
        disk.fail_at(disk.steps() + failing_step);
        let first = model.commit(&pager, 3, 2).unwrap_err().to_string();

        let steps = disk.steps();
        model.verify(&pager.begin_read().unwrap());
        for outcome in [pager.begin_write().map(drop), pager.checkpoint(), pager.close()] {
            assert!(
                matches!(&outcome, Err(e @ Error::Poisoned { .. }) if e.to_string().ends_with(&first))
            );
        }
        assert_eq!(disk.steps(), steps);
        model.commit(&on(&disk).open("db").unwrap(), 3, 3).unwrap();
        model.verify_on(&disk);
    }
}

#[test]
fn a_failed_spill_fails_the_commit_even_if_it_is_ignored() {
    let disk = SimDisk::new(0);
    let (pager, mut model) = (on(&disk).open("db").unwrap(), Model::default());
    model.commit(&pager, 1, 1).unwrap();
    disk.fail_at(disk.steps() + 1);
    let mut txn = pager.begin_write().unwrap();
    model.clone().change(&mut txn, &mut Rng::with_seed(0), 100).unwrap_err();
    txn.commit().unwrap_err();
    model.verify_on(&disk);
}

#[test]
fn frames_from_before_a_reset_are_not_accepted() {
    let disk = SimDisk::new(0);
    let (pager, mut model) = (on(&disk).checkpoint_pages(10).open("db").unwrap(), Model::default());
    // Equal commits, so that each new one ends just where an old one starts.
    for stamp in 0..30 {
        model.commit(&pager, 2, stamp).unwrap();
        model.verify_on(&disk);
    }
}

#[test]
fn repeating_a_lost_commit_does_not_revive_the_one_after_it() {
    let disk = SimDisk::new(0);
    let relaxed = on(&disk).durability(Durability::Relaxed);
    let (pager, mut model) = (relaxed.open("db").unwrap(), Model::default());
    (1..3).for_each(|stamp| model.commit(&pager, 1, stamp).unwrap());
    disk.kill();
    let mut wal = disk.get("db-wal").unwrap();
    wal[WAL_HEADER + 600] ^= 1;
    disk.put("db-wal", &wal);

    let (pager, mut model) = (relaxed.open("db").unwrap(), Model::default());
    model.commit(&pager, 1, 1).unwrap();
    model.verify_on(&disk);
}

#[test]
fn a_wal_is_not_replayed_over_another_file() {
    let disk = SimDisk::new(0);
    let (pager, mut model) = (on(&disk).open("db").unwrap(), Model::default());
    model.commit(&pager, 3, 1).unwrap();
    let copied_while_open = disk.get("db").unwrap();
    pager.backup("backup".as_ref()).unwrap();
    pager.checkpoint().unwrap();
    let (copied_at_rest, restored) = (disk.get("db").unwrap(), model.clone());
    model.commit(&pager, 3, 2).unwrap();
    let wal = disk.get("db-wal").unwrap();

    // That WAL has the only copy of a commit, so neither may remove it.
    for copy in [copied_at_rest, disk.get("backup").unwrap()] {
        let (disk, mut restored) = (disk_with(&copy, &wal), restored.clone());
        restored.verify_on(&disk);
        let outcome = restored.commit(&on(&disk).open("db").unwrap(), 1, 3);
        assert!(matches!(outcome, Err(Error::BadWal { .. })), "{outcome:?}");
        restored.verify_on(&disk);
    }
    for wal in [&wal[..], &[]] {
        let outcome = on(&disk_with(&copied_while_open, wal)).open("db");
        assert!(matches!(outcome, Err(Error::BadWal { .. })), "{outcome:?}");
    }
}

#[test]
fn a_rollback_after_a_spill_gives_back_its_space_and_spares_the_next_commit() {
    let disk = SimDisk::new(0);
    let (pager, mut model) = (on(&disk).open("db").unwrap(), Model::default());
    model.commit(&pager, 5, 1).unwrap();
    let before = pager.file_bytes().unwrap();
    let mut txn = pager.begin_write().unwrap();
    model.clone().change(&mut txn, &mut Rng::with_seed(0), 200).unwrap();
    assert!(pager.file_bytes().unwrap() > before + 50_000);
    drop(txn);
    assert_eq!(pager.file_bytes().unwrap(), before);

    model.commit(&pager, 2, 2).unwrap();
    model.verify(&pager.begin_read().unwrap());
    disk.reboot();
    model.verify_on(&disk);
}

#[test]
fn a_reader_outlives_the_frames_that_it_began_with() {
    let disk = SimDisk::new(0);
    let (pager, mut model) =
        (on(&disk).checkpoint_pages(1000).open("db").unwrap(), Model::default());
    model.commit(&pager, 30, 1).unwrap();
    let other = on(&disk).read_only(true).open("db").unwrap();
    let (snapshot, then) = (other.begin_read().unwrap(), model.clone());
    // The first of these checkpoints up to the reader, and the others take over the slots.
    let eager = on(&disk).open("db").unwrap();
    (2..5).for_each(|stamp| model.commit(&eager, 30, stamp).unwrap());
    assert!(disk.get("db-wal").unwrap()[WAL_HEADER + FRAME_HEADER + 8] > 1);
    then.verify(&snapshot);
}

#[test]
fn the_wal_stays_bounded_when_there_is_always_a_reader_behind() {
    let disk = SimDisk::new(0);
    let pager = on(&disk).checkpoint_pages(100).durability(Durability::Relaxed).open("db").unwrap();
    let other = on(&disk).read_only(true).open("db").unwrap();
    let (mut model, mut readers) = (Model::default(), VecDeque::new());
    for stamp in 0..3000 {
        readers.push_back(([&pager, &other][stamp % 2].begin_read().unwrap(), model.clone()));
        model.commit(&pager, 1 + stamp % 5, stamp as u64).unwrap();
        if readers.len() > 6 {
            let (snapshot, then) = readers.pop_front().unwrap();
            then.verify(&snapshot);
        }
    }
    assert!(disk.get("db-wal").unwrap().len() <= WAL_HEADER + 105 * SLOT);
    model.verify_on(&disk);
}

#[test]
fn a_hole_among_relaxed_commits_is_a_torn_tail_until_they_have_been_synced() {
    let disk = SimDisk::new(0);
    let relaxed = on(&disk).durability(Durability::Relaxed);
    let (pager, mut model) = (relaxed.open("db").unwrap(), Model::default());
    model.commit(&pager, 1, 1).unwrap();
    let first = model.clone();
    (2..5).for_each(|stamp| model.commit(&pager, 1, stamp).unwrap());
    let with_hole = || {
        let mut wal = disk.get("db-wal").unwrap();
        wal[WAL_HEADER + SLOT..][..SLOT].fill(0);
        disk_with(&disk.get("db").unwrap(), &wal)
    };
    first.verify_on(&with_hole());

    // Another handle syncs them before it adds to them, and says so in its frames.
    let other = relaxed.open("db").unwrap();
    model.commit(&other, 1, 5).unwrap();
    let error = on(&with_hole()).open("db").unwrap_err().to_string();
    assert!(error.contains("frame 1: commit 2 cannot be read, though commits up to 4"), "{error}");
}

#[test]
fn a_panic_in_a_transaction_leaks_no_page_and_keeps_no_lock() {
    let disk = SimDisk::new(0);
    let (pager, mut model) = (on(&disk).open("db").unwrap(), Model::default());
    model.commit(&pager, 5, 1).unwrap();
    let panicked = catch_unwind(AssertUnwindSafe(|| {
        let mut txn = pager.begin_write().unwrap();
        model.clone().change(&mut txn, &mut Rng::with_seed(0), 100).unwrap();
        panic!("on purpose");
    }));
    assert!(panicked.is_err());
    model.commit(&on(&disk).open("db").unwrap(), 6, 2).unwrap();
    model.commit(&pager, 7, 3).unwrap();
    model.verify_on(&disk);
}

#[test]
fn a_mapped_file_does_not_shrink_under_a_reader() {
    let (_dir, path) = temp_path();
    let (pager, mut model) = (small().memory_map(true).open(&path).unwrap(), Model::default());
    model.commit(&pager, 200, 1).unwrap();
    let snapshot = pager.begin_read().unwrap();
    let borrowed = snapshot.read(PageId::new(200), DATA).unwrap();

    let mut txn = pager.begin_write().unwrap();
    txn.restart().unwrap();
    txn.commit().unwrap();
    let mut emptied = Model { commit: 2, ..Model::default() };
    (2..20).for_each(|stamp| emptied.commit(&pager, 3, stamp).unwrap());
    assert!(matches!(pager.checkpoint(), Err(Error::Locked { .. })));
    assert_eq!(*borrowed, payload(1, 1016));
    model.verify(&snapshot);

    // A reader of the latest commit is no obstacle, though its map is the old, long one.
    drop(snapshot);
    let latest = pager.begin_read().unwrap();
    pager.checkpoint().unwrap();
    assert_eq!(fs::metadata(&path).unwrap().len(), 4 * 1024);
    emptied.verify(&latest);
    assert_eq!(latest.read_any(PageId::new(200)).unwrap_err().page(), Some(PageId::new(200)));
}

#[test]
fn pages_past_four_gibibytes() {
    const PAGES: u32 = 70_000;
    let (_dir, path) = temp_path();
    small().page_size(65536).open(&path).unwrap();
    // A sparse file stands in for one that grew so large.
    let mut header = fs::read(&path).unwrap();
    header[40..44].copy_from_slice(&PAGES.to_le_bytes());
    repair_checksums(&mut header, &mut []);
    let mut file = fs::File::create(&path).unwrap();
    file.write_all(&header).unwrap();
    file.set_len(u64::from(PAGES) << 16).unwrap();

    let mut model = Model::default();
    model.commit(&small().open(&path).unwrap(), 2, 7).unwrap();
    assert_eq!(file.seek(SeekFrom::End(0)).unwrap(), u64::from(PAGES + 2) << 16);
    for mapped in [false, true] {
        model
            .compare(&small().memory_map(mapped).open(&path).unwrap().begin_read().unwrap())
            .unwrap();
    }
}

#[test]
fn compaction_shrinks_the_file_and_leaves_no_old_byte() {
    let disk = SimDisk::new(0);
    let (pager, mut model) = (on(&disk).open("db").unwrap(), Model::default());
    let secret = u64::from_le_bytes(*b"!secret!");
    model.commit(&pager, 100, secret).unwrap();
    model.commit(&pager, 10, secret).unwrap();
    model.commit(&pager, 3, 1).unwrap();
    model.pages.retain(|_, stamp| *stamp != secret);

    let mut txn = pager.begin_write().unwrap();
    model.compact(&mut txn).unwrap();
    let unused = [txn.allocate().unwrap(), txn.allocate().unwrap()];
    unused.into_iter().for_each(|id| txn.free(id).unwrap());
    txn.commit().unwrap();
    pager.checkpoint().unwrap();
    disk.reboot();

    let bytes = disk.get("db").unwrap();
    assert_eq!((disk.paths().len(), bytes.len()), (1, 6 * 1024));
    assert!(!bytes.windows(6).any(|window| window == b"secret"));
    model.verify_on(&disk);
}
