//! Moving commits from the WAL into the database file.
//!
//! Sync the WAL, copy the pages, sync the file, write the header, sync again. Until the header is
//! durable the WAL still holds every page that is being overwritten, so a crash loses nothing.

use std::cmp::Reverse;
use std::sync::Arc;

use super::leftover::Leftover;
use super::locks::{self, Deadline};
use super::writer::Writer;
use crate::disk::Batch;
use crate::error::Result;
use crate::format::PageId;
use crate::header::{FrameLink, Header};
use crate::page;
use crate::wal::{Commit, Frame, Location, Wal};

impl Writer {
    /// Checkpoints as far as readers allow, if the log is long and that would shorten it enough.
    pub fn checkpoint_if_due(&self) -> Result<()> {
        let due = u64::from(self.store.options.checkpoint_pages).max(1);
        if self.store.state.lock().log.frames < due {
            return Ok(());
        }
        let view = self.view();
        let commits = self.commits_through(self.oldest_reader()?);
        let frames: u64 = commits.iter().map(|commit| commit.frames()).sum();
        let (Some(wal), Some(last)) = (&view.wal, commits.last()) else { return Ok(()) };
        if 2 * frames < due {
            return Ok(());
        }
        self.copy_to_file(wal, &commits)?;
        let emptied = last.meta.commit == view.meta.commit;
        let start = if emptied { FrameLink { slot: 0, ..last.next } } else { last.next };
        self.install_header(Header { meta: last.meta, start, ..view.header }, Some(wal.clone()))?;
        if emptied {
            // Keep the room that ordinary use needs, and give back what a large transaction took.
            wal.file.shrink_to(wal.offset(u32::try_from(2 * due).unwrap_or(u32::MAX)))?;
        }
        Ok(())
    }

    /// Waits for readers of earlier commits, moves everything into the file and removes the WAL.
    pub fn checkpoint(&self) -> Result<()> {
        self.checkpoint_fully(Deadline::of(&self.store.options))
    }

    pub(super) fn checkpoint_fully(&self, deadline: Deadline<'_>) -> Result<()> {
        let view = self.view();
        if let Some(wal) = &view.wal {
            let commits = self.commits_through(view.meta.commit);
            if !commits.is_empty() {
                let clear = || Ok(self.oldest_reader()? == view.meta.commit);
                deadline.wait_for(&self.store.file, "a reader of an earlier commit", clear)?;
                self.copy_to_file(wal, &commits)?;
            }
            self.install_header(view.header.closed_at(view.meta, view.nonce), None)?;
        }
        // If the database has lost its name, the WAL of that name may be a copy's.
        self.store.ensure_named()?;
        match self.find_leftover()? {
            Leftover::Disposable => self.discard_leftover().map(drop),
            Leftover::Nothing | Leftover::Foreign(_) => Ok(()),
        }
    }

    /// The oldest commit that anyone reads, or else the latest.
    fn oldest_reader(&self) -> Result<u64> {
        let state = self.store.state.lock();
        let oldest_here = state.pins.keys().next().copied().unwrap_or(state.view.meta.commit);
        drop(state);
        locks::oldest_pin(&self.store.file, oldest_here)
    }

    fn commits_through(&self, last: u64) -> Vec<Arc<Commit>> {
        self.store.state.lock().log.through(last).cloned().collect()
    }

    /// Makes the file durably hold the state after the last of `commits`.
    fn copy_to_file(&self, wal: &Wal, commits: &[Arc<Commit>]) -> Result<()> {
        let Some(last) = commits.last() else { return Ok(()) };
        let (file, page_size) = (&self.store.file, self.store.page_size);
        self.store.ensure_header_is(&self.view().header)?;
        self.take_over()?;
        if self.store.state.lock().log.durable < last.meta.commit {
            self.sync_wal(wal)?;
        }
        let pages = newest_versions(commits, last.meta.page_count);
        let (mut batch, mut slots) = (Batch::new(), Vec::new());
        let runs = pages.chunk_by(|a, b| a.1.slot + 1 == b.1.slot);
        for run in runs.flat_map(|run| run.chunks(wal.batch_slots())) {
            slots.resize(run.len() * wal.slot_size(), 0);
            wal.file.read(&mut slots, wal.offset(run[0].1.slot))?;
            for (&(id, location), slot) in run.iter().zip(slots.chunks(wal.slot_size())) {
                let image = &slot[Frame::SIZE..];
                page::verify(id, image, Some(location.checksum))?;
                batch.at(file, id.offset(page_size))?.extend_from_slice(image);
            }
        }
        batch.flush(file)?;
        self.store.disk.totals.checkpointed(pages.len());
        file.shrink_to(PageId::new(last.meta.page_count).offset(page_size))?;
        file.sync()
    }
}

/// The last version of each page below `page_count`, in page order.
fn newest_versions(commits: &[Arc<Commit>], page_count: u32) -> Vec<(PageId, Location)> {
    let numbered = commits.iter().flat_map(|c| c.pages.iter().map(|&page| (page, c.meta.commit)));
    let mut versions: Vec<_> = numbered.filter(|((id, _), _)| id.get() < page_count).collect();
    versions.sort_unstable_by_key(|&((id, _), commit)| (id, Reverse(commit)));
    versions.dedup_by_key(|((id, _), _)| *id);
    versions.into_iter().map(|(page, _)| page).collect()
}
