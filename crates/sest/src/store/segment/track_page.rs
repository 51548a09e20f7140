//! Track pages: a segment's runs by object and time.
//!
//! A page is its [`Owner`]; the varint length of its attributes and, unless that is 0, their page
//! and varint offset in the segment's attribute chain; then a block.

use std::sync::Arc;

use lru::LruCache;
use sest_pager::{Chain, ChainPos, PageId, ReadPages, WriteTxn};

use super::directory::{Fence, fence};
use crate::codec::attributes::{self, AttributeRows, MAX_ROW_BYTES, MAX_ROWS};
use crate::codec::block::{Block, BlockWriter, RUN_REPORTS, Scales};
use crate::codec::{Decoded, OnPage, PageFitter, Put, Reader};
use crate::error::messages;
use crate::model::{Object, Rules, Run, Span, Tracks};
use crate::{Cancel, Result, kind};

/// The largest size of the reference to a page's attributes.
const ATTRIBUTE_LINK_BYTES: usize = 11;

/// The segment that a page belongs to. Salvage finds pages by it when their directory is lost.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Owner {
    pub collection: u32,
    pub segment: u64,
}

impl Owner {
    pub fn encode(&self, out: &mut Vec<u8>) {
        out.put_varint(self.collection.into());
        out.put_varint(self.segment);
    }

    pub fn decode(reader: &mut Reader<'_>) -> Decoded<Self> {
        Ok(Self { collection: reader.number()?, segment: reader.varint()? })
    }
}

pub struct TrackPage<'a> {
    pub id: PageId,
    pub owner: Owner,
    pub attributes: Option<(ChainPos, usize)>,
    pub block: Block<'a>,
}

impl<'a> TrackPage<'a> {
    pub fn parse(id: PageId, payload: &'a [u8]) -> Result<Self> {
        let parse = |reader: &mut Reader<'a>| {
            let owner = Owner::decode(reader)?;
            let attributes = match reader.at_most(2 * MAX_ROW_BYTES)? {
                0 => None,
                len => Some((ChainPos { page: reader.page()?, offset: reader.number()? }, len)),
            };
            Ok(Self { id, owner, attributes, block: Block::parse(reader.0)? })
        };
        parse(&mut Reader(payload)).on_page(id)
    }

    /// Yields the runs of one object or of all, clipped to `span`; with attributes if there is a
    /// cache.
    pub fn read(
        &self,
        pages: &dyn ReadPages,
        object: Option<Object>,
        span: Span,
        rules: Rules,
        mut cache: Option<&mut RowCache>,
        found: &mut impl FnMut(Run<'_>) -> Result<()>,
    ) -> Result<()> {
        let (mut rows, mut entries) = (None, Vec::with_capacity(RUN_REPORTS + 1));
        let mut read = |slot| {
            if !self.block.span_of(slot).on_page(self.id)?.overlaps(span) {
                return Ok(());
            }
            if let Some(cache) = cache.take() {
                rows = cache.rows(pages, self)?;
            }
            let run = self.block.run(slot, span, rules, rows.as_deref(), &mut entries);
            run.on_page(self.id)?.map_or(Ok(()), &mut *found)
        };
        match object {
            Some(object) => self.block.slots_of(object).try_for_each(&mut read),
            None => self.block.slots().try_for_each(&mut read),
        }
    }
}

/// The decoded attributes of the track pages that one operation has lately read.
#[derive(Default)]
pub struct RowCache {
    pages: Option<LruCache<PageId, Arc<AttributeRows>>>,
    bytes: usize,
}

impl RowCache {
    const MAX_BYTES: usize = 32 << 20;

    fn rows(
        &mut self,
        pages: &dyn ReadPages,
        page: &TrackPage<'_>,
    ) -> Result<Option<Arc<AttributeRows>>> {
        let Some((at, len)) = page.attributes else { return Ok(None) };
        let size = |rows: &AttributeRows| rows.store.len() + 4 * rows.starts.len();
        let cached = self.pages.get_or_insert_with(LruCache::unbounded);
        if let Some(rows) = cached.get(&page.id) {
            return Ok(Some(rows.clone()));
        }
        let bytes = Chain::read_at(pages, kind::ATTRIBUTES, at, len)?;
        let rows = Arc::new(attributes::decode(&bytes, page.block.entry_count()).on_page(at.page)?);
        self.bytes += size(&rows);
        while self.bytes > Self::MAX_BYTES
            && let Some((_, oldest)) = cached.pop_lru()
        {
            self.bytes -= size(&oldest);
        }
        cached.put(page.id, rows.clone());
        Ok(Some(rows))
    }
}

/// What is still to be written of some tracks.
#[derive(Clone, Copy)]
struct TrackBacklog<'a> {
    tracks: &'a Tracks,
    /// The rest of the run before `next`.
    rest: Option<Run<'a>>,
    next: usize,
}

impl<'a> TrackBacklog<'a> {
    /// Fills `runs` with the next `count` entries, or as many as are left.
    fn take(&mut self, mut count: usize, rules: Rules, runs: &mut Vec<Run<'a>>) {
        runs.clear();
        while count > 0
            && let Some(run) = self.rest.or_else(|| self.tracks.get(self.next))
        {
            self.next += usize::from(self.rest.is_none());
            let front;
            (front, self.rest) = run.split_front(count.min(RUN_REPORTS), rules);
            count = count.saturating_sub(front.len());
            runs.push(front);
        }
    }
}

/// Writes the track pages and their attributes, and returns a fence for each page.
pub fn write(
    txn: &mut WriteTxn,
    owner: Owner,
    tracks: &Tracks,
    rules: Rules,
    scales: Scales,
    chain: &mut Chain,
    cancel: &Cancel,
) -> Result<Vec<Fence>> {
    let mut payload = Vec::new();
    owner.encode(&mut payload);
    let owner_bytes = payload.len();
    let link_bytes = if tracks.has_rows() { ATTRIBUTE_LINK_BYTES } else { 1 };
    let capacity = txn.payload_size() - owner_bytes - link_bytes;
    let (mut block, mut fitter) = (BlockWriter::new(rules, scales), PageFitter::new(capacity));
    let mut backlog = TrackBacklog { tracks, rest: None, next: 0 };
    let mut left: usize = tracks.runs().map(|run| run.len()).sum();
    let (mut runs, mut fences) = (Vec::new(), Vec::new());
    while left > 0 {
        cancel.check()?;
        let start = backlog;
        let taken = fitter.fit(1, left, |count| {
            backlog = start;
            backlog.take(count, rules, &mut runs);
            let rows = if tracks.has_rows() { share_of_row_limits(&runs, capacity) } else { 0 };
            block.plan(&runs).max(rows)
        });
        left -= taken.ok_or_else(messages::report_too_large)?;
        payload.truncate(owner_bytes);
        put_attributes(txn, chain, &runs, &mut payload)?;
        block.write(&mut payload);
        let id = txn.allocate()?;
        txn.write(id, kind::TRACK, &payload)?;
        fences.push(fence((runs[0].object(), runs[0].span.first), id));
    }
    Ok(fences)
}

/// The runs' use of the limits on attributes, scaled so that reaching a limit equals `capacity`.
fn share_of_row_limits(runs: &[Run<'_>], capacity: usize) -> usize {
    let sizes = attributes::rows_of(runs).map(<[u8]>::len);
    let (rows, bytes) = sizes.fold((0, 0), |(rows, bytes), len| (rows + 1, bytes + len));
    (rows * capacity).div_ceil(MAX_ROWS).max(bytes.saturating_mul(capacity).div_ceil(MAX_ROW_BYTES))
}

fn put_attributes(
    txn: &mut WriteTxn,
    chain: &mut Chain,
    runs: &[Run<'_>],
    payload: &mut Vec<u8>,
) -> Result<()> {
    let mut columns = Vec::new();
    if !runs[0].rows.is_empty() {
        attributes::encode(&mut columns, runs);
    }
    payload.put_varint(columns.len() as u64);
    if !columns.is_empty() {
        let at = chain.append(txn, kind::ATTRIBUTES, &columns)?;
        payload.put_page(at.page);
        payload.put_varint(at.offset.into());
    }
    Ok(())
}
