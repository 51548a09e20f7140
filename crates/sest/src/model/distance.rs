//! Distances between the closest points of two shapes.

use super::shape::wrap_longitude;
use super::{Rect, Space};
use crate::Result;
use crate::error::refuse;

/// In metres.
pub(super) const EARTH_RADIUS: f64 = 6_371_008.8;
/// The relative margin by which bounds are widened against rounding.
const SLACK: f64 = 1e-7;

pub fn check_distance(distance: f64) -> Result<f64> {
    if !(distance >= 0.0 && distance.is_finite()) {
        refuse!(distance(distance));
    }
    Ok(distance)
}

#[inline]
fn gap(a: [f64; 2], b: [f64; 2]) -> f64 {
    let larger = |a: f64, b: f64| if a > b { a } else { b };
    larger(larger(a[0] - b[1], b[0] - a[1]), 0.0)
}

#[inline]
fn gaps(a: &Rect, b: &Rect) -> [f64; 2] {
    [gap([a.xmin, a.xmax], [b.xmin, b.xmax]), gap([a.ymin, a.ymax], [b.ymin, b.ymax])]
}

/// The degrees of longitude between two shapes that do not cross the antimeridian, the short way.
#[inline]
fn longitude_gap(a: &Rect, b: &Rect) -> f64 {
    let (direct, around) = (gaps(a, b)[0], 360.0 - a.union(b).width());
    if direct < around { direct } else { around.max(0.0) }
}

#[inline]
fn length([x, y]: [f64; 2]) -> f64 {
    let square = x * x + y * y;
    if square.is_normal() || x + y == 0.0 { square.sqrt() } else { x.hypot(y) }
}

fn haversine(longitudes: f64, a: f64, b: f64) -> f64 {
    let half = |degrees: f64| (degrees.to_radians() / 2.0).sin().powi(2);
    half((a - b).abs()) + a.to_radians().cos() * b.to_radians().cos() * half(longitudes)
}

/// The angle between two points, in radians. Most legs are short, and for those three terms of the
/// series of the sine and the arcsine are exact to the last digits.
#[inline]
fn arc(longitudes: f64, a: f64, b: f64) -> f64 {
    const SHORT: f64 = 0.25;
    if longitudes.abs() > SHORT || (a - b).abs() > SHORT || a.abs() > 80.0 {
        return 2.0 * haversine(longitudes, a, b).sqrt().min(1.0).asin();
    }
    let half = |degrees: f64| {
        let square = (degrees.to_radians() / 2.0).powi(2);
        square * (1.0 - square * (1.0 / 3.0 - square * (2.0 / 45.0)))
    };
    let up = half(a - b);
    let haversine = up + (a.midpoint(b).to_radians().cos().powi(2) - up) * half(longitudes);
    2.0 * haversine.sqrt() * (1.0 + haversine * (1.0 / 6.0 + haversine * (3.0 / 40.0)))
}

/// The least haversine between two stretches of meridians that are `longitudes` apart.
fn between_meridians(longitudes: f64, a: [f64; 2], b: [f64; 2]) -> f64 {
    if a[0] == a[1] && b[0] == b[1] {
        return haversine(longitudes, a[0], b[0]);
    }
    // One of the closest points is an end. From there, the other meridian is nearest toward the
    // pole.
    let from = |end: f64, [south, north]: [f64; 2]| {
        let (sin, cos) = end.to_radians().sin_cos();
        let nearest =
            sin.atan2(cos * longitudes.to_radians().cos()).to_degrees().max(south).min(north);
        [nearest, south, north].map(|other| haversine(longitudes, end, other))
    };
    [from(a[0], b), from(a[1], b), from(b[0], a), from(b[1], a)]
        .as_flattened()
        .iter()
        .fold(1.0, |a, &b| b.min(a))
}

impl Space {
    /// The least distance between two shapes, as queries measure it: in metres on the globe.
    ///
    /// ```
    /// use sest::{Rect, Space};
    ///
    /// assert_eq!(Space::Planar.between((0.0, 0.0), Rect::new(3.0, 4.0, 9.0, 9.0)), 5.0);
    /// ```
    pub fn between(self, a: impl Into<super::Shape>, b: impl Into<super::Shape>) -> f64 {
        self.distance(&a.into().bounds(), &b.into().bounds())
    }

    /// Either shape may cross the antimeridian.
    #[inline]
    pub(crate) fn distance(self, a: &Rect, b: &Rect) -> f64 {
        if self == Self::Planar {
            return length(gaps(a, b));
        }
        let halves = a.halves().flat_map(|a| b.halves().map(move |b| longitude_gap(&a, &b)));
        let haversine = match halves.fold(180.0, f64::min) {
            0.0 => haversine(0.0, gaps(a, b)[1], 0.0),
            longitudes => between_meridians(longitudes, [a.ymin, a.ymax], [b.ymin, b.ymax]),
        };
        2.0 * EARTH_RADIUS * haversine.sqrt().min(1.0).asin()
    }

    /// In which direction the centre of `b` lies from that of `a`, in degrees clockwise from growing
    /// `y`. On the globe that is the initial bearing of the great circle. None if they coincide.
    pub(crate) fn heading(self, a: &Rect, b: &Rect) -> Option<f64> {
        let ([ax, ay], [bx, by]) = (a.middle(), b.middle());
        let (east, north) = match self {
            _ if self.between_centres(a, b) == 0.0 => return None,
            Self::Planar => (bx - ax, by - ay),
            Self::Geographic => {
                let [across, from, to] =
                    [super::shape::wrap_longitude(bx - ax), ay, by].map(f64::to_radians);
                let bend = 2.0 * from.sin() * to.cos() * (across / 2.0).sin().powi(2);
                (across.sin() * to.cos(), (to - from).sin() + bend)
            }
        };
        Some(east.atan2(north).to_degrees().rem_euclid(360.0))
    }

    /// The distance between the centres of two shapes.
    #[inline]
    pub(crate) fn between_centres(self, a: &Rect, b: &Rect) -> f64 {
        let ([ax, ay], [bx, by]) = (a.middle(), b.middle());
        match self {
            Self::Planar => length([(ax - bx).abs(), (ay - by).abs()]),
            Self::Geographic => EARTH_RADIUS * arc(ax - bx, ay, by),
        }
    }

    /// A lower bound of the distance between two boxes that do not cross the antimeridian. It is
    /// fast, and tight for short distances.
    #[inline]
    pub(crate) fn least_distance(self, a: &Rect, b: &Rect) -> f64 {
        if self == Self::Planar {
            return length(gaps(a, b)) * (1.0 - SLACK);
        }
        // These series stop on a negative term, so they stay below the sine and the cosine.
        let sin = |degrees: f64| {
            let x = degrees.to_radians();
            x * (1.0 - x * x * (1.0 / 6.0))
        };
        let cos = |rect: &Rect| {
            let x = (rect.ymin * rect.ymin).max(rect.ymax * rect.ymax) * 1f64.to_radians().powi(2);
            (1.0 - x * (0.5 - x * (1.0 / 24.0 - x * (1.0 / 720.0)))).max(0.0)
        };
        let (across, up) = (sin(longitude_gap(a, b) * 0.5), sin(gaps(a, b)[1] * 0.5));
        2.0 * EARTH_RADIUS * (1.0 - SLACK) * (up * up + cos(a) * cos(b) * across * across).sqrt()
    }

    /// A box around all that is within `distance` of a shape. Both may cross the antimeridian.
    pub(crate) fn around(self, shape: &Rect, distance: f64) -> Rect {
        let grown = |x: f64, y: f64| {
            let [xmin, ymin, xmax, ymax] = shape.edges();
            let edges = [
                (xmin - x).next_down(),
                (ymin - y).next_down(),
                (xmax + x).next_up(),
                (ymax + y).next_up(),
            ];
            Rect::from_edges(edges.map(|edge| edge.clamp(f64::MIN, f64::MAX)))
        };
        if self == Self::Planar {
            return grown(distance * (1.0 + SLACK), distance * (1.0 + SLACK));
        }
        if distance == f64::INFINITY {
            return grown(distance, distance).around_the_globe();
        }
        let angle = distance / EARTH_RADIUS * (1.0 + SLACK) + 1e-14;
        let latitude = shape.ymin.abs().max(shape.ymax.abs()).to_radians();
        // A sine is at most its angle, and a small arcsine at most 1 + x² / 5 times its argument x.
        let across = match angle / latitude.cos() {
            small @ ..0.1 => (small * (1.0 + small * small / 5.0)).to_degrees(),
            _ => (angle.sin() / latitude.cos()).asin().to_degrees(),
        };
        let rect = grown(across, angle.to_degrees());
        let below_pole = latitude + angle < std::f64::consts::FRAC_PI_2 - SLACK;
        if !(below_pole
            && shape.width().rem_euclid(360.0).max(shape.width()) + 2.0 * across < 359.0)
        {
            return rect.around_the_globe();
        }
        Rect { xmin: wrap_longitude(rect.xmin), xmax: wrap_longitude(rect.xmax), ..rect }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn draw(rng: &mut fastrand::Rng) -> Rect {
        let size = [0.0, 0.0, 0.01, 30.0][rng.usize(..4)];
        let (x, y) = (rng.f64() * 360.0 - 180.0, (rng.f64() * 190.0 - 95.0).clamp(-90.0, 90.0));
        Rect::new(x, y, x + rng.f64() * size, (y + rng.f64() * size).min(90.0)).wrapped()
    }

    #[test]
    fn on_the_globe_no_two_points_are_closer_and_the_bounds_hold() {
        let (mut rng, globe) = (fastrand::Rng::with_seed(8), Space::Geographic);
        let outline = |rect: Rect| {
            let at = move |x: f64, y: f64| {
                let x = wrap_longitude(rect.xmin + x * rect.width().rem_euclid(360.0));
                Rect::at(x, rect.ymin + y * (rect.ymax - rect.ymin))
            };
            (0..=12)
                .map(|n| f64::from(n) / 12.0)
                .flat_map(move |s| [at(s, 0.0), at(s, 1.0), at(0.0, s), at(1.0, s)])
        };
        for _ in 0..400 {
            let (a, b) = (draw(&mut rng), draw(&mut rng));
            let distance = globe.distance(&a, &b);
            let sampled = outline(a).flat_map(|a| outline(b).map(move |b| globe.distance(&a, &b)));
            let sampled = sampled.fold(f64::INFINITY, f64::min);
            assert!(
                distance <= sampled + 1e-3 && (distance == 0.0 || sampled < distance + 3e5),
                "{a:?} {b:?}"
            );
            assert_eq!(distance, globe.distance(&b, &a));
            assert!(
                globe.least_distance(&a.unwrapped(), &b.unwrapped()) <= distance,
                "{a:?} {b:?}"
            );
            let around = globe.around(&a, distance);
            assert!(
                around.halves().any(|around| b.halves().any(|b| around.overlaps(&b))),
                "{a:?} {b:?}"
            );
        }
    }

    #[test]
    fn a_short_arc_is_that_of_the_haversine() {
        let mut rng = fastrand::Rng::with_seed(4);
        for _ in 0..20_000 {
            let (a, reach) = (rng.f64() * 170.0 - 85.0, 0.6 * 0.1_f64.powi(rng.i32(0..6)));
            let [across, b] = [0.0, a].map(|from| from + (rng.f64() - 0.5) * reach);
            let exact = 2.0 * haversine(across, a, b).sqrt().asin();
            assert!((arc(across, a, b) - exact).abs() <= 1e-14 * exact, "{across} {a} {b}");
        }
    }
}
