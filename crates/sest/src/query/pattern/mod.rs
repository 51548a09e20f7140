//! Who followed a route (8.2.4 and 8.3 of the thesis).
//!
//! The index narrows down the candidates, most selective step first, for as long as that is cheaper
//! than following them. Then each is tested by its track.

mod anchors;
mod builder;
mod follow;
mod plan;
mod ways;

use hashbrown::HashSet;
use sest_pager::Meter;

use super::top_k::Candidate;
use super::{Match, Rows, Scope};
use crate::Result;
use crate::error::refuse;
use crate::model::{Area, Object, Rect, Span};
use crate::store::{History, Source};
pub use builder::{Pattern, Step};
use follow::Track;
use plan::PlannedStep;

/// The points that rank a pattern, each with its period.
type Landmarks = [(Rect, Span)];

impl<'a> Scope<'a> {
    pub fn pattern(self, pattern: &Pattern) -> Result<Rows<'a, Match<'a>>> {
        match (pattern.is_ranked(), pattern.best) {
            (false, _) if pattern.steps.is_empty() => refuse!(pattern_empty()),
            (false, Some(_)) => refuse!(pattern_unranked()),
            _ => {}
        }
        let (meter, mut landmarks) = (self.meter(), Vec::new());
        for (point, period) in &pattern.near {
            landmarks.push((self.space().validate(Rect::at(point.x, point.y))?, period.span()?));
        }
        let k = pattern.best.unwrap_or(usize::MAX);
        let found: Vec<_> = match plan::plan(&pattern.steps, self.space())? {
            None => Vec::new(),
            Some(plan) if !pattern.is_ranked() => self
                .by_id(&meter, &self.matches(&meter, &plan)?, |&(object, _)| object)?
                .map(|(object, _)| (object, None))
                .collect(),
            Some(plan) => {
                let best = match plan.is_empty() {
                    true => self.rank_everyone(&meter, &landmarks, k)?,
                    false => self.rank(&meter, self.matches(&meter, &plan)?, &landmarks, k)?,
                };
                best.iter().map(|best| (best.key, Some(best.distance))).collect()
            }
        };
        let row = |(object, distance)| Ok(Match { id: self.history.loaded_id(object)?, distance });
        Rows::collected(meter, found.into_iter().map(row))
    }

    /// Each with its cost.
    fn matches(&self, meter: &Meter<'_>, plan: &[PlannedStep]) -> Result<Vec<(Object, f64)>> {
        let (candidates, mut matches) = (self.candidates(meter, plan)?, Vec::new());
        for (done, &object) in candidates.iter().enumerate() {
            self.control.reach(done + 1, candidates.len())?;
            let cost = Track { scope: *self, pages: meter, object }.cost(plan)?;
            matches.extend(cost.map(|cost| (object, cost)));
        }
        Ok(matches)
    }

    /// A superset of the objects that are in each step's region during its period.
    fn candidates(&self, meter: &Meter<'_>, plan: &[PlannedStep]) -> Result<Vec<Object>> {
        let History { head, rules, .. } = self.history;
        let head = (head.weight()?, head.bounds(*rules)?);
        let filters = plan.iter().filter_map(|planned| {
            Some((&planned.region.as_ref()?.1, planned.ticks_needed(planned.during)))
        });
        let mut filters: Vec<_> =
            filters.map(|(area, span)| (self.weight_in(area, span, head), area, span)).collect();
        filters.sort_by(|a, b| a.0.total_cmp(&b.0));
        // A track takes a directory page and a track page in each segment.
        let track_pages = 2 * self.history.sources(plan[0].during).count().max(1) as u64;
        let (mut candidates, mut pages_by_weight) = (None::<Vec<Object>>, 0.0);
        for (weight, area, span) in filters {
            if candidates.as_ref().is_some_and(|few| {
                (few.len() as u64 * track_pages) as f64 <= pages_by_weight * weight
            }) {
                break;
            }
            let before = meter.counts().reads();
            let mut inside = self.objects_inside(meter, area, span)?;
            inside.sort_unstable();
            inside.retain(|object| {
                candidates.as_ref().is_none_or(|others| others.binary_search(object).is_ok())
            });
            (candidates, pages_by_weight) =
                (Some(inside), (meter.counts().reads() - before) as f64 / weight);
        }
        Ok(candidates.unwrap_or_default())
    }

    /// About how many reports a search would meet, if they are spread evenly; at least a page's.
    /// `head` is the head's weight and bounds.
    fn weight_in(&self, area: &Area, span: Span, head: (u64, Rect)) -> f64 {
        let share = |bounds: Rect| area.share_of(&bounds);
        let weight = |(source, span)| match source {
            Source::Segment(segment) if self.history.is_on_roads() => {
                segment.weight_within(span) as f64 * share(self.history.record.network.extent)
            }
            Source::Head => head.0 as f64 * share(head.1),
            Source::Segment(segment) => segment.weight_within(span) as f64 * share(segment.bounds),
        };
        self.history.sources(span).map(weight).sum::<f64>() + 1000.0
    }

    /// The best `k` of some objects by their costs and their summed distances.
    fn rank(
        &self,
        meter: &Meter<'_>,
        objects: Vec<(Object, f64)>,
        landmarks: &Landmarks,
        k: usize,
    ) -> Result<Vec<Candidate<Object>>> {
        let mut best = self.best(k);
        for (done, &(object, cost)) in objects.iter().enumerate() {
            self.control.reach(done + 1, objects.len())?;
            self.history.dictionary.load(meter, object)?;
            let track = Track { scope: *self, pages: meter, object };
            let distances = landmarks.iter().map(|&(at, span)| track.closest(at, span));
            distances
                .sum::<Result<Option<f64>>>()?
                .into_iter()
                .for_each(|sum| best.offer(object, (cost + sum, 0)));
        }
        Ok(best.finish())
    }

    /// Ranks the objects nearest to each landmark, four times as many each round, until no other
    /// object can have a smaller sum.
    fn rank_everyone(
        &self,
        meter: &Meter<'_>,
        landmarks: &Landmarks,
        k: usize,
    ) -> Result<Vec<Candidate<Object>>> {
        let mut depth = k.saturating_add(1);
        loop {
            let (mut seen, mut least_unseen, mut exhausted) = (HashSet::new(), 0.0, false);
            for &(at, span) in landmarks {
                let nearest = self.nearest_to(meter, at, depth, span)?;
                exhausted |= nearest.len() < depth;
                least_unseen += nearest.last().map_or(0.0, |farthest| farthest.distance);
                seen.extend(nearest.iter().map(|near| near.key));
            }
            let best =
                self.rank(meter, seen.into_iter().map(|it| (it, 0.0)).collect(), landmarks, k)?;
            if exhausted
                || (best.len() == k && best.last().is_none_or(|last| last.distance < least_unseen))
            {
                return Ok(best);
            }
            depth = depth.saturating_mul(4);
        }
    }
}
