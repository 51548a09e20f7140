//! Flipped bytes, truncations and swapped pages give an error that says where, or the right answer.

use std::fs;

use sest_pager::sim::SimDisk;
use sest_pager::{Error, PageId, Result};

use crate::support::*;

/// A database with six pages in its file and three commits of two in its WAL, and each state.
pub fn unclosed() -> (Vec<u8>, Vec<u8>, Vec<Model>) {
    let disk = SimDisk::new(0);
    let (pager, mut model) = (on(&disk).open("db").unwrap(), Model::default());
    model.commit(&pager, 6, 1).unwrap();
    pager.checkpoint().unwrap();
    let mut states = vec![model.clone()];
    for stamp in 2..5 {
        model.commit(&pager, 2, stamp).unwrap();
        states.push(model.clone());
    }
    (disk.get("db").unwrap(), disk.get("db-wal").unwrap(), states)
}

fn read(db: &[u8], wal: &[u8], model: &Model) -> Result<()> {
    let snapshot = on(&disk_with(db, wal)).create(false).open("db")?.begin_read()?;
    assert_eq!(snapshot.commit_number(), model.commit);
    model.compare(&snapshot)
}

fn flipped(bytes: &[u8], at: usize) -> Vec<u8> {
    let mut bytes = bytes.to_vec();
    bytes[at] ^= 1 << (at % 8);
    bytes
}

#[test]
fn any_flipped_byte_of_the_file() {
    let (db, wal, states) = unclosed();
    for at in 0..db.len() {
        let (outcome, page) = (read(&flipped(&db, at), &wal, &states[3]), at as u32 / 1024);
        match at {
            0..8 => assert!(matches!(outcome, Err(Error::NotADatabase { .. }))),
            8..12 => {
                assert!(matches!(outcome, Err(Error::NewerFormat { .. } | Error::Corrupt { .. })))
            }
            // The rest of page 0 is unused, and the WAL has pages 1 and 2.
            68..3072 => outcome.unwrap(),
            _ => assert_eq!(outcome.unwrap_err().page(), Some(PageId::new(page))),
        }
    }
}

/// Pitfall 8.
#[test]
fn any_flipped_byte_of_the_wal() {
    let (db, wal, states) = unclosed();
    for at in 0..wal.len() {
        let wal = flipped(&wal, at);
        match at.checked_sub(WAL_HEADER).map(|at| (at / SLOT, at % SLOT)) {
            None => assert!(matches!(read(&db, &wal, &states[3]), Err(Error::BadWal { .. }))),
            Some((slot @ 0..4, within)) => {
                let error = read(&db, &wal, &states[3]).unwrap_err().to_string();
                assert!(error.contains(&format!("frame {slot}")), "{error}");
                assert!(within < FRAME_HEADER || error.contains(&format!("page {}", 1 + slot % 2)));
            }
            // Nothing tells damage to the very last commit from a write that the crash cut short.
            Some((4..6, _)) => read(&db, &wal, &states[2]).unwrap(),
            Some(_) => read(&db, &wal, &states[3]).unwrap(),
        }
    }
}

#[test]
fn a_handle_that_was_already_open_finds_damage_too() {
    let disk = SimDisk::new(0);
    let (writer, mut model) = (on(&disk).open("db").unwrap(), Model::default());
    model.commit(&writer, 1, 1).unwrap();
    let other = on(&disk).open("db").unwrap();
    (2..5).for_each(|stamp| model.commit(&writer, 1, stamp).unwrap());
    let wal = disk.get("db-wal").unwrap();
    for damaged in [flipped(&wal, WAL_HEADER + SLOT + 3), flipped(&wal, WAL_HEADER + SLOT + 300)] {
        disk.put("db-wal", &damaged);
        assert!(matches!(other.begin_read(), Err(Error::BadWal { .. })));
        assert!(matches!(other.begin_write(), Err(Error::BadWal { .. })));
    }
}

#[test]
fn a_handle_that_was_already_open_does_not_take_a_wiped_frame_for_the_end() {
    for (pages, wiped_commit) in [(1, 2), (1, 3), (3, 2), (3, 3)] {
        let disk = SimDisk::new(0);
        let (writer, mut model) = (on(&disk).open("db").unwrap(), Model::default());
        model.commit(&writer, pages, 1).unwrap();
        let other = on(&disk).open("db").unwrap();
        (2..5).for_each(|stamp| model.commit(&writer, pages, stamp).unwrap());
        let (mut wal, slot) = (disk.get("db-wal").unwrap(), (wiped_commit - 1) * pages);
        wal[WAL_HEADER + slot * SLOT..][..FRAME_HEADER].fill(0);
        disk.put("db-wal", &wal);
        // The very slot that it saw empty tells a reader nothing new.
        assert_eq!(other.begin_read().is_ok(), wiped_commit == 2);
        let error = other.begin_write().unwrap_err().to_string();
        assert!(error.contains(&format!("frame {slot}")), "{error}");
        assert!(matches!(other.begin_read(), Err(Error::BadWal { .. })));
    }
}

#[test]
fn a_checkpoint_does_not_copy_a_damaged_frame() {
    let disk = SimDisk::new(0);
    let pager = on(&disk).open("db").unwrap();
    Model::default().commit(&pager, 2, 1).unwrap();
    disk.put("db-wal", &flipped(&disk.get("db-wal").unwrap(), WAL_HEADER + SLOT + 300));
    assert_eq!(pager.close().unwrap_err().page(), Some(PageId::new(2)));
}

#[test]
fn any_truncation_of_the_file() {
    let (db, wal, states) = unclosed();
    for len in (68..db.len()).step_by(97) {
        let error = read(&db[..len], &wal, &states[3]).unwrap_err();
        assert_eq!(error.page(), Some(PageId::new((len as u32 / 1024).max(1))));
    }
}

#[test]
fn swapped_pages_with_and_without_the_map() {
    let (_dir, path) = temp_path();
    let mut model = Model::default();
    model.commit(&small().open(&path).unwrap(), 3, 1).unwrap();
    let mut bytes = fs::read(&path).unwrap();
    bytes[2048..].rotate_left(1024);
    fs::write(&path, bytes).unwrap();
    for mapped in [false, true] {
        let snapshot = small().memory_map(mapped).open(&path).unwrap().begin_read().unwrap();
        for _ in 0..2 {
            let error = model.compare(&snapshot).unwrap_err();
            assert_eq!(error.to_string(), "page 2 is damaged: its checksum is wrong");
        }
    }
}
