//! The part of space that a question is about.

use super::{Area, Rect, Space};
use crate::Result;

/// A part of space, borders included. The query that takes it checks it against its collection.
#[derive(Clone, Debug, PartialEq)]
pub struct Region(Outline);

#[derive(Clone, Debug, PartialEq)]
enum Outline {
    Everywhere,
    Box(Rect),
}

impl Region {
    /// All of space.
    pub fn everywhere() -> Self {
        Self(Outline::Everywhere)
    }

    /// An upright box. In geographic space, one with `west > east` crosses the antimeridian;
    /// in planar space queries refuse it.
    pub fn bbox(west: f64, south: f64, east: f64, north: f64) -> Self {
        Self(Outline::Box(Rect::new(west, south, east, north)))
    }

    pub(crate) fn resolve(&self, space: Space) -> Result<Area> {
        Ok(match &self.0 {
            Outline::Everywhere => Area::EVERYWHERE,
            Outline::Box(rect) => Area::of_box(space.admit(*rect)?, space),
        })
    }
}

impl From<Rect> for Region {
    fn from(rect: Rect) -> Self {
        Self(Outline::Box(rect))
    }
}
