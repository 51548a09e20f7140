//! A condition that has been bound to a collection's columns, and its evaluation.
//!
//! It is evaluated on [`Bounds`], and gives the range of truth values that they allow. One report's
//! values are bounds that allow only one, so the same code tests reports and their summaries.

use std::cmp::Ordering;

use super::compare::{is_like, order};
use super::{Comparison, Condition, Expression, Term};
use crate::Result;
use crate::error::refuse;
use crate::limits::CONDITION_DEPTH;
use crate::model::{Bounds, Clock, RowBounds, Settings, Space, Value};

/// Each level of a condition's text can add an `or`, an `and` and a `not`.
const MAX_LEVELS: usize = 3 * (CONDITION_DEPTH + 2);

/// In this order `and` is the least of its parts, and `or` the greatest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Truth {
    False,
    Null,
    True,
}

/// The least and the greatest truth value that a condition may have for some reports.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Verdict(Truth, Truth);

impl Verdict {
    /// For no report at all. It changes nothing in a [`union`](Self::union).
    pub const VACUOUS: Self = Self(Truth::True, Truth::False);
    pub const PASS: Self = Self(Truth::True, Truth::True);
    pub const FAIL: Self = Self(Truth::False, Truth::False);
    const NULL: Self = Self(Truth::Null, Truth::Null);
    const OPEN: Self = Self(Truth::False, Truth::True);

    fn of(outcome: Option<bool>) -> Self {
        outcome.map_or(Self::NULL, |holds| if holds { Self::PASS } else { Self::FAIL })
    }

    pub fn all_pass(self) -> bool {
        self == Self::PASS
    }

    pub fn none_passes(self) -> bool {
        self.1 != Truth::True
    }

    /// For the reports of both.
    pub fn union(self, other: Self) -> Self {
        Self(self.0.min(other.0), self.1.max(other.1))
    }

    fn negated(self) -> Self {
        let opposite = |truth| [Truth::True, Truth::Null, Truth::False][truth as usize];
        Self(opposite(self.1), opposite(self.0))
    }
}

#[derive(Clone, Debug)]
pub struct Predicate {
    expression: Expression<u16>,
    pub uses_speed: bool,
    pub uses_attributes: bool,
}

impl Predicate {
    pub fn new(condition: &Condition, columns: &[String], settings: &Settings) -> Result<Self> {
        let has_units = (settings.space, settings.clock) == (Space::Geographic, Clock::Utc);
        let mut binder = Binder { columns, has_units, uses_speed: false, uses_attributes: false };
        let expression = binder.expression(&condition.0, MAX_LEVELS)?;
        Ok(Self {
            expression,
            uses_speed: binder.uses_speed,
            uses_attributes: binder.uses_attributes,
        })
    }

    /// The verdict of all of some predicates together.
    #[inline]
    pub fn judge_all(predicates: &[Self], row: RowBounds<'_>, speed: Bounds<'_>) -> Verdict {
        let parts = predicates.iter().map(|predicate| &predicate.expression);
        Subject { row, speed }.combine(parts, Verdict::PASS, Ord::min)
    }
}

/// The place of the column that a user means by `name`.
pub fn resolve_column(columns: &[String], name: &str) -> Result<usize> {
    let lower = name.to_lowercase();
    let mut alike = (0..columns.len()).filter(|&at| columns[at].to_lowercase() == lower);
    match (columns.iter().position(|column| column == name), alike.next(), alike.next()) {
        (Some(at), ..) | (None, Some(at), None) => return Ok(at),
        (None, Some(one), Some(other)) => {
            refuse!(ambiguous_attribute(name, &columns[one], &columns[other]))
        }
        (None, None, _) => {}
    }
    let lower: String = lower.chars().take(crate::limits::NAME_BYTES).collect();
    let slips = |column: &&String| {
        let column = column.to_lowercase();
        (!column.contains(&lower), strsim::osa_distance(&lower, &column))
    };
    match columns.iter().min_by_key(slips) {
        _ if lower == "id" => refuse!(id_as_attribute(name)),
        Some(nearest) if matches!(slips(&nearest), (true, far) if far > lower.len() / 2) => {
            refuse!(text_as_attribute(name, nearest))
        }
        Some(nearest) => refuse!(unknown_attribute(name, nearest)),
        None => refuse!(no_attributes(name)),
    }
}

struct Binder<'a> {
    columns: &'a [String],
    has_units: bool,
    uses_speed: bool,
    uses_attributes: bool,
}

impl Binder<'_> {
    fn expression(
        &mut self,
        written: &Expression<String>,
        levels: usize,
    ) -> Result<Expression<u16>> {
        let Some(levels) = levels.checked_sub(1) else {
            refuse!(condition_too_deep(CONDITION_DEPTH))
        };
        let mut each = |parts: &[Expression<String>]| -> Result<Vec<_>> {
            parts.iter().map(|part| self.expression(part, levels)).collect()
        };
        Ok(match written {
            Expression::All(parts) => Expression::All(each(parts)?),
            Expression::Any(parts) => Expression::Any(each(parts)?),
            Expression::Not(inner) => Expression::Not(Box::new(self.expression(inner, levels)?)),
            Expression::Compare(a, comparison, b) => {
                Expression::Compare(self.term(a, b)?, *comparison, self.term(b, a)?)
            }
            Expression::Like(term, pattern) => {
                Expression::Like(self.term(term, term)?, pattern.clone())
            }
            Expression::IsNull(term) => Expression::IsNull(self.term(term, term)?),
        })
    }

    /// `other` is what it is compared with.
    fn term(&mut self, term: &Term<String>, other: &Term<String>) -> Result<Term<u16>> {
        Ok(match term {
            Term::Attribute(name) => {
                self.uses_attributes = true;
                Term::Attribute(resolve_column(self.columns, name)? as u16)
            }
            Term::Speed => {
                self.uses_speed = true;
                Term::Speed
            }
            Term::Text(text) => Term::Text(text.clone()),
            Term::Plain(value) => Term::Plain(*value),
            Term::MetresPerSecond(_) if *other != Term::Speed => refuse!(unit_without_speed()),
            Term::MetresPerSecond(_) if !self.has_units => refuse!(speed_without_units()),
            Term::MetresPerSecond(speed) => Term::MetresPerSecond(*speed),
        })
    }
}

/// What is known of one report, or of several.
#[derive(Clone, Copy)]
struct Subject<'a> {
    row: RowBounds<'a>,
    speed: Bounds<'a>,
}

impl<'a> Subject<'a> {
    fn judge(self, expression: &'a Expression<u16>) -> Verdict {
        match expression {
            Expression::All(parts) => self.combine(parts, Verdict::PASS, Ord::min),
            Expression::Any(parts) => self.combine(parts, Verdict::FAIL, Ord::max),
            Expression::Not(inner) => self.judge(inner).negated(),
            Expression::Compare(a, comparison, b) => {
                compare(self.bounds(a), *comparison, self.bounds(b))
            }
            Expression::Like(term, pattern) => test(self.bounds(term), |value| match value {
                Value::Text(text) => Some(is_like(text, pattern)),
                _ => None,
            }),
            Expression::IsNull(term) => test(self.bounds(term), |value| Some(value == Value::Null)),
        }
    }

    /// `neutral` is the verdict of no parts. Its opposite settles the matter.
    fn combine(
        self,
        parts: impl IntoIterator<Item = &'a Expression<u16>>,
        neutral: Verdict,
        pick: fn(Truth, Truth) -> Truth,
    ) -> Verdict {
        let (mut whole, settled) = (neutral, neutral.negated());
        for part in parts.into_iter().map(|part| self.judge(part)) {
            whole = Verdict(pick(whole.0, part.0), pick(whole.1, part.1));
            if whole == settled {
                break;
            }
        }
        whole
    }

    fn bounds(self, term: &'a Term<u16>) -> Bounds<'a> {
        match term {
            Term::Attribute(column) => self.row.get(*column),
            Term::Speed => self.speed,
            Term::Text(text) => Bounds::Exactly(Value::Text(text)),
            Term::Plain(value) => Bounds::Exactly(*value),
            Term::MetresPerSecond(speed) => Bounds::Exactly(Value::Float(*speed)),
        }
    }
}

/// The verdict of a test of single values.
fn test(bounds: Bounds<'_>, holds: impl Fn(Value<'_>) -> Option<bool>) -> Verdict {
    match bounds {
        Bounds::Exactly(value) => Verdict::of(holds(value)),
        Bounds::OrNull(value) => Verdict::of(holds(value)).union(Verdict::of(holds(Value::Null))),
        Bounds::Between(..) | Bounds::Anything => Verdict::OPEN,
    }
}

fn compare(a: Bounds<'_>, comparison: Comparison, b: Bounds<'_>) -> Verdict {
    match (a, b) {
        (_, Bounds::Exactly(value)) => against(a, value, |order| comparison.accepts(order)),
        (Bounds::Exactly(value), _) => {
            against(b, value, |order| comparison.accepts(order.reverse()))
        }
        _ => Verdict::OPEN,
    }
}

fn against(bounds: Bounds<'_>, value: Value<'_>, accepts: impl Fn(Ordering) -> bool) -> Verdict {
    let Bounds::Between(least, most) = bounds else {
        return test(bounds, |own| order(own, value).map(&accepts));
    };
    let [low, high] = [least, most].map(|end| order(Value::Float(end), value));
    let possible = [Ordering::Less, Ordering::Equal, Ordering::Greater]
        .into_iter()
        .filter(|&order| (low..=high).contains(&Some(order)));
    possible.fold(Verdict::NULL, |all, order| all.union(Verdict::of(Some(accepts(order)))))
}
