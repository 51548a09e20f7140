//! One object's runs in time order, from wherever they are, a page at a time.

use std::sync::Arc;

use sest_pager::{PageId, ReadPages};

use super::History;
use super::head::SlabContent;
use super::segment::Segment;
use super::segment::track_page::RowCache;
use super::selection::Selected;
use crate::Result;
use crate::codec::block::TRACK_RUN_REPORTS;
use crate::method::trails::Trails;
use crate::model::{Entry, Object, Run, Span, Tick, Tracks};

pub struct TrackReader<'a> {
    history: &'a History,
    object: Object,
    span: Span,
    /// The segments that have not been opened. Each is left alone until its window is reached.
    waiting: &'a [Arc<Segment>],
    open: Vec<Cursor<'a>>,
    /// The last tick of the run given last.
    reached: Option<Tick>,
    follows_trails: bool,
    has_begun: bool,
    selection: Option<&'a Selected>,
    /// The ticks that the selection leaves out.
    holes: Vec<Span>,
}

enum CursorSource<'a> {
    /// A slab with its place in the head, and the ticks that are still to be read.
    Head(usize, &'a SlabContent, Option<Span>),
    Segment(&'a Segment, std::vec::IntoIter<PageId>),
    Trail(Option<(&'a Segment, Trails)>),
}

struct Cursor<'a> {
    source: CursorSource<'a>,
    runs: Tracks,
    next: usize,
}

impl Cursor<'_> {
    /// When its next run starts; `None` if that has to be read first.
    fn front(&self) -> Option<Tick> {
        self.runs.get(self.next).map(|run| run.span.first)
    }
}

impl<'a> TrackReader<'a> {
    pub fn new(history: &'a History, object: Object, span: Span) -> Self {
        Self { selection: history.selection.as_deref(), ..Self::unselected(history, object, span) }
    }

    /// A reader that ignores any selection.
    pub fn unselected(history: &'a History, object: Object, span: Span) -> Self {
        Self {
            history,
            object,
            span,
            waiting: &history.segments,
            open: Vec::new(),
            reached: None,
            follows_trails: false,
            has_begun: false,
            selection: None,
            holes: Vec::new(),
        }
    }

    /// For a reader that needs only owned entries. It then follows the method's trails if there are
    /// any, unless the collection has attributes or removals, which only the tracks hold.
    pub fn for_reports(self) -> Self {
        let History { record, dictionary, .. } = self.history;
        Self {
            follows_trails: record.tally.removals == 0 && dictionary.columns().is_empty(),
            ..self
        }
    }

    fn start(&mut self, source: CursorSource<'a>) {
        self.open.push(Cursor { source, runs: Tracks::default(), next: 0 });
    }

    /// The next run, clipped to the span; with attributes if there is a cache for them.
    pub fn next(
        &mut self,
        pages: &dyn ReadPages,
        mut cache: Option<&mut RowCache>,
    ) -> Result<Option<Run<'_>>> {
        if !std::mem::replace(&mut self.has_begun, true) {
            self.begin(pages, cache.as_deref_mut())?;
        }
        let earliest = loop {
            let earliest = (0..self.open.len()).min_by_key(|&at| self.open[at].front());
            let front = earliest.map(|at| self.open[at].front());
            if let (Some(at), Some(None)) = (earliest, front) {
                self.refill(at, pages, cache.as_deref_mut())?;
            } else if !self.open_segment(pages, front.flatten().unwrap_or(self.span.last))? {
                break earliest;
            }
        };
        let Some(cursor) = earliest.map(|at| &mut self.open[at]) else { return Ok(None) };
        cursor.next += 1;
        let run = cursor.runs.get(cursor.next - 1);
        match run.filter(|run| self.reached.is_none_or(|reached| reached < run.span.first)) {
            Some(run) => self.reached = Some(run.span.last),
            None => return Err(self.history.overlap_error()),
        }
        Ok(run)
    }

    /// The last entry within its span, without attributes.
    pub fn last_entry(mut self, pages: &dyn ReadPages) -> Result<Option<Entry>> {
        let mut last = None;
        while let Some(run) = self.next(pages, None)? {
            last = run.owned().last().map(|entry| entry.without_row()).or(last);
        }
        Ok(last)
    }

    fn begin(&mut self, pages: &dyn ReadPages, cache: Option<&mut RowCache>) -> Result<()> {
        let history = self.history;
        if let Some(selection) = self.selection {
            self.holes = selection.holes(history, pages, (self.object, self.span), cache)?;
        }
        if self.holes == [self.span] {
            self.waiting = &[];
            return Ok(());
        }
        for (at, slab) in history.head.slabs_within(self.span) {
            let slab = slab?;
            if slab.run_from(self.object, self.span.first).is_some() {
                self.start(CursorSource::Head(at, slab, Some(self.span)));
            }
        }
        Ok(())
    }

    /// Opens the next segment, if its window starts by `tick`.
    fn open_segment(&mut self, pages: &dyn ReadPages, tick: Tick) -> Result<bool> {
        let Some((segment, rest)) =
            self.waiting.split_first().filter(|(s, _)| s.window.first <= tick)
        else {
            return Ok(false);
        };
        self.waiting = rest;
        let own = segment.window.intersect(self.span);
        if own.is_none_or(|own| own.without(&self.holes).next().is_none()) {
            return Ok(true);
        }
        if let Some(trails) = segment.space.trails().filter(|_| self.follows_trails) {
            self.start(CursorSource::Trail(Some((segment, trails))));
            return Ok(true);
        }
        let ids = segment.pages_of(pages, self.object, self.span)?;
        if !ids.is_empty() {
            self.start(CursorSource::Segment(segment, ids.into_iter()));
        }
        Ok(true)
    }

    /// Reads a cursor's next page or run, or drops it if it has none.
    fn refill(
        &mut self,
        at: usize,
        pages: &dyn ReadPages,
        cache: Option<&mut RowCache>,
    ) -> Result<()> {
        let (history, object, span, rules) =
            (self.history, self.object, self.span, self.history.rules);
        let Cursor { source, runs, next } = &mut self.open[at];
        runs.clear();
        *next = 0;
        let mut keep = |run: Run<'_>| {
            run.each_outside(&self.holes, rules, |run| {
                runs.precedes(&run).then(|| runs.push(run)).ok_or_else(|| history.overlap_error())
            })
        };
        let read = match source {
            CursorSource::Head(at, slab, unread) => unread.take().and_then(|span| {
                let run =
                    slab.run_from(object, span.first).filter(|run| run.span.overlaps(span))?;
                let front =
                    run.clip(span, rules).map(|run| run.split_front(TRACK_RUN_REPORTS, rules).0);
                *unread =
                    Span::after(front.unwrap_or(run).span.last).and_then(|it| it.intersect(span));
                let unclaimed = |run| history.head.each_unclaimed(*at + 1, run, rules, &mut keep);
                Some(front.map_or(Ok(()), unclaimed))
            }),
            CursorSource::Segment(segment, ids) => ids.next().map(|id| {
                segment.read_page(pages, id, Some(object), span, cache, &mut |run| {
                    history.head.each_unclaimed(0, run, rules, &mut keep)
                })
            }),
            CursorSource::Trail(unread) => unread.take().map(|(segment, trails)| {
                segment.read_trail(pages, trails, object, span, &mut |run| {
                    history.head.each_unclaimed(0, run, rules, &mut keep)
                })
            }),
        };
        if read.transpose()?.is_none() {
            self.open.swap_remove(at);
        }
        Ok(())
    }
}
