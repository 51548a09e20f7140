//! Takes a written date and time apart, without deciding what it cannot know. Jiff then validates
//! the fields and knows the zones.
//!
//! ```text
//! [Tue,] DATE [T| |_ TIME [AM|PM] [ZONE]]
//! TIME DATE [ZONE]
//! DATE   2018-06-01  2018/6/1  20180601  01/06/2018  1.6.18  1 Jun 2018  01-Jun-18  June 1, 2018
//! TIME   9:30  09:30:15  09:30:15.25  093015
//! ZONE   Z  UTC  GMT  +02  +0200  +02:00  UTC+2  Europe/Vienna  +02:00[Europe/Vienna]
//! ```

use jiff::civil::{Date, DateTime, Time};
use jiff::fmt::strtime;
use jiff::tz::Offset;

use super::DateOrder;

const MONTHS: [&str; 12] = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
];
const WEEKDAYS: [&str; 7] =
    ["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"];

/// A date and time as written.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Calendar<'a> {
    year: i16,
    day: Day,
    time: Option<TimeOfDay>,
    /// What follows the time; empty for a local one.
    pub zone: &'a str,
}

#[derive(Debug, Clone, Copy)]
enum Day {
    Known {
        month: i8,
        day: i8,
    },
    /// A day and a month in either order. With a short year it could even be year, month, day.
    Unordered {
        first: i8,
        second: i8,
        short_year: bool,
    },
}

#[derive(Debug, Clone, Copy, Default)]
struct TimeOfDay {
    hour: i8,
    minute: i8,
    second: i8,
    nanosecond: i32,
}

impl<'a> Calendar<'a> {
    pub fn parse(text: &'a str) -> Option<Self> {
        Self::date_first(Cursor(text)).or_else(|| Self::time_first(Cursor(text)))
    }

    fn time_first(mut cursor: Cursor<'a>) -> Option<Self> {
        let time = cursor.0.get(..3)?.contains(':').then(|| cursor.time())??;
        cursor.skip(&[' ', ',']).then_some(())?;
        let (year, day) = cursor.date()?;
        Some(Self { year, day, time: Some(time), zone: cursor.0.trim_start() })
    }

    fn date_first(mut cursor: Cursor<'a>) -> Option<Self> {
        if cursor.name(&WEEKDAYS).is_some() {
            cursor.skip(&[',', ' ']);
        }
        let (year, day) = cursor.date()?;
        if cursor.0.is_empty() {
            return Some(Self { year, day, time: None, zone: "" });
        }
        cursor.skip(&['T', 't', ' ', ',', '_']).then_some(())?;
        let time = Some(cursor.time()?);
        Some(Self { year, day, time, zone: cursor.0.trim_start() })
    }

    pub fn has_time(&self) -> bool {
        self.time.is_some()
    }

    /// Whether its day and month are numbers that come before the year.
    pub fn is_unordered(&self) -> bool {
        matches!(self.day, Day::Unordered { .. })
    }

    /// Whether it takes a [`DateOrder`] to read it.
    pub fn needs_order(&self) -> bool {
        matches!(self.day, Day::Unordered { first, second, short_year } if first != second || short_year)
    }

    /// The order, if this date allows only one.
    pub fn order(&self) -> Option<DateOrder> {
        let Day::Unordered { first, second, short_year: false } = self.day else { return None };
        match (first, second) {
            (13..=31, 1..=12) => Some(DateOrder::DayFirst),
            (1..=12, 13..=31) => Some(DateOrder::MonthFirst),
            _ => None,
        }
    }

    /// The date and time, if there is such a one.
    pub fn resolve(&self, order: DateOrder) -> Option<DateTime> {
        let (month, day) = match (self.day, order) {
            (Day::Known { month, day }, _) => (month, day),
            (Day::Unordered { first, second, .. }, DateOrder::DayFirst) => (second, first),
            (Day::Unordered { first, second, .. }, DateOrder::MonthFirst) => (first, second),
        };
        let date = Date::new(self.year, month, day).ok()?;
        let TimeOfDay { hour, minute, second, nanosecond } = self.time.unwrap_or_default();
        if (hour, minute, second, nanosecond) == (24, 0, 0, 0) {
            return Some(date.tomorrow().ok()?.into());
        }
        // Unix time has no leap second: it repeats the one before.
        let second = if second == 60 { 59 } else { second };
        Some(date.to_datetime(Time::new(hour, minute, second, nanosecond).ok()?))
    }
}

/// The `strftime` pattern and the date of digits that spell one of 1850 to 2099, with or without its
/// hour, minute and second.
pub(crate) fn compact(digits: &str) -> Option<(&'static str, DateTime)> {
    let pattern = "%Y%m%d%H%M%S".get(..digits.len().checked_sub(2)?)?;
    let is_compact =
        [8, 10, 12, 14].contains(&digits.len()) && digits.bytes().all(|c| c.is_ascii_digit());
    let date = is_compact.then(|| strtime::parse(pattern, digits))?.ok()?.to_datetime().ok()?;
    (1850..2100).contains(&date.year()).then_some((pattern, date))
}

/// Whether a cell holds a time with no date.
pub(crate) fn is_time_of_day(text: &str) -> bool {
    text.contains(':') && Calendar::parse(text).is_none() && Cursor(text).time().is_some()
}

/// Reads a zone that is a fixed offset.
pub(super) fn offset(text: &str) -> Option<Offset> {
    if ["Z", "UTC", "GMT"].iter().any(|name| name.eq_ignore_ascii_case(text)) {
        return Some(Offset::UTC);
    }
    let text = text.strip_prefix("UTC").or_else(|| text.strip_prefix("GMT")).unwrap_or(text);
    let mut cursor = Cursor(text.strip_prefix(['+', '-'])?);
    let (hours, minutes) = match cursor.number()? {
        (both, 4) => (both / 100, both % 100),
        (hours, 1 | 2) if cursor.eat(':') => (hours, cursor.two_digits()?.into()),
        (hours, 1 | 2) => (hours, 0),
        _ => return None,
    };
    let is_whole = matches!(cursor.0, "" | " UTC");
    (is_whole && hours < 24 && minutes < 60).then_some(())?;
    let seconds = hours * 3600 + minutes * 60;
    Offset::from_seconds(if text.starts_with('-') { -seconds } else { seconds }).ok()
}

/// The text that is still to be read.
struct Cursor<'a>(&'a str);

impl<'a> Cursor<'a> {
    fn take_while(&mut self, wanted: impl Fn(&u8) -> bool) -> &'a str {
        let taken;
        (taken, self.0) = self.0.split_at(self.0.bytes().take_while(wanted).count());
        taken
    }

    fn eat(&mut self, c: char) -> bool {
        self.0.strip_prefix(c).map(|rest| self.0 = rest).is_some()
    }

    fn skip(&mut self, any: &[char]) -> bool {
        let before = self.0.len();
        self.0 = self.0.trim_start_matches(any);
        self.0.len() < before
    }

    /// A number, and how many digits it has.
    fn number(&mut self) -> Option<(i32, usize)> {
        let digits = self.take_while(u8::is_ascii_digit);
        Some((digits.parse().ok()?, digits.len()))
    }

    fn small_number(&mut self) -> Option<i8> {
        self.number().filter(|(_, digits)| *digits <= 2).map(|(number, _)| number as i8)
    }

    fn two_digits(&mut self) -> Option<i8> {
        self.number().filter(|(_, digits)| *digits == 2).map(|(number, _)| number as i8)
    }

    /// Takes one of `names` or three or more of its first letters, and gives its number from 1.
    fn name(&mut self, names: &[&str]) -> Option<i8> {
        let mut ahead = Cursor(self.0);
        let word = ahead.take_while(u8::is_ascii_alphabetic);
        let is_named = |name: &&str| {
            word.len() >= 3 && name.get(..word.len()).is_some_and(|s| s.eq_ignore_ascii_case(word))
        };
        let index = names.iter().position(is_named)?;
        *self = ahead;
        Some(index as i8 + 1)
    }

    /// A year, and whether it is short. Short ones lie in 1969 to 2068, as in POSIX.
    fn year(&mut self) -> Option<(i16, bool)> {
        match self.number()? {
            (year, 4) => Some((year as i16, false)),
            (year, 2) => Some((year as i16 + if year < 69 { 2000 } else { 1900 }, true)),
            _ => None,
        }
    }

    fn date(&mut self) -> Option<(i16, Day)> {
        const BETWEEN: &[char] = &['-', '/', '.', ' ', ','];
        if let Some(month) = self.name(&MONTHS) {
            self.skip(BETWEEN);
            let day = self.small_number()?;
            self.skip(BETWEEN);
            return Some((self.year().filter(|(_, short)| !short)?.0, Day::Known { month, day }));
        }
        let (first, digits) = self.number()?;
        if digits == 8 {
            let (month, day) = ((first / 100 % 100) as i8, (first % 100) as i8);
            return Some(((first / 10_000) as i16, Day::Known { month, day }));
        }
        self.skip(BETWEEN);
        let named = self.name(&MONTHS);
        let second = named.or_else(|| self.small_number())?;
        self.skip(BETWEEN);
        match digits {
            4 => Some((first as i16, Day::Known { month: second, day: self.small_number()? })),
            1 | 2 => {
                let ((year, short_year), first) = (self.year()?, first as i8);
                match named {
                    Some(month) => Some((year, Day::Known { month, day: first })),
                    None => Some((year, Day::Unordered { first, second, short_year })),
                }
            }
            _ => None,
        }
    }

    fn time(&mut self) -> Option<TimeOfDay> {
        let (hour, minute, second) = match self.number()? {
            (all, 6) => ((all / 10_000) as i8, (all / 100 % 100) as i8, Some((all % 100) as i8)),
            (both, 4) => ((both / 100) as i8, (both % 100) as i8, None),
            (hour, 1 | 2) if self.eat(':') => {
                let minute = self.two_digits()?;
                (hour as i8, minute, if self.eat(':') { Some(self.two_digits()?) } else { None })
            }
            _ => return None,
        };
        let has_fraction = second.is_some() && (self.eat('.') || self.eat(','));
        let nanosecond = if has_fraction { self.nanoseconds()? } else { 0 };
        Some(TimeOfDay { hour: self.on_24(hour)?, minute, second: second.unwrap_or(0), nanosecond })
    }

    fn nanoseconds(&mut self) -> Option<i32> {
        let digits = self.take_while(u8::is_ascii_digit);
        let digits = &digits[..digits.len().min(9)];
        Some(digits.parse::<i32>().ok()? * 10_i32.pow(9 - digits.len() as u32))
    }

    /// Takes AM or PM, if it follows, and gives the hour on a 24-hour clock.
    fn on_24(&mut self, hour: i8) -> Option<i8> {
        let mut ahead = Cursor(self.0.trim_start());
        let word = ahead.take_while(u8::is_ascii_alphabetic);
        let Some(half) = ["am", "pm"].iter().position(|half| half.eq_ignore_ascii_case(word))
        else {
            return Some(hour);
        };
        *self = ahead;
        (1..=12).contains(&hour).then_some(hour % 12 + 12 * half as i8)
    }
}
