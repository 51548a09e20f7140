//! A batch of a block's table, unpacked into one array for each column.

use super::unpack::{BATCH, Lanes};

/// Counts and widths are exact. Of other cells, a lane holds the top bits.
#[repr(align(32))]
pub(super) struct Batch<const N: usize> {
    pub counts: Lanes,
    pub from: Lanes,
    pub time_widths: Lanes,
    pub widths: [Lanes; N],
    /// The bit at which each run's steps start, and the bits of one.
    pub steps: Lanes,
    pub step_bits: Lanes,
    /// 1 for a kept run that is known to stand at its first piece in the box and the span.
    pub arrived: Lanes,
    /// How many steps have been taken. The last two fields are of the report that those lead to.
    pub taken: Lanes,
    pub lead: Lanes,
    pub starts: [Lanes; N],
}

impl<const N: usize> Batch<N> {
    pub const BLANK: Self = Self {
        counts: [0; BATCH],
        from: [0; BATCH],
        time_widths: [0; BATCH],
        widths: [[0; BATCH]; N],
        steps: [0; BATCH],
        step_bits: [0; BATCH],
        arrived: [0; BATCH],
        taken: [0; BATCH],
        lead: [0; BATCH],
        starts: [[0; BATCH]; N],
    };
}
