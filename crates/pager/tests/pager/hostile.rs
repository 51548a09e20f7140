//! Pitfall 9: pages whose checksums are right and whose contents are not.

use fastrand::Rng;
use sest_pager::inspect::{BTreeNode, FreeListPage, RawFile};
use sest_pager::sim::{SimDisk, repair_checksums};
use sest_pager::{BTree, Chain, ChainPos, PageId, PageKind, Pager, ReadPages, Result, WriteTxn};

use crate::support::*;

fn key(n: u32) -> Vec<u8> {
    format!("{n:0>150}").into_bytes()
}

/// A tree of three levels with overflow chains and a free list, partly still in the WAL.
fn specimen() -> (Vec<u8>, Vec<u8>) {
    let disk = SimDisk::new(0);
    let (pager, mut tree) = (on(&disk).open("db").unwrap(), BTree::EMPTY);
    for keys in [0..50, 48..52, 52..54] {
        let mut txn = pager.begin_write().unwrap();
        for n in keys.clone() {
            tree.insert(&mut txn, &key(n), &vec![1; if n % 7 == 0 { 2500 } else { 9 }]).unwrap();
        }
        tree.remove(&mut txn, &key(keys.start / 4 * 7 % 49)).unwrap();
        txn.set_root(tree.root());
        txn.commit().unwrap();
    }
    (disk.get("db").unwrap(), disk.get("db-wal").unwrap())
}

fn read_everything(pages: &dyn ReadPages, root: PageId) -> bool {
    let tree = BTree::at(root);
    let entries: Vec<_> = tree.scan(pages, &[]).collect();
    let errors = entries.iter().filter(|entry| entry.is_err()).count();
    assert!(
        errors == 0 || errors == 1 && entries.last().unwrap().is_err(),
        "it went on after an error"
    );
    let sound = tree.check(pages).is_ok();
    for entry in entries.iter().flatten() {
        let found = tree.get(pages, &entry.key);
        assert!(!sound || errors == 0 && found.unwrap().as_ref() == Some(&entry.value));
    }
    for id in (0..pages.page_count().min(100)).map(PageId::new) {
        let _ = (BTreeNode::read(pages, id), FreeListPage::read(pages, id));
    }
    sound
}

fn change_everything(pager: &Pager, rng: &mut Rng) -> Result<()> {
    let mut txn = pager.begin_write()?;
    let mut tree = BTree::at(txn.root());
    for _ in 0..10 {
        tree.insert(&mut txn, &key(rng.u32(..80)), &vec![2; rng.usize(..1500)])?;
        tree.remove(&mut txn, &key(rng.u32(..54)))?;
    }
    if rng.bool() {
        std::mem::take(&mut tree).free(&mut txn)?;
    }
    txn.set_root(tree.root());
    txn.commit()?;
    pager.checkpoint()
}

/// Changes a few bytes, mostly near the start of a page or frame, where the structure is.
fn mutate(rng: &mut Rng, bytes: &mut [u8], first: usize, stride: usize) {
    for _ in 0..rng.usize(..3) {
        let reach = [24, 90, stride][rng.usize(..3)];
        let at = first + stride * rng.usize(..(bytes.len() - first) / stride) + rng.usize(..reach);
        bytes[at] =
            [0, 1, 0xFF, rng.u8(..50), rng.u8(..), bytes[at].wrapping_add(1)][rng.usize(..6)];
    }
}

#[test]
fn random_lies_cause_no_panic_or_hang() {
    let specimen = specimen();
    let mut verdicts = [0, 0];
    for seed in 0..4000 {
        let (mut rng, (mut db, mut wal)) = (Rng::with_seed(seed), specimen.clone());
        mutate(&mut rng, &mut db, 0, 1024);
        mutate(&mut rng, &mut wal[..WAL_HEADER + 16 * SLOT], WAL_HEADER, SLOT);
        repair_checksums(&mut db, &mut wal);
        let disk = disk_with(&db, &wal);
        if let Ok(raw) = RawFile::open_in(disk.vfs(), "db") {
            read_everything(&raw, raw.root());
            let _ = (raw.frames().unwrap(), raw.free_pages());
        }
        let Ok(pager) = on(&disk).open("db") else { continue };
        let snapshot = pager.begin_read().unwrap();
        verdicts[usize::from(read_everything(&snapshot, snapshot.root()))] += 1;
        let _ = snapshot.free_pages();
        drop(snapshot);
        if change_everything(&pager, &mut rng).is_ok() {
            on(&disk).open("db").unwrap();
        }
    }
    assert!(verdicts.iter().all(|&count| count > 500), "{verdicts:?}");
}

#[test]
fn a_commit_that_points_at_a_used_slot_is_no_commit() {
    let (mut db, mut wal) = specimen();
    let frames = RawFile::open_in(disk_with(&db, &wal).vfs(), "db").unwrap().frames().unwrap();
    let ends = frames.iter().filter(|frame| frame.ends_commit);
    let last = ends.max_by_key(|frame| frame.commit).unwrap();
    wal[WAL_HEADER + last.slot as usize * SLOT + 32..][..4]
        .copy_from_slice(&last.slot.to_le_bytes());
    repair_checksums(&mut db, &mut wal);
    let pager = on(&disk_with(&db, &wal)).open("db").unwrap();
    change_everything(&pager, &mut Rng::with_seed(0)).unwrap();
}

fn patch(txn: &mut WriteTxn, id: PageId, at: usize, value: u32) {
    let page = txn.read_any(id).unwrap();
    let (kind, mut payload) = (page.kind(), page.to_vec());
    payload[at..at + 4].copy_from_slice(&value.to_le_bytes());
    txn.write(id, kind, &payload).unwrap();
}

#[test]
fn a_chain_with_a_cycle_or_a_huge_length() {
    let (_dir, pager) = temp_pager();
    let (mut txn, mut chain) = (pager.begin_write().unwrap(), Chain::EMPTY);
    chain.append(&mut txn, DATA, &[1; 3000]).unwrap();
    let mut handle = chain.to_bytes();
    handle[8..].fill(0xFF);
    let mut huge = Chain::from_bytes(handle);
    assert!(huge.read_all(&txn, DATA).is_err() && huge.append(&mut txn, DATA, &[1]).is_err());

    patch(&mut txn, PageId::new(2), 0, 1);
    let start = ChainPos { page: chain.head(), offset: 0 };
    let read = [chain.read_all(&txn, DATA), Chain::read_at(&txn, DATA, start, usize::MAX)];
    read.into_iter().for_each(|read| assert_eq!(read.unwrap_err().page(), Some(chain.head())));
}

#[test]
fn a_tree_with_a_cycle_or_a_shared_leaf() {
    // The root's first cell is a key length of 0 and a child, after the offsets of two cells.
    for child in [3, 2] {
        let (_dir, pager) = temp_pager();
        let (mut txn, mut tree) = (pager.begin_write().unwrap(), BTree::EMPTY);
        (0..8).for_each(|n| tree.insert(&mut txn, &key(n), b"").unwrap());
        assert_eq!(tree.root().get(), 3);
        patch(&mut txn, tree.root(), 9, child);
        assert!(tree.scan(&txn, &[]).last().unwrap().is_err());
        assert_eq!(tree.check(&txn).unwrap_err().page(), Some(PageId::new(child)));
    }
}

#[test]
fn a_bad_free_list_hands_out_nothing() {
    let disk = SimDisk::new(0);
    let pager = on(&disk).open("db").unwrap();
    Model::default().commit(&pager, 6, 1).unwrap();
    let mut txn = pager.begin_write().unwrap();
    (2..5).for_each(|n| txn.free(PageId::new(n)).unwrap());
    txn.commit().unwrap();
    assert_eq!(
        pager.begin_read().unwrap().read_any(PageId::new(4)).unwrap().kind(),
        PageKind::FREE_LIST
    );
    pager.close().unwrap();

    let (next, count, first, second) = (0, 4, 8, 12);
    let lies = [
        (next, 4),
        (count, u32::MAX),
        (count, 1),
        (first, 0),
        (first, 3),
        (second, 4),
        (second, 7),
    ];
    for (at, value) in lies {
        let mut db = disk.get("db").unwrap();
        db[4 * 1024 + 8 + at..][..4].copy_from_slice(&value.to_le_bytes());
        repair_checksums(&mut db, &mut []);
        let pager = on(&disk_with(&db, &[])).open("db").unwrap();
        assert_eq!(
            pager.begin_write().unwrap().allocate().unwrap_err().page(),
            Some(PageId::new(4))
        );
        assert_eq!(
            pager.begin_read().unwrap().free_pages().unwrap_err().page(),
            Some(PageId::new(4))
        );
    }
}

#[test]
fn repairing_sound_files_changes_nothing() {
    let (mut db, mut wal) = specimen();
    repair_checksums(&mut db, &mut wal);
    assert!((db, wal) == specimen());
}
