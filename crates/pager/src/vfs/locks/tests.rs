//! Each system's locks against the plain rules, and the pager on top of each.

use std::collections::BTreeMap;
use std::io;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::thread;
use std::time::Duration;

use fastrand::Rng;

use super::models::{Kernel, SYSTEMS};
use super::native;
use super::protocol::Locks;
use super::whole_file::WholeFileLock;
use crate::error::Error;
use crate::format::{PageId, PageKind};
use crate::options::Options;
use crate::page::ReadPages;
use crate::pager::Pager;
use crate::sim::SimDisk;
use crate::snapshot::Snapshot;
use crate::vfs::opened::Opened;
use crate::vfs::traits::{Access, File, Lock, Vfs};

const BASE: u64 = 1 << 62;

/// Random calls on four handles must go as a table of who holds each byte says.
fn agrees_with_a_table(open: &dyn Fn() -> Box<dyn Locks>) {
    let (mut rng, mut table) = (Rng::with_seed(1), BTreeMap::<(u64, usize), Lock>::new());
    let mut handles = [(); 4].map(|()| open());
    for _ in 0..5000 {
        let (who, byte) = (rng.usize(..4), BASE + rng.u64(..12));
        let others = table.iter().filter(|((_, holder), _)| *holder != who);
        let mut others = others.map(|(&(byte, _), &lock)| (byte, lock));
        match rng.u8(..40) {
            0 => {
                std::mem::replace(&mut handles[who], open()).release_all();
                table.retain(|&(_, holder), _| holder != who);
            }
            1..12 => {
                let bytes = byte..byte + rng.u64(..8);
                let locked: Vec<_> =
                    others.map(|it| it.0).filter(|it| bytes.contains(it)).collect();
                match handles[who].find(bytes).unwrap() {
                    Some(found) => assert!(locked.contains(&found)),
                    None => assert!(locked.iter().all(|&it| table.contains_key(&(it, who)))),
                }
            }
            _ if table.contains_key(&(byte, who)) => {
                handles[who].unlock(byte).unwrap();
                table.remove(&(byte, who));
            }
            _ => {
                let lock = if rng.bool() { Lock::Shared } else { Lock::Exclusive };
                let is_free =
                    others.all(|it| it.0 != byte || (it.1, lock) == (Lock::Shared, Lock::Shared));
                assert_eq!(handles[who].try_lock(byte, lock).unwrap(), is_free);
                table.extend(is_free.then_some(((byte, who), lock)));
            }
        }
    }
    handles.iter().for_each(|handle| handle.release_all());
}

#[test]
fn each_model_gives_plain_byte_locks() {
    for kernel in SYSTEMS.map(Kernel::new) {
        agrees_with_a_table(&|| kernel.locks());
        assert!(kernel.is_unlocked());
    }
}

#[cfg(all(any(target_os = "linux", target_os = "macos", windows), target_pointer_width = "64"))]
#[test]
fn this_system_gives_plain_byte_locks() {
    let file = tempfile::NamedTempFile::new().unwrap();
    agrees_with_a_table(&|| native(&Opened::open(file.path(), Access::Write).unwrap()));
}

#[test]
fn looking_for_a_lock_is_never_taken_for_one() {
    for kernel in SYSTEMS.map(Kernel::new) {
        thread::scope(|scope| {
            for own in 0..4 {
                let locks = kernel.locks();
                scope.spawn(move || {
                    for _ in 0..300 {
                        assert!(locks.try_lock(BASE + own, Lock::Exclusive).unwrap());
                        locks.unlock(BASE + own).unwrap();
                        assert_eq!(locks.find(BASE + 4..BASE + 9).unwrap(), None);
                        assert!(locks.find(BASE..BASE + 9).unwrap().is_none_or(|it| it < BASE + 4));
                    }
                });
            }
        });
    }
}

#[test]
fn whole_file_locks_and_byte_locks_exclude_each_other_in_each_model() {
    for kernel in SYSTEMS.map(Kernel::new) {
        let (whole, bytes) = (kernel.open(), kernel.locks());
        assert!(bytes.try_lock(BASE, Lock::Shared).unwrap());
        assert!(!whole.lock_whole_file(Lock::Exclusive));
        bytes.release_all();
        assert!(whole.lock_whole_file(Lock::Exclusive));
        assert!(!kernel.locks().try_lock(BASE, Lock::Shared).unwrap());
    }
}

#[test]
fn a_whole_file_lock_excludes_every_writer() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let enter = |is_whole: bool, access| {
        let opened = Opened::open(file.path(), access).unwrap();
        let locks = if is_whole { Box::new(WholeFileLock::new(opened)) } else { native(&opened) };
        locks.try_lock(BASE, Lock::Shared).unwrap().then_some(locks)
    };
    let whole = enter(true, Access::Write).unwrap();
    whole.unlock(BASE).unwrap();
    assert_eq!(whole.find(0..9).unwrap(), None);
    for (is_whole, access) in [true, false].into_iter().zip([Access::Read, Access::Write]) {
        assert!(enter(is_whole, access).is_none() && enter(!is_whole, access).is_none());
    }
    whole.release_all();
    let _bytes = enter(false, Access::Write).unwrap();
    assert!(enter(true, Access::Write).is_none());
    assert!(!cfg!(target_os = "linux") || enter(true, Access::Read).is_none());
}

/// The simulated disk, with a model's locks in place of its own.
struct Modelled(SimDisk, Kernel);
struct ModelledFile(Box<dyn File>, Box<dyn Locks>);

impl Modelled {
    fn wrap(&self, file: Box<dyn File>) -> Box<dyn File> {
        Box::new(ModelledFile(file, self.1.locks()))
    }
}

impl Vfs for Modelled {
    fn open(&self, path: &Path, access: Access) -> io::Result<Box<dyn File>> {
        self.0.open(path, access).map(|file| self.wrap(file))
    }
    fn create(&self, path: &Path, like: Option<&Path>) -> io::Result<Box<dyn File>> {
        self.0.create(path, like).map(|file| self.wrap(file))
    }
    fn scratch(&self, beside: &Path) -> io::Result<Box<dyn File>> {
        self.0.scratch(beside)
    }
    fn remove(&self, path: &Path) -> io::Result<()> {
        self.0.remove(path)
    }
    fn sync_directory(&self, path: &Path) -> io::Result<()> {
        self.0.sync_directory(path)
    }
    fn resolve(&self, path: &Path) -> io::Result<PathBuf> {
        self.0.resolve(path)
    }
    fn random(&self) -> u64 {
        self.0.random()
    }
}

impl File for ModelledFile {
    fn read_at(&self, buf: &mut [u8], offset: u64) -> io::Result<usize> {
        self.0.read_at(buf, offset)
    }
    fn write_at(&self, buf: &[u8], offset: u64) -> io::Result<usize> {
        self.0.write_at(buf, offset)
    }
    fn size(&self) -> io::Result<u64> {
        self.0.size()
    }
    fn set_size(&self, size: u64) -> io::Result<()> {
        self.0.set_size(size)
    }
    fn sync(&self) -> io::Result<()> {
        self.0.sync()
    }
    fn is_at(&self, path: &Path) -> io::Result<bool> {
        self.0.is_at(path)
    }
    fn try_lock(&self, byte: u64, lock: Lock) -> io::Result<bool> {
        self.1.try_lock(byte, lock)
    }
    fn unlock(&self, byte: u64) -> io::Result<()> {
        self.1.unlock(byte)
    }
    fn find_lock(&self, bytes: Range<u64>) -> io::Result<Option<u64>> {
        self.1.find(bytes)
    }
}

const KIND: PageKind = PageKind::new(12);

fn options(kernel: Kernel) -> Options {
    let vfs = Arc::new(Modelled(SimDisk::new(0), kernel));
    Options::new().create(true).page_size(1024).cache_bytes(0).checkpoint_pages(8).vfs(vfs)
}

/// Writes the commit's number to three pages.
fn advance(pager: &Pager) {
    let mut txn = pager.begin_write().unwrap();
    for page in 1..4 {
        let id = if txn.commit_number() == 1 { txn.allocate().unwrap() } else { PageId::new(page) };
        txn.write(id, KIND, &txn.commit_number().to_le_bytes()).unwrap();
    }
    txn.commit().unwrap();
}

fn verified(snapshot: &Snapshot) -> u64 {
    let number = snapshot.commit_number();
    for id in (1..snapshot.page_count()).map(PageId::new) {
        assert!(snapshot.read(id, KIND).unwrap().starts_with(&number.to_le_bytes()));
    }
    number
}

#[test]
fn on_each_system_readers_stop_no_writer_and_keep_their_commit() {
    for kernel in SYSTEMS.map(Kernel::new) {
        let options = options(kernel).lock_timeout(Duration::ZERO);
        let [writer, second] = [(); 2].map(|()| options.open("db").unwrap());
        let reader = options.read_only(true).open("db").unwrap();
        advance(&writer);
        let pinned = reader.begin_read().unwrap();
        (0..20).for_each(|turn| advance([&writer, &second][turn % 2]));
        assert_eq!((verified(&pinned), verified(&reader.begin_read().unwrap())), (1, 21));
        assert!(matches!(writer.checkpoint(), Err(Error::Locked { .. })));
        drop(pinned);
        writer.checkpoint().unwrap();
        let _txn = writer.begin_write().unwrap();
        assert!(matches!(second.begin_write(), Err(Error::Locked { .. })));
    }
}

#[test]
fn on_each_system_racing_handles_lose_no_commit() {
    for kernel in SYSTEMS.map(Kernel::new) {
        let options = options(kernel).lock_timeout(Duration::from_secs(60));
        let work = || {
            let [pager, reader] = [(); 2].map(|()| options.open("db").unwrap());
            for done in 1..=60 {
                let earlier = reader.begin_read().unwrap();
                advance(&pager);
                let now = verified(&reader.begin_read().unwrap());
                assert!(now >= done && now > verified(&earlier));
            }
        };
        thread::scope(|scope| (0..3).for_each(|_| drop(scope.spawn(work))));
        assert_eq!(verified(&options.open("db").unwrap().begin_read().unwrap()), 180);
    }
}
