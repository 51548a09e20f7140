//! Distances and polygons for the model, by other formulas than the engine's.

use sest::Rect;

use crate::Model;
use crate::model::stretches;

const EARTH_RADIUS: f64 = 6_371_008.8;

/// A polygon's rings.
pub type Rings = Vec<Vec<[f64; 2]>>;

fn gap(a: (f64, f64), b: (f64, f64)) -> f64 {
    (a.0 - b.1).max(b.0 - a.1).max(0.0)
}

/// The angle from a point to a stretch of the meridian `across` away; all in radians.
fn to_meridian(latitude: f64, across: f64, ends: [f64; 2]) -> f64 {
    let foot = (latitude.tan() / across.cos()).atan();
    if across < 1.5 && ends[0] < foot && foot < ends[1] {
        return (latitude.cos() * across.sin()).asin();
    }
    let chord = |end: f64| {
        let (x, y) = (latitude.cos() - end.cos() * across.cos(), end.cos() * across.sin());
        x.hypot(y).hypot(latitude.sin() - end.sin())
    };
    2.0 * (chord(ends[0]).min(chord(ends[1])) / 2.0).asin()
}

impl Model {
    /// The distance between the closest points of two shapes.
    pub fn distance(&self, a: &Rect, b: &Rect) -> f64 {
        let up = gap((a.ymin, a.ymax), (b.ymin, b.ymax));
        if !self.geographic() {
            let across = gap((a.xmin, a.xmax), (b.xmin, b.xmax));
            return (across * across + up * up).sqrt();
        }
        let turned =
            |(west, east): (f64, f64)| [-360.0, 0.0, 360.0].map(|turn| (west + turn, east + turn));
        let gaps = stretches(a)
            .into_iter()
            .flat_map(turned)
            .flat_map(|a| stretches(b).into_iter().map(move |b| gap(a, b)));
        let across = gaps.fold(f64::INFINITY, f64::min).to_radians();
        if across == 0.0 {
            return EARTH_RADIUS * up.to_radians();
        }
        let [a, b] = [a, b].map(|rect| [rect.ymin.to_radians(), rect.ymax.to_radians()]);
        let angles = [(a[0], b), (a[1], b), (b[0], a), (b[1], a)]
            .map(|(end, other)| to_meridian(end, across, other));
        EARTH_RADIUS * angles.into_iter().fold(f64::INFINITY, f64::min)
    }

    pub(crate) fn touches_polygon(&self, rings: &Rings, shape: &Rect) -> bool {
        let turns: &[f64] = if self.geographic() { &[-360.0, 0.0, 360.0] } else { &[0.0] };
        let edges = || {
            rings
                .iter()
                .flat_map(|ring| (0..ring.len()).map(|at| [ring[at], ring[(at + 1) % ring.len()]]))
        };
        stretches(shape).into_iter().any(|(west, east)| {
            turns.iter().any(|turn| {
                let (low, high) = ([west + turn, shape.ymin], [east + turn, shape.ymax]);
                let crosses_ray = |&[a, b]: &[[f64; 2]; 2]| {
                    let x = low[0].clamp(a[0].min(b[0]) - 1.0, a[0].max(b[0]) + 1.0);
                    (a[1] > low[1]) != (b[1] > low[1])
                        && (side([a, b], [x, low[1]]) > 0) == (a[1] < b[1])
                };
                edges().any(|edge| meets_box(edge, low, high))
                    || edges().filter(crosses_ray).count() % 2 == 1
            })
        })
    }
}

/// Positive left of an edge, in whole numbers. It is exact within 31 of the edge, down to 1/64.
fn side([a, b]: [[f64; 2]; 2], point: [f64; 2]) -> i128 {
    let [a, b, point] =
        [a, b, point].map(|point| point.map(|value| (value * 2f64.powi(58)) as i128));
    ((b[0] - a[0]) * (point[1] - a[1]) - (b[1] - a[1]) * (point[0] - a[0])).signum()
}

/// Whether the part of a box that lies around an edge has corners on its line, or on both sides.
fn meets_box([a, b]: [[f64; 2]; 2], low: [f64; 2], high: [f64; 2]) -> bool {
    let [xs, ys] = [0, 1]
        .map(|axis| [low[axis].max(a[axis].min(b[axis])), high[axis].min(a[axis].max(b[axis]))]);
    let sides = || xs.into_iter().flat_map(|x| ys.map(|y| side([a, b], [x, y])));
    xs[0] <= xs[1]
        && ys[0] <= ys[1]
        && sides().any(|side| side >= 0)
        && sides().any(|side| side <= 0)
}
