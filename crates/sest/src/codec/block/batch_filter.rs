//! The batch filter: rules runs out by their rows in the table, 64 at a time and without branches.
//!
//! A run is ruled out if it has ended, or if it starts farther from the window than all its steps
//! could carry it. Only the top bits of wide cells are compared, and all rounding is conservative.

use super::HAS_RESIDUALS;
use super::batch::Batch;
use super::column::{self, PER_COORDINATE};
use super::cursor::RunCursor;
use super::lockstep::LockstepDecoder;
use super::read::{Block, PackedColumn, RunSlot};
use super::unpack::{BATCH, LANE_BITS, LaneMask, Lanes, Strip, ones};
use super::window::IntegerWindow;
use crate::model::{Object, Span, Tick};

/// Goes through a block's runs in order.
pub struct BatchFilter<'b, 'a, U> {
    block: &'b Block<'a>,
    unpack: U,
    lockstep: Option<LockstepDecoder>,
    /// The batch is the runs `start..end`.
    start: usize,
    end: usize,
    /// Where the steps of the batch's first run start.
    steps: i32,
}

impl PackedColumn {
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

impl<'b, 'a, U: Fn(&[u8], Strip, &mut Lanes)> BatchFilter<'b, 'a, U> {
    #[inline(always)]
    pub fn new(block: &'b Block<'a>, unpack: U, lockstep: Option<LockstepDecoder>) -> Self {
        Self { block, unpack, lockstep, start: 0, end: 0, steps: block.stream_start as i32 }
    }

    /// Filters the next batch of the first `runs`. Returns the lanes of those that may last until
    /// `tick` of the edge grid and reach the window, or `None` after the last batch.
    #[inline(always)]
    pub fn next<const N: usize>(
        &mut self,
        runs: usize,
        tick: u64,
        int_window: &IntegerWindow,
        batch: &mut Batch<N>,
    ) -> Option<LaneMask> {
        (self.start, self.end) = (self.end, runs.min(self.end + BATCH));
        if self.start >= self.end {
            return None;
        }
        self.load(batch);
        self.find_steps(batch);
        let mut keep = self.lasting(&batch.from, tick);
        let len = (self.end - self.start) as i32;
        keep.iter_mut().zip(0..).for_each(|(keep, at)| *keep &= i32::from(at < len));
        for coordinate in 0..N {
            self.keep_within_reach(coordinate, batch, int_window, &mut keep);
        }
        if let Some(lockstep) = self.lockstep.filter(|_| LockstepDecoder::suits(batch, len)) {
            lockstep.advance(self.block, batch, int_window, &mut keep);
        }
        Some(ones(&keep))
    }

    /// As [`next`](Self::next), in a predicted block. It fills in only where the runs' steps start.
    #[inline(always)]
    pub fn next_by_reach(
        &mut self,
        runs: usize,
        tick: u64,
        int_window: &IntegerWindow,
        steps: &mut Lanes,
    ) -> Option<LaneMask> {
        (self.start, self.end) = (self.end, runs.min(self.end + BATCH));
        if self.start >= self.end {
            return None;
        }
        let mut lanes = [0; BATCH];
        self.small(column::STREAM_BITS, &mut lanes);
        self.advance(&lanes, steps);
        self.lanes(self.block.columns[column::FROM], &mut lanes);
        let mut keep = self.lasting(&lanes, tick);
        self.small(column::REACH, &mut lanes);
        let may_touch = self.block.reach.test_for(int_window);
        for at in 0..BATCH {
            keep[at] &= i32::from(may_touch(lanes[at]) & (at < self.end - self.start));
        }
        Some(ones(&keep))
    }

    #[inline(always)]
    pub fn slot(&self, at: usize, steps: &Lanes) -> RunSlot {
        RunSlot { index: self.start + at, steps: steps[at] as u32 as usize, entries_before: 0 }
    }

    /// Gives the bit at which each run starts, when they take so many bits each.
    #[inline(always)]
    fn advance(&mut self, bits: &Lanes, starts: &mut Lanes) {
        for (start, &bits) in starts.iter_mut().zip(bits) {
            *start = self.steps;
            self.steps = self.steps.wrapping_add(bits);
        }
    }

    #[inline(always)]
    fn load<const N: usize>(&self, batch: &mut Batch<N>) {
        let columns = &self.block.columns;
        self.small(column::COUNT, &mut batch.counts);
        self.lanes(columns[column::FROM], &mut batch.from);
        self.lanes(columns[column::LEAD], &mut batch.lead);
        self.small(column::TIME_WIDTH, &mut batch.time_widths);
        for coordinate in 0..N {
            let first = coordinate * PER_COORDINATE;
            self.lanes(columns[first + column::START], &mut batch.starts[coordinate]);
            self.small(first + column::WIDTH, &mut batch.widths[coordinate]);
        }
        (batch.arrived, batch.taken) = ([0; BATCH], [0; BATCH]);
    }

    /// Computes where each run's steps start in the stream, and advances past the batch.
    #[inline(always)]
    fn find_steps<const N: usize>(&mut self, batch: &mut Batch<N>) {
        let mut bits = [0; BATCH];
        for (at, bits) in bits.iter_mut().enumerate() {
            let changes: i32 = (0..N).map(|coordinate| batch.widths[coordinate][at]).sum();
            batch.step_bits[at] = batch.time_widths[at] + changes;
            *bits = batch.step_bits[at] * (batch.counts[at] - 1).max(0);
        }
        for coordinate in 0..if self.block.flags & HAS_RESIDUALS == 0 { 0 } else { N } {
            let mut widths = [0; BATCH];
            self.small(column::RESIDUAL_WIDTH + coordinate * PER_COORDINATE, &mut widths);
            (0..BATCH).for_each(|at| bits[at] += batch.counts[at] * widths[at]);
        }
        self.advance(&bits, &mut batch.steps);
    }

    #[inline(always)]
    pub fn object(&self, at: usize) -> Object {
        self.block.cell(column::OBJECT, self.start + at) as Object
    }

    /// A cursor at the report that filtering has advanced a run to.
    #[inline(always)]
    pub fn cursor<const N: usize>(&self, batch: &Batch<N>, at: usize) -> RunCursor<N> {
        let mut cursor = RunCursor::BLANK;
        for coordinate in 0..N {
            cursor.widths[coordinate] = batch.widths[coordinate][at] as u32;
            cursor.here.at[coordinate] = self.exact(
                column::START + coordinate * PER_COORDINATE,
                &batch.starts[coordinate],
                at,
            );
        }
        cursor.here.time = self.times(batch, at)[1];
        cursor.here.index = batch.taken[at] as u32;
        let (last, time_width) =
            ((batch.counts[at] - 1).max(0) as u32, batch.time_widths[at] as u32);
        RunCursor {
            run: (self.start + at) as u32,
            steps: batch.steps[at] as u32,
            last,
            time_width,
            ..cursor
        }
    }

    /// The first tick of `span` at which a run of the batch is in the box, if the lockstep decoder
    /// found it.
    #[inline(always)]
    pub fn arrival<const N: usize>(&self, batch: &Batch<N>, at: usize, span: Span) -> Option<Tick> {
        let [start, report] = self.times(batch, at);
        Some(span.first.max(start).max(report))
            .filter(|&tick| batch.arrived[at] == 1 && tick <= span.last)
    }

    /// A run's first tick, and the time of the report at which it stands.
    #[inline(always)]
    fn times<const N: usize>(&self, batch: &Batch<N>, at: usize) -> [Tick; 2] {
        let ticks =
            |column, lanes| self.exact(column, lanes, at).wrapping_mul(self.block.edge_grid as i64);
        let start = self.block.span.first.wrapping_add(ticks(column::FROM, &batch.from));
        [start, start.wrapping_sub(ticks(column::LEAD, &batch.lead))]
    }

    /// A cell's exact value: from its lane if that is wide enough, else from the table.
    #[inline(always)]
    fn exact(&self, column: usize, lanes: &Lanes, at: usize) -> i64 {
        let PackedColumn { least, width, .. } = self.block.columns[column];
        if width <= LANE_BITS {
            least.wrapping_add(lanes[at].into())
        } else {
            self.block.cell(column, self.start + at)
        }
    }

    /// The top bits of each cell's offset from the column's least.
    #[inline(always)]
    fn lanes(&self, column: PackedColumn, lanes: &mut Lanes) {
        self.unpack(column, 0, lanes);
    }

    #[inline(always)]
    fn small(&self, column: usize, lanes: &mut Lanes) {
        let column = self.block.columns[column];
        self.unpack(column, column.least as i32, lanes);
    }

    #[inline(always)]
    fn unpack(&self, column: PackedColumn, base: i32, lanes: &mut Lanes) {
        let PackedColumn { start, width: stride, .. } = column;
        let bit = (start + column.dropped()) as usize + self.start * stride as usize;
        let (width, len) = (stride.min(LANE_BITS), self.end - self.start);
        (self.unpack)(self.block.bits, Strip { bit, stride, width, len, base }, lanes);
    }

    /// 1 for each run that may not have ended by `tick`.
    #[inline(always)]
    fn lasting(&self, starts: &Lanes, tick: u64) -> Lanes {
        let (from, length) = (self.block.columns[column::FROM], self.block.columns[column::LENGTH]);
        // The first run starts with the block and the last ends with it, so both columns hold a 0.
        if from.least != 0 || length.least != 0 {
            return [1; BATCH];
        }
        let mut lengths = [0; BATCH];
        self.lanes(length, &mut lengths);
        let most = |lane: i32, column: PackedColumn| {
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
        batch: &Batch<N>,
        int_window: &IntegerWindow,
        keep: &mut Lanes,
    ) {
        let column = self.block.columns[column::START + coordinate * PER_COORDINATE];
        let (counts, starts, widths) =
            (&batch.counts, &batch.starts[coordinate], &batch.widths[coordinate]);
        let dropped = column.dropped();
        let in_lanes = |bound: i64| bound.saturating_sub(column.least) >> dropped;
        let [low, high] = int_window.limits::<N>(coordinate);
        let low = in_lanes(low).saturating_sub(1) as f32;
        let high = in_lanes(high).saturating_add(1) as f32;
        for at in 0..BATCH {
            let longest_step = two_to(widths[at].min(64) - 1 - dropped as i32);
            let (start, reach) = (starts[at] as f32, (counts[at] - 1) as f32 * longest_step);
            keep[at] &= i32::from((start + reach >= low) & (start - reach <= high));
        }
    }
}
