//! What each cell of a row means to a map.

use sest::Value;
use sest_formats::{Cell, Schema};
use sest_questions::{Column, ColumnType};

use crate::figure::Mark;

#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    Id,
    Instant,
    Start,
    End,
    /// The last tick of the span.
    Last,
    Zone,
    /// A zone that a flow starts or ends in.
    Terminus,
    Amount,
    Other,
}

impl Role {
    pub fn of_name(name: &str) -> Self {
        match name {
            "id" | "a" | "b" => Self::Id,
            "time" => Self::Instant,
            "from" => Self::Start,
            "until" => Self::End,
            _ => Self::Other,
        }
    }

    pub fn of_column(column: &Column) -> Self {
        match (column.kind, column.name.as_str()) {
            (ColumnType::Id, _) => Self::Id,
            (ColumnType::Instant, _) => Self::Instant,
            (ColumnType::Start, _) => Self::Start,
            (ColumnType::End, _) => Self::End,
            (ColumnType::Last, _) => Self::Last,
            (ColumnType::Attribute, _) => Self::Other,
            (_, "zone") => Self::Zone,
            (_, "origin" | "destination") => Self::Terminus,
            (_, "distance" | "objects" | "duration" | "count") => Self::Amount,
            _ => Self::Other,
        }
    }
}

/// What a row says, and its zone. `roles` are those of its first columns.
pub fn interpret<'a>(
    cells: &[Cell<'a>],
    schema: &Schema,
    roles: &[Role],
) -> (Mark, Option<&'a str>) {
    let (mut mark, mut zone, mut column) = (Mark::default(), None, 0);
    for &cell in cells {
        match (roles.get(column), cell) {
            (_, Cell::Ring(ring)) => mark.points = ring.to_vec(),
            (_, Cell::Shape(shape)) => mark.points.extend(shape.map(|it| it.centre())),
            (Some(Role::Id | Role::Terminus), Cell::Value(Value::Text(name))) => {
                mark.names.push(name.to_owned())
            }
            (Some(Role::Zone), Cell::Value(Value::Text(name))) => zone = Some(name),
            (Some(Role::Start), Cell::Time(from)) => mark.from = from,
            (Some(Role::End), Cell::Time(until)) => mark.until = until,
            (Some(Role::Instant), Cell::Time(time)) => (mark.from, mark.until) = (time, time),
            (Some(Role::Last), Cell::Time(Some(last))) => mark.end_at(last, schema.clock()),
            (Some(Role::Amount), Cell::Value(Value::Int(amount))) => {
                mark.amounts.push(amount as f64)
            }
            (Some(Role::Amount), Cell::Value(Value::Float(amount))) => mark.amounts.push(amount),
            _ => {}
        }
        column += match cell {
            Cell::Shape(_) => schema.shape_columns().len(),
            Cell::Line(_) | Cell::Ring(_) => 0,
            _ => 1,
        };
    }
    (mark, zone)
}
