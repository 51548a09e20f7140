//! What is asked of a collection: a query, its summary, or its map.

use std::sync::Arc;

use pyo3::prelude::*;
use sest::{Collection, ReadTransaction, Rect, Settings, Shards, Summary, Tick};
use sest_questions::{Group, Request};
use sest_view::{Background, Map, Page};

use crate::database::{Database, Snapshot};
use crate::failure::{Result, in_python};
use crate::question::{Ends, Question, Sharding, answer, between, ends};
use crate::table::Table;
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

/// Each side is a collection, or its shards. Two collections of one database are read at one commit.
pub fn request(question: &Question, own: &[Source], other: Option<&[Source]>) -> Result<Request> {
    let Some(Source(first, _)) = own.first() else { return question.request(&[], None) };
    let transaction = first.transaction()?;
    let open = |sources: &[Source]| -> Result<Vec<_>> {
        let open = |it: &Source| match std::ptr::eq(&it.0, first) || it.0.is(first) {
            true => Ok(transaction.collection(&it.1)?),
            false => it.open(),
        };
        sources.iter().map(open).collect()
    };
    question.request(&open(own)?, other.map(open).transpose()?.as_deref())
}

#[pyfunction]
pub fn ask(
    py: Python<'_>,
    sources: Vec<Source>,
    question: Question,
    others: Option<Vec<Source>>,
) -> PyResult<Table> {
    run(py, || answer(&request(&question, &sources, others.as_deref())?))
}

/// Reads the question's arguments, and runs nothing.
#[pyfunction]
pub fn sharding(
    py: Python<'_>,
    sources: Vec<Source>,
    question: Question,
    others: Option<Vec<Source>>,
) -> PyResult<Sharding> {
    run(py, || Sharding::of(&request(&question, &sources, others.as_deref())?.query()?))
}

/// Cuts a period into parts with about equally many of those shards' reports.
#[pyfunction]
pub fn slabs(
    py: Python<'_>,
    sources: Vec<Source>,
    period: Ends,
    count: usize,
) -> PyResult<Vec<Ends>> {
    run(py, || {
        let shards = sources.iter().map(Source::open).collect::<Result<Vec<_>>>()?;
        Ok(Shards::new(&shards).cut(between(period), count)?.into_iter().map(ends).collect())
    })
}

/// The ticks of its first and last report.
#[pyfunction]
pub fn reported_period(py: Python<'_>, source: Source) -> PyResult<Option<Ends>> {
    run(py, || Ok(source.open()?.reported_period()?.map(ends)))
}

/// What looks wrong about a collection after a load.
#[pyfunction]
pub fn review(py: Python<'_>, source: Source) -> PyResult<Vec<String>> {
    run(py, || {
        Ok(sest_formats::Review::of(&source.open()?)?
            .notes
            .iter()
            .map(|it| in_python(it))
            .collect())
    })
}

/// The fields of `sest.Info`.
#[derive(IntoPyObject)]
pub struct Info {
    space: String,
    clock: String,
    shape: String,
    motion: String,
    max_gap: Option<u64>,
    hold: Option<u64>,
    crs: Option<String>,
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
    attribute_types: Vec<Option<String>>,
}

#[pyfunction]
pub fn describe(py: Python<'_>, source: Source) -> PyResult<Info> {
    run(py, || {
        let collection = source.open()?;
        let Settings { space, clock, shape, motion, max_gap, hold, crs, decimals, method, .. } =
            collection.settings();
        let Summary { objects, reports, removals, roads, extent, first, last, .. } =
            collection.summary()?;
        let types = collection.column_types()?.into_iter();
        Ok(Info {
            space: space.to_string(),
            clock: clock.to_string(),
            shape: shape.to_string(),
            motion: motion.to_string(),
            max_gap,
            hold,
            crs: crs.map(|crs| crs.to_string()),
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
            attribute_types: types.map(|kind| kind.map(|kind| kind.to_string())).collect(),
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
    colour_by: Option<String>,
    /// GeoJSON.
    background: Option<String>,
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
        let (window, settings) = (question.arguments(), collection.settings());
        window.check(&[Group::REGION, Group::PERIOD, Group::SELECTION])?;
        let (region, period) = (window.region(settings)?, window.period(&collection)?);
        let map = Map::of_window(&window.select(&collection)?, region, period)?;
        let map = looks.positions.into_iter().fold(map.title(looks.title), Map::positions);
        let background = looks.background.map(|text| Background::parse(&text, settings.space));
        let map = background.transpose()?.into_iter().fold(map, Map::background);
        let map = looks.colour_by.into_iter().fold(map, Map::colour_by);
        let Page { html, notes, .. } =
            looks.tiles.into_iter().fold(map, Map::tiles).y_down(looks.y_down).draw()?;
        Ok((html, notes))
    })
}
