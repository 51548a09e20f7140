//! Writing one transaction to the log.

use std::mem;
use std::sync::Arc;

use super::file::Wal;
use super::frame::Frame;
use super::log::{Commit, Location, Log, SlotRanges};
use super::slots::FreeSlots;
use crate::disk::Batch;
use crate::error::{Error, Result};
use crate::format::PageId;
use crate::header::{FrameLink, Meta};
use crate::options::Durability;
use crate::page;

/// The most zeros that a growing log is padded with. A sync is far cheaper when the file need not
/// grow, and this way few commits grow it.
const MAX_PADDING: u64 = 256 << 10;

/// The frames of a transaction. Dropped unfinished, it takes them back.
pub(crate) struct Appender {
    wal: Arc<Wal>,
    commit: u64,
    durable: u64,
    nonce: u32,
    next: FrameLink,
    free: FreeSlots,
    ranges: SlotRanges,
    batch: Batch,
    size_before: u64,
}

impl Appender {
    pub fn new(wal: Arc<Wal>, log: &Log, commit: u64, next: FrameLink) -> Result<Appender> {
        Ok(Appender {
            commit,
            durable: log.durable,
            nonce: wal.file.disk.vfs.random() as u32,
            next,
            free: log.free.clone(),
            ranges: SlotRanges::default(),
            batch: Batch::new(),
            size_before: wal.file.size()?,
            wal,
        })
    }

    pub fn wal(&self) -> &Wal {
        &self.wal
    }

    /// Adds a sealed image. With `meta`, it is the last of the transaction.
    pub fn push(&mut self, page: PageId, image: &[u8], meta: Option<Meta>) -> Result<Location> {
        self.wal.file.disk.ensure_healthy()?;
        let slot = self.next.slot;
        let Some(next_slot) = self.free.take(slot).then(|| self.free.lowest()).flatten() else {
            return Err(Error::bad_wal(
                &self.wal.file.path,
                "has no free place for the next frame",
            ));
        };
        let frame = Frame {
            page,
            page_checksum: page::stored_checksum(image),
            commit: self.commit,
            durable: self.durable,
            nonce: self.nonce,
            previous: self.next.checksum,
            next_slot,
            meta,
        };
        let bytes = frame.encode(self.wal.salt, slot);
        self.next = Frame::link(&bytes);
        self.ranges.push(slot);
        let buffer = self.batch.at(&self.wal.file, self.wal.offset(slot))?;
        buffer.extend_from_slice(&bytes);
        buffer.extend_from_slice(image);
        self.wal.file.disk.totals.wrote(page::kind_of(image));
        Ok(Location { slot, checksum: frame.page_checksum })
    }

    pub fn flush(&mut self) -> Result<()> {
        self.batch.flush(&self.wal.file)
    }

    /// Completes a transaction whose last frame has been pushed.
    pub fn finish(
        mut self,
        meta: Meta,
        pages: Vec<(PageId, Location)>,
        durability: Durability,
    ) -> Result<Commit> {
        let end = self.batch.end();
        if durability == Durability::Full && end > self.size_before {
            let buffer = self.batch.at(&self.wal.file, end)?;
            buffer.resize(buffer.len() + self.size_before.min(MAX_PADDING) as usize, 0);
        }
        self.flush()?;
        if durability == Durability::Full {
            self.wal.file.sync()?;
        }
        let ranges = mem::take(&mut self.ranges);
        Ok(Commit {
            meta,
            pages,
            ranges,
            next: self.next,
            durable: self.durable,
            nonce: self.nonce,
        })
    }
}

impl Drop for Appender {
    /// Unlinks the frames, so that a commit whose sync failed is not seen, and gives back their
    /// space. A failure here is remembered by the disk.
    fn drop(&mut self) {
        if let Some(first) = self.ranges.slots().next() {
            let _ = self.wal.file.write(&[0; Frame::SIZE], self.wal.offset(first));
            let _ = self.wal.file.shrink_to(self.size_before);
        }
    }
}
