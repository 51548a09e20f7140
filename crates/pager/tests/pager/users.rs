//! One database and several users. Acting as another takes root, so for anyone else only the first
//! test runs.

use std::fs::{self, File, Permissions};
use std::os::unix::fs::{MetadataExt, PermissionsExt, chown};
use std::path::{Path, PathBuf};
use std::thread;

use nix::libc::{ENOTSUP, SYS_fsetxattr};
use rustix::process::{Gid, Uid, geteuid};
use rustix::thread::{set_thread_gid, set_thread_groups, set_thread_uid};
use sest_pager::{Result, wal_path};
use tempfile::TempDir;

use crate::support::*;
use crate::system_calls::failing;

/// A user's id and groups, of which new files get the first.
#[derive(Clone, Copy)]
struct User(u32, &'static [u32]);

const CREW: u32 = 60_100;
const STAFF: u32 = 60_101;
/// Owns the database, whose group is the crew, without being in that.
const OWNER: User = User(60_001, &[STAFF]);
const MEMBER: User = User(60_002, &[STAFF, CREW]);
const OUTSIDER: User = User(60_003, &[STAFF]);

impl User {
    fn does<T: Send>(self, work: impl FnOnce() -> T + Send) -> T {
        let as_user = || {
            let groups: Vec<_> = self.1.iter().copied().map(Gid::from_raw).collect();
            set_thread_groups(&groups).unwrap();
            set_thread_gid(groups[0]).unwrap();
            set_thread_uid(Uid::from_raw(self.0)).unwrap();
            work()
        };
        thread::scope(|scope| scope.spawn(as_user).join().unwrap())
    }

    /// Whether it may read, and whether it may write.
    fn rights(self, path: &Path) -> [bool; 2] {
        self.does(|| [false, true].map(|it| File::options().read(!it).write(it).open(path).is_ok()))
    }

    fn commits(self, path: &Path, model: &mut Model) -> Result<()> {
        self.does(|| {
            let pager = small().open(path)?;
            model.commit(&pager, 2, model.commit + 1).and_then(|()| pager.close())
        })
    }
}

fn set_mode(path: &Path, mode: u32) {
    fs::set_permissions(path, Permissions::from_mode(mode)).unwrap();
}

/// An empty database of the owner and the crew, in a directory like `/tmp`.
fn shared(mode: u32) -> Option<(TempDir, PathBuf)> {
    if !geteuid().is_root() {
        eprintln!("skipped, as it takes root");
        return None;
    }
    let (dir, path) = temp_path();
    small().open(&path).unwrap();
    set_mode(dir.path(), 0o1777);
    chown(&path, Some(OWNER.0), Some(CREW)).unwrap();
    set_mode(&path, mode);
    Some((dir, path))
}

fn without_lists<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    failing((SYS_fsetxattr, None), ENOTSUP, work)
}

#[test]
fn the_wal_has_the_mode_of_its_database_whatever_the_umask() {
    let (_dir, path) = temp_path();
    let pager = small().open(&path).unwrap();
    for mode in [0o600, 0o640, 0o666] {
        set_mode(&path, mode);
        without_lists(|| Model::default().commit(&pager, 1, 1)).unwrap();
        assert_eq!(fs::metadata(wal_path(&path)).unwrap().mode() & 0o777, mode);
        pager.checkpoint().unwrap();
    }
}

#[test]
fn the_wal_gets_the_owner_and_group_of_its_database_as_far_as_its_maker_may() {
    for (maker, owner) in [(User(0, &[0]), OWNER), (MEMBER, MEMBER)] {
        let Some((_dir, path)) = shared(0o660) else { return };
        let pager = small().open(&path).unwrap();
        maker.does(|| Model::default().commit(&pager, 1, 1)).unwrap();
        let wal = fs::metadata(wal_path(&path)).unwrap();
        assert_eq!((wal.uid(), wal.gid()), (owner.0, CREW));
    }
}

#[test]
fn the_wal_lets_in_those_whom_the_database_does_and_without_lists_no_others() {
    let makers = [(OWNER, 0o640), (OWNER, 0o660), (OWNER, 0o604), (MEMBER, 0o660), (MEMBER, 0o664)];
    for ((maker, mode), has_lists) in makers.into_iter().flat_map(|it| [(it, true), (it, false)]) {
        let Some((_dir, path)) = shared(mode) else { return };
        let pager = small().open(&path).unwrap();
        let commit = || maker.does(|| Model::default().commit(&pager, 1, 1)).unwrap();
        if has_lists {
            commit()
        } else {
            without_lists(commit)
        }
        for user in [OWNER, MEMBER, OUTSIDER] {
            let (wal, database) = (user.rights(&wal_path(&path)), user.rights(&path));
            // Without a list the outsider may lose what the group must not gain.
            let is_no_more = wal.iter().zip(database).all(|(wal, database)| *wal <= database);
            let is_exact = wal == database || (user.0, mode) == (OUTSIDER.0, 0o604);
            assert!(is_no_more && (is_exact || !has_lists), "{} on {mode:o}", user.0);
        }
    }
}

#[test]
fn the_wal_of_a_database_with_a_list_gets_that_list() {
    let Some((dir, path)) = shared(0o660) else { return };
    // The member's copy has a list that names the owner.
    let (pager, copy) = (small().open(&path).unwrap(), dir.path().join("copy"));
    MEMBER.does(|| pager.backup(&copy)).unwrap();
    let pager = small().open(&copy).unwrap();
    Model::default().commit(&pager, 1, 1).unwrap();
    let rights = [OWNER, MEMBER, OUTSIDER].map(|user| user.rights(&wal_path(&copy)));
    assert_eq!(rights, [[true; 2], [true; 2], [false; 2]]);
}

/// The member makes the WAL, and the owner closes last.
fn leave_the_members_wal(path: &Path, model: &mut Model) {
    let last = OWNER.does(|| small().open(path)).unwrap();
    MEMBER.commits(path, model).unwrap();
    OWNER.does(|| last.close()).unwrap();
}

#[test]
fn a_wal_that_may_not_be_removed_is_emptied_and_used_again() {
    let Some((_dir, path)) = shared(0o660) else { return };
    let mut model = Model::default();
    leave_the_members_wal(&path, &mut model);
    for _ in 0..2 {
        assert_eq!(fs::metadata(wal_path(&path)).unwrap().len(), WAL_HEADER as u64);
        OWNER.commits(&path, &mut model).unwrap();
        model.verify_at(&path);
    }
    MEMBER.commits(&path, &mut model).unwrap();
    assert!(!wal_path(&path).exists());
    model.verify_at(&path);
}

#[test]
fn no_commit_goes_into_a_file_that_someone_shut_out_can_read() {
    for was_a_wal in [true, false] {
        let Some((_dir, path)) = shared(0o660) else { return };
        let mut model = Model::default();
        if was_a_wal {
            leave_the_members_wal(&path, &mut model);
            set_mode(&path, 0o600);
        } else {
            OUTSIDER.does(|| File::create(wal_path(&path))).unwrap();
            set_mode(&wal_path(&path), 0o666);
        }
        let error = OWNER.commits(&path, &mut model).unwrap_err().to_string();
        assert!(error.ends_with("its owner must remove it"), "{error}");
        model.verify_at(&path);
    }
}

#[test]
fn no_commit_goes_into_a_file_whose_owner_may_only_read_the_database() {
    let Some((_dir, path)) = shared(0o664) else { return };
    let (pager, mut model) = (small().open(&path).unwrap(), Model::default());
    model.commit(&pager, 1, 1).unwrap();
    let header = fs::read(wal_path(&path)).unwrap()[..WAL_HEADER].to_vec();
    pager.close().unwrap();
    // A backup has just the permissions that a WAL of its maker would.
    OUTSIDER.does(|| small().open(&path)?.backup(&wal_path(&path))).unwrap();
    fs::write(wal_path(&path), header).unwrap();
    let error = OWNER.commits(&path, &mut model).unwrap_err().to_string();
    assert!(error.ends_with("its owner must remove it"), "{error}");
}
