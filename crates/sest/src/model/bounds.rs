//! Bounds on the attributes of several reports, by which a selection passes over them unread.
//!
//! They are kept as two rows. For each column, `base` has a value and `spread` says how far the
//! reports stray from it:
//!
//! | `spread` | Each report has |
//! |---|---|
//! | null | The base, which may be null |
//! | false | The base, or null |
//! | a number | A number from the base to that one, or null |
//! | true | Anything |

use super::{Value, row};

/// Longer text is not kept, so that the bounds of all columns together fit one row.
const TEXT_BYTES: usize = 60;

/// What one attribute may be.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Bounds<'a> {
    Exactly(Value<'a>),
    OrNull(Value<'a>),
    /// A number from one to the other, or null.
    Between(f64, f64),
    Anything,
}

/// A number that a float holds exactly, unless it is NaN.
fn as_float(value: Value<'_>) -> Option<f64> {
    match value {
        Value::Int(int) if int.unsigned_abs() <= 1 << f64::MANTISSA_DIGITS => Some(int as f64),
        Value::Float(float) if !float.is_nan() => Some(float),
        _ => None,
    }
}

impl<'a> Bounds<'a> {
    /// The same, widened as little as they must be to take `value` in.
    fn with(self, value: Value<'a>) -> Self {
        let between = |least: Option<f64>, most: Option<f64>| {
            let value = as_float(value)?;
            Some(Self::Between(least?.min(value), most?.max(value)))
        };
        match (self, value) {
            (Self::Exactly(own) | Self::OrNull(own), _) if own.is_same(value) => self,
            (Self::Exactly(Value::Null), one) | (Self::Exactly(one), Value::Null) => {
                Self::OrNull(one)
            }
            (Self::Anything, _) | (_, Value::Null) => self,
            (Self::Exactly(own) | Self::OrNull(own), _) => {
                between(as_float(own), as_float(own)).unwrap_or(Self::Anything)
            }
            (Self::Between(least, most), _) => {
                between(Some(least), Some(most)).unwrap_or(Self::Anything)
            }
        }
    }

    pub fn admit(self, value: Value<'a>) -> bool {
        match self {
            Self::Exactly(own) => own.is_same(value),
            Self::OrNull(own) => own.is_same(value) || value == Value::Null,
            Self::Between(..) | Self::Anything => self.with(value) == self,
        }
    }

    fn base_and_spread(self) -> [Value<'a>; 2] {
        let is_long = |value| matches!(value, Value::Text(text) if text.len() > TEXT_BYTES);
        match self {
            Self::Exactly(value) if !is_long(value) => [value, Value::Null],
            Self::OrNull(value) if !is_long(value) => [value, Value::Bool(false)],
            Self::Between(least, most) => [least, most].map(Value::Float),
            _ => [Value::Null, Value::Bool(true)],
        }
    }
}

/// The bounds of all attributes.
#[derive(Clone, Copy, Debug)]
pub struct RowBounds<'a> {
    pub base: &'a [u8],
    pub spread: &'a [u8],
}

impl<'a> RowBounds<'a> {
    /// Those of one report.
    pub fn exactly(row: &'a [u8]) -> Self {
        Self { base: row, spread: &[] }
    }

    /// The `base` and `spread` of some rows. None if there are no rows.
    pub fn rows_around(mut rows: impl Iterator<Item = &'a [u8]>) -> Option<[Vec<u8>; 2]> {
        let mut previous = rows.next()?;
        let mut columns: Vec<_> =
            row::cells(previous).map(|(column, value)| (column, Bounds::Exactly(value))).collect();
        for row in rows.filter(|&row| std::mem::replace(&mut previous, row) != row) {
            widen(&mut columns, row);
        }
        let mut both = [Vec::new(), Vec::new()];
        for (column, bounds) in columns {
            let cells = both.iter_mut().zip(bounds.base_and_spread());
            cells.for_each(|(row, value)| row::push_cell(row, column, value));
        }
        Some(both)
    }

    #[inline]
    pub fn get(self, column: u16) -> Bounds<'a> {
        match (row::cell(self.base, column), row::cell(self.spread, column)) {
            (base, Value::Null) => Bounds::Exactly(base),
            (base, Value::Bool(false)) => Bounds::OrNull(base),
            (Value::Float(least), Value::Float(most)) => Bounds::Between(least, most),
            _ => Bounds::Anything,
        }
    }

    pub fn admit(self, row: &[u8]) -> bool {
        let mut named = [row, self.base].into_iter().flat_map(row::cells);
        named.all(|(column, _)| self.get(column).admit(row::cell(row, column)))
    }
}

/// `columns` ascend. One that is missing has been null so far.
fn widen<'a>(columns: &mut Vec<(u16, Bounds<'a>)>, row: &'a [u8]) {
    let (mut cells, mut at) = (row::cells(row).peekable(), 0);
    loop {
        if let Some(&(column, _)) = cells.peek()
            && columns.get(at).is_none_or(|&(known, _)| column < known)
        {
            columns.insert(at, (column, Bounds::Exactly(Value::Null)));
        }
        let Some((column, bounds)) = columns.get_mut(at) else { return };
        *bounds =
            bounds.with(cells.next_if(|cell| cell.0 == *column).map_or(Value::Null, |cell| cell.1));
        at += 1;
    }
}
