//! How the distance between two pieces changes, tick by tick.
//!
//! There are too many ticks to test each, so the span is cut into stretches in which the distance
//! is monotonic. The minimum is then at an end, and a threshold is found by bisection. The cuts
//! come from estimates, but each answer is the distance at a whole tick.

use super::shape::wrap_longitude;
use super::{Piece, Rect, Space, Span, Tick};

#[derive(Clone, Copy)]
pub struct Approach<'a> {
    pub a: Piece<'a>,
    pub b: Piece<'a>,
    pub space: Space,
}

impl Approach<'_> {
    #[inline]
    fn at(&self, tick: Tick) -> f64 {
        self.space.distance(&self.a.at(tick), &self.b.at(tick))
    }

    fn is_constant(&self, span: Span) -> bool {
        span.first == span.last || !(self.a.moves() || self.b.moves())
    }

    /// The least distance during `span` and its first tick, unless that is above `bound`.
    #[inline]
    pub fn closest(&self, span: Span, bound: f64) -> Option<(f64, Tick)> {
        let mut closest = None::<(f64, Tick)>;
        let mut weigh = |tick| {
            let distance = self.at(tick);
            if distance <= bound && closest.is_none_or(|closest| distance < closest.0) {
                closest = Some((distance, tick));
            }
        };
        match self.is_constant(span) {
            true => weigh(span.first),
            false => self.stretches(span, bound, &mut |part| {
                [part.first, part.last].into_iter().for_each(&mut weigh)
            }),
        }
        closest
    }

    /// Yields the spans in which the distance is at most `bound`, in order. Two may be adjacent.
    #[inline]
    pub fn spans_within(&self, span: Span, bound: f64, found: &mut impl FnMut(Span)) {
        let near = |tick| self.at(tick) <= bound;
        if self.is_constant(span) {
            return near(span.first).then_some(span).into_iter().for_each(found);
        }
        self.stretches(span, bound, &mut |part| {
            part.part_where(near).into_iter().for_each(&mut *found)
        });
    }

    /// Yields the stretches in order, except for some in which the distance stays above `bound`.
    pub fn stretches(&self, span: Span, bound: f64, found: &mut dyn FnMut(Span)) {
        let [a, b] = [self.a, self.b].map(|piece| [piece.at(span.first), piece.at(span.last)]);
        if self.space.least_distance(&self.a.sweep(a), &self.b.sweep(b)) > bound {
            return;
        }
        if self.space == Space::Geographic
            && span.first < span.last
            && !(is_straight(a) && is_straight(b))
        {
            let (early, late) = span.halves();
            return [early, late].into_iter().for_each(|half| self.stretches(half, bound, found));
        }
        let points =
            a.iter().chain(&b).all(|shape| shape.xmin == shape.xmax && shape.ymin == shape.ymax);
        let mut cuts = if points { Vec::new() } else { self.passings(span) };
        let legs = if points && span.first < span.last { self.straight_legs() } else { None };
        for smooth in span.cut_at(&mut cuts) {
            let mut turn = self.turning_point(legs.unwrap_or(smooth));
            smooth.cut_at(turn.as_mut_slice()).for_each(&mut *found);
        }
    }

    /// On the globe, all the ticks that the two legs share, if both are straight then. An estimate
    /// from those does not depend on where pages, shards or the period have cut the pieces.
    fn straight_legs(&self) -> Option<Span> {
        let pieces = [self.a, self.b].into_iter().filter(|_| self.space == Space::Geographic);
        let legs = pieces.filter_map(|it| Span::new(it.from.time, it.to?.time - 1));
        let shared = legs.reduce(|a, b| a.intersect(b).unwrap_or(a))?;
        let ends = |piece: Piece<'_>| [piece.at(shared.first), piece.at(shared.last)];
        (is_straight(ends(self.a)) && is_straight(ends(self.b))).then_some(shared)
    }

    /// Where an edge of one shape passes one of the other, so that other points become closest.
    fn passings(&self, span: Span) -> Vec<Tick> {
        let beyond = |a: f64, b: f64| {
            if self.space == Space::Planar { a > b } else { wrap_longitude(a - b) > 0.0 }
        };
        let sides = |tick| {
            let (a, b) = (self.a.at(tick), self.b.at(tick));
            [beyond(a.xmin, b.xmax), beyond(b.xmin, a.xmax), a.ymin > b.ymax, b.ymin > a.ymax]
        };
        (0..4).filter_map(|side| span.turn(|tick| sides(tick)[side])).collect()
    }

    /// The tick after the distance is least or greatest. In a plane its square is a parabola. On the
    /// globe it is nearly one, and more so the shorter the span, so the estimate is narrowed down.
    fn turning_point(&self, span: Span) -> Option<Tick> {
        let (mut around, mut turn) = (span, None);
        for _ in 0..if self.space == Space::Planar { 1 } else { 3 } {
            let Some(vertex) = self.vertex(around) else { break };
            let tick = around.first.saturating_add(vertex.floor() as Tick).saturating_add(1);
            let reach = (around.ticks() / 8 + 2) as Tick;
            turn = Some(tick);
            match span.intersect(Span {
                first: tick.saturating_sub(reach),
                last: tick.saturating_add(reach),
            }) {
                Some(narrower) => around = narrower,
                None => break,
            }
        }
        turn
    }

    /// How long after the span's start the parabola through three squared distances turns.
    fn vertex(&self, span: Span) -> Option<f64> {
        let half = span.last.abs_diff(span.first) / 2;
        let distances =
            [0, half, 2 * half].map(|ticks| self.at(span.first.saturating_add_unsigned(ticks)));
        let largest = distances.into_iter().fold(0.0, f64::max);
        let [first, middle, last] = distances.map(|distance| (distance / largest).powi(2));
        let vertex = half as f64 * (1.0 + (first - last) / (2.0 * (first - 2.0 * middle + last)));
        vertex.is_finite().then_some(vertex)
    }
}

/// Whether a move on the globe is short enough to be nearly straight. Near a pole, few are.
fn is_straight([from, to]: [Rect; 2]) -> bool {
    let across = |a: f64, b: f64| wrap_longitude(a - b).abs() <= 1.0;
    let up = |a: f64, b: f64| (a - b).abs() <= ((90.0 - a.abs()) / 90.0).max(1e-4);
    across(from.xmin, to.xmin)
        && across(from.xmax, to.xmax)
        && up(from.ymin, to.ymin)
        && up(from.ymax, to.ymax)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::Entry;

    const LAST: Tick = 1500;

    /// Two reports near `centre`: of a point or a rectangle, moving or not.
    fn draw(rng: &mut fastrand::Rng, space: Space, centre: [f64; 2], spread: f64) -> [Entry; 2] {
        let (size, moves) = (spread * [0.0, 0.0, 0.3][rng.usize(..3)], rng.usize(..4) > 0);
        let mut shape = || {
            let [x, y] = centre.map(|centre| centre + (rng.f64() - 0.5) * spread);
            let rect = Rect::new(
                x,
                y.clamp(-90.0, 90.0),
                x + rng.f64() * size,
                (y + rng.f64() * size).clamp(-90.0, 90.0),
            );
            if space == Space::Planar { rect } else { rect.wrapped() }
        };
        let from = shape();
        [Entry::report(0, -3, from), Entry::report(0, LAST + 7, if moves { shape() } else { from })]
    }

    #[test]
    fn it_finds_what_trying_every_tick_does() {
        let (mut rng, span) = (fastrand::Rng::with_seed(9), Span { first: 0, last: LAST });
        for round in 0..1200 {
            let space = Space::ALL[usize::from(round % 4 > 0)];
            let centre = [[0.0, 0.0], [180.0, 55.0], [-30.0, 89.0], [10.0, -70.0]][rng.usize(..4)];
            let spread = [0.001, 0.5, 8.0, 170.0][rng.usize(..4)];
            let entries = [0; 2].map(|_| draw(&mut rng, space, centre, spread));
            let geographic = space == Space::Geographic;
            let [a, b] =
                entries.each_ref().map(|[from, to]| Piece { span, from, to: Some(to), geographic });
            let approach = Approach { a, b, space };
            let distances: Vec<_> = (0..=LAST).map(|tick| approach.at(tick)).collect();
            let least = distances.iter().copied().fold(f64::INFINITY, f64::min);
            let (distance, tick) = approach.closest(span, f64::INFINITY).unwrap();
            assert!(distance <= least * (1.0 + 1e-9) + 1e-8, "{round}: {distance}, not {least}");
            assert!(distances[..tick as usize].iter().all(|&earlier| earlier > 0.0), "{round}");

            let (bound, mut near) =
                (distances[rng.usize(..distances.len())] * 1.001, vec![false; distances.len()]);
            approach.spans_within(span, bound, &mut |span| {
                near[span.first as usize..=span.last as usize].fill(true)
            });
            let right = |(&near, &distance): (&bool, &f64)| {
                near == (distance <= bound) || distance.max(bound) < 1e-8
            };
            assert!(near.iter().zip(&distances).all(right), "{round}");
        }
    }
}
