//! Polygons with holes, and which shapes touch them. Edges are straight in `x` and `y`.

use robust::{Coord, orient2d};

use super::{BoxTree, Extent, Piece, Point, Rect, Span, Tick};
use crate::limits::POLYGON_COORDINATE;

#[derive(Clone, Copy, Debug, PartialEq)]
struct Edge {
    /// The lower end first.
    ends: [Point; 2],
    /// Which of the polygons it belongs to. They may overlap.
    polygon: usize,
}

impl Edge {
    /// Positive if a point is to the left of the edge's line, and zero if on it. It is exact.
    fn side(&self, x: f64, y: f64) -> f64 {
        let [a, b] = self.ends.map(|Point { x, y }| Coord { x, y });
        // No edge lies further out, so what is cut off a shape touches none.
        let [x, y] = [x, y].map(|far| far.clamp(-POLYGON_COORDINATE, POLYGON_COORDINATE));
        orient2d(a, b, Coord { x, y })
    }

    /// Whether a shape reaches the edge's line from the left, and from the right.
    fn is_reached(&self, shape: &Rect, from_left: bool) -> bool {
        let leans_right = self.ends[0].x < self.ends[1].x;
        let y = if leans_right == from_left { shape.ymin } else { shape.ymax };
        if from_left { self.side(shape.xmax, y) <= 0.0 } else { self.side(shape.xmin, y) >= 0.0 }
    }

    /// A shape touches the edge if it passes all six tests. In linear motion each changes once.
    fn passes(&self, bounds: &Rect, shape: &Rect, test: usize) -> bool {
        match test {
            0 => shape.xmin <= bounds.xmax,
            1 => shape.xmax >= bounds.xmin,
            2 => shape.ymin <= bounds.ymax,
            3 => shape.ymax >= bounds.ymin,
            _ => self.is_reached(shape, test == 4),
        }
    }

    /// The tick at which a moving shape comes to touch the edge, and the one at which it no longer
    /// does. They are the same if it passes between two ticks.
    fn contact(&self, bounds: &Rect, span: Span, at: &impl Fn(Tick) -> Rect) -> Option<[Tick; 2]> {
        let [mut from, mut until] = [span.first, Tick::MAX];
        for test in 0..6 {
            let passed = span.part_where(|tick| self.passes(bounds, &at(tick), test))?;
            from = from.max(passed.first);
            until = until.min(if passed.last < span.last { passed.last + 1 } else { until });
            (from <= until).then_some(())?;
        }
        Some([from, until])
    }
}

/// One or more polygons.
#[derive(Clone, Debug, PartialEq)]
pub struct Polygons {
    edges: BoxTree<Edge>,
    pub bounds: Rect,
    pub rings: Vec<Vec<Point>>,
}

impl Polygons {
    /// Each polygon is its rings. A ring's last point is joined to its first.
    pub fn new(polygons: &[Vec<Vec<Point>>]) -> Self {
        let mut edges = Vec::new();
        for (polygon, rings) in polygons.iter().enumerate() {
            for (&a, &b) in
                rings.iter().flat_map(|ring| ring.iter().zip(ring.iter().cycle().skip(1)))
            {
                let rect = Rect::at(a.x, a.y).union(&Rect::at(b.x, b.y));
                let ends = if a.y <= b.y { [a, b] } else { [b, a] };
                edges.push((Extent { rect, span: Span::at(0) }, Edge { ends, polygon }));
            }
        }
        let edges = BoxTree::new(edges);
        Self {
            bounds: edges.extent().map_or(Rect::NOWHERE, |all| all.rect),
            edges,
            rings: polygons.concat(),
        }
    }

    fn any_edge(&self, near: &Rect, mut found: impl FnMut(&Rect, &Edge) -> bool) -> bool {
        self.edges.any(&|extent| extent.rect.overlaps(near), &mut |extent, edge| {
            found(&extent.rect, edge)
        })
    }

    /// `shape` does not cross the antimeridian.
    fn touches(&self, shape: &Rect) -> bool {
        self.bounds.overlaps(shape)
            && (self.has_edge_in(shape) || self.surround(shape.xmin, shape.ymin))
    }

    fn has_edge_in(&self, shape: &Rect) -> bool {
        self.any_edge(shape, |_, edge| {
            edge.is_reached(shape, true) && edge.is_reached(shape, false)
        })
    }

    /// Whether a box lies inside, clear of all edges.
    pub fn cover(&self, rect: &Rect) -> bool {
        !self.has_edge_in(rect) && self.surround(rect.xmin, rect.ymin)
    }

    /// Whether a ray from a point that is on no edge crosses some polygon's edges an odd number of
    /// times.
    fn surround(&self, x: f64, y: f64) -> bool {
        let mut crossed = Vec::new();
        self.any_edge(&Rect::new(x, y, f64::MAX, y), |bounds, edge| {
            crossed.extend((y < bounds.ymax && edge.side(x, y) > 0.0).then_some(edge.polygon));
            false
        });
        crossed.sort_unstable();
        crossed.chunk_by(|a, b| a == b).any(|edges| edges.len() % 2 == 1)
    }

    /// The shifts of longitude to test: a polygon may reach past 180 or -180.
    fn turns(&self, geographic: bool) -> impl Iterator<Item = f64> {
        let reached = [
            true,
            geographic && self.bounds.xmax >= 180.0,
            geographic && self.bounds.xmin <= -180.0,
        ];
        [0.0, 360.0, -360.0]
            .into_iter()
            .zip(reached)
            .filter_map(|(turn, reached)| reached.then_some(turn))
    }

    pub fn hold(&self, shape: &Rect, geographic: bool) -> bool {
        shape
            .halves()
            .any(|half| self.turns(geographic).any(|turn| self.touches(&half.shifted(turn))))
    }

    /// Yields the spans in which a moving piece touches them, in order.
    pub fn spans_inside(&self, piece: &Piece<'_>, found: &mut impl FnMut(Span)) {
        for span in piece.span.cut_at(&mut piece.wraps()) {
            let mut cuts = Vec::new();
            let halves = 0..piece.at(span.first).halves().count();
            for (half, turn) in
                halves.flat_map(|half| self.turns(piece.geographic).map(move |turn| (half, turn)))
            {
                let at = |tick| {
                    piece
                        .at(tick)
                        .halves()
                        .take(half + 1)
                        .last()
                        .unwrap_or(Rect::NOWHERE)
                        .shifted(turn)
                };
                self.any_edge(&at(span.first).union(&at(span.last)), |bounds, edge| {
                    cuts.extend(edge.contact(bounds, span, &at).into_iter().flatten());
                    false
                });
            }
            span.cut_at(&mut cuts)
                .filter(|part| self.hold(&piece.at(part.first), piece.geographic))
                .for_each(&mut *found);
        }
    }
}
