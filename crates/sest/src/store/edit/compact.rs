//! Copying a collection's visible history, and nothing else, into an empty database.
//!
//! Objects keep the order of their numbers, and segments are cut by the reports' own times. So the
//! copy is laid out as one import of the reports would be.

use sest_pager::{ReadPages, WriteTxn};

use super::Editor;
use super::dormant::split_tails;
use super::merge::windows_starting;
use crate::codec::Fit;
use crate::model::{Entry, Object, Run, Span, Tick, Tracks};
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
        editor.copy_history(txn, old, pages, &objects)?;
        Ok(editor)
    }

    /// `objects` are the old numbers, in the order of the new ones.
    fn copy_history(
        &mut self,
        txn: &mut WriteTxn,
        old: &History,
        pages: &dyn ReadPages,
        objects: &[Object],
    ) -> Result<()> {
        let renumber = |object| {
            old.id(pages, object).map(|_| objects.partition_point(|&it| it < object) as Object)
        };
        let mut latest = old.all_latest(pages)?;
        latest
            .iter_mut()
            .try_for_each(|entry| renumber(entry.object).map(|new| entry.object = new))?;
        self.update_latest(txn, &latest.iter().copied().map(Update::Set).collect::<Vec<_>>())?;
        let (head, windows) =
            (old.head.to_patch(old.rules)?, windows(old, pages, objects, self.sizes)?);
        // Other cuts than an import's give a few pages more or fewer. Larger segments and
        // fuller pages make up for that.
        self.fit = if windows.len() > 1 { Fit::Tight } else { Fit::Quick };
        let (mut is_dormant, mut tails) = (vec![false; objects.len()], Tracks::default());
        for window in windows {
            self.cancel.check()?;
            let mut tracks = old.gather(pages, &old.segments, &head, window)?;
            tracks.renumber(renumber)?;
            tracks.end_runs(|run| is_dormant[run.object() as usize].then_some(Tick::MIN));
            let new = split_tails(&mut tracks, old.rules, self.sizes, |run| {
                ends_with_latest(run, &latest)
            });
            new.runs().for_each(|tail| is_dormant[tail.object() as usize] = true);
            tails = Tracks::merge(tails.runs().chain(new.runs()).collect())
                .ok_or_else(|| old.overlap_error())?;
            self.add_segment(txn, 0, tracks)?;
            if window.last == Tick::MAX || 4 * tails.weight() >= self.sizes.segment {
                self.add_segment(txn, DORMANT_LAYER, std::mem::take(&mut tails))?;
            }
        }
        Ok(())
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
    let count = (bytes / entry_bytes).div_ceil(sizes.largest_segment()) as usize;
    Ok(windows_starting((1..count).map(|index| marks[index * marks.len() / count])))
}
