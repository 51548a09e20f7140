//! The K-D-B variant (4.4 of the thesis): a log for each leaf of a k-d tree over the first snapshot.
//! Its regions never overlap or grow, so it takes points only.

use sest_pager::{BTree, PageKind, WriteTxn};

use super::access::{AccessMethod, PageFormat, Parameter, Shapes, SideIndex};
use super::cost::{CostModel, EpochLayout, RegionCount};
use super::epochs::{Epoch, Epochs, MoveOuts};
use super::frame::Frame;
use super::generations::{self, Partition};
use super::job::{BuildJob, Layout};
use super::kd_tree::KdTree;
use crate::codec::Decoded;
use crate::model::{Extent, Rect, Span, Tuning, longest_axis};
use crate::{Result, kind};

pub struct SestKdb;

impl AccessMethod for SestKdb {
    const SHAPES: Shapes = Shapes::Points;
    const PARAMETERS: &'static [Parameter] = &[Parameter::LogPages];
    const PAGES: &'static [(PageKind, PageFormat)] =
        &[(kind::SNAPSHOT, PageFormat::Moves), (kind::EVENT_LOG, PageFormat::Moves)];

    type Parts = Epochs;
    type Draft = ();

    fn write(txn: &mut WriteTxn, job: &BuildJob<'_>, (): ()) -> Result<Layout> {
        generations::write::<KdTree>(txn, job, 1, None, MoveOuts::Whole)
    }

    fn side_index(_: BTree, _: Frame) -> Option<SideIndex> {
        None
    }

    fn describe_cell(key: &[u8], value: &[u8]) -> Decoded<Option<String>> {
        Epoch::describe(key, value)
    }

    fn cost_model(_: Tuning) -> Option<CostModel> {
        let regions = RegionCount::KdCells;
        Some(CostModel::Epochs(EpochLayout { regions, ..EpochLayout::default() }))
    }
}

impl Partition for KdTree {
    fn of(shapes: &mut [Rect], count: usize) -> Self {
        // Halving gives a power of two of cells: take the one nearest to the count.
        let most = shapes.len() as f64 / count as f64 * std::f64::consts::SQRT_2;
        let axis =
            |shapes: &[Rect]| longest_axis(shapes, &|&rect| Extent { rect, span: Span::at(0) });
        Self::new(shapes, Rect::centre, |shapes| (shapes.len() as f64 > most).then(|| axis(shapes)))
    }

    fn regions(&self) -> usize {
        self.len()
    }

    fn place(&mut self, shape: &Rect) -> usize {
        self.cell_of(shape.centre())
    }

    fn density(&self) -> f64 {
        1.0
    }
}
