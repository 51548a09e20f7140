//! Random selections, and the model narrowed by one.

use std::cmp::Ordering;
use std::fmt;

use sest::{Collection, Rect, Result, Selection, Tick};

use crate::{Cell, Dice, Model, World};

/// A condition as the model evaluates it. It reaches the engine as text.
#[derive(Clone, Debug)]
enum Test {
    Compare(Side, &'static str, Cell),
    In(Side, Vec<Cell>),
    /// The text starts with the one, and ends with the other.
    Like(Side, &'static str, &'static str),
    IsNull(Side),
    IsTrue(Side),
    Not(Box<Test>),
    Both(Box<[Test; 2]>, &'static str),
}

/// An attribute, or the speed.
#[derive(Clone, Debug)]
struct Side(Option<String>);

impl Test {
    fn draw(columns: &[String], world: &World, dice: &mut Dice, depth: usize) -> Self {
        // The attributes that follow the object are those that summaries decide.
        let steady: Vec<_> = columns.iter().filter(|name| !name.contains(' ')).cloned().collect();
        let columns_now = if steady.is_empty() || dice.one_in(3) { columns } else { &steady };
        let side = Side(columns_now.get(dice.below(columns_now.len() * 9 / 8 + 1)).cloned());
        let is_speed = side.0.is_none();
        let value = |dice: &mut Dice| match dice.below(6) {
            _ if is_speed => Cell::Float((world.distance(dice) / 3.0 + 1e-3).to_bits()),
            0 => Cell::Text(dice.pick(&["moored", "2", "Tromsø"]).into()),
            1 => Cell::Float((dice.below(40) as f64 / 2.0).to_bits()),
            2 => Cell::Bool(dice.one_in(2)),
            _ => Cell::Int(dice.within(0, 9)),
        };
        let inner = |dice: &mut Dice| Self::draw(columns, world, dice, depth - 1);
        match dice.below(if depth == 0 { 8 } else { 13 }) {
            0 => Self::In(side, vec![value(dice), value(dice)]),
            1 => Self::Like(side, dice.pick(&["", "moo", "1"]), dice.pick(&["", "ø", "1"])),
            2 => Self::IsNull(side),
            3 if !is_speed => Self::IsTrue(side),
            8 | 9 => Self::Not(inner(dice).into()),
            10.. => Self::Both([inner(dice), inner(dice)].into(), dice.pick(&["and", "or"])),
            _ => Self::Compare(side, dice.pick(&["=", "!=", "<", "<=", ">", ">="]), value(dice)),
        }
    }

    fn holds(&self, value_of: &impl Fn(&Side) -> Option<Cell>) -> Option<bool> {
        let any = |all: Vec<Option<bool>>| match all.contains(&Some(true)) {
            true => Some(true),
            false => (!all.contains(&None)).then_some(false),
        };
        let not = |truth: Option<bool>| truth.map(|truth| !truth);
        match self {
            Self::Compare(side, sign, value) => Some(match order(&value_of(side)?, value)? {
                Ordering::Less => ["!=", "<", "<="].contains(sign),
                Ordering::Equal => ["=", "<=", ">="].contains(sign),
                Ordering::Greater => ["!=", ">", ">="].contains(sign),
            }),
            Self::In(side, values) => {
                let own = value_of(side)?;
                any(values.iter().map(|value| order(&own, value).map(Ordering::is_eq)).collect())
            }
            Self::Like(side, start, end) => match value_of(side)? {
                Cell::Text(text) => {
                    Some(text.strip_prefix(start).is_some_and(|it| it.ends_with(end)))
                }
                _ => None,
            },
            Self::IsNull(side) => Some(value_of(side).is_none()),
            Self::IsTrue(side) => order(&value_of(side)?, &Cell::Bool(true)).map(Ordering::is_eq),
            Self::Not(inner) => not(inner.holds(value_of)),
            Self::Both(parts, "or") => any(parts.iter().map(|it| it.holds(value_of)).collect()),
            Self::Both(parts, _) => {
                not(any(parts.iter().map(|it| not(it.holds(value_of))).collect()))
            }
        }
    }
}

/// The values that conditions are drawn with are small, so floats compare them rightly.
fn order(a: &Cell, b: &Cell) -> Option<Ordering> {
    let number = |cell: &Cell| match cell {
        Cell::Int(int) => Some(*int as f64),
        Cell::Float(bits) => Some(f64::from_bits(*bits)),
        Cell::Text(text) => text.parse().ok().filter(|number: &f64| number.is_finite()),
        Cell::Bool(_) => None,
    };
    match (a, b) {
        (Cell::Bool(a), Cell::Bool(b)) => Some(a.cmp(b)),
        (Cell::Text(a), Cell::Text(b)) => Some(a.cmp(b)),
        _ => number(a)?.partial_cmp(&number(b)?),
    }
}

impl fmt::Display for Side {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Some(name) => write!(f, "\"{name}\""),
            None => f.write_str("speed()"),
        }
    }
}

impl fmt::Display for Test {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let literal = |cell: &Cell| match cell {
            Cell::Text(text) => format!("'{text}'"),
            other => other.value().to_string(),
        };
        match self {
            Self::Compare(side, sign, value) => write!(f, "{side} {sign} {}", literal(value)),
            Self::In(side, values) => {
                write!(f, "{side} in ({})", Vec::from_iter(values.iter().map(literal)).join(", "))
            }
            Self::Like(side, start, end) => write!(f, "{side} like '{start}%{end}'"),
            Self::IsNull(side) => write!(f, "{side} is null"),
            Self::IsTrue(side) => write!(f, "{side}"),
            Self::Not(inner) => write!(f, "not {inner}"),
            Self::Both(parts, word) => write!(f, "({} {word} {})", parts[0], parts[1]),
        }
    }
}

impl Model {
    /// The time and the shape of the report that the one at `time` is joined to.
    pub(crate) fn joined(&self, id: &str, time: Tick) -> Option<(Tick, Rect)> {
        self.objects[id][&time].shape?;
        let (&next, stored) = self.objects[id].range(time..).nth(1)?;
        let is_close = self.settings.max_gap.is_none_or(|gap| next.abs_diff(time) <= gap);
        Some((next, stored.shape.filter(|_| is_close)?))
    }

    /// The centre of a shape as it is stored.
    pub(crate) fn centre(&self, shape: Rect) -> Rect {
        let width = if shape.xmin > shape.xmax { 360.0 } else { 0.0 };
        let (x, y) = (
            self.wrapped((shape.xmin + shape.xmax + width) / 2.0),
            (shape.ymin + shape.ymax) / 2.0,
        );
        Rect::new(x, y, x, y)
    }

    /// The duration in ticks, and the length, of the leg that starts at a report.
    pub(crate) fn leg(&self, id: &str, time: Tick) -> Option<(u64, f64)> {
        let (from, (next, to)) = (self.objects[id][&time].shape?, self.joined(id, time)?);
        let length = match self.on_roads() {
            true => self.way((time, from), (next, to)),
            false => self.distance(&self.centre(from), &self.centre(to)),
        };
        Some((next.abs_diff(time), length))
    }

    pub(crate) fn speed(&self, id: &str, time: Tick) -> Option<f64> {
        self.leg(id, time).map(|(ticks, length)| length / self.duration(ticks as f64))
    }

    pub(crate) fn duration(&self, ticks: f64) -> f64 {
        if self.settings.clock == sest::Clock::Utc { ticks / 1e6 } else { ticks }
    }

    /// Marks the reports that fail a test, and all removals.
    fn fail(&mut self, test: &Test) {
        let mut failing = self.failing.clone();
        for (id, entries) in &self.objects {
            for (&time, stored) in entries {
                let value_of = |side: &Side| match &side.0 {
                    Some(name) => stored.attributes.get(name).cloned(),
                    None => self.speed(id, time).map(|speed| Cell::Float(speed.to_bits())),
                };
                if stored.shape.is_none() || test.holds(&value_of) != Some(true) {
                    failing.entry(id.clone()).or_default().insert(time);
                }
            }
        }
        self.failing = failing;
    }
}

/// Narrows a collection and its model alike, by some ids, a condition, or both.
pub fn select(
    collection: &Collection,
    model: &Model,
    world: &World,
    dice: &mut Dice,
) -> Result<(Collection, Model)> {
    let (selection, model, _) = draw_selection(collection.columns(), model, world, dice)?;
    Ok((collection.select(&selection)?, model))
}

/// A selection, the model under it, and whether it uses `speed()`.
pub(crate) fn draw_selection(
    columns: &[String],
    model: &Model,
    world: &World,
    dice: &mut Dice,
) -> Result<(Selection, Model, bool)> {
    let (mut selection, mut model, kind) = (Selection::new(), model.clone(), dice.below(4));
    let mut uses_speed = false;
    if kind < 2 {
        let ids: Vec<_> = (0..dice.pick(&[1, 3, 30])).map(|_| world.id(dice)).collect();
        model.objects.retain(|id, _| ids.contains(id));
        selection = selection.ids(ids);
    }
    if kind > 0 {
        let test = Test::draw(columns, world, dice, 2);
        uses_speed = test.to_string().contains("speed()");
        model.fail(&test);
        selection = selection.matching(test.to_string().parse()?);
    }
    Ok((selection, model, uses_speed))
}

/// Looks up some attributes of a random object at a random tick.
pub(crate) fn compare_shown(
    collection: &Collection,
    model: &Model,
    (id, tick): (&str, Tick),
    dice: &mut Dice,
) -> Result<()> {
    if model.place(id, tick).is_none() {
        return Ok(());
    }
    let names: Vec<_> = collection.columns().iter().filter(|_| dice.one_in(3)).collect();
    let shown = collection.show(&names)?.at(id, tick)?;
    let found = shown.iter().map(|(name, value)| (name.to_owned(), Cell::of(value)));
    let mut wanted = model.objects[id].range(..=tick).next_back().expect("it holds").1.clone();
    wanted.attributes.retain(|name, _| names.contains(&name));
    assert_eq!(wanted.attributes, found.collect(), "{id} at {tick}");
    Ok(())
}
