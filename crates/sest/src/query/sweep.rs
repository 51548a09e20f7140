//! Finding the pieces that come close to each other: RET, from chapter 7 of the thesis.
//!
//! The parts of the two indexes are matched by their boxes. The thesis then orders its log reads
//! for two buffers. Here parts are taken in time order, and each stays decoded until the sweep has
//! passed it. So none is read twice, one without a partner is never read, and memory is bounded by
//! those that cover one tick, and one batch.
//!
//! Threads share out a batch of parts at a time: first its decoding, and then its matching. Batches
//! start small, so that closest pairs get a bound early, and do not depend on the threads.

use std::collections::BTreeSet;

use hashbrown::HashMap;
use sest_pager::Meter;

use super::Scope;
use super::pieces::{PieceRef, Pieces};
use super::side::{Part, Side};
use crate::Result;
use crate::error::refuse;
use crate::model::{Approach, Area, Matcher, Rect, Region, Space, Span, Tick};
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

/// The shards of the objects, and those of their partners unless it is a self-join.
pub type Sides<'a> = (Vec<Scope<'a>>, Option<Vec<Scope<'a>>>);

/// A self-join, or a join of two collections.
pub struct Sweep<'a> {
    sides: Vec<Side<'a>>,
    /// Both sides have the same ids, so that equal ranks are one object.
    shares_objects: bool,
    area: Area,
    span: Span,
}

/// A part, and the number of the side that has it.
type SidePart<'a> = (usize, Part<'a>);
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
    /// It, and the meter for the counts of all collections.
    pub fn new(
        (own, partners): Sides<'a>,
        region: &Region,
        span: Span,
    ) -> Result<(Self, Meter<'a>)> {
        let sides: Vec<_> = [own].into_iter().chain(partners).collect();
        if sides.iter().any(Vec::is_empty) {
            refuse!("a join needs at least one shard");
        }
        let first = sides[0][0];
        sides.iter().flatten().try_for_each(|scope| first.check_meets(scope))?;
        if sides.iter().any(|own| own.iter().any(|it| it.history.placed != own[0].history.placed)) {
            refuse!("the shards of a join must have the same settings");
        }
        let (own, partners) = (&sides[0], &sides[sides.len() - 1]);
        let shares_objects = own.len() == partners.len()
            && own.iter().zip(partners).all(|(own, other)| own.shares_objects_with(other));
        let (area, meter) = (first.area(region)?, first.meter());
        let sides =
            sides.into_iter().map(|shards| Side::new(shards, &meter)).collect::<Result<_>>()?;
        Ok((Self { sides, shares_objects, area, span }, meter))
    }

    /// That of the first collection, whose threads and cancellation apply.
    pub fn scope(&self) -> Scope<'a> {
        self.sides[0].shards[0]
    }

    fn partners(&self) -> &Side<'a> {
        &self.sides[self.sides.len() - 1]
    }

    pub fn ids(&self, pair: PairKey) -> [&'a str; 2] {
        [self.sides[0].ids[(pair >> 32) as usize], self.partners().ids[pair as u32 as usize]]
    }

    pub fn run(&self, meter: &Meter<'_>, sink: &mut impl PairSink) -> Result<()> {
        let (parts, scope) = (self.parts(meter)?, self.scope());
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
            let now = parts.get(done).map_or(Tick::MAX, |(_, next)| next.span.first);
            decoded.retain(|&at, _| parts[at].1.span.last >= now);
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
        let ((side, new), space) = (&parts[at], self.scope().space());
        let others = &mut active[self.sides.len() - 1 - side];
        others.retain(|&old| parts[old].1.span.last >= new.span.first);
        let least = |old: usize| space.least_distance(&new.bounds, &parts[old].1.bounds);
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
        let load = |at: usize| {
            let (side, part) = &parts[at];
            self.sides[*side].load(part, &self.area).map(|loaded| (at, loaded))
        };
        for (at, (pieces, reads)) in threads.map(Vec::from_iter(missing), load)? {
            meter.absorb(&reads);
            decoded.insert(at, pieces);
        }
        Ok(())
    }

    fn perform(&self, task: &Task, decoded: &Decoded, sink: &mut impl PairSink) -> Result<()> {
        self.scope().control.check()?;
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
        for (number, side) in self.sides.iter().enumerate() {
            parts.extend(
                side.parts(&self.area, self.span, meter)?.into_iter().map(|it| (number, it)),
            );
        }
        parts.sort_by_key(|(_, part)| part.span.first);
        Ok(parts)
    }

    fn matcher<'m, J>(&'m self, pieces: [&'m Pieces; 2], sink: &'m mut J) -> PieceMatcher<'m, J> {
        let (within_one, space) = (self.is_self_join(), self.scope().space());
        PieceMatcher { pieces, within_one, shares_objects: self.shares_objects, space, sink }
    }
}

/// The pieces of two parts, or of one with itself.
struct PieceMatcher<'m, J> {
    pieces: [&'m Pieces; 2],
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
            (u64::from(piece.from.object), piece)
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
