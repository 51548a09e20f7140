//! Finding the runs of a block that may touch a box during a span.
//!
//! The table rules out most runs (see `batch_filter`). The rest are traversed as integers, and only
//! those that reach the box become floats.

use std::cell::Cell;

use sest_pager::PageId;

use super::batch::Batch;
use super::batch_filter::BatchFilter;
use super::cursor::RunCursor;
use super::lockstep::LockstepDecoder;
use super::read::{Block, RunSlot};
use super::unpack::{self, BATCH, Lanes, Strip};
use super::window::IntegerWindow;
use super::{HAS_REACH, column, coordinates};
use crate::Result;
use crate::codec::{Decoded, OnPage, ensure};
use crate::cpu::prefetch_lines;
use crate::model::{Entry, Object, ObjectSet, Rect, Rules, Run, Span};

/// Which runs a search is to find.
#[derive(Clone, Copy)]
pub struct RunFilter<'a> {
    /// Does not cross the antimeridian. The sink may shrink it during the search.
    pub window: &'a Cell<Rect>,
    pub span: Span,
    pub rules: Rules,
    pub need: Need,
    /// Objects whose runs may be passed over.
    pub known: Option<&'a ObjectSet>,
}

impl<'a> RunFilter<'a> {
    pub fn runs(window: &'a Cell<Rect>, span: Span, rules: Rules) -> Self {
        Self { window, span, rules, need: Need::Runs, known: None }
    }

    #[inline(always)]
    pub fn knows(&self, object: Object) -> bool {
        self.known.is_some_and(|known| known.contains(object))
    }

    /// For runs of which some ticks may be overruled, so that one tick proves no presence.
    pub fn despite_holes(self) -> Self {
        if self.need == Need::Presence { Self { need: Need::Runs, ..self } } else { self }
    }
}

/// How much of a run the caller needs.
#[derive(Clone, Copy, PartialEq)]
pub enum Need {
    Runs,
    /// The same, but those near this point had best come first, as they shrink the window most.
    Nearest([f64; 2]),
    /// Any one tick at which the run is certainly within the window.
    Presence,
}

/// Receives each run that a search finds.
pub type RunSink<'f> = dyn FnMut(Run<'_>) -> Result<()> + 'f;

/// One search of a block that is sorted by first tick, and has no gaps or removals.
pub struct Search<'s, 'f> {
    /// Where the block is.
    pub page: PageId,
    pub wanted: RunFilter<'s>,
    /// Whether anything in it may cross the antimeridian, so that longitudes rule nothing out.
    pub wraps: bool,
    /// A scratch buffer for decoded runs.
    pub entries: &'s mut Vec<Entry>,
    pub found: &'s mut RunSink<'f>,
}

impl Search<'_, '_> {
    /// Yields each run that may touch the box, clipped to the span and from its first piece that
    /// may.
    pub fn run(self, block: &Block<'_>) -> Result<()> {
        // A search reads its page out of order. Prefetching all of it overlaps the cache misses.
        prefetch_lines(block.bits, 64);
        #[cfg(target_arch = "x86_64")]
        if crate::cpu::is_wide() {
            #[allow(unsafe_code)]
            // SAFETY: the processor has the instructions that the function is compiled with.
            return unsafe { self.run_wide(block) };
        }
        self.run_with(block, unpack::portable)
    }

    #[cfg(target_arch = "x86_64")]
    #[target_feature(enable = "avx2,bmi1,bmi2,lzcnt,popcnt")]
    fn run_wide(self, block: &Block<'_>) -> Result<()> {
        self.run_with(block, |bytes, strip, lanes| unpack::wide::unpack(bytes, strip, lanes))
    }

    #[inline(always)]
    pub(super) fn run_with(
        self,
        block: &Block<'_>,
        unpack: impl Fn(&[u8], Strip, &mut Lanes),
    ) -> Result<()> {
        match (coordinates(block.flags), block.is_predicted()) {
            (2, false) => self.run_in::<2>(block, unpack),
            (_, false) => self.run_in::<4>(block, unpack),
            (2, true) => self.run_in_predicted::<2>(block, unpack),
            (_, true) => self.run_in_predicted::<4>(block, unpack),
        }
    }

    /// Follows each run whose reach touches the window.
    #[inline(always)]
    fn run_in_predicted<const N: usize>(
        self,
        block: &Block<'_>,
        unpack: impl Fn(&[u8], Strip, &mut Lanes),
    ) -> Result<()> {
        let Self {
            page,
            wanted: wanted @ RunFilter { window, span, rules, need, .. },
            wraps,
            entries,
            found,
        } = self;
        let Some(span) = block.span.intersect(span) else { return Ok(()) };
        ensure(block.flags & HAS_REACH != 0, "its runs have no boxes").on_page(page)?;
        let ([first, _], begun) = block.place(span);
        let (mut batch_filter, mut steps) = (BatchFilter::new(block, unpack, None), [0; BATCH]);
        let mut rect = window.get();
        let mut int_window = block.int_window(&rect, wraps);
        let interior = (need == Need::Presence && !wraps).then(|| int_window.interior());
        while let Some(kept) = batch_filter.next_by_reach(begun, first, &int_window, &mut steps) {
            for at in kept.filter(|&at| !wanted.knows(batch_filter.object(at))) {
                let slot = batch_filter.slot(at, &steps);
                let start = block.span_of(slot).and_then(|own| block.start_of(slot, own));
                let cursor = RunCursor::<N, true>::start(block, slot, start.on_page(page)?);
                let hit = block.decode_hit(cursor, (&int_window, &interior), span, rules, entries);
                if let Some(span) = hit.on_page(page)? {
                    found(Run { span, entries, rows: &[] })?;
                    if window.get() != rect {
                        rect = window.get();
                        int_window = block.int_window(&rect, wraps);
                    }
                }
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn run_in<const N: usize>(
        self,
        block: &Block<'_>,
        unpack: impl Fn(&[u8], Strip, &mut Lanes),
    ) -> Result<()> {
        let Self {
            page,
            wanted: wanted @ RunFilter { window, span, rules, need, .. },
            wraps,
            entries,
            found,
        } = self;
        let Some(span) = block.span.intersect(span) else { return Ok(()) };
        let ([first, last], begun) = block.place(span);
        let lockstep = LockstepDecoder::new::<N>(block, [first, last]).filter(|_| !rules.linear);
        let mut batch_filter = BatchFilter::new(block, unpack, lockstep);
        let mut batch = Batch::<N>::BLANK;
        let mut rect = window.get();
        let mut int_window = block.int_window(&rect, wraps);
        let interior = (need == Need::Presence && !wraps).then(|| int_window.interior());
        while let Some(kept) = batch_filter.next(begun, first, &int_window, &mut batch) {
            for at in kept {
                if wanted.known.is_some() && wanted.knows(batch_filter.object(at)) {
                    continue;
                }
                let cursor = batch_filter.cursor(&batch, at);
                let sure =
                    if span.first == span.last { Some(&int_window) } else { interior.as_ref() };
                let arrival = batch_filter
                    .arrival(&batch, at, span)
                    .filter(|_| sure.is_some_and(|sure| sure.sides(&cursor.here.at) == 0));
                let hit = match arrival {
                    // One tick is enough, so the rest of the run is not decoded.
                    Some(tick) => cursor.decode_here(block, entries).map(|()| Some(Span::at(tick))),
                    None => {
                        block.decode_hit(cursor, (&int_window, &interior), span, rules, entries)
                    }
                };
                if let Some(span) = hit.on_page(page)? {
                    found(Run { span, entries, rows: &[] })?;
                    if window.get() != rect {
                        rect = window.get();
                        int_window = block.int_window(&rect, wraps);
                    }
                }
            }
        }
        Ok(())
    }
}

impl Block<'_> {
    /// The ends of a span on the edge grid, and how many runs have begun by its end.
    #[inline(always)]
    fn place(&self, span: Span) -> ([u64; 2], usize) {
        let on_grid = |tick: i64| tick.abs_diff(self.span.first) / self.edge_grid;
        let (first, last) = (on_grid(span.first), on_grid(span.last));
        ([first, last], self.count_below(column::FROM, |from| from as u64 <= last))
    }

    /// Decodes a run from its first piece within `span` that passes the window, and returns the
    /// remaining ticks. If that piece starts within `interior`, returns only its first tick.
    #[inline(always)]
    fn decode_hit<const N: usize, const PREDICTED: bool>(
        &self,
        mut cursor: RunCursor<N, PREDICTED>,
        (int_window, interior): (&IntegerWindow, &Option<IntegerWindow>),
        span: Span,
        rules: Rules,
        entries: &mut Vec<Entry>,
    ) -> Decoded<Option<Span>> {
        let next = loop {
            let next = cursor.next(self)?;
            let passes = || match next {
                Some(next) if rules.linear => {
                    int_window.sides(&cursor.here.at) & int_window.sides(&next.at) == 0
                }
                _ => int_window.holds(&cursor.here.at),
            };
            if next.is_none_or(|next| next.time > span.first) && passes() {
                break next;
            }
            match next {
                Some(next) if next.time <= span.last => cursor.here = next,
                _ => return Ok(None),
            }
        };
        let rest = self
            .span_of(RunSlot { index: cursor.run as usize, ..RunSlot::default() })?
            .intersect(span);
        let Some(rest) = rest.and_then(|rest| rest.intersect(Span::since(cursor.here.time))) else {
            return Ok(None);
        };
        let is_sure =
            interior.as_ref().is_some_and(|interior| interior.sides(&cursor.here.at) == 0)
                && (!rules.linear || cursor.here.time == rest.first);
        let (rest, next) = if is_sure { (Span::at(rest.first), None) } else { (rest, next) };
        entries.clear();
        cursor.decode_until(self, next, rest.last, rules, entries)?;
        Ok(Some(rest))
    }
}
