//! Syncing and closing.

use std::sync::Arc;
use std::time::Duration;

use super::header_io::read_header;
use super::identity;
use super::locks::{self, Deadline};
use super::shared::Store;
use super::writer::Writer;
use crate::error::{Error, Result};
use crate::vfs::Access;
use crate::wal;

/// Closes the store when the handle and its transactions, which all hold this, are gone.
pub(crate) struct Closer(Option<Arc<Store>>);

impl Closer {
    pub fn new(store: Arc<Store>) -> Closer {
        Closer(Some(store))
    }

    /// Leaves closing to the caller.
    pub fn disarm(mut self) {
        self.0 = None;
    }
}

impl Drop for Closer {
    fn drop(&mut self) {
        if let Some(store) = &self.0 {
            let _ = store.close();
        }
    }
}

impl Store {
    /// Makes this handle's commits durable and, if it is the last that writes, leaves one file.
    pub fn close(self: &Arc<Self>) -> Result<()> {
        self.ensure_own_process()?;
        if self.access == Access::Read {
            return Ok(());
        }
        self.disk.ensure_healthy()?;
        self.sync_own_commits()?;
        // Unlock before checking, or two handles that close together might both skip the checkpoint.
        self.file.unlock(locks::OPEN_TO_WRITE);
        if self.holds_unlinked_wal()? {
            // No other handle can open it, so its commits cannot be left for a later close.
            let deadline = Deadline::after(self.options.lock_timeout);
            return Writer::begin(self, deadline)?.checkpoint_fully(deadline);
        }
        if locks::is_locked(&self.file, locks::OPEN_TO_WRITE)? || !self.may_have_wal()? {
            return Ok(());
        }
        let now = Deadline::after(Duration::ZERO);
        match Writer::begin(self, now).and_then(|writer| writer.checkpoint_fully(now)) {
            // Closing waits for nobody. The WAL is safe where it is.
            Err(Error::Locked { .. }) => Ok(()),
            outcome => outcome,
        }
    }

    /// Whether the database still needs this handle's WAL, which has been removed or renamed.
    fn holds_unlinked_wal(&self) -> Result<bool> {
        let Some(wal) = self.state.lock().view.wal.clone() else { return Ok(false) };
        // In this order, since a checkpoint changes the header before it removes the WAL.
        Ok(!identity::is_named(&wal)? && read_header(&self.file)?.salt == wal.salt)
    }

    fn may_have_wal(&self) -> Result<bool> {
        Ok(self.state.lock().view.wal.is_some()
            || self.disk.open_if_present(&wal::path_for(&self.path), Access::Read)?.is_some())
    }

    pub fn sync_own_commits(&self) -> Result<()> {
        self.ensure_own_process()?;
        let (view, unsynced) = {
            let state = self.state.lock();
            (state.view.clone(), state.log.durable < state.last_own_commit)
        };
        let Some(wal) = view.wal.as_ref().filter(|_| unsynced) else { return Ok(()) };
        // After a failed sync another may succeed, though the data is lost.
        self.disk.ensure_healthy()?;
        wal.file.sync()
    }
}
