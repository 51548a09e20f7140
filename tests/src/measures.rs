//! Each measure, spelled out over whole lists of reports or tick by tick.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::RangeInclusive;

use sest::{Collection, Period, Rect, Result, Squares, Tick};

use crate::compare::all;
use crate::zones::draw_zones;
use crate::{Dice, Model, World, Zone};

type Ticks = RangeInclusive<Tick>;
/// A row's exact part, and its floats.
type Row<K> = (K, Vec<f64>);

#[track_caller]
fn assert_close<K: PartialEq + std::fmt::Debug>(found: &[Row<K>], wanted: &[Row<K>], about: &str) {
    let is_close = |(a, b): (&f64, &f64)| (a - b).abs() <= 1e-6 * b.abs().max(1.0);
    let agree = |(a, b): (&Row<K>, &Row<K>)| {
        a.0 == b.0 && a.1.len() == b.1.len() && a.1.iter().zip(&b.1).all(is_close)
    };
    let is_same = found.len() == wanted.len() && found.iter().zip(wanted).all(agree);
    assert!(is_same, "{found:?}\nnot {wanted:?}\n{about}");
}

fn edges(Rect { xmin, ymin, xmax, ymax }: Rect) -> Vec<f64> {
    vec![xmin, ymin, xmax, ymax]
}

impl Model {
    fn selected_reports<'a>(&'a self, id: &'a str) -> impl Iterator<Item = Tick> {
        let reports = self.objects[id].iter().filter(|(_, stored)| stored.shape.is_some());
        reports.map(|(&time, _)| time).filter(|&time| self.passes(id, time))
    }

    fn report(&self, id: &str, time: Tick) -> Rect {
        let shape = self.objects[id][&time].shape.and_then(|shape| self.reported(time, shape));
        shape.expect("a report has a place")
    }

    fn travels(&self, ticks: &Ticks) -> Vec<Row<(&str, Vec<Tick>, usize)>> {
        let of = |id| {
            let times: Vec<_> =
                self.selected_reports(id).filter(|time| ticks.contains(time)).collect();
            let (mut distance, mut speeds) = (0.0, Vec::new());
            for time in self.selected_reports(id) {
                let Some((duration, length)) = self.leg(id, time) else { continue };
                let shared = (0..duration as Tick)
                    .filter(|it| ticks.contains(&(time + it)) && time + it < *ticks.end());
                let share = shared.count() as f64 / duration as f64;
                distance += length * share;
                speeds.extend(self.speed(id, time).filter(|_| share > 0.0));
            }
            let ends = times.first().into_iter().chain(times.last()).copied().collect();
            let floats: Vec<_> =
                [distance].into_iter().chain(speeds.into_iter().reduce(f64::max)).collect();
            (!times.is_empty() || floats.len() > 1).then_some(((id, ends, times.len()), floats))
        };
        self.ids().into_iter().filter_map(of).collect()
    }

    /// The times of each unbroken track.
    fn tracks(&self, ticks: &Ticks) -> Vec<(&str, Vec<Tick>)> {
        let mut tracks = Vec::new();
        for id in self.ids() {
            let times: Vec<_> =
                self.selected_reports(id).filter(|time| ticks.contains(time)).collect();
            let joined =
                |&a: &Tick, &b: &Tick| self.joined(id, a).is_some_and(|(next, _)| next == b);
            tracks.extend(times.chunk_by(joined).map(|track| (id, track.to_vec())));
        }
        tracks
    }

    /// The first and last time of each stop on a track.
    fn stops(
        &self,
        (id, track): &(&str, Vec<Tick>),
        (within, dwell): (f64, u64),
    ) -> Vec<[Tick; 2]> {
        let (mut stops, mut at) = (Vec::new(), 0);
        while let Some(&first) = track.get(at) {
            let is_near = |&&time: &&Tick| {
                self.distance(&self.report(id, first), &self.report(id, time)) <= within
            };
            let run = 1 + track[at + 1..].iter().take_while(is_near).count();
            let is_stop = track[at + run - 1].abs_diff(first) >= dwell;
            stops.extend(is_stop.then_some([first, track[at + run - 1]]));
            at += if is_stop { run } else { 1 };
        }
        stops
    }

    fn trips<'a>(
        &self,
        track: &(&'a str, Vec<Tick>),
        stops: &[[Tick; 2]],
    ) -> Vec<Row<(&'a str, Tick, Tick)>> {
        let (id, is_free) =
            (track.0, |leg: &&[Tick]| !stops.iter().any(|it| it[0] <= leg[0] && leg[1] <= it[1]));
        let legs: Vec<_> = track.1.windows(2).filter(is_free).collect();
        let trip = |legs: &[&[Tick]]| {
            let (first, last) = (legs[0][0], legs[legs.len() - 1][1]);
            let length = legs.iter().map(|leg| self.leg(id, leg[0]).expect("it is joined").1).sum();
            (
                (id, first, last),
                [vec![length], edges(self.report(id, first)), edges(self.report(id, last))]
                    .concat(),
            )
        };
        legs.chunk_by(|a, b| a[1] == b[0]).map(trip).collect()
    }

    fn is_spike(&self, id: &str, times: &[Tick], max_speed: f64) -> bool {
        let [before, after] = [times[0], times[2]].map(|time| self.centre(self.report(id, time)));
        let straight =
            self.distance(&before, &after) / self.duration(times[2].abs_diff(times[0]) as f64);
        straight <= max_speed
            && times[..2].iter().all(|&time| self.speed(id, time) > Some(max_speed))
    }

    /// The ticks of a period whose open ends are the first and the last report.
    fn closed(&self, period: Period) -> Vec<Tick> {
        let reports = self.objects.values().flatten().filter(|(_, stored)| stored.shape.is_some());
        let times: BTreeSet<_> = reports.map(|(&time, _)| time).collect();
        let ends =
            period.first().or(times.first().copied()).zip(period.last().or(times.last().copied()));
        ends.into_iter().flat_map(|(first, last)| first..=last).collect()
    }
}

/// Asks each measure once. `whole` is the model before any selection.
pub fn compare_measures(
    collection: &Collection,
    [model, whole]: [&Model; 2],
    world: &World,
    dice: &mut Dice,
) -> Result<()> {
    let (period, ticks) = world.period(dice);
    let about = &format!("{period:?} {:?}", model.settings);
    let travels = all(collection.travel(period), |it| {
        let ends = it.first.into_iter().chain(it.last).collect();
        (
            (it.id, ends, it.reports as usize),
            [it.distance].into_iter().chain(it.max_speed).collect(),
        )
    })?;
    assert_close(&travels, &model.travels(&ticks), about);
    compare_tracks(
        collection,
        model,
        (period, &ticks),
        (world.distance(dice), dice.pick(&[0, 1, 3, 9])),
    )?;
    let sampled = (period, &whole.closed(period)[..]);
    compare_samples(
        collection,
        model,
        sampled,
        &world.zone(dice),
        dice.pick(&[1, 2, 7, u64::MAX]),
    )?;
    compare_density(
        collection,
        model,
        sampled,
        &world.zone(dice),
        dice.pick(&[0.7371, 2.1937, 50.37]),
    )?;

    let ((by_name, zones), dwell) = (draw_zones(world, dice)?, dice.pick(&[0, 3]));
    let (asked, mut flows) = (collection.in_zones(&zones), BTreeMap::new());
    for pair in model.visits_to(&by_name, &ticks, dwell).windows(2) {
        if pair[0].0 == pair[1].0 && pair[0].2 != pair[1].2 {
            *flows.entry((pair[0].2, pair[1].2)).or_insert(0) += 1;
        }
    }
    let found =
        all(asked.flows(ticks.clone(), dwell), |it| ((it.origin, it.destination), it.count))?;
    assert_eq!(found, Vec::from_iter(flows), "{about}");

    let cases = || {
        sampled
            .1
            .iter()
            .filter(|&tick| tick % 3 == 0)
            .flat_map(|&tick| by_name.iter().map(move |it| (tick, it)))
    };
    let inside = |id| {
        cases()
            .filter(move |(tick, it)| model.inside(id, it.1, *tick))
            .map(move |(tick, it)| (id, tick, &**it.0))
    };
    let samples: Vec<_> = model.ids().into_iter().flat_map(inside).collect();
    assert_eq!(
        all(asked.resample(3, period), |it| (it.row.id, it.row.time, it.zone))?,
        samples,
        "{about}"
    );
    let count =
        |tick, name| samples.iter().filter(|it| (it.1, it.2) == (tick, name)).count() as u64;
    let counts: Vec<_> = cases().map(|(tick, it)| (tick, &**it.0, count(tick, it.0))).collect();
    assert_eq!(
        all(asked.resample_counts(3, period), |it| (it.row.time, it.zone, it.row.count))?,
        counts,
        "{about}"
    );
    Ok(())
}

fn compare_tracks(
    collection: &Collection,
    model: &Model,
    (period, ticks): (Period, &Ticks),
    rule @ (within, dwell): (f64, u64),
) -> Result<()> {
    let (about, max_speed) = (
        &format!("{rule:?} {period:?} {:?}", model.settings),
        (within + 0.013) / model.duration(3.0),
    );
    let (mut stops, mut whole, mut between, mut spikes) =
        (Vec::new(), Vec::new(), Vec::new(), Vec::new());
    for track @ (id, times) in &model.tracks(ticks) {
        let own = model.stops(track, rule);
        stops.extend(own.iter().map(|&ends| ((*id, ends), edges(model.report(id, ends[0])))));
        whole.extend(model.trips(track, &[]));
        between.extend(model.trips(track, &own));
        spikes.extend(
            times.windows(3).filter(|it| model.is_spike(id, it, max_speed)).map(|it| (*id, it[1])),
        );
    }
    let found = all(collection.stops(within, dwell, period), |it| {
        ((it.id, [it.first, it.last]), edges(it.shape.bounds()))
    })?;
    assert_close(&found, &stops, about);
    for (rows, wanted) in [
        (collection.trips(period), whole),
        (collection.trips_between_stops(within, dwell, period), between),
    ] {
        let found = all(rows, |it| {
            let [first, last] = [it.first, it.last].map(|end| edges(end.shape.bounds()));
            ((it.id, it.first.time, it.last.time), [vec![it.distance], first, last].concat())
        })?;
        assert_close(&found, &wanted, about);
    }
    assert_eq!(
        all(collection.spikes(max_speed, period), |it| (it.id, it.time))?,
        spikes,
        "{about}"
    );
    Ok(())
}

fn compare_samples(
    collection: &Collection,
    model: &Model,
    (period, ticks): (Period, &[Tick]),
    zone: &Zone,
    every: u64,
) -> Result<()> {
    let about = &format!("{every} {zone:?} {period:?} {:?}", model.settings);
    let ticks = || ticks.iter().copied().filter(|&tick| i128::from(tick) % i128::from(every) == 0);
    let sample = |id, tick| {
        model
            .position(id, tick)
            .filter(|shape| model.holds(zone, shape))
            .map(|shape| ((id, tick), edges(shape)))
    };
    let wanted: Vec<_> = model
        .ids()
        .into_iter()
        .flat_map(|id| ticks().filter_map(move |tick| sample(id, tick)))
        .collect();
    let found = all(collection.resample(every, &zone.region(), period), |it| {
        ((it.id, it.time), edges(it.shape.bounds()))
    })?;
    assert_close(&found, &wanted, about);
    let counts: Vec<_> = ticks()
        .map(|tick| (tick, wanted.iter().filter(|it| it.0.1 == tick).count() as u64))
        .collect();
    let found =
        all(collection.resample_counts(every, &zone.region(), period), |it| (it.time, it.count))?;
    assert_eq!(found, counts, "{about}");
    Ok(())
}

fn compare_density(
    collection: &Collection,
    model: &Model,
    (period, ticks): (Period, &[Tick]),
    zone: &Zone,
    size: f64,
) -> Result<()> {
    let mut cells = BTreeMap::<_, (BTreeSet<_>, u128)>::new();
    for (id, &tick) in
        model.ids().into_iter().flat_map(|id| ticks.iter().map(move |tick| (id, tick)))
    {
        let Some(shape) = model.position(id, tick).filter(|shape| model.holds(zone, shape)) else {
            continue;
        };
        let centre = [model.centre(shape).xmin, model.centre(shape).ymin];
        // Rounding decides the side of an axis, or of the antimeridian, that such a centre is on.
        let is_rounded = model.on_roads() || shape.xmin != shape.xmax || shape.ymin != shape.ymax;
        if is_rounded && centre.iter().any(|it| it.abs() < 1e-9 || (it.abs() - 180.0).abs() < 1e-9)
        {
            return Ok(());
        }
        let cell = cells.entry(centre.map(|it| (it / size).floor() as i64)).or_default();
        cell.0.insert(id);
        cell.1 += 1;
    }
    let wanted: Vec<_> =
        cells.into_iter().map(|(cell, (ids, ticks))| (cell, ids.len() as u64, ticks)).collect();
    let found = all(collection.density(&Squares::new(size)?, &zone.region(), period), |it| {
        (it.cell, it.objects, it.ticks)
    })?;
    assert_eq!(found, wanted, "{size} {zone:?} {period:?} {:?}", model.settings);
    Ok(())
}
