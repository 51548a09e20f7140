//! `rstar`: a bulk-loaded 3D R*-tree in memory, with no file and no trajectories.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::ControlFlow;
use std::path::Path;

use anyhow::{Context, Result, bail};
use rstar::{AABB, ParentNode, RStarInsertionStrategy, RTree, RTreeNode, RTreeObject, RTreeParams};

use super::timeline::Timeline;
use super::{Answer, AnyStore, Cache, Kind, Reader, Seen, Store};
use crate::dataset::{Dataset, Query};
use crate::geometry::{Closest, DistanceFrom, DistanceKey, Piece, contains};
use crate::stopwatch::timed;

/// Of nodes from 6 (the default) to 48 entries, these do best over both workloads.
struct Nodes;

impl RTreeParams for Nodes {
    const MIN_SIZE: usize = Self::MAX_SIZE / 2;
    const MAX_SIZE: usize = 24;
    const REINSERTION_COUNT: usize = 2;
    type DefaultInsertionStrategy = RStarInsertionStrategy;
}

type Envelope = AABB<[f64; 3]>;

struct Stay {
    envelope: Envelope,
    object: u32,
    /// The places of its reports in the dataset. Only linear motion needs to look there.
    from: u32,
    to: Option<u32>,
}

impl RTreeObject for Stay {
    type Envelope = Envelope;

    fn envelope(&self) -> Envelope {
        self.envelope
    }
}

struct Tree<'a> {
    dataset: &'a Dataset,
    timeline: Timeline,
    stays: RTree<Stay, Nodes>,
}

/// The seconds are those of the best of the [`longest_boxes`], by a sample of the queries.
pub fn load(dataset: &Dataset) -> Result<(AnyStore<'_>, f64)> {
    let (timeline, mut best) = (Timeline::of(dataset), None);
    let choices = longest_boxes(dataset, timeline);
    for &longest in &choices {
        let (stays, seconds) = timed(|| Ok(bulk_load(dataset, timeline, longest)))?;
        let tree = Tree { dataset, timeline, stays };
        let cost = if choices.len() > 1 { sample_cost(&tree)? } else { 0.0 };
        if best.as_ref().is_none_or(|&(least, _, _)| cost < least) {
            best = Some((cost, tree, seconds));
        }
    }
    let (_, tree, seconds) = best.context("there is no way to load rstar")?;
    Ok((Box::new(tree), seconds))
}

fn bulk_load(dataset: &Dataset, timeline: Timeline, longest: i64) -> RTree<Stay, Nodes> {
    let mut stays = Vec::with_capacity(dataset.reports.len());
    for (from, to) in (0..).zip(dataset.successors()) {
        let piece = piece(dataset, from, to);
        let [first, last] = timeline.steps_of(&piece);
        stays.extend((first..=last).step_by(longest as usize).map(|start| {
            let span = [start, last.min(start + (longest - 1))].map(|step| timeline.scaled(step));
            Stay { envelope: envelope(piece.bounds(), span), object: piece.from.object, from, to }
        }));
    }
    RTree::bulk_load_with_params(stays)
}

/// The lengths, in steps, at which to try cutting stays. A few long ones make their nodes span all
/// time, so where there are such, they are also cut into 1.25, 2 and 4 times as many boxes.
fn longest_boxes(dataset: &Dataset, timeline: Timeline) -> Vec<i64> {
    let length = |(from, to)| {
        let [first, last] = timeline.steps_of(&piece(dataset, from, to));
        last - first + 1
    };
    let mut lengths: Vec<_> = (0..).zip(dataset.successors()).map(length).collect();
    let (middle, uncut) = (lengths.len() / 2, timeline.last + 1);
    let usual = *lengths.select_nth_unstable(middle).1;
    if lengths.iter().all(|&length| length / 32 <= usual) {
        return vec![uncut];
    }
    let boxes = |longest: i64| {
        lengths.iter().map(|length| ((length - 1) / longest + 1) as f64).sum::<f64>()
    };
    let halvings =
        || std::iter::successors(Some(uncut), |&longest| (longest > 1).then_some(longest / 2));
    let shortest = |growth: f64| {
        halvings().take_while(|&it| boxes(it) <= growth * lengths.len() as f64).last()
    };
    let mut choices: Vec<_> =
        [uncut].into_iter().chain([1.25, 2.0, 4.0].into_iter().filter_map(shortest)).collect();
    choices.dedup();
    choices
}

/// The product of the seconds that some queries of each kind take.
fn sample_cost(tree: &Tree<'_>) -> Result<f64> {
    let mut reader = tree.reader(Cache::Ample)?;
    let seconds = |kind| {
        let mut queries = tree.dataset.queries.iter().take(200);
        Ok(timed(|| queries.try_for_each(|query| reader.ask(kind, query, &mut Answer::Dropped)))?.1)
    };
    [Kind::Slice, Kind::Interval, Kind::Nearest].map(seconds).into_iter().product()
}

fn piece(dataset: &Dataset, from: u32, to: Option<u32>) -> Piece {
    let report = |place: u32| dataset.reports[place as usize];
    Piece { from: report(from), to: to.map(report), linear: dataset.is_linear() }
}

fn envelope([xmin, ymin, xmax, ymax]: [f64; 4], [first, last]: [f64; 2]) -> Envelope {
    AABB::from_corners([xmin, ymin, first], [xmax, ymax, last])
}

fn bounds(envelope: &Envelope) -> [f64; 4] {
    let ([xmin, ymin, _], [xmax, ymax, _]) = (envelope.lower(), envelope.upper());
    [xmin, ymin, xmax, ymax]
}

fn nodes_below(parent: &ParentNode<Stay>) -> u64 {
    let nodes = parent.children().iter().map(|child| match child {
        RTreeNode::Leaf(_) => 1,
        RTreeNode::Parent(parent) => 1 + nodes_below(parent),
    });
    nodes.sum()
}

impl Store for Tree<'_> {
    fn reader(&self, _: Cache) -> Result<Box<dyn Reader + '_>> {
        let seen = Seen::new(self.dataset);
        Ok(Box::new(TreeReader { tree: self, seen, queue: BinaryHeap::new(), queued: Vec::new() }))
    }

    fn file(&self) -> Option<&Path> {
        None
    }

    fn bytes(&self) -> Result<u64> {
        Ok(nodes_below(self.stays.root()) * size_of::<RTreeNode<Stay>>() as u64)
    }
}

struct TreeReader<'a> {
    tree: &'a Tree<'a>,
    seen: Seen,
    /// The nodes that a nearest query has yet to open, as places in `queued`.
    queue: BinaryHeap<Reverse<(DistanceKey, usize)>>,
    queued: Vec<&'a ParentNode<Stay>>,
}

impl TreeReader<'_> {
    fn window(&mut self, bbox: [f64; 4], first: i64, last: i64, answer: &mut Answer) {
        let Tree { dataset, timeline, stays } = self.tree;
        let window = envelope(bbox, [first, last].map(|tick| timeline.coordinate(tick)));
        self.seen.clear();
        let _: ControlFlow<()> = stays.locate_in_envelope_intersecting_int(window, |stay| {
            if !self.seen.contains(stay.object)
                && (contains(bbox, bounds(&stay.envelope))
                    || piece(dataset, stay.from, stay.to).visits(bbox, first, last))
            {
                self.seen.insert(stay.object);
                answer.object(stay.object, &dataset.ids);
            }
            ControlFlow::Continue(())
        });
    }

    /// Best first. `rstar`'s own search would count time as distance.
    fn nearest(&mut self, query: &Query, answer: &mut Answer) {
        let Tree { dataset, timeline, stays } = self.tree;
        let (ruler, time) =
            (DistanceFrom::new(dataset, query.point), timeline.coordinate(query.at));
        let mut closest = Closest::new();
        let mut open = Some(stays.root());
        while let Some(parent) = open {
            for child in parent.children() {
                let envelope = child.envelope();
                if time < envelope.lower()[2] || envelope.upper()[2] < time {
                    continue;
                }
                let least = ruler.at_least(bounds(&envelope));
                match child {
                    _ if closest.rules_out(least) => {}
                    RTreeNode::Leaf(stay) => {
                        let position = match bounds(&envelope) {
                            [x, y, ..] if !dataset.is_linear() => [x, y],
                            _ => piece(dataset, stay.from, stay.to).at(query.at),
                        };
                        closest.offer(ruler.to(position), stay.object);
                    }
                    RTreeNode::Parent(node) => {
                        self.queue.push(Reverse((least, self.queued.len())));
                        self.queued.push(node);
                    }
                }
            }
            let next = self.queue.pop().filter(|Reverse((least, _))| !closest.rules_out(*least));
            open = next.map(|Reverse((_, place))| self.queued[place]);
        }
        self.queue.clear();
        self.queued.clear();
        closest.each(&ruler, |object, distance| answer.neighbour(&dataset.ids[object], distance));
    }
}

impl Reader for TreeReader<'_> {
    fn answers(&self, kind: Kind) -> bool {
        kind != Kind::Trajectory
    }

    fn ask(&mut self, kind: Kind, query: &Query, answer: &mut Answer) -> Result<()> {
        match kind {
            Kind::Slice => self.window(query.bbox, query.at, query.at, answer),
            Kind::Interval => self.window(query.bbox, query.at, query.until, answer),
            Kind::Nearest => self.nearest(query, answer),
            Kind::Trajectory => bail!("rstar has no trajectories"),
        }
        Ok(())
    }

    fn pages(&mut self, _: Kind, _: &Query) -> Result<Option<u64>> {
        Ok(None)
    }
}
