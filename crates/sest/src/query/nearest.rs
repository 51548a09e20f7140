//! Who came closest to a point, or to another object (8.2.1 of the thesis).
//!
//! Index nodes are read best first, by their least distance. A box does not say which objects are
//! in it at a given tick, so it gives no upper bound such as MINMAXDIST.

use std::cell::Cell;
use std::cmp::Ordering;
use std::collections::BinaryHeap;

use sest_pager::ReadPages;

use super::pieces::{Pieces, PiecesBuilder};
use super::top_k::{Candidate, TopK};
use super::{Neighbour, Rows, Scope};
use crate::Result;
use crate::codec::block::{Need, RunFilter};
use crate::model::{
    Approach, Area, Entry, Extent, Object, Piece, Point, Rect, Rules, Run, Space, Span,
};
use crate::store::{PageCache, SourceNode};

/// A window is computed anew once the bound has fallen to this share.
const WORTH_SHRINKING: f64 = 0.9;

/// What distances are measured from.
struct Target {
    pieces: Pieces,
    space: Space,
    /// The target's own object, which is excluded from the answer.
    object: Option<Object>,
}

impl Target {
    /// The least distance to a box during a span, unless that is above `bound`.
    fn least_distance(&self, rect: &Rect, span: Span, bound: f64) -> Option<f64> {
        let (least, last) = (Cell::new(None), Cell::new(0.0));
        let closer = |own: &Extent| {
            own.span.overlaps(span) && {
                last.set(self.space.least_distance(&own.rect, rect));
                least.get().map_or(last.get() <= bound, |least| last.get() < least)
            }
        };
        self.pieces.tree.any(&closer, &mut |_, _| {
            least.set(Some(last.get()));
            false
        });
        least.get()
    }

    /// A box around the target during a span.
    fn bounds(&self, span: Span) -> Rect {
        let bounds = Cell::new(Rect::NOWHERE);
        let widens = |own: &Extent| own.span.overlaps(span) && !bounds.get().contains(&own.rect);
        self.pieces.tree.any(&widens, &mut |own, _| {
            bounds.set(bounds.get().union(&own.rect));
            false
        });
        bounds.get()
    }

    fn measure<O: Fn(Object, Object) -> Ordering>(&self, b: Piece<'_>, best: &mut TopK<Object, O>) {
        let (bounds, bound) = (b.bounds(), best.bound);
        let near = |own: &Extent| {
            own.span.overlaps(b.span)
                && (bound == f64::INFINITY
                    || self.space.least_distance(&own.rect, &bounds) <= bound)
        };
        self.pieces.tree.any(&near, &mut |own, &handle| {
            let approach = Approach { a: self.pieces.get(handle, own.span), b, space: self.space };
            let closest =
                own.span.intersect(b.span).and_then(|span| approach.closest(span, best.bound));
            closest.into_iter().for_each(|closest| best.offer(b.from.object, closest));
            false
        });
    }
}

/// Ordered so that a max-heap pops the nearest.
struct Queued<'a>(f64, SourceNode<'a>);

impl Ord for Queued<'_> {
    fn cmp(&self, other: &Self) -> Ordering {
        other.0.total_cmp(&self.0)
    }
}

impl PartialOrd for Queued<'_> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Queued<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Queued<'_> {}

impl<'a> Scope<'a> {
    pub fn nearest(self, point: Point, k: usize, span: Span) -> Result<Rows<'a, Neighbour<'a>>> {
        let (meter, at) = (self.meter(), self.space().validate(Rect::at(point.x, point.y))?);
        let rows = self.neighbours(self.nearest_to(&meter, at, k, span)?)?;
        Ok(Rows::complete(meter, rows))
    }

    pub(super) fn nearest_to(
        &self,
        pages: &dyn ReadPages,
        at: Rect,
        k: usize,
        span: Span,
    ) -> Result<Vec<Candidate<Object>>> {
        let (mut best, mut pieces) =
            (self.best(k), PiecesBuilder::new(Rules { max_gap: None, ..self.history.placed }));
        pieces.add(
            Run { span, entries: &[Entry::report(0, span.first, at)], rows: &[] },
            &Area::EVERYWHERE,
        );
        self.approach(
            pages,
            &Target { pieces: pieces.finish(), space: self.space(), object: None },
            &mut best,
        )?;
        Ok(best.finish())
    }

    /// The neighbours are in `other`, if there is one. A long track is taken a stretch at a time.
    pub fn nearest_to_object(
        self,
        other: Option<Self>,
        id: &str,
        k: usize,
        span: Span,
    ) -> Result<Rows<'a, Neighbour<'a>>> {
        let among = Self { control: self.control, ..other.unwrap_or(self) };
        self.check_meets(&among)?;
        let (meter, search, mut best) = (self.meter(), among.meter(), among.best(k));
        let object = self.history.dictionary.find(&meter, id)?;
        let builder = || PiecesBuilder::new(self.history.placed);
        let (mut pieces, space) = (builder(), self.space());
        let mut measure = |pieces: PiecesBuilder| {
            let object =
                object.filter(|_| other.is_none_or(|other| self.shares_objects_with(&other)));
            among.approach(&search, &Target { pieces: pieces.finish(), space, object }, &mut best)
        };
        if let Some(object) = object {
            self.track(&meter, object, span, &mut |_, run| {
                pieces.add(run, &Area::EVERYWHERE);
                if pieces.len() > self.budget {
                    measure(std::mem::replace(&mut pieces, builder()))
                } else {
                    Ok(())
                }
            })?;
        }
        measure(pieces)?;
        meter.absorb(&search);
        let rows = among.neighbours(best.finish())?;
        Ok(Rows::complete(meter, rows))
    }

    /// The id of an object must be loaded before it is offered.
    pub(super) fn best(
        &self,
        k: usize,
    ) -> TopK<Object, impl Fn(Object, Object) -> Ordering + use<'a>> {
        let dictionary = &self.history.dictionary;
        TopK::new(k, move |a, b| dictionary.compare(a, b))
    }

    fn neighbours(&self, best: Vec<Candidate<Object>>) -> Result<Vec<Neighbour<'a>>> {
        let row = |Candidate { key, distance, time }| {
            Ok(Neighbour { id: self.history.loaded_id(key)?, distance, time })
        };
        best.into_iter().map(row).collect()
    }

    fn approach<O: Fn(Object, Object) -> Ordering>(
        &self,
        pages: &dyn ReadPages,
        target: &Target,
        best: &mut TopK<Object, O>,
    ) -> Result<()> {
        // How much there is to read is known only at the end.
        self.control.reach(0, 1)?;
        let Some(Extent { span, .. }) = target.pieces.tree.extent() else { return Ok(()) };
        let weigh = |place: SourceNode<'a>, bound| {
            target
                .least_distance(&place.node.bounds, place.node.span, bound)
                .map(|least| Queued(least, place))
        };
        let (mut queue, mut entries, mut opened) = (BinaryHeap::with_capacity(16), Vec::new(), 0);
        self.history
            .root_entries(pages, span, &mut |root| queue.extend(weigh(root, best.bound)))?;
        while let Some(Queued(_, place)) = queue.pop().filter(|next| next.0 <= best.bound) {
            self.control.check()?;
            if place.node.is_part() {
                self.measure_part(pages, target, &place, &mut entries, best)?;
                continue;
            }
            opened += 1;
            place.check_opened(opened, pages)?;
            let (node, own) = (PageCache::new(pages), target.bounds(place.node.span));
            // Read the parts under the target first: the bound that they give keeps most of their
            // siblings out of the queue.
            let mut under = Vec::new();
            if place.node.height == 1 && best.bound.is_infinite() {
                place.open(&node, &own, &mut |part| under.extend(weigh(part, 0.0)))?;
            }
            for Queued(_, part) in &under {
                self.control.check()?;
                self.measure_part(pages, target, part, &mut entries, best)?;
            }
            let window = target.space.around(&own, best.bound).unwrapped();
            place.open(&node, &window, &mut |child| {
                if under.iter().all(|done| done.1.node.page != child.node.page) {
                    queue.extend(weigh(child, best.bound));
                }
            })?;
        }
        self.control.reach(1, 1)
    }

    /// The window shrinks as closer objects are found, and most of a page is never decoded.
    fn measure_part<O: Fn(Object, Object) -> Ordering>(
        &self,
        pages: &dyn ReadPages,
        target: &Target,
        part: &SourceNode<'_>,
        entries: &mut Vec<Entry>,
        best: &mut TopK<Object, O>,
    ) -> Result<()> {
        let (bounds, whole) = (target.bounds(part.node.span), part.node.bounds);
        if !self.history.is_on_roads() {
            return self.measure_window(
                pages,
                target,
                (part, &bounds, f64::INFINITY),
                entries,
                best,
            );
        }
        // On roads a part is a whole segment, whose window cannot shrink during a read. So start
        // with a small window and grow it.
        let ends = [
            Rect::at(whole.xmin, whole.ymin),
            Rect::at(whole.xmin.midpoint(whole.xmax), whole.ymax),
        ];
        let mut reach = (target.space.distance(&ends[0], &ends[1]) / 256.0)
            .max(target.space.least_distance(&bounds, &whole));
        loop {
            let covers =
                reach == 0.0 || target.space.around(&bounds, reach).unwrapped().contains(&whole);
            reach = if covers { f64::INFINITY } else { reach };
            self.measure_window(pages, target, (part, &bounds, reach), entries, best)?;
            if best.bound <= reach {
                return Ok(());
            }
            reach *= 4.0;
        }
    }

    /// Measures the runs of a part that are within `reach` of the target's bounds.
    fn measure_window<O: Fn(Object, Object) -> Ordering>(
        &self,
        pages: &dyn ReadPages,
        target: &Target,
        (part, bounds, reach): (&SourceNode<'_>, &Rect, f64),
        entries: &mut Vec<Entry>,
        best: &mut TopK<Object, O>,
    ) -> Result<()> {
        let (mut bound, around) =
            (best.bound.min(reach), |bound| target.space.around(bounds, bound).unwrapped());
        let window = Cell::new(around(bound));
        let wanted = RunFilter {
            need: Need::Nearest(bounds.centre()),
            ..self.history.filter(part, &window)
        };
        self.history.read(pages, part, wanted, entries, &mut |run| {
            if target.object != Some(run.object()) {
                self.history.dictionary.load(pages, run.object())?;
                self.history.dictionary.prefetch(run.object());
                run.pieces(self.history.placed).for_each(|piece| target.measure(piece, best));
            }
            if best.bound < WORTH_SHRINKING * bound {
                bound = best.bound;
                window.set(around(bound));
            }
            Ok(())
        })?;
        best.tighten();
        Ok(())
    }
}
