//! A watcher, which Python takes one row at a time from.

use std::path::PathBuf;
use std::time::Duration;

use parking_lot::Mutex;
use pyo3::prelude::*;
use sest::{Clock, Value};
use sest_formats::Cell;
use sest_questions::Watching;

use crate::database::Database;
use crate::failure::{Failure, Result};
use crate::question::Question;
use crate::work::run;

#[derive(IntoPyObject)]
enum Item {
    Bool(bool),
    Int(i64),
    Float(f64),
    Text(String),
}

impl Item {
    fn of(cell: Cell<'_>) -> Option<Self> {
        Some(match cell {
            Cell::Value(Value::Bool(value)) => Self::Bool(value),
            Cell::Value(Value::Int(value)) | Cell::Time(Some(value)) => Self::Int(value),
            Cell::Value(Value::Float(value)) => Self::Float(value),
            Cell::Value(Value::Text(text)) => Self::Text(text.to_owned()),
            _ => return None,
        })
    }
}

#[pyclass(frozen, module = "sest._sest")]
pub struct Watcher {
    /// None once it is closed.
    watching: Mutex<Option<Watching>>,
    #[pyo3(get)]
    columns: Vec<String>,
    #[pyo3(get)]
    is_utc: bool,
}

impl Watcher {
    /// It never waits for the lock, which another thread may hold for long, or may have held at a fork.
    fn with<T: Send>(
        &self,
        py: Python<'_>,
        work: impl FnOnce(&mut Option<Watching>) -> Result<T> + Send,
    ) -> PyResult<T> {
        run(py, || {
            work(
                &mut *self
                    .watching
                    .try_lock()
                    .ok_or_else(|| Failure::ended("another thread is using the watcher"))?,
            )
        })
    }
}

fn open(watching: &mut Option<Watching>) -> Result<&mut Watching> {
    watching.as_mut().ok_or_else(|| Failure::ended("the watcher is closed"))
}

#[pymethods]
impl Watcher {
    #[new]
    fn new(
        py: Python<'_>,
        database: &Database,
        name: &str,
        question: Question,
        cursor: Option<PathBuf>,
    ) -> PyResult<Self> {
        let database = database.handle(py)?;
        let watching = run(py, || {
            Ok(Watching::new(database, name, &question.arguments(), cursor.as_deref())?)
        })?;
        let (columns, is_utc) =
            (watching.schema().names().to_vec(), watching.schema().clock() == Clock::Utc);
        Ok(Self { watching: Some(watching).into(), columns, is_utc })
    }

    fn next_row(&self, py: Python<'_>, seconds: f64) -> PyResult<Option<Vec<Option<Item>>>> {
        let timeout = Duration::try_from_secs_f64(seconds).unwrap_or_default();
        self.with(py, |it| {
            Ok(open(it)?.next_row(timeout, |cells| cells.into_iter().map(Item::of).collect())?)
        })
    }

    fn late(&self, py: Python<'_>) -> PyResult<u64> {
        self.with(py, |it| Ok(open(it)?.late()))
    }

    fn close(&self, py: Python<'_>, is_dealt_with: bool) -> PyResult<()> {
        self.with(py, |it| Ok(it.take().map_or(Ok(()), |it| it.close(is_dealt_with))?))
    }
}
