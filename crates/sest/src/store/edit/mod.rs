//! Changing a collection within a write transaction.

mod ahead;
mod compact;
mod delete;
mod dormant;
mod expire;
mod insert;
mod merge;
mod neighbours;
mod roads;
mod seal;

use std::sync::Arc;

use sest_pager::{BTree, Chain, ReadPages, WriteTxn};

use super::dictionary::journal::{Change, Journal};
use super::segment::track_page::Owner;
use super::segment::{Blueprint, Prepared, Segment};
use super::{History, Sizes};
use crate::codec::Fit;
use crate::model::{Span, Tracks};
use crate::{Cancel, Result, kind};
pub use ahead::MergeAhead;
pub use roads::RoadChanges;

/// A collection as the transaction has changed it so far. After an error it must be discarded.
pub struct Editor {
    pub history: History,
    journal: Journal,
    sizes: Sizes,
    fit: Fit,
    /// A large merge was left for a later commit.
    has_deferred: bool,
    pub cancel: Cancel,
}

impl Editor {
    pub fn new(history: History, txn: &WriteTxn, sizes: Sizes, cancel: Cancel) -> Self {
        let journal = Journal::new(&history.record, &history.dictionary, txn.payload_size());
        Self { history, journal, sizes, fit: Fit::Quick, has_deferred: false, cancel }
    }

    pub fn change_dictionary(&mut self, change: Change<'_>) -> Result<()> {
        self.journal.add(change);
        self.history.change_dictionary(change)
    }

    /// Writes the dictionary's changes and the catalogue's record.
    pub fn save(&mut self, txn: &mut WriteTxn, name: &str) -> Result<()> {
        self.save_dictionary(txn)?;
        if std::mem::take(&mut self.has_deferred) {
            self.prepare_next_merge(txn)?;
        }
        let record = &mut self.history.record;
        record.stamp = txn.commit_number();
        let mut catalog = BTree::at(txn.root());
        catalog.insert(txn, name.as_bytes(), &record.encode())?;
        txn.set_root(catalog.root());
        Ok(())
    }

    fn save_dictionary(&mut self, txn: &mut WriteTxn) -> Result<()> {
        let History { record, dictionary, .. } = &mut self.history;
        let folds = dictionary.is_due_to_fold(self.sizes.head as usize / 2);
        if folds {
            record.ids = dictionary.fold(txn, record.number)?;
            *dictionary = Arc::new(dictionary.with_ids(record.ids));
        }
        let is_mostly_deleted = !dictionary.is_paged()
            && record.dictionary.len()
                > (2 * dictionary.journal_bytes() + txn.payload_size()) as u64;
        if folds || is_mostly_deleted {
            std::mem::replace(&mut record.dictionary, Chain::EMPTY).free(txn, kind::DICTIONARY)?;
            record.dictionary_stamp = txn.commit_number();
            self.journal = Journal::restarted(record, txn.payload_size());
            dictionary.names().chain(dictionary.appended_ids()).for_each(|it| self.journal.add(it));
        }
        self.journal.append_to(&mut record.dictionary, txn)
    }

    /// For the next segment.
    fn blueprint(&self, txn: &WriteTxn) -> Blueprint {
        let record = &self.history.record;
        Blueprint {
            owner: Owner { collection: record.number, segment: record.next_segment },
            settings: record.settings,
            payload: txn.payload_size(),
            fit: self.fit,
            cancel: self.cancel.clone(),
            threads: self.sizes.threads,
        }
    }

    /// Writes `tracks` as a new segment of `layer`, unless they are empty.
    pub fn add_segment(&mut self, txn: &mut WriteTxn, layer: u32, tracks: Tracks) -> Result<()> {
        let prepared = Prepared::new(tracks, &self.blueprint(txn))?;
        self.add_prepared(txn, layer, prepared)
    }

    fn add_prepared(
        &mut self,
        txn: &mut WriteTxn,
        layer: u32,
        prepared: Option<Prepared>,
    ) -> Result<()> {
        // Ids go before their reports, so that a file that has lost its end can be salvaged.
        self.save_dictionary(txn)?;
        let Some(prepared) = prepared else { return Ok(()) };
        let segment = prepared.write(txn, &self.blueprint(txn), layer)?;
        self.history.record.next_segment = segment.owner.segment.saturating_add(1);
        self.put_segment(txn, segment)
    }

    /// Records a new segment, or a new state of one.
    fn put_segment(&mut self, txn: &mut WriteTxn, segment: Segment) -> Result<()> {
        self.history.record.segments.insert(txn, &segment.key(), &segment.encode())?;
        let segments = self.segments_without(txn, &segment);
        let at = segments.partition_point(|other| other.window < segment.window);
        segments.insert(at, Arc::new(segment));
        Ok(())
    }

    fn drop_segment(&mut self, txn: &mut WriteTxn, segment: &Segment) -> Result<()> {
        self.history.record.segments.remove(txn, &segment.key())?;
        self.segments_without(txn, segment);
        segment.free(txn)
    }

    fn segments_without(&mut self, txn: &WriteTxn, segment: &Segment) -> &mut Vec<Arc<Segment>> {
        (self.history.record.seal_stamp, self.history.merge_ahead) = (txn.commit_number(), None);
        let segments = Arc::make_mut(&mut self.history.segments);
        segments.retain(|other| other.owner != segment.owner);
        segments
    }

    /// Cuts the windows of some segments to `kept`, and drops those that have nothing left.
    fn cut_windows(
        &mut self,
        txn: &mut WriteTxn,
        segments: &[Arc<Segment>],
        kept: Option<Span>,
    ) -> Result<()> {
        for segment in segments {
            match kept.and_then(|kept| kept.intersect(segment.window)) {
                None => self.drop_segment(txn, segment)?,
                Some(window) if window == segment.window => {}
                Some(window) => {
                    self.put_segment(txn, Segment { window, ..Segment::clone(segment) })?
                }
            }
        }
        Ok(())
    }
}
