//! A query's answer, as much of it as a page can show.

use std::collections::BTreeSet;

use sest::{Clock, Result, Rows, Shape, Stats, Tick, Value};
use sest_formats::{Cell, Record, Schema, time};
use sest_questions::{ColumnType, Query};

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
        let role = |name: &String| match name.as_str() {
            "id" | "a" | "b" => ColumnType::Id,
            "time" => ColumnType::Instant,
            "from" => ColumnType::Start,
            "until" => ColumnType::End,
            _ => ColumnType::Text,
        };
        // What follows a shape may be an attribute of any name.
        let shape = schema.shape_columns();
        let leading = if shape.is_empty() { schema.names().len() } else { shape.start };
        let types: Vec<_> = schema.names()[..leading].iter().map(role).collect();
        let mut answer = Self::empty(query, schema);
        for record in rows.by_ref().take(limit) {
            answer.push(record?.cells(schema), schema, &types);
        }
        Ok(Self { stats: rows.stats(), ..answer })
    }

    /// Runs a query, and takes up to `limit` of its rows.
    pub(crate) fn of_query(
        name: &str,
        query: Query<'_>,
        limit: usize,
    ) -> sest_questions::Result<Self> {
        let schema = query.schema().clone();
        let mut types: Vec<_> = query.columns().iter().map(|column| column.kind).collect();
        // A shape is one cell.
        types.dedup_by(|a, b| (*a, *b) == (ColumnType::Coordinate, ColumnType::Coordinate));
        let (mut answer, mut rows) = (Self::empty(name, &schema), query.run()?);
        for _ in 0..limit {
            let Some(cells) = rows.next_row()? else { break };
            answer.push(cells, &schema, &types);
        }
        Ok(Self { stats: rows.stats(), ..answer })
    }

    fn empty(query: &str, schema: &Schema) -> Self {
        let (query, columns) = (query.to_owned(), schema.names().to_vec());
        Self {
            query,
            columns,
            ids: BTreeSet::new(),
            rows: Vec::new(),
            count: 0,
            stats: Stats::default(),
        }
    }

    /// `types` are those of the first cells.
    fn push<'a>(
        &mut self,
        cells: impl Iterator<Item = Cell<'a>>,
        schema: &Schema,
        types: &[ColumnType],
    ) {
        let (mut row, shape_columns) = (Row::default(), schema.shape_columns().len());
        for (at, cell) in cells.enumerate() {
            match (types.get(at), cell) {
                (Some(ColumnType::Id), Cell::Value(Value::Text(id))) => row.ids.push(id.to_owned()),
                (Some(ColumnType::Start), Cell::Time(from)) => row.from = from,
                (Some(ColumnType::End), Cell::Time(until)) => row.until = until,
                (Some(ColumnType::Instant), Cell::Time(time)) => {
                    (row.from, row.until) = (time, time)
                }
                _ => {}
            }
            if self.rows.len() < LISTED {
                row.cells.extend(texts(cell, schema.clock(), shape_columns));
            }
        }
        self.ids.extend(row.ids.iter().cloned());
        // Reports are on the map already, and need no mark each.
        let most = if shape_columns == 0 { MARKED } else { LISTED };
        self.rows.extend((self.rows.len() < most).then_some(row));
        self.count += 1;
    }

    /// How many rows it has.
    pub fn rows(&self) -> u64 {
        self.count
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
