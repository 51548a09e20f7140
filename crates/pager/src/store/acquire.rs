//! Becoming the writer for a transaction or a checkpoint.

use std::sync::Arc;

use super::identity;
use super::leftover::Leftover;
use super::locks::Deadline;
use super::shared::Store;
use super::writer::Writer;
use crate::error::Result;

impl Writer {
    /// Takes the lock, and makes sure that a commit would have somewhere to go.
    pub fn acquire(store: &Arc<Store>) -> Result<Writer> {
        let deadline = Deadline::of(&store.options);
        let writer = Writer::begin(store, deadline)?;
        store.ensure_named()?;
        if writer.view().wal.as_deref().map(identity::is_named).transpose()? == Some(false) {
            // Only those who have it open can still save its commits.
            writer.checkpoint_fully(deadline)?;
        }
        if writer.view().wal.is_none()
            && let Leftover::Foreign(error) = writer.find_leftover()?
        {
            return Err(error);
        }
        Ok(writer)
    }
}
