//! A block decoded for the buffer pool, so that a search of a hot page follows no steps.
//!
//! Its reports are integers at fixed widths, any of which is one load. Its runs are cut into
//! *stretches* of a few reports, each with a box in a [`BoxFilter`].

use std::hint::select_unpredictable;

use super::bits::width_of;
use super::block::{Block, Grid, Need, RunFilter, RunSink, Search};
use super::box_filter::BoxFilter;
use super::packed_rows::PackedRows;
use super::{Decoded, Scale, ensure};
use crate::Result;
use crate::cpu::{prefetch_lines, widened};
use crate::model::{Entry, Extent, Object, Rect, Rules, Run, Span, Tick};

/// The pieces of a stretch. Where runs are short, their steps are long beside the page's region,
/// and each piece gets a box of its own.
const STRETCH_PIECES: usize = 15;
const SHORT_RUN: usize = 4;
const AT_A_TIME: usize = 16;

pub struct Unpacked {
    boxes: BoxFilter,
    /// Each one's object, first report and count of further ones; its first tick on the grid, and
    /// the tick after it, or 0 if it ends with the block.
    stretches: PackedRows<5>,
    /// Each one's time on the grid, and its edges. A point has only the first two.
    reports: PackedRows<5>,
    /// How many steps of a binary search find any report of a stretch.
    halvings: u32,
    span: Span,
    grid: i64,
    /// None if some coordinate has a residual. The edges are then the bits of floats.
    scales: Option<[Scale; 2]>,
}

/// What a stretch has of a span. If that is nothing, its span ends before it starts.
#[derive(Clone, Copy)]
struct Located {
    object: Object,
    span: Span,
    /// The report that holds at the span's start, and the stretch's last.
    first: usize,
    last: usize,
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
            halvings: width_of(stretches.iter().map(|own| own[2] as u64).max().unwrap_or(0)),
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
    pub fn search(&self, search: Search<'_, '_>) -> Result<()> {
        // Each of these would otherwise be a cache miss that waits for the one before.
        prefetch_lines(std::slice::from_ref(self), 16);
        self.boxes.prefetch();
        self.stretches.prefetch_start(16);
        self.reports.prefetch_start(1);
        widened(
            #[inline(always)]
            || self.run(search),
        )
    }

    #[inline(always)]
    fn run(&self, Search { wanted, wraps, entries, found, .. }: Search<'_, '_>) -> Result<()> {
        let Some(span) = self.span.intersect(wanted.span) else { return Ok(()) };
        let wanted = RunFilter { span, ..wanted };
        let is_step = !wanted.rules.linear && !wraps;
        self.boxes.search(
            wanted,
            #[inline(always)]
            |numbers| {
                let numbers = self.fetch_unknown(numbers, wanted);
                if is_step && span.first == span.last {
                    for some in numbers.chunks(AT_A_TIME) {
                        self.yield_instant(some, wanted, found)?;
                    }
                    return Ok(());
                }
                for own in numbers.iter().map(|&number| self.locate(number, span)) {
                    match is_step && wanted.need == Need::Presence {
                        _ if own.span.first > own.span.last => {}
                        true => self.yield_first_inside(own, wanted, found)?,
                        false => self.yield_rest(own, wanted, wraps, entries, found)?,
                    }
                }
                Ok(())
            },
        )
    }

    /// Leaves out the stretches of known objects, and starts to fetch all that the others will
    /// need, so that the cache misses overlap.
    #[inline(always)]
    fn fetch_unknown<'n>(&self, numbers: &'n mut [u32], wanted: RunFilter<'_>) -> &'n [u32] {
        numbers.iter().for_each(|&number| self.stretches.prefetch(number as usize));
        let mut kept = 0;
        for at in 0..numbers.len() {
            let [object, start, more, ..] = self.stretches.get(numbers[at] as usize);
            let is_new = !wanted.knows(object as Object);
            for report in [start, start + more] {
                self.reports.prefetch(select_unpredictable(is_new, report as usize, 0));
            }
            numbers[kept] = numbers[at];
            kept += usize::from(is_new);
        }
        &numbers[..kept]
    }

    /// Under step motion, yields those of a few stretches that are in the window at the one tick.
    /// No branch depends on the data, so the processor works on several at once.
    #[inline(always)]
    fn yield_instant(
        &self,
        numbers: &[u32],
        wanted: RunFilter<'_>,
        found: &mut RunSink<'_>,
    ) -> Result<()> {
        let (RunFilter { span, rules, .. }, window) = (wanted, wanted.window.get());
        let mut located = [Located { object: 0, span, first: 0, last: 0 }; AT_A_TIME];
        located
            .iter_mut()
            .zip(numbers)
            .for_each(|(own, &number)| *own = self.stretch(number, span));
        let located = &mut located[..numbers.len()];
        for half in self.halves() {
            located.iter_mut().for_each(|own| self.advance(own, half));
        }
        let (mut hits, mut count) = ([Entry::removal(0, 0); AT_A_TIME], 0);
        for own in located {
            let entry = self.report(own.object, own.first, rules);
            hits[count] = entry;
            count += usize::from((own.span.first <= own.span.last) & window.overlaps(&entry.rect));
        }
        hits[..count].chunks(1).try_for_each(|entries| found(Run { span, entries, rows: &[] }))
    }

    #[inline(always)]
    fn tick(&self, on_grid: i64) -> Tick {
        self.span.first.wrapping_add(on_grid.wrapping_mul(self.grid))
    }

    #[inline(always)]
    fn report(&self, object: Object, at: usize, rules: Rules) -> Entry {
        let [time, edges @ ..] = self.reports.get(at);
        let edge = |at: usize| match &self.scales {
            Some(scales) => scales[at % 2].exact(edges[at]),
            None => f64::from_bits(edges[at] as u64),
        };
        let (x, y) = (edge(0), edge(1));
        let rect =
            if rules.rectangles { Rect::new(x, y, edge(2), edge(3)) } else { Rect::at(x, y) };
        Entry::report(object, self.tick(time), rect)
    }

    /// A stretch within `span`, at its first report.
    #[inline(always)]
    fn stretch(&self, number: u32, span: Span) -> Located {
        let [object, start, more, from, until] = self.stretches.get(number as usize);
        let end =
            select_unpredictable(until == 0, self.span.last, self.tick(until).wrapping_sub(1));
        let span = Span { first: self.tick(from).max(span.first), last: end.min(span.last) };
        Located {
            object: object as Object,
            span,
            first: start as usize,
            last: (start + more) as usize,
        }
    }

    /// The strides of a binary search. Each stretch takes them all, so that the loop is predicted.
    #[inline(always)]
    fn halves(&self) -> impl Iterator<Item = usize> + use<> {
        (0..self.halvings).rev().map(|power| 1 << power)
    }

    #[inline(always)]
    fn advance(&self, own: &mut Located, stride: usize) {
        let next = own.last.min(own.first + stride);
        let has_begun = self.tick(self.reports.get(next)[0]) <= own.span.first;
        own.first = select_unpredictable(has_begun, next, own.first);
    }

    #[inline(always)]
    fn locate(&self, number: u32, span: Span) -> Located {
        let mut own = self.stretch(number, span);
        self.halves().for_each(|half| self.advance(&mut own, half));
        own
    }

    /// Under step motion, yields the first tick at which a stretch is in the window.
    #[inline(always)]
    fn yield_first_inside(
        &self,
        own: Located,
        wanted: RunFilter<'_>,
        found: &mut RunSink<'_>,
    ) -> Result<()> {
        let (Located { object, span, mut first, last }, window) = (own, wanted.window.get());
        let mut entry = self.report(object, first, wanted.rules);
        while !window.overlaps(&entry.rect) {
            if first == last {
                return Ok(());
            }
            first += 1;
            entry = self.report(object, first, wanted.rules);
            if entry.time > span.last {
                return Ok(());
            }
        }
        found(Run { span: Span::at(entry.time.max(span.first)), entries: &[entry], rows: &[] })
    }

    /// Yields what a stretch has of the span, or just one tick if that proves its presence.
    #[inline(always)]
    fn yield_rest(
        &self,
        Located { object, span, first, last }: Located,
        RunFilter { window, rules, need, .. }: RunFilter<'_>,
        wraps: bool,
        entries: &mut Vec<Entry>,
        found: &mut RunSink<'_>,
    ) -> Result<()> {
        let (window, mut bounds) = (window.get(), Rect::NOWHERE);
        entries.clear();
        for at in first..last + 1 {
            let entry @ Entry { time, rect, .. } = self.report(object, at, rules);
            if time > span.last && !rules.linear {
                break;
            }
            if need == Need::Presence && !wraps && span.contains(time) && window.overlaps(&rect) {
                return found(Run { span: Span::at(time), entries: &[entry], rows: &[] });
            }
            bounds = bounds.union(&rect);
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
