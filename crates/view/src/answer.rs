//! A query's answer, as much of it as a page can show.

use std::collections::{BTreeMap, BTreeSet};

use sest::{Clock, Result, Rows, Shape, Stats, Tick, Value};
use sest_formats::{Cell, Record, Schema, time};
use sest_questions::{Figure, Query};

use crate::figure::Marks;
use crate::role::{self, Role};

/// How many rows are listed, and how many are marked on the map while they hold.
const LISTED: usize = 500;
const MARKED: usize = 50_000;

/// The answer to any query.
#[derive(Debug, Clone)]
pub struct Answer {
    pub(crate) query: String,
    pub(crate) columns: Vec<String>,
    /// Whether it has a column of ids.
    pub(crate) names_objects: bool,
    pub(crate) ids: BTreeSet<String>,
    pub(crate) rows_by_zone: BTreeMap<String, u64>,
    /// The first rows. Only the listed ones have their cells.
    pub(crate) rows: Vec<Row>,
    /// Its rows, if they draw themselves.
    pub(crate) marks: Option<Marks>,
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
        // What follows a shape may be an attribute of any name.
        let shape = schema.shape_columns();
        let leading = if shape.is_empty() { schema.names().len() } else { shape.start };
        let roles: Vec<_> = schema.names()[..leading].iter().map(|it| Role::of_name(it)).collect();
        let mut answer = Self::empty(query, schema, &roles);
        for record in rows.by_ref().take(limit) {
            answer.push(record?.cells(schema), schema, &roles);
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
        let roles: Vec<_> = query.columns().iter().map(Role::of_column).collect();
        let figure = query.focus().figure;
        let mut answer = Self { marks: Marks::of(figure), ..Self::empty(name, &schema, &roles) };
        let mut rows = if figure == Figure::Cells { query.with_outlines() } else { query }.run()?;
        for _ in 0..limit {
            let Some(cells) = rows.next_row()? else { break };
            answer.push(cells, &schema, &roles);
        }
        answer.marks.iter_mut().for_each(Marks::sort);
        Ok(Self { stats: rows.stats(), ..answer })
    }

    fn empty(query: &str, schema: &Schema, roles: &[Role]) -> Self {
        let (query, columns) = (query.to_owned(), schema.names().to_vec());
        Self {
            query,
            columns,
            names_objects: roles.contains(&Role::Id),
            ids: BTreeSet::new(),
            rows_by_zone: BTreeMap::new(),
            rows: Vec::new(),
            marks: None,
            count: 0,
            stats: Stats::default(),
        }
    }

    /// `roles` are those of the first columns.
    fn push<'a>(&mut self, cells: impl Iterator<Item = Cell<'a>>, schema: &Schema, roles: &[Role]) {
        let (cells, shape_columns) = (cells.collect::<Vec<_>>(), schema.shape_columns().len());
        let (mark, zone) = role::interpret(&cells, schema, roles);
        let ids = if self.names_objects { &mark.names[..] } else { &[] };
        self.ids.extend(ids.iter().cloned());
        if let Some(zone) = zone {
            *self.rows_by_zone.entry(zone.to_owned()).or_default() += 1;
        }
        // Reports and marks are on the map already, and need no ring each.
        let most = if shape_columns == 0 && self.marks.is_none() { MARKED } else { LISTED };
        if self.rows.len() < most {
            let listed = cells.iter().filter(|_| self.rows.len() < LISTED);
            let cells =
                listed.flat_map(|&cell| texts(cell, schema.clock(), shape_columns)).collect();
            self.rows.push(Row { ids: ids.to_vec(), from: mark.from, until: mark.until, cells });
        }
        if let Some(marks) = &mut self.marks {
            marks.push(mark);
        }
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
        Cell::Line(_) | Cell::Ring(_) => Vec::new(),
        _ => vec![String::new()],
    }
}
