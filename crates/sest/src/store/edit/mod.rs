//! Changing a collection within a write transaction.

mod compact;
mod delete;
mod expire;
mod insert;
mod merge;
mod neighbours;
mod roads;
mod seal;

use std::sync::Arc;

use sest_pager::{BTree, Chain, ReadPages, WriteTxn};

use super::dictionary::Dictionary;
use super::dictionary::journal::{Change, Journal};
use super::segment::Segment;
use super::segment::track_page::Owner;
use super::{History, Sizes};
use crate::codec::OnPage;
use crate::model::Tracks;
use crate::{Cancel, Result, kind};
pub use roads::RoadChanges;

/// A collection as the transaction has changed it so far. After an error it must be discarded.
pub struct Editor {
    pub history: History,
    journal: Journal,
    sizes: Sizes,
    pub cancel: Cancel,
}

impl Editor {
    pub fn new(history: History, txn: &WriteTxn, sizes: Sizes, cancel: Cancel) -> Self {
        let journal = Journal::new(&history.record, &history.dictionary, txn.payload_size());
        Self { history, journal, sizes, cancel }
    }

    pub fn change_dictionary(&mut self, change: Change<'_>) -> Result<()> {
        self.journal.add(change);
        self.history.record.numbers_reused |=
            matches!(change, Change::Assign(_, id) if !id.is_empty());
        let applied = Arc::make_mut(&mut self.history.dictionary).apply(change);
        applied.on_page(self.history.record.dictionary.head())
    }

    /// Writes the dictionary's changes and the catalogue's record.
    pub fn save(&mut self, txn: &mut WriteTxn, name: &str) -> Result<()> {
        let History { record, dictionary, .. } = &mut self.history;
        // Rewrite a journal that mostly describes deleted ids.
        if record.dictionary.len() > (2 * dictionary.journal_bytes() + txn.payload_size()) as u64 {
            std::mem::replace(&mut record.dictionary, Chain::EMPTY).free(txn, kind::DICTIONARY)?;
            record.dictionary_stamp = txn.commit_number();
            self.journal = Journal::new(record, &Dictionary::default(), txn.payload_size());
            dictionary.changes().for_each(|change| self.journal.add(change));
        }
        self.journal.append_to(&mut record.dictionary, txn)?;
        record.stamp = txn.commit_number();
        let mut catalog = BTree::at(txn.root());
        catalog.insert(txn, name.as_bytes(), &record.encode())?;
        txn.set_root(catalog.root());
        Ok(())
    }

    /// Writes `tracks` as a new segment of `layer`, unless they are empty.
    fn add_segment(&mut self, txn: &mut WriteTxn, layer: u32, tracks: &Tracks) -> Result<()> {
        let record = &mut self.history.record;
        // Ids go before their reports, so that a file that has lost its end can be salvaged.
        self.journal.append_to(&mut record.dictionary, txn)?;
        let owner = Owner { collection: record.number, segment: record.next_segment };
        record.next_segment = record.next_segment.saturating_add(1);
        let (settings, threads) = (&record.settings, self.sizes.threads);
        match Segment::build(txn, owner, layer, tracks, settings, &self.cancel, threads)? {
            Some(segment) => self.put_segment(txn, segment),
            None => Ok(()),
        }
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
        self.history.record.seal_stamp = txn.commit_number();
        let segments = Arc::make_mut(&mut self.history.segments);
        segments.retain(|other| other.owner != segment.owner);
        segments
    }

    /// Cuts every segment's window to `kept`, and drops those that have nothing left.
    fn cut_windows(&mut self, txn: &mut WriteTxn, kept: Option<crate::model::Span>) -> Result<()> {
        for segment in self.history.segments.clone().iter() {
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
