//! Finding the runs of a block that may touch a box during a span.
//!
//! The table rules out the runs of other times, a batch at once and without a branch. The rest are
//! followed as integers, and only those that come near the box are decoded.

use super::column::{self, PER_COORDINATE};
use super::read::{Block, Column, Slot};
use super::walk::Walk;
use super::{HAS_RESIDUALS, coordinates};
use crate::Result;
use crate::codec::bits::{mask, word_at};
use crate::codec::{Decoded, OnPage};
use crate::model::{Entry, Rect, Rules, Run, Span};
use sest_pager::PageId;

const BATCH: usize = 64;

/// A box in a block's integers. What it rules out is outside the box.
struct Sieve {
    low: [i64; 2],
    high: [i64; 2],
}

impl Sieve {
    /// A bit for each side of the box that a shape is beyond.
    #[inline(always)]
    fn sides<const N: usize>(&self, at: &[i64; N]) -> u8 {
        u8::from(at[N - 2] < self.low[0])
            | u8::from(at[N - 1] < self.low[1]) << 1
            | u8::from(at[0] > self.high[0]) << 2
            | u8::from(at[1] > self.high[1]) << 3
    }
}

/// What a block is searched for.
#[derive(Clone, Copy)]
pub struct Wanted {
    /// Its `x` must be unbounded if anything in the block crosses the antimeridian.
    pub rect: Rect,
    pub span: Span,
    pub rules: Rules,
}

impl Block<'_> {
    /// Gives each run that may touch the box, cut to the span and from its first piece that may.
    /// The block must be sorted by first tick, and have no gaps or removals. It is on `page`.
    pub fn search(
        &self,
        page: PageId,
        wanted: Wanted,
        entries: &mut Vec<Entry>,
        found: &mut impl FnMut(Run<'_>) -> Result<()>,
    ) -> Result<()> {
        let Some(span) = self.span.intersect(wanted.span) else { return Ok(()) };
        match coordinates(self.flags) {
            2 => self.search_in::<2>(page, Wanted { span, ..wanted }, entries, found),
            _ => self.search_in::<4>(page, Wanted { span, ..wanted }, entries, found),
        }
    }

    #[inline(always)]
    fn search_in<const N: usize>(
        &self,
        page: PageId,
        Wanted { rect, span, rules }: Wanted,
        entries: &mut Vec<Entry>,
        found: &mut impl FnMut(Run<'_>) -> Result<()>,
    ) -> Result<()> {
        let integer = |axis: usize, value| self.scales[axis].integer(value);
        let sieve = Sieve {
            low: [integer(0, rect.xmin), integer(1, rect.ymin)],
            high: [integer(0, rect.xmax), integer(1, rect.ymax)],
        };
        let [first, last] =
            [span.first, span.last].map(|tick| tick.abs_diff(self.span.first) / self.edge_grid);
        let begun = self.count_below(column::FROM, |from| from as u64 <= last);
        let mut steps = self.stream_start;
        for start in (0..begun).step_by(BATCH) {
            let len = BATCH.min(begun - start);
            let starts = self.step_starts::<N>(start, len, &mut steps);
            let mut lasting = self.lasting(start, len, first);
            while lasting != 0 {
                let at = lasting.trailing_zeros() as usize;
                lasting &= lasting - 1;
                let slot =
                    Slot { index: start + at, entries_before: 0, steps: starts[at] as usize };
                if let Some(span) =
                    self.sift::<N>(slot, &sieve, span, rules, entries).on_page(page)?
                {
                    found(Run { span, entries, rows: &[] })?;
                }
            }
        }
        Ok(())
    }

    /// A bit for each run of a batch that has not ended by the grid's `tick`.
    #[inline(always)]
    fn lasting(&self, start: usize, len: usize, tick: u64) -> u64 {
        (0..len).fold(0, |bits, at| {
            let [from, length] =
                [column::FROM, column::LENGTH].map(|column| self.cell(column, start + at) as u64);
            bits | u64::from((length == 0) | (from.wrapping_add(length) > tick)) << at
        })
    }

    /// Where the steps of each run of a batch start. `next` is moved past them.
    #[inline(always)]
    fn step_starts<const N: usize>(
        &self,
        start: usize,
        len: usize,
        next: &mut usize,
    ) -> [u32; BATCH] {
        let (mut counts, mut step_bits, mut residual_bits) = ([0; BATCH], [0; BATCH], [0; BATCH]);
        self.add_small(column::COUNT, start, len, &mut counts);
        self.add_small(column::TIME_WIDTH, start, len, &mut step_bits);
        for columns in (0..N).map(|at| at * PER_COORDINATE) {
            self.add_small(columns + column::WIDTH, start, len, &mut step_bits);
            if self.flags & HAS_RESIDUALS != 0 {
                self.add_small(columns + column::RESIDUAL_WIDTH, start, len, &mut residual_bits);
            }
        }
        let mut starts = [0; BATCH];
        for at in 0..len {
            starts[at] = *next as u32;
            let count = usize::from(counts[at]);
            *next += count.saturating_sub(1) * usize::from(step_bits[at])
                + count * usize::from(residual_bits[at]);
        }
        starts
    }

    /// Adds a batch's counts or widths to `sums`. Eight of them fit one load.
    #[inline(always)]
    fn add_small(&self, column: usize, start: usize, len: usize, sums: &mut [u16; BATCH]) {
        let Column { least, start: bit, width } = self.columns[column];
        for (index, eight) in
            sums.as_chunks_mut::<8>().0.iter_mut().take(len.div_ceil(8)).enumerate()
        {
            let mut word = word_at(self.bits, bit as usize + (start + 8 * index) * width as usize);
            for sum in eight {
                *sum += (word & mask(width)) as u16 + least as u16;
                word >>= width;
            }
        }
    }

    /// Decodes a run from its first piece within `span` that passes, and returns the ticks left.
    #[inline(always)]
    fn sift<const N: usize>(
        &self,
        slot: Slot,
        sieve: &Sieve,
        span: Span,
        rules: Rules,
        entries: &mut Vec<Entry>,
    ) -> Decoded<Option<Span>> {
        let [from, lead] = [column::FROM, column::LEAD].map(|column| self.cell(column, slot.index));
        let ticks = from.wrapping_sub(lead).wrapping_mul(self.edge_grid as i64);
        let mut walk = Walk::<N>::start(self, slot, self.span.first.wrapping_add(ticks))?;
        let next = loop {
            let next = walk.next()?;
            if next.is_none_or(|next| next.time > span.first) {
                let toward = next.filter(|_| rules.linear).map_or(!0, |next| sieve.sides(&next.at));
                if sieve.sides(&walk.here.at) & toward == 0 {
                    break next;
                }
            }
            match next {
                Some(next) if next.time <= span.last => walk.here = next,
                _ => return Ok(None),
            }
        };
        let rest = self.span_of(slot)?.intersect(span);
        let Some(rest) = rest.and_then(|rest| rest.intersect(Span::since(walk.here.time))) else {
            return Ok(None);
        };
        entries.clear();
        walk.decode_until(next, self.object(slot), rest.last, rules, entries)?;
        Ok(Some(rest))
    }
}
