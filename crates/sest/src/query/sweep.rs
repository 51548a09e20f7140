//! Finding the pieces that come close to each other: RET, from chapter 7 of the thesis.
//!
//! The parts of the two indexes are matched by their boxes. The thesis then orders its log reads
//! for two buffers. Here parts are taken in time order, and each stays decoded until the sweep has
//! passed it. So none is read twice, one without a partner is never read, and memory is bounded by
//! those that cover one tick, and one batch.
//!
//! Threads share out a batch of parts at a time: first its decoding, and then its matching. Batches
//! start small, so that closest pairs get a bound early, and do not depend on the threads.

use std::cell::Cell;
use std::collections::BTreeSet;

use hashbrown::HashMap;
use sest_pager::Meter;

use super::Scope;
use super::pieces::{PieceRef, Pieces, PiecesBuilder};
use crate::Result;
use crate::model::{Approach, Area, Matcher, Object, Rect, Space, Span, Tick};
use crate::store::SourceNode;
use crate::threads::Threads;

/// About how many entries a batch of parts has at most, and at least if threads are to share it.
const BATCH_ENTRIES: usize = 1 << 17;
const PARALLEL_ENTRIES: usize = 1 << 12;
const BATCH_PARTS: usize = 256;

/// Two objects, as a number that sorts as their ids do.
pub type PairKey = u64;

/// Receives the pairs of pieces that may be close.
pub trait PairSink: Send + Sync + Sized {
    /// No greater distance matters.
    fn bound(&self) -> f64;
    fn meet(&mut self, pair: PairKey, approach: Approach<'_>, span: Span);
    /// An empty one for another thread, which passes over what this one would.
    fn share(&self) -> Self;
    fn absorb(&mut self, share: Self);
}

/// One of the joined collections.
struct Side<'a> {
    scope: Scope<'a>,
    by_id: Vec<Object>,
    /// Each object's place in `by_id`.
    ranks: Vec<u32>,
}

impl<'a> Side<'a> {
    fn new(scope: Scope<'a>, meter: &Meter<'_>) -> Result<Self> {
        let pages = scope.meter();
        let (by_id, ranks) = scope.history.dictionary.ranking(&pages)?;
        meter.absorb(&pages);
        Ok(Self { scope, by_id, ranks })
    }
}

/// A self-join, or a join of two collections.
pub struct Sweep<'a> {
    sides: Vec<Side<'a>>,
    area: Area,
    span: Span,
}

/// A part, and the number of the side that has it.
type SidePart<'a> = (usize, SourceNode<'a>);
/// The pieces of parts, by their places in the sweep.
type Decoded = HashMap<usize, Pieces>;

/// Matching one part with itself, in a self-join, and with earlier ones.
struct Task {
    at: usize,
    side: usize,
    /// Nearest first, each with its least distance.
    partners: Vec<(f64, usize)>,
}

impl Task {
    /// Leaves its first partner to a task of its own.
    fn split_nearest(&mut self) -> Self {
        Self { partners: self.partners.drain(..1).collect(), ..*self }
    }
}

impl<'a> Sweep<'a> {
    pub fn new(
        first: Scope<'a>,
        second: Option<Scope<'a>>,
        area: Area,
        span: Span,
        meter: &Meter<'_>,
    ) -> Result<Self> {
        first.check_meets(&second.unwrap_or(first))?;
        let sides = [first].into_iter().chain(second).map(|scope| Side::new(scope, meter));
        Ok(Self { sides: sides.collect::<Result<_>>()?, area, span })
    }

    pub fn ids(&self, pair: PairKey) -> Result<[&'a str; 2]> {
        let id =
            |side: &Side<'a>, rank: u32| side.scope.history.loaded_id(side.by_id[rank as usize]);
        Ok([
            id(&self.sides[0], (pair >> 32) as u32)?,
            id(&self.sides[self.sides.len() - 1], pair as u32)?,
        ])
    }

    /// `meter` gets the counts of both collections.
    pub fn run(&self, meter: &Meter<'_>, sink: &mut impl PairSink) -> Result<()> {
        let (parts, scope) = (self.parts(meter)?, self.sides[0].scope);
        let (mut active, mut decoded) = ([Vec::new(), Vec::new()], Decoded::new());
        let (mut done, mut size, mut largest) = (0, 1, 1);
        while done < parts.len() {
            scope.control.reach(done, parts.len())?;
            let batch = done..parts.len().min(done + size);
            let threads = scope.threads.unless(batch.len() * largest < PARALLEL_ENTRIES);
            let plan = |at| self.plan(&parts, at, &mut active, sink.bound());
            let mut tasks: Vec<_> = batch.clone().filter_map(plan).collect();
            // Across collections, the nearest partners may give a bound that spares reading the rest.
            let nearest =
                tasks.iter_mut().filter(|_| !self.is_self_join()).map(Task::split_nearest);
            for mut tasks in [nearest.collect(), tasks] {
                tasks.iter_mut().for_each(|task| task.partners.retain(|it| it.0 <= sink.bound()));
                self.decode(&parts, &tasks, &mut decoded, meter, threads)?;
                let step = |sink: &mut _, task| self.perform(&task, &decoded, sink);
                for share in threads.fold(tasks, || sink.share(), step)? {
                    sink.absorb(share);
                }
            }
            largest = decoded.values().map(Pieces::len).fold(largest, usize::max);
            (done, size) =
                (batch.end, (BATCH_ENTRIES / largest).clamp(1, BATCH_PARTS.min(2 * size)));
            let now = parts.get(done).map_or(Tick::MAX, |(_, next)| next.node.span.first);
            decoded.retain(|&at, _| parts[at].1.node.span.last >= now);
        }
        scope.control.reach(1, 1)
    }

    /// Makes a part active, and finds its partners among those that are. None if it has nothing to
    /// be matched with.
    fn plan(
        &self,
        parts: &[SidePart<'_>],
        at: usize,
        active: &mut [Vec<usize>; 2],
        bound: f64,
    ) -> Option<Task> {
        let ((side, new), space) = (&parts[at], self.sides[0].scope.space());
        let others = &mut active[self.sides.len() - 1 - side];
        others.retain(|&old| parts[old].1.node.span.last >= new.node.span.first);
        let least = |old: usize| space.least_distance(&new.node.bounds, &parts[old].1.node.bounds);
        let mut partners: Vec<_> = others.iter().map(|&old| (least(old), old)).collect();
        partners.retain(|&(least, _)| least <= bound);
        partners.sort_by(|a, b| a.0.total_cmp(&b.0));
        active[*side].push(at);
        (self.is_self_join() || !partners.is_empty()).then_some(Task { at, side: *side, partners })
    }

    /// Decodes the parts of some tasks, but for those that it has.
    fn decode(
        &self,
        parts: &[SidePart<'_>],
        tasks: &[Task],
        decoded: &mut Decoded,
        meter: &Meter<'_>,
        threads: Threads,
    ) -> Result<()> {
        let partners = tasks.iter().flat_map(|task| &task.partners).map(|&(_, at)| at);
        let needed = tasks.iter().map(|task| task.at).chain(partners);
        let missing: BTreeSet<_> = needed.filter(|at| !decoded.contains_key(at)).collect();
        let load = |at: usize| self.load(&parts[at]).map(|loaded| (at, loaded));
        for (at, (pieces, reads)) in threads.map(Vec::from_iter(missing), load)? {
            meter.absorb(&reads);
            decoded.insert(at, pieces);
        }
        Ok(())
    }

    fn perform(&self, task: &Task, decoded: &Decoded, sink: &mut impl PairSink) -> Result<()> {
        self.sides[0].scope.control.check()?;
        let pieces = &decoded[&task.at];
        if self.is_self_join() {
            pieces.tree.join_within(&mut self.matcher([pieces, pieces], sink));
        }
        for (least, partner) in &task.partners {
            if *least <= sink.bound() {
                let mut pair = [pieces, &decoded[partner]];
                pair.rotate_left(task.side);
                pair[0].tree.join(&pair[1].tree, &mut self.matcher(pair, sink));
            }
        }
        Ok(())
    }

    fn is_self_join(&self) -> bool {
        self.sides.len() == 1
    }

    /// The parts of each side, by their first ticks.
    fn parts(&self, meter: &Meter<'_>) -> Result<Vec<SidePart<'a>>> {
        let mut parts = Vec::new();
        for (side, Side { scope, .. }) in self.sides.iter().enumerate() {
            let pages = scope.meter();
            for source in scope.history.sources(self.span) {
                scope.history.parts(source, &pages, &self.area, &mut |part| {
                    parts.extend(part.slabs().into_iter().map(|slab| (side, slab)));
                    Ok(())
                })?;
            }
            meter.absorb(&pages);
        }
        parts.sort_by_key(|(_, part)| part.node.span.first);
        Ok(parts)
    }

    /// A part's pieces, and what reading them took.
    fn load(&self, (side, part): &SidePart<'_>) -> Result<(Pieces, Meter<'a>)> {
        let Scope { history, .. } = self.sides[*side].scope;
        let (mut builder, pages) =
            (PiecesBuilder::new(history.placed), self.sides[*side].scope.meter());
        self.sides[0].scope.control.check()?;
        let window = Cell::new(self.area.window(&part.node.bounds));
        history.read(&pages, part, history.filter(part, &window), &mut Vec::new(), &mut |run| {
            history.loaded_id(run.object()).map(|_| builder.add(run, &self.area))
        })?;
        Ok((builder.finish(), pages))
    }

    fn matcher<'m, J>(&'m self, pieces: [&'m Pieces; 2], sink: &'m mut J) -> PieceMatcher<'m, J> {
        let ranks = [&self.sides[0].ranks[..], &self.sides[self.sides.len() - 1].ranks];
        PieceMatcher {
            pieces,
            ranks,
            within_one: self.is_self_join(),
            shares_objects: self.sides[0]
                .scope
                .shares_objects_with(&self.sides[self.sides.len() - 1].scope),
            space: self.sides[0].scope.space(),
            sink,
        }
    }
}

/// The pieces of two parts, or of one with itself.
struct PieceMatcher<'m, J> {
    pieces: [&'m Pieces; 2],
    ranks: [&'m [u32]; 2],
    within_one: bool,
    shares_objects: bool,
    space: Space,
    sink: &'m mut J,
}

impl<J: PairSink> Matcher<PieceRef, PieceRef> for PieceMatcher<'_, J> {
    #[inline]
    fn may_match(&self, a: &Rect, b: &Rect) -> bool {
        self.space.least_distance(a, b) <= self.sink.bound()
    }

    fn meet(&mut self, a: &PieceRef, b: &PieceRef, span: Span) {
        let mut sides = [(0, a), (1, b)].map(|(side, &handle)| {
            let piece = self.pieces[side].get(handle, span);
            (u64::from(self.ranks[side][piece.from.object as usize]), piece)
        });
        if self.within_one && sides[0].0 > sides[1].0 {
            sides.reverse();
        }
        let [(first, a), (second, b)] = sides;
        if !(self.shares_objects && first == second) {
            self.sink.meet(first << 32 | second, Approach { a, b, space: self.space }, span);
        }
    }
}
