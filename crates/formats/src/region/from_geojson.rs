//! The polygons in GeoJSON. Its parser limits the nesting.

use geojson::{GeoJson, GeometryValue, PolygonType, Position};
use sest::Point;

use super::{Polygons, no_area};
use crate::error::{FileError, refuse};

pub fn read(text: &str) -> Result<Polygons, FileError> {
    let mut open = match serde_json::from_str(text) {
        Ok(GeoJson::Geometry(geometry)) => vec![geometry],
        Ok(GeoJson::Feature(feature)) => feature.geometry.into_iter().collect(),
        Ok(GeoJson::FeatureCollection(all)) => {
            all.features.into_iter().filter_map(|feature| feature.geometry).collect()
        }
        // The error may quote any amount of the text.
        Err(error) => return refuse(format!("is not GeoJSON: {:.200}", error.to_string())),
    };
    let mut polygons = Vec::new();
    while let Some(geometry) = open.pop() {
        match geometry.value {
            GeometryValue::Polygon { coordinates } => polygons.push(coordinates),
            GeometryValue::MultiPolygon { coordinates } => polygons.extend(coordinates),
            GeometryValue::GeometryCollection { geometries } => open.extend(geometries),
            _ => return no_area(),
        }
    }
    polygons.into_iter().map(rings).collect()
}

fn rings(polygon: PolygonType) -> Result<Vec<Vec<Point>>, FileError> {
    polygon.iter().map(|ring| ring.iter().map(position).collect()).collect()
}

pub(crate) fn position(position: &Position) -> Result<Point, FileError> {
    match *position.as_slice() {
        [x, y, ..] => Ok(Point::new(x, y)),
        _ => refuse("has a position with fewer than two coordinates"),
    }
}
