//! The trait that every access method implements.
//!
//! Nothing that reads a page has a default, so no method inherits another's format by omission.

use sest_pager::{BTree, PageKind, WriteTxn};

use super::cost::CostModel;
use super::frame::Frame;
use super::job::{BuildJob, Layout};
use super::lower_trees::LowerTrees;
use super::part::PartFormat;
use super::time_array::TimeArray;
use super::trails::Trails;
use crate::Result;
use crate::codec::Decoded;
use crate::model::Tuning;

/// All that differs between access methods. `registry` maps each `Method` to its implementation.
pub trait AccessMethod {
    /// The shapes that it can index.
    const SHAPES: Shapes;
    /// The fields of [`Tuning`] that it takes. Setting any other is refused.
    const PARAMETERS: &'static [Parameter];
    /// The kinds of page that it writes besides tree nodes, and how `inspect` decodes each.
    const PAGES: &'static [(PageKind, PageFormat)];

    /// How the parts that [`write`](Self::write) returns are searched, listed and verified.
    type Parts: PartFormat;
    /// The result of [`draft`](Self::draft); `()` if the method does all its work in `write`.
    type Draft: Default + Send + 'static;

    /// Does the work that needs no pages. It runs in parallel with the writing of the tracks.
    fn draft(_job: &BuildJob<'_>) -> Result<Self::Draft> {
        Ok(Self::Draft::default())
    }

    /// Writes one segment's parts and side index.
    fn write(txn: &mut WriteTxn, job: &BuildJob<'_>, draft: Self::Draft) -> Result<Layout>;

    /// Interprets the B+tree that `write` returned as [`Layout::side`].
    fn side_index(tree: BTree, frame: Frame) -> Option<SideIndex>;

    /// Describes a B+tree cell for `inspect`, or returns `None` if the key is not this method's.
    fn describe_cell(key: &[u8], value: &[u8]) -> Decoded<Option<String>>;

    /// The model by which `estimate` predicts its size and reads, if there is one.
    fn cost_model(tuning: Tuning) -> Option<CostModel>;
}

/// What a method can index.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Shapes {
    Points,
    PointsAndRectangles,
    Roads,
}

/// A field of [`Tuning`].
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Parameter {
    LogPages,
    Level,
    Adjusted,
    DensityLimits,
}

/// The layout of a page that holds a method's runs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PageFormat {
    /// A header and all or some of a block: see `sest_l`.
    RegionLog,
    /// Move-outs, move-ins and links: see `moves`.
    Moves,
    /// A page of moves whose move-ins are whole runs on roads.
    Movements,
}

/// An index that a method keeps beside its parts.
#[derive(Clone, Copy)]
pub enum SideIndex {
    TimeArray(TimeArray),
    Trails(Trails),
    LowerTrees(LowerTrees),
}
