//! The one transaction that writes.

use std::path::PathBuf;

use parking_lot::Mutex;
use pyo3::prelude::*;
use pyo3::types::PyBool;
use sest::{CollectionMut, Rect, Shape, Value, WriteTransaction};
use sest_formats::text::quoted;
use sest_formats::{ImportOptions, Input, roads};

use crate::failure::{Failure, Result, in_python};
use crate::handle::{Handle, State};
use crate::load::{Data, Load, Loaded};
use crate::options::Keywords;
use crate::question::{moment, period, tick};
use crate::work::run;

#[derive(FromPyObject)]
enum Place {
    Point(f64, f64),
    Rectangle(f64, f64, f64, f64),
    OnRoad(String, f64),
}

enum Attribute {
    Plain(Value<'static>),
    Text(String),
}

impl Attribute {
    /// The Python layer has made NumPy's values plain ones.
    fn of(value: &Bound<'_, PyAny>) -> PyResult<Self> {
        Ok(match value.extract() {
            Ok(text) => Self::Text(text),
            _ if value.is_none() => Self::Plain(Value::Null),
            _ if value.is_instance_of::<PyBool>() => Self::Plain(Value::Bool(value.extract()?)),
            _ if value.hasattr("__index__")? => Self::Plain(Value::Int(value.extract()?)),
            _ => Self::Plain(Value::Float(value.extract()?)),
        })
    }

    fn value(&self) -> Value<'_> {
        match self {
            Self::Plain(value) => *value,
            Self::Text(text) => Value::Text(text),
        }
    }
}

/// The inner lock is taken only without the GIL.
#[pyclass(frozen, weakref, module = "sest._sest")]
pub struct Transaction(Handle<Mutex<Option<WriteTransaction>>>);

fn ended() -> Failure {
    Failure::ended(
        "the transaction has ended: it was committed or rolled back, or a load in it failed",
    )
}

impl Transaction {
    pub fn new(transaction: WriteTransaction) -> Self {
        Self(Handle::new(Mutex::new(Some(transaction))))
    }

    fn with_slot<T: Send>(
        &self,
        py: Python<'_>,
        work: impl FnOnce(&mut Option<WriteTransaction>) -> Result<T> + Send,
    ) -> PyResult<T> {
        let slot = self.0.open(py, "transaction")?;
        run(py, || work(&mut slot.lock()))
    }

    fn with<T: Send>(
        &self,
        py: Python<'_>,
        work: impl FnOnce(&mut WriteTransaction) -> Result<T> + Send,
    ) -> PyResult<T> {
        self.with_slot(py, |slot| work(slot.as_mut().ok_or_else(ended)?))
    }

    fn change<T: Send>(
        &self,
        py: Python<'_>,
        collection: &str,
        work: impl FnOnce(&mut CollectionMut<'_>) -> Result<T> + Send,
    ) -> PyResult<T> {
        self.with(py, |transaction| work(&mut transaction.collection(collection)?))
    }

    /// For work that leaves some of its rows behind if it fails. That rolls the transaction back.
    fn wholly<T: Send>(
        &self,
        py: Python<'_>,
        work: impl FnOnce(&mut WriteTransaction) -> Result<T> + Send,
    ) -> PyResult<T> {
        self.with_slot(py, |slot| {
            let mut transaction = slot.take().ok_or_else(ended)?;
            work(&mut transaction).inspect(|_| *slot = Some(transaction))
        })
    }
}

#[pymethods]
impl Transaction {
    fn names(&self, py: Python<'_>) -> PyResult<Vec<String>> {
        self.with(py, |transaction| Ok(transaction.collection_names()?))
    }

    fn create(&self, py: Python<'_>, name: &str, keywords: Keywords) -> PyResult<()> {
        self.with(py, |transaction| {
            let exists = transaction.collection_names()?.iter().any(|other| other == name);
            let base =
                exists.then(|| transaction.collection(name).map(|it| it.settings())).transpose()?;
            Ok(transaction.create_collection(name, keywords.settings(base)?).map(drop)?)
        })
    }

    fn load(
        &self,
        py: Python<'_>,
        name: &str,
        data: Vec<Data>,
        keywords: Keywords,
    ) -> PyResult<Loaded> {
        let load = Load::new(data, &keywords)?;
        self.wholly(py, |transaction| load.run(transaction, name))
    }

    fn load_roads(
        &self,
        py: Python<'_>,
        name: &str,
        path: PathBuf,
        at: Option<&str>,
        id: Option<String>,
    ) -> PyResult<(u64, Vec<String>)> {
        let mut options = ImportOptions::default();
        options.id = id;
        self.wholly(py, |transaction| {
            let imported = roads::import(transaction, name, Input::path(path), &options, at)?;
            Ok((
                imported.stored + imported.closed,
                imported.notes.iter().map(|it| in_python(it)).collect(),
            ))
        })
    }

    fn set_road(
        &self,
        py: Python<'_>,
        name: &str,
        road: &str,
        points: Option<Vec<(f64, f64)>>,
        at: Option<&str>,
        one_way: bool,
    ) -> PyResult<()> {
        let direction = if one_way { sest::Direction::Forward } else { sest::Direction::Both };
        self.change(py, name, |collection| change_road(collection, road, points, at, direction))
    }

    /// Without a place it is a removal.
    fn insert(
        &self,
        py: Python<'_>,
        name: &str,
        entry: (String, String, Option<Place>),
        attributes: Vec<(String, Bound<'_, PyAny>)>,
    ) -> PyResult<()> {
        let (id, time, place) = entry;
        let attributes =
            attributes.into_iter().map(|(name, value)| Ok((name, Attribute::of(&value)?)));
        let attributes = attributes.collect::<PyResult<Vec<_>>>()?;
        self.change(py, name, |collection| {
            let time = tick(&time, collection.settings().clock)?;
            let cells = attributes
                .iter()
                .map(|(name, value)| Ok((collection.column(name)?, value.value())));
            let cells = cells.collect::<Result<Vec<_>>>()?;
            Ok(match place {
                None => collection.remove(&id, time),
                Some(Place::Point(x, y)) => collection.insert_with(&id, time, (x, y), &cells),
                Some(Place::Rectangle(a, b, c, d)) => {
                    collection.insert_with(&id, time, Shape::Rect(Rect::new(a, b, c, d)), &cells)
                }
                Some(Place::OnRoad(road, at)) => {
                    collection.insert_on_road(&id, time, &road, at, &cells)
                }
            }?)
        })
    }

    fn delete(
        &self,
        py: Python<'_>,
        name: &str,
        id: &str,
        start: Option<&str>,
        end: Option<&str>,
    ) -> PyResult<u64> {
        self.change(py, name, |collection| {
            Ok(collection.delete(id, period([start, end], &*collection)?)?)
        })
    }

    fn expire(&self, py: Python<'_>, name: &str, before: &str) -> PyResult<u64> {
        self.change(py, name, |collection| Ok(collection.expire(moment(before, &*collection)?)?))
    }

    fn commit(&self, py: Python<'_>) -> PyResult<()> {
        self.with_slot(py, |slot| Ok(slot.take().ok_or_else(ended)?.commit()?))
    }

    fn rollback(&self, py: Python<'_>) {
        if let State::Open(slot) = self.0.state(py) {
            py.detach(|| drop(slot.lock().take()));
        }
    }

    fn forked(&self, py: Python<'_>) {
        self.0.forked(py);
    }
}

/// Without points it closes.
fn change_road(
    collection: &mut CollectionMut<'_>,
    road: &str,
    points: Option<Vec<impl Into<sest::Point>>>,
    at: Option<&str>,
    direction: sest::Direction,
) -> Result<()> {
    match (points, at.map(|at| moment(at, &*collection)).transpose()?) {
        (Some(points), at) => Ok(collection.set_directed_road(road, at, points, direction)?),
        (None, Some(at)) => Ok(collection.close_road(road, at)?),
        (None, None) => Err(Failure::input(format!(
            "the road {} has no geometry: to close it, say when with at=",
            quoted(road)
        ))),
    }
}
