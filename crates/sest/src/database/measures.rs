//! How far objects went, where they stopped, and how they spread.

use super::Collection;
#[cfg(doc)]
use crate::Error;
use crate::Result;
use crate::model::{Period, Region, ZoneIndex};
use crate::query::{Census, Density, Dwell, Grid, Rows, Sample, Stop, Travel, Trip};

/// # Measures
///
/// A *leg* is two joined reports. Its length is the distance between their centres, or the way along
/// roads, and it counts as travelled evenly whatever the motion. An *unbroken track* is a longest run
/// of joined reports in the period; a report that fails a selection ends one, and belongs to none.
/// Lengths are metres in geographic space, and speeds are lengths a second on a `utc` clock, and
/// else a tick.
///
/// Each fails with [`Error::Invalid`] if the period ends before it starts, a region is invalid, or a
/// distance or speed is negative or not finite. Otherwise only as it says, or with a
/// [read error](Self#read-errors).
impl Collection {
    /// What each object did that has a report in the period, or a leg of which some duration lies
    /// in it. By id.
    ///
    /// ```
    #[doc = example!(read boats)]
    /// let ferry = boats.travel(..=4)?.next().transpose()?;
    /// assert_eq!(ferry.map(|it| (it.reports, it.distance, it.max_speed)), Some((1, 4.0, Some(1.0))));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn travel(&self, period: impl Into<Period>) -> Result<Rows<'_, Travel<'_>>> {
        self.scope()?.travel(period.into().span()?)
    }

    /// Where objects stayed, by id and time. From each report of an unbroken track it takes the
    /// longest run that lies `within` a distance of that report. If that lasts `min_dwell` ticks it
    /// is a stop, and the search goes on after it.
    ///
    /// ```
    #[doc = example!(read boats)]
    /// let stops = boats.stops(10.0, 5, ..)?.collect::<Result<Vec<_>>>()?;
    /// assert_eq!(stops.iter().map(|it| (it.id, it.first, it.last)).collect::<Vec<_>>(), [("ferry", 0, 10)]);
    /// assert_eq!(boats.stops(9.0, 5, ..)?.count(), 0);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn stops(
        &self,
        within: f64,
        min_dwell: u64,
        period: impl Into<Period>,
    ) -> Result<Rows<'_, Stop<'_>>> {
        self.scope()?.stops(Dwell::new(within, min_dwell)?, period.into().span()?)
    }

    /// Each unbroken track that has a leg, by id and time.
    ///
    /// ```
    #[doc = example!(read cars)]
    /// let trip = cars.trips(..)?.next().transpose()?;
    /// assert_eq!(trip.map(|it| (it.first.time, it.last.time, it.distance)), Some((0, 20, 20.0)));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn trips(&self, period: impl Into<Period>) -> Result<Rows<'_, Trip<'_>>> {
        self.scope()?.trips(None, period.into().span()?)
    }

    /// The [`trips`](Self::trips), less the legs inside [`stops`](Self::stops).
    ///
    /// ```
    #[doc = example!(read boats)]
    /// assert_eq!(boats.trips_between_stops(9.0, 5, ..)?.count(), 1);
    /// assert_eq!(boats.trips_between_stops(10.0, 5, ..)?.count(), 0);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn trips_between_stops(
        &self,
        within: f64,
        min_dwell: u64,
        period: impl Into<Period>,
    ) -> Result<Rows<'_, Trip<'_>>> {
        self.scope()?.trips(Some(Dwell::new(within, min_dwell)?), period.into().span()?)
    }

    /// Each report of an unbroken track whose legs in and out are both faster than `max_speed`,
    /// while the straight way between its neighbours is not. By id and time.
    ///
    /// ```
    #[doc = example!(write boats)]
    /// boats.insert("ferry", 5, (5.0, 900.0))?;
    /// txn.commit()?;
    /// let boats = db.begin_read()?.collection("boats")?;
    /// assert_eq!(boats.spikes(2.0, ..)?.next().transpose()?.map(|it| it.time), Some(5));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn spikes(
        &self,
        max_speed: f64,
        period: impl Into<Period>,
    ) -> Result<Rows<'_, Sample<'_>>> {
        self.scope()?.spikes(max_speed, period.into().span()?)
    }

    /// The [`slice`](Self::slice) at each tick of the period that is a multiple of `every`, by id
    /// and time. An open end is that of the [`reported_period`](Self::reported_period).
    ///
    /// ```
    #[doc = example!(read boats)]
    /// let rows = boats.resample(4, &Region::bbox(1.0, -1.0, 9.0, 1.0), ..)?.collect::<Result<Vec<_>>>()?;
    /// assert_eq!(rows.iter().map(|it| (it.id, it.time)).collect::<Vec<_>>(), [("ferry", 4), ("ferry", 8)]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::Invalid`] if `every` is 0, or there would be more rows than
    /// [`RESAMPLED_ROWS`](crate::limits::RESAMPLED_ROWS).
    pub fn resample(
        &self,
        every: u64,
        region: &Region,
        period: impl Into<Period>,
    ) -> Result<Rows<'_, Sample<'_>>> {
        let zones = ZoneIndex::of(region.resolve(self.settings().space)?);
        self.scope()?.resample(zones, (every, period.into().span()?), |row, _| row)
    }

    /// How many rows each of those slices has, zeros too, by time.
    ///
    /// ```
    #[doc = example!(read boats)]
    /// let rows = boats.resample_counts(4, &Region::bbox(1.0, -1.0, 9.0, 1.0), ..)?;
    /// assert_eq!(rows.map(|it| Ok(it?.count)).collect::<Result<Vec<_>>>()?, [0, 1, 1]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// Those of [`resample`](Self::resample).
    pub fn resample_counts(
        &self,
        every: u64,
        region: &Region,
        period: impl Into<Period>,
    ) -> Result<Rows<'_, Census>> {
        let zones = ZoneIndex::of(region.resolve(self.settings().space)?);
        self.scope()?.resample_counts((zones, 1), (every, period.into().span()?), |row, _| row)
    }

    /// For each cell that is not empty, how many objects were in it and in `region`, and for how
    /// many ticks in all. A rectangle counts by its centre. An open end of the period is that of the
    /// [`reported_period`](Self::reported_period).
    ///
    /// ```
    #[doc = example!(read boats)]
    /// let rows = boats.density(&Squares::new(8.0)?, &Region::everywhere(), ..)?;
    /// let rows = rows.map(|row| row.map(|it| (it.cell, it.objects, it.ticks)));
    /// assert_eq!(rows.collect::<Result<Vec<_>>>()?, [([0, 0], 2, 19), ([1, 0], 1, 3)]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::Invalid`] if an object is outside the grid, or there would be more cells than
    /// [`DENSITY_CELLS`](crate::limits::DENSITY_CELLS).
    pub fn density<G: Grid>(
        &self,
        grid: &G,
        region: &Region,
        period: impl Into<Period>,
    ) -> Result<Rows<'_, Density<G::Cell>>> {
        self.scope()?.density(grid, region, period.into().span()?)
    }

    /// From the first report to the last, whatever is selected; `None` if there is none.
    ///
    /// ```
    #[doc = example!(read boats)]
    /// assert_eq!(boats.reported_period()?, Some((0..=10).into()));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn reported_period(&self) -> Result<Option<Period>> {
        let span = self.history.reported_span(self.scope()?.snapshot)?;
        Ok(span.map(|span| (span.first..=span.last).into()))
    }
}
