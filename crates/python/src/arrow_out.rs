//! An answer as Arrow columns.

use std::sync::Arc;

use arrow_array::builder::{BooleanBuilder, Float64Builder, Int64Builder, LargeStringBuilder};
use arrow_array::cast::AsArray;
use arrow_array::types::{Float64Type, Int64Type, TimestampMicrosecondType};
use arrow_array::{Array, ArrayRef, RecordBatch};
use arrow_schema::{DataType, Field};
use sest::{Clock, Settings, Space, Stats, Value, ValueType};
use sest_formats::Cell;
use sest_questions::{Answer, ColumnType, Query};

use crate::failure::{Failure, Result};
use crate::origin;
use crate::table::{Facts, Table};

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
pub fn value_at(array: &ArrayRef, row: usize) -> Value<'_> {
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
    /// A value of its type, unless it is an attribute that has had none.
    example: Option<Value<'static>>,
    is_utc: bool,
    is_nullable: bool,
}

impl Column {
    fn new(column: &sest_questions::Column, clock: Clock) -> Self {
        use ColumnType::{
            Attribute, Bool, Coordinate, Count, End, Float, Instant, Last, Seconds, Start,
        };
        let kind = match column.kind {
            Attribute => column.attribute.as_ref().and_then(|it| it.kind),
            Count | Instant | Start | End | Last => Some(ValueType::Int),
            Float | Coordinate | Seconds => Some(ValueType::Float),
            Bool => Some(ValueType::Bool),
            _ => Some(ValueType::Text),
        };
        let example = kind.map(|kind| match kind {
            ValueType::Bool => Value::Bool(false),
            ValueType::Int => Value::Int(0),
            ValueType::Float => Value::Float(0.0),
            _ => Value::Text(""),
        });
        let is_utc = clock == Clock::Utc && matches!(column.kind, Instant | Start | End | Last);
        Self { name: column.name.clone(), example, is_utc, is_nullable: column.is_nullable }
    }

    fn empty(&self) -> Values {
        self.example.map_or(Values::Null(0), Values::like)
    }

    fn finish(&self, values: Values) -> (Field, ArrayRef) {
        let mut array = values.finish();
        if self.is_utc {
            let ticks = array.as_primitive::<Int64Type>();
            array =
                Arc::new(ticks.reinterpret_cast::<TimestampMicrosecondType>().with_timezone("UTC"));
        }
        (Field::new(&self.name, array.data_type().clone(), self.is_nullable), array)
    }
}

/// Makes tables of one query's rows.
pub struct Builder {
    columns: Vec<Column>,
    facts: Facts,
}

impl Builder {
    pub fn new(query: &Query<'_>) -> Self {
        let Settings { clock, space, crs, max_gap, .. } = query.collection().settings();
        let shape = query.schema().shape_columns();
        let facts = Facts {
            shape: (shape.start, shape.end),
            is_geographic: space == Space::Geographic,
            crs: crs.map(|crs| crs.to_string()),
            max_gap,
            origins: origin::of_columns(query),
            ..Facts::default()
        };
        Self { columns: query.columns().iter().map(|it| Column::new(it, clock)).collect(), facts }
    }

    pub fn empty(&self) -> Result<Table> {
        self.finish(self.columns.iter().map(Column::empty).collect(), Stats::default())
    }

    /// The next `most` rows, or all that are left.
    pub fn take(&self, answer: &mut Answer<'_>, most: usize) -> Result<Table> {
        let mut values: Vec<_> = self.columns.iter().map(Column::empty).collect();
        for _ in 0..most {
            let Some(cells) = answer.next_row()? else { break };
            self.push(&mut values, cells);
        }
        self.finish(values, answer.stats())
    }

    fn push<'a>(&self, values: &mut [Values], cells: impl Iterator<Item = Cell<'a>>) {
        let (mut columns, coordinates) =
            (values.iter_mut(), self.facts.shape.1 - self.facts.shape.0);
        let mut push = |value| columns.next().into_iter().for_each(|column| column.push(value));
        for cell in cells {
            match cell {
                Cell::Value(value) => push(value),
                Cell::Time(tick) => push(tick.map_or(Value::Null, Value::Int)),
                Cell::Shape(Some(shape)) => {
                    let rect = shape.bounds();
                    let edges = [rect.xmin, rect.ymin, rect.xmax, rect.ymax].map(Value::Float);
                    edges.into_iter().take(coordinates).for_each(&mut push);
                }
                Cell::Line(_) | Cell::Ring(_) => {}
                _ => (0..coordinates).for_each(|_| push(Value::Null)),
            }
        }
    }

    fn finish(&self, values: Vec<Values>, stats: Stats) -> Result<Table> {
        let finished = self.columns.iter().zip(values).map(|(column, it)| column.finish(it));
        let (fields, arrays): (Vec<_>, _) = finished.unzip();
        let batch = RecordBatch::try_new(Arc::new(arrow_schema::Schema::new(fields)), arrays);
        Ok(Table {
            batch: batch.map_err(Failure::input)?,
            facts: self.facts.clone().costing(stats),
        })
    }
}
