use sest::{Clock, Error, Motion, Rect, Region, Settings, ShapeKind, Shards, Space};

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

#[test]
fn shards_join_as_one_collection_does_and_their_period_is_cut_evenly() {
    let mut random = fastrand::Rng::with_seed(7);
    let mut report = |at: i64| {
        (at % 30, at / 30 * 3 + random.i64(0..3), (random.f64() * 40.0, random.f64() * 40.0))
    };
    let reports: Vec<_> = (0..9000).map(&mut report).collect();
    let of = |is_own: &dyn Fn(i64) -> bool| {
        let own = reports
            .iter()
            .filter(|it| is_own(it.0))
            .map(|&(id, time, at)| (id.to_string(), time, at));
        store(on_ticks(Space::Planar).with_motion(Motion::Linear), own)
    };
    let (whole, parts) = (of(&|_| true), [0, 1, 2].map(|shard| of(&|id| id % 3 == shard)));
    let (whole, parts) = (&whole.collection, parts.each_ref().map(|it| it.collection.clone()));
    let (shards, region) = (Shards::new(&parts), Region::bbox(5.0, 5.0, 35.0, 35.0));

    let met = all(whole.join_of_at_least(None, 3.0, &region, 100..=800, 2));
    assert!(met.len() > 100 && all(shards.join(None, 3.0, &region, 100..=800, 2)) == met);
    assert_eq!(all(shards.pairs(None, 9, ..)), all(whole.pairs(9, ..)));

    let slabs = shards.cut(0..=899, 3).unwrap();
    let ends: Vec<_> = slabs.iter().map(|it| (it.first().unwrap(), it.last().unwrap())).collect();
    assert!(
        ends.windows(2).all(|two| two[0].1 + 1 == two[1].0) && (ends[0].0, ends[2].1) == (0, 899)
    );
    assert!(ends.iter().all(|(first, last)| (250..350).contains(&(last - first))), "{ends:?}");

    for wrong in [&[][..], &[parts[0].clone(), whole.clone()]] {
        assert!(matches!(Shards::new(wrong).pairs(None, 1, ..), Err(Error::Invalid(_))));
    }
}
