//! Ruling runs out by their rows in the table, a batch at once and without a branch.
//!
//! A run is out if it has ended, or if it starts farther from the box than all its steps could
//! carry it. Only the top bits of wide cells are looked at, and every rounding errs toward keeping.

use super::column::{self, PER_COORDINATE};
use super::read::{Block, Column, Slot};
use super::unpack::{BATCH, LANE_BITS, Lanes, Strip};
use super::{HAS_RESIDUALS, search::Sieve};

/// Goes through a block's runs in order.
pub struct Screen<'b, 'a, U> {
    block: &'b Block<'a>,
    unpack: U,
    /// The batch is the runs `start..end`.
    start: usize,
    end: usize,
    /// Where the steps of the batch's first run start.
    steps: usize,
}

impl Column {
    /// How many low bits a lane leaves out.
    #[inline(always)]
    fn dropped(self) -> u32 {
        self.width.saturating_sub(LANE_BITS)
    }
}

/// 2 to a power from -126 to 127.
#[inline(always)]
fn two_to(power: i32) -> f32 {
    f32::from_bits(((power + 127) as u32) << 23)
}

impl<'b, 'a, U: Fn(&[u8], Strip) -> Lanes> Screen<'b, 'a, U> {
    #[inline(always)]
    pub fn new(block: &'b Block<'a>, unpack: U) -> Self {
        Self { block, unpack, start: 0, end: 0, steps: block.stream_start }
    }

    /// Of the next batch of the first `runs`, those that may last until `tick` of the edge grid and
    /// reach the sieve's box. None after the last batch.
    #[inline(always)]
    pub fn next<'s, const N: usize>(
        &mut self,
        runs: usize,
        tick: u64,
        sieve: &Sieve,
        kept: &'s mut [[u32; 2]; BATCH],
    ) -> Option<impl Iterator<Item = Slot> + use<'s, N, U>> {
        (self.start, self.end) = (self.end, runs.min(self.end + BATCH));
        if self.start >= self.end {
            return None;
        }
        let (counts, mut bits) = (self.small(column::COUNT), self.small(column::TIME_WIDTH));
        let mut keep = self.lasting(tick);
        for coordinate in 0..N {
            let widths = self.small(column::WIDTH + coordinate * PER_COORDINATE);
            self.keep_within_reach::<N>(coordinate, &counts, &widths, sieve, &mut keep);
            (0..BATCH).for_each(|at| bits[at] += widths[at]);
        }
        (0..BATCH).for_each(|at| bits[at] *= (counts[at] - 1).max(0));
        for coordinate in 0..if self.block.flags & HAS_RESIDUALS == 0 { 0 } else { N } {
            let widths = self.small(column::RESIDUAL_WIDTH + coordinate * PER_COORDINATE);
            (0..BATCH).for_each(|at| bits[at] += counts[at] * widths[at]);
        }
        let mut len = 0;
        for at in 0..(self.end - self.start).min(BATCH) {
            kept[len % BATCH] = [(self.start + at) as u32, self.steps as u32];
            len += keep[at] as usize;
            self.steps += bits[at] as usize;
        }
        let slot = |&[index, steps]: &[u32; 2]| Slot {
            index: index as usize,
            entries_before: 0,
            steps: steps as usize,
        };
        Some(kept[..len].iter().map(slot))
    }

    /// The top bits of each cell's offset from the column's least.
    #[inline(always)]
    fn lanes(&self, column: Column) -> Lanes {
        let Column { start, width, .. } = column;
        let bit = (start + column.dropped()) as usize + self.start * width as usize;
        let strip =
            Strip { bit, stride: width, width: width.min(LANE_BITS), len: self.end - self.start };
        (self.unpack)(self.block.bits, strip)
    }

    #[inline(always)]
    fn small(&self, column: usize) -> Lanes {
        let column = self.block.columns[column];
        let mut lanes = self.lanes(column);
        lanes.iter_mut().for_each(|lane| *lane += column.least as i32);
        lanes
    }

    /// 1 for each run that may not have ended by `tick`.
    #[inline(always)]
    fn lasting(&self, tick: u64) -> Lanes {
        let (from, length) = (self.block.columns[column::FROM], self.block.columns[column::LENGTH]);
        // The first run starts with the block and the last ends with it, so both columns hold a 0.
        if from.least != 0 || length.least != 0 {
            return [1; BATCH];
        }
        let (starts, lengths) = (self.lanes(from), self.lanes(length));
        let most = |lane: i32, column: Column| {
            (lane + i32::from(column.dropped() > 0)) as f32 * two_to(column.dropped() as i32)
        };
        let (after, mut keep) = (tick.saturating_add(1) as f32, [0; BATCH]);
        for at in 0..BATCH {
            let end = most(starts[at], from) + most(lengths[at], length);
            keep[at] = i32::from((lengths[at] == 0) | (end >= after));
        }
        keep
    }

    #[inline(always)]
    fn keep_within_reach<const N: usize>(
        &self,
        coordinate: usize,
        counts: &Lanes,
        widths: &Lanes,
        sieve: &Sieve,
        keep: &mut Lanes,
    ) {
        let column = self.block.columns[column::START + coordinate * PER_COORDINATE];
        let (starts, dropped) = (self.lanes(column), column.dropped());
        let in_lanes = |bound: i64| bound.saturating_sub(column.least) >> dropped;
        // A rectangle's far edges must reach the box's low sides, and its near edges the high ones.
        let low = if coordinate >= N - 2 { sieve.low[coordinate % 2] } else { i64::MIN };
        let high = if coordinate < 2 { sieve.high[coordinate] } else { i64::MAX };
        let low = in_lanes(low).saturating_sub(1) as f32;
        let high = in_lanes(high).saturating_add(1) as f32;
        for at in 0..BATCH {
            let longest_step = two_to(widths[at].min(64) - 1 - dropped as i32);
            let (start, reach) = (starts[at] as f32, (counts[at] - 1) as f32 * longest_step);
            keep[at] &= i32::from((start + reach >= low) & (start - reach <= high));
        }
    }
}
