//! `rstar`: a bulk-loaded 3D R*-tree in memory, with no file and no trajectories.

use std::ops::ControlFlow;

use anyhow::{Result, bail};
use rstar::{AABB, ParentNode, RTree, RTreeNode, RTreeObject};

use super::timeline::Timeline;
use super::{Answer, Kind, Load, Reader, Seen, Store};
use crate::dataset::{Dataset, Query};
use crate::measure::timed;
use crate::piece::{Piece, contains};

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

pub struct Tree<'a> {
    dataset: &'a Dataset,
    timeline: Timeline,
    stays: RTree<Stay>,
}

pub fn load(dataset: &Dataset) -> Result<(Load, Tree<'_>)> {
    let timeline = Timeline::of(dataset);
    let (stays, seconds) = timed(|| {
        let stays = (0..).zip(dataset.successors()).map(|(from, to)| {
            let piece = piece(dataset, from, to);
            let envelope = envelope(piece.bounds(), timeline.span(&piece));
            Stay { envelope, object: piece.from.object, from, to }
        });
        Ok(RTree::bulk_load(stays.collect()))
    })?;
    let bytes = nodes_below(stays.root()) * size_of::<RTreeNode<Stay>>() as u64;
    Ok((Load { seconds, bytes, reused: false }, Tree { dataset, timeline, stays }))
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
    fn reader(&self) -> Result<Box<dyn Reader + '_>> {
        Ok(Box::new(TreeReader { tree: self, seen: Seen::new(self.dataset) }))
    }
}

struct TreeReader<'a> {
    tree: &'a Tree<'a>,
    seen: Seen,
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
}

impl Reader for TreeReader<'_> {
    fn answers(&self, kind: Kind) -> bool {
        kind != Kind::Trajectory
    }

    fn ask(&mut self, kind: Kind, query: &Query, answer: &mut Answer) -> Result<()> {
        match kind {
            Kind::Slice => self.window(query.bbox, query.at, query.at, answer),
            Kind::Interval => self.window(query.bbox, query.at, query.until, answer),
            Kind::Trajectory => bail!("rstar has no trajectories"),
        }
        Ok(())
    }

    fn pages(&mut self, _: Kind, _: &Query) -> Result<Option<u64>> {
        Ok(None)
    }
}
