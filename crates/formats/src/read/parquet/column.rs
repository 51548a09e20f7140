//! One Parquet column: what its values mean, and a batch of them at a time.

use jiff::civil::{Date, Time};
use jiff::{SignedDuration, Span};
use parquet::basic::{ConvertedType, LogicalType, TimeUnit, Type};
use parquet::column::reader::{ColumnReader, ColumnReaderImpl};
use parquet::data_type::DataType;
use parquet::errors::{ParquetError, Result};
use parquet::schema::types::ColumnDescriptor;
use sest::Value;

use crate::read::row::hex;
use crate::read::{Kind, Row};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Meaning {
    Plain,
    Unsigned,
    /// With so many digits after the point.
    Decimal(usize),
    Date,
    /// Each count is so many nanoseconds.
    TimeOfDay(i64),
    Utc(i64),
    Local(i64),
    Uuid,
    Wkb,
    /// Floats, of which the whole ones were integers before we wrote them.
    WholeAreIntegers,
    /// Text that we wrote for values of several types.
    Untyped,
}

impl Meaning {
    /// None if no cell can hold it.
    pub fn of(column: &ColumnDescriptor) -> Option<Self> {
        use {ConvertedType as Old, LogicalType as New};
        let nanoseconds = |unit: &TimeUnit| match unit {
            TimeUnit::MILLIS => 1_000_000,
            TimeUnit::MICROS => 1_000,
            TimeUnit::NANOS => 1,
        };
        let is_fixed = column.physical_type() == Type::FIXED_LEN_BYTE_ARRAY;
        Some(match (column.logical_type_ref(), column.converted_type()) {
            _ if column.max_rep_level() > 0 => return None,
            (Some(New::Timestamp(it)), _) if it.is_adjusted_to_u_t_c => {
                Self::Utc(nanoseconds(&it.unit))
            }
            (Some(New::Timestamp(it)), _) => Self::Local(nanoseconds(&it.unit)),
            (Some(New::Time(it)), _) => Self::TimeOfDay(nanoseconds(&it.unit)),
            (Some(New::Uuid), _) => Self::Uuid,
            (Some(New::Geometry(_) | New::Geography(_)), _) => Self::Wkb,
            (_, Old::TIMESTAMP_MILLIS) => Self::Utc(1_000_000),
            (_, Old::TIMESTAMP_MICROS) => Self::Utc(1_000),
            (_, Old::TIME_MILLIS) => Self::TimeOfDay(1_000_000),
            (_, Old::TIME_MICROS) => Self::TimeOfDay(1_000),
            (_, Old::DATE) => Self::Date,
            (_, Old::UINT_32 | Old::UINT_64) => Self::Unsigned,
            (_, Old::DECIMAL) if column.type_precision() <= 38 => {
                Self::Decimal(column.type_scale().try_into().ok().filter(|it| *it <= 38)?)
            }
            (_, Old::DECIMAL | Old::BSON) => return None,
            _ if is_fixed => return None,
            _ => Self::Plain,
        })
    }
}

pub(super) trait Batch {
    /// Reads so many values in place of the last ones.
    fn load(&mut self, rows: usize) -> Result<()>;

    /// Adds the next value to a row.
    fn append_next(&mut self, row: &mut Row);
}

pub(super) fn batches(reader: ColumnReader, meaning: Meaning, full_level: i16) -> Box<dyn Batch> {
    fn boxed<T: DataType>(
        reader: ColumnReaderImpl<T>,
        full_level: i16,
        append: impl Fn(&T::T, &mut Row) + 'static,
    ) -> Box<dyn Batch> {
        let (levels, values) = (Vec::new(), Vec::new());
        Box::new(Typed { reader, full_level, levels, values, next_level: 0, next_value: 0, append })
    }
    match reader {
        ColumnReader::BoolColumnReader(reader) => {
            boxed(reader, full_level, |value, row| row.push(Value::Bool(*value)))
        }
        ColumnReader::Int32ColumnReader(reader) => boxed(reader, full_level, move |value, row| {
            let is_unsigned = meaning == Meaning::Unsigned;
            integer(
                if is_unsigned { (*value as u32).into() } else { (*value).into() },
                meaning,
                row,
            );
        }),
        ColumnReader::Int64ColumnReader(reader) => {
            boxed(reader, full_level, move |value, row| integer(*value, meaning, row))
        }
        ColumnReader::Int96ColumnReader(reader) => {
            boxed(reader, full_level, |value, row| row.push_local(value.to_micros()))
        }
        // By its own shortest digits: 42.3518 rather than 42.35179901123047.
        ColumnReader::FloatColumnReader(reader) => boxed(reader, full_level, |value, row| {
            row.append(Kind::Number, zmij::Buffer::new().format(*value));
        }),
        ColumnReader::DoubleColumnReader(reader) => boxed(reader, full_level, move |value, row| {
            let is_integer = meaning == Meaning::WholeAreIntegers && value.fract() == 0.0;
            row.push(if is_integer { Value::Int(*value as i64) } else { Value::Float(*value) });
        }),
        ColumnReader::ByteArrayColumnReader(reader) => {
            boxed(reader, full_level, move |value, row| bytes(value.data(), meaning, row))
        }
        ColumnReader::FixedLenByteArrayColumnReader(reader) => {
            boxed(reader, full_level, move |value, row| bytes(value.data(), meaning, row))
        }
    }
}

struct Typed<T: DataType, F> {
    reader: ColumnReaderImpl<T>,
    /// The definition level of a value that is not null. If it is 0, there are no levels.
    full_level: i16,
    levels: Vec<i16>,
    values: Vec<T::T>,
    next_level: usize,
    next_value: usize,
    append: F,
}

impl<T: DataType, F: Fn(&T::T, &mut Row)> Batch for Typed<T, F> {
    fn load(&mut self, rows: usize) -> Result<()> {
        self.levels.clear();
        self.values.clear();
        (self.next_level, self.next_value) = (0, 0);
        let levels = Some(&mut self.levels);
        match self.reader.read_records(rows, levels, None, &mut self.values)? {
            (read, ..) if read == rows => Ok(()),
            _ => Err(ParquetError::EOF("a column has too few values".to_owned())),
        }
    }

    fn append_next(&mut self, row: &mut Row) {
        let is_full = self.levels.get(self.next_level).is_none_or(|it| *it == self.full_level);
        match self.values.get(self.next_value).filter(|_| is_full) {
            Some(value) => (self.append)(value, row),
            None => row.append(Kind::Untyped, ""),
        }
        self.next_level += 1;
        self.next_value += usize::from(is_full);
    }
}

fn integer(value: i64, meaning: Meaning, row: &mut Row) {
    let micros = |unit: i64| match unit {
        1 => value.div_euclid(1_000),
        _ => value.saturating_mul(unit / 1_000),
    };
    match meaning {
        Meaning::Unsigned => row.append(Kind::Number, itoa::Buffer::new().format(value as u64)),
        Meaning::Decimal(scale) => decimal(value.into(), scale, row),
        Meaning::Utc(unit) => row.push_utc(micros(unit)),
        Meaning::Local(unit) => row.push_local(micros(unit)),
        Meaning::Date => {
            let epoch = Date::constant(1970, 1, 1);
            match Span::new().try_days(value).and_then(|days| epoch.checked_add(days)) {
                Ok(date) => row.append_shown(Kind::Text, date),
                Err(_) => row.append_shown(Kind::Text, format_args!("day {value}")),
            }
        }
        Meaning::TimeOfDay(unit) => {
            let time = Time::midnight().wrapping_add(SignedDuration::from_micros(micros(unit)));
            row.append_shown(Kind::Text, time);
        }
        _ => row.push(Value::Int(value)),
    }
}

fn bytes(value: &[u8], meaning: Meaning, row: &mut Row) {
    match (meaning, str::from_utf8(value)) {
        (Meaning::Wkb, _) => row.push_wkb(value),
        (Meaning::Decimal(scale), _) => {
            let sign = -i128::from(value.first().is_some_and(|byte| *byte >= 0x80));
            decimal(value.iter().fold(sign, |sum, byte| sum << 8 | i128::from(*byte)), scale, row);
        }
        (Meaning::Uuid, _) if value.len() == 16 => {
            let groups = [0..4, 4..6, 6..8, 8..10, 10..16].map(|range| hex(&value[range]));
            row.append(Kind::Text, &groups.join("-"));
        }
        (Meaning::Untyped, Ok(text)) if !text.is_empty() => row.append(Kind::Untyped, text),
        _ => row.push_bytes(value),
    }
}

fn decimal(digits: i128, scale: usize, row: &mut Row) {
    let sign = if digits < 0 { "-" } else { "" };
    let digits = format!("{:0width$}", digits.unsigned_abs(), width = scale + 1);
    let (whole, fraction) = digits.split_at(digits.len() - scale);
    let point = if scale > 0 { "." } else { "" };
    row.append_shown(Kind::Number, format_args!("{sign}{whole}{point}{fraction}"));
}
