use sest::{Clock, Database, IndexRegion, Method, Rect, Region, Settings, Space};

use crate::support::*;

fn touches(a: Rect, b: Rect) -> bool {
    a.xmin <= b.xmax && b.xmin <= a.xmax && a.ymin <= b.ymax && b.ymin <= a.ymax
}

#[test]
fn a_traced_slice_has_read_just_the_index_regions_that_it_touches() {
    let (folder, window) = (tempfile::tempdir().unwrap(), Rect::new(10.5, 10.5, 20.5, 20.5));
    let database = Database::options().page_size(1024).create(folder.path().join("db")).unwrap();
    for &method in Method::FREE {
        let (mut transaction, name) = (database.begin_write().unwrap(), method.to_string());
        let settings = on_ticks(Space::Planar).with_method(method);
        let mut field = transaction.create_collection(&name, settings).unwrap();
        for (id, time) in (0..2500).flat_map(|id| (0..4).map(move |time| (id, time))) {
            let at = (f64::from(id % 50 + time), f64::from(id / 50));
            field.insert(&id.to_string(), time.into(), at).unwrap();
        }
        field.seal().unwrap();
        transaction.commit().unwrap();

        let plain = database.begin_read().unwrap().collection(&name).unwrap();
        let traced = plain.traced();
        assert_eq!(all(traced.slice(&window.into(), 2)).len(), 100);
        let regions = all(traced.index_regions(&Region::everywhere(), ..));
        for IndexRegion { bounds, from, until, was_read, .. } in &regions {
            let holds = *from <= 2 && until.is_none_or(|until| until > 2);
            assert_eq!(*was_read, holds && touches(*bounds, window), "{method}");
        }
        assert!(regions.iter().any(|region| region.was_read), "{method}");
        assert!(all(plain.index_regions(&window.into(), ..)).iter().all(|it| !it.was_read));
    }
}

#[test]
fn on_roads_a_region_lies_around_its_roads() {
    let folder = tempfile::tempdir().unwrap();
    let database = Database::create(folder.path().join("db")).unwrap();
    let mut transaction = database.begin_write().unwrap();
    let settings = Settings::on_roads(Space::Planar, Clock::Ticks);
    let mut cars = transaction.create_collection("cars", settings).unwrap();
    cars.set_road("bend", None, [(0.0, 0.0), (10.0, 0.0), (10.0, 5.0)]).unwrap();
    cars.insert_on_road("taxi", 3, "bend", 0.0, &[]).unwrap();
    cars.seal().unwrap();
    transaction.commit().unwrap();
    let cars = database.begin_read().unwrap().collection("cars").unwrap().traced();
    all(cars.slice(&Region::bbox(-1.0, -1.0, 1.0, 1.0), 3));
    let regions = all(cars.index_regions(&Region::everywhere(), ..));
    let regions: Vec<_> = regions.iter().map(|it| (it.bounds, it.from, it.was_read)).collect();
    assert_eq!(regions, [(Rect::new(0.0, 0.0, 10.0, 5.0), 3, true)]);
}
