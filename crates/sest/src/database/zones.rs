//! The queries about who was in each of many zones.

use super::Collection;
#[cfg(doc)]
use crate::Error;
use crate::Result;
use crate::model::{Period, Tick, Zones};
use crate::query::{Census, Event, EventFilter, Flow, Position, Rows, Sample, Visit, Zoned};

/// A collection with zones, from [`Collection::in_zones`]. Each query gives the rows that every zone
/// would give alone, sorted as usual and then by zone.
///
/// The examples use [this data](Collection#the-data-of-the-examples), and two zones: `west` from
/// x = 0 to 6, and `east` from 5 to 12.
///
/// # Errors
/// Each query fails with [`Error::Invalid`] if a region is invalid in the collection's space, or
/// the period ends before it starts. Otherwise only with a [read error](Collection#read-errors).
#[derive(Clone, Copy, Debug)]
pub struct InZones<'a> {
    pub(super) collection: &'a Collection,
    pub(super) zones: &'a Zones,
}

impl Collection {
    /// Asks about all of `zones` at once.
    pub fn in_zones<'a>(&'a self, zones: &'a Zones) -> InZones<'a> {
        InZones { collection: self, zones }
    }
}

impl<'a> InZones<'a> {
    /// Each zone's [`slice`](Collection::slice).
    ///
    /// ```
    #[doc = example!(zones)]
    /// let rows = boats.in_zones(&zones).slice(9)?.collect::<Result<Vec<_>>>()?;
    /// let found: Vec<_> = rows.iter().map(|it| (it.row.id, it.zone)).collect();
    /// assert_eq!(found, [("ferry", "east"), ("tug", "east"), ("tug", "west")]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn slice(self, tick: Tick) -> Result<Rows<'a, Zoned<'a, Position<'a>>>> {
        self.collection.scope()?.slice_in_zones(self.zones, tick)
    }

    /// Each zone's [`interval`](Collection::interval).
    ///
    /// ```
    #[doc = example!(zones)]
    /// let rows = boats.in_zones(&zones).interval(..=3)?.collect::<Result<Vec<_>>>()?;
    /// let found: Vec<_> = rows.iter().map(|it| (it.row, it.zone)).collect();
    /// assert_eq!(found, [("ferry", "west"), ("tug", "east"), ("tug", "west")]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn interval(self, period: impl Into<Period>) -> Result<Rows<'a, Zoned<'a, &'a str>>> {
        self.collection.scope()?.interval_in_zones(self.zones, period.into().span()?)
    }

    /// Each zone's [visits](Collection::visits_of_at_least) of at least `min_dwell` ticks.
    ///
    /// ```
    #[doc = example!(zones)]
    /// let rows = boats.in_zones(&zones).visits(.., 0)?.collect::<Result<Vec<_>>>()?;
    /// let found: Vec<_> = rows.iter().map(|it| (it.zone, it.row.from, it.row.until)).collect();
    /// assert_eq!(found[..2], [("west", 0, Some(7)), ("east", 5, None)]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn visits(
        self,
        period: impl Into<Period>,
        min_dwell: u64,
    ) -> Result<Rows<'a, Zoned<'a, Visit<'a>>>> {
        self.collection.scope()?.visits_in_zones(self.zones, period.into().span()?, min_dwell)
    }

    /// Each zone's [events](Collection::filtered_events).
    ///
    /// ```
    #[doc = example!(zones)]
    /// let rows = boats.in_zones(&zones).events(1.., EventFilter::new())?;
    /// let rows = rows.collect::<Result<Vec<_>>>()?;
    /// let found: Vec<_> = rows.iter().map(|it| (it.row.time, it.row.kind, it.zone)).collect();
    /// assert_eq!(found, [(5, EventKind::Enter, "east"), (7, EventKind::Leave, "west")]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn events(
        self,
        period: impl Into<Period>,
        filter: EventFilter,
    ) -> Result<Rows<'a, Zoned<'a, Event<'a>>>> {
        self.collection.scope()?.events_in_zones(self.zones, period.into().span()?, filter)
    }

    /// Each zone's [`resample`](Collection::resample), with its errors.
    ///
    /// ```
    #[doc = example!(zones)]
    /// let rows = boats.in_zones(&zones).resample(10, ..)?.collect::<Result<Vec<_>>>()?;
    /// let found: Vec<_> = rows.iter().map(|it| (it.row.id, it.row.time, it.zone)).collect();
    /// assert_eq!(found[..2], [("ferry", 0, "west"), ("ferry", 10, "east")]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn resample(
        self,
        every: u64,
        period: impl Into<Period>,
    ) -> Result<Rows<'a, Zoned<'a, Sample<'a>>>> {
        let Self { collection, zones } = self;
        let (index, span) = (zones.index(collection.settings().space)?, period.into().span()?);
        collection
            .scope()?
            .resample(index, (every, span), |row, zone| Zoned { zone: zones.name(zone), row })
    }

    /// Each zone's [`resample_counts`](Collection::resample_counts), with its errors.
    ///
    /// ```
    #[doc = example!(zones)]
    /// let rows = boats.in_zones(&zones).resample_counts(10, 10..)?.collect::<Result<Vec<_>>>()?;
    /// let found: Vec<_> = rows.iter().map(|it| (it.zone, it.row.count)).collect();
    /// assert_eq!(found, [("east", 2), ("west", 1)]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn resample_counts(
        self,
        every: u64,
        period: impl Into<Period>,
    ) -> Result<Rows<'a, Zoned<'a, Census>>> {
        let Self { collection, zones } = self;
        let (index, span) = (zones.index(collection.settings().space)?, period.into().span()?);
        let row = |row, zone| Zoned { zone: zones.name(zone), row };
        collection.scope()?.resample_counts((index, zones.names().len()), (every, span), row)
    }

    /// How often one of an object's [`visits`](Self::visits) is followed by one to another zone, by
    /// origin and destination.
    ///
    /// ```
    #[doc = example!(zones)]
    /// let rows = boats.in_zones(&zones).flows(.., 0)?.collect::<Result<Vec<_>>>()?;
    /// let found: Vec<_> = rows.iter().map(|it| (it.origin, it.destination, it.count)).collect();
    /// // The tug is in both from the start, and such a tie goes by name.
    /// assert_eq!(found, [("east", "west", 1), ("west", "east", 1)]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn flows(self, period: impl Into<Period>, min_dwell: u64) -> Result<Rows<'a, Flow<'a>>> {
        self.collection.scope()?.flows(self.zones, period.into().span()?, min_dwell)
    }
}
