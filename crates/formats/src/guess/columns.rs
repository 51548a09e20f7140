//! Gives each column its role: by the user's flags, else by its name.

use std::collections::HashSet;

use sest::{ShapeKind, Space, limits};

use super::attributes::{Attribute, Validity};
use super::header::Header;
use super::ids::Ids;
use super::name::Name;
use super::position::Coordinates;
use super::roles::{self, Role};
use super::sides::Side;
use super::time_columns::TimeColumns;
use crate::error::{FileError, refuse};
use crate::read::{Declared, Recognised, Row, Source};
use crate::{ImportOptions, Keep, ShapeColumns};

/// Which column is what.
#[derive(Debug)]
pub(crate) struct Columns {
    pub names: Vec<String>,
    pub ids: Ids,
    pub time: TimeColumns,
    /// What the header says about the times: a zone, or a unit and an epoch.
    pub time_qualifier: String,
    pub coordinates: Coordinates,
    /// What gives the longitude and the latitude their signs.
    pub sides: [Side; 2],
    /// What the file suggests, and whether that is merely from the size of its coordinates.
    pub space: Space,
    pub crs: Option<sest::Crs>,
    pub space_is_by_size: bool,
    pub removed: Option<usize>,
    pub validity: Validity,
    pub attributes: Vec<Attribute>,
}

impl Columns {
    /// `shape` is the collection's, if it exists.
    pub(super) fn choose(
        source: &dyn Source,
        sample: &[Row],
        options: &ImportOptions,
        shape: Option<ShapeKind>,
    ) -> Result<Self, FileError> {
        let mut header = Header::new(source.columns(), sample, source.declared());
        header.units = source.units();
        for wanted in flagged(options) {
            header.look_up(wanted).map(|column| header.take(column));
        }
        let named_sides = header.take_named_sides();
        let coordinates = header.coordinates(&options.shape, shape)?;
        let sides = header.sides(coordinates, named_sides);
        let time = header.time(options)?;
        let ids = header.ids(options)?;
        let removed = match options.removed.as_deref() {
            Some("none") => None,
            Some(name) => Some(header.named(name)?),
            None if header.has(&roles::REMOVED) => Some(header.guess(&roles::REMOVED)?),
            None => None,
        };
        let is_by_flags = options.shape != ShapeColumns::Guessed;
        let stated = header.stated_space(coordinates, is_by_flags);
        let space = stated.unwrap_or_else(|| header.likely_space(coordinates.columns()[0]));
        let mut validity = Validity::new(options, header.declared, space);
        header.free().for_each(|column| validity.admit(column, &header.names[column]));
        Ok(Self {
            names: header.names.to_vec(),
            ids,
            time,
            time_qualifier: header.time_qualifier(time),
            coordinates,
            sides,
            space,
            crs: header.stated_crs(coordinates, is_by_flags),
            space_is_by_size: stated.is_none(),
            removed,
            validity,
            attributes: header.attributes(options)?,
        })
    }

    /// Takes in the columns that have turned up since the roles were given.
    pub fn admit(&mut self, names: &[String], options: &ImportOptions) {
        for (column, name) in names.iter().enumerate().skip(self.names.len()) {
            let marks_removals = roles::REMOVED.rank(&Name::without_unit(name)).is_some();
            if marks_removals && self.removed.is_none() && options.removed.is_none() {
                self.removed = Some(column);
            } else if options.keep == Keep::Others {
                self.attributes.push(Attribute::late(column, name, options));
            }
            self.validity.admit(column, name);
            self.names.push(name.clone());
        }
    }
}

impl Header<'_> {
    fn attributes(&mut self, options: &ImportOptions) -> Result<Vec<Attribute>, FileError> {
        let mut columns: Vec<_> = match &options.keep {
            Keep::Others => self.free().collect(),
            Keep::Only(kept) => {
                kept.iter().map(|name| self.named(name)).collect::<Result<_, _>>()?
            }
        };
        let mut seen = HashSet::new();
        columns.retain(|column| seen.insert(*column));
        if columns.len() > limits::COLUMNS {
            let (count, limit) = (columns.len(), limits::COLUMNS);
            return refuse(format!(
                "has {count} attributes, past the limit of {limit}: choose some with --keep"
            ));
        }
        let text = self.text_columns(options)?;
        Ok(columns
            .into_iter()
            .map(|column| self.attribute(column, text.contains(&column)))
            .collect())
    }
}

/// The columns that the user gave a role.
fn flagged(options: &ImportOptions) -> impl Iterator<Item = &str> {
    let time = options.time.iter().flat_map(|time| [&**time].into_iter().chain(time.split(',')));
    let others =
        [&options.id, &options.removed].into_iter().flatten().chain(flagged_shape(options));
    others.map(String::as_str).chain(time)
}

fn flagged_shape(options: &ImportOptions) -> Vec<&String> {
    match &options.shape {
        ShapeColumns::Guessed => Vec::new(),
        ShapeColumns::Geometry(name) | ShapeColumns::LatLon(name) | ShapeColumns::LonLat(name) => {
            vec![name]
        }
        ShapeColumns::Point(names) | ShapeColumns::OnRoad(names) => {
            names.iter().flatten().collect()
        }
        ShapeColumns::Corners(names) | ShapeColumns::CornerAndSize(names) => names.iter().collect(),
    }
}

/// The roles that these names would fill.
pub(super) fn recognise(names: &[String], options: &ImportOptions) -> Recognised {
    let header = Header::new(names, &[], Declared::default());
    let guessed = |role: &Role| header.candidates(role).first().copied();
    let mut columns: HashSet<_> =
        flagged(options).filter_map(|name| header.by_name(name)).collect();
    let roles = [&roles::ID, &roles::TIME, &roles::GEOMETRY].into_iter();
    columns.extend(
        roles.chain(&roles::LON_LAT).chain(&roles::X_Y).chain(&roles::CORNERS).filter_map(guessed),
    );
    let column = |given: &Option<String>, role| {
        given.as_ref().map_or(guessed(role), |it| header.by_name(it))
    };
    let id = column(&options.id, &roles::ID);
    let is_certain =
        options.id.is_some() || header.best(&roles::ID).is_some_and(|it| it.is_certain_id());
    Recognised {
        count: columns.len(),
        id,
        is_id_certain: id.is_some() && is_certain,
        time: column(&options.time, &roles::TIME),
        has_position: header.has_point()
            || [&roles::GEOMETRY, &roles::CORNERS[0]].iter().any(|role| header.has(role))
            || flagged_shape(options).iter().any(|name| header.by_name(name).is_some()),
    }
}
