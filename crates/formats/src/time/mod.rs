//! Times and durations as people write them.
//!
//! A time on a `utc` clock becomes microseconds since 1970; finer digits are dropped.

mod calendar;
mod duration;
mod reader;
mod timeline;

use std::fmt;
use std::str::FromStr;

use jiff::Timestamp;
use jiff::tz::{Offset, TimeZone};
use sest::{Clock, Tick};

pub(crate) use calendar::{Calendar, compact, is_time_of_day};
pub use duration::Duration;
pub(crate) use reader::{TimeForm, TimeReader};
pub use timeline::Timeline;

use crate::number::Decimal;
use crate::text::quoted;
use crate::{Error, Result};

pub(crate) const SECOND: i64 = 1_000_000;
pub(crate) const HOUR: i64 = 3_600 * SECOND;
pub(crate) const DAY: i64 = 24 * HOUR;

/// Reads the time of a question: a whole number on a `ticks` clock; on `utc` a date, a date and
/// time (in `zone` if it names none), Unix seconds, or one by the machine's clock: `now`, `-7d` or
/// `now+1h`.
///
/// ```
/// use sest_formats::time::{self, Zone};
///
/// let vienna: Zone = "Europe/Vienna".parse()?;
/// let tick = time::parse("2018-03-25 03:30", sest::Clock::Utc, &vienna)?;
/// assert_eq!(time::display(tick, sest::Clock::Utc).to_string(), "2018-03-25T01:30:00Z");
/// # Ok::<(), sest_formats::Error>(())
/// ```
///
/// # Errors
///
/// [`Error::Invalid`] if it is no time on that clock, or could be two.
pub fn parse(text: &str, clock: Clock, zone: &Zone) -> Result<Tick> {
    parse_as_of(text, clock, zone, now())
}

/// The present, on a `utc` clock.
pub fn now() -> Tick {
    Timestamp::now().as_microsecond()
}

fn parse_as_of(text: &str, clock: Clock, zone: &Zone, now: Tick) -> Result<Tick> {
    if let Some(offset) = offset_from_now(text.trim()) {
        return match clock {
            Clock::Utc => offset.map(|offset| now.saturating_add(offset)),
            _ => Err(Error::Invalid(format!(
                "{} needs a utc clock, but this one counts ticks",
                quoted(text)
            ))),
        };
    }
    let order = Calendar::parse(text.trim()).and_then(|calendar| calendar.order());
    let form = match clock {
        Clock::Utc => {
            TimeForm::Utc { unit: Some(TimeUnit::Seconds), unit_is_guessed: false, order }
        }
        _ => TimeForm::Ticks,
    };
    TimeReader::new(form, zone.clone())
        .read(text)
        .map_err(|why| Error::Invalid(format!("{} {why}", quoted(text))))
}

/// None unless it is `now`, or a signed duration with units, with or without `now` before it.
fn offset_from_now(text: &str) -> Option<Result<i64>> {
    let (sign, rest) = match text.strip_prefix("now").map_or(text, str::trim_start) {
        "" if !text.is_empty() => return Some(Ok(0)),
        signed => signed
            .strip_prefix('-')
            .map(|it| (-1, it))
            .or(signed.strip_prefix('+').map(|it| (1, it)))?,
    };
    let duration = rest.trim_start().parse().ok().filter(Duration::has_units)?;
    Some(duration.ticks(Clock::Utc).map(|ticks| sign * ticks as i64))
}

/// The instant with this time of day that lies in the day from `earliest` on.
pub(crate) fn next_at(earliest: Tick, time_of_day: i64) -> Tick {
    earliest + (time_of_day - earliest).rem_euclid(DAY)
}

/// Prints a time. On a `utc` clock that is RFC 3339 in UTC, or Unix seconds past the year 9999.
pub fn display(tick: Tick, clock: Clock) -> impl fmt::Display {
    Printed { tick, clock }
}

struct Printed {
    tick: Tick,
    clock: Clock,
}

impl fmt::Display for Printed {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.clock, Timestamp::from_microsecond(self.tick)) {
            (Clock::Utc, Ok(timestamp)) => write!(f, "{timestamp}"),
            (Clock::Utc, Err(_)) => {
                write!(f, "{}.{:06}", self.tick / SECOND, (self.tick % SECOND).abs())
            }
            _ => write!(f, "{}", self.tick),
        }
    }
}

/// The zone of times that name none. It is parsed from `Europe/Vienna` or `+02:00`; the default is UTC.
#[derive(Debug, Clone, Eq)]
pub struct Zone {
    rules: TimeZone,
    /// Whether somebody named it. UTC then overrules what a file says, which the default does not.
    pub(crate) is_named: bool,
}

impl PartialEq for Zone {
    fn eq(&self, other: &Self) -> bool {
        self.rules == other.rules
    }
}

impl Zone {
    fn named(rules: TimeZone) -> Self {
        Self { rules, is_named: true }
    }

    /// Reads a cell that gives its row's zone: by name, as an offset, or in hours or seconds. Minutes
    /// are refused, since JavaScript counts them the other way.
    pub(crate) fn of_cell(text: &str) -> Option<Self> {
        let by_number = || {
            let number = crate::number::float(text)?;
            let seconds = if number.abs() <= 14.0 { number * 3_600.0 } else { number };
            let offset =
                Offset::from_seconds(seconds as i32).ok().filter(|_| seconds % 900.0 == 0.0);
            offset.map(|offset| Self::named(TimeZone::fixed(offset)))
        };
        Self::in_full(text).or_else(by_number)
    }

    /// An offset or a zone's full name, but no abbreviation.
    pub(crate) fn in_full(text: &str) -> Option<Self> {
        text.parse().ok().filter(|_| text.contains('/') || calendar::offset(text).is_some())
    }

    /// A tick of a `utc` clock in RFC 3339, with this zone's offset then.
    pub(crate) fn display(&self, tick: Tick) -> String {
        match Timestamp::from_microsecond(tick) {
            Ok(it) if *self != Self::default() => {
                it.display_with_offset(self.rules.to_offset(it)).to_string()
            }
            _ => display(tick, Clock::Utc).to_string(),
        }
    }
}

impl Default for Zone {
    fn default() -> Self {
        Self { rules: TimeZone::UTC, is_named: false }
    }
}

impl FromStr for Zone {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        match calendar::offset(text) {
            Some(offset) => Ok(Self::named(TimeZone::fixed(offset))),
            None => TimeZone::get(text).map(Self::named).map_err(|_| {
                let text = quoted(text);
                Error::Invalid(format!("{text} is not a time zone such as Europe/Vienna or +02:00"))
            }),
        }
    }
}

impl fmt::Display for Zone {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.rules.iana_name() {
            Some(name) => f.write_str(name),
            None => write!(f, "UTC{}", self.rules.to_offset(Timestamp::UNIX_EPOCH)),
        }
    }
}

/// Which of the first two numbers in 01/06/2018 is the day.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum DateOrder {
    /// 1 June.
    DayFirst,
    /// January 6.
    MonthFirst,
}

impl fmt::Display for DateOrder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::DayFirst => "day first",
            Self::MonthFirst => "month first",
        })
    }
}

/// What a number since 1970 counts.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum TimeUnit {
    /// Parsed from `s`.
    Seconds,
    /// Parsed from `ms`.
    Milliseconds,
    /// Parsed from `us`.
    Microseconds,
    /// Parsed from `ns`.
    Nanoseconds,
}

impl TimeUnit {
    pub(crate) const ALL: [Self; 4] =
        [Self::Seconds, Self::Milliseconds, Self::Microseconds, Self::Nanoseconds];

    /// The Unix times from the start of 1990 to the end of 2100, in microseconds.
    const OUR_AGE: std::ops::Range<Tick> = 631_152_000 * SECOND..4_133_980_800 * SECOND;

    pub(crate) fn to_micros(self, number: Decimal) -> Option<Tick> {
        number.shifted(6 - 3 * self as i32).floor()
    }

    /// The unit in which a number is a time of our age. There is at most one.
    pub(crate) fn suggested_by(number: Decimal) -> Option<Self> {
        Self::ALL
            .into_iter()
            .find(|unit| unit.to_micros(number).is_some_and(|tick| Self::OUR_AGE.contains(&tick)))
    }
}

impl FromStr for TimeUnit {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        match text {
            "s" => Ok(Self::Seconds),
            "ms" => Ok(Self::Milliseconds),
            "us" => Ok(Self::Microseconds),
            "ns" => Ok(Self::Nanoseconds),
            _ => Err(Error::Invalid(format!("{} is not one of s, ms, us and ns", quoted(text)))),
        }
    }
}

impl fmt::Display for TimeUnit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(["seconds", "milliseconds", "microseconds", "nanoseconds"][*self as usize])
    }
}
