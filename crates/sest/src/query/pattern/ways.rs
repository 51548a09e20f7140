//! The ways in which an object can have taken some steps, with what the best of them cost.
//!
//! A way's cost is the sum of its distances at the `closest` steps. As a function of the last step's
//! tick it is kept in parts, in each of which it is convex: a constant, plus the distances at those
//! steps that are tied to that tick because they could come no earlier or no later.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::plan::PlannedStep;
use crate::model::{Entry, Piece, Rect, Space, Span, Tick};

#[derive(Clone)]
pub struct Way {
    /// The ticks that the last step can have.
    pub span: Span,
    settled: f64,
    tied: Vec<Tied>,
}

/// The distance from a piece to a point, so many ticks before the last step. It is monotonic.
#[derive(Clone, Copy)]
struct Tied {
    from: Entry,
    to: Option<Entry>,
    point: Rect,
    lag: u64,
}

impl Way {
    pub fn new(span: Span, cost: f64) -> Self {
        Self { span, settled: cost, tied: Vec::new() }
    }

    pub fn within(&self, span: Span) -> Option<Self> {
        Some(Self { span: self.span.intersect(span)?, ..self.clone() })
    }

    /// Adds the distance from a piece to a point, which is monotonic during the way's span.
    pub fn and_distance(mut self, piece: &Piece<'_>, point: Rect, space: Space) -> Self {
        match piece.moves() && self.span.first < self.span.last {
            true => {
                self.tied.push(Tied { from: *piece.from, to: piece.to.copied(), point, lag: 0 })
            }
            false => self.settled += space.distance(&piece.at(self.span.first), &point),
        }
        self
    }

    pub fn cost(&self, tick: Tick, space: Space) -> f64 {
        let distance = |Tied { from, to, point, lag }: &Tied| {
            let (then, geographic) =
                (tick.saturating_sub_unsigned(*lag), space == Space::Geographic);
            space.distance(
                &Piece { span: Span::at(then), from, to: to.as_ref(), geographic }.at(then),
                point,
            )
        };
        self.settled + self.tied.iter().map(distance).sum::<f64>()
    }

    /// Its least cost, and a tick of that.
    pub fn best(&self, space: Space) -> (f64, Tick) {
        let (mut near, cost) = (self.span, |tick| self.cost(tick, space));
        while self.tied.len() > 1 && near.ticks() > 3 {
            let third = near.ticks() / 3;
            let (early, late) = (
                near.first.saturating_add_unsigned(third),
                near.last.saturating_sub_unsigned(third),
            );
            near = if cost(early) <= cost(late) {
                Span { last: late, ..near }
            } else {
                Span { first: early, ..near }
            };
        }
        let ticks = [
            near.first.midpoint(near.last),
            near.first,
            near.last,
            self.span.first,
            self.span.last,
        ];
        let least = |a: (f64, Tick), b: (f64, Tick)| if b.0 < a.0 { b } else { a };
        ticks.map(|tick| (cost(tick), tick)).into_iter().fold((f64::INFINITY, near.first), least)
    }

    /// The part of it in `span`, so many ticks later.
    pub fn delayed(&self, span: Span, ticks: u64) -> Option<Self> {
        let first = span.first.checked_add_unsigned(ticks)?;
        let span = Span { first, last: span.last.saturating_add_unsigned(ticks) };
        let tied = self.tied.iter().map(|it| Tied { lag: it.lag.saturating_add(ticks), ..*it });
        Some(Self { span, settled: self.settled, tied: tied.collect() })
    }

    /// The ways to reach the next step's ticks from it. Before its best tick has passed, the latest
    /// tick is the cheapest to come from; once that is too long ago, the earliest.
    pub fn following(&self, next: &PlannedStep, space: Space) -> impl Iterator<Item = Self> {
        let (cost, best) = self.best(space);
        let (is_tied, [fewest, most]) = (!self.tied.is_empty(), next.after);
        let from_best = next.following(if is_tied { Span::at(best) } else { self.span });
        let slopes = [(Span::before(best), fewest), (Span::after(best), most)];
        let slopes =
            slopes.into_iter().filter(move |_| is_tied).filter_map(move |(side, ticks)| {
                self.delayed(self.span.intersect(side?)?, ticks)?.within(next.during)
            });
        slopes.chain(from_best.map(|span| Self::new(span, cost)))
    }
}

/// The same ways, with those of a constant cost reduced to the cheapest at each tick. That keeps their
/// number in proportion to the track.
pub fn cheapest(ways: impl IntoIterator<Item = Way>) -> Vec<Way> {
    let (mut constant, mut kept): (Vec<_>, Vec<_>) =
        ways.into_iter().partition(|it| it.tied.is_empty());
    constant.sort_unstable_by_key(|way| Reverse(way.span.first));
    // Costs are not negative, so their bits are in their order.
    let (mut open, mut now, sloping) =
        (BinaryHeap::new(), constant.last().map(|it| it.span.first), kept.len());
    while let Some(first) = now {
        while let Some(way) = constant.pop_if(|way| way.span.first <= first) {
            open.push((Reverse(way.settled.to_bits()), way.span.last));
        }
        while open.peek().is_some_and(|&(_, last)| last < first) {
            open.pop();
        }
        let next = constant.last().map(|way| way.span.first);
        let Some(&(Reverse(bits), last)) = open.peek() else {
            now = next;
            continue;
        };
        let span = Span { first, last: next.map_or(last, |next| last.min(next - 1)) };
        match kept[sloping..]
            .last_mut()
            .filter(|it| it.settled.to_bits() == bits && it.span.reaches(span))
        {
            Some(before) => before.span.last = span.last,
            None => kept.push(Way::new(span, f64::from_bits(bits))),
        }
        now = span.last.checked_add(1);
    }
    kept
}
