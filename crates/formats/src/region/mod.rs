//! Points and regions as people write them, checked against a collection's space.
//!
//! ```
//! use sest::{Region, Space};
//! use sest_formats::region;
//!
//! let pier = region::circle("-74.01,40.70,3km", Space::Geographic)?;
//! assert_eq!(pier, Region::circle((-74.01, 40.70), 3000.0));
//! let yard = region::polygons("POLYGON((0 0, 9 0, 0 9, 0 0))", Space::Planar)?;
//! assert_eq!(yard.bounds(Space::Planar)?.map(|rect| rect.xmax), Some(9.0));
//! # Ok::<(), sest_formats::Error>(())
//! ```
//!
//! Each function fails with [`Error::Invalid`] if its text makes no sense, or none in that space.

mod from_geojson;
mod from_wkt;

pub(crate) use from_geojson::position;

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use sest::{Point, Region, Space};

use crate::error::{FileError, refuse};
use crate::limits::REGION_BYTES;
use crate::text::quoted;
use crate::{Error, Result, distance};

/// Each polygon is its rings, the outer one first.
type Polygons = Vec<Vec<Vec<Point>>>;

/// Reads `X,Y`.
pub fn point(text: &str, space: Space) -> Result<Point> {
    let [x, y] = parts(text, "X,Y")?;
    let point = Point::new(number(x)?, number(y)?);
    checked(Region::circle(point, 0.0), space).map(|_| point)
}

/// Reads `W,S,E,N`.
pub fn bbox(text: &str, space: Space) -> Result<Region> {
    let [west, south, east, north] = parts(text, "W,S,E,N")?.map(number);
    checked(Region::bbox(west?, south?, east?, north?), space)
}

/// Reads `X,Y,R`, where `R` is a [distance](distance::parse).
pub fn circle(text: &str, space: Space) -> Result<Region> {
    let [x, y, radius] = parts(text, "X,Y,R")?;
    checked(Region::circle((number(x)?, number(y)?), distance::parse(radius, space)?), space)
}

/// Reads WKT or GeoJSON: a polygon, a multipolygon, or features or collections of them.
///
/// The region is all that lies in any of them. Empty geometries add nothing, points and lines are
/// refused, and heights are dropped.
pub fn polygons(text: &str, space: Space) -> Result<Region> {
    let invalid = |error: FileError| Error::Invalid(error.in_file("the text").to_string());
    checked(outline(text.as_bytes()).map_err(invalid)?, space)
}

/// Reads [`polygons`] from a file. It may also fail with [`Error::Io`] or [`Error::File`].
pub fn polygons_in_file(path: &Path, space: Space) -> Result<Region> {
    let read = || {
        let mut bytes = Vec::new();
        File::open(path)?.take(REGION_BYTES as u64 + 1).read_to_end(&mut bytes)?;
        outline(&bytes)
    };
    checked(read().map_err(|error| error.in_file(&path.display().to_string()))?, space)
}

/// Reads [`polygons`] from the file of this name, if there is one, and else from the text itself.
pub fn polygons_or_file(text: &str, space: Space) -> Result<Region> {
    let path = Path::new(text);
    if text.contains(['(', '{']) && !path.exists() {
        return polygons(text, space);
    }
    polygons_in_file(path, space).map_err(|error| match error {
        Error::Io { source, .. } if source.kind() == io::ErrorKind::NotFound => {
            Error::Invalid(format!(
                "{} is neither a file nor WKT such as POLYGON((0 0,9 0,0 9,0 0))",
                quoted(text)
            ))
        }
        other => other,
    })
}

fn outline(bytes: &[u8]) -> Result<Region, FileError> {
    if bytes.len() > REGION_BYTES {
        return refuse(format!("is longer than {} MiB: simplify it", REGION_BYTES >> 20));
    }
    // Only names and properties can be in another encoding, and they are not used.
    let text = String::from_utf8_lossy(bytes);
    let text = text.trim_start_matches('\u{feff}').trim();
    let mut polygons =
        if text.starts_with('{') { from_geojson::read(text)? } else { from_wkt::read(text)? };
    polygons.retain(|rings| !rings.iter().all(Vec::is_empty));
    if polygons.is_empty() {
        return refuse("has no polygon");
    }
    Ok(Region::multi_polygon(polygons))
}

fn no_area<T>() -> Result<T, FileError> {
    refuse("has a point or a line, but a region is made of polygons alone")
}

fn checked(region: Region, space: Space) -> Result<Region> {
    region.bounds(space).map_err(|error| {
        let rings = region.rings(Space::Planar).unwrap_or_default();
        let ys = || rings.iter().flatten().map(|corner| corner.y);
        let latitude = ys().sum::<f64>().abs() / ys().count() as f64;
        let is_swapped = space == Space::Geographic && latitude > 90.0 && latitude <= 180.0;
        let hint = if is_swapped { "; are the two swapped? Longitude comes first" } else { "" };
        Error::Invalid(format!("{error}{hint}"))
    })?;
    Ok(region)
}

fn parts<'a, const N: usize>(text: &'a str, form: &str) -> Result<[&'a str; N]> {
    text.split(',').take(N + 1).collect::<Vec<_>>().try_into().map_err(|_| {
        Error::Invalid(format!("{} is not {form}: {N} values with commas between", quoted(text)))
    })
}

fn number(text: &str) -> Result<f64> {
    let finite = text.trim().parse().ok().filter(|number: &f64| number.is_finite());
    finite.ok_or_else(|| Error::Invalid(format!("{} is not a finite number", quoted(text))))
}
