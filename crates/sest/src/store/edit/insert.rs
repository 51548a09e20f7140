//! Placing new entries: current ones, late ones and corrections alike.

use sest_pager::{ReadPages, WriteTxn};

use super::Editor;
use super::merge::MERGE_MARKS;
use super::neighbours::{Replacement, Stored};
use crate::model::{Entry, Span, Tracks};
use crate::store::catalog::EntryCounts;
use crate::store::pending::Batch;
use crate::store::segment::track_page::RowCache;
use crate::store::{History, Patch, head_log};
use crate::{Result, kind};

/// Up to this many stored entries between two new ones are copied into one claim with them. Copying
/// more would rewrite history for a few late reports; fewer would fragment it into many claims.
const MAX_ABSORBED: usize = 8;

impl Editor {
    /// Stores a batch, and returns how many of its entries replaced another. If the caller `seals`
    /// next, an empty head is passed by, so that no pages are written only to be freed.
    pub fn insert(&mut self, txn: &mut WriteTxn, batch: Batch, seals: bool) -> Result<u64> {
        let large =
            batch.weight() >= self.sizes.head || seals && self.history.head.hull().is_none();
        if large {
            self.seal_head(txn)?;
        }
        let (Planner { patch, gained, lost, late, .. }, repeats) =
            Planner::plan(&self.history, txn, &batch)?;
        drop(batch);
        self.history.record.tally.change(gained, lost);
        self.history.record.late = self.history.record.late.saturating_add(late);
        if large {
            self.seal(txn, patch)?;
        } else {
            self.log(txn, patch)?;
        }
        Ok(repeats + lost.total())
    }

    fn log(&mut self, txn: &mut WriteTxn, patch: Patch) -> Result<()> {
        let (History { record, head, rules, .. }, full) = (&mut self.history, self.sizes.head);
        let (before, added) = (head.weight()?, patch.tracks.weight());
        let passed = |weight| MERGE_MARKS.iter().filter(|&&mark| 8 * weight >= mark * full).count();
        if before + added >= full {
            head.apply(patch, *rules);
            self.seal_head_without_merging(txn)?;
        } else {
            record.head.append(
                txn,
                kind::HEAD_LOG,
                &head_log::record(record.number, &patch, *rules),
            )?;
            head.apply(patch, *rules);
        }
        match passed(before + added) - passed(before) {
            0 if before + added < full => Ok(()),
            marks => self.merge_up_to(txn, marks),
        }
    }
}

struct Planner<'a> {
    history: &'a History,
    pages: &'a dyn ReadPages,
    rows: &'a [u8],
    cache: RowCache,
    replacement: Replacement,
    patch: Patch,
    gained: EntryCounts,
    lost: EntryCounts,
    /// The entries that are older than their objects' newest.
    late: u64,
}

impl<'a> Planner<'a> {
    /// Also returns how many of the batch's entries replaced one of its own.
    fn plan(
        history: &'a History,
        pages: &'a dyn ReadPages,
        batch: &'a Batch,
    ) -> Result<(Self, u64)> {
        let count = batch.entries.len();
        let tracks = Tracks::with_capacity(count + count.min(history.dictionary.len()));
        let mut planner = Self {
            history,
            pages,
            rows: &batch.rows,
            cache: RowCache::default(),
            replacement: Replacement::default(),
            patch: Patch { tracks, ..Patch::default() },
            gained: EntryCounts::default(),
            lost: EntryCounts::default(),
            late: 0,
        };
        let mut sealed = history.latest_reader();
        let repeats = batch.each_object(|mut new| {
            new.iter().for_each(|entry| planner.gained.count(entry));
            let latest = history.latest(pages, &mut sealed, new[0].object)?;
            planner.late +=
                latest.map_or(0, |latest| new.partition_point(|it| it.time < latest.time)) as u64;
            while let Some(first) = new.first() {
                new = match latest {
                    Some(latest) if first.time <= latest.time => {
                        planner.interleave(new, &latest)?
                    }
                    _ => planner.append(new, latest),
                };
            }
            Ok(())
        })?;
        Ok((planner, repeats))
    }

    /// Places entries that are later than all stored ones, without reading a page. Returns an empty
    /// rest.
    fn append(&mut self, new: &[Entry], latest: Option<Entry>) -> &'static [Entry] {
        let (rules, changed) =
            (self.history.rules, Span { first: new[0].time, last: new[new.len() - 1].time });
        self.replacement.start(latest.filter(|latest| rules.holds(latest, changed.first - 1)));
        new.iter().for_each(|entry| self.replacement.push(entry, self.rows));
        self.replacement.finish(new[0].object, changed, None, rules, &mut self.patch);
        &[]
    }

    /// Places the first of `new` and those close behind it among the stored, and returns the rest.
    fn interleave<'n>(&mut self, new: &'n [Entry], latest: &Entry) -> Result<&'n [Entry]> {
        let (rules, first) = (self.history.rules, &new[0]);
        let reach = rules.last_valid(new[new.len() - 1].time).saturating_add(1).min(latest.time);
        let cache = (new.len() > 1).then_some(&mut self.cache);
        let span = Span { first: first.time, last: reach };
        let mut stored = Stored::open(self.history, self.pages, first.object, span, cache)?;
        self.replacement.start(stored.before);
        let mut placed = 0;
        for entry in new {
            if placed > 0 && stored.peek(MAX_ABSORBED)?.is_some_and(|far| far.time < entry.time) {
                break;
            }
            while let Some(old) = stored.next_until(entry.time)? {
                match old.time == entry.time {
                    true => self.lost.count(&old),
                    false => self.replacement.push(&old, &stored.rows),
                }
            }
            self.replacement.push(entry, self.rows);
            placed += 1;
        }
        let changed = Span { first: first.time, last: new[placed - 1].time };
        self.replacement.finish(first.object, changed, stored.peek(0)?, rules, &mut self.patch);
        Ok(&new[placed..])
    }
}
