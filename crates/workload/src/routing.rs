//! Finding a way through a network, with all of it known or only what is in sight.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashMap, HashSet};
use std::fmt;

use crate::network::{Link, Network, distance};

/// How a driver chooses at a junction.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Routing {
    /// By the shortest way, knowing every road and which are closed.
    Shortest,
    /// To the neighbour that is closest to the destination.
    Greedy,
    /// Along the road that points most nearly to the destination.
    Compass,
}

impl Routing {
    /// Every value.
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

/// One driver's way to one destination.
pub(crate) struct Trip {
    routing: Routing,
    destination: usize,
    /// The rest of the shortest way, last link first; or else the links that lead back.
    links: Vec<Link>,
    seen: HashSet<usize>,
}

impl Trip {
    pub fn new(routing: Routing, destination: usize) -> Self {
        Self { routing, destination, links: Vec::new(), seen: HashSet::new() }
    }

    /// The link to take from a junction; none at the destination, or if no open way leads there.
    pub fn next(
        &mut self,
        network: &Network,
        here: usize,
        is_open: &impl Fn(&Link) -> bool,
    ) -> Option<Link> {
        if here == self.destination {
            return None;
        }
        if self.routing == Routing::Shortest {
            if !self.links.last().is_some_and(is_open) {
                self.links = shortest_way(network, here, self.destination, is_open)?;
            }
            return self.links.pop();
        }
        // Both rules can circle for ever. Never going to a junction twice, and backing out of dead
        // ends, makes them a depth-first search, which arrives.
        self.seen.insert(here);
        let unseen = network.links[here]
            .iter()
            .filter(|link| is_open(link) && !self.seen.contains(&link.ends[1]));
        let Some(&link) =
            unseen.min_by(|a, b| self.cost(network, a).total_cmp(&self.cost(network, b)))
        else {
            return self.links.pop().filter(is_open);
        };
        self.links.push(Link {
            ends: [link.ends[1], here],
            fractions: [link.fractions[1], link.fractions[0]],
            ..link
        });
        Some(link)
    }

    fn cost(&self, network: &Network, link: &Link) -> f64 {
        let [here, there, goal] =
            [link.ends[0], link.ends[1], self.destination].map(|junction| network.places[junction]);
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

/// A*, with the last link first. The bits of a distance sort as it does.
fn shortest_way(
    network: &Network,
    from: usize,
    to: usize,
    is_open: &impl Fn(&Link) -> bool,
) -> Option<Vec<Link>> {
    let mut best = HashMap::from([(from, (0.0, None::<Link>))]);
    let mut queue = BinaryHeap::from([(Reverse(0), from)]);
    loop {
        let (_, here) = queue.pop()?;
        if here == to {
            return Some(
                std::iter::successors(best[&to].1, |link| best[&link.ends[0]].1).collect(),
            );
        }
        for link in network.links[here].iter().filter(|link| is_open(link)) {
            let (there, length) = (link.ends[1], best[&here].0 + link.length);
            if best.get(&there).is_none_or(|known| length < known.0) {
                best.insert(there, (length, Some(*link)));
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
        let is_open = |link: &Link| {
            let [a, b] = link.ends.map(|end| network.places[end]);
            a[0] + b[0] != 5000.0 || a[1] == 4000.0
        };
        let (mut here, mut trip, mut length) =
            (junction([0.0, 0.0]), Trip::new(routing, junction([4000.0, 0.0])), 0.0);
        while let Some(link) = trip.next(&network, here, &is_open) {
            assert!(link.ends[0] == here && is_open(&link));
            (here, length) = (link.ends[1], length + link.length);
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
