//! Random transactions, run on the engine and the model alike.

use std::ops::RangeInclusive;
use std::path::Path;

use sest::{Collection, CollectionMut, Database, Options, Period, Result, ShapeKind, Tick};

use crate::encounters::compare_selections_meeting;
use crate::{
    Dice, Line, Model, Stored, World, compare_encounters, compare_everything, compare_measures,
    compare_pattern, compare_queries, compare_zones, select,
};

/// One step of a write transaction.
#[derive(Clone, Debug)]
pub enum Change {
    /// A report or a removal.
    Insert(String, Tick, Stored),
    /// A deletion, and the ticks of its period.
    Delete(String, Period, RangeInclusive<Tick>),
    /// An expiry.
    Expire(Tick),
    /// A seal.
    Seal,
    /// A road's new polyline from a tick on, or its closing. It is nothing to a collection off roads.
    Road(u64, Tick, Option<Line>),
}

impl Change {
    /// The steps of a transaction: a live feed, late reports or an object's archive, and more rarely
    /// deletions, expiry and sealing.
    pub fn draw(world: &mut World, dice: &mut Dice) -> Vec<Self> {
        let mut changes = world.road_changes(dice);
        for _ in 0..dice.pick(&[1, 1, 2, 4]) {
            let (kind, one_id) = (dice.below(20), world.id(dice));
            match kind {
                14..=16 => {
                    let (period, ticks) = world.period(dice);
                    changes.push(Self::Delete(one_id, period, ticks));
                }
                17 => changes.push(Self::Expire(world.tick(dice).min(world.tick(dice)))),
                18.. => changes.push(Self::Seal),
                _ => {
                    for _ in 0..dice.pick(&[1, 3, 3, 20, 20, 90, 500]) {
                        let id = if kind < 12 { world.id(dice) } else { one_id.clone() };
                        let time =
                            if kind < 8 { world.current_tick(dice) } else { world.tick(dice) };
                        let entry = world.entry_of(&id, time, dice);
                        changes.push(Self::Insert(id, time, entry));
                    }
                }
            }
        }
        changes
    }

    /// Applies it to the model, and returns how many entries it replaced or deleted.
    pub fn apply_to_model(&self, model: &mut Model) -> u64 {
        match self {
            Self::Insert(id, time, stored) => model.insert(id, *time, stored.clone()).into(),
            Self::Delete(id, _, ticks) => model.delete(id, ticks),
            Self::Expire(before) => model.expire(*before),
            Self::Road(road, from, line) if model.on_roads() => {
                let line = line
                    .as_ref()
                    .map(|line| line.iter().map(|&point| model.admitted(point)).collect());
                model.roads.0.entry(*road).or_default().insert(*from, line);
                0
            }
            Self::Seal | Self::Road(..) => 0,
        }
    }

    /// Applies it to the engine, and returns how many entries it deleted, if it is of that kind.
    pub fn apply(&self, target: &mut CollectionMut<'_>) -> Result<Option<u64>> {
        match self {
            Self::Insert(id, time, Stored { shape: None, .. }) => target.remove(id, *time)?,
            Self::Insert(id, time, Stored { shape: Some(rect), attributes }) => {
                let cells =
                    attributes.iter().map(|(name, cell)| Ok((target.column(name)?, cell.value())));
                let cells = cells.collect::<Result<Vec<_>>>()?;
                match target.settings().shape {
                    ShapeKind::OnRoad => {
                        target.insert_on_road(id, *time, &rect.xmin.to_string(), rect.ymin, &cells)
                    }
                    ShapeKind::Point => {
                        target.insert_with(id, *time, (rect.xmin, rect.ymin), &cells)
                    }
                    _ => target.insert_with(id, *time, *rect, &cells),
                }?;
            }
            Self::Delete(id, period, _) => return target.delete(id, *period).map(Some),
            Self::Expire(before) => return target.expire(*before).map(Some),
            Self::Seal => drop(target.seal()?),
            Self::Road(..) if target.settings().shape != ShapeKind::OnRoad => {}
            Self::Road(road, from, None) => target.close_road(&road.to_string(), *from)?,
            Self::Road(road, from, Some(line)) => {
                target.set_road(&road.to_string(), Some(*from), line.clone())?
            }
        }
        Ok(None)
    }
}

/// Runs up to `steps` random commits, rollbacks, compactions and reopenings on a new database, and
/// compares it with the model throughout. `place` says where the file goes. Returns the last state.
pub fn run_script(
    dice: &mut Dice,
    steps: usize,
    path: &Path,
    place: impl FnOnce(Options) -> Options,
) -> Result<(Database, World, Model)> {
    let mut world = World::draw(dice);
    if dice.one_in(5) {
        world = world.on_roads(dice);
    }
    let (options, mut model) = (place(world.options.clone()), Model::new(world.settings));
    let mut database = options.create(path)?;
    // A second handle learns of each commit from the file, as another process does.
    let onlooker = options.clone().read_only(true).open(path)?;
    commit(&database, &mut model, &world.network(dice), true)?;
    let mut earlier = None;
    for _ in 0..steps {
        if dice.is_spent() {
            break;
        }
        match dice.below(24) {
            20 => earlier = Some((database.begin_read()?.collection("main")?, model.clone())),
            21 => {
                earlier = None;
                if dice.one_in(2) {
                    database.compact()?;
                } else {
                    model.settings = world.convert(dice);
                    database.change_settings("main", |_| model.settings)?;
                }
            }
            22 => {
                earlier = None;
                database.close()?;
                database = options.clone().memory_map(dice.one_in(2)).open(path)?;
            }
            23 => commit(&database, &mut model.clone(), &Change::draw(&mut world, dice), false)?,
            _ => commit(&database, &mut model, &Change::draw(&mut world, dice), true)?,
        }
        let reader = if dice.one_in(3) { &onlooker } else { &database };
        compare_queries(&reader.begin_read()?.collection("main")?, &model, &world, dice)?;
        if dice.one_in(3) {
            let collection = reader.begin_read()?.collection("main")?;
            compare_pattern(&collection, &model, &world, dice)?;
            let other = earlier.as_ref().map(|(collection, model)| (collection, model));
            compare_encounters((&collection, &model), other, &world, dice)?;
        }
        compare_selections(&reader.begin_read()?.collection("main")?, &model, &world, dice)?;
        if let Some((collection, model)) = earlier.take_if(|_| dice.one_in(3)) {
            compare_queries(&collection, &model, &world, dice)?;
        }
        if dice.one_in(4) {
            compare_everything(reader, &model)?;
        }
    }
    compare_everything(&database, &model)?;
    Ok((database, world, model))
}

/// Now and then asks about zones, or about a selection, or about two.
pub fn compare_selections(
    whole: &Collection,
    all: &Model,
    world: &World,
    dice: &mut Dice,
) -> Result<()> {
    let kind = dice.below(13);
    match kind {
        0..3 => return Ok(()),
        3 => return compare_measures(whole, [all, all], world, dice),
        4 => return compare_zones(whole, all, world, dice),
        _ => {}
    }
    let (collection, model) = &select(whole, all, world, dice)?;
    match kind {
        5 => compare_zones(collection, model, world, dice),
        12 => compare_measures(collection, [model, all], world, dice),
        6 => compare_pattern(collection, model, world, dice),
        7 => compare_encounters((collection, model), None, world, dice),
        8 => {
            let (other, other_model) = &select(whole, all, world, dice)?;
            compare_selections_meeting((collection, model), (other, other_model), world, dice)
        }
        9 => {
            let (narrower, model) = &select(collection, model, world, dice)?;
            compare_queries(narrower, model, world, dice)
        }
        _ => compare_queries(collection, model, world, dice),
    }
}

fn commit(database: &Database, model: &mut Model, changes: &[Change], keep: bool) -> Result<()> {
    let mut txn = database.begin_write()?;
    let mut collection = txn.create_collection("main", model.settings)?;
    let (mut inserted, mut replaced) = (0, 0);
    for change in changes {
        let expected = change.apply_to_model(model);
        match (change, change.apply(&mut collection)?) {
            (_, Some(deleted)) => assert_eq!(deleted, expected, "{change:?}"),
            (Change::Seal, _) => {
                let written = collection.seal()?;
                assert_eq!((written.added, written.replaced), (inserted - replaced, replaced));
            }
            (Change::Road(..), _) => {}
            _ => (inserted, replaced) = (inserted + 1, replaced + expected),
        }
    }
    if keep { txn.commit() } else { Ok(()) }
}
