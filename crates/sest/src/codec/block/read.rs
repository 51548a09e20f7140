//! Decoding a block, in place and only as far as a question needs.

use super::column::{self, PER_COORDINATE};
use super::{HAS_RESIDUALS, MOST_RUNS, RUN_REPORTS, coordinates};
use crate::codec::attributes::Rows;
use crate::codec::bits::{Packed, unzigzag};
use crate::codec::{Decoded, Malformed, Reader, Scale, ensure};
use crate::model::{Entry, Object, Rect, Rules, Run, Span, Tick};

const BAD_TIME: Malformed = Malformed("a time is out of range");

#[derive(Clone, Copy, Default)]
struct Column {
    least: i64,
    start: u32,
    width: u32,
}

pub struct Block<'a> {
    /// The table, then the stream.
    bits: &'a [u8],
    runs: usize,
    flags: u8,
    scales: [Scale; 2],
    span: Span,
    edge_grid: u64,
    step_grid: u64,
    columns: [Column; column::MOST],
    stream_start: usize,
}

/// Where a run lies in its block.
#[derive(Clone, Copy, Debug, Default)]
pub struct Slot {
    index: usize,
    /// How many entries the runs before it have.
    entries_before: usize,
    /// The bit at which its lanes start.
    lanes: usize,
}

impl<'a> Block<'a> {
    pub fn parse(bytes: &'a [u8]) -> Decoded<Self> {
        let mut reader = Reader(bytes);
        let flags = reader.byte()?;
        let mut block = Self {
            flags,
            scales: [Scale::from_code(reader.byte()?)?, Scale::from_code(reader.byte()?)?],
            runs: reader.at_most(MOST_RUNS)?,
            span: reader.span()?,
            edge_grid: reader.varint()?,
            step_grid: reader.varint()?,
            columns: [Column::default(); column::MOST],
            stream_start: 0,
            bits: &[],
        };
        ensure(flags < 4 && block.edge_grid > 0 && block.step_grid > 0, "a block's header is bad")?;
        for column in column::stored(flags) {
            let (width, least) = (reader.byte()?.into(), reader.signed()?);
            ensure(width <= 64, "a value is wider than 64 bits")?;
            block.columns[column] = Column { least, start: block.stream_start as u32, width };
            block.stream_start += block.runs * width as usize;
        }
        block.bits = reader.0;
        ensure(block.stream_start <= 8 * block.bits.len(), "a block's table is cut short")?;
        Ok(block)
    }

    /// Rules under which any block can be read whole, for when its own are not known.
    pub fn widest_rules(&self) -> Rules {
        let rectangles = coordinates(self.flags) == 4;
        Rules { linear: true, geographic: false, rectangles, max_gap: None }
    }

    /// From the first tick of any run to the last.
    pub fn span(&self) -> Span {
        self.span
    }

    #[inline(always)]
    fn cell(&self, column: usize, index: usize) -> i64 {
        let Column { least, start, width } = self.columns[column];
        least.wrapping_add_unsigned(Packed::new(self.bits, start as usize, width).get(index))
    }

    /// A count or a width. Clamping keeps sums of them small; decoding refuses what was clamped.
    #[inline(always)]
    fn small(&self, column: usize, index: usize) -> usize {
        (self.cell(column, index) as u64).min(255) as usize
    }

    /// Every run, in the order in which they were written.
    #[inline]
    pub fn slots(&self) -> impl Iterator<Item = Slot> {
        let mut next = Slot { lanes: self.stream_start, ..Slot::default() };
        (0..self.runs).map(move |_| {
            let slot = next;
            next = self.slot_after(slot);
            slot
        })
    }

    #[inline(always)]
    fn slot_after(&self, slot: Slot) -> Slot {
        let Slot { index, entries_before, lanes } = slot;
        let count = self.small(column::COUNT, index);
        let total = |column| -> usize {
            let widths = (0..coordinates(self.flags)).map(|at| column + at * PER_COORDINATE);
            widths.map(|column| self.small(column, index)).sum()
        };
        let step_bits = self.small(column::TIME_WIDTH, index) + total(column::WIDTH);
        let residual_bits =
            if self.flags & HAS_RESIDUALS == 0 { 0 } else { total(column::RESIDUAL_WIDTH) };
        Slot {
            index: index + 1,
            entries_before: entries_before + count.max(1),
            lanes: lanes + count.saturating_sub(1) * step_bits + count * residual_bits,
        }
    }

    /// The runs of one object, in a block that is sorted by object.
    pub fn slots_of(&self, object: Object) -> impl Iterator<Item = Slot> {
        let reached = self.slots().skip_while(move |&slot| self.object(slot) < object);
        reached.take_while(move |&slot| self.object(slot) == object)
    }

    pub fn entry_count(&self) -> usize {
        (0..self.runs).map(|index| self.small(column::COUNT, index).max(1)).sum()
    }

    #[inline]
    pub fn object(&self, slot: Slot) -> Object {
        self.cell(column::OBJECT, slot.index) as Object
    }

    #[inline(always)]
    fn ticks(&self, column: usize, slot: Slot) -> Decoded<u64> {
        (self.cell(column, slot.index) as u64).checked_mul(self.edge_grid).ok_or(BAD_TIME)
    }

    #[inline]
    pub fn span_of(&self, slot: Slot) -> Decoded<Span> {
        let first = self.span.first.checked_add_unsigned(self.ticks(column::FROM, slot)?);
        let first = first.ok_or(BAD_TIME)?;
        let last = match self.ticks(column::LENGTH, slot)? {
            _ if self.cell(column::COUNT, slot.index) == 0 => Some(first),
            0 => Some(self.span.last),
            length => first.checked_add_unsigned(length - 1),
        };
        last.and_then(|last| Span::new(first, last)).ok_or(BAD_TIME)
    }

    /// The part of a run within `span`, decoded into `entries`.
    pub fn run<'r>(
        &self,
        slot: Slot,
        span: Span,
        rules: Rules,
        rows: Option<&'r Rows>,
        entries: &'r mut Vec<Entry>,
    ) -> Decoded<Option<Run<'r>>> {
        let whole = self.span_of(slot)?;
        let Some(span) = whole.intersect(span) else { return Ok(None) };
        entries.clear();
        let count = self.small(column::COUNT, slot.index);
        ensure(count <= RUN_REPORTS + 1, "a run has too many reports")?;
        if count == 0 {
            entries.push(Entry::removal(self.object(slot), whole.first));
            return Ok(Some(Run { span, entries, rows: &[] }));
        }
        let start = whole.first.checked_sub_unsigned(self.ticks(column::LEAD, slot)?);
        let mut lanes = Lanes { block: self, index: slot.index, next: slot.lanes };
        let steps = lanes.take(column::TIME_WIDTH, count - 1)?;
        let first = Entry::report(self.object(slot), start.ok_or(BAD_TIME)?, Rect::NOWHERE);
        let skipped = self.decode_times(first, steps, count - 1, span, entries)?;
        if !rules.linear && entries.last().is_some_and(|ahead| ahead.time > span.last) {
            entries.pop();
        }
        self.decode_shapes(lanes, count, skipped, entries)?;
        if let Some(rows) = rows {
            let starts = rows.starts.iter().skip(slot.entries_before + skipped);
            entries.iter_mut().zip(starts).for_each(|(entry, &start)| entry.row = start);
        }
        let run = Run { span, entries, rows: rows.map_or(&[], |rows| &rows.store) };
        Ok(run.clip(span, rules))
    }

    /// Adds the entries from the last at or before `span` to the first after it, and returns how
    /// many came before those.
    #[inline]
    fn decode_times(
        &self,
        mut entry: Entry,
        steps: Packed<'_>,
        count: usize,
        span: Span,
        entries: &mut Vec<Entry>,
    ) -> Decoded<usize> {
        let mut skipped = 0;
        for index in 0..count {
            let next = self.step(entry.time, steps.get(index)).ok_or(BAD_TIME)?;
            if next <= span.first {
                skipped += 1;
            } else {
                entries.push(entry);
            }
            entry.time = next;
            if next > span.last {
                break;
            }
        }
        entries.push(entry);
        Ok(skipped)
    }

    #[inline(always)]
    fn step(&self, time: Tick, step: u64) -> Option<Tick> {
        time.checked_add_unsigned(step.checked_add(1)?.checked_mul(self.step_grid)?)
    }

    #[inline]
    fn decode_shapes(
        &self,
        mut lanes: Lanes<'_, 'a>,
        count: usize,
        skipped: usize,
        entries: &mut [Entry],
    ) -> Decoded<()> {
        let mut decode = |coordinate, set: fn(&mut Rect, f64)| {
            let values = lanes.coordinate(coordinate, count, skipped)?;
            let mut finite = true;
            for (entry, value) in entries.iter_mut().zip(values) {
                finite &= value.is_finite();
                set(&mut entry.rect, value);
            }
            ensure(finite, "a coordinate is not finite")
        };
        decode(0, |rect, x| (rect.xmin, rect.xmax) = (x, x))?;
        decode(1, |rect, y| (rect.ymin, rect.ymax) = (y, y))?;
        if coordinates(self.flags) == 4 {
            decode(2, |rect, x| rect.xmax = x)?;
            decode(3, |rect, y| rect.ymax = y)?;
        }
        Ok(())
    }
}

/// A run's lanes, taken in turn.
struct Lanes<'b, 'a> {
    block: &'b Block<'a>,
    index: usize,
    next: usize,
}

impl<'a> Lanes<'_, 'a> {
    #[inline(always)]
    fn take(&mut self, width_column: usize, len: usize) -> Decoded<Packed<'a>> {
        let width = self.block.small(width_column, self.index);
        let start = self.next;
        self.next += len * width;
        ensure(width <= 64 && self.next <= 8 * self.block.bits.len(), "a run is cut short")?;
        Ok(Packed::new(self.block.bits, start, width as u32))
    }

    /// The values of the next coordinate, without the first `skipped`.
    #[inline(always)]
    fn coordinate(
        &mut self,
        coordinate: usize,
        count: usize,
        skipped: usize,
    ) -> Decoded<impl Iterator<Item = f64> + use<'a>> {
        let columns = coordinate * PER_COORDINATE;
        let steps = self.take(columns + column::WIDTH, count - 1)?;
        let residuals = self.take(columns + column::RESIDUAL_WIDTH, count)?;
        let scale = self.block.scales[coordinate % 2];
        let advance = move |integer: i64, index| integer.wrapping_add(unzigzag(steps.get(index)));
        let start = self.block.cell(columns + column::START, self.index);
        let mut integer = (0..skipped).fold(start, advance);
        Ok((skipped..count).map(move |index| {
            if index > skipped {
                integer = advance(integer, index - 1);
            }
            match residuals.width() {
                0 => scale.exact(integer),
                _ => scale.join(integer, residuals.get(index)),
            }
        }))
    }
}
