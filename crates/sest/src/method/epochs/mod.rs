//! A region's history as the thesis keeps it: snapshots, and a log of the events between them.
//!
//! An *epoch* starts with a snapshot of who is in the region. Its log has the events after that, up
//! to and including those of the next snapshot's tick. All logs of a region are one chain, so an
//! interval reads one snapshot. A B+tree finds the epoch of a tick: it is the thesis's array A.

mod replay;
mod snapshot;
mod write;

use sest_pager::{BTree, PageId, ReadPages};

use super::keys::tick_key;
use super::moves;
use super::part::PartFormat;
use super::tree::Node;
use crate::codec::block::{RunFilter, RunSink};
use crate::codec::{Decoded, OnPage, Put, Reader, ensure};
use crate::model::{Entry, Rules, Span, Tick};
use crate::{Result, kind};

pub use snapshot::{Snapshot, SnapshotTree};
pub use write::{EpochWriter, MoveOuts, Style, log_pages};

#[derive(Clone, Copy, Debug)]
pub struct Epoch {
    pub span: Span,
    /// The last tick of the region's last epoch.
    pub region_end: Tick,
    pub snapshot: Snapshot,
    /// The first page with events after the snapshot, if there are any.
    pub log: PageId,
}

impl Epoch {
    pub const TREE: u8 = b'A';

    /// Describes a cell for `inspect`, if its key is of this tree.
    pub fn describe(key: &[u8], value: &[u8]) -> Decoded<Option<String>> {
        if key.len() != 9 || key[0] != Self::TREE {
            return Ok(None);
        }
        let Self { span, snapshot, log, .. } = Self::decode(value)?;
        let (tick, root) = (span.first, snapshot.root());
        Ok(Some(format!("the snapshot of tick {tick} on page {root}, and its log from page {log}")))
    }

    fn key(&self) -> [u8; 9] {
        tick_key(Self::TREE, self.span.last)
    }

    fn encode(&self) -> Vec<u8> {
        let mut out = Vec::new();
        out.put_span(self.span);
        out.put_span_from(self.span.last, Span { first: self.span.last, last: self.region_end });
        self.snapshot.encode(&mut out);
        out.put_page(self.log);
        out
    }

    pub fn decode(bytes: &[u8]) -> Decoded<Self> {
        let reader = &mut Reader(bytes);
        let span = reader.span()?;
        let region_end = reader.span_from(span.last)?.last;
        Ok(Self { span, region_end, snapshot: Snapshot::decode(reader)?, log: reader.page()? })
    }
}

/// A region's epochs, from the first that has not ended by `tick`.
fn since(pages: &dyn ReadPages, root: PageId, tick: Tick) -> impl Iterator<Item = Result<Epoch>> {
    BTree::at(root).scan(pages, &tick_key(Epoch::TREE, tick)).map(|entry| {
        let entry = entry?;
        let epoch = Epoch::decode(&entry.value).on_page(entry.page)?;
        ensure(entry.key == epoch.key(), "an epoch has the wrong key").on_page(entry.page)?;
        Ok(epoch)
    })
}

/// The format of a part that is one region's B+tree of epochs.
pub struct Epochs;

impl PartFormat for Epochs {
    fn read(
        pages: &dyn ReadPages,
        part: &Node,
        wanted: RunFilter<'_>,
        _: &mut Vec<Entry>,
        found: &mut RunSink<'_>,
    ) -> Result<()> {
        replay::read(pages, part.page, wanted, found)
    }

    /// Every page of a region.
    fn pages(pages: &dyn ReadPages, root: PageId) -> Result<Vec<PageId>> {
        let mut all = BTree::at(root).check(pages)?;
        for (index, epoch) in since(pages, root, Tick::MIN).enumerate() {
            let epoch = epoch?;
            all.extend(epoch.snapshot.pages(pages)?);
            if index == 0 {
                all.extend(moves::chain(pages, epoch.log, kind::EVENT_LOG)?);
            }
            ensure(all.len() <= pages.page_count() as usize, "it lists pages twice")
                .on_page(root)?;
        }
        Ok(all)
    }

    /// Verifies the snapshots' trees. The spans are cut so that reading them decodes every snapshot
    /// and event.
    fn audit(pages: &dyn ReadPages, root: PageId, rules: Rules) -> Result<Vec<Span>> {
        let (mut spans, mut rest) = (Vec::new(), Some(Span::ALL));
        let epochs = since(pages, root, Tick::MIN).collect::<Result<Vec<_>>>()?;
        let end = epochs.last().map(|last| last.span.last);
        let joined = epochs.is_sorted_by(|a, b| a.span.last.checked_add(1) == Some(b.span.first));
        let whole = joined && epochs.iter().all(|epoch| Some(epoch.region_end) == end);
        ensure(whole, "its epochs do not fill their region's time").on_page(root)?;
        for epoch in epochs {
            epoch.snapshot.audit(pages, rules)?;
            let last = epoch.span.last.saturating_add(1);
            spans.extend(rest.and_then(|rest| Span::new(rest.first, last)));
            rest = Span::after(last);
        }
        Ok(spans)
    }
}
