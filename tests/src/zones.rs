//! Putting the questions about zones, and about long visits, to the engine and the model.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use sest::{Collection, EventFilter, EventKind, Result, Tick, Zones};

use crate::compare::all;
use crate::{Dice, Model, World, Zone};

/// Some zones by name, each a union, and the same as the engine takes them.
pub(crate) fn draw_zones(
    world: &World,
    dice: &mut Dice,
) -> Result<(BTreeMap<String, Zone>, Zones)> {
    let names = ["a", "b", "c", "d", "e", "f", "g", "h"];
    let parts: Vec<_> =
        (0..dice.pick(&[1, 3, 12])).map(|_| (dice.pick(&names), world.zone(dice))).collect();
    let union =
        |name| Zone::Union(parts.iter().filter(|it| it.0 == name).map(|it| it.1.clone()).collect());
    let zones = Zones::new(parts.iter().map(|(name, zone)| (*name, zone.region())))?;
    Ok((parts.iter().map(|&(name, _)| (name.into(), union(name))).collect(), zones))
}

impl Model {
    /// The events of the visits that have at least `dwell` ticks. `all` are the world's ticks.
    pub(crate) fn long_events(
        &self,
        zone: &Zone,
        [ticks, all]: [&RangeInclusive<Tick>; 2],
        dwell: u64,
    ) -> Vec<(&str, Tick, EventKind)> {
        let (visits, mut events) = (self.visits(zone, all), self.events(zone, ticks));
        events.retain(|&(id, time, kind)| {
            let inside = if kind == EventKind::Leave { time - 1 } else { time };
            let own = visits.iter().rfind(|visit| visit.0 == id && visit.1 <= inside);
            let &(_, from, until) = own.expect("an event has a visit");
            until.map_or(Tick::MAX, |until| until - 1).abs_diff(from).saturating_add(1) >= dwell
        });
        events
    }

    /// The visits to all zones that have at least `dwell` of the ticks, as answers sort them.
    pub(crate) fn visits_to<'a>(
        &'a self,
        zones: &'a BTreeMap<String, Zone>,
        ticks: &RangeInclusive<Tick>,
        dwell: u64,
    ) -> Vec<(&'a str, Tick, &'a str, Option<Tick>)> {
        let mut visits = Vec::new();
        for (name, zone) in zones {
            visits.extend(
                self.visits(zone, ticks).into_iter().map(|it| (it.0, it.1, name.as_str(), it.2)),
            );
        }
        visits
            .retain(|it| it.3.map_or(*ticks.end(), |until| until - 1).abs_diff(it.1) + 1 >= dwell);
        let ids = self.ids();
        visits.sort_by_cached_key(|it| (ids.iter().position(|id| *id == it.0), it.1, it.2));
        visits
    }
}

/// Asks each query over zones once.
pub fn compare_zones(
    collection: &Collection,
    model: &Model,
    world: &World,
    dice: &mut Dice,
) -> Result<()> {
    let ((by_name, zones), (period, ticks)) = (draw_zones(world, dice)?, world.period(dice));
    let (asked, ids, tick) = (collection.in_zones(&zones), model.ids(), world.tick(dice));
    let (dwell, about) = (dice.pick(&[0, 2, 9]), format!("{by_name:?} {period:?}"));
    let pairs = || ids.iter().flat_map(|&id| by_name.keys().map(move |name| (id, name.as_str())));

    let inside: Vec<_> =
        pairs().filter(|&(id, name)| model.inside(id, &by_name[name], tick)).collect();
    assert_eq!(all(asked.slice(tick), |it| (it.row.id, it.zone))?, inside, "at {tick}, {about}");

    let visits = model.visits_to(&by_name, &ticks, 0);
    let visited: Vec<_> =
        pairs().filter(|&pair| visits.iter().any(|it| (it.0, it.2) == pair)).collect();
    assert_eq!(all(asked.interval(period), |it| (it.row, it.zone))?, visited, "{about}");
    let rows = asked.visits(ticks.clone(), dwell);
    let rows = all(rows, |it| (it.row.id, it.row.from, it.zone, it.row.until))?;
    assert_eq!(rows, model.visits_to(&by_name, &ticks, dwell), "{dwell} {about}");

    let (moves, mut events) = (dice.one_in(2), Vec::new());
    for (name, zone) in &by_name {
        let own = model.long_events(zone, [&ticks, &world.ticks()], dwell).into_iter();
        events.extend(own.map(|(id, time, kind)| (time, id, name.as_str(), kind)));
    }
    events.retain(|event| moves || event.3 != EventKind::Move);
    events.sort_by_cached_key(|it| (it.0, ids.iter().position(|id| *id == it.1), it.2));
    let rows = asked.events(period, EventFilter::new().with_moves(moves).with_min_dwell(dwell));
    let rows = all(rows, |it| (it.row.time, it.row.id, it.zone, it.row.kind))?;
    assert_eq!(rows, events, "{dwell} {about}");
    Ok(())
}
