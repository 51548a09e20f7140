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
