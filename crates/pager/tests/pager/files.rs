//! Which files are opened, made and changed.

#[cfg(unix)]
use std::fs;

use sest_pager::sim::SimDisk;
use sest_pager::{Error, FORMAT_VERSION};

use crate::damage::unclosed;
use crate::support::*;

#[test]
fn a_file_that_is_not_a_database_is_never_changed() {
    for bytes in [&b"id,time,x,y\n"[..], b"SEST", &[0; 4096], &[7; 68]] {
        let disk = disk_with(bytes, b"nor this");
        assert_eq!(on(&disk).open("db").unwrap_err().to_string(), "db is not a SEST database");
        assert_eq!(disk.steps(), 0);
    }
    let empty = disk_with(&[], &[]);
    assert!(matches!(on(&empty).create(false).open("db"), Err(Error::NotADatabase { .. })));
    assert!(matches!(on(&empty).create(false).open("other"), Err(Error::Io { .. })));
    assert_eq!(empty.steps(), 0);
    let dir = tempfile::tempdir().unwrap();
    assert!(
        small().open(dir.path()).unwrap_err().to_string().ends_with("it is not a regular file")
    );
}

#[test]
fn a_file_that_only_has_the_name_of_the_wal_is_never_changed() {
    let disk = disk_with(&[], b"notes");
    let outcome = Model::default().commit(&on(&disk).open("db").unwrap(), 1, 1);
    assert!(matches!(outcome, Err(Error::BadWal { .. })));
    assert_eq!(disk.get("db-wal").unwrap(), b"notes");
}

#[test]
fn a_newer_format_is_refused_by_name_and_number() {
    let (mut db, wal, _) = unclosed();
    db[8] = 7;
    let disk = disk_with(&db, &wal);
    let expected = format!(
        "db has format version 7, and this release of SEST reads only up to version {FORMAT_VERSION}"
    );
    assert_eq!((on(&disk).open("db").unwrap_err().to_string(), disk.steps()), (expected, 0));
}

#[test]
fn read_only_handles_and_media_read_the_wal_and_change_nothing() {
    let (db, wal, states) = unclosed();
    for media in [false, true] {
        let disk = disk_with(&db, &wal);
        disk.set_read_only(media);
        let pager = on(&disk).read_only(!media).open("db").unwrap();
        states[3].verify(&pager.begin_read().unwrap());
        assert!(matches!(pager.begin_write(), Err(Error::ReadOnly)));
        assert!(matches!(pager.checkpoint(), Err(Error::ReadOnly)));
        pager.close().unwrap();
        assert!(on(&disk).read_only(!media).open("missing").is_err());
        assert_eq!(disk.steps(), 0);
    }
}

#[test]
fn the_last_writable_handle_to_close_leaves_one_file() {
    let (db, wal, states) = unclosed();
    let disk = disk_with(&db, &wal);
    let [first, last] = [(); 2].map(|()| on(&disk).open("db").unwrap());
    first.close().unwrap();
    assert_eq!(disk.steps(), 0, "a visitor must not get in the way of a service");
    drop(last);
    assert_eq!(disk.paths().len(), 1);
    states[3].verify_on(&disk);

    let steps = disk.steps();
    on(&disk).open("db").unwrap().begin_write().unwrap();
    assert_eq!(disk.steps(), steps, "without a commit nothing is written");
}

#[test]
fn transactions_may_outlive_their_handle() {
    let disk = SimDisk::new(0);
    let pager = on(&disk).open("db").unwrap();
    let (snapshot, txn) = (pager.begin_read().unwrap(), pager.begin_write().unwrap());
    pager.close().unwrap();
    txn.commit().unwrap();
    Model::default().verify(&snapshot);
    drop(snapshot);
    assert_eq!(disk.paths().len(), 1);
    Model { commit: 1, ..Model::default() }.verify_on(&disk);
}

#[test]
fn a_backup_is_whole_or_is_not_a_database() {
    for step in 0.. {
        let (db, wal, states) = unclosed();
        let disk = disk_with(&db, &wal).fork(step);
        let pager = on(&disk).open("db").unwrap();
        let mut txn = pager.begin_write().unwrap();
        states[3].clone().change(&mut txn, &mut fastrand::Rng::with_seed(0), 50).unwrap();
        disk.crash_at(disk.steps() + step);
        let finished = pager.backup("copy".as_ref()).is_ok();
        disk.reboot();
        match on(&disk).create(false).open("copy") {
            Ok(copy) => states[3].verify(&copy.begin_read().unwrap()),
            Err(error) => assert!(!finished, "{error}"),
        }
        if finished {
            break;
        }
    }
}

#[test]
fn a_failed_backup_harms_nothing() {
    let disk = SimDisk::new(0);
    let (pager, mut model) = (on(&disk).open("db").unwrap(), Model::default());
    model.commit(&pager, 3, 1).unwrap();
    assert!(pager.backup("db".as_ref()).is_err());
    disk.fail_at(disk.steps() + 1);
    assert!(pager.backup("copy".as_ref()).is_err() && disk.get("copy").is_none());
    model.commit(&pager, 3, 2).unwrap();
    model.verify_on(&disk);
}

#[test]
fn a_scratch_file_has_no_name() {
    let (dir, pager) = temp_pager();
    let (scratch, mut read) = (pager.scratch_file().unwrap(), [0; 3]);
    scratch.write_all_at(b"run", 10).unwrap();
    scratch.read_exact_at(&mut read, 10).unwrap();
    assert!(&read == b"run" && scratch.read_exact_at(&mut read, 11).is_err());
    assert!(cfg!(windows) || dir.path().read_dir().unwrap().count() == 1);
}

#[cfg(unix)]
#[test]
fn the_wal_lies_beside_the_real_file_and_is_as_private() {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let (dir, path) = temp_path();
    small().open(&path).unwrap();
    fs::set_permissions(&path, PermissionsExt::from_mode(0o600)).unwrap();
    symlink(&path, dir.path().join("link")).unwrap();
    let pager = small().open(dir.path().join("link")).unwrap();
    Model::default().commit(&pager, 1, 1).unwrap();
    assert_eq!(
        fs::metadata(dir.path().join("db-wal")).unwrap().permissions().mode() & 0o777,
        0o600
    );
}

#[test]
fn a_file_overwritten_while_open_is_an_error() {
    let disk = SimDisk::new(1);
    let pager = on(&disk).open("db").unwrap();
    disk.put("db", &unclosed().0);
    assert!(matches!(pager.begin_read(), Err(Error::Replaced { .. })));
}
