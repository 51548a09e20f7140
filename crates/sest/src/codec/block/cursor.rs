//! A cursor over one run's steps, as integers. Only the reports that are needed become floats.

use super::column::{self, PER_COORDINATE};
use super::predict::Velocity;
use super::read::{BAD_TIME, Block, RunSlot};
use super::{HAS_RESIDUALS, TRACK_RUN_REPORTS, bias, coordinates, each};
use crate::codec::attributes::AttributeRows;
use crate::codec::bits::{WORD_BITS, unzigzag, value_at, word_at};
use crate::codec::gamma::Gamma;
use crate::codec::{Decoded, ensure};
use crate::cpu::widened;
use crate::model::{Entry, Object, Rect, Rules, Run, Span, Tick};

/// A report of a run that has `N` coordinates.
#[derive(Clone, Copy)]
pub(super) struct RawReport<const N: usize> {
    /// How many reports of the run come before it.
    pub index: u32,
    pub time: Tick,
    pub at: [i64; N],
    /// In a predicted block: the bit at which the next step starts, and the step that led here.
    bit: usize,
    velocity: Velocity<N>,
}

impl<const N: usize> RawReport<N> {
    const BLANK: Self = Self { index: 0, time: 0, at: [0; N], bit: 0, velocity: Velocity::AT_REST };
}

/// A position in a run of reports.
#[derive(Clone, Copy)]
pub(super) struct RunCursor<const N: usize, const PREDICTED: bool = false> {
    /// The run's place in the table, and the bit at which its steps start.
    pub run: u32,
    pub steps: u32,
    /// The index of the last report.
    pub last: u32,
    pub time_width: u32,
    pub widths: [u32; N],
    pub here: RawReport<N>,
    /// In a predicted block: the run's usual time between reports, and whether it extrapolates.
    pub usual_step: u64,
    pub extrapolates: bool,
}

impl<const N: usize, const PREDICTED: bool> RunCursor<N, PREDICTED> {
    pub const BLANK: Self = Self {
        run: 0,
        steps: 0,
        last: 0,
        time_width: 0,
        widths: [0; N],
        here: RawReport::BLANK,
        usual_step: 0,
        extrapolates: false,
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
            here: RawReport {
                time,
                at: each(|axis| cell(column::START, axis)),
                bit: slot.steps,
                ..RawReport::BLANK
            },
            usual_step: if PREDICTED {
                block.shortest_step.wrapping_add(cell(column::USUAL_STEP, 0) as u64)
            } else {
                0
            },
            extrapolates: PREDICTED && cell(column::EXTRAPOLATES, 0) != 0,
        }
    }

    #[inline(always)]
    fn step_bits(&self) -> usize {
        (self.time_width + self.widths.iter().sum::<u32>()) as usize
    }

    /// The bit at which its steps end.
    #[inline(always)]
    fn end_of_steps(&self, block: &Block<'_>) -> usize {
        let small = |column| block.small(column, self.run as usize);
        let residual_bits = |axis| small(column::RESIDUAL_WIDTH + axis * PER_COORDINATE);
        self.steps as usize
            + match (PREDICTED, block.flags & HAS_RESIDUALS) {
                (false, _) => self.last as usize * self.step_bits(),
                (true, 0) => small(column::STREAM_BITS),
                (true, _) => small(column::STREAM_BITS).saturating_sub(
                    (self.last as usize + 1) * (0..N).map(residual_bits).sum::<usize>(),
                ),
            }
    }

    /// Whether all its steps are there.
    #[inline(always)]
    fn is_whole(&self, block: &Block<'_>) -> bool {
        self.end_of_steps(block) <= 8 * block.bits.len()
    }

    /// The report after this one.
    #[inline(always)]
    pub fn next(&self, block: &Block<'_>) -> Decoded<Option<RawReport<N>>> {
        if self.here.index == self.last {
            return Ok(None);
        }
        let RawReport { index, time, at, .. } = self.here;
        let (velocity, bit) =
            if PREDICTED { self.predicted_step(block)? } else { (self.packed_step(block), 0) };
        let next = RawReport {
            index: index + 1,
            time: time.wrapping_add_unsigned(velocity.time.wrapping_mul(block.step_grid)),
            at: each(|axis| at[axis].wrapping_add(velocity.changes[axis])),
            bit,
            velocity,
        };
        if next.time > time { Ok(Some(next)) } else { Err(BAD_TIME) }
    }

    #[inline(always)]
    fn packed_step(&self, block: &Block<'_>) -> Velocity<N> {
        let bit = self.steps as usize + self.here.index as usize * self.step_bits();
        let (time, changes) = self.fields(block.bits, bit);
        Velocity {
            time: time.wrapping_add(block.shortest_step),
            changes: each(|axis| (changes[axis] as i64).wrapping_sub(bias(self.widths[axis]))),
        }
    }

    /// The next step, and the bit after it.
    #[inline(always)]
    fn predicted_step(&self, block: &Block<'_>) -> Decoded<(Velocity<N>, usize)> {
        let (mut word, mut len) = (word_at(block.bits, self.here.bit), 0);
        let mut peek = |parameter| {
            let (value, own) = Gamma::from_parameter(parameter).peek(word);
            (word, len) = (word.wrapping_shr(own), len + own);
            value
        };
        let fields = (peek(self.time_width), each(|axis| peek(self.widths[axis])));
        let ((time, missed), bit): ((_, [u64; N]), _) = match len <= WORD_BITS {
            true => (fields, self.here.bit + len as usize),
            false => long_fields(block.bits, self.here.bit, self.time_width, self.widths)?,
        };
        let time = self.usual_step.wrapping_add_signed(unzigzag(time));
        let expected =
            if self.extrapolates { self.here.velocity.extrapolate(time) } else { [0; N] };
        let changes = each(|axis| expected[axis].wrapping_add(unzigzag(missed[axis])));
        Ok((Velocity { time, changes }, bit))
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
    #[inline(always)]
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
        let residuals = self.end_of_steps(block);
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

/// The same for a predicted step. Also returns the bit after it.
#[inline(never)]
fn long_fields<const N: usize>(
    bits: &[u8],
    mut bit: usize,
    time: u32,
    changes: [u32; N],
) -> Decoded<((u64, [u64; N]), usize)> {
    let (time, mut values) = (Gamma::from_parameter(time).take(bits, &mut bit)?, [0; N]);
    for (value, parameter) in values.iter_mut().zip(changes) {
        *value = Gamma::from_parameter(parameter).take(bits, &mut bit)?;
    }
    Ok(((time, values), bit))
}

impl Block<'_> {
    /// The time of a run's first report.
    #[inline(always)]
    pub(super) fn start_of(&self, slot: RunSlot, span: Span) -> Decoded<Tick> {
        span.first.checked_sub_unsigned(self.ticks(column::LEAD, slot)?).ok_or(BAD_TIME)
    }

    fn decode_span<const N: usize, const PREDICTED: bool>(
        &self,
        slot: RunSlot,
        start: Tick,
        (span, rules): (Span, Rules),
        entries: &mut Vec<Entry>,
    ) -> Decoded<usize> {
        widened(
            #[inline(always)]
            || {
                RunCursor::<N, PREDICTED>::start(self, slot, start)
                    .decode_span(self, span, rules, entries)
            },
        )
    }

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
        ensure(count <= TRACK_RUN_REPORTS + 1, "a run has too many reports")?;
        entries.clear();
        if count == 0 {
            entries.push(Entry::removal(object, whole.first));
            return Ok(Some(Run { span, entries, rows: &[] }));
        }
        let decode = match (coordinates(self.flags), self.is_predicted()) {
            (2, false) => Self::decode_span::<2, false>,
            (2, true) => Self::decode_span::<2, true>,
            (_, false) => Self::decode_span::<4, false>,
            (_, true) => Self::decode_span::<4, true>,
        };
        let skipped = decode(self, slot, self.start_of(slot, whole)?, (span, rules), entries)?;
        if let Some(rows) = rows {
            let starts = rows.starts.iter().skip(slot.entries_before + skipped);
            let owned =
                entries.iter_mut().zip(starts).filter(|(entry, _)| whole.contains(entry.time));
            owned.for_each(|(entry, &start)| entry.row = start);
        }
        Ok(Run { span, entries, rows: rows.map_or(&[], |rows| &rows.store) }.without_gaps(rules))
    }
}
