//! Each kind of refusal, provoked through the public API.

use sest::{
    Clock, Database, Error, Method, Pattern, Period, Rect, Refusal, Region, Result, Settings,
    ShapeKind, Space, Step, Tuning, Value, limits,
};

use crate::support::{on_ticks, store};

#[track_caller]
fn assert_refused<T>(result: Result<T>, kind: Refusal) {
    let error = result.err().unwrap();
    assert!(matches!(error, Error::Invalid(_)), "{error:?}");
    assert_eq!(error.refusal(), Some(kind), "{error}");
}

#[test]
fn refused_writes_have_their_kinds_and_leave_the_transaction_usable() {
    let folder = tempfile::tempdir().unwrap();
    let database = Database::create(folder.path().join("db.sest")).unwrap();
    let (mut txn, globe) = (database.begin_write().unwrap(), on_ticks(Space::Geographic));
    let mut ships = txn.create_collection("ships", globe).unwrap();
    assert_refused(ships.insert("", 0, (0.0, 0.0)), Refusal::Name);
    assert_refused(ships.column(""), Refusal::Name);
    assert_refused(ships.insert("a", 0, (0.0, f64::MAX)), Refusal::Coordinate);
    assert_refused(ships.insert("a", 0, (f64::NAN, 0.0)), Refusal::Coordinate);
    assert_refused(ships.insert("a", 0, Rect::new(0.0, 0.0, 1.0, 1.0)), Refusal::Shape);
    assert_refused(ships.close_road("quay", 0), Refusal::Shape);
    let (name, long) = (ships.column("name").unwrap(), "x".repeat(limits::ATTRIBUTE_BYTES + 1));
    let twice = [(name, Value::Int(1)); 2];
    assert_refused(ships.insert_with("a", 0, (0.0, 0.0), &twice), Refusal::Attribute);
    assert_refused(
        ships.insert_with("a", 0, (0.0, 0.0), &[(name, Value::Text(&long))]),
        Refusal::Limit,
    );

    let mut cars =
        txn.create_collection("cars", Settings::on_roads(Space::Planar, Clock::Ticks)).unwrap();
    assert_refused(cars.set_road("a: \"dot\"", None, [(0.0, 0.0)]), Refusal::Geometry);
    assert_refused(cars.close_road("the period ends before it starts", 0), Refusal::NoRoad);

    let tuned = globe.with_tuning(Tuning::new().with_log_pages(2));
    assert_refused(txn.create_collection("ships", tuned), Refusal::Conflict);
    assert_refused(txn.create_collection("ships", globe.with_max_gap(5)), Refusal::Conflict);
    let boxes = globe.with_shape(ShapeKind::Rectangle).with_method(Method::SestKdb);
    for settings in [boxes, tuned.with_method(Method::I3Rtree), globe.with_decimals(13)] {
        assert_refused(txn.create_collection("new", settings), Refusal::Setting);
    }
    assert_refused("warp: 9".parse::<Method>(), Refusal::Setting);
    txn.commit().unwrap();
}

#[test]
fn refused_queries_have_their_kinds() {
    let [plane, globe] = [Space::Planar, Space::Geographic]
        .map(|space| store(on_ticks(space), [("a", 0, (0.0, 0.0))]));
    let (ships, all) = (&plane.collection, Region::everywhere());
    assert_refused(ships.interval(&all, Period::new(Some(2), Some(1))), Refusal::Period);
    assert_refused(ships.join(-1.0, &all, ..), Refusal::Distance);
    assert_refused(ships.slice(&Region::bbox(1.0, 0.0, 0.0, 1.0), 0), Refusal::Coordinate);
    assert_refused(ships.slice(&Region::polygon([[(0.0, 0.0), (1.0, 1.0)]]), 0), Refusal::Geometry);
    assert_refused(ships.pattern(&Pattern::new().then(Step::within(1.0))), Refusal::Pattern);
    assert_refused(ships.pairs_with(&globe.collection, 1, ..), Refusal::Conflict);
    assert_refused(ships.route("a", ..), Refusal::Shape);
}

#[test]
fn a_path_that_reads_like_another_refusal_is_not_taken_for_it() {
    let stored = store(on_ticks(Space::Planar), [("a", 0, (0.0, 0.0))]);
    let (from, to) = (
        stored.folder.path().join("db.sest"),
        stored.folder.path().join("d must be 1 to 65535, not 0"),
    );
    std::fs::write(&to, "").unwrap();
    assert_refused(sest::salvage(from, to), Refusal::Other);
}
