//! Gives each column its role: by the user's flags, else by its name.

use std::collections::HashSet;

use sest::{ShapeKind, Space, limits};

use super::name::Name;
use super::roles::{self, Rank, Role};
use crate::error::{FileError, refuse};
use crate::number::Decimal;
use crate::read::Row;
use crate::text::quoted;
use crate::time::{Calendar, TimeUnit, is_time_of_day};
use crate::write::shape_names;
use crate::{ImportOptions, Keep, ShapeColumns};

/// Which column is what.
#[derive(Debug)]
pub(crate) struct Columns {
    pub names: Vec<String>,
    /// None if the id is the file's name.
    pub id: Option<usize>,
    pub time: TimeColumns,
    pub coordinates: Coordinates,
    /// What the coordinates' names suggest.
    pub space: Space,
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

#[derive(Debug, Clone, Copy)]
pub(crate) enum Coordinates {
    Point([usize; 2]),
    Corners([usize; 4]),
    CornerAndSize([usize; 4]),
}

impl Coordinates {
    pub fn columns(&self) -> &[usize] {
        match self {
            Self::Point(columns) => columns,
            Self::Corners(columns) | Self::CornerAndSize(columns) => columns,
        }
    }

    pub fn kind(&self) -> ShapeKind {
        if matches!(self, Self::Point(_)) { ShapeKind::Point } else { ShapeKind::Rectangle }
    }
}

impl Columns {
    /// `shape` is the collection's, if it exists.
    pub(super) fn choose(
        names: &[String],
        sample: &[Row],
        options: &ImportOptions,
        shape: Option<ShapeKind>,
    ) -> Result<Self, FileError> {
        let mut header = Header::new(names, sample);
        for wanted in flagged(options) {
            if let Some(column) = header.look_up(wanted) {
                header.is_taken[column] = true;
            }
        }
        let coordinates = header.coordinates(&options.shape, shape)?;
        let time = header.time(options.time.as_deref())?;
        let id = match &options.id {
            _ if options.id_from_file => None,
            Some(name) => Some(header.named(name)?),
            None if header.exported.is_some() => Some(header.take(0)),
            None => Some(header.guess(&roles::ID)?),
        };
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

        let is_angle = |column: &usize| {
            let name = &header.bare[*column];
            roles::LON_LAT.iter().any(|role| role.rank(name).is_some())
                || name.has_any_word(&["lon", "lng", "longitude", "lat", "latitude"])
        };
        let is_geographic = coordinates.columns()[..2].iter().all(is_angle);
        let space = if is_geographic { Space::Geographic } else { Space::Planar };
        Ok(Self { names: names.to_vec(), id, time, coordinates, space, removed, attributes })
    }
}

/// The columns that the user gave a role.
fn flagged(options: &ImportOptions) -> impl Iterator<Item = &String> {
    let coordinates: Vec<_> = match &options.shape {
        ShapeColumns::Guessed => Vec::new(),
        ShapeColumns::Point(names) => names.iter().flatten().collect(),
        ShapeColumns::Corners(names) | ShapeColumns::CornerAndSize(names) => names.iter().collect(),
    };
    [&options.id, &options.time, &options.removed].into_iter().flatten().chain(coordinates)
}

/// How many of id, time and coordinates these names would supply.
pub(super) fn recognised(names: &[String], options: &ImportOptions) -> usize {
    let header = Header::new(names, &[]);
    let mut columns: HashSet<_> =
        flagged(options).filter_map(|name| header.by_name(name)).collect();
    let roles = [&roles::ID, &roles::TIME].into_iter();
    let roles = roles.chain(&roles::LON_LAT).chain(&roles::X_Y).chain(&roles::CORNERS);
    columns.extend(roles.filter_map(|role| header.candidates(role).first().copied()));
    columns.len()
}

struct Header<'a> {
    names: &'a [String],
    bare: Vec<Name>,
    is_taken: Vec<bool>,
    sample: &'a [Row],
    /// The shape, if the file looks like our own export.
    exported: Option<ShapeKind>,
}

impl<'a> Header<'a> {
    fn new(names: &'a [String], sample: &'a [Row]) -> Self {
        let bare = names.iter().map(|name| Name::without_unit(name)).collect();
        let exported = exported_shape(names, sample);
        Self { names, bare, is_taken: vec![false; names.len()], sample, exported }
    }

    fn coordinates(
        &mut self,
        asked: &ShapeColumns,
        shape: Option<ShapeKind>,
    ) -> Result<Coordinates, FileError> {
        let has_corners = roles::CORNERS.iter().all(|role| self.has(role));
        Ok(match (asked, self.exported) {
            (ShapeColumns::Point(names), _) => self.point(names)?,
            (ShapeColumns::Corners(names), _) => {
                Coordinates::Corners(four(|i| self.named(&names[i]))?)
            }
            (ShapeColumns::CornerAndSize(names), _) => {
                Coordinates::CornerAndSize(four(|i| self.named(&names[i]))?)
            }
            (_, Some(ShapeKind::Point)) => Coordinates::Point([2, 3].map(|i| self.take(i))),
            _ if has_corners && !(shape == Some(ShapeKind::Point) && self.has_point()) => {
                Coordinates::Corners(four(|i| self.guess(&roles::CORNERS[i]))?)
            }
            _ => self.point(&[None, None])?,
        })
    }

    fn has_point(&self) -> bool {
        [&roles::LON_LAT, &roles::X_Y].iter().any(|pair| pair.iter().all(|role| self.has(role)))
    }

    fn point(&mut self, asked: &[Option<String>; 2]) -> Result<Coordinates, FileError> {
        // Whole names win over last parts, and then degrees over x and y.
        let fit = |pair: &[Role; 2]| {
            let ranks =
                || (0..2).filter(|i| asked[*i].is_none()).filter_map(|i| self.best(&pair[i]));
            (ranks().count(), ranks().all(Rank::is_first_tier))
        };
        let is_planar = fit(&roles::X_Y) > fit(&roles::LON_LAT);
        let is_on_roads = ["road", "fraction"].iter().all(|name| self.by_name(name).is_some());
        if is_on_roads
            && fit(&roles::X_Y).max(fit(&roles::LON_LAT)) < (2, true)
            && *asked == [None, None]
        {
            return refuse(format!(
                "has positions on roads, which this version does not store; to store coordinates, say --x and --y. {}",
                self.list()
            ));
        }
        let pair = if is_planar { &roles::X_Y } else { &roles::LON_LAT };
        let mut axis = |i: usize| match &asked[i] {
            Some(name) => self.named(name),
            None if self.has(&pair[i]) => self.guess(&pair[i]),
            None => refuse(format!(
                "has no columns that are known as a position: name them with --x and --y, or --box. {}",
                self.list()
            )),
        };
        Ok(Coordinates::Point([axis(0)?, axis(1)?]))
    }

    fn time(&mut self, asked: Option<&str>) -> Result<TimeColumns, FileError> {
        let first = match asked {
            Some(both) if both.contains(',') && self.look_up(both).is_none() => {
                let (date, time) = both.split_once(',').unwrap_or_default();
                return Ok(TimeColumns {
                    first: self.named(date)?,
                    second: Some(self.named(time)?),
                });
            }
            Some(name) => self.named(name)?,
            None if self.exported.is_some() => self.take(1),
            None => self.guess(&roles::TIME)?,
        };
        let is_date = |text| Calendar::parse(text).is_some_and(|date| !date.has_time());
        let text = self.first_value(first);
        if is_time_of_day(text) {
            return Ok(TimeColumns { first: self.guess(&roles::DATE)?, second: Some(first) });
        }
        let alone = TimeColumns { first, second: None };
        if asked.is_some() || self.exported.is_some() {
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

    fn first_value(&self, column: usize) -> &'a str {
        self.sample.iter().map(|row| row.cell(column)).find(|cell| !cell.is_empty()).unwrap_or("")
    }

    fn ranks(&self, role: &Role) -> impl Iterator<Item = (usize, Rank)> {
        let free = (0..self.names.len()).filter(|column| !self.is_taken[*column]);
        free.filter_map(|column| Some((column, role.rank(&self.bare[column])?)))
    }

    fn best(&self, role: &Role) -> Option<Rank> {
        self.ranks(role).map(|(_, rank)| rank).min()
    }

    fn has(&self, role: &Role) -> bool {
        self.best(role).is_some()
    }

    /// The free columns that fit a role best.
    fn candidates(&self, role: &Role) -> Vec<usize> {
        let best = self.best(role);
        self.ranks(role).filter(|(_, rank)| Some(*rank) == best).map(|(column, _)| column).collect()
    }

    fn guess(&mut self, role: &Role) -> Result<usize, FileError> {
        let Role { noun, flag, .. } = role;
        let trouble = match self.candidates(role)[..] {
            [column] => return Ok(self.take(column)),
            [] => format!("has no column that is known as the {noun}"),
            [a, b, ..] => {
                format!(
                    "may have the {noun} in {} or in {}",
                    quoted(&self.names[a]),
                    quoted(&self.names[b])
                )
            }
        };
        refuse(format!("{trouble}: say {flag}. {}", self.list()))
    }

    fn named(&mut self, wanted: &str) -> Result<usize, FileError> {
        match self.look_up(wanted) {
            Some(column) => Ok(self.take(column)),
            None => refuse(format!("has no one column {}. {}", quoted(wanted), self.list())),
        }
    }

    fn look_up(&self, wanted: &str) -> Option<usize> {
        let by_number = || wanted.parse::<usize>().ok()?.checked_sub(1);
        self.by_name(wanted).or_else(|| by_number().filter(|column| *column < self.names.len()))
    }

    /// The one column with this name: exactly, else loosely, else as its last part.
    fn by_name(&self, wanted: &str) -> Option<usize> {
        let loose = Name::literal(wanted);
        let is_word = loose.key().contains(char::is_alphabetic);
        let tests: [&dyn Fn(&str) -> bool; 3] = [
            &|name| name == wanted,
            &|name| is_word && Name::literal(name).key() == loose.key(),
            &|name| is_word && Name::literal(name).ends_with(loose.key()),
        ];
        tests.iter().find_map(|fits| {
            let mut found = (0..self.names.len()).filter(|column| fits(&self.names[*column]));
            found.next().map(|column| found.next().is_none().then_some(column))
        })?
    }

    fn take(&mut self, column: usize) -> usize {
        self.is_taken[column] = true;
        column
    }

    fn list(&self) -> String {
        const SHOWN: usize = 100;
        let names: Vec<_> = self.names.iter().take(SHOWN).map(|name| quoted(name)).collect();
        let more = if self.names.len() > SHOWN { " and more" } else { "" };
        let is_data = self.names.iter().any(|name| name.parse::<f64>().is_ok_and(f64::is_finite));
        let hint = if is_data { ". If it has no header, name them with --columns" } else { "" };
        format!("Its columns are {}{more}{hint}", names.join(", "))
    }
}

fn four(
    mut column: impl FnMut(usize) -> Result<usize, FileError>,
) -> Result<[usize; 4], FileError> {
    Ok([column(0)?, column(1)?, column(2)?, column(3)?])
}

/// Our own export starts `id,time,SHAPE`, and must come back so even if an attribute has a name
/// like `mmsi`. Another file with that start is told apart by its `id` numbering the rows.
fn exported_shape(names: &[String], sample: &[Row]) -> Option<ShapeKind> {
    let [id, time, rest @ ..] = names else { return None };
    let mut ids = HashSet::new();
    let mut numbers_rows =
        || sample.iter().all(|row| row.cell(0).parse::<u64>().is_ok_and(|id| ids.insert(id)));
    let starts_with = |shape: &[&str]| rest.get(..shape.len()).is_some_and(|start| start == shape);
    let shape = [ShapeKind::Point, ShapeKind::Rectangle].into_iter().find(|shape| {
        [Space::Planar, Space::Geographic]
            .iter()
            .any(|space| starts_with(shape_names(*space, *shape)))
    });
    shape.filter(|_| id == "id" && time == "time" && !numbers_rows())
}
