//! A random feed in random commits, and a watcher that stops and resumes, against the model.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;
use std::time::Duration;

use sest::{
    AlertKind, Clock, Database, Durability, EventKind, Result, Selection, Tick, Watch, Watcher,
};

use crate::model::spans;
use crate::selections::draw_selection;
use crate::zones::draw_zones;
use crate::{Change, Dice, Model, Stored, World, Zone};

/// An alert's id, time, kind, zone and other object. What it lacks is empty.
type Row = (String, Tick, AlertKind, String, String);
type Feed = [(String, Tick, Stored)];

/// What is watched for, in the model's terms.
#[derive(Debug)]
struct Question {
    zones: BTreeMap<String, Zone>,
    dwell: u64,
    silence: Option<u64>,
    distance: Option<f64>,
    /// An entry settles the ticks up to so many before its own.
    lag: Tick,
}

/// Every alert of a whole feed.
struct Expected {
    /// Each with the tick that its objects must have settled.
    events: Vec<(Row, Tick)>,
    silences: Vec<Row>,
    lag: Tick,
}

impl Expected {
    fn of(model: &Model, world: &World, question: &Question) -> Self {
        let (mut events, mut silences, ticks) = (Vec::new(), Vec::new(), world.ticks());
        let lasted = |time: Tick| time.saturating_add_unsigned(question.dwell.max(1) - 1);
        for (name, zone) in &question.zones {
            let row = |id: &str, time, kind, other: &str| {
                (id.into(), time, kind, name.clone(), other.into())
            };
            for (id, time, kind) in model.long_events(zone, [&ticks, &ticks], question.dwell) {
                events.extend(match kind {
                    EventKind::Enter => Some((row(id, time, AlertKind::Enter, ""), lasted(time))),
                    EventKind::Leave => Some((row(id, time, AlertKind::Leave, ""), time)),
                    _ => None,
                });
            }
            for (a, b, from, until) in
                question.distance.into_iter().flat_map(|it| meetings(model, world, zone, it))
            {
                if until.is_none_or(|until| lasted(from) < until) {
                    events.push((row(a, from, AlertKind::Meet, b), lasted(from)));
                    events.extend(until.map(|until| (row(a, until, AlertKind::Part, b), until)));
                }
            }
            for (silence, (id, entries)) in question
                .silence
                .into_iter()
                .flat_map(|it| model.objects.iter().map(move |own| (it, own)))
            {
                let end = |time: Tick| time.saturating_add_unsigned(silence);
                let is_silent = |&&time: &&Tick| {
                    entries.range(time..=end(time)).count() == 1 && model.inside(id, zone, time)
                };
                silences.extend(
                    entries
                        .keys()
                        .filter(is_silent)
                        .map(|&time| row(id, end(time), AlertKind::Silent, "")),
                );
            }
        }
        Self { events, silences, lag: question.lag }
    }

    fn settled_by(&self, delivered: &Feed) -> BTreeSet<&Row> {
        let newest: BTreeMap<_, _> = delivered.iter().map(|(id, time, _)| (id, *time)).collect();
        let has = |id: &String, tick: Tick| {
            id.is_empty()
                || newest
                    .get(id)
                    .is_some_and(|&it| i128::from(tick) + i128::from(self.lag) <= it.into())
        };
        let events =
            self.events.iter().filter(|(row, tick)| has(&row.0, *tick) && has(&row.4, *tick));
        let silences = self.silences.iter().filter(|row| newest.values().any(|&now| row.1 < now));
        events.map(|(row, _)| row).chain(silences).collect()
    }
}

fn meetings<'a>(
    model: &'a Model,
    world: &World,
    zone: &Zone,
    distance: f64,
) -> Vec<(&'a str, &'a str, Tick, Option<Tick>)> {
    let (ids, mut found) = (model.ids(), Vec::new());
    for (a, b) in
        ids.iter().enumerate().flat_map(|(at, &a)| ids[at + 1..].iter().map(move |&b| (a, b)))
    {
        let inside = |id, tick| model.position(id, tick).filter(|shape| model.holds(zone, shape));
        let is_close = |tick| {
            inside(a, tick)
                .zip(inside(b, tick))
                .is_some_and(|(a, b)| model.distance(&a, &b) <= distance)
        };
        found.extend(
            spans(&world.ticks(), is_close).into_iter().map(|(from, until)| (a, b, from, until)),
        );
    }
    found
}

/// Each object's entries are in time order. Unless `is_ordered`, some objects lag behind others.
fn draw_feed(world: &World, dice: &mut Dice, is_ordered: bool) -> Vec<(String, Tick, Stored)> {
    let keys: BTreeSet<_> =
        (0..dice.pick(&[20, 150, 400])).map(|_| (world.id(dice), world.tick(dice))).collect();
    let lags: BTreeMap<_, _> = keys
        .iter()
        .map(|(id, _)| (id.clone(), if is_ordered { 0 } else { dice.pick(&[0, 3, 60]) }))
        .collect();
    let mut feed: Vec<_> = keys
        .into_iter()
        .map(|(id, time)| (id.clone(), time, world.entry_of(&id, time, dice)))
        .collect();
    feed.sort_by_key(|(id, time, _)| i128::from(*time) + lags[id]);
    feed
}

fn draw_watch(
    world: &World,
    dice: &mut Dice,
    selection: Selection,
    question: &mut Question,
) -> Result<Watch> {
    let watch = if dice.one_in(2) {
        let (by_name, zones) = draw_zones(world, dice)?;
        question.zones = by_name;
        Watch::zones(zones)
    } else {
        Watch::region(question.zones.entry(String::new()).or_insert(world.zone(dice)).region())
    };
    let watch =
        question.silence.into_iter().fold(watch.selecting(selection), Watch::telling_silence);
    Ok(question
        .distance
        .into_iter()
        .fold(watch, Watch::telling_meetings)
        .with_min_dwell(question.dwell))
}

fn commit(database: &Database, changes: impl IntoIterator<Item = Change>) -> Result<()> {
    let mut transaction = database.begin_write()?;
    let mut target = transaction.collection("main")?;
    changes.into_iter().try_for_each(|change| change.apply(&mut target).map(drop))?;
    transaction.commit()
}

fn take(watcher: &mut Watcher, most: usize, told: &mut Vec<Row>) -> Result<()> {
    for _ in 0..most {
        let Some(it) = watcher.next_within(Duration::ZERO)? else { break };
        told.push((
            it.id,
            it.time,
            it.kind,
            it.zone.unwrap_or_default(),
            it.other.unwrap_or_default(),
        ));
    }
    Ok(())
}

/// A tick before which nothing matters any more to a watcher that has caught up.
fn expendable(feed: &Feed, delivered: usize) -> Option<Tick> {
    let mut reached: BTreeMap<_, _> =
        feed[delivered..].iter().rev().map(|(id, time, _)| (id, *time)).collect();
    reached.extend(feed[..delivered].iter().map(|(id, time, _)| (id, *time)));
    reached.into_values().min()?.checked_sub(12)
}

/// Feeds a new database, and checks at each catching up that the watcher has told exactly what is
/// settled. Returns how many alerts that were.
pub fn run_feed(dice: &mut Dice, path: &Path) -> Result<usize> {
    let world = World::draw(dice).with_at_most(7);
    let world = if dice.one_in(6) { world.on_roads(dice) } else { world };
    // On a `utc` clock silences would depend on how long the test takes.
    let silence = Some(dice.pick(&[1, 4, 9]))
        .filter(|_| world.settings.clock == Clock::Ticks && dice.one_in(3));
    let (feed, network) = (draw_feed(&world, dice, silence.is_some()), world.network(dice));
    let inserts = |part: &Feed| {
        Vec::from_iter(
            part.iter().cloned().map(|(id, time, stored)| Change::Insert(id, time, stored)),
        )
    };
    let mut whole = Model::new(world.settings);
    network.iter().chain(&inserts(&feed)).for_each(|change| _ = change.apply_to_model(&mut whole));

    let columns = Vec::from_iter(BTreeSet::from_iter(
        feed.iter().flat_map(|it| it.2.attributes.keys().cloned()),
    ));
    let (selection, model, uses_speed) = match dice.one_in(2) {
        true => draw_selection(&columns, &whole, &world, dice)?,
        false => (Selection::new(), whole, false),
    };
    let (dwell, distance) =
        (dice.pick(&[0, 0, 2, 9]), dice.one_in(3).then(|| world.distance(dice)));
    let silence = silence.filter(|_| !uses_speed);
    let mut question =
        Question { zones: BTreeMap::new(), dwell, silence, distance, lag: uses_speed.into() };
    let watch = draw_watch(&world, dice, selection, &mut question)?;
    let expected = Expected::of(&model, &world, &question);

    let options = world.options.clone().durability(Durability::Relaxed);
    let database = options.create(path)?;
    let mut transaction = database.begin_write()?;
    let mut main = transaction.create_collection("main", world.settings)?;
    columns.iter().try_for_each(|name| main.column(name).map(drop))?;
    transaction.commit()?;
    let mut delivered = dice.below(feed.len() / 2);
    commit(&database, network.into_iter().chain(inserts(&feed[..delivered])))?;

    let from = dice.one_in(2).then(|| world.tick(dice).min(world.tick(dice)));
    let watch = from.into_iter().fold(watch, Watch::starting_at);
    let passed =
        if from.is_some() { BTreeSet::new() } else { expected.settled_by(&feed[..delivered]) };
    let onlooker = options.read_only(true).open(path)?;
    let (mut watcher, mut told) = (onlooker.watch("main", &watch)?, Vec::new());
    while delivered < feed.len() {
        let next = feed.len().min(delivered + dice.pick(&[1, 1, 4, 30]));
        commit(
            &database,
            inserts(&feed[delivered..next])
                .into_iter()
                .chain(dice.one_in(8).then_some(Change::Seal)),
        )?;
        delivered = next;
        if dice.one_in(3) || delivered == feed.len() {
            take(&mut watcher, usize::MAX, &mut told)?;
            told.sort();
            let mut wanted = expected.settled_by(&feed[..delivered]);
            wanted.retain(|row| !passed.contains(row) && from.is_none_or(|from| from <= row.1));
            let (extra, missing): (Vec<_>, Vec<_>) = (
                told.iter().filter(|it| !wanted.contains(it)).collect(),
                wanted.iter().filter(|it| told.binary_search(it).is_err()).collect(),
            );
            let about = format!("from {from:?}, {question:?} {:?}", world.settings);
            assert!(
                told.iter().eq(wanted.iter().copied()),
                "extra {extra:?}, missing {missing:?}, {about}"
            );
            commit(
                &database,
                expendable(&feed, delivered).filter(|_| dice.one_in(3)).map(Change::Expire),
            )?;
        }
        take(&mut watcher, dice.below(3), &mut told)?;
        if dice.one_in(12) {
            database.compact()?;
        }
        if dice.one_in(4) {
            watcher = onlooker.resume("main", &watch, &watcher.cursor())?;
        }
    }
    assert_eq!(watcher.late(), 0);
    Ok(told.len())
}
