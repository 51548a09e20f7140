//! Which columns hold the time, and its zone.

use super::header::Header;
use super::name::Name;
use super::roles;
use crate::ImportOptions;
use crate::error::{FileError, refuse};
use crate::number::Decimal;
use crate::read::Row;
use crate::text::quoted;
use crate::time::{Calendar, TimeForm, TimeReader, TimeUnit, Zone, compact, is_time_of_day};

const ZONE_COLUMNS: [&str; 9] = [
    "timezone",
    "tz",
    "utcoffset",
    "utcofst",
    "gmtoffset",
    "tzoffset",
    "timezoneoffset",
    "offsetutc",
    "tzname",
];

/// They say that a time is local, but not beyond doubt where.
const ZONE_ABBREVIATIONS: &str = "est edt cst cdt mst mdt pst pdt akst akdt hst ast adt bst ist cet cest \
    mez mesz eet eest wet msk jst kst sgt hkt aest aedt acst awst nzst nzdt";

#[derive(Debug, Clone, Copy)]
pub(crate) struct TimeColumns {
    columns: [usize; 6],
    count: usize,
    joining: Joining,
    /// The column with each row's zone.
    pub zone: Option<usize>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Joining {
    Spaces,
    /// A date, and an hour that may be a bare number.
    Hour,
    /// A year, a month, a day and so on.
    Parts,
}

impl TimeColumns {
    fn new(given: &[usize], joining: Joining) -> Self {
        let columns = std::array::from_fn(|at| given.get(at).copied().unwrap_or(0));
        Self { columns, count: given.len(), joining, zone: None }
    }

    pub fn all(&self) -> &[usize] {
        &self.columns[..self.count]
    }

    pub fn first(self) -> usize {
        self.columns[0]
    }

    #[inline]
    pub fn text<'a>(&self, row: &'a Row, joined: &'a mut String) -> &'a str {
        if self.count == 1 {
            return row.cell(self.first());
        }
        joined.clear();
        for (at, column) in self.all().iter().enumerate() {
            let cell = row.cell(*column);
            match self.joining {
                Joining::Parts => add_part(joined, at, cell.strip_suffix(".0").unwrap_or(cell)),
                _ => joined.extend([if at > 0 { " " } else { "" }, cell]),
            }
        }
        let ends_in_hour =
            self.joining == Joining::Hour || (self.joining, self.count) == (Joining::Parts, 4);
        if ends_in_hour
            && joined.rsplit(' ').next().is_some_and(|hour| (1..=2).contains(&hour.len()))
        {
            joined.push_str(":00");
        }
        joined
    }
}

/// Short years lie in 1969 to 2068, as in POSIX.
fn add_part(joined: &mut String, at: usize, part: &str) {
    let padding = match (at, part.split('.').next().map_or(0, str::len)) {
        (0, 2) if part < "69" => "20",
        (0, 2) => "19",
        (4 | 5, 1) | (3, 3) => "0",
        _ => "",
    };
    joined.extend([["", "-", "-", " ", ":", ":"][at], padding, part]);
}

impl Header<'_> {
    pub fn time(&mut self, options: &ImportOptions) -> Result<TimeColumns, FileError> {
        let known = self.declared.time.or(self.own("time"));
        let mut time = match (options.time.as_deref(), known) {
            (Some(names), _) if names.contains(',') && self.look_up(names).is_none() => {
                self.named_parts(names, options)?
            }
            (Some(name), _) => {
                let column = self.named(name)?;
                self.with_date(column, options)?
            }
            (None, Some(column)) => self.with_date(column, options)?,
            (None, None) => {
                let local = if options.zone.is_named { Vec::new() } else { self.local_times() };
                local.iter().for_each(|column| self.is_taken[*column] = true);
                let guessed = self.guess_time(options);
                local.iter().for_each(|column| self.is_taken[*column] = false);
                guessed?
            }
        };
        time.all().iter().for_each(|column| self.is_taken[*column] = true);
        if known.is_none() && !time.all().iter().any(|column| self.is_utc(*column)) {
            time.zone = self.zone_column();
        }
        Ok(time)
    }

    fn named_parts(
        &mut self,
        names: &str,
        options: &ImportOptions,
    ) -> Result<TimeColumns, FileError> {
        let columns: Vec<_> =
            names.split(',').map(|name| self.named(name)).collect::<Result<_, _>>()?;
        let joining = match columns[..] {
            _ if columns.len() > 6 => {
                return refuse("cannot have its time in more than six columns");
            }
            _ if options.time_format.is_some() => Joining::Spaces,
            [_, hour] if self.is_hour(hour) => Joining::Hour,
            [_, _] => Joining::Spaces,
            _ => Joining::Parts,
        };
        Ok(TimeColumns::new(&columns, joining))
    }

    fn is_hour(&self, column: usize) -> bool {
        self.bare[column].key() != "time" && roles::TIME_PARTS[3].contains(&self.bare[column].key())
    }

    /// A time of day needs the date beside it, unless the user's pattern reads it whole.
    fn with_date(
        &mut self,
        column: usize,
        options: &ImportOptions,
    ) -> Result<TimeColumns, FileError> {
        self.take(column);
        let text = self.first_value(column);
        let reads = |pattern: &String| {
            TimeReader::new(TimeForm::Pattern(pattern.clone()), Zone::default()).read(text).is_ok()
        };
        Ok(match is_time_of_day(text) && !options.time_format.as_ref().is_some_and(reads) {
            true => TimeColumns::new(&[self.guess(&roles::DATE)?, column], Joining::Spaces),
            false => TimeColumns::new(&[column], Joining::Spaces),
        })
    }

    fn guess_time(&mut self, options: &ImportOptions) -> Result<TimeColumns, FileError> {
        if let Some(parts) = self.parts().filter(|_| options.time_format.is_none()) {
            return Ok(TimeColumns::new(&parts, Joining::Parts));
        }
        let first = self.guess(&roles::TIME)?;
        let alone = self.with_date(first, options)?;
        if alone.count > 1 {
            return Ok(alone);
        }
        // A date beside an hour: either alone would silently merge reports.
        let text = self.first_value(first);
        let is_date = Calendar::parse(text).is_some_and(|date| !date.has_time());
        let is_count = compact(text).is_none()
            && Decimal::parse(text).is_some_and(|number| TimeUnit::suggested_by(number).is_none());
        let other =
            |role| self.candidates(role).first().map(|column| (*column, self.first_value(*column)));
        match (other(&roles::HOUR), other(&roles::DATE)) {
            (Some((hour, value)), _) if is_date && is_time_of_day(value) => {
                Ok(TimeColumns::new(&[first, hour], Joining::Spaces))
            }
            (Some((hour, value)), _) if is_date && !value.is_empty() => self.in_two(first, hour),
            (_, Some((date, value))) if is_count && Calendar::parse(value).is_some() => {
                self.in_two(date, first)
            }
            _ => Ok(alone),
        }
    }

    fn in_two<T>(&self, date: usize, hour: usize) -> Result<T, FileError> {
        let (date, hour) = (quoted(&self.names[date]), quoted(&self.names[hour]));
        refuse(format!(
            "may have its time in {date}, in {hour} or in both: say --time COLUMN or --time DATE,TIME. {}",
            self.list()
        ))
    }

    /// The columns of a year, a month, a day and what follows, unless another column has the time, or
    /// its date and no hour is among them.
    fn parts(&self) -> Option<Vec<usize>> {
        let part = |names: &[&str]| {
            names
                .iter()
                .find_map(|name| self.free().find(|column| self.bare[*column].key() == *name))
        };
        let mut parts: Vec<_> = roles::TIME_PARTS.into_iter().map_while(part).collect();
        let is_of_day = |cell: &str| is_time_of_day(cell) || cell.trim_end_matches(".0").len() <= 4;
        if parts.get(3).is_some_and(|hour| !self.holds(*hour, is_of_day)) {
            parts.truncate(3);
        }
        let is_whole = |column: usize| match Calendar::parse(self.first_value(column)) {
            Some(date) => date.has_time() || parts.len() == 3,
            None => !parts.contains(&column),
        };
        (parts.len() >= 3 && !self.candidates(&roles::TIME).into_iter().any(is_whole))
            .then_some(parts)
    }

    fn is_utc(&self, column: usize) -> bool {
        let is_said = Name::literal(&self.names[column]).has_any_word(&["utc", "gmt", "zulu"]);
        let unit = self.unit(column);
        Zone::in_full(unit).map_or(is_said, |zone| zone == Zone::default())
    }

    /// The columns of local dates and times, if the file has the same in UTC too.
    fn local_times(&self) -> Vec<usize> {
        let is_local = |column: usize| match Calendar::parse(self.first_value(column)) {
            Some(date) => date.zone.is_empty(),
            None => is_time_of_day(self.first_value(column)),
        };
        let is_utc_time = |column: usize| {
            let words =
                self.bare[column].words().filter(|word| !["utc", "gmt", "zulu"].contains(word));
            let rank = roles::TIME.rank(&Name::literal(&words.collect::<String>()));
            let is_named = rank.is_some_and(|it| it.is_first_tier())
                || ["utc", "date"].contains(&self.bare[column].key());
            self.is_utc(column) && is_named && self.first_value(column).contains(':')
        };
        let has_utc = self.free().any(is_utc_time);
        self.free().filter(|column| has_utc && !self.is_utc(*column) && is_local(*column)).collect()
    }

    fn zone_column(&self) -> Option<usize> {
        self.free().find(|column| {
            match Name::literal(super::name::split_unit(&self.names[*column]).0).key() {
                "offset" | "zone" => {
                    self.holds(*column, |it| it.contains([':', '/']) && Zone::in_full(it).is_some())
                }
                name => ZONE_COLUMNS.contains(&name) && self.values(*column).next().is_some(),
            }
        })
    }

    /// A zone, an abbreviation of one, or a unit with an epoch; or nothing.
    pub fn time_qualifier(&self, time: TimeColumns) -> String {
        let qualifier = |column: &usize| {
            let (unit, name) = (self.unit(*column), Name::literal(&self.names[*column]));
            let is_abbreviation =
                |word: &&str| ZONE_ABBREVIATIONS.split(' ').any(|it| it.eq_ignore_ascii_case(word));
            let is_like_one =
                (2..=5).contains(&unit.len()) && unit.ends_with('T') && unit == unit.to_uppercase();
            match Zone::in_full(unit).is_some()
                || TimeForm::since(unit).is_some()
                || is_like_one && unit != "UT"
            {
                true => Some(unit.to_owned()),
                false => {
                    name.words().skip(1).chain([unit]).find(is_abbreviation).map(str::to_uppercase)
                }
            }
        };
        time.all().iter().rev().find_map(qualifier).unwrap_or_default()
    }
}
