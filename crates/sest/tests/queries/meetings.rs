use sest::{Clock, Error, Motion, Rect, Region, Settings, ShapeKind, Space};

use crate::support::*;

#[test]
fn collections_of_two_files_meet() {
    let moving = on_ticks(Space::Planar).with_motion(Motion::Linear);
    let cars = store(moving, [("a", 0, (0.0, 0.0)), ("a", 20, (20.0, 0.0)), ("b", 0, (7.0, 9.0))]);
    let zones = store(
        on_ticks(Space::Planar).with_shape(ShapeKind::Rectangle),
        [("z", 0, Rect::new(18.0, 0.0, 30.0, 1.0)), ("a", 0, Rect::new(5.0, 1.0, 8.0, 2.0))],
    );
    let (cars, zones, anywhere) = (&cars.collection, &zones.collection, Region::everywhere());
    let spans = |first: &sest::Collection, second| {
        let rows = all(first.join_with(second, 1.0, &anywhere, ..));
        rows.iter().map(|it| (format!("{} {}", it.a, it.b), it.from, it.until)).collect::<Vec<_>>()
    };
    assert_eq!(spans(cars, zones), [("a a".into(), 5, Some(9)), ("a z".into(), 17, None)]);
    assert_eq!(spans(zones, cars), [("a a".into(), 5, Some(9)), ("z a".into(), 17, None)]);

    let pairs = all(cars.pairs_with(zones, 3, ..));
    let pairs: Vec<_> = pairs.iter().map(|it| (it.a, it.b, it.distance, it.time)).collect();
    assert_eq!(pairs, [("a", "z", 0.0, 18), ("a", "a", 1.0, 5), ("b", "a", 7.0, 0)]);

    for settings in [on_ticks(Space::Geographic), Settings::new(Space::Planar, Clock::Utc)] {
        let unlike = store(settings, [("c", 0, (0.0, 0.0))]);
        let joined = cars.join_with(&unlike.collection, 1.0, &anywhere, ..);
        assert!(matches!(joined, Err(Error::Invalid(_))));
    }
}

#[test]
fn the_nearest_to_an_object_may_be_sought_in_another_collection() {
    let plane = on_ticks(Space::Planar);
    let ships = store(plane, [("a", 0, (0.0, 0.0)), ("a", 5, (9.0, 0.0)), ("b", 0, (1.0, 0.0))]);
    let buoys = store(plane, [("a", 0, (0.0, 3.0)), ("c", 0, (9.0, 2.0)), ("d", 0, (50.0, 0.0))]);
    let rows = all(ships.collection.nearest_to_with(&buoys.collection, "a", 2, ..));
    let rows: Vec<_> = rows.iter().map(|row| (row.id, row.distance, row.time)).collect();
    assert_eq!(rows, [("c", 2.0, 5), ("a", 3.0, 0)]);
    let globe = store(on_ticks(Space::Geographic), [("a", 0, (0.0, 0.0))]);
    assert!(ships.collection.nearest_to_with(&globe.collection, "a", 2, ..).is_err());
}
