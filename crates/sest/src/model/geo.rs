//! Conversions from the geometries of `geo-types`.

use geo_types::{Coord, Geometry, LineString, MultiPolygon, Polygon};

use super::{Point, Rect, Region, Shape};
use crate::error::refuse;
use crate::{Error, Result};

impl From<Coord> for Point {
    fn from(Coord { x, y }: Coord) -> Self {
        Self { x, y }
    }
}

impl From<geo_types::Point> for Point {
    fn from(point: geo_types::Point) -> Self {
        point.0.into()
    }
}

impl From<Point> for geo_types::Point {
    fn from(Point { x, y }: Point) -> Self {
        Self::new(x, y)
    }
}

impl From<geo_types::Rect> for Rect {
    fn from(rect: geo_types::Rect) -> Self {
        Self::new(rect.min().x, rect.min().y, rect.max().x, rect.max().y)
    }
}

impl From<geo_types::Point> for Shape {
    fn from(point: geo_types::Point) -> Self {
        Self::Point(point.into())
    }
}

impl From<geo_types::Rect> for Shape {
    fn from(rect: geo_types::Rect) -> Self {
        Self::Rect(rect.into())
    }
}

impl From<geo_types::Rect> for Region {
    fn from(rect: geo_types::Rect) -> Self {
        Rect::from(rect).into()
    }
}

fn rings(polygon: Polygon) -> impl Iterator<Item = LineString> {
    let (outer, holes) = polygon.into_inner();
    std::iter::once(outer).chain(holes)
}

impl From<Polygon> for Region {
    fn from(polygon: Polygon) -> Self {
        Self::polygon(rings(polygon))
    }
}

impl From<MultiPolygon> for Region {
    fn from(polygons: MultiPolygon) -> Self {
        Self::multi_polygon(polygons.into_iter().map(rings))
    }
}

/// Takes any geometry that is made of areas, collections of them too.
impl TryFrom<Geometry> for Region {
    type Error = Error;

    fn try_from(geometry: Geometry) -> Result<Self> {
        let (mut open, mut polygons) = (vec![geometry], Vec::new());
        while let Some(geometry) = open.pop() {
            match geometry {
                Geometry::Polygon(polygon) => polygons.push(polygon),
                Geometry::MultiPolygon(more) => polygons.extend(more),
                Geometry::Rect(rect) => polygons.push(rect.to_polygon()),
                Geometry::Triangle(triangle) => polygons.push(triangle.to_polygon()),
                Geometry::GeometryCollection(more) => open.extend(more),
                _ => refuse!(not_an_area()),
            }
        }
        Ok(MultiPolygon(polygons).into())
    }
}
