//! Reads a row's position.

use sest::{Point, Rect, Shape, ShapeKind, Space};

use super::batch::Place;
use super::convert::{Converter, Result};
use crate::guess::{Coordinates, Side, is_negative};
use crate::read::{Kind, Row};
use crate::text::says_none;
use crate::{crs, geometry, number};

/// AIS sends this latitude when it has none.
const AIS_NO_LATITUDE: f64 = 91.0;
/// A track that is unwrapped across the antimeridian may get this far. Beyond lie slips and fillers.
const FARTHEST_LONGITUDE: f64 = 540.0;

impl Converter<'_> {
    /// None if the row says that it has no position.
    pub(super) fn place<'r>(&self, row: &'r Row) -> Result<Option<Place<&'r str>>> {
        let coordinates = self.plan.columns.coordinates;
        let shape = match coordinates {
            // A road may be named `NA`, so the fraction decides.
            Coordinates::OnRoad([road, fraction]) => {
                return Ok(self
                    .coordinate(row, fraction, 0)?
                    .map(|at| Place::OnRoad(row.cell(road), at)));
            }
            Coordinates::Geometry([column], kind) => self.geometry(row, column, kind)?,
            Coordinates::Pair([column], is_lat_first) => self.pair(row, column, is_lat_first)?,
            _ => self.of_numbers(row, coordinates)?,
        };
        match shape {
            Some(shape) if self.is_geographic() => self.on_globe(row, shape),
            _ => Ok(shape),
        }
        .map(|shape| shape.map(Place::Shape))
    }

    fn of_numbers(&self, row: &Row, coordinates: Coordinates) -> Result<Option<Shape>> {
        let (mut values, mut is_missing) = ([0.0; 4], false);
        for (index, (value, column)) in values.iter_mut().zip(coordinates.columns()).enumerate() {
            match self.coordinate(row, *column, index % 2)? {
                Some(number) => *value = number,
                None => is_missing = true,
            }
        }
        let [x, y, c, d] = values;
        Ok(Some(match coordinates {
            _ if is_missing => return Ok(None),
            Coordinates::Corners(_) => Rect::new(x, y, c, d).into(),
            Coordinates::CornerAndSize(_) => Rect::new(x, y, x + c, y + d).into(),
            _ => Point::new(self.signed(row, x, 0)?, self.signed(row, y, 1)?).into(),
        }))
    }

    #[inline]
    fn signed(&self, row: &Row, value: f64, axis: usize) -> Result<f64> {
        let column = match self.plan.columns.sides[axis] {
            Side::Own => return Ok(value),
            Side::Reversed => return Ok(0.0 - value),
            Side::Column(column) => column,
        };
        match is_negative(row.cell(column), axis) {
            Some(true) => Ok(0.0 - value.abs()),
            Some(false) if value >= 0.0 => Ok(value),
            None if value == 0.0 => Ok(value),
            _ => Err(self.bad(row, Some(column), "is not the hemisphere of its coordinate")),
        }
    }

    fn on_globe(&self, row: &Row, shape: Shape) -> Result<Option<Shape>> {
        let (rect, coordinates) = (shape.bounds(), self.plan.columns.coordinates);
        let (lon, lat) =
            (rect.xmin.abs().max(rect.xmax.abs()), rect.ymin.abs().max(rect.ymax.abs()));
        if lon <= FARTHEST_LONGITUDE && lat <= 90.0 {
            return Ok(Some(shape));
        } else if rect.ymin == AIS_NO_LATITUDE {
            return Ok(None);
        }
        let planar = "if these are not degrees, say --space planar";
        let (axis, reason) = match coordinates.columns() {
            [_] if lat > 90.0 => (0, format!("has a latitude outside -90 to 90; are longitude and latitude swapped? Or {planar}")),
            _ if lat <= 90.0 => (0, format!("is not a longitude, which lies in -180 to 180; {planar}")),
            _ if lat > 180.0 => (1, format!("is not a latitude, which lies in -90 to 90; {planar}")),
            _ => (1, "is not a latitude, which lies in -90 to 90; are longitude and latitude swapped? Say which is which with --x and --y".to_owned()),
        };
        Err(self.bad(row, Some(coordinates.columns()[axis]), &reason))
    }

    fn geometry(&self, row: &Row, column: usize, kind: ShapeKind) -> Result<Option<Shape>> {
        let (cell, bad) = (row.cell(column), |reason| Err(self.bad(row, Some(column), reason)));
        let is_other = |crs| self.plan.columns.crs.is_some_and(|first| first != crs);
        if cell.starts_with(['S', '0']) && crs::of_geometry(cell).is_some_and(is_other) {
            return bad("is in another reference system than the first rows");
        }
        match geometry::parse(cell) {
            Ok(Some(shape)) if kind == ShapeKind::Rectangle => Ok(Some(shape.bounds().into())),
            Ok(Some(point @ Shape::Point(_))) => Ok(Some(point)),
            Ok(Some(_)) => bad("is a polygon, but the collection holds points"),
            Err(_) if !says_none(cell) => bad("is neither a point nor a polygon"),
            _ => Ok(None),
        }
    }

    /// Reads `50.1,20.1`, `(50.1 20.1)`, `geo:50.1,20.1`, `50,1; 20,1` and `50.1°N, 20.1°E`.
    fn pair(&self, row: &Row, column: usize, is_lat_first: bool) -> Result<Option<Shape>> {
        let text =
            row.cell(column).trim_start_matches("geo:").trim_matches(['(', ')', '[', ']', ' ']);
        if text.split(',').all(says_none) {
            return Ok(None);
        }
        let read = |(first, rest): (&str, &str)| {
            let [x, y] = if is_lat_first { [rest, first] } else { [first, rest] };
            Some(Point::new(degrees(x, 0)?, degrees(y, 1)?))
        };
        let without_height =
            text.rsplit_once(',').filter(|_| text.contains('.')).map_or("", |it| it.0);
        let halves = [text, without_height].into_iter().flat_map(|text| {
            [";", ", ", ",", "/", " "].into_iter().flat_map(move |mark| {
                let is_decimal_mark = mark == "," && text.matches(mark).count() > 1;
                text.match_indices(mark)
                    .take(if is_decimal_mark { 0 } else { 8 })
                    .map(|(at, mark)| (&text[..at], &text[at + mark.len()..]))
            })
        });
        match halves.filter_map(read).find(|point| (point.x + point.y).is_finite()) {
            Some(point) => Ok(Some(point.into())),
            None => Err(self.bad(row, Some(column), "is not two coordinates, such as 50.1,20.1")),
        }
    }

    fn coordinate(&self, row: &Row, column: usize, axis: usize) -> Result<Option<f64>> {
        let cell = row.cell(column);
        if self.plan.has_decimal_commas
            && !self.is_geographic()
            && cell.contains('.')
            && !cell.contains(',')
        {
            let reason = "has a point, though the file marks its decimals with commas";
            return Err(self.bad(row, Some(column), reason));
        }
        let number = match row.kind(column) {
            Kind::Float(number) => Some(number),
            _ => number::float(cell).or_else(|| self.written_by_hand(cell, axis)),
        };
        match number {
            Some(number) if f64::is_finite(number) => Ok(Some(number)),
            Some(number) if number.is_nan() => Ok(None),
            Some(_) => Err(self.bad(row, Some(column), "is not a finite number")),
            None if says_none(cell) => Ok(None),
            None if cell.contains(',') => {
                Err(self.bad(row, Some(column), "has a comma that may mark decimals or thousands"))
            }
            None => Err(self.bad(row, Some(column), "is not a number")),
        }
    }

    /// Reads a typographic minus, a decimal comma, thousands, and degrees like `52.5°N`.
    #[cold]
    fn written_by_hand(&self, cell: &str, axis: usize) -> Option<f64> {
        let text = cell.trim().replace('\u{2212}', "-");
        if !self.is_geographic() {
            if let Some(number) = number::grouped(&text) {
                return Some(number);
            }
            let is_ambiguous = number::may_have_thousands(&text) && !self.plan.has_decimal_commas;
            return text.replace(',', ".").parse().ok().filter(|_| !is_ambiguous);
        }
        degrees(&text, axis)
    }

    pub(super) fn is_geographic(&self) -> bool {
        self.plan.settings.space == Space::Geographic
    }
}

/// Reads `52.5`, `52,5 N`, `N52.5°` and `52°30'15"N`.
fn degrees(text: &str, axis: usize) -> Option<f64> {
    let sides = [['E', 'W'], ['N', 'S']][axis];
    let number = text.trim().trim_matches([sides[0], sides[1], ' ']);
    let unsigned = number.strip_prefix(['-', '\u{2212}']).unwrap_or(number);
    let (whole, rest) = unsigned.split_once(['°', 'º']).unwrap_or((unsigned, ""));
    let read =
        |part: &str| part.trim().replace(',', ".").parse::<f64>().ok().filter(|it| *it >= 0.0);
    let mut size = read(whole)?;
    let mut parts = rest.split(['\'', '"', '′', '″']).filter(|part| !part.trim().is_empty());
    for (unit, part) in [60.0, 3_600.0].into_iter().zip(&mut parts) {
        size += read(part).filter(|it| *it < 60.0)? / unit;
    }
    let letters = |text: &str| text.matches(sides).count();
    match (letters(text) - letters(number), unsigned.len() < number.len()) {
        _ if parts.next().is_some() => None,
        (0, is_signed) => Some(if is_signed { -size } else { size }),
        (1, false) => Some(if text.contains(sides[1]) { -size } else { size }),
        _ => None,
    }
}
