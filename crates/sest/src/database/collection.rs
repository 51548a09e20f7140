//! A collection in a read transaction, and its queries.

use std::fmt;
use std::sync::Arc;

use sest_pager::ReadPages;

use super::shared::View;
use super::trace::Trace;
use crate::model::{Period, Rect, Region, Settings, Span, Tick};
use crate::query::{Event, IndexRegion, Leg, Position, Report, Rows, Scope, Visit, Watch};
use crate::store::History;
use crate::{Cancel, Progress, Result, Stats};

/// A collection as one commit left it. Threads can share it.
///
/// Rows come sorted by id (see [`compare_ids`](crate::compare_ids)) and then time, unless a query
/// says otherwise. An id that the collection does not have gives no rows.
///
/// # Errors
/// A query fails with [`Error::Invalid`](crate::Error::Invalid) if its region or period makes no
/// sense. The query or any of its rows fails with [`Error::Storage`](crate::Error::Storage) if a
/// page is damaged or cannot be read.
#[derive(Clone)]
pub struct Collection {
    name: String,
    history: Arc<History>,
    view: Arc<View>,
    open_stats: Stats,
    watch: Watch,
    trace: Option<Arc<Trace>>,
}

/// A collection's size and extent.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Summary {
    /// The objects that have a report or a removal.
    pub objects: u64,
    /// The stored reports.
    pub reports: u64,
    /// The stored removals.
    pub removals: u64,
    /// The sealed segments.
    pub segments: u64,
    /// The reports and removals in the head log.
    pub unsealed: u64,
    /// The roads of its network, closed ones too.
    pub roads: u64,
    /// A rectangle around every position. After deletions it may be too large until compaction.
    pub extent: Option<Rect>,
    /// The time of the first report. After deletions it may be too early until compaction.
    pub first: Option<Tick>,
    /// The time of the last report or removal.
    pub last: Option<Tick>,
}

impl Collection {
    pub(super) fn new(
        name: &str,
        view: Arc<View>,
        history: Arc<History>,
        open_stats: Stats,
    ) -> Self {
        let watch = Watch { cancel: view.shared.cancel.clone(), progress: None };
        Self { name: name.into(), history, view, open_stats, watch, trace: None }
    }

    pub(crate) fn scope(&self) -> Result<Scope<'_>> {
        self.view.snapshot.ensure_own_process()?;
        let budget = self.view.shared.sizes.segment as usize / 2;
        let snapshot: &(dyn ReadPages + Sync) = match &self.trace {
            Some(trace) => &**trace,
            None => &self.view.snapshot,
        };
        Ok(Scope { history: &self.history, snapshot, watch: &self.watch, budget })
    }

    /// Lets `cancel` stop this handle's queries, which then fail with
    /// [`Error::Cancelled`](crate::Error::Cancelled). Other handles are not affected.
    pub fn cancel_on(&mut self, cancel: Cancel) {
        self.watch.cancel = Some(cancel);
    }

    /// Has this handle's queries tell `progress` how far they have got.
    pub fn report_to(&mut self, progress: Progress) {
        self.watch.progress = Some(progress);
    }

    /// Another handle, which notes from now on what its queries read.
    /// Its [`index_regions`](Self::index_regions) then tell.
    #[must_use]
    pub fn traced(&self) -> Self {
        Self { trace: Some(Arc::new(Trace::new(self.view.clone()))), ..self.clone() }
    }

    /// The parts of the index that may touch `region` during `period`, in no order. The head log
    /// has none.
    pub fn index_regions(
        &self,
        region: &Region,
        period: impl Into<Period>,
    ) -> Result<Rows<'_, IndexRegion>> {
        let was_read = |page| self.trace.as_ref().is_some_and(|trace| trace.has(page));
        let scope = Scope { snapshot: &self.view.snapshot, ..self.scope()? };
        scope.index_regions(region, period.into().span()?, was_read)
    }

    /// Its name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Its settings.
    pub fn settings(&self) -> Settings {
        self.history.record.settings
    }

    /// The names of its attribute columns, in the order in which they were made.
    pub fn columns(&self) -> &[String] {
        self.history.dictionary.columns()
    }

    /// Whether it has a report or a removal of this object.
    pub fn contains(&self, id: &str) -> bool {
        self.history.dictionary.find(id).is_some()
    }

    /// Whether any removal is stored.
    pub fn has_removals(&self) -> bool {
        self.history.record.tally.removals > 0
    }

    /// The pages that opening it took.
    pub fn open_stats(&self) -> Stats {
        self.open_stats
    }

    /// Its size and extent. It reads the latest-report index, and no history.
    pub fn summary(&self) -> Result<Summary> {
        let History { record, dictionary, segments, head, .. } = &*self.history;
        let last =
            self.history.all_latest(&self.view.snapshot)?.iter().map(|entry| entry.time).max();
        let extent = segments.iter().fold(head.bounds(), |all, segment| all.union(&segment.bounds));
        let extent = if self.history.is_on_roads() { record.network.extent } else { extent };
        let windows = segments.iter().map(|segment| segment.window).chain(head.hull());
        Ok(Summary {
            objects: dictionary.len() as u64,
            reports: record.tally.reports,
            removals: record.tally.removals,
            segments: segments.len() as u64,
            unsealed: head.to_patch().tracks.runs().map(|run| run.owned().len() as u64).sum(),
            roads: dictionary.roads().len() as u64,
            extent: (record.tally.reports > 0 && extent != Rect::NOWHERE).then_some(extent),
            first: last.and(windows.reduce(Span::hull)).map(|span| span.first),
            last,
        })
    }

    /// Each object that is inside `region` at `tick`, with its shape then.
    pub fn slice(&self, region: &Region, tick: Tick) -> Result<Rows<'_, Position<'_>>> {
        self.scope()?.slice(region, tick)
    }

    /// An object's shape at `tick`: one row, or none if it is absent.
    pub fn position(&self, id: &str, tick: Tick) -> Result<Rows<'_, Position<'_>>> {
        self.scope()?.position(id, tick)
    }

    /// The id of each object that is inside `region` at some tick of `period`.
    pub fn interval(&self, region: &Region, period: impl Into<Period>) -> Result<Rows<'_, &str>> {
        self.scope()?.interval(region, period.into().span()?)
    }

    /// Each longest span that an object spends inside `region`, cut to `period`.
    pub fn visits(
        &self,
        region: &Region,
        period: impl Into<Period>,
    ) -> Result<Rows<'_, Visit<'_>>> {
        self.visits_of_at_least(region, period, 0)
    }

    /// The [`visits`](Self::visits) that have at least `min_dwell` ticks within `period`.
    pub fn visits_of_at_least(
        &self,
        region: &Region,
        period: impl Into<Period>,
        min_dwell: u64,
    ) -> Result<Rows<'_, Visit<'_>>> {
        self.scope()?.visits(region, period.into().span()?, min_dwell)
    }

    /// Each entering and leaving of `region` during `period`, by time and then id.
    pub fn events(
        &self,
        region: &Region,
        period: impl Into<Period>,
    ) -> Result<Rows<'_, Event<'_>>> {
        self.scope()?.events(region, period.into().span()?, false)
    }

    /// The [`events`](Self::events), and each report of an object that stays inside.
    pub fn events_with_moves(
        &self,
        region: &Region,
        period: impl Into<Period>,
    ) -> Result<Rows<'_, Event<'_>>> {
        self.scope()?.events(region, period.into().span()?, true)
    }

    /// An object's reports and removals during `period`, with attributes.
    pub fn trajectory(&self, id: &str, period: impl Into<Period>) -> Result<Rows<'_, Report<'_>>> {
        Ok(self.scope()?.trajectory(id, period.into().span()?))
    }

    /// How an object moved during `period`, in time order: what it takes to draw it. It is absent
    /// at the ticks that no leg has. On roads, legs follow the bends.
    pub fn legs(&self, id: &str, period: impl Into<Period>) -> Result<Rows<'_, Leg>> {
        Ok(self.scope()?.legs(id, period.into().span()?))
    }

    /// Each object's last report, however old, if it lies in `region` and no removal follows it.
    pub fn latest(&self, region: &Region) -> Result<Rows<'_, Report<'_>>> {
        self.scope()?.latest(region)
    }

    /// Every report that was made during `period` and lies in `region`, with attributes.
    /// Removals come too if the region is [everywhere](Region::everywhere).
    pub fn reports(
        &self,
        region: &Region,
        period: impl Into<Period>,
    ) -> Result<Rows<'_, Report<'_>>> {
        self.scope()?.reports(region, period.into().span()?)
    }
}

impl fmt::Debug for Collection {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Collection").field("name", &self.name).finish_non_exhaustive()
    }
}
