//! A user's own GeoJSON, to draw under the objects.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use geojson::{Feature, GeoJson, GeometryValue, Position};
use serde_json::{Value as Json, json};
use sest::{Error, Result, Space, Value};
use sest_formats::limits::REGION_BYTES;
use sest_formats::text::{printable, thousands};

use crate::attributes;
use crate::grid::Grid;
use crate::simplify::{self, Line};

/// Points, lines and polygons in a collection's own coordinates. A feature's property `name` is
/// written beside it.
///
/// ```
/// use sest::Space;
/// use sest_view::Background;
///
/// let quay = r#"{"type": "LineString", "coordinates": [[583000, 4507000], [583400, 4507100]]}"#;
/// assert!(Background::parse(quay, Space::Planar).is_ok());
/// assert!(Background::parse(quay, Space::Geographic).is_err());
/// ```
#[derive(Debug, Clone)]
pub struct Background {
    parts: Vec<Part>,
}

#[derive(Debug, Clone)]
struct Part {
    /// `point`, `line` or `area`.
    kind: &'static str,
    name: Option<String>,
    lines: Vec<Line>,
}

impl Background {
    /// Reads GeoJSON: a geometry, a feature or a collection of features.
    ///
    /// # Errors
    /// [`Error::Invalid`] if it is none, has nothing to draw, or does not fit the space.
    pub fn parse(text: &str, space: Space) -> Result<Self> {
        Self::of(text, space).map_err(|why| Error::Invalid(format!("the background {why}")))
    }

    /// The same from a file of up to 64 MiB.
    ///
    /// # Errors
    /// [`Error::Invalid`] also if the file cannot be read.
    pub fn read(path: &Path, space: Space) -> Result<Self> {
        let mut bytes = Vec::new();
        let file = File::open(path).map(|file| file.take(REGION_BYTES as u64 + 1));
        let background = match file.and_then(|mut file| file.read_to_end(&mut bytes)) {
            Ok(..=REGION_BYTES) => Self::of(&String::from_utf8_lossy(&bytes), space),
            Ok(_) => Err(format!("is longer than {} MiB: simplify it", REGION_BYTES >> 20)),
            Err(error) => Err(format!("cannot be read: {error}")),
        };
        background.map_err(|why| Error::Invalid(format!("the background {} {why}", path.display())))
    }

    fn of(text: &str, space: Space) -> Result<Self, String> {
        let features = match serde_json::from_str(text.trim_start_matches('\u{feff}')) {
            Ok(GeoJson::Geometry(geometry)) => vec![Feature::from(geometry)],
            Ok(GeoJson::Feature(feature)) => vec![feature],
            Ok(GeoJson::FeatureCollection(all)) => all.features,
            // The error may quote any amount of the text.
            Err(error) => {
                return Err(format!("is not GeoJSON: {:.200}", printable(&error.to_string())));
            }
        };
        let parts: Vec<_> = features.into_iter().flat_map(parts_of).collect();
        let mut points = parts.iter().flat_map(|part| &part.lines).flatten().peekable();
        if points.peek().is_none() {
            return Err("has no point, line or polygon".to_owned());
        }
        let is_off_the_globe = |[x, y]: &&[f64; 2]| x.abs() > 360.0 || y.abs() > 90.001;
        match points.find(is_off_the_globe).filter(|_| space == Space::Geographic) {
            Some([x, y]) => Err(format!("has {x:?},{y:?}, which is no longitude and latitude")),
            None => Ok(Self { parts }),
        }
    }
}

fn parts_of(feature: Feature) -> Vec<Part> {
    let name = feature.properties_iter().find(|(key, _)| key.eq_ignore_ascii_case("name"));
    let name = name.and_then(|(_, name)| Some(attributes::shown(Value::Text(name.as_str()?))));
    let line = |positions: &Vec<Position>| -> Line {
        positions.iter().filter_map(|it| it.as_slice().first_chunk().copied()).collect()
    };
    let (mut parts, mut open) = (Vec::new(), Vec::from_iter(feature.geometry));
    while let Some(geometry) = open.pop() {
        let (kind, lines) = match geometry.value {
            GeometryValue::Point { coordinates } => ("point", vec![vec![coordinates]]),
            GeometryValue::MultiPoint { coordinates } => {
                ("point", coordinates.into_iter().map(|point| vec![point]).collect())
            }
            GeometryValue::LineString { coordinates } => ("line", vec![coordinates]),
            GeometryValue::MultiLineString { coordinates } => ("line", coordinates),
            GeometryValue::Polygon { coordinates } => ("area", coordinates),
            GeometryValue::MultiPolygon { coordinates } => ("area", coordinates.concat()),
            GeometryValue::GeometryCollection { geometries } => {
                open.extend(geometries);
                continue;
            }
        };
        parts.push(Part { kind, name: name.clone(), lines: lines.iter().map(line).collect() });
    }
    parts
}

/// Each part is its kind, its name and its lines, which have at most `budget` points in all.
pub(crate) fn describe(
    all: &[Background],
    grid: Grid,
    budget: usize,
    notes: &mut Vec<String>,
) -> Json {
    let parts = || all.iter().flat_map(|background| &background.parts);
    let lines: Vec<_> = parts().flat_map(|part| part.lines.iter().cloned()).collect();
    let (lines, error) = simplify::to_budget(&lines, budget, grid.quantum, |_| 0.0);
    let (mut lines, mut points, mut described) = (lines.into_iter(), 0, Vec::new());
    for part in parts() {
        let own: Vec<_> =
            lines.by_ref().take(part.lines.len()).filter(|it| !it.is_empty()).collect();
        points += own.iter().map(Vec::len).sum::<usize>();
        if points > budget {
            break;
        }
        let own: Vec<_> = own.into_iter().map(|line| grid.line(line)).collect();
        described.extend((!own.is_empty()).then(|| json!([part.kind, part.name, own])));
    }
    if error > grid.quantum {
        let [shown, all] = [described.len(), parts().count()].map(|count| thousands(count as u64));
        notes.push(format!(
            "Thinned: the background is simplified, and has {shown} of {all} shapes."
        ));
    }
    Json::Array(described)
}
