//! Roads, their versions, and places along them.

use std::ops::Range;

use super::piece::{between, near_side};
use super::shape::wrap_longitude;
use super::{Area, Entry, Piece, Point, Rect, Space, Span, Tick};

/// The number under which a collection's dictionary knows a road.
pub type RoadNumber = u32;

/// A report on a road is stored as the point (road number, fraction).
pub fn stored(road: RoadNumber, fraction: f64) -> Rect {
    Rect::at(road.into(), fraction)
}

impl Entry {
    pub fn road(&self) -> RoadNumber {
        self.rect.xmin as RoadNumber
    }

    pub fn fraction(&self) -> f64 {
        self.rect.ymin
    }
}

/// Which way a road may be driven. [Matching](crate::CollectionMut::match_tracks) keeps to it;
/// reports that name their road need not.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Direction {
    /// Either way.
    #[default]
    Both,
    /// Only from its first point towards its last.
    Forward,
    /// Only from its last point towards its first.
    Backward,
}

/// At least two points. Its edges are straight in `x` and `y`, and take the shorter way round the
/// globe.
#[derive(Clone, Debug, PartialEq)]
pub struct Polyline {
    points: Vec<Point>,
    /// The length up to each point.
    along: Vec<f64>,
    bounds: Rect,
    space: Space,
    pub direction: Direction,
}

/// Where two roads meet, as a fraction of each, and how far that is from a place on each.
#[derive(Clone, Copy, Debug)]
pub struct Junction {
    pub fractions: [f64; 2],
    pub distances: [f64; 2],
}

impl Polyline {
    pub fn new(points: Vec<Point>, space: Space) -> Option<Self> {
        let (mut along, at) = (vec![0.0], |point: &Point| Rect::at(point.x, point.y));
        for (pair, index) in points.windows(2).zip(0..) {
            along.push(along[index] + space.distance(&at(&pair[0]), &at(&pair[1])));
        }
        if along.len() < 2 || !along[along.len() - 1].is_finite() {
            return None;
        }
        let line = Self { points, along, bounds: Rect::NOWHERE, space, direction: Direction::Both };
        Some(Self { bounds: line.bounds_among(line.edges()), ..line })
    }

    pub fn directed(self, direction: Direction) -> Self {
        Self { direction, ..self }
    }

    pub fn points(&self) -> &[Point] {
        &self.points
    }

    pub fn length(&self) -> f64 {
        self.along[self.along.len() - 1]
    }

    fn edges(&self) -> Range<usize> {
        0..self.points.len() - 1
    }

    /// The fraction that lies a `share` of the way along an edge.
    fn fraction_at(&self, edge: usize, share: f64) -> f64 {
        let along = between(self.along[edge], self.along[edge + 1], share, 1.0);
        if along > 0.0 { along / self.length() } else { 0.0 }
    }

    pub fn fraction_of(&self, vertex: usize) -> f64 {
        if self.along[vertex] > 0.0 { self.along[vertex] / self.length() } else { 0.0 }
    }

    /// Without the digits far below the accuracy of a fix, which would only waste space.
    pub fn rounded(&self, fraction: f64, accuracy: f64) -> f64 {
        if self.length() < 1e4 * accuracy { (fraction * 1e6).round() / 1e6 } else { fraction }
    }

    pub fn edge_of(&self, fraction: f64) -> usize {
        let along = fraction * self.length();
        self.along[1..self.along.len() - 1].partition_point(|&vertex| vertex <= along)
    }

    pub fn point_at(&self, fraction: f64) -> Rect {
        let (edge, along) = (self.edge_of(fraction), fraction * self.length());
        let ([a, b], start, end) = (self.ends(edge), self.along[edge], self.along[edge + 1]);
        if along >= end {
            return Rect::at(self.points[edge + 1].x, b.y);
        }
        let [x, y] =
            [(a.x, b.x), (a.y, b.y)].map(|(a, b)| between(a, b, along - start, end - start));
        Rect::at(if self.space == Space::Geographic { wrap_longitude(x) } else { x }, y)
    }

    /// The second end's longitude may be past 180 either way, to lie on the first one's side.
    fn ends(&self, edge: usize) -> [Point; 2] {
        let (a, b) = (self.points[edge], self.points[edge + 1]);
        [a, if self.space == Space::Geographic { Point::new(near_side(a.x, b.x), b.y) } else { b }]
    }

    fn bounds_of(&self, edge: usize) -> Rect {
        let [a, b] = self.ends(edge);
        let rect = Rect::at(a.x, a.y).union(&Rect::at(b.x, b.y));
        if b.x == self.points[edge + 1].x { rect } else { rect.around_the_globe() }
    }

    /// It does not cross the antimeridian.
    pub fn bounds(&self) -> Rect {
        self.bounds
    }

    pub fn bounds_among(&self, edges: Range<usize>) -> Rect {
        edges.fold(Rect::NOWHERE, |all, edge| all.union(&self.bounds_of(edge)))
    }

    /// The stretches of fractions that lie in a box, widened a little against rounding.
    pub fn cut(&self, window: &Rect) -> impl Iterator<Item = [f64; 2]> {
        const SLACK: f64 = 1e-9;
        self.edges().filter(|&edge| self.bounds_of(edge).overlaps(window)).filter_map(|edge| {
            let ([a, b], mut shares) = (self.ends(edge), [0f64, 1f64]);
            let axes = [(a.y, b.y, window.ymin, window.ymax), (a.x, b.x, window.xmin, window.xmax)];
            let wraps = b.x != self.points[edge + 1].x;
            for (a, b, low, high) in
                axes.into_iter().take(if wraps { 1 } else { 2 }).filter(|axis| axis.0 != axis.1)
            {
                let slack = SLACK * a.abs().max(b.abs());
                let [one, other] = [low - slack, high + slack].map(|border| (border - a) / (b - a));
                shares = [shares[0].max(one.min(other)), shares[1].min(one.max(other))];
            }
            let [from, to] = shares.map(|share| self.fraction_at(edge, share));
            (shares[0] <= shares[1])
                .then_some([from - SLACK, if self.length() > 0.0 { to + SLACK } else { 1.0 }])
        })
    }

    /// Whether any of it lies in an area. Each edge is tested as a linear motion over very many
    /// ticks.
    pub fn touches(&self, area: &Area) -> bool {
        const TICKS: Tick = 1 << 48;
        self.points.windows(2).any(|pair| {
            let [from, to] = [(0, pair[0]), (TICKS, pair[1])]
                .map(|(time, at)| Entry::report(0, time, Rect::at(at.x, at.y)));
            let (span, geographic) =
                (Span { first: 0, last: TICKS - 1 }, self.space == Space::Geographic);
            area.holds(&to.rect)
                || area.is_visited_by(&Piece { span, from: &from, to: Some(&to), geographic })
        })
    }

    /// The shared vertex that gives the shortest route from `from` on this road to `to` on `other`.
    /// The first wins a tie.
    pub fn junction(&self, from: f64, other: &Self, to: f64) -> Option<Junction> {
        let near = other.bounds();
        let ways = self
            .vertices(from)
            .filter(|(at, ..)| near.overlaps(&Rect::at(at.x, at.y)))
            .flat_map(|own| {
                let shared = other.vertices(to).filter(move |theirs| theirs.0 == own.0);
                shared.map(move |theirs| Junction {
                    fractions: [own.1, theirs.1],
                    distances: [own.2, theirs.2],
                })
            });
        // Where two roads share a stretch, its ends tie. Rounding must not choose between them.
        let length = |way: &Junction| way.distances[0] + way.distances[1];
        ways.reduce(
            |best, way| if length(&way) < length(&best) * (1.0 - 1e-9) { way } else { best },
        )
    }

    /// Each vertex with its fraction, and how far along the road it is from `fraction`.
    fn vertices(&self, fraction: f64) -> impl Iterator<Item = (Point, f64, f64)> {
        let length = self.length();
        self.points.iter().zip(&self.along).map(move |(&point, &along)| {
            (
                point,
                if along > 0.0 { along / length } else { 0.0 },
                (along - fraction * length).abs(),
            )
        })
    }

    /// The distance to its closest point, and that one's fraction.
    pub fn closest(&self, to: Point) -> (f64, f64) {
        self.closest_among(self.edges(), to)
    }

    pub fn closest_among(&self, edges: Range<usize>, to: Point) -> (f64, f64) {
        let geographic = self.space == Space::Geographic;
        let squeeze = if geographic { to.y.to_radians().cos() } else { 1.0 };
        let foot = |edge| {
            let [a, b] = self.ends(edge);
            let x = if geographic { near_side(a.x, to.x) } else { to.x };
            let ([dx, dy], [px, py]) =
                ([(b.x - a.x) * squeeze, b.y - a.y], [(x - a.x) * squeeze, to.y - a.y]);
            let share = (px * dx + py * dy) / (dx * dx + dy * dy);
            let fraction = self.fraction_at(edge, if share > 0.0 { share.min(1.0) } else { 0.0 });
            (self.space.distance(&self.point_at(fraction), &Rect::at(to.x, to.y)), fraction)
        };
        edges
            .map(foot)
            .fold((f64::INFINITY, 0.0), |best, next| if next.0 < best.0 { next } else { best })
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Road {
    /// Whether a report has ever named it.
    pub used: bool,
    /// By their first ticks. Without a polyline it is closed, as it is before the first.
    pub versions: Vec<(Tick, Option<Polyline>)>,
}

impl Road {
    pub fn set(&mut self, from: Tick, line: Option<Polyline>) {
        match self.versions.binary_search_by_key(&from, |version| version.0) {
            Ok(at) => self.versions[at].1 = line,
            Err(at) => self.versions.insert(at, (from, line)),
        }
    }

    #[inline]
    pub fn at(&self, tick: Tick) -> Option<&Polyline> {
        self.versions[..self.begun(tick)].last()?.1.as_ref()
    }

    /// How many of its versions start no later than `tick`.
    #[inline]
    fn begun(&self, tick: Tick) -> usize {
        match self.versions.last() {
            Some(last) if last.0 <= tick => self.versions.len(),
            _ => self.versions.partition_point(|version| version.0 <= tick),
        }
    }

    /// The version that has no end yet, and its first tick.
    pub fn open(&self) -> Option<(Tick, &Polyline)> {
        self.versions.last().and_then(|(since, line)| Some((*since, line.as_ref()?)))
    }

    /// The polyline of a tick; while it is closed, the last one before, or else the first.
    pub fn around(&self, tick: Tick) -> Option<&Polyline> {
        let (before, after) = self.versions.split_at(self.begun(tick));
        before.iter().rev().chain(after).find_map(|(_, line)| line.as_ref())
    }

    /// The polylines that it has at some tick of `span`, each with all of its ticks.
    pub fn during(&self, span: Span) -> impl Iterator<Item = (Span, &Polyline)> {
        (self.begun(span.first).saturating_sub(1)..self.begun(span.last)).filter_map(|at| {
            let (first, line) = &self.versions[at];
            let last = self.versions.get(at + 1).map_or(Tick::MAX, |next| next.0 - 1);
            Some((Span { first: *first, last }, line.as_ref()?))
        })
    }
}
