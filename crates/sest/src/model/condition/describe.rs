//! A condition as bytes that tell it from any other. Cursors hold their hash, so they may never change.

use super::{Condition, Expression, Term};
use crate::model::Value;

impl Condition {
    pub(crate) fn describe(&self, out: &mut Vec<u8>) {
        let mut open = vec![&self.0];
        while let Some(expression) = open.pop() {
            match expression {
                Expression::All(parts) | Expression::Any(parts) => {
                    out.push(if matches!(expression, Expression::All(_)) { b'&' } else { b'|' });
                    out.extend((parts.len() as u64).to_le_bytes());
                    open.extend(parts);
                }
                Expression::Not(inner) => {
                    out.push(b'!');
                    open.push(inner);
                }
                Expression::Compare(a, comparison, b) => {
                    out.extend([b'=', *comparison as u8]);
                    [a, b].into_iter().for_each(|term| term.describe(out));
                }
                Expression::Like(term, pattern) => {
                    out.push(b'~');
                    [term, &Term::Text(pattern.iter().collect())]
                        .into_iter()
                        .for_each(|it| it.describe(out));
                }
                Expression::IsNull(term) => {
                    out.push(b'?');
                    term.describe(out);
                }
            }
        }
    }
}

impl Term<String> {
    fn describe(&self, out: &mut Vec<u8>) {
        let (tag, number, text) = match self {
            Self::Attribute(name) => (b'a', name.len() as u64, name.as_str()),
            Self::Text(text) => (b't', text.len() as u64, text.as_str()),
            Self::Speed => (b's', 0, ""),
            Self::Plain(Value::Bool(value)) => (b'b', u64::from(*value), ""),
            Self::Plain(Value::Int(value)) => (b'i', *value as u64, ""),
            Self::Plain(Value::Float(value)) | Self::MetresPerSecond(value) => {
                (b'f', value.to_bits(), "")
            }
            Self::Plain(_) => (b'n', 0, ""),
        };
        out.extend([tag].into_iter().chain(number.to_le_bytes()).chain(text.bytes()));
    }
}
