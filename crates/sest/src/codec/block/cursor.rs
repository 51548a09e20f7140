//! A cursor over one run's steps, as integers. Only the reports that are needed become floats.

use super::column::{self, PER_COORDINATE};
use super::read::{BAD_TIME, Block, RunSlot};
use super::{HAS_RESIDUALS, RUN_REPORTS, bias, coordinates, each};
use crate::codec::attributes::AttributeRows;
use crate::codec::bits::{WORD_BITS, value_at, word_at};
use crate::codec::{Decoded, ensure};
use crate::model::{Entry, Object, Rect, Rules, Run, Span, Tick};

/// A report of a run that has `N` coordinates.
#[derive(Clone, Copy)]
pub(super) struct RawReport<const N: usize> {
    /// How many reports of the run come before it.
    pub index: u32,
    pub time: Tick,
    pub at: [i64; N],
}

/// A position in a run of reports.
#[derive(Clone, Copy)]
pub(super) struct RunCursor<const N: usize> {
    /// The run's place in the table, and the bit at which its steps start.
    pub run: u32,
    pub steps: u32,
    /// The index of the last report.
    pub last: u32,
    pub time_width: u32,
    pub widths: [u32; N],
    pub here: RawReport<N>,
}

impl<const N: usize> RunCursor<N> {
    pub const BLANK: Self = Self {
        run: 0,
        steps: 0,
        last: 0,
        time_width: 0,
        widths: [0; N],
        here: RawReport { index: 0, time: 0, at: [0; N] },
    };

    /// A cursor at the first report, which was made at `time`.
    #[inline(always)]
    pub fn start(block: &Block<'_>, slot: RunSlot, time: Tick) -> Self {
        let cell = |column, axis| block.cell(column + axis * PER_COORDINATE, slot.index);
        Self {
            run: slot.index as u32,
            steps: slot.steps as u32,
            last: (cell(column::COUNT, 0) as u32).saturating_sub(1),
            time_width: cell(column::TIME_WIDTH, 0) as u32,
            widths: each(|axis| cell(column::WIDTH, axis) as u32),
            here: RawReport { index: 0, time, at: each(|axis| cell(column::START, axis)) },
        }
    }

    #[inline(always)]
    fn step_bits(&self) -> usize {
        (self.time_width + self.widths.iter().sum::<u32>()) as usize
    }

    /// Whether all its steps are there.
    #[inline(always)]
    fn is_whole(&self, block: &Block<'_>) -> bool {
        self.steps as usize + self.last as usize * self.step_bits() <= 8 * block.bits.len()
    }

    /// The report after this one.
    #[inline(always)]
    pub fn next(&self, block: &Block<'_>) -> Decoded<Option<RawReport<N>>> {
        if self.here.index == self.last {
            return Ok(None);
        }
        let RawReport { index, time, at } = self.here;
        let (step, changes) =
            self.fields(block.bits, self.steps as usize + index as usize * self.step_bits());
        let ticks = step.wrapping_add(block.shortest_step).wrapping_mul(block.step_grid);
        let change = |axis: usize| (changes[axis] as i64).wrapping_sub(bias(self.widths[axis]));
        let next = RawReport {
            index: index + 1,
            time: time.wrapping_add_unsigned(ticks),
            at: each(|axis| at[axis].wrapping_add(change(axis))),
        };
        if next.time > time { Ok(Some(next)) } else { Err(BAD_TIME) }
    }

    #[inline(always)]
    fn fields(&self, bits: &[u8], bit: usize) -> (u64, [u64; N]) {
        if self.step_bits() > WORD_BITS as usize {
            return wide_fields(bits, bit, self.time_width, self.widths);
        }
        let mut word = word_at(bits, bit);
        let mut take = |width: u32| {
            let value = word & ((1 << (width % 64)) - 1);
            word >>= width % 64;
            value
        };
        (take(self.time_width), each(|axis| take(self.widths[axis])))
    }

    /// Adds the entries that `span` needs, and returns how many came before those.
    #[inline]
    pub fn decode_span(
        mut self,
        block: &Block<'_>,
        span: Span,
        rules: Rules,
        entries: &mut Vec<Entry>,
    ) -> Decoded<usize> {
        let mut next = self.next(block)?;
        while let Some(report) = next.filter(|next| next.time <= span.first) {
            self.here = report;
            next = self.next(block)?;
        }
        let skipped = self.here.index as usize;
        self.decode_until(block, next, span.last, rules, entries).map(|()| skipped)
    }

    /// Makes this report the only entry.
    #[inline(always)]
    pub fn decode_here(self, block: &Block<'_>, entries: &mut Vec<Entry>) -> Decoded<()> {
        entries.clear();
        self.push(block, block.cell(column::OBJECT, self.run as usize) as Object, entries)
    }

    /// Adds the entries from here up to `last`, and the one that they look ahead to.
    #[inline(always)]
    pub fn decode_until(
        mut self,
        block: &Block<'_>,
        mut next: Option<RawReport<N>>,
        last: Tick,
        rules: Rules,
        entries: &mut Vec<Entry>,
    ) -> Decoded<()> {
        ensure(self.is_whole(block), "a run is cut short")?;
        let object = block.cell(column::OBJECT, self.run as usize) as Object;
        self.push(block, object, entries)?;
        while let Some(report) = next {
            if report.time > last && !(rules.linear && self.here.time < last) {
                break;
            }
            self.here = report;
            self.push(block, object, entries)?;
            next = self.next(block)?;
        }
        Ok(())
    }

    #[inline(always)]
    fn push(&self, block: &Block<'_>, object: Object, entries: &mut Vec<Entry>) -> Decoded<()> {
        let report = |edges: [f64; N]| {
            let rect = Rect::new(edges[0], edges[1], edges[N - 2], edges[N - 1]);
            Entry::report(object, self.here.time, rect)
        };
        // Two pushes keep the usual case's floats in registers.
        match block.flags & HAS_RESIDUALS {
            0 => {
                entries.push(report(each(|axis| block.scales[axis % 2].exact(self.here.at[axis]))))
            }
            _ => entries.push(report(self.with_residuals(block)?)),
        }
        Ok(())
    }

    /// Takes a copy, so that a walk without residuals can stay in registers.
    #[inline(never)]
    fn with_residuals(self, block: &Block<'_>) -> Decoded<[f64; N]> {
        let width =
            |axis| block.small(column::RESIDUAL_WIDTH + axis * PER_COORDINATE, self.run as usize);
        let widths: [usize; N] = each(width);
        let residuals = self.steps as usize + self.last as usize * self.step_bits();
        let mut bit = residuals + self.here.index as usize * widths.iter().sum::<usize>();
        let edges = each(|axis| {
            let residual = value_at(block.bits, bit, widths[axis] as u32);
            bit += widths[axis];
            block.scales[axis % 2].join(self.here.at[axis], residual)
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

impl Block<'_> {
    /// The part of a run within `span`, decoded into `entries`.
    pub fn run<'r>(
        &self,
        slot: RunSlot,
        span: Span,
        rules: Rules,
        rows: Option<&'r AttributeRows>,
        entries: &'r mut Vec<Entry>,
    ) -> Decoded<Option<Run<'r>>> {
        let whole = self.span_of(slot)?;
        let Some(span) = whole.intersect(span) else { return Ok(None) };
        let (object, count) = (self.object(slot), self.small(column::COUNT, slot.index));
        ensure(count <= RUN_REPORTS + 1, "a run has too many reports")?;
        entries.clear();
        if count == 0 {
            entries.push(Entry::removal(object, whole.first));
            return Ok(Some(Run { span, entries, rows: &[] }));
        }
        let start = whole.first.checked_sub_unsigned(self.ticks(column::LEAD, slot)?);
        let start = start.ok_or(BAD_TIME)?;
        let skipped =
            match coordinates(self.flags) {
                2 => RunCursor::<2>::start(self, slot, start)
                    .decode_span(self, span, rules, entries)?,
                _ => RunCursor::<4>::start(self, slot, start)
                    .decode_span(self, span, rules, entries)?,
            };
        if let Some(rows) = rows {
            let starts = rows.starts.iter().skip(slot.entries_before + skipped);
            entries.iter_mut().zip(starts).for_each(|(entry, &start)| entry.row = start);
        }
        Ok(Run { span, entries, rows: rows.map_or(&[], |rows| &rows.store) }.without_gaps(rules))
    }
}
