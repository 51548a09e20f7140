//! A stream of Arrow batches as the rows of an import. Types are read as in a Parquet file.

use std::io;

use arrow_array::cast::AsArray;
use arrow_array::ffi_stream::RecordBatchStreamReader;
use arrow_array::types::*;
use arrow_array::{Array, ArrayRef, ArrowPrimitiveType, RecordBatchReader, new_empty_array};
use arrow_schema::{DataType, Fields, TimeUnit};
use sest::Value;
use sest_formats::{Input, Row};

use crate::origin;

/// Adds the value at an index of one array to a row.
type Cells = Box<dyn Fn(usize, &mut Row) + Send>;

/// The type of a column.
#[derive(Clone)]
pub struct Kind {
    /// That of the attribute that it makes, as `pyarrow` names it.
    pub stored: &'static str,
    /// Its [origin].
    pub origin: String,
}

/// A column that is no struct.
struct Leaf {
    name: String,
    /// None if no cell can hold its values.
    cells: Option<Cells>,
    kind: Kind,
}

pub struct Frame {
    pub input: Input,
    /// Each column's name and kind.
    pub kinds: Vec<(String, Kind)>,
    pub passed_over: Vec<String>,
}

pub fn frame(name: String, mut batches: RecordBatchStreamReader) -> Frame {
    let fields = batches.schema().fields().clone();
    let empty: Vec<_> = fields.iter().map(|field| new_empty_array(field.data_type())).collect();
    let (read, unread): (Vec<_>, _) =
        leaves("", &fields, &empty).into_iter().partition(|leaf| leaf.cells.is_some());
    let (mut columns, mut left) = (Vec::new(), 0..0);
    let next = move |row: &mut Row| loop {
        if let Some(at) = left.next() {
            columns.iter().for_each(|cells: &Cells| cells(at, row));
            return Ok(true);
        }
        let Some(batch) = batches.next().transpose().map_err(io::Error::other)? else {
            return Ok(false);
        };
        columns = leaves("", &fields, batch.columns())
            .into_iter()
            .filter_map(|leaf| leaf.cells)
            .collect();
        left = 0..batch.num_rows();
    };
    Frame {
        input: Input::table(name, read.iter().map(|leaf| leaf.name.clone()).collect(), next),
        kinds: read.into_iter().map(|leaf| (leaf.name, leaf.kind)).collect(),
        passed_over: unread.into_iter().map(|leaf| leaf.name).collect(),
    }
}

/// The fields of a struct get names like `position.latitude`. An index of pandas without a name is left out.
fn leaves(prefix: &str, fields: &Fields, arrays: &[ArrayRef]) -> Vec<Leaf> {
    let mut all = Vec::new();
    for (field, array) in fields.iter().zip(arrays) {
        let name = format!("{prefix}{}", field.name());
        if let Some(inner) = array.as_struct_opt() {
            let nested = leaves(&format!("{name}."), inner.fields(), inner.columns()).into_iter();
            all.extend(nested.map(|leaf| Leaf {
                cells: leaf.cells.map(|cells| nullable(array, cells)),
                ..leaf
            }));
        } else if !name.starts_with("__index_level_") {
            // A period that the Python layer has not made text would be a bare ordinal.
            let is_period = field.extension_type_name() == Some("pandas.period");
            let (cells, stored) = cells_of(array).filter(|_| !is_period).unzip();
            let kind = Kind { stored: stored.unwrap_or(""), origin: origin::of_field(field) };
            all.push(Leaf { name, cells, kind });
        }
    }
    all
}

fn nullable(array: &ArrayRef, cells: Cells) -> Cells {
    match array.nulls().filter(|nulls| nulls.null_count() > 0).cloned() {
        Some(nulls) => {
            Box::new(
                move |at, row| {
                    if nulls.is_null(at) { row.push(Value::Null) } else { cells(at, row) }
                },
            )
        }
        None => cells,
    }
}

fn each<A: Clone + Send + 'static>(
    array: &A,
    push: impl Fn(&A, usize, &mut Row) + Send + 'static,
) -> Cells {
    let array = array.clone();
    Box::new(move |at, row| push(&array, at, row))
}

fn numbers<T: ArrowPrimitiveType>(
    array: &ArrayRef,
    push: impl Fn(T::Native, &mut Row) + Send + 'static,
) -> Cells {
    each(array.as_primitive::<T>(), move |array, at, row| push(array.value(at), row))
}

fn integers<T: ArrowPrimitiveType<Native: Into<i64>>>(array: &ArrayRef) -> Cells {
    numbers::<T>(array, |value, row| row.push(Value::Int(value.into())))
}

/// By its own shortest digits: 42.3518 rather than 42.35179901123047.
fn by_digits(digits: impl ToString) -> Value<'static> {
    digits.to_string().parse().map_or(Value::Null, Value::Float)
}

fn cells_of(array: &ArrayRef) -> Option<(Cells, &'static str)> {
    use DataType::*;
    let (cells, kind): (Cells, _) = match array.data_type() {
        Null => (Box::new(|_, row| row.push(Value::Null)), "null"),
        Boolean => {
            (each(array.as_boolean(), |all, at, row| row.push(Value::Bool(all.value(at)))), "bool")
        }
        Dictionary(..) => {
            let dictionary = array.as_any_dictionary();
            let (values, kind) = cells_of(dictionary.values())?;
            let keys = if dictionary.values().is_empty() {
                Vec::new()
            } else {
                dictionary.normalized_keys()
            };
            (
                Box::new(move |at, row| keys.get(at).into_iter().for_each(|&key| values(key, row))),
                kind,
            )
        }
        _ => (whole(array).map(|cells| (cells, "int64")))
            .or_else(|| fractional(array).map(|cells| (cells, "float64")))
            .or_else(|| {
                textual(array).or_else(|| temporal(array)).map(|cells| (cells, "large_string"))
            })?,
    };
    Some((nullable(array, cells), kind))
}

fn whole(array: &ArrayRef) -> Option<Cells> {
    Some(match array.data_type() {
        DataType::Int8 => integers::<Int8Type>(array),
        DataType::Int16 => integers::<Int16Type>(array),
        DataType::Int32 => integers::<Int32Type>(array),
        DataType::Int64 => integers::<Int64Type>(array),
        DataType::UInt8 => integers::<UInt8Type>(array),
        DataType::UInt16 => integers::<UInt16Type>(array),
        DataType::UInt32 => integers::<UInt32Type>(array),
        DataType::UInt64 => {
            numbers::<UInt64Type>(array, |value, row| push_whole(value.into(), row))
        }
        DataType::Decimal128(_, 0) => numbers::<Decimal128Type>(array, push_whole),
        _ => return None,
    })
}

fn push_whole(value: i128, row: &mut Row) {
    match value.try_into() {
        Ok(value) => row.push(Value::Int(value)),
        Err(_) => row.push(Value::Text(&value.to_string())),
    }
}

fn fractional(array: &ArrayRef) -> Option<Cells> {
    fn decimals<T: DecimalType>(array: &ArrayRef) -> Cells {
        each(array.as_primitive::<T>(), |all, at, row| row.push(by_digits(all.value_as_string(at))))
    }
    fn seconds<T: ArrowPrimitiveType<Native = i64>>(array: &ArrayRef, per_second: f64) -> Cells {
        numbers::<T>(array, move |count, row| row.push(Value::Float(count as f64 / per_second)))
    }
    Some(match array.data_type() {
        DataType::Duration(TimeUnit::Second) => seconds::<DurationSecondType>(array, 1.0),
        DataType::Duration(TimeUnit::Millisecond) => seconds::<DurationMillisecondType>(array, 1e3),
        DataType::Duration(TimeUnit::Microsecond) => seconds::<DurationMicrosecondType>(array, 1e6),
        DataType::Duration(TimeUnit::Nanosecond) => seconds::<DurationNanosecondType>(array, 1e9),
        DataType::Float64 => {
            numbers::<Float64Type>(array, |value, row| row.push(Value::Float(value)))
        }
        DataType::Float32 => numbers::<Float32Type>(array, |value, row| row.push(by_digits(value))),
        DataType::Float16 => numbers::<Float16Type>(array, |value, row| row.push(by_digits(value))),
        DataType::Decimal32(..) => decimals::<Decimal32Type>(array),
        DataType::Decimal64(..) => decimals::<Decimal64Type>(array),
        DataType::Decimal128(..) => decimals::<Decimal128Type>(array),
        _ => return None,
    })
}

fn textual(array: &ArrayRef) -> Option<Cells> {
    Some(match array.data_type() {
        DataType::Utf8 => {
            each(array.as_string::<i32>(), |all, at, row| row.push(Value::Text(all.value(at))))
        }
        DataType::LargeUtf8 => {
            each(array.as_string::<i64>(), |all, at, row| row.push(Value::Text(all.value(at))))
        }
        DataType::Utf8View => {
            each(array.as_string_view(), |all, at, row| row.push(Value::Text(all.value(at))))
        }
        DataType::Binary => {
            each(array.as_binary::<i32>(), |all, at, row| row.push_bytes(all.value(at)))
        }
        DataType::LargeBinary => {
            each(array.as_binary::<i64>(), |all, at, row| row.push_bytes(all.value(at)))
        }
        DataType::BinaryView => {
            each(array.as_binary_view(), |all, at, row| row.push_bytes(all.value(at)))
        }
        DataType::FixedSizeBinary(_) => {
            each(array.as_fixed_size_binary(), |all, at, row| row.push_bytes(all.value(at)))
        }
        _ => return None,
    })
}

fn temporal(array: &ArrayRef) -> Option<Cells> {
    fn counts<T: ArrowPrimitiveType<Native: Into<i64>>>(
        array: &ArrayRef,
        nanos: i64,
        is_utc: bool,
    ) -> Cells {
        numbers::<T>(array, move |count, row| {
            let micros = match nanos {
                1 => count.into().div_euclid(1_000),
                _ => count.into().saturating_mul(nanos / 1_000),
            };
            if is_utc { row.push_utc(micros) } else { row.push_local(micros) }
        })
    }
    fn times<T: ArrowTemporalType<Native: Into<i64>>>(array: &ArrayRef) -> Cells
    where
        i64: From<T::Native>,
    {
        each(array.as_primitive::<T>(), |all, at, row| {
            row.push(Value::Text(
                &all.value_as_time(at).map(|time| time.to_string()).unwrap_or_default(),
            ));
        })
    }
    Some(match array.data_type() {
        DataType::Timestamp(unit, zone) => match (unit, zone.is_some()) {
            (TimeUnit::Second, utc) => counts::<TimestampSecondType>(array, 1_000_000_000, utc),
            (TimeUnit::Millisecond, utc) => {
                counts::<TimestampMillisecondType>(array, 1_000_000, utc)
            }
            (TimeUnit::Microsecond, utc) => counts::<TimestampMicrosecondType>(array, 1_000, utc),
            (TimeUnit::Nanosecond, utc) => counts::<TimestampNanosecondType>(array, 1, utc),
        },
        DataType::Date32 => each(array.as_primitive::<Date32Type>(), |all, at, row| {
            row.push(Value::Text(
                &all.value_as_date(at).map(|date| date.to_string()).unwrap_or_default(),
            ));
        }),
        DataType::Date64 => counts::<Date64Type>(array, 1_000_000, false),
        DataType::Time32(TimeUnit::Second) => times::<Time32SecondType>(array),
        DataType::Time32(_) => times::<Time32MillisecondType>(array),
        DataType::Time64(TimeUnit::Microsecond) => times::<Time64MicrosecondType>(array),
        DataType::Time64(_) => times::<Time64NanosecondType>(array),
        _ => return None,
    })
}
