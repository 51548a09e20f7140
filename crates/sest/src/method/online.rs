//! SEST_L as the thesis builds it (Alg. 5.4 and 5.5): the regions are the leaves of an R-tree of the
//! first snapshot. They grow with each move-in, until their density calls for a global snapshot.

use sest_pager::{BTree, PageKind, WriteTxn};

use super::access::{AccessMethod, PageFormat, Parameter, Shapes, SideIndex};
use super::cost::{CostModel, EpochLayout, RegionCount};
use super::epochs::{Epoch, Epochs, MoveOuts};
use super::frame::Frame;
use super::generations;
use super::growing_tree::GrowingTree;
use super::job::{BuildJob, Layout};
use crate::codec::Decoded;
use crate::model::Tuning;
use crate::{Result, kind};

pub struct SestLOnline;

impl AccessMethod for SestLOnline {
    const SHAPES: Shapes = Shapes::PointsAndRectangles;
    const PARAMETERS: &'static [Parameter] =
        &[Parameter::LogPages, Parameter::Adjusted, Parameter::DensityLimits];
    const PAGES: &'static [(PageKind, PageFormat)] =
        &[(kind::SNAPSHOT, PageFormat::Moves), (kind::EVENT_LOG, PageFormat::Moves)];

    type Parts = Epochs;
    type Draft = ();

    fn write(txn: &mut WriteTxn, job: &BuildJob<'_>, (): ()) -> Result<Layout> {
        let outs = if job.tuning.adjusted { MoveOuts::Bare } else { MoveOuts::Whole };
        generations::write::<GrowingTree>(txn, job, 1, Some(job.tuning.density_limits()), outs)
    }

    fn side_index(_: BTree, _: Frame) -> Option<SideIndex> {
        None
    }

    fn describe_cell(key: &[u8], value: &[u8]) -> Decoded<Option<String>> {
        Epoch::describe(key, value)
    }

    fn cost_model(_: Tuning) -> Option<CostModel> {
        let regions = RegionCount::NodesAt(1);
        Some(CostModel::Epochs(EpochLayout {
            regions,
            density_limited: true,
            ..EpochLayout::default()
        }))
    }
}
