//! The times of a question, read with an eye on the collection that it is put to.

use sest::{Clock, Collection, CollectionMut, Tick};

use super::{SECOND, TimeUnit, Zone, compact, parse_as_of};
use crate::text::quoted;
use crate::{Error, Result};

/// A collection's clock, and when its history starts.
///
/// ```
/// use sest_formats::time::{Timeline, Zone};
///
/// let (timeline, zone) = (Timeline::from(sest::Clock::Utc), Zone::default());
/// assert_eq!(timeline.parse("-1h30m", &zone, 6_000_000_000)?, 600_000_000);
/// assert!(timeline.parse("20250101", &zone, 0).unwrap_err().to_string().contains("2025-01-01"));
/// # Ok::<(), sest_formats::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Timeline {
    clock: Clock,
    first: Option<Tick>,
}

impl Timeline {
    /// Its clock.
    pub fn clock(self) -> Clock {
        self.clock
    }

    /// Reads a time as [`parse`](super::parse) does, with `now` for the present, so that the times of
    /// one question agree.
    ///
    /// # Errors
    ///
    /// Also if it is a bare number that spells a year or a date, and as Unix seconds lies before all
    /// the data.
    pub fn parse(self, text: &str, zone: &Zone, now: Tick) -> Result<Tick> {
        let digits = text.trim();
        let first = self.first.unwrap_or(TimeUnit::OUR_AGE.start) / SECOND;
        // Seconds that no clock can hold are a slip too.
        let is_astray = digits.parse::<i64>().is_ok_and(|it| it < first || digits.len() > 10);
        match spelled(digits).filter(|_| self.clock == Clock::Utc && is_astray) {
            Some(date) => Err(Error::Invalid(format!(
                "{} would be Unix seconds, far from all the data: for the date, write {date}",
                quoted(text)
            ))),
            None => parse_as_of(text, self.clock, zone, now),
        }
    }
}

fn spelled(digits: &str) -> Option<String> {
    let (_, date) = match digits.len() {
        4 => compact(&format!("{digits}0101"))?,
        6 => compact(&format!("{digits}01"))?,
        _ => compact(digits)?,
    };
    Some(if digits.len() > 8 { date.to_string() } else { date.date().to_string() })
}

/// That of an empty collection.
impl From<Clock> for Timeline {
    fn from(clock: Clock) -> Self {
        Self { clock, first: None }
    }
}

impl From<&Collection> for Timeline {
    fn from(collection: &Collection) -> Self {
        Self { clock: collection.settings().clock, first: collection.first_time() }
    }
}

impl From<&CollectionMut<'_>> for Timeline {
    fn from(collection: &CollectionMut<'_>) -> Self {
        Self { clock: collection.settings().clock, first: collection.first_time() }
    }
}
