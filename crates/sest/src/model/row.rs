//! Attributes, and the row form in which they travel beside a report in memory.
//!
//! A row is its cells that are not null, by ascending column: a `u16` column, a tag, and the
//! value (8 bytes, or a `u16` length and text). A store of rows puts a `u32` length before each.
//! Rows never reach the file; `codec::attributes` turns them into columns.

use std::fmt;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};

use crate::error::refuse;
use crate::{Result, limits};

/// The value of an attribute.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Value<'a> {
    /// No value.
    Null,
    /// True or false.
    Bool(bool),
    /// A whole number.
    Int(i64),
    /// Any 64-bit float, bit for bit.
    Float(f64),
    /// Text.
    Text(&'a str),
}

/// The tags of values, in rows and in the file.
pub mod tag {
    pub const NULL: u8 = 0;
    pub const FALSE: u8 = 1;
    pub const TRUE: u8 = 2;
    pub const INT: u8 = 3;
    pub const FLOAT: u8 = 4;
    pub const TEXT: u8 = 5;
}

impl Value<'_> {
    /// Equal, with floats compared bit for bit.
    pub(crate) fn is_same(self, other: Value<'_>) -> bool {
        match (self, other) {
            (Value::Float(a), Value::Float(b)) => a.to_bits() == b.to_bits(),
            _ => self == other,
        }
    }

    pub(crate) fn tag(&self) -> u8 {
        match self {
            Self::Null => tag::NULL,
            Self::Bool(false) => tag::FALSE,
            Self::Bool(true) => tag::TRUE,
            Self::Int(_) => tag::INT,
            Self::Float(_) => tag::FLOAT,
            Self::Text(_) => tag::TEXT,
        }
    }
}

/// Null shows as nothing.
impl fmt::Display for Value<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Null => Ok(()),
            Self::Bool(value) => value.fmt(f),
            Self::Int(value) => value.fmt(f),
            Self::Float(value) => value.fmt(f),
            Self::Text(value) => value.fmt(f),
        }
    }
}

/// An attribute column, from [`CollectionMut::column`](crate::CollectionMut::column).
///
/// It stays valid in later transactions once its own has been committed. A collection refuses a
/// column that it did not give out, unless it has one of the same name in the same place.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Column {
    pub(crate) number: u16,
    name_hash: u64,
}

impl Column {
    pub(crate) fn new(number: usize, name: &str) -> Self {
        let name_hash = BuildHasherDefault::<DefaultHasher>::new().hash_one(name);
        Self { number: number as u16, name_hash }
    }
}

/// The attributes of one report.
#[derive(Clone)]
pub struct Attributes<'a> {
    pub(crate) columns: &'a [String],
    pub(crate) row: Box<[u8]>,
}

impl<'a> Attributes<'a> {
    /// The value in a column; null if the report has none there, or there is no such column.
    pub fn get(&self, column: &str) -> Value<'_> {
        self.iter().find(|&(name, _)| name == column).map_or(Value::Null, |(_, value)| value)
    }

    /// One value for each of [`Collection::columns`](crate::Collection::columns).
    pub fn values(&self) -> impl Iterator<Item = Value<'_>> {
        let mut cells = cells(&self.row).peekable();
        (0..self.columns.len()).map(move |column| {
            let cell = cells.next_if(|&(at, _)| usize::from(at) == column);
            cell.map_or(Value::Null, |(_, value)| value)
        })
    }

    /// The values that are not null, with the names of their columns.
    pub fn iter(&self) -> impl Iterator<Item = (&'a str, Value<'_>)> {
        let columns = self.columns;
        cells(&self.row)
            .filter_map(move |(at, value)| Some((columns.get(usize::from(at))?.as_str(), value)))
    }
}

impl fmt::Debug for Attributes<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_map().entries(self.iter()).finish()
    }
}

impl PartialEq for Attributes<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.iter().eq(other.iter())
    }
}

/// Makes `row` the row of `cells`, which come in any order.
pub fn encode(row: &mut Vec<u8>, cells: &[(Column, Value<'_>)]) -> Result<()> {
    if !cells.is_sorted_by(|a, b| a.0.number < b.0.number) {
        let mut sorted = cells.to_vec();
        sorted.sort_by_key(|&(column, _)| column);
        if sorted.windows(2).any(|pair| pair[0].0 == pair[1].0) {
            refuse!(repeated_column());
        }
        return encode(row, &sorted);
    }
    row.clear();
    for &(column, value) in cells {
        let text = if let Value::Text(text) = value { text.len() } else { 0 };
        if text <= limits::ATTRIBUTE_BYTES {
            push_cell(row, column.number, value);
        }
        if row.len().max(text) > limits::ATTRIBUTE_BYTES {
            refuse!(attributes_too_large(limits::ATTRIBUTE_BYTES));
        }
    }
    Ok(())
}

pub fn push_cell(row: &mut Vec<u8>, column: u16, value: Value<'_>) {
    if value == Value::Null {
        return;
    }
    row.extend(column.to_le_bytes());
    row.push(value.tag());
    match value {
        Value::Null | Value::Bool(_) => {}
        Value::Int(value) => row.extend(value.to_le_bytes()),
        Value::Float(value) => row.extend(value.to_le_bytes()),
        Value::Text(text) => {
            row.extend((text.len() as u16).to_le_bytes());
            row.extend(text.as_bytes());
        }
    }
}

pub fn cells(mut row: &[u8]) -> impl Iterator<Item = (u16, Value<'_>)> {
    fn take<const N: usize>(row: &mut &[u8]) -> Option<[u8; N]> {
        row.split_off(..N)?.try_into().ok()
    }
    std::iter::from_fn(move || {
        let [low, high, tag] = take(&mut row)?;
        let value = match tag {
            tag::INT => Value::Int(i64::from_le_bytes(take(&mut row)?)),
            tag::FLOAT => Value::Float(f64::from_le_bytes(take(&mut row)?)),
            tag::TEXT => {
                let len = usize::from(u16::from_le_bytes(take(&mut row)?));
                Value::Text(str::from_utf8(row.split_off(..len)?).ok()?)
            }
            _ => Value::Bool(tag == tag::TRUE),
        };
        Some((u16::from_le_bytes([low, high]), value))
    })
}

/// The value in one column. The cells before it are skipped undecoded.
#[inline]
pub fn cell(mut row: &[u8], column: u16) -> Value<'_> {
    while let [low, high, tag, rest @ ..] = row
        && u16::from_le_bytes([*low, *high]) < column
    {
        let len = match (*tag, rest) {
            (tag::INT | tag::FLOAT, _) => 8,
            (tag::TEXT, [low, high, ..]) => 2 + usize::from(u16::from_le_bytes([*low, *high])),
            _ => 0,
        };
        row = rest.get(len..).unwrap_or_default();
    }
    cells(row).next().filter(|cell| cell.0 == column).map_or(Value::Null, |cell| cell.1)
}

/// Adds a row to a store, which stays far below 4 GiB, and returns where it starts.
pub fn store(rows: &mut Vec<u8>, row: &[u8]) -> u32 {
    let start = rows.len() as u32;
    rows.extend((row.len() as u32).to_le_bytes());
    rows.extend_from_slice(row);
    start
}

pub fn stored(rows: &[u8], start: u32) -> &[u8] {
    let row = || {
        let (len, rest) = rows.get(start as usize..)?.split_first_chunk()?;
        rest.get(..u32::from_le_bytes(*len) as usize)
    };
    row().unwrap_or_default()
}
