//! A position or a distance for each row of another table. A null argument gives null, as does an object
//! that is absent.

use std::borrow::Cow;

use sest::{Clock, Collection, Point, Selection, Shape, Space, Tick, Value};
use sest_formats::region;
use sest_formats::time::{self, Timeline, Zone};

use crate::host::Type::{Any, Float, Text};
use crate::host::{Datum, Output, Rows, ScalarFunction, Type};
use crate::{Result, snapshot};

pub static ALL: [ScalarFunction; 4] = [
    ScalarFunction {
        name: "sest_position_at",
        parameters: &[Text, Any, Any],
        result: Type::Point,
        call: |rows, output| each(rows, output, position_at),
    },
    ScalarFunction {
        name: "sest_distance",
        parameters: &[Text, Any, Any, Any],
        result: Float,
        call: |rows, output| each(rows, output, distance),
    },
    ScalarFunction {
        name: "sest_distance_to",
        parameters: &[Text, Any, Float, Float, Any],
        result: Float,
        call: |rows, output| each(rows, output, distance_to),
    },
    ScalarFunction {
        name: "sest_travelled",
        parameters: &[Text, Any, Any, Any],
        result: Float,
        call: |rows, output| each(rows, output, travelled),
    },
];

type Found = Result<Option<Datum<'static>>>;

/// The first argument names the collection, and `find` gets the others.
fn each(
    rows: &mut Rows<'_>,
    output: &mut Output,
    find: fn(&Collection, &[Datum<'_>]) -> Found,
) -> Result<()> {
    let mut open: Option<(&str, Collection)> = None;
    for row in rows {
        let found = match &row?[..] {
            all if all.iter().any(|it| matches!(it, Datum::Plain(Value::Null))) => None,
            [Datum::Plain(Value::Text(source)), others @ ..] => {
                let known = open.take().filter(|it| it.0 == *source).map(|it| Ok(it.1));
                let collection = known.unwrap_or_else(|| snapshot::collection(source))?;
                find(&open.insert((source, collection)).1, others)?
            }
            _ => None,
        };
        output.push(found)?;
    }
    Ok(())
}

/// `id, time`. A rectangle counts by its centre.
fn position_at(collection: &Collection, given: &[Datum<'_>]) -> Found {
    Ok(shape(collection, given[0], given[1])?.map(|it| Datum::Point(it.centre())))
}

/// `a, b, time`.
fn distance(collection: &Collection, given: &[Datum<'_>]) -> Found {
    let (a, b) = (shape(collection, given[0], given[2])?, shape(collection, given[1], given[2])?);
    Ok(a.zip(b).map(|(a, b)| float(collection.settings().space.between(a, b))))
}

/// `id, x, y, time`.
fn distance_to(collection: &Collection, given: &[Datum<'_>]) -> Found {
    let space = collection.settings().space;
    let point = point(given[1], given[2], space)?;
    Ok(shape(collection, given[0], given[3])?.map(|it| float(space.between(it, point))))
}

/// `id, start, end`.
fn travelled(collection: &Collection, given: &[Datum<'_>]) -> Found {
    let object = collection.select(&Selection::new().ids([id(given[0])?]))?;
    let period = tick(given[1], collection)?..=tick(given[2], collection)?;
    Ok(object.travel(period)?.next().transpose()?.map(|it| float(it.distance)))
}

fn float(value: f64) -> Datum<'static> {
    Datum::Plain(Value::Float(value))
}

fn shape(collection: &Collection, object: Datum<'_>, time: Datum<'_>) -> Result<Option<Shape>> {
    let mut found = collection.position(&id(object)?, tick(time, collection)?)?;
    Ok(found.next().transpose()?.map(|it| it.shape))
}

fn text(given: Datum<'_>) -> Cow<'_, str> {
    match given {
        Datum::Plain(Value::Text(text)) => text.into(),
        Datum::Plain(value) => value.to_string().into(),
        Datum::Instant(micros) => time::display(micros, Clock::Utc).to_string().into(),
        Datum::Point(Point { x, y }) => format!("{x},{y}").into(),
    }
}

fn id(given: Datum<'_>) -> Result<Cow<'_, str>> {
    match given {
        Datum::Plain(Value::Text(_) | Value::Int(_)) => Ok(text(given)),
        _ => Err(format!("an id is text or a whole number, not {}", text(given)).into()),
    }
}

fn point(x: Datum<'_>, y: Datum<'_>, space: Space) -> Result<Point> {
    Ok(region::point(&format!("{},{}", text(x), text(y)), space)?)
}

fn tick(given: Datum<'_>, collection: &Collection) -> Result<Tick> {
    match (given, collection.settings().clock) {
        (Datum::Instant(tick), Clock::Utc) | (Datum::Plain(Value::Int(tick)), Clock::Ticks) => {
            Ok(tick)
        }
        _ => Ok(Timeline::from(collection).parse(&text(given), &Zone::default(), time::now())?),
    }
}
