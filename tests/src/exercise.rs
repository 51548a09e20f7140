//! Doing everything to a file that may hold anything. Errors are fine; a panic or a hang is not.

use std::collections::BTreeMap;

use sest::inspect::Inspector;
use sest::{
    Collection, Condition, Database, Operand, Options, Pattern, Rect, Region, Result, Rows,
    Salvaged, Selection, ShapeKind, Step, Tick,
};
use sest_pager::inspect::RawFile;
use sest_pager::sim::SimDisk;

use crate::{Change, DB, Model, Stored, contents, open};

/// Looks inside the database on a simulated disk.
pub fn inspect(disk: &SimDisk) -> Result<Inspector> {
    Ok(Inspector::of(RawFile::open_in(disk.vfs(), DB)?))
}

/// Salvages into a new database, which must pass its check. Returns the account and the contents.
pub fn rescue(disk: &SimDisk) -> Result<(Salvaged, BTreeMap<String, Model>)> {
    let new = Options::new().page_size(1024).vfs(SimDisk::new(0).vfs()).create(DB)?;
    let salvaged = new.salvage_from(&RawFile::open_in(disk.vfs(), DB)?)?;
    assert_eq!(new.check().expect("the new file opens").problems, [""; 0]);
    let saved = contents(&new).expect("the new file reads");
    assert_eq!(salvaged.reports, saved.values().map(Model::len).sum::<u64>());
    Ok((salvaged, saved))
}

/// Dumps, salvages, checks, queries, changes and compacts it. Returns whether it passed its check,
/// in which case all of that must work, and its answers must agree with each other.
pub fn exercise(disk: &SimDisk) -> bool {
    if let Ok(inspector) = inspect(disk) {
        drop((inspector.header(), inspector.wal()));
        inspector.map().iter().take(200).for_each(|page| drop(inspector.page(page.page)));
    }
    drop(rescue(disk));
    let Ok(database) = open(disk) else { return false };
    if !database.check().is_ok_and(|report| report.problems.is_empty()) {
        drop((ask_everything(&database), change(&database), database.compact()));
        return false;
    }
    let trusted = || -> Result<()> {
        ask_everything(&database)?;
        compare_with_itself(&database)?;
        let expected = change(&database)?;
        assert_eq!(database.check()?.problems, [""; 0]);
        database.compact()?;
        assert_eq!(database.check()?.problems, [""; 0]);
        assert!(contents(&database)? == expected, "changes and compaction went wrong");
        Ok(())
    };
    match trusted() {
        // Such as a file that has used up its commit numbers.
        Ok(()) | Err(sest::Error::Storage(sest::StorageError::Invalid(_))) => true,
        Err(error) => panic!("a file that passed its check fails: {error}"),
    }
}

/// Puts each query to each collection, even after one fails. Returns the first error.
pub fn ask_everything(database: &Database) -> Result<()> {
    let txn = database.begin_read()?;
    let ask = |name: String| ask_collection(&txn.collection(&name)?).into_iter().collect();
    let outcomes: Vec<Result<()>> = txn.collection_names()?.into_iter().map(ask).collect();
    outcomes.into_iter().chain([txn.usage().map(drop)]).collect()
}

fn ask_collection(collection: &Collection) -> Vec<Result<()>> {
    let (all, window) = (&Region::everywhere(), &Region::bbox(2.0, 3.0, 11.0, 9.5));
    let on_roads = (collection.settings().shape == ShapeKind::OnRoad).then(|| {
        [
            drain(collection.route("01", ..)),
            drain(collection.roads(window, 5..)),
            drain(collection.movements(window, ..=30)),
        ]
    });
    let general = [
        collection.summary().map(drop),
        drain(collection.slice(all, 8)),
        drain(collection.position("01", 21)),
        drain(collection.interval(window, 3..=40)),
        drain(collection.visits(window, ..)),
        drain(collection.events_with_moves(window, 10..)),
        drain(collection.trajectory("01", ..)),
        drain(collection.latest(all)),
        drain(collection.reports(window, ..=22)),
        drain(collection.events(&Region::circle((8.0, 8.0), 5.0), 4..=30)),
        drain(collection.visits(&Region::polygon([[(1.0, 1.0), (15.0, 2.0), (7.0, 14.0)]]), ..=9)),
        drain(collection.nearest((3.0, 4.0), 2, 5..)),
        drain(collection.nearest_to("01", 2, ..=12)),
        drain(collection.pairs(2, 6..=9)),
        drain(collection.join(1.5, window, 6..=9)),
        drain(collection.pattern(&Pattern::new().then(Step::enter(window.clone())))),
    ];
    general
        .into_iter()
        .chain(on_roads.into_iter().flatten())
        .chain(ask_selection(collection, window))
        .collect()
}

fn ask_selection(collection: &Collection, window: &Region) -> [Result<()>; 3] {
    let columns = collection.columns().iter().take(2);
    let is_small = columns.clone().map(|name| Operand::attribute(name).lt(8));
    let selection = Selection::new().matching(is_small.fold(Operand::speed().gt(9), Condition::or));
    let selected = collection.select(&selection).and_then(|selected| {
        drain(selected.visits(window, ..)).and(drain(selected.reports(&Region::everywhere(), 3..)))
    });
    let shown = collection.show(columns).and_then(|mut shown| shown.at("01", 21).map(drop));
    [selected, shown, collection.column_types().map(drop)]
}

/// Reads all rows, and checks that none follows an error.
fn drain<T>(rows: Result<Rows<'_, T>>) -> Result<()> {
    let mut rows = rows?;
    let outcome = rows.try_for_each(|row| row.map(drop));
    assert!(rows.next().is_none());
    outcome
}

/// The index of places finds the objects that the tracks say are present.
fn compare_with_itself(database: &Database) -> Result<()> {
    for (name, model) in contents(database)? {
        let collection = database.begin_read()?.collection(&name)?;
        let times = model.objects.values().flat_map(|entries| entries.keys());
        for &tick in times.step_by(model.len() as usize / 8 + 1) {
            let mut present = model.ids();
            present.retain(|id| model.position(id, tick).is_some());
            let found = collection.slice(&Region::everywhere(), tick)?.map(|row| Ok(row?.id));
            let mut found = found.collect::<Result<Vec<_>>>()?;
            [&mut found, &mut present].into_iter().for_each(|ids| ids.sort_unstable());
            assert_eq!(found, present, "{name} at {tick}");
        }
    }
    Ok(())
}

/// Makes each kind of change to each collection. Returns what they should then hold.
fn change(database: &Database) -> Result<BTreeMap<String, Model>> {
    let report = |id: &str, time: Tick| {
        let shape = Some(Rect::new(4.0, 0.5, 4.0, 0.5));
        Change::Insert(id.into(), time, Stored { shape, attributes: BTreeMap::new() })
    };
    let changes = [
        Change::Road(4, 9, Some(vec![[1.0, 2.0], [3.0, 5.0]])),
        report("01", 6),
        report("0", 150),
        report("new", 10),
        Change::Delete("0".into(), (8..=21).into(), 8..=21),
        Change::Expire(4),
    ];
    let mut expected = contents(database).unwrap_or_default();
    let mut txn = database.begin_write()?;
    for name in txn.collection_names()? {
        let mut collection = txn.collection(&name)?;
        for change in &changes {
            change.apply(&mut collection)?;
            expected.entry(name.clone()).and_modify(|model| _ = change.apply_to_model(model));
        }
    }
    txn.commit().map(|()| expected)
}
