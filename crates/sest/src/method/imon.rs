//! I+MON-Tree, for objects on roads. A segment holds its lower level: see `lower_trees`. The upper
//! level is the collection's network.

use sest_pager::{BTree, PageId, PageKind, WriteTxn};

use super::access::{AccessMethod, PageFormat, Parameter, Shapes, SideIndex};
use super::cost::CostModel;
use super::epochs::SnapshotTree as LowerTree;
use super::frame::Frame;
use super::job::{BuildJob, Layout};
use super::lower_trees::{Leaf, Lower, LowerEntry, LowerTrees, area_of};
use super::moves::MoveWriter;
use super::part::NoParts;
use crate::codec::block::RUN_REPORTS;
use crate::codec::{Decoded, PageFitter};
use crate::model::road::RoadNumber;
use crate::model::{Run, Span, Tuning};
use crate::{Result, kind};

/// The most reports of a run on one road. Short ones have tight boxes.
const TREE_RUN_REPORTS: usize = 16;
/// Roads that share pages have about so many pieces for each byte of a page, which makes some ten pages.
const PIECES_TO_A_BYTE: usize = 3;
/// A stay that lasts more than one in so many parts of its tree's time would spoil a page's box.
const LONG_STAY: u64 = 8;

pub struct ImonTree;

impl AccessMethod for ImonTree {
    const SHAPES: Shapes = Shapes::Roads;
    const PARAMETERS: &'static [Parameter] = &[];
    const PAGES: &'static [(PageKind, PageFormat)] = &[(kind::MOVEMENTS, PageFormat::Movements)];

    type Parts = NoParts;
    type Draft = ();

    fn write(txn: &mut WriteTxn, job: &BuildJob<'_>, (): ()) -> Result<Layout> {
        let (all, mut writer, mut side) =
            (road_spans(job), MoveWriter::new(job, false), BTree::EMPTY);
        for group in groups(&all, job.payload * PIECES_TO_A_BYTE) {
            job.cancel.check()?;
            let (first, last) = (group[0].road, group[group.len() - 1].road);
            let leaves = match first == last {
                true => write_packed(txn, job, &mut writer, joined(job, group, TREE_RUN_REPORTS))?,
                false => write_by_time(txn, job, &mut writer, group.to_vec())?,
            };
            let lower = match &leaves[..] {
                [only] => Lower::Page(PageId::new(only.value)),
                _ if first == last => Lower::Tree(LowerTree::bulk_load(txn, leaves)?.root()),
                _ => Lower::ByTime(leaves),
            };
            side.insert(txn, &LowerEntry::key(last), &LowerEntry { first, last, lower }.encode())?;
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

/// A piece, by the road that it starts on and its run among the job's.
#[derive(Clone, Copy)]
struct RoadSpan {
    road: RoadNumber,
    run: usize,
    span: Span,
}

/// Every piece, sorted by road.
fn road_spans(job: &BuildJob<'_>) -> Vec<RoadSpan> {
    let mut road_spans = Vec::new();
    for (index, run) in job.tracks.runs().enumerate() {
        let pieces = run.pieces(job.rules);
        road_spans.extend(pieces.map(|it| RoadSpan {
            road: it.from.road(),
            run: index,
            span: it.span,
        }));
    }
    road_spans.sort_by_key(|on_road| on_road.road);
    road_spans
}

/// A road with `enough` pieces is a group by itself, and neighbours with fewer gather that many.
fn groups(all: &[RoadSpan], enough: usize) -> Vec<&[RoadSpan]> {
    let (mut groups, mut start, mut end) = (Vec::new(), 0, 0);
    for road in all.chunk_by(|a, b| a.road == b.road) {
        if start < end && (end - start).max(road.len()) >= enough {
            groups.push(&all[start..end]);
            start = end;
        }
        end += road.len();
    }
    groups.extend((start < end).then(|| &all[start..end]));
    groups
}

/// The runs that cover `road_spans`, by first tick. Consecutive spans of one object form one run.
fn joined<'a>(job: &BuildJob<'a>, road_spans: &[RoadSpan], most_reports: usize) -> Vec<Run<'a>> {
    let mut road_spans = road_spans.to_vec();
    road_spans.sort_unstable_by_key(|on_road| (on_road.run, on_road.span));
    road_spans.dedup_by(|next, kept| {
        let goes_on = next.run == kept.run && kept.span.reaches(next.span);
        if goes_on {
            kept.span.last = next.span.last;
        }
        goes_on
    });
    let runs = road_spans
        .iter()
        .filter_map(|on_road| job.tracks.get(on_road.run)?.clip(on_road.span, job.rules));
    let mut runs: Vec<_> = runs.flat_map(|run| run.split(most_reports, job.rules)).collect();
    runs.sort_by_key(|run| run.span.first);
    runs
}

/// Writes the page that was planned last, which has `runs`.
fn write_leaf(
    txn: &mut WriteTxn,
    job: &BuildJob<'_>,
    planned: &MoveWriter,
    runs: &[Run<'_>],
) -> Result<Option<Leaf>> {
    let (id, frame) = (txn.allocate()?, Frame::of(job.times));
    txn.write(id, kind::MOVEMENTS, &planned.page(PageId::HEADER, &[]))?;
    let areas = runs.iter().map(|&run| area_of(&frame, run, job.rules));
    Ok(areas.reduce(|all, own| all.union(&own)).map(|rect| Leaf { rect, value: id.get() }))
}

/// One road's pages, cut by fraction and time.
fn write_packed(
    txn: &mut WriteTxn,
    job: &BuildJob<'_>,
    writer: &mut MoveWriter,
    mut runs: Vec<Run<'_>>,
) -> Result<Vec<Leaf>> {
    let mut leaves = Vec::new();
    for runs in writer.pack(&mut runs) {
        writer.plan(&[], runs);
        leaves.extend(write_leaf(txn, job, writer, runs)?);
    }
    Ok(leaves)
}

/// The pages of several roads, cut by time alone.
fn write_by_time(
    txn: &mut WriteTxn,
    job: &BuildJob<'_>,
    writer: &mut MoveWriter,
    mut group: Vec<RoadSpan>,
) -> Result<Vec<Leaf>> {
    let (start, end) = (job.times[0], job.times[job.times.len() - 1]);
    let is_long = |span: Span| {
        span.last.min(end).abs_diff(span.first.min(end)) > end.abs_diff(start) / LONG_STAY
    };
    group.sort_by_key(|on_road| (is_long(on_road.span), on_road.span.first));
    let (mut rest, mut fitter, mut leaves) = (&group[..], PageFitter::new(job.payload), Vec::new());
    while !rest.is_empty() {
        let mut runs = Vec::new();
        let fitted = fitter.fit(1, rest.len(), |count| {
            runs = joined(job, &rest[..count], RUN_REPORTS);
            writer.plan(&[], &runs)
        });
        match fitted {
            Some(_) => leaves.extend(write_leaf(txn, job, writer, &runs)?),
            None => leaves.extend(write_packed(
                txn,
                job,
                writer,
                joined(job, &rest[..1], TREE_RUN_REPORTS),
            )?),
        }
        rest = &rest[fitted.unwrap_or(1)..];
    }
    Ok(leaves)
}
