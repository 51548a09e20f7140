//! Map matching, after Newson and Krumm, "Hidden Markov Map Matching Through Noise and Sparseness".
//!
//! The hidden states are places on the roads near each fix. `model` has their probabilities,
//! `graph` and `search` find the ways between them, `lattice` chooses the likeliest sequence, and
//! `waypoints` turns its ways into reports.

mod graph;
mod lattice;
mod model;
mod search;
mod waypoints;

use self::graph::Graph;
use self::lattice::{Lattice, Layer};
use self::model::Model;
use crate::Result;
use crate::model::road::RoadNumber;
use crate::model::{Point, Settings, Span, Tick};
use crate::store::Roads;

/// A measured position.
#[derive(Clone, Copy)]
pub struct Fix {
    pub time: Tick,
    pub point: Point,
}

#[derive(Clone, Copy, PartialEq)]
pub struct Place {
    pub road: RoadNumber,
    pub fraction: f64,
}

/// What to store. Each fix that was taken gives one `Fix` or `Outlier`, in order.
#[derive(Clone, Copy)]
pub enum Decision {
    Fix(Tick, Place),
    /// A fix that no way leads to or from, put on the way between its neighbours.
    Outlier(Tick, Place),
    Between(Tick, Place),
    /// With the tick for a removal, if one is free.
    Break(Option<Tick>),
}

/// Matches one track after another, in bounded memory.
pub struct Matcher {
    model: Model,
    graph: Graph,
    lattice: Lattice,
    /// A fix that no way leads to. The next one shows whether it is an outlier or follows a break.
    unreached: Option<Layer>,
    pub decisions: Vec<Decision>,
}

impl Matcher {
    pub fn new(settings: Settings, radius: f64) -> Self {
        Self {
            model: Model::new(settings, radius),
            graph: Graph::default(),
            lattice: Lattice::default(),
            unreached: None,
            decisions: Vec::new(),
        }
    }

    /// Takes a track's next fix; false if no road is close enough.
    pub fn push(&mut self, roads: &Roads<'_>, fix: Fix) -> Result<bool> {
        self.graph.trim();
        let candidates = self.graph.candidates(roads, &self.model, fix)?;
        if candidates.is_empty() {
            return Ok(false);
        }
        let previous = self.unreached.as_ref().or(self.lattice.last());
        if previous.is_some_and(|previous| !self.model.joins(previous.fix, fix)) {
            self.end_track(roads)?;
        }
        let Self { model, graph, lattice, unreached, .. } = self;
        let mut after = |layer: Option<&Layer>| match layer {
            Some(layer) => layer.followed_by(fix, &candidates, model, (graph, roads)),
            None => Ok(None),
        };
        if let Some(layer) = after(unreached.as_ref())? {
            self.break_track(roads)?;
            self.lattice.push(layer);
        } else if let Some(layer) = after(lattice.last())? {
            lattice.push(layer.passing(unreached.take().map(|outlier| outlier.fix.time)));
        } else {
            self.break_track(roads)?;
            let layer = Layer::first(fix, &candidates, &self.model);
            match self.lattice.last() {
                Some(_) => self.unreached = Some(layer),
                None => self.lattice.push(layer),
            }
        }
        let decided = self.lattice.decide_oldest();
        waypoints::add(roads, decided, &mut self.decisions).map(|()| true)
    }

    /// Decides all that is left. The next fix starts a track.
    pub fn end_track(&mut self, roads: &Roads<'_>) -> Result<()> {
        self.break_track(roads)?;
        waypoints::add(roads, self.lattice.decide_all(), &mut self.decisions)
    }

    /// Starts anew from the fix that was not reached, if there is one.
    fn break_track(&mut self, roads: &Roads<'_>) -> Result<()> {
        let Some(first) = self.unreached.take() else { return Ok(()) };
        let after = self.lattice.last().map(|last| last.fix.time + 1);
        waypoints::add(roads, self.lattice.decide_all(), &mut self.decisions)?;
        self.decisions.push(Decision::Break(after.filter(|&after| after < first.fix.time)));
        self.lattice.push(first);
        Ok(())
    }
}

/// The tick that lies a share of the way through a span.
fn tick_at(span: Span, share: f64) -> Tick {
    let ticks = (span.last.abs_diff(span.first) as f64 * share).round();
    span.first.saturating_add_unsigned(ticks as u64).min(span.last)
}
