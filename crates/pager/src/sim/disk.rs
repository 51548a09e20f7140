//! The controls of the simulated disk.

use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use parking_lot::Mutex;

use super::machine::{Machine, Step};

/// One directory of files in memory. Clones are the same disk.
#[derive(Clone)]
pub struct SimDisk(pub(super) Arc<Mutex<Machine>>);

impl SimDisk {
    /// An empty disk of 1 GiB, with no fault planned.
    pub fn new(seed: u64) -> SimDisk {
        SimDisk(Arc::new(Mutex::new(Machine::new(seed))))
    }

    /// Another disk with the same files, synced and unsynced, none open and no fault planned.
    pub fn fork(&self, seed: u64) -> SimDisk {
        SimDisk(Arc::new(Mutex::new(self.0.lock().fork(seed))))
    }

    /// Does `work`, and returns a [`fork`](Self::fork) from before each of its steps. Rebooting
    /// one is a crash at that step, without running the work again.
    pub fn moments_of<T>(&self, work: impl FnOnce() -> T) -> (T, Vec<SimDisk>) {
        self.0.lock().moments = Some(Vec::new());
        let outcome = work();
        let moments = self.0.lock().moments.take().unwrap_or_default();
        (outcome, moments.into_iter().map(|fork| SimDisk(Arc::new(Mutex::new(fork)))).collect())
    }

    /// How many steps there have been, which is the number of the next.
    pub fn steps(&self) -> u64 {
        self.0.lock().history.len() as u64
    }

    /// What each step was.
    pub fn history(&self) -> Vec<Step> {
        self.0.lock().history.clone()
    }

    /// How many reads there have been, which is the number of the next.
    pub fn reads(&self) -> u64 {
        self.0.lock().reads
    }

    /// Stops the machine during that step: it and every later call fail, until
    /// [`reboot`](Self::reboot) or [`kill`](Self::kill) settles what was lost.
    pub fn crash_at(&self, step: u64) {
        self.0.lock().faults.crash_at = Some(step);
    }

    /// Whether the planned crash has happened.
    pub fn has_crashed(&self) -> bool {
        self.0.lock().crashed
    }

    /// Fails that one step. A write may be done in part. A sync may drop any of the data for good,
    /// while reads go on showing it, as on Linux.
    pub fn fail_at(&self, step: u64) {
        self.0.lock().faults.fail_at = Some(step);
    }

    /// Fails that one read.
    pub fn fail_read_at(&self, read: u64) {
        self.0.lock().faults.fail_read_at = Some(read);
    }

    /// Makes the syncs among these steps do nothing and report success, to show that a test of
    /// durability can fail.
    pub fn drop_syncs(&self, steps: Range<u64>) {
        self.0.lock().faults.dropped_syncs = steps;
    }

    /// Sets how many bytes all files together may grow to.
    pub fn set_capacity(&self, bytes: u64) {
        self.0.lock().capacity = bytes;
    }

    /// Makes reads and writes stop short, or be interrupted, at random.
    pub fn set_short_io(&self, short: bool) {
        self.0.lock().short_io = short;
    }

    /// Refuses every step, as read-only media do.
    pub fn set_read_only(&self, read_only: bool) {
        self.0.lock().read_only = read_only;
    }

    /// Ends every process, as `kill -9` would: open files stop working, their locks go, and planned
    /// faults are forgotten. Unsynced changes stay visible, and stay unsynced.
    pub fn kill(&self) {
        self.0.lock().kill();
    }

    /// Cuts the power and restores it. As [`kill`](Self::kill), and each unsynced write is kept,
    /// lost or torn by sector, in any order; unsynced lengths and names may be lost.
    pub fn reboot(&self) {
        self.0.lock().reboot();
    }

    /// The names of the files, in order.
    pub fn paths(&self) -> Vec<PathBuf> {
        self.0.lock().names.keys().cloned().collect()
    }

    /// A file's bytes as reads see them.
    pub fn get(&self, path: impl AsRef<Path>) -> Option<Vec<u8>> {
        self.0.lock().names.get(path.as_ref()).map(|inode| inode.lock().contents.visible.clone())
    }

    /// Overwrites a file in place or makes it, durably and without a step.
    pub fn put(&self, path: impl AsRef<Path>, bytes: &[u8]) {
        self.0.lock().put(path.as_ref(), bytes);
    }
}
