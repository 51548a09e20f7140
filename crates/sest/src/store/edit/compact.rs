//! Copying a collection's visible history, and nothing else, into an empty database.
//!
//! The copy depends only on the reports, not on their order of arrival: objects are numbered in the
//! order of their ids, and segments are cut by the reports' own times.

use sest_pager::{ReadPages, WriteTxn};

use super::Editor;
use super::merge::windows_ending;
use crate::model::{Entry, Object, Span, Tick, Tracks};
use crate::store::catalog::Record;
use crate::store::dictionary::journal::Change;
use crate::store::latest::Update;
use crate::store::segment::track_page::RowCache;
use crate::store::{History, Sizes, TrackReader};
use crate::{Cancel, Result};

/// How many times are sampled for each segment, to choose the cuts.
const MARKS: u64 = 512;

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
        let (by_id, ranks) = old.dictionary.ranking();
        old.dictionary.names().try_for_each(|change| editor.change_dictionary(change))?;
        if old.is_on_roads() {
            editor.history.record.network =
                old.record.network.copy(pages, txn, &old.reported_roads(pages)?, settings.space)?;
        }
        by_id
            .iter()
            .try_for_each(|&object| editor.change_dictionary(Change::Append(old.id(object)?)))?;
        let rank = |object: Object| old.id(object).map(|_| ranks[object as usize]);
        let mut latest = old.all_latest(pages)?;
        latest
            .iter_mut()
            .try_for_each(|entry| rank(entry.object).map(|rank| entry.object = rank))?;
        latest.sort_unstable_by_key(|entry| entry.object);
        editor.update_latest(txn, &latest.into_iter().map(Update::Set).collect::<Vec<_>>())?;
        let head = old.head.to_patch();
        for window in windows(old, pages, &by_id, sizes)? {
            editor.cancel.check()?;
            let tracks = old.gather(pages, &old.segments, &head, window)?;
            let mut runs = tracks
                .runs()
                .map(|run| Ok((rank(run.object())?, run)))
                .collect::<Result<Vec<_>>>()?;
            runs.sort_by_key(|&(rank, _)| rank);
            let renumbered = Tracks::renumbered(&runs);
            drop(tracks);
            editor.add_segment(txn, 0, &renumbered)?;
        }
        Ok(editor)
    }
}

/// Cuts all of time into windows of about equal weight.
fn windows(
    history: &History,
    pages: &dyn ReadPages,
    by_id: &[Object],
    sizes: Sizes,
) -> Result<Vec<Span>> {
    let entry_bytes = size_of::<Entry>() as u64;
    let between_marks = (sizes.segment * entry_bytes).div_ceil(MARKS);
    let (mut marks, mut bytes, mut cache) = (Vec::<Tick>::new(), 0, RowCache::default());
    // Jitter the samples: objects often have equally many reports, so an even stride would hit one
    // instant.
    let next_mark = |marks: u64| {
        marks * between_marks + (marks.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 32) % between_marks
    };
    let mut due = 0;
    for &object in by_id {
        let mut reader = TrackReader::new(history, object, Span::ALL);
        while let Some(run) = reader.next(pages, Some(&mut cache))? {
            for entry in run.owned() {
                bytes += entry_bytes + entry.row(run.rows).len() as u64;
                while bytes > due {
                    marks.push(entry.time);
                    due = next_mark(marks.len() as u64);
                }
            }
        }
    }
    marks.sort_unstable();
    let count = sizes.segments_for(bytes / entry_bytes) as usize;
    Ok(windows_ending((1..count).map(|index| marks[index * marks.len() / count]).collect()))
}
