//! Joining objects that are spread over several collections.

use super::Collection;
#[cfg(doc)]
use crate::Error;
use crate::Result;
use crate::model::{Period, Region, Span};
use crate::query::{Meeting, Pair, Rows, Scope, TimeProfile};

/// Collections that have different objects, joined as if they were one. To spread a join over many
/// machines, [`cut`](Self::cut) its period and give each a part.
///
/// ```
#[doc = example!(read boats buoys)]
/// let all = [boats, buoys];
/// let rows = Shards::new(&all).join(None, 1.0, &Region::everywhere(), .., 0)?;
/// let met = rows.collect::<Result<Vec<_>>>()?;
/// assert_eq!((met[0].a, met[0].b, met[0].from), ("ferry", "red", 8));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Shards<'a>(&'a [Collection]);

impl<'a> Shards<'a> {
    /// There must be at least one, with no id in two of them.
    pub fn new(collections: &'a [Collection]) -> Self {
        Self(collections)
    }

    fn scopes(self) -> Result<Vec<Scope<'a>>> {
        self.0.iter().map(Collection::scope).collect()
    }

    /// Cuts a period into at most `count` that have about equally many reports, in order.
    ///
    /// # Errors
    /// [`Error::Invalid`] if the period is empty, or [`Error::Storage`].
    pub fn cut(self, period: impl Into<Period>, count: usize) -> Result<Vec<Period>> {
        let spans = TimeProfile::of(&self.scopes()?)?.cut(period.into().span()?, count);
        Ok(spans.into_iter().map(|Span { first, last }| (first..=last).into()).collect())
    }

    /// [`Collection::join_of_at_least`] of them all.
    ///
    /// # Errors
    /// As that, and [`Error::Invalid`] if two of them have one id.
    pub fn join(
        self,
        other: Option<Self>,
        distance: f64,
        region: &Region,
        period: impl Into<Period>,
        min_dwell: u64,
    ) -> Result<Rows<'a, Meeting<'a>>> {
        let sides = (self.scopes()?, other.map(Self::scopes).transpose()?);
        crate::query::join(sides, distance, region, period.into().span()?, min_dwell)
    }

    /// [`Collection::pairs`] of them all, or with `other` [`Collection::pairs_with`].
    ///
    /// # Errors
    /// As [`join`](Self::join).
    pub fn pairs(
        self,
        other: Option<Self>,
        k: usize,
        period: impl Into<Period>,
    ) -> Result<Rows<'a, Pair<'a>>> {
        let sides = (self.scopes()?, other.map(Self::scopes).transpose()?);
        crate::query::pairs(sides, k, period.into().span()?)
    }
}

impl<'a> From<&'a Collection> for Shards<'a> {
    fn from(only: &'a Collection) -> Self {
        Self(std::slice::from_ref(only))
    }
}
