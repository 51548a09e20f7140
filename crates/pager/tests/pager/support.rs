//! What the tests share: a model of a database, and random transactions on both.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::time::Duration;

use fastrand::Rng;
use sest_pager::sim::SimDisk;
use sest_pager::{Options, PageId, PageKind, Pager, ReadPages, Result, Snapshot, WriteTxn};
use tempfile::TempDir;

pub const DATA: PageKind = PageKind::new(12);

/// The layout of a WAL of 1 KiB pages.
pub const WAL_HEADER: usize = 32;
pub const FRAME_HEADER: usize = 56;
pub const SLOT: usize = FRAME_HEADER + 1024;

/// Small pages, a tiny pool and frequent checkpoints, so that short tests reach every path.
pub fn small() -> Options {
    let options = Options::new().create(true).page_size(1024).cache_bytes(16 << 10);
    options.checkpoint_pages(24).lock_timeout(Duration::ZERO)
}

pub fn on(disk: &SimDisk) -> Options {
    small().vfs(disk.vfs())
}

/// A new simulated disk with these bytes as `db` and, unless they are empty, as `db-wal`.
pub fn disk_with(db: &[u8], wal: &[u8]) -> SimDisk {
    let disk = SimDisk::new(99);
    disk.put("db", db);
    if !wal.is_empty() {
        disk.put("db-wal", wal);
    }
    disk
}

pub fn temp_path() -> (TempDir, PathBuf) {
    let dir = tempfile::tempdir().unwrap();
    let path = dir.path().join("db");
    (dir, path)
}

pub fn temp_pager() -> (TempDir, Pager) {
    let (dir, path) = temp_path();
    (dir, small().open(path).unwrap())
}

/// A payload that depends on `stamp` in every sector.
pub fn payload(stamp: u64, len: usize) -> Vec<u8> {
    stamp.to_le_bytes().repeat(len / 8)
}

/// Asserts that each page is the header, free or in `used`, and only one of these.
pub fn assert_accounted(snapshot: &Snapshot, used: impl IntoIterator<Item = PageId>) {
    let free = snapshot.free_pages().unwrap();
    let mut all: Vec<_> = used.into_iter().chain(free.free).chain(free.list).collect();
    all.sort();
    assert_eq!(all, (1..snapshot.page_count()).map(PageId::new).collect::<Vec<_>>());
}

/// What a database should hold: a stamp for each page in use.
#[derive(Debug, Clone, Default)]
pub struct Model {
    pub commit: u64,
    pub root: PageId,
    pub pages: BTreeMap<PageId, u64>,
}

impl Model {
    pub fn put(&mut self, txn: &mut WriteTxn, id: PageId, stamp: u64) -> Result<()> {
        self.pages.insert(id, stamp);
        txn.write(id, DATA, &payload(stamp, txn.payload_size()))
    }

    /// Makes `changes` random changes, and becomes what the commit will be.
    pub fn change(&mut self, txn: &mut WriteTxn, rng: &mut Rng, changes: usize) -> Result<()> {
        for _ in 0..changes {
            match (rng.u8(..10), rng.choice(self.pages.keys().copied())) {
                (0..3, Some(id)) => {
                    self.pages.remove(&id);
                    txn.free(id)?;
                }
                (3..6, Some(id)) => self.put(txn, id, rng.u64(..))?,
                _ => {
                    let id = txn.allocate()?;
                    assert!(!self.pages.contains_key(&id), "page {id} was handed out twice");
                    self.put(txn, id, rng.u64(..))?;
                }
            }
        }
        self.root = rng.choice(self.pages.keys().copied()).unwrap_or_default();
        txn.set_root(self.root);
        self.commit = txn.commit_number();
        Ok(())
    }

    /// Commits `stamp` to the first `pages` pages in use, adding some if there are too few.
    pub fn commit(&mut self, pager: &Pager, pages: usize, stamp: u64) -> Result<()> {
        let (mut txn, mut next) = (pager.begin_write()?, self.clone());
        let mut in_use = self.pages.keys();
        for _ in 0..pages {
            let id = in_use.next().map_or_else(|| txn.allocate(), |&id| Ok(id))?;
            next.put(&mut txn, id, stamp)?;
        }
        next.commit = txn.commit_number();
        txn.commit().map(|()| *self = next)
    }

    /// Restarts the transaction, and copies the pages in use into it.
    pub fn compact(&mut self, txn: &mut WriteTxn) -> Result<()> {
        let old = txn.restart()?;
        self.compare(&old)?;
        for stamp in std::mem::take(&mut self.pages).into_values() {
            let id = txn.allocate()?;
            self.put(txn, id, stamp)?;
        }
        (self.root, self.commit) = (PageId::HEADER, txn.commit_number());
        Ok(())
    }

    /// Panics on a wrong answer, and passes errors on.
    pub fn compare(&self, pages: &dyn ReadPages) -> Result<()> {
        for (&id, &stamp) in &self.pages {
            assert!(*pages.read(id, DATA)? == payload(stamp, pages.payload_size()), "page {id}");
        }
        Ok(())
    }

    pub fn is(&self, snapshot: &Snapshot) -> bool {
        let holds = |(&id, &stamp)| {
            snapshot.read(id, DATA).is_ok_and(|page| *page == payload(stamp, page.len()))
        };
        (snapshot.commit_number(), snapshot.root()) == (self.commit, self.root)
            && self.pages.iter().all(holds)
    }

    /// Opens the database on `disk`, and verifies it.
    pub fn verify_on(&self, disk: &SimDisk) {
        self.verify(&on(disk).read_only(true).open("db").unwrap().begin_read().unwrap());
    }

    /// Opens the real file at `path`, and verifies it.
    pub fn verify_at(&self, path: &Path) {
        self.verify(&small().read_only(true).open(path).unwrap().begin_read().unwrap());
    }

    /// The integrity check: the contents, every page's checksum, and no page leaked.
    pub fn verify(&self, snapshot: &Snapshot) {
        assert_eq!((snapshot.commit_number(), snapshot.root()), (self.commit, self.root));
        self.compare(snapshot).unwrap();
        assert_accounted(snapshot, self.pages.keys().copied());
        for id in 0..snapshot.page_count() {
            snapshot.read_any(PageId::new(id)).unwrap();
        }
    }
}
