//! One object between two reports. Every query is written over these.

use super::shape::wrap_longitude;
use super::{Entry, Rect, Span, Tick};

#[derive(Clone, Copy, Debug)]
pub struct Piece<'a> {
    /// The object is present throughout.
    pub span: Span,
    /// The report that holds: at or before the span's start.
    pub from: &'a Entry,
    /// The report that it is moving to: after the span's end.
    pub to: Option<&'a Entry>,
    pub geographic: bool,
}

impl Piece<'_> {
    pub fn moves(&self) -> bool {
        self.to.is_some_and(|to| to.rect != self.from.rect)
    }

    /// Whether the span starts with a report, and is not what is left of an earlier one.
    pub fn starts_with_report(&self) -> bool {
        self.span.first == self.from.time
    }

    /// The shape at a tick of the span.
    #[inline]
    pub fn at(&self, tick: Tick) -> Rect {
        match self.to {
            Some(to) if tick != self.from.time => self.interpolate(to, tick),
            _ => self.from.rect,
        }
    }

    fn interpolate(&self, to: &Entry, tick: Tick) -> Rect {
        let (a, b) = (&self.from.rect, &to.rect);
        let done = tick.abs_diff(self.from.time) as f64;
        let whole = to.time.abs_diff(self.from.time) as f64;
        let straight = |a, b| between(a, b, done, whole);
        let (xmin, xmax) = if self.meets_antimeridian(a, b) {
            let short_way = |a, b| wrap_longitude(straight(a, near_side(a, b)));
            (short_way(a.xmin, b.xmin), short_way(a.xmax, b.xmax))
        } else {
            let xmin = straight(a.xmin, b.xmin);
            (xmin, straight(a.xmax, b.xmax).max(xmin))
        };
        let ymin = straight(a.ymin, b.ymin);
        Rect { xmin, ymin, xmax, ymax: straight(a.ymax, b.ymax).max(ymin) }
    }

    /// Whether the antimeridian lies within either of two shapes, or on the way between them.
    fn meets_antimeridian(&self, a: &Rect, b: &Rect) -> bool {
        a.crosses_antimeridian() || b.crosses_antimeridian() || self.wraps_between(a, b)
    }

    /// Whether an edge passes the antimeridian between two of the piece's shapes.
    pub fn wraps_between(&self, a: &Rect, b: &Rect) -> bool {
        self.geographic && ((a.xmin - b.xmin).abs() > 180.0 || (a.xmax - b.xmax).abs() > 180.0)
    }

    /// The ticks at which an edge has just passed the antimeridian.
    pub fn wraps(&self) -> Vec<Tick> {
        let edges = [|rect: Rect| rect.xmin, |rect: Rect| rect.xmax]
            .into_iter()
            .filter(|_| self.geographic);
        let wrap = |edge: fn(Rect) -> f64| {
            let first = edge(self.at(self.span.first));
            self.span.turn(|tick| (edge(self.at(tick)) - first).abs() > 180.0)
        };
        edges.filter_map(wrap).collect()
    }

    /// A rectangle around every shape of the piece, that does not cross the antimeridian.
    #[inline]
    pub fn bounds(&self) -> Rect {
        self.to.map_or(self.from.rect.unwrapped(), |to| self.sweep([self.from.rect, to.rect]))
    }

    /// A rectangle around the motion between two of its shapes.
    #[inline]
    pub fn sweep(&self, [a, b]: [Rect; 2]) -> Rect {
        if self.meets_antimeridian(&a, &b) { a.union(&b).around_the_globe() } else { a.union(&b) }
    }
}

/// The longitude `to`, moved by a whole turn if that brings it closer to `from`.
pub(super) fn near_side(from: f64, to: f64) -> f64 {
    if (to - from).abs() > 180.0 { to - 360f64.copysign(to - from) } else { to }
}

/// The value `done / whole` of the way from `a` to `b`. It stays between them, and is monotonic in
/// `done`. Multiplying first keeps round numbers round.
pub(super) fn between(a: f64, b: f64, done: f64, whole: f64) -> f64 {
    let value = if ((b - a) * whole).is_finite() {
        a + (b - a) * done / whole
    } else {
        (a / 2.0 + (b / 2.0 - a / 2.0) * (done / whole)) * 2.0
    };
    value.max(a.min(b)).min(a.max(b))
}
