//! The simulated directory, and the faults that are planned.

use std::collections::BTreeMap;
use std::io::{self, ErrorKind};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use fastrand::Rng;
use parking_lot::Mutex;

use super::contents::Contents;
use crate::vfs::Lock;

/// What a step did.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Step {
    /// Made a file.
    Create,
    /// Wrote to a file.
    Write,
    /// Changed a file's length.
    Resize,
    /// Synced a file.
    Sync,
    /// Removed a file.
    Remove,
    /// Synced the directory.
    SyncDirectory,
}

#[derive(Default)]
pub(super) struct InodeData {
    pub contents: Contents,
    /// By byte and handle.
    pub locks: BTreeMap<(u64, u64), Lock>,
}

pub(super) type Inode = Arc<Mutex<InodeData>>;
type Names = BTreeMap<PathBuf, Inode>;

#[derive(Default)]
pub(super) struct Faults {
    pub crash_at: Option<u64>,
    pub fail_at: Option<u64>,
    pub fail_read_at: Option<u64>,
    pub dropped_syncs: Range<u64>,
}

#[derive(PartialEq)]
pub(super) enum StepOutcome {
    Succeeds,
    Fails,
    Crashes,
    /// A sync that only pretends.
    Dropped,
}

impl StepOutcome {
    pub fn result(&self) -> io::Result<()> {
        match self {
            StepOutcome::Succeeds | StepOutcome::Dropped => Ok(()),
            StepOutcome::Fails => Err(io::Error::other("the simulated disk failed")),
            StepOutcome::Crashes => Err(io::Error::other("the simulated machine stopped")),
        }
    }
}

pub(super) struct Machine {
    pub rng: Rng,
    pub names: Names,
    durable_names: Names,
    /// Creations and removals since the directory was synced.
    unsynced_names: Vec<(PathBuf, Option<Inode>)>,
    pub history: Vec<Step>,
    pub reads: u64,
    pub faults: Faults,
    /// The disk as it was before each step, if that is being kept.
    pub moments: Option<Vec<Machine>>,
    pub crashed: bool,
    pub capacity: u64,
    pub short_io: bool,
    pub read_only: bool,
    /// How many files have been opened. Those numbered below `first_live_handle` were killed.
    pub handles: u64,
    pub first_live_handle: u64,
}

fn set_name(names: &mut Names, path: PathBuf, inode: Option<Inode>) {
    match inode {
        Some(inode) => names.insert(path, inode),
        None => names.remove(&path),
    };
}

impl Machine {
    pub fn new(seed: u64) -> Machine {
        Machine {
            rng: Rng::with_seed(seed),
            names: Names::new(),
            durable_names: Names::new(),
            unsynced_names: Vec::new(),
            history: Vec::new(),
            reads: 0,
            faults: Faults::default(),
            moments: None,
            crashed: false,
            capacity: 1 << 30,
            short_io: false,
            read_only: false,
            handles: 0,
            first_live_handle: 0,
        }
    }

    pub fn fork(&self, seed: u64) -> Machine {
        let mut copies = BTreeMap::new();
        let mut copy = |inode: &Inode| {
            let made = copies.entry(Arc::as_ptr(inode)).or_insert_with(Inode::default);
            made.lock().contents = inode.lock().contents.clone();
            made.clone()
        };
        let mut copy_all =
            |names: &Names| names.iter().map(|(p, i)| (p.clone(), copy(i))).collect();
        let (names, durable_names) = (copy_all(&self.names), copy_all(&self.durable_names));
        let unsynced = self.unsynced_names.iter();
        let unsynced_names =
            unsynced.map(|(p, i)| (p.clone(), i.as_ref().map(&mut copy))).collect();
        // Not the bare seed, or a fork could repeat the salts that its parent drew.
        let rng = Rng::with_seed(Rng::with_seed(seed).u64(..) ^ self.rng.get_seed());
        Machine { rng, names, durable_names, unsynced_names, ..Machine::new(0) }
    }

    pub fn ensure_running(&self) -> io::Result<()> {
        if self.crashed { StepOutcome::Crashes.result() } else { Ok(()) }
    }

    /// Counts a step, and decides how it goes.
    pub fn step(&mut self, step: Step) -> io::Result<StepOutcome> {
        self.ensure_running()?;
        if self.read_only {
            return Err(ErrorKind::ReadOnlyFilesystem.into());
        }
        let number = self.history.len() as u64;
        if let Some(mut moments) = self.moments.take() {
            moments.push(self.fork(number));
            self.moments = Some(moments);
        }
        self.history.push(step);
        self.crashed = self.faults.crash_at == Some(number);
        let is_sync = matches!(step, Step::Sync | Step::SyncDirectory);
        Ok(if self.crashed {
            StepOutcome::Crashes
        } else if self.faults.fail_at == Some(number) {
            StepOutcome::Fails
        } else if is_sync && self.faults.dropped_syncs.contains(&number) {
            StepOutcome::Dropped
        } else {
            StepOutcome::Succeeds
        })
    }

    /// How many more bytes the named files may take.
    pub fn room(&self) -> u64 {
        let used = self.names.values().map(|inode| inode.lock().contents.visible.len() as u64);
        self.capacity.saturating_sub(used.sum())
    }

    pub fn change_name(&mut self, path: &Path, inode: Option<Inode>) {
        self.unsynced_names.push((path.to_owned(), inode.clone()));
        set_name(&mut self.names, path.to_owned(), inode);
    }

    pub fn sync_names(&mut self) {
        self.durable_names = self.names.clone();
        self.unsynced_names.clear();
    }

    pub fn put(&mut self, path: &Path, bytes: &[u8]) {
        let inode = self.names.entry(path.to_owned()).or_default();
        inode.lock().contents = Contents::synced(bytes);
        self.durable_names.insert(path.to_owned(), inode.clone());
        self.unsynced_names.retain(|(other, _)| other != path);
    }

    pub fn kill(&mut self) {
        (self.crashed, self.faults) = (false, Faults::default());
        self.first_live_handle = self.handles;
        self.names.values().for_each(|inode| inode.lock().locks.clear());
    }

    pub fn reboot(&mut self) {
        for (path, inode) in self.unsynced_names.drain(..) {
            if self.rng.bool() {
                set_name(&mut self.durable_names, path, inode);
            }
        }
        self.names = self.durable_names.clone();
        self.names.values().for_each(|inode| inode.lock().contents.lose_power(&mut self.rng));
        self.kill();
    }
}
