//! Counting page reads and writes: for a handle as a whole, and for one query.

use std::any::Any;
use std::array;
use std::cell::Cell;
use std::ops::{Add, AddAssign, Sub};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering::Relaxed};

use crate::error::Result;
use crate::format::{PageId, PageKind};
use crate::page::{Page, ReadPages};

// All counters lie in one array: reads by kind, writes by kind, then the rest.
const READS: usize = 0;
const WRITES: usize = PageKind::COUNT;
const DISK_READS: usize = 2 * PageKind::COUNT;
const CHECKPOINT_WRITES: usize = DISK_READS + 1;
const SYNCS: usize = DISK_READS + 2;
const COUNTERS: usize = DISK_READS + 3;

fn of_kind(first: usize, kind: PageKind) -> usize {
    first + usize::from(kind.get()) % PageKind::COUNT
}

/// Page reads, page writes and syncs. Subtract two samples to measure the work between them.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Counts([u64; COUNTERS]);

impl Counts {
    /// Logical page reads, cached or not.
    pub fn reads(&self) -> u64 {
        self.0[READS..][..PageKind::COUNT].iter().sum()
    }

    /// Reads that missed the pool, or were the first of a mapped page.
    pub fn disk_reads(&self) -> u64 {
        self.0[DISK_READS]
    }

    /// Pages that transactions wrote to the WAL.
    pub fn writes(&self) -> u64 {
        self.0[WRITES..][..PageKind::COUNT].iter().sum()
    }

    /// Pages written to the database file itself: copies from the WAL, and the header.
    pub fn checkpoint_writes(&self) -> u64 {
        self.0[CHECKPOINT_WRITES]
    }

    /// Syncs of a file or of its directory.
    pub fn syncs(&self) -> u64 {
        self.0[SYNCS]
    }

    /// The part of [`reads`](Self::reads) that was of one kind.
    pub fn reads_of(&self, kind: PageKind) -> u64 {
        self.0[of_kind(READS, kind)]
    }

    /// The part of [`writes`](Self::writes) that was of one kind.
    pub fn writes_of(&self, kind: PageKind) -> u64 {
        self.0[of_kind(WRITES, kind)]
    }
}

impl Default for Counts {
    fn default() -> Self {
        Counts([0; COUNTERS])
    }
}

impl Add for Counts {
    type Output = Counts;

    fn add(self, other: Counts) -> Counts {
        Counts(array::from_fn(|i| self.0[i] + other.0[i]))
    }
}

impl AddAssign for Counts {
    fn add_assign(&mut self, other: Counts) {
        *self = *self + other;
    }
}

impl Sub for Counts {
    type Output = Counts;

    fn sub(self, earlier: Counts) -> Counts {
        Counts(array::from_fn(|i| self.0[i].saturating_sub(earlier.0[i])))
    }
}

/// A [`ReadPages`] wrapper that counts reads, to measure one query.
pub struct Meter<'a> {
    pages: &'a (dyn ReadPages + Sync),
    reads: [Cell<u64>; PageKind::COUNT],
    disk_reads: Cell<u64>,
}

impl<'a> Meter<'a> {
    /// Wraps `pages`, with all counts at zero.
    pub fn new(pages: &'a (dyn ReadPages + Sync)) -> Self {
        Meter { pages, reads: Default::default(), disk_reads: Cell::new(0) }
    }

    /// Adds the counts of a meter on other pages, for a query that reads both.
    pub fn absorb(&self, other: &Meter<'_>) {
        self.reads.iter().zip(&other.reads).for_each(|(own, more)| own.update(|n| n + more.get()));
        self.disk_reads.update(|n| n + other.disk_reads.get());
    }

    /// What was read through this meter.
    pub fn counts(&self) -> Counts {
        let mut counts = Counts::default();
        for (count, reads) in counts.0[READS..].iter_mut().zip(&self.reads) {
            *count = reads.get();
        }
        counts.0[DISK_READS] = self.disk_reads.get();
        counts
    }
}

impl ReadPages for Meter<'_> {
    fn payload_size(&self) -> usize {
        self.pages.payload_size()
    }

    fn page_count(&self) -> u32 {
        self.pages.page_count()
    }

    #[inline]
    fn read_any(&self, id: PageId) -> Result<Page<'_>> {
        let page = self.pages.read_any(id)?;
        self.reads[of_kind(0, page.kind())].update(|n| n + 1);
        self.disk_reads.update(|n| n + u64::from(page.loaded));
        Ok(page)
    }

    fn keep_decoded(&self, id: PageId, decoded: Arc<dyn Any + Send + Sync>, bytes: usize) {
        self.pages.keep_decoded(id, decoded, bytes);
    }
}

const STRIPES: usize = 16;

/// A handle's counters, striped by thread so that readers do not share a cache line.
pub(crate) struct SharedCounts([Stripe; STRIPES]);

#[repr(align(128))]
struct Stripe([AtomicU64; COUNTERS]);

impl SharedCounts {
    pub fn new() -> SharedCounts {
        SharedCounts(array::from_fn(|_| Stripe(array::from_fn(|_| AtomicU64::new(0)))))
    }

    #[inline]
    fn add(&self, counter: usize, n: u64) {
        static THREADS: AtomicUsize = AtomicUsize::new(0);
        thread_local!(static STRIPE: usize = THREADS.fetch_add(1, Relaxed));
        self.0[STRIPE.with(|stripe| stripe % STRIPES)].0[counter].fetch_add(n, Relaxed);
    }

    #[inline]
    pub fn read(&self, page: &Page<'_>) {
        self.add(of_kind(READS, page.kind()), 1);
        if page.loaded {
            self.add(DISK_READS, 1);
        }
    }

    pub fn wrote(&self, kind: PageKind) {
        self.add(of_kind(WRITES, kind), 1);
    }

    pub fn checkpointed(&self, pages: usize) {
        self.add(CHECKPOINT_WRITES, pages as u64);
    }

    pub fn synced(&self) {
        self.add(SYNCS, 1);
    }

    pub fn counts(&self) -> Counts {
        Counts(array::from_fn(|i| self.0.iter().map(|stripe| stripe.0[i].load(Relaxed)).sum()))
    }
}
