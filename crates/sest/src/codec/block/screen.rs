//! Ruling runs out by their rows in the table, a batch at once and without a branch.
//!
//! A run is out if it has ended, or if it starts farther from the box than all its steps could
//! carry it. Only the top bits of wide cells are looked at, and every rounding errs toward keeping.

use super::column::{self, PER_COORDINATE};
use super::read::{Block, Column};
use super::unpack::{BATCH, LANE_BITS, Lanes, Strip};
use super::walk::Walk;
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

/// A batch of the table: counts and widths as they are, and of other cells the top bits.
struct Rows<const N: usize> {
    counts: Lanes,
    from: Lanes,
    lead: Lanes,
    time_widths: Lanes,
    starts: [Lanes; N],
    widths: [Lanes; N],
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

    /// Of the next batch of the first `runs`, starts those that may last until `tick` of the edge grid
    /// and reach the sieve's box. Returns how many, or none after the last batch.
    #[inline(always)]
    pub fn next<const N: usize>(
        &mut self,
        runs: usize,
        tick: u64,
        sieve: &Sieve,
        walks: &mut [Walk<N>; BATCH],
    ) -> Option<usize> {
        (self.start, self.end) = (self.end, runs.min(self.end + BATCH));
        if self.start >= self.end {
            return None;
        }
        let rows = self.rows::<N>();
        let mut keep = self.lasting(&rows.from, tick);
        for coordinate in 0..N {
            self.keep_within_reach(coordinate, &rows, sieve, &mut keep);
        }
        let (bits, mut kept, mut len) = (self.stream_bits(&rows), [(0, 0); BATCH], 0);
        for at in 0..(self.end - self.start).min(BATCH) {
            kept[len % BATCH] = (at as u32, self.steps as u32);
            len += keep[at] as usize;
            self.steps += bits[at] as usize;
        }
        for (walk, &(at, steps)) in walks.iter_mut().zip(&kept).take(len) {
            *walk = self.walk(&rows, at as usize % BATCH, steps);
        }
        Some(len)
    }

    #[inline(always)]
    fn rows<const N: usize>(&self) -> Rows<N> {
        let columns = &self.block.columns;
        let mut rows = Rows {
            counts: self.small(column::COUNT),
            from: self.lanes(columns[column::FROM]),
            lead: self.lanes(columns[column::LEAD]),
            time_widths: self.small(column::TIME_WIDTH),
            starts: [[0; BATCH]; N],
            widths: [[0; BATCH]; N],
        };
        for coordinate in 0..N {
            rows.starts[coordinate] =
                self.lanes(columns[column::START + coordinate * PER_COORDINATE]);
            rows.widths[coordinate] = self.small(column::WIDTH + coordinate * PER_COORDINATE);
        }
        rows
    }

    /// How much of the stream each run takes.
    #[inline(always)]
    fn stream_bits<const N: usize>(&self, rows: &Rows<N>) -> Lanes {
        let mut bits = rows.time_widths;
        for (at, bits) in bits.iter_mut().enumerate() {
            *bits += (0..N).map(|coordinate| rows.widths[coordinate][at]).sum::<i32>();
            *bits *= (rows.counts[at] - 1).max(0);
        }
        for coordinate in 0..if self.block.flags & HAS_RESIDUALS == 0 { 0 } else { N } {
            let widths = self.small(column::RESIDUAL_WIDTH + coordinate * PER_COORDINATE);
            (0..BATCH).for_each(|at| bits[at] += rows.counts[at] * widths[at]);
        }
        bits
    }

    #[inline(always)]
    fn walk<const N: usize>(&self, rows: &Rows<N>, at: usize, steps: u32) -> Walk<N> {
        let (block, mut walk) = (self.block, Walk::BLANK);
        for coordinate in 0..N {
            walk.widths[coordinate] = rows.widths[coordinate][at] as u32;
            walk.here.at[coordinate] = self.exact(
                column::START + coordinate * PER_COORDINATE,
                &rows.starts[coordinate],
                at,
            );
        }
        let units = self.exact(column::FROM, &rows.from, at).wrapping_sub(self.exact(
            column::LEAD,
            &rows.lead,
            at,
        ));
        walk.here.time = block.span.first.wrapping_add(units.wrapping_mul(block.edge_grid as i64));
        let (last, time_width) = ((rows.counts[at] - 1).max(0) as u32, rows.time_widths[at] as u32);
        Walk { run: (self.start + at) as u32, steps, last, time_width, ..walk }
    }

    /// A cell, out of its lane if that has all of it.
    #[inline(always)]
    fn exact(&self, column: usize, lanes: &Lanes, at: usize) -> i64 {
        let Column { least, width, .. } = self.block.columns[column];
        if width <= LANE_BITS {
            least.wrapping_add(lanes[at].into())
        } else {
            self.block.cell(column, self.start + at)
        }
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
    fn lasting(&self, starts: &Lanes, tick: u64) -> Lanes {
        let (from, length) = (self.block.columns[column::FROM], self.block.columns[column::LENGTH]);
        // The first run starts with the block and the last ends with it, so both columns hold a 0.
        if from.least != 0 || length.least != 0 {
            return [1; BATCH];
        }
        let lengths = self.lanes(length);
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
        rows: &Rows<N>,
        sieve: &Sieve,
        keep: &mut Lanes,
    ) {
        let column = self.block.columns[column::START + coordinate * PER_COORDINATE];
        let (counts, starts, widths) =
            (&rows.counts, &rows.starts[coordinate], &rows.widths[coordinate]);
        let dropped = column.dropped();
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
