use std::fmt;
use std::str::FromStr;

use sest::Clock;

use super::SECOND;
use crate::number::Decimal;
use crate::text::quoted;
use crate::{Error, Result};

/// Each unit's microseconds, the largest first.
const UNITS: [(&str, i64); 6] = [
    ("d", 86_400 * SECOND),
    ("h", 3_600 * SECOND),
    ("m", 60 * SECOND),
    ("s", SECOND),
    ("ms", 1_000),
    ("us", 1),
];

/// Other units that are read, but never printed.
const READ_UNITS: [(&str, i64); 7] = [
    ("w", 7 * 86_400 * SECOND),
    ("days", 86_400 * SECOND),
    ("day", 86_400 * SECOND),
    ("hours", 3_600 * SECOND),
    ("hour", 3_600 * SECOND),
    ("min", 60 * SECOND),
    ("sec", SECOND),
];

/// A length of time as written, before the clock is known: `90s`, `10min`, `1.5h`, `1h30m`, `1w`, or
/// a bare number, which counts ticks on a `ticks` clock and seconds on `utc`.
///
/// ```
/// use sest::Clock;
/// use sest_formats::time::Duration;
///
/// assert_eq!("1.5m".parse::<Duration>()?.ticks(Clock::Utc)?, 90_000_000);
/// assert_eq!("90".parse::<Duration>()?.ticks(Clock::Ticks)?, 90);
/// assert_eq!(Duration::display(120_000_000, Clock::Utc).to_string(), "2m");
/// # Ok::<(), sest_formats::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Duration {
    text: String,
    /// Numbers with their units' microseconds. One without a unit stands alone.
    parts: Vec<(Decimal, Option<i64>)>,
}

impl Duration {
    /// Its length on a clock.
    ///
    /// # Errors
    ///
    /// [`Error::Invalid`] if it has a unit on a `ticks` clock, or is no whole number of ticks that fits.
    pub fn ticks(&self, clock: Clock) -> Result<u64> {
        let parts = self.parts.iter().map(|&part| self.ticks_of(part, clock).map(u128::from));
        let whole = i64::try_from(parts.sum::<Result<u128>>()?);
        whole.map(i64::unsigned_abs).map_err(|_| self.invalid("is too long"))
    }

    pub(super) fn has_units(&self) -> bool {
        self.parts.iter().all(|(_, unit)| unit.is_some())
    }

    fn invalid(&self, why: &str) -> Error {
        Error::Invalid(format!("the duration {} {why}", quoted(&self.text)))
    }

    fn ticks_of(&self, (number, unit): (Decimal, Option<i64>), clock: Clock) -> Result<u64> {
        let invalid = |why| self.invalid(why);
        let (factor, tick) = match (clock, unit) {
            (Clock::Utc, unit) => (unit.unwrap_or(SECOND), "is no whole number of microseconds"),
            (_, None) => (1, "is no whole number of ticks"),
            (_, Some(_)) => {
                return Err(invalid("has a unit, but the clock counts ticks: give a bare number"));
            }
        };
        let number = number.times(factor).ok_or_else(|| invalid("is too long"))?;
        if !number.is_whole() {
            return Err(invalid(tick));
        }
        number.floor().map(i64::unsigned_abs).ok_or_else(|| invalid("is too long"))
    }

    /// Prints a number of ticks in the largest unit that divides it.
    pub fn display(ticks: u64, clock: Clock) -> impl fmt::Display {
        let divides = |(_, micros): &(&str, i64)| ticks.is_multiple_of(micros.unsigned_abs());
        match UNITS.into_iter().find(divides) {
            Some((unit, micros)) if clock == Clock::Utc => {
                format!("{}{unit}", ticks / micros.unsigned_abs())
            }
            _ => ticks.to_string(),
        }
    }
}

fn part(text: &str) -> Option<(Decimal, Option<i64>)> {
    let digits = text.trim_end_matches(char::is_alphabetic);
    let unit = match &text[digits.len()..] {
        "" => None,
        suffix => Some(UNITS.into_iter().chain(READ_UNITS).find(|(name, _)| *name == suffix)?.1),
    };
    Some((Decimal::parse(digits.trim())?, unit))
}

/// The parts of `1h30m`.
fn parts(mut text: &str) -> Option<Vec<(Decimal, Option<i64>)>> {
    let mut parts = Vec::new();
    while !text.is_empty() {
        let unit = text.find(char::is_alphabetic)?;
        let end =
            text[unit..].find(|c: char| !c.is_alphabetic()).map_or(text.len(), |len| unit + len);
        parts.push(part(&text[..end])?);
        text = &text[end..];
    }
    Some(parts).filter(|parts| !parts.is_empty())
}

impl FromStr for Duration {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        match part(text).map(|only| vec![only]).or_else(|| parts(text)) {
            Some(parts) if !text.contains('-') => Ok(Self { text: text.to_owned(), parts }),
            _ => Err(Error::Invalid(format!(
                "{} is not a duration such as 90s, 10m, 1h30m, 2d, 1w or a bare number",
                quoted(text)
            ))),
        }
    }
}
