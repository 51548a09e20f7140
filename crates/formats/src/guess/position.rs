//! Which columns hold the position, and in which space.

use crate::crs;
use sest::{Crs, Shape, ShapeKind, Space};

use super::header::Header;
use super::roles::{self, Rank, Role};
use crate::error::{FileError, refuse};
use crate::{ShapeColumns, geometry};

pub(crate) const ON_ROAD: [&str; 2] = ["road", "fraction"];

#[derive(Debug, Clone, Copy)]
pub(crate) enum Coordinates {
    Point([usize; 2]),
    Corners([usize; 4]),
    CornerAndSize([usize; 4]),
    /// Points or polygons, which are stored as this kind of shape.
    Geometry([usize; 1], ShapeKind),
    /// Both coordinates in one cell, and whether the latitude is the first.
    Pair([usize; 1], bool),
    /// A road and a fraction.
    OnRoad([usize; 2]),
}

impl Coordinates {
    pub fn columns(&self) -> &[usize] {
        match self {
            Self::Point(columns) | Self::OnRoad(columns) => columns,
            Self::Geometry(column, _) | Self::Pair(column, _) => column,
            Self::Corners(columns) | Self::CornerAndSize(columns) => columns,
        }
    }

    pub fn kind(&self) -> ShapeKind {
        match self {
            Self::Point(_) | Self::Pair(..) => ShapeKind::Point,
            Self::Geometry(_, kind) => *kind,
            Self::OnRoad(_) => ShapeKind::OnRoad,
            _ => ShapeKind::Rectangle,
        }
    }
}

impl Header<'_> {
    pub fn coordinates(
        &mut self,
        asked: &ShapeColumns,
        shape: Option<ShapeKind>,
    ) -> Result<Coordinates, FileError> {
        match asked {
            ShapeColumns::OnRoad(names) => return self.on_road(names),
            ShapeColumns::LatLon(name) => return Ok(Coordinates::Pair([self.named(name)?], true)),
            ShapeColumns::LonLat(name) => return Ok(Coordinates::Pair([self.named(name)?], false)),
            ShapeColumns::Guessed if shape == Some(ShapeKind::OnRoad) && self.has_road() => {
                return self.on_road(&[None, None]);
            }
            _ => {}
        }
        if let (ShapeColumns::Guessed, Some(columns)) = (asked, self.declared.point) {
            return Ok(Coordinates::Point(columns.map(|column| self.take(column))));
        }
        if let (ShapeColumns::Guessed, Some(column)) = (asked, self.declared.geometry) {
            return Ok(self.geometry(column, shape));
        }
        let has_corners = roles::CORNERS.iter().all(|role| self.has(role));
        Ok(match (asked, self.exported) {
            (ShapeColumns::Point(names), _) => self.point(names)?,
            (ShapeColumns::Corners(names), _) => {
                Coordinates::Corners(four(|i| self.named(&names[i]))?)
            }
            (ShapeColumns::CornerAndSize(names), _) => {
                Coordinates::CornerAndSize(four(|i| self.named(&names[i]))?)
            }
            (ShapeColumns::Geometry(name), _) => {
                let column = self.named(name)?;
                self.geometry(column, shape)
            }
            (_, Some(ShapeKind::Point)) => Coordinates::Point([2, 3].map(|i| self.take(i))),
            _ if has_corners && !(shape == Some(ShapeKind::Point) && self.has_point()) => {
                Coordinates::Corners(four(|i| self.guess(&roles::CORNERS[i]))?)
            }
            _ => match self.geometries()[..] {
                [column] if !self.has_whole_point() => self.geometry(column, shape),
                [a, b, ..] if !self.has_whole_point() => return self.torn(&roles::GEOMETRY, a, b),
                _ => self.pair().map_or_else(|| self.point(&[None, None]), Ok)?,
            },
        })
    }

    /// A column like `lat_lon`, or the `Position` in Flightradar24's CSV, which is of one flight.
    fn pair(&mut self) -> Option<Coordinates> {
        if self
            .names
            .get(..4)
            .is_some_and(|start| start == ["Timestamp", "UTC", "Callsign", "Position"])
        {
            self.declared.has_no_ids = true;
            return Some(Coordinates::Pair([self.take(3)], true));
        }
        let order = (0..2).find(|order| self.has(&roles::PAIRS[*order]) && !self.has_point())?;
        Some(Coordinates::Pair([self.guess(&roles::PAIRS[order]).ok()?], order == 1))
    }

    fn has_road(&self) -> bool {
        ON_ROAD.iter().all(|name| self.by_name(name).is_some())
    }

    /// The coordinates in our own exports only repeat the road and the fraction.
    fn on_road(&mut self, asked: &[Option<String>; 2]) -> Result<Coordinates, FileError> {
        let repeated = self.exported.iter().flat_map(|_| [2, 3]).chain(self.declared.geometry);
        repeated.collect::<Vec<_>>().into_iter().for_each(|column| _ = self.take(column));
        let [road, fraction] =
            [0, 1].map(|i| self.named(asked[i].as_deref().unwrap_or(ON_ROAD[i])));
        Ok(Coordinates::OnRoad([road?, fraction?]))
    }

    pub fn has_point(&self) -> bool {
        [&roles::LON_LAT, &roles::X_Y].iter().any(|pair| pair.iter().all(|role| self.has(role)))
    }

    /// A pair like `lon` and `lat` wins over a geometry, but one like `home_lon` does not.
    fn has_whole_point(&self) -> bool {
        let is_whole = |role| self.best(role).is_some_and(Rank::is_first_tier);
        [&roles::LON_LAT, &roles::X_Y].iter().any(|pair| pair.iter().all(is_whole))
    }

    fn point(&mut self, asked: &[Option<String>; 2]) -> Result<Coordinates, FileError> {
        // Whole names win over last parts, and then degrees over x and y.
        let fit = |pair: &[Role; 2]| {
            let ranks =
                || (0..2).filter(|i| asked[*i].is_none()).filter_map(|i| self.best(&pair[i]));
            (ranks().count(), ranks().all(Rank::is_first_tier))
        };
        let is_planar = fit(&roles::X_Y) > fit(&roles::LON_LAT);
        if self.has_road()
            && fit(&roles::X_Y).max(fit(&roles::LON_LAT)) < (2, true)
            && *asked == [None, None]
        {
            return self.on_road(asked);
        }
        let pair = if is_planar { &roles::X_Y } else { &roles::LON_LAT };
        let mut axis = |i: usize| match &asked[i] {
            Some(name) => self.named(name),
            None if self.has(&pair[i]) => self.guess(&pair[i]),
            None => refuse(format!(
                "has no columns that are known as a position: name them with --x and --y, --lat-lon, --box or --geometry. {}",
                self.list()
            )),
        };
        Ok(Coordinates::Point([axis(0)?, axis(1)?]))
    }

    /// The free columns that hold geometries; if some are named so, just those. With no other
    /// position in sight the name is enough, so that a bad first value is reported as such.
    fn geometries(&self) -> Vec<usize> {
        let holds_one = |column: &usize| geometry::parse(self.first_value(*column)).is_ok();
        let mut named = self.candidates(&roles::GEOMETRY);
        named.retain(|column| holds_one(column) || !self.has_point());
        if named.is_empty() { self.free().filter(holds_one).collect() } else { named }
    }

    fn shapes(&self, column: usize) -> impl Iterator<Item = Shape> {
        self.sample.iter().filter_map(move |row| geometry::parse(row.cell(column)).ok()?)
    }

    /// A collection of rectangles can hold points too.
    fn geometry(&mut self, column: usize, existing: Option<ShapeKind>) -> Coordinates {
        let has_polygons = self.shapes(column).any(|shape| !matches!(shape, Shape::Point(_)));
        let stated = existing.or(self.declared.stamp.map(|settings| settings.shape));
        let is_rectangle = stated.map_or(has_polygons, |shape| shape == ShapeKind::Rectangle);
        let kind = if is_rectangle { ShapeKind::Rectangle } else { ShapeKind::Point };
        Coordinates::Geometry([self.take(column)], kind)
    }

    /// What the file or the columns' names say about the space, if anything.
    pub fn stated_space(&self, coordinates: Coordinates, is_by_flags: bool) -> Option<Space> {
        let declared = self.declared.stamp.map(|it| it.space).or(self.declared.space);
        if let Coordinates::Geometry([column], _) = coordinates {
            let is_declared = self.declared.geometry == Some(column);
            let own =
                crs::of_geometry(self.first_value(column)).map(|it| crs::space_of(it.as_str()));
            return declared.filter(|_| is_declared).or(own);
        } else if let Coordinates::Pair(..) = coordinates {
            return Some(Space::Geographic);
        }
        let is_angle = |column: &usize| {
            let name = &self.bare[*column];
            roles::LON_LAT.iter().any(|role| role.rank(name).is_some())
                || name.has_any_word(&["lon", "lng", "longitude", "lat", "latitude"])
        };
        let is_geographic = coordinates.columns()[..2].iter().all(is_angle);
        let other = declared.filter(|_| !is_by_flags).unwrap_or(Space::Planar);
        Some(if is_geographic { Space::Geographic } else { other })
    }

    /// The reference system that the file names for these coordinates.
    pub fn stated_crs(&self, coordinates: Coordinates, is_by_flags: bool) -> Option<Crs> {
        let declared = self.declared.stamp.and_then(|it| it.crs).or(self.declared.crs);
        match coordinates {
            Coordinates::Geometry([column], _) if self.declared.geometry != Some(column) => {
                crs::of_geometry(self.first_value(column))
            }
            Coordinates::Geometry([column], _) => {
                declared.or_else(|| crs::of_geometry(self.first_value(column)))
            }
            // Plain columns may be beside the geometry that the system is that of.
            _ => self.declared.stamp.and_then(|it| it.crs).filter(|_| !is_by_flags),
        }
    }

    /// Geometries are mostly in degrees, unless they cannot be.
    pub fn likely_space(&self, column: usize) -> Space {
        let fits = |shape: Shape| {
            let rect = shape.bounds();
            rect.xmin >= -180.0 && rect.xmax <= 360.0 && rect.ymin >= -90.0 && rect.ymax <= 90.0
        };
        if self.shapes(column).all(fits) { Space::Geographic } else { Space::Planar }
    }
}

fn four(
    mut column: impl FnMut(usize) -> Result<usize, FileError>,
) -> Result<[usize; 4], FileError> {
    Ok([column(0)?, column(1)?, column(2)?, column(3)?])
}
