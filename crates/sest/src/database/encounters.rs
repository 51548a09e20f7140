//! The queries about distances and routes.

use super::Collection;
use crate::Result;
use crate::model::{Period, Point, Region};
use crate::query::{Match, Meeting, Neighbour, Pair, Pattern, Rows};

/// Distances are between closest points: Euclidean in planar space, and metres on a sphere in
/// geographic space. Two collections that meet need the same space and clock, and may be in
/// different files.
impl Collection {
    /// The `k` objects that came closest to a point during `period`, nearest first. Ties go by id.
    ///
    /// ```
    /// # use sest::*;
    /// # let dir = tempfile::tempdir()?;
    /// # let db = Database::create(dir.path().join("example.sest"))?;
    /// # let mut txn = db.begin_write()?;
    /// let settings = Settings::new(Space::Planar, Clock::Ticks).with_motion(Motion::Linear);
    /// let mut boats = txn.create_collection("boats", settings)?;
    /// boats.insert("skiff", 0, (0.0, 3.0))?;
    /// boats.insert("skiff", 10, (10.0, 3.0))?;
    /// txn.commit()?;
    ///
    /// let boats = db.begin_read()?.collection("boats")?;
    /// let skiff = boats.nearest((4.0, 0.0), 1, ..)?.next().transpose()?;
    /// assert_eq!(skiff.map(|row| (row.distance, row.time)), Some((3.0, 4)));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn nearest(
        &self,
        point: impl Into<Point>,
        k: usize,
        period: impl Into<Period>,
    ) -> Result<Rows<'_, Neighbour<'_>>> {
        self.scope()?.nearest(point.into(), k, period.into().span()?)
    }

    /// The `k` other objects that came closest to one object, at one same tick of `period`.
    pub fn nearest_to(
        &self,
        id: &str,
        k: usize,
        period: impl Into<Period>,
    ) -> Result<Rows<'_, Neighbour<'_>>> {
        self.scope()?.nearest_to_object(None, id, k, period.into().span()?)
    }

    /// The [`nearest_to`](Self::nearest_to) an object of this collection among those of `other`.
    pub fn nearest_to_with<'a>(
        &'a self,
        other: &'a Self,
        id: &str,
        k: usize,
        period: impl Into<Period>,
    ) -> Result<Rows<'a, Neighbour<'a>>> {
        self.scope()?.nearest_to_object(Some(other.scope()?), id, k, period.into().span()?)
    }

    /// The `k` pairs of objects that came closest at one same tick of `period`, nearest first.
    pub fn pairs(&self, k: usize, period: impl Into<Period>) -> Result<Rows<'_, Pair<'_>>> {
        self.scope()?.pairs(None, k, period.into().span()?)
    }

    /// The [`pairs`](Self::pairs) of an object of this collection and one of `other`.
    pub fn pairs_with<'a>(
        &'a self,
        other: &'a Self,
        k: usize,
        period: impl Into<Period>,
    ) -> Result<Rows<'a, Pair<'a>>> {
        self.scope()?.pairs(Some(other.scope()?), k, period.into().span()?)
    }

    /// Each longest span in which two objects are within `distance` of each other and both inside
    /// `region`, cut to `period`. A distance of 0 means touching.
    pub fn join(
        &self,
        distance: f64,
        region: &Region,
        period: impl Into<Period>,
    ) -> Result<Rows<'_, Meeting<'_>>> {
        self.scope()?.join(None, distance, region, period.into().span()?)
    }

    /// The [`join`](Self::join) of this collection's objects with those of `other`.
    ///
    /// Even if that is the same collection, they count as two: each object meets itself.
    pub fn join_with<'a>(
        &'a self,
        other: &'a Self,
        distance: f64,
        region: &Region,
        period: impl Into<Period>,
    ) -> Result<Rows<'a, Meeting<'a>>> {
        self.scope()?.join(Some(other.scope()?), distance, region, period.into().span()?)
    }

    /// The objects that follow a pattern: by id, or best first if it is ranked.
    pub fn pattern(&self, pattern: &Pattern) -> Result<Rows<'_, Match<'_>>> {
        self.scope()?.pattern(pattern)
    }
}
