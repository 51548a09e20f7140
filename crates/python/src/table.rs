//! The native part of a `sest.Table`.

use arrow_array::ffi_stream::FFI_ArrowArrayStream;
use arrow_array::{RecordBatch, RecordBatchIterator, RecordBatchReader};
use arrow_ipc::reader::StreamReader;
use arrow_ipc::writer::StreamWriter;
use arrow_schema::{ArrowError, DataType, Field};
use pyo3::IntoPyObjectExt;
use pyo3::exceptions::PyIndexError;
use pyo3::prelude::*;
use pyo3::types::PyCapsule;
use sest::{Stats, Value};

use crate::arrow_out::value_at;
use crate::failure::{Failure, Result};

/// The fields of `sest._table.Facts`.
#[derive(Clone, Default, FromPyObject, IntoPyObject)]
#[pyo3(from_item_all)]
pub struct Facts {
    pub shape: (usize, usize),
    pub is_geographic: bool,
    pub crs: Option<String>,
    pub max_gap: Option<u64>,
    pub origins: Vec<(String, String)>,
    pub pages_read: u64,
    pub disk_reads: u64,
    pub by_kind: Vec<(String, u64)>,
}

impl Facts {
    pub fn costing(self, stats: Stats) -> Self {
        let by_kind = stats.by_kind().map(|(kind, pages)| (kind.to_owned(), pages)).collect();
        Self { pages_read: stats.pages_read(), disk_reads: stats.disk_reads(), by_kind, ..self }
    }
}

#[pyclass(frozen, module = "sest._sest")]
pub struct Table {
    pub batch: RecordBatch,
    #[pyo3(get)]
    pub facts: Facts,
}

pub fn capsule(
    py: Python<'_>,
    batches: impl RecordBatchReader + Send + 'static,
) -> PyResult<Bound<'_, PyCapsule>> {
    PyCapsule::new_with_value(
        py,
        FFI_ArrowArrayStream::new(Box::new(batches)),
        c"arrow_array_stream",
    )
}

fn to_bytes(batch: &RecordBatch) -> std::result::Result<Vec<u8>, ArrowError> {
    let mut writer = StreamWriter::try_new(Vec::new(), batch.schema_ref())?;
    writer.write(batch)?;
    writer.into_inner()
}

#[pymethods]
impl Table {
    /// From what a pickle keeps.
    #[new]
    fn restore(bytes: &[u8], facts: Facts) -> Result<Self> {
        let mut batches = StreamReader::try_new(bytes, None).map_err(Failure::input)?;
        let batch = batches.next().transpose().map_err(Failure::input)?;
        Ok(Self { batch: batch.unwrap_or_else(|| RecordBatch::new_empty(batches.schema())), facts })
    }

    fn __getnewargs__(&self) -> Result<(Vec<u8>, Facts)> {
        Ok((to_bytes(&self.batch).map_err(Failure::input)?, self.facts.clone()))
    }

    /// Each one's name, and whether it holds instants.
    fn columns(&self) -> Vec<(&str, bool)> {
        let is_utc = |field: &Field| matches!(field.data_type(), DataType::Timestamp(..));
        let fields = self.batch.schema_ref().fields().iter();
        fields.map(|field| (field.name().as_str(), is_utc(field))).collect()
    }

    fn __len__(&self) -> usize {
        self.batch.num_rows()
    }

    fn row<'py>(&self, py: Python<'py>, row: usize) -> PyResult<Vec<Bound<'py, PyAny>>> {
        if row >= self.batch.num_rows() {
            return Err(PyIndexError::new_err("there is no such row"));
        }
        self.batch.columns().iter().map(|array| in_python(py, value_at(array, row))).collect()
    }

    fn column<'py>(&self, py: Python<'py>, column: usize) -> PyResult<Vec<Bound<'py, PyAny>>> {
        let array = self.batch.columns().get(column);
        let array = array.ok_or_else(|| PyIndexError::new_err("there is no such column"))?;
        (0..array.len()).map(|row| in_python(py, value_at(array, row))).collect()
    }

    fn stream<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyCapsule>> {
        capsule(py, RecordBatchIterator::new([Ok(self.batch.clone())], self.batch.schema()))
    }
}

fn in_python<'py>(py: Python<'py>, value: Value<'_>) -> PyResult<Bound<'py, PyAny>> {
    match value {
        Value::Bool(value) => value.into_bound_py_any(py),
        Value::Int(value) => value.into_bound_py_any(py),
        Value::Float(value) => value.into_bound_py_any(py),
        Value::Text(text) => text.into_bound_py_any(py),
        _ => Ok(py.None().into_bound(py)),
    }
}
