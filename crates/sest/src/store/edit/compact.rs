//! Copying what a collection shows, and nothing else, into an empty database.

use sest_pager::{ReadPages, WriteTxn};

use super::Editor;
use super::merge::windows;
use crate::store::catalog::Record;
use crate::store::latest::Update;
use crate::store::{History, Sizes};
use crate::{Cancel, Result};

impl Editor {
    pub fn copy_of(
        old: &History,
        pages: &dyn ReadPages,
        txn: &mut WriteTxn,
        sizes: Sizes,
        cancel: Cancel,
    ) -> Result<Self> {
        let Record { number, settings, tally, .. } = old.record;
        let record = Record { tally, ..Record::new(number, settings, txn.commit_number()) };
        let mut editor = Self::new(History::empty(record), txn, sizes, cancel);
        old.dictionary.changes().try_for_each(|change| editor.change_dictionary(change))?;
        let latest: Vec<_> = old.all_latest(pages)?.into_iter().map(Update::Set).collect();
        editor.update_latest(txn, &latest)?;
        let head = old.head.to_patch();
        for window in windows(&old.segments, sizes) {
            editor.cancel.check()?;
            editor.add_segment(txn, 0, &old.gather(pages, &old.segments, &head, window)?)?;
        }
        Ok(editor)
    }
}
