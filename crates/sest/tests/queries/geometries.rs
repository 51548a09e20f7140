use geo_types::{Geometry, GeometryCollection, MultiPolygon, Point, Polygon, Rect, Triangle};
use sest::{Region, Shape, Space};

use crate::support::*;

#[test]
fn geometries_are_shapes_and_regions() {
    let places = [("hole", 5.0), ("ring", 1.0), ("outside", 20.0)];
    let dots = store(on_ticks(Space::Planar), places.map(|(id, x)| (id, 0, Point::new(x, 5.0))));
    let (outer, inner) = (Rect::new((0.0, 0.0), (9.0, 9.0)), Rect::new((4.0, 3.0), (6.0, 7.0)));
    let [shell, hole] = [outer, inner].map(|rect| rect.to_polygon().into_inner().0);
    let yard = Polygon::new(shell, vec![hole]);
    assert_eq!(dots.ever_in(outer), ["hole", "ring"]);
    assert_eq!(dots.ever_in(yard.clone()), ["ring"]);
    assert_eq!(dots.ever_in(MultiPolygon(vec![yard.clone(), inner.into()])), ["hole", "ring"]);

    let collection = |all| Geometry::GeometryCollection(GeometryCollection(all));
    let corner = Triangle::from([(19.0, 4.0), (22.0, 4.0), (19.0, 7.0)]);
    let nested = collection(vec![yard.into(), collection(vec![corner.into()])]);
    assert_eq!(dots.ever_in(Region::try_from(nested).unwrap()), ["outside", "ring"]);
    assert!(Region::try_from(collection(vec![outer.into(), Point::new(0.0, 0.0).into()])).is_err());

    assert_eq!(all(dots.collection.nearest(Point::new(19.0, 5.0), 1, ..))[0].id, "outside");
    assert_eq!(Shape::from(inner), sest::Rect::new(4.0, 3.0, 6.0, 7.0).into());
    assert_eq!(Point::from(sest::Point::new(1.0, 2.0)), Point::new(1.0, 2.0));
}
