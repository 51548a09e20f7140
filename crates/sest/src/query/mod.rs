//! The queries, each written once over runs and pieces, whatever the access method.

mod answers;
mod events;
mod index;
mod join;
mod legs;
mod measures;
mod nearest;
mod pattern;
mod pieces;
mod presence;
mod reports;
mod roads;
mod rows;
mod shown;
mod side;
mod silences;
mod spans;
mod sweep;
mod time_profile;
mod top_k;
mod visits;
mod watch;
mod zones;

use std::cell::Cell;

pub use answers::{
    Event, EventKind, IndexRegion, Leg, Match, Meeting, Movement, Neighbour, OnRoad, Pair, Passage,
    Position, Report, RoadVersion, Visit, Zoned,
};
pub use events::EventFilter;
pub(crate) use join::{join, pairs};
pub(crate) use measures::Dwell;
pub use measures::{Census, Density, Flow, Grid, Sample, Squares, Stop, Travel, Trip};
pub use pattern::{Pattern, Step};
pub use rows::Rows;
pub use shown::Shown;
pub use silences::Silences;
pub(crate) use time_profile::TimeProfile;
pub use watch::{Alert, AlertKind};
pub(crate) use watch::{Criteria, Origin, WatchState};

use sest_pager::{Meter, ReadPages};

use crate::codec::block::RunSink;
use crate::error::refuse;
use crate::model::{Area, Object, Rect, Region, Space, Span, ZoneIndex};
use crate::store::{History, Source};
use crate::threads::Threads;
use crate::{Cancel, Progress, Result};

/// The cancellation token and the progress counter of a handle's queries.
#[derive(Clone, Default)]
pub(crate) struct QueryControl {
    pub cancel: Option<Cancel>,
    pub progress: Option<Progress>,
}

impl QueryControl {
    /// Fails if the query has been cancelled.
    #[inline]
    fn check(&self) -> Result<()> {
        self.cancel.as_ref().map_or(Ok(()), Cancel::check)
    }

    #[inline]
    fn reach(&self, done: usize, of: usize) -> Result<()> {
        self.progress.iter().for_each(|progress| progress.set(done, of));
        self.check()
    }
}

/// Where a search looks: in one area, or in zones.
trait SearchTarget {
    fn cover(&self) -> &Area;
    /// A box around all of it that lies within `bounds`, unless there is none.
    fn window(&self, bounds: &Rect) -> Option<Rect>;
}

impl SearchTarget for Area {
    fn cover(&self) -> &Area {
        self
    }

    fn window(&self, bounds: &Rect) -> Option<Rect> {
        Some(self.window(bounds))
    }
}

impl SearchTarget for ZoneIndex {
    fn cover(&self) -> &Area {
        &self.cover
    }

    fn window(&self, bounds: &Rect) -> Option<Rect> {
        self.window(bounds)
    }
}

/// What a query runs against.
#[derive(Clone, Copy)]
pub(crate) struct Scope<'a> {
    pub history: &'a History,
    pub snapshot: &'a (dyn ReadPages + Sync),
    pub control: &'a QueryControl,
    /// How many partial results a query may hold before it answers in several passes.
    pub budget: usize,
    pub threads: Threads,
    /// Tells the collection and its commit from all others in this process.
    pub origin: (usize, u32, u64),
}

impl<'a> Scope<'a> {
    fn meter(&self) -> Meter<'a> {
        Meter::new(self.snapshot)
    }

    fn space(&self) -> Space {
        self.history.record.settings.space
    }

    fn check_meets(&self, other: &Self) -> Result<()> {
        let [a, b] = [self, other].map(|scope| scope.history.record.settings);
        if (a.space, a.clock) != (b.space, b.clock) {
            refuse!(collections_differ(a.space, a.clock, b.space, b.clock));
        }
        if let Some((a, b)) = a.crs.zip(b.crs).filter(|(a, b)| a != b) {
            refuse!(systems_differ(a.as_str(), b.as_str()));
        }
        Ok(())
    }

    /// Whether the two are selections of one collection, so that an object in both is one object.
    fn shares_objects_with(&self, other: &Self) -> bool {
        self.origin == other.origin && [self, other].iter().any(|it| it.history.selection.is_some())
    }

    fn area(&self, region: &Region) -> Result<Area> {
        region.resolve(self.space())
    }

    /// Yields every visible run that may touch `target`, clipped to `span`, in no order.
    fn search(
        &self,
        pages: &dyn ReadPages,
        target: &impl SearchTarget,
        span: Span,
        found: &mut RunSink<'_>,
    ) -> Result<()> {
        let count =
            if self.control.progress.is_some() { self.history.sources(span).count() } else { 0 };
        for (done, source) in self.history.sources(span).enumerate() {
            self.search_in(source, pages, target, found)?;
            self.control.reach(done + 1, count)?;
        }
        Ok(())
    }

    fn search_in(
        &self,
        source: (Source<'_>, Span),
        pages: &dyn ReadPages,
        target: &impl SearchTarget,
        found: &mut RunSink<'_>,
    ) -> Result<()> {
        let mut entries = Vec::new();
        self.history.parts(source, pages, target.cover(), &mut |part| {
            self.search_part(pages, &part, target, &mut entries, found)
        })
    }

    /// `entries` is a scratch buffer.
    #[inline]
    fn search_part(
        &self,
        pages: &dyn ReadPages,
        part: &crate::store::SourceNode<'_>,
        target: &impl SearchTarget,
        entries: &mut Vec<crate::model::Entry>,
        found: &mut RunSink<'_>,
    ) -> Result<()> {
        self.control.check()?;
        let Some(window) = target.window(&part.node.bounds).map(Cell::new) else {
            return Ok(());
        };
        self.history.read(pages, part, self.history.filter(part, &window), entries, found)
    }

    fn by_id<'i, T: Copy, F: Fn(&T) -> Object>(
        &self,
        pages: &dyn ReadPages,
        items: &'i [T],
        object: F,
    ) -> Result<impl ExactSizeIterator<Item = T> + use<'i, T, F>> {
        self.history.dictionary.by_id(pages, items, object)
    }
}
