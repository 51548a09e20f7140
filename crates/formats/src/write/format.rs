//! The output formats, and which answers each can hold.

use std::fmt;
use std::path::Path;
use std::str::FromStr;

use sest::{Clock, ShapeKind, Space};

use super::Schema;
use crate::text::quoted;
use crate::{Error, Result};

/// A way to write an answer.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// Aligned columns, for people.
    Table,
    /// RFC 4180 with a header, and line feeds for line ends.
    Csv,
    /// One array of objects.
    Json,
    /// An object to a line.
    JsonLines,
    /// An RFC 7946 collection with a feature for each row.
    GeoJson,
    /// The same with a line for each track, cut at the antimeridian.
    GeoJsonLines,
    /// Lines of `[lon, lat, 0, Unix seconds]`, which kepler.gl plays.
    GeoJsonTrips,
    /// OGC Moving Features JSON, in its Prism encoding.
    MfJson,
    /// GPX 1.1.
    Gpx,
    /// Parquet; GeoParquet 1.1 if the answer has a shape.
    Parquet,
}

impl Format {
    /// Every format.
    pub const ALL: &[Self] = &[
        Self::Table,
        Self::Csv,
        Self::Json,
        Self::JsonLines,
        Self::GeoJson,
        Self::GeoJsonLines,
        Self::GeoJsonTrips,
        Self::MfJson,
        Self::Gpx,
        Self::Parquet,
    ];

    /// What `--format` calls it.
    pub fn name(self) -> &'static str {
        self.names().0
    }

    fn names(self) -> (&'static str, &'static [&'static str]) {
        match self {
            Self::Table => ("table", &["txt"]),
            Self::Csv => ("csv", &["csv"]),
            Self::Json => ("json", &["json"]),
            Self::JsonLines => ("jsonl", &["jsonl", "ndjson"]),
            Self::GeoJson => ("geojson", &["geojson"]),
            Self::GeoJsonLines => ("geojson-lines", &[]),
            Self::GeoJsonTrips => ("geojson-trips", &[]),
            Self::MfJson => ("mf-json", &["mfjson"]),
            Self::Gpx => ("gpx", &["gpx"]),
            Self::Parquet => ("parquet", &["parquet", "geoparquet"]),
        }
    }

    /// The format that a file's extension stands for.
    pub fn of_path(path: &Path) -> Option<Self> {
        let extension = path.extension()?.to_str()?.to_ascii_lowercase();
        Self::ALL.iter().copied().find(|format| format.names().1.contains(&extension.as_str()))
    }

    /// Whether it can hold rows of this schema.
    ///
    /// # Errors
    ///
    /// [`Error::Invalid`], with what it lacks.
    pub fn check(self, schema: &Schema) -> Result<()> {
        let [needs_points, needs_dates, needs_degrees] = match self {
            Self::GeoJsonLines => [true, false, false],
            Self::MfJson => [false, true, false],
            Self::GeoJsonTrips | Self::Gpx => [true; 3],
            _ => return Ok(()),
        };
        let only = match schema.of_reports_with() {
            None => "reports, such as those of export, trajectory and latest",
            Some(it) if needs_points && it.shape != ShapeKind::Point => "points",
            Some(it) if needs_dates && it.clock != Clock::Utc => "times on a utc clock",
            Some(it) if needs_degrees && it.space != Space::Geographic => {
                "longitudes and latitudes"
            }
            Some(_) => return Ok(()),
        };
        Err(Error::Invalid(format!("{self} holds only {only}: try --format geojson")))
    }
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

impl FromStr for Format {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        Self::ALL.iter().copied().find(|format| format.name() == text).ok_or_else(|| {
            let names: Vec<_> = Self::ALL.iter().map(|format| format.name()).collect();
            let (text, names) = (quoted(text), names.join(", "));
            Error::Invalid(format!("{text} is not one of the formats {names}"))
        })
    }
}
