//! Deleting an object's entries, as if they had never been made.

use sest_pager::WriteTxn;

use super::Editor;
use super::neighbours::{Replacement, Stored};
use crate::Result;
use crate::model::{Object, Span};
use crate::store::catalog::EntryCounts;
use crate::store::dictionary::journal::Change;
use crate::store::latest::Update;
use crate::store::{Patch, TrackReader};

impl Editor {
    /// Returns how many entries were deleted.
    pub fn delete(&mut self, txn: &mut WriteTxn, object: Object, span: Span) -> Result<u64> {
        let Some(first) = Stored::open(&self.history, txn, object, span, None)?.peek(0)? else {
            return Ok(0);
        };
        // The head only adds entries, which keeps an object's last entry easy to find.
        self.seal_head(txn)?;
        let (history, mut changed) = (&self.history, Span::at(first.time));
        let mut stored = Stored::open(history, txn, object, Span::since(first.time), None)?;
        let mut lost = EntryCounts::default();
        while let Some(entry) = stored.next_until(span.last)? {
            lost.count(&entry);
            changed.last = entry.time;
        }
        let (after, mut replacement, mut patch) =
            (stored.peek(0)?, Replacement::default(), Patch::default());
        replacement.start(stored.before);
        replacement.finish(object, changed, after, history.rules, &mut patch);
        self.seal(txn, patch)?;
        self.history.record.tally.change(EntryCounts::default(), lost);
        if after.is_none() {
            self.find_latest_again(txn, object)?;
        }
        Ok(lost.total())
    }

    fn find_latest_again(&mut self, txn: &mut WriteTxn, object: Object) -> Result<()> {
        let last = TrackReader::new(&self.history, object, Span::ALL).last_entry(txn)?;
        self.update_latest(txn, &[last.map_or(Update::Clear(object), Update::Set)])?;
        match last {
            Some(_) => Ok(()),
            None => self.change_dictionary(Change::Assign(object, "")),
        }
    }
}
