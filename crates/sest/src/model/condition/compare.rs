//! Comparing values, and matching text with a pattern.

use std::cmp::Ordering;

use super::Comparison;
use crate::model::Value;

impl Comparison {
    pub fn accepts(self, order: Ordering) -> bool {
        match self {
            Self::Equal => order.is_eq(),
            Self::NotEqual => order.is_ne(),
            Self::Less => order.is_lt(),
            Self::AtMost => order.is_le(),
            Self::Greater => order.is_gt(),
            Self::AtLeast => order.is_ge(),
        }
    }
}

/// The number that a value is or spells.
pub fn number(value: Value<'_>) -> Option<Value<'static>> {
    match value {
        Value::Int(number) => Some(Value::Int(number)),
        Value::Float(number) => Some(Value::Float(number)),
        Value::Text(text) => text.parse().map(Value::Int).ok().or_else(|| {
            text.parse().ok().filter(|number: &f64| number.is_finite()).map(Value::Float)
        }),
        Value::Null | Value::Bool(_) => None,
    }
}

/// None if the two cannot be compared.
pub fn order(a: Value<'_>, b: Value<'_>) -> Option<Ordering> {
    match (a, b) {
        (Value::Bool(a), Value::Bool(b)) => Some(a.cmp(&b)),
        (Value::Text(a), Value::Text(b)) => Some(a.cmp(b)),
        _ => match (number(a)?, number(b)?) {
            (Value::Int(a), Value::Int(b)) => Some(a.cmp(&b)),
            (Value::Float(a), Value::Float(b)) => a.partial_cmp(&b),
            (Value::Int(a), Value::Float(b)) => order_mixed(a, b),
            (Value::Float(a), Value::Int(b)) => order_mixed(b, a).map(Ordering::reverse),
            _ => None,
        },
    }
}

/// Exact, also for integers that a float would round.
fn order_mixed(int: i64, float: f64) -> Option<Ordering> {
    Some((int as f64).partial_cmp(&float)?.then(i128::from(int).cmp(&(float as i128))))
}

/// After a mismatch only the last `%` takes one more character, so there is no deep backtracking.
pub fn is_like(mut text: &str, mut pattern: &[char]) -> bool {
    let mut retry = None::<(&str, &[char])>;
    loop {
        let mut chars = text.chars();
        match (pattern.split_first(), chars.next()) {
            (None, None) => return true,
            (Some((&'%', rest)), _) => (pattern, retry) = (rest, Some((text, rest))),
            (Some((&wanted, rest)), Some(found)) if wanted == '_' || wanted == found => {
                (text, pattern) = (chars.as_str(), rest);
            }
            _ => {
                let Some((tried, rest)) = retry else { return false };
                let Some(skipped) = tried.chars().next() else { return false };
                (text, pattern) = (&tried[skipped.len_utf8()..], rest);
                retry = Some((text, pattern));
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn like_agrees_with_trying_every_split() {
        fn slowly(text: &[char], pattern: &[char]) -> bool {
            match pattern {
                [] => text.is_empty(),
                ['%', rest @ ..] => (0..=text.len()).any(|at| slowly(&text[at..], rest)),
                [one, rest @ ..] => {
                    text.first().is_some_and(|it| ['_', *it].contains(one))
                        && slowly(&text[1..], rest)
                }
            }
        }
        let mut rng = fastrand::Rng::with_seed(3);
        for _ in 0..5000 {
            let [text, pattern] = [3, 4].map(|kinds| {
                Vec::from_iter(
                    (0..rng.usize(..7)).map(|_| ['a', 'é', '%', '_'][rng.usize(..kinds)]),
                )
            });
            let joined = String::from_iter(&text);
            assert_eq!(is_like(&joined, &pattern), slowly(&text, &pattern), "{joined} {pattern:?}");
        }
    }

    #[test]
    fn numbers_compare_exactly_and_other_mixtures_not_at_all() {
        let huge = (1_i64 << 53) + 1;
        assert_eq!(order(Value::Int(huge), Value::Float(huge as f64)), Some(Ordering::Greater));
        assert_eq!(
            order(Value::Float(i64::MAX as f64), Value::Int(i64::MAX)),
            Some(Ordering::Greater)
        );
        assert_eq!(order(Value::Text("007"), Value::Float(7.0)), Some(Ordering::Equal));
        assert_eq!(order(Value::Text("10"), Value::Text("9")), Some(Ordering::Less));
        for other in [Value::Null, Value::Bool(true), Value::Text("inf"), Value::Float(f64::NAN)] {
            assert_eq!(order(Value::Int(1), other), None);
        }
    }
}
