//! The writer's lock, and what only its holder may do.

use std::sync::Arc;

use parking_lot::{ArcMutexGuard, RawMutex};

use super::header_io;
use super::leftover::{self, Leftover};
use super::locks::{self, Deadline};
use super::shared::Store;
use super::state::View;
use crate::disk::DiskFile;
use crate::error::{Error, Result};
use crate::format::FORMAT_VERSION;
use crate::header::{Header, MAX_COMMIT};
use crate::options::Durability;
use crate::vfs::{Access, Lock};
use crate::wal::{self, Appender, Commit, Wal};

/// The writer's lock, against this handle's threads and against other handles.
pub(crate) struct Writer {
    pub store: Arc<Store>,
    spills: ArcMutexGuard<RawMutex, u64>,
    /// The lock byte of the commit being made.
    in_flight: Option<u64>,
}

impl Writer {
    pub(super) fn begin(store: &Arc<Store>, deadline: Deadline<'_>) -> Result<Writer> {
        store.ensure_own_process()?;
        if store.access == Access::Read {
            return Err(Error::ReadOnly);
        }
        let spills = loop {
            match store.writer_lock.try_lock_arc_for(deadline.remaining().min(locks::LONGEST_PAUSE))
            {
                Some(spills) => break spills,
                None if deadline.is_over() => {
                    return Err(locks::locked(&store.file, locks::ANOTHER_WRITER));
                }
                None => {}
            }
        };
        store.disk.ensure_healthy()?;
        locks::lock_writer(&store.file, deadline)?;
        let writer = Writer { store: store.clone(), spills, in_flight: None };
        let mut state = store.state.lock();
        // The writer is about to overwrite the tail, so it must read it again even if it looks
        // unchanged.
        state.view_mut().tail_bytes = None;
        store.refresh(&mut state)?;
        state.writing = true;
        Ok(writer)
    }

    pub fn view(&self) -> Arc<View> {
        self.store.state.lock().view.clone()
    }

    /// A version number for the pool that no commit and no other spill has.
    pub fn spill_version(&mut self) -> u64 {
        *self.spills += 1;
        MAX_COMMIT + *self.spills
    }

    /// Fails if a commit made now would be lost with a file that was moved or overwritten.
    pub fn ensure_reachable(&self) -> Result<()> {
        self.store.ensure_reachable(&self.view())
    }

    /// Gets the log ready for the frames of the next commit.
    pub fn append(&mut self) -> Result<Appender> {
        self.store.ensure_own_process()?;
        self.store.disk.ensure_healthy()?;
        self.ensure_reachable()?;
        self.upgrade()?;
        let view = self.view();
        let commit = view.meta.commit + 1;
        if commit >= MAX_COMMIT {
            return Err(Error::Invalid("the database has used up its commit numbers".into()));
        }
        let wal = match view.wal.clone() {
            Some(wal) => self.take_over().map(|()| wal)?,
            None => self.start_wal(view.header)?,
        };
        if !self.store.file.try_lock(locks::IN_FLIGHT + commit, Lock::Exclusive)? {
            return Err(locks::locked(&self.store.file, "another program"));
        }
        self.in_flight = Some(locks::IN_FLIGHT + commit);
        let state = self.store.state.lock();
        Appender::new(wal, &state.log, commit, state.view.tail)
    }

    /// Raises the header's version, before anything is written that an earlier release would
    /// misread. Nothing else changes, so a crash leaves a whole file of either version.
    fn upgrade(&self) -> Result<()> {
        let view = self.view();
        if view.header.version == FORMAT_VERSION {
            return Ok(());
        }
        self.install_header(Header { version: FORMAT_VERSION, ..view.header }, view.wal.clone())
    }

    /// Shows a finished commit to readers.
    pub fn publish(&mut self, commit: Commit) {
        let number = commit.meta.commit;
        let mut state = self.store.state.lock();
        state.apply_commit(commit);
        state.last_own_commit = number;
        if self.store.options.durability == Durability::Full {
            state.log.durable = number;
        }
        drop(state);
        self.release_in_flight();
    }

    fn release_in_flight(&mut self) {
        if let Some(byte) = self.in_flight.take() {
            self.store.file.unlock(byte);
        }
    }

    /// Makes sure that what other handles left is on the disk, before building on it. It is written
    /// again because a system may go on showing data whose sync failed, and never retry.
    pub(super) fn take_over(&self) -> Result<()> {
        let state = self.store.state.lock();
        let (view, foreign_header) = (state.view.clone(), state.foreign_header);
        let foreign = state.log.commits.iter().rev();
        let foreign =
            foreign.take_while(|c| state.foreign_commits && c.meta.commit > state.log.durable);
        let ranges: Vec<_> = foreign.flat_map(|commit| commit.ranges.0.clone()).collect();
        drop(state);

        if foreign_header {
            self.write_header(&view.header)?;
        }
        if let Some(wal) = view.wal.as_ref().filter(|_| !ranges.is_empty()) {
            ranges.into_iter().try_for_each(|run| wal.rewrite(run))?;
            self.sync_wal(wal)?;
        }
        let mut state = self.store.state.lock();
        (state.foreign_header, state.foreign_commits) = (false, false);
        Ok(())
    }

    pub(super) fn sync_wal(&self, wal: &Wal) -> Result<()> {
        wal.file.sync()?;
        let mut state = self.store.state.lock();
        state.log.durable = state.view.meta.commit;
        Ok(())
    }

    fn write_header(&self, header: &Header) -> Result<()> {
        self.store.ensure_header_is(&self.view().header)?;
        self.store.disk.totals.checkpointed(1);
        header_io::write_header(&self.store.file, header)
    }

    pub(super) fn install_header(&self, header: Header, wal: Option<Arc<Wal>>) -> Result<()> {
        self.write_header(&header)?;
        let mut state = self.store.state.lock();
        state.apply_header(header, wal, self.store.map_file(&header));
        state.foreign_header = false;
        Ok(())
    }

    pub(super) fn find_leftover(&self) -> Result<Leftover> {
        Leftover::find(&self.store.disk, &self.store.path, &self.view().header)
    }

    /// As [`leftover::discard`], once the header that makes it disposable is durable.
    pub(super) fn discard_leftover(&self) -> Result<Option<DiskFile>> {
        self.take_over()?;
        leftover::discard(&self.store.disk, &self.store.path)
    }

    /// An empty file at the WAL's name, with the database's permissions.
    fn file_for_wal(&self) -> Result<DiskFile> {
        let (disk, database) = (&self.store.disk, &self.store.path);
        let emptied = match self.find_leftover()? {
            Leftover::Nothing => None,
            Leftover::Disposable => self.discard_leftover()?,
            Leftover::Foreign(error) => return Err(error),
        };
        match emptied {
            Some(file) => leftover::ensure_reusable(&file, database).map(|()| file),
            None => disk.create(&wal::path_for(database), Some(database)),
        }
    }

    /// Starts a WAL under a new salt, which no copy of the file made before now will accept.
    fn start_wal(&self, header: Header) -> Result<Arc<Wal>> {
        let file = self.file_for_wal()?;
        let header = header.with_new_wal(self.store.disk.vfs.random());
        let wal = Arc::new(Wal::create(file, &header)?);
        self.install_header(header, Some(wal.clone()))?;
        Ok(wal)
    }
}

impl Drop for Writer {
    fn drop(&mut self) {
        if !self.store.process.is_current() {
            return;
        }
        self.release_in_flight();
        self.store.state.lock().writing = false;
        self.store.file.unlock(locks::WRITER);
    }
}
