//! A recursive-descent parser of conditions.
//!
//! ```text
//! any      = all { "or" all }
//! all      = negation { "and" negation }
//! negation = "not" negation | "(" any ")" | operand [ test ]
//! test     = comparison operand | "is" [ "not" ] "null"
//!          | [ "not" ] ( "in" "(" operand { "," operand } ")" | "like" text
//!                      | "between" operand "and" operand )
//! ```

use std::str::FromStr;

use super::tokens::{self, Token};
use super::{Condition, Operand, Term};
use crate::error::{messages, refuse};
use crate::limits::{CONDITION_BYTES, CONDITION_DEPTH};
use crate::{Error, Result};

const KEYWORDS: [&str; 8] = ["and", "or", "not", "in", "between", "like", "is", "null"];
/// How much of the text an error quotes.
const QUOTED_CHARS: usize = 24;

impl FromStr for Condition {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        if text.len() > CONDITION_BYTES {
            refuse!(condition_too_long(CONDITION_BYTES));
        }
        let mut parser = Parser { rest: text.trim_start(), depth: 0 };
        let condition = parser.any()?;
        parser.expect(Token::End, "a comparison, `and` or `or`").map(|()| condition)
    }
}

struct Parser<'a> {
    /// It starts with no space.
    rest: &'a str,
    depth: usize,
}

impl<'a> Parser<'a> {
    fn lacks(&self, expected: &str) -> Error {
        match self.rest.chars().take(QUOTED_CHARS).collect::<String>().as_str() {
            "" => messages::condition_ends_early(expected),
            found => messages::condition_syntax(expected, found),
        }
    }

    /// Takes the next token if `accept` makes something of it.
    fn take<T>(&mut self, accept: impl FnOnce(Token<'a>) -> Option<T>) -> Result<Option<T>> {
        let (token, rest) = tokens::next(self.rest).map_err(|expected| self.lacks(expected))?;
        Ok(accept(token).inspect(|_| self.rest = rest.trim_start()))
    }

    fn skip(&mut self, wanted: Token<'_>) -> Result<bool> {
        let is_wanted = |token| match (token, wanted) {
            (Token::Word(word), Token::Word(wanted)) => word.eq_ignore_ascii_case(wanted),
            (token, wanted) => token == wanted,
        };
        Ok(self.take(|token| is_wanted(token).then_some(()))?.is_some())
    }

    fn expect(&mut self, wanted: Token<'_>, what: &str) -> Result<()> {
        if self.skip(wanted)? { Ok(()) } else { Err(self.lacks(what)) }
    }

    fn any(&mut self) -> Result<Condition> {
        let mut any = self.all()?;
        while self.skip(Token::Word("or"))? {
            any = any.or(self.all()?);
        }
        Ok(any)
    }

    fn all(&mut self) -> Result<Condition> {
        let mut all = self.negation()?;
        while self.skip(Token::Word("and"))? {
            all = all.and(self.negation()?);
        }
        Ok(all)
    }

    fn nested(&mut self, parse: fn(&mut Self) -> Result<Condition>) -> Result<Condition> {
        if self.depth == CONDITION_DEPTH {
            refuse!(condition_too_deep(CONDITION_DEPTH));
        }
        self.depth += 1;
        parse(self).inspect(|_| self.depth -= 1)
    }

    fn negation(&mut self) -> Result<Condition> {
        if self.skip(Token::Word("not"))? {
            return Ok(!self.nested(Self::negation)?);
        }
        if self.skip(Token::Sign('('))? {
            let inner = self.nested(Self::any)?;
            return self.expect(Token::Sign(')'), "a closing parenthesis").map(|()| inner);
        }
        let operand = self.operand()?;
        self.test(operand)
    }

    fn test(&mut self, left: Operand) -> Result<Condition> {
        let comparison = |token| if let Token::Comparison(it) = token { Some(it) } else { None };
        if let Some(comparison) = self.take(comparison)? {
            return Ok(left.compare(comparison, self.operand()?));
        }
        let is_about_null = self.skip(Token::Word("is"))?;
        let is_negated = self.skip(Token::Word("not"))?;
        let test = if is_about_null {
            self.expect(Token::Word("null"), "`null`").map(|()| left.is_null())?
        } else if self.skip(Token::Word("in"))? {
            left.is_in(self.list()?)
        } else if self.skip(Token::Word("between"))? {
            let least = self.operand()?;
            self.expect(Token::Word("and"), "the `and` of `between`")?;
            left.between(least, self.operand()?)
        } else if self.skip(Token::Word("like"))? {
            let text =
                |token| if let Token::Term(Term::Text(it)) = token { Some(it) } else { None };
            left.like(&self.take(text)?.ok_or_else(|| self.lacks("a pattern in single quotes"))?)
        } else if is_negated {
            return Err(self.lacks("`in`, `between` or `like`"));
        } else if matches!(left.0, Term::Attribute(_) | Term::Plain(crate::Value::Bool(_))) {
            left.equals(true)
        } else {
            return Err(self.lacks("a comparison"));
        };
        Ok(if is_negated { !test } else { test })
    }

    fn list(&mut self) -> Result<Vec<Operand>> {
        self.expect(Token::Sign('('), "a list in parentheses")?;
        let mut values = vec![self.operand()?];
        while self.skip(Token::Sign(','))? {
            values.push(self.operand()?);
        }
        self.expect(Token::Sign(')'), "a comma or a closing parenthesis").map(|()| values)
    }

    fn operand(&mut self) -> Result<Operand> {
        let operand = self.take(|token| match token {
            Token::Term(term) => Some(Operand(term)),
            Token::Word(word) => match word.to_ascii_lowercase().as_str() {
                "true" => Some(true.into()),
                "false" => Some(false.into()),
                lower => (!KEYWORDS.contains(&lower)).then(|| Operand::attribute(word)),
            },
            _ => None,
        })?;
        match operand {
            Some(Operand(Term::Attribute(name)))
                if name.eq_ignore_ascii_case("speed") && self.skip(Token::Sign('('))? =>
            {
                self.expect(Token::Sign(')'), "a closing parenthesis").map(|()| Operand::speed())
            }
            Some(operand) => Ok(operand),
            None if matches!(tokens::next(self.rest), Ok((Token::Word(it), _)) if it.eq_ignore_ascii_case("null")) => {
                Err(self.lacks("`is null` or `is not null`, not a comparison"))
            }
            None => Err(self.lacks("a name or a value")),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Refusal;

    fn parsed(text: &str) -> Condition {
        text.parse().unwrap()
    }

    #[test]
    fn text_means_what_the_builder_says() {
        let [a, b] = ["a", "b c\"d"].map(|name| move || Operand::attribute(name));
        let cases = [
            (
                "a=1 OR NOT a AND a<-2.5e-3",
                a().equals(1).or((!a().equals(true)).and(a().lt(-25e-4))),
            ),
            (r#"("b c""d" Is Not Null)"#, !b().is_null()),
            ("a not in ('it''s', false)", !a().is_in([Operand::from("it's"), false.into()])),
            ("a between 1 and 2 and a like '%_'", a().between(1, 2).and(a().like("%_"))),
            ("3 <= Speed ( )", Operand::from(3).le(Operand::speed())),
            ("speed > a", Operand::attribute("speed").gt(a())),
            ("speed()>36kmh", Operand::speed().gt(Operand(Term::MetresPerSecond(10.0)))),
        ];
        cases.into_iter().for_each(|(text, built)| assert_eq!(parsed(text), built, "{text}"));
    }

    #[test]
    fn an_error_says_what_was_expected_and_where() {
        let cases = [
            ("", "ends where it needs a name or a value"),
            ("a >", "ends where it needs a name or a value"),
            ("a == 1", r#"needs a name or a value at "= 1""#),
            ("a = null", "`is null`"),
            ("a = 'x", "a closing quote"),
            ("a > 3km", "a number"),
            ("(a", "a closing parenthesis"),
            ("a b", r#"`or` at "b""#),
            ("7", "a comparison"),
            ("a not 3", "`between`"),
        ];
        for (text, part) in cases {
            let error = text.parse::<Condition>().unwrap_err();
            assert!(error.to_string().contains(part), "{text}: {error}");
            assert_eq!(error.refusal(), Some(Refusal::Condition), "{text}");
        }
    }

    #[test]
    fn length_and_depth_are_limited() {
        let nested = |depth| format!("{}a{}", "(".repeat(depth), ")".repeat(depth));
        assert_eq!(parsed(&nested(CONDITION_DEPTH)), parsed("a"));
        let long = "a or ".repeat(CONDITION_BYTES / 5 + 1) + "a";
        for text in [nested(CONDITION_DEPTH + 1), "not ".repeat(9999) + "a", long] {
            assert_eq!(text.parse::<Condition>().unwrap_err().refusal(), Some(Refusal::Limit));
        }
    }
}
