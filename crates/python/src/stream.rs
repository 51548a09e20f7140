//! One reading of an answer, a table at a time.

use std::sync::Arc;

use arrow_array::RecordBatchIterator;
use arrow_schema::ArrowError;
use parking_lot::Mutex;
use pyo3::prelude::*;
use pyo3::types::PyCapsule;
use sest_questions::{Request, Stream};

use crate::arrow_out::Builder;
use crate::failure::Result;
use crate::handle::Handle;
use crate::question::Question;
use crate::reading::{Source, request};
use crate::table::{Table, capsule};
use crate::work::run;

struct Reading {
    builder: Builder,
    rows: usize,
    /// The query runs when its first rows are wanted, since some readers only want the schema.
    waiting: Option<Request>,
    running: Option<Stream>,
}

impl Reading {
    /// The commit is let go with the last rows, or with an error.
    fn next_table(&mut self) -> Result<Option<Table>> {
        let started = self.waiting.take().map(Stream::new).transpose()?;
        let Some(mut stream) = started.or(self.running.take()) else { return Ok(None) };
        let table = stream.read(|answer| self.builder.take(answer, self.rows))?;
        self.running = (table.batch.num_rows() == self.rows).then_some(stream);
        Ok(Some(table).filter(|it| it.batch.num_rows() > 0))
    }
}

/// The inner lock is taken only without the GIL.
#[pyclass(frozen, weakref, module = "sest._sest")]
pub struct Batches(Handle<Mutex<Reading>>);

#[pymethods]
impl Batches {
    #[new]
    fn new(
        py: Python<'_>,
        source: Source,
        question: Question,
        other: Option<Source>,
        rows: usize,
    ) -> PyResult<Self> {
        run(py, || {
            let request = request(&question, &[source], other.as_ref().map(std::slice::from_ref))?;
            let builder = Builder::new(&request.query()?.typed()?);
            let reading = Reading { builder, rows, waiting: Some(request), running: None };
            Ok(Self(Handle::new(Mutex::new(reading))))
        })
    }

    fn forked(&self, py: Python<'_>) {
        self.0.forked(py);
    }

    fn close(&self, py: Python<'_>) {
        let reading = self.0.close(py);
        py.detach(|| drop(reading));
    }

    fn next_table(&self, py: Python<'_>) -> PyResult<Option<Table>> {
        let reading = self.0.open(py, "stream")?;
        run(py, || reading.lock().next_table())
    }

    /// Its reader may call from any thread, with or without the GIL.
    fn stream<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyCapsule>> {
        let reading: Arc<_> = self.0.open(py, "stream")?;
        let schema = run(py, || reading.lock().builder.empty())?.batch.schema();
        let batches = std::iter::from_fn(move || {
            let table = reading.lock().next_table().transpose()?;
            let failed = |failure| ArrowError::ExternalError(Box::new(PyErr::from(failure)));
            Some(table.map(|it| it.batch).map_err(failed))
        });
        capsule(py, RecordBatchIterator::new(batches, schema))
    }
}
