//! The words, values and signs of a condition's text.

use super::compare::number;
use super::{Comparison, Term};
use crate::model::Value;

/// Each unit of speed in metres a second.
const SPEEDS: [(&str, f64); 3] = [("kn", 1852.0 / 3600.0), ("kmh", 1.0 / 3.6), ("mph", 0.447_04)];

const COMPARISONS: [(&str, Comparison); 7] = [
    ("<=", Comparison::AtMost),
    (">=", Comparison::AtLeast),
    ("<>", Comparison::NotEqual),
    ("!=", Comparison::NotEqual),
    ("=", Comparison::Equal),
    ("<", Comparison::Less),
    (">", Comparison::Greater),
];

#[derive(Clone, Debug, PartialEq)]
pub enum Token<'a> {
    /// A keyword or a bare name.
    Word(&'a str),
    /// A value, or a name in quotes.
    Term(Term<String>),
    Comparison(Comparison),
    Sign(char),
    End,
}

/// The first token of `text`, which starts with no space, and what follows it. An error says what
/// was expected instead.
pub fn next(text: &str) -> Result<(Token<'_>, &str), &'static str> {
    let comparison = |&(sign, it)| Some((Token::Comparison(it), text.strip_prefix::<&str>(sign)?));
    if let Some(found) = COMPARISONS.iter().find_map(comparison) {
        return Ok(found);
    }
    let is_in_name = |c: char| c.is_alphanumeric() || matches!(c, '_' | '.');
    match text.chars().next() {
        None => Ok((Token::End, text)),
        Some('\'') => quoted(text, '\'').map(|(it, rest)| (Token::Term(Term::Text(it)), rest)),
        Some('"') => quoted(text, '"').map(|(it, rest)| (Token::Term(Term::Attribute(it)), rest)),
        Some('0'..='9' | '.' | '-' | '+') => quantity(text),
        Some(first) if is_in_name(first) => {
            let (word, rest) = text.split_at(text.find(|c| !is_in_name(c)).unwrap_or(text.len()));
            Ok((Token::Word(word), rest))
        }
        Some(sign) => Ok((Token::Sign(sign), &text[sign.len_utf8()..])),
    }
}

/// Within the quotes, two of them stand for one.
fn quoted(mut text: &str, quote: char) -> Result<(String, &str), &'static str> {
    let mut parts = Vec::new();
    while let Some(inside) = text.strip_prefix(quote) {
        let part;
        (part, text) = inside.split_once(quote).ok_or("a closing quote")?;
        parts.push(part);
    }
    Ok((parts.join(&quote.to_string()), text))
}

fn quantity(text: &str) -> Result<(Token<'_>, &str), &'static str> {
    let mut previous = 'e';
    let ends = |c: char| {
        let is_sign = matches!((std::mem::replace(&mut previous, c), c), ('e' | 'E', '-' | '+'));
        !(c.is_alphanumeric() || matches!(c, '.' | '_') || is_sign)
    };
    let (word, rest) = text.split_at(text.find(ends).unwrap_or(text.len()));
    let speed = |&(unit, factor): &(&str, f64)| {
        let amount: f64 = word.to_ascii_lowercase().strip_suffix(unit)?.parse().ok()?;
        amount.is_finite().then_some(Term::MetresPerSecond(amount * factor))
    };
    let term = number(Value::Text(word)).map(Term::Plain).or_else(|| SPEEDS.iter().find_map(speed));
    let expected = "a number, or double quotes around a name that starts like one";
    Ok((Token::Term(term.ok_or(expected)?), rest))
}
