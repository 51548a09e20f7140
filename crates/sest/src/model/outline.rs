//! The borders of regions, as rings to draw.

use std::f64::consts::TAU;

use super::distance::EARTH_RADIUS;
use super::piece::near_side;
use super::{Point, Rect, Space};

const CIRCLE_CORNERS: u32 = 180;

pub fn of_box(Rect { xmin, ymin, xmax, ymax }: Rect) -> Vec<Point> {
    let xmax = if xmin > xmax { xmax + 360.0 } else { xmax };
    [(xmin, ymin), (xmax, ymin), (xmax, ymax), (xmin, ymax)].map(Point::from).into()
}

pub fn of_circle(centre: Point, radius: f64, space: Space) -> Vec<Point> {
    let bearings = (0..=CIRCLE_CORNERS).map(|at| TAU * f64::from(at) / f64::from(CIRCLE_CORNERS));
    if space == Space::Planar {
        let at =
            |(sin, cos): (f64, f64)| Point::new(centre.x + radius * sin, centre.y + radius * cos);
        return bearings.map(f64::sin_cos).map(at).collect();
    }
    let (angle, mut ring) = ((radius / EARTH_RADIUS).min(TAU / 2.0), Vec::<Point>::new());
    for Point { x, y } in bearings.map(|bearing| destination(centre, angle, bearing)) {
        ring.push(Point::new(ring.last().map_or(x, |last| near_side(last.x, x)), y));
    }
    // Round a pole it ends a whole turn from its start, and is closed over that pole.
    let ends = [ring[ring.len() - 1].x, ring[0].x];
    if (ends[0] - ends[1]).abs() > 180.0 {
        ring.extend(ends.map(|x| Point::new(x, 90f64.copysign(centre.y))));
    }
    ring
}

/// Where a great circle leads that starts at a bearing and spans an angle, both in radians.
fn destination(start: Point, angle: f64, bearing: f64) -> Point {
    let (sin, cos) = start.y.to_radians().sin_cos();
    let (north, east) = (angle.sin() * bearing.cos(), angle.sin() * bearing.sin());
    let (up, out) = (sin * angle.cos() + cos * north, cos * angle.cos() - sin * north);
    Point::new(start.x + east.atan2(out).to_degrees(), up.atan2(east.hypot(out)).to_degrees())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_circle_s_corners_are_at_its_radius_and_never_jump_round_the_globe() {
        for (x, y, closings) in
            [(12.0, 55.0, 0), (179.9, -10.0, 0), (30.0, 89.0, 2), (0.0, -90.0, 2)]
        {
            let ring = of_circle(Point::new(x, y), 500e3, Space::Geographic);
            let (corners, over_pole) = ring.split_at(CIRCLE_CORNERS as usize + 1);
            assert_eq!(over_pole.len(), closings);
            assert!(corners.windows(2).all(|pair| (pair[0].x - pair[1].x).abs() < 10.0));
            for corner in corners {
                let at = Rect::at(corner.x, corner.y).wrapped();
                assert!((Space::Geographic.distance(&Rect::at(x, y), &at) - 500e3).abs() < 1e-3);
            }
        }
    }
}
