//! SEST_L, with regions chosen at sealing.
//!
//! Space is cut into regions, and each region has a log: a chain of pages in time order. Every
//! page opens with a snapshot of who is in the region, followed by those who move in, each with
//! its moves until it moves out. So one page answers for its region and its stretch of time, and
//! an R-tree over the pages' boxes in (x, y, time) leads straight to it.
//!
//! A log page is the number of the log's next page, then a block.

mod log;
mod regions;

use sest_pager::{PageId, ReadPages, WriteTxn};
use sest_rtree::RTree;

use super::frame::Frame;
use crate::codec::block::{Block, Scales, Wanted};
use crate::codec::{Decoded, OnPage, Put, Reader};
use crate::model::{Area, Entry, Rect, Rules, Run, Span, Tick, Tracks};
use crate::{Cancel, Result, kind};
use log::{LogPage, LogWriter};
use regions::Regions;

pub type PageTree = RTree<f32, u32, 3>;

const LINK_BYTES: usize = 4;

/// The pages of an index, encoded but not yet given places in the file.
pub struct Draft {
    frame: Frame,
    logs: Vec<Vec<LogPage>>,
}

impl Draft {
    /// `times` is a sorted sample of the times of `tracks`, ending with the last.
    pub fn new(
        tracks: &Tracks,
        times: &[Tick],
        rules: Rules,
        scales: Scales,
        payload: usize,
        cancel: &Cancel,
    ) -> Result<Self> {
        let capacity = payload - LINK_BYTES;
        let regions = Regions::choose(tracks, times, rules, capacity);
        let mut writer = LogWriter::new(rules, scales, capacity);
        let mut logs = Vec::new();
        for stays in regions.stays(tracks, rules) {
            cancel.check()?;
            writer.write_region(stays, &mut logs);
        }
        let horizon = times[times.len() - 1].saturating_add(1);
        Ok(Self { frame: Frame { origin: times[times.len() / 2], horizon }, logs })
    }

    /// A rectangle around every piece.
    pub fn bounds(&self) -> Rect {
        self.logs.iter().flatten().fold(Rect::NOWHERE, |all, page| all.union(&page.bounds))
    }

    pub fn write(self, txn: &mut WriteTxn) -> Result<SpaceIndex> {
        let (mut entries, mut payload) = (Vec::new(), Vec::new());
        for log in self.logs {
            let ids = log.iter().map(|_| txn.allocate()).collect::<Result<Vec<_>, _>>()?;
            for (index, page) in log.iter().enumerate() {
                payload.clear();
                payload.put_page(ids.get(index + 1).copied().unwrap_or(PageId::HEADER));
                payload.put_slice(&page.block);
                txn.write(ids[index], kind::REGION_LOG, &payload)?;
                let rect = self.frame.volume(&page.bounds, page.span);
                entries.push(sest_rtree::Entry { rect, value: ids[index].get() });
            }
        }
        Ok(SpaceIndex { frame: self.frame, tree: PageTree::bulk_load(txn, entries)? })
    }
}

/// What finds a segment's pieces by place and time.
#[derive(Clone, Copy, Debug)]
pub struct SpaceIndex {
    frame: Frame,
    tree: PageTree,
}

impl SpaceIndex {
    pub fn encode(&self, out: &mut Vec<u8>) {
        self.frame.encode(out);
        out.put_page(self.tree.root());
    }

    pub fn root(&self) -> PageId {
        self.tree.root()
    }

    pub fn decode(reader: &mut Reader<'_>) -> Decoded<Self> {
        Ok(Self { frame: Frame::decode(reader)?, tree: PageTree::at(reader.page()?) })
    }

    /// Gives every run that may touch `area`, cut to `span`. Each tick of an object comes once.
    /// The runs tell positions and the times of the reports they own, and no more.
    pub fn search(
        &self,
        pages: &dyn ReadPages,
        area: &Area,
        span: Span,
        rules: Rules,
        found: &mut impl FnMut(Run<'_>) -> Result<()>,
    ) -> Result<()> {
        let mut entries = Vec::new();
        let mut searched = None;
        for rect in area.boxes() {
            let window = self.frame.volume(rect, span);
            for entry in self.tree.search(pages, window) {
                let entry = entry?;
                if searched.is_none_or(|earlier| !entry.rect.intersects(&earlier)) {
                    let id = PageId::new(entry.value);
                    let around = entry.rect.min[0] <= -180.0 && entry.rect.max[0] >= 180.0;
                    let rect = if rules.geographic && (around || area.boxes().len() > 1) {
                        Rect { xmin: f64::MIN, xmax: f64::MAX, ..*rect }
                    } else {
                        *rect
                    };
                    search_page(pages, id, Wanted { rect, span, rules }, &mut entries, found)?;
                }
            }
            searched = Some(window);
        }
        Ok(())
    }

    /// The log pages, each with its box in the R-tree.
    fn logs(&self, pages: &dyn ReadPages) -> Result<Vec<sest_rtree::Entry<f32, u32, 3>>> {
        let everything = self.frame.volume(&Rect::EVERYWHERE, Span::ALL);
        Ok(self.tree.search(pages, everything).collect::<Result<_, _>>()?)
    }

    /// Every page, after verifying the R-tree.
    pub fn pages(&self, pages: &dyn ReadPages) -> Result<Vec<PageId>> {
        let mut all = self.tree.check(pages)?;
        all.extend(self.logs(pages)?.iter().map(|entry| PageId::new(entry.value)));
        Ok(all)
    }

    /// Gives every run of each log page, after verifying that the R-tree leads to it.
    pub fn audit(
        &self,
        pages: &dyn ReadPages,
        rules: Rules,
        found: &mut impl FnMut(Run<'_>),
        failed: &mut impl FnMut(crate::Error),
    ) -> Result<()> {
        for entry in self.logs(pages)? {
            let id = PageId::new(entry.value);
            let audited = search_page(
                pages,
                id,
                Wanted { rect: Rect::EVERYWHERE, span: Span::ALL, rules },
                &mut Vec::new(),
                &mut |run| {
                    found(run);
                    let covered =
                        entry.rect.contains(&self.frame.volume(&run.bounds(rules), run.span));
                    crate::codec::ensure(covered, "a run lies outside its page's box").on_page(id)
                },
            );
            audited.unwrap_or_else(&mut *failed);
        }
        Ok(())
    }
}

/// The next page of a log page's log, and its block.
pub fn parse_log(payload: &[u8]) -> Decoded<(PageId, Block<'_>)> {
    let mut reader = Reader(payload);
    Ok((reader.page()?, Block::parse(reader.0)?))
}

fn search_page(
    pages: &dyn ReadPages,
    id: PageId,
    wanted: Wanted,
    entries: &mut Vec<Entry>,
    found: &mut impl FnMut(Run<'_>) -> Result<()>,
) -> Result<()> {
    let page = pages.read(id, kind::REGION_LOG)?;
    let (_, block) = parse_log(&page).on_page(id)?;
    block.search(id, wanted, entries, found)
}
