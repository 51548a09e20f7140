//! Track pages: a segment's runs by object and time.
//!
//! A page is its [`Owner`]; the varint length of its attributes and, unless that is 0, their page
//! and varint offset in the segment's attribute chain; then a block.

use std::sync::Arc;

use lru::LruCache;
use sest_pager::{Chain, ChainPos, PageId, ReadPages, WriteTxn};

use super::directory::{Fence, Key, fence};
use crate::codec::attributes::{self, AttributeRows, Effort, MAX_ROW_BYTES, MAX_ROWS};
use crate::codec::block::{Block, BlockWriter, TRACK_RUN_REPORTS};
use crate::codec::{Decoded, OnPage, PageFitter, Put, Reader};
use crate::error::messages;
use crate::method::BuildJob;
use crate::model::{Object, Rules, Run, Span, Tracks};
use crate::{Result, kind};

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
        let (mut rows, mut entries) = (None, Vec::with_capacity(TRACK_RUN_REPORTS + 1));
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
        let rows = Arc::new(attributes::decode(&bytes, &page.block).on_page(at.page)?);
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
            (front, self.rest) = run.split_front(count.min(TRACK_RUN_REPORTS), rules);
            count = count.saturating_sub(front.len());
            runs.push(front);
        }
    }
}

/// A track page that has no place in the file yet.
pub struct EncodedPage {
    first: Key,
    block: Vec<u8>,
    attributes: Vec<u8>,
}

impl EncodedPage {
    /// Appends its attributes to `chain`, and writes it.
    pub fn write(self, txn: &mut WriteTxn, owner: Owner, chain: &mut Chain) -> Result<Fence> {
        let mut payload = Vec::with_capacity(txn.payload_size());
        owner.encode(&mut payload);
        payload.put_varint(self.attributes.len() as u64);
        if !self.attributes.is_empty() {
            let at = chain.append(txn, kind::ATTRIBUTES, &self.attributes)?;
            payload.put_page(at.page);
            payload.put_varint(at.offset.into());
        }
        payload.put_slice(&self.block);
        let id = txn.allocate()?;
        txn.write(id, kind::TRACK, &payload)?;
        Ok(fence(self.first, id))
    }
}

/// Cuts the job's tracks into pages.
pub fn encode(job: &BuildJob<'_>, owner: Owner) -> Result<Vec<EncodedPage>> {
    let (BuildJob { tracks, rules, .. }, mut header) = (*job, Vec::new());
    owner.encode(&mut header);
    let link_bytes = if tracks.has_rows() { ATTRIBUTE_LINK_BYTES } else { 1 };
    let capacity = job.payload - header.len() - link_bytes;
    let (mut writer, mut fitter) =
        (BlockWriter::new(rules, job.scales), PageFitter::new(capacity).with(job.fit));
    let mut backlog = TrackBacklog { tracks, rest: None, next: 0 };
    let mut left: usize = tracks.runs().map(|run| run.len()).sum();
    let (mut runs, mut pages) = (Vec::new(), Vec::new());
    while left > 0 {
        job.cancel.check()?;
        writer.start_page();
        let start = backlog;
        let taken = fitter.fit(1, left, |count| {
            backlog = start;
            backlog.take(count, rules, &mut runs);
            let rows = if tracks.has_rows() { share_of_row_limits(&runs, capacity) } else { 0 };
            writer.plan(&runs).max(rows)
        });
        left -= taken.ok_or_else(messages::report_too_large)?;
        let (mut block, mut attributes) = (Vec::with_capacity(capacity), Vec::new());
        writer.write(&mut block);
        if tracks.has_rows() {
            attributes::encode(&mut attributes, &runs, Effort::Thorough);
        }
        pages.push(EncodedPage {
            first: (runs[0].object(), runs[0].span.first),
            block,
            attributes,
        });
    }
    Ok(pages)
}

/// The runs' use of the limits on attributes, scaled so that reaching a limit equals `capacity`.
fn share_of_row_limits(runs: &[Run<'_>], capacity: usize) -> usize {
    let sizes = attributes::rows_of(runs).map(<[u8]>::len);
    let (rows, bytes) = sizes.fold((0, 0), |(rows, bytes), len| (rows + 1, bytes + len));
    (rows * capacity).div_ceil(MAX_ROWS).max(bytes.saturating_mul(capacity).div_ceil(MAX_ROW_BYTES))
}
