//! Settles how a file's times are written. That takes the first rows, unless its dates leave the
//! order of day and month open: then it reads on until one settles it.

use sest::{Clock, Space};

use super::{Columns, SAMPLE_ROWS, TimeColumns};
use crate::ImportOptions;
use crate::error::{FileError, refuse};
use crate::number::Decimal;
use crate::read::{Declared, Row, Source};
use crate::text::quoted;
use crate::time::{Calendar, DateOrder, TimeForm, TimeUnit, Zone, compact};

/// How a file's times are written.
pub(crate) struct Times {
    pub form: TimeForm,
    /// The zone of those that name none, unless a column gives each row its own.
    pub zone: Zone,
    pub zone_column: Option<usize>,
    /// The same in words, for the summary.
    pub description: String,
}

/// `clock` is given if it is not the file's to choose.
pub(super) fn survey(
    source: &mut dyn Source,
    columns: &Columns,
    options: &ImportOptions,
    space: Space,
    clock: Option<Clock>,
) -> Result<Times, FileError> {
    let says_utc = options.time_format.is_some() || options.time_unit.is_some();
    let plain = |form, description: &str| Times::new(form, description.to_owned(), options);
    let since = TimeForm::since(&columns.time_qualifier).filter(|_| !says_utc);
    match (clock, &options.time_format, since) {
        (Some(Clock::Ticks), ..) if says_utc => {
            return refuse(
                "cannot be read with --time-unit or --time-format: the clock counts ticks",
            );
        }
        (Some(Clock::Ticks), ..) => return Ok(plain(TimeForm::Ticks, "ticks")),
        (_, Some(pattern), _) => {
            let times = plain(TimeForm::Pattern(pattern.clone()), pattern);
            let has_zone = ["z", "Z", "%Q", "%s"].iter().any(|it| pattern.contains(it));
            return if has_zone { Ok(times) } else { times.localised(columns, false) };
        }
        (.., Some(form)) => return Ok(plain(form, &columns.time_qualifier)),
        _ => {}
    }
    let seen = Seen::of(source, columns.time, options)?;
    if let Some(pattern) = seen.compact_pattern(options)? {
        return plain(TimeForm::Pattern(pattern.to_owned()), "dates as digits")
            .localised(columns, true);
    }
    let times =
        seen.conclude(options, space, says_utc || clock == Some(Clock::Utc), source.declared());
    if seen.has_local_dates { times.localised(columns, true) } else { Ok(times) }
}

impl Times {
    fn new(form: TimeForm, description: String, options: &ImportOptions) -> Self {
        Self { form, zone: options.zone.clone(), zone_column: None, description }
    }

    /// For times that name no zone: the user's, else a column's, else the header's, else UTC.
    fn localised(mut self, columns: &Columns, tells_of_utc: bool) -> Result<Self, FileError> {
        let qualifier = &columns.time_qualifier;
        if let Some(column) = columns.time.zone.filter(|_| !self.zone.is_named) {
            self.description += &format!(", in the zone that {} gives", columns.names[column]);
            return Ok(Self { zone_column: Some(column), ..self });
        } else if !self.zone.is_named && !qualifier.is_empty() {
            let Some(zone) = Zone::in_full(qualifier) else {
                return refuse(format!(
                    "says that its times are in {}, which may mean several zones: say --timezone, as in --timezone America/New_York or --timezone=-05:00",
                    quoted(qualifier)
                ));
            };
            self.zone = zone;
        }
        if self.zone != Zone::default() {
            self.description += &format!(", in {}", self.zone);
        } else if tells_of_utc {
            self.description += ", taken as UTC";
        }
        Ok(self)
    }
}

/// The Danish Maritime Authority publishes a file for each day, so on twelve days of each month no
/// row settles its order. But its header is like no other.
fn usual_order(columns: &[String]) -> Option<DateOrder> {
    let danish = ["Timestamp", "Type of mobile", "MMSI"];
    columns.get(..danish.len()).filter(|start| *start == danish).map(|_| DateOrder::DayFirst)
}

#[derive(Default)]
struct Seen {
    numbers: usize,
    /// How many of the numbers look like Unix times, in each unit.
    unix: [usize; TimeUnit::ALL.len()],
    /// How many are too large to count frames or steps.
    large: usize,
    /// The pattern that the first number spells a date in, that number, and how many spell one so.
    compact: Option<(&'static str, String, usize)>,
    dates: usize,
    has_local_dates: bool,
    /// Cells that are neither, and not empty.
    others: usize,
    /// Whether any date has its year last, so that a later one may need an order.
    may_need_order: bool,
    /// The first date that needs an order, and its line.
    unordered: Option<(u64, String)>,
    order: Option<DateOrder>,
}

impl Seen {
    fn of(
        source: &mut dyn Source,
        columns: TimeColumns,
        options: &ImportOptions,
    ) -> Result<Self, FileError> {
        let mut seen = Self { order: options.date_order, ..Self::default() };
        let (mut row, mut joined) = (Row::default(), String::new());
        while !seen.is_enough() && source.read(&mut row)? {
            if row.flaw.is_none() {
                seen.add(columns.text(&row, &mut joined).trim(), row.line);
            }
        }
        seen.order = seen.order.or(usual_order(source.columns()));
        match (seen.order, &seen.unordered) {
            (None, Some((line, date))) => refuse(format!(
                "has dates that could be day first or month first, such as {} in line {line}: say --day-first or --month-first",
                quoted(date)
            )),
            _ => Ok(seen),
        }
    }

    fn add(&mut self, text: &str, line: u64) {
        if let Some(number) = Decimal::parse(text) {
            self.numbers += 1;
            self.large +=
                usize::from(number.shifted(-10).floor().is_none_or(|it| !(-1..1).contains(&it)));
            if let Some((pattern, _)) = compact(text) {
                let first = self.compact.get_or_insert_with(|| (pattern, text.to_owned(), 0));
                first.2 += usize::from(first.0 == pattern);
            }
            if let Some(unit) = TimeUnit::suggested_by(number) {
                self.unix[unit as usize] += 1;
            }
        } else if let Some(date) = Calendar::parse(text) {
            self.dates += 1;
            self.has_local_dates |= date.zone.is_empty();
            self.order = self.order.or(date.order());
            if self.unordered.is_none() && date.needs_order() {
                self.unordered = Some((line, text.to_owned()));
            }
            self.may_need_order |= date.is_unordered();
        } else if !text.is_empty() {
            self.others += 1;
        }
    }

    fn is_enough(&self) -> bool {
        self.numbers + self.dates >= SAMPLE_ROWS && (self.order.is_some() || !self.may_need_order)
    }

    /// The pattern of numbers that all spell dates.
    fn compact_pattern(&self, options: &ImportOptions) -> Result<Option<&'static str>, FileError> {
        let is_compact = |it: &&(_, _, usize)| it.2 == self.numbers && self.dates == 0;
        let compact =
            self.compact.as_ref().filter(is_compact).filter(|_| options.time_unit.is_none());
        match compact {
            Some((pattern, first, _)) if self.unix.iter().any(|count| *count > 0) => {
                refuse(format!(
                    "has times such as {first}, which may be dates or Unix seconds: say --time-format {pattern} or --time-unit s"
                ))
            }
            _ => Ok(compact.map(|(pattern, ..)| *pattern)),
        }
    }

    /// Goes by the majority, so that a few bad rows are refused rather than believed.
    fn conclude(
        &self,
        options: &ImportOptions,
        space: Space,
        is_utc: bool,
        declared: Declared,
    ) -> Times {
        let likely =
            TimeUnit::ALL.into_iter().find(|unit| self.unix[*unit as usize] * 2 > self.numbers);
        let usual = (declared.counts_milliseconds && self.large * 2 > self.numbers)
            .then_some(TimeUnit::Milliseconds);
        let has_dates = self.dates >= self.numbers.max(1)
            || self.numbers == 0 && (self.others > 0 || declared.point.is_some());
        let is_unix =
            space == Space::Geographic && likely.is_some_and(|unit| unit != TimeUnit::Nanoseconds);
        if !(is_utc || has_dates || is_unix || usual.is_some()) {
            return Times::new(TimeForm::Ticks, "ticks".to_owned(), options);
        }
        let likely = likely.or(usual);
        let unit = options.time_unit.or(likely).unwrap_or(TimeUnit::Seconds);
        let unit_is_guessed = options.time_unit.is_none();
        let mut words = vec![if has_dates { "dates".to_owned() } else { format!("Unix {unit}") }];
        if self.numbers > 0 && !has_dates && unit_is_guessed && likely.is_none() {
            words.push("though they do not look like it".to_owned());
        }
        words.extend(self.order.filter(|_| self.may_need_order).map(|order| order.to_string()));
        // Among dates, a number that looks like no Unix time is a stray, not a day in 1970.
        let takes_numbers = !has_dates || !unit_is_guessed || likely.is_some();
        let form = TimeForm::Utc {
            unit: takes_numbers.then_some(unit),
            unit_is_guessed,
            order: self.order,
        };
        Times::new(form, words.join(", "), options)
    }
}
