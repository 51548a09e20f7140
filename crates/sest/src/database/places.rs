//! The queries about who was in a region.

use super::Collection;
#[cfg(doc)]
use crate::Error;
use crate::Result;
use crate::model::{Period, Region, Tick};
use crate::query::{Event, EventFilter, Position, Rows, Visit};

impl Collection {
    /// Each object that is inside `region` at `tick`, with its shape then.
    ///
    /// ```
    #[doc = example!(read boats)]
    /// let dock = Region::bbox(4.0, -1.0, 6.0, 1.0);
    /// let rows = boats.slice(&dock, 5)?.collect::<Result<Vec<_>>>()?;
    /// let found: Vec<_> = rows.iter().map(|row| (row.id, row.shape)).collect();
    /// assert_eq!(found, [("ferry", (5.0, 0.0).into())]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::Invalid`] if the region is invalid in the collection's space. Otherwise only a
    /// [read error](Self#read-errors).
    pub fn slice(&self, region: &Region, tick: Tick) -> Result<Rows<'_, Position<'_>>> {
        self.scope()?.slice(region, tick)
    }

    /// The id of each object that is inside `region` at some tick of `period`.
    ///
    /// ```
    #[doc = example!(read boats)]
    /// let dock = Region::bbox(4.0, -1.0, 6.0, 1.0);
    /// let rows = boats.interval(&dock, 0..=10)?.collect::<Result<Vec<_>>>()?;
    /// assert_eq!(rows, ["ferry"]);
    /// assert_eq!(boats.interval(&dock, 7..)?.count(), 0);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::Invalid`] if the region is invalid in the collection's space, or the period ends
    /// before it starts. Otherwise only a [read error](Self#read-errors).
    pub fn interval(&self, region: &Region, period: impl Into<Period>) -> Result<Rows<'_, &str>> {
        self.scope()?.interval(region, period.into().span()?)
    }

    /// Each maximal span that an object spends inside `region`, clipped to `period`.
    ///
    /// ```
    #[doc = example!(read boats)]
    /// let dock = Region::bbox(4.0, -1.0, 6.0, 1.0);
    /// let rows = boats.visits(&dock, ..)?.collect::<Result<Vec<_>>>()?;
    /// let found: Vec<_> = rows.iter().map(|row| (row.id, row.from, row.until)).collect();
    /// assert_eq!(found, [("ferry", 4, Some(7))]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::Invalid`] if the region is invalid in the collection's space, or the period ends
    /// before it starts. Otherwise only a [read error](Self#read-errors).
    pub fn visits(
        &self,
        region: &Region,
        period: impl Into<Period>,
    ) -> Result<Rows<'_, Visit<'_>>> {
        self.visits_of_at_least(region, period, 0)
    }

    /// The [`visits`](Self::visits) that have at least `min_dwell` ticks within `period`.
    ///
    /// ```
    #[doc = example!(read boats)]
    /// let dock = Region::bbox(4.0, -1.0, 6.0, 1.0);
    /// // The ferry is inside at ticks 4, 5 and 6.
    /// assert_eq!(boats.visits_of_at_least(&dock, .., 3)?.count(), 1);
    /// assert_eq!(boats.visits_of_at_least(&dock, .., 4)?.count(), 0);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::Invalid`] if the region is invalid in the collection's space, or the period ends
    /// before it starts. Otherwise only a [read error](Self#read-errors).
    pub fn visits_of_at_least(
        &self,
        region: &Region,
        period: impl Into<Period>,
        min_dwell: u64,
    ) -> Result<Rows<'_, Visit<'_>>> {
        self.scope()?.visits(region, period.into().span()?, min_dwell)
    }

    /// Each time that an object enters or leaves `region` during `period`, by time and then id.
    ///
    /// ```
    #[doc = example!(read boats)]
    /// let dock = Region::bbox(4.0, -1.0, 6.0, 1.0);
    /// let rows = boats.events(&dock, ..)?.collect::<Result<Vec<_>>>()?;
    /// let found: Vec<_> = rows.iter().map(|row| (row.time, row.id, row.kind)).collect();
    /// assert_eq!(found, [(4, "ferry", EventKind::Enter), (7, "ferry", EventKind::Leave)]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::Invalid`] if the region is invalid in the collection's space, or the period ends
    /// before it starts. Otherwise only a [read error](Self#read-errors).
    pub fn events(
        &self,
        region: &Region,
        period: impl Into<Period>,
    ) -> Result<Rows<'_, Event<'_>>> {
        self.scope()?.events(region, period.into().span()?, EventFilter::new())
    }

    /// The [`events`](Self::events), and each report of an object that stays inside.
    ///
    /// ```
    #[doc = example!(read boats)]
    /// let east = Region::bbox(8.0, -1.0, 12.0, 1.0);
    /// let rows = boats.events_with_moves(&east, ..)?.collect::<Result<Vec<_>>>()?;
    /// let found: Vec<_> = rows.iter().map(|row| (row.time, row.kind)).collect();
    /// assert_eq!(found, [(8, EventKind::Enter), (10, EventKind::Move)]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::Invalid`] if the region is invalid in the collection's space, or the period ends
    /// before it starts. Otherwise only a [read error](Self#read-errors).
    pub fn events_with_moves(
        &self,
        region: &Region,
        period: impl Into<Period>,
    ) -> Result<Rows<'_, Event<'_>>> {
        self.filtered_events(region, period, EventFilter::new().with_moves(true))
    }

    /// The [`events`](Self::events) that `filter` asks for.
    ///
    /// ```
    #[doc = example!(read boats)]
    /// let dock = Region::bbox(4.0, -1.0, 6.0, 1.0);
    /// // The ferry is inside at ticks 4, 5 and 6, which the period need not show.
    /// let events = |ticks| boats.filtered_events(&dock, 7.., EventFilter::new().with_min_dwell(ticks));
    /// assert_eq!((events(3)?.count(), events(4)?.count()), (1, 0));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// As [`events`](Self::events).
    pub fn filtered_events(
        &self,
        region: &Region,
        period: impl Into<Period>,
        filter: EventFilter,
    ) -> Result<Rows<'_, Event<'_>>> {
        self.scope()?.events(region, period.into().span()?, filter)
    }
}
