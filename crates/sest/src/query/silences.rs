//! How often objects report, and how many have stopped.

use sest_pager::ReadPages;

use super::Scope;
use crate::Result;
use crate::model::{Object, Span};
use crate::store::TrackReader;

/// The intervals are those of about so many objects, and of about so many reports of each.
const SAMPLED_OBJECTS: usize = 128;
const SAMPLED_REPORTS: usize = 512;
/// An object is silent after this many long intervals.
const SILENT_INTERVALS: u64 = 10;

/// What a collection's reports say about a max gap that would suit them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Silences {
    /// The median ticks from one report of an object to its next, in a sample.
    pub usual_interval: u64,
    /// The ticks that 19 in 20 of those intervals do not exceed.
    pub long_interval: u64,
    /// The objects that have a report or a removal.
    pub objects: u64,
    /// Those whose last entry is a report that is older than the collection's last by ten long
    /// intervals.
    pub silent: u64,
}

impl Scope<'_> {
    pub fn silences(self) -> Result<Option<Silences>> {
        let (latest, mut intervals) = (self.history.all_latest(self.snapshot)?, Vec::new());
        for entry in latest.iter().step_by(latest.len() / SAMPLED_OBJECTS + 1) {
            self.control.check()?;
            intervals.extend(self.first_intervals(self.snapshot, entry.object)?);
        }
        let Some(end) =
            latest.iter().map(|entry| entry.time).max().filter(|_| !intervals.is_empty())
        else {
            return Ok(None);
        };
        intervals.sort_unstable();
        let [usual_interval, long_interval] =
            [10, 19].map(|part| intervals[(intervals.len() - 1) * part / 20]);
        let patience = long_interval.saturating_mul(SILENT_INTERVALS);
        let silent = latest.iter().filter(|it| it.is_report() && end.abs_diff(it.time) > patience);
        let (objects, silent) = (latest.len() as u64, silent.count() as u64);
        Ok(Some(Silences { usual_interval, long_interval, objects, silent }))
    }

    fn first_intervals(&self, pages: &dyn ReadPages, object: Object) -> Result<Vec<u64>> {
        let (mut reader, mut times) =
            (TrackReader::unselected(self.history, object, Span::ALL), Vec::new());
        while times.len() < SAMPLED_REPORTS
            && let Some(run) = reader.next(pages, None)?
        {
            times.extend(run.owned().iter().filter(|it| it.is_report()).map(|it| it.time));
        }
        Ok(times.windows(2).map(|pair| pair[1].abs_diff(pair[0])).collect())
    }
}
