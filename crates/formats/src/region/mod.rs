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

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use encoding_rs::WINDOWS_1252;
use sest::{Clock, Point, Region, Settings, Space, Zones};

use crate::error::{FileError, refuse};
use crate::limits::REGION_BYTES;
use crate::text::quoted;
use crate::{Error, Result, crs, distance};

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
    RegionReader::in_space(space).polygons(text)
}

/// Reads [`polygons`] from a file. It may also fail with [`Error::Io`] or [`Error::File`].
pub fn polygons_in_file(path: &Path, space: Space) -> Result<Region> {
    let reader = RegionReader::in_space(space);
    checked(in_file(path, |text| reader.outline(text))?, space)
}

/// Reads [`polygons`] from the file of this name, if there is one, and else from the text itself.
pub fn polygons_or_file(text: &str, space: Space) -> Result<Region> {
    RegionReader::in_space(space).with_files(true).polygons(text)
}

/// Reads regions and zones for one collection, and refuses those that say that they are in another
/// reference system.
///
/// ```
/// use sest::{Clock, Settings, Space};
/// use sest_formats::region::RegionReader;
///
/// let utm = Settings::new(Space::Planar, Clock::Utc).with_crs("EPSG:32631".parse()?);
/// let reader = RegionReader::new(utm);
/// assert!(reader.polygons("SRID=32631;POLYGON((0 0,9 0,0 9,0 0))").is_ok());
/// assert!(reader.polygons("SRID=3857;POLYGON((0 0,9 0,0 9,0 0))").is_err());
/// # Ok::<(), sest_formats::Error>(())
/// ```
#[derive(Debug, Clone, Copy)]
#[must_use]
pub struct RegionReader {
    settings: Settings,
    opens_files: bool,
}

impl RegionReader {
    /// It opens no file.
    pub fn new(settings: Settings) -> Self {
        Self { settings, opens_files: false }
    }

    fn in_space(space: Space) -> Self {
        Self::new(Settings::new(space, Clock::Ticks))
    }

    /// Whether a text may be the name of a file. Not for text that comes from strangers.
    pub fn with_files(self, opens_files: bool) -> Self {
        Self { opens_files, ..self }
    }

    /// Reads a region in the form that `form` names: [`bbox`], [`circle`], or else [`polygons`].
    pub fn named_form(&self, form: &str, text: &str) -> Result<Region> {
        match form {
            "bbox" => bbox(text, self.settings.space),
            "circle" => circle(text, self.settings.space),
            _ => self.polygons(text),
        }
    }

    /// Reads [`polygons`].
    pub fn polygons(&self, text: &str) -> Result<Region> {
        let sample = "WKT such as POLYGON((0 0,9 0,0 9,0 0))";
        checked(self.text_or_file(text, sample, |text| self.outline(text))?, self.settings.space)
    }

    /// Reads the features of GeoJSON as zones. Each is named by `property` if that is given, and else
    /// by its property `name` or its id.
    pub fn zones(&self, text: &str, property: Option<&str>) -> Result<Zones> {
        let read = |text: &str| {
            let (features, stated) = from_geojson::named_features(text, property)?;
            crs::check(stated, &self.settings).or_else(refuse).map(|()| features)
        };
        let zone = |(name, polygons): (String, Polygons)| {
            let region = checked(Region::multi_polygon(polygons), self.settings.space);
            let blame = |error| Error::Invalid(format!("in the zone {}, {error}", quoted(&name)));
            region.map_err(blame).map(|region| (name, region))
        };
        let zones = self.text_or_file(text, "GeoJSON", read)?.into_iter().map(zone);
        Zones::new(zones.collect::<Result<Vec<_>>>()?)
            .map_err(|error| Error::Invalid(error.to_string()))
    }

    fn text_or_file<T>(
        &self,
        text: &str,
        sample: &str,
        read: impl Fn(&str) -> Result<T, FileError>,
    ) -> Result<T> {
        let path = Path::new(text);
        if !self.opens_files || text.contains(['(', '{']) && !path.exists() {
            let invalid = |error: FileError| Error::Invalid(error.in_file("the text").to_string());
            return trimmed(text.as_bytes(), read).map_err(invalid);
        }
        in_file(path, read).map_err(|error| match error {
            Error::Io { source, .. } if source.kind() == io::ErrorKind::NotFound => {
                Error::Invalid(format!("{} is neither a file nor {sample}", quoted(text)))
            }
            other => other,
        })
    }

    fn outline(&self, text: &str) -> Result<Region, FileError> {
        let (mut polygons, stated) = match text.starts_with('{') {
            true => from_geojson::read(text)?,
            false => (from_wkt::read(text)?, crs::of_geometry(text)),
        };
        crs::check(stated, &self.settings).or_else(refuse)?;
        polygons.retain(|rings| !rings.iter().all(Vec::is_empty));
        if polygons.is_empty() {
            return refuse("has no polygon");
        }
        Ok(Region::multi_polygon(polygons))
    }
}

fn in_file<T>(path: &Path, read: impl Fn(&str) -> Result<T, FileError>) -> Result<T> {
    let read = || {
        let mut bytes = Vec::new();
        File::open(path)?.take(REGION_BYTES as u64 + 1).read_to_end(&mut bytes)?;
        trimmed(&bytes, read)
    };
    read().map_err(|error| error.in_file(&path.display().to_string()))
}

fn trimmed<T>(bytes: &[u8], read: impl Fn(&str) -> Result<T, FileError>) -> Result<T, FileError> {
    if bytes.len() > REGION_BYTES {
        return refuse(format!("is longer than {} MiB: simplify it", REGION_BYTES >> 20));
    }
    // Only names and properties can be in another encoding, which is mostly this one.
    let text = str::from_utf8(bytes).map_or_else(|_| WINDOWS_1252.decode(bytes).0, Into::into);
    read(text.trim_start_matches('\u{feff}').trim())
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
