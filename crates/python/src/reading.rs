//! What is asked of a collection: a query, its summary, or its map.

use std::sync::Arc;

use pyo3::prelude::*;
use sest::{Collection, ReadTransaction, Rect, Settings, Summary, Tick};
use sest_questions::Group;
use sest_view::{Map, Page};

use crate::arrow_out::Table;
use crate::database::{Database, Snapshot};
use crate::failure::Result;
use crate::question::{Question, Sharding, answer};
use crate::work::run;

/// Python never holds a commit for a query, so no stale frame of a traceback can keep one.
enum Reader {
    Latest(Arc<sest::Database>),
    Fixed(Arc<ReadTransaction>),
}

impl Reader {
    fn of(object: &Bound<'_, PyAny>) -> PyResult<Self> {
        Ok(match object.cast::<Database>() {
            Ok(database) => Self::Latest(database.get().handle(object.py())?),
            Err(_) => Self::Fixed(object.cast::<Snapshot>()?.get().transaction(object.py())?),
        })
    }

    fn transaction(&self) -> Result<Arc<ReadTransaction>> {
        match self {
            Self::Latest(database) => Ok(Arc::new(database.begin_read()?)),
            Self::Fixed(transaction) => Ok(transaction.clone()),
        }
    }

    fn is(&self, other: &Self) -> bool {
        matches!((self, other), (Self::Latest(a), Self::Latest(b)) if Arc::ptr_eq(a, b))
    }
}

/// A collection, by its reader and its name.
pub struct Source(Reader, String);

impl FromPyObject<'_, '_> for Source {
    type Error = PyErr;

    fn extract(object: Borrowed<'_, '_, PyAny>) -> PyResult<Self> {
        let (reader, name): (Bound<'_, PyAny>, String) = object.extract()?;
        Ok(Self(Reader::of(&reader)?, name))
    }
}

impl Source {
    fn open(&self) -> Result<Collection> {
        Ok(self.0.transaction()?.collection(&self.1)?)
    }
}

#[pyfunction]
pub fn ask(
    py: Python<'_>,
    source: Source,
    question: Question,
    other: Option<Source>,
) -> PyResult<Table> {
    run(py, || {
        let transaction = source.0.transaction()?;
        let other = other.as_ref().map(|other| match other.0.is(&source.0) {
            true => Ok(transaction.collection(&other.1)?),
            false => other.open(),
        });
        let (own, other) = (transaction.collection(&source.1)?, other.transpose()?);
        answer(question.prepare(&own, other.as_ref())?)
    })
}

/// Reads the question's arguments, and runs nothing.
#[pyfunction]
pub fn sharding(py: Python<'_>, source: Source, question: Question) -> PyResult<Sharding> {
    run(py, || Sharding::of(&question.prepare(&source.open()?, None)?))
}

/// The fields of `sest.Info`.
#[derive(IntoPyObject)]
pub struct Info {
    space: String,
    clock: String,
    shape: String,
    motion: String,
    max_gap: Option<u64>,
    decimals: Option<u8>,
    method: String,
    objects: u64,
    reports: u64,
    removals: u64,
    roads: u64,
    extent: Option<(f64, f64, f64, f64)>,
    first: Option<Tick>,
    last: Option<Tick>,
    attributes: Vec<String>,
}

#[pyfunction]
pub fn describe(py: Python<'_>, source: Source) -> PyResult<Info> {
    run(py, || {
        let collection = source.open()?;
        let Settings { space, clock, shape, motion, max_gap, decimals, method, .. } =
            collection.settings();
        let Summary { objects, reports, removals, roads, extent, first, last, .. } =
            collection.summary()?;
        Ok(Info {
            space: space.to_string(),
            clock: clock.to_string(),
            shape: shape.to_string(),
            motion: motion.to_string(),
            max_gap,
            decimals,
            method: method.to_string(),
            objects,
            reports,
            removals,
            roads,
            extent: extent.map(|Rect { xmin, ymin, xmax, ymax }| (xmin, ymin, xmax, ymax)),
            first,
            last,
            attributes: collection.columns().to_vec(),
        })
    })
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Looks {
    title: String,
    positions: Option<usize>,
    tiles: Option<String>,
    y_down: bool,
}

/// The page, and its notes.
#[pyfunction]
pub fn draw(
    py: Python<'_>,
    source: Source,
    question: Question,
    looks: Looks,
) -> PyResult<(String, Vec<String>)> {
    run(py, || {
        let collection = source.open()?;
        let Settings { space, clock, .. } = collection.settings();
        let window = question.arguments();
        window.check(&[Group::REGION, Group::PERIOD])?;
        let map = Map::of_window(&collection, window.region(space)?, window.period(clock)?)?;
        let map = looks.positions.into_iter().fold(map.title(looks.title), Map::positions);
        let Page { html, notes, .. } =
            looks.tiles.into_iter().fold(map, Map::tiles).y_down(looks.y_down).draw()?;
        Ok((html, notes))
    })
}
