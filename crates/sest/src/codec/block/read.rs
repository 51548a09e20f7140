//! Reading a block's table, in place and only as far as a query needs.

use super::column::{self, PER_COORDINATE};

use super::reach::ReachGrid;
use super::{FORMAT_2, HAS_REACH, HAS_RESIDUALS, IS_PREDICTED, MAX_RUNS, coordinates};
use crate::codec::bits::value_at;
use crate::codec::{Decoded, Malformed, Reader, Scale, ensure};
use crate::model::{Object, Rules, Span, Tick};

pub(super) const BAD_TIME: Malformed = Malformed("a time is out of range");

#[derive(Clone, Copy, Default)]
pub(super) struct PackedColumn {
    pub least: i64,
    pub start: u32,
    pub width: u32,
}

pub struct Block<'a> {
    /// The table, then the stream.
    pub(super) bits: &'a [u8],
    pub(super) runs: usize,
    pub(super) flags: u8,
    pub(super) scales: [Scale; 2],
    pub(super) span: Span,
    pub(super) edge_grid: u64,
    pub(super) step_grid: u64,
    /// In units of the step grid.
    pub(super) shortest_step: u64,
    pub(super) reach: ReachGrid,
    pub(super) columns: [PackedColumn; column::MOST],
    pub(super) stream_start: usize,
}

/// Where a run lies in its block.
#[derive(Clone, Copy, Debug, Default)]
pub struct RunSlot {
    pub(super) index: usize,
    /// How many entries the runs before it have.
    pub(super) entries_before: usize,
    /// The bit at which its steps start.
    pub(super) steps: usize,
}

impl<'a> Block<'a> {
    pub fn parse(bytes: &'a [u8]) -> Decoded<Self> {
        let mut reader = Reader(bytes);
        let flags = reader.byte()?;
        let mut block = Self {
            flags,
            scales: [Scale::from_code(reader.byte()?)?, Scale::from_code(reader.byte()?)?],
            runs: reader.at_most(MAX_RUNS)?,
            span: reader.span()?,
            edge_grid: reader.varint()?,
            step_grid: reader.varint()?,
            shortest_step: reader.varint()?,
            reach: if flags & HAS_REACH == 0 {
                ReachGrid::default()
            } else {
                ReachGrid::decode(&mut reader)?
            },
            columns: [PackedColumn::default(); column::MOST],
            stream_start: 0,
            bits: &[],
        };
        ensure(
            flags < 32 && block.step_grid > 0 && block.step_grid.is_multiple_of(block.edge_grid),
            "a block's header is bad",
        )?;
        for column in column::stored(flags) {
            let (width, least) = (reader.byte()?.into(), reader.signed()?);
            // Counts and widths are then below 256, and sums of them cannot overflow.
            let small = width < 8 && (0..128).contains(&least);
            ensure(width <= 64 && (small || !column::is_small(column)), "a column is too wide")?;
            block.columns[column] = PackedColumn { least, start: block.stream_start as u32, width };
            block.stream_start += block.runs * width as usize;
        }
        for PackedColumn { least, width, .. } in
            [column::STREAM_BITS, column::REACH].map(|it| block.columns[it])
        {
            ensure(width <= 17 && (0..1 << 17).contains(&least), "a column is too wide")?;
        }
        block.bits = reader.0;
        ensure(block.stream_start <= 8 * block.bits.len(), "a block's table is cut short")?;
        Ok(block)
    }

    /// Rules under which any block can be read whole, for when its own are not known.
    pub fn widest_rules(&self) -> Rules {
        let rectangles = coordinates(self.flags) == 4;
        Rules { linear: true, rectangles, ..Rules::PLAIN }
    }

    pub fn is_of_format_1(&self) -> bool {
        self.flags & FORMAT_2 == 0
    }

    #[inline(always)]
    pub(super) fn is_predicted(&self) -> bool {
        self.flags & IS_PREDICTED != 0
    }

    /// What divides the distance of every report and every run's end from its first tick.
    pub fn grid(&self) -> u64 {
        self.edge_grid
    }

    /// Its scales, if each coordinate is an integer that can be had back from the float.
    pub fn exact_scales(&self) -> Option<[Scale; 2]> {
        (self.flags & HAS_RESIDUALS == 0).then_some(self.scales)
    }

    /// From the first tick of any run to the last.
    pub fn span(&self) -> Span {
        self.span
    }

    #[inline(always)]
    pub(super) fn cell(&self, column: usize, index: usize) -> i64 {
        let PackedColumn { least, start, width } = self.columns[column];
        least.wrapping_add_unsigned(value_at(
            self.bits,
            start as usize + index * width as usize,
            width,
        ))
    }

    /// A count or a width.
    #[inline(always)]
    pub(super) fn small(&self, column: usize, index: usize) -> usize {
        self.cell(column, index) as usize
    }

    /// Every run, in the order in which they were written.
    pub fn slots(&self) -> impl Iterator<Item = RunSlot> {
        self.slots_from(0)
    }

    #[inline]
    fn slots_from(&self, index: usize) -> impl Iterator<Item = RunSlot> {
        let first = RunSlot { steps: self.stream_start, ..RunSlot::default() };
        let PackedColumn { least, width, .. } = self.columns[column::COUNT];
        let has_stream = least + (1 << width) > 2 || self.flags & HAS_RESIDUALS != 0;
        let mut next = match has_stream {
            true => (0..index).fold(first, |slot, _| self.slot_after(slot)),
            false => RunSlot { index, entries_before: index, ..first },
        };
        (index..self.runs).map(move |_| {
            let slot = next;
            next = self.slot_after(slot);
            slot
        })
    }

    #[inline(always)]
    fn slot_after(&self, slot: RunSlot) -> RunSlot {
        let RunSlot { index, entries_before, steps } = slot;
        let count = self.small(column::COUNT, index);
        let total = |column| -> usize {
            let widths = (0..coordinates(self.flags)).map(|at| column + at * PER_COORDINATE);
            widths.map(|column| self.small(column, index)).sum()
        };
        let bits = if self.is_predicted() {
            self.small(column::STREAM_BITS, index)
        } else {
            let step_bits = self.small(column::TIME_WIDTH, index) + total(column::WIDTH);
            let residual_bits =
                if self.flags & HAS_RESIDUALS == 0 { 0 } else { total(column::RESIDUAL_WIDTH) };
            count.saturating_sub(1) * step_bits + count * residual_bits
        };
        RunSlot {
            index: index + 1,
            entries_before: entries_before + count.max(1),
            steps: steps + bits,
        }
    }

    /// How many runs come before the first whose cell is not `below`, in a sorted column.
    #[inline]
    pub(super) fn count_below(&self, column: usize, below: impl Fn(i64) -> bool) -> usize {
        let (mut start, mut len) = (0, self.runs);
        while len > 0 {
            let half = len / 2;
            start += usize::from(below(self.cell(column, start + half))) * (len - half);
            len = half;
        }
        start
    }

    /// The runs of one object, in a block that is sorted by object.
    pub fn slots_of(&self, object: Object) -> impl Iterator<Item = RunSlot> {
        let first = self.count_below(column::OBJECT, |other| other < object.into());
        self.slots_from(first).take_while(move |&slot| self.object(slot) == object)
    }

    /// The spans of those runs, which are found without a pass over the runs before them.
    pub fn spans_of(&self, object: Object) -> impl Iterator<Item = Decoded<Span>> {
        let first = self.count_below(column::OBJECT, |other| other < object.into());
        let slots = (first..self.runs).map(|index| RunSlot { index, ..RunSlot::default() });
        slots.take_while(move |&slot| self.object(slot) == object).map(|slot| self.span_of(slot))
    }

    pub fn run_count(&self) -> usize {
        self.runs
    }

    pub fn entry_count(&self) -> usize {
        (0..self.runs).map(|index| self.small(column::COUNT, index).max(1)).sum()
    }

    #[inline]
    pub fn object(&self, slot: RunSlot) -> Object {
        self.cell(column::OBJECT, slot.index) as Object
    }

    #[inline(always)]
    pub(super) fn ticks(&self, column: usize, slot: RunSlot) -> Decoded<u64> {
        (self.cell(column, slot.index) as u64).checked_mul(self.edge_grid).ok_or(BAD_TIME)
    }

    #[inline(always)]
    pub fn span_of(&self, slot: RunSlot) -> Decoded<Span> {
        let first = self.span.first.checked_add_unsigned(self.ticks(column::FROM, slot)?);
        let first = first.ok_or(BAD_TIME)?;
        let last = match self.ticks(column::LENGTH, slot)? {
            _ if self.cell(column::COUNT, slot.index) == 0 => Some(first),
            0 => Some(self.span.last),
            length => first.checked_add_unsigned(length - 1),
        };
        last.and_then(|last| Span::new(first, last)).ok_or(BAD_TIME)
    }

    /// Verifies that it can be searched: it has no removals, and its runs start in order from
    /// `tick` on. Returns the first tick of the last run.
    pub fn check_order(&self, tick: Tick) -> Decoded<Tick> {
        self.slots().try_fold(tick, |reached, slot| {
            let first = self.span_of(slot)?.first;
            let sound = first >= reached && self.small(column::COUNT, slot.index) > 0;
            ensure(sound, "its runs are out of order").map(|()| first)
        })
    }
}
