//! What a method tells `estimate` about its layout.

/// A family of layouts for which `estimate` has a model.
#[derive(Clone, Copy)]
pub enum CostModel {
    /// Regions chosen at sealing, whose log pages each start with a snapshot.
    RegionLogs,
    /// Snapshots with event logs between them.
    Epochs(EpochLayout),
    /// Stays in a three-dimensional R-tree.
    Stays,
}

/// How a method of snapshots and event logs uses them.
#[derive(Clone, Copy, Default)]
pub struct EpochLayout {
    pub regions: RegionCount,
    /// Whether regions are replaced once they overlap too much.
    pub density_limited: bool,
    /// Whether there is a time array.
    pub time_array: bool,
    /// Whether move-ins link to their predecessors, in place of move-outs.
    pub trails: bool,
}

/// How many regions have a log of their own.
#[derive(Clone, Copy, Default)]
pub enum RegionCount {
    #[default]
    One,
    /// One for each node at this level of the first snapshot's R-tree; 1 is the leaves.
    NodesAt(u8),
    /// The power of two nearest to the number of leaves.
    KdCells,
}
