//! The model's roads. A report on one is kept as the point (road, fraction), and road `7` has the id "7".

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use sest::{Collection, Period, Rect, Region, Result, ShapeKind, Tick};

use crate::compare::all;
use crate::model::{spans, wrap};
use crate::{Model, Zone};

/// A polyline's points.
pub type Line = Vec<[f64; 2]>;

/// Each road's versions by their first ticks; none where it closes.
#[derive(Clone, Debug, Default)]
pub struct Network(pub BTreeMap<u64, BTreeMap<Tick, Option<Line>>>);

/// Closing a road that is closed already cannot be seen.
impl PartialEq for Network {
    fn eq(&self, other: &Self) -> bool {
        self.versions() == other.versions()
    }
}

impl Network {
    /// Each open version's road, first tick, first tick after, and points.
    fn versions(&self) -> Vec<(u64, Tick, Option<Tick>, &Line)> {
        let mut all = Vec::new();
        for (&road, versions) in &self.0 {
            let untils = versions.keys().skip(1).copied().map(Some).chain([None]);
            let open = versions
                .iter()
                .zip(untils)
                .filter_map(|((&from, line), until)| Some((road, from, until, line.as_ref()?)));
            all.extend(open);
        }
        all
    }

    fn at(&self, road: f64, tick: Tick) -> Option<&Line> {
        self.0.get(&(road as u64))?.range(..=tick).next_back()?.1.as_ref()
    }

    /// What a collection has; nothing unless it is on roads.
    pub(crate) fn of(collection: &Collection) -> Result<Self> {
        let mut network = Self::default();
        if collection.settings().shape == ShapeKind::OnRoad {
            for version in all(collection.roads(&Region::everywhere(), ..), |version| version)? {
                let versions = network.0.entry(road_key(version.road)).or_default();
                versions.insert(
                    version.from.unwrap_or(Tick::MIN),
                    Some(version.points.iter().map(|at| [at.x, at.y]).collect()),
                );
                versions.extend(version.until.map(|until| (until, None)));
            }
        }
        Ok(network)
    }
}

/// The number of a road's id. Only damage and salvage make ids that are none.
pub(crate) fn road_key(id: &str) -> u64 {
    let hash =
        || id.bytes().fold(7u32, |hash, byte| hash.wrapping_mul(16_777_619) ^ u32::from(byte));
    id.parse()
        .ok()
        .filter(|key: &u32| key.to_string() == id)
        .map_or_else(|| (1 << 32) + u64::from(hash()), u64::from)
}

fn length(way: &[f64; 2]) -> f64 {
    way[0].abs() + way[1].abs()
}

fn spot([x, y]: [f64; 2]) -> Rect {
    Rect::new(x, y, x, y)
}

impl Model {
    /// Whether its shapes are a road and a fraction, as x and y.
    pub fn on_roads(&self) -> bool {
        self.settings.shape == ShapeKind::OnRoad
    }

    /// The length up to each point.
    fn along(&self, line: &Line) -> Vec<f64> {
        let steps = line.windows(2).map(|pair| self.distance(&spot(pair[0]), &spot(pair[1])));
        steps.fold(vec![0.0], |mut along, step| {
            along.push(along[along.len() - 1] + step);
            along
        })
    }

    fn between(&self, a: [f64; 2], b: [f64; 2], share: f64) -> Rect {
        let across = if self.geographic() { wrap(b[0] - a[0]) } else { b[0] - a[0] };
        let x = a[0] + across * share;
        spot([if self.geographic() { wrap(x) } else { x }, a[1] + (b[1] - a[1]) * share])
    }

    /// The coordinates of a place on a road, unless that is closed.
    pub(crate) fn coordinates(&self, place: &Rect, tick: Tick) -> Option<Rect> {
        let line = self.roads.at(place.xmin, tick)?;
        let along = self.along(line);
        let covered = place.ymin * along[along.len() - 1];
        let Some(end) = along.iter().position(|&along| along > covered) else {
            return Some(spot(line[line.len() - 1]));
        };
        Some(self.between(
            line[end - 1],
            line[end],
            (covered - along[end - 1]) / (along[end] - along[end - 1]),
        ))
    }

    /// How far it is from `a` to the best vertex that the two roads share, and from there to `b`,
    /// forward being positive; and the lengths of the roads.
    fn turn(&self, a: Rect, b: Rect, time: Tick) -> Option<([f64; 2], [f64; 2])> {
        let (first, second) = (self.roads.at(a.xmin, time)?, self.roads.at(b.xmin, time)?);
        let [along, onward] = [first, second].map(|line| self.along(line));
        let lengths = [along[along.len() - 1], onward[onward.len() - 1]];
        let shared = (0..first.len())
            .flat_map(|i| (0..second.len()).map(move |j| (i, j)))
            .filter(|&(i, j)| first[i] == second[j]);
        let ways =
            shared.map(|(i, j)| [along[i] - a.ymin * lengths[0], b.ymin * lengths[1] - onward[j]]);
        let shorter =
            |best, way| if length(&way) < length(&best) * (1.0 - 1e-9) { way } else { best };
        Some((ways.reduce(shorter)?, lengths))
    }

    /// The last tick by `time` at which a version of a road began, or else the first after it.
    fn opened(&self, road: f64, time: Tick) -> Option<Tick> {
        let mut open =
            self.roads.0[&(road as u64)].iter().filter(|it| it.1.is_some()).map(|it| *it.0);
        open.clone().rfind(|&from| from <= time).or(open.next())
    }

    /// Where a report lies, even if its road is closed.
    pub(crate) fn reported(&self, time: Tick, place: Rect) -> Option<Rect> {
        if self.on_roads() {
            self.coordinates(&place, self.opened(place.xmin, time)?)
        } else {
            Some(place)
        }
    }

    /// The length of the leg between two reports on roads.
    pub(crate) fn way(&self, (time, a): (Tick, Rect), (next, b): (Tick, Rect)) -> f64 {
        if a.xmin == b.xmin {
            let line = self.opened(a.xmin, time).and_then(|tick| self.roads.at(a.xmin, tick));
            return line
                .map_or(0.0, |line| self.along(line)[line.len() - 1] * (b.ymin - a.ymin).abs());
        }
        let straight = || Some(self.distance(&self.reported(time, a)?, &self.reported(next, b)?));
        self.turn(a, b, time).map(|(way, _)| length(&way)).or_else(straight).unwrap_or(0.0)
    }

    /// The place on a road that lies a share of the way between two others, the first of `time`.
    pub(crate) fn travel(&self, a: Rect, b: Rect, time: Tick, share: f64) -> Rect {
        if a.xmin == b.xmin {
            return spot([a.xmin, a.ymin + (b.ymin - a.ymin) * share]);
        }
        let Some((way, lengths)) = self.turn(a, b, time).filter(|_| share > 0.0) else { return a };
        let covered = length(&way) * share;
        let fraction = |from: f64, by: f64, length: f64| {
            if length > 0.0 { (from + by / length).clamp(0.0, 1.0) } else { 0.0 }
        };
        spot(match covered < way[0].abs() {
            true => [a.xmin, fraction(a.ymin, covered.copysign(way[0]), lengths[0])],
            false => {
                [b.xmin, fraction(b.ymin, -(length(&way) - covered).copysign(way[1]), lengths[1])]
            }
        })
    }

    /// The road that an object is on, if it is present.
    fn road_of(&self, id: &str, tick: Tick) -> Option<u64> {
        self.position(id, tick).and(self.place(id, tick)).map(|place| place.xmin as u64)
    }
}

/// Asks for a route, the roads, the movements and positions by road.
pub(crate) fn compare_roads(
    collection: &Collection,
    model: &Model,
    (id, zone): (&str, &Zone),
    (period, ticks): (Period, &RangeInclusive<Tick>),
) -> Result<()> {
    let on = |road: u64| {
        spans(ticks, |tick| model.road_of(id, tick) == Some(road))
            .into_iter()
            .map(move |(from, until)| (from, until, road))
    };
    let mut route: Vec<_> = model.roads.0.keys().copied().flat_map(on).collect();
    route.sort_unstable();
    assert_eq!(
        all(collection.route(id, period), |row| (row.from, row.until, road_key(row.road)))?,
        route,
        "{id}"
    );

    let place = |id: &str, tick, road: &str, fraction: f64| {
        let wanted = model.place(id, tick).expect("it is present");
        assert!(
            wanted.xmin as u64 == road_key(road) && (wanted.ymin - fraction).abs() < 1e-9,
            "{id} at {tick}: {road} {fraction}, not {wanted:?}"
        );
    };
    for row in all(collection.slice(&zone.region(), *ticks.end()), |row| row)? {
        row.on_road
            .map(|at| place(row.id, *ticks.end(), at.road, at.fraction))
            .expect("it is on a road");
    }
    let mut movements: Vec<(&str, Tick, Option<Tick>)> = Vec::new();
    for (id, tick) in
        model.ids().into_iter().flat_map(|id| ticks.clone().map(move |tick| (id, tick)))
    {
        let (inside, open) = (
            model.inside(id, zone, tick),
            movements.last_mut().filter(|last| last.0 == id && last.2.is_none()),
        );
        match open {
            Some(open)
                if inside
                    && !model.objects[id].contains_key(&tick)
                    && model.road_of(id, open.1) == model.road_of(id, tick) =>
            {
                continue;
            }
            Some(open) => open.2 = Some(tick),
            None => {}
        }
        movements.extend(inside.then_some((id, tick, None)));
    }
    let rows = all(collection.movements(&zone.region(), period), |row| {
        place(row.id, row.from, row.road, row.first_fraction);
        row.until
            .into_iter()
            .for_each(|until| place(row.id, until - 1, row.road, row.last_fraction));
        (row.id, row.from, row.until)
    });
    assert_eq!(rows?, movements, "{zone:?}");
    compare_versions(collection, model, zone, ticks)
}

/// The model samples each road, so it may miss one that only grazes the zone. Those must come close.
fn compare_versions(
    collection: &Collection,
    model: &Model,
    zone: &Zone,
    ticks: &RangeInclusive<Tick>,
) -> Result<()> {
    let rows = all(collection.roads(&zone.region(), ticks.clone()), |row| {
        (road_key(row.road), row.from.unwrap_or(Tick::MIN), row.until)
    })?;
    let (mut surely, mut perhaps) = (Vec::new(), Vec::new());
    for (road, from, until, line) in model.roads.versions() {
        let samples = line.windows(2).flat_map(|pair| {
            (0..=32).map(|step| model.between(pair[0], pair[1], f64::from(step) / 32.0))
        });
        let wide = |at: Rect| {
            Rect::new(
                model.wrapped(at.xmin - 0.3),
                at.ymin - 0.3,
                model.wrapped(at.xmin + 0.3),
                if model.geographic() { 90f64.min(at.ymin + 0.3) } else { at.ymin + 0.3 },
            )
        };
        if from <= *ticks.end() && until.is_none_or(|until| until > *ticks.start()) {
            let row = (road, from.max(*ticks.start()), until.filter(|until| until <= ticks.end()));
            surely.extend(samples.clone().any(|at| model.holds(zone, &at)).then_some(row));
            perhaps.extend(samples.map(wide).any(|at| model.holds(zone, &at)).then_some(row));
        }
    }
    assert!(
        rows.is_sorted()
            && surely.iter().all(|row| rows.contains(row))
            && rows.iter().all(|row| perhaps.contains(row)),
        "{zone:?}: {rows:?}, not {surely:?}"
    );
    Ok(())
}
