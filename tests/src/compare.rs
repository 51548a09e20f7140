//! Putting the same questions to the engine and the model.

use sest::{Collection, Database, EventKind, Rect, Region, Report, Result, Rows, Tick, ValueType};

use crate::roads::{compare_roads, road_key};
use crate::selections::compare_shown;
use crate::{Cell, Dice, Model, Network, Stored, World, Zone};

pub(crate) fn all<T, U>(rows: Result<Rows<'_, T>>, map: impl Fn(T) -> U) -> Result<Vec<U>> {
    rows?.map(|row| row.map(&map)).collect()
}

fn entry(report: Report<'_>) -> (&str, Tick, Stored) {
    let attributes = report.attributes.iter().map(|(name, value)| (name.into(), Cell::of(value)));
    let on_road = report.on_road.map(|at| (road_key(at.road) as f64, at.fraction));
    let stored = Stored {
        shape: on_road
            .map(|(road, at)| Rect::new(road, at, road, at))
            .or(report.shape.map(|shape| shape.bounds())),
        attributes: attributes.collect(),
    };
    (report.id, report.time, stored)
}

/// The model's entries that `keep` picks, in the order of answers.
fn entries(model: &Model, keep: impl Fn(&str, Tick, &Stored) -> bool) -> Vec<(&str, Tick, Stored)> {
    let of = |id| model.objects[id].iter().map(move |(&time, stored)| (id, time, stored));
    let kept = model
        .ids()
        .into_iter()
        .flat_map(of)
        .filter(|&(id, time, stored)| keep(id, time, stored) && model.passes(id, time));
    kept.map(|(id, time, stored)| (id, time, stored.clone())).collect()
}

/// Everything that a collection stores, as a model.
pub fn stored(collection: &Collection) -> Result<Model> {
    let mut model = Model { roads: Network::of(collection)?, ..Model::new(collection.settings()) };
    for (id, time, stored) in all(collection.reports(&Region::everywhere(), ..), entry)? {
        model.objects.entry(id.into()).or_default().insert(time, stored);
    }
    Ok(model)
}

/// The collection `main` stores what the model does, and the database passes its check.
pub fn compare_everything(database: &Database, model: &Model) -> Result<()> {
    let collection = database.begin_read()?.collection("main")?;
    assert_eq!(
        all(collection.reports(&Region::everywhere(), ..), entry)?,
        entries(model, |_, _, _| true)
    );
    let (summary, removals) =
        (collection.summary()?, entries(model, |_, _, s| s.shape.is_none()).len() as u64);
    let last =
        model.objects.values().filter_map(|entries| entries.keys().next_back()).max().copied();
    assert_eq!(
        (summary.objects, summary.reports, summary.removals, summary.last),
        (model.objects.len() as u64, model.len() - removals, removals, last)
    );
    assert_eq!(Network::of(&collection)?, model.roads);
    let types = collection.column_types()?;
    for (name, cell) in
        model.objects.values().flat_map(|it| it.values()).flat_map(|it| &it.attributes)
    {
        let own = types[collection.find_column(name)?];
        let narrowest = match cell {
            Cell::Bool(_) => ValueType::Bool,
            Cell::Int(-1000..1000) if own == Some(ValueType::Float) => ValueType::Float,
            Cell::Int(_) => ValueType::Int,
            Cell::Float(_) => ValueType::Float,
            Cell::Text(_) => ValueType::Text,
        };
        assert!([Some(narrowest), Some(ValueType::Text)].contains(&own), "{name} is {own:?}");
    }
    assert_eq!(database.check()?.problems, [""; 0]);
    Ok(())
}

/// Asks each basic query once, about a random region, period and object.
pub fn compare_queries(
    collection: &Collection,
    model: &Model,
    world: &World,
    dice: &mut Dice,
) -> Result<()> {
    let (zone, (period, ticks), id) = (world.zone(dice), world.period(dice), world.id(dice));
    let (region, about) = (&zone.region(), format!("{zone:?} {period:?} {:?}", model.settings));

    let tick = world.tick(dice);
    let inside = model.ids().into_iter().filter(|id| model.inside(id, &zone, tick));
    let slice = all(collection.slice(region, tick), |row| (row.id, row.shape.bounds()))?;
    assert_positions(&slice, model, inside, tick, &about);
    let position = all(collection.position(&id, tick), |row| (row.id, row.shape.bounds()))?;
    assert_positions(
        &position,
        model,
        model.position(&id, tick).map(|_| &*id).into_iter(),
        tick,
        &about,
    );

    compare_shown(collection, model, (&id, tick), dice)?;

    let legs = all(collection.legs(&id, period), |leg| leg)?;
    assert!(legs.is_sorted_by(|a, b| a.last < b.first), "{about}");
    for leg in &legs {
        assert!(model.objects[&id].contains_key(&leg.reported) && leg.reported <= leg.first);
        for (tick, shape) in [(leg.first, leg.start), (leg.last, leg.end)] {
            assert_positions(&[(&id, shape.bounds())], model, [&*id].into_iter(), tick, &about);
        }
    }
    assert_eq!(
        legs.iter().any(|leg| (leg.first..=leg.last).contains(&tick)),
        ticks.contains(&tick) && !position.is_empty(),
        "at {tick}, {about}"
    );

    let mut visits = model.visits(&zone, &ticks);
    assert_eq!(
        all(collection.visits(region, period), |v| (v.id, v.from, v.until))?,
        visits,
        "{about}"
    );
    let mut visitors: Vec<_> = visits.iter().map(|visit| visit.0).collect();
    visitors.dedup();
    assert_eq!(all(collection.interval(region, period), |id| id)?, visitors, "{about}");
    let (dwell, last) = (dice.below(12) as u64, *ticks.end());
    visits.retain(|&(_, from, until)| {
        until.map_or(last, |until| until - 1).abs_diff(from) + 1 >= dwell
    });
    let long = collection.visits_of_at_least(region, ticks.clone(), dwell);
    assert_eq!(all(long, |v| (v.id, v.from, v.until))?, visits, "{about}");

    let mut events = model.events(&zone, &ticks);
    let with_moves = all(collection.events_with_moves(region, period), |e| (e.id, e.time, e.kind))?;
    assert_eq!(with_moves, events, "{about}");
    events.retain(|event| event.2 != EventKind::Move);
    assert_eq!(
        all(collection.events(region, period), |e| (e.id, e.time, e.kind))?,
        events,
        "{about}"
    );

    let track = entries(model, |other, time, _| other == id && ticks.contains(&time));
    assert_eq!(all(collection.trajectory(&id, period), entry)?, track, "{about}");
    let everywhere = matches!(zone, Zone::Everywhere);
    let lies_inside = |time, stored: &Stored| {
        stored.shape.is_some_and(|shape| {
            everywhere
                || model.located(&shape, time).is_some_and(|shape| model.holds(&zone, &shape))
        })
    };
    let is_last = |id: &str, time| model.objects[id].keys().next_back() == Some(&time);
    let latest = entries(model, |id, time, stored| is_last(id, time) && lies_inside(time, stored));
    assert_eq!(all(collection.latest(region), entry)?, latest, "{about}");
    let reports = entries(model, |_, time, stored| {
        ticks.contains(&time) && (everywhere || lies_inside(time, stored))
    });
    assert_eq!(all(collection.reports(region, period), entry)?, reports, "{about}");
    if model.on_roads() {
        compare_roads(collection, model, (&id, &zone), (period, &ticks))?;
    }
    Ok(())
}

fn assert_positions<'a>(
    rows: &[(&str, Rect)],
    model: &Model,
    ids: impl Iterator<Item = &'a str>,
    tick: Tick,
    about: &str,
) {
    assert_eq!(
        rows.iter().map(|row| row.0).collect::<Vec<_>>(),
        ids.collect::<Vec<_>>(),
        "at {tick}, {about}"
    );
    for (id, got) in rows {
        let wanted = model.position(id, tick).expect("it is present");
        let errors = [
            got.xmin - wanted.xmin,
            got.ymin - wanted.ymin,
            got.xmax - wanted.xmax,
            got.ymax - wanted.ymax,
        ];
        assert!(
            errors.iter().all(|error| error.abs() < 1e-9),
            "{id} at {tick}: {got:?}, not {wanted:?}"
        );
    }
}
