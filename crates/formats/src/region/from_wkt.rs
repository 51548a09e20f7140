//! The polygons in well-known text.

use sest::Point;
use wkt::Wkt;
use wkt::types::{LineString, Polygon};

use super::{Polygons, no_area};
use crate::error::{FileError, refuse};
use crate::geometry::split_srid;
use crate::limits::DEPTH;

pub fn read(text: &str) -> Result<Polygons, FileError> {
    let text = split_srid(text).1;
    let (first, rest) = text.split_at(length_of_first(text)?);
    let whole: Wkt = first.parse().or_else(|why| {
        refuse(format!("is neither GeoJSON nor WKT such as POLYGON((0 0,9 0,0 9,0 0)): {why}"))
    })?;
    if !rest.is_empty() {
        return refuse("goes on after its first geometry: put all in one MULTIPOLYGON");
    }
    let (mut open, mut polygons) = (vec![&whole], Vec::new());
    while let Some(geometry) = open.pop() {
        match geometry {
            Wkt::Polygon(polygon) => polygons.push(rings(polygon)),
            Wkt::MultiPolygon(all) => polygons.extend(all.polygons().iter().map(rings)),
            Wkt::GeometryCollection(all) => open.extend(all.geometries()),
            _ => return no_area(),
        }
    }
    Ok(polygons)
}

/// Where the first geometry ends. The parser would ignore the rest, and recurse without limit.
fn length_of_first(text: &str) -> Result<usize, FileError> {
    let mut depth = 0;
    for at in memchr::memchr2_iter(b'(', b')', text.as_bytes()) {
        match (text.as_bytes()[at], depth) {
            (b'(', DEPTH) => return refuse(format!("is nested more than {DEPTH} deep")),
            (b'(', _) => depth += 1,
            (_, 2..) => depth -= 1,
            _ => return Ok(at + 1),
        }
    }
    Ok(text.len())
}

fn rings(polygon: &Polygon) -> Vec<Vec<Point>> {
    let ring = |ring: &LineString| ring.coords().iter().map(|it| Point::new(it.x, it.y)).collect();
    polygon.rings().iter().map(ring).collect()
}
