//! I+MON-Tree, for objects on roads. A segment holds its lower level: see `lower_trees`. The upper
//! level is the collection's network.

use sest_pager::{BTree, PageId, PageKind, WriteTxn};

use super::access::{AccessMethod, PageFormat, Parameter, Shapes, SideIndex};
use super::cost::CostModel;
use super::epochs::SnapshotTree as LowerTree;
use super::frame::Frame;
use super::job::{BuildJob, Layout};
use super::lower_trees::{LowerEntry, LowerTrees, area_of};
use super::moves::MoveWriter;
use super::part::NoParts;
use crate::codec::block::RUN_REPORTS;
use crate::codec::{Decoded, PageFitter};
use crate::model::road::RoadNumber;
use crate::model::{Run, Span, Tuning};
use crate::{Result, kind};

/// The most reports of a run in a busy road's tree. Short ones have tight boxes.
const TREE_RUN_REPORTS: usize = 16;

pub struct ImonTree;

impl AccessMethod for ImonTree {
    const SHAPES: Shapes = Shapes::Roads;
    const PARAMETERS: &'static [Parameter] = &[];
    const PAGES: &'static [(PageKind, PageFormat)] = &[(kind::MOVEMENTS, PageFormat::Movements)];

    type Parts = NoParts;
    type Draft = ();

    fn write(txn: &mut WriteTxn, job: &BuildJob<'_>, (): ()) -> Result<Layout> {
        let (all, mut writer, mut fitter) =
            (road_spans(job), MoveWriter::new(job, false), PageFitter::new(job.payload));
        let (mut rest, mut side, mut runs) = (&all[..], BTree::EMPTY, Vec::new());
        while let Some(first) = rest.first() {
            job.cancel.check()?;
            let whole_roads = |count: usize| {
                &rest[..rest.partition_point(|on_road| on_road.road <= rest[count - 1].road)]
            };
            let fitted = fitter.fit(1, rest.len(), |count| {
                runs = joined(job, whole_roads(count), RUN_REPORTS);
                writer.plan(&[], &runs)
            });
            let taken = whole_roads(fitted.unwrap_or(1));
            let page = match fitted {
                Some(_) => write_page(txn, &writer)?,
                None => write_tree(txn, job, &mut writer, joined(job, taken, TREE_RUN_REPORTS))?,
            };
            let lower = LowerEntry {
                first: first.road,
                last: taken[taken.len() - 1].road,
                is_tree: fitted.is_none(),
                page,
            };
            side.insert(txn, &LowerEntry::key(lower.last), &lower.encode())?;
            rest = &rest[taken.len()..];
        }
        Ok(Layout { side, ..Layout::default() })
    }

    fn side_index(tree: BTree, frame: Frame) -> Option<SideIndex> {
        Some(SideIndex::LowerTrees(LowerTrees { roads: tree, frame }))
    }

    fn describe_cell(key: &[u8], value: &[u8]) -> Decoded<Option<String>> {
        LowerEntry::describe(key, value)
    }

    fn cost_model(_: Tuning) -> Option<CostModel> {
        None
    }
}

/// An object's pieces that start on one road without a break.
#[derive(Clone, Copy)]
struct RoadSpan {
    road: RoadNumber,
    run: usize,
    span: Span,
}

/// Every object's spans on roads, sorted by road.
fn road_spans(job: &BuildJob<'_>) -> Vec<RoadSpan> {
    let mut road_spans = Vec::new();
    for (index, run) in job.tracks.runs().enumerate() {
        road_spans.extend(run.pieces(job.rules).map(|piece| RoadSpan {
            road: piece.from.road(),
            run: index,
            span: piece.span,
        }));
    }
    join(&mut road_spans, |a, b| a.road == b.road);
    road_spans.sort_by_key(|on_road| on_road.road);
    road_spans
}

fn join(road_spans: &mut Vec<RoadSpan>, belong: impl Fn(&RoadSpan, &RoadSpan) -> bool) {
    road_spans.dedup_by(|next, kept| {
        let goes_on = next.run == kept.run && kept.span.reaches(next.span) && belong(kept, next);
        kept.span.last = if goes_on { next.span.last } else { kept.span.last };
        goes_on
    });
}

/// The runs that cover `road_spans`, by first tick. Consecutive spans of one object form one run.
fn joined<'a>(job: &BuildJob<'a>, road_spans: &[RoadSpan], most_reports: usize) -> Vec<Run<'a>> {
    let mut road_spans = road_spans.to_vec();
    road_spans.sort_unstable_by_key(|on_road| (on_road.run, on_road.span));
    join(&mut road_spans, |_, _| true);
    let runs = road_spans
        .iter()
        .filter_map(|on_road| job.tracks.get(on_road.run)?.clip(on_road.span, job.rules));
    let mut runs: Vec<_> = runs.flat_map(|run| run.split(most_reports, job.rules)).collect();
    runs.sort_by_key(|run| run.span.first);
    runs
}

fn write_page(txn: &mut WriteTxn, planned: &MoveWriter) -> Result<PageId> {
    let id = txn.allocate()?;
    txn.write(id, kind::MOVEMENTS, &planned.page(PageId::HEADER, &[]))?;
    Ok(id)
}

fn write_tree(
    txn: &mut WriteTxn,
    job: &BuildJob<'_>,
    writer: &mut MoveWriter,
    mut runs: Vec<Run<'_>>,
) -> Result<PageId> {
    let (frame, mut leaves) = (Frame::of(job.times), Vec::new());
    for runs in writer.pack(&mut runs) {
        writer.plan(&[], runs);
        let areas = runs.iter().map(|&run| area_of(&frame, run, job.rules));
        let (rect, value) =
            (areas.reduce(|all, own| all.union(&own)), write_page(txn, writer)?.get());
        leaves.extend(rect.map(|rect| sest_rtree::Entry { rect, value }));
    }
    Ok(LowerTree::bulk_load(txn, leaves)?.root())
}
