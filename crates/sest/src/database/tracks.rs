//! The queries about objects' tracks and stored reports.

use super::Collection;
#[cfg(doc)]
use crate::Error;
use crate::Result;
use crate::model::{Period, Region, Tick};
use crate::query::{Leg, Position, Report, Rows, Silences};

impl Collection {
    /// How often its objects report, and how many have fallen silent; `None` if none in a sample
    /// has two reports. It ignores any [selection](Self::select).
    ///
    /// ```
    #[doc = example!(read boats)]
    /// let silences = boats.silences()?;
    /// assert_eq!(silences.map(|it| (it.usual_interval, it.silent)), Some((10, 0)));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// Only a [read error](Self#read-errors).
    pub fn silences(&self) -> Result<Option<Silences>> {
        self.scope()?.silences()
    }

    /// An object's shape at `tick`: one row, or none if it is absent.
    ///
    /// ```
    #[doc = example!(read boats)]
    /// let ferry = boats.position("ferry", 3)?.next().transpose()?;
    /// assert_eq!(ferry.map(|row| row.shape), Some((3.0, 0.0).into()));
    /// assert_eq!(boats.position("ferry", -1)?.count(), 0);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// Only a [read error](Self#read-errors).
    pub fn position(&self, id: &str, tick: Tick) -> Result<Rows<'_, Position<'_>>> {
        self.scope()?.position(id, tick)
    }

    /// An object's reports and removals during `period`, with attributes.
    ///
    /// ```
    #[doc = example!(read boats)]
    /// let rows = boats.trajectory("ferry", 1..)?.collect::<Result<Vec<_>>>()?;
    /// let found: Vec<_> = rows.iter().map(|row| (row.time, row.shape)).collect();
    /// assert_eq!(found, [(10, Some((10.0, 0.0).into()))]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::Invalid`] if the period ends before it starts. Otherwise only a [read
    /// error](Self#read-errors).
    pub fn trajectory(&self, id: &str, period: impl Into<Period>) -> Result<Rows<'_, Report<'_>>> {
        self.scope()?.trajectory(id, period.into().span()?)
    }

    /// An object's movement during `period` as straight legs in time order, ready to draw. The
    /// object is absent at the ticks that no leg covers. On roads, legs follow the bends.
    ///
    /// ```
    #[doc = example!(read boats)]
    /// let rows = boats.legs("ferry", 2..=6)?.collect::<Result<Vec<_>>>()?;
    /// let found: Vec<_> =
    ///     rows.iter().map(|row| (row.first, row.start, row.last, row.end)).collect();
    /// assert_eq!(found, [(2, (2.0, 0.0).into(), 6, (6.0, 0.0).into())]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::Invalid`] if the period ends before it starts. Otherwise only a [read
    /// error](Self#read-errors).
    pub fn legs(&self, id: &str, period: impl Into<Period>) -> Result<Rows<'_, Leg>> {
        self.scope()?.legs(id, period.into().span()?)
    }

    /// Each object's last report, however old, if it lies in `region` and no removal follows it.
    ///
    /// ```
    #[doc = example!(read boats)]
    /// let rows = boats.latest(&Region::everywhere())?.collect::<Result<Vec<_>>>()?;
    /// let found: Vec<_> = rows.iter().map(|row| (row.id, row.time)).collect();
    /// assert_eq!(found, [("ferry", 10), ("tug", 0)]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::Invalid`] if the region is invalid in the collection's space. Otherwise only a
    /// [read error](Self#read-errors).
    pub fn latest(&self, region: &Region) -> Result<Rows<'_, Report<'_>>> {
        self.scope()?.latest(region)
    }

    /// Every report that was made during `period` and lies in `region`, with attributes. Removals
    /// come too if the region is [everywhere](Region::everywhere).
    ///
    /// ```
    #[doc = example!(read boats)]
    /// let rows = boats.reports(&Region::bbox(4.0, -1.0, 12.0, 4.0), ..)?;
    /// let rows = rows.collect::<Result<Vec<_>>>()?;
    /// let found: Vec<_> = rows.iter().map(|row| (row.id, row.time)).collect();
    /// assert_eq!(found, [("ferry", 10), ("tug", 0)]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::Invalid`] if the region is invalid in the collection's space, or the period ends
    /// before it starts. Otherwise only a [read error](Self#read-errors).
    pub fn reports(
        &self,
        region: &Region,
        period: impl Into<Period>,
    ) -> Result<Rows<'_, Report<'_>>> {
        self.scope()?.reports(region, period.into().span()?)
    }
}
