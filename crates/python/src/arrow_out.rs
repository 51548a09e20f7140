//! An answer as Arrow columns.

use std::sync::Arc;

use arrow_array::builder::{BooleanBuilder, Float64Builder, Int64Builder, LargeStringBuilder};
use arrow_array::cast::AsArray;
use arrow_array::ffi_stream::FFI_ArrowArrayStream;
use arrow_array::types::{Float64Type, Int64Type, TimestampMicrosecondType};
use arrow_array::{Array, ArrayRef, RecordBatch, RecordBatchIterator};
use arrow_schema::{DataType, Field, TimeUnit};
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::types::PyCapsule;
use sest::{Clock, Settings, Space, Stats, Value, ValueType};
use sest_formats::Cell;
use sest_questions::{ColumnType, Query};

use crate::failure::{Failure, Result};

/// One column's values. Those that its type cannot hold widen it: integers to floats, and any other mixture to text.
enum Values {
    /// So many nulls, and nothing else yet.
    Null(usize),
    Bool(BooleanBuilder),
    Int(Int64Builder),
    Float(Float64Builder),
    Text(LargeStringBuilder),
}

impl Values {
    /// An empty column of a value's type.
    fn like(value: Value<'_>) -> Self {
        match value {
            Value::Bool(_) => Self::Bool(BooleanBuilder::with_capacity(0)),
            Value::Int(_) => Self::Int(Int64Builder::with_capacity(0)),
            Value::Float(_) => Self::Float(Float64Builder::with_capacity(0)),
            _ => Self::Text(LargeStringBuilder::with_capacity(0, 0)),
        }
    }

    #[inline]
    fn push(&mut self, value: Value<'_>) {
        match (&mut *self, value) {
            (Self::Null(count), Value::Null) => *count += 1,
            (Self::Bool(all), Value::Null) => all.append_null(),
            (Self::Int(all), Value::Null) => all.append_null(),
            (Self::Float(all), Value::Null) => all.append_null(),
            (Self::Text(all), Value::Null) => all.append_null(),
            (Self::Bool(all), Value::Bool(value)) => all.append_value(value),
            (Self::Int(all), Value::Int(value)) => all.append_value(value),
            (Self::Float(all), Value::Float(value)) => all.append_value(value),
            (Self::Float(all), Value::Int(value)) if is_exact(value) => {
                all.append_value(value as f64)
            }
            (Self::Text(all), Value::Text(text)) => all.append_value(text),
            (Self::Text(all), other) => all.append_value(other.to_string()),
            _ => self.widen(value),
        }
    }

    #[cold]
    fn widen(&mut self, value: Value<'_>) {
        let is_kept =
            matches!((&*self, value), (Self::Null(_), _) | (Self::Int(_), Value::Float(_)));
        let wider = Self::like(if is_kept { value } else { Value::Null });
        let old = std::mem::replace(self, wider).finish();
        (0..old.len()).for_each(|row| self.push(value_at(&old, row)));
        self.push(value);
    }

    fn finish(self) -> ArrayRef {
        match self {
            Self::Null(count) => arrow_array::new_null_array(&DataType::LargeUtf8, count),
            Self::Bool(mut all) => Arc::new(all.finish()),
            Self::Int(mut all) => Arc::new(all.finish()),
            Self::Float(mut all) => Arc::new(all.finish()),
            Self::Text(mut all) => Arc::new(all.finish()),
        }
    }
}

fn is_exact(as_float: i64) -> bool {
    as_float.unsigned_abs() <= 1 << f64::MANTISSA_DIGITS
}

/// Of one of our own columns. A time is its tick.
fn value_at(array: &ArrayRef, row: usize) -> Value<'_> {
    match array.data_type() {
        _ if array.is_null(row) => Value::Null,
        DataType::Boolean => Value::Bool(array.as_boolean().value(row)),
        DataType::Int64 => Value::Int(array.as_primitive::<Int64Type>().value(row)),
        DataType::Float64 => Value::Float(array.as_primitive::<Float64Type>().value(row)),
        DataType::Timestamp(..) => {
            Value::Int(array.as_primitive::<TimestampMicrosecondType>().value(row))
        }
        _ => Value::Text(array.as_string::<i64>().value(row)),
    }
}

struct Column {
    name: String,
    values: Values,
    is_utc: bool,
    is_nullable: bool,
}

impl Column {
    /// It has its type even if there is no row, unless it is an attribute that has had no value.
    fn new(column: &sest_questions::Column, clock: Clock) -> Self {
        use ColumnType::{
            Attribute, Bool, Coordinate, Count, End, Float, Instant, Last, Seconds, Start,
        };
        let values = match column.kind {
            Attribute => match column.attribute.as_ref().and_then(|it| it.kind) {
                None => Values::Null(0),
                Some(ValueType::Bool) => Values::like(Value::Bool(false)),
                Some(ValueType::Int) => Values::like(Value::Int(0)),
                Some(ValueType::Float) => Values::like(Value::Float(0.0)),
                Some(_) => Values::like(Value::Text("")),
            },
            Count | Instant | Start | End | Last => Values::like(Value::Int(0)),
            Float | Coordinate | Seconds => Values::like(Value::Float(0.0)),
            Bool => Values::like(Value::Bool(false)),
            _ => Values::like(Value::Text("")),
        };
        let is_utc = clock == Clock::Utc && matches!(column.kind, Instant | Start | End | Last);
        Self { name: column.name.clone(), values, is_utc, is_nullable: column.is_nullable }
    }
}

pub struct Builder {
    columns: Vec<Column>,
    shape: std::ops::Range<usize>,
    settings: Settings,
}

impl Builder {
    pub fn new(query: &Query<'_>) -> Self {
        let settings @ Settings { clock, .. } = query.collection().settings();
        let columns = query.columns().iter().map(|column| Column::new(column, clock)).collect();
        Self { columns, shape: query.schema().shape_columns(), settings }
    }

    pub fn push<'a>(&mut self, cells: impl Iterator<Item = Cell<'a>>) {
        let mut columns = self.columns.iter_mut();
        let mut push =
            |value| columns.next().into_iter().for_each(|column| column.values.push(value));
        for cell in cells {
            match cell {
                Cell::Value(value) => push(value),
                Cell::Time(tick) => push(tick.map_or(Value::Null, Value::Int)),
                Cell::Shape(Some(shape)) => {
                    let rect = shape.bounds();
                    let edges = [rect.xmin, rect.ymin, rect.xmax, rect.ymax].map(Value::Float);
                    edges.into_iter().take(self.shape.len()).for_each(&mut push);
                }
                Cell::Line(_) | Cell::Ring(_) => {}
                _ => self.shape.clone().for_each(|_| push(Value::Null)),
            }
        }
    }

    pub fn finish(self, stats: Stats) -> Result<Table> {
        let finish = |Column { name, values, is_utc, is_nullable }| {
            let mut array = values.finish();
            if is_utc {
                let ticks = array.as_primitive::<Int64Type>();
                array = Arc::new(
                    ticks.reinterpret_cast::<TimestampMicrosecondType>().with_timezone("UTC"),
                );
            }
            (Field::new(name, array.data_type().clone(), is_nullable), array)
        };
        let (fields, arrays): (Vec<_>, _) = self.columns.into_iter().map(finish).unzip();
        let batch = RecordBatch::try_new(Arc::new(arrow_schema::Schema::new(fields)), arrays);
        let (shape, is_geographic) =
            ((self.shape.start, self.shape.end), self.settings.space == Space::Geographic);
        let crs = self.settings.crs.map(|crs| crs.to_string());
        Ok(Table { batch: batch.map_err(Failure::input)?, shape, is_geographic, crs, stats })
    }
}

#[pyclass(frozen, module = "sest._sest")]
pub struct Table {
    batch: RecordBatch,
    /// The first column of the shape, and the first after it.
    #[pyo3(get)]
    shape: (usize, usize),
    #[pyo3(get)]
    is_geographic: bool,
    #[pyo3(get)]
    crs: Option<String>,
    stats: Stats,
}

#[pymethods]
impl Table {
    /// Each one's name, and whether it holds instants.
    fn columns(&self) -> Vec<(&str, bool)> {
        let is_utc = |field: &Field| {
            matches!(field.data_type(), DataType::Timestamp(TimeUnit::Microsecond, _))
        };
        self.batch
            .schema_ref()
            .fields()
            .iter()
            .map(|field| (field.name().as_str(), is_utc(field)))
            .collect()
    }

    fn stats(&self) -> (u64, u64, Vec<(&'static str, u64)>) {
        (self.stats.pages_read(), self.stats.disk_reads(), self.stats.by_kind().collect())
    }

    fn __len__(&self) -> usize {
        self.batch.num_rows()
    }

    fn row<'py>(&self, py: Python<'py>, row: usize) -> PyResult<Vec<Bound<'py, PyAny>>> {
        if row >= self.batch.num_rows() {
            return Err(pyo3::exceptions::PyIndexError::new_err("there is no such row"));
        }
        let convert = |array| match value_at(array, row) {
            Value::Bool(value) => value.into_bound_py_any(py),
            Value::Int(value) => value.into_bound_py_any(py),
            Value::Float(value) => value.into_bound_py_any(py),
            Value::Text(text) => text.into_bound_py_any(py),
            _ => Ok(py.None().into_bound(py)),
        };
        self.batch.columns().iter().map(convert).collect()
    }

    fn stream<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyCapsule>> {
        let batches = RecordBatchIterator::new([Ok(self.batch.clone())], self.batch.schema());
        PyCapsule::new_with_value(
            py,
            FFI_ArrowArrayStream::new(Box::new(batches)),
            c"arrow_array_stream",
        )
    }
}
