//! The one type of each attribute column.

use std::fmt;

use super::{Value, row};

/// The narrowest type that holds every value of an attribute column. Typed outputs give the column
/// this type, whichever of its values an answer has.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ValueType {
    /// Only booleans.
    Bool,
    /// Only whole numbers.
    Int,
    /// Floats, and perhaps whole numbers that a float holds exactly.
    Float,
    /// Text, or any other mixture.
    Text,
}

impl fmt::Display for ValueType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Bool => "boolean",
            Self::Int => "integer",
            Self::Float => "float",
            Self::Text => "text",
        })
    }
}

const BOOL: u8 = 1;
const INT: u8 = 2;
/// A whole number that a float would round.
const HUGE_INT: u8 = 4;
const FLOAT: u8 = 8;
const TEXT: u8 = 16;
/// The column had values before types were kept.
const UNRECORDED: u8 = 32;

/// For each column, a bit for each kind of value that it has been given.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct ColumnTypes(pub Vec<u8>);

impl ColumnTypes {
    /// Makes room for a new column. Any before it that have no place are of format 1.
    pub fn add_column(&mut self, column: usize) {
        self.0.resize(column, UNRECORDED);
        self.0.push(0);
    }

    #[inline]
    pub fn note(&mut self, column: u16, value: Value<'_>) {
        if self.0.len() <= column.into() {
            self.0.resize(usize::from(column) + 1, UNRECORDED);
        }
        self.0[usize::from(column)] |= match value {
            Value::Null => 0,
            Value::Bool(_) => BOOL,
            Value::Int(int) if int.unsigned_abs() > 1 << f64::MANTISSA_DIGITS => HUGE_INT,
            Value::Int(_) => INT,
            Value::Float(_) => FLOAT,
            Value::Text(_) => TEXT,
        };
    }

    pub fn note_row(&mut self, row: &[u8]) {
        row::cells(row).for_each(|(column, value)| self.note(column, value));
    }

    /// Whether it has seen every value of so many columns.
    pub fn is_complete(&self, columns: usize) -> bool {
        self.0.len() >= columns && self.0.iter().all(|kinds| kinds & UNRECORDED == 0)
    }

    /// Adds the kinds of `other` in the columns that `is_wanted`, given the kinds that they have.
    fn absorb(&mut self, other: &Self, is_wanted: impl Fn(u8) -> bool) {
        self.0.resize(self.0.len().max(other.0.len()), 0);
        for (own, other) in self.0.iter_mut().zip(&other.0).filter(|(own, _)| is_wanted(**own)) {
            *own |= other & !UNRECORDED;
        }
    }

    pub fn unite(&mut self, other: &Self) {
        self.absorb(other, |_| true);
    }

    /// Gives each column that has no value the type that it has in `earlier`.
    pub fn inherit(&mut self, earlier: &Self) {
        self.absorb(earlier, |kinds| kinds == 0);
    }

    /// None if the column has had no value.
    pub fn get(&self, column: usize) -> Option<ValueType> {
        Some(match self.0.get(column)? & !UNRECORDED {
            0 => return None,
            BOOL => ValueType::Bool,
            kinds if kinds & !(INT | HUGE_INT) == 0 => ValueType::Int,
            kinds if kinds & !(INT | FLOAT) == 0 => ValueType::Float,
            _ => ValueType::Text,
        })
    }
}
