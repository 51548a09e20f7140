//! The shortest ways from one place to the candidates of the next fix: A* over arcs.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use hashbrown::HashMap;

use super::graph::{Arc, Candidate, Graph, Stretch};
use super::model::Model;
use super::{Fix, Place, tick_at};
use crate::Result;
use crate::model::{Span, Tick};
use crate::store::Roads;

/// A search gives up after so many arcs, which bounds its time and memory.
const MAX_ARCS: usize = 1 << 17;

/// Where and when a way starts.
#[derive(Clone, Copy)]
pub struct Origin {
    pub time: Tick,
    pub place: Place,
    pub is_backward: bool,
}

/// What comes before an arc.
#[derive(Clone, Copy)]
enum Before {
    /// The rest of this arc, from the origin.
    Origin(Arc),
    Arc(Arc),
}

struct Label {
    /// Up to the arc's start. Here and below, a length includes what turning back counts as.
    length: f64,
    before: Before,
    is_settled: bool,
}

/// How a candidate is reached.
#[derive(Clone, Copy)]
pub struct Arrival {
    pub length: f64,
    /// Whether it lies ahead on the origin's own arc.
    is_direct: bool,
}

pub struct Search<'a> {
    model: &'a Model,
    origin: Origin,
    goal: Fix,
    candidates: &'a [Candidate],
    longest: f64,
    labels: HashMap<Arc, Label>,
    /// The bits of a length sort as it does.
    queue: BinaryHeap<Reverse<(u64, Arc)>>,
    /// One for each candidate.
    pub arrivals: Vec<Option<Arrival>>,
}

impl<'a> Search<'a> {
    pub fn new(
        model: &'a Model,
        origin: Origin,
        (goal, candidates): (Fix, &'a [Candidate]),
        longest: f64,
    ) -> Self {
        let (labels, queue, arrivals) =
            (HashMap::new(), BinaryHeap::new(), vec![None; candidates.len()]);
        Self { model, origin, goal, candidates, longest, labels, queue, arrivals }
    }

    pub fn run(&mut self, graph: &mut Graph, roads: &Roads<'_>) -> Result<()> {
        for arc in graph.arcs_at(roads, self.origin.place, self.span())? {
            let turns = arc.is_backward != self.origin.is_backward;
            let length = if turns { self.model.u_turn() } else { 0.0 };
            self.drive(graph, roads, Before::Origin(arc), length)?;
        }
        while let Some(Reverse((least, arc))) = self.queue.pop() {
            let is_final =
                |it: &Option<Arrival>| it.is_some_and(|it| it.length <= f64::from_bits(least));
            if self.labels.len() > MAX_ARCS || self.arrivals.iter().all(is_final) {
                break;
            }
            if let Some(label) = self.labels.get_mut(&arc).filter(|label| !label.is_settled) {
                label.is_settled = true;
                let length = label.length;
                self.drive(graph, roads, Before::Arc(arc), length)?;
            }
        }
        Ok(())
    }

    /// The way of an arrival.
    pub fn way(&self, graph: &Graph, to: &Candidate, arrival: Arrival) -> Vec<Stretch> {
        let (start, end) = (Some(self.origin.place.fraction), Some(to.place.fraction));
        let mut way = vec![graph.stretch(to.arc, start.filter(|_| arrival.is_direct), end)];
        let mut next = Some(to.arc).filter(|_| !arrival.is_direct);
        while let Some(label) = next.take().and_then(|arc| self.labels.get(&arc)) {
            way.push(match label.before {
                Before::Origin(arc) => graph.stretch(arc, start, None),
                Before::Arc(arc) => graph.stretch(*next.insert(arc), None, None),
            });
        }
        way.reverse();
        way
    }

    fn span(&self) -> Span {
        Span { first: self.origin.time, last: self.goal.time }
    }

    /// Goes along an arc, past any candidates on it, and queues the arcs that follow.
    fn drive(
        &mut self,
        graph: &mut Graph,
        roads: &Roads<'_>,
        along: Before,
        length: f64,
    ) -> Result<()> {
        let (arc, from) = match along {
            Before::Origin(arc) => (arc, Some(self.origin.place.fraction)),
            Before::Arc(arc) => (arc, None),
        };
        self.arrive(graph, arc, from, length);
        let length = length + graph.stretch(arc, from, None).length;
        let junction = graph.end_of(roads, arc)?;
        let (point, leaving) = graph.junction(junction);
        let left = self.model.distance(point, self.goal.point);
        // A road must be open when the object would get to it, if the rest were straight.
        let now = tick_at(self.span(), length / (length + left).max(f64::MIN_POSITIVE));
        for &next in leaving {
            let is_goal = || self.candidates.iter().any(|candidate| candidate.arc == next);
            let length = length + if next.reverses(arc) { self.model.u_turn() } else { 0.0 };
            let least = length + (left - self.model.radius).max(0.0);
            if least <= self.longest
                && (graph.link(next).span.contains(now) || is_goal())
                && self
                    .labels
                    .get(&next)
                    .is_none_or(|known| !known.is_settled && length < known.length)
            {
                self.labels.insert(next, Label { length, before: along, is_settled: false });
                self.queue.push(Reverse((least.to_bits(), next)));
            }
        }
        Ok(())
    }

    fn arrive(&mut self, graph: &Graph, arc: Arc, from: Option<f64>, length: f64) {
        let all = self.candidates.iter().zip(&mut self.arrivals);
        for (candidate, arrival) in all.filter(|(candidate, _)| candidate.arc == arc) {
            let rest = graph.stretch(arc, from, Some(candidate.place.fraction));
            let ([start, end], length) = (rest.fractions, length + rest.length);
            let is_ahead = if arc.is_backward { end <= start } else { start <= end };
            if is_ahead && length <= self.longest && arrival.is_none_or(|it| length < it.length) {
                *arrival = Some(Arrival { length, is_direct: from.is_some() });
            }
        }
    }
}
