//! What an operation cost, in pages.

use sest_pager::{Counts, PageKind};

use crate::kind;

/// The pages that a query, the opening of a collection, or a whole database handle has used.
#[derive(Clone, Copy, Debug, Default)]
pub struct Stats(pub(crate) Counts);

impl Stats {
    /// Every page that was asked for, cached or not.
    pub fn pages_read(&self) -> u64 {
        self.0.reads()
    }

    /// The pages that had to be fetched from the file.
    pub fn disk_reads(&self) -> u64 {
        self.0.disk_reads()
    }

    /// The pages that were written.
    pub fn pages_written(&self) -> u64 {
        self.0.writes()
    }

    /// The number of sync calls.
    pub fn syncs(&self) -> u64 {
        self.0.syncs()
    }

    /// [`pages_read`](Self::pages_read) by kind of page, leaving out the kinds that were not read.
    pub fn by_kind(&self) -> impl Iterator<Item = (&'static str, u64)> + use<> {
        let counts = self.0;
        (0..PageKind::COUNT as u8)
            .map(PageKind::new)
            .map(move |kind| (kind::name(kind), counts.reads_of(kind)))
            .filter(|&(_, reads)| reads > 0)
    }
}

impl std::ops::Add for Stats {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self(self.0 + other.0)
    }
}
