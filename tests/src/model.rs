//! The meaning of every answer, spelled out tick by tick.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::RangeInclusive;

use sest::{EventKind, Motion, Rect, Region, Settings, Space, Tick, Value};

use crate::Network;
use crate::geometry::Rings;

/// An attribute's value that owns its text, and compares floats bit for bit.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Cell {
    /// [`Value::Bool`].
    Bool(bool),
    /// [`Value::Int`].
    Int(i64),
    /// The bits of a [`Value::Float`].
    Float(u64),
    /// [`Value::Text`].
    Text(String),
}

impl Cell {
    /// As the engine takes it.
    pub fn value(&self) -> Value<'_> {
        match self {
            Self::Bool(value) => Value::Bool(*value),
            Self::Int(value) => Value::Int(*value),
            Self::Float(bits) => Value::Float(f64::from_bits(*bits)),
            Self::Text(text) => Value::Text(text),
        }
    }

    pub(crate) fn of(value: Value<'_>) -> Self {
        match value {
            Value::Bool(value) => Self::Bool(value),
            Value::Int(value) => Self::Int(value),
            Value::Float(value) => Self::Float(value.to_bits()),
            Value::Text(text) => Self::Text(text.into()),
            other => panic!("{other:?} is no cell"),
        }
    }
}

/// A report, or a removal if it has no shape.
#[derive(Clone, Debug, PartialEq)]
pub struct Stored {
    /// A point is a rectangle without extent.
    pub shape: Option<Rect>,
    /// The attributes that are not null.
    pub attributes: BTreeMap<String, Cell>,
}

/// A region, in a form that the model can test.
#[derive(Clone, Debug)]
pub enum Zone {
    /// All of space.
    Everywhere,
    /// A box.
    Box(Rect),
    /// A centre, as a rectangle without extent, and a radius.
    Circle(Rect, f64),
    /// Polygons.
    Polygons(Vec<Rings>),
    /// The regions of one name among zones.
    Union(Vec<Zone>),
}

impl Zone {
    /// As the engine takes it.
    pub fn region(&self) -> Region {
        match self {
            Self::Everywhere => Region::everywhere(),
            Self::Box(rect) => Region::from(*rect),
            Self::Circle(centre, radius) => Region::circle((centre.xmin, centre.ymin), *radius),
            Self::Polygons(polygons) => Region::multi_polygon(polygons.clone()),
            Self::Union(_) => panic!("a union is no one region"),
        }
    }
}

/// One collection.
#[derive(Clone, Debug, PartialEq)]
pub struct Model {
    /// Its settings.
    pub settings: Settings,
    /// Each object's entries. None is without any.
    pub objects: BTreeMap<String, BTreeMap<Tick, Stored>>,
    /// Its roads, if it is on any.
    pub roads: Network,
    /// The times of the entries that a selection's condition leaves out.
    pub failing: BTreeMap<String, BTreeSet<Tick>>,
}

pub(crate) fn wrap(longitude: f64) -> f64 {
    match longitude {
        _ if longitude > 180.0 => wrap(longitude - 360.0),
        _ if longitude < -180.0 => wrap(longitude + 360.0),
        _ => longitude,
    }
}

/// The stretches of `x` that a rectangle covers: two if it crosses the antimeridian.
pub(crate) fn stretches(rect: &Rect) -> Vec<(f64, f64)> {
    if rect.xmin <= rect.xmax {
        vec![(rect.xmin, rect.xmax)]
    } else {
        vec![(rect.xmin, 180.0), (-180.0, rect.xmax)]
    }
}

impl Model {
    /// An empty collection.
    pub fn new(settings: Settings) -> Self {
        Self {
            settings,
            objects: BTreeMap::new(),
            roads: Network::default(),
            failing: BTreeMap::new(),
        }
    }

    pub(crate) fn geographic(&self) -> bool {
        self.settings.space == Space::Geographic
    }

    /// The ids, in the order of answers.
    pub fn ids(&self) -> Vec<&str> {
        let number = |id: &str| id.parse::<u128>().ok().filter(|number| number.to_string() == id);
        let mut ids: Vec<_> = self.objects.keys().map(String::as_str).collect();
        ids.sort_by_key(|id| number(id).unwrap_or(u128::MAX));
        ids
    }

    pub(crate) fn wrapped(&self, x: f64) -> f64 {
        if self.geographic() { wrap(x) } else { x }
    }

    /// A point as it is stored.
    pub(crate) fn admitted(&self, [x, y]: [f64; 2]) -> [f64; 2] {
        let factor = self.settings.decimals.map(|decimals| 10f64.powi(decimals.into()));
        [self.wrapped(x), y]
            .map(|value| factor.map_or(value, |factor| (value * factor).round() / factor))
    }

    /// Stores an entry, and says whether it replaced one.
    pub fn insert(&mut self, id: &str, time: Tick, mut stored: Stored) -> bool {
        if let Some(rect) = stored.shape.as_mut().filter(|_| !self.on_roads()) {
            [rect.xmin, rect.ymin] = self.admitted([rect.xmin, rect.ymin]);
            [rect.xmax, rect.ymax] = self.admitted([rect.xmax, rect.ymax]);
        }
        self.objects.entry(id.into()).or_default().insert(time, stored).is_some()
    }

    fn retain(&mut self, mut keep: impl FnMut(&str, Tick) -> bool) -> u64 {
        let before = self.len();
        self.objects.iter_mut().for_each(|(id, entries)| entries.retain(|&time, _| keep(id, time)));
        self.objects.retain(|_, entries| !entries.is_empty());
        before - self.len()
    }

    /// How many reports and removals there are.
    pub fn len(&self) -> u64 {
        self.objects.values().map(|entries| entries.len() as u64).sum()
    }

    /// Whether there are none.
    pub fn is_empty(&self) -> bool {
        self.objects.is_empty()
    }

    /// Returns how many entries went.
    pub fn delete(&mut self, id: &str, period: &RangeInclusive<Tick>) -> u64 {
        self.retain(|other, time| other != id || !period.contains(&time))
    }

    /// Returns how many entries went.
    pub fn expire(&mut self, before: Tick) -> u64 {
        let old = self.clone();
        let holding =
            |id: &str| old.place(id, before).and(old.objects[id].range(..=before).next_back());
        self.retain(|id, time| time >= before || holding(id).is_some_and(|(&last, _)| last == time))
    }

    pub(crate) fn passes(&self, id: &str, time: Tick) -> bool {
        self.failing.get(id).is_none_or(|times| !times.contains(&time))
    }

    /// Where an object is.
    pub fn position(&self, id: &str, tick: Tick) -> Option<Rect> {
        self.located(&self.place(id, tick)?, tick)
    }

    /// The coordinates of a shape as it is stored.
    pub(crate) fn located(&self, shape: &Rect, tick: Tick) -> Option<Rect> {
        if self.on_roads() { self.coordinates(shape, tick) } else { Some(*shape) }
    }

    /// The same in the terms of its reports, whether or not its road is open.
    pub(crate) fn place(&self, id: &str, tick: Tick) -> Option<Rect> {
        let entries = self.objects.get(id)?;
        let (&time, last) = entries.range(..=tick).next_back()?;
        let (a, gap) = (last.shape.filter(|_| self.passes(id, time))?, self.settings.max_gap);
        let (next, hold) = (self.joined(id, time), self.settings.hold.or(gap));
        if next.is_none() && hold.is_some_and(|hold| tick.abs_diff(time) >= hold.max(1)) {
            return None;
        }
        let Some((next, b)) = next.filter(|_| self.settings.motion == Motion::Linear) else {
            return Some(a);
        };
        if self.on_roads() {
            return Some(self.travel(
                a,
                b,
                time,
                tick.abs_diff(time) as f64 / next.abs_diff(time) as f64,
            ));
        }
        let between =
            |a: f64, b: f64| a + (b - a) * tick.abs_diff(time) as f64 / next.abs_diff(time) as f64;
        let across = |a: f64, b: f64| match b - a {
            _ if !self.geographic() => between(a, b),
            step if step > 180.0 => wrap(between(a, b - 360.0)),
            step if step < -180.0 => wrap(between(a, b + 360.0)),
            _ => between(a, b),
        };
        Some(Rect::new(
            across(a.xmin, b.xmin),
            between(a.ymin, b.ymin),
            across(a.xmax, b.xmax),
            between(a.ymax, b.ymax),
        ))
    }

    /// Whether a shape is inside a zone.
    pub fn holds(&self, zone: &Zone, shape: &Rect) -> bool {
        match zone {
            Zone::Everywhere => true,
            Zone::Union(parts) => parts.iter().any(|part| self.holds(part, shape)),
            Zone::Box(rect) => self.touch(rect, shape),
            Zone::Circle(centre, radius) => self.distance(centre, shape) <= *radius,
            Zone::Polygons(polygons) => {
                polygons.iter().any(|rings| self.touches_polygon(rings, shape))
            }
        }
    }

    pub(crate) fn touch(&self, a: &Rect, b: &Rect) -> bool {
        let seam =
            |a: (f64, f64), b: (f64, f64)| self.geographic() && a.1 == 180.0 && b.0 == -180.0;
        let meet =
            |a: (f64, f64), b: (f64, f64)| (a.0 <= b.1 && b.0 <= a.1) || seam(a, b) || seam(b, a);
        let along = stretches(a).into_iter().any(|a| stretches(b).into_iter().any(|b| meet(a, b)));
        along && a.ymin <= b.ymax && b.ymin <= a.ymax
    }

    /// Whether an object is inside a zone.
    pub fn inside(&self, id: &str, zone: &Zone, tick: Tick) -> bool {
        self.position(id, tick).is_some_and(|shape| self.holds(zone, &shape))
    }

    /// Each visit's id, first tick, and first tick after.
    pub fn visits(
        &self,
        zone: &Zone,
        ticks: &RangeInclusive<Tick>,
    ) -> Vec<(&str, Tick, Option<Tick>)> {
        let of = |id| {
            spans(ticks, |tick| self.inside(id, zone, tick))
                .into_iter()
                .map(move |s| (id, s.0, s.1))
        };
        self.ids().into_iter().flat_map(of).collect()
    }

    /// Each event, moves too.
    pub fn events(
        &self,
        zone: &Zone,
        ticks: &RangeInclusive<Tick>,
    ) -> Vec<(&str, Tick, EventKind)> {
        let (ids, mut events) = (self.ids(), Vec::new());
        for (tick, &id) in ticks.clone().flat_map(|tick| ids.iter().map(move |id| (tick, id))) {
            let was = tick.checked_sub(1).is_some_and(|before| self.inside(id, zone, before));
            let kind = match (was, self.inside(id, zone, tick)) {
                (false, true) => EventKind::Enter,
                (true, false) => EventKind::Leave,
                (true, true) if self.objects[id].contains_key(&tick) => EventKind::Move,
                _ => continue,
            };
            events.push((id, tick, kind));
        }
        events
    }
}

/// The longest spans of `ticks` in which something holds: the first tick, and the first after.
pub(crate) fn spans(
    ticks: &RangeInclusive<Tick>,
    holds: impl Fn(Tick) -> bool,
) -> Vec<(Tick, Option<Tick>)> {
    let mut spans: Vec<(Tick, Option<Tick>)> = Vec::new();
    for tick in ticks.clone() {
        match (spans.last_mut().filter(|span| span.1.is_none()), holds(tick)) {
            (None, true) => spans.push((tick, None)),
            (Some(open), false) => open.1 = Some(tick),
            _ => {}
        }
    }
    spans
}
