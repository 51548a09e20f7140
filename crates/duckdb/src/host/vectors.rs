//! DuckDB's columns. Each read and write is checked against the column's type and length.

use std::marker::PhantomData;

use libduckdb_sys::{duckdb_vector, duckdb_vector_get_column_type};
use quack_rs::data_chunk::DataChunk;
use quack_rs::types::{LogicalType, TypeId};
use quack_rs::vector::{StructWriter, VectorReader, VectorWriter};
use sest::Value;

use super::Type;
use crate::Result;

/// One cell.
#[derive(Clone, Copy, Debug)]
pub enum Datum<'a> {
    Plain(Value<'a>),
    /// Microseconds since 1970. One without a zone is in UTC.
    Instant(i64),
    Point(sest::Point),
}

impl Datum<'_> {
    pub const NULL: Self = Self::Plain(Value::Null);
}

/// A column of a scalar function's arguments.
pub(super) struct Input<'a> {
    reader: VectorReader,
    kind: Option<TypeId>,
    chunk: PhantomData<&'a DataChunk>,
}

impl<'a> Input<'a> {
    /// # Safety
    /// The chunk has that column, and it is flat.
    pub unsafe fn new(chunk: &'a DataChunk, at: usize) -> Self {
        // SAFETY: the caller's promise. The type that DuckDB returns is ours to free.
        unsafe {
            let kind = LogicalType::from_raw(duckdb_vector_get_column_type(chunk.vector(at)));
            Self { reader: chunk.reader(at), kind: kind.try_get_type_id(), chunk: PhantomData }
        }
    }

    pub fn at(&self, row: usize) -> Result<Datum<'_>> {
        let (reader, whole) = (&self.reader, |value: i64| Datum::Plain(Value::Int(value)));
        let instant = |count: i64, micros: i64| Datum::Instant(count.saturating_mul(micros));
        // SAFETY: the row is checked first, and each read is that of the column's type.
        Ok(unsafe {
            match self.kind {
                _ if !reader.contains(row) || !reader.is_valid(row) => Datum::NULL,
                Some(TypeId::Varchar) => Datum::Plain(Value::Text(reader.read_str(row))),
                Some(TypeId::Double) => Datum::Plain(Value::Float(reader.read_f64(row))),
                Some(TypeId::TinyInt) => whole(reader.read_i8(row).into()),
                Some(TypeId::SmallInt) => whole(reader.read_i16(row).into()),
                Some(TypeId::Integer) => whole(reader.read_i32(row).into()),
                Some(TypeId::BigInt) => whole(reader.read_i64(row)),
                Some(TypeId::UTinyInt) => whole(reader.read_u8(row).into()),
                Some(TypeId::USmallInt) => whole(reader.read_u16(row).into()),
                Some(TypeId::UInteger) => whole(reader.read_u32(row).into()),
                Some(TypeId::UBigInt) => whole(reader.read_u64(row).try_into()?),
                Some(TypeId::Date) => instant(reader.read_date(row).into(), 86_400_000_000),
                Some(TypeId::TimestampS) => instant(reader.read_i64(row), 1_000_000),
                Some(TypeId::TimestampMs) => instant(reader.read_i64(row), 1_000),
                Some(TypeId::Timestamp | TypeId::TimestampTz) => instant(reader.read_i64(row), 1),
                Some(TypeId::TimestampNs) => instant(reader.read_i64(row).div_euclid(1_000), 1),
                _ => {
                    return Err(
                        "an id or a time is text, a whole number or a timestamp: cast it".into()
                    );
                }
            }
        })
    }
}

enum Writer {
    Flat(VectorWriter, Type),
    Point(StructWriter),
}

/// The rows that a function gives, up to a capacity.
pub struct Output {
    columns: Vec<Writer>,
    rows: usize,
    capacity: usize,
}

impl Output {
    /// # Safety
    /// Each vector is flat, has its type and room for `capacity` rows, and outlives this.
    pub(super) unsafe fn new(
        vectors: impl Iterator<Item = (duckdb_vector, Type)>,
        capacity: usize,
    ) -> Self {
        // SAFETY: the caller's promise. A point has two fields.
        let columns = vectors.map(|(vector, kind)| unsafe {
            match kind {
                Type::Point => Writer::Point(StructWriter::new(vector, 2)),
                _ => Writer::Flat(VectorWriter::new(vector), kind),
            }
        });
        Self { columns: columns.collect(), rows: 0, capacity }
    }

    pub fn rows(&self) -> usize {
        self.rows
    }

    pub fn is_full(&self) -> bool {
        self.rows == self.capacity
    }

    /// A column that gets no cell is null.
    pub fn push<'a>(&mut self, cells: impl IntoIterator<Item = Datum<'a>>) -> Result<()> {
        if self.is_full() {
            return Err("a chunk has too many rows".into());
        }
        let (row, mut cells) = (self.rows, cells.into_iter());
        for column in &mut self.columns {
            // SAFETY: the row is below the capacity.
            unsafe { column.write(row, cells.next().unwrap_or(Datum::NULL)) }?;
        }
        self.rows += 1;
        Ok(())
    }
}

impl Writer {
    /// # Safety
    /// The vector has room for that row.
    unsafe fn write(&mut self, row: usize, cell: Datum<'_>) -> Result<()> {
        use Datum::{Instant, Plain, Point};
        use Writer::Flat;
        // SAFETY: the caller's promise, and each write is that of the column's type.
        unsafe {
            match (self, cell) {
                (Flat(to, _), Plain(Value::Null)) => to.set_null(row),
                (Flat(to, Type::Bool), Plain(Value::Bool(it))) => to.write_bool(row, it),
                (Flat(to, Type::Int), Plain(Value::Int(it))) => to.write_i64(row, it),
                (Flat(to, Type::Int | Type::Instant), Instant(it)) => to.write_i64(row, it),
                (Flat(to, Type::Float), Plain(Value::Float(it))) => to.write_f64(row, it),
                (Flat(to, Type::Float), Plain(Value::Int(it))) => to.write_f64(row, it as f64),
                (Flat(to, Type::Text), Plain(Value::Text(it))) => to.try_write_varchar(row, it)?,
                (Flat(to, Type::Text), Plain(it)) => to.try_write_varchar(row, &it.to_string())?,
                (Self::Point(to), Plain(Value::Null)) => to.set_row_null(row),
                (Self::Point(to), Point(it)) => {
                    to.write_f64(row, 0, it.x);
                    to.write_f64(row, 1, it.y);
                }
                _ => return Err(format!("{cell:?} does not have its column's type").into()),
            }
        }
        Ok(())
    }
}
