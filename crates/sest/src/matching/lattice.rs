//! The Viterbi algorithm, over a window of a track.

use super::graph::{Candidate, Graph, Stretch};
use super::model::{Model, Transition};
use super::search::{Origin, Search};
use super::{Fix, Place};
use crate::Result;
use crate::model::{Span, Tick};
use crate::store::Roads;

/// Once so many fixes wait, the older half is decided.
const WINDOW: usize = 512;
/// A state that costs this much more than the best of its fix is dropped.
const BEAM: f64 = 30.0;
/// A standing object may be this many radii from a fix, since its own place came from a noisy one.
const STANDING_RADII: f64 = 2.0;

/// The end of the likeliest sequence that leads to a place.
struct State {
    place: Place,
    is_backward: bool,
    cost: f64,
    /// The state of the layer before, and the way from there.
    parent: usize,
    way: Vec<Stretch>,
}

/// The states of one fix, cheapest first. There is at least one.
pub struct Layer {
    pub fix: Fix,
    /// The time of the layer before.
    since: Tick,
    outlier: Option<Tick>,
    states: Vec<State>,
}

/// Where a fix has been put, and how the object got there.
pub struct Decided {
    /// From the fix before to this one.
    pub span: Span,
    /// The time of an outlier in between.
    pub outlier: Option<Tick>,
    /// Empty at the start of a track.
    pub way: Vec<Stretch>,
    pub place: Place,
}

#[derive(Default)]
pub struct Lattice(Vec<Layer>);

impl State {
    fn at(candidate: &Candidate, cost: f64, parent: usize, way: Vec<Stretch>) -> Self {
        Self { place: candidate.place, is_backward: candidate.arc.is_backward, cost, parent, way }
    }
}

impl Layer {
    /// `candidates` are closest first.
    pub fn first(fix: Fix, candidates: &[Candidate], model: &Model) -> Self {
        let state = |it: &Candidate| State::at(it, model.emission(it.distance), 0, Vec::new());
        Self { fix, since: fix.time, outlier: None, states: candidates.iter().map(state).collect() }
    }

    pub fn passing(self, outlier: Option<Tick>) -> Self {
        Self { outlier, ..self }
    }

    /// The layer of the next fix; `None` if no way to it is plausible.
    pub fn followed_by(
        &self,
        fix: Fix,
        candidates: &[Candidate],
        model: &Model,
        (graph, roads): (&mut Graph, &Roads<'_>),
    ) -> Result<Option<Self>> {
        let transition = model.transition(self.fix, fix);
        let mut states = self.moving((fix, candidates), (model, &transition), graph, roads)?;
        states.extend(self.standing(fix, (model, &transition), graph, roads)?);
        states.sort_by(|a, b| a.cost.total_cmp(&b.cost));
        let Some(least) = states.first().map(|best| best.cost) else { return Ok(None) };
        states.iter_mut().for_each(|state| state.cost -= least);
        states.truncate(states.partition_point(|state| state.cost <= BEAM).max(1));
        Ok(Some(Self { fix, since: self.fix.time, outlier: None, states }))
    }

    /// The best state for each candidate that can be reached.
    fn moving(
        &self,
        (fix, candidates): (Fix, &[Candidate]),
        (model, transition): (&Model, &Transition),
        graph: &mut Graph,
        roads: &Roads<'_>,
    ) -> Result<Vec<State>> {
        let mut best: Vec<_> = candidates.iter().map(|_| None::<State>).collect();
        for (parent, &State { place, is_backward, cost, .. }) in self.states.iter().enumerate() {
            let budget = worth_paying(&best, candidates, model) - cost;
            if budget < 0.0 {
                break;
            }
            let origin = Origin { time: self.fix.time, place, is_backward };
            let mut search =
                Search::new(model, origin, (fix, candidates), transition.longest_for(budget));
            search.run(graph, roads)?;
            for ((to, best), arrival) in candidates.iter().zip(&mut best).zip(&search.arrivals) {
                let Some(arrival) = *arrival else { continue };
                let cost = cost + transition.cost(arrival.length) + model.emission(to.distance);
                if best.as_ref().is_none_or(|best| cost < best.cost) {
                    *best = Some(State::at(to, cost, parent, search.way(graph, to, arrival)));
                }
            }
        }
        Ok(best.into_iter().flatten().collect())
    }

    /// The best state on each road and heading in which the object has not moved. Without these,
    /// noise would drive one that waits on a one-way street round the block.
    fn standing(
        &self,
        fix: Fix,
        (model, transition): (&Model, &Transition),
        graph: &mut Graph,
        roads: &Roads<'_>,
    ) -> Result<Vec<State>> {
        let mut states = Vec::new();
        for (parent, &State { place, is_backward, cost, .. }) in self.states.iter().enumerate() {
            let point = graph.point_at(roads, place, fix.time)?;
            let distance = point.map(|point| model.distance(point, fix.point));
            if let Some(distance) = distance.filter(|&it| it <= STANDING_RADII * model.radius) {
                let cost = cost + transition.cost(0.0) + model.emission(distance);
                let way =
                    vec![Stretch { road: place.road, fractions: [place.fraction; 2], length: 0.0 }];
                states.push(State { place, is_backward, cost, parent, way });
            }
        }
        let lane = |state: &State| (state.place.road, state.is_backward);
        states.sort_by(|a, b| lane(a).cmp(&lane(b)).then(a.cost.total_cmp(&b.cost)));
        states.dedup_by_key(|state| lane(state));
        Ok(states)
    }
}

/// The most that an arrival may cost, before its emission, and still be kept.
fn worth_paying(best: &[Option<State>], candidates: &[Candidate], model: &Model) -> f64 {
    let costs = || best.iter().map(|state| state.as_ref().map_or(f64::INFINITY, |it| it.cost));
    let limit = costs().fold(f64::INFINITY, f64::min) + BEAM;
    let each =
        costs().zip(candidates).map(|(cost, to)| cost.min(limit) - model.emission(to.distance));
    each.fold(0.0, f64::max)
}

impl Lattice {
    pub fn last(&self) -> Option<&Layer> {
        self.0.last()
    }

    pub fn push(&mut self, layer: Layer) {
        self.0.push(layer);
    }

    pub fn decide_all(&mut self) -> Vec<Decided> {
        self.decide(self.0.len())
    }

    /// Decides nothing until the window is full.
    pub fn decide_oldest(&mut self) -> Vec<Decided> {
        if self.0.len() < WINDOW {
            return Vec::new();
        }
        // Only the sequences that agree with the decision may go on.
        let ancestor = |state| self.ancestry(state).nth(WINDOW / 2);
        let count = self.last().map_or(0, |last| last.states.len());
        let mut agrees =
            Vec::from_iter((0..count).map(|state| ancestor(state) == ancestor(0))).into_iter();
        if let Some(last) = self.0.last_mut() {
            last.states.retain(|_| agrees.next() == Some(true));
        }
        self.decide(self.0.len() - WINDOW / 2)
    }

    /// A state of the last layer, and then the one that leads to it in each earlier layer.
    fn ancestry(&self, state: usize) -> impl Iterator<Item = usize> {
        let layers = self.0.iter().rev();
        layers.scan(state, |next, layer| Some(std::mem::replace(next, layer.states[*next].parent)))
    }

    /// Takes the first layers away, each with its state in the likeliest sequence.
    fn decide(&mut self, count: usize) -> Vec<Decided> {
        let chosen: Vec<_> = self.ancestry(0).collect();
        let decided = |(mut layer, state): (Layer, usize)| {
            let State { place, way, .. } = layer.states.swap_remove(state);
            let span = Span { first: layer.since, last: layer.fix.time };
            Decided { span, outlier: layer.outlier, way, place }
        };
        self.0.drain(..count).zip(chosen.into_iter().rev()).map(decided).collect()
    }
}
