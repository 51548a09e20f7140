//! One column on its way to Parquet: its values as they came, and the one type that holds them all.
//!
//! A value is spooled as a tag, then 8 bytes for a number or a time, or for text and WKB a `u32`
//! length and the bytes.

use std::sync::Arc;

use parquet::basic::{LogicalType, Repetition, TimeUnit, Type as Physical};
use parquet::data_type::{BoolType, ByteArray, ByteArrayType, DataType, DoubleType, Int64Type};
use parquet::errors::Result;
use parquet::file::writer::SerializedColumnWriter;
use parquet::schema::types::Type;

use crate::stamp;
use crate::write::Scalar;

const NULL: u8 = 0;
const FALSE: u8 = 1;
const TRUE: u8 = 2;
const INT: u8 = 3;
const FLOAT: u8 = 4;
const UTC: u8 = 5;
const TEXT: u8 = 6;
const WKB: u8 = 7;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    Bool,
    Int,
    Float,
    Utc,
    Text,
    Wkb,
    IntsAndFloats,
    Any,
}

pub(super) struct Column {
    pub name: String,
    /// The values of the row group that is being filled.
    pub spooled: Vec<u8>,
    kind: Option<Kind>,
    has_huge_ints: bool,
    has_whole_floats: bool,
}

impl Column {
    pub fn new(name: &str) -> Self {
        let (name, spooled) = (name.to_owned(), Vec::new());
        Self { name, spooled, kind: None, has_huge_ints: false, has_whole_floats: false }
    }

    pub fn push(&mut self, value: Scalar<'_>) {
        match value {
            Scalar::Null => self.spooled.push(NULL),
            Scalar::Bool(value) => self.put(Kind::Bool, if value { TRUE } else { FALSE }, &[]),
            Scalar::Int(value) => {
                self.has_huge_ints |= value.unsigned_abs() > 1 << f64::MANTISSA_DIGITS;
                self.put(Kind::Int, INT, &value.to_le_bytes());
            }
            Scalar::Float(value) | Scalar::Coordinate(value) => {
                self.has_whole_floats |= value.fract() == 0.0;
                self.put(Kind::Float, FLOAT, &value.to_le_bytes());
            }
            Scalar::Utc(tick) => self.put(Kind::Utc, UTC, &tick.to_le_bytes()),
            Scalar::Text(text) => self.put_bytes(Kind::Text, TEXT, text.as_bytes()),
        }
    }

    pub fn push_wkb(&mut self, bytes: &[u8]) {
        self.put_bytes(Kind::Wkb, WKB, bytes);
    }

    /// Notes the kind that it has even if it turns out to have no value.
    pub fn expect(&mut self, kind: Kind) {
        use Kind::{Float, Int, IntsAndFloats};
        self.kind = Some(match (self.kind, kind) {
            (None, _) => kind,
            (Some(before), _) if before == kind => kind,
            (Some(Int | Float | IntsAndFloats), Int | Float) => IntsAndFloats,
            _ => Kind::Any,
        });
    }

    fn put(&mut self, kind: Kind, tag: u8, bytes: &[u8]) {
        self.expect(kind);
        self.spooled.push(tag);
        self.spooled.extend_from_slice(bytes);
    }

    fn put_bytes(&mut self, kind: Kind, tag: u8, bytes: &[u8]) {
        self.put(kind, tag, &(bytes.len() as u32).to_le_bytes());
        self.spooled.extend_from_slice(bytes);
    }

    fn kind(&self) -> Kind {
        match self.kind.unwrap_or(Kind::Text) {
            Kind::IntsAndFloats if self.has_huge_ints => Kind::Any,
            kind => kind,
        }
    }

    /// What lets our reader tell values of several types apart again.
    pub fn mixture(&self) -> Option<&'static str> {
        match self.kind() {
            Kind::IntsAndFloats if !self.has_whole_floats => Some(stamp::INTEGERS_AND_FLOATS),
            Kind::Any => Some(stamp::ANY_VALUES),
            _ => None,
        }
    }

    pub fn field(&self) -> Result<Arc<Type>> {
        let (physical, logical) = match self.kind() {
            Kind::Bool => (Physical::BOOLEAN, None),
            Kind::Int => (Physical::INT64, None),
            Kind::Float | Kind::IntsAndFloats => (Physical::DOUBLE, None),
            Kind::Utc => (Physical::INT64, Some(LogicalType::timestamp(true, TimeUnit::MICROS))),
            Kind::Text | Kind::Any => (Physical::BYTE_ARRAY, Some(LogicalType::String)),
            Kind::Wkb => (Physical::BYTE_ARRAY, None),
        };
        let field = Type::primitive_type_builder(&self.name, physical);
        field.with_repetition(Repetition::OPTIONAL).with_logical_type(logical).build().map(Arc::new)
    }

    /// Writes one row group's spooled values.
    pub fn write(&self, spooled: &[u8], writer: &mut SerializedColumnWriter<'_>) -> Result<()> {
        match self.kind() {
            Kind::Bool => write::<BoolType>(spooled, writer, |tag, _| tag == TRUE),
            Kind::Int | Kind::Utc => write::<Int64Type>(spooled, writer, |_, bytes| int(bytes)),
            Kind::Float | Kind::IntsAndFloats => {
                write::<DoubleType>(spooled, writer, |tag, bytes| match tag {
                    INT => int(bytes) as f64,
                    _ => float(bytes),
                })
            }
            _ => write::<ByteArrayType>(spooled, writer, printed),
        }
    }
}

fn write<T: DataType>(
    mut spooled: &[u8],
    writer: &mut SerializedColumnWriter<'_>,
    convert: impl Fn(u8, &[u8]) -> T::T,
) -> Result<()> {
    let (mut values, mut levels) = (Vec::new(), Vec::new());
    while let Some((tag, bytes)) = take(&mut spooled) {
        levels.push(i16::from(tag != NULL));
        values.extend((tag != NULL).then(|| convert(tag, bytes)));
    }
    writer.typed::<T>().write_batch(&values, Some(&levels), None).map(drop)
}

fn take<'a>(spooled: &mut &'a [u8]) -> Option<(u8, &'a [u8])> {
    let tag = *spooled.split_off_first()?;
    let length = match tag {
        NULL | FALSE | TRUE => 0,
        INT | FLOAT | UTC => 8,
        _ => u32::from_le_bytes(spooled.split_off(..4)?.try_into().ok()?) as usize,
    };
    Some((tag, spooled.split_off(..length)?))
}

fn int(bytes: &[u8]) -> i64 {
    i64::from_le_bytes(bytes.try_into().unwrap_or_default())
}

fn float(bytes: &[u8]) -> f64 {
    f64::from_bits(int(bytes) as u64)
}

fn printed(tag: u8, bytes: &[u8]) -> ByteArray {
    let mut text = Vec::new();
    match tag {
        FALSE | TRUE => Scalar::Bool(tag == TRUE).print(&mut text),
        INT => Scalar::Int(int(bytes)).print(&mut text),
        FLOAT => Scalar::Float(float(bytes)).print(&mut text),
        UTC => Scalar::Utc(int(bytes)).print(&mut text),
        _ => text.extend_from_slice(bytes),
    }
    text.into()
}
