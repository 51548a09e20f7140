//! D*R-Tree: R-tree snapshots of all space and one log, whose entries have only the new shape and
//! link back to their object's previous one.

use sest_pager::{BTree, PageKind, WriteTxn};

use super::access::{AccessMethod, PageFormat, Parameter, Shapes, SideIndex};
use super::cost::{CostModel, EpochLayout};
use super::epochs::{Epoch, EpochWriter, Epochs, MoveOuts, Style};
use super::frame::Frame;
use super::job::{BuildJob, Layout};
use super::trails::{TrailWriter, Trails};
use crate::codec::Decoded;
use crate::model::Tuning;
use crate::{Result, kind};

pub struct DstarRtree;

impl AccessMethod for DstarRtree {
    const SHAPES: Shapes = Shapes::PointsAndRectangles;
    const PARAMETERS: &'static [Parameter] = &[Parameter::LogPages];
    const PAGES: &'static [(PageKind, PageFormat)] =
        &[(kind::SNAPSHOT, PageFormat::Moves), (kind::EVENT_LOG, PageFormat::Moves)];

    type Parts = Epochs;
    type Draft = ();

    fn write(txn: &mut WriteTxn, job: &BuildJob<'_>, (): ()) -> Result<Layout> {
        let style =
            Style { trails: Some(TrailWriter::default()), ..Style::plain(MoveOuts::Needed) };
        let mut writer = EpochWriter::new(txn, job, style);
        let unindexed = writer.write(job.stays(), job.span)?;
        let side = writer.style.trails.unwrap_or_default().write(txn)?;
        Ok(Layout { unindexed, side, ..Layout::default() })
    }

    fn side_index(tree: BTree, _: Frame) -> Option<SideIndex> {
        Some(SideIndex::Trails(Trails(tree)))
    }

    fn describe_cell(key: &[u8], value: &[u8]) -> Decoded<Option<String>> {
        Ok(Epoch::describe(key, value)?.or(Trails::describe(key, value)?))
    }

    fn cost_model(_: Tuning) -> Option<CostModel> {
        Some(CostModel::Epochs(EpochLayout { trails: true, ..EpochLayout::default() }))
    }
}
