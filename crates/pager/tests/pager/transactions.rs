//! The rules of a write transaction.

use sest_pager::{
    Access, Error, Lock, Meter, PageId, PageKind, Pager, ReadPages, Snapshot, Vfs, WriteTxn,
};

use crate::damage::unclosed;
use crate::support::*;

const _: () = {
    const fn shareable<T: Send + Sync + 'static>() {}
    const fn sendable<T: Send>() {}
    shareable::<(Pager, Snapshot, WriteTxn, Error)>();
    sendable::<Meter<'_>>();
};

#[test]
fn every_page_size_works_and_others_are_refused() {
    for size in (10..=16).map(|shift| 1 << shift) {
        let ((_dir, path), mut model) = (temp_path(), Model::default());
        model.commit(&small().page_size(size).open(&path).unwrap(), 40, 1).unwrap();
        let pager = small().open(&path).unwrap();
        assert_eq!((pager.page_size(), pager.file_bytes().unwrap()), (size, 41 * u64::from(size)));
        model.verify(&pager.begin_read().unwrap());
    }
    for size in [0, 512, 1000, 3072, 1 << 17] {
        let (_dir, path) = temp_path();
        assert!(
            matches!(small().page_size(size).open(&path), Err(Error::Invalid(_))) && !path.exists()
        );
    }
}

#[test]
fn freed_pages_are_reused_in_ascending_order() {
    let (_dir, pager) = temp_pager();
    Model::default().commit(&pager, 1000, 1).unwrap();
    let freed: Vec<_> = (100..900).map(PageId::new).collect();
    let mut txn = pager.begin_write().unwrap();
    freed.iter().rev().for_each(|&id| txn.free(id).unwrap());
    txn.commit().unwrap();
    assert_eq!(pager.begin_read().unwrap().free_pages().unwrap().list.len(), 4);

    let mut txn = pager.begin_write().unwrap();
    assert!(freed.iter().all(|&id| txn.allocate().unwrap() == id));
    assert_eq!(txn.allocate().unwrap(), PageId::new(1001));
}

#[test]
fn misuse_is_an_error_and_changes_nothing() {
    let ((_dir, pager), mut model) = (temp_pager(), Model::default());
    model.commit(&pager, 2, 1).unwrap();
    let (one, beyond) = (PageId::new(1), PageId::new(3));
    let mut txn = pager.begin_write().unwrap();
    for (kind, len) in [(DATA, 1017), (PageKind::HEADER, 1), (PageKind::new(32), 1)] {
        assert!(matches!(txn.write(one, kind, &vec![0; len]), Err(Error::Invalid(_))));
    }
    assert_eq!(txn.read(one, PageKind::OVERFLOW).unwrap_err().page(), Some(one));
    txn.free(one).unwrap();
    for id in [PageId::HEADER, one, beyond] {
        assert_eq!(txn.free(id).unwrap_err().page(), Some(id));
        assert_eq!(txn.write(id, DATA, b"").unwrap_err().page(), Some(id));
    }
    assert!(matches!(txn.restart(), Err(Error::Invalid(_))));
    txn.set_root(one);
    assert!(matches!(txn.commit(), Err(Error::Invalid(_))));

    let mut txn = pager.begin_write().unwrap();
    txn.allocate().unwrap();
    assert!(matches!(txn.commit(), Err(Error::Invalid(_))));
    model.verify(&pager.begin_read().unwrap());
}

#[test]
fn a_shorter_payload_leaves_nothing_of_the_longer() {
    let (_dir, pager) = temp_pager();
    let mut txn = pager.begin_write().unwrap();
    let id = txn.allocate().unwrap();
    txn.write(id, DATA, &[9; 1016]).unwrap();
    txn.write(id, DATA, &[1]).unwrap();
    assert_eq!(*txn.read(id, DATA).unwrap(), [&[1][..], &[0; 1015]].concat());
}

#[test]
fn a_second_writer_of_one_handle_is_locked_out() {
    let (_dir, pager) = temp_pager();
    let txn = pager.begin_write().unwrap();
    let error = pager.begin_write().unwrap_err().to_string();
    assert!(error.ends_with("db is locked by another writer"), "{error}");
    drop(txn);
    pager.begin_write().unwrap();
}

#[test]
fn a_commit_is_not_seen_until_its_writer_has_synced_it() {
    const IN_FLIGHT: u64 = 1 << 61;
    let (db, wal, states) = unclosed();
    let disk = disk_with(&db, &wal);
    // This stands for a writer that has written all of commit 4, and is waiting for the disk.
    let file = disk.open("db".as_ref(), Access::Write).unwrap();
    assert!(file.try_lock(IN_FLIGHT + 4, Lock::Exclusive).unwrap());
    let pager = on(&disk).open("db").unwrap();
    states[2].verify(&pager.begin_read().unwrap());
    file.unlock(IN_FLIGHT + 4).unwrap();
    states[3].verify(&pager.begin_read().unwrap());

    let mut txn = pager.begin_write().unwrap();
    states[3].clone().change(&mut txn, &mut fastrand::Rng::with_seed(0), 50).unwrap();
    assert_eq!(file.find_lock(IN_FLIGHT..IN_FLIGHT + 9).unwrap(), Some(IN_FLIGHT + 5));
}
