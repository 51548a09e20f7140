use sest::limits::POLYGON_COORDINATE;
use sest::{Rect, Region, ShapeKind, Space};

use crate::support::*;

fn triangle(size: f64) -> Region {
    Region::polygon([[(-size, -size), (size, 0.0), (0.0, size)]])
}

#[test]
fn huge_coordinates_give_the_right_answer_or_none() {
    let reports = [
        ("all", 0, Rect::new(f64::MIN, f64::MIN, f64::MAX, f64::MAX)),
        ("dot", 0, Rect::new(1.0, 1.0, 1.0, 1.0)),
        ("far", 0, Rect::new(1e200, 1e200, f64::MAX, f64::MAX)),
    ];
    let boxes = store(on_ticks(Space::Planar).with_shape(ShapeKind::Rectangle), reports);
    assert_eq!(boxes.ever_in(triangle(1.0)), ["all"]);
    assert_eq!(boxes.ever_in(triangle(POLYGON_COORDINATE)), ["all", "dot"]);
    for size in [1e200, f64::INFINITY, f64::NAN] {
        assert!(boxes.collection.interval(&triangle(size), ..).is_err(), "{size}");
    }
}
