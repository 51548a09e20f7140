//! Copying a collection's visible history, and nothing else, into an empty database.
//!
//! Objects keep the order of their numbers, and segments are cut by the reports' own times. So the
//! copy is laid out as one import of the reports would be.

use sest_pager::{ReadPages, WriteTxn};

use super::Editor;
use super::dormant::split_tails;
use super::merge::windows_starting;
use crate::model::{Entry, Object, Run, Span, Tick};
use crate::store::catalog::Record;
use crate::store::dictionary::journal::Change;
use crate::store::latest::Update;
use crate::store::segment::DORMANT_LAYER;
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
        old.dictionary.names().try_for_each(|change| editor.change_dictionary(change))?;
        if old.is_on_roads() {
            editor.history.record.network =
                old.record.network.copy(pages, txn, &old.reported_roads(pages)?, settings.space)?;
        }
        let mut objects = Vec::new();
        for (object, id) in old.dictionary.objects(pages)? {
            editor.change_dictionary(Change::Append(id))?;
            objects.push(object);
        }
        let renumber = |object| {
            old.id(pages, object).map(|_| objects.partition_point(|&it| it < object) as Object)
        };
        let mut latest = old.all_latest(pages)?;
        latest
            .iter_mut()
            .try_for_each(|entry| renumber(entry.object).map(|new| entry.object = new))?;
        editor.update_latest(txn, &latest.iter().copied().map(Update::Set).collect::<Vec<_>>())?;
        let (head, mut is_dormant) = (old.head.to_patch(old.rules)?, vec![false; objects.len()]);
        for window in windows(old, pages, &objects, sizes)? {
            editor.cancel.check()?;
            let mut tracks = old.gather(pages, &old.segments, &head, window)?;
            tracks.renumber(renumber)?;
            tracks.end_runs(|run| is_dormant[run.object() as usize].then_some(Tick::MIN));
            let tails =
                split_tails(&mut tracks, old.rules, sizes, |run| ends_with_latest(run, &latest));
            tails.runs().for_each(|tail| is_dormant[tail.object() as usize] = true);
            editor.add_segment(txn, 0, tracks)?;
            editor.add_segment(txn, DORMANT_LAYER, tails)?;
        }
        Ok(editor)
    }
}

/// Whether a run goes on past its object's last entry. `latest` is by object.
fn ends_with_latest(run: &Run<'_>, latest: &[Entry]) -> bool {
    let last = &run.entries[run.entries.len() - 1];
    let found = latest.binary_search_by_key(&last.object, |entry| entry.object);
    last.time < run.span.last && found.is_ok_and(|at| latest[at].time == last.time)
}

/// Cuts all of time into windows of about equal weight.
fn windows(
    history: &History,
    pages: &dyn ReadPages,
    objects: &[Object],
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
    for &object in objects {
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
    Ok(windows_starting((1..count).map(|index| marks[index * marks.len() / count])))
}
