//! I+3 R-Tree: closed stays in a three-dimensional R-tree, and open ones in an index in time order.
//! Each stay links back to its object's previous one.
//!
//! A stay is open if it lasts to the end of its segment. The index is one chain of pages that
//! stands outside the tree, so a query whose time rules out either side never reads it.

use hashbrown::HashMap;
use sest_pager::{BTree, PageId, PageKind, ReadPages, WriteTxn};

use super::access::{AccessMethod, PageFormat, Parameter, Shapes, SideIndex};
use super::cost::CostModel;
use super::frame::Frame;
use super::job::{BuildJob, Layout};
use super::moves::{self, MoveWriter, extent_of_all};
use super::part::PartFormat;
use super::trails::{TrailWriter, Trails};
use super::tree::Node;
use crate::codec::block::{RunFilter, RunSink, Search};
use crate::codec::{Decoded, OnPage, PageFitter, ensure};
use crate::error::messages;
use crate::model::{Entry, Object, Rules, Run, Span, Tick, Tuning};
use crate::{Result, kind};

pub struct I3Rtree;

impl AccessMethod for I3Rtree {
    const SHAPES: Shapes = Shapes::PointsAndRectangles;
    const PARAMETERS: &'static [Parameter] = &[];
    const PAGES: &'static [(PageKind, PageFormat)] = &[(kind::STAYS, PageFormat::Moves)];

    type Parts = Self;
    type Draft = ();

    fn write(txn: &mut WriteTxn, job: &BuildJob<'_>, (): ()) -> Result<Layout> {
        let (stays, mut writer) = (job.stays(), MoveWriter::new(job, true));
        let (mut open, mut closed): (Vec<Run<'_>>, Vec<_>) =
            stays.iter().partition(|stay| stay.span.last == job.span.last);
        open.sort_by_key(|stay| stay.span.first);
        let mut groups = fill_in_order(&open, &mut writer)?;
        let index_pages = groups.len();
        groups.extend(writer.pack(&mut closed).into_iter().map(|stays| &*stays));
        let ids = groups.iter().map(|_| txn.allocate()).collect::<Result<Vec<_>, _>>()?;
        let (links, trails) = link(&stays, &groups, &ids);
        let mut parts = Vec::new();
        for (at, stays) in groups.iter().enumerate() {
            job.cancel.check()?;
            let next = ids[..index_pages].get(at + 1).copied().unwrap_or(PageId::HEADER);
            let links: Vec<_> = stays.iter().map(|stay| links[&name(stay)]).collect();
            writer.plan(&[], stays);
            txn.write(ids[at], kind::STAYS, &writer.page(next, &links))?;
            if at == 0 || at >= index_pages {
                let all = extent_of_all(if at < index_pages { &open } else { stays }, job.rules);
                parts.push(Node::part(all.rect, all.span, ids[at]));
            }
        }
        let unindexed = (index_pages > 0).then(|| parts.remove(0));
        Ok(Layout { parts, unindexed, side: trails.write(txn)? })
    }

    fn side_index(tree: BTree, _: Frame) -> Option<SideIndex> {
        Some(SideIndex::Trails(Trails(tree)))
    }

    fn describe_cell(key: &[u8], value: &[u8]) -> Decoded<Option<String>> {
        Trails::describe(key, value)
    }

    fn cost_model(_: Tuning) -> Option<CostModel> {
        Some(CostModel::Stays)
    }
}

fn fill_in_order<'s, 'a>(
    mut stays: &'s [Run<'a>],
    writer: &mut MoveWriter,
) -> Result<Vec<&'s [Run<'a>]>> {
    let (mut fitter, mut groups) = (PageFitter::new(writer.payload), Vec::new());
    while !stays.is_empty() {
        let count = fitter.fit(1, stays.len(), |count| writer.plan(&[], &stays[..count]));
        let count = count.ok_or_else(messages::report_too_large)?;
        groups.extend(stays.split_off(..count));
    }
    Ok(groups)
}

fn name(stay: &Run<'_>) -> (Object, Tick) {
    (stay.object(), stay.span.first)
}

/// The link of each of `stays`, which are by object and time, and where each object's links start.
fn link(
    stays: &[Run<'_>],
    groups: &[&[Run<'_>]],
    ids: &[PageId],
) -> (HashMap<(Object, Tick), PageId>, TrailWriter) {
    let placed = groups
        .iter()
        .zip(ids)
        .flat_map(|(stays, &id)| stays.iter().map(move |stay| (name(stay), id)));
    let (mut pages, mut trails): (HashMap<_, _>, _) = (placed.collect(), TrailWriter::default());
    for stay in stays {
        pages.entry(name(stay)).and_modify(|page| *page = trails.link(&[*stay], *page)[0]);
    }
    trails.end_log(stays.iter().map(|stay| stay.span.first).min().unwrap_or_default());
    (pages, trails)
}

impl PartFormat for I3Rtree {
    /// Reads a page of closed stays, or the index as far as the span's end.
    fn read(
        pages: &dyn ReadPages,
        part: &Node,
        wanted: RunFilter<'_>,
        entries: &mut Vec<Entry>,
        found: &mut RunSink<'_>,
    ) -> Result<()> {
        let wraps = part.may_wrap(wanted.rules);
        moves::follow(pages, part.page, kind::STAYS, |id, page| {
            let Some(stays) =
                page.ins.as_ref().filter(|stays| stays.span().first <= wanted.span.last)
            else {
                return Ok(false);
            };
            Search { page: id, wanted, wraps, entries, found }.run(stays).map(|()| true)
        })
    }

    fn pages(pages: &dyn ReadPages, first: PageId) -> Result<Vec<PageId>> {
        moves::chain(pages, first, kind::STAYS)
    }

    /// The stays must be in time order.
    fn audit(pages: &dyn ReadPages, first: PageId, _: Rules) -> Result<Vec<Span>> {
        let mut reached = Tick::MIN;
        moves::follow(pages, first, kind::STAYS, |id, page| {
            let Some(stays) = &page.ins else {
                return ensure(false, "it has no stays").on_page(id).map(|()| false);
            };
            reached = stays.check_order(reached).on_page(id)?;
            Ok(true)
        })?;
        Ok(vec![Span::ALL])
    }
}
