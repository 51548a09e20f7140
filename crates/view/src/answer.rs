//! A query's answer, as much of it as a page can show.

use std::collections::BTreeSet;

use sest::{Clock, Result, Rows, Shape, Stats, Tick, Value};
use sest_formats::{Cell, Record, Schema, time};

/// How many rows are listed, and how many are marked on the map while they hold.
const LISTED: usize = 500;
const MARKED: usize = 50_000;

/// The answer to any query.
#[derive(Debug, Clone)]
pub struct Answer {
    pub(crate) query: String,
    pub(crate) columns: Vec<String>,
    pub(crate) ids: BTreeSet<String>,
    /// The first rows. Only the listed ones have their cells.
    pub(crate) rows: Vec<Row>,
    pub(crate) count: u64,
    pub(crate) stats: Stats,
}

#[derive(Debug, Clone, Default)]
pub(crate) struct Row {
    /// One, or the two of a pair.
    pub ids: Vec<String>,
    pub from: Option<Tick>,
    pub until: Option<Tick>,
    pub cells: Vec<String>,
}

impl Answer {
    /// Takes up to `limit` rows of the query of this name.
    ///
    /// # Errors
    /// Those of the rows.
    pub fn read<T: Record>(
        query: &str,
        schema: &Schema,
        rows: &mut Rows<'_, T>,
        limit: usize,
    ) -> Result<Self> {
        let (mut ids, mut kept, mut count) = (BTreeSet::new(), Vec::new(), 0);
        // Reports are on the map already, and need no mark each.
        let most = if schema.shape_columns().is_empty() { MARKED } else { LISTED };
        for record in rows.by_ref().take(limit) {
            let row = Row::of(&record?, schema, kept.len() < LISTED);
            ids.extend(row.ids.iter().cloned());
            kept.extend((kept.len() < most).then_some(row));
            count += 1;
        }
        let (query, columns) = (query.to_owned(), schema.names().to_vec());
        Ok(Self { query, columns, ids, rows: kept, count, stats: rows.stats() })
    }

    /// How many rows it has.
    pub fn rows(&self) -> u64 {
        self.count
    }
}

impl Row {
    /// Ids and times come before any shape, so up to there cells and names go together.
    fn of(record: &impl Record, schema: &Schema, is_listed: bool) -> Self {
        let mut row = Self::default();
        let leading = record.cells(schema).take_while(|cell| !matches!(cell, Cell::Shape(_)));
        for (cell, name) in leading.zip(schema.names()) {
            match (name.as_str(), cell) {
                ("id" | "a" | "b", Cell::Value(Value::Text(id))) => row.ids.push(id.to_owned()),
                ("from", Cell::Time(from)) => row.from = from,
                ("until", Cell::Time(until)) => row.until = until,
                ("time", Cell::Time(time)) => (row.from, row.until) = (time, time),
                _ => {}
            }
        }
        for cell in record.cells(schema).filter(|_| is_listed) {
            row.cells.extend(texts(cell, schema.clock(), schema.shape_columns().len()));
        }
        row
    }
}

fn texts(cell: Cell<'_>, clock: Clock, shape_columns: usize) -> Vec<String> {
    // Interpolated places and distances have more digits than a list has room for.
    let short = |number: f64| format!("{number:.7e}").parse().unwrap_or(number).to_string();
    let edges = |shape: Shape| {
        let rect = shape.bounds();
        [rect.xmin, rect.ymin, rect.xmax, rect.ymax].map(short)
    };
    match cell {
        Cell::Value(Value::Float(number)) => vec![short(number)],
        Cell::Value(value) => vec![crate::attributes::shown(value)],
        Cell::Time(Some(tick)) => vec![time::display(tick, clock).to_string()],
        Cell::Shape(shape) => shape.map(edges).unwrap_or_default()[..shape_columns].to_vec(),
        _ => vec![String::new()],
    }
}
