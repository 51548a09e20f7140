//! Settles how a file's times are written. That takes the first rows, unless its dates leave the
//! order of day and month open: then it reads on until one settles it.

use sest::{Clock, Space};

use super::{SAMPLE_ROWS, TimeColumns};
use crate::ImportOptions;
use crate::error::{FileError, refuse};
use crate::number::Decimal;
use crate::read::{Row, Source};
use crate::text::quoted;
use crate::time::{Calendar, DateOrder, TimeForm, TimeUnit, Zone};

/// The form, and the same in words. `clock` is given if it is not the file's to choose.
pub(super) fn survey(
    source: &mut dyn Source,
    columns: TimeColumns,
    options: &ImportOptions,
    space: Space,
    clock: Option<Clock>,
) -> Result<(TimeForm, String), FileError> {
    let says_utc = options.time_format.is_some() || options.time_unit.is_some();
    match (clock, &options.time_format) {
        (Some(Clock::Ticks), _) if says_utc => {
            return refuse(
                "cannot be read with --time-unit or --time-format: the clock counts ticks",
            );
        }
        (Some(Clock::Ticks), _) => return Ok((TimeForm::Ticks, "ticks".to_owned())),
        (_, Some(pattern)) => return Ok((TimeForm::Pattern(pattern.clone()), pattern.clone())),
        _ => {}
    }
    let mut seen = Seen { order: options.date_order, ..Seen::default() };
    let (mut row, mut joined) = (Row::default(), String::new());
    while !seen.is_enough() && source.read(&mut row)? {
        if row.flaw.is_none() {
            seen.add(columns.text(&row, &mut joined).trim(), row.line);
        }
    }
    seen.order = seen.order.or(usual_order(source.columns()));
    if let (None, Some((line, date))) = (seen.order, &seen.unordered) {
        return refuse(format!(
            "has dates that could be day first or month first, such as {} in line {line}: say --day-first or --month-first",
            quoted(date)
        ));
    }
    Ok(seen.conclude(options, space, says_utc || clock == Some(Clock::Utc)))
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
    fn add(&mut self, text: &str, line: u64) {
        if let Some(number) = Decimal::parse(text) {
            self.numbers += 1;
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

    /// Goes by the majority, so that a few bad rows are refused rather than believed.
    fn conclude(&self, options: &ImportOptions, space: Space, is_utc: bool) -> (TimeForm, String) {
        let likely =
            TimeUnit::ALL.into_iter().find(|unit| self.unix[*unit as usize] * 2 > self.numbers);
        let has_dates = self.dates >= self.numbers.max(1) || self.numbers == 0 && self.others > 0;
        let is_unix =
            space == Space::Geographic && likely.is_some_and(|unit| unit != TimeUnit::Nanoseconds);
        if !(is_utc || has_dates || is_unix) {
            return (TimeForm::Ticks, "ticks".to_owned());
        }
        let unit = options.time_unit.or(likely).unwrap_or(TimeUnit::Seconds);
        let unit_is_guessed = options.time_unit.is_none();
        let mut words = vec![if has_dates { "dates".to_owned() } else { format!("Unix {unit}") }];
        if self.numbers > 0 && !has_dates && unit_is_guessed && likely.is_none() {
            words.push("though they do not look like it".to_owned());
        }
        words.extend(self.order.filter(|_| self.may_need_order).map(|order| order.to_string()));
        if self.has_local_dates {
            let is_assumed = options.zone == Zone::default();
            words.push(if is_assumed {
                "taken as UTC".to_owned()
            } else {
                format!("in {}", options.zone)
            });
        }
        // Among dates, a number that looks like no Unix time is a stray, not a day in 1970.
        let takes_numbers = !has_dates || !unit_is_guessed || likely.is_some();
        let unit = takes_numbers.then_some(unit);
        (TimeForm::Utc { unit, unit_is_guessed, order: self.order }, words.join(", "))
    }
}
