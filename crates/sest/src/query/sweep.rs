//! Finding the pieces that come close to each other: RET, from chapter 7 of the thesis.
//!
//! The parts of the two indexes are matched by their boxes. The thesis then orders its log reads
//! for two buffers. Here parts are taken in time order, and each stays decoded until the sweep has
//! passed it. So none is read twice, one without a partner is never read, and memory is bounded by
//! those that cover one tick.

use std::cell::Cell;

use sest_pager::{Meter, ReadPages};

use super::Scope;
use super::pieces::{PieceRef, Pieces, PiecesBuilder};
use crate::Result;
use crate::codec::block::Need;
use crate::model::{Approach, Area, Matcher, Object, Rect, Space, Span};
use crate::store::SourceNode;

/// Two objects, as a number that sorts as their ids do.
pub type PairKey = u64;

/// Receives the pairs of pieces that may be close.
pub trait PairSink {
    /// No greater distance matters.
    fn bound(&self) -> f64;
    fn meet(&mut self, pair: PairKey, approach: Approach<'_>, span: Span);
}

/// One of the joined collections.
struct Side<'a> {
    scope: Scope<'a>,
    by_id: Vec<Object>,
    /// Each object's place in `by_id`.
    ranks: Vec<u32>,
}

impl<'a> Side<'a> {
    fn new(scope: Scope<'a>) -> Self {
        let (by_id, ranks) = scope.history.dictionary.ranking();
        Self { scope, by_id, ranks }
    }
}

/// A self-join, or a join of two collections.
pub struct Sweep<'a> {
    sides: Vec<Side<'a>>,
    area: Area,
    span: Span,
}

struct Active<'a> {
    part: SourceNode<'a>,
    pieces: Option<Pieces>,
}

impl<'a> Sweep<'a> {
    pub fn new(
        first: Scope<'a>,
        second: Option<Scope<'a>>,
        area: Area,
        span: Span,
    ) -> Result<Self> {
        first.check_meets(&second.unwrap_or(first))?;
        Ok(Self { sides: [first].into_iter().chain(second).map(Side::new).collect(), area, span })
    }

    pub fn ids(&self, pair: PairKey) -> Result<[&'a str; 2]> {
        let id = |side: &Side<'a>, rank: u32| side.scope.history.id(side.by_id[rank as usize]);
        Ok([
            id(&self.sides[0], (pair >> 32) as u32)?,
            id(&self.sides[self.sides.len() - 1], pair as u32)?,
        ])
    }

    /// `meter` reads the first collection, and gets the counts of the second too.
    pub fn run(&self, meter: &Meter<'_>, sink: &mut impl PairSink) -> Result<()> {
        let second = self.sides[self.sides.len() - 1].scope.meter();
        let swept = self.sweep([meter, &second], sink);
        meter.absorb(&second);
        swept
    }

    fn sweep(&self, pages: [&dyn ReadPages; 2], sink: &mut impl PairSink) -> Result<()> {
        let (parts, first) = (self.parts(pages)?, self.sides[0].scope);
        let mut active = [Vec::<Active<'_>>::new(), Vec::new()];
        for (done, &(side, part)) in parts.iter().enumerate() {
            first.control.reach(done, parts.len())?;
            let (other, mut new) = (self.sides.len() - 1 - side, Active { part, pieces: None });
            if other == side {
                let pieces = self.load(side, pages[side], &mut new)?;
                pieces.tree.join_within(&mut self.matcher([pieces, pieces], sink));
            }
            active.iter_mut().for_each(|parts| {
                parts.retain(|old| old.part.node.span.last >= part.node.span.first)
            });
            for (least, at) in partners(&part, &active[other], first.space(), sink.bound()) {
                if least <= sink.bound() {
                    let mut pair = [
                        self.load(side, pages[side], &mut new)?,
                        self.load(other, pages[other], &mut active[other][at])?,
                    ];
                    pair.rotate_left(side);
                    pair[0].tree.join(&pair[1].tree, &mut self.matcher(pair, sink));
                }
            }
            active[side].push(new);
        }
        first.control.reach(1, 1)
    }

    /// The parts of each side, by their first ticks.
    fn parts(&self, pages: [&dyn ReadPages; 2]) -> Result<Vec<(usize, SourceNode<'a>)>> {
        let mut parts = Vec::new();
        for (side, Side { scope, .. }) in self.sides.iter().enumerate() {
            for source in scope.history.sources(self.span) {
                scope.history.parts(source, pages[side], &self.area, &mut |part| {
                    parts.extend(part.slabs().into_iter().map(|slab| (side, slab)));
                    Ok(())
                })?;
            }
        }
        parts.sort_by_key(|(_, part)| part.node.span.first);
        Ok(parts)
    }

    fn load<'p>(
        &self,
        side: usize,
        pages: &dyn ReadPages,
        active: &'p mut Active<'_>,
    ) -> Result<&'p Pieces> {
        let (Active { part, pieces }, history) = (active, self.sides[side].scope.history);
        if let Some(pieces) = pieces {
            return Ok(pieces);
        }
        let (mut builder, window) =
            (PiecesBuilder::new(history.placed), Cell::new(self.area.window(&part.node.bounds)));
        history.read(pages, part, (&window, Need::Runs), &mut Vec::new(), &mut |run| {
            history.id(run.object()).map(|_| builder.add(run, &self.area))
        })?;
        Ok(pieces.insert(builder.finish()))
    }

    fn matcher<'m, J>(&'m self, pieces: [&'m Pieces; 2], sink: &'m mut J) -> PieceMatcher<'m, J> {
        let ranks = [&self.sides[0].ranks[..], &self.sides[self.sides.len() - 1].ranks];
        PieceMatcher {
            pieces,
            ranks,
            within_one: self.sides.len() == 1,
            space: self.sides[0].scope.space(),
            sink,
        }
    }
}

/// Which of `others` may come within `bound` of a part, nearest first, each with the least distance.
fn partners(
    part: &SourceNode<'_>,
    others: &[Active<'_>],
    space: Space,
    bound: f64,
) -> Vec<(f64, usize)> {
    let least =
        others.iter().map(|other| space.least_distance(&part.node.bounds, &other.part.node.bounds));
    let mut partners: Vec<_> = least.zip(0..).filter(|&(least, _)| least <= bound).collect();
    partners.sort_by(|a, b| a.0.total_cmp(&b.0));
    partners
}

/// The pieces of two parts, or of one with itself.
struct PieceMatcher<'m, J> {
    pieces: [&'m Pieces; 2],
    ranks: [&'m [u32]; 2],
    within_one: bool,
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
        self.sink.meet(first << 32 | second, Approach { a, b, space: self.space }, span);
    }
}
