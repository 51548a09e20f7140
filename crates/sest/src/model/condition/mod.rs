//! Conditions on reports, as callers write them. `parse` makes one from text, and `predicate` binds
//! it to a collection and evaluates it.

mod compare;
mod describe;
mod parse;
mod predicate;
mod tokens;

use std::ops::Not;

pub(crate) use predicate::{Predicate, Verdict, resolve_column};

use super::Value;

/// What a report must satisfy to be [selected](crate::Selection). It is built from [`Operand`]s, or
/// parsed from a subset of SQL.
///
/// ```
/// use sest::{Condition, Operand};
///
/// let tanker = Operand::attribute("type").between(80, 89);
/// let built = tanker.and(Operand::speed().gt(5.0));
/// assert_eq!(built, "type between 80 and 89 and speed() > 5.0".parse::<Condition>()?);
/// assert!("type between 80".parse::<Condition>().is_err());
/// # Ok::<(), sest::Error>(())
/// ```
///
/// The text has `= != <> < <= > >=`, `[not] in (...)`, `[not] between`, `[not] like`,
/// `is [not] null`, `and`, `or`, `not` and parentheses. A name is bare or in double quotes, and text
/// is in single quotes. A number that is compared with `speed()` may end in `kn`, `kmh` or `mph`.
///
/// As in SQL, a comparison with null is null, and a report passes only if the whole is true. Text
/// that spells a number compares with a number as that number. Any other mixed comparison is null,
/// and so is one with NaN.
#[derive(Clone, Debug, PartialEq)]
#[must_use]
pub struct Condition(Expression<String>);

/// `N` names an attribute: by its text, or once it is bound, by its column.
#[derive(Clone, Debug, PartialEq)]
enum Expression<N> {
    All(Vec<Self>),
    Any(Vec<Self>),
    Not(Box<Self>),
    Compare(Term<N>, Comparison, Term<N>),
    Like(Term<N>, Vec<char>),
    IsNull(Term<N>),
}

#[derive(Clone, Debug, PartialEq)]
enum Term<N> {
    Attribute(N),
    Speed,
    Text(String),
    /// Any value but text.
    Plain(Value<'static>),
    /// A number that had a unit of speed.
    MetresPerSecond(f64),
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Comparison {
    Equal,
    NotEqual,
    Less,
    AtMost,
    Greater,
    AtLeast,
}

impl Condition {
    /// Both hold.
    pub fn and(self, other: Self) -> Self {
        let parts = |Self(expression)| match expression {
            Expression::All(parts) => parts,
            one => vec![one],
        };
        let mut all = parts(self);
        all.extend(parts(other));
        Self(Expression::All(all))
    }

    /// Either holds.
    pub fn or(self, other: Self) -> Self {
        let parts = |Self(expression)| match expression {
            Expression::Any(parts) => parts,
            one => vec![one],
        };
        let mut any = parts(self);
        any.extend(parts(other));
        Self(Expression::Any(any))
    }
}

/// The opposite of null is null.
impl Not for Condition {
    type Output = Self;

    fn not(self) -> Self {
        Self(Expression::Not(Box::new(self.0)))
    }
}

/// One side of a comparison in a [`Condition`]. Numbers, text and booleans convert into one.
#[derive(Clone, Debug, PartialEq)]
#[must_use]
pub struct Operand(Term<String>);

impl Operand {
    /// An attribute of the report. The name matches exactly or, failing that, in any case if only
    /// one does.
    pub fn attribute(name: impl Into<String>) -> Self {
        Self(Term::Attribute(name.into()))
    }

    /// The length of the leg that starts at the report, over its duration; null if none does. It is
    /// in metres or planar units, a second or a tick.
    pub fn speed() -> Self {
        Self(Term::Speed)
    }

    fn compare(self, comparison: Comparison, other: impl Into<Self>) -> Condition {
        Condition(Expression::Compare(self.0, comparison, other.into().0))
    }

    /// `=`.
    pub fn equals(self, other: impl Into<Self>) -> Condition {
        self.compare(Comparison::Equal, other)
    }

    /// `<`.
    pub fn lt(self, other: impl Into<Self>) -> Condition {
        self.compare(Comparison::Less, other)
    }

    /// `<=`.
    pub fn le(self, other: impl Into<Self>) -> Condition {
        self.compare(Comparison::AtMost, other)
    }

    /// `>`.
    pub fn gt(self, other: impl Into<Self>) -> Condition {
        self.compare(Comparison::Greater, other)
    }

    /// `>=`.
    pub fn ge(self, other: impl Into<Self>) -> Condition {
        self.compare(Comparison::AtLeast, other)
    }

    /// `between`, which includes both ends.
    pub fn between(self, least: impl Into<Self>, most: impl Into<Self>) -> Condition {
        self.clone().ge(least).and(self.le(most))
    }

    /// `in (...)`.
    pub fn is_in(self, values: impl IntoIterator<Item: Into<Self>>) -> Condition {
        let equal = values.into_iter().map(|value| self.clone().equals(value).0);
        Condition(Expression::Any(equal.collect()))
    }

    /// `like`, which minds case. In the pattern `%` is any run of characters, and `_` is one.
    pub fn like(self, pattern: &str) -> Condition {
        Condition(Expression::Like(self.0, pattern.chars().collect()))
    }

    /// `is null`.
    pub fn is_null(self) -> Condition {
        Condition(Expression::IsNull(self.0))
    }
}

impl From<Value<'_>> for Operand {
    fn from(value: Value<'_>) -> Self {
        Self(match value {
            Value::Null => Term::Plain(Value::Null),
            Value::Bool(value) => Term::Plain(Value::Bool(value)),
            Value::Int(value) => Term::Plain(Value::Int(value)),
            Value::Float(value) => Term::Plain(Value::Float(value)),
            Value::Text(text) => Term::Text(text.into()),
        })
    }
}

macro_rules! operand_from {
    ($($type:ty => $variant:ident),+) => {$(
        impl From<$type> for Operand {
            fn from(value: $type) -> Self {
                Value::$variant(value.into()).into()
            }
        }
    )+};
}

operand_from!(bool => Bool, i32 => Int, i64 => Int, f64 => Float, &str => Text);
