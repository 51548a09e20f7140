//! A block decoded for the buffer pool, so that a search of a hot page follows no steps.
//!
//! Its reports are integers at fixed widths, any of which is one load. Its runs are cut into
//! *stretches* of a few reports, each with a box in a [`BoxFilter`].

use super::block::{Block, Grid, Need, RunFilter, RunSink, Search};
use super::box_filter::BoxFilter;
use super::packed_rows::PackedRows;
use super::{Decoded, Scale, ensure};
use crate::Result;
use crate::model::{Entry, Extent, Object, Rect, Rules, Run, Span, Tick};

/// The pieces of a stretch. Where runs are short, their steps are long beside the page's region,
/// and each piece gets a box of its own.
const STRETCH_PIECES: usize = 12;
const SHORT_RUN: usize = 4;

/// The fields of a stretch: its object, its first and last report, and its span on the grid.
const OBJECT: usize = 0;
const START: usize = 1;
const MORE: usize = 2;
const FROM: usize = 3;
/// 0 if it ends with the block.
const UNTIL: usize = 4;

/// The fields of a report: its time on the grid, and its edges. A point has only the first two.
const TIME: usize = 0;
const EDGES: usize = 1;

pub struct Unpacked {
    boxes: BoxFilter,
    stretches: PackedRows<5>,
    reports: PackedRows<5>,
    span: Span,
    grid: i64,
    /// None if some coordinate has a residual. The edges are then the bits of floats.
    scales: Option<[Scale; 2]>,
}

impl Unpacked {
    /// Decodes a block that can be searched.
    pub fn new(block: &Block<'_>, rules: Rules) -> Decoded<Self> {
        let (span, grid, scales) = (block.span(), Grid::new(block.grid()), block.exact_scales());
        let on_grid = |tick: Tick| match tick < span.first {
            true => (grid.divide(tick.abs_diff(span.first)) as i64).wrapping_neg(),
            false => grid.divide(tick.abs_diff(span.first)) as i64,
        };
        let is_short =
            block.entry_count() <= (SHORT_RUN + usize::from(rules.linear)) * block.run_count();
        let (pieces, rules) =
            (if is_short { 1 } else { STRETCH_PIECES }, Rules { max_gap: None, ..rules });
        let (mut boxes, mut stretches, mut reports) = (Vec::new(), Vec::new(), Vec::new());
        let mut entries = Vec::new();
        for slot in block.slots() {
            let Some(run) = block.run(slot, Span::ALL, rules, None, &mut entries)? else {
                continue;
            };
            ensure(!run.entries[0].is_removal(), "a removal is among its stays")?;
            let mut start = reports.len();
            for own in run.split(pieces, rules) {
                let until = if own.span.last >= span.last { 0 } else { on_grid(own.span.last + 1) };
                let (more, from) = (own.entries.len() as i64 - 1, on_grid(own.span.first));
                stretches.push([own.object().into(), start as i64, more, from, until]);
                boxes.push(Extent { rect: own.bounds(rules), span: own.span });
                start += own.len();
            }
            reports.extend(run.entries.iter().map(|entry| {
                let edge = |at: usize| match (entry.rect.edges()[at], scales) {
                    _ if at >= 2 && !rules.rectangles => 0,
                    (edge, Some(scales)) => scales[at % 2].integer(edge),
                    (edge, None) => edge.to_bits() as i64,
                };
                [on_grid(entry.time), edge(0), edge(1), edge(2), edge(3)]
            }));
        }
        Ok(Self {
            boxes: BoxFilter::new(&boxes),
            stretches: PackedRows::new(&stretches),
            reports: PackedRows::new(&reports),
            span,
            grid: block.grid() as i64,
            scales,
        })
    }

    /// The memory that it takes.
    pub fn bytes(&self) -> usize {
        size_of::<Self>() + self.boxes.bytes() + self.stretches.bytes() + self.reports.bytes()
    }

    /// As [`Search::run`].
    pub fn search(
        &self,
        Search { wanted, wraps, entries, found, .. }: Search<'_, '_>,
    ) -> Result<()> {
        let Some(span) = self.span.intersect(wanted.span) else { return Ok(()) };
        let wanted = RunFilter { span, ..wanted };
        self.boxes.search(wanted, |numbers| {
            // All that will be read is fetched first, so that the cache misses overlap.
            let numbers = || numbers.iter().map(|&number| number as usize);
            numbers().for_each(|number| self.stretches.prefetch(number));
            numbers().for_each(|it| self.reports.prefetch(self.stretches.get(it, START) as usize));
            match (wanted.rules.linear || wraps, wanted.need) {
                (false, _) if span.first == span.last => {
                    numbers().try_for_each(|number| self.first_inside(number, wanted, found))
                }
                (false, Need::Presence) => {
                    numbers().try_for_each(|number| self.first_inside(number, wanted, found))
                }
                _ => numbers().try_for_each(|it| self.rest(it, wanted, wraps, entries, found)),
            }
        })
    }

    #[inline(always)]
    fn tick(&self, on_grid: i64) -> Tick {
        self.span.first.wrapping_add(on_grid.wrapping_mul(self.grid))
    }

    #[inline(always)]
    fn time(&self, report: usize) -> Tick {
        self.tick(self.reports.get(report, TIME))
    }

    #[inline(always)]
    fn rect(&self, report: usize, rules: Rules) -> Rect {
        let edge = |at: usize| match (self.reports.get(report, EDGES + at), &self.scales) {
            (integer, Some(scales)) => scales[at % 2].exact(integer),
            (bits, None) => f64::from_bits(bits as u64),
        };
        let (x, y) = (edge(0), edge(1));
        if rules.rectangles { Rect::new(x, y, edge(2), edge(3)) } else { Rect::at(x, y) }
    }

    /// What a stretch has of `span`, the report that holds at the start of that, and its last.
    #[inline(always)]
    fn locate(&self, stretch: usize, span: Span) -> Option<(Span, usize, usize)> {
        let field = |field| self.stretches.get(stretch, field);
        let last = match field(UNTIL) {
            0 => self.span.last,
            until => self.tick(until).wrapping_sub(1),
        };
        let span = Span::new(self.tick(field(FROM)).max(span.first), last.min(span.last))?;
        let (mut at, mut more) = (field(START) as usize, field(MORE) as usize);
        let last = at + more;
        while more > 0 {
            let half = more.div_ceil(2);
            at += std::hint::select_unpredictable(self.time(at + half) <= span.first, half, 0);
            more -= half;
        }
        Some((span, at, last))
    }

    /// Under step motion, yields the first tick at which a stretch is in the window.
    #[inline(always)]
    fn first_inside(
        &self,
        stretch: usize,
        wanted: RunFilter<'_>,
        found: &mut RunSink<'_>,
    ) -> Result<()> {
        let Some((span, first, last)) = self.locate(stretch, wanted.span) else { return Ok(()) };
        let window = wanted.window.get();
        for report in first..last + 1 {
            let (time, rect) = (self.time(report), self.rect(report, wanted.rules));
            if time > span.last {
                break;
            }
            if window.overlaps(&rect) {
                let entry =
                    Entry::report(self.stretches.get(stretch, OBJECT) as Object, time, rect);
                return found(Run {
                    span: Span::at(time.max(span.first)),
                    entries: &[entry],
                    rows: &[],
                });
            }
            if span.first == span.last {
                break;
            }
        }
        Ok(())
    }

    /// Yields what a stretch has of the span, or just one tick if that proves its presence.
    #[inline(always)]
    fn rest(
        &self,
        stretch: usize,
        RunFilter { window, span, rules, need }: RunFilter<'_>,
        wraps: bool,
        entries: &mut Vec<Entry>,
        found: &mut RunSink<'_>,
    ) -> Result<()> {
        let Some((span, first, last)) = self.locate(stretch, span) else { return Ok(()) };
        let (object, window) = (self.stretches.get(stretch, OBJECT) as Object, window.get());
        let mut bounds = Rect::NOWHERE;
        entries.clear();
        for report in first..last + 1 {
            let time = self.time(report);
            if time > span.last && !rules.linear {
                break;
            }
            let entry = Entry::report(object, time, self.rect(report, rules));
            if need == Need::Presence
                && !wraps
                && span.contains(time)
                && window.overlaps(&entry.rect)
            {
                return found(Run { span: Span::at(time), entries: &[entry], rows: &[] });
            }
            bounds = bounds.union(&entry.rect);
            entries.push(entry);
            if time >= span.last {
                break;
            }
        }
        match !entries.is_empty() && (wraps || window.overlaps(&bounds)) {
            true => found(Run { span, entries, rows: &[] }),
            false => Ok(()),
        }
    }
}
