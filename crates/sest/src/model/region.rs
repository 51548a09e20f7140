//! The part of space that a query is about.

use std::sync::Arc;

use super::distance::check_distance;
use super::polygon::Polygons;
use super::{Area, Point, Rect, Space, outline};
use crate::error::refuse;
use crate::{Error, Result, limits};

/// A part of space, borders included. The query that takes it checks it against its collection.
///
/// ```
/// use sest::Region;
///
/// let harbour = Region::bbox(-74.06, 40.64, -73.99, 40.72);
/// let near_the_pier = Region::circle((-74.01, 40.70), 500.0);
/// let ring = [(0.0, 0.0), (9.0, 0.0), (9.0, 9.0), (0.0, 9.0)];
/// let hole = [(4.0, 4.0), (5.0, 4.0), (5.0, 5.0), (4.0, 5.0)];
/// let yard = Region::polygon([ring, hole]);
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Region(Outline);

#[derive(Clone, Debug, PartialEq)]
enum Outline {
    Everywhere,
    Box(Rect),
    Circle(Point, f64),
    Polygons(Arc<Polygons>),
    /// Invalid polygons, with the message that a query refuses them with.
    Refused(String),
}

impl Region {
    /// Appends bytes that tell it from any other. Cursors hold their hash, so they may never change.
    pub(crate) fn describe(&self, out: &mut Vec<u8>) {
        let mut put = |tag: u8, numbers: &[f64]| {
            out.push(tag);
            out.extend(numbers.iter().flat_map(|number| number.to_le_bytes()));
        };
        match &self.0 {
            Outline::Everywhere | Outline::Refused(_) => put(b'e', &[]),
            Outline::Box(rect) => put(b'b', &rect.edges()),
            Outline::Circle(centre, radius) => put(b'c', &[centre.x, centre.y, *radius]),
            Outline::Polygons(polygons) => {
                polygons.rings.iter().for_each(|ring| {
                    put(b'r', &Vec::from_iter(ring.iter().flat_map(|it| [it.x, it.y])))
                });
            }
        }
    }

    /// All of space.
    pub fn everywhere() -> Self {
        Self(Outline::Everywhere)
    }

    /// An axis-aligned box. In geographic space, one with `west > east` crosses the antimeridian;
    /// in planar space queries refuse it.
    pub fn bbox(west: f64, south: f64, east: f64, north: f64) -> Self {
        Self(Outline::Box(Rect::new(west, south, east, north)))
    }

    /// All that is within `radius` of a point; in geographic space, in metres.
    pub fn circle(centre: impl Into<Point>, radius: f64) -> Self {
        Self(Outline::Circle(centre.into(), radius))
    }

    /// A polygon: its outer ring, then any holes. A ring need not repeat its first point.
    ///
    /// Edges are straight in `x` and `y`, also in geographic space. There a polygon crosses the
    /// antimeridian by longitudes past 180 or -180, such as from 170 to 190.
    pub fn polygon<P: Into<Point>>(
        rings: impl IntoIterator<Item = impl IntoIterator<Item = P>>,
    ) -> Self {
        Self::multi_polygon([rings])
    }

    /// The union of some [polygons](Self::polygon).
    pub fn multi_polygon<P: Into<Point>>(
        polygons: impl IntoIterator<Item = impl IntoIterator<Item = impl IntoIterator<Item = P>>>,
    ) -> Self {
        let polygons: Vec<Vec<Vec<Point>>> = (polygons.into_iter())
            .map(|rings| {
                rings.into_iter().map(|ring| ring.into_iter().map(Into::into).collect()).collect()
            })
            .collect();
        Self(match check_polygons(&polygons) {
            Ok(()) => Outline::Polygons(Arc::new(Polygons::new(&polygons))),
            Err(error) => Outline::Refused(error.to_string()),
        })
    }

    /// A rectangle around it, as it lies in `space`; `None` if it is
    /// [everywhere](Self::everywhere).
    ///
    /// # Errors
    /// [`Error::Invalid`] if the region is invalid in that space.
    pub fn bounds(&self, space: Space) -> Result<Option<Rect>> {
        let area = self.resolve(space)?;
        let (west, east) = (area.boxes()[0], area.boxes()[area.boxes().len() - 1]);
        Ok((!area.is_everywhere()).then_some(Rect { xmax: east.xmax, ..west }))
    }

    /// Its borders as rings to draw; `None` if it is everywhere. A circle becomes a polygon, and a
    /// ring crosses the antimeridian by longitudes past 180 or -180.
    ///
    /// # Errors
    /// As [`bounds`](Self::bounds).
    pub fn rings(&self, space: Space) -> Result<Vec<Vec<Point>>> {
        self.resolve(space)?;
        Ok(match &self.0 {
            Outline::Box(rect) => vec![outline::of_box(space.validate(*rect)?)],
            Outline::Circle(centre, radius) => vec![outline::of_circle(*centre, *radius, space)],
            Outline::Polygons(polygons) => polygons.rings.clone(),
            Outline::Everywhere | Outline::Refused(_) => Vec::new(),
        })
    }

    pub(crate) fn resolve(&self, space: Space) -> Result<Area> {
        Ok(match &self.0 {
            Outline::Everywhere => Area::EVERYWHERE,
            Outline::Box(rect) => Area::of_box(space.validate(*rect)?, space),
            Outline::Circle(centre, radius) => Area::around(
                space.validate(Rect::at(centre.x, centre.y))?,
                check_distance(*radius)?,
                space,
            ),
            Outline::Polygons(polygons) => {
                let Rect { xmin, xmax, .. } = polygons.bounds;
                if space == Space::Geographic && (xmin < -360.0 || xmax > 360.0) {
                    refuse!(polygon_longitude());
                }
                Area::of_polygons(polygons.clone(), space.validate(polygons.bounds)?, space)
            }
            Outline::Refused(reason) => return Err(Error::Invalid(reason.clone())),
        })
    }
}

fn check_polygons(polygons: &[Vec<Vec<Point>>]) -> Result<()> {
    let rings = || polygons.iter().flatten();
    if rings().map(Vec::len).sum::<usize>() > limits::POLYGON_VERTICES {
        refuse!(too_many_vertices(limits::POLYGON_VERTICES));
    }
    let corners =
        |ring: &Vec<Point>| ring.len() - usize::from(ring.len() > 1 && ring.first() == ring.last());
    if rings().map(corners).min().is_none_or(|fewest| fewest < 3) {
        refuse!(polygon_ring());
    }
    let mut coordinates = rings().flatten().flat_map(|point| [point.x, point.y]);
    let most = limits::POLYGON_COORDINATE;
    if let Some(wild) = coordinates.find(|coordinate| !(-most..=most).contains(coordinate)) {
        refuse!(polygon_coordinate(most, wild));
    }
    Ok(())
}

impl From<Rect> for Region {
    fn from(rect: Rect) -> Self {
        Self(Outline::Box(rect))
    }
}
