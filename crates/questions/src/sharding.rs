//! How a query is answered from many files, when each object's history is whole in one of them.

/// Whom to ask, and what to do with their answers.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Sharding {
    /// Whom to ask.
    pub shards: Shards,
    /// What to do with their answers.
    pub merge: Merge,
    /// Whether an open end of its period is the first or last report, so that each shard must be
    /// [told](crate::Arguments::expecting_period) those of all.
    pub needs_period: bool,
}

/// Which shards have the rows. The *subject* is that of the query's [`Focus`](crate::Focus).
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Shards {
    /// Each one by itself.
    #[default]
    Each,
    /// Any one, since all have the same, as they have the same roads.
    Any,
    /// The one that has the subject.
    Subject,
    /// The one that has the subject, with each one as its partners.
    SubjectWithEach,
    /// All of them at once, for each of the period's [slabs](sest::Shards::cut).
    ByTime,
}

/// How the shards' rows become the answer.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Merge {
    /// All of them.
    #[default]
    Union,
    /// Those with the least in a column, in that order. Ties go by their ids, and of rows with the
    /// same ids only the first counts.
    Best {
        /// The column's name.
        by: &'static str,
        /// How many rows; all if none.
        k: Option<usize>,
    },
    /// Rows that differ only in their counts become one, with the sums of those.
    Sum,
    /// Likewise with counts and seconds, and then they are sorted by their other columns.
    SortedSum,
    /// Spans of the same ids that touch at the border of two slabs become one.
    Spans {
        /// The fewest ticks that a span must then have. A slab's own answer leaves none out.
        min_ticks: u64,
    },
}
