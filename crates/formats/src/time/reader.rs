//! Turns a column's cells into ticks, once its form is settled.

use std::fmt;

use jiff::Timestamp;
use jiff::civil::{Date, DateTime};
use jiff::fmt::strtime;
use jiff::tz::{AmbiguousOffset, Offset, TimeZone};
use sest::{Clock, Tick};

use super::calendar::{self, Calendar};
use super::{DAY, DateOrder, HOUR, SECOND, TimeUnit, Zone};
use crate::number::Decimal;
use crate::text::quoted;

/// How the times of one column are written.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum TimeForm {
    Ticks,
    /// Dates in any known form, and numbers since 1970 if there is a unit.
    Utc {
        unit: Option<TimeUnit>,
        unit_is_guessed: bool,
        order: Option<DateOrder>,
    },
    /// The user's `strftime` pattern.
    Pattern(String),
    /// Counts of so many microseconds each, from an epoch.
    Since {
        epoch: Tick,
        unit: i64,
    },
}

impl TimeForm {
    /// Dates in any known form, and no numbers.
    pub fn dates(order: Option<DateOrder>) -> Self {
        Self::Utc { unit: None, unit_is_guessed: false, order }
    }

    /// Reads a unit such as `days since 1950-01-01`, as the CF conventions have them.
    pub fn since(text: &str) -> Option<Self> {
        let (unit, epoch) = text.split_once(" since ")?;
        let unit = match unit.to_lowercase().trim_end_matches('s') {
            "day" => DAY,
            "hour" => HOUR,
            "minute" => 60 * SECOND,
            "second" => SECOND,
            "millisecond" => 1_000,
            _ => return None,
        };
        let epoch = TimeReader::new(Self::dates(None), Zone::default()).read(epoch).ok()?;
        Some(Self::Since { epoch, unit })
    }

    pub fn clock(&self) -> Clock {
        if *self == Self::Ticks { Clock::Ticks } else { Clock::Utc }
    }
}

/// Why a cell is no time. It completes a sentence that starts with the cell.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum NoTime {
    Unknown,
    NotTicks,
    FractionOfTick,
    OutOfRange,
    NoSuchDate(Option<DateOrder>),
    NeedsOrder,
    OtherUnit { like: TimeUnit, others: TimeUnit },
    UnknownZone(String),
    Skipped(Zone),
    Repeated(Zone),
    Mismatch(String),
}

impl fmt::Display for NoTime {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Unknown => f.write_str("is not a time such as 2020-06-30T12:00:00Z"),
            Self::NotTicks => f.write_str("is not a whole number, and the clock counts ticks"),
            Self::FractionOfTick => f.write_str("is not a whole number of ticks"),
            Self::OutOfRange => {
                f.write_str("is beyond the range of times, in the unit that it is read in")
            }
            Self::NoSuchDate(None) => f.write_str("is not in the calendar"),
            Self::NoSuchDate(Some(order)) => write!(f, "is not in the calendar when read {order}"),
            Self::NeedsOrder => f.write_str("could be day first or month first, unlike YYYY-MM-DD"),
            Self::OtherUnit { like, others } => {
                write!(f, "looks like Unix {like}, but the file's other times are {others}")
            }
            Self::UnknownZone(zone) => {
                write!(
                    f,
                    "ends in {}, which is no zone such as +02:00 or Europe/Vienna",
                    quoted(zone)
                )
            }
            Self::Skipped(zone) => write!(f, "never happened in {zone}: the clocks went forward"),
            Self::Repeated(zone) => write!(
                f,
                "happened twice in {zone}, as the clocks went back: it needs an offset such as +02:00"
            ),
            Self::Mismatch(why) => write!(f, "does not follow the time format: {why}"),
        }
    }
}

pub(crate) struct TimeReader {
    form: TimeForm,
    zone: Zone,
    zone_is_utc: bool,
    /// The last `YYYY-MM-DD` and its first tick. Neighbouring rows mostly share it.
    day: Option<([u8; 10], Tick)>,
}

impl TimeReader {
    pub fn new(form: TimeForm, zone: Zone) -> Self {
        Self { form, zone_is_utc: zone == Zone::default(), zone, day: None }
    }

    pub fn set_zone(&mut self, zone: Zone) {
        (self.zone_is_utc, self.zone) = (zone == Zone::default(), zone);
    }

    /// What to add to a refusal, for a user who can say how the file's times are written.
    pub fn way_out(why: &NoTime) -> &'static str {
        match why {
            NoTime::Unknown | NoTime::UnknownZone(_) => "; --time-format reads other forms",
            NoTime::FractionOfTick => {
                "; for seconds say --time-unit s, and save a spreadsheet's day numbers as dates"
            }
            NoTime::NeedsOrder => "; say --day-first or --month-first",
            NoTime::OutOfRange => "; --time-unit says what a number counts",
            _ => "",
        }
    }

    pub fn read(&mut self, text: &str) -> Result<Tick, NoTime> {
        match self.form {
            TimeForm::Ticks => text.parse().or_else(|_| ticks(text.trim())),
            TimeForm::Pattern(ref pattern) => self.by_pattern(pattern, text.trim()),
            TimeForm::Since { epoch, unit } => {
                let count = Decimal::parse(text.trim()).ok_or(NoTime::Unknown)?;
                let tick = count.times(unit).and_then(|it| it.floor()?.checked_add(epoch));
                tick.filter(|it| Timestamp::from_microsecond(*it).is_ok()).ok_or(NoTime::OutOfRange)
            }
            TimeForm::Utc { unit, unit_is_guessed, order } => {
                if let Some(tick) = self.usual(text, unit) {
                    return Ok(tick);
                }
                match Decimal::parse(text.trim()) {
                    Some(number) => unix(number, unit.ok_or(NoTime::Unknown)?, unit_is_guessed),
                    None => self.by_calendar(text.trim(), order),
                }
            }
        }
    }

    /// The fast path: `YYYY-MM-DDTHH:MM:SS[.ffffff][Z]` in UTC, and whole numbers of our age.
    fn usual(&mut self, text: &str, unit: Option<TimeUnit>) -> Option<Tick> {
        let Some((date, [b'T' | b' ', h1, h2, b':', m1, m2, b':', s1, s2, rest @ ..])) =
            text.as_bytes().split_first_chunk()
        else {
            let micros = [SECOND, 1_000, 1].get(unit? as usize)?;
            let tick = text.parse::<i64>().ok()?.checked_mul(*micros)?;
            return TimeUnit::OUR_AGE.contains(&tick).then_some(tick);
        };
        let micros = match rest.strip_suffix(b"Z").or(self.zone_is_utc.then_some(rest))? {
            [] => 0,
            [b'.', fraction @ ..] if (1..=6).contains(&fraction.len()) => {
                digits(fraction)? * 10_i64.pow(6 - fraction.len() as u32)
            }
            _ => return None,
        };
        let (hour, minute, second) =
            (digits(&[*h1, *h2])?, digits(&[*m1, *m2])?, digits(&[*s1, *s2])?);
        (hour < 24 && minute < 60 && second < 60).then_some(())?;
        Some(self.midnight(date)? + ((hour * 60 + minute) * 60 + second) * SECOND + micros)
    }

    fn midnight(&mut self, date: &[u8; 10]) -> Option<Tick> {
        if self.day.is_none_or(|(last, _)| last != *date) {
            let [year @ .., b'-', m1, m2, b'-', d1, d2] = *date else { return None };
            let (year, month, day) = (digits(&year)?, digits(&[m1, m2])?, digits(&[d1, d2])?);
            let civil = Date::new(year as i16, month as i8, day as i8).ok()?;
            self.day = Some((*date, at_offset(civil.into(), Offset::UTC).ok()?));
        }
        self.day.map(|(_, tick)| tick)
    }

    fn by_calendar(&self, text: &str, order: Option<DateOrder>) -> Result<Tick, NoTime> {
        let Some(calendar) = Calendar::parse(text) else {
            // What is left of RFC 3339 and ISO 8601, such as years before 0.
            return text.parse().map(floor).map_err(|_| NoTime::Unknown);
        };
        if calendar.needs_order() && order.is_none() {
            return Err(NoTime::NeedsOrder);
        }
        let local = calendar
            .resolve(order.unwrap_or(DateOrder::DayFirst))
            .ok_or(NoTime::NoSuchDate(order.filter(|_| calendar.needs_order())))?;
        // An offset settles the instant, whatever zone is named after it.
        let zone = match calendar.zone.strip_suffix(']').and_then(|zone| zone.split_once('[')) {
            Some(("", name)) => name,
            Some((offset, _)) => offset,
            None => calendar.zone,
        };
        if zone.is_empty() {
            in_zone(local, &self.zone.rules)
        } else if let Some(offset) = calendar::offset(zone) {
            at_offset(local, offset)
        } else {
            in_zone(local, &named_zone(zone)?)
        }
    }

    fn by_pattern(&self, pattern: &str, text: &str) -> Result<Tick, NoTime> {
        let mismatch = |error: jiff::Error| NoTime::Mismatch(error.to_string());
        let fields = strtime::parse(pattern, text).map_err(mismatch)?;
        if fields.offset().is_some() || fields.timestamp().is_some() {
            return fields.to_timestamp().map(floor).map_err(mismatch);
        }
        let local = fields.to_datetime().map_err(mismatch)?;
        match fields.iana_time_zone() {
            Some(name) => in_zone(local, &named_zone(name)?),
            None => in_zone(local, &self.zone.rules),
        }
    }
}

fn digits(text: &[u8]) -> Option<i64> {
    text.iter().try_fold(0, |sum, c| c.is_ascii_digit().then(|| sum * 10 + i64::from(c - b'0')))
}

fn ticks(text: &str) -> Result<Tick, NoTime> {
    let number = Decimal::parse(text).ok_or(NoTime::NotTicks)?;
    if !number.is_whole() {
        return Err(NoTime::FractionOfTick);
    }
    number.floor().ok_or(NoTime::OutOfRange)
}

fn unix(number: Decimal, unit: TimeUnit, unit_is_guessed: bool) -> Result<Tick, NoTime> {
    match TimeUnit::suggested_by(number) {
        Some(like) if unit_is_guessed && like != unit => {
            Err(NoTime::OtherUnit { like, others: unit })
        }
        _ => unit
            .to_micros(number)
            .filter(|tick| Timestamp::from_microsecond(*tick).is_ok())
            .ok_or(NoTime::OutOfRange),
    }
}

/// Abbreviations are refused: CST and IST each name several zones, and CET in July is a guess.
fn named_zone(name: &str) -> Result<TimeZone, NoTime> {
    let is_full = name.contains('/') || name == "UTC";
    TimeZone::get(name).ok().filter(|_| is_full).ok_or_else(|| NoTime::UnknownZone(name.to_owned()))
}

fn in_zone(local: DateTime, zone: &TimeZone) -> Result<Tick, NoTime> {
    match zone.to_ambiguous_timestamp(local).offset() {
        AmbiguousOffset::Unambiguous { offset } => at_offset(local, offset),
        AmbiguousOffset::Gap { .. } => Err(NoTime::Skipped(Zone::named(zone.clone()))),
        AmbiguousOffset::Fold { .. } => Err(NoTime::Repeated(Zone::named(zone.clone()))),
    }
}

fn at_offset(local: DateTime, offset: Offset) -> Result<Tick, NoTime> {
    offset.to_timestamp(local).map(floor).map_err(|_| NoTime::OutOfRange)
}

/// Rounds toward the past, also before 1970.
fn floor(timestamp: Timestamp) -> Tick {
    timestamp.as_second() * SECOND + i64::from(timestamp.subsec_nanosecond()).div_euclid(1_000)
}
