//! The polygons in GeoJSON. Its parser limits the nesting.

use geojson::feature::Id;
use geojson::{Feature, GeoJson, Geometry, GeometryValue, PolygonType, Position};
use serde_json::Value;
use sest::{Crs, Point};

use super::{Polygons, no_area};
use crate::crs;
use crate::error::{FileError, refuse};
use crate::text::{listed, near_miss, quoted};

/// Its features, and the reference system that it names. A bare geometry becomes a feature.
fn features(text: &str) -> Result<(Vec<Feature>, Option<Crs>), FileError> {
    let (members, features) = match serde_json::from_str(text) {
        Ok(GeoJson::Geometry(it)) => (it.foreign_members.clone(), vec![Feature::from(it)]),
        Ok(GeoJson::Feature(it)) => (it.foreign_members.clone(), vec![it]),
        Ok(GeoJson::FeatureCollection(all)) => (all.foreign_members, all.features),
        // The error may quote any amount of the text.
        Err(error) => return refuse(format!("is not GeoJSON: {:.200}", error.to_string())),
    };
    Ok((features, members.and_then(|members| crs::of_geojson(members.get("crs")?))))
}

pub fn read(text: &str) -> Result<(Polygons, Option<Crs>), FileError> {
    let (features, stated) = features(text)?;
    Ok((polygons(features.into_iter().filter_map(|it| it.geometry).collect())?, stated))
}

/// The polygons of each feature, with its name.
pub type Named = Vec<(String, Polygons)>;

/// Features without an area are left out.
pub fn named_features(
    text: &str,
    property: Option<&str>,
) -> Result<(Named, Option<Crs>), FileError> {
    let ((features, stated), mut named) = (features(text)?, Vec::new());
    for (mut feature, number) in features.into_iter().zip(1..) {
        let mut own =
            polygons(Vec::from_iter(feature.geometry.take())).or_else(|error| match error {
                FileError::Refused(reason) => refuse(format!("{reason}: see its feature {number}")),
                other => Err(other),
            })?;
        own.retain(|rings| !rings.iter().all(Vec::is_empty));
        if !own.is_empty() {
            named.push((name_of(&feature, property, number)?, own));
        }
    }
    if named.is_empty() { refuse("has no polygon") } else { Ok((named, stated)) }
}

fn name_of(feature: &Feature, property: Option<&str>, number: u64) -> Result<String, FileError> {
    let keys = || feature.properties_iter().map(|(key, _)| key);
    let value_of = |wanted: &str| {
        let in_any_case = || feature.property(keys().find(|key| key.eq_ignore_ascii_case(wanted))?);
        match feature.property(wanted).or_else(in_any_case)? {
            Value::String(text) => Some(text.clone()).filter(|text| !text.is_empty()),
            Value::Null => None,
            other => Some(other.to_string()),
        }
    };
    let id = feature.id.as_ref().map(|id| match id {
        Id::String(id) => id.clone(),
        Id::Number(id) => id.to_string(),
    });
    let name =
        property.map_or_else(|| value_of("name").or(id).or_else(|| value_of("id")), value_of);
    let others = keys().next().map_or("no properties".to_owned(), |_| listed(keys()));
    name.map_or_else(
        || match property {
            Some(wanted) => refuse(format!(
                "has no {} for its feature {number}, which has {others}.{}",
                quoted(wanted),
                near_miss(wanted, keys().filter(|key| *key != wanted))
            )),
            None => refuse(format!(
                "has no name and no id for its feature {number}, which has {others}: name a property with --zone-name"
            )),
        },
        Ok,
    )
}

fn polygons(mut open: Vec<Geometry>) -> Result<Polygons, FileError> {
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

fn position(position: &Position) -> Result<Point, FileError> {
    match *position.as_slice() {
        [x, y, ..] => Ok(Point::new(x, y)),
        _ => refuse("has a position with fewer than two coordinates"),
    }
}
