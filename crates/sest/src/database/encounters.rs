//! The queries about distances and routes.

use super::{Collection, Shards};
#[cfg(doc)]
use crate::Error;
use crate::Result;
use crate::model::{Period, Point, Region};
use crate::query::{Match, Meeting, Neighbour, Pair, Pattern, Rows};

/// Distances are between closest points: Euclidean in planar space, and metres on a sphere in
/// geographic space. A query over two collections needs the same space and clock in both, and no two reference systems. They may
/// be in different files.
impl Collection {
    /// The `k` objects that came closest to a point during `period`, nearest first. Ties go by id.
    ///
    /// ```
    #[doc = example!(read boats)]
    /// let rows = boats.nearest((4.0, -2.0), 1, ..)?.collect::<Result<Vec<_>>>()?;
    /// let found: Vec<_> = rows.iter().map(|row| (row.id, row.distance, row.time)).collect();
    /// assert_eq!(found, [("ferry", 2.0, 4)]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::Invalid`] if the point is invalid in the collection's space, or the period ends
    /// before it starts. Otherwise only a [read error](Self#read-errors).
    pub fn nearest(
        &self,
        point: impl Into<Point>,
        k: usize,
        period: impl Into<Period>,
    ) -> Result<Rows<'_, Neighbour<'_>>> {
        self.scope()?.nearest(point.into(), k, period.into().span()?)
    }

    /// The `k` other objects that came closest to one object during `period`, nearest first.
    /// Distances are between positions at the same tick.
    ///
    /// ```
    #[doc = example!(read boats)]
    /// let rows = boats.nearest_to("tug", 1, ..)?.collect::<Result<Vec<_>>>()?;
    /// let found: Vec<_> = rows.iter().map(|row| (row.id, row.distance, row.time)).collect();
    /// assert_eq!(found, [("ferry", 3.0, 5)]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::Invalid`] if the period ends before it starts. Otherwise only a [read
    /// error](Self#read-errors).
    pub fn nearest_to(
        &self,
        id: &str,
        k: usize,
        period: impl Into<Period>,
    ) -> Result<Rows<'_, Neighbour<'_>>> {
        self.scope()?.nearest_to_object(None, id, k, period.into().span()?)
    }

    /// Like [`nearest_to`](Self::nearest_to), with `id` in this collection and its neighbours in
    /// `other`.
    ///
    /// ```
    #[doc = example!(read boats buoys)]
    /// let rows = boats.nearest_to_with(&buoys, "ferry", 1, ..)?.collect::<Result<Vec<_>>>()?;
    /// let found: Vec<_> = rows.iter().map(|row| (row.id, row.distance, row.time)).collect();
    /// assert_eq!(found, [("red", 1.0, 8)]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::Invalid`] if the period ends before it starts, or the collections differ in space
    /// or clock. Otherwise only a [read error](Self#read-errors).
    pub fn nearest_to_with<'a>(
        &'a self,
        other: &'a Self,
        id: &str,
        k: usize,
        period: impl Into<Period>,
    ) -> Result<Rows<'a, Neighbour<'a>>> {
        self.scope()?.nearest_to_object(Some(other.scope()?), id, k, period.into().span()?)
    }

    /// The `k` pairs of objects that came closest to each other during `period`, nearest first.
    ///
    /// ```
    #[doc = example!(read boats)]
    /// let rows = boats.pairs(1, ..)?.collect::<Result<Vec<_>>>()?;
    /// let found: Vec<_> = rows.iter().map(|row| (row.a, row.b, row.distance, row.time)).collect();
    /// assert_eq!(found, [("ferry", "tug", 3.0, 5)]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::Invalid`] if the period ends before it starts. Otherwise only a [read
    /// error](Self#read-errors).
    pub fn pairs(&self, k: usize, period: impl Into<Period>) -> Result<Rows<'_, Pair<'_>>> {
        Shards::from(self).pairs(None, k, period)
    }

    /// The [`pairs`](Self::pairs) of an object of this collection and one of `other`.
    ///
    /// ```
    #[doc = example!(read boats buoys)]
    /// let rows = boats.pairs_with(&buoys, 1, ..)?.collect::<Result<Vec<_>>>()?;
    /// let found: Vec<_> = rows.iter().map(|row| (row.a, row.b, row.distance, row.time)).collect();
    /// assert_eq!(found, [("ferry", "red", 1.0, 8)]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::Invalid`] if the period ends before it starts, or the collections differ in space
    /// or clock. Otherwise only a [read error](Self#read-errors).
    pub fn pairs_with<'a>(
        &'a self,
        other: &'a Self,
        k: usize,
        period: impl Into<Period>,
    ) -> Result<Rows<'a, Pair<'a>>> {
        Shards::from(self).pairs(Some(other.into()), k, period)
    }

    /// Each maximal span in which two objects are within `distance` of each other and both inside
    /// `region`, clipped to `period`. A distance of 0 means touching.
    ///
    /// ```
    #[doc = example!(read boats)]
    /// let rows = boats.join(3.5, &Region::everywhere(), ..)?.collect::<Result<Vec<_>>>()?;
    /// let found: Vec<_> = rows.iter().map(|row| (row.a, row.b, row.from, row.until)).collect();
    /// assert_eq!(found, [("ferry", "tug", 4, Some(7))]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::Invalid`] if the distance is negative or not finite, the region is invalid in the
    /// collection's space, or the period ends before it starts. Otherwise only a [read
    /// error](Self#read-errors).
    pub fn join(
        &self,
        distance: f64,
        region: &Region,
        period: impl Into<Period>,
    ) -> Result<Rows<'_, Meeting<'_>>> {
        self.join_of_at_least(None, distance, region, period, 0)
    }

    /// The [`join`](Self::join) of this collection's objects with those of `other`.
    ///
    /// Even if that is the same collection, they count as two: each object meets itself. That
    /// is not so once either is a [selection](Self::select).
    ///
    /// ```
    #[doc = example!(read boats buoys)]
    /// let rows = boats.join_with(&buoys, 1.5, &Region::everywhere(), ..)?;
    /// let rows = rows.collect::<Result<Vec<_>>>()?;
    /// let found: Vec<_> = rows.iter().map(|row| (row.a, row.b, row.from, row.until)).collect();
    /// assert_eq!(found, [("ferry", "red", 7, Some(10))]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::Invalid`] if the distance is negative or not finite, the region is invalid in the
    /// collection's space, the period ends before it starts, or the collections differ in space or
    /// clock. Otherwise only a [read error](Self#read-errors).
    pub fn join_with<'a>(
        &'a self,
        other: &'a Self,
        distance: f64,
        region: &Region,
        period: impl Into<Period>,
    ) -> Result<Rows<'a, Meeting<'a>>> {
        self.join_of_at_least(Some(other), distance, region, period, 0)
    }

    /// The spans of a [`join`](Self::join), or of one [with](Self::join_with) `other`, that have at
    /// least `min_dwell` ticks within `period`.
    ///
    /// ```
    #[doc = example!(read boats)]
    /// // The two are that close at ticks 4, 5 and 6.
    /// let meetings = |ticks| boats.join_of_at_least(None, 3.5, &Region::everywhere(), .., ticks);
    /// assert_eq!((meetings(3)?.count(), meetings(4)?.count()), (1, 0));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// As [`join_with`](Self::join_with).
    pub fn join_of_at_least<'a>(
        &'a self,
        other: Option<&'a Self>,
        distance: f64,
        region: &Region,
        period: impl Into<Period>,
        min_dwell: u64,
    ) -> Result<Rows<'a, Meeting<'a>>> {
        Shards::from(self).join(other.map(Into::into), distance, region, period, min_dwell)
    }

    /// The objects that follow a pattern: by id, or best first if it is ranked.
    ///
    /// ```
    #[doc = example!(read boats)]
    /// let [west, east] = [1.0, 9.0].map(|x| Region::circle((x, 0.0), 1.0));
    /// let eastward = Pattern::new().then(Step::inside(west)).then(Step::enter(east));
    /// let rows = boats.pattern(&eastward)?.collect::<Result<Vec<_>>>()?;
    /// let found: Vec<_> = rows.iter().map(|row| row.id).collect();
    /// assert_eq!(found, ["ferry"]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::Invalid`] if the pattern is empty or has too many steps, its steps do not fit
    /// together, or a region, period or distance in it is invalid. Otherwise only a [read
    /// error](Self#read-errors).
    pub fn pattern(&self, pattern: &Pattern) -> Result<Rows<'_, Match<'_>>> {
        self.scope()?.pattern(pattern)
    }
}
