//! SEST_L, with regions chosen at sealing.
//!
//! Space is cut into regions, and each region has a log: a chain of pages in time order. Every page
//! opens with a snapshot of the objects in the region, followed by those that move in, each with
//! its moves until it moves out. So one page is enough for any query within its region and span,
//! and an R-tree over the pages' boxes in (x, y, time) leads straight to it.
//!
//! A log page is the number of the log's next page, a byte, and a block. With a `d` above 1 a block
//! takes up to that many pages: the byte says how many more, and is 255 on those that continue one.

mod log;
mod long_stays;
mod regions;

use std::ops::Range;
use std::sync::Arc;

use sest_pager::{BTree, Page, PageId, PageKind, ReadPages, WriteTxn};

use super::access::{AccessMethod, PageFormat, Parameter, Shapes, SideIndex};
use super::cost::CostModel;
use super::frame::Frame;
use super::job::{BuildJob, Layout};
use super::part::PartFormat;
use super::tree::Node;
use crate::codec::block::{Block, MAX_BYTES, Need, RunFilter, RunSink, Search};
use crate::codec::unpacked::Unpacked;
use crate::codec::{Decoded, OnPage, Put, Reader, ensure};
use crate::model::{Entry, Rules, Span, Tick, Tuning};
use crate::{Error, Result, kind};
pub use log::{LogPage, LogWriter};
use long_stays::LongStays;
use regions::Regions;
pub use regions::even_regions;

pub const HEADER_BYTES: usize = 5;
const CONTINUED: u8 = u8::MAX;
/// One thread's share. It is fixed, so that the file does not depend on the number of cores.
const REGIONS_AT_A_TIME: usize = 16;

/// The pages of each log, encoded but not yet given places in the file.
pub type Logs = Vec<Vec<LogPage>>;

/// The most bytes of a block.
pub fn capacity(payload: usize, tuning: Tuning) -> usize {
    let room = payload - HEADER_BYTES;
    room * (tuning.log_pages.unwrap_or(1) as usize).min(MAX_BYTES / room)
}

pub struct SestL;

impl AccessMethod for SestL {
    const SHAPES: Shapes = Shapes::PointsAndRectangles;
    const PARAMETERS: &'static [Parameter] = &[Parameter::LogPages];
    const PAGES: &'static [(PageKind, PageFormat)] = &[(kind::REGION_LOG, PageFormat::RegionLog)];

    type Parts = Self;
    type Draft = Logs;

    fn draft(job: &BuildJob<'_>) -> Result<Logs> {
        let capacity = capacity(job.payload, job.tuning);
        let writer = || LogWriter::new(job.rules, job.scales, capacity).with(job.fit);
        if job.tracks.entries().len() == job.tracks.run_count() {
            return Ok(writer().write_snapshots(job.stays()));
        }
        let regions = Regions::choose(job, LongStays::of(job), capacity);
        let (count, half) = (job.tracks.run_count(), job.tracks.run_count() / 2);
        let sort_out = |runs: Range<usize>| {
            Ok::<_, Error>(regions.stays(runs.filter_map(|at| job.tracks.get(at)), job.rules))
        };
        let (halves, long): (Vec<_>, Vec<_>) =
            job.threads.map(vec![0..half, half..count], sort_out)?.into_iter().unzip();
        let write = |first: usize| {
            let own = first..regions.len().min(first + REGIONS_AT_A_TIME);
            let stays =
                own.map(|region| halves.iter().flat_map(|half| &half[region]).copied().collect());
            job.cancel.check().map(|()| writer().write_neighbours(stays))
        };
        let shares =
            job.threads.map((0..regions.len()).step_by(REGIONS_AT_A_TIME).collect(), write)?;
        Ok(shares.into_iter().flatten().chain(writer().write_snapshots(long.concat())).collect())
    }

    fn write(txn: &mut WriteTxn, _: &BuildJob<'_>, logs: Logs) -> Result<Layout> {
        let (mut parts, mut payload, room) =
            (Vec::new(), Vec::new(), txn.payload_size() - HEADER_BYTES);
        for log in logs {
            let count = log.iter().map(|page| page.block.len().div_ceil(room)).sum();
            let ids = (0..count).map(|_| txn.allocate()).collect::<Result<Vec<_>, _>>()?;
            let mut at = 0;
            for LogPage { block, bounds, span } in log {
                parts.push(Node::part(bounds, span, ids[at]));
                for (index, bytes) in block.chunks(room).enumerate() {
                    payload.clear();
                    payload.put_page(ids.get(at + 1).copied().unwrap_or(PageId::HEADER));
                    payload.push(if index == 0 {
                        ((block.len() - 1) / room) as u8
                    } else {
                        CONTINUED
                    });
                    payload.put_slice(bytes);
                    txn.write(ids[at], kind::REGION_LOG, &payload)?;
                    at += 1;
                }
            }
        }
        Ok(Layout { parts, ..Layout::default() })
    }

    fn side_index(_: BTree, _: Frame) -> Option<SideIndex> {
        None
    }

    fn describe_cell(_: &[u8], _: &[u8]) -> Decoded<Option<String>> {
        Ok(None)
    }

    fn cost_model(_: Tuning) -> Option<CostModel> {
        Some(CostModel::RegionLogs)
    }
}

pub struct Header<'a> {
    pub next: PageId,
    /// How many more pages its block takes; `None` if it does not start one.
    pub more: Option<u8>,
    bytes: &'a [u8],
}

impl<'a> Header<'a> {
    pub fn parse(payload: &'a [u8]) -> Decoded<Self> {
        let mut reader = Reader(payload);
        let (next, more) = (reader.page()?, reader.byte()?);
        Ok(Self { next, more: (more != CONTINUED).then_some(more), bytes: reader.0 })
    }
}

/// Calls `visit` with the block that starts on a page, and its continuation pages.
#[inline]
pub fn with_block<T>(
    pages: &dyn ReadPages,
    id: PageId,
    visit: impl FnOnce(&Block<'_>, &[PageId]) -> Result<T>,
) -> Result<T> {
    with_block_from(pages, &pages.read(id, kind::REGION_LOG)?, visit)
}

#[inline]
fn with_block_from<T>(
    pages: &dyn ReadPages,
    page: &Page<'_>,
    visit: impl FnOnce(&Block<'_>, &[PageId]) -> Result<T>,
) -> Result<T> {
    let id = page.id();
    let Header { mut next, more, bytes } = Header::parse(page).on_page(id)?;
    ensure(more.is_some(), "it should start a block").on_page(id)?;
    let (mut bytes, mut further) = (std::borrow::Cow::Borrowed(bytes), Vec::new());
    for _ in 0..more.unwrap_or(0) {
        further.push(next);
        let page = pages.read(next, kind::REGION_LOG)?;
        let header = Header::parse(&page).on_page(next)?;
        ensure(header.more.is_none(), "it should continue a block").on_page(next)?;
        bytes.to_mut().extend_from_slice(header.bytes);
        next = header.next;
    }
    visit(&Block::parse(&bytes).on_page(id)?, &further)
}

impl PartFormat for SestL {
    #[inline]
    fn read(
        pages: &dyn ReadPages,
        part: &Node,
        wanted: RunFilter<'_>,
        entries: &mut Vec<Entry>,
        found: &mut RunSink<'_>,
    ) -> Result<()> {
        let search =
            Search { page: part.page, wanted, wraps: part.may_wrap(wanted.rules), entries, found };
        let page = pages.read(part.page, kind::REGION_LOG)?;
        if let Some(unpacked) = page.decoded::<Unpacked>() {
            return unpacked.search(search);
        }
        with_block_from(pages, &page, |block, further| {
            // A scan gains nothing from boxes, and a longer block's other pages must be counted.
            let is_scan = wanted.need == Need::Runs && wanted.window.get().contains(&part.bounds);
            if page.is_worth_decoding() && further.is_empty() && !is_scan {
                let unpacked = Unpacked::new(block, wanted.rules).on_page(part.page)?;
                let bytes = unpacked.bytes();
                pages.keep_decoded(part.page, Arc::new(unpacked), bytes);
            }
            search.run(block)
        })
    }

    fn pages(pages: &dyn ReadPages, id: PageId) -> Result<Vec<PageId>> {
        with_block(pages, id, |_, further| Ok([&[id], further].concat()))
    }

    /// The block's runs must be in time order, and within their boxes.
    fn audit(pages: &dyn ReadPages, id: PageId, rules: Rules) -> Result<Vec<Span>> {
        with_block(pages, id, |block, _| {
            block.check_order(Tick::MIN).and_then(|_| block.check_reaches(rules)).on_page(id)
        })?;
        Ok(vec![Span::ALL])
    }
}
