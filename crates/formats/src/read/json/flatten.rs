//! Spreads an object's members over columns. Nested ones get names like `position.latitude`.

use sest::Shape;

use super::value::{Json, Object};
use crate::error::FileError;
use crate::geometry::{self, NoShape, Parsed};
use crate::read::names::{self, Names};
use crate::read::{Kind, Row};

pub(crate) fn flatten(
    object: &Object<'_>,
    names: &mut Names,
    row: &mut Row,
) -> Result<(), FileError> {
    members(object, &mut String::new(), names, row)
}

fn members(
    object: &Object<'_>,
    path: &mut String,
    names: &mut Names,
    row: &mut Row,
) -> Result<(), FileError> {
    let prefix = path.len();
    for (key, value) in &object.0 {
        path.truncate(prefix);
        path.push_str(key);
        names::check_length(path)?;
        let is_pair = || names.pair.as_ref().is_some_and(|it| it.eq_ignore_ascii_case(path));
        let pair =
            || (value.is_array() && is_pair()).then(|| (Kind::Text, value.as_written().into()));
        if let Some((kind, text)) = value.cell().or_else(pair) {
            let column = names.column(path)?;
            if !["", &text].contains(&row.cell(column)) {
                row.spoil(Some(column), "is the second value under that name");
            }
            row.set(column, kind, &text);
            continue;
        }
        match value.object() {
            Some(inner) if is_geometry(&inner) => set_geometry(row, names.column(path)?, *value),
            Some(inner) => {
                path.push('.');
                members(&inner, path, names, row)?;
            }
            None => names.pass_over(path),
        }
    }
    Ok(())
}

pub(super) fn is_geometry(object: &Object<'_>) -> bool {
    object.get("coordinates").is_array() && !object.kind().is_empty()
}

/// What is no point or polygon is set as it is written, for the message that will quote it.
pub(super) fn set_geometry(row: &mut Row, column: usize, geometry: Json<'_>) {
    let parsed = match geometry.object() {
        Some(object) => shape(&object.kind(), object.get("coordinates")),
        None if geometry.is_null() => Ok(None),
        None => Err(NoShape),
    };
    set_parsed(row, column, parsed, geometry);
}

pub(super) fn set_parsed(row: &mut Row, column: usize, parsed: Parsed, written: Json<'_>) {
    match parsed {
        Ok(Some(shape)) => row.set_shape(column, shape),
        Ok(None) => row.set(column, Kind::Untyped, ""),
        Err(NoShape) => row.set(column, Kind::Text, written.as_written()),
    }
}

/// The shape of a GeoJSON geometry of this type.
pub(super) fn shape(kind: &str, coordinates: Json<'_>) -> Parsed {
    let items = coordinates.items().ok_or(NoShape)?;
    match kind {
        "Point" => point(&items),
        "Polygon" => Ok(outline(&items)?.map(Shape::from)),
        "MultiPolygon" => {
            let mut parts = Vec::new();
            for polygon in items {
                parts.extend(outline(&polygon.items().ok_or(NoShape)?)?);
            }
            Ok(geometry::around(parts))
        }
        _ => Err(NoShape),
    }
}

pub(super) fn point(position: &[Json<'_>]) -> Parsed {
    match position {
        [x, y, ..] if !x.is_null() && !y.is_null() => {
            x.float().zip(y.float()).map(|xy| Some(xy.into())).ok_or(NoShape)
        }
        [_] => Err(NoShape),
        _ => Ok(None),
    }
}

fn outline(rings: &[Json<'_>]) -> Result<Option<sest::Rect>, NoShape> {
    let Some(outer) = rings.first() else { return Ok(None) };
    let xy = |position: Json<'_>| match position.items()?[..] {
        [x, y, ..] => Some([x.float()?, y.float()?]),
        _ => None,
    };
    let positions: Option<Vec<_>> = outer.items().ok_or(NoShape)?.into_iter().map(xy).collect();
    positions.map(geometry::bounds).ok_or(NoShape)
}
