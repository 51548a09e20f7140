use sest::{Motion, Neighbour, Space, Tick};

use crate::support::*;

/// The metres in a degree of a great circle.
const DEGREE: f64 = 111_195.080_233_5;

#[track_caller]
fn assert_are(rows: &[Neighbour<'_>], expected: &[(&str, f64, Tick)]) {
    assert_eq!(rows.len(), expected.len(), "{rows:?}");
    for (row, &(id, degrees, time)) in rows.iter().zip(expected) {
        assert_eq!((row.id, row.time), (id, time), "{rows:?}");
        assert!((row.distance - degrees * DEGREE).abs() < 1e-3, "{rows:?}");
    }
}

#[test]
fn the_nearest_may_be_across_the_antimeridian() {
    let reports = [
        ("east", 0, (-179.9, 0.0)),
        ("west", 0, (179.0, 0.0)),
        ("antipode", 0, (-0.1, 0.0)),
        ("crossing", 0, (-179.5, 0.5)),
        ("crossing", 100, (179.5, 0.5)),
    ];
    let ships = store(on_ticks(Space::Geographic).with_motion(Motion::Linear), reports);
    assert_are(
        &all(ships.collection.nearest((179.9, 0.0), 9, ..)),
        &[("east", 0.2, 0), ("crossing", 0.5, 60), ("west", 0.9, 0), ("antipode", 180.0, 0)],
    );
    assert_are(
        &all(ships.collection.nearest_to("east", 2, ..)),
        &[("crossing", 0.5, 40), ("west", 1.1, 0)],
    );
}

#[test]
fn the_nearest_may_be_across_a_pole() {
    for north in [1.0, -1.0] {
        let reports = [
            ("pole", 0, (77.0, 90.0 * north)),
            ("opposite", 0, (-170.0, 89.8 * north)),
            ("same meridian", 0, (10.0, 89.5 * north)),
            ("circling", 0, (-70.0, 89.0 * north)),
            ("circling", 160, (90.0, 89.0 * north)),
        ];
        let bears = store(on_ticks(Space::Geographic).with_motion(Motion::Linear), reports);
        assert_are(
            &all(bears.collection.nearest((10.0, 89.9 * north), 4, ..)),
            &[
                ("pole", 0.1, 0),
                ("opposite", 0.3, 0),
                ("same meridian", 0.4, 0),
                ("circling", 0.9, 80),
            ],
        );
    }
}
