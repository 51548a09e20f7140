//! What operations cost, in pages and in calls to the disk.

use sest_pager::sim::{SimDisk, Step};
use sest_pager::{Durability, Meter, PageId, PageKind, ReadPages, Snapshot};

use crate::support::*;

#[test]
fn a_small_commit_is_one_write_and_one_sync() {
    for (durability, expected) in
        [(Durability::Full, &[Step::Write, Step::Sync][..]), (Durability::Relaxed, &[Step::Write])]
    {
        let disk = SimDisk::new(0);
        let (pager, mut model) =
            (on(&disk).durability(durability).open("db").unwrap(), Model::default());
        model.commit(&pager, 600, 1).unwrap();
        let mut txn = pager.begin_write().unwrap();
        (100..600).for_each(|n| txn.free(PageId::new(n)).unwrap());
        txn.commit().unwrap();

        let (before, steps) = (pager.counts(), disk.steps() as usize);
        let mut txn = pager.begin_write().unwrap();
        let new = txn.allocate().unwrap();
        txn.free(PageId::new(9)).unwrap();
        for id in [new, PageId::new(1), PageId::new(2), PageId::new(3)] {
            txn.write(id, DATA, b"x").unwrap();
        }
        txn.commit().unwrap();
        let cost = pager.counts() - before;
        assert_eq!(
            (cost.writes(), cost.writes_of(DATA), cost.writes_of(PageKind::FREE_LIST)),
            (5, 4, 1)
        );
        assert_eq!((cost.syncs(), cost.checkpoint_writes()), (expected.len() as u64 - 1, 0));
        assert_eq!(disk.history()[steps..], *expected);
    }
}

#[test]
fn few_commits_grow_the_wal() {
    let disk = SimDisk::new(0);
    let (pager, mut model) =
        (on(&disk).checkpoint_pages(1000).open("db").unwrap(), Model::default());
    let mut sizes = Vec::new();
    for stamp in 0..240 {
        model.commit(&pager, 4, stamp).unwrap();
        sizes.push(pager.file_bytes().unwrap());
    }
    sizes.dedup();
    assert!(sizes.len() <= 10, "{sizes:?}");
}

#[test]
fn a_large_transaction_and_its_checkpoint_are_written_in_batches() {
    let disk = SimDisk::new(0);
    let pager = on(&disk).cache_bytes(8 << 20).open("db").unwrap();
    Model::default().commit(&pager, 20_000, 1).unwrap();
    assert_eq!((pager.counts().writes(), pager.counts().checkpoint_writes()), (20_000, 20_000 + 2));
    assert!(disk.steps() < 100 && disk.reads() < 100, "{} and {}", disk.steps(), disk.reads());
    assert_eq!(disk.get("db-wal").unwrap().len(), WAL_HEADER + 48 * SLOT);
    pager.close().unwrap();

    let reads = disk.reads();
    on(&disk).open("db").unwrap();
    assert!(disk.reads() - reads < 5, "opening reads only the header");
}

/// The reads and the disk reads of going through the first pages.
fn cost(snapshot: &Snapshot, pages: u32) -> (u64, u64) {
    let meter = Meter::new(snapshot);
    (1..=pages).for_each(|n| drop(meter.read(PageId::new(n), DATA).unwrap()));
    assert_eq!(meter.counts().reads_of(DATA), meter.counts().reads());
    (meter.counts().reads(), meter.counts().disk_reads())
}

#[test]
fn the_pool_is_bounded_and_keeps_what_was_used_last() {
    let disk = SimDisk::new(0);
    Model::default().commit(&on(&disk).open("db").unwrap(), 300, 1).unwrap();
    let pager = on(&disk).cache_bytes(128 << 10).open("db").unwrap();
    let snapshot = pager.begin_read().unwrap();
    let costs = [128, 128, 300, 300].map(|pages| cost(&snapshot, pages));
    assert_eq!(costs, [(128, 128), (128, 0), (300, 172), (300, 300)]);
    assert_eq!((pager.counts().reads(), pager.counts().disk_reads()), (856, 600));
}

#[test]
fn the_map_counts_as_the_pool_does_and_both_stay_warm_through_a_checkpoint() {
    let (_dir, path) = temp_path();
    let mut model = Model::default();
    model.commit(&small().open(&path).unwrap(), 50, 1).unwrap();
    for mapped in [false, true] {
        let pager = small().cache_bytes(1 << 20).memory_map(mapped).open(&path).unwrap();
        let cost = || cost(&pager.begin_read().unwrap(), 50);
        assert_eq!([cost(), cost()], [(50, 50), (50, 0)]);
        model.commit(&pager, 5, 2).unwrap();
        assert_eq!(cost(), (50, 0));
        pager.checkpoint().unwrap();
        // Only the new copies in the file have yet to be verified.
        assert_eq!(cost(), (50, if mapped && cfg!(unix) { 5 } else { 0 }));
    }
}
