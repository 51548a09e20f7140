//! Road networks in GeoJSON.

use std::collections::HashSet;
use std::fs::File;
use std::io::Read;
use std::path::Path;

use geojson::feature::Id;
use geojson::{Feature, GeoJson, GeometryValue};
use sest::Point;

use crate::Result;
use crate::error::{FileError, refuse};
use crate::limits::NETWORK_BYTES;
use crate::text::quoted;

/// What a file says of one road.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Road {
    /// The feature's id, or else its property `id`.
    pub id: String,
    /// Its polyline; none if its geometry is null, which closes it.
    pub points: Option<Vec<Point>>,
}

/// Reads the features of a GeoJSON file, each a `LineString`. Heights are dropped.
///
/// # Errors
///
/// If the file cannot be read or is too large, or a feature has no id, that of another, or a
/// geometry that is not one line.
pub fn read(path: &Path) -> Result<Vec<Road>> {
    let read = || {
        let mut bytes = Vec::new();
        File::open(path)?.take(NETWORK_BYTES as u64 + 1).read_to_end(&mut bytes)?;
        parse(&bytes)
    };
    read().map_err(|error| error.in_file(&path.display().to_string()))
}

fn parse(bytes: &[u8]) -> Result<Vec<Road>, FileError> {
    if bytes.len() > NETWORK_BYTES {
        return refuse(format!("is larger than {} MiB: split it", NETWORK_BYTES >> 20));
    }
    let features =
        match serde_json::from_slice(bytes.strip_prefix(b"\xef\xbb\xbf").unwrap_or(bytes)) {
            Ok(GeoJson::FeatureCollection(all)) => all.features,
            Ok(GeoJson::Feature(feature)) => vec![feature],
            Ok(GeoJson::Geometry(_)) => {
                return refuse("is a bare geometry, but a road is a feature with an id");
            }
            // The error may quote any amount of the text.
            Err(error) => return refuse(format!("is not GeoJSON: {:.200}", error.to_string())),
        };
    let roads = features.into_iter().zip(1..).map(|(feature, number)| road(feature, number));
    let (roads, mut seen) = (roads.collect::<Result<Vec<_>, _>>()?, HashSet::new());
    if let Some(road) = roads.iter().find(|road| !seen.insert(road.id.as_str())) {
        return refuse(format!("has two roads with the id {}", quoted(&road.id)));
    }
    if roads.is_empty() { refuse("has no roads") } else { Ok(roads) }
}

fn road(feature: Feature, number: u64) -> Result<Road, FileError> {
    let id = match (&feature.id, feature.property("id")) {
        (Some(Id::String(id)), _) | (None, Some(serde_json::Value::String(id))) => id.clone(),
        (Some(Id::Number(id)), _) | (None, Some(serde_json::Value::Number(id))) => id.to_string(),
        _ => {
            return refuse(format!(
                "has no id for its feature {number}: give it an `id`, or a property of that name"
            ));
        }
    };
    let line = match feature.geometry.map(|geometry| geometry.value) {
        None => return Ok(Road { id, points: None }),
        Some(GeometryValue::LineString { coordinates }) => coordinates,
        Some(GeometryValue::MultiLineString { mut coordinates }) if coordinates.len() == 1 => {
            coordinates.remove(0)
        }
        Some(_) => {
            return refuse(format!("has a road, {}, that is not one LineString", quoted(&id)));
        }
    };
    let points = line.iter().map(crate::region::position).collect::<Result<_, _>>()?;
    Ok(Road { id, points: Some(points) })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn collection(features: &[(&str, &str)]) -> Result<Vec<Road>, String> {
        let feature = |(id, geometry): &(&str, &str)| {
            format!(r#"{{"type":"Feature",{id},"geometry":{geometry}}}"#)
        };
        let features: Vec<_> = features.iter().map(feature).collect();
        let text = format!(r#"{{"type":"FeatureCollection","features":[{}]}}"#, features.join(","));
        parse(text.as_bytes()).map_err(|error| error.in_file("roads").to_string())
    }

    #[test]
    fn roads_are_named_once_and_are_one_line_or_none() {
        let line = r#"{"type":"LineString","coordinates":[[1,2,99],[3,4,99]]}"#;
        let (named, numbered) = (r#""id":"a","properties":null"#, r#""properties":{"id":7}"#);
        let points = Some(vec![Point::new(1.0, 2.0), Point::new(3.0, 4.0)]);
        let expected = [Road { id: "a".into(), points }, Road { id: "7".into(), points: None }];
        assert_eq!(collection(&[(named, line), (numbered, "null")]).unwrap(), expected);
        assert!(collection(&[(named, line), (named, line)]).unwrap_err().contains("two roads"));
        assert!(collection(&[(r#""properties":{}"#, line)]).unwrap_err().contains("feature 1"));
        assert!(
            collection(&[(named, r#"{"type":"Point","coordinates":[1,2]}"#)])
                .unwrap_err()
                .contains("LineString")
        );
    }
}
