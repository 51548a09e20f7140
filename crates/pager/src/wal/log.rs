//! What a handle knows of the live log: the commits since the last checkpoint.

use std::collections::VecDeque;
use std::ops::Range;
use std::sync::Arc;

use super::slots::FreeSlots;
use crate::format::PageId;
use crate::header::{FrameLink, Meta};

/// Where a commit put a page, and how to know it there.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Location {
    pub slot: u32,
    pub checksum: u32,
}

/// The slots of one transaction, in ranges.
#[derive(Debug, Default)]
pub(crate) struct SlotRanges(pub Vec<Range<u32>>);

impl SlotRanges {
    pub fn push(&mut self, slot: u32) {
        match self.0.last_mut() {
            Some(run) if run.end == slot => run.end += 1,
            _ => self.0.push(slot..slot + 1),
        }
    }

    pub fn slots(&self) -> impl Iterator<Item = u32> {
        self.0.iter().cloned().flatten()
    }
}

#[derive(Debug)]
pub(crate) struct Commit {
    pub meta: Meta,
    /// The last version of each page that it wrote, in no order.
    pub pages: Vec<(PageId, Location)>,
    pub ranges: SlotRanges,
    /// Where the following commit starts.
    pub next: FrameLink,
    /// The last commit that was durable when this one was written.
    pub durable: u64,
    pub nonce: u32,
}

impl Commit {
    pub fn frames(&self) -> u64 {
        self.ranges.0.iter().map(|run| run.len() as u64).sum()
    }
}

pub(crate) struct Log {
    /// Consecutive, oldest first.
    pub commits: VecDeque<Arc<Commit>>,
    pub free: FreeSlots,
    pub frames: u64,
    /// The last commit known to be on the disk.
    pub durable: u64,
}

impl Log {
    pub fn after(checkpoint: u64) -> Log {
        Log { commits: VecDeque::new(), free: FreeSlots::all(), frames: 0, durable: checkpoint }
    }

    pub fn push(&mut self, commit: Arc<Commit>) {
        for slot in commit.ranges.slots() {
            self.free.take(slot);
        }
        self.frames += commit.frames();
        self.durable = self.durable.max(commit.durable);
        self.commits.push_back(commit);
    }

    /// The commits up to and including `last`.
    pub fn through(&self, last: u64) -> impl Iterator<Item = &Arc<Commit>> {
        self.commits.iter().take_while(move |commit| commit.meta.commit <= last)
    }

    /// Forgets the commits that the database file now holds.
    pub fn checkpointed(&mut self, checkpoint: u64) {
        let earlier = std::mem::replace(self, Log::after(checkpoint.max(self.durable)));
        for commit in earlier.commits.into_iter().filter(|commit| commit.meta.commit > checkpoint) {
            self.push(commit);
        }
    }
}
