//! Who was there: slice, interval and position. Their answers have a row for an object at most.

use std::cell::Cell;
use std::sync::atomic::{AtomicUsize, Ordering};

use sest_pager::{Meter, ReadPages};

use super::{Position, Rows, Scope, SearchTarget};
use crate::Result;
use crate::codec::block::{Need, RunFilter};
use crate::model::{Area, Entry, Object, ObjectSet, Rect, Region, Run, Span, Stage, Tick};
use crate::store::SourceNode;

/// Room for what a small window finds, so that it is allocated once.
const USUAL_HITS: usize = 256;

/// An interval searches this many parts before it starts other threads, which takes about as long.
pub(super) const PARTS_ON_ONE_THREAD: usize = 96;

/// The objects that one thread has found first.
struct Inside {
    objects: Vec<Object>,
    /// A scratch buffer for the search.
    entries: Vec<Entry>,
}

impl Inside {
    fn new() -> Self {
        Self { objects: Vec::with_capacity(USUAL_HITS), entries: Vec::new() }
    }
}

impl<'a> Scope<'a> {
    pub fn slice(self, region: &Region, tick: Tick) -> Result<Rows<'a, Position<'a>>> {
        let (meter, area) = (self.meter(), self.area(region)?);
        let rows = self.positions(&meter, &area, tick)?;
        Ok(Rows::complete(meter, rows))
    }

    /// The objects that are inside the cover of `target`, by id. Some that lie in no zone may be
    /// left out.
    #[inline]
    pub(super) fn positions(
        &self,
        pages: &dyn ReadPages,
        target: &impl SearchTarget,
        tick: Tick,
    ) -> Result<Vec<Position<'a>>> {
        let area = target.cover();
        if self.history.is_on_roads() {
            return self.positions_on_roads(pages, area, tick);
        }
        let mut hits = Vec::with_capacity(USUAL_HITS);
        self.search(pages, target, Span::at(tick), &mut |run| {
            if let Some(shape) = self.shape_at(run, tick).filter(|shape| area.holds(shape)) {
                self.history.dictionary.prefetch(run.object());
                hits.push(Entry::report(run.object(), tick, shape));
            }
            Ok(())
        })?;
        let mut rows = Vec::with_capacity(hits.len());
        for hit in self.by_id(pages, &hits, |hit| hit.object)? {
            rows.push(self.position_row(hit.object, hit.rect)?);
        }
        Ok(rows)
    }

    fn positions_on_roads(
        &self,
        pages: &dyn ReadPages,
        area: &Area,
        tick: Tick,
    ) -> Result<Vec<Position<'a>>> {
        let mut hits = Vec::new();
        self.search_legs(pages, area, Span::at(tick), &mut |stage, leg| {
            self.history.dictionary.load(pages, leg.object())?;
            let row = self.position_in(leg, Some(stage), tick)?;
            hits.extend(
                row.filter(|row| area.holds(&row.shape.bounds())).map(|row| (leg.object(), row)),
            );
            Ok(())
        })?;
        Ok(self.by_id(pages, &hits, |hit| hit.0)?.map(|hit| hit.1).collect())
    }

    pub fn position(self, id: &str, tick: Tick) -> Result<Rows<'a, Position<'a>>> {
        let (meter, mut rows) = (self.meter(), Vec::new());
        if let Some(object) = self.history.dictionary.find(&meter, id)? {
            self.track(&meter, object, Span::at(tick), &mut |stage, run| {
                self.position_in(run, stage, tick).map(|row| rows.extend(row))
            })?;
        }
        Ok(Rows::complete(meter, rows))
    }

    fn position_in(
        &self,
        run: Run<'_>,
        stage: Option<&Stage>,
        tick: Tick,
    ) -> Result<Option<Position<'a>>> {
        let on_road =
            stage.map(|stage| self.on_road(stage.road, stage.fraction(tick))).transpose()?;
        let row = self.shape_at(run, tick).map(|shape| self.position_row(run.object(), shape));
        Ok(row.transpose()?.map(|row| Position { on_road, ..row }))
    }

    /// `run` has been cut to `tick`, and so has no report that has lapsed by then.
    #[inline(always)]
    fn shape_at(&self, run: Run<'_>, tick: Tick) -> Option<Rect> {
        match run.entries {
            [only] => (!only.is_removal()).then_some(only.rect),
            _ => run.piece(0, self.history.placed).map(|piece| piece.at(tick)),
        }
    }

    #[inline]
    fn position_row(&self, object: Object, shape: Rect) -> Result<Position<'a>> {
        Ok(Position {
            id: self.history.loaded_id(object)?,
            shape: self.history.record.settings.shape_of(shape),
            on_road: None,
        })
    }

    pub fn interval(self, region: &Region, span: Span) -> Result<Rows<'a, &'a str>> {
        let meter = self.meter();
        let objects = self.objects_inside(&meter, &self.area(region)?, span)?;
        let objects = self.by_id(&meter, &objects, |&object| object)?;
        Rows::collected(meter, objects.map(|object| self.history.loaded_id(object)))
    }

    /// The objects that are inside at some tick of `span`, in no order.
    pub(super) fn objects_inside(
        &self,
        pages: &Meter<'_>,
        area: &Area,
        span: Span,
    ) -> Result<Vec<Object>> {
        let known = &ObjectSet::new(self.history.dictionary.numbers());
        let (mut inside, mut rest, mut searched) = (Inside::new(), Vec::new(), 0);
        for source in self.history.sources(span) {
            self.history.parts(source, pages, area, &mut |part| {
                searched += 1;
                if searched <= PARTS_ON_ONE_THREAD {
                    return self.add_inside(&mut inside, pages, &part, area, known);
                }
                rest.push(part);
                Ok(())
            })?;
        }
        if !rest.is_empty() {
            let (start, begun) = (|| (Inside::new(), self.meter()), AtomicUsize::new(0));
            let shares =
                self.threads.fold(rest.iter().collect(), start, |(inside, meter), part| {
                    self.control.reach(begun.fetch_add(1, Ordering::Relaxed), rest.len())?;
                    self.add_inside(inside, meter, part, area, known)
                })?;
            for (share, meter) in shares {
                pages.absorb(&meter);
                inside.objects.extend(share.objects);
            }
        }
        self.control.reach(1, 1).map(|()| inside.objects)
    }

    #[inline]
    fn add_inside(
        &self,
        Inside { objects, entries }: &mut Inside,
        pages: &dyn ReadPages,
        part: &SourceNode<'_>,
        area: &Area,
        known: &ObjectSet,
    ) -> Result<()> {
        self.control.check()?;
        let window = Cell::new(area.window(&part.node.bounds));
        let need = if area.is_one_box() { Need::Presence } else { Need::Runs };
        let wanted = RunFilter { need, known: Some(known), ..self.history.filter(part, &window) };
        self.history.read(pages, part, wanted, entries, &mut |run| {
            let object = run.object();
            if !known.contains(object) && self.enters(run, area) && known.insert(object) {
                self.history.dictionary.prefetch(object);
                objects.push(object);
            }
            Ok(())
        })
    }

    /// Whether a run that has been cut to a span is inside at any of its ticks.
    #[inline(always)]
    fn enters(&self, run: Run<'_>, area: &Area) -> bool {
        match run.entries {
            [only] => !only.is_removal() && area.holds(&only.rect),
            _ => run.pieces(self.history.placed).any(|piece| area.is_visited_by(&piece)),
        }
    }
}
