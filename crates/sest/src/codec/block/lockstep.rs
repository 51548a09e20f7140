//! The lockstep decoder: advances a batch of runs together, one step per round, in 32-bit lanes.
//!
//! Most runs that pass the batch filter never reach the window, and end after a step or two.
//! Decoded one by one, each costs a mispredicted branch. In lockstep they need no branch.

use std::hint::select_unpredictable;

use super::batch::Batch;
use super::column::{self, PER_COORDINATE};
use super::each;
use super::read::Block;
use super::unpack::{BATCH, LANE_BITS, Lanes, ones};
use super::window::IntegerWindow;
use crate::codec::bits::{WORD_BITS, word_at};

/// Fewer runs than this are faster to decode one by one.
const MIN_RUNS: usize = 3;
/// So are runs with more reports than this on average: their branches are mostly predicted.
const MAX_REPORTS: i32 = 4;
/// With fields and the shortest step below 2 to this power, a whole run's sums fit a lane.
const FIELD_BITS: i32 = 20;
/// A bound on the magnitude of such a sum.
const FAR: i64 = (1 << 30) - 1;

/// A query about a block under step motion, in units of its grid from its first tick.
#[derive(Clone, Copy)]
pub struct LockstepDecoder {
    first: i32,
    last: i32,
    /// What is added to a step's time.
    shortest: i32,
}

impl LockstepDecoder {
    /// `None` unless the block's times and coordinates fit the lanes exactly.
    #[inline(always)]
    pub fn new<const N: usize>(block: &Block<'_>, ticks: [u64; 2]) -> Option<Self> {
        let [from, lead, length] =
            [column::FROM, column::LEAD, column::LENGTH].map(|column| block.columns[column]);
        let starts = (0..N).map(|axis| block.columns[column::START + axis * PER_COORDINATE]);
        let small = |value: u64| (value < 1 << FIELD_BITS).then_some(value as i32);
        let least_lead = small(lead.least as u64)?;
        let [first, last] = ticks.map(|tick| tick.min(FAR as u64) as i32 + least_lead);
        let fits = starts.chain([from, lead, length]).all(|column| column.width <= LANE_BITS)
            && (from.least, length.least) == (0, 0);
        let lockstep = Self { first, last, shortest: small(block.shortest_step)? };
        (fits && block.edge_grid == block.step_grid).then_some(lockstep)
    }

    /// Whether the first `len` runs of a batch are short.
    #[inline(always)]
    pub fn suits<const N: usize>(batch: &Batch<N>, len: i32) -> bool {
        let counts = batch.counts.iter().zip(0..).map(|(&count, at)| count * i32::from(at < len));
        counts.sum::<i32>() <= MAX_REPORTS * len
    }

    /// Advances the kept runs to their first piece in the window, and drops those that have none.
    /// Runs with wide steps, and the last few, are left for the caller to finish.
    #[inline(always)]
    pub fn advance<const N: usize>(
        self,
        block: &Block<'_>,
        batch: &mut Batch<N>,
        int_window: &IntegerWindow,
        keep: &mut Lanes,
    ) {
        let limits: [[i32; 2]; N] = each(|axis| {
            let least = block.columns[column::START + axis * PER_COORDINATE].least;
            int_window
                .limits::<N>(axis)
                .map(|end| end.saturating_sub(least).clamp(-FAR, FAR) as i32)
        });
        let (mut active, mut unsure) = ([0; BATCH], [0; BATCH]);
        for at in 0..BATCH {
            let widest =
                (0..N).fold(batch.time_widths[at], |most, n| most.max(batch.widths[n][at]));
            let narrow = (widest <= FIELD_BITS) & (batch.step_bits[at] <= WORD_BITS as i32);
            active[at] = keep[at] & i32::from(narrow & (batch.counts[at] > 1));
            unsure[at] = i32::from(!narrow);
        }
        let mut active = ones(&active);
        while active.len() >= MIN_RUNS {
            // A run that is in the box stays there, unless it leaves before the span.
            active = match self.first == self.last {
                true => active.keep(|at| self.step(block.bits, batch, at, self.last)),
                false => active.keep(|at| {
                    let latest =
                        select_unpredictable(is_inside(batch, at, limits), self.first, self.last);
                    self.step(block.bits, batch, at, latest)
                }),
            };
        }
        active.for_each(|at| unsure[at] = 1);
        for at in 0..BATCH {
            keep[at] &= unsure[at] | i32::from(is_inside(batch, at, limits));
            batch.arrived[at] = 1 - unsure[at];
        }
    }

    /// Takes a run's next step, unless that comes after `latest`. Returns whether it may take
    /// another.
    #[inline(always)]
    fn step<const N: usize>(
        self,
        bits: &[u8],
        batch: &mut Batch<N>,
        at: usize,
        latest: i32,
    ) -> bool {
        let bit = batch.steps[at].wrapping_add(batch.taken[at] * batch.step_bits[at]);
        let mut word = word_at(bits, bit as u32 as usize);
        let mut field = |width: i32| {
            let value = word as u32 & !(u32::MAX << (width & 31));
            word >>= width & 63;
            value as i32
        };
        let ticks = self.shortest + field(batch.time_widths[at]);
        let next = batch.from[at] - batch.lead[at] + ticks;
        // All ones if it moves. From a comparison, the compiler would make a branch.
        let moves = (next - latest - 1) >> 31;
        for axis in 0..N {
            let width = batch.widths[axis][at];
            batch.starts[axis][at] += (field(width) - (1 << (width & 31) >> 1)) & moves;
        }
        batch.lead[at] -= ticks & moves;
        batch.taken[at] -= moves;
        (batch.taken[at] + 1 - batch.counts[at]) & moves < 0
    }
}

#[inline(always)]
fn is_inside<const N: usize>(batch: &Batch<N>, at: usize, limits: [[i32; 2]; N]) -> bool {
    let margins = (0..N).map(|axis| {
        let (place, [low, high]) = (batch.starts[axis][at], limits[axis]);
        (place - low) | (high - place)
    });
    margins.fold(0, |signs, margin| signs | margin) >= 0
}
