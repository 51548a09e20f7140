//! The state of a write transaction: its pages, and each collection that it has opened.

use std::sync::Arc;

use sest_pager::{Pager, WriteTxn};

use super::recent_ids::RecentIds;
use super::shared::Shared;
use crate::store::edit::{Editor, RoadChanges};
use crate::store::pending::Pending;
use crate::{Error, Result};

/// What a transaction has done with the reports and removals that it was given.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Written {
    /// The reports and removals for an id and time that had none.
    pub added: u64,
    /// The ones that replaced an earlier one, stored or of the same transaction.
    pub replaced: u64,
}

/// The pager's transaction. It is dropped before `shared`, so that it does not keep the pager from
/// closing.
pub(super) struct Writer {
    pub txn: WriteTxn,
    pub shared: Arc<Shared>,
    /// A change was begun and not finished: it failed, or panicked.
    pub broken: bool,
}

impl Writer {
    /// Reads for a change. If that fails, the change is not made, and so nothing may be committed.
    #[inline]
    pub fn read<T>(&mut self, read: impl FnOnce(&WriteTxn) -> Result<T>) -> Result<T> {
        // Half-made pages must not reach what is cached for other transactions.
        if self.broken {
            return Err(Error::Aborted);
        }
        read(&self.txn).inspect_err(|error| self.broken |= matches!(error, Error::Storage(_)))
    }

    /// Runs a change. If it fails or panics, the transaction can no longer commit.
    pub fn change<T>(
        &mut self,
        change: impl FnOnce(&mut WriteTxn, &Pager) -> Result<T>,
    ) -> Result<T> {
        if std::mem::replace(&mut self.broken, true) {
            return Err(Error::Aborted);
        }
        change(&mut self.txn, &self.shared.pager).inspect(|_| self.broken = false)
    }
}

/// A collection that the transaction has opened.
pub(super) struct OpenCollection {
    pub name: String,
    pub editor: Editor,
    pub pending: Pending,
    pub recent_ids: RecentIds,
    pub roads: RoadChanges,
    pub written: Written,
    /// A scratch buffer for one report's attributes.
    pub row: Vec<u8>,
}

impl OpenCollection {
    pub fn flush_roads(&mut self, txn: &mut WriteTxn) -> Result<()> {
        self.editor.change_roads(txn, std::mem::take(&mut self.roads))
    }

    /// Empties the memory of pending entries.
    pub fn make_room(&mut self, txn: &mut WriteTxn, pager: &Pager) -> Result<()> {
        let segments = self.editor.history.segments.iter();
        match self.pending.continues(segments.filter_map(|it| it.profile.middle()).max()) {
            true => self.flush(txn),
            false => self.pending.spill(pager),
        }
    }

    /// Places the pending entries in history.
    pub fn flush(&mut self, txn: &mut WriteTxn) -> Result<()> {
        self.place(txn, false)
    }

    /// The same, and leaves the head empty.
    pub fn seal(&mut self, txn: &mut WriteTxn) -> Result<()> {
        self.place(txn, true)?;
        self.editor.seal_head(txn)
    }

    fn place(&mut self, txn: &mut WriteTxn, seals: bool) -> Result<()> {
        if self.editor.history.is_on_roads() {
            self.flush_roads(txn)?;
        }
        self.pending.drain(&self.editor.cancel.clone(), |batch| {
            let entries = batch.entries.len() as u64;
            let replaced = self.editor.insert(txn, batch, seals)?;
            self.written.added += entries - replaced;
            self.written.replaced += replaced;
            Ok(())
        })
    }
}
