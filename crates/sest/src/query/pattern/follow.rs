//! Testing one object against a pattern, by its track.
//!
//! Each step has a set of ticks at which it can hold, given those of the step before. The sets are
//! spans, so there is no backtracking, and each step reads the track once for each of its conditions.

use sest_pager::ReadPages;

use super::anchors::{Anchor, Anchors};
use super::builder::Relation;
use super::plan::PlannedStep;
use super::ways::{Way, cheapest};
use crate::Result;
use crate::model::{Approach, Area, Entry, Object, Piece, Rect, Span};
use crate::query::Scope;
use crate::query::spans::Spans;
use crate::store::Walk;

/// Sorted and disjoint.
type Ticks = Vec<Span>;

fn hull(ways: &[Way]) -> Option<Span> {
    ways.iter().map(|way| way.span).reduce(Span::hull)
}

fn restricted(ways: &[Way], ticks: &[Span]) -> Vec<Way> {
    ways.iter()
        .flat_map(|way| common(ticks, way.span).filter_map(|span| way.within(span)))
        .collect()
}

fn common(a: &[Span], span: Span) -> impl Iterator<Item = Span> {
    a[a.partition_point(|other| other.last < span.first)..]
        .iter()
        .map_while(move |other| other.intersect(span))
}

pub struct Track<'t> {
    pub scope: Scope<'t>,
    pub pages: &'t dyn ReadPages,
    pub object: Object,
}

impl Track<'_> {
    /// The least cost of taking the steps, which is 0 unless some are `closest`. None if it cannot.
    pub fn cost(&self, plan: &[PlannedStep]) -> Result<Option<f64>> {
        let (space, mut earlier) = (self.scope.space(), None::<Vec<Way>>);
        for planned in plan {
            let allowed = match (&earlier, planned.within) {
                (None, _) => vec![Way::new(planned.during, 0.0)],
                (Some(earlier), None) => {
                    cheapest(earlier.iter().flat_map(|way| way.following(planned, space)))
                }
                (Some(earlier), Some(distance)) => self.ways_within(earlier, distance, planned)?,
            };
            let ways = self.taking(planned, allowed)?;
            if ways.is_empty() {
                return Ok(None);
            }
            earlier =
                Some(ways.iter().filter_map(|way| way.delayed(way.span, planned.stay)).collect());
        }
        Ok(earlier
            .map_or(Some(0.0), |ways| ways.iter().map(|way| way.best(space).0).reduce(f64::min)))
    }

    /// What is left of `ways` where the step's own conditions hold.
    fn taking(&self, planned: &PlannedStep, mut ways: Vec<Way>) -> Result<Vec<Way>> {
        if let (Some((relation, area)), Some(span)) = (&planned.region, hull(&ways)) {
            ways = restricted(&ways, &self.ticks_of(planned, (*relation, area), span)?);
        }
        if let (Some(_), Some(span)) = (planned.heading, hull(&ways)) {
            ways = restricted(&ways, &self.ticks_facing(planned, span)?);
        }
        match planned.closest {
            Some(point) => self.with_distances(ways, point),
            None => Ok(ways),
        }
    }

    /// At least the ticks of `hull` at which the step's condition on its region holds.
    fn ticks_of(
        &self,
        planned: &PlannedStep,
        (relation, area): (Relation, &Area),
        hull: Span,
    ) -> Result<Ticks> {
        let holding = |stay: Span| {
            let lasting = Span::new(stay.first, stay.last.checked_sub_unsigned(planned.stay)?)?;
            match relation {
                Relation::Inside => Some(lasting),
                Relation::Enter => Some(Span::at(stay.first)),
                Relation::Leave => stay.last.checked_add(1).map(Span::at),
            }
        };
        let stays = self.stays(area, planned.ticks_needed(hull))?;
        Ok(stays.into_iter().filter_map(holding).collect())
    }

    /// The ticks of `span` at which it is present, on a leg with the step's heading.
    fn ticks_facing(&self, planned: &PlannedStep, span: Span) -> Result<Ticks> {
        let (history, mut legs) = (self.scope.history, Spans::new());
        let (roads, walk) = (history.roads(self.pages), Walk { cache: None, looks_ahead: true });
        let place =
            |it: &Entry| roads.as_ref().map_or(Ok(Some(it.rect)), |roads| roads.point_of(it));
        history.each_entry(self.pages, (self.object, span), walk, &mut |from, _, next| {
            let Some(to) = next.filter(|next| history.rules.are_joined(from, next)) else {
                return Ok(());
            };
            let heading =
                place(from)?.zip(place(to)?).and_then(|(a, b)| self.scope.space().heading(&a, &b));
            if heading.is_some_and(|heading| planned.faces(heading)) {
                legs.push((), Span { first: from.time, last: to.time - 1 });
            }
            self.scope.control.check()
        })?;
        let present = self.stays(&Area::EVERYWHERE, span)?;
        Ok(legs.0.into_iter().flat_map(|((), leg)| common(&present, leg)).collect())
    }

    /// Cuts the ways wherever the distance to a point turns, and adds it to their costs.
    fn with_distances(&self, mut waiting: Vec<Way>, point: Rect) -> Result<Vec<Way>> {
        let Some(span) = hull(&waiting) else { return Ok(waiting) };
        let (still, space) = (Entry::report(0, span.first, point), self.scope.space());
        let (mut open, mut ways) = (Vec::<Way>::new(), Vec::new());
        waiting.sort_unstable_by_key(|way| std::cmp::Reverse(way.span.first));
        self.pieces(span, |b| {
            open.extend(std::iter::from_fn(|| waiting.pop_if(|way| way.span.first <= b.span.last)));
            open.retain(|way| way.span.last >= b.span.first);
            let mut add = |part: Span| {
                let own = open.iter().filter_map(|way| way.within(part));
                ways.extend(own.map(|way| way.and_distance(&b, point, space)));
            };
            match b.moves() {
                true => Approach { a: Piece { from: &still, to: None, ..b }, b, space }.stretches(
                    b.span,
                    f64::INFINITY,
                    &mut add,
                ),
                false => add(b.span),
            }
        })?;
        Ok(ways)
    }

    /// `earlier` must be at single ticks, which `plan` ensures.
    fn ways_within(
        &self,
        earlier: &[Way],
        distance: f64,
        planned: &PlannedStep,
    ) -> Result<Vec<Way>> {
        let (space, mut anchors, mut ways) = (self.scope.space(), Vec::new(), Vec::new());
        let ticks = earlier
            .iter()
            .flat_map(|way| (way.span.first..=way.span.last).map(move |tick| (tick, way)));
        let mut ticks: Vec<_> = ticks.map(|(tick, way)| (tick, way.cost(tick, space))).collect();
        ticks.sort_unstable_by_key(|&(tick, _)| std::cmp::Reverse(tick));
        let Some(span) = hull(earlier) else { return Ok(ways) };
        self.pieces(span, |piece| {
            while let Some((tick, cost)) = ticks.pop_if(|it| it.0 <= piece.span.last) {
                anchors.extend(piece.span.contains(tick).then(|| Anchor {
                    tick,
                    shape: piece.at(tick),
                    cost,
                }));
            }
        })?;
        let anchors =
            (!anchors.is_empty()).then(|| Anchors::new(&mut anchors, planned, distance, space));
        if let Some((anchors, span)) = anchors.as_ref().and_then(|it| Some((it, it.reach()?))) {
            let mut found = Vec::new();
            self.pieces(span, |piece| {
                anchors.search(&piece, &mut found);
                ways.extend(found.drain(..).map(|(span, cost)| Way::new(span, cost)));
            })?;
        }
        Ok(cheapest(ways))
    }

    fn stays(&self, area: &Area, span: Span) -> Result<Ticks> {
        let mut stays = Spans::new();
        self.pieces(span, |piece| area.spans_inside(&piece, &mut |span| stays.push((), span)))?;
        Ok(stays.0.into_iter().map(|((), span)| span).collect())
    }

    /// Its least distance to a point during `span`, unless it is absent throughout.
    pub fn closest(&self, at: Rect, span: Span) -> Result<Option<f64>> {
        let (point, space, mut least) =
            (Entry::report(0, span.first, at), self.scope.space(), None);
        self.pieces(span, |b| {
            let approach = Approach { a: Piece { from: &point, to: None, ..b }, b, space };
            least = approach
                .closest(b.span, least.unwrap_or(f64::INFINITY))
                .map(|closest| closest.0)
                .or(least);
        })?;
        Ok(least)
    }

    fn pieces(&self, span: Span, mut found: impl FnMut(Piece<'_>)) -> Result<()> {
        self.scope.track(self.pages, self.object, span, &mut |_, run| {
            run.pieces(self.scope.history.placed).for_each(&mut found);
            Ok(())
        })
    }
}
