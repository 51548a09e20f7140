use sest::{Pattern, Region, Space, Step};

use crate::support::*;

/// A tick is a minute of the day.
#[test]
fn the_example_of_the_thesis_needs_each_of_its_conditions() {
    // The depot, 1.9 km from it, and 12 km from it.
    let (inside, near, far) = ((12.51, 55.605), (12.54, 55.605), (12.70, 55.605));
    let days = [
        ("courier", 630, 660, near, Some(960)),
        ("just in time", 720, 740, near, Some(781)),
        ("early", 599, 660, near, Some(960)),
        ("late", 721, 760, near, Some(960)),
        ("brief", 630, 649, near, Some(960)),
        ("far", 630, 660, far, Some(901)),
        ("gone", 630, 660, near, None),
        ("back too soon", 630, 660, near, Some(780)),
    ];
    let reports = days.into_iter().flat_map(|(id, enters, leaves, to, returns)| {
        let day = [(id, 0, near), (id, enters, inside), (id, leaves, to)];
        day.into_iter().chain(returns.map(|time| (id, time, inside)))
    });
    let vans = store(on_ticks(Space::Geographic), reports);
    let depot = Region::bbox(12.50, 55.60, 12.52, 55.61);
    let matches = |arrival, stay, reach, comes_back: bool| {
        let away = Pattern::new()
            .then(Step::enter_and_stay(depot.clone(), stay).during(arrival))
            .then(Step::within(reach).during(13 * 60..=15 * 60));
        let pattern = if comes_back { away.then(Step::enter(depot.clone())) } else { away };
        all(vans.collection.pattern(&pattern)).iter().map(|row| row.id).collect::<Vec<_>>()
    };
    assert_eq!(matches(600..=720, 20, 3e3, true), ["courier", "just in time"]);
    assert_eq!(matches(599..=721, 20, 3e3, true), ["courier", "early", "just in time", "late"]);
    assert_eq!(matches(600..=720, 19, 3e3, true), ["brief", "courier", "just in time"]);
    assert_eq!(matches(600..=720, 20, 13e3, true), ["courier", "far", "just in time"]);
    assert_eq!(
        matches(600..=720, 20, 3e3, false),
        ["back too soon", "courier", "gone", "just in time"]
    );
}

#[test]
fn two_closest_steps_keep_their_order_on_a_leg_of_many_ticks() {
    let settings = on_ticks(Space::Planar).with_motion(sest::Motion::Linear);
    let line = store(settings, [("a", 0, (0.0, 0.0)), ("a", 10_000_000_000, (10.0, 0.0))]);
    let distance = |first, second| {
        let pattern = Pattern::new().then(Step::closest(first)).then(Step::closest(second));
        all(line.collection.pattern(&pattern))[0].distance.unwrap()
    };
    assert!((distance((1.0, 3.0), (9.0, -3.0)) - 6.0).abs() < 1e-6);
    // Out of order, the best is to take both where the straight line between them crosses.
    assert!((distance((9.0, -3.0), (1.0, 3.0)) - 10.0).abs() < 1e-6);
}

#[test]
fn within_reads_a_track_once_however_often_the_step_before_holds() {
    let at = |tick: i64| (if tick % 2 == 0 { 0.0 } else { 50.0 }, (tick % 997) as f64 / 997.0);
    let shuttle = store(on_ticks(Space::Planar), (0..80_000).map(|tick| ("a", tick, at(tick))));
    let reads = |pattern: &Pattern| {
        let mut rows = shuttle.collection.pattern(pattern).unwrap();
        assert_eq!(rows.by_ref().count(), 1);
        rows.stats().pages_read()
    };
    let gate = Pattern::new().then(Step::enter(Region::bbox(-1.0, -1.0, 1.0, 1.0)));
    let (alone, followed) = (reads(&gate), reads(&gate.clone().then(Step::within(0.1))));
    assert!(followed <= 3 * alone, "{alone} {followed}");
}
