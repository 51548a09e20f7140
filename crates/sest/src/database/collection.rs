//! A collection in a read transaction, and its queries.

use std::fmt;
use std::sync::Arc;

use sest_pager::ReadPages;

use super::shared::ReadState;
use super::trace::Trace;
#[cfg(doc)]
use crate::Error;
use crate::model::{Period, Rect, Region, Settings, Tick};
use crate::query::{IndexRegion, QueryControl, Rows, Scope};
use crate::store::History;
use crate::{Cancel, Progress, Result, Stats};

/// A collection as of one commit. Threads can share it.
///
/// Rows come sorted by id (see [`compare_ids`](crate::compare_ids)) and then time, unless a query
/// says otherwise. An id that the collection does not have gives no rows.
///
/// # The data of the examples
/// All three collections are planar, with [linear motion](crate::Motion::Linear).
///
/// | Collection | Object | Reports |
/// |---|---|---|
/// | `boats` | `ferry` | (0, 0) at tick 0, and (10, 0) at tick 10 |
/// | `boats` | `tug` | (5, 3) at tick 0 |
/// | `buoys` | `red` | (8, 1) at tick 0 |
/// | `cars` | `taxi` | The start of `high` at tick 0, and the end of `mill` at tick 20 |
///
/// The road `high` leads from (0, 0) to (10, 0), and `mill` from there to (10, 10).
///
/// # Read errors
/// A query refuses bad arguments with [`Error::Invalid`] before it returns any row. Besides, the
/// query or any of its rows can fail with:
///
/// - [`Error::Storage`], if a page is damaged or unreadable, or the handle came through a fork;
/// - [`Error::Cancelled`], if it is [cancelled](Self::cancel_on).
///
/// The rows before an error are correct, and none follow it. A query changes nothing, so the
/// collection stays usable.
#[derive(Clone)]
pub struct Collection {
    pub(super) name: String,
    pub(super) history: Arc<History>,
    pub(super) view: Arc<ReadState>,
    pub(super) open_stats: Stats,
    pub(super) control: QueryControl,
    pub(super) trace: Option<Arc<Trace>>,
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
        view: Arc<ReadState>,
        history: Arc<History>,
        open_stats: Stats,
    ) -> Self {
        let control = QueryControl { cancel: view.shared.cancel.clone(), progress: None };
        Self { name: name.into(), history, view, open_stats, control, trace: None }
    }

    pub(crate) fn scope(&self) -> Result<Scope<'_>> {
        self.view.snapshot.ensure_own_process()?;
        let sizes = self.view.shared.sizes;
        let (budget, threads) = (sizes.segment as usize / 2, sizes.threads);
        let snapshot: &(dyn ReadPages + Sync) = match &self.trace {
            Some(trace) => &**trace,
            None => &self.view.snapshot,
        };
        let (history, control) = (&*self.history, &self.control);
        let origin =
            (Arc::as_ptr(&self.view.shared).addr(), history.record.number, history.record.stamp);
        Ok(Scope { history, snapshot, control, budget, threads, origin })
    }

    /// Lets `cancel` stop this handle's queries, which then fail with
    /// [`Error::Cancelled`]. Other handles are not affected.
    ///
    /// ```
    #[doc = example!(read boats)]
    /// let (mut boats, cancel) = (boats, Cancel::new());
    /// boats.cancel_on(cancel.clone());
    /// cancel.cancel();
    /// assert!(matches!(boats.slice(&Region::everywhere(), 5), Err(Error::Cancelled)));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn cancel_on(&mut self, cancel: Cancel) {
        self.control.cancel = Some(cancel);
    }

    /// Makes this handle's queries update `progress` as they run.
    ///
    /// ```
    #[doc = example!(read boats)]
    /// let (mut boats, progress) = (boats, Progress::new());
    /// boats.report_to(progress.clone());
    /// assert_eq!(boats.slice(&Region::everywhere(), 5)?.count(), 2);
    /// assert_eq!(progress.fraction(), 1.0);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn report_to(&mut self, progress: Progress) {
        self.control.progress = Some(progress);
    }

    /// A copy of this handle that records which pages its queries read. Its
    /// [`index_regions`](Self::index_regions) mark those with [`was_read`](IndexRegion::was_read).
    ///
    /// ```
    #[doc = example!(db)]
    /// db.compact()?; // Moves the head log into an indexed segment.
    /// let boats = db.begin_read()?.collection("boats")?.traced();
    /// let all = Region::everywhere();
    /// let pages_read = || -> Result<usize> {
    ///     boats.index_regions(&all, ..)?.map(|part| Ok(usize::from(part?.was_read))).sum()
    /// };
    /// assert_eq!(pages_read()?, 0);
    /// assert_eq!(boats.slice(&all, 5)?.count(), 2);
    /// assert_eq!(pages_read()?, 1);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[must_use]
    pub fn traced(&self) -> Self {
        Self { trace: Some(Arc::new(Trace::new(self.view.clone()))), ..self.clone() }
    }

    /// The parts of the index that may touch `region` during `period`, in no order. Reports that
    /// are still in the head log are in no part.
    ///
    /// ```
    #[doc = example!(db)]
    /// db.compact()?; // Moves the head log into an indexed segment.
    /// let boats = db.begin_read()?.collection("boats")?;
    /// let rows = boats.index_regions(&Region::everywhere(), 2..=6)?.collect::<Result<Vec<_>>>()?;
    /// let found: Vec<_> = rows.iter().map(|row| (row.from, row.until)).collect();
    /// assert_eq!(found, [(2, None)]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::Invalid`] if the region is invalid in the collection's space, or the period ends
    /// before it starts. Otherwise only a [read error](Self#read-errors).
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
    ///
    /// ```
    #[doc = example!(write boats)]
    /// boats.column("speed")?;
    /// boats.column("heading")?;
    /// txn.commit()?;
    /// assert_eq!(db.begin_read()?.collection("boats")?.columns(), ["speed", "heading"]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn columns(&self) -> &[String] {
        self.history.dictionary.columns()
    }

    /// Whether it has a report or a removal of this object. Many ids are read only on demand; if
    /// that fails the answer is true, and a query about the object gives the error.
    ///
    /// ```
    #[doc = example!(read boats)]
    /// assert!(boats.contains("tug") && !boats.contains("red"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn contains(&self, id: &str) -> bool {
        !matches!(self.history.dictionary.find(&self.view.snapshot, id), Ok(None))
    }

    /// When its history starts, unless it is empty. It reads no page.
    pub fn first_time(&self) -> Option<Tick> {
        self.history.first_time()
    }

    /// Whether any removal is stored.
    pub fn has_removals(&self) -> bool {
        self.history.record.tally.removals > 0
    }

    /// The pages that were read to open the collection.
    pub fn open_stats(&self) -> Stats {
        self.open_stats
    }

    /// Its size and extent. It reads the latest-report index, and no history.
    ///
    /// ```
    #[doc = example!(read boats)]
    /// let summary = boats.summary()?;
    /// assert_eq!((summary.objects, summary.reports), (2, 3));
    /// assert_eq!((summary.first, summary.last), (Some(0), Some(10)));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// Only a [read error](Self#read-errors).
    pub fn summary(&self) -> Result<Summary> {
        let History { record, dictionary, segments, head, rules, .. } = &*self.history;
        let last =
            self.history.all_latest(&self.view.snapshot)?.iter().map(|entry| entry.time).max();
        let unsealed = head.to_patch(*rules)?.tracks;
        let extent = segments
            .iter()
            .fold(unsealed.bounds(*rules), |all, segment| all.union(&segment.bounds));
        let extent = if self.history.is_on_roads() { record.network.extent } else { extent };
        Ok(Summary {
            objects: dictionary.len() as u64,
            reports: record.tally.reports,
            removals: record.tally.removals,
            segments: segments.len() as u64,
            unsealed: unsealed.runs().map(|run| run.owned().len() as u64).sum(),
            roads: dictionary.roads().len() as u64,
            extent: (record.tally.reports > 0 && extent != Rect::NOWHERE).then_some(extent),
            first: last.and(self.first_time()),
            last,
        })
    }
}

impl fmt::Debug for Collection {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Collection").field("name", &self.name).finish_non_exhaustive()
    }
}
