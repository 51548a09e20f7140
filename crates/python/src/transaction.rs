//! The one transaction that writes.

use std::collections::HashMap;
use std::path::PathBuf;

use arrow_array::ffi_stream::RecordBatchStreamReader;
use arrow_pyarrow::PyArrowType;
use parking_lot::Mutex;
use pyo3::prelude::*;
use pyo3::types::PyBool;
use sest::{CollectionMut, Rect, Shape, Space, Value, WriteTransaction};
use sest_formats::text::quoted;
use sest_formats::{FileSummary, Import, ImportOptions, Input, Summary, crs, roads};

use crate::arrow_in::{self, Frame};
use crate::failure::{Failure, Result, in_python};
use crate::handle::{Handle, State};
use crate::options::Keywords;
use crate::question::{moment, period, tick};
use crate::work::{interruption, run};

#[derive(FromPyObject)]
enum Data {
    File(PathBuf),
    Table(PyArrowType<RecordBatchStreamReader>),
}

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

/// The fields of `sest.Loaded`.
#[derive(IntoPyObject)]
struct Loaded {
    added: u64,
    replaced: u64,
    skipped: u64,
    roles: HashMap<&'static str, String>,
    notes: Vec<String>,
    /// Each one's name, its column, and its kind if it came from a table.
    attributes: Vec<(String, String, Option<&'static str>)>,
    date_order: Option<String>,
    time_unit: Option<String>,
}

impl Loaded {
    /// But for the counts and the notes, it tells of the first input.
    fn new(
        summary: Summary,
        kinds: &HashMap<String, &'static str>,
        mut notes: Vec<String>,
    ) -> Self {
        let doubts = summary.notes();
        let Summary { files, added, replaced, .. } = summary;
        for file in &files {
            let bad_rows = file.first_bad_rows.iter().map(ToString::to_string);
            notes.extend(file.notes.iter().cloned().chain(bad_rows).map(|note| in_python(&note)));
        }
        notes.extend(doubts.iter().map(|note| in_python(note)));
        let invalid: u64 = files.iter().map(|file| file.invalid).sum();
        let marked =
            format!("skipped as invalid or as outliers: {invalid}; keep_invalid=True stores them");
        notes.extend((invalid > 0).then_some(marked));
        let skipped = files.iter().map(|file| file.rows - file.stored()).sum();
        let FileSummary { roles, attributes, attribute_columns, date_order, time_unit, .. } =
            files.into_iter().next().unwrap_or_default();
        let attribute = |(name, column): (String, String)| {
            let kind = kinds.get(&column).copied();
            (name, column, kind)
        };
        Self {
            added,
            replaced,
            skipped,
            roles: roles.into_iter().collect(),
            notes,
            attributes: attributes.into_iter().zip(attribute_columns).map(attribute).collect(),
            date_order: date_order.map(|order| order.to_string().replace(' ', "_")),
            time_unit: time_unit.map(|unit| unit.to_string()),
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
        let (mut options, count) = (keywords.import_options()?, data.len());
        let (mut inputs, mut all_kinds, mut notes) = (Vec::new(), HashMap::new(), Vec::new());
        for (data, number) in data.into_iter().zip(1..) {
            inputs.push(match data {
                Data::File(path) => Input::path(path),
                Data::Table(PyArrowType(batches)) => {
                    let label =
                        if count == 1 { "the table".to_owned() } else { format!("table {number}") };
                    let Frame { input, kinds, passed_over } = arrow_in::frame(label, batches);
                    all_kinds.extend(
                        kinds.into_iter().map(|(name, kind)| (name.trim().to_owned(), kind)),
                    );
                    let note = |name| {
                        format!(
                            "the column {} was passed over: no attribute has its type",
                            quoted(name)
                        )
                    };
                    notes.extend(passed_over.iter().map(|name| note(name)));
                    input
                }
            });
        }
        let import = |transaction: &mut WriteTransaction| {
            // What a frame says of itself is no demand on a planar collection that has no system.
            let known = transaction.collection(name).map(|it| it.settings()).ok();
            if keywords.has("crs_is_stated")
                && known.is_some_and(|it| it.crs.is_none() && it.space == Space::Planar)
            {
                options.space = options.crs.take().map(|crs| crs::space_of(crs.as_str()));
            }
            let import = Import::new(options).cancel_on(interruption());
            import.run(transaction, name, inputs).map_err(|error| match error {
                // A column that is missing may be one of those.
                sest_formats::Error::File { .. } if !notes.is_empty() => {
                    Failure::input(in_python(&format!("{error}; {}", notes.join("; "))))
                }
                other => other.into(),
            })
        };
        let summary = self.wholly(py, import)?;
        Ok(Loaded::new(summary, &all_kinds, notes))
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
