//! R-trees (2.4.6 of the thesis) and B+trees.

use crate::method::epochs::SnapshotTree;
use crate::method::tree::{MAX_PARTS_IN_RECORD, PageTree};

/// What a B+tree's cell takes besides its key and value, and what a branch has for a value.
const CELL_BYTES: f64 = 4.0;
const LINK_BYTES: f64 = 3.0;

/// Equal boxes that tile a square during some instants: a level of an R-tree, or what it leads to.
#[derive(Clone, Copy, Debug)]
pub struct Level {
    pub count: f64,
    /// How many stand side by side along an axis.
    pub across: f64,
    /// By how much each is wider than its share of an axis. This is the density `D` as a length.
    pub overlap: f64,
    /// The instants that each covers, and those that all do.
    pub life: f64,
    pub instants: f64,
}

impl Level {
    /// So many tiles of a square at one instant.
    pub fn tiles(count: f64, overlap: f64) -> Self {
        Self { count, across: count.sqrt(), overlap, life: 1.0, instants: 1.0 }
    }

    /// How many of those at one instant a window touches: equation 5.7, for a window that lies
    /// within the square, where it can cross only the inner borders.
    pub fn under(&self, window: f64) -> f64 {
        let (across, side) = (self.across, (window + self.overlap).min(1.0));
        let crossed = (across * side).min((across - 1.0) * side / (1.0 - side));
        (1.0 + crossed).clamp(0.0, across).powi(2)
    }

    /// A term of equation 2.4: how many a window touches during so many instants.
    pub fn touched(&self, window: f64, instants: f64) -> f64 {
        let during = ((self.life + instants - 1.0) / self.instants).min(1.0);
        self.count * during * self.under(window) / self.across.powi(2)
    }

    /// Equations 2.5 to 2.7: the level above, whose nodes are shaped like these. Our trees are
    /// packed, so their fanout is the capacity.
    fn parents(&self, fanout: f64) -> Self {
        let count = (self.count / fanout).ceil();
        let (children, side_by_side) = (self.count / count, self.across.powi(2));
        let in_turn = (self.count / side_by_side).max(1.0);
        let spacing = self.instants / in_turn;
        let slender = self.life / spacing / (1.0 + self.overlap * self.across).max(1.0);
        let high = (children * slender * slender).cbrt().max(children / side_by_side);
        let high = high.min(in_turn).min(children).max(1.0);
        // Logs start new pages at different times, so a node's first and last child each stick out
        // by half.
        let life = if in_turn > 1.0 { high * spacing + self.life } else { self.life };
        let across = (self.across / (children / high).sqrt()).max(1.0);
        // A cut by count goes between regions or through some, which widens a node by none or one.
        let overlap = self.overlap + if in_turn > 1.0 { 0.5 / self.across } else { 0.0 };
        Self { count, across, overlap, life, ..*self }
    }
}

/// The levels of an R-tree, from its leaves up.
pub struct RTreeModel(Vec<Level>);

impl RTreeModel {
    fn over(entries: Level, fanout: usize) -> Vec<Level> {
        let above = |level: &Level| (level.count > 1.0).then(|| level.parents(fanout as f64));
        std::iter::successors(above(&entries), above).collect()
    }

    /// That of a snapshot with these pages.
    pub fn of_snapshot(pages: Level, payload: usize) -> Self {
        Self(Self::over(pages, SnapshotTree::leaf_capacity(payload)))
    }

    /// The thesis's Rp-tree. A few parts, or a root above the leaves, are stored in the segment's record.
    pub fn of_parts(parts: Level, payload: usize) -> Self {
        if parts.count <= MAX_PARTS_IN_RECORD as f64 {
            return Self(Vec::new());
        }
        let mut levels = Self::over(parts, PageTree::leaf_capacity(payload));
        levels.truncate(levels.len().max(2) - 1);
        Self(levels)
    }

    /// Equation 2.2.
    pub fn pages(&self) -> f64 {
        self.0.iter().map(|level| level.count).sum()
    }

    /// Equations 2.4, 4.5, 5.6 and 6.15.
    pub fn reads(&self, window: f64, instants: f64) -> f64 {
        self.0.iter().map(|level| level.touched(window, instants)).sum()
    }
}

/// A B+tree that was filled in order. The thesis keeps its arrays in memory, and counts neither.
#[derive(Clone, Copy, Debug, Default)]
pub struct BTreeModel {
    pub pages: f64,
    /// The reads for one value.
    pub reads: f64,
}

impl BTreeModel {
    pub fn new(cells: f64, key_bytes: f64, value_bytes: f64, payload: usize) -> Self {
        let payload = payload as f64;
        let per_page = |value: f64| (payload / (CELL_BYTES + key_bytes + value)).floor();
        // A value of more than a third of a page has pages of its own.
        let own = if value_bytes > payload / 3.0 { (value_bytes / payload).ceil() } else { 0.0 };
        let mut nodes = (cells / per_page(if own > 0.0 { 16.0 } else { value_bytes })).ceil();
        let mut array = Self { pages: cells * own + nodes, reads: own + 1.0 };
        while nodes > 1.0 {
            nodes = (nodes / per_page(LINK_BYTES)).ceil();
            array = Self { pages: array.pages + nodes, reads: array.reads + 1.0 };
        }
        array
    }

    /// Where each object's links start, in so many logs.
    pub fn of_trails(objects: f64, logs: f64, payload: usize) -> Self {
        // A tick's difference and a page, as varints.
        Self::new(objects, 5.0, 3.5 * logs, payload)
    }
}

/// The mean number of pages that are read to get to a random place among so many.
pub fn pages_to_reach(pages: f64) -> f64 {
    let whole = pages.floor();
    if whole == 0.0 { 1.0 } else { (whole + 1.0) * (1.0 - whole / 2.0 / pages) }
}
