//! Copying a collection's visible history, and nothing else, into an empty database.
//!
//! Objects keep the order of their numbers, and segments are cut by the reports' own times. So the
//! copy is laid out as one import of the reports would be.

use sest_pager::{ReadPages, WriteTxn};

use super::Editor;
use super::dormant::split_tails;
use super::merge::windows_starting;
use crate::codec::Fit;
use crate::model::{Entry, Object, Run, Settings, Span, Tick, Tracks};
use crate::store::catalog::Record;
use crate::store::dictionary::journal::Change;
use crate::store::latest::Update;
use crate::store::pending::Batch;
use crate::store::segment::DORMANT_LAYER;
use crate::store::segment::track_page::RowCache;
use crate::store::{History, Patch, Sizes, TrackReader};
use crate::{Cancel, Result};

/// How many times are sampled for each segment, to choose the cuts.
const MARKS: u64 = 512;

/// The collection that is being copied.
struct Original<'a> {
    history: &'a History,
    pages: &'a dyn ReadPages,
    /// The old numbers, in the order of the new ones.
    objects: Vec<Object>,
    head: Patch,
    windows: Vec<Span>,
}

impl Original<'_> {
    fn renumber(&self, object: Object) -> Result<Object> {
        self.history.id(self.pages, object)?;
        Ok(self.objects.partition_point(|&other| other < object) as Object)
    }
}

impl Editor {
    pub fn copy_of(
        (old, pages): (&History, &dyn ReadPages),
        settings: Settings,
        txn: &mut WriteTxn,
        sizes: Sizes,
        cancel: Cancel,
    ) -> Result<Self> {
        let metadata = old.record.metadata.clone();
        let record =
            Record { metadata, ..Record::new(old.record.number, settings, txn.commit_number()) };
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
        let (head, windows) =
            (old.head.to_patch(old.rules)?, windows(old, pages, &objects, sizes)?);
        let original = Original { history: old, pages, objects, head, windows };
        match old.rules == editor.history.rules {
            true => editor.copy_runs(txn, &original)?,
            false => editor.copy_entries(txn, &original)?,
        }
        editor.history.record.types.inherit(&old.record.types);
        editor.history.record.late = old.record.late;
        Ok(editor)
    }

    /// The original's runs within a window, under their new numbers. The types of the columns are
    /// worked out anew, so that a value that is gone no longer widens one.
    fn take(&mut self, original: &Original<'_>, window: Span) -> Result<Tracks> {
        self.cancel.check()?;
        let Original { history, pages, head, .. } = original;
        let mut tracks = history.gather(*pages, &history.segments, head, window)?;
        tracks.renumber(|object| original.renumber(object))?;
        for run in tracks.runs().filter(|_| tracks.has_rows()) {
            run.owned().iter().for_each(|it| self.history.record.types.note_row(it.row(run.rows)));
        }
        Ok(tracks)
    }

    /// Under other rules the runs must be made anew, as an import does.
    fn copy_entries(&mut self, txn: &mut WriteTxn, original: &Original<'_>) -> Result<()> {
        for &window in &original.windows {
            let (tracks, mut batch) = (self.take(original, window)?, Batch::default());
            for run in tracks.runs() {
                run.owned().iter().for_each(|entry| batch.push(*entry, entry.row(run.rows)));
            }
            drop(tracks);
            self.insert(txn, batch, true)?;
        }
        Ok(())
    }

    fn copy_runs(&mut self, txn: &mut WriteTxn, original: &Original<'_>) -> Result<()> {
        let Original { history: old, pages, objects, windows, .. } = original;
        self.history.record.tally = old.record.tally;
        let mut latest = old.all_latest(*pages)?;
        for entry in &mut latest {
            entry.object = original.renumber(entry.object)?;
        }
        self.update_latest(txn, &latest.iter().copied().map(Update::Set).collect::<Vec<_>>())?;
        // Other cuts than an import's give a few pages more or fewer. Larger segments and
        // fuller pages make up for that.
        self.fit = if windows.len() > 1 { Fit::Tight } else { Fit::Quick };
        let (mut is_dormant, mut tails) = (vec![false; objects.len()], Tracks::default());
        for &window in windows {
            let mut tracks = self.take(original, window)?;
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
