//! Gives each column its role: by the user's flags, else by its name.

use std::collections::HashSet;

use sest::{ShapeKind, Space, limits};

use super::header::Header;
use super::name::Name;
use super::position::Coordinates;
use super::roles;
use crate::error::{FileError, refuse};
use crate::number::Decimal;
use crate::read::{Declared, Row};
use crate::text::quoted;
use crate::time::{Calendar, TimeUnit, is_time_of_day};
use crate::{ImportOptions, Keep, ShapeColumns};

/// Which column is what.
#[derive(Debug)]
pub(crate) struct Columns {
    pub names: Vec<String>,
    /// None if the id is the file's name.
    pub id: Option<usize>,
    pub time: TimeColumns,
    pub coordinates: Coordinates,
    /// What the file suggests, and whether that is merely from the size of its coordinates.
    pub space: Space,
    pub crs: Option<sest::Crs>,
    pub space_is_by_size: bool,
    pub removed: Option<usize>,
    pub attributes: Vec<usize>,
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct TimeColumns {
    pub first: usize,
    /// The time of day, where the first column has only the date.
    pub second: Option<usize>,
}

impl TimeColumns {
    #[inline]
    pub fn text<'a>(self, row: &'a Row, joined: &'a mut String) -> &'a str {
        let Some(second) = self.second else { return row.cell(self.first) };
        joined.clear();
        joined.extend([row.cell(self.first), " ", row.cell(second)]);
        joined
    }
}

impl Columns {
    /// `shape` is the collection's, if it exists.
    pub(super) fn choose(
        names: &[String],
        sample: &[Row],
        declared: Declared,
        options: &ImportOptions,
        shape: Option<ShapeKind>,
    ) -> Result<Self, FileError> {
        let mut header = Header::new(names, sample, declared);
        for wanted in flagged(options) {
            if let Some(column) = header.look_up(wanted) {
                header.is_taken[column] = true;
            }
        }
        let coordinates = header.coordinates(&options.shape, shape)?;
        let time = header.time(options.time.as_deref())?;
        let id = header.id(options)?;
        let removed = match options.removed.as_deref() {
            Some("none") => None,
            Some(name) => Some(header.named(name)?),
            None if header.has(&roles::REMOVED) => Some(header.guess(&roles::REMOVED)?),
            None => None,
        };
        let mut attributes = match &options.keep {
            Keep::Others => (0..names.len()).filter(|column| !header.is_taken[*column]).collect(),
            Keep::Only(kept) => {
                kept.iter().map(|name| header.named(name)).collect::<Result<Vec<_>, _>>()?
            }
        };
        let mut seen = HashSet::new();
        attributes.retain(|column| seen.insert(*column));

        if attributes.len() > limits::COLUMNS {
            let (count, limit) = (attributes.len(), limits::COLUMNS);
            return refuse(format!(
                "has {count} attributes, past the limit of {limit}: choose some with --keep"
            ));
        }

        let stated = header.stated_space(coordinates, options.shape != ShapeColumns::Guessed);
        let space = stated.unwrap_or_else(|| header.likely_space(coordinates.columns()[0]));
        let crs = header.stated_crs(coordinates, options.shape != ShapeColumns::Guessed);
        let (names, space_is_by_size) = (names.to_vec(), stated.is_none());
        Ok(Self { names, id, time, coordinates, space, crs, space_is_by_size, removed, attributes })
    }

    /// Takes in the columns that have turned up since the roles were given.
    pub fn admit(&mut self, names: &[String], options: &ImportOptions) {
        for (column, name) in names.iter().enumerate().skip(self.names.len()) {
            let marks_removals = roles::REMOVED.rank(&Name::without_unit(name)).is_some();
            if marks_removals && self.removed.is_none() && options.removed.is_none() {
                self.removed = Some(column);
            } else if options.keep == Keep::Others {
                self.attributes.push(column);
            }
            self.names.push(name.clone());
        }
    }
}

/// The columns that the user gave a role.
fn flagged(options: &ImportOptions) -> impl Iterator<Item = &String> {
    let coordinates: Vec<_> = match &options.shape {
        ShapeColumns::Guessed => Vec::new(),
        ShapeColumns::Geometry(name) => vec![name],
        ShapeColumns::Point(names) | ShapeColumns::OnRoad(names) => {
            names.iter().flatten().collect()
        }
        ShapeColumns::Corners(names) | ShapeColumns::CornerAndSize(names) => names.iter().collect(),
    };
    [&options.id, &options.time, &options.removed].into_iter().flatten().chain(coordinates)
}

/// How many of id, time and coordinates these names would supply.
pub(super) fn recognised(names: &[String], options: &ImportOptions) -> usize {
    let header = Header::new(names, &[], Declared::default());
    let mut columns: HashSet<_> =
        flagged(options).filter_map(|name| header.by_name(name)).collect();
    let roles = [&roles::ID, &roles::TIME, &roles::GEOMETRY].into_iter();
    let roles = roles.chain(&roles::LON_LAT).chain(&roles::X_Y).chain(&roles::CORNERS);
    columns.extend(roles.filter_map(|role| header.candidates(role).first().copied()));
    columns.len()
}

impl Header<'_> {
    /// None if the id is the file's name.
    fn id(&mut self, options: &ImportOptions) -> Result<Option<usize>, FileError> {
        let Declared { has_no_ids, is_one_object, .. } = self.declared;
        Ok(match (&options.id, self.own("id")) {
            _ if options.id_from_file => None,
            (Some(name), _) => Some(self.named(name)?),
            (None, Some(column)) => Some(self.take(column)),
            _ if has_no_ids || is_one_object && !self.has(&roles::ID) => None,
            _ => Some(self.guess(&roles::ID)?),
        })
    }

    fn time(&mut self, asked: Option<&str>) -> Result<TimeColumns, FileError> {
        let known = self.declared.time.or(self.own("time"));
        let first = match asked {
            Some(both) if both.contains(',') && self.look_up(both).is_none() => {
                let (date, time) = both.split_once(',').unwrap_or_default();
                return Ok(TimeColumns {
                    first: self.named(date)?,
                    second: Some(self.named(time)?),
                });
            }
            Some(name) => self.named(name)?,
            None => match known {
                Some(column) => self.take(column),
                None => self.guess(&roles::TIME)?,
            },
        };
        let is_date = |text| Calendar::parse(text).is_some_and(|date| !date.has_time());
        let text = self.first_value(first);
        if is_time_of_day(text) {
            return Ok(TimeColumns { first: self.guess(&roles::DATE)?, second: Some(first) });
        }
        let alone = TimeColumns { first, second: None };
        if asked.is_some() || known.is_some() {
            return Ok(alone);
        }
        // A date beside an hour: either alone would silently merge reports.
        let is_count =
            |text| Decimal::parse(text).is_some_and(|n| TimeUnit::suggested_by(n).is_none());
        let other =
            |role| self.candidates(role).first().map(|column| (*column, self.first_value(*column)));
        match (other(&roles::HOUR), other(&roles::DATE)) {
            (Some((hour, value)), _) if is_date(text) && is_time_of_day(value) => {
                Ok(TimeColumns { first, second: Some(self.take(hour)) })
            }
            (Some((hour, value)), _) if is_date(text) && !value.is_empty() => {
                self.in_two(first, hour)
            }
            (_, Some((date, value))) if is_count(text) && Calendar::parse(value).is_some() => {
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
}
