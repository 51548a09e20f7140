//! Testing one object against a pattern, by its track.
//!
//! Each step has a set of ticks at which it can hold, given those of the step before. The sets are
//! spans, so there is no backtracking.

use sest_pager::ReadPages;

use super::builder::Relation;
use super::plan::PlannedStep;
use crate::Result;
use crate::model::{Approach, Area, Entry, Object, Piece, Rect, Span};
use crate::query::Scope;
use crate::query::spans::Spans;

/// Sorted and disjoint.
type Ticks = Vec<Span>;

fn joined(spans: impl IntoIterator<Item = Span>) -> Ticks {
    let mut spans = Spans(spans.into_iter().map(|span| ((), span)).collect());
    spans.join();
    spans.0.into_iter().map(|((), span)| span).collect()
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
    pub fn takes(&self, plan: &[PlannedStep]) -> Result<bool> {
        let mut earlier: Option<Ticks> = None;
        for planned in plan {
            let allowed = match (&earlier, planned.within) {
                (None, _) => vec![planned.during],
                (Some(earlier), None) => {
                    joined(earlier.iter().filter_map(|&span| planned.following(span)))
                }
                (Some(earlier), Some(distance)) => self.ticks_within(earlier, distance, planned)?,
            };
            let ticks: Ticks = self
                .ticks_of(planned, allowed)?
                .into_iter()
                .filter_map(|span| planned.ends(span))
                .collect();
            if ticks.is_empty() {
                return Ok(false);
            }
            earlier = Some(ticks);
        }
        Ok(true)
    }

    /// The ticks of `allowed` at which the step's condition on its region holds.
    fn ticks_of(&self, planned: &PlannedStep, allowed: Ticks) -> Result<Ticks> {
        let hull = allowed.iter().copied().reduce(Span::hull);
        let (Some((relation, area)), Some(hull)) = (&planned.region, hull) else {
            return Ok(allowed);
        };
        let holding = |stay: Span| {
            let lasting = Span::new(stay.first, stay.last.checked_sub_unsigned(planned.stay)?)?;
            match relation {
                Relation::Inside => Some(lasting),
                Relation::Enter => Some(Span::at(stay.first)),
                Relation::Leave => stay.last.checked_add(1).map(Span::at),
            }
        };
        let stays = self.stays(area, planned.ticks_needed(hull))?;
        Ok(stays.into_iter().filter_map(holding).flat_map(|span| common(&allowed, span)).collect())
    }

    /// `earlier` must be a few single ticks, which `plan` ensures.
    fn ticks_within(
        &self,
        earlier: &[Span],
        distance: f64,
        planned: &PlannedStep,
    ) -> Result<Ticks> {
        let mut ticks = Vec::new();
        for tick in earlier.iter().flat_map(|span| span.first..=span.last) {
            let mut shape = None;
            self.pieces(Span::at(tick), |piece| shape = Some(piece.at(tick)))?;
            if let (Some(shape), Some(span)) = (shape, planned.following(Span::at(tick))) {
                ticks =
                    joined(ticks.into_iter().chain(
                        self.stays(&Area::around(shape, distance, self.scope.space()), span)?,
                    ));
            }
        }
        Ok(ticks)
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
