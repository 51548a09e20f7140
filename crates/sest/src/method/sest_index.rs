//! SEST-Index (chapters 4 and 6 of the thesis): R-tree snapshots of all space, one log and its time
//! array; or a log for each node at some level of the first snapshot's tree.

use sest_pager::{BTree, PageKind, WriteTxn};

use super::access::{AccessMethod, PageFormat, Parameter, Shapes, SideIndex};
use super::cost::{CostModel, EpochLayout, RegionCount};
use super::epochs::{Epoch, EpochWriter, Epochs, MoveOuts, Style};
use super::frame::Frame;
use super::generations;
use super::growing_tree::GrowingTree;
use super::job::{BuildJob, Layout};
use super::time_array::TimeArray;
use crate::codec::Decoded;
use crate::model::Tuning;
use crate::{Result, kind};

pub struct SestIndex;

impl AccessMethod for SestIndex {
    const SHAPES: Shapes = Shapes::PointsAndRectangles;
    const PARAMETERS: &'static [Parameter] = &[Parameter::LogPages, Parameter::Level];
    const PAGES: &'static [(PageKind, PageFormat)] =
        &[(kind::SNAPSHOT, PageFormat::Moves), (kind::EVENT_LOG, PageFormat::Moves)];

    type Parts = Epochs;
    type Draft = ();

    fn write(txn: &mut WriteTxn, job: &BuildJob<'_>, (): ()) -> Result<Layout> {
        if let Some(level) = job.tuning.level {
            return generations::write::<GrowingTree>(txn, job, level, None, MoveOuts::Whole);
        }
        let style =
            Style { time_array: Some(TimeArray::default()), ..Style::plain(MoveOuts::Whole) };
        let mut writer = EpochWriter::new(txn, job, style);
        let unindexed = writer.write(job.stays(), job.span)?;
        Ok(Layout {
            unindexed,
            side: writer.style.time_array.unwrap_or_default().0,
            ..Layout::default()
        })
    }

    fn side_index(tree: BTree, _: Frame) -> Option<SideIndex> {
        (!tree.root().is_none()).then_some(SideIndex::TimeArray(TimeArray(tree)))
    }

    fn describe_cell(key: &[u8], value: &[u8]) -> Decoded<Option<String>> {
        Ok(Epoch::describe(key, value)?.or(TimeArray::describe(key, value)?))
    }

    fn cost_model(tuning: Tuning) -> Option<CostModel> {
        let regions = tuning.level.map_or(RegionCount::One, RegionCount::NodesAt);
        let time_array = tuning.level.is_none();
        Some(CostModel::Epochs(EpochLayout { regions, time_array, ..EpochLayout::default() }))
    }
}
