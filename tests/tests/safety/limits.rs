//! What is at a stated limit comes back whole. What is past it is refused, and changes nothing.

use sest::limits::{
    ATTRIBUTE_BYTES, COLUMNS, ID_BYTES, NAME_BYTES, PATTERN_STEPS, POLYGON_VERTICES,
};
use sest::{
    CollectionMut, Error, Method, Options, Pattern, Rect, Region, Result, Step, Tick, Value,
};
use sest_pager::sim::SimDisk;
use sest_tests::{Cell, Change, DB, Dice, Model, Sample, Stored, contents, open};

use crate::support::planar;

fn assert_refused<T>(outcome: Result<T>, limit: usize) {
    match outcome.map(drop) {
        Err(Error::Invalid(why)) => {
            assert!(why.contains(&limit.to_string()) && why.len() < 100, "{why}")
        }
        other => panic!("{other:?}"),
    }
}

fn column(number: usize) -> String {
    format!("{number:n>NAME_BYTES$}")
}

/// The longest id, with the longest text, with every column, and at the ends of time and space.
fn extremes() -> Vec<Change> {
    let dice = &mut Dice::seeded(0);
    let text = (0..ATTRIBUTE_BYTES - 11).map(|_| char::from(dice.within(32, 126) as u8));
    let longest = [(column(0), Cell::Text(text.collect()))].into();
    let widest = (0..COLUMNS).map(|number| (column(number), Cell::Int(number as i64))).collect();
    let reports =
        [(Tick::MIN, f64::MIN, longest), (0, 5e-324, widest), (Tick::MAX, f64::MAX, [].into())];
    let report = |(time, x, attributes)| {
        let shape = Some(Rect::new(x, -x, x, -x));
        Change::Insert("i".repeat(ID_BYTES), time, Stored { shape, attributes })
    };
    reports.map(report).into()
}

fn overstep(target: &mut CollectionMut<'_>) {
    for len in [0, ID_BYTES + 1, 1 << 24] {
        assert_refused(target.insert(&"i".repeat(len), 1, (0.0, 0.0)), ID_BYTES);
        assert_refused(target.remove(&"i".repeat(len), 1), ID_BYTES);
    }
    assert_refused(target.column(&"n".repeat(NAME_BYTES + 1)), NAME_BYTES);
    assert_refused(target.column("one more"), COLUMNS);
    let columns = [0, 1].map(|number| target.column(&column(number)).unwrap());
    for lens in [[ATTRIBUTE_BYTES, 0], [ATTRIBUTE_BYTES / 2; 2], [1 << 24, 0]] {
        let texts = lens.map(|len| "t".repeat(len));
        let cells = [0, 1].map(|at| (columns[at], Value::Text(&texts[at])));
        assert_refused(target.insert_with("new", 1, (0.0, 0.0), &cells), ATTRIBUTE_BYTES);
    }
}

#[test]
fn the_limits_hold_in_the_head_log_and_in_segments_at_any_page_size() {
    for (&method, page_size) in Method::FREE.iter().flat_map(|m| [(m, 1024), (m, 65_536)]) {
        let (disk, name) = (SimDisk::new(0), "c".repeat(NAME_BYTES));
        let database = Options::new().page_size(page_size).vfs(disk.vfs()).create(DB).unwrap();
        let (mut txn, mut model) =
            (database.begin_write().unwrap(), Model::new(planar().with_method(method)));
        assert_refused(txn.create_collection(&format!("{name}c"), model.settings), NAME_BYTES);
        let mut target = txn.create_collection(&name, model.settings).unwrap();
        for change in extremes() {
            change.apply_to_model(&mut model);
            change.apply(&mut target).unwrap();
        }
        overstep(&mut target);
        txn.commit().unwrap();
        for _ in ["as committed", "compacted"] {
            let reopened = open(&disk).unwrap();
            assert!(contents(&reopened).unwrap() == [(name.clone(), model.clone())].into());
            assert_eq!(reopened.check().unwrap().problems, [""; 0]);
            database.compact().unwrap();
        }
    }
}

#[test]
fn the_largest_polygon_and_the_longest_pattern_are_answered() {
    let sample = Sample::small(Method::SestL);
    let main = open(&sample.disk()).unwrap().begin_read().unwrap().collection("main").unwrap();
    let ids = sample.models["main"].ids();
    let disc = |vertices: usize| {
        let angles = (0..vertices).map(|n| std::f64::consts::TAU * n as f64 / vertices as f64);
        Region::polygon([angles.map(|angle| (30.0 * angle.cos(), 30.0 * angle.sin()))])
    };
    let inside = main.interval(&disc(POLYGON_VERTICES), ..).unwrap();
    assert_eq!(inside.collect::<Result<Vec<_>>>().unwrap(), ids);
    assert_refused(main.interval(&disc(POLYGON_VERTICES + 1), ..), POLYGON_VERTICES);

    let steps = |count| (0..count).map(|_| Step::inside(Region::everywhere()));
    let pattern = |count| steps(count).fold(Pattern::new(), Pattern::then);
    let matches = main.pattern(&pattern(PATTERN_STEPS)).unwrap();
    assert_eq!(matches.map(|found| found.unwrap().id).collect::<Vec<_>>(), ids);
    assert_refused(main.pattern(&pattern(PATTERN_STEPS + 1)), PATTERN_STEPS);
}
