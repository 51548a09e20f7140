//! Following one run's steps, as integers. Only the reports that are wanted become floats.

use super::column::{self, PER_COORDINATE};
use super::read::{BAD_TIME, Block, Slot};
use super::{HAS_RESIDUALS, bias, each};
use crate::codec::bits::{WORD_BITS, mask, value_at, word_at};
use crate::codec::{Decoded, ensure};
use crate::model::{Entry, Object, Rect, Rules, Span, Tick};

/// A report of a run that has `N` coordinates.
#[derive(Clone, Copy)]
pub(super) struct Mark<const N: usize> {
    /// How many reports of the run come before it.
    index: usize,
    pub time: Tick,
    pub at: [i64; N],
}

pub(super) struct Walk<'b, 'a, const N: usize> {
    block: &'b Block<'a>,
    slot: Slot,
    /// The index of the last report.
    last: usize,
    time_width: u32,
    widths: [u32; N],
    step_bits: usize,
    pub here: Mark<N>,
}

impl<'b, 'a, const N: usize> Walk<'b, 'a, N> {
    /// Stands at the first report, made at `time`, of a run that is no removal.
    #[inline(always)]
    pub fn start(block: &'b Block<'a>, slot: Slot, time: Tick) -> Decoded<Self> {
        let last = block.small(column::COUNT, slot.index).saturating_sub(1);
        let time_width = block.small(column::TIME_WIDTH, slot.index) as u32;
        let (mut widths, mut at) = ([0; N], [0; N]);
        for axis in 0..N {
            widths[axis] = block.small(column::WIDTH + axis * PER_COORDINATE, slot.index) as u32;
            at[axis] = block.cell(column::START + axis * PER_COORDINATE, slot.index);
        }
        let step_bits = (time_width + widths.iter().sum::<u32>()) as usize;
        ensure(slot.steps + last * step_bits <= 8 * block.bits.len(), "a run is cut short")?;
        let here = Mark { index: 0, time, at };
        Ok(Self { block, slot, last, time_width, widths, step_bits, here })
    }

    /// The report after this one.
    #[inline(always)]
    pub fn next(&self) -> Decoded<Option<Mark<N>>> {
        let Mark { index, time, at } = self.here;
        if index == self.last {
            return Ok(None);
        }
        let (step, changes) = self.fields(self.slot.steps + index * self.step_bits);
        let ticks = step.wrapping_add(self.block.shortest_step).wrapping_mul(self.block.step_grid);
        let next = time.wrapping_add_unsigned(ticks);
        let change = |axis: usize| (changes[axis] as i64).wrapping_sub(bias(self.widths[axis]));
        let at = each(|axis| at[axis].wrapping_add(change(axis)));
        if next > time {
            Ok(Some(Mark { index: index + 1, time: next, at }))
        } else {
            Err(BAD_TIME)
        }
    }

    #[inline(always)]
    fn fields(&self, bit: usize) -> (u64, [u64; N]) {
        if self.step_bits <= WORD_BITS as usize {
            let mut word = word_at(self.block.bits, bit);
            let mut take = |width| {
                let value = word & mask(width);
                word >>= width;
                value
            };
            return (take(self.time_width), each(|axis| take(self.widths[axis])));
        }
        wide_fields(self.block.bits, bit, self.time_width, self.widths)
    }

    /// Adds the entries that `span` needs, and returns how many came before those.
    #[inline]
    pub fn decode_span(
        mut self,
        object: Object,
        span: Span,
        rules: Rules,
        entries: &mut Vec<Entry>,
    ) -> Decoded<usize> {
        let mut next = self.next()?;
        while let Some(mark) = next.filter(|next| next.time <= span.first) {
            self.here = mark;
            next = self.next()?;
        }
        let skipped = self.here.index;
        self.decode_until(next, object, span.last, rules, entries).map(|()| skipped)
    }

    /// Adds the entries from here up to `last`, and the one that they look ahead to.
    #[inline(always)]
    pub fn decode_until(
        mut self,
        mut next: Option<Mark<N>>,
        object: Object,
        last: Tick,
        rules: Rules,
        entries: &mut Vec<Entry>,
    ) -> Decoded<()> {
        entries.push(self.entry(object)?);
        while let Some(mark) = next {
            if mark.time > last && !(rules.linear && self.here.time < last) {
                break;
            }
            self.here = mark;
            entries.push(self.entry(object)?);
            next = self.next()?;
        }
        Ok(())
    }

    #[inline(always)]
    fn entry(&self, object: Object) -> Decoded<Entry> {
        let edges: [f64; N] = match self.block.flags & HAS_RESIDUALS {
            0 => each(|axis| self.block.scales[axis % 2].exact(self.here.at[axis])),
            _ => Self { ..*self }.with_residuals()?,
        };
        let rect = Rect::new(edges[0], edges[1], edges[N - 2], edges[N - 1]);
        Ok(Entry::report(object, self.here.time, rect))
    }

    /// Takes a copy, so that a walk without residuals can stay in registers.
    #[inline(never)]
    fn with_residuals(self) -> Decoded<[f64; N]> {
        let Self { block, slot, here, .. } = self;
        let width = |axis| block.small(column::RESIDUAL_WIDTH + axis * PER_COORDINATE, slot.index);
        let widths: [usize; N] = each(width);
        let mut bit =
            slot.steps + self.last * self.step_bits + here.index * widths.iter().sum::<usize>();
        let edges = each(|axis| {
            let residual = value_at(block.bits, bit, widths[axis] as u32);
            bit += widths[axis];
            block.scales[axis % 2].join(here.at[axis], residual)
        });
        ensure(bit <= 8 * block.bits.len(), "a run is cut short")?;
        ensure(edges.iter().all(|edge| edge.is_finite()), "a coordinate is not finite")?;
        Ok(edges)
    }
}

/// A step that takes more than one load.
#[inline(never)]
fn wide_fields<const N: usize>(
    bits: &[u8],
    mut bit: usize,
    time_width: u32,
    widths: [u32; N],
) -> (u64, [u64; N]) {
    let mut take = |width| {
        bit += width as usize;
        value_at(bits, bit - width as usize, width)
    };
    (take(time_width), each(|axis| take(widths[axis])))
}
