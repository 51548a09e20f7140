//! Path finding, with knowledge of the whole network or only of the next junctions.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashMap, HashSet};
use std::fmt;

use crate::network::{Edge, Network, distance};

/// How a driver chooses at a junction.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Routing {
    /// By the shortest path, knowing every road and which are closed.
    Shortest,
    /// To the neighbour that is closest to the destination.
    Greedy,
    /// Along the road that points most nearly to the destination.
    Compass,
}

impl Routing {
    /// All the variants.
    pub const ALL: &'static [Self] = &[Self::Shortest, Self::Greedy, Self::Compass];
}

impl fmt::Display for Routing {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Shortest => "shortest",
            Self::Greedy => "greedy",
            Self::Compass => "compass",
        })
    }
}

/// One driver's path to one destination.
pub(crate) struct Trip {
    routing: Routing,
    destination: usize,
    /// The rest of the shortest path, last edge first; or else the edges that lead back.
    edges: Vec<Edge>,
    seen: HashSet<usize>,
}

impl Trip {
    pub fn new(routing: Routing, destination: usize) -> Self {
        Self { routing, destination, edges: Vec::new(), seen: HashSet::new() }
    }

    /// The edge to take from a junction; none at the destination, or if no open path leads there.
    pub fn next(
        &mut self,
        network: &Network,
        here: usize,
        is_open: &impl Fn(&Edge) -> bool,
    ) -> Option<Edge> {
        if here == self.destination {
            return None;
        }
        if self.routing == Routing::Shortest {
            if !self.edges.last().is_some_and(is_open) {
                self.edges = shortest_way(network, here, self.destination, is_open)?;
            }
            return self.edges.pop();
        }
        // Both rules can circle for ever. Never going to a junction twice, and backing out of dead
        // ends, makes them a depth-first search, which arrives.
        self.seen.insert(here);
        let unseen = network.edges[here]
            .iter()
            .filter(|edge| is_open(edge) && !self.seen.contains(&edge.ends[1]));
        let Some(&edge) =
            unseen.min_by(|a, b| self.cost(network, a).total_cmp(&self.cost(network, b)))
        else {
            let is_allowed = |edge: &Edge| is_open(edge) && !network.is_one_way(edge.road);
            return self.edges.pop().filter(is_allowed);
        };
        self.edges.push(Edge {
            ends: [edge.ends[1], here],
            fractions: [edge.fractions[1], edge.fractions[0]],
            ..edge
        });
        Some(edge)
    }

    fn cost(&self, network: &Network, edge: &Edge) -> f64 {
        let [here, there, goal] =
            [edge.ends[0], edge.ends[1], self.destination].map(|junction| network.places[junction]);
        match self.routing {
            Routing::Compass => {
                let toward: f64 =
                    (0..2).map(|axis| (there[axis] - here[axis]) * (goal[axis] - here[axis])).sum();
                -toward / distance(here, there)
            }
            _ => distance(there, goal),
        }
    }
}

/// A*, with the last edge first. The bits of a distance sort as it does.
fn shortest_way(
    network: &Network,
    from: usize,
    to: usize,
    is_open: &impl Fn(&Edge) -> bool,
) -> Option<Vec<Edge>> {
    let mut best = HashMap::from([(from, (0.0, None::<Edge>))]);
    let mut queue = BinaryHeap::from([(Reverse(0), from)]);
    loop {
        let (_, here) = queue.pop()?;
        if here == to {
            return Some(
                std::iter::successors(best[&to].1, |edge| best[&edge.ends[0]].1).collect(),
            );
        }
        for edge in network.edges[here].iter().filter(|edge| is_open(edge)) {
            let (there, length) = (edge.ends[1], best[&here].0 + edge.length);
            if best.get(&there).is_none_or(|known| length < known.0) {
                best.insert(there, (length, Some(*edge)));
                queue.push((
                    Reverse(
                        (length + distance(network.places[there], network.places[to])).to_bits(),
                    ),
                    there,
                ));
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The length driven from one corner of a grid to the next, past a wall with a gap at the far side.
    fn drive(routing: Routing) -> f64 {
        let network = Network::grid(5, false);
        let junction = |place| network.places.iter().position(|&other| other == place).unwrap();
        let is_open = |edge: &Edge| {
            let [a, b] = edge.ends.map(|end| network.places[end]);
            a[0] + b[0] != 5000.0 || a[1] == 4000.0
        };
        let (mut here, mut trip, mut length) =
            (junction([0.0, 0.0]), Trip::new(routing, junction([4000.0, 0.0])), 0.0);
        while let Some(edge) = trip.next(&network, here, &is_open) {
            assert!(edge.ends[0] == here && is_open(&edge));
            (here, length) = (edge.ends[1], length + edge.length);
        }
        assert_eq!(here, trip.destination);
        length
    }

    #[test]
    fn every_rule_gets_round_closed_roads_and_the_shortest_is_shortest() {
        assert_eq!(drive(Routing::Shortest), 12_000.0);
        assert!(drive(Routing::Greedy) > 12_000.0 && drive(Routing::Compass) >= 12_000.0);
    }
}
