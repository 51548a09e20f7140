//! Which objects have changed since an earlier commit.

use sest_pager::{Chain, ReadPages};

use super::{History, Patch, head_log};
use crate::codec::{OnPage, Reader};
use crate::model::Entry;
use crate::{Result, kind};

/// Where a collection's head log stood at some commit.
#[derive(Clone, Copy, PartialEq)]
pub struct Mark {
    lineage: u64,
    seal_stamp: u64,
    head: Chain,
}

impl History {
    pub fn mark(&self, lineage: u64) -> Mark {
        Mark { lineage, seal_stamp: self.record.seal_stamp, head: self.record.head }
    }

    /// The newest entry of each object that the head log has claimed since `mark`. None if more has
    /// happened: a seal, a merge, an expiry, a compaction, or an object's deletion.
    pub fn logged_since(
        &self,
        pages: &dyn ReadPages,
        mark: Mark,
        lineage: u64,
    ) -> Result<Option<Vec<Entry>>> {
        if (mark.lineage, mark.seal_stamp) != (lineage, self.record.seal_stamp) {
            return Ok(None);
        }
        let (log, mut objects) =
            (self.record.head.read_since(pages, kind::HEAD_LOG, &mark.head)?, Vec::new());
        let (reader, page) = (&mut Reader(&log), self.record.head.head());
        while !reader.is_empty() {
            let (_, patch) = head_log::read_record(reader).on_page(page)?;
            Patch::read_claims(&mut Reader(patch), |object, _| objects.push(object))
                .on_page(page)?;
        }
        objects.sort_unstable();
        objects.dedup();
        let mut sealed = self.latest_reader();
        objects.into_iter().map(|object| self.latest(pages, &mut sealed, object)).collect()
    }
}
