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

/// A length of time as written, before the clock is known: `90s`, `10m`, `1.5h`, `2d`, or a bare
/// number, which counts ticks on a `ticks` clock and seconds on `utc`.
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
    number: Decimal,
    unit: Option<i64>,
}

impl Duration {
    /// Its length on a clock.
    ///
    /// # Errors
    ///
    /// [`Error::Invalid`] if it has a unit on a `ticks` clock, or is no whole number of ticks that fits.
    pub fn ticks(&self, clock: Clock) -> Result<u64> {
        let invalid = |why| Error::Invalid(format!("the duration {} {why}", quoted(&self.text)));
        let (factor, tick) = match (clock, self.unit) {
            (Clock::Utc, unit) => (unit.unwrap_or(SECOND), "is no whole number of microseconds"),
            (_, None) => (1, "is no whole number of ticks"),
            (_, Some(_)) => {
                return Err(invalid("has a unit, but the clock counts ticks: give a bare number"));
            }
        };
        let number = self.number.times(factor).ok_or_else(|| invalid("is too long"))?;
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

impl FromStr for Duration {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let digits = text.trim_end_matches(char::is_alphabetic);
        let suffix = &text[digits.len()..];
        let unit = UNITS.into_iter().find(|(name, _)| *name == suffix).map(|(_, micros)| micros);
        match Decimal::parse(digits.trim()) {
            Some(number) if !text.contains('-') && (unit.is_some() || suffix.is_empty()) => {
                Ok(Self { text: text.to_owned(), number, unit })
            }
            _ => Err(Error::Invalid(format!(
                "{} is not a duration such as 90s, 10m, 6h, 2d or a bare number",
                quoted(text)
            ))),
        }
    }
}
