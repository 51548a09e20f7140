//! What a watcher is to watch for.

use std::sync::Arc;

use super::Selection;
use crate::Result;
use crate::codec::{Put, fnv};
use crate::error::refuse;
use crate::model::{Region, Space, Tick, ZoneIndex, Zones, check_distance};
use crate::query::Criteria;

/// The question of a [`Watcher`](crate::Watcher): a region or zones, and what to tell of them.
///
/// ```
/// use sest::{Region, Selection, Watch};
///
/// let tankers = Selection::new().matching("type between 80 and 89".parse()?);
/// let watch = Watch::region(Region::circle((-74.01, 40.70), 500.0)).selecting(tankers).with_min_dwell(60);
/// # Ok::<(), sest::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Watch {
    region: Region,
    zones: Option<Zones>,
    pub(super) selection: Selection,
    min_dwell: u64,
    silence: Option<u64>,
    distance: Option<f64>,
    pub(super) from: Option<Tick>,
}

impl Watch {
    /// Tells who enters and leaves a region, from the latest commit on.
    pub fn region(region: Region) -> Self {
        let selection = Selection::new();
        Self {
            region,
            zones: None,
            selection,
            min_dwell: 0,
            silence: None,
            distance: None,
            from: None,
        }
    }

    /// The same for each of some zones.
    pub fn zones(zones: Zones) -> Self {
        Self { zones: Some(zones), ..Self::region(Region::everywhere()) }
    }

    /// Keeps to a selection.
    pub fn selecting(self, selection: Selection) -> Self {
        Self { selection, ..self }
    }

    /// Tells the start of a visit or a meeting once that has lasted so many ticks, and nothing of a
    /// shorter one.
    pub fn with_min_dwell(self, ticks: u64) -> Self {
        Self { min_dwell: ticks, ..self }
    }

    /// Also tells when a report inside has had no next entry for so many ticks. The present is the
    /// collection's newest entry; on a `utc` clock it runs on in real time while nothing arrives, and
    /// is never past the system's.
    pub fn telling_silence(self, ticks: u64) -> Self {
        Self { silence: Some(ticks), ..self }
    }

    /// Also tells when two objects that are both inside come within a distance, and when they part.
    /// That is settled once both have reported.
    pub fn telling_meetings(self, distance: f64) -> Self {
        Self { distance: Some(distance), ..self }
    }

    /// Starts with the events at this tick, in place of those that the next commit settles.
    pub fn starting_at(self, tick: Tick) -> Self {
        Self { from: Some(tick), ..self }
    }

    pub(super) fn criteria(&self, space: Space) -> Result<Criteria> {
        let index: Arc<_> = match &self.zones {
            Some(zones) => zones.index(space)?,
            None => ZoneIndex::of(self.region.resolve(space)?),
        };
        if self.silence == Some(0) {
            refuse!(no_silence());
        }
        let (distance, zones) =
            (self.distance.map(check_distance).transpose()?, self.zones.clone());
        Ok(Criteria {
            index,
            zones,
            min_dwell: self.min_dwell.max(1),
            silence: self.silence,
            distance,
        })
    }

    /// Tells this question about a collection from others, wherever it starts. Cursors hold it, so
    /// it may never change.
    pub(super) fn fingerprint(&self, collection: &str) -> u64 {
        let mut out = Vec::new();
        out.put_counted(collection.as_bytes());
        let distance = self.distance.map_or(u64::MAX, f64::to_bits);
        let ids = self.selection.ids.as_ref().map_or(0, |ids| ids.len() as u64 + 1);
        for number in [self.min_dwell.max(1), self.silence.unwrap_or(0), distance, ids] {
            out.put_varint(number);
        }
        self.selection.ids.iter().flatten().for_each(|id| out.put_counted(id.as_bytes()));
        self.selection.conditions.iter().for_each(|condition| condition.describe(&mut out));
        for (name, region) in
            [("", &self.region)].into_iter().chain(self.zones.iter().flat_map(Zones::regions))
        {
            out.put_counted(name.as_bytes());
            region.describe(&mut out);
        }
        fnv(&out)
    }
}
