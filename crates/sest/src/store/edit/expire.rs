//! Forgetting what came before a tick.
//!
//! No segment is rewritten: those that end before the tick are dropped, and one that spans it has
//! its window cut. The reports that still hold at the tick move to a small segment of their own.

use sest_pager::{ReadPages, WriteTxn};

use super::Editor;
use crate::Result;
use crate::model::{Object, Span, Tick, Tracks};
use crate::store::catalog::EntryCounts;
use crate::store::dictionary::journal::Change;
use crate::store::latest::{self, Update};
use crate::store::segment::track_page::RowCache;
use crate::store::{History, TrackReader};

impl Editor {
    /// Returns how many entries were deleted.
    pub fn expire(&mut self, txn: &mut WriteTxn, before: Tick) -> Result<u64> {
        let Some(past) = Span::before(before) else { return Ok(0) };
        if self.history.head.overlaps(Span { last: before, ..past }) {
            self.seal_head(txn)?;
        }
        let (lost, holding) = survey(&self.history, txn, before)?;
        if lost.total() == holding.len() as u64 {
            return Ok(0);
        }
        let kept = EntryCounts { reports: holding.len() as u64, removals: 0 };
        let remnant = remnant(&self.history, txn, &holding, past.last)?;
        self.cut_windows(txn, &self.history.segments.clone(), Some(Span::since(before)))?;
        self.add_segment(txn, 0, remnant)?;
        self.forget_departed(txn, before, &holding)?;
        self.history.record.tally.change(kept, lost);
        Ok(lost.total().saturating_sub(kept.reports))
    }

    /// Takes the objects that have no entry left out of the latest-report index and the dictionary.
    fn forget_departed(
        &mut self,
        txn: &mut WriteTxn,
        before: Tick,
        holding: &[(Object, Tick)],
    ) -> Result<()> {
        let mut departed = latest::all(&self.history.record.latest, txn, self.history.rules)?;
        departed.retain(|entry| {
            entry.time < before && holding.binary_search(&(entry.object, entry.time)).is_err()
        });
        let updates: Vec<_> = departed.iter().map(|entry| Update::Clear(entry.object)).collect();
        self.update_latest(txn, &updates)?;
        for entry in departed {
            if self.history.head.last_entry(entry.object)?.0.is_none() {
                self.change_dictionary(Change::Assign(entry.object, ""))?;
            }
        }
        Ok(())
    }
}

/// Counts the entries before `tick`, and lists the reports among them that hold at it, sorted.
fn survey(
    history: &History,
    pages: &dyn ReadPages,
    tick: Tick,
) -> Result<(EntryCounts, Vec<(Object, Tick)>)> {
    let (mut tally, mut holding) = (EntryCounts::default(), Vec::new());
    for segment in history.segments.iter() {
        segment.scan(pages, Span { first: Tick::MIN, last: tick }, None, &mut |run| {
            run.owned()
                .iter()
                .filter(|entry| entry.time < tick)
                .for_each(|entry| tally.count(entry));
            let last = &run.entries[run.len() - 1];
            if run.span.last == tick && last.time < tick {
                holding.push((last.object, last.time));
            }
            Ok(())
        })?;
    }
    holding.sort_unstable();
    Ok((tally, holding))
}

/// The runs from each of those reports up to `last`.
fn remnant(
    history: &History,
    pages: &dyn ReadPages,
    holding: &[(Object, Tick)],
    last: Tick,
) -> Result<Tracks> {
    let (mut tracks, mut cache) = (Tracks::default(), RowCache::default());
    for &(object, first) in holding {
        let mut reader = TrackReader::new(history, object, Span { first, last });
        while let Some(run) = reader.next(pages, Some(&mut cache))? {
            tracks
                .precedes(&run)
                .then(|| tracks.push(run))
                .ok_or_else(|| history.overlap_error())?;
        }
    }
    Ok(tracks)
}
