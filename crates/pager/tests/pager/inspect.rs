//! Looking inside sound and damaged files.

use sest_pager::inspect::{BTreeNode, CellBody, FrameState, FreeListPage, RawFile};
use sest_pager::{BTree, Error, PageId, ReadPages};

use crate::damage::unclosed;
use crate::support::*;

fn inspect(db: &[u8], wal: &[u8]) -> RawFile {
    RawFile::open_in(disk_with(db, wal).vfs(), "db").unwrap()
}

#[test]
fn shows_the_header_the_frames_and_where_each_page_is() {
    let (db, wal, states) = unclosed();
    let raw = inspect(&db, &wal);
    let header = raw.header();
    assert_eq!(
        (header.page_size, header.page_count, header.commit, raw.commit_number()),
        (1024, 7, 1, 4)
    );
    assert!(raw.problems().is_empty());
    states[3].compare(&raw).unwrap();
    let frames = raw.frames().unwrap();
    assert!(frames.iter().all(|frame| frame.state == FrameState::Live && frame.kind == DATA));
    let listed = frames.iter().map(|frame| (frame.commit, frame.page.get(), frame.ends_commit));
    assert!(listed.eq((2..5).flat_map(|commit| [(commit, 1, false), (commit, 2, true)])));
    assert_eq!([2, 3].map(|n| raw.raw_page(PageId::new(n)).unwrap().wal_slot), [Some(5), None]);
}

#[test]
fn reads_on_past_a_damaged_page_in_the_wal() {
    let (db, mut wal, states) = unclosed();
    wal[WAL_HEADER + 500] ^= 1;
    let raw = inspect(&db, &wal);
    assert!(matches!(raw.problems(), [Error::BadWal { .. }]));
    assert_eq!(raw.frames().unwrap()[0].state, FrameState::Damaged);
    states[3].compare(&raw).unwrap();

    wal[WAL_HEADER + 2 * SLOT] ^= 1;
    let raw = inspect(&db, &wal);
    assert_eq!((raw.problems().len(), raw.commit_number()), (2, 2));
    assert!(raw.read_any(PageId::new(1)).is_err() && raw.read_any(PageId::new(2)).is_ok());
}

#[test]
fn does_without_the_wal_the_header_or_the_end() {
    let (mut db, wal, states) = unclosed();
    let raw = inspect(&db, &[]);
    assert!(matches!(raw.problems(), [Error::BadWal { .. }]));
    states[0].compare(&raw).unwrap();

    let raw = inspect(&db[..4500], &wal);
    assert_eq!((raw.problems()[0].page(), raw.page_count()), (Some(PageId::new(5)), 5));
    assert_eq!([3, 4].map(|n| raw.raw_page(PageId::new(n)).unwrap().checksum_ok), [true, false]);

    db[..512].fill(0);
    states[3].compare(&inspect(&db, &wal)).unwrap();
    db[..2048].fill(0);
    let raw = inspect(&db, &wal);
    assert_eq!(
        (raw.header().page_size, raw.page_count(), raw.frames().unwrap().len()),
        (1024, 7, 6)
    );
    assert!(
        raw.read(PageId::new(6), DATA).is_ok()
            && !raw.raw_page(PageId::HEADER).unwrap().checksum_ok
    );

    let text = disk_with(&[b'x'; 9000], &[]);
    assert!(matches!(RawFile::open_in(text.vfs(), "db"), Err(Error::NotADatabase { .. })));
}

#[test]
fn shows_the_bytes_of_a_newer_format_but_does_not_interpret_them() {
    let (mut db, _, _) = unclosed();
    (db[8], db[512 + 8]) = (7, 7);
    let raw = inspect(&db, &[]);
    assert_eq!(raw.header().version, 7);
    assert_eq!(raw.raw_page(PageId::new(1)).unwrap().bytes, db[1024..2048]);
    assert!(matches!(raw.read_any(PageId::new(1)), Err(Error::NewerFormat { .. })));
}

#[test]
fn decodes_the_pagers_own_pages() {
    let (_dir, pager) = temp_pager();
    let (mut txn, mut tree) = (pager.begin_write().unwrap(), BTree::EMPTY);
    for (key, len) in [(b"a", 2), (b"b", 2000), (b"c", 2000)] {
        tree.insert(&mut txn, key, &vec![7; len]).unwrap();
    }
    tree.remove(&mut txn, b"c").unwrap();
    txn.commit().unwrap();
    let snapshot = pager.begin_read().unwrap();
    let cells = BTreeNode::read(&snapshot, tree.root()).unwrap().cells;
    assert_eq!((&cells[0].key[..], &cells[0].body), (&b"a"[..], &CellBody::Value(vec![7, 7])));
    assert!(matches!(cells[1].body, CellBody::Overflow(chain) if chain.len() == 2000));
    assert_eq!(FreeListPage::read(&snapshot, PageId::new(5)).unwrap().free, [PageId::new(4)]);
}
